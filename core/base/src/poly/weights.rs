//! The weights of the coordinates of a weighted projective space.
//!
//! The formulas see a weighted form after x_i ↦ x_i^(w_i). It is then an ordinary form, whose exponents are multiples
//! of the weights.

use super::term::{Exponents, SLOTS, members};
#[cfg(feature = "alloc")]
use super::term::{GENERATOR, Term};
#[cfg(feature = "alloc")]
use alloc::vec::Vec;

/// A positive weight for each coordinate, and 1 for the slots that are not used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Weights(pub Exponents);

impl Weights {
    /// Those of an ordinary projective space.
    pub const ONES: Self = Self([1; SLOTS]);

    /// The sum of the weights of some coordinates, which is the least degree of a monomial that has them all.
    pub fn sum(&self, mask: u16) -> usize {
        members(mask).map(|i| self.0[i] as usize).sum()
    }

    pub fn largest(&self) -> usize {
        self.0.iter().copied().max().unwrap_or(1) as usize
    }

    /// The weights of some coordinates, in order.
    pub fn of_face(&self, mask: u16) -> Self {
        let mut weights = Self::ONES;
        weights.0.iter_mut().zip(members(mask)).for_each(|(w, i)| *w = self.0[i]);
        weights
    }
}

#[cfg(feature = "alloc")]
impl Weights {
    /// The weighted degree of a monomial.
    pub fn degree(&self, u: &Exponents) -> i64 {
        u[..GENERATOR].iter().zip(self.0).map(|(&e, w)| i64::from(e) * i64::from(w)).sum()
    }

    /// A form after x_i ↦ x_i^(w_i). Its weighted degree is within the limit on degrees.
    pub fn scaled(&self, terms: &[Term]) -> Vec<Term> {
        terms
            .iter()
            .map(|term| Term { exponents: core::array::from_fn(|i| term.exponents[i] * self.0[i]), ..*term })
            .collect()
    }
}
