//! Looks for a rational point of a projective curve.

use crate::algebra::groebner::Basis;
use crate::algebra::linear::LinearSpan;
use crate::algebra::multivariate::{Polynomial, unit};
use crate::algebra::tower::{Element, FieldTower};
use crate::algebra::univariate::Univariate;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::poly::term::{Exponents, SLOTS};
use arithzeta_base::runtime::error::Result;

/// The hyperplane sections that are searched. In a large field each has a rational point more often than not.
const SECTIONS: usize = 8;

/// The coordinates of a point, one of which is 1. `degree` is that of the curve.
pub fn rational_point(
    field: &FieldTower,
    forms: &[Polynomial],
    variables: usize,
    degree: usize,
) -> Result<Option<Vec<Element>>> {
    for attempt in 0..SECTIONS {
        let mut point = vec![None; variables];
        let one = variables - 1 - attempt / 2 % variables;
        (point[one], point[(one + variables - 1) % variables]) = (Some(field.one()), Some(field.random()));
        if let Some(point) = complete(field, forms, point, degree)? {
            return Ok(Some(point));
        }
    }
    Ok(None)
}

/// A zero of some polynomials with the coordinates that are given.
fn complete(
    field: &FieldTower,
    equations: &[Polynomial],
    point: Vec<Option<Element>>,
    degree: usize,
) -> Result<Option<Vec<Element>>> {
    let value = |(mut u, c): (Exponents, Element)| {
        let known = point
            .iter()
            .enumerate()
            .filter_map(|(i, x)| Some(field.pow(x.as_ref()?, core::mem::take(&mut u[i]) as u64)));
        let c = known.fold(c, |c, power| field.mul(&c, &power));
        (u, c)
    };
    let basis = Basis::new(
        field,
        &equations.iter().map(|f| Polynomial::new(field, f.0.iter().cloned().map(value))).collect::<Vec<_>>(),
    )?;
    if !basis.is_standard(&[0; SLOTS]) {
        return Ok(None);
    }
    let Some(next) = point.iter().rposition(Option::is_none) else { return Ok(point.into_iter().collect()) };
    // Few isolated points are expected. A coordinate with no minimal polynomial of about that degree is taken to be free.
    let roots = match minimal_polynomial(field, &basis, next, 2 * degree + 2)? {
        Some(f) => field
            .factor(&f)?
            .iter()
            .filter(|(factor, _)| factor.len() == 2)
            .map(|(factor, _)| field.neg(&factor[0]))
            .collect(),
        None => vec![field.random()],
    };
    for root in roots {
        let mut point = point.clone();
        point[next] = Some(root);
        if let Some(point) = complete(field, &basis.0, point, degree)? {
            return Ok(Some(point));
        }
    }
    Ok(None)
}

/// The minimal polynomial of a variable modulo an ideal, if it has at most some degree.
fn minimal_polynomial(field: &FieldTower, basis: &Basis, variable: usize, most: usize) -> Result<Option<Univariate>> {
    let mut powers = vec![Polynomial::monomial(field, [0; SLOTS])];
    for k in 0..most {
        powers.push(basis.reduce(field, powers[k].product(field, &Polynomial::monomial(field, unit(variable)))?)?);
    }
    let mut places: Vec<Exponents> = powers.iter().flat_map(|power| power.0.iter().map(|(u, _)| *u)).collect();
    field.meter.hold(Polynomial::bytes(field, 3 * places.len()))?;
    places.sort_unstable();
    places.dedup();
    let mut span = LinearSpan::new(field);
    let offer = |power: Polynomial| {
        let mut vector = vec![field.zero(); places.len()];
        power.0.into_iter().for_each(|(u, c)| vector[places.partition_point(|other| *other < u)] = c);
        span.offer(vector).transpose()
    };
    powers.into_iter().find_map(offer).transpose()
}
