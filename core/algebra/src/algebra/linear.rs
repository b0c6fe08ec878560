//! Linear dependence, one vector at a time.

use super::tower::{Element, FieldTower};
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::runtime::error::Result;

/// The span of the vectors offered so far, which all have the same length.
pub(crate) struct LinearSpan<'a> {
    field: &'a FieldTower<'a>,
    offered: usize,
    /// Each has a pivot, and is followed by the combination of offered vectors that it is.
    rows: Vec<(usize, Vec<Element>)>,
}

impl<'a> LinearSpan<'a> {
    pub(crate) fn new(field: &'a FieldTower<'a>) -> Self {
        Self { field, offered: 0, rows: Vec::new() }
    }

    /// Adds a vector. If it depends on the earlier ones, returns the relation, whose last coefficient is one.
    pub(crate) fn offer(&mut self, mut vector: Vec<Element>) -> Result<Option<Vec<Element>>> {
        let (field, length) = (self.field, vector.len());
        field.meter.hold(field.bytes((self.rows.len() + 8) * (length + self.offered + 2)))?;
        field.meter.check()?;
        vector.extend((0..=self.offered).map(|i| field.integer((i == self.offered).into())));
        self.offered += 1;
        for (pivot, row) in &self.rows {
            let scale = field.neg(&vector[*pivot]);
            if !field.is_zero(&scale) {
                vector.iter_mut().zip(row).skip(*pivot).for_each(|(x, c)| field.mul_add(x, &scale, c));
            }
        }
        let Some(pivot) = vector[..length].iter().position(|x| !field.is_zero(x)) else {
            return Ok(Some(vector.split_off(length)));
        };
        let scale = field.invert(&vector[pivot]);
        self.rows.push((pivot, vector.iter().map(|x| field.mul(x, &scale)).collect()));
        Ok(None)
    }
}
