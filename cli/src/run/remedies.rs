//! What a user can do about a refusal. A remedy is named only if the planner accepts the job with it.

use crate::args::{Question, Resources};
use crate::host::calibration;
use crate::host::failure::{Failure, Status};
use crate::host::memory;
use crate::host::quantity::{YEAR, show_bytes, show_seconds};
use crate::run::watch::Allowance;
use arithzeta_core::{Ambient, Assumption, Dirichlet, Error, Goal, Options, Plan, Result, Scheme, Sweep};
use std::ops::Range;
use std::time::Instant;

/// Looking for remedies may take this long, or this share of the time limit if that is less, but no less than the last.
const SEARCH_SECONDS: f64 = 1.0;
const SEARCH_SHARE: f64 = 0.25;
const LEAST_SEARCH_SECONDS: f64 = 0.05;
/// Looking for remedies keeps within the bound on memory, or within this if that is more.
const LEAST_SEARCH_BYTES: u64 = 1 << 20;
/// A bound on memory is sought until it is within this factor of one that is refused.
const MEMORY_PRECISION: f64 = 1.1;
/// If a job takes longer than this in the least memory, its time without a bound is given too.
const SLOW_SECONDS: f64 = 10.0;
/// The time limit that is named is this many times the estimate.
const TIME_MARGIN: f64 = 2.0;
/// The most counts that a reconstruction is tried with, and the fewest that a guess needs.
const MOST_COUNTS: usize = 64;
const COUNTS_FOR_A_GUESS: usize = 3;
/// No curve that can be sieved has a larger genus.
const MOST_ASSUMED_GENUS: usize = 10;

/// What was refused.
#[derive(Clone, Copy)]
pub(crate) enum Refused<'a> {
    Scheme(&'a Scheme),
    Sweep(&'a Sweep<'a>, &'a Range<u64>),
    Series(&'a Dirichlet<'a>, usize),
}

struct Search<'a> {
    refused: Refused<'a>,
    goal: Goal,
    assumption: Option<Assumption>,
    resources: &'a Resources,
    options: &'a Options,
    allowance: Allowance,
    /// A bound on memory that has been found to be enough.
    enough_bytes: Option<u64>,
}

/// A size that is rounded up to a whole number of the largest unit that loses little, and its text as `--memory` reads it.
fn memory_argument(bytes: u64) -> (u64, String) {
    let units = [("GiB", 30), ("MiB", 20), ("KiB", 10)];
    let (name, shift) = units.into_iter().find(|(_, shift)| bytes >> shift >= 10).unwrap_or(units[2]);
    let number = bytes.div_ceil(1 << shift);
    (number << shift, format!("{number}{name}"))
}

/// A time that is rounded up in the same way, as `--time-limit` reads it.
fn time_argument(seconds: f64) -> String {
    let units = [("d", 86400.0), ("h", 3600.0), ("m", 60.0), ("s", 1.0)];
    let (name, size) = units.into_iter().find(|&(_, size)| seconds >= 3.0 * size).unwrap_or(units[3]);
    format!("{}{name}", (seconds / size).ceil())
}

/// A plan's time on this machine.
fn time_of(plan: &Plan) -> String {
    show_seconds(calibration::scaled(plan.seconds))
}

