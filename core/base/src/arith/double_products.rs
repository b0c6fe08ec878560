//! The inner loops of linear algebra in doubles, for residues that a vector cannot multiply as integers.
//!
//! With a fused multiply-add, the rounding error of a product is itself a double. So two instructions give the exact
//! product of two numbers of [`LIMB_BITS`] bits, on every lane. The residues stay plain integers in memory.

use super::residues::{ResidueRing, TypedRing};
use super::ring::Ring;
use super::ring::single::Single;
use super::ring::width::Width;
use crate::arch::lanes::{FloatLanes, ROUNDER};
use crate::arch::{Kernel, with_doubles};
use crate::profile::{MAX_LANES, Real};
use crate::runtime::real::log2;
use crate::tuning;
use bytemuck::Pod;

const LIMB_BITS: usize = 51;
/// With more limbs than this, or with two in one word, the integer multiplier measures faster.
const MOST_LIMBS: usize = 2;
/// 2^52. Its sum with a smaller natural number has that number as its low bits.
const LOW_BITS: f64 = (1u64 << 52) as f64;
/// 2^103. Its sum with a product of two limbs has the nearest multiple of 2^51 to that product as its low bits.
const HIGH_BITS: f64 = (1u128 << 103) as f64;
/// A lane adds up the products of this many vectors. Each adds at most 2·(2^51 + 2^50) to a sum, which stays below 2^63.
const VECTORS_IN_RUN: usize = 512;
/// A shorter list is not worth the vectors.
const LEAST_LENGTH: usize = 96;
/// The bits of the largest modulus whose products are reduced in doubles.
const MOST_REDUCED_BITS: u32 = 50;

/// The lanes of a vector, as words.
#[inline(always)]
fn words_of<T: Pod>(vector: &mut T) -> &mut [u64] {
    bytemuck::cast_slice_mut(core::slice::from_mut(vector))
}

/// The vector of some natural numbers below 2^52.
#[inline(always)]
fn naturals<V: FloatLanes>(lanes: V, number: impl Fn(usize) -> u64) -> V::Doubles {
    let mut vector = lanes.broadcast(LOW_BITS);
    for lane in 0..size_of::<V::Doubles>() / 8 {
        words_of(&mut vector)[lane] |= number(lane);
    }
    lanes.subtracted(vector, lanes.broadcast(LOW_BITS))
}

/// Dot products of residues of some words, which are cut into limbs.
#[derive(Clone, Copy)]
pub(crate) struct DoubleDot {
    kernel: Kernel,
    words: usize,
    limbs: usize,
}

impl DoubleDot {
    /// For residues modulo p^`digits` in some width, if doubles are the quickest way.
    pub(crate) fn new(kernel: Kernel, width: Width, p: u64, digits: u32) -> Option<Self> {
        let limbs = (digits as Real * log2(p as Real) / LIMB_BITS as Real) as usize + 1;
        let words = match (width, limbs) {
            (Width::Bits63, 1) => 1,
            (Width::Bits126, ..=MOST_LIMBS) => 2,
            _ => return None,
        };
        // Wider vectors lose more in separating the words than they gain.
        Some(Self { kernel: kernel.available().find(|kernel| kernel.double_lanes() > 1)?, words, limbs })
    }

    /// The time of one term.
    pub(crate) fn term_seconds(self) -> Real {
        tuning::residues::TERM_IN_DOUBLES[self.words + self.limbs - 2]
    }

    /// The same as [`Ring::dot`], unless the lists are short or have residues of a larger modulus.
    #[inline(always)]
    pub(crate) fn dot<R: Ring>(self, ring: &R, x: &[R::Elem], y: &[R::Elem]) -> Option<R::Elem> {
        let length = x.len().min(y.len());
        if const { size_of::<R::Elem>() < 8 || R::LIMBS > 2 } || length < LEAST_LENGTH {
            return None;
        }
        let done = length - length % MAX_LANES;
        let sum = self.sum(bytemuck::cast_slice(&x[..done]), bytemuck::cast_slice(&y[..done]))?;
        Some(ring.add(ring.reduce(significant(&sum)), ring.dot(&x[done..], &y[done..])))
    }

