//! One signed 64-bit word per lane, with low products only: the fastest layout, while sums fit the word.
//!
//! The result a·S − b·T overflows the word, but its quotient by the modulus is short. That is found in floating point,
//! and the remainder is then right modulo 2^64, hence right.

use super::arithmetic::{Arithmetic, each_site, short_coefficient, word_modulus};
use super::sizes::StepSizes;
use arithzeta_base::arch::lanes::WordLanes;
use arithzeta_base::arith::natural::odd_inverse;
use arithzeta_base::arith::residues::{Residue, ResidueRing};
use arithzeta_base::profile::{MAX_LANES, Real};

#[derive(Clone, Copy)]
pub(crate) struct Short<V> {
    lanes: V,
    modulus: i64,
    reciprocal: f64,
    p: i64,
    /// The inverse modulo 2^64 of the odd part of p.
    p_inverse: i64,
}

/// A quotient is below 2·factor·weight ≤ 2^43 and has a relative error below 2^-50, so it is off by less than 0.51.
/// Values then stay within 0.51 times the modulus, and sums within the word.
pub fn serves(sizes: &StepSizes, modulus: Real) -> bool {
    sizes.factor * sizes.weight <= 4.39e12 && 0.51 * modulus * sizes.weight.max(2.0) < 9.2e18
}

impl<V: WordLanes> Short<V> {
    pub(crate) fn new(lanes: V, ring: &ResidueRing) -> Self {
        let modulus = word_modulus(ring) as i64;
        let p = ring.p();
        Self {
            lanes,
            modulus,
            reciprocal: 1.0 / modulus as f64,
            p: p as i64,
            p_inverse: odd_inverse(p >> p.trailing_zeros()) as i64,
        }
    }

    #[inline(always)]
    fn all(&self, x: i64) -> V::Int {
        self.lanes.ints([x; MAX_LANES])
    }
}

impl<V: WordLanes> Arithmetic for Short<V> {
    const OFFSET_UNIT: usize = size_of::<V::Int>() / 8;
    const SHIFT: u32 = 0;
    const WORDS: usize = 1;
    type Value = V::Int;
    type Coefficient = i64;
    /// The factor, and the bits of its quotient by the modulus.
    type Factor = [V::Int; 2];
    type Sum = V::Int;
    type Folded = (V::Int, V::Float);

    fn coefficient(&self, ring: &ResidueRing, x: Residue, weight: u32) -> i64 {
        short_coefficient(ring, x, weight)
    }

    #[inline]
    fn put(&self, value: &mut V::Int, lane: usize, words: &[u64]) {
        let x = words[0] as i64;
        bytemuck::cast_slice_mut(core::slice::from_mut(value))[lane] =
            if x > self.modulus / 2 { x - self.modulus } else { x };
    }

    #[inline]
    fn get(&self, value: &V::Int, lane: usize, words: &mut [u64]) {
        let x: i64 = bytemuck::cast_slice(core::slice::from_ref(value))[lane];
        words[0] = (x + (x >> 63 & self.modulus)) as u64;
    }

    #[inline(always)]
    fn factor(&self, lanes: [i64; MAX_LANES]) -> [V::Int; 2] {
        let v = self.lanes;
        let factor = self.lanes.ints(lanes);
        [factor, bytemuck::cast(v.scaled(v.to_float(factor), v.splat(self.reciprocal)))]
    }

    #[inline(always)]
    fn zero(&self) -> V::Int {
        self.all(0)
    }

    #[inline(always)]
    fn mul_add<const B: usize>(&self, sums: &mut [V::Int; B], coefficient: i64, values: [&V::Int; B]) {
        let v = self.lanes;
        let coefficient = self.all(coefficient);
        each_site!(b in B, {
            sums[b] = v.plus(sums[b], v.low_product(coefficient, *values[b]));
        });
    }

    #[inline(always)]
    fn add(&self, x: V::Int, y: V::Int) -> V::Int {
        self.lanes.plus(x, y)
    }

    #[inline(always)]
    fn sub(&self, x: V::Int, y: V::Int) -> V::Int {
        self.lanes.minus(x, y)
    }

    #[inline(always)]
    fn multiple(&self, x: V::Int, n: usize) -> V::Int {
        self.lanes.low_product(x, self.all(n as i64))
    }

    #[inline(always)]
    fn fold(&self, sum: V::Int) -> Self::Folded {
        (sum, self.lanes.to_float(sum))
    }

    #[inline(always)]
    fn combine(&self, a: &[V::Int; 2], s: &Self::Folded, b: &[V::Int; 2], t: V::Int) -> V::Int {
        let v = self.lanes;
        let quotient = v.rounded(bytemuck::cast(a[1]), s.1, v.scaled(bytemuck::cast(b[1]), v.to_float(t)));
        v.minus(
            v.minus(v.low_product(a[0], s.0), v.low_product(b[0], t)),
            v.low_product(quotient, self.all(self.modulus)),
        )
    }

    #[inline]
    fn divide(&self, value: &mut V::Int, lane: usize) -> bool {
        let x = &mut bytemuck::cast_slice_mut::<_, i64>(core::slice::from_mut(value))[lane];
        let whole = *x;
        *x = (whole >> self.p.trailing_zeros()).wrapping_mul(self.p_inverse);
        x.checked_mul(self.p) == Some(whole)
    }

    #[inline(always)]
    fn enable(&self, work: impl FnOnce()) {
        self.lanes.enable(work);
    }
}
