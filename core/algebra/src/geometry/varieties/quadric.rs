//! The rank and the kind of a quadratic form, in every characteristic.

use crate::algebra::multivariate::Polynomial;
use crate::algebra::tower::{Element, FieldTower};
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::runtime::error::Result;

/// A quadratic form, up to what its zeros depend on.
pub struct QuadricKind {
    /// The fewest variables that it can be written in.
    pub rank: usize,
    /// For an even rank, whether it is a sum of products of pairs of coordinates.
    pub is_split: bool,
}

impl QuadricKind {
    /// Takes nondegenerate planes off the form one at a time, each with its orthogonal complement.
    pub fn of(field: &FieldTower, form: &Polynomial, variables: usize) -> Result<Self> {
        let mut form = form.clone();
        let mut live = (0..variables).collect::<Vec<_>>();
        let mut kind = Self { rank: 0, is_split: true };
        while let Some((i, j)) = plane(field, &mut form, &live)? {
            let [a, b, c] = [(i, i), (i, j), (j, j)].map(|(i, j)| entry(field, &form, i, j));
            let scale = field.invert(&discriminant(field, &form, i, j));
            let twice = |x: &Element| field.add(x, x);
            live.retain(|&k| k != i && k != j);
            for &k in &live {
                let u = entry(field, &form, i, k);
                let v = entry(field, &form, j, k);
                let step = |square: &Element, own: &Element, other: &Element| {
                    field.mul(&scale, &field.sub(&field.mul(&twice(square), own), &field.mul(&b, other)))
                };
                form = form.sheared(field, i, k, &step(&c, &u, &v))?.sheared(field, j, k, &step(&a, &v, &u))?;
            }
            let has_zeros = field.is_zero(&a) || field.factor_degrees(&[c, b, a])? != [2];
            kind = Self { rank: kind.rank + 2, is_split: kind.is_split == has_zeros };
        }
        // What is left is a multiple of a square.
        kind.rank += usize::from(live.iter().any(|&i| !field.is_zero(&entry(field, &form, i, i))));
        Ok(kind)
    }
}

/// The coefficient of x_i·x_j.
fn entry(field: &FieldTower, form: &Polynomial, i: usize, j: usize) -> Element {
    let exponent = if i == j { 2 } else { 1 };
    form.0.iter().find(|(u, _)| [u[i], u[j]] == [exponent; 2]).map_or(field.zero(), |(_, c)| c.clone())
}

/// The discriminant of the form on the plane of two coordinates.
fn discriminant(field: &FieldTower, form: &Polynomial, i: usize, j: usize) -> Element {
    let [a, b, c] = [(i, i), (i, j), (j, j)].map(|(i, j)| entry(field, form, i, j));
    field.sub(&field.mul(&b, &b), &field.mul(&field.integer(4), &field.mul(&a, &c)))
}

/// Two of the live coordinates on whose plane the form is nondegenerate, after a change of coordinates if that is needed.
fn plane(field: &FieldTower, form: &mut Polynomial, live: &[usize]) -> Result<Option<(usize, usize)>> {
    let find = |form: &Polynomial| {
        let mut pairs = live.iter().flat_map(|&i| live.iter().map(move |&j| (i, j)));
        pairs.find(|&(i, j)| i < j && !field.is_zero(&discriminant(field, form, i, j)))
    };
    // In odd characteristic, a square is completed first. Any entry that is then left elsewhere makes a plane nondegenerate.
    if let Some(&i) = live.iter().find(|&&i| field.p() > 2 && !field.is_zero(&entry(field, form, i, i))) {
        let scale = field.invert(&field.mul(&field.integer(-2), &entry(field, form, i, i)));
        for &k in live.iter().filter(|&&k| k != i) {
            *form = form.sheared(field, i, k, &field.mul(&scale, &entry(field, form, i, k)))?;
        }
    }
    Ok(find(form))
}
