//! The planner: a decomposition with its jobs priced, and its execution.
//!
//! How much work a job needs can hinge on what its first attempt finds. So a plan and a run begin alike, with the
//! attempts that are quick and in doubt, and both then price what is left. That is why they refuse the same jobs.

use super::assembly::Size;
use super::goal::Goal;
use crate::arith::field::base::BaseField;
use crate::job::{Attempt, Doubt, Extent, Found, Job, Unknown};
use crate::recover::{self, Estimate};
use crate::runtime::account::{Account, Role};
use crate::runtime::cost::{Choice, Cost, Plan};
use crate::runtime::error::{Error, Result};
use crate::runtime::options::Options;
use crate::shape::analysis::Analysis;
use crate::shape::decomposition::Decomposition;
use crate::zeta::product::ZetaProduct;
use alloc::vec::Vec;
use dashu_int::IBig;

/// The attempts that a plan makes to settle its doubts take at most this long together.
const TRIAL_SECONDS: f64 = 0.3;
/// The plane sections of a singular surface decide whether it can be done at all, so they may take longer.
const SECTION_TRIAL_SECONDS: f64 = 2.0;
/// A base change that is priced above this is in doubt, since the factors that it would change may be cyclotomic.
const DOUBTFUL_BASE_CHANGE_SECONDS: f64 = 1e-2;

/// The attempts that a job is likely to need from here.
#[derive(Clone, Copy)]
struct Outlook {
    extent: Extent,
    /// The next attempt.
    effort: u32,
    next: Estimate,
    doubt: Doubt,
    /// That one and the likely ones after it, and the digits of the last.
    cost: Cost,
    digits: u32,
}

impl Outlook {
    fn of(job: &Job, field: BaseField<'_>, (extent, effort): (Extent, u32), options: &Options) -> Result<Self> {
        if effort > recover::MOST_EFFORT {
            return Err(recover::AMBIGUOUS);
        }
        let next = job.estimate(field, (extent, effort), options)?;
        let doubt = job.doubt(field, (extent, effort), &next);
        let later =
            (doubt == Doubt::Likely).then(|| Self::of(job, field, (extent, effort + 1), options).ok()).flatten();
        let (cost, digits) = later.map_or((next.cost, next.digits), |later| (next.cost.then(later.cost), later.digits));
        Ok(Self { extent, effort, next, doubt, cost, digits })
    }

    /// The outlook after this attempt has left several answers. It passes over those with too few counts to decide.
    fn after(mut self, job: &Job, field: BaseField<'_>, least_counts: usize, options: &Options) -> Result<Self> {
        loop {
            self = Self::of(job, field, (self.extent, self.effort + 1), options)?;
            if self.next.is_graded || self.next.count >= least_counts || self.effort == recover::MOST_EFFORT {
                return Ok(self);
            }
        }
    }
}

enum State {
    Pending(Outlook),
    Done(Found),
}

/// A decomposition that is ready to run over the field of definition, for an answer over its extension of degree e.
pub(crate) struct PricedPlan<'a> {
    pub(crate) decomposition: Decomposition,
    field: BaseField<'a>,
    e: usize,
    goal: Goal,
    /// The state of each job.
    states: Vec<State>,
    /// The options of the jobs, whose memory is what is left beside `held`.
    options: Options,
    held: f64,
    /// The memory and the main engine of all that has been done, and its most digits.
    done: Cost,
    done_digits: u32,
}

/// What a course found: a zeta function over the extension, and further summands of the counts.
pub(crate) struct Outcome {
    pub(crate) zeta: ZetaProduct,
    pub(crate) counts: Vec<IBig>,
    pub(crate) plan: Plan,
}