impl Search<'_> {
    fn plan(&mut self, goal: Goal, assumption: Option<Assumption>, options: &Options) -> Result<Plan> {
        if self.allowance.0 < 0.0 {
            return Err(Error::Cancelled);
        }
        let start = Instant::now();
        let monitor = &mut self.allowance;
        let plan = match self.refused {
            Refused::Scheme(scheme) => return scheme.plan_with(goal, assumption, options, monitor),
            // A sweep goes on past a prime that is refused, so its last primes must be accepted by themselves.
            Refused::Sweep(sweep, range) => sweep
                .plan_with(range.end - (range.end - range.start).div_ceil(2)..range.end, options, monitor)
                .map(drop)
                .or_else(|error| if matches!(error, Error::Input(_)) { Ok(()) } else { Err(error) })
                .and_then(|()| sweep.plan_with(range.clone(), options, monitor)),
            Refused::Series(series, terms) => series.plan(terms, options, monitor),
        };
        // These plans report no time, but limit their own.
        self.allowance.0 -= start.elapsed().as_secs_f64();
        plan
    }

    /// The plan for the same question under other options.
    fn plan_with(&mut self, options: &Options) -> Result<Plan> {
        self.plan(self.goal, self.assumption, options)
    }

    /// A bound on memory that is accepted and is near the least, with its plan. `least` was refused, and `needed` is
    /// tried first.
    ///
    /// Each stage of a job names only its own need, so the bound is doubled until all fit, and is then narrowed down.
    fn enough_memory(&mut self, mut least: u64, needed: u64) -> Result<(u64, Plan)> {
        let total = memory::total_bytes();
        let mut bytes = memory_argument(needed).0;
        let mut found = loop {
            match self.plan_with(&self.options.clone().memory(bytes.min(total))) {
                Ok(plan) => break (bytes, plan),
                Err(Error::Memory { needed, .. }) if needed.max(bytes) < total => {
                    least = bytes;
                    bytes = memory_argument(needed.max(bytes.saturating_mul(2))).0;
                }
                // More memory can allow a quicker method.
                Err(Error::Time { .. }) if bytes < total => {
                    (least, bytes) = (bytes, memory_argument(bytes.saturating_mul(8)).0)
                }
                Err(error) => return Err(error),
            }
        };
        while found.0 as f64 > MEMORY_PRECISION * least as f64 {
            let middle = memory_argument((least as f64 * found.0 as f64).sqrt() as u64).0;
            match (middle < found.0).then(|| self.plan_with(&self.options.clone().memory(middle))) {
                Some(Ok(plan)) => found = (middle, plan),
                None | Some(Err(Error::Cancelled)) => break,
                Some(Err(_)) => least = middle,
            }
        }
        self.enough_bytes = Some(found.0);
        Ok(found)
    }

    /// More memory can allow a quicker method.
    fn all_memory(&mut self) -> Option<String> {
        self.resources.memory?;
        let plan = self.plan_with(&self.options.clone().memory(memory::default_bytes())).ok()?;
        Some(format!("without --memory it would take about {}, in {}", time_of(&plan), show_bytes(plan.bytes)))
    }

    fn another_method(&mut self) -> Option<String> {
        let Resources { algorithm, formula, recurrence, .. } = self.resources;
        let options = [
            ("--algorithm", algorithm.is_some()),
            ("--formula", formula.is_some()),
            ("--recurrence", recurrence.is_some()),
        ];
        let named = options
            .iter()
            .filter(|(_, is_named)| *is_named)
            .map(|(name, _)| name.to_string())
            .reduce(|all, name| all + " and " + &name)?;
        let plan = self.plan_with(&self.options.clone().algorithm(None).formula(None).recurrence(None)).ok()?;
        Some(format!("without {named} it would take about {}", time_of(&plan)))
    }

    fn assumed_genus(&mut self) -> Option<String> {
        let Refused::Scheme(scheme) = self.refused else { return None };
        // Each equation takes at most one from the dimension, so with fewer than these the scheme is no curve.
        let scalings = if scheme.ambient() == Ambient::Projective { scheme.variables().factors().count() } else { 0 };
        if scheme.variables().len() > scalings + scheme.equation_count() + 1 {
            return None;
        }
        let options = self.options;
        let genera = (0..=MOST_ASSUMED_GENUS)
            .take_while(|&genus| self.plan(Goal::Zeta, Some(Assumption::Genus(genus)), options).is_ok());
        Some(format!("--assume-genus G gives an unproved answer within the limits, for G up to {}", genera.last()?))
    }

    /// The counts that are within the limits, and what they would be enough for.
    fn counts(&mut self, is_unproved: bool) -> Vec<String> {
        let options = self.options.clone().algorithm(None).formula(None).recurrence(None);
        let Ok(first) = self.plan(Goal::Counts(1), None, &options) else { return Vec::new() };
        let mut hints = vec![format!("`count` would find N_1 in about {}", time_of(&first))];
        if is_unproved && self.assumption.is_none() {
            let most =
                (2..=MOST_COUNTS).take_while(|&count| self.plan(Goal::Counts(count), None, &options).is_ok()).last();
            hints.extend(most.filter(|&most| most >= COUNTS_FOR_A_GUESS).map(|most| {
                let roots = (most - 1) / 2;
                let degree = most / 2;
                format!(
                    "{most} counts are within the limits. For an unproved answer, that is enough for --assume-degree up to \
                     {degree}, and for --guess if Z(T) has at most {roots} distinct zeros and poles"
                )
            }));
        }
        hints
    }

    /// The refusal for time, with the limit that would do. A job is held against the limit before its analysis is over, so
    /// without the limit it may show another obstacle, which is then the one to report.
    fn beyond_time(&mut self, error: Error, estimate: f64) -> (Error, Vec<String>) {
        let hint = match (estimate < YEAR).then(|| self.plan_with(&self.options.clone().time_limit(f64::INFINITY))) {
            Some(Ok(plan)) => {
                let seconds = TIME_MARGIN * calibration::scaled(plan.seconds).max(estimate);
                format!("a longer --time-limit allows it, such as {}", time_argument(seconds))
            }
            Some(Err(Error::Cancelled)) => {
                "`plan` with a longer --time-limit tells whether anything else stands in the way".into()
            }
            Some(Err(obstacle @ Error::Memory { .. })) => {
                format!("a longer --time-limit would not do: {}", Failure::from(obstacle).message)
            }
            Some(Err(obstacle)) => return (obstacle, Vec::new()),
            None if matches!(self.refused, Refused::Scheme(_)) => {
                "the degree of the equations, their dimension or the field is too large".into()
            }
            None => "the range of primes is too long, or its primes too large for this scheme".into(),
        };
        (error, [hint].into_iter().chain(self.all_memory()).collect())
    }

    /// The refusal for memory, with the bound that would do.
    fn beyond_memory(&mut self, error: Error, needed: u64, available: u64) -> (Error, Vec<String>) {
        let units = (available < 1024).then(|| "a size with no unit is in bytes: 64KiB and 64MiB have theirs".into());
        let mut quicker = None;
        let hint = match (needed <= memory::total_bytes()).then(|| self.enough_memory(available.max(1), needed)) {
            Some(Ok((bytes, plan))) => {
                quicker = (plan.seconds > SLOW_SECONDS).then(|| self.all_memory()).flatten();
                Some(format!("with --memory {} it would take about {}", memory_argument(bytes).1, time_of(&plan)))
            }
            Some(Err(Error::Cancelled)) => {
                self.resources.memory.is_some().then(|| "`plan` without --memory tells what the whole job needs".into())
            }
            Some(Err(obstacle @ (Error::Time { .. } | Error::Memory { .. } | Error::Analysis { .. }))) => {
                Some(format!("more memory would not do: {}", Failure::from(obstacle).message))
            }
            Some(Err(obstacle)) => return (obstacle, Vec::new()),
            None => None,
        };
        (error, units.into_iter().chain(hint).chain(quicker).collect())
    }

    fn failure(&mut self, error: Error) -> Failure {
        let (error, mut hints) = match error {
            // The analysis has used up the time, and every other plan would begin with it.
            Error::Analysis { .. } => {
                return Failure::from(error).hint("a longer --time-limit lets the analysis go on");
            }
            Error::Memory { needed, available, .. } => self.beyond_memory(error, needed, available),
            Error::Time { estimate, .. } => self.beyond_time(error, estimate),
            _ => (error, Vec::new()),
        };
        hints.extend(self.another_method());
        if self.goal == Goal::Zeta && matches!(self.refused, Refused::Scheme(_)) {
            let is_unproved = matches!(error, Error::Unproved(_));
            if !is_unproved && self.assumption.is_none() {
                hints.extend(self.assumed_genus());
            }
            hints.extend(self.counts(is_unproved));
        }
        let failure = match (error, self.enough_bytes) {
            (Error::Memory { available, .. }, Some(enough)) => Failure::refused(format!(
                "not enough memory: this needs about {}, and the bound is {}",
                show_bytes(enough),
                show_bytes(available)
            )),
            _ => error.into(),
        };
        hints.into_iter().fold(failure, Failure::hint)
    }
}

