//! The digits N that the Cartier matrix needs, planned from the Hodge numbers.

use super::precision::MatrixPrecision;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::int::Int;
use arithzeta_base::geometry::cones::eigenspace::{CohomologyBlock, Eigenspace};
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::zeta::weil::WeilBounds;

/// The most digits that are planned for.
const MOST_DIGITS: u32 = 1000;

/// The precision that a block's matrix has with N digits, if its elementary divisors follow its Hodge numbers.
pub fn planned(block: &CohomologyBlock<'_>, a: usize, digits: u32) -> MatrixPrecision {
    MatrixPrecision { digits: digits.into(), divisors: block.hodge().map(|count| u64::from(count) * a as u64) }
}

/// The digits of coefficient i of the factor that is sought, from those of each coefficient of the determinant over Z_p.
///
/// Dividing by 1 − q^(n/2)·T adds multiples of the earlier coefficients to it. Then it is divided by q^i for each twist.
pub(super) fn of_coefficient(block: &CohomologyBlock<'_>, a: usize, i: usize, digits: &dyn Fn(usize) -> u32) -> u32 {
    let first = if block.tate_classes() > 0 { 1 } else { i };
    let from = |j: usize| digits(a * j).saturating_add((a * (block.cone.variables() / 2) * (i - j)) as u32);
    (first..=i).map(from).min().unwrap_or(0).saturating_sub((a * block.cone.twist() * i) as u32)
}

/// The least N that should leave one polynomial.
pub fn least(block: &CohomologyBlock<'_>, field: BaseField<'_>, factor: &WeilBounds, tests_roots: bool) -> Result<u32> {
    let is_enough = |digits: u32| {
        let precision = planned(block, field.degree(), digits);
        crate::formula::enough_digits::are_digits_enough(field, factor, tests_roots, |i| {
            of_coefficient(block, field.degree(), i, &|j| precision.coefficient_digits(j))
        })
    };
    // In even weight the last coefficient must show its sign.
    let top_valuation = block.eigenspaces.iter().map(Eigenspace::top_level).max().unwrap_or(0) as u32;
    let least = if factor.weight.is_multiple_of(2) { top_valuation + 1 + u32::from(field.p == 2) } else { 1 };
    (least..=MOST_DIGITS).find(|&digits| is_enough(digits)).ok_or(Int::TOO_LARGE)
}
