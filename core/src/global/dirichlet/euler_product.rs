//! Multiplies the Euler factors of a Dirichlet series together, as sweeps find them.

use super::{Dirichlet, DirichletSeries, SeriesError, list};
use crate::answer::big_integer::{BigInteger, private, public};
use crate::answer::{Answer, PointCounts};
use crate::global::place::Place;
use crate::global::runner::{Delivery, Recipient};
use crate::plan::planner::Planner;
use alloc::{format, vec, vec::Vec};
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::error::{Error, ErrorKind, Result};
use arithzeta_base::runtime::key::Key;
use arithzeta_base::runtime::monitor::{Journal, Monitor};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::saved::{self, saved_fields};
use arithzeta_base::zeta::polynomial::{from_power_sums, power_sums};
use core::ops::ControlFlow;
use dashu_int::IBig;

/// Once an Euler factor is lacking, the primes up to this are still visited, so that most of the others are named with it.
const SURVEYED_PRIME: u64 = 1000;

const CURVE_BASIS: &str = "each Euler factor comes from exact counts on a reduction that keeps the genus, or on a \
                           nodal, regular or minimal model";

/// A curve over the rationals.
#[derive(Clone, Copy)]
pub(super) struct Curve {
    pub(super) genus: usize,
    pub(super) components: usize,
    pub(super) is_genus_proved: bool,
}

/// The product of the Euler factors so far.
pub(super) struct Progress {
    /// The first prime that it lacks, or a smaller number.
    pub(super) next: u64,
    /// Entry n is a_n.
    coefficients: Vec<IBig>,
    /// The bad primes, and those where a factor that was supplied had to be trusted.
    bad: Vec<u64>,
    trusted: Vec<u64>,
}

saved_fields!(Progress { next, coefficients, bad, trusted });

impl Progress {
    /// The empty product, to some number of terms.
    pub(super) fn first(terms: usize) -> Self {
        let coefficients = (0..=terms).map(|n| u8::from(n == 1).into()).collect();
        Self { next: 2, coefficients, bad: Vec::new(), trusted: Vec::new() }
    }
}

/// Multiplies the Euler factors together as a sweep finds them.
pub(super) struct Product<'a> {
    pub(super) source: &'a Dirichlet<'a>,
    pub(super) curve: Option<Curve>,
    pub(super) supplied: &'a [(Prime, Vec<BigInteger>)],
    pub(super) options: &'a Options,
    pub(super) monitor: &'a mut dyn Monitor,
    pub(super) key: Key,
    pub(super) progress: Progress,
    pub(super) failure: Option<SeriesError>,
}

