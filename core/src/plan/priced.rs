//! A decomposition with its jobs priced, and its execution.
//!
//! How much work a job needs can hinge on what its first attempt finds. So a plan and a run begin alike, with the
//! attempts that are quick and in doubt, and both then price what is left. That is why they refuse the same jobs.

use super::assembly::{AssemblyCost, ZetaSize};
use super::goal::Goal;
use super::outlook::Outlook;
use crate::job::Job;
use crate::job::frobenius::FoundMatrices;
use crate::job::interface::{AnswerSize, Doubt, Found};
use crate::job::trial::{Admitted, JobContext, Wanted};
use crate::recover::attempt::Estimate;
use crate::recover::interface::Attempt;
use crate::shape::analysis::Analysis;
use crate::shape::decomposition::{Decomposition, PureFactor, Theorems};
use alloc::boxed::Box;
use alloc::vec::Vec;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::runtime::account::{Account, Role};
use arithzeta_base::runtime::cost::{Choice, Cost, Plan};
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::zeta::product::ZetaProduct;
use arithzeta_engines::engine::Engines;
use dashu_int::IBig;

/// The attempts that a plan makes to settle its doubts take at most this long together.
const TRIAL_SECONDS: f64 = 0.3;
/// The preparation of a job, such as the plane sections of a singular surface, decides whether it can be done at all.
/// So a plan may spend longer on that.
const PREPARATION_SECONDS: f64 = 2.0;
/// A base change that is priced above this is in doubt, since the factors that it would change may be cyclotomic.
const DOUBTFUL_BASE_CHANGE_SECONDS: f64 = 1e-2;

enum State {
    Pending(Outlook),
    Done(Found),
}

/// A decomposition that is ready to run over the field of definition, for an answer over an extension of that field.
pub(crate) struct PricedPlan<'a> {
    pub(crate) decomposition: Decomposition,
    field: BaseField<'a>,
    engines: Engines<'a>,
    /// The degree of the extension.
    extension: usize,
    goal: Goal,
    /// The state of each job.
    states: Vec<State>,
    /// The options of the jobs, whose memory is what is left beside `held`.
    options: Options,
    /// The same for the jobs of less than the top weight, which a named formula or recurrence does not bind.
    lesser_options: Options,
    held: f64,
    /// The memory and the main engine of all that has been done, and its most digits.
    done: Cost,
    done_digits: u32,
}

/// What a plan found: a zeta function over the extension and further summands of the counts, or else some matrices.
pub(crate) struct Outcome {
    pub(crate) zeta: ZetaProduct,
    pub(crate) counts: Vec<IBig>,
    /// The pure factor of a nondegenerate hypersurface in a torus, as a zeta function of its own.
    pub(crate) pure_factor: Option<ZetaProduct>,
    pub(crate) matrices: Option<Box<FoundMatrices>>,
    pub(crate) theorems: Theorems,
    pub(crate) plan: Plan,
}

impl<'a> PricedPlan<'a> {
    /// Prices a decomposition. `base` is the bytes that the caller holds, which the options of the analysis leave out.
    pub(crate) fn new(
        analysis: &Analysis<'_>,
        decomposition: Decomposition,
        field: BaseField<'a>,
        engines: Engines<'a>,
        extension: usize,
        goal: Goal,
        base: f64,
    ) -> Result<Self> {
        let options = analysis.context.options.clone();
        let done = Cost::of(base + analysis.tower.meter.peak(), 0.0);
        let mut plan = Self {
            decomposition,
            field,
            engines,
            extension,
            goal,
            states: Vec::new(),
            lesser_options: options.clone(),
            options,
            held: base,
            done,
            done_digits: 0,
        };
        // The answers of the first jobs wait while the later ones run.
        let waiting = plan.assembly()?.base_change.bytes;
        let held = plan.decomposition.bytes() + if plan.decomposition.jobs.len() > 1 { waiting } else { 0.0 };
        plan.held = base + held;
        plan.options.memory -= held;
        plan.lesser_options = plan.options.clone().formula(None).recurrence(None);
        for (i, (job, _)) in plan.decomposition.jobs.iter().enumerate() {
            // Counts can be had on their own, or read from the job's zeta function.
            let counts = if let Goal::Counts(count) = goal { Some(Wanted::Counts(count * extension)) } else { None };
            let mut choice = Choice::within(plan.options.memory);
            for wanted in counts.into_iter().chain([Wanted::ZetaFunction]) {
                match Outlook::of(job, plan.context(i), wanted, 0) {
                    Ok(outlook) => {
                        analysis.account().report(outlook.next.pricing_seconds)?;
                        choice.offer(outlook, Ok(outlook.cost.then(job.sought.preparation().unwrap_or(Cost::FREE))));
                    }
                    Err(error) => choice.reject(error),
                }
            }
            plan.states.push(State::Pending(choice.best()?.0));
        }
        Ok(plan)
    }

