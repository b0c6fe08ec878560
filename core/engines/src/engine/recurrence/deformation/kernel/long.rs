//! Several unsigned limbs per lane, with two one-word Montgomery reductions in a step.
//!
//! With limbs of W bits, a value is any number below 2^(W·L), and the odd modulus is below half of that. A sum is
//! signed limb by limb; adding a multiple of the modulus with large limbs makes it positive again.

use super::arithmetic::{Arithmetic, each_site, short_coefficient};
use super::sizes::StepSizes;
use arithzeta_base::arch::lanes::LimbLanes;
use arithzeta_base::arith::natural::odd_inverse;
use arithzeta_base::arith::residues::{Residue, ResidueRing};
use arithzeta_base::profile::{MAX_LANES, Real};
use arithzeta_base::runtime::real::power;
use bytemuck::Pod;

pub(crate) const MOST_LIMBS: usize = 4;
/// The most taps that a 64-bit accumulator of split 52-bit products can take, twice over for the sign.
pub(crate) const SPLIT_TAPS: Real = 1500.0;

/// The limbs of `bits` bits that a modulus needs, if the multipliers are short enough.
///
/// With its bias a sum is below (4.1·weight + 1)·2^(W·L), and a·S + b·T is below (a + b)·2^(W·L). Under these limits
/// either one reduces to less than 2^(W·L − 1) plus the modulus.
pub(crate) fn limbs(sizes: &StepSizes, modulus: Real, bits: usize) -> Option<usize> {
    let short = sizes.p > 2 && sizes.gross_weight < power(2.0, bits - 4) && sizes.factor < power(2.0, bits - 2);
    (1..=MOST_LIMBS).find(|limbs| short && modulus < 0.499 * power(2.0, bits * limbs))
}

#[derive(Clone, Copy)]
pub(crate) struct Long<V: LimbLanes, const L: usize> {
    word: V,
    p: u64,
    modulus: [V::Limb; L],
    /// Minus the inverse of the modulus, modulo 2^W.
    inverse: V::Limb,
    /// A multiple of the modulus that exceeds every sum in each limb.
    bias: Sum<V, L>,
}

/// L limbs and the one above them, with no carries taken.
#[derive(Clone, Copy)]
pub(crate) struct Sum<V: LimbLanes, const L: usize>([V::Accumulator; L], V::Accumulator);

/// Limb `index` of a number in limbs of `bits` bits, from its 64-bit words.
#[inline]
fn limb_of(words: &[u64], bits: u32, index: usize) -> u64 {
    let bit = index * bits as usize;
    let word = |i: usize| u128::from(words.get(i).copied().unwrap_or(0));
    ((word(bit / 64 + 1) << 64 | word(bit / 64)) >> (bit % 64)) as u64 & ((1 << bits) - 1)
}

/// The constants of a [`Long`], before they are spread over the lanes.
struct Constants {
    modulus: [u64; MOST_LIMBS],
    bias: [u128; MOST_LIMBS],
    /// The limb of the bias above the others.
    top: u64,
}

impl Constants {
    #[inline(never)]
    fn new(ring: &ResidueRing, sizes: &StepSizes, limbs: usize, bits: u32, splits_products: bool) -> Self {
        // The bias has `each`·2^W in every limb and `top` above them, less the remainder of all that by the modulus.
        let top = sizes.gross_weight as u64 + 1;
        let each = if splits_products { sizes.gross_taps.min(sizes.gross_weight) as u64 + 1 } else { top };
        let base = ring.natural(1 << bits);
        let excess = (0..limbs).fold(ring.natural(top), |high, _| ring.mul(ring.add(high, ring.natural(each)), base));
        let correction = ring.limbs(ring.neg(excess));
        let below_modulus = ring.limbs(ring.integer(-1));
        Self {
            // The modulus is odd, so it is its predecessor with the lowest bit set.
            modulus: core::array::from_fn(|i| limb_of(&below_modulus, bits, i) | u64::from(i == 0)),
            bias: core::array::from_fn(|i| (u128::from(each) << bits) + u128::from(limb_of(&correction, bits, i))),
            top,
        }
    }
}

fn lanes<T: Pod>(limb: &mut T) -> &mut [u64] {
    bytemuck::cast_slice_mut(core::slice::from_mut(limb))
}

impl<V: LimbLanes, const L: usize> Long<V, L> {
    pub(crate) fn new(word: V, ring: &ResidueRing, sizes: &StepSizes) -> Self {
        let Constants { modulus, bias, top } = Constants::new(ring, sizes, L, V::BITS, V::SPLITS);
        let mut long = Self {
            word,
            p: ring.p(),
            modulus: [word.limbs([0; MAX_LANES]); L],
            inverse: word.limbs([odd_inverse(modulus[0]).wrapping_neg() & ((1 << V::BITS) - 1); MAX_LANES]),
            bias: Sum([word.accumulator(0); L], word.accumulator(top.into())),
        };
        for i in 0..L {
            long.modulus[i] = word.limbs([modulus[i]; MAX_LANES]);
            long.bias.0[i] = word.accumulator(bias[i]);
        }
        long
    }

