//! A list of large integers in one flat array, with four of them side by side.

use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arch::Kernel;
use arithzeta_base::arch::four_lanes::{FourLanes, LANES, U32x4, U64x4, with_four_lanes};
use arithzeta_base::arch::lanes::Enable;
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::runtime::saved::Saved;
use core::ops::Range;
use dashu_int::{IBig, Sign, UBig, Word};

pub(super) const LIMB_BITS: usize = 32;
const LIMBS_IN_PAGE: usize = 4096 / size_of::<U32x4>();
const LIMBS_IN_WORD: usize = Word::BITS as usize / LIMB_BITS;

/// Integers in two's complement, which all have the same number of limbs.
#[derive(Clone, Debug, Default)]
pub struct Integers {
    count: usize,
    length: usize,
    /// One *group* of four integers after another, each from its lowest limb up. The last is filled with zeros.
    limbs: Vec<U32x4>,
}

/// The same limbs of each of some integers. The pieces have signs only if they reach the top.
#[derive(Clone, Copy)]
pub(super) struct Piece<'a> {
    whole: &'a Integers,
    start: usize,
    end: usize,
}

/// The limb that continues a number upwards.
#[inline]
fn sign_of(top: u32) -> u32 {
    (top.cast_signed() >> 31).cast_unsigned()
}

impl Integers {
    /// Zeros, with room for this many bits and a sign.
    pub(super) fn zeros(count: usize, bits: usize) -> Self {
        let length = bits / LIMB_BITS + 1;
        let mut limbs = vec![[0; LANES]; count.div_ceil(LANES) * length];
        // A fresh page that is read before it is written takes two faults, and the second of those stops every thread.
        limbs.iter_mut().step_by(LIMBS_IN_PAGE).for_each(|limb| *limb = core::hint::black_box([0; LANES]));
        Self { count, length, limbs }
    }

    pub fn new(numbers: &[IBig]) -> Self {
        let words = numbers.iter().map(|n| n.as_sign_words().1.len()).max().unwrap_or(0);
        let mut integers = Self::zeros(numbers.len(), words * Word::BITS as usize);
        for (index, n) in numbers.iter().enumerate() {
            let (sign, words) = n.as_sign_words();
            let size = words.iter().flat_map(|&word| (0..LIMBS_IN_WORD).map(move |i| (word >> (i * LIMB_BITS)) as u32));
            integers.set(index, with_sign(size.chain(core::iter::repeat(0)), sign));
        }
        integers.trimmed()
    }

    /// One integer on every lane of a group.
    pub(super) fn splat(n: &IBig) -> Self {
        let mut integers = Self::new(core::slice::from_ref(n));
        integers.limbs.iter_mut().for_each(|limb| *limb = [limb[0]; LANES]);
        Self { count: LANES, ..integers }
    }

    /// One group, with some of the equal parts of the size of an integer, and the number of bits below each. The last part is
    /// on the last lane.
    pub(super) fn of_parts(n: &IBig, numbers: [usize; LANES]) -> (Self, [usize; LANES]) {
        let words = n.as_sign_words().1;
        let length = words.len().div_ceil(numbers[LANES - 1] + 1);
        let mut parts = Self::zeros(LANES, length * Word::BITS as usize);
        for (lane, number) in numbers.into_iter().enumerate() {
            let own = words.chunks(length).nth(number).unwrap_or_default();
            for (limbs, word) in parts.limbs.chunks_exact_mut(LIMBS_IN_WORD).zip(own) {
                limbs.iter_mut().enumerate().for_each(|(i, limb)| limb[lane] = (word >> (i * LIMB_BITS)) as u32);
            }
        }
        (parts, numbers.map(|number| number * length * Word::BITS as usize))
    }

