//! Cuts integers into the signed digits that a transform takes, and carries its results back into limbs.

use super::integers::{LIMB_BITS, Piece};
use arithzeta_base::arch::four_lanes::{F64x4, FourLanes, LANES, U32x4, U64x4};
use arithzeta_base::arch::lanes::ROUNDER;
use arithzeta_base::arith::fourier::{Length, Point};
use bytemuck::{Zeroable, cast};
use core::ops::Range;

/// The bits of a double's mantissa, and more than those of any coefficient of a convolution that is exact.
const MANTISSA_BITS: usize = 53;
const COEFFICIENT_BITS: usize = 48;

/// The length of a transform, and the bits b of its digits. Those lie between −2^(b−1) and 2^(b−1).
#[derive(Clone, Copy, Debug)]
pub(super) struct Cut {
    pub(super) length: Length,
    pub(super) bits: usize,
}

impl Cut {
    /// The largest digits for which a sum of some convolutions is right to within 1/2. In each of them the product of the
    /// numbers of digits of the two factors is at most `(spread·N)²`, and a trifle.
    pub(super) fn new(length: Length, terms: usize, spread: usize) -> Self {
        // The error is less than factor·2^−53·terms·spread·(N + 1)·2^(2b−2).
        let growth = (length.error_factor(terms) * terms) as u64 * (spread * (length.get() + 1)) as u64;
        Self { length, bits: (MANTISSA_BITS + 1 - growth.next_power_of_two().ilog2() as usize) / 2 }
    }

    /// The shortest for a sum of whole products, unless that is longer than `longest`.
    pub(super) fn for_products(bits: [usize; 2], terms: usize, longest: Length) -> Self {
        let mut cut = Self::new(Length::SHORTEST, terms, 1);
        while !cut.holds(bits) && cut.length < longest {
            let points = (cut.digits(bits[0]) + cut.digits(bits[1])) / 2;
            cut = Self::new(Length::at_least(points).min(longest), terms, 1);
        }
        cut
    }

    /// The digits of a number in −2^bits..2^bits.
    pub(super) fn digits(&self, bits: usize) -> usize {
        (bits + 2).div_ceil(self.bits)
    }

    /// Whether the product of two such numbers fits.
    pub(super) fn holds(&self, bits: [usize; 2]) -> bool {
        self.digits(bits[0]) + self.digits(bits[1]) <= 2 * self.length.get() + 1
    }
}

#[inline(always)]
fn words(word: u64) -> U64x4 {
    U64x4([word; LANES])
}

/// Some consecutive digits of one group of integers.
///
/// A digit is its b bits as a signed number, plus the bit below those. So it can be read without the digits below it.
#[derive(Clone, Copy)]
pub(super) struct Digits<'a> {
    limbs: &'a [U32x4],
    beyond: U32x4,
    cut: Cut,
    first: usize,
    count: usize,
}

impl<'a> Digits<'a> {
    pub(super) fn new(piece: Piece<'a>, group: usize, cut: Cut, places: Range<usize>) -> Self {
        let (limbs, beyond) = piece.group(group);
        Self { limbs, beyond, cut, first: places.start, count: places.len() }
    }

    /// Writes some points of a transform, from one place on. The digits are the first coefficients, and the others are zero.
    #[inline(never)]
    pub(super) fn write(&self, v: impl FourLanes, start: usize, points: &mut [Point]) {
        let upper = start + self.cut.length.get();
        let [real, imaginary] = [start, upper].map(|first| self.count.saturating_sub(first).min(points.len()));
        v.enable(
            #[inline(always)]
            || {
                let mut reader = self.reader(v, start);
                for point in &mut points[..real] {
                    *point = Point { re: reader.next(v), im: F64x4::zeroed() };
                }
                let mut reader = self.reader(v, upper);
                for point in &mut points[..imaginary] {
                    point.im = reader.next(v);
                }
            },
        );
        bytemuck::fill_zeroes(&mut points[real..]);
    }

    #[inline(always)]
    fn reader(&self, v: impl FourLanes, place: usize) -> Reader<'a> {
        let bits = self.cut.bits as u64;
        let mut reader = Reader { limbs: self.limbs, beyond: self.beyond, bits, window: words(0), held: 1 };
        if let Some(below) = ((self.first + place) * self.cut.bits).checked_sub(1) {
            let dropped = (below % LIMB_BITS) as u64;
            reader.limbs = self.limbs.get(below / LIMB_BITS..).unwrap_or_default();
            reader.window = v.shifted_down(v.widened(reader.next_limb()), dropped);
            reader.held = LIMB_BITS as u64 - dropped;
        }
        reader
    }
}

/// Reads digits from some place up.
struct Reader<'a> {
    limbs: &'a [U32x4],
    beyond: U32x4,
    bits: u64,
    /// The bits that have been fetched, from the one below the next digit up, and their number.
    window: U64x4,
    held: u64,
}

