//! What a formula has found about a scheme.

use arithzeta_base::arith::int::Int;
use arithzeta_engines::formula::interface::{CountingProblem, EXACT, Formula, Precision, Values};
use bytemuck::Pod;
use bytemuck::Zeroable;

/// A formula, with the description of the scheme that it works on and the precision that it is taken to.
#[derive(Clone, Copy)]
pub(crate) struct FormulaUse<'a> {
    pub(crate) formula: &'static dyn Formula,
    pub(crate) problem: &'a CountingProblem<'a>,
    pub(crate) precision: Precision,
}

/// A number that is known modulo another.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Congruence {
    pub(crate) value: Int,
    /// Zero if the value is exact.
    pub(crate) modulus: Int,
}

/// The values that a method has found.
pub(crate) struct Evidence<'a> {
    pub(crate) kind: Values,
    pub(crate) p: u64,
    pub(crate) values: &'a [Int],
    /// The digits to which each is proved.
    pub(crate) digits: &'a [u32],
}

impl Evidence<'_> {
    pub(crate) fn len(&self) -> usize {
        self.values.len()
    }

    /// The r-th value. A count is exact if only one number in `0..=ceiling` has its residue.
    pub(crate) fn get(&self, r: usize, ceiling: Int) -> Congruence {
        if self.digits[r - 1] == EXACT {
            return Congruence { value: self.values[r - 1], modulus: Int::ZERO };
        }
        let modulus = Int::from(self.p as i64).pow(self.digits[r - 1] as usize);
        let is_exact = self.kind == Values::Counts && ceiling.checked().is_ok_and(|ceiling| ceiling < modulus);
        Congruence { value: self.values[r - 1].div_rem(modulus).1, modulus: if is_exact { Int::ZERO } else { modulus } }
    }
}
