//! The residues of a strip as two signed limbs below 2^15, for processors with no division and no 64-bit product.

use super::arithmetic::StripArithmetic;
use arithzeta_base::arith::residues::{Residue, ResidueRing, Residues};
use arithzeta_base::profile::Real;

/// A carry leaves a limb within this of half the radix.
const SLACK: i32 = 32;

/// Residues modulo R², where the radix R is a power of p.
#[derive(Clone, Copy)]
pub(crate) struct Halves {
    p: i32,
    radix: i32,
    /// ⌊2^shift/R⌋, which has 15 bits.
    reciprocal: i32,
    shift: u32,
}

impl Halves {
    /// For some digits, if `is_exact` accepts the bound on a limb and that on a sum.
    pub(crate) fn new(p: u64, digits: u32, is_exact: impl FnOnce(Real, Real) -> bool) -> Option<Self> {
        /// This leaves room below 2^31 for a carry.
        const WORD: Real = 2.0e9;
        let radix = u32::try_from(p)
            .ok()?
            .checked_pow(digits.div_ceil(2))
            .filter(|radix| (4 * SLACK as u32..1 << 15).contains(radix))? as i32;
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

    fn joined(&self, [low, high]: [i32; 2]) -> i32 {
        low + self.radix * high
    }
}

impl StripArithmetic for Halves {
    type Value = [i32; 2];
    type Scalar = [i32; 2];
    type Short = i32;
    type Sum = [i32; 2];
    const WORDS: usize = 1;

    fn short(&self, ring: &ResidueRing, x: Residue, times: i64) -> i32 {
        ring.centred(x).unwrap_or(0) as i32 * times as i32
    }

    fn write_scalars(&self, ring: &ResidueRing, residues: &Residues, scalars: &mut [[i32; 2]]) {
        (0..ring.len(residues))
            .for_each(|k| scalars[k] = self.finish([ring.limbs(ring.get(residues, k))[0] as i32, 0]));
    }

    fn put(&self, value: &mut [i32; 2], _: usize, words: &[u64]) {
        *value = self.finish([(words[0] % (self.radix * self.radix) as u64) as i32, 0]);
    }

    fn get(&self, value: &[i32; 2], _: usize, words: &mut [u64]) {
        words[0] = self.joined(*value).rem_euclid(self.radix * self.radix) as u64;
    }

    #[inline(always)]
    fn on_all_lanes(&self, scalar: &[i32; 2]) -> [i32; 2] {
        *scalar
    }

    #[inline(always)]
    fn add(&self, x: [i32; 2], y: &[i32; 2]) -> [i32; 2] {
        [x[0] + y[0], x[1] + y[1]]
    }

    #[inline(always)]
    fn zero(&self) -> [i32; 2] {
        [0, 0]
    }

    #[inline(always)]
    fn add_multiple(&self, sum: [i32; 2], short: i32, x: &[i32; 2]) -> [i32; 2] {
        [sum[0] + short * x[0], sum[1] + short * x[1]]
    }

    #[inline(always)]
    fn add_product(&self, sum: [i32; 2], x: &[i32; 2], y: &[i32; 2]) -> [i32; 2] {
        [sum[0] + x[0] * y[0], sum[1] + x[0] * y[1] + x[1] * y[0]]
    }

    #[inline]
    fn finish(&self, sum: [i32; 2]) -> [i32; 2] {
        let [carry, low] = self.divided(sum[0]);
        [low, self.divided(sum[1] + carry)[1]]
    }

    fn divide_by_p(&self, value: &mut [i32; 2]) -> bool {
        let whole = self.joined(*value);
        *value = self.finish([whole / self.p, 0]);
        whole % self.p == 0
    }
}