impl Reader<'_> {
    #[inline(always)]
    fn next_limb(&mut self) -> U32x4 {
        *self.limbs.split_off_first().unwrap_or(&self.beyond)
    }

    #[inline(always)]
    fn next(&mut self, v: impl FourLanes) -> F64x4 {
        if self.held <= self.bits {
            self.window = v.add_words(self.window, v.shifted_up(v.widened(self.next_limb()), self.held));
            self.held += LIMB_BITS as u64;
        }
        // With the bit below it counted twice, the digit is doubled.
        let unit = 1 << self.bits;
        let raised = v.masked(v.add_words(self.window, words(unit)), words(2 * unit - 1));
        let doubled = v.add_words(v.add_words(raised, words(ROUNDER.to_bits())), v.masked(raised, words(1)));
        self.window = v.shifted_down(self.window, self.bits);
        self.held -= self.bits;
        v.add_product(F64x4([-0.5 * (ROUNDER + unit as f64); LANES]), cast(doubled), F64x4([0.5; LANES]))
    }
}

/// A sum of coefficients on its way into limbs.
struct Carries<'a> {
    /// The limbs that are still to be added to.
    limbs: core::slice::IterMut<'a, U32x4>,
    bits: u64,
    /// What is carried to the next digit, plus 2^(BIAS_BITS − bits). So it is never negative.
    carry: U64x4,
    /// The digits that do not fill a limb yet, with the carry from the last limb, and their bits.
    window: U64x4,
    held: u64,
}

const BIAS_BITS: u64 = 62;

impl Carries<'_> {
    /// Takes the next coefficient, which has been added to [`ROUNDER`].
    #[inline(always)]
    fn push(&mut self, v: impl FourLanes, rounded: F64x4) {
        let bias = ((1u64 << BIAS_BITS) - (1 << (BIAS_BITS - self.bits))).wrapping_sub(ROUNDER.to_bits());
        let total = v.add_words(self.carry, v.add_words(cast(rounded), words(bias)));
        self.carry = v.shifted_down(total, self.bits);
        let digit = v.masked(total, words((1 << self.bits) - 1));
        self.window = v.add_words(self.window, v.shifted_up(digit, self.held));
        self.held += self.bits;
        if self.held >= LIMB_BITS as u64 {
            self.held -= LIMB_BITS as u64;
            if let Some(limb) = self.limbs.next() {
                self.window = v.add_words(self.window, v.widened(*limb));
                *limb = v.narrowed(self.window);
            }
            self.window = v.shifted_down(self.window, LIMB_BITS as u64);
        }
    }

    /// Carries what is left through all the further limbs.
    #[inline(always)]
    fn finish(mut self, v: impl FourLanes) {
        for _ in 0..(COEFFICIENT_BITS as u64).div_ceil(self.bits) - 1 {
            self.push(v, F64x4([ROUNDER; LANES]));
        }
        let carry = v.add_words(self.carry, words((1u64 << (BIAS_BITS - self.bits)).wrapping_neg()));
        let mut rest = v.add_words(v.add_words(self.window, v.shifted_up(carry, self.held)), words(1 << BIAS_BITS));
        for limb in self.limbs {
            rest = v.add_words(rest, v.widened(*limb));
            *limb = v.narrowed(rest);
            let bias = (1 << BIAS_BITS) - (1 << (BIAS_BITS - LIMB_BITS as u64));
            rest = v.add_words(v.shifted_down(rest, LIMB_BITS as u64), words(bias));
        }
    }
}

/// Adds to one group of integers the numbers whose digits are some coefficients from a backward transform. What passes the
/// last limb is dropped.
#[inline(never)]
pub(super) fn add_coefficients(
    v: impl FourLanes,
    points: &[Point],
    coefficients: Range<usize>,
    cut: Cut,
    limbs: &mut [U32x4],
) {
    let n = points.len();
    let bits = cut.bits as u64;
    let end = coefficients.end.min(coefficients.start + (limbs.len() * LIMB_BITS).div_ceil(cut.bits));
    v.enable(
        #[inline(always)]
        || {
            let scale = F64x4([1.0 / n as f64; LANES]);
            let rounder = F64x4([ROUNDER; LANES]);
            let carry = words(1 << (BIAS_BITS - bits));
            let mut carries = Carries { limbs: limbs.iter_mut(), bits, carry, window: words(0), held: 0 };
            for point in &points[coefficients.start.min(n)..end.min(n)] {
                carries.push(v, v.add_product(rounder, point.re, scale));
            }
            for point in &points[coefficients.start.saturating_sub(n)..end.saturating_sub(n)] {
                carries.push(v, v.add_product(rounder, point.im, scale));
            }
            carries.finish(v);
        },
    );
}
