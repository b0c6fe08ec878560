//! A linear system of quadrics in odd characteristic, as a symmetric matrix of linear forms in its parameters.

use crate::algebra::multivariate::{Polynomial, unit};
use crate::algebra::tower::FieldTower;
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::poly::term::{SLOTS, members};
use arithzeta_base::runtime::error::{Error, Result};

/// The matrix of second derivatives of Σ y_k·Q_k, whose entries are linear forms in the y_k.
pub struct QuadricSystem(Vec<Vec<Polynomial>>);

impl QuadricSystem {
    pub fn new(field: &FieldTower, quadrics: &[Polynomial], variables: usize) -> Result<Self> {
        field.meter.hold(Polynomial::bytes(field, variables * variables * (quadrics.len() + 1)))?;
        let entry = |i: usize, j: usize| {
            let terms = quadrics.iter().enumerate().flat_map(|(k, quadric)| {
                quadric.derivative(field, i).derivative(field, j).0.into_iter().map(move |(_, c)| (unit(k), c))
            });
            Polynomial::new(field, terms)
        };
        Ok(Self((0..variables).map(|i| (0..variables).map(|j| entry(i, j)).collect()).collect()))
    }

    /// The bytes that it holds.
    pub fn bytes(&self, field: &FieldTower) -> f64 {
        Polynomial::bytes(field, self.0.iter().flatten().map(|entry| entry.0.len() + 1).sum())
    }

    /// The minor on the rows and columns of a mask, times (−1)^⌊r/2⌋ if there are r of them. Where the quadric has the even
    /// rank r, it is split if this is a nonzero square.
    ///
    /// Bareiss's elimination finds it. After k steps each entry is a minor of size k + 1, so its divisions are exact.
    pub fn discriminant(&self, field: &FieldTower, indices: u16) -> Result<Polynomial> {
        let mut rows: Vec<Vec<Polynomial>> =
            members(indices).map(|i| members(indices).map(|j| self.0[i][j].clone()).collect()).collect();
        let mut sign = if rows.len() % 4 < 2 { 1 } else { -1 };
        let mut previous = Polynomial::monomial(field, [0; SLOTS]);
        while !rows.is_empty() {
            let Some(place) = rows.iter().position(|row| !row[0].0.is_empty()) else {
                return Ok(Polynomial::default());
            };
            sign *= if place.is_multiple_of(2) { 1 } else { -1 };
            let mut top = rows.remove(place);
            let pivot = top.remove(0);
            let terms: usize = rows.iter().flatten().chain(&top).map(|entry| entry.0.len() + pivot.0.len()).sum();
            field.meter.keeping(Polynomial::bytes(field, 2 * terms), || {
                for row in &mut rows {
                    let first = row.remove(0);
                    for (entry, above) in row.iter_mut().zip(&top) {
                        let mut cross = entry.product(field, &pivot)?;
                        cross.add(field, &field.integer(-1), &[0; SLOTS], &first.product(field, above)?);
                        *entry =
                            cross.quotient(field, &previous)?.ok_or(Error::Internal("a minor is no polynomial"))?;
                    }
                }
                Ok(())
            })?;
            previous = pivot;
        }
        Ok(previous.scaled(field, &field.integer(sign)))
    }
}
