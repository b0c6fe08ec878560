//! Multiplies the Euler factors of a Dirichlet series together, as sweeps find them.

use super::local_sums::Curve;
use super::{Dirichlet, DirichletSeries, SeriesError, list};
use crate::answer::Answer;
use crate::answer::big_integer::{BigInteger, private, public};
use crate::global::place::Place;
use crate::global::runner::{Delivery, Recipient};
use crate::plan::goal::Goal;
use alloc::{format, vec, vec::Vec};
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::key::Key;
use arithzeta_base::runtime::monitor::{Journal, Monitor};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::saved::{self, saved_fields};
use arithzeta_base::runtime::sorting;
use arithzeta_base::zeta::polynomial::{from_power_sums, power_sums};
use core::ops::ControlFlow;
use dashu_int::IBig;

/// Once an Euler factor is lacking, the primes up to this are still visited, so that most of the others are named with it.
const SURVEYED_PRIME: u64 = 1000;

const CURVE_BASIS: &str = "each Euler factor comes from exact counts on a reduction that keeps the genus, or on a \
                           nodal, regular or minimal model";

/// The product of the Euler factors so far.
pub(super) struct Progress {
    /// The norm of the first place that it lacks, or a smaller number.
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
    /// The sums at the last ideals, which have one norm, and whether each is bad. They are multiplied in together, so that
    /// the progress ends between two norms.
    pub(super) waiting: Vec<(Place, Vec<IBig>, bool)>,
    pub(super) failure: Option<SeriesError>,
}

