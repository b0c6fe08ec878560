//! The residues of a strip as two or three signed limbs below 2^15, for processors with no division and no 64-bit product.

use super::arithmetic::StripArithmetic;
use arithzeta_base::arith::residues::{Residue, ResidueRing, Residues};
use arithzeta_base::profile::Real;

/// A carry leaves a limb within this of half the radix.
const SLACK: i32 = 32;

/// Residues modulo R^L, where the radix R is a power of p. That is below 2^31.
#[derive(Clone, Copy)]
pub(crate) struct Halves<const L: usize> {
    p: i32,
    radix: i32,
    /// ⌊2^shift/R⌋, which has 15 bits.
    reciprocal: i32,
    shift: u32,
}

impl<const L: usize> Halves<L> {
    /// For some digits, if `is_exact` accepts the bound on a limb and that on a sum.
    pub(crate) fn new(p: u64, digits: u32, is_exact: impl FnOnce(Real, Real) -> bool) -> Option<Self> {
        /// This leaves room below 2^31 for a carry.
        const WORD: Real = 2.0e9;
        const MOST_MODULUS: u32 = 1 << 31;
        let radix = u32::try_from(p).ok()?.checked_pow(digits.div_ceil(L as u32)).filter(|radix| {
            (4 * SLACK as u32..1 << 15).contains(radix)
                && radix.checked_pow(L as u32).is_some_and(|modulus| modulus < MOST_MODULUS)
        })? as i32;
        let shift = 15 + radix.ilog2();
        is_exact((radix / 2 + SLACK) as Real, WORD).then_some(Self {
            p: p as i32,
            radix,
            reciprocal: (1 << shift) / radix,
            shift,
        })
    }

    /// A quotient by R and its remainder. A first estimate leaves less than 2^18, and a second is off by less than 25/R.
    #[inline(always)]
    fn divided(&self, x: i32) -> [i32; 2] {
        let rough = ((x >> 16) * self.reciprocal) >> (self.shift - 16);
        let rest = x.wrapping_sub(rough.wrapping_mul(self.radix));
        let fine = ((((rest >> 3) * self.reciprocal) >> (self.shift - 4)) + 1) >> 1;
        [rough + fine, rest - fine * self.radix]
    }

    fn joined(&self, limbs: [i32; L]) -> i32 {
        limbs.iter().rfold(0, |high, limb| limb + self.radix * high)
    }

    fn split(&self, x: i32) -> [i32; L] {
        let mut limbs = [0; L];
        limbs[0] = x;
        self.finish(limbs)
    }

    fn modulus(&self) -> i32 {
        self.radix.pow(L as u32)
    }
}

impl<const L: usize> StripArithmetic for Halves<L> {
    type Value = [i32; L];
    type Scalar = [i32; L];
    type Short = i32;
    type Sum = [i32; L];
    const WORDS: usize = 1;

    fn short(&self, ring: &ResidueRing, x: Residue, times: i64) -> i32 {
        ring.centred(x).unwrap_or(0) as i32 * times as i32
    }

    fn write_scalars(&self, ring: &ResidueRing, residues: &Residues, scalars: &mut [[i32; L]]) {
        (0..ring.len(residues)).for_each(|k| scalars[k] = self.split(ring.limbs(ring.get(residues, k))[0] as i32));
    }

    fn put(&self, value: &mut [i32; L], _: usize, words: &[u64]) {
        *value = self.split((words[0] % self.modulus() as u64) as i32);
    }

    fn get(&self, value: &[i32; L], _: usize, words: &mut [u64]) {
        words[0] = self.joined(*value).rem_euclid(self.modulus()) as u64;
    }

    #[inline(always)]
    fn on_all_lanes(&self, scalar: &[i32; L]) -> [i32; L] {
        *scalar
    }

    #[inline(always)]
    fn add(&self, x: [i32; L], y: &[i32; L]) -> [i32; L] {
        self.add_multiple(x, 1, y)
    }

    #[inline(always)]
    fn zero(&self) -> [i32; L] {
        [0; L]
    }

    /// Here and below the limbs are spelt out, since a build for size does not unroll loops.
    #[inline(always)]
    fn add_multiple(&self, mut sum: [i32; L], short: i32, x: &[i32; L]) -> [i32; L] {
        sum[0] += short * x[0];
        sum[1] += short * x[1];
        if L > 2 {
            sum[2] += short * x[2];
        }
        sum
    }

    #[inline(always)]
    fn add_product(&self, sum: [i32; L], x: &[i32; L], y: &[i32; L]) -> [i32; L] {
        let mut sum = self.add_multiple(sum, x[0], y);
        sum[1] += x[1] * y[0];
        if L > 2 {
            sum[2] += x[1] * y[1] + x[2] * y[0];
        }
        sum
    }

    #[inline]
    fn finish(&self, mut sum: [i32; L]) -> [i32; L] {
        let mut carry;
        [carry, sum[0]] = self.divided(sum[0]);
        [carry, sum[1]] = self.divided(sum[1] + carry);
        if L > 2 {
            sum[2] = self.divided(sum[2] + carry)[1];
        }
        sum
    }

    fn divide_by_p(&self, value: &mut [i32; L]) -> bool {
        let whole = self.joined(*value);
        *value = self.split(whole / self.p);
        whole % self.p == 0
    }
}
