//! Results that own their numbers.

use crate::cost::Plan;
use crate::error::Error;
use crate::rational::{self, Power, polynomial};
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::str::FromStr;
use dashu_int::IBig;

/// An integer of any size. It displays in decimal, and is read from decimal.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BigInteger(pub(crate) IBig);

impl BigInteger {
    /// The value, if it fits.
    pub fn to_i64(&self) -> Option<i64> {
        i64::try_from(&self.0).ok()
    }

    /// The nearest double.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().value()
    }
}

impl From<i64> for BigInteger {
    fn from(n: i64) -> Self {
        Self(n.into())
    }
}

impl FromStr for BigInteger {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
        let value = digits.bytes().all(|digit| digit.is_ascii_digit()).then(|| text.parse().ok()).flatten();
        value.map(Self).ok_or(Error::Input("an integer is expected"))
    }
}

impl fmt::Display for BigInteger {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

pub(super) fn public(numbers: Vec<IBig>) -> Vec<BigInteger> {
    numbers.into_iter().map(BigInteger).collect()
}

/// Proved point counts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PointCounts {
    /// N_1, N_2, ….
    pub counts: Vec<BigInteger>,
    /// Why they are the only possible ones.
    pub basis: String,
    /// How they were found.
    pub plan: Plan,
}

/// A factor of a zeta function, which need not be irreducible.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ZetaFactor {
    /// Its coefficients.
    pub coefficients: Vec<BigInteger>,
    /// Its power in Z(T): negative in the denominator.
    pub exponent: i64,
}

/// What the roots of unity in H² say about a projective surface.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Picard {
    /// Each k with the multiplicity of the cyclotomic polynomial Φ_k(qT) in the factor of H², hyperplane class included.
    pub cyclotomic: Vec<(usize, usize)>,
    /// An upper bound on the Picard number over F_q. Tate's conjecture makes it an equality for a smooth surface.
    pub over_field: usize,
    /// The same over the algebraic closure.
    pub over_closure: usize,
}

/// A zeta function. Polynomials have their constant term, 1, first.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ZetaFunction {
    /// The numerator of Z(T), for the scheme as given.
    pub numerator: Vec<BigInteger>,
    /// The denominator, which is prime to the numerator.
    pub denominator: Vec<BigInteger>,
    /// Z(T) in factors, by weight.
    pub factors: Vec<ZetaFactor>,
    /// For a curve, the L-polynomial of its smooth model. For a smooth projective hypersurface or complete
    /// intersection, the primitive middle factor.
    pub lpoly: Option<Vec<BigInteger>>,
    /// For a curve, half the degree of `lpoly`.
    pub genus: Option<usize>,
    /// For a surface in projective space.
    pub picard: Option<Picard>,
    /// False if an [`Assumption`](crate::Assumption) was used.
    pub proved: bool,
    /// Why it is the only possible answer, with any assumption spelled out.
    pub basis: String,
    /// How it was found.
    pub plan: Plan,
}

impl ZetaFunction {
    /// Reads everything off the factors. `middle` is the primitive middle factor, if the scheme has one.
    pub(super) fn new(
        powers: Vec<Power>,
        middle: Option<Vec<IBig>>,
        is_projective: bool,
        (proved, basis): (bool, String),
        plan: Plan,
    ) -> Self {
        // The top pole is at q^−dimension, unless a reconstruction left factors whose weight is unknown.
        let weights: Option<Vec<usize>> = powers.iter().map(|power| power.weight).collect();
        let dimension = weights.and_then(|weights| Some(weights.into_iter().max()? / 2));
        let curve = (dimension == Some(1))
            .then(|| rational::expand(&powers, |power| if power.weight == Some(1) { power.exponent } else { 0 }));
        let algebraic = powers.iter().filter(|power| power.weight == Some(2) && power.exponent < 0);
        let cyclotomic: Vec<_> =
            algebraic.filter_map(|power| Some((power.order?, power.exponent.unsigned_abs() as usize))).collect();
        // A curve's L(qT) has weight 3, and a singular surface's H³ has no other weight, so nothing cancels in weight 2.
        let picard = (is_projective && dimension == Some(2) && proved).then(|| Picard {
            over_field: cyclotomic.iter().filter(|(k, _)| *k == 1).map(|(_, times)| times).sum(),
            over_closure: cyclotomic.iter().map(|&(k, times)| polynomial::totient(k) * times).sum(),
            cyclotomic,
        });
        Self {
            numerator: public(rational::expand(&powers, |power| power.exponent)),
            denominator: public(rational::expand(&powers, |power| -power.exponent)),
            genus: curve.as_ref().map(|lpoly| lpoly.len() / 2),
            lpoly: curve.or(middle).map(public),
            factors: powers
                .into_iter()
                .map(|power| ZetaFactor { coefficients: public(power.polynomial), exponent: power.exponent })
                .collect(),
            picard,
            proved,
            basis,
            plan,
        }
    }

    /// The counts N_1..N_count that it encodes.
    pub fn counts(&self, count: usize) -> Vec<BigInteger> {
        let side = |coefficients: &[BigInteger]| coefficients.iter().map(|c| c.0.clone()).collect::<Vec<_>>();
        let (above, below) = (side(&self.numerator), side(&self.denominator));
        polynomial::power_sums(&below)
            .zip(polynomial::power_sums(&above))
            .take(count)
            .map(|(pole, zero)| BigInteger(pole - zero))
            .collect()
    }
}