impl Product<'_> {
    /// The power sums s_1..s_count of the Euler factor of a curve, from the answer at its prime, unless they are not known.
    fn curve_sums(
        &mut self,
        curve: Curve,
        p: Prime,
        count: usize,
        answer: Result<Answer>,
    ) -> Result<Option<Vec<IBig>>> {
        let supplied = self
            .supplied
            .iter()
            .find(|(own, _)| *own == p)
            .map(|(_, factor)| power_sums(&private(factor)).take(count).collect::<Vec<_>>());
        // A plane curve stays flat whatever becomes of its components.
        let is_plane = self.source.plane_curve.is_some();
        let found = match answer {
            Ok(Answer::Counts(PointCounts { model: Some(model), .. }))
                if model.genus == curve.genus && (is_plane || model.components == curve.components) =>
            {
                Some(model.traces)
            }
            // Input is at fault where p divides a denominator, or where the reduction is not a curve. Those primes are bad.
            Err(error) if error.kind() != ErrorKind::BadInput && (supplied.is_none() || !error.is_refusal()) => {
                return Err(error);
            }
            Err(error) if error.is_refusal() => None,
            _ => {
                self.progress.bad.push(p.get());
                self.bad_sums(curve, p, count)?
            }
        };
        match (found, supplied) {
            (Some(found), Some(supplied)) if found != supplied => {
                Err(Error::Input("the Euler factor that was supplied is not that of this curve"))
            }
            (Some(found), _) => Ok(Some(found)),
            (None, Some(supplied)) => {
                self.progress.trusted.push(p.get());
                Ok(Some(supplied))
            }
            (None, None) => Ok(None),
        }
    }

    /// The same at a bad prime, if they can be proved.
    fn bad_sums(&mut self, curve: Curve, p: Prime, count: usize) -> Result<Option<Vec<IBig>>> {
        if curve.genus == 0 {
            return Ok(Some(vec![IBig::ZERO; count]));
        }
        let Some(plane_curve) = &self.source.plane_curve else { return Ok(None) };
        let first_terms = |planner: &Planner<'_>, _| {
            from_power_sums(&planner.smooth_model(count)?.answer.traces)
                .ok_or(Error::Internal("an L-polynomial is not integral"))
        };
        let factor = Account::open(&self.options.by_any_method(), self.monitor, |account| {
            plane_curve.bad_factor(p, account, f64::INFINITY, &first_terms)
        })?;
        Ok(factor.map(|factor| power_sums(&factor).take(count).collect()))
    }

    /// The numbers s_r for which the local series at p is exp(Σ s_r·T^r/r), unless they are not known.
    fn local_sums(&mut self, p: Prime, answer: Result<Answer>) -> Result<Option<Vec<IBig>>> {
        let count = (self.progress.coefficients.len() - 1).ilog(p.get() as usize) as usize;
        match (self.curve, answer) {
            (Some(curve), answer) => self.curve_sums(curve, p, count, answer),
            (None, Ok(Answer::Counts(found))) => Ok(Some(private(&found.counts))),
            (None, answer) => Err(answer.err().unwrap_or(Error::Internal("a sweep answered another question"))),
        }
    }

    /// Multiplies by the local series at p.
    fn multiply(&mut self, p: Prime, sums: Vec<IBig>) -> Result<()> {
        let terms = self.progress.coefficients.len() - 1;
        let prime = p.get() as usize;
        let local = from_power_sums(&sums.into_iter().map(|sum| -sum).collect::<Vec<_>>());
        let local = local.ok_or(Error::Internal("an Euler factor is not integral"))?;
        let a = &mut self.progress.coefficients;
        // From the top down, so that each n is still prime to p, or has the coefficient zero.
        for n in (1..=terms / prime).rev() {
            let multiples = core::iter::successors(Some(n * prime), |index| index.checked_mul(prime))
                .take_while(|&index| index <= terms);
            for (index, c) in multiples.zip(&local[1..]) {
                a[index] = &a[index] + &a[n] * c;
            }
        }
        self.progress.next = p.get() + 1;
        Ok(())
    }

    pub(super) fn finish(self) -> DirichletSeries {
        let Progress { mut coefficients, bad, trusted, .. } = self.progress;
        let mut assumptions = Vec::new();
        if let Some(Curve { genus, is_genus_proved: false, .. }) = self.curve {
            assumptions.push(format!("the genus over the rationals is {genus}, as it is at two primes near 2^62"));
        }
        assumptions.extend(
            (!trusted.is_empty()).then(|| format!("the Euler factors supplied at p = {} are right", list(&trusted))),
        );
        let reason = match self.curve {
            Some(_) => CURVE_BASIS,
            None => "each local factor comes from exact counts",
        };
        let basis = if assumptions.is_empty() {
            reason.into()
        } else {
            format!("assuming that {}: {reason}", assumptions.join(", and that "))
        };
        coefficients.remove(0);
        let genus = self.curve.map(|curve| curve.genus);
        DirichletSeries {
            coefficients: public(coefficients),
            genus,
            bad_primes: bad,
            proved: assumptions.is_empty(),
            basis,
        }
    }
}

impl Monitor for Product<'_> {
    fn progress(&mut self, seconds: f64) -> ControlFlow<()> {
        if let Some(journal) = self.monitor.journal()
            && self.failure.is_none()
        {
            saved::snapshot(journal, self.key, &self.progress);
        }
        self.monitor.progress(seconds)
    }

    fn journal(&mut self) -> Option<&mut dyn Journal> {
        self.monitor.journal()
    }
}

impl Recipient<Place> for Product<'_> {
    fn receive(&mut self, place: Place, delivery: Delivery) -> ControlFlow<()> {
        let Delivery::Computed(answer) = delivery else { return ControlFlow::Continue(()) };
        let p = place.characteristic();
        let outcome = match self.local_sums(p, answer) {
            Ok(Some(sums)) => self.multiply(p, sums).map_err(|error| SeriesError::at(p, error)),
            Ok(None) => Err(SeriesError::lacking_euler_factor(p)),
            Err(error) => Err(SeriesError::at(p, error)),
        };
        match (outcome, &mut self.failure) {
            (Ok(()), None) => return ControlFlow::Continue(()),
            (Ok(()), Some(_)) => {}
            (Err(next), Some(earlier)) if next.lacks_euler_factors() => earlier.primes.push(p.get()),
            (Err(next), failure) => *failure = Some(next),
        }
        let goes_on = p.get() < SURVEYED_PRIME && self.failure.as_ref().is_some_and(SeriesError::lacks_euler_factors);
        if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}
