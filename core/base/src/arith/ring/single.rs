//! Moduli below 2^63: one limb, divided by a precomputed reciprocal.

use super::Ring;
use crate::profile::HAS_64_BIT_ARITHMETIC;

/// Z/p^k with p^k below 2^63.
#[derive(Clone, Copy, Debug)]
pub struct Single {
    p: u64,
    modulus: u64,
    /// The shift that sets the top bit of the modulus.
    shift: u32,
    /// ⌊(2^128 − 1) / (modulus·2^shift)⌋ − 2^64, as in Möller and Granlund's division.
    reciprocal: u64,
}

impl Single {
    /// The remainder of a number below modulus·2^64.
    #[cfg_attr(feature = "full", inline(always))]
    fn remainder(&self, x: u128) -> u64 {
        // A small build uses this ring only modulo p, which is below 2^30, and never in a hot loop.
        if !HAS_64_BIT_ARITHMETIC {
            return x as u64 % self.modulus;
        }
        let x = x << (self.shift & 63);
        let divisor = self.modulus << self.shift;
        let estimate = (u128::from(self.reciprocal) * (x >> 64)).wrapping_add(x);
        let quotient = ((estimate >> 64) as u64).wrapping_add(1);
        let rest = (x as u64).wrapping_sub(quotient.wrapping_mul(divisor));
        let rest = core::hint::select_unpredictable(rest > estimate as u64, rest.wrapping_add(divisor), rest);
        rest.min(rest.wrapping_sub(divisor)) >> self.shift
    }
}

impl Ring for Single {
    type Elem = u64;
    /// Little-endian, and kept below modulus·2^64 < 2^127, so that one more product cannot overflow it.
    type Sum = [u64; 2];
    const LIMBS: usize = 1;

    /// With one digit, `p` may be any number from 2 up.
    fn new(p: u64, digits: u32) -> Self {
        let modulus = p.pow(digits);
        let shift = modulus.leading_zeros();
        Self {
            p,
            modulus,
            shift,
            reciprocal: if HAS_64_BIT_ARITHMETIC { (u128::MAX / u128::from(modulus << shift)) as u64 } else { 0 },
        }
    }

    #[cfg_attr(feature = "full", inline(always))]
    fn p(&self) -> u64 {
        self.p
    }

    #[inline]
    fn reduce(&self, limbs: &[u64]) -> u64 {
        limbs.iter().rfold(0, |high, &limb| self.finish([limb, high]))
    }

    #[cfg_attr(feature = "full", inline(always))]
    fn limb(x: u64, index: usize) -> u64 {
        if index == 0 { x } else { 0 }
    }

    #[inline]
    fn div_rem(x: u64, divisor: u64) -> (u64, u64) {
        (x / divisor, x % divisor)
    }

    #[cfg_attr(feature = "full", inline(always))]
    fn add(&self, x: u64, y: u64) -> u64 {
        let sum = x.wrapping_add(y);
        sum.min(sum.wrapping_sub(self.modulus))
    }

    #[cfg_attr(feature = "full", inline(always))]
    fn sub(&self, x: u64, y: u64) -> u64 {
        let difference = x.wrapping_sub(y);
        difference.min(difference.wrapping_add(self.modulus))
    }

    #[inline]
    fn mul(&self, x: u64, y: u64) -> u64 {
        self.remainder(u128::from(x) * u128::from(y))
    }

    #[cfg_attr(feature = "full", inline(always))]
    fn mul_add(&self, [low, high]: [u64; 2], x: u64, y: u64) -> [u64; 2] {
        let sum = (u128::from(high) << 64 | u128::from(low)).wrapping_add(u128::from(x) * u128::from(y));
        let high = (sum >> 64) as u64;
        [sum as u64, high.min(high.wrapping_sub(self.modulus))]
    }

    #[inline]
    fn finish(&self, [low, high]: [u64; 2]) -> u64 {
        self.remainder(u128::from(high) << 64 | u128::from(low))
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn mul_add_word(&self, sum: [u64; 2], x: u64, word: u64) -> [u64; 2] {
        self.mul_add(sum, x, word)
    }

    /// Counts the carries out of 128 bits instead of reducing as it goes.
    #[cfg_attr(feature = "full", inline(always))]
    fn dot(&self, x: &[u64], y: &[u64]) -> u64 {
        let mut sum = 0u128;
        let mut carries = 0u64;
        for (&x, &y) in x.iter().zip(y) {
            let (next, carry) = sum.overflowing_add(u128::from(x) * u128::from(y));
            sum = next;
            carries = carries.wrapping_add(carry.into());
        }
        if carries == 0 && ((sum >> 64) as u64) < self.modulus {
            return self.remainder(sum);
        }
        self.reduce(&[sum as u64, (sum >> 64) as u64, carries])
    }
}