impl Product<'_> {
    /// The number of the powers of a norm up to the last index.
    fn count(&self, norm: u64) -> usize {
        (self.progress.coefficients.len() as u64 - 1).ilog(norm) as usize
    }

    /// The sums that were found, once they are compared with any that were supplied, or else those.
    fn checked(&mut self, p: Prime, found: Option<Vec<IBig>>) -> Result<Option<Vec<IBig>>> {
        let supplied = self.supplied.iter().find(|(own, _)| *own == p);
        let supplied = supplied.map(|(_, factor)| power_sums(&private(factor)).take(self.count(p.get())).collect());
        match (found, supplied) {
            (Some(found), Some(supplied)) if found != supplied => {
                Err(Error::Input("the Euler factor that was supplied is not that of this curve"))
            }
            (None, Some(supplied)) => {
                self.progress.trusted.push(p.get());
                Ok(Some(supplied))
            }
            (found, _) => Ok(found),
        }
    }

    /// The first power sums of the factor of a curve at a place, unless they are not known, and whether the place is bad.
    fn curve_sums(&mut self, curve: Curve, place: Place, answer: Result<Answer>) -> Result<(Option<Vec<IBig>>, bool)> {
        let is_supplied = || self.supplied.iter().any(|(p, _)| *p == place.characteristic());
        Ok(match self.source.good_sums(curve, &answer) {
            Ok(Some(sums)) => (Some(sums.to_vec()), false),
            Ok(None) => (
                self.source.sums_by_models(curve, (place, self.count(place.norm())), self.options, self.monitor)?,
                true,
            ),
            Err(error) if error.is_refusal() && is_supplied() => (None, false),
            Err(error) => return Err(error),
        })
    }

    /// Multiplies by the local series exp(Σ s_r·T^r/r) at a place of some norm.
    fn multiply(&mut self, norm: u64, sums: Vec<IBig>) -> Result<()> {
        let terms = self.progress.coefficients.len() - 1;
        let norm = norm as usize;
        let local = from_power_sums(&sums.into_iter().map(|sum| -sum).collect::<Vec<_>>());
        let local = local.ok_or(Error::Internal("an Euler factor is not integral"))?;
        let a = &mut self.progress.coefficients;
        // From the top down, so that each a_n is still that of the earlier factors.
        for n in (1..=terms / norm).rev() {
            let multiples = core::iter::successors(Some(n * norm), |index| index.checked_mul(norm))
                .take_while(|&index| index <= terms);
            for (index, c) in multiples.zip(&local[1..]) {
                a[index] = &a[index] + &a[n] * c;
            }
        }
        Ok(())
    }

    fn multiply_waiting(&mut self) -> Result<()> {
        while let Some((place, sums, is_bad)) = self.waiting.pop() {
            self.multiply(place.norm(), sums)?;
            self.progress.bad.extend(is_bad.then(|| place.characteristic().get()));
            self.progress.next = place.norm() + 1;
        }
        Ok(())
    }

    /// Takes the answer at the next place, and says whether its factor is known.
    fn take(&mut self, place: Place, answer: Result<Answer>) -> Result<bool> {
        if self.waiting.last().is_some_and(|(last, ..)| last.norm() < place.norm()) {
            self.multiply_waiting()?;
        }
        let (found, is_bad) = match (self.curve, answer) {
            (Some(curve), answer) => self.curve_sums(curve, place, answer)?,
            (None, Ok(Answer::Counts(found))) => (Some(private(&found.counts)), false),
            (None, answer) => return Err(answer.err().unwrap_or(Error::Internal("a sweep answered another question"))),
        };
        let Some(sums) = self.checked(place.characteristic(), found)? else { return Ok(false) };
        self.waiting.push((place, sums, is_bad));
        if let Place::Prime(_) = place {
            self.multiply_waiting()?;
        }
        Ok(true)
    }

    /// Over a number field, multiplies by the factor of all the ideals above a prime where one is supplied.
    fn multiply_supplied(&mut self, curve: Curve, p: Prime) -> Result<()> {
        let count = self.count(p.get());
        let mut found = Some(vec![IBig::ZERO; count]);
        let scheme = &self.source.fibre.scheme;
        for place in scheme.places_above(p)?.into_iter().filter(|place| place.degree() <= count) {
            let degree = place.degree();
            let goal = Goal::ModelCounts(count / degree);
            let answer = scheme.at(place).map_err(Error::from);
            let answer = answer.and_then(|fibre| fibre.answer(goal, None, &self.options.by_any_method(), self.monitor));
            let (own, is_bad) = self.curve_sums(curve, place, answer)?;
            self.progress.bad.extend(is_bad.then(|| p.get()));
            found = found.zip(own).map(|(mut sums, own)| {
                sums.iter_mut().skip(degree - 1).step_by(degree).zip(own).for_each(|(sum, s)| *sum += s * degree);
                sums
            });
        }
        self.checked(p, found)?.map_or(Ok(()), |sums| self.multiply(p.get(), sums))
    }

    pub(super) fn finish(mut self) -> core::result::Result<DirichletSeries, SeriesError> {
        self.multiply_waiting()?;
        if let Some(curve) = self.source.fibre.scheme.field().and(self.curve) {
            for (p, _) in self.supplied {
                self.multiply_supplied(curve, *p).map_err(|error| SeriesError::at(*p, error))?;
            }
        }
        let Progress { mut coefficients, mut bad, trusted, .. } = self.progress;
        sorting::sort(&mut bad);
        bad.dedup();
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
        Ok(DirichletSeries {
            coefficients: public(coefficients),
            genus,
            bad_primes: bad,
            proved: assumptions.is_empty(),
            basis,
        })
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
        let outcome = match self.take(place, answer) {
            Ok(true) => Ok(()),
            Ok(false) => Err(SeriesError::lacking_euler_factor(p)),
            Err(error) => Err(SeriesError::at(p, error)),
        };
        match (outcome, &mut self.failure) {
            (Ok(()), None) => return ControlFlow::Continue(()),
            (Ok(()), Some(_)) => {}
            (Err(next), Some(earlier)) if next.lacks_euler_factors() => {
                earlier.primes.extend((!earlier.primes.contains(&p.get())).then(|| p.get()))
            }
            (Err(next), failure) => *failure = Some(next),
        }
        let goes_on =
            place.norm() < SURVEYED_PRIME && self.failure.as_ref().is_some_and(SeriesError::lacks_euler_factors);
        if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}
