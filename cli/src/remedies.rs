//! What a user can do about a refusal. A remedy is named only if the planner accepts the job with it.

use crate::args::{Question, Resources};
use crate::calibration;
use crate::failure::{Failure, Status};
use crate::memory;
use crate::quantity::{YEAR, show_bytes, show_seconds};
use crate::watch::Allowance;
use arithzeta_core::{Assumption, Error, Goal, Options, Plan, Result, Scheme, Sweep};
use std::ops::Range;

/// Looking for remedies may take this long, or this share of the time limit.
const SEARCH_SECONDS: f64 = 0.5;
const SEARCH_SHARE: f64 = 0.25;
/// Each stage of a job names its own need of memory, so a bound may have to be raised this many times.
const MEMORY_ROUNDS: usize = 24;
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
}

struct Search<'a> {
    refused: Refused<'a>,
    question: &'a Question,
    options: &'a Options,
    allowance: Allowance,
}

/// A whole number of the largest unit that loses little, as `--memory` reads it.
fn memory_argument(bytes: u64) -> String {
    let units = [("GiB", 30), ("MiB", 20), ("KiB", 10)];
    let (name, shift) = units.into_iter().find(|(_, shift)| bytes >> shift >= 10).unwrap_or(units[2]);
    format!("{}{name}", bytes.div_ceil(1 << shift))
}

impl Search<'_> {
    fn plan(&mut self, goal: Goal, assumption: Option<Assumption>, options: &Options) -> Result<Plan> {
        match self.refused {
            _ if self.allowance.0 < 0.0 => Err(Error::Cancelled),
            Refused::Scheme(scheme) => scheme.plan_with(goal, assumption, options, &mut self.allowance),
            Refused::Sweep(sweep, range) => {
                // A sweep's plan cannot be stopped, but limits its own time. One is all that can be afforded.
                self.allowance.0 = -1.0;
                sweep.plan(range.clone(), options)
            }
        }
    }

    /// The plan for the same question under other options.
    fn plan_with(&mut self, options: &Options) -> Result<Plan> {
        self.plan(self.question.goal(), self.question.assumption(), options)
    }

    fn more_memory(&mut self, mut bytes: u64) -> Option<String> {
        for _ in 0..MEMORY_ROUNDS {
            if bytes > memory::total_bytes() {
                return None;
            }
            match self.plan_with(&self.options.clone().memory(bytes)) {
                Ok(plan) => {
                    let time = show_seconds(calibration::scaled(plan.seconds));
                    return Some(format!("with --memory {} it would take about {time}", memory_argument(bytes)));
                }
                Err(Error::Memory { needed, .. }) => bytes = needed.max(bytes + bytes / 2),
                Err(Error::Time { .. }) => return self.all_memory(),
                Err(_) => return None,
            }
        }
        None
    }

    /// More memory can allow a quicker method.
    fn all_memory(&mut self) -> Option<String> {
        self.question.job().resources.memory?;
        let plan = self.plan_with(&self.options.clone().memory(memory::default_bytes())).ok()?;
        let time = show_seconds(calibration::scaled(plan.seconds));
        Some(format!("without --memory it would take about {time}, in {}", show_bytes(plan.bytes)))
    }

    fn another_method(&mut self) -> Option<String> {
        let Resources { algorithm, formula, recurrence, .. } = &self.question.job().resources;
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
        Some(format!("without {named} it would take about {}", show_seconds(calibration::scaled(plan.seconds))))
    }

    fn assumed_genus(&mut self) -> Option<String> {
        let options = self.options;
        let genera = (0..=MOST_ASSUMED_GENUS)
            .take_while(|&genus| self.plan(Goal::Zeta, Some(Assumption::Genus(genus)), options).is_ok());
        Some(format!("--assume-genus G gives an unproved answer within the limits, for G up to {}", genera.last()?))
    }

    /// The counts that are within the limits, and what they would be enough for.
    fn counts(&mut self, is_unproved: bool) -> Vec<String> {
        let options = self.options.clone().algorithm(None).formula(None).recurrence(None);
        let Ok(first) = self.plan(Goal::Counts(1), None, &options) else { return Vec::new() };
        let mut hints =
            vec![format!("`count` would find N_1 in about {}", show_seconds(calibration::scaled(first.seconds)))];
        if is_unproved && self.question.assumption().is_none() {
            let most =
                (2..=MOST_COUNTS).take_while(|&count| self.plan(Goal::Counts(count), None, &options).is_ok()).last();
            hints.extend(most.filter(|&most| most >= COUNTS_FOR_A_GUESS).map(|most| {
                let (roots, degree) = ((most - 1) / 2, most / 2);
                format!(
                    "{most} counts are within the limits. For an unproved answer, that is enough for --assume-degree up to \
                     {degree}, and for --guess if Z(T) has at most {roots} distinct zeros and poles"
                )
            }));
        }
        hints
    }

    fn hints(&mut self, error: Error) -> Vec<String> {
        let mut hints = Vec::new();
        match error {
            // The analysis has used up the time, and every other plan would begin with it.
            Error::Analysis { .. } => return vec!["a longer --time-limit lets the analysis go on".into()],
            Error::Memory { needed, available, .. } => {
                hints.extend(
                    (available < 1024).then(|| "a size with no unit is in bytes: 64KiB and 64MiB have theirs".into()),
                );
                hints.extend(self.more_memory(needed));
            }
            Error::Time { estimate, .. } => {
                let is_sweep = matches!(self.refused, Refused::Sweep(..));
                hints.push(match (estimate < YEAR, is_sweep) {
                    (true, _) => "a longer --time-limit allows it".into(),
                    (false, true) => "the range of primes is too long, or its primes too large for this scheme".into(),
                    (false, false) => "the degree of the equations, their dimension or the field is too large".into(),
                });
                hints.extend(self.all_memory());
            }
            _ => {}
        }
        hints.extend(self.another_method());
        if self.question.goal() == Goal::Zeta && matches!(self.refused, Refused::Scheme(_)) {
            let is_unproved = matches!(error, Error::Unproved(_));
            if !is_unproved && self.question.assumption().is_none() {
                hints.extend(self.assumed_genus());
            }
            hints.extend(self.counts(is_unproved));
        }
        hints
    }
}

/// An error, with the remedies that would work if it is a refusal.
pub(crate) fn explain(error: Error, refused: Refused<'_>, question: &Question, options: &Options) -> Failure {
    let failure = Failure::from(error);
    if failure.status != Status::Refused {
        return failure;
    }
    let seconds = SEARCH_SECONDS.min(SEARCH_SHARE * question.job().resources.time_limit);
    Search { refused, question, options, allowance: Allowance(seconds) }
        .hints(error)
        .into_iter()
        .fold(failure, Failure::hint)
}
