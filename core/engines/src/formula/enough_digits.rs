//! Whether the digits of the coefficients of a factor should single it out. This only plans the first attempt: the
//! search then tries every candidate, and asks for more digits if two are left.

use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::real::log2;
use arithzeta_base::zeta::weil::WeilBounds;

/// Where the sizes of the roots are tested exactly, residues need not rule out all the false candidates. Those seldom
/// pass that test if they differ by at least this many times q^(iw/2) in each coefficient a_i.
const LEAST_GAP: Real = 4.9;
/// The search then meets about as many candidates as the product of their numbers for each a_i, which may be up to this.
const MOST_CANDIDATES: Real = 200.0;

/// `digits` gives those of each coefficient a_i.
pub(crate) fn are_digits_enough(
    field: BaseField<'_>,
    factor: &WeilBounds,
    tests_roots: bool,
    digits: impl Fn(usize) -> u32,
) -> bool {
    let mut candidates = 0.0;
    let mut least_gap = Real::INFINITY;
    for i in 1..=factor.free() {
        // In bits: the modulus of a_i, and the range that the earlier coefficients leave it, both over q^(iw/2).
        let gap =
            (Real::from(digits(i)) - 0.5 * (field.degree() * i * factor.weight) as Real) * libm::log2(field.p as Real);
        let range = log2(2.0 * factor.degree as Real / i as Real);
        candidates += (range - gap).max(0.0);
        least_gap = least_gap.min(gap);
    }
    candidates == 0.0 || tests_roots && least_gap >= log2(LEAST_GAP) && candidates <= log2(MOST_CANDIDATES)
}
