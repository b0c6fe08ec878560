//! Smooth plane quartics over the integers.

use super::{IntegerCurve, Model, models::top_form};
use crate::global::plane_curve::MOST_BITS;
use crate::shape::shortcut::Relation;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::identities::determinant;
use arithzeta_algebra::algebra::over_integers::Integers;
use arithzeta_algebra::geometry::curves::plane_polynomial::PlanePolynomial;
use arithzeta_base::arith::bareiss;
use arithzeta_base::runtime::repertoire::Method;
use dashu_int::IBig;

pub(super) const DEGREE: usize = 4;

/// The exponents of x and y in the monomials of some degree in x, y and z.
fn monomials(degree: usize) -> impl Iterator<Item = [usize; 2]> + Clone {
    (0..=degree).flat_map(move |i| (0..=degree - i).map(move |j| [i, j]))
}

/// Sylvester's determinant for the resultant of the three derivatives. Its rows are 15 quartics that vanish at any common
/// zero of those, so the curve is smooth modulo each prime that does not divide it.
///
/// Nine are the derivatives times a coordinate. For the others, each derivative is written as P·x^(a+1) + Q·y^(b+1) +
/// R·z^(c+1), where a + b + c = 2, and the determinant of the P, Q and R is taken.
fn discriminant_multiple(chart: &PlanePolynomial) -> Option<IBig> {
    let terms = || chart.0.iter().map(|(&[i, j], c)| (i, j, c));
    let derivatives = [
        PlanePolynomial::new(terms().filter_map(|(i, j, c)| Some(([i.checked_sub(1)?, j], c * i)))),
        PlanePolynomial::new(terms().filter_map(|(i, j, c)| Some(([i, j.checked_sub(1)?], c * j)))),
        PlanePolynomial::new(terms().map(|(i, j, c)| ([i, j], c * (DEGREE - i - j)))),
    ];
    let mut rows = Vec::new();
    for [a, b] in monomials(1) {
        rows.extend(derivatives.iter().map(|own| own.map(|[i, j]| Some([i + a, j + b]))));
    }
    for [a, b] in monomials(2) {
        let split = |[i, j]: [usize; 2]| match (i > a, j > b) {
            (true, _) => (0, [i - a - 1, j]),
            (_, true) => (1, [i, j - b - 1]),
            _ => (2, [i, j]),
        };
        let entry = |row: usize, column| derivatives[row].map(|u| (split(u).0 == column).then(|| split(u).1));
        rows.push(determinant(&Integers::default(), derivatives.len(), &entry).ok()?);
    }
    let mut entries: Vec<_> = rows.iter().flat_map(|row| monomials(DEGREE).map(|u| row.coefficient(u))).collect();
    Some(bareiss::eliminate(rows.len(), &mut entries)?.determinant)
}

impl IntegerCurve {
    /// For a quartic with this chart, if it is smooth.
    pub(super) fn of_quartic(chart: &PlanePolynomial) -> Option<Self> {
        if chart.degree() != DEGREE || chart.bits() > MOST_BITS {
            return None;
        }
        let exceptions = discriminant_multiple(chart).filter(|multiple| !multiple.is_zero())?;
        Some(Self::new(
            Model::Quartic(chart.clone()),
            3,
            exceptions,
            Relation::SameJacobian,
            Method::FirstRowsOfAllKinds,
        ))
    }

    /// For that chart by itself.
    pub(super) fn of_affine_quartic(chart: &PlanePolynomial) -> Option<Self> {
        let mut curve = Self::of_quartic(chart)?;
        curve.further_points.push((-1, top_form(chart)));
        Some(curve)
    }
}
