//! Terms: an integer times a monomial in the variables and in the generator of the field.

use crate::arith::residues::{ResidueRing, Residues};
use crate::profile::{HAS_EXTENSION_FIELDS, MAX_VARIABLES};
use bytemuck::Pod;
use bytemuck::Zeroable;

/// The largest degree of an equation.
pub const MAX_DEGREE: usize = 30000;

/// Room for the variables, one to homogenise with, and the generator of the field.
pub const SLOTS: usize = MAX_VARIABLES + 2;

/// The slot that holds the exponent of the field's generator g.
pub const GENERATOR: usize = SLOTS - 1;

/// An exponent vector.
pub type Exponents = [i16; SLOTS];

/// An integer times a monomial in the variables and the generator.
///
/// The integer is the p-adic lift that engines use, and is never a multiple of p. A polynomial is a slice of terms in
/// decreasing order of exponents, so the coordinates of one coefficient in F_q lie side by side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub struct Term {
    pub exponents: Exponents,
    pub coefficient: i64,
}

impl Term {
    /// The total degree in the variables.
    pub fn degree(&self) -> i32 {
        self.exponents[..GENERATOR].iter().map(|&e| i32::from(e)).sum()
    }

    /// Whether two terms have the same monomial in the variables.
    pub(crate) fn is_alike(&self, other: &Self) -> bool {
        // Most terms differ early, which this finds sooner than a comparison of slices does.
        HAS_EXTENSION_FIELDS && (0..GENERATOR).all(|i| self.exponents[i] == other.exponents[i])
    }

    /// The variables that occur, as a bit mask.
    pub fn support(&self) -> u16 {
        self.exponents[..GENERATOR].iter().rfold(0, |mask, &e| mask << 1 | u16::from(e != 0))
    }
}

/// The terms of a polynomial, grouped by their monomial in the variables.
#[cfg(feature = "alloc")]
pub fn coefficients(terms: &[Term]) -> impl Iterator<Item = &[Term]> + Clone {
    terms.chunk_by(Term::is_alike)
}

/// Writes the element of Z_q that the terms of one monomial stand for.
pub fn lift_coefficient(ring: &ResidueRing, group: &[Term], value: &mut Residues) {
    value.clear();
    for term in group {
        ring.set(value, term.exponents[GENERATOR] as usize, ring.integer(term.coefficient));
    }
}

/// The indices of the set bits of a mask, in increasing order.
pub fn members(mask: u16) -> Members {
    Members(mask & ((1 << GENERATOR) - 1))
}

#[derive(Clone)]
pub struct Members(u16);

impl Iterator for Members {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        let lowest = (self.0 != 0).then(|| self.0.trailing_zeros() as usize)?;
        self.0 &= self.0 - 1;
        Some(lowest)
    }
}

/// Whether an equation over an extension really needs the generator.
#[cfg(feature = "alloc")]
pub fn uses_generator(terms: &[Term]) -> bool {
    terms.iter().any(|term| term.exponents[GENERATOR] != 0)
}
