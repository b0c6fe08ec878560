//! Finds a Weierstrass equation over F_q[t] for the Jacobian of a curve of genus 1.

use super::rational_functions::{Fraction, RationalFunctions};
use crate::algebra::multivariate::Polynomial;
use crate::arithmetic::fields::polynomials::{product, sum, trim};
use crate::arithmetic::reduction::tate::{EllipticCurve, sum_of_products};
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::runtime::error::{Error, Result};

/// The highest degree in x that the coefficients of a quadratic in y may have.
const MOST_DEGREE_IN_X: i16 = 8;

const NO_MODEL: Error = Error::Unsupported(
    "over F_q(t) the curve must have a Weierstrass equation, or for odd p be quadratic in one variable with a cubic or quartic discriminant",
);
const SINGULAR: Error = Error::Input("this curve over F_q(t) is not elliptic: its discriminant is zero");

/// For an equation in two variables over F_q[t]. Any other variable is 1.
fn in_plane(
    field: RationalFunctions<'_, '_>,
    f: &Polynomial,
    [x, y, t]: [usize; 3],
) -> Option<EllipticCurve<Fraction>> {
    if f.degree_in(y) != 2 || f.degree_in(x) > MOST_DEGREE_IN_X {
        return None;
    }
    // The coefficients of 1, y and y², as polynomials in x.
    let [c, b, a] = [0, 1, 2].map(|j| {
        let coefficient = |i: i16| {
            let mut list = vec![field.0.zero(); f.degree_in(t) as usize + 1];
            f.0.iter().filter(|(u, _)| [u[x], u[y]] == [i, j]).for_each(|(u, c)| list[u[t] as usize] = c.clone());
            field.polynomial(list)
        };
        trim(&field, (0..=f.degree_in(x)).map(coefficient).collect())
    });
    let at = |f: &[Fraction], i: usize| f.get(i).cloned().unwrap_or_else(|| field.zero());
    let term = |times: i64, factors: &[&Fraction]| sum_of_products(&field, &[(times, factors)]);
    if let ([a], [c0, c1, c2, c3], ..=2) = (&a[..], &c[..], b.len()) {
        // In the coordinates −a·c_3·x and −a²·c_3·y, both leading coefficients are 1.
        return Some(EllipticCurve([
            at(&b, 1),
            term(-1, &[a, c2]),
            term(-1, &[a, c3, &at(&b, 0)]),
            term(1, &[a, a, c3, c1]),
            term(-1, &[a, a, a, c3, c3, c0]),
        ]));
    }
    let quartic = sum(&field, &product(&field, &b, &b), -4, &product(&field, &a, &c));
    if field.p() == 2 || !(4..=5).contains(&quartic.len()) {
        return None;
    }
    // The Jacobian of y² = F(x) is given by the resolvent cubic of F.
    let [e, d, c, b, a] = &[0, 1, 2, 3, 4].map(|i| at(&quartic, i));
    Some(EllipticCurve([
        field.zero(),
        c.clone(),
        field.zero(),
        sum_of_products(&field, &[(1, &[b, d]), (-4, &[a, e])]),
        sum_of_products(&field, &[(1, &[b, b, e]), (1, &[a, d, d]), (-4, &[a, c, e])]),
    ]))
}

/// For an equation in t and two other variables, or one that is homogeneous in three others.
pub(super) fn weierstrass_equation(
    field: RationalFunctions<'_, '_>,
    f: &Polynomial,
    others: &[usize],
    t: usize,
) -> Result<EllipticCurve<Fraction>> {
    let mut degrees: Vec<i32> = f.0.iter().map(|(u, _)| others.iter().map(|&i| i32::from(u[i])).sum()).collect();
    degrees.dedup();
    let is_a_factor = |&i: &usize| f.0.iter().all(|(u, _)| u[i] > 0);
    if !(others.len() == 2 || others.len() == 3 && degrees.len() == 1) || others.iter().any(is_a_factor) {
        return Err(NO_MODEL);
    }
    let planes = others.iter().flat_map(|&x| others.iter().filter(move |&&y| y != x).map(move |&y| [x, y, t]));
    let mut refusal = NO_MODEL;
    for curve in planes.filter_map(|plane| in_plane(field, f, plane)) {
        if !field.is_zero(&curve.discriminant(&field)) {
            return Ok(curve);
        }
        refusal = SINGULAR;
    }
    Err(refusal)
}
