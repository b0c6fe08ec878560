//! The saved state of one map.

use super::base::BaseState;
use super::base_size::{BaseSize, MonomialBasis};
use super::descent::DescentState;
use arithzeta_base::arith::vectors::VectorCosts;
use arithzeta_base::profile::Real;

/// The words of each part of a saved state. The last part serves one phase after another.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) table: usize,
    pub(super) basis: usize,
    pub(super) identities: usize,
    pub(super) images: usize,
    pub(super) passing: usize,
}

impl Layout {
    /// For the low levels alone.
    pub(super) fn of_base(base: &BaseSize<'_>, costs: VectorCosts) -> Self {
        Self {
            table: words_in(base.table_bytes(costs)),
            basis: words_in(MonomialBasis::bytes(base.dimension, costs)),
            identities: 0,
            images: 0,
            passing: words_in(base.passing_bytes(costs)),
        }
    }

    pub(super) fn bytes(&self) -> Real {
        8.0 * [self.table, self.basis, self.identities, self.images, self.passing]
            .iter()
            .map(|&words| words as Real)
            .sum::<Real>()
    }

    pub(super) fn base<'s>(&self, words: &'s mut [u64]) -> BaseState<'s> {
        let (table, rest) = words.split_at_mut(self.table);
        let (basis, rest) = rest.split_at_mut(self.basis);
        BaseState { table, basis, passing: &mut rest[self.identities + self.images..] }
    }

    pub(super) fn descent<'s>(&self, words: &'s mut [u64]) -> DescentState<'s> {
        let (table, rest) = words.split_at_mut(self.table);
        let (identities, rest) = rest[self.basis..].split_at_mut(self.identities);
        let (images, vectors) = rest.split_at_mut(self.images);
        DescentState { table, identities, images, vectors }
    }

    /// The two parts that the coordinates of the images are read from.
    #[cfg(feature = "alloc")]
    pub(super) fn basis_and_images<'s>(&self, words: &'s mut [u64]) -> (&'s mut [u64], &'s mut [u64]) {
        let (basis, rest) = words[self.table..].split_at_mut(self.basis);
        (basis, &mut rest[self.identities..][..self.images])
    }
}

pub(super) fn words_in(bytes: Real) -> usize {
    (bytes / 8.0) as usize
}
