//! One attempt at a job, on the heap.

use super::description::Description;
use crate::recover::attempt::{Estimate, Route, Trial};
use crate::recover::by_jacobian::{LastDigits, UnknownLPolynomial};
use crate::recover::interface::{Attempt, Solve, Unknown};
use crate::recover::weil_factor::{FactorFindings, UnknownWeilFactor};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::int::Int;
use arithzeta_base::runtime::account::{Account, Role};
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, allocate, room};
use arithzeta_engines::engine::Engines;

/// What the jobs of one scheme are priced and run with.
#[derive(Clone, Copy)]
pub(crate) struct JobContext<'a> {
    /// The field of definition.
    pub(crate) field: BaseField<'a>,
    pub(crate) options: &'a Options,
    pub(crate) engines: Engines<'a>,
}

/// How much of a job's answer is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wanted {
    ZetaFunction,
    /// Its share of this many counts.
    Counts(usize),
}

pub(crate) const NOT_ON_ITS_OWN: Error = Error::Unsupported("this part of the answer cannot be found on its own");

/// An attempt whose cost has been held against the limits, and the account that it is charged to.
#[derive(Clone, Copy)]
pub(crate) struct Admitted<'a> {
    pub(crate) cost: Cost,
    /// The route that its estimate was for.
    pub(crate) route: Route,
    pub(crate) account: &'a Account<'a>,
    pub(crate) role: Role,
}

/// One attempt at a job.
pub(crate) struct JobTrial<'a> {
    pub(crate) description: &'a Description,
    pub(crate) context: JobContext<'a>,
    pub(crate) wanted: Wanted,
    pub(crate) effort: u32,
}

impl JobTrial<'_> {
    pub(crate) fn with_trial<T>(&self, visit: impl FnOnce(Trial<'_>) -> T) -> T {
        self.description.with_problems(self.context.field, self.context.engines, |problems| {
            visit(Trial { problems, effort: self.effort })
        })
    }

    /// A bound on N_r.
    pub(crate) fn ceiling(&self, r: usize) -> Int {
        self.description.ceiling(self.context.field, r)
    }

    /// Prices it for an unknown, within the memory of the options if that is possible.
    pub(crate) fn estimate(&self, unknown: &dyn Unknown) -> Result<Estimate> {
        self.with_trial(|trial| estimate(trial, unknown, self.context.options))
    }

    /// Makes it.
    pub(crate) fn make<S: Solve>(
        &self,
        unknown: &S,
        admitted: Admitted<'_>,
    ) -> Result<Attempt<(Vec<Int>, S::Findings)>> {
        self.with_trial(|trial| make(trial, unknown, self.context.options, admitted))
    }
}

/// Prices a trial with the integers of its answer.
pub(crate) fn estimate(trial: Trial<'_>, unknown: &dyn Unknown, options: &Options) -> Result<Estimate> {
    let held = room::<Int>(unknown.length() as f64);
    let estimate = trial.estimate(unknown, options, options.memory - held)?;
    Ok(Estimate { cost: estimate.cost.above(held), ..estimate })
}

/// Makes a trial on the heap. The workspace is freed before the answer is returned, which leaves room for reading that.
pub(crate) fn make<S: Solve>(
    trial: Trial<'_>,
    unknown: &S,
    options: &Options,
    Admitted { cost, account, role, .. }: Admitted<'_>,
) -> Result<Attempt<(Vec<Int>, S::Findings)>> {
    account.charge(cost.seconds);
    let mut numbers = vec![Int::ZERO; unknown.length()];
    let mut words = allocate(cost.bytes as u64 - size_of_val(&numbers[..]) as u64)?;
    let attempt = account.lend(role, |monitor| {
        let workspace = Workspace::new(&mut words);
        let mut run = Run::new(options, monitor, &workspace);
        trial.make(unknown, &mut numbers, &mut run, workspace)
    })?;
    attempt.then(|findings| Ok((numbers, findings)))
}

/// Prices a trial at a factor, whose last digits a Jacobian may find.
pub(crate) fn estimate_factor(
    trial: Trial<'_>,
    factor: &UnknownWeilFactor<'_>,
    last_digits: Option<LastDigits<'_>>,
    options: &Options,
) -> Result<Estimate> {
    let Some(last_digits) = last_digits else { return estimate(trial, factor, options) };
    let heap = last_digits.size.heap_bytes;
    let own = estimate(
        trial,
        &UnknownLPolynomial { factor, last_digits },
        &Options { memory: options.memory - heap, ..options.clone() },
    )?;
    Ok(Estimate { cost: own.cost.above(heap), route: Route { has_jacobian: true, ..own.route }, ..own })
}

/// Makes such a trial.
pub(crate) fn make_factor(
    trial: Trial<'_>,
    factor: &UnknownWeilFactor<'_>,
    last_digits: Option<LastDigits<'_>>,
    options: &Options,
    admitted: Admitted<'_>,
) -> Result<Attempt<(Vec<Int>, FactorFindings)>> {
    let Some(last_digits) = last_digits else { return make(trial, factor, options, admitted) };
    let cost = admitted.cost.above(-last_digits.size.heap_bytes);
    make(trial, &UnknownLPolynomial { factor, last_digits }, options, Admitted { cost, ..admitted })
}
