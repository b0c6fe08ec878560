//! The floating-point arithmetic that sizes and times are planned in.

use crate::profile::Real;
use libm::Libm;

pub fn widen(x: impl Into<f64>) -> f64 {
    x.into()
}

/// `base` to a small power.
#[inline(never)]
pub fn power(base: Real, exponent: usize) -> Real {
    (0..exponent.min(2048)).fold(1.0, |product, _| product * base)
}

/// The binary logarithm of a positive number, rounded up to a multiple of 2^-16. It is finite even for zero and infinity.
#[inline(never)]
pub fn log2(x: Real) -> Real {
    const STEPS: Real = 65536.0;
    let exact = Libm::<Real>::log2(if x < Real::MAX { x.max(Real::MIN_POSITIVE) } else { Real::MAX });
    (Libm::<Real>::floor(exact * STEPS) + 1.0) / STEPS
}
