//! Products of matrices of large integers, with each entry transformed only once.
//!
//! All their [planes](super::transforms) lie in one scratch area. Where that is too small for
//! a whole product, the factors are cut into parts.

use super::at_points::{Pattern, multiply_each};
use super::digits::{Cut, Digits};
use super::integers::{Integers, LIMB_BITS, Piece};
use super::transforms::{GAP, Transforms};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arch::four_lanes::{LANES, with_four_lanes};
use arithzeta_base::arith::fourier::{Length, Point, Roots};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::parallel::each_by_turns;
use arithzeta_base::tuning;
use bytemuck::Zeroable;

/// The left factor of a product.
#[derive(Clone, Copy)]
pub(super) enum Factor<'a> {
    /// One integer on each lane, which multiplies the entries on that lane.
    Scalar(Piece<'a>),
    Matrix(Piece<'a>, &'a Pattern),
}

impl<'a> Factor<'a> {
    fn piece(&self) -> Piece<'a> {
        let (Self::Scalar(piece) | Self::Matrix(piece, _)) = *self;
        piece
    }

    /// The most products in one entry.
    pub(super) fn terms(&self) -> usize {
        match self {
            Self::Scalar(_) => 1,
            Self::Matrix(_, pattern) => pattern.terms(),
        }
    }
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

