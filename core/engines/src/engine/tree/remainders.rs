//! Remainders of large integers, by multiplying with the reciprocal of their modulus.

use super::digits::{Cut, Digits};
use super::integers::{Integers, LIMB_BITS};
use super::matrix::PrimeNeed;
use super::products::{Factor, Multiplier};
use alloc::borrow::Cow;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arch::four_lanes::{FourLanes, LANES, with_four_lanes};
use arithzeta_base::arith::fourier::{Length, Point};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::parallel::each_by_turns;
use arithzeta_base::tuning;
use bytemuck::Zeroable;
use dashu_int::IBig;
use dashu_int::ops::BitTest;

/// The further bits that each step of Newton's method carries.
const NEWTON_GUARD_BITS: usize = 32;
/// The further bits of a fraction. They outweigh a digit times the number of digits of any integer.
const FRACTION_GUARD_BITS: usize = 56;
/// Integers that are this many times as long as the modulus are quicker to reduce through their fractions.
const LONG_RATIO: usize = 3;
/// The transforms for those are about this many times as long as a fraction.
const WINDOW_RATIO: usize = 3;

/// The product of two integers. It is cut into four products of parts, one for each lane.
fn product(multiplier: &mut Multiplier<'_>, x: &IBig, y: &IBig) -> IBig {
    let [short, long] = if x.bit_len() < y.bit_len() { [x, y] } else { [y, x] };
    if short.bit_len() < tuning::tree::FEW_BITS {
        return x * y;
    }
    let short_parts = if long.bit_len() > 2 * short.bit_len() { 1 } else { 2 };
    let (left, left_offsets) = Integers::of_parts(short, core::array::from_fn(|lane| lane % short_parts));
    let (right, right_offsets) = Integers::of_parts(long, core::array::from_fn(|lane| lane / short_parts));
    let products = multiplier.product(Factor::Scalar(left.whole()), right.whole());
    let size: IBig =
        (0..LANES).rev().map(|lane| products.get(lane) << (left_offsets[lane] + right_offsets[lane])).sum();
    size * (x.sign() * y.sign())
}

/// A positive modulus m, with as much of its reciprocal as has been needed.
pub(super) struct Modulus {
    value: IBig,
    /// This is within 2 of 2^(`precision` + the bits of m)/m.
    reciprocal: IBig,
    precision: usize,
}

impl Modulus {
    fn new(value: IBig) -> Self {
        Self { value, reciprocal: IBig::ONE, precision: 0 }
    }

    /// The product of the prime powers of some needs.
    pub(super) fn of(needs: &[PrimeNeed], multiplier: &mut Multiplier<'_>) -> Self {
        const FEW_NEEDS: usize = 16;
        const MANY_NEEDS: usize = 2048;
        if needs.len() <= FEW_NEEDS {
            let primes = needs.iter().flat_map(|need| core::iter::repeat_n(need.p, need.digits as usize));
            return Self::new(primes.fold(IBig::ONE, |product, p| product * p));
        }
        let (early, late) = needs.split_at(needs.len() / 2);
        let tasks = if needs.len() < MANY_NEEDS { 1 } else { multiplier.threads };
        let [early, late] = multiplier.both(
            [&mut |own, _| Self::of(early, own).value, &mut |own, _| Self::of(late, own).value],
            1,
            tasks,
        );
        Self::new(product(multiplier, &early, &late))
    }

    pub(super) fn times(&self, other: Option<&Self>, multiplier: &mut Multiplier<'_>) -> Self {
        Self::new(product(multiplier, &self.value, other.map_or(&IBig::ONE, |other| &other.value)))
    }

    pub(super) fn bits(&self) -> usize {
        self.value.bit_len()
    }

    /// Raises the precision of the reciprocal, by Newton's method.
    fn refine(&mut self, precision: usize, multiplier: &mut Multiplier<'_>) {
        if precision <= self.precision {
            return;
        }
        let kept = self.bits().min(precision + NEWTON_GUARD_BITS);
        let top = &self.value >> (self.bits() - kept);
        if kept < tuning::tree::FEW_DIVISOR_BITS {
            self.reciprocal = (IBig::ONE << (kept + precision)) / top;
        } else {
            let half = precision / 2 + NEWTON_GUARD_BITS;
            self.refine(half, multiplier);
            // With r the rough reciprocal and e = 1 − m·r, the next is r + r·e. Only the top of e matters.
            let rough = &self.reciprocal >> (self.precision - half);
            let error = (IBig::ONE << (kept + half)) - product(multiplier, &top, &rough);
            let dropped = kept.saturating_sub(half);
            let correction =
                product(multiplier, &(error >> dropped), &rough) >> (kept + 2 * half - precision - dropped);
            self.reciprocal = (rough << (precision - half)) + correction;
        }
        self.precision = precision;
    }