    pub fn len(&self) -> usize {
        self.count
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Each integer lies in −2^bits..2^bits.
    pub(super) fn bits(&self) -> usize {
        let of_group = |group: &[U32x4]| {
            let signs = group[self.length - 1].map(sign_of);
            let differences = |limb: &U32x4| (0..LANES).fold(0, |all, lane| all | (limb[lane] ^ signs[lane]));
            let top = group.iter().rposition(|limb| differences(limb) != 0);
            top.map_or(0, |top| top * LIMB_BITS + differences(&group[top]).ilog2() as usize + 1)
        };
        self.groups().map(of_group).max().unwrap_or(0)
    }

    pub(super) fn groups(&self) -> core::slice::Chunks<'_, U32x4> {
        self.limbs.chunks(self.length.max(1))
    }

    pub(super) fn groups_mut(&mut self) -> core::slice::ChunksMut<'_, U32x4> {
        self.limbs.chunks_mut(self.length.max(1))
    }

    /// Writes one integer, from its limbs.
    pub(super) fn set(&mut self, index: usize, limbs: impl Iterator<Item = u32>) {
        let group = &mut self.limbs[index / LANES * self.length..][..self.length];
        group.iter_mut().zip(limbs).for_each(|(own, limb)| own[index % LANES] = limb);
    }

    pub fn get(&self, index: usize) -> IBig {
        let group = &self.limbs[index / LANES * self.length..][..self.length];
        let sign = if sign_of(group[self.length - 1][index % LANES]) == 0 { Sign::Positive } else { Sign::Negative };
        let mut words: Vec<Word> = vec![0; self.length.div_ceil(LIMBS_IN_WORD)];
        let mut limbs = with_sign(group.iter().map(|limb| limb[index % LANES]), sign);
        for word in &mut words {
            (0..LIMBS_IN_WORD).for_each(|i| *word |= Word::from(limbs.next().unwrap_or(0)) << (i * LIMB_BITS));
        }
        IBig::from_parts(sign, UBig::from_words(&words))
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = IBig> {
        (0..self.count).map(|index| self.get(index))
    }

    /// Only some limbs of each, of which the last now has the sign.
    pub(super) fn cut(mut self, limbs: Range<usize>) -> Self {
        let limbs = limbs.start..limbs.end.min(self.length);
        if limbs.len() < self.length {
            let groups = self.count.div_ceil(LANES);
            for group in 0..groups {
                let first = group * self.length;
                self.limbs.copy_within(first + limbs.start..first + limbs.end, group * limbs.len());
            }
            self.length = limbs.len();
            self.limbs.truncate(groups * self.length);
            self.limbs.shrink_to_fit();
        }
        self
    }

    /// A copy of the lowest limbs of each, with room for this many bits and a sign.
    pub(super) fn lowest(&self, bits: usize) -> Self {
        let length = self.length.min(bits / LIMB_BITS + 1);
        let mut limbs = Vec::with_capacity(self.count.div_ceil(LANES) * length);
        self.groups().for_each(|group| limbs.extend_from_slice(&group[..length]));
        Self { count: self.count, length, limbs }
    }

    /// The same integers in the fewest limbs.
    pub(super) fn trimmed(self) -> Self {
        let length = self.bits() / LIMB_BITS + 1;
        self.cut(0..length)
    }

    pub(super) fn whole(&self) -> Piece<'_> {
        Piece { whole: self, start: 0, end: self.length }
    }

    /// Writes the residues modulo a prime, which are not in Montgomery's form. `powers` is scratch.
    pub(crate) fn write_residues(
        &self,
        kernel: Kernel,
        field: &Montgomery,
        powers: &mut Vec<u32>,
        residues: &mut [u64],
    ) {
        if field.p() >> LIMB_BITS > 0 {
            return residues.iter_mut().zip(self.iter()).for_each(|(x, n)| *x = field.lift(field.residue(&n)));
        }
        let radix = field.integer(1 << LIMB_BITS);
        let mut power = field.one();
        powers.clear();
        for _ in 0..self.length {
            powers.push(power as u32);
            power = field.mul(&power, &radix);
        }
        for (group, residues) in self.groups().zip(residues.chunks_mut(LANES)) {
            // A sum of products may wrap, but the sum of their high halves then tells what that of the low halves is.
            let [all, high] = with_four_lanes!(kernel, v => v.enable(#[inline(always)] || {
                let mut sums = [U64x4([0; LANES]); 2];
                for (&limb, &power) in group.iter().zip(&*powers) {
                    let product = v.products_of_halves(v.widened(limb), v.widened([power; LANES]));
                    sums = [v.add_words(sums[0], product), v.add_words(sums[1], v.shifted_down(product, LIMB_BITS as u64))];
                }
                sums
            }));
            for (lane, residue) in residues.iter_mut().enumerate() {
                let low = all.0[lane].wrapping_sub(high.0[lane] << LIMB_BITS);
                let sign = u64::from(sign_of(group[self.length - 1][lane]) & field.neg(&power) as u32);
                *residue = field.reduce((u128::from(high.0[lane]) << LIMB_BITS) + u128::from(low + sign));
            }
        }
    }
}