fn with_remedies(
    error: Error,
    refused: Refused<'_>,
    (goal, assumption): (Goal, Option<Assumption>),
    resources: &Resources,
    options: &Options,
) -> Failure {
    if Failure::from(error).status != Status::Refused {
        return error.into();
    }
    let allowance = Allowance((SEARCH_SHARE * resources.time_limit).clamp(LEAST_SEARCH_SECONDS, SEARCH_SECONDS));
    let bound = resources.memory.unwrap_or_else(memory::default_bytes);
    let options = &options.clone().planning_memory(bound.max(LEAST_SEARCH_BYTES));
    Search { refused, goal, assumption, resources, options, allowance, enough_bytes: None }.failure(error)
}

/// An error, with the remedies that would work if it is a refusal.
pub(crate) fn explain(error: Error, refused: Refused<'_>, question: &Question, options: &Options) -> Failure {
    with_remedies(error, refused, (question.goal(), question.assumption()), &question.job().resources, options)
}

/// The same, for a Dirichlet series.
pub(crate) fn explain_series(
    error: Error,
    (series, terms): (&Dirichlet<'_>, usize),
    resources: &Resources,
    options: &Options,
) -> Failure {
    with_remedies(error, Refused::Series(series, terms), (Goal::Zeta, None), resources, options)
}
