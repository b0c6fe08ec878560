//! Elliptic curves over F_q(t): their minimal equations, their bad places and their fibres. docs/l-series.md has the proofs.

mod fibre_sums;
mod fibre_trace;
mod rational_functions;
mod recognition;

use super::reduction::fibre::Stratum;
use super::reduction::kodaira::Kodaira;
use super::reduction::tate::{EllipticCurve, Reduction, WEIGHTS, sum_of_products};
use crate::algebra::coefficients::MeteredField;
use crate::algebra::multivariate::Polynomial;
use crate::algebra::tower::FieldTower;
use crate::algebra::univariate::Univariate;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::poly::term::Term;
use arithzeta_base::runtime::error::{Result, past_limit};
use arithzeta_base::runtime::sorting;
pub use fibre_sums::FibreSums;
use rational_functions::{FinitePlace, Fraction, RationalFunctions};

/// The highest degree of an equation in t.
const MAX_DEGREE: i16 = 1000;
/// A minimal equation whose degree is above this is not given as a surface.
const MOST_SURFACE_DEGREE: usize = 10_000;
/// The polynomials in Tate's algorithm have, in all, at most this many times as many coefficients as the discriminant may have.
const COPIES_OF_DISCRIMINANT: usize = 64;

/// A place of bad reduction.
pub struct BadFibre {
    /// Its monic irreducible polynomial. The place at infinity has none.
    pub prime: Option<Univariate>,
    pub symbol: Kodaira,
    /// That of the conductor.
    pub exponent: usize,
}

impl BadFibre {
    pub fn degree(&self) -> usize {
        self.prime.as_ref().map_or(1, |prime| prime.len() - 1)
    }
}

/// An elliptic curve over F_q(t).
pub struct EllipticSurface {
    /// The a_1, a_2, a_3, a_4 and a_6 of an equation that is minimal at every finite place.
    coefficients: [Univariate; 5],
    /// By degree, and that at infinity last.
    pub bad_fibres: Vec<BadFibre>,
    /// The affine part of the minimal equation's fibre at infinity.
    pub at_infinity: Stratum,
}

/// The least k for which every a_i has degree at most ik.
fn height(curve: &EllipticCurve<Fraction>) -> usize {
    curve
        .0
        .iter()
        .zip(WEIGHTS)
        .map(|((a, _), weight)| a.len().saturating_sub(1).div_ceil(weight as usize))
        .max()
        .unwrap_or(0)
}

/// An equation with fewer terms, and the same discriminant up to a unit. That undoes the translations of Tate's algorithm.
fn shortened(field: RationalFunctions<'_, '_>, curve: EllipticCurve<Fraction>) -> EllipticCurve<Fraction> {
    let [b2, b4, b6, _] = &curve.b_invariants(&field);
    let sum = |terms: &[(i64, &[&Fraction])]| sum_of_products(&field, terms);
    let [a2, a4, a6] = match field.p() {
        2 => return curve,
        3 => [b2.clone(), sum(&[(8, &[b4])]), sum(&[(16, &[b6])])],
        _ => [
            field.zero(),
            sum(&[(-27, &[b2, b2]), (648, &[b4])]),
            sum(&[(54, &[b2, b2, b2]), (-1944, &[b2, b4]), (11664, &[b6])]),
        ],
    };
    EllipticCurve([field.zero(), a2, field.zero(), a4, a6])
}

/// The same curve in the variable 1/t.
fn reversed(field: RationalFunctions<'_, '_>, curve: &EllipticCurve<Fraction>) -> EllipticCurve<Fraction> {
    let height = height(curve);
    EllipticCurve(core::array::from_fn(|i| {
        let mut a = curve.0[i].0.clone();
        a.resize(height * WEIGHTS[i] as usize + 1, field.0.zero());
        a.reverse();
        field.polynomial(a)
    }))
}

impl EllipticSurface {
    /// The Jacobian of the curve that an equation in t and some other variables defines.
    pub fn of(constants: &FieldTower<'_>, f: &Polynomial, others: &[usize], t: usize) -> Result<Self> {
        if f.degree_in(t) > MAX_DEGREE {
            return Err(past_limit("the degree of an equation over F_q(t) in t", MAX_DEGREE as u64));
        }
        let field = RationalFunctions(constants);
        let hold = |height: usize| constants.meter.hold(constants.bytes(COPIES_OF_DISCRIMINANT * (12 * height + 1)));
        hold(f.degree_in(t) as usize / 6)?;
        let mut curve = recognition::weierstrass_equation(field, f, others, t)?;
        let mut bad_fibres = Vec::new();
        let mut note = |prime: Option<Univariate>, Reduction { symbol, exponent, minimal }| {
            bad_fibres.extend((symbol != Kodaira::Good).then_some(BadFibre { prime, symbol, exponent }));
            minimal
        };
        hold(height(&curve))?;
        let mut primes = constants.factor(&constants.monic(curve.discriminant(&field).0))?;
        sorting::sort_by(&mut primes, |(f, _), (g, _)| {
            f.len().cmp(&g.len()).then_with(|| f.iter().rev().cmp(g.iter().rev()))
        });
        for (prime, _) in primes {
            hold(height(&curve))?;
            let reduction = curve.reduction(&FinitePlace::new(constants, &prime))?;
            if let Some(minimal) = note(Some(prime), reduction) {
                curve = shortened(field, minimal);
            }
        }
        hold(height(&curve))?;
        let variable = vec![constants.zero(), constants.one()];
        let infinity = &FinitePlace::new(constants, &variable);
        let other = reversed(field, &curve);
        let at_infinity = note(None, other.reduction(infinity)?).unwrap_or(other).affine_fibre(infinity)?;
        Ok(Self { coefficients: curve.0.map(|(a, _)| a), bad_fibres, at_infinity })
    }

    /// The bytes that it holds.
    pub fn bytes(&self, constants: &FieldTower<'_>) -> f64 {
        let places: usize = self.bad_fibres.iter().map(|fibre| fibre.degree() + 4).sum();
        constants.bytes(self.coefficients.iter().map(Vec::len).sum::<usize>() + places)
    }

    /// Its minimal equation in x, y and t, unless that has too high a degree.
    pub fn affine_equation(&self, constants: &FieldTower<'_>) -> Option<Vec<Term>> {
        if self.coefficients.iter().any(|a| a.len() > MOST_SURFACE_DEGREE) {
            return None;
        }
        let one = &vec![constants.one()];
        let [a1, a2, a3, a4, a6] = &self.coefficients;
        let left = [([0, 2], one), ([1, 1], a1), ([0, 1], a3)].map(|(u, a)| (u, a.clone()));
        let right = [([3, 0], one), ([2, 0], a2), ([1, 0], a4), ([0, 0], a6)];
        let parts = left.into_iter().chain(right.map(|(u, a)| (u, constants.difference(&[], a))));
        let terms = parts.flat_map(|([i, j], a)| {
            (0..).zip(a).map(move |(k, c)| (core::array::from_fn(|n| [i, j, k, 0][n.min(3)]), c))
        });
        Some(Polynomial::new(constants, terms).to_terms(constants))
    }
}
