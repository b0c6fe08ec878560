//! The closed points of a finite affine scheme, with their coordinates.

use crate::algebra::groebner::Basis;
use crate::algebra::linear::first_relation;
use crate::algebra::multivariate::{Polynomial, unit};
use crate::algebra::tower::{Element, FieldTower};
use crate::algebra::univariate::Univariate;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::poly::term::SLOTS;
use arithzeta_base::runtime::error::Result;

#[derive(Clone)]
pub(super) struct ClosedPoint<'a> {
    pub(super) field: FieldTower<'a>,
    pub(super) coordinates: Vec<Element>,
    /// The minimal polynomial of each coordinate over the field of those before it.
    pub(super) minimal: Vec<Univariate>,
}

pub(super) fn embedded(field: &FieldTower<'_>, f: &Polynomial) -> Polynomial {
    Polynomial(f.0.iter().map(|(u, c)| (*u, field.embed(c))).collect())
}

impl ClosedPoint<'_> {
    /// The first three coefficients of f(P + t·direction), for a polynomial over any field of its tower.
    pub(super) fn along(&self, f: &Polynomial, direction: &[Element]) -> [Element; 3] {
        let field = &self.field;
        let mut sum = [(); 3].map(|()| field.zero());
        for (u, c) in &f.0 {
            let mut term = [field.embed(c), field.zero(), field.zero()];
            for ((x, dx), &exponent) in self.coordinates.iter().zip(direction).zip(u) {
                for _ in 0..exponent {
                    let mut next = term.each_ref().map(|c| field.mul(c, x));
                    next[1..].iter_mut().zip(&term).for_each(|(c, lower)| field.mul_add(c, lower, dx));
                    term = next;
                }
            }
            sum.iter_mut().zip(&term).for_each(|(total, c)| *total = field.add(total, c));
        }
        sum
    }

    pub(super) fn value(&self, f: &Polynomial) -> Element {
        let [value, ..] = self.along(f, &vec![self.field.zero(); self.coordinates.len()]);
        value
    }
}

/// Whether the zeros of a basis, in the variables of a range, are finite in number.
pub(super) fn is_finite(basis: &Basis, variables: core::ops::Range<usize>) -> bool {
    variables.into_iter().all(|i| basis.0.iter().any(|f| f.lead()[i] as usize == f.degree()))
}

/// The zeros of a basis that has finitely many. Each coordinate in turn is a root of its minimal polynomial.
pub(super) fn closed_points<'a>(
    field: &FieldTower<'a>,
    basis: Basis,
    variables: usize,
) -> Result<Vec<ClosedPoint<'a>>> {
    let mut points = Vec::new();
    let mut pending = vec![(ClosedPoint { field: field.clone(), coordinates: Vec::new(), minimal: Vec::new() }, basis)];
    while let Some((point, basis)) = pending.pop() {
        let i = point.coordinates.len();
        let field = &point.field;
        if basis.0.iter().any(|f| f.degree() == 0) {
            continue;
        } else if i == variables {
            points.push(point);
            continue;
        }
        let x = Polynomial::monomial(field, unit(i));
        let mut last = 2;
        let relation = loop {
            match first_relation(field, &basis.powers(field, &x, last)?)? {
                Some(relation) => break relation,
                None => last *= 2,
            }
        };
        for (factor, _) in field.factor(&relation)? {
            let (above, root) = field.adjoin(&factor);
            let value = Polynomial::new(&above, [([0; SLOTS], root.clone())]);
            let section = basis.0.iter().map(|f| embedded(&above, f).substitute(&above, i, &value));
            let section = Basis::new(&above, &section.collect::<Result<Vec<_>>>()?)?;
            let coordinates = [above.embed_all(&point.coordinates), vec![root]].concat();
            let minimal = [&point.minimal[..], &[factor]].concat();
            pending.push((ClosedPoint { field: above, coordinates, minimal }, section));
        }
    }
    Ok(points)
}