    /// The exact dot product of two lists, unless one of their numbers has too many bits.
    #[inline(never)]
    fn sum(self, x: &[u64], y: &[u64]) -> Option<[u64; SUM_WORDS]> {
        fn on<V: FloatLanes>(lanes: V, shape: (usize, usize), x: &[u64], y: &[u64]) -> Option<Columns> {
            match shape {
                _ if const { !V::IS_FUSED } => None,
                (1, 1) => columns::<V, 1, 1>(lanes, x, y),
                (2, 1) => columns::<V, 2, 1>(lanes, x, y),
                (2, 2) => columns::<V, 2, 2>(lanes, x, y),
                _ => None,
            }
        }
        with_doubles!(self.kernel, lanes => on(lanes, (self.words, self.limbs), x, y)).map(carried)
    }
}

/// A natural number, as signed coefficients of the powers of 2^51. The last takes only a carry.
type Columns = [i128; 2 * MOST_LIMBS + 1];
/// The last column may start in one word and end in the next.
const SUM_WORDS: usize = 2 * MOST_LIMBS * LIMB_BITS / 64 + 2;

fn carried(columns: Columns) -> [u64; SUM_WORDS] {
    let mut words = [0; SUM_WORDS];
    let mut carry = 0;
    for (k, column) in columns.into_iter().enumerate() {
        let place = k * LIMB_BITS;
        let total = column + carry;
        let shifted = (total as u128 % (1 << LIMB_BITS)) << (place % 64);
        words[place / 64] |= shifted as u64;
        words[place / 64 + 1] |= (shifted >> 64) as u64;
        carry = total >> LIMB_BITS;
    }
    words
}

fn significant(words: &[u64]) -> &[u64] {
    &words[..words.iter().rposition(|&word| word != 0).map_or(0, |top| top + 1)]
}

/// The L limbs of as many numbers of W words as there are lanes. Every bit of theirs is also set in `seen`.
#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "with iterators the compiler does not keep the lanes in vectors")]
fn limbs_of<V: FloatLanes, const W: usize, const L: usize>(
    lanes: V,
    numbers: &[[u64; W]],
    seen: &mut [V::Doubles; W],
) -> [V::Doubles; L] {
    let mut words = *seen;
    let mut limbs = [lanes.broadcast(0.0); L];
    for w in 0..W {
        for lane in 0..size_of::<V::Doubles>() / 8 {
            words_of(&mut words[w])[lane] = numbers[lane][w];
            words_of(&mut seen[w])[lane] |= numbers[lane][w];
        }
    }
    for k in 0..L {
        let w = k * LIMB_BITS / 64;
        let shift = k * LIMB_BITS % 64;
        let mut limb = words[w];
        let mut above = words[(w + 1) % W];
        for lane in 0..size_of::<V::Doubles>() / 8 {
            let high = if w + 1 < W && shift + LIMB_BITS > 64 { words_of(&mut above)[lane] << (64 - shift) } else { 0 };
            let word = &mut words_of(&mut limb)[lane];
            *word = ((*word >> shift | high) % (1 << LIMB_BITS)) | LOW_BITS.to_bits();
        }
        limbs[k] = lanes.subtracted(limb, lanes.broadcast(LOW_BITS));
    }
    limbs
}

/// Adds the bits of each lane of a vector to a sum, as integers.
#[inline(always)]
fn add_bits<T: Pod>(sum: &mut T, mut vector: T) {
    for lane in 0..size_of::<T>() / 8 {
        words_of(sum)[lane] = words_of(sum)[lane].wrapping_add(words_of(&mut vector)[lane]);
    }
}

