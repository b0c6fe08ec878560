//! The floating-point arithmetic that sizes and times are planned in.

use crate::profile::Real;

pub(crate) fn widen(x: impl Into<f64>) -> f64 {
    x.into()
}

/// `base` to a small power.
#[inline(never)]
pub(crate) fn power(base: Real, exponent: usize) -> Real {
    (0..exponent.min(2048)).fold(1.0, |product, _| product * base)
}

/// The binary logarithm of a positive number, rounded up by at most 2^-16.
#[inline(never)]
pub(crate) fn log2(x: Real) -> Real {
    const FRACTION: u32 = Real::MANTISSA_DIGITS - 1;
    let (bits, one) = (x.to_bits(), Real::to_bits(1.0));
    let mut mantissa = Real::from_bits(bits & ((1 << FRACTION) - 1) | one);
    let mut scaled = (bits >> FRACTION) as i32 - (one >> FRACTION) as i32;
    for _ in 0..16 {
        (mantissa, scaled) = (mantissa * mantissa, 2 * scaled);
        if mantissa >= 2.0 {
            (mantissa, scaled) = (mantissa * 0.5, scaled + 1);
        }
    }
    (scaled + 1) as Real * (1.0 / 65536.0)
}
