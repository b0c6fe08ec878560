//! One question about a scheme over the integers, at many primes.

mod block;
mod ideals;
mod places;
pub(super) mod plan;
mod route;
mod spot_check;
mod supplied;
mod supply;
mod visits;

use super::generic_fibre::GenericFibre;
use super::good_places::GoodPlaces;
use super::inheritance::Inheritance;
use super::place::Place;
use crate::answer::Answer;
use crate::plan::goal::{Assumption, Goal};
use crate::plan::planner::Planner;
use crate::shape::heritage::Heritage;
use alloc::sync::Arc;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::tuning;
use arithzeta_engines::engine::Engines;
use block::{PrimeBlock, without_tree};
use core::marker::PhantomData;
use route::Pricer;
use supply::{Forests, Supply};

/// Equations over the rationals or over a number field, to be solved over many residue fields.
///
/// ```
/// use arithzeta_core::{Answer, Goal, Options, Prime, Reading, Sweep};
///
/// let sweep = Sweep::new(&["y^2 + y = x^3 - x^2"], Reading::default(), Goal::Zeta, None)?;
/// let mut answers = Vec::new();
/// sweep.run(Prime::range(0..12), &Options::default(), &mut answers)?;
/// let trace = |(_, answer)| match answer {
///     Ok(Answer::Zeta(zeta)) => Some(-zeta.lpoly?.get(1)?.to_i64()?),
///     _ => None,
/// };
/// let traces: Vec<_> = answers.into_iter().map(trace).collect();
/// assert_eq!(traces, [Some(-2), Some(-1), Some(1), Some(-2), None]); // The curve is singular at 11.
/// # Ok::<(), arithzeta_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Sweep<'a> {
    pub(crate) fibre: Arc<GenericFibre>,
    goal: Goal,
    assumption: Option<Assumption>,
    /// The time limit of each place, beside that of the options.
    pub(crate) seconds_each: f64,
    /// What tells the good places, if the others are to be passed over.
    pub(crate) good_places: Option<GoodPlaces>,
    /// It borrows nothing, but programs name this lifetime.
    texts: PhantomData<&'a str>,
}

/// What the other primes of a sweep give to one of them.
#[derive(Clone, Copy, Default)]
struct Shared<'a> {
    engines: Engines<'a>,
    heritage: Heritage<'a>,
}

/// What a prime costs beside its plan.
fn prime_seconds(supply: Option<&Supply<'_>>) -> f64 {
    if supply.is_some_and(Supply::has_shortcut) { tuning::first_rows::PRIME } else { tuning::recovery::SWEEP_PRIME }
}

impl Sweep<'_> {
    pub(crate) fn over(fibre: Arc<GenericFibre>, goal: Goal, assumption: Option<Assumption>) -> Self {
        Self { fibre, goal, assumption, seconds_each: f64::INFINITY, good_places: None, texts: PhantomData }
    }

    /// What `ask` gets from the planner of the fibre at a place.
    fn with_planner<T>(
        &self,
        p: impl Into<Place>,
        Shared { engines, heritage }: Shared<'_>,
        options: &Options,
        monitor: &mut dyn Monitor,
        ask: impl FnOnce(Planner<'_>) -> Result<T>,
    ) -> Result<T> {
        let scheme = self.fibre.scheme.at(p.into())?;
        let options = &self.at_one_place(options);
        Account::open(options, monitor, |account| ask(Planner { engines, heritage, ..scheme.planner(account) }))
    }

    fn at_one_place(&self, options: &Options) -> Options {
        Options { seconds: options.seconds.min(self.seconds_each), ..options.clone() }
    }

    /// Whether a refusal at one place is for the time limit of the whole sweep.
    fn is_out_of_time(&self, error: Error, options: &Options) -> bool {
        matches!(error, Error::Time { .. } | Error::Analysis { .. }) && self.seconds_each >= options.seconds
    }

    /// Proves more over the rationals, if the analysis at one sample of some primes shows that to be worth while.
    fn inherit(
        &self,
        inheritance: &mut Inheritance,
        sample: Prime,
        primes: f64,
        most_seconds: f64,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<()> {
        let block = PrimeBlock { last: sample.get(), count: primes };
        let has_shortcut =
            self.supply(options, 0, block, Forests::WhereQuicker).is_some_and(|supply| supply.has_shortcut());
        if has_shortcut || !inheritance.may_grow(primes, options) {
            return Ok(());
        }
        let mut pricer = Pricer { sweep: self, options, heritage: inheritance.heritage(), monitor, spent: 0.0 };
        if pricer.plan(sample, &without_tree(options), None).is_err_and(|error| error == Error::Cancelled) {
            return Err(Error::Cancelled);
        }
        let analyses_seconds = primes * pricer.spent;
        inheritance.extend(&self.fibre.scheme, analyses_seconds, most_seconds, options, monitor)
    }

    fn answer_with(
        &self,
        p: impl Into<Place>,
        shared: Shared<'_>,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<Answer> {
        self.with_planner(p, shared, options, monitor, |planner| Answer::find(&planner, self.goal, self.assumption))
    }
}
