//! The choice between two routes to one zeta function, by their prices.

use super::analysis::Analysis;
use super::decomposition::Decomposition;
use super::interface::{Verdict, first_decomposition};
use super::nondegenerate::NONDEGENERATE;
use super::theorem::Cohomology;
use crate::job::interface::Doubt;
use crate::job::trial::Wanted;
use arithzeta_base::runtime::cost::{Choice, Cost};
use arithzeta_base::runtime::error::{Error, Result};
use core::iter::once_with;

/// No rival is sought for a route that is quicker than this.
const CHEAP_SECONDS: f64 = 0.02;
/// The same for one that gives a pure factor in a torus, which its rivals do not.
const PURE_FACTOR_SECONDS: f64 = 10.0;
/// The search for a rival may take this share of the time of the route that is in hand, and at most this long.
const SEARCH_SHARE: f64 = 0.2;
const MOST_SEARCH_SECONDS: f64 = 10.0;

/// The likely cost of the jobs of a decomposition, or the obstacle to one of them.
fn price(analysis: &Analysis<'_>, decomposition: &Decomposition) -> Result<Cost> {
    let mut total = Cost::FREE;
    for (job, _) in &decomposition.jobs {
        total = total.then(job.sought.preparation().unwrap_or(Cost::FREE));
        for effort in 0.. {
            let estimate = job.estimate(analysis.context, Wanted::ZetaFunction, effort)?;
            analysis.account().report(estimate.pricing_seconds)?;
            total = total.then(estimate.cost);
            if job.sought.doubt(&job.trial(analysis.context, Wanted::ZetaFunction, effort), &estimate) != Doubt::Likely
            {
                break;
            }
        }
    }
    Ok(total)
}

/// The best verdict on one variety so far.
pub(super) struct Contest<'a> {
    analysis: &'a Analysis<'a>,
    pub(super) verdict: Verdict,
    /// The price of its decomposition, once that has been needed.
    price: Option<Result<Cost>>,
}

impl<'a> Contest<'a> {
    pub(super) fn new(analysis: &'a Analysis<'a>) -> Self {
        Self { analysis, verdict: Ok(None), price: None }
    }

    pub(super) fn has_decomposition(&self) -> bool {
        matches!(self.verdict, Ok(Some(_)))
    }

    /// Whether no other route is worth a look. That is so after an error that is no refusal, for a smooth scheme, and where
    /// the pure factor of a nondegenerate hypersurface would be lost.
    pub(super) fn is_over(&self) -> bool {
        match &self.verdict {
            Ok(None) => false,
            Ok(Some(Decomposition { theorems, pure_factor, .. })) => {
                theorems.is_about_smooth_scheme() || pure_factor.is_some() && theorems.is_own(&NONDEGENERATE)
            }
            Err(error) => !error.is_refusal(),
        }
    }

    /// Takes the verdict of a route, if there is no decomposition yet.
    pub(super) fn fall_back(&mut self, route: impl FnOnce() -> Verdict) {
        let earlier = core::mem::replace(&mut self.verdict, Ok(None));
        self.verdict = first_decomposition([earlier].into_iter().chain(once_with(route)));
    }

    /// The same for a route that is given up after some time. Its refusal is about its pieces, and so is kept only if a
    /// larger limit could cure it.
    pub(super) fn fall_back_within(&mut self, seconds: f64, route: impl FnOnce() -> Verdict) {
        let meter = &self.analysis.tower.meter;
        self.fall_back(|| match meter.within_seconds(seconds, route) {
            Err(Error::Unproved(_) | Error::Unsupported(_) | Error::TooLarge { .. }) => Ok(None),
            verdict => verdict,
        });
    }

    /// Takes the decomposition of a rival route, if that is cheaper than the one in hand and no method is named for that.
    /// It is sought only as long as that is worth while.
    pub(super) fn challenge(&mut self, rival: impl FnOnce() -> Verdict) -> Result<()> {
        let analysis = self.analysis;
        let meter = &analysis.tower.meter;
        let options = analysis.context.options;
        let (Ok(Some(held)), false) = (&self.verdict, options.names_method()) else { return Ok(()) };
        let held_price = unless_fatal(*self.price.get_or_insert_with(|| price(analysis, held)))?;
        let mut choice = Choice::within(options.memory);
        choice.offer(false, held_price);
        if choice.has_one_within(if held.pure_factor.is_some() { PURE_FACTOR_SECONDS } else { CHEAP_SECONDS }) {
            return Ok(());
        }
        let search = || meter.within_seconds((SEARCH_SHARE * choice.seconds()).min(MOST_SEARCH_SECONDS), rival);
        let Ok(Some(mut other)) = unless_fatal(meter.keeping(held.bytes(), search))? else { return Ok(()) };
        let other_price = unless_fatal(price(analysis, &other))?;
        choice.offer(true, other_price);
        if choice.best().is_ok_and(|(is_other, _)| is_other) {
            // What is known about the cohomology does not depend on the route.
            if held.cohomology() != Cohomology::Unknown {
                other.examined = Some(held.cohomology());
            }
            self.verdict = Ok(Some(other));
            self.price = Some(other_price);
        }
        Ok(())
    }
}

/// An outcome that may be a refusal, or else an error that ends the analysis.
fn unless_fatal<T>(outcome: Result<T>) -> Result<Result<T>> {
    match outcome {
        Err(error) if !error.is_refusal() => Err(error),
        outcome => Ok(outcome),
    }
}