    /// 2^bits/m, to within 2, on every lane.
    fn quotient_of_power(&mut self, bits: usize, multiplier: &mut Multiplier<'_>) -> Integers {
        let precision = bits - self.bits();
        self.refine(precision, multiplier);
        Integers::splat(&(&self.reciprocal >> (self.precision - precision)))
    }

    /// Whether some integers are about as short as remainders.
    pub(super) fn bounds(&self, numbers: &Integers) -> bool {
        numbers.bits() <= self.bits() + 2
    }

    /// Integers that are congruent to some others, and that it [bounds](Self::bounds).
    pub(super) fn reduce(&mut self, numbers: Cow<'_, Integers>, multiplier: &mut Multiplier<'_>) -> Integers {
        if self.bounds(&numbers) {
            return numbers.into_owned();
        }
        if numbers.bits() > LONG_RATIO * (self.bits() + FRACTION_GUARD_BITS)
            && let Some(remainders) = self.by_fractions(&numbers, multiplier)
        {
            return remainders;
        }
        // This is Barrett's method. The limbs that are dropped are less than m, and the error of the reciprocal adds less than
        // 1 to a quotient. So with its rounding that is off by less than 3.
        let dropped = (self.bits() - 1) / LIMB_BITS;
        let tops = numbers.whole().above(dropped);
        let places = tops.bits() / LIMB_BITS + 1;
        let reciprocal = self.quotient_of_power((dropped + places) * LIMB_BITS, multiplier);
        let mut quotients = Integers::zeros(numbers.len(), places * LIMB_BITS + numbers.bits() - self.bits() + 2);
        multiplier.add_product(Factor::Scalar(reciprocal.whole()), tops, &mut quotients);
        let quotients = quotients.cut(places..usize::MAX);
        let mut remainders = match numbers {
            Cow::Borrowed(numbers) => numbers.lowest(self.bits() + 2),
            Cow::Owned(numbers) => numbers.cut(0..(self.bits() + 2) / LIMB_BITS + 1),
        };
        multiplier.add_product(
            Factor::Scalar(Integers::splat(&-&self.value).whole()),
            quotients.whole(),
            &mut remainders,
        );
        remainders
    }

    /// The remainder of x is m times the fractional part of x/m. Each stretch of the digits of x meets only one window of
    /// those of 1/m there, so the transforms are short. There is no result if their planes do not fit.
    fn by_fractions(&mut self, numbers: &Integers, multiplier: &mut Multiplier<'_>) -> Option<Integers> {
        let places = (self.bits() + FRACTION_GUARD_BITS).div_ceil(LIMB_BITS);
        let bits = numbers.bits();
        let stretches = Stretches::of(bits, places * LIMB_BITS)?;
        let Stretches { cut, digits, each, fraction } = stretches;
        let workers = multiplier.workers(numbers.whole().groups(), bits);
        let window_planes = stretches.count().div_ceil(LANES);
        if !multiplier.has_room(window_planes + 2 * workers, cut.length) {
            return None;
        }
        let reciprocal = self.quotient_of_power(digits * cut.bits + places * LIMB_BITS, multiplier);
        let mut fractions = Integers::zeros(numbers.len(), places * LIMB_BITS - 1);
        let (transforms, points) = multiplier.transforms(cut);
        let (windows, rest) = points.split_at_mut(window_planes * transforms.stride());
        let (rest, _) = rest.split_at_mut(2 * workers * transforms.stride());
        stretches.write_windows(&reciprocal, transforms.planes(windows), transforms.options);
        transforms.planes(windows).for_each(|plane| transforms.forward(None, plane));
        let mut pairs: Vec<_> = rest.chunks_exact_mut(2 * transforms.stride()).collect();
        each_by_turns(transforms.options, &mut pairs, fractions.groups_mut().enumerate(), &|pair, (group, limbs)| {
            let (plane, sum) = pair.split_at_mut(transforms.stride());
            let [plane, sum] = [plane, sum].map(|room| &mut room[..cut.length.get()]);
            bytemuck::fill_zeroes(sum);
            for stretch in 0..stretches.count() {
                let places = stretch * each..digits.min((stretch + 1) * each);
                transforms.begin(Some(Digits::new(numbers.whole(), group, cut, places)), plane);
                let windows = windows[stretch / LANES * transforms.stride()..].chunks(transforms.rows.length);
                let [rows, sums] = [&mut *plane, &mut *sum].map(|own| own.chunks_mut(transforms.rows.length));
                for (number, ((row, sum), windows)) in rows.zip(sums).zip(windows).enumerate() {
                    transforms.forward_row(number, row);
                    with_four_lanes!(transforms.options.kernel, v => add_products(v, row, windows, stretch % LANES, sum));
                }
            }
            transforms.each_row(sum, &|number, _, row| transforms.backward_row(number, row));
            transforms.end(sum, each - 1..each - 1 + fraction, limbs);
        });
        // The product is next to an integer, and a half is added before it is rounded down.
        let mut remainders = Integers::zeros(numbers.len(), places * LIMB_BITS + self.bits());
        remainders.groups_mut().for_each(|group| group[places - 1] = [1 << (LIMB_BITS - 1); LANES]);
        multiplier.add_product(
            Factor::Scalar(Integers::splat(&self.value).whole()),
            fractions.whole(),
            &mut remainders,
        );
        Some(remainders.cut(places..usize::MAX))
    }
}