impl<'a> PricedPlan<'a> {
    /// Prices a decomposition. `base` is the bytes that the caller holds, which the analysis's options leave out.
    pub(crate) fn new(
        analysis: &Analysis<'_>,
        decomposition: Decomposition,
        (field, e): (BaseField<'a>, usize),
        goal: Goal,
        base: f64,
    ) -> Result<Self> {
        let (options, done) = (analysis.options.clone(), Cost::of(base + analysis.tower.meter.peak(), 0.0));
        let mut course =
            Self { decomposition, field, e, goal, states: Vec::new(), options, held: base, done, done_digits: 0 };
        // The answers of the first jobs wait while the later ones run.
        let (assembly, _) = course.assembly()?;
        let held =
            course.decomposition.bytes() + if course.decomposition.jobs.len() > 1 { assembly.bytes } else { 0.0 };
        (course.held, course.options.memory) = (base + held, course.options.memory - held);
        for (job, _) in &course.decomposition.jobs {
            let mut choice = Choice::within(course.options.memory);
            let first = if let Goal::Counts(count) = goal { Some(Extent::First(count * e)) } else { None };
            for extent in first.into_iter().chain([Extent::Whole]) {
                match Outlook::of(job, field, (extent, 0), &course.options) {
                    Ok(outlook) => {
                        analysis.account().report(outlook.next.pricing)?;
                        choice.offer(outlook, Ok(outlook.cost.then(job.pending_sections.unwrap_or(Cost::FREE))))
                    }
                    Err(error) => choice.reject(error),
                }
            }
            course.states.push(State::Pending(choice.best()?.0));
        }
        Ok(course)
    }

    /// The cost of the base change, and of the rest of putting the answer together.
    fn assembly(&self) -> Result<(Cost, Cost)> {
        let (degree, dimension) = self.decomposition.cells.size();
        let mut size = Size { degree, dimension, factors: Vec::new() };
        for (i, (job, class)) in self.decomposition.jobs.iter().enumerate() {
            // A bound on the degree of the job's answer, and on the degree and the weight of its unknown factor.
            let (own, (unknown, weight)) = match &job.unknown {
                Unknown::Factor { factor, .. } => {
                    (factor.degree + if factor.pure { 0 } else { 6 }, (factor.degree, factor.weight))
                }
                Unknown::Curve { bounds, .. } => {
                    (2 * bounds.arithmetic_genus + bounds.degree + bounds.pieces, (2 * bounds.genus, 1))
                }
                Unknown::Points(most) => (*most, (0, 0)),
                Unknown::Counts(_) => (0, (0, 2 * job.variety.space.variables)),
            };
            let factors = match self.states.get(i) {
                Some(State::Done(Found::Zeta(zeta))) => zeta
                    .powers
                    .iter()
                    .map(|power| (power.polynomial.len() - 1, power.weight.unwrap_or(weight)))
                    .collect(),
                Some(State::Done(Found::Counts(_)) | State::Pending(Outlook { extent: Extent::First(_), .. })) => {
                    Vec::new()
                }
                _ => alloc::vec![(unknown, weight)],
            };
            for (j, _) in class.0.iter().enumerate().filter(|(_, times)| **times != 0) {
                size.factors.extend(factors.iter().map(|&(degree, weight)| (degree, weight + 2 * j)));
            }
            size.degree += own * class.0.iter().map(|c| c.unsigned_abs() as usize).sum::<usize>();
            size.dimension = size.dimension.max(weight.div_ceil(2) + class.0.len() - 1);
        }
        size.cost((self.field, self.e), self.goal)
    }

    /// The likely cost of all that is left, with the memory of the whole job, and the most digits.
    pub(crate) fn remaining(&self) -> Result<(Cost, u32)> {
        let (base_change, rest) = self.assembly()?;
        let (mut cost, mut digits) = (base_change.then(rest), self.done_digits);
        for (state, (job, _)) in self.states.iter().zip(&self.decomposition.jobs) {
            if let State::Pending(outlook) = state {
                cost = cost.then(job.pending_sections.unwrap_or(Cost::FREE)).then(outlook.cost);
                digits = digits.max(outlook.digits);
            }
        }
        let cost = cost.above(self.held);
        Ok((self.done.then(cost).lasting(cost.seconds), digits))
    }

    /// The plan for the whole job, or its refusal.
    pub(crate) fn admit(&self, account: &Account<'_>) -> Result<Plan> {
        let (cost, digits) = self.remaining()?;
        account.admit(cost, digits, account.options)
    }

    /// Finds the candidates for the H³ of a singular surface, if that is still to do.
    fn compute_sections(&mut self, i: usize, account: &Account<'_>) -> Result<()> {
        let job = &mut self.decomposition.jobs[i].0;
        if let Some(cost) = job.pending_sections.take() {
            job.h3_candidates =
                Analysis::new(self.field, &self.options, account, f64::INFINITY).h3_candidates(&job.variety)?;
            self.done = self.done.then(Cost::of(self.held + cost.bytes, 0.0));
            // The candidates take room in the answer, and widen the range of the counts.
            if let State::Pending(Outlook { extent, effort, .. }) = self.states[i] {
                self.states[i] = State::Pending(Outlook::of(job, self.field, (extent, effort), &self.options)?);
            }
        }
        Ok(())
    }

    /// Makes the next attempt at a job.
    fn attempt(&mut self, i: usize, account: &Account<'_>, role: Role) -> Result<()> {
        let (job, State::Pending(outlook)) = (&self.decomposition.jobs[i].0, &self.states[i]) else { return Ok(()) };
        let Outlook { extent, effort, next, .. } = *outlook;
        let found = job.attempt(self.field, (extent, effort), (next.cost, &self.options), (account, role))?;
        (self.done, self.done_digits) = (self.done.then(next.cost.above(self.held)), self.done_digits.max(next.digits));
        self.states[i] = match found {
            Attempt::Found(found) => State::Done(found),
            Attempt::Undecided { least_counts } => {
                State::Pending(outlook.after(job, self.field, least_counts, &self.options)?)
            }
        };
        Ok(())
    }

    /// Does the quick work that the rest of the plan hinges on.
    pub(crate) fn settle_doubts(&mut self, account: &Account<'_>) -> Result<()> {
        // The tree engine has nothing to offer until all the primes of a block have asked.
        if self.options.company.is_some() {
            return Ok(());
        }
        let is_base_change_in_doubt = self.assembly()?.0.seconds > DOUBTFUL_BASE_CHANGE_SECONDS;
        let mut allowance = TRIAL_SECONDS;
        for i in 0..self.states.len() {
            if self.decomposition.jobs[i].0.pending_sections.is_some_and(|cost| cost.seconds <= SECTION_TRIAL_SECONDS) {
                self.admit(account)?;
                self.compute_sections(i, account)?;
            }
            while let State::Pending(Outlook { next, doubt, .. }) = self.states[i]
                && (doubt != Doubt::None || is_base_change_in_doubt)
                && next.cost.seconds <= allowance
                && self.decomposition.jobs[i].0.pending_sections.is_none()
                && let Ok(plan) = account.admit(next.cost.above(self.held), next.digits, account.options)
            {
                allowance -= next.cost.seconds;
                account.lend(Role::Trial, |monitor| monitor.plan(&Plan { seconds: next.cost.seconds, ..plan }));
                self.attempt(i, account, Role::Trial)?;
            }
        }
        Ok(())
    }

    /// Admits what is left, and tells the monitor of it.
    fn announce(&self, account: &Account<'_>) -> Result<()> {
        let plan = self.admit(account)?;
        account.lend(Role::Main, |monitor| monitor.plan(&Plan { seconds: plan.seconds - account.spent(), ..plan }));
        Ok(())
    }

    /// Makes attempts at a job until one answer is left.
    fn finish_job(&mut self, i: usize, account: &Account<'_>) -> Result<()> {
        if self.decomposition.jobs[i].0.pending_sections.is_some() {
            self.compute_sections(i, account)?;
            self.announce(account)?;
        }
        self.attempt(i, account, Role::Main)?;
        while matches!(self.states[i], State::Pending(_)) {
            self.announce(account)?;
            self.attempt(i, account, Role::Main)?;
        }
        Ok(())
    }

    pub(crate) fn run(mut self, account: &Account<'_>) -> Result<Outcome> {
        self.announce(account)?;
        let mut is_whole = true;
        for i in 0..self.states.len() {
            match self.finish_job(i, account) {
                // The journal left some of this job to another process, which is no reason to skip the next.
                Err(Error::Cancelled) if !account.is_cancelled() => is_whole = false,
                other => other?,
            }
        }
        if !is_whole {
            return Err(Error::Cancelled);
        }
        let (plan, (_, output)) = (self.admit(account)?, self.assembly()?);
        let (q, e) = (self.field.big_order(), self.e);
        let mut zeta = ZetaProduct { cells: self.decomposition.cells, powers: Vec::new() };
        let mut counts = alloc::vec![IBig::ZERO; if let Goal::Counts(count) = self.goal { count } else { 0 }];
        for (state, (_, class)) in self.states.into_iter().zip(self.decomposition.jobs) {
            match state {
                State::Done(Found::Zeta(part)) => zeta.add(&part, &class, &q),
                State::Done(Found::Counts(part)) => {
                    (1..).zip(&mut counts).for_each(|(r, count)| *count += class.at(&q.pow(r * e)) * &part[r * e - 1]);
                }
                State::Pending(_) => return Err(Error::Internal("a job was left unfinished")),
            }
        }
        account.charge(output.seconds);
        Ok(Outcome { zeta: zeta.base_change(&q, e, account)?, counts, plan })
    }
}
