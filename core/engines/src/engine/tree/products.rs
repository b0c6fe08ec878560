//! Products of matrices of large integers, with each entry transformed only once.
//!
//! A *plane* is the transform of one group of four integers. All planes lie in one scratch area. Where that is too small for
//! a whole product, the factors are cut into parts.

use super::digits::{Cut, Digits, add_coefficients};
use super::integers::{Integers, LIMB_BITS, Piece};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arch::four_lanes::{FourLanes, LANES, U32x4, with_four_lanes};
use arithzeta_base::arith::fourier::{Length, Point, Roots};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::parallel::each_by_turns;
use arithzeta_base::tuning;
use bytemuck::Zeroable;
use core::ops::Range;

/// The points between two planes, which keep them from all falling on the same lines of a cache.
const GAP: usize = LANES;

/// How the entries of a product of matrices arise. The product has the shape of its right factor.
pub(super) struct Pattern {
    /// The rows of the left factor.
    pub(super) rows: usize,
    /// For each entry in a row of the product, the places in a row of the left factor and in the whole right one of the
    /// pairs that it sums.
    pub(super) sums: Vec<Vec<[u32; 2]>>,
}

/// The left factor of a product.
#[derive(Clone, Copy)]
pub(super) enum Factor<'a> {
    /// One integer on every lane, which multiplies each entry.
    Scalar(Piece<'a>),
    Matrix(Piece<'a>, &'a Pattern),
}

/// The memory in which forests multiply. It grows as it is needed, within a bound.
pub struct Scratch {
    roots: Roots,
    points: Vec<Point>,
    bytes: f64,
}

impl Scratch {
    pub fn within(bytes: f64) -> Self {
        Self { roots: Roots::default(), points: Vec::new(), bytes }
    }

    /// The planes that a product of two matrices with this many entries takes. No other work on them takes more.
    fn planes(entries: usize) -> usize {
        2 * entries.div_ceil(LANES) + 2
    }

    /// The longest transform that the bound allows for such matrices.
    fn longest(&self, entries: usize) -> Length {
        Length::at_most(
            (self.bytes / (Self::planes(entries) * size_of::<Point>() + Roots::BYTES_PER_POINT) as f64) as usize,
        )
    }

    /// About the most bits of two such matrices that are multiplied whole.
    pub(super) fn most_bits(&self, entries: usize) -> usize {
        let length = self.longest(entries);
        length.get() * Cut::new(length, entries.isqrt().max(1), 1).bits
    }

    /// A multiplier for such matrices, whose products have about this many bits at most.
    pub(super) fn multiplier<'a>(&'a mut self, entries: usize, bits: usize, options: &'a Options) -> Multiplier<'a> {
        let longest = Cut::for_products([bits, 0], entries, self.longest(entries)).length;
        let points = Self::planes(entries) * (longest.get() + GAP);
        if self.points.len() < points {
            self.points = Vec::new();
            self.points = vec![Point::zeroed(); points];
        }
        Multiplier { options, threads: options.threads, roots: &self.roots, points: &mut self.points, longest }
    }
}

/// Some of that memory, and the threads that may work in it.
pub(super) struct Multiplier<'a> {
    pub(super) options: &'a Options,
    pub(super) threads: usize,
    roots: &'a Roots,
    points: &'a mut [Point],
    longest: Length,
}

/// Transforms of one length.
#[derive(Clone, Copy)]
pub(super) struct Transforms<'a> {
    pub(super) options: &'a Options,
    roots: &'a Roots,
    pub(super) cut: Cut,
}

impl Transforms<'_> {
    /// The room of a plane.
    pub(super) fn stride(&self) -> usize {
        self.cut.length.get() + GAP
    }

    /// The planes in some room.
    pub(super) fn planes<'p>(&self, room: &'p mut [Point]) -> impl Iterator<Item = &'p mut [Point]> + use<'p> {
        let n = self.cut.length.get();
        room.chunks_exact_mut(self.stride()).map(move |plane| &mut plane[..n])
    }

    /// Transforms the next digits of a group.
    pub(super) fn forward(&self, digits: &mut Digits<'_>, count: usize, plane: &mut [Point]) {
        with_four_lanes!(self.options.kernel, v => digits.write(v, count, plane));
        self.forward_in_place(plane);
    }

    pub(super) fn forward_in_place(&self, plane: &mut [Point]) {
        with_four_lanes!(self.options.kernel, v => self.roots.forward(v, plane));
    }

    /// Adds to a group the numbers whose digits are some coefficients of a convolution.
    pub(super) fn add_back(&self, plane: &mut [Point], coefficients: Range<usize>, limbs: &mut [U32x4]) {
        with_four_lanes!(self.options.kernel, v => {
            self.roots.backward(v, plane);
            add_coefficients(v, plane, coefficients, self.cut, limbs);
        });
    }
}