    /// Whether a job is of less than the top weight, and so is not bound by a method that is named for the main work.
    fn is_lesser(&self, i: usize) -> bool {
        let jobs = &self.decomposition.jobs;
        let weight = |(job, _): &(Job, _)| job.sought.size(&job.description).weight;
        (self.options.formula.is_some() || self.options.recurrence.is_some())
            && jobs.iter().any(|other| weight(other) > weight(&jobs[i]))
    }

    /// The cost of some work on a job, as a part of the whole.
    fn share(&self, i: usize, cost: Cost) -> Cost {
        if self.is_lesser(i) { cost.aside() } else { cost }
    }

    fn context(&self, i: usize) -> JobContext<'_> {
        let options = if self.is_lesser(i) { &self.lesser_options } else { &self.options };
        JobContext { field: self.field, options, engines: self.engines }
    }

    fn preparation(&self, i: usize) -> Option<Cost> {
        self.decomposition.jobs[i].0.sought.preparation()
    }

    /// The cost of putting the answer together, from what is known of its size so far.
    fn assembly(&self) -> Result<AssemblyCost> {
        let (degree, dimension) = self.decomposition.cells.size();
        let mut size = ZetaSize { degree, dimension, factors: Vec::new() };
        for (i, (job, class)) in self.decomposition.jobs.iter().enumerate() {
            let AnswerSize { degree, factor_degrees, weight } = job.sought.size(&job.description);
            size.degree += degree * class.0.iter().map(|c| c.unsigned_abs() as usize).sum::<usize>();
            size.dimension = size.dimension.max(weight.div_ceil(2) + class.0.len() - 1);
            // The factors matter only to a base change.
            if self.extension == 1 {
                continue;
            }
            let factors = match self.states.get(i) {
                Some(State::Done(Found::Zeta(zeta))) => zeta
                    .powers
                    .iter()
                    .map(|power| (power.polynomial.len() - 1, power.weight.unwrap_or(weight)))
                    .collect(),
                Some(State::Done(Found::Counts(_)) | State::Pending(Outlook { wanted: Wanted::Counts(_), .. })) => {
                    Vec::new()
                }
                _ => factor_degrees.into_iter().map(|degree| (degree, weight)).collect(),
            };
            for (j, _) in class.0.iter().enumerate().filter(|(_, times)| **times != 0) {
                size.factors.extend(factors.iter().map(|&(degree, weight)| (degree, weight + 2 * j)));
            }
        }
        size.cost(self.field, self.extension, self.goal)
    }

    /// The likely cost of all that is left, with the memory of the whole job, and the most digits.
    pub(crate) fn remaining(&self) -> Result<(Cost, u32)> {
        let AssemblyCost { base_change, output } = self.assembly()?;
        let mut cost = base_change.then(output);
        let mut digits = self.done_digits;
        for (i, state) in self.states.iter().enumerate() {
            if let State::Pending(outlook) = state {
                cost = cost.then(self.preparation(i).unwrap_or(Cost::FREE)).then(self.share(i, outlook.cost));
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

    /// The same plan, with the time that it takes if the first attempts leave the answer open and every count is needed.
    pub(crate) fn with_worst_case(&self, account: &Account<'_>) -> Result<Plan> {
        let mut plan = self.admit(account)?;
        let mut further = 0.0;
        for (i, (state, (job, _))) in self.states.iter().zip(&self.decomposition.jobs).enumerate() {
            if let State::Pending(outlook) = state
                && outlook.doubt != Doubt::None
            {
                let last = outlook.after(job, self.context(i), job.sought.size(&job.description).degree);
                further += last.map_or(f64::INFINITY, |last| last.next.cost.seconds);
            }
        }
        plan.worst_seconds = (further > 0.0).then_some(plan.seconds + further);
        Ok(plan)
    }

    /// Does the work that must come before the first attempt at a job, if there is any.
    fn prepare(&mut self, i: usize, account: &Account<'_>) -> Result<()> {
        let Some(cost) = self.preparation(i) else { return Ok(()) };
        let context = JobContext { field: self.field, options: &self.options, engines: self.engines };
        self.decomposition.jobs[i].0.sought.prepare(context, account)?;
        self.done = self.done.then(Cost::of(self.held + cost.bytes, 0.0));
        // What it has found can change the price.
        if let State::Pending(Outlook { wanted, effort, .. }) = self.states[i] {
            self.states[i] =
                State::Pending(Outlook::of(&self.decomposition.jobs[i].0, self.context(i), wanted, effort)?);
        }
        Ok(())
    }

    /// Makes the next attempt at a job.
    fn attempt(&mut self, i: usize, account: &Account<'_>, role: Role) -> Result<()> {
        let State::Pending(outlook) = self.states[i] else { return Ok(()) };
        let job = &self.decomposition.jobs[i].0;
        let trial = job.trial(self.context(i), outlook.wanted, outlook.effort);
        let Estimate { cost, precision, route, .. } = outlook.next;
        self.states[i] = match job.sought.attempt(&trial, Admitted { cost, route, account, role }) {
            Ok(Attempt::Proved(found)) => State::Done(found),
            Ok(Attempt::Undecided { least_counts }) => {
                State::Pending(outlook.after(job, self.context(i), least_counts)?)
            }
            // The presentation has taken note of its obstacle, so the same attempt now goes to the next formula.
            Err(obstacle @ Error::Unsupported(_)) if route.presentation.is_some() => {
                State::Pending(Outlook::of(job, self.context(i), outlook.wanted, outlook.effort).or(Err(obstacle))?)
            }
            Err(error) => return Err(error),
        };
        self.done = self.done.then(self.share(i, cost).above(self.held));
        self.done_digits = self.done_digits.max(precision.digits);
        if route.has_jacobian && matches!(self.states[i], State::Done(_)) {
            self.decomposition.theorems.has_jacobian = true;
        }
        Ok(())
    }

    /// Does the quick work that the rest of the plan hinges on.
    pub(crate) fn settle_doubts(&mut self, account: &Account<'_>) -> Result<()> {
        // The tree engine has nothing to offer until all the primes of a block have asked.
        if self.engines.sweep.is_some() {
            return Ok(());
        }
        let is_base_change_in_doubt =
            self.extension > 1 && self.assembly()?.base_change.seconds > DOUBTFUL_BASE_CHANGE_SECONDS;
        let mut allowance = TRIAL_SECONDS;
        for i in 0..self.states.len() {
            if self.preparation(i).is_some_and(|cost| cost.seconds <= PREPARATION_SECONDS) {
                self.admit(account)?;
                self.prepare(i, account)?;
            }
            while let State::Pending(Outlook { next, doubt, .. }) = self.states[i]
                && (doubt != Doubt::None || is_base_change_in_doubt)
                && next.cost.seconds <= allowance
                && self.preparation(i).is_none()
                && next.cost.bytes <= account.options.planning_memory
                && let Ok(plan) = account.admit(next.cost.above(self.held), next.precision.digits, account.options)
            {
                allowance -= next.cost.seconds;
                account.lend(Role::Trial, |monitor| monitor.plan(&plan.lasting(next.cost.seconds)));
                self.attempt(i, account, Role::Trial)?;
            }
        }
        Ok(())
    }

    /// Admits what is left, and tells the monitor of it.
    fn announce(&self, account: &Account<'_>) -> Result<()> {
        let plan = self.admit(account)?;
        account.lend(Role::Main, |monitor| monitor.plan(&plan.lasting(plan.seconds - account.spent())));
        Ok(())
    }

    /// Makes attempts at a job until one answer is left.
    fn finish_job(&mut self, i: usize, account: &Account<'_>) -> Result<()> {
        if self.preparation(i).is_some() {
            self.prepare(i, account)?;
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
        let plan = self.admit(account)?;
        let AssemblyCost { output, .. } = self.assembly()?;
        let q = self.field.big_order();
        let e = self.extension;
        let pure_factor = match (self.decomposition.pure_factor, self.states.first()) {
            _ if self.goal != Goal::Zeta => None,
            (Some(PureFactor::FirstJob), Some(State::Done(Found::Zeta(part)))) => {
                let pure = self.decomposition.jobs[0].0.sought.pure_part(part, self.context(0));
                Some(pure.base_change(&q, e, account)?)
            }
            (Some(PureFactor::One), _) => Some(ZetaProduct::default()),
            _ => None,
        };
        let mut zeta = ZetaProduct { cells: self.decomposition.cells, powers: Vec::new() };
        let mut counts = alloc::vec![IBig::ZERO; if let Goal::Counts(count) = self.goal { count } else { 0 }];
        let mut matrices = None;
        for (state, (_, class)) in self.states.into_iter().zip(self.decomposition.jobs) {
            match state {
                State::Done(Found::Zeta(part)) => zeta.add(&part, &class, &q),
                State::Done(Found::Counts(part)) => {
                    (1..).zip(&mut counts).for_each(|(r, count)| *count += class.at(&q.pow(r * e)) * &part[r * e - 1]);
                }
                State::Done(Found::Matrices(found)) => matrices = Some(found),
                State::Pending(_) => return Err(Error::Internal("a job was left unfinished")),
            }
        }
        account.charge(output.seconds);
        Ok(Outcome {
            zeta: zeta.base_change(&q, e, account)?,
            counts,
            pure_factor,
            matrices,
            theorems: self.decomposition.theorems,
            plan,
        })
    }
}
