//! Rational points of high multiplicity on a hypersurface.

use crate::algebra::multivariate::{Polynomial, combine, divides};
use crate::algebra::tower::FieldTower;
use crate::geometry::curves::rational_point::point_of_scheme;
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::poly::monomial::{self, Monomials};
use arithzeta_base::poly::term::Exponents;
use arithzeta_base::runtime::error::Result;

/// No point is looked for if it must be a zero of more derivatives than this.
const MOST_DERIVATIVES: f64 = 2000.0;

/// The coefficient of t^order in f(x + t), which takes the place of a derivative in any characteristic.
fn hasse_derivative(field: &FieldTower, f: &Polynomial, order: &Exponents) -> Polynomial {
    let binomial = |n: i16, k: i16| (0..i64::from(k)).fold(1, |value, i| value * (i64::from(n) - i) / (i + 1));
    field.meter.count_products(f.0.len() * order.len());
    let terms = f.0.iter().filter(|(u, _)| divides(order, u)).map(|(u, c)| {
        let factor: i64 = u.iter().zip(order).map(|(&n, &k)| binomial(n, k)).product();
        (combine(u, order, |n, k| n - k), field.mul(c, &field.integer(factor)))
    });
    Polynomial::new(field, terms)
}

/// A form in coordinates in which some rational point of at least this multiplicity is a vertex, if one is found. Its degree
/// in the coordinate of that vertex is then less than its own by the multiplicity.
pub fn with_point_at_vertex(
    field: &FieldTower,
    f: &Polynomial,
    variables: usize,
    multiplicity: usize,
) -> Result<Option<Polynomial>> {
    if (0..variables).any(|i| f.degree_in(i) as usize + multiplicity <= f.degree()) {
        return Ok(Some(f.clone()));
    } else if monomial::count(variables + 1, multiplicity as i64 - 1) > MOST_DERIVATIVES {
        return Ok(None);
    }
    // By Euler's identity the highest order implies the others, unless p divides a degree on the way.
    let least_order = if field.p() > f.degree() as u64 { multiplicity - 1 } else { 0 };
    let mut derivatives = Vec::new();
    let mut terms = 0;
    for order in (least_order..multiplicity).flat_map(|degree| Monomials::all(variables, degree)) {
        let derivative = hasse_derivative(field, f, &order);
        terms += derivative.0.len() + 1;
        field.meter.hold(Polynomial::bytes(field, terms + 2 * f.0.len()))?;
        field.meter.check()?;
        derivatives.extend((!derivative.0.is_empty()).then_some(derivative));
    }
    let point =
        field.meter.keeping(Polynomial::bytes(field, terms), || point_of_scheme(field, &derivatives, variables))?;
    let Some(point) = point else { return Ok(None) };
    let Some(vertex) = point.iter().rposition(|x| !field.is_zero(x)) else { return Ok(None) };
    (0..vertex).try_fold(f.clone(), |moved, i| moved.sheared(field, i, vertex, &point[i])).map(Some)
}