/// How long integers are cut, for their fractions.
#[derive(Clone, Copy)]
struct Stretches {
    cut: Cut,
    /// The digits of an integer, those of one stretch, and those of a fraction.
    digits: usize,
    each: usize,
    fraction: usize,
}

impl Stretches {
    fn of(bits: usize, fraction_bits: usize) -> Option<Self> {
        let mut length = Length::SHORTEST;
        // No stretch is shorter than a fraction but for a digit, which bounds their number.
        let most = bits.div_ceil(fraction_bits) + 1;
        loop {
            let cut = Cut::new(length, most, 2);
            let fraction = fraction_bits.div_ceil(cut.bits);
            let digits = cut.digits(bits);
            let wanted = Length::at_least((WINDOW_RATIO * fraction).min(digits + fraction).div_ceil(2));
            if wanted <= length {
                let each = (2 * length.get() + 1).checked_sub(fraction).filter(|&each| digits <= most * each)?;
                return Some(Self { cut, digits, each, fraction });
            }
            length = wanted;
        }
    }

    fn count(&self) -> usize {
        self.digits.div_ceil(self.each)
    }

    /// Writes the window of the reciprocal for each stretch on one lane.
    ///
    /// Digit t of a fraction is coefficient `digits` + t of the product of an integer and the reciprocal.
    fn write_windows<'p>(
        &self,
        reciprocal: &Integers,
        planes: impl Iterator<Item = &'p mut [Point]>,
        options: &Options,
    ) {
        const AT_ONCE: usize = 32;
        let mut read = [Point::zeroed(); AT_ONCE];
        // The last window may begin before the first digit.
        let mut all = vec![0f32; self.each];
        while all.len() < self.each + self.digits + self.fraction {
            let first = all.len() - self.each;
            let next = Digits::new(reciprocal.whole(), 0, self.cut, first..first + AT_ONCE);
            with_four_lanes!(options.kernel, v => next.write(v, 0, &mut read));
            all.extend(read.iter().map(|point| point.re.0[0] as f32));
        }
        for (number, plane) in planes.enumerate() {
            bytemuck::fill_zeroes(plane);
            for (lane, stretch) in (number * LANES..self.count()).take(LANES).enumerate() {
                let (low, high) = all[self.digits + 1 - stretch * self.each..].split_at(plane.len());
                for ((point, &re), &im) in plane.iter_mut().zip(low).zip(high) {
                    point.re.0[lane] = re.into();
                    point.im.0[lane] = im.into();
                }
            }
        }
    }
}

