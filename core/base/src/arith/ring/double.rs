//! Moduli below 2^126: two limbs, by Montgomery reduction, or by masking for p = 2.

use super::Ring;

/// Z/p^k with p^k below 2^126. Residues are plain, so a product takes two Montgomery reductions, and so does a sum of
/// any number of products.
#[derive(Clone, Copy, Debug)]
pub struct Double {
    p: u64,
    modulus: u128,
    /// The inverse of an odd modulus modulo 2^128.
    inverse: u128,
    /// 2^256 modulo an odd modulus.
    square: u128,
}

#[inline(always)]
fn join([low, high]: [u64; 2]) -> u128 {
    u128::from(high) << 64 | u128::from(low)
}

#[inline(always)]
fn part(x: u128) -> [u64; 2] {
    [x as u64, (x >> 64) as u64]
}

/// The full product, as (low, high).
#[inline(always)]
fn widening(x: u128, y: u128) -> (u128, u128) {
    let [x0, x1] = part(x).map(u128::from);
    let [y0, y1] = part(y).map(u128::from);
    let low = x0 * y0;
    let first = x1 * y0 + (low >> 64);
    let second = x0 * y1 + u128::from(first as u64);
    (second << 64 | u128::from(low as u64), x1 * y1 + (first >> 64) + (second >> 64))
}

impl Double {
    /// Montgomery's reduction: x / 2^128 in the ring, for an x below modulus·2^128.
    #[inline(always)]
    fn montgomery(&self, (low, high): (u128, u128)) -> u128 {
        self.lower(
            high.wrapping_sub(widening(low.wrapping_mul(self.inverse), self.modulus).1).wrapping_add(self.modulus),
        )
    }

    /// Reduces a number below twice the modulus.
    #[inline(always)]
    fn lower(&self, x: u128) -> u128 {
        core::hint::select_unpredictable(x >= self.modulus, x.wrapping_sub(self.modulus), x)
    }

    /// The remainder of a number below modulus·2^128.
    #[inline(always)]
    fn remainder(&self, x: (u128, u128)) -> [u64; 2] {
        if self.p == 2 {
            return part(x.0 & (self.modulus - 1));
        }
        part(self.montgomery(widening(self.montgomery(x), self.square)))
    }
}

impl Ring for Double {
    type Elem = [u64; 2];
    /// Little-endian, and kept below modulus·2^128.
    type Sum = [[u64; 2]; 2];
    const LIMBS: usize = 2;

    fn new(p: u64, digits: u32) -> Self {
        let modulus = u128::from(p).pow(digits);
        // An odd number is its own inverse to 3 bits, and each round doubles that.
        let inverse = (0..6).fold(modulus, |x, _| x.wrapping_mul(2u128.wrapping_sub(modulus.wrapping_mul(x))));
        let mut ring = Self { p, modulus, inverse, square: modulus.wrapping_neg() % modulus };
        for _ in 0..128 {
            ring.square = ring.lower(2 * ring.square);
        }
        ring
    }

    #[inline(always)]
    fn p(&self) -> u64 {
        self.p
    }

    #[inline]
    fn reduce(&self, limbs: &[u64]) -> [u64; 2] {
        limbs.chunks(2).rfold([0; 2], |high, pair| {
            let low = [pair[0], pair.get(1).copied().unwrap_or(0)];
            if high == [0; 2] && join(low) < self.modulus { low } else { self.finish([low, high]) }
        })
    }

    #[inline(always)]
    fn limb(x: [u64; 2], index: usize) -> u64 {
        x.get(index).copied().unwrap_or(0)
    }

    fn div_rem(x: [u64; 2], divisor: u64) -> ([u64; 2], u64) {
        (part(join(x) / u128::from(divisor)), (join(x) % u128::from(divisor)) as u64)
    }

    #[inline(always)]
    fn add(&self, x: [u64; 2], y: [u64; 2]) -> [u64; 2] {
        part(self.lower(join(x).wrapping_add(join(y))))
    }

    #[inline(always)]
    fn sub(&self, x: [u64; 2], y: [u64; 2]) -> [u64; 2] {
        part(self.lower(join(x).wrapping_sub(join(y)).wrapping_add(self.modulus)))
    }

    #[inline]
    fn mul(&self, x: [u64; 2], y: [u64; 2]) -> [u64; 2] {
        self.remainder(widening(join(x), join(y)))
    }

    #[inline(always)]
    fn mul_add(&self, [low, high]: [[u64; 2]; 2], x: [u64; 2], y: [u64; 2]) -> [[u64; 2]; 2] {
        let product = widening(join(x), join(y));
        let (low, carry) = join(low).overflowing_add(product.0);
        [part(low), part(self.lower(join(high).wrapping_add(product.1).wrapping_add(carry.into())))]
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn mul_add_word(&self, [low, high]: [[u64; 2]; 2], x: [u64; 2], word: u64) -> [[u64; 2]; 2] {
        let product = widening(join(x), word.into());
        let (low, carry) = join(low).overflowing_add(product.0);
        [part(low), [high[0] + product.1 as u64 + u64::from(carry), 0]]
    }

    #[cfg(feature = "alloc")]
    #[inline]
    fn to_montgomery(&self, x: [u64; 2]) -> [u64; 2] {
        if self.p == 2 { x } else { part(self.montgomery(widening(join(x), self.square))) }
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn montgomery_reduce(&self, [low, high]: [[u64; 2]; 2]) -> [u64; 2] {
        part(if self.p == 2 { join(low) & (self.modulus - 1) } else { self.montgomery((join(low), join(high))) })
    }

    #[cfg(feature = "alloc")]
    #[inline]
    fn montgomery_dot(&self, x: &[[u64; 2]], y: &[[u64; 2]]) -> [u64; 2] {
        self.montgomery_reduce(x.iter().zip(y).fold([[0; 2]; 2], |sum, (&x, &y)| self.mul_add(sum, x, y)))
    }

    #[inline]
    fn finish(&self, [low, high]: [[u64; 2]; 2]) -> [u64; 2] {
        self.remainder((join(low), join(high)))
    }
}