/// The dot product of two lists of numbers of W words, if they all fit L limbs. The lanes divide their length.
#[inline(never)]
fn columns<V: FloatLanes, const W: usize, const L: usize>(lanes: V, x: &[u64], y: &[u64]) -> Option<Columns> {
    let width = size_of::<V::Doubles>() / 8;
    let mut columns = [0; _];
    let mut seen = [lanes.broadcast(0.0); W];
    let [x, y] = [x, y].map(|words| words.as_chunks::<W>().0.chunks(width * VECTORS_IN_RUN));
    for (x, y) in x.zip(y) {
        let mut sums = lanes.enable(
            #[inline(always)]
            || {
                let width = size_of::<V::Doubles>() / 8;
                let mut own_seen = seen;
                let mut sums = [lanes.broadcast(0.0); 2 * MOST_LIMBS];
                for start in (0..x.len() / width).map(|vector| vector * width) {
                    let x: [_; L] = limbs_of(lanes, &x[start..start + width], &mut own_seen);
                    let y: [_; L] = limbs_of(lanes, &y[start..start + width], &mut own_seen);
                    for i in 0..L {
                        for j in 0..L {
                            let high = lanes.plus_product(lanes.broadcast(HIGH_BITS), x[i], y[j]);
                            let rest = lanes.subtracted(lanes.broadcast(HIGH_BITS + ROUNDER), high);
                            add_bits(&mut sums[i + j], lanes.plus_product(rest, x[i], y[j]));
                            add_bits(&mut sums[i + j + 1], high);
                        }
                    }
                }
                seen = own_seen;
                sums
            },
        );
        // Each product has brought the bits of its two constants with it.
        let pairs = |k: usize| (k + 1).min((2 * L - 1).saturating_sub(k)) as u64 * (x.len() / width) as u64;
        for (k, (column, sum)) in columns.iter_mut().zip(&mut sums[..2 * L]).enumerate() {
            let of_highs = k.checked_sub(1).map_or(0, pairs).wrapping_mul(HIGH_BITS.to_bits());
            let constants = pairs(k).wrapping_mul(ROUNDER.to_bits()).wrapping_add(of_highs);
            *column += words_of(sum).iter().map(|word| i128::from(word.wrapping_sub(constants) as i64)).sum::<i128>();
        }
    }
    let fits = |(w, seen): (usize, &mut V::Doubles)| {
        let allowed = (L * LIMB_BITS).saturating_sub(64 * w) as u32;
        words_of(seen).iter().all(|word| word.unbounded_shr(allowed) == 0)
    };
    seen.iter_mut().enumerate().all(fits).then_some(columns)
}

/// Multiples of lists of residues of one word, which are added to [sums](Ring::Sum) of two.
#[derive(Clone, Copy)]
pub(crate) struct Multiples {
    kernel: Kernel,
    ring: Single,
    modulus: u64,
    /// The largest multiple of the modulus up to 2^63.
    multiple: u64,
    reciprocal: f64,
}

impl Multiples {
    /// If a ring has such residues, and its modulus is small enough.
    pub(crate) fn in_ring(ring: &ResidueRing, kernel: Kernel) -> Option<Self> {
        let TypedRing::Bits63(single) = ring.typed else { return None };
        let modulus = ring.p().pow(ring.digits);
        (modulus >> MOST_REDUCED_BITS == 0 && kernel.double_lanes() > 1).then(|| Self {
            kernel: kernel.of_doubles(),
            ring: single,
            modulus,
            multiple: (1 << 63) / modulus * modulus,
            reciprocal: 1.0 / modulus as f64,
        })
    }

    /// Adds a factor times a list to some sums, as far as both go.
    #[inline]
    pub(crate) fn add(&self, sums: &mut [[u64; 2]], factor: u64, list: &[u64]) {
        let length = list.len().min(sums.len());
        let sums = &mut sums[..length];
        let list = &list[..length];
        let done = match factor {
            0 => length,
            _ if factor >= self.modulus || length < MAX_LANES => 0,
            _ => with_doubles!(self.kernel, lanes => self.add_on(lanes, sums.as_flattened_mut(), factor, list)),
        };
        sums[done..].iter_mut().zip(&list[done..]).for_each(|(sum, &x)| *sum = self.ring.mul_add(*sum, factor, x));
    }