/// Adds the products of a plane and one lane of another to a sum.
#[inline(never)]
fn add_products(v: impl FourLanes, plane: &[Point], windows: &[Point], lane: usize, sum: &mut [Point]) {
    v.enable(
        #[inline(always)]
        || {
            for ((sum, x), y) in sum.iter_mut().zip(plane).zip(windows) {
                *sum = sum.plus(v, x.times(v, Point::splat(y.re.0[lane % LANES], y.im.0[lane % LANES])));
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::super::at_points::Pattern;
    use super::super::products::Scratch;
    use super::*;
    use arithzeta_base::arch::Kernel;
    use arithzeta_base::arith::field::montgomery::Montgomery;
    use core::num::NonZero;

    /// Numbers of about some bits, whose limbs are often at the ends of their range.
    fn numbers(rng: &mut fastrand::Rng, count: usize, bits: usize) -> Vec<IBig> {
        let number = |_| {
            let bytes = (0..bits.div_ceil(32))
                .flat_map(|_| [0, u32::MAX, 1 << 31, rng.u32(..)].map(u32::to_le_bytes)[rng.usize(..4)]);
            IBig::from_le_bytes(&bytes.collect::<Vec<_>>()) >> (bits.next_multiple_of(32) - bits)
        };
        (0..count).map(number).collect()
    }

    fn square_pattern(size: u32) -> Pattern {
        let sums = (0..size).map(|column| (0..size).map(|k| [k, k * size + column]).collect()).collect();
        Pattern { rows: size as usize, sums }
    }

    fn check_product(multiplier: &mut Multiplier<'_>, size: usize, x: &[IBig], y: &[IBig]) {
        let [left, right] = [x, y].map(Integers::new);
        let found = multiplier.product(Factor::Matrix(left.whole(), &square_pattern(size as u32)), right.whole());
        let entry = |i: usize| (0..size).map(|k| &x[i / size * size + k] * &y[k * size + i % size]).sum::<IBig>();
        assert!(found.iter().eq((0..size * size).map(entry)), "{} by {} bits", left.bits(), right.bits());
    }

    /// Every digit is then at its largest, and so is the middle term of each convolution.
    #[test]
    fn products_of_the_largest_digits_are_exact_in_the_fullest_transforms() {
        for kernel in [Kernel::Portable, Kernel::FASTEST] {
            let options = Options::default().kernel(kernel);
            let mut scratch = Scratch::within(1e8);
            for (points, size) in [8, 12, 20, 64, 320, 768, 2048, 3072].into_iter().flat_map(|n| [(n, 1), (n, 3)]) {
                let cut = Cut::new(Length::at_least(points), size, 1);
                let ones = (IBig::ONE << (cut.bits * (points - 1))) / ((1u32 << cut.bits) - 1);
                let largest = -ones << (cut.bits - 1);
                let x = vec![largest; size * size];
                check_product(&mut scratch.multiplier(size * size, 1 << 17, &options), size, &x, &x);
            }
        }
    }

    /// A small scratch area cuts the factors into parts.
    #[test]
    fn products_and_remainders_agree_with_plain_ones() {
        let mut rng = fastrand::Rng::with_seed(9);
        for round in 0..120 {
            let options = Options::default().kernel([Kernel::Portable, Kernel::FASTEST][round % 2]);
            let threads = NonZero::new(1 + round % 3).unwrap();
            let options = options.clone().threads(threads, options.join);
            let size = rng.usize(1..4);
            let mut bits = || {
                let most = 1usize << rng.usize(2..16);
                [rng.usize(1..most), (most + rng.usize(..5)) - 2][rng.usize(..2)]
            };
            let [left_bits, right_bits, modulus_bits] = [bits(), bits(), bits()];
            let mut scratch = Scratch::within([0.0, 1e5, 1e8, 1e8][rng.usize(..4)]);
            let multiplier = &mut scratch.multiplier(size * size, 1 << 17, &options);
            let x = numbers(&mut rng, size * size, left_bits);
            check_product(multiplier, size, &x, &numbers(&mut rng, size * size, right_bits));

            let value = numbers(&mut rng, 1, modulus_bits)[0].sqr() + 2u8;
            let mut modulus = Modulus::new(value.into());
            for times in [1, 2, 9, 3] {
                let x = numbers(&mut rng, size * size, (times * modulus.bits()).min(1 << 16) + left_bits % 70);
                let reduced = modulus.reduce(Cow::Owned(Integers::new(&x)), multiplier);
                assert!(modulus.bounds(&reduced), "round {round}");
                assert!(reduced.iter().zip(&x).all(|(r, n)| ((r - n) % &modulus.value).is_zero()), "round {round}");
            }
        }
    }

    #[test]
    fn residues_agree_with_plain_ones_on_both_sides_of_a_half_word() {
        let mut rng = fastrand::Rng::with_seed(4);
        let primes = [3, 65537, (1 << 32) - 5, (1 << 32) + 15];
        for (bits, p) in [1, 31, 32, 33, 2000].into_iter().flat_map(|bits| primes.map(|p| (bits, p))) {
            let x = numbers(&mut rng, 7, bits);
            for kernel in [Kernel::Portable, Kernel::FASTEST] {
                let mut found = [0; 7];
                Integers::new(&x).write_residues(kernel, &Montgomery::new(p), &mut Vec::new(), &mut found);
                assert!(found.iter().zip(&x).all(|(&r, n)| r < p && ((n - r) % IBig::from(p)).is_zero()));
            }
        }
    }
}