impl Multiplier<'_> {
    /// Two multipliers that share its memory, if each half is enough for matrices with this many entries.
    pub(super) fn halves(&mut self, entries: usize) -> Option<[Multiplier<'_>; 2]> {
        let Self { options, threads, roots, longest, .. } = *self;
        let half = self.points.len() / 2;
        let halves: [_; 2] = self.points.split_at_mut(half).into();
        let is_enough = half >= Scratch::planes(entries) * (Length::SHORTEST.get() + GAP);
        is_enough.then(|| halves.map(|points| Multiplier { options, threads, roots, points, longest }))
    }

    /// The longest transform of which some planes fit.
    fn longest(&self, planes: usize) -> Length {
        Length::at_most((self.points.len() / planes).saturating_sub(GAP)).min(self.longest)
    }

    /// Whether some planes of one length fit.
    pub(super) fn has_room(&self, planes: usize, length: Length) -> bool {
        length <= self.longest && planes * (length.get() + GAP) <= self.points.len()
    }

    /// The threads that are worth while for some groups of integers with this many bits.
    pub(super) fn workers(&self, groups: usize, bits: usize) -> usize {
        ((groups * bits) / tuning::tree::BITS_FOR_A_THREAD).clamp(1, self.threads.min(groups))
    }

    /// Transforms of one length, and the room for their planes.
    pub(super) fn transforms(&mut self, cut: Cut) -> (Transforms<'_>, &mut [Point]) {
        (Transforms { options: self.options, roots: self.roots, cut }, self.points)
    }

    pub(super) fn product(&mut self, left: Factor<'_>, right: Piece<'_>) -> Integers {
        let bits = left.piece().bits() + right.bits() + left.terms().ilog2() as usize + 1;
        let mut product = Integers::zeros(right.count(), bits);
        self.add_product(left, right, &mut product);
        product
    }

    /// Adds a product to some integers, modulo the power of two that their limbs hold.
    pub(super) fn add_product(&mut self, left: Factor<'_>, right: Piece<'_>, sum: &mut Integers) {
        let bits = [left.piece().bits(), right.bits()];
        let workers = self.workers(right.groups(), bits[0] + bits[1]);
        let right_planes = if matches!(left, Factor::Scalar(_)) { workers } else { right.groups() };
        let cut = Cut::for_products(bits, left.terms(), self.longest(left.piece().groups() + right_planes));
        // The shorter factor is left whole if it takes at most half of a transform.
        let room = (2 * cut.length.get() - 1) * cut.bits - 4;
        let limbs = |own: usize, other: usize| {
            let own_room = room - other.next_multiple_of(LIMB_BITS).min(room / 2);
            if cut.holds(bits) || own <= own_room && own < other { usize::MAX / 2 } else { own_room / LIMB_BITS }
        };
        let (transforms, points) = self.transforms(cut);
        let (lefts, rights) = points.split_at_mut(left.piece().groups() * transforms.stride());
        let rights = &mut rights[..right_planes * transforms.stride()];
        for (left_offset, left_part) in left.piece().parts(limbs(bits[0], bits[1])) {
            let left_digits = cut.digits(left_part.bits());
            transforms.forward_all(left_part, left_digits, lefts, workers);
            for (right_offset, part) in right.parts(limbs(bits[1], bits[0])) {
                let digits = cut.digits(part.bits());
                let coefficients = 0..left_digits + digits - 1;
                let sums = sum.groups_mut().filter_map(|group| group.get_mut(left_offset + right_offset..));
                if let Factor::Matrix(_, pattern) = left {
                    transforms.forward_all(part, digits, rights, workers);
                    transforms.multiply_matrices(pattern, left_part.count(), lefts, rights, workers);
                    let tasks = transforms.planes(rights).zip(sums);
                    each_by_turns(transforms.options, &mut vec![(); workers], tasks, &|(), (plane, sum)| {
                        transforms.add_back(plane, coefficients.clone(), sum);
                    });
                } else {
                    let mut planes: Vec<_> = transforms.planes(rights).collect();
                    each_by_turns(transforms.options, &mut planes, sums.enumerate(), &|plane, (group, sum)| {
                        transforms.forward(&mut Digits::new(part, group, cut), digits, plane);
                        with_four_lanes!(transforms.options.kernel, v => multiply_each(v, plane, lefts));
                        transforms.add_back(plane, coefficients.clone(), sum);
                    });
                }
            }
        }
    }
}

impl<'a> Factor<'a> {
    fn piece(&self) -> Piece<'a> {
        let (Self::Scalar(piece) | Self::Matrix(piece, _)) = *self;
        piece
    }

    /// The most products in one entry.
    fn terms(&self) -> usize {
        match self {
            Self::Scalar(_) => 1,
            Self::Matrix(_, pattern) => pattern.sums.iter().map(Vec::len).fold(1, usize::max),
        }
    }
}

