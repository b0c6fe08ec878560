//! One signed 32-bit word, for processors with no division and no 64-bit product.
//!
//! Every product is of 16-bit halves, and reduction is Montgomery's, 16 bits at a time and signed.

use super::arithmetic::{Arithmetic, each_site, short_coefficient, word_modulus};
use super::sizes::StepSizes;
use arithzeta_base::arith::natural::odd_inverse;
use arithzeta_base::arith::residues::{Residue, ResidueRing};
use arithzeta_base::profile::{HAS_64_BIT_ARITHMETIC, MAX_LANES, Real};

/// Residues in one 32-bit word, with sums in N words.
///
/// With N = 2 a sum outgrows the word. It is then kept modulo 2^32, beside a *rough* sum of the same values without
/// their low bits, which supplies the rest.
#[derive(Clone, Copy)]
pub(crate) struct Half<const N: usize> {
    p: i32,
    /// The modulus is `high·2^16 + low`.
    low: i32,
    high: i32,
    /// Its inverse modulo 2^16.
    inverse: i32,
}

/// A Cortex-M0 cannot scale an index for free, so its offsets are in bytes.
pub(crate) const OFFSET_UNIT: usize = if HAS_64_BIT_ARITHMETIC { 1 } else { 4 };
/// The bits that the rough sum leaves out.
const ROUGH: u32 = 13;

/// Whether the layout serves a modulus, and then whether its sums are wide.
#[inline(never)]
pub fn serves(sizes: &StepSizes, modulus: Real) -> Option<bool> {
    const WORD: Real = 2.147e9;
    // One reduction takes x to at most |x|/2^16 + modulus/2. Values must come back within this size after a step.
    let size = 0.625 * modulus;
    let reduced = |x: Real| x * (1.0 / 65536.0) + modulus * 0.5;
    let closes = |sum: Real| {
        let combined = reduced(2.0 * sizes.factor * sum);
        sum.max(combined).max(2.0 * modulus) < WORD && reduced(combined) <= 0.999 * size
    };
    let rough =
        (sizes.weight * (size * (1.0 / (1 << ROUGH) as Real) + 1.0)).max((sizes.weight + 8.0) * (1 << ROUGH) as Real);
    if sizes.p == 2 || sizes.factor >= 32768.0 {
        None
    } else if closes(sizes.weight * size) {
        Some(false)
    } else {
        (rough < WORD && closes(reduced(sizes.weight * size))).then_some(true)
    }
}

#[inline(always)]
fn sum<const N: usize>(rough: i32, wrapped: i32) -> [i32; N] {
    let mut sum = [0; N];
    (sum[0], sum[N - 1]) = (rough, wrapped);
    sum
}

impl<const N: usize> Half<N> {
    pub(crate) fn new(ring: &ResidueRing) -> Self {
        let modulus = word_modulus(ring);
        Self {
            p: ring.p() as i32,
            low: modulus as i32 & 0xffff,
            high: modulus as i32 >> 16,
            inverse: odd_inverse(modulus) as i32,
        }
    }

    /// (high·2^16 + low) / 2^16, modulo the modulus.
    #[inline(always)]
    fn reduce(&self, high: i32, low: i32) -> i32 {
        let quotient = i32::from(low.wrapping_mul(self.inverse) as i16);
        // `low` and `quotient·self.low` agree in their low halves, so the two shifts round alike.
        let carry = (low >> 16).wrapping_sub(quotient.wrapping_mul(self.low) >> 16);
        high.wrapping_sub(quotient.wrapping_mul(self.high)).wrapping_add(carry)
    }
}

impl<const N: usize> Arithmetic for Half<N> {
    const OFFSET_UNIT: usize = OFFSET_UNIT;
    const SHIFT: u32 = 16 + 16 * N as u32;
    const WORDS: usize = 1;
    type Value = i32;
    type Coefficient = i32;
    type Factor = i32;
    /// The rough sum if there is one, in units of 2^ROUGH, and the sum modulo 2^32.
    type Sum = [i32; N];
    type Folded = i32;

    fn coefficient(&self, ring: &ResidueRing, x: Residue, weight: u32) -> i32 {
        short_coefficient(ring, x, weight) as i32
    }

    fn put(&self, value: &mut i32, _: usize, words: &[u64]) {
        let x = words[0] as i32;
        let modulus = self.high << 16 | self.low;
        *value = if x > modulus / 2 { x - modulus } else { x };
    }

    fn get(&self, &value: &i32, _: usize, words: &mut [u64]) {
        words[0] = (if value < 0 { value + (self.high << 16 | self.low) } else { value }) as u64;
    }

    #[inline(always)]
    fn factor(&self, lanes: [i64; MAX_LANES]) -> i32 {
        lanes[0] as i32
    }

    #[inline(always)]
    fn zero(&self) -> [i32; N] {
        [0; N]
    }

    #[inline(always)]
    fn mul_add<const B: usize>(&self, sums: &mut [[i32; N]; B], coefficient: i32, values: [&i32; B]) {
        each_site!(b in B, {
            let product = sum((*values[b] >> ROUGH).wrapping_mul(coefficient), values[b].wrapping_mul(coefficient));
            sums[b] = self.add(sums[b], product);
        });
    }

    #[inline(always)]
    fn add(&self, x: [i32; N], y: [i32; N]) -> [i32; N] {
        sum(x[0].wrapping_add(y[0]), x[N - 1].wrapping_add(y[N - 1]))
    }

    #[inline(always)]
    fn sub(&self, x: [i32; N], y: [i32; N]) -> [i32; N] {
        sum(x[0].wrapping_sub(y[0]), x[N - 1].wrapping_sub(y[N - 1]))
    }

    #[inline(always)]
    fn multiple(&self, x: [i32; N], n: usize) -> [i32; N] {
        sum(x[0].wrapping_mul(n as i32), x[N - 1].wrapping_mul(n as i32))
    }

    #[inline(always)]
    fn fold(&self, x: [i32; N]) -> i32 {
        let high = x[0] >> (16 - ROUGH);
        if N == 1 { x[0] } else { self.reduce(high, x[N - 1].wrapping_sub(high << 16)) }
    }

    #[inline(always)]
    fn combine(&self, &a: &i32, &s: &i32, &b: &i32, t: [i32; N]) -> i32 {
        let t = self.fold(t);
        let high = a.wrapping_mul(s >> 16).wrapping_sub(b.wrapping_mul(t >> 16));
        let low = a.wrapping_mul(s & 0xffff).wrapping_sub(b.wrapping_mul(t & 0xffff));
        self.reduce(0, self.reduce(high, low))
    }

    fn divide(&self, value: &mut i32, _: usize) -> bool {
        let whole = *value;
        *value /= self.p;
        *value * self.p == whole
    }
}
