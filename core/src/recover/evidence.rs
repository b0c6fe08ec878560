//! What a formula has found about a scheme.

use crate::arith::int::Int;
use crate::formula::interface::{CountingProblem, Formula, Precision, Values};
use bytemuck::Pod;
use bytemuck::Zeroable;

/// A formula, with the description of the scheme that it works on and the precision that it is taken to.
#[derive(Clone, Copy)]
pub(crate) struct Method<'a> {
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
    pub(crate) method: Method<'a>,
    pub(crate) values: &'a [Int],
}

impl Evidence<'_> {
    pub(crate) fn len(&self) -> usize {
        self.values.len()
    }

    pub(crate) fn kind(&self) -> Values {
        self.method.formula.values()
    }

    /// The r-th value. A count is exact if only one number in `0..=ceiling` has its residue.
    pub(crate) fn get(&self, r: usize, ceiling: Int) -> Congruence {
        let Method { formula, problem, precision } = self.method;
        let Some(digits) = formula.proved_digits(problem, precision, r) else {
            return Congruence { value: self.values[r - 1], modulus: Int::ZERO };
        };
        let modulus = Int::from(problem.system.field.p as i64).pow(digits as usize);
        let is_exact = self.kind() == Values::Counts && ceiling.checked().is_ok_and(|ceiling| ceiling < modulus);
        Congruence { value: self.values[r - 1].div_rem(modulus).1, modulus: if is_exact { Int::ZERO } else { modulus } }
    }
}
