//! Residues in doubles: signed limbs in a radix R that is a power of p, on the lanes of a vector.
//!
//! L limbs hold a residue modulo R^L. Nothing is ever divided by the modulus: what is carried out of the last limb is
//! dropped. A product with a short integer is one instruction for each limb, and a product of two residues is L(L +
//! 1)/2.
//!
//! **Exactness.** After a carry each limb is at most [`Radix::limb_bound`] in size. Every operation here is exact on
//! integers, as long as each limb of each sum, and of each partial sum, is below [`EXACT`]. It is the caller who must
//! make sure of that.

use super::residues::{ResidueRing, Residues, with_ring};
use super::ring::Ring;
use crate::arch::lanes::FloatLanes;
use crate::runtime::real::power;
use bytemuck::Pod;

/// Two thirds of 2^52, so that a limb is below 2^52 even when a carry has added to it.
pub const EXACT: f64 = 2.9e15;

/// Just below 2^53.
const MOST_IN_ONE_LIMB: f64 = 9.0e15;

/// The words of the largest integer that is converted.
pub const MOST_WORDS: usize = 4;

/// The radix and the number of limbs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Radix {
    p: u64,
    radix: u64,
    pub limbs: usize,
}

impl Radix {
    /// The least radix in which some limbs hold the digits, if a limb then fits a double.
    pub fn new(p: u64, digits: u32, limbs: usize) -> Option<Self> {
        let radix = p.checked_pow(digits.div_ceil(limbs as u32)).filter(|&radix| (radix as f64) < EXACT)?;
        (power(radix as f64, limbs) < power(2.0, 64 * MOST_WORDS - 2)).then_some(Self { p, radix, limbs })
    }

    /// Whether the sums are exact whose limbs are bounded by some function of the bound on a limb.
    ///
    /// A single limb takes no carry, so its sums may come near 2^53. The remainder of such a sum can be one larger than
    /// usual.
    pub fn is_exact(&self, largest_sum: impl Fn(f64) -> f64) -> bool {
        largest_sum(self.limb_bound()) < EXACT
            || self.limbs == 1 && self.radix > 8 && largest_sum(self.limb_bound() + 1.0) < MOST_IN_ONE_LIMB
    }

    pub fn limb_bound(&self) -> f64 {
        0.5 * self.radix as f64 + 1.0
    }

    /// Writes the limbs of the residue of a natural number.
    #[inline]
    pub fn split(&self, number: &[u64], limbs: &mut [f64]) {
        let mut words = [0; MOST_WORDS];
        let mut length = number.len();
        let mut carry = 0;
        words[..length].copy_from_slice(number);
        for limb in limbs {
            while length > 1 && words[length - 1] == 0 {
                length -= 1;
            }
            let digit = words[..length].iter_mut().rfold(0, |high, word| {
                let rest;
                (*word, rest) = if high == 0 {
                    (*word / self.radix, *word % self.radix)
                } else {
                    let whole = u128::from(high) << 64 | u128::from(*word);
                    let radix = u128::from(self.radix);
                    ((whole / radix) as u64, (whole % radix) as u64)
                };
                rest
            }) + carry;
            carry = u64::from(2 * digit > self.radix);
            *limb = (digit as i64 - (carry * self.radix) as i64) as f64;
        }
    }

    /// The same for some residues, whose limbs go side by side.
    #[inline(never)]
    pub fn split_all(&self, ring: &ResidueRing, residues: &Residues, limbs: &mut [f64]) {
        fn split_all<R: Ring>(radix: &Radix, _: R, residues: &[R::Elem], limbs: &mut [f64]) {
            for (&x, limbs) in residues.iter().zip(limbs.chunks_exact_mut(radix.limbs)) {
                radix.split(
                    &core::array::from_fn::<_, MOST_WORDS, _>(|i| R::limb(x, i))[..R::LIMBS.min(MOST_WORDS)],
                    limbs,
                );
            }
        }
        with_ring!(ring, ring => split_all(self, ring, residues.typed(), limbs));
    }

    /// Writes the least natural number that some limbs stand for. Each is at most 2R − 2 in size.
    #[inline]
    pub fn join<const L: usize>(&self, limbs: [f64; L], words: &mut [u64]) {
        let radix = self.radix as i64;
        let mut carry = 0;
        let digits = limbs.map(|limb| {
            let digit = limb as i64 + carry;
            carry = i64::from(digit >= radix) - i64::from(digit < 0) - i64::from(digit < -radix);
            (digit - carry * radix) as u64
        });
        words.fill(0);
        for digit in digits.into_iter().rev() {
            words.iter_mut().fold(digit, |carry, word| {
                let whole = u128::from(*word) * u128::from(self.radix) + u128::from(carry);
                *word = whole as u64;
                (whole >> 64) as u64
            });
        }
    }
}