/// The 64-bit words of a number's size.
pub(super) fn words(n: &IBig) -> impl Iterator<Item = u64> {
    let join = |words: &[Word]| words.iter().rfold(0u128, |high, &word| high << Word::BITS | u128::from(word)) as u64;
    n.as_sign_words().1.chunks(8 / size_of::<Word>()).map(join)
}

/// The limbs of a number in two's complement, or those of its negative.
fn with_sign(limbs: impl Iterator<Item = u32>, sign: Sign) -> impl Iterator<Item = u32> {
    let flip = if sign == Sign::Negative { u32::MAX } else { 0 };
    let mut carry = u64::from(flip & 1);
    limbs.map(move |limb| {
        let sum = u64::from(limb ^ flip) + carry;
        carry = sum >> LIMB_BITS;
        sum as u32
    })
}

impl<'a> Piece<'a> {
    pub(super) fn count(&self) -> usize {
        self.whole.count
    }

    pub(super) fn groups(&self) -> usize {
        self.whole.count.div_ceil(LANES)
    }

    /// Each piece lies in −2^bits..2^bits.
    pub(super) fn bits(&self) -> usize {
        if self.end < self.whole.length {
            (self.end - self.start) * LIMB_BITS
        } else {
            self.whole.bits().saturating_sub(self.start * LIMB_BITS)
        }
    }

    /// All but some of its lowest limbs.
    pub(super) fn above(self, limbs: usize) -> Self {
        Self { start: self.start + limbs, ..self }
    }

    /// Its parts of at most some limbs, each with the number of limbs below it.
    pub(super) fn parts(self, limbs: usize) -> impl Iterator<Item = (usize, Self)> {
        // The last takes any limbs that hold nothing but the sign.
        let top = self.end.min(self.start + self.bits() / LIMB_BITS + 1);
        let end = move |start: usize| if start + limbs < top { start + limbs } else { self.end };
        (self.start..top).step_by(limbs).map(move |start| (start - self.start, Self { start, end: end(start), ..self }))
    }

    /// The limbs of one group, and the limb that continues them.
    pub(super) fn group(&self, number: usize) -> (&'a [U32x4], U32x4) {
        let limbs = &self.whole.limbs[number * self.whole.length..][self.start..self.end];
        (limbs, if self.end == self.whole.length { limbs[limbs.len() - 1].map(sign_of) } else { [0; LANES] })
    }
}

/// They are saved as a list of single integers.
impl Saved for Integers {
    fn write(&self, words: &mut Vec<u64>) {
        words.reserve_exact(1 + self.count * (3 + self.length / LIMBS_IN_WORD));
        self.count.write(words);
        self.iter().for_each(|n| n.write(words));
    }

    fn read(words: &mut &[u64]) -> Option<Self> {
        Some(Self::new(&Vec::read(words)?))
    }
}