    /// Does the first entries, and returns their number. That is 0 if some are residues of a modulus that is too large.
    ///
    /// With n the modulus, the quotient of a product by n is below 2^50 and is estimated to within 3/4. The rounding
    /// error of that product is at most n/8. So the remainder lies between −n and n.
    #[inline]
    fn add_on<V: FloatLanes>(&self, lanes: V, sums: &mut [u64], factor: u64, list: &[u64]) -> usize {
        let Self { modulus, multiple, reciprocal, .. } = *self;
        lanes.enable(
            #[inline(always)]
            move || {
                if !V::IS_FUSED || list.iter().fold(0, |seen, x| seen | x) >> MOST_REDUCED_BITS != 0 {
                    return 0;
                }
                let width = size_of::<V::Doubles>() / 8;
                let n = modulus as i64 as f64;
                let factor = lanes.broadcast(factor as i64 as f64);
                let divisor = lanes.broadcast(n);
                for (sums, entries) in sums.chunks_exact_mut(2 * width).zip(list.chunks_exact(width)) {
                    let x = naturals(lanes, |lane| entries[lane]);
                    let high = lanes.multiplied(x, factor);
                    let [_, rest] = lanes.divided(high, divisor, lanes.broadcast(reciprocal));
                    let rest = lanes.subtracted(rest, lanes.minus_product(high, x, factor));
                    let mut shifted = lanes.added(rest, lanes.broadcast(LOW_BITS + n));
                    let products = words_of(&mut shifted);
                    // A word with its top bit set first loses a multiple of n, and so cannot overflow. No high word has
                    // that bit.
                    for (k, word) in sums.iter_mut().enumerate() {
                        let product = if k % 2 == 0 { products[k / 2] ^ LOW_BITS.to_bits() } else { 0 };
                        *word = word.wrapping_sub(multiple & (*word as i64 >> 63) as u64).wrapping_add(product);
                    }
                }
                list.len() / width * width
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::residues::with_ring;
    use std::vec::Vec;

    const PRIMES: [u64; 4] = [2, 3, 257, (1 << 25) - 39];

    /// Some lists are all −1, which makes every limb of a power of two as large as it can be.
    fn lists<R: Ring>(ring: &R, random: &mut fastrand::Rng, length: usize) -> [Vec<R::Elem>; 2] {
        let is_extreme = random.bool();
        let mut entry = || if is_extreme { ring.integer(-1) } else { ring.reduce(&[(); 5].map(|()| random.u64(..))) };
        [(); 2].map(|()| (0..length).map(|_| entry()).collect())
    }

    #[test]
    fn dot_products_agree_with_those_of_the_ring_on_each_side_of_every_limb_bound() {
        let random = &mut fastrand::Rng::with_seed(12);
        let bounds = [31, 51, 63, 102];
        for (p, bits) in PRIMES.into_iter().flat_map(|p| bounds.map(|bits| (p, bits))) {
            let most = (bits as f64 / (p as f64).log2()) as u32;
            for (digits, spare) in [(most - u32::from(most > 1), 0), (most, 0), (most + 1, 0), (most, most)] {
                let ring = &ResidueRing::new(Width::of(p, digits + spare).unwrap(), p, digits);
                let length = random.usize(LEAST_LENGTH..5000);
                with_ring!(ring, typed => {
                    let [x, y] = lists(&typed, random, length);
                    let expected = typed.dot(&x, &y);
                    let [own, narrow] = [digits, 1].map(|digits| DoubleDot::new(Kernel::FASTEST, ring.width, p, digits));
                    if let Some((own, narrow)) = own.zip(narrow) {
                        assert_eq!(own.dot(&typed, &x, &y), Some(expected), "{p}^{digits}");
                        // Where these limbs are too few for the entries, that must be noticed.
                        assert!(narrow.dot(&typed, &x, &y).is_none_or(|sum| sum == expected), "{p}^{digits}");
                    }
                });
            }
        }
    }

    #[test]
    fn multiples_agree_with_those_of_the_ring_up_to_the_largest_modulus() {
        let random = &mut fastrand::Rng::with_seed(13);
        for (p, digits) in [(2, 49), (3, 31), (3, 2), (257, 6), ((1 << 25) - 39, 2), ((1 << 50) - 27, 1)] {
            let ring = ResidueRing::new(Width::Bits63, p, digits);
            let typed = Single::new(p, digits);
            for multiples in Kernel::FASTEST.available().filter_map(|kernel| Multiples::in_ring(&ring, kernel)) {
                let mut sums: Vec<_> = (0..19).map(|k| [u64::MAX >> (k % 3), typed.integer(-k)]).collect();
                let mut expected = sums.clone();
                for _ in 0..300 {
                    let [list, factors] = lists(&typed, random, 19);
                    multiples.add(&mut sums, factors[0], &list);
                    expected.iter_mut().zip(list).for_each(|(sum, x)| *sum = typed.mul_add(*sum, factors[0], x));
                }
                assert!(
                    sums.into_iter().zip(expected).all(|(x, y)| typed.finish(x) == typed.finish(y)),
                    "{p}^{digits}"
                );
            }
        }
    }
}
