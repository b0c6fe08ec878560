//! Looks for a rational point of a projective curve, or of a small scheme.

use crate::algebra::groebner::Basis;
use crate::algebra::linear::first_relation;
use crate::algebra::multivariate::{Polynomial, unit};
use crate::algebra::tower::{Element, FieldTower};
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
        point[one] = Some(field.one());
        point[(one + variables - 1) % variables] = Some(field.random());
        if let Some(point) = complete(field, forms, point, degree)? {
            return Ok(Some(point));
        }
    }
    Ok(None)
}

/// The same for the zeros of any forms. If they are finitely many, a rational one is surely found.
pub(crate) fn point_of_scheme(
    field: &FieldTower,
    forms: &[Polynomial],
    variables: usize,
) -> Result<Option<Vec<Element>>> {
    let basis = Basis::new(field, forms)?;
    let hilbert = basis.hilbert(field, variables)?;
    let Some(dimension) = hilbert.dimension else { return Ok(None) };
    for attempt in 0..variables * if dimension == 0 { 1 } else { SECTIONS } {
        // The last coordinate that is not zero is 1.
        let one = variables - 1 - attempt % variables;
        let point = (0..variables).map(|i| (i >= one).then(|| field.integer((i == one).into()))).collect();
        if let Some(point) = complete(field, &basis.0, point, hilbert.degree)? {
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
    let roots =
        match first_relation(field, &basis.powers(field, &Polynomial::monomial(field, unit(next)), 2 * degree + 2)?)? {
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
