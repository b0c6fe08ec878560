//! What H² says about a surface with at worst rational double points, and the middle cohomology about algebraic classes.

use super::{Patience, slopes};
use crate::answer::ZetaFunction;
use crate::answer::big_integer::private;
use crate::scheme::Scheme;
use alloc::{vec, vec::Vec};
use arithzeta_algebra::arithmetic::fields::factor_integers::PrimeFactors;
use arithzeta_algebra::geometry::varieties::grading::Grading;
use arithzeta_algebra::geometry::varieties::singular_locus::SingularLocus;
use arithzeta_base::poly::term::{Term, members};
use arithzeta_base::poly::weights::Weights;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::polynomial::{self, IntegerPolynomial};
use arithzeta_base::zeta::product::ZetaProduct;
use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, UBig};

/// The search for the prime factors of a discriminant may take this long.
const FACTORING_SECONDS: f64 = 2.0;

/// The height of the formal Brauer group of a K3 surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Height {
    /// It is from 1 to 10.
    Finite(usize),
    /// The surface is supersingular.
    Infinite,
}

/// A smooth projective surface, which is a scheme or its minimal resolution.
pub(crate) struct Surface<'a> {
    scheme: &'a Scheme,
    /// Whether the scheme has singular points.
    pub(crate) is_resolved: bool,
    /// The bound on the geometric Picard number.
    pub(crate) rank: usize,
    /// The factor of H² without the roots that are q times a root of unity, if the surface has no odd cohomology.
    transcendental: Option<IntegerPolynomial>,
}

impl Scheme {
    /// The dimension that it has if it is a complete intersection in a projective space of some kind.
    pub(crate) fn expected_projective_dimension(&self) -> Option<usize> {
        let dimension = self.grading.dimension(self.variety.space).checked_sub(self.variety.equations.len());
        if self.variety.space.nonzero == 0 && !self.variety.equations.iter().any(Vec::is_empty) {
            dimension
        } else {
            None
        }
    }

    /// For each factor of its ambient space, the degree of the anticanonical class and those of the equations.
    pub(crate) fn degrees(&self) -> Vec<(i64, Vec<i64>)> {
        let all = self.variety.space.all();
        let weights = if let Grading::Weighted(weights) = self.grading { weights } else { Weights::ONES };
        let factors = if let Grading::Product(factors) = &self.grading { factors.clone() } else { vec![all] };
        let of_factor = |factor: u16| {
            let degree =
                |term: &Term| members(factor).map(|i| i64::from(term.exponents[i]) * i64::from(weights.0[i])).sum();
            let degrees = self.variety.equations.iter().map(|terms| terms.first().map_or(0, degree));
            (weights.sum(factor) as i64, degrees.collect())
        };
        factors.into_iter().map(of_factor).collect()
    }
}

impl<'a> Surface<'a> {
    /// There is none unless the scheme is a complete intersection whose singular points are all rational double points.
    pub(crate) fn of(scheme: &'a Scheme, zeta: &ZetaFunction, locus: &SingularLocus) -> Option<Self> {
        let (SingularLocus::Finite(points), Some(2)) = (locus, scheme.expected_projective_dimension()) else {
            return None;
        };
        let picard = zeta.picard.as_ref()?;
        let curves: Option<usize> = points.iter().map(|(degree, point)| Some(degree * point.diagram?.rank)).sum();
        let q = &scheme.field.order().0;
        let algebraic = picard.cyclotomic.iter().flat_map(|&(k, times)| core::iter::repeat_n(k, times));
        let known = algebraic.map(|k| polynomial::stretch(&polynomial::cyclotomic(k), q));
        let mut known = known.chain([vec![IBig::ONE, IBig::NEG_ONE], vec![IBig::ONE, -q.pow(2)]]);
        let transcendental = known.try_fold(private(&zeta.denominator), |rest, f| polynomial::quotient(&rest, &f));
        Some(Self {
            scheme,
            is_resolved: !points.is_empty(),
            rank: picard.over_closure + curves?,
            transcendental: if zeta.numerator.len() == 1 { transcendental } else { None },
        })
    }

    /// Its height, if it is a K3 surface. By adjunction and Lefschetz's theorem it is one if its equations are ample, and their
    /// degrees add up to the anticanonical class. The least slope of H² is 1 − 1/h.
    pub(super) fn height(&self) -> Option<Height> {
        let is_trivial = |(anticanonical, degrees): &(i64, Vec<i64>)| {
            degrees.iter().sum::<i64>() == *anticanonical && !degrees.contains(&0)
        };
        if !self.scheme.degrees().iter().all(is_trivial) {
            return None;
        }
        let least = slopes::of(self.transcendental.as_ref()?, &self.scheme.field).into_iter().next();
        Some(
            least
                .filter(|slope| slope.numerator < slope.denominator)
                .map_or(Height::Infinite, |slope| Height::Finite(slope.denominator as usize)),
        )
    }

    /// The square class of (−1)^(ρ−1)·R(1/q)·R(−1/q), for the transcendental factor R, unless its primes cannot be found.
    pub(crate) fn discriminant(&self, patience: &Patience<'_>) -> Result<Option<IBig>> {
        let Some(factor) = &self.transcendental else { return Ok(None) };
        let q = &self.scheme.field.order().0;
        let at = |x: IBig| factor.iter().fold(IBig::ZERO, |high, c| high * &x + c);
        let p = UBig::from(self.scheme.field.p().get());
        let mut values = [at(q.clone()), at(-q)].map(UnsignedAbs::unsigned_abs);
        let exponent: usize = values.iter_mut().filter_map(|value| value.remove(&p)).sum();
        let product = &values[0] * &values[1];
        patience.exactly(|field| {
            let PrimeFactors { primes, large, unsplit } =
                PrimeFactors::of(&field.meter, &values.map(IBig::from), FACTORING_SECONDS)?;
            let is_odd =
                |prime: &IBig| product.clone().remove(&prime.unsigned_abs()).is_some_and(|times| times % 2 == 1);
            let squarefree: IBig = primes.into_iter().map(IBig::from).chain(large).filter(is_odd).product();
            let sign = if self.rank % 2 == 1 { 1 } else { -1 };
            Ok(unsplit.is_empty().then(|| squarefree * IBig::from(p.pow(exponent % 2)) * sign))
        })
    }
}

/// For a smooth complete intersection of dimension 2m ≥ 4 in a projective space, the inverse roots of H^(2m) that are q^m,
/// and those that are q^m times a root of unity.
pub(super) fn algebraic_classes(scheme: &Scheme, lpoly: &[IBig], is_smooth: Option<bool>) -> Option<[usize; 2]> {
    let dimension = scheme.expected_projective_dimension().filter(|&dimension| dimension >= 4 && dimension % 2 == 0)?;
    if is_smooth != Some(true) || scheme.grading != Grading::Standard {
        return None;
    }
    let mut middle = ZetaProduct::default();
    middle.push(lpoly.to_vec(), -1, Some(dimension));
    middle.extract_cyclotomic(&scheme.field.order().0, 0);
    // A cell over the field of degree m has one root q^(dimension/2), among m. The power of the hyperplane class is one more.
    let cells = middle.cells.0.iter();
    let [over_field, over_closure] =
        cells.fold([1, 1], |[rational, all], &((_, m), count)| [rational + count, all + m as i64 * count]);
    Some([over_field as usize, over_closure as usize])
}
