//! One lane of ordinary 64-bit arithmetic, for every processor.

#[cfg(feature = "full")]
use super::lanes::FloatLanes;
use super::lanes::{DoubleLanes, DoubleModulus, Enable, F64x8, InstructionSet, LimbLanes, ROUNDER, WordLanes};
use crate::profile::MAX_LANES;
use crate::tuning;
use crate::tuning::instructions::InstructionSpeed;

#[derive(Clone, Copy)]
pub struct Portable;

impl InstructionSet for Portable {
    const SPEED: InstructionSpeed = tuning::instructions::PORTABLE;

    #[inline]
    fn detect() -> Option<Self> {
        Some(Self)
    }

    fn word_lanes(self) -> Option<impl WordLanes> {
        Some(self)
    }

    fn limb_lanes(self) -> Option<impl LimbLanes> {
        Some(self)
    }
}

impl Enable for Portable {
    #[inline(always)]
    fn enable<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }
}

impl WordLanes for Portable {
    type Int = i64;
    type Float = f64;

    #[inline(always)]
    fn ints(self, lanes: [i64; MAX_LANES]) -> i64 {
        lanes[0]
    }

    #[inline(always)]
    fn splat(self, x: f64) -> f64 {
        x
    }

    #[inline(always)]
    fn plus(self, x: i64, y: i64) -> i64 {
        x.wrapping_add(y)
    }

    #[inline(always)]
    fn minus(self, x: i64, y: i64) -> i64 {
        x.wrapping_sub(y)
    }

    #[inline(always)]
    fn low_product(self, x: i64, y: i64) -> i64 {
        x.wrapping_mul(y)
    }

    #[inline(always)]
    fn to_float(self, x: i64) -> f64 {
        x as f64
    }

    #[inline(always)]
    fn scaled(self, x: f64, y: f64) -> f64 {
        x * y
    }

    #[inline(always)]
    fn rounded(self, x: f64, y: f64, z: f64) -> i64 {
        (x * y - z + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()) as i64
    }
}

impl LimbLanes for Portable {
    const BITS: u32 = 62;
    const SPLITS: bool = false;
    type Limb = u64;
    type Accumulator = u128;

    #[inline(always)]
    fn limbs(self, lanes: [u64; MAX_LANES]) -> u64 {
        lanes[0]
    }

    #[inline(always)]
    fn accumulator(self, x: u128) -> u128 {
        x
    }

    #[inline(always)]
    fn product(self, low: &mut u128, _: &mut u128, x: u64, y: u64) {
        *low = low.wrapping_add(u128::from(x) * u128::from(y));
    }

    #[inline(always)]
    fn sum(self, x: u128, y: u128) -> u128 {
        x.wrapping_add(y)
    }

    #[inline(always)]
    fn difference(self, x: u128, y: u128) -> u128 {
        x.wrapping_sub(y)
    }

    #[inline(always)]
    fn truncated(self, x: u128, y: u64) -> u64 {
        (x as u64).wrapping_mul(y) & ((1 << Self::BITS) - 1)
    }

    #[inline(always)]
    fn carry(self, x: u128) -> (u64, u128) {
        (x as u64 & ((1 << Self::BITS) - 1), x >> Self::BITS)
    }
}

/// With no fused product, the remainder is taken modulo 2^64, in integers.
impl DoubleLanes for Portable {
    #[inline(always)]
    fn mul(self, x: F64x8, y: F64x8, modulus: DoubleModulus) -> F64x8 {
        F64x8(core::array::from_fn(|i| {
            let quotient = (x.0[i] * y.0[i] * modulus.reciprocal + ROUNDER - ROUNDER) as i64;
            (x.0[i] as i64).wrapping_mul(y.0[i] as i64).wrapping_sub(quotient.wrapping_mul(modulus.n as i64)) as f64
        }))
    }
}

#[cfg(feature = "full")]
impl FloatLanes for Portable {
    type Doubles = f64;
    const IS_FUSED: bool = false;

    #[inline(always)]
    fn broadcast(self, x: f64) -> f64 {
        x
    }

    #[inline(always)]
    fn added(self, x: f64, y: f64) -> f64 {
        x + y
    }

    #[inline(always)]
    fn subtracted(self, x: f64, y: f64) -> f64 {
        x - y
    }

    #[inline(always)]
    fn multiplied(self, x: f64, y: f64) -> f64 {
        x * y
    }

    #[inline(always)]
    fn plus_product(self, sum: f64, x: f64, y: f64) -> f64 {
        sum + x * y
    }

    #[inline(always)]
    fn minus_product(self, sum: f64, x: f64, y: f64) -> f64 {
        sum - x * y
    }
}