    #[inline(always)]
    fn accumulate(&self, sum: &mut Sum<V, L>, scale: V::Limb, x: &[V::Limb; L]) {
        for (i, &limb) in x.iter().enumerate() {
            let mut low = sum.0[i];
            self.word.product(&mut low, if i + 1 < L { &mut sum.0[i + 1] } else { &mut sum.1 }, scale, limb);
            sum.0[i] = low;
        }
    }

    /// A sum with no negative limb, divided by 2^W.
    #[inline(always)]
    fn reduce(&self, mut sum: Sum<V, L>) -> [V::Limb; L] {
        let v = self.word;
        let quotient = self.word.truncated(sum.0[0], self.inverse);
        self.accumulate(&mut sum, quotient, &self.modulus);
        let mut limbs = self.modulus;
        let mut carry = v.carry(sum.0[0]).1;
        for (i, limb) in limbs.iter_mut().enumerate() {
            (*limb, carry) = v.carry(v.sum(if i + 1 < L { sum.0[i + 1] } else { sum.1 }, carry));
        }
        limbs
    }
}

impl<V: LimbLanes, const L: usize> Arithmetic for Long<V, L> {
    const OFFSET_UNIT: usize = size_of::<V::Limb>() / 8;
    const SHIFT: u32 = 2 * V::BITS;
    const WORDS: usize = (L * V::BITS as usize).div_ceil(64);
    type Value = [V::Limb; L];
    type Coefficient = i64;
    type Factor = V::Limb;
    type Sum = Sum<V, L>;
    type Folded = [V::Limb; L];

    fn coefficient(&self, ring: &ResidueRing, x: Residue, weight: u32) -> i64 {
        short_coefficient(ring, x, weight)
    }

    #[inline]
    fn put(&self, value: &mut [V::Limb; L], lane: usize, words: &[u64]) {
        for (i, limb) in value.iter_mut().enumerate() {
            lanes(limb)[lane] = limb_of(words, V::BITS, i);
        }
    }

    #[inline]
    fn get(&self, value: &[V::Limb; L], lane: usize, words: &mut [u64]) {
        let mut joined = [0; MOST_LIMBS + 1];
        for (i, mut limb) in value.iter().copied().enumerate() {
            let bit = i * V::BITS as usize;
            let shifted = u128::from(lanes(&mut limb)[lane]) << (bit % 64);
            joined[bit / 64] |= shifted as u64;
            joined[bit / 64 + 1] |= (shifted >> 64) as u64;
        }
        words.copy_from_slice(&joined[..Self::WORDS]);
    }

    /// Where c_i − t'_i is negative the site reads only zeros, so any factor will do.
    #[inline(always)]
    fn factor(&self, mut lanes: [i64; MAX_LANES]) -> V::Limb {
        for lane in &mut lanes {
            *lane = (*lane).max(0);
        }
        self.word.limbs(bytemuck::cast(lanes))
    }

    #[inline(always)]
    fn zero(&self) -> Sum<V, L> {
        Sum([self.word.accumulator(0); L], self.word.accumulator(0))
    }

    #[inline(always)]
    fn mul_add<const B: usize>(&self, sums: &mut [Sum<V, L>; B], coefficient: i64, values: [&[V::Limb; L]; B]) {
        let size = self.word.limbs([coefficient.unsigned_abs(); MAX_LANES]);
        if coefficient < 0 {
            each_site!(b in B, {
                let mut product = self.zero();
                self.accumulate(&mut product, size, values[b]);
                sums[b] = self.sub(sums[b], product);
            });
        } else {
            each_site!(b in B, {
                self.accumulate(&mut sums[b], size, values[b]);
            });
        }
    }

    #[inline(always)]
    fn add(&self, mut x: Sum<V, L>, y: Sum<V, L>) -> Sum<V, L> {
        for i in 0..L {
            x.0[i] = self.word.sum(x.0[i], y.0[i]);
        }
        Sum(x.0, if V::SPLITS { self.word.sum(x.1, y.1) } else { x.1 })
    }

    #[inline(always)]
    fn sub(&self, mut x: Sum<V, L>, y: Sum<V, L>) -> Sum<V, L> {
        for i in 0..L {
            x.0[i] = self.word.difference(x.0[i], y.0[i]);
        }
        Sum(x.0, if V::SPLITS { self.word.difference(x.1, y.1) } else { x.1 })
    }

    #[inline(always)]
    fn fold(&self, sum: Sum<V, L>) -> [V::Limb; L] {
        self.reduce(self.add(self.bias, sum))
    }

    #[inline(always)]
    fn combine(&self, a: &V::Limb, s: &[V::Limb; L], b: &V::Limb, t: Sum<V, L>) -> [V::Limb; L] {
        let mut sum = self.zero();
        self.accumulate(&mut sum, *a, s);
        self.accumulate(&mut sum, *b, &self.reduce(self.sub(self.bias, t)));
        self.reduce(sum)
    }

    #[inline]
    fn divide(&self, value: &mut [V::Limb; L], lane: usize) -> bool {
        let rest = value.iter_mut().rfold(0, |rest, limb| {
            let limb = &mut lanes(limb)[lane];
            let p = u128::from(self.p);
            let whole = rest << V::BITS | u128::from(*limb);
            *limb = (whole / p) as u64;
            whole - u128::from(*limb) * p
        });
        rest == 0
    }

    #[inline(always)]
    fn enable(&self, work: impl FnOnce()) {
        self.word.enable(work);
    }
}
