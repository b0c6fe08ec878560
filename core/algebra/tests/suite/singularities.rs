//! Resolution by blowing up, against singular points that are known.

use crate::algebra::{exponents, over};
use arithzeta_algebra::algebra::multivariate::Polynomial;
use arithzeta_algebra::algebra::tower::FieldTower;
use arithzeta_algebra::geometry::curves::singularities::Singularities;
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::natural::gcd;

/// The singular points of the projective closure of a sum of terms c·x^i·y^j.
fn of_curve(field: &FieldTower<'_>, terms: &[(i64, usize, usize)]) -> Singularities {
    let degree = terms.iter().map(|(_, i, j)| i + j).max().unwrap();
    let form = terms.iter().map(|&(c, i, j)| (exponents(&[i, j, degree - i - j]), field.integer(c)));
    Singularities::of(field, &Polynomial::new(field, form)).unwrap()
}

#[test]
fn a_monomial_curve_has_the_deltas_and_the_branches_of_its_newton_polygons() {
    // y^m = x^n has gcd(m, n) rational components. They meet at the origin and at one point at infinity, where the
    // equations are of types (m, n) and (n − m, n). Type (a, b) has δ = ((a − 1)(b − 1) + gcd(a, b) − 1)/2.
    let delta = |a: usize, b: usize| ((a - 1) * (b - 1) + gcd(a as u64, b as u64) as usize - 1) / 2;
    for (p, n, m) in [2, 3, 61].into_iter().flat_map(|p| (4..11).flat_map(move |n| (2..n - 1).map(move |m| (p, n, m))))
    {
        let branches = gcd(m as u64, n as u64);
        if !branches.is_multiple_of(p) {
            over(p, &[0], |field| {
                let found = of_curve(field, &[(1, 0, m), (-1, n, 0)]);
                assert_eq!(found.delta, delta(m, n) + delta(n - m, n), "y^{m} = x^{n} at p = {p}");
                let geometric = found.excess.count(arithzeta_base::arith::int::Int::ONE, 0).to_i64();
                assert_eq!(geometric, Some(2 - 2 * branches as i64), "y^{m} = x^{n} at p = {p}");
            });
        }
    }
}

#[test]
fn the_branches_of_a_node_are_rational_when_its_tangents_are() {
    // y² = x³ + c·x² modulo 7, where 2 is a square and 3 is not.
    over(7, &[0], |field| {
        let [split, inert] = [2, 3].map(|c| of_curve(field, &[(1, 0, 2), (-1, 3, 0), (-c, 2, 0)]));
        let count =
            |found: &Singularities, r| found.excess.count(arithzeta_base::arith::int::Int::ONE, r).to_i64().unwrap();
        assert_eq!([split.delta, inert.delta], [1, 1]);
        assert_eq!([count(&split, 1), count(&inert, 1), count(&inert, 2)], [-1, 1, -1]);
    });
}