/// The arithmetic of L limbs on some lanes.
#[derive(Clone, Copy)]
pub struct Limbs<V: FloatLanes, const L: usize> {
    pub lanes: V,
    pub radix: Radix,
    /// R, and its reciprocal.
    divisor: [V::Doubles; 2],
}

/// The numbers on the lanes of a vector.
#[inline(always)]
pub fn lanes_of<T: Pod>(vector: &mut T) -> &mut [f64] {
    bytemuck::cast_slice_mut(core::slice::from_mut(vector))
}

impl<V: FloatLanes, const L: usize> Limbs<V, L> {
    /// The words of the numbers that stand for its residues.
    pub const WORDS: usize = if L < MOST_WORDS { L } else { MOST_WORDS };

    pub fn new(lanes: V, radix: Radix) -> Self {
        Self { lanes, radix, divisor: [lanes.broadcast(radix.radix as f64), lanes.broadcast(1.0 / radix.radix as f64)] }
    }

    #[inline(always)]
    pub fn zero(&self) -> [V::Doubles; L] {
        [self.lanes.broadcast(0.0); L]
    }

    /// Applies an operation limb by limb.
    #[inline(always)]
    pub fn each(
        mut x: [V::Doubles; L],
        y: &[V::Doubles; L],
        operation: impl Fn(V::Doubles, V::Doubles) -> V::Doubles,
    ) -> [V::Doubles; L] {
        for i in 0..L {
            x[i] = operation(x[i], y[i]);
        }
        x
    }

    #[inline(always)]
    pub fn add(&self, x: [V::Doubles; L], y: &[V::Doubles; L]) -> [V::Doubles; L] {
        Self::each(
            x,
            y,
            #[inline(always)]
            |x, y| self.lanes.added(x, y),
        )
    }

    /// Adds the product of a short integer and a residue to a sum.
    #[inline(always)]
    pub fn add_multiple(&self, sum: [V::Doubles; L], short: V::Doubles, x: &[V::Doubles; L]) -> [V::Doubles; L] {
        Self::each(
            sum,
            x,
            #[inline(always)]
            |sum, x| self.lanes.plus_product(sum, short, x),
        )
    }

    /// Adds the product of two residues to a sum. That adds at most L products of limbs to each limb.
    #[inline(always)]
    pub fn add_product(&self, mut sum: [V::Doubles; L], x: &[V::Doubles; L], y: &[V::Doubles; L]) -> [V::Doubles; L] {
        for i in 0..L {
            for j in 0..L - i {
                sum[i + j] = self.lanes.plus_product(sum[i + j], x[i], y[j]);
            }
        }
        sum
    }

    /// Brings each limb of a sum within its bound.
    #[inline(always)]
    pub fn carry(&self, mut sum: [V::Doubles; L]) -> [V::Doubles; L] {
        for i in 0..L {
            let [quotient, rest] = self.lanes.divided(sum[i], self.divisor[0], self.divisor[1]);
            sum[i] = rest;
            if i + 1 < L {
                sum[i + 1] = self.lanes.added(sum[i + 1], quotient);
            }
        }
        sum
    }

    /// Puts the residue of a natural number in one lane.
    #[inline]
    pub fn put(&self, value: &mut [V::Doubles; L], lane: usize, words: &[u64]) {
        let mut limbs = [0.0; L];
        self.radix.split(words, &mut limbs);
        value.iter_mut().zip(limbs).for_each(|(vector, limb)| lanes_of(vector)[lane] = limb);
    }

    #[inline]
    pub fn get(&self, value: &[V::Doubles; L], lane: usize, words: &mut [u64]) {
        self.radix.join(value.map(|mut vector| lanes_of(&mut vector)[lane]), words);
    }

    /// Divides the carried residue in one lane by p, and says whether that was exact.
    pub fn divide_by_p(&self, value: &mut [V::Doubles; L], lane: usize) -> bool {
        let p = self.radix.p as i64;
        let radix = self.radix.radix as i64;
        let centred = |x: i64, modulus: i64| {
            let quotient = (x + modulus / 2).div_euclid(modulus);
            (quotient, x - quotient * modulus)
        };
        // What p leaves of a limb is worth R/p in the one below.
        let parts = value.each_mut().map(|vector| centred(lanes_of(vector)[lane] as i64, p));
        let mut carry = 0;
        for (i, vector) in value.iter_mut().enumerate() {
            let limb;
            (carry, limb) =
                centred(carry + parts[i].0 + parts.get(i + 1).map_or(0, |above| above.1 * (radix / p)), radix);
            lanes_of(vector)[lane] = limb as f64;
        }
        parts[0].1 == 0
    }
}
