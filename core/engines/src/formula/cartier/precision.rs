//! The digits to which the coefficients of det(1 − T·M) are right, from those of M and its elementary divisors.

use arithzeta_base::poly::term::SLOTS;
use bytemuck::{Pod, Zeroable};

/// Elementary divisors are told apart up to this valuation. No Hodge level is higher.
pub(super) const MOST_VALUATION: usize = SLOTS - 1;

/// What is found about an orbit beside its determinant. It is part of the format of checkpoints.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct MatrixPrecision {
    /// The digits N to which the matrix is right.
    pub digits: u64,
    /// The number of its elementary divisors over Z_p that have each valuation.
    pub divisors: [u64; MOST_VALUATION + 1],
}

impl MatrixPrecision {
    pub(super) const WORDS: usize = size_of::<Self>() / 8;
    /// That of a matrix with no rows.
    pub(super) const OF_NOTHING: Self = Self { digits: u64::MAX, divisors: [0; MOST_VALUATION + 1] };

    /// The digits to which coefficient i ≥ 1 of det(1 − T·M) is right: N, and the i − 1 least valuations, none counted
    /// above N.
    pub(crate) fn coefficient_digits(&self, i: usize) -> u32 {
        let mut left = i as u64 - 1;
        let mut digits = self.digits;
        for (valuation, &count) in (0..).zip(&self.divisors) {
            digits += count.min(left) * self.digits.min(valuation);
            left -= count.min(left);
        }
        digits.min(u32::MAX.into()) as u32
    }

    /// The same for the sum of two matrices.
    pub(crate) fn with(self, other: &Self) -> Self {
        Self {
            digits: self.digits.min(other.digits),
            divisors: core::array::from_fn(|v| self.divisors[v] + other.divisors[v]),
        }
    }
}
