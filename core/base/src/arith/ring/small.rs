//! Moduli below 2^31, by Barrett reduction.

use super::Ring;
use crate::profile::HAS_64_BIT_ARITHMETIC;
use bytemuck::Pod;
use core::marker::PhantomData;

/// The integer that stores a residue of a [`Small`] ring.
pub(crate) trait Storage: Pod + Eq + Into<u32> + Send + Sync + core::fmt::Debug {
    fn truncate(x: u32) -> Self;
}

impl Storage for u16 {
    #[cfg_attr(feature = "full", inline(always))]
    fn truncate(x: u32) -> Self {
        x as u16
    }
}

impl Storage for u32 {
    #[cfg_attr(feature = "full", inline(always))]
    fn truncate(x: u32) -> Self {
        x
    }
}

/// Z/p^k with p^k below 2^31 and within the range of `S`.
#[derive(Clone, Copy, Debug)]
pub struct Small<S> {
    p: u32,
    modulus: u32,
    /// ⌊(2^64 − 1) / modulus⌋, which makes an estimated quotient at most one too small.
    reciprocal: u64,
    storage: PhantomData<S>,
}

#[cfg_attr(feature = "full", inline)]
#[cfg_attr(not(feature = "full"), inline(never))]
fn barrett(x: u64, modulus: u32, reciprocal: u64) -> u32 {
    // Without a 64-bit product this test is far cheaper than what follows, and most conversions pass it.
    if !HAS_64_BIT_ARITHMETIC && x < modulus.into() {
        return x as u32;
    }
    let quotient = ((u128::from(x) * u128::from(reciprocal)) >> 64) as u32;
    let rest = (x as u32).wrapping_sub(quotient.wrapping_mul(modulus));
    rest.min(rest.wrapping_sub(modulus))
}

#[cfg_attr(feature = "full", inline(always))]
fn product<S: Storage>(x: S, y: S) -> u64 {
    let x: u32 = x.into();
    let y: u32 = y.into();
    if size_of::<S>() == 2 { u64::from(x.wrapping_mul(y)) } else { u64::from(x).wrapping_mul(u64::from(y)) }
}

impl<S: Storage> Ring for Small<S> {
    type Elem = S;
    /// Kept below modulus·2^32 < 2^63, so that one more product, below 2^62, cannot overflow it.
    type Sum = u64;
    const LIMBS: usize = 1;

    fn new(p: u64, digits: u32) -> Self {
        let modulus = (p as u32).pow(digits);
        Self { p: p as u32, modulus, reciprocal: u64::MAX / u64::from(modulus), storage: PhantomData }
    }

    #[cfg_attr(feature = "full", inline(always))]
    fn p(&self) -> u64 {
        self.p.into()
    }

    #[inline]
    fn reduce(&self, limbs: &[u64]) -> S {
        let Some((&top, lower)) = limbs.split_last() else { return self.zero() };
        let shift_in = |high: S, half: u32| self.finish(u64::from(high.into()) << 32 | u64::from(half));
        lower.iter().rfold(self.finish(top), |high, &limb| shift_in(shift_in(high, (limb >> 32) as u32), limb as u32))
    }

    #[cfg_attr(feature = "full", inline(always))]
    fn limb(x: S, index: usize) -> u64 {
        if index == 0 { x.into().into() } else { 0 }
    }

    #[inline]
    fn div_rem(x: S, divisor: u64) -> (S, u64) {
        let x: u32 = x.into();
        let divisor: u32 = divisor.try_into().unwrap_or(u32::MAX);
        (S::truncate(x / divisor), (x % divisor).into())
    }

    #[cfg_attr(feature = "full", inline(always))]
    fn add(&self, x: S, y: S) -> S {
        let sum = x.into().wrapping_add(y.into());
        S::truncate(sum.min(sum.wrapping_sub(self.modulus)))
    }

    #[cfg_attr(feature = "full", inline(always))]
    fn sub(&self, x: S, y: S) -> S {
        let difference = x.into().wrapping_sub(y.into());
        S::truncate(difference.min(difference.wrapping_add(self.modulus)))
    }

    #[inline]
    fn mul(&self, x: S, y: S) -> S {
        self.finish(product(x, y))
    }

    #[cfg_attr(feature = "full", inline(always))]
    fn mul_add(&self, sum: u64, x: S, y: S) -> u64 {
        let sum = sum.wrapping_add(product(x, y));
        sum.min(sum.wrapping_sub(u64::from(self.modulus) << 32))
    }

    #[inline]
    fn finish(&self, sum: u64) -> S {
        S::truncate(barrett(sum, self.modulus, self.reciprocal))
    }

    /// Sums the halves of the products apart, which vectorises and cannot overflow below 2^32 terms.
    #[cfg_attr(feature = "full", inline(always))]
    fn dot(&self, x: &[S], y: &[S]) -> S {
        if !HAS_64_BIT_ARITHMETIC {
            return self.finish(x.iter().zip(y).fold(0, |sum, (&x, &y)| self.mul_add(sum, x, y)));
        }
        let mut total = 0u64;
        let mut high = 0u64;
        for (&x, &y) in x.iter().zip(y) {
            total = total.wrapping_add(product(x, y));
            high = high.wrapping_add(product(x, y) >> 32);
        }
        if high < 1 << 31 && x.len() < 1 << 30 {
            return self.finish(total);
        }
        let low = total.wrapping_sub(high << 32);
        self.add(self.finish(u64::from(self.finish(high).into()) << 32), self.finish(low))
    }
}