/// One of two pieces of work, with the number of tasks that it may be cut into.
pub(super) type Branch<'a, T> = &'a mut (dyn FnMut(&mut Multiplier<'_>, usize) -> T + Send);

impl Multiplier<'_> {
    /// Does two pieces of work on matrices with some number of entries. They go side by side if they may be cut into several
    /// tasks, and half of the memory is enough for each.
    pub(super) fn both<T: Default + Send>(
        &mut self,
        [early, late]: [Branch<'_, T>; 2],
        entries: usize,
        tasks: usize,
    ) -> [T; 2] {
        let Self { options, threads, roots, longest, .. } = *self;
        let half = self.points.len() / 2;
        if tasks <= 1 || half < Scratch::planes(entries) * (Length::SHORTEST.get() + GAP) {
            return [early(self, 1), late(self, 1)];
        }
        let halves: [_; 2] = self.points.split_at_mut(half).into();
        let [mut first, mut second] = halves.map(|points| Multiplier { options, threads, roots, points, longest });
        let [mut of_early, mut of_late] = [T::default(), T::default()];
        (options.join)(&mut || of_early = early(&mut first, tasks / 2), &mut || of_late = late(&mut second, tasks / 2));
        [of_early, of_late]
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
        (Transforms::new(self.options, self.roots, cut), self.points)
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
        let most = |right_planes: usize| self.longest(left.piece().groups() + right_planes);
        match left {
            Factor::Matrix(left, pattern) => {
                let parts = Parts::of(bits, pattern.terms(), most(right.groups()));
                self.add_matrix_product(pattern, [left, right], parts, workers, sum);
            }
            Factor::Scalar(left) => {
                // The entries are transformed once for all the parts of a long scalar.
                let parts =
                    Some(Parts::of(bits, 1, most(workers))).filter(|parts| left.parts(parts.limbs[0]).count() == 1);
                let is_held = parts.is_none();
                let parts = parts.unwrap_or_else(|| Parts::of(bits, 1, most(workers + right.groups())));
                self.add_scalar_product([left, right], parts, is_held, workers, sum);
            }
        }
    }

    fn add_matrix_product(
        &mut self,
        pattern: &Pattern,
        [left, right]: [Piece<'_>; 2],
        Parts { cut, limbs }: Parts,
        workers: usize,
        sum: &mut Integers,
    ) {
        let (transforms, points) = self.transforms(cut);
        let (lefts, rest) = points.split_at_mut(left.groups() * transforms.stride());
        let rights = &mut rest[..right.groups() * transforms.stride()];
        for (left_offset, left_part) in left.parts(limbs[0]) {
            for (right_offset, part) in right.parts(limbs[1]) {
                let digits = [left_part, part].map(|own| cut.digits(own.bits()));
                let is_new = right_offset == 0;
                let of_left = transforms.tasks(left_part, digits[0], if is_new { lefts } else { &mut [] });
                let tasks = of_left.chain(transforms.tasks(part, digits[1], rights));
                each_by_turns(transforms.options, &mut vec![(); workers], tasks, &|(), (digits, plane)| {
                    transforms.begin(Some(digits), plane);
                });
                transforms.multiply_matrices(pattern, left_part.count(), is_new, [lefts, rights], workers);
                let sums = sum.groups_mut().filter_map(|group| group.get_mut(left_offset + right_offset..));
                let tasks = transforms.planes(rights).zip(sums);
                each_by_turns(transforms.options, &mut vec![(); workers], tasks, &|(), (plane, sum)| {
                    transforms.end(plane, 0..digits[0] + digits[1] - 1, sum);
                });
            }
        }
    }

    /// If `is_held`, the transforms of the entries are kept beside the planes that the threads work in.
    fn add_scalar_product(
        &mut self,
        [left, right]: [Piece<'_>; 2],
        Parts { cut, limbs }: Parts,
        is_held: bool,
        workers: usize,
        sum: &mut Integers,
    ) {
        let (transforms, points) = self.transforms(cut);
        let (scalar, rest) = points.split_at_mut(transforms.stride());
        let (work, rest) = rest.split_at_mut(workers * transforms.stride());
        let held = &mut rest[..if is_held { right.groups() * transforms.stride() } else { 0 }];
        for (right_offset, part) in right.parts(limbs[1]) {
            let right_digits = cut.digits(part.bits());
            let mut threads = vec![(); if is_held { workers } else { 1 }];
            each_by_turns(
                transforms.options,
                &mut threads,
                transforms.tasks(part, right_digits, held),
                &|(), (digits, plane)| {
                    transforms.forward(Some(digits), plane);
                },
            );
            for (left_offset, left_part) in left.parts(limbs[0]) {
                let left_digits = cut.digits(left_part.bits());
                for (digits, plane) in
                    transforms.tasks(left_part, left_digits, scalar).take_while(|_| is_held || right_offset == 0)
                {
                    transforms.forward(Some(digits), plane);
                }
                let sums = sum.groups_mut().filter_map(|group| group.get_mut(left_offset + right_offset..));
                let mut planes: Vec<_> = transforms.planes(work).collect();
                each_by_turns(transforms.options, &mut planes, sums.enumerate(), &|plane, (group, sum)| {
                    if !is_held {
                        transforms.begin(Some(Digits::new(part, group, cut, 0..right_digits)), plane);
                    }
                    transforms.each_row(plane, &|number, place, row| {
                        if is_held {
                            row.copy_from_slice(&held[group * transforms.stride()..][place.clone()]);
                        } else {
                            transforms.forward_row(number, row);
                        }
                        with_four_lanes!(transforms.options.kernel, v => multiply_each(v, row, &scalar[place]));
                        transforms.backward_row(number, row);
                    });
                    transforms.end(plane, 0..left_digits + right_digits - 1, sum);
                });
            }
        }
    }
}

/// The transforms of a product, and the most limbs of each factor that one of them takes.
#[derive(Clone, Copy)]
struct Parts {
    cut: Cut,
    limbs: [usize; 2],
}

impl Parts {
    const WHOLE: usize = usize::MAX / 2;

    /// For a sum of some products of factors with these bits.
    fn of(bits: [usize; 2], terms: usize, longest: Length) -> Self {
        let cut = Cut::for_products(bits, terms, longest);
        if cut.holds(bits) {
            return Self { cut, limbs: [Self::WHOLE; 2] };
        }
        // The shorter factor is left whole if it takes at most two thirds of a transform. The parts of each are made equal.
        let room = ((2 * cut.length.get() - 1) * cut.bits - 4) / LIMB_BITS;
        let all = bits.map(|own| own / LIMB_BITS + 1);
        let shorter = usize::from(all[1] < all[0]);
        let equal = |all: usize, most: usize| all.div_ceil(all.div_ceil(most));
        let mut limbs = [0; 2];
        limbs[shorter] = if 3 * all[shorter] <= 2 * room { all[shorter] } else { equal(all[shorter], room / 2) };
        limbs[1 - shorter] = equal(all[1 - shorter], room - limbs[shorter]);
        Self { cut: Cut::for_products(limbs.map(|own| own * LIMB_BITS), terms, longest), limbs }
    }
}