impl Transforms<'_> {
    fn forward_all(&self, piece: Piece<'_>, digits: usize, room: &mut [Point], workers: usize) {
        let mut threads = vec![(); workers.min(piece.groups())];
        each_by_turns(self.options, &mut threads, self.planes(room).enumerate(), &|(), (group, plane)| {
            self.forward(&mut Digits::new(piece, group, self.cut), digits, plane);
        });
    }

    /// Multiplies the matrices at each point. Each thread takes the same points of every plane.
    fn multiply_matrices(
        &self,
        pattern: &Pattern,
        left_entries: usize,
        lefts: &[Point],
        rights: &mut [Point],
        workers: usize,
    ) {
        let n = self.cut.length.get();
        let share = n.div_ceil(workers).next_multiple_of(LANES);
        let mut shares: Vec<Vec<&mut [Point]>> = (0..n.div_ceil(share)).map(|_| Vec::new()).collect();
        for plane in self.planes(rights) {
            shares.iter_mut().zip(plane.chunks_mut(share)).for_each(|(own, points)| own.push(points));
        }
        each_by_turns(
            self.options,
            &mut vec![(); workers],
            shares.into_iter().enumerate(),
            &|(), (number, mut own)| {
                let lefts: Vec<_> = lefts.chunks_exact(self.stride()).map(|plane| &plane[number * share..]).collect();
                with_four_lanes!(self.options.kernel, v => multiply_at_points(v, pattern, left_entries, &lefts, &mut own));
            },
        );
    }
}

#[inline(never)]
fn multiply_each(v: impl FourLanes, plane: &mut [Point], scalar: &[Point]) {
    v.enable(
        #[inline(always)]
        || {
            for (x, y) in plane.iter_mut().zip(scalar) {
                *x = x.times(v, *y);
            }
        },
    );
}

/// Turns four entries at four points into four points of each entry, or back.
#[inline(always)]
fn transpose(v: impl FourLanes, from: &[Point], to: &mut [Point]) {
    let re = v.transposed([from[0].re, from[1].re, from[2].re, from[3].re]);
    let im = v.transposed([from[0].im, from[1].im, from[2].im, from[3].im]);
    for (lane, point) in to[..LANES].iter_mut().enumerate() {
        *point = Point { re: re[lane], im: im[lane] };
    }
}

/// One entry in each of some consecutive rows of a product. They share what they load of the right factor.
#[inline(always)]
fn entries<const ROWS: usize>(
    v: impl FourLanes,
    pairs: &[[u32; 2]],
    rows: [&[Point]; ROWS],
    right: &[Point],
) -> [Point; ROWS] {
    // The products with the real and with the imaginary part on the right are summed apart, so that no sum waits for long.
    let mut sums = [[Point::zeroed(); 2]; ROWS];
    for &[l, r] in pairs {
        let y = right[r as usize];
        for (sum, row) in sums.iter_mut().zip(rows) {
            let x = row[l as usize];
            sum[0] = Point { re: v.add_product(sum[0].re, x.re, y.re), im: v.add_product(sum[0].im, x.im, y.re) };
            sum[1] = Point { re: v.sub_product(sum[1].re, x.im, y.im), im: v.add_product(sum[1].im, x.re, y.im) };
        }
    }
    let mut totals = [Point::zeroed(); ROWS];
    for (total, sum) in totals.iter_mut().zip(sums) {
        *total = sum[0].plus(v, sum[1]);
    }
    totals
}

/// Replaces the right matrix at each point by the product.
#[inline(never)]
fn multiply_at_points(
    v: impl FourLanes,
    pattern: &Pattern,
    left_entries: usize,
    lefts: &[&[Point]],
    rights: &mut [&mut [Point]],
) {
    let mut room = vec![Point::zeroed(); LANES * (lefts.len() + 2 * rights.len())];
    let (left, rest) = room.split_at_mut(LANES * lefts.len());
    let (right, product) = rest.split_at_mut(LANES * rights.len());
    let width = left_entries / pattern.rows;
    let columns = pattern.sums.len();
    v.enable(
        #[inline(always)]
        || {
            for first in (0..rights[0].len()).step_by(LANES) {
                for (plane, entries) in lefts.iter().zip(left.chunks_exact_mut(LANES)) {
                    transpose(v, &plane[first..first + LANES], entries);
                }
                for (plane, entries) in rights.iter().zip(right.chunks_exact_mut(LANES)) {
                    transpose(v, &plane[first..first + LANES], entries);
                }
                for row in (0..pattern.rows - 1).step_by(2) {
                    let rows = [&left[row * width..][..width], &left[(row + 1) * width..][..width]];
                    for (column, pairs) in pattern.sums.iter().enumerate() {
                        let place = row * columns + column;
                        [product[place], product[place + columns]] = entries(v, pairs, rows, right);
                    }
                }
                if pattern.rows % 2 == 1 {
                    let row = pattern.rows - 1;
                    for (column, pairs) in pattern.sums.iter().enumerate() {
                        [product[row * columns + column]] = entries(v, pairs, [&left[row * width..][..width]], right);
                    }
                }
                for (plane, entries) in rights.iter_mut().zip(product.chunks_exact(LANES)) {
                    transpose(v, entries, &mut plane[first..first + LANES]);
                }
            }
        },
    );
}
