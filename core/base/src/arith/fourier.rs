//! Fourier transforms in complex doubles, of four sequences at once, with a proved bound on their rounding.
//!
//! A real polynomial modulo x^2N + 1 is a complex one modulo x^N − i, with its upper half as the imaginary part. The transform
//! splits that modulus again and again, so it needs no other weights. docs/sweeps.md proves the bound, after Percival.

use crate::arch::four_lanes::{F64x4, FourLanes, LANES};
use crate::runtime::options::Join;
use alloc::vec::Vec;
use bytemuck::{Pod, Zeroable};
use core::ops::Range;
use spin::Once;

/// A complex number on each lane.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Point {
    pub re: F64x4,
    pub im: F64x4,
}

/// The odd parts that a length may have.
const ODD_PARTS: [usize; 3] = [1, 3, 5];
const SHORTEST: usize = 2 * LANES;
const LONGEST_BITS: usize = 20;
/// A block of this many points stays in the fastest cache, and is finished a level at a time.
const CACHED_POINTS: usize = 256;
/// The transforms of a matrix with this many crowd the next cache, and are cut into rows. Some columns of all the rows fit it.
const LONG_POINTS: usize = 2048;
const MOST_ROWS: usize = 80;
const COLUMNS: usize = 64;

/// Writes the coefficients of a polynomial from some place on.
pub type Source<'a> = &'a (dyn Fn(usize, &mut [Point]) + Sync);

/// The blocks that are left after the first levels of a transform. Each is finished by itself, so several transforms can be
/// finished, multiplied and begun backward while one row of each is in a cache.
#[derive(Clone, Copy, Debug)]
pub struct Rows {
    odd: usize,
    depth: usize,
    pub count: usize,
    pub length: usize,
}

/// The number N of points of a transform: a power of two times 1, 3 or 5, and a multiple of the lanes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Length(usize);

impl Length {
    pub const SHORTEST: Self = Self(SHORTEST);
    pub const LONGEST: Self = Self(1 << LONGEST_BITS);

    /// The least with at least this many points, or else the longest.
    pub fn at_least(points: usize) -> Self {
        let points = points.clamp(SHORTEST, Self::LONGEST.0);
        let with = |odd: usize| odd * points.div_ceil(odd).next_power_of_two().max(LANES);
        Self(with(1).min(with(3)).min(with(5)))
    }

    /// The greatest with at most this many points, or else the shortest.
    pub fn at_most(points: usize) -> Self {
        let points = points.clamp(SHORTEST, Self::LONGEST.0);
        let fitting = ODD_PARTS.into_iter().filter(|odd| points / odd >= LANES);
        Self(fitting.map(|odd| odd << (points / odd).ilog2()).fold(SHORTEST, usize::max))
    }

    pub fn get(self) -> usize {
        self.0
    }

    pub fn rows(self) -> Rows {
        let odd = self.0 >> self.0.trailing_zeros();
        if self.0 < LONG_POINTS {
            return Rows { odd, depth: 0, count: 1, length: self.0 };
        }
        let depth = (MOST_ROWS.min(self.0 / CACHED_POINTS) / odd).ilog(4) as usize;
        let count = odd << (2 * depth);
        Rows { odd, depth, count, length: self.0 / count }
    }

    /// The error of a sum of convolutions is less than this, times 2^−53, times the sum of the products of the Euclidean
    /// norms of their factors.
    pub fn error_factor(self, terms: usize) -> usize {
        let transform = 4 * (self.0.ilog2() as usize + 1) + 32;
        3 * transform + 2 * terms + 8
    }
}

type Root = [f64; 2];

/// exp(2πi·k/n), within 3.4·2^−53. The sine and the cosine are taken in the first octant.
fn root_of_unity(k: usize, n: usize) -> Root {
    let quadrant = 4 * k / n % 4;
    let rest = 4 * k % n;
    let (sine, cosine) = libm::sincos(core::f64::consts::FRAC_PI_2 * (rest.min(n - rest) as f64 / n as f64));
    let [x, y] = if 2 * rest > n { [sine, cosine] } else { [cosine, sine] };
    [[x, y], [-y, x], [-x, -y], [y, -x]][quadrant]
}

/// The roots of unity of the transforms. Each level is worked out when it is first needed.
#[derive(Default)]
pub struct Roots {
    /// For each odd part and each depth, the w, w² and w³ of each block, whose modulus is a power of x less w⁴.
    levels: [[Once<Vec<[Root; 3]>>; LONGEST_BITS / 2 + 1]; ODD_PARTS.len()],
}

impl Roots {
    /// The bytes that they can come to, for each point of the longest transform.
    pub const BYTES_PER_POINT: usize = 96;

    fn level(&self, odd: usize, depth: usize) -> &[[Root; 3]] {
        self.levels[odd / 2][depth].call_once(|| {
            let blocks = odd << (2 * depth);
            // Block t of the first split has the root (1 + 4t)/4 of a turn over the odd part. Each further split takes a
            // fourth root, and adds a quarter of a turn for each place.
            let numerator = |block: usize| {
                let places = (0..depth).fold(0, |sum, digit| 4 * sum + (block >> (2 * digit) & 3));
                1 + 4 * (block >> (2 * depth)) + 4 * odd * places
            };
            (0..blocks)
                .map(|block| [1, 2, 3].map(|power| root_of_unity(power * numerator(block), 16 * blocks)))
                .collect()
        })
    }

    /// The first stage of replacing the coefficients of a polynomial by its values at the roots of x^N − i, in some fixed
    /// order. It takes the first levels in one pass through memory, and has `source` write the coefficients on the way. Part of
    /// the work is offered to another thread.
    pub fn forward_columns(&self, lanes: impl FourLanes, points: &mut [Point], source: Source<'_>, join: Join) {
        self.columns::<_, true>(lanes, points, source, join);
    }

    /// The second stage, for one row.
    pub fn forward_row(&self, lanes: impl FourLanes, rows: Rows, number: usize, points: &mut [Point]) {
        self.row::<_, true>(lanes, rows, number, points);
    }

    /// This and the next undo those stages, but for a factor N in all.
    pub fn backward_row(&self, lanes: impl FourLanes, rows: Rows, number: usize, points: &mut [Point]) {
        self.row::<_, false>(lanes, rows, number, points);
    }

    pub fn backward_columns(&self, lanes: impl FourLanes, points: &mut [Point], join: Join) {
        self.columns::<_, false>(lanes, points, &|_, _| {}, join);
    }

    fn columns<V: FourLanes, const FORWARD: bool>(&self, v: V, points: &mut [Point], source: Source<'_>, join: Join) {
        let Rows { odd, depth, count, length } = Length(points.len()).rows();
        if count == 1 {
            return source(0, points);
        }
        let split_rows = |rows: &mut [&mut [Point]], columns: &Range<usize>, roots: &[Root]| {
            let distance = rows.len() / (roots.len() + 1);
            for first in 0..distance {
                let parts = rows[first..].iter_mut().step_by(distance);
                split::<V, FORWARD>(v, &mut parts.map(|row| &mut row[columns.clone()]), roots);
            }
        };
        let of_half = |rows: &mut [&mut [Point]], offset: usize| {
            for columns in (0..length / 2).step_by(COLUMNS).map(|start| start..start + COLUMNS) {
                for (number, row) in rows.iter_mut().enumerate().take_while(|_| FORWARD) {
                    source(number * length + offset + columns.start, &mut row[columns.clone()]);
                }
                for step in 0..=depth {
                    let Some(level) = (if FORWARD { step } else { depth - step }).checked_sub(1) else {
                        first_roots(odd).into_iter().for_each(|roots| split_rows(rows, &columns, roots));
                        continue;
                    };
                    let roots = self.level(odd, level);
                    for (block, roots) in rows.chunks_exact_mut(count / roots.len()).zip(roots) {
                        split_rows(block, &columns, roots);
                    }
                }
            }
        };
        let halves = points.chunks_exact_mut(length).map(|row| row.split_at_mut(length / 2));
        let (mut left, mut right): (Vec<_>, Vec<_>) = halves.unzip();
        join(&mut || of_half(&mut left, 0), &mut || of_half(&mut right, length / 2));
    }

    fn row<V: FourLanes, const FORWARD: bool>(&self, v: V, rows: Rows, number: usize, points: &mut [Point]) {
        let Rows { odd, depth, count, .. } = rows;
        let (Some(roots), 1) = (first_roots(odd), count) else {
            return self.block::<V, FORWARD>(v, points, odd, depth, number);
        };
        let length = points.len() / odd;
        if FORWARD {
            split::<V, FORWARD>(v, &mut points.chunks_exact_mut(length), roots);
        }
        for (number, block) in points.chunks_exact_mut(length).enumerate() {
            self.block::<V, FORWARD>(v, block, odd, 0, number);
        }
        if !FORWARD {
            split::<V, FORWARD>(v, &mut points.chunks_exact_mut(length), roots);
        }
    }

    /// Transforms one block at some depth, depth first.
    #[inline(never)]
    fn block<V: FourLanes, const FORWARD: bool>(
        &self,
        v: V,
        points: &mut [Point],
        odd: usize,
        depth: usize,
        number: usize,
    ) {
        let is_cached = points.len() <= CACHED_POINTS;
        let levels = if is_cached { (points.len().ilog2() as usize).div_ceil(2) } else { 1 };
        let quarters = |points: &mut [Point]| {
            for (place, quarter) in points.chunks_exact_mut(points.len() / 4).enumerate() {
                self.block::<V, FORWARD>(v, quarter, odd, depth + 1, 4 * number + place);
            }
        };
        if !FORWARD && !is_cached {
            quarters(points);
        }
        for step in 0..levels {
            let level = if FORWARD { step } else { levels - 1 - step };
            let size = points.len() >> (2 * level);
            let roots = &self.level(odd, depth + level)[number << (2 * level)..];
            v.enable(
                #[inline(always)]
                || match size {
                    2 => {
                        for (pair, roots) in points.as_chunks_mut::<2>().0.iter_mut().zip(roots) {
                            *pair = butterfly::<V, 2, FORWARD>(v, *pair, &spread(&roots[1..]));
                        }
                    }
                    4 => {
                        for (four, roots) in points.as_chunks_mut::<4>().0.iter_mut().zip(roots) {
                            *four = butterfly::<V, 4, FORWARD>(v, *four, &spread(roots));
                        }
                    }
                    _ => {
                        for (block, roots) in points.chunks_exact_mut(size).zip(roots) {
                            pass::<V, 4, FORWARD>(v, &mut block.chunks_exact_mut(size / 4), roots);
                        }
                    }
                },
            );
        }
        if FORWARD && !is_cached {
            quarters(points);
        }
    }
}

const SINE_60: f64 = 0.8660254037844386;
const SINE_18: f64 = 0.30901699437494745;
const SINE_36: f64 = 0.5877852522924731;
const SINE_54: f64 = 0.8090169943749475;
const SINE_72: f64 = 0.9510565162951535;
/// The powers of a cube root of i, and those of a fifth root.
const OF_THREE: [Root; 2] = [[SINE_60, 0.5], [0.5, SINE_60]];
const OF_FIVE: [Root; 4] = [[SINE_72, SINE_18], [SINE_54, SINE_36], [SINE_36, SINE_54], [SINE_18, SINE_72]];

/// The roots of the split by the odd part of a length.
fn first_roots(odd: usize) -> Option<&'static [Root]> {
    [None, Some(&OF_THREE[..]), Some(&OF_FIVE[..])][odd / 2]
}

impl Point {
    /// The same number on every lane.
    #[inline(always)]
    pub fn splat(re: f64, im: f64) -> Self {
        Self { re: F64x4([re; LANES]), im: F64x4([im; LANES]) }
    }

    #[inline(always)]
    pub fn plus(self, v: impl FourLanes, other: Self) -> Self {
        Self { re: v.add(self.re, other.re), im: v.add(self.im, other.im) }
    }

    #[inline(always)]
    fn minus(self, v: impl FourLanes, other: Self) -> Self {
        Self { re: v.sub(self.re, other.re), im: v.sub(self.im, other.im) }
    }

    #[inline(always)]
    pub fn times(self, v: impl FourLanes, other: Self) -> Self {
        Self {
            re: v.sub_product(v.mul(self.re, other.re), self.im, other.im),
            im: v.add_product(v.mul(self.im, other.re), self.re, other.im),
        }
    }

    #[inline(always)]
    fn times_conjugate(self, v: impl FourLanes, other: Self) -> Self {
        Self {
            re: v.add_product(v.mul(self.re, other.re), self.im, other.im),
            im: v.sub_product(v.mul(self.im, other.re), self.re, other.im),
        }
    }

    #[inline(always)]
    fn scaled(self, v: impl FourLanes, real: f64) -> Self {
        Self { re: v.mul(self.re, F64x4([real; LANES])), im: v.mul(self.im, F64x4([real; LANES])) }
    }

    #[inline(always)]
    fn plus_multiple(self, v: impl FourLanes, real: f64, other: Self) -> Self {
        let real = F64x4([real; LANES]);
        Self { re: v.add_product(self.re, real, other.re), im: v.add_product(self.im, real, other.im) }
    }

    /// This plus i times another, and this minus that.
    #[inline(always)]
    fn beside(self, v: impl FourLanes, other: Self) -> [Self; 2] {
        [
            Self { re: v.sub(self.re, other.im), im: v.add(self.im, other.re) },
            Self { re: v.add(self.re, other.im), im: v.sub(self.im, other.re) },
        ]
    }
}

/// The values of a polynomial with R coefficients at the powers of exp(2πi/R), for R from 2 to 5.
#[inline(always)]
fn values<V: FourLanes, const R: usize>(v: V, x: [Point; R]) -> [Point; R] {
    let mut y = x;
    match R {
        2 => {
            y[0] = x[0].plus(v, x[1]);
            y[1] = x[0].minus(v, x[1]);
        }
        3 => {
            let sum = x[1].plus(v, x[2]);
            y[0] = x[0].plus(v, sum);
            [y[1], y[2]] = x[0].plus_multiple(v, -0.5, sum).beside(v, x[1].minus(v, x[2]).scaled(v, SINE_60));
        }
        4 => {
            let even = x[0].plus(v, x[2]);
            let odd = x[1].plus(v, x[3]);
            y[0] = even.plus(v, odd);
            y[2] = even.minus(v, odd);
            [y[1], y[3]] = x[0].minus(v, x[2]).beside(v, x[1].minus(v, x[3]));
        }
        _ => {
            let sums = [x[1].plus(v, x[4]), x[2].plus(v, x[3])];
            let differences = [x[1].minus(v, x[4]), x[2].minus(v, x[3])];
            y[0] = x[0].plus(v, sums[0].plus(v, sums[1]));
            let real = x[0].plus_multiple(v, SINE_18, sums[0]).plus_multiple(v, -SINE_54, sums[1]);
            [y[1], y[4]] = real.beside(v, differences[0].scaled(v, SINE_72).plus_multiple(v, SINE_36, differences[1]));
            let real = x[0].plus_multiple(v, -SINE_54, sums[0]).plus_multiple(v, SINE_18, sums[1]);
            [y[2], y[3]] = real.beside(v, differences[0].scaled(v, SINE_36).plus_multiple(v, -SINE_72, differences[1]));
        }
    }
    y
}

/// The powers 1, w, …, w^(R−1) on every lane, from all but the first.
#[inline(always)]
fn spread<const R: usize>(roots: &[Root]) -> [Point; R] {
    let mut powers = [Point::splat(1.0, 0.0); R];
    for k in 1..R {
        powers[k] = Point::splat(roots[k - 1][0], roots[k - 1][1]);
    }
    powers
}

/// Takes a polynomial modulo x^R − w^R to its values at the roots of that, or else back to R times itself.
#[inline(always)]
fn butterfly<V: FourLanes, const R: usize, const FORWARD: bool>(
    v: V,
    mut x: [Point; R],
    powers: &[Point; R],
) -> [Point; R] {
    if FORWARD {
        for k in 1..R {
            x[k] = x[k].times(v, powers[k]);
        }
        return values(v, x);
    }
    let reversed = values(v, x);
    x[0] = reversed[0];
    for k in 1..R {
        x[k] = reversed[R - k].times_conjugate(v, powers[k]);
    }
    x
}

/// Splits a block into one more part than it has roots, or joins them again. It is given those parts, or some columns of them.
#[inline(never)]
fn split<V: FourLanes, const FORWARD: bool>(v: V, parts: &mut dyn Iterator<Item = &mut [Point]>, roots: &[Root]) {
    v.enable(
        #[inline(always)]
        || match roots.len() + 1 {
            3 => pass::<V, 3, FORWARD>(v, parts, roots),
            4 => pass::<V, 4, FORWARD>(v, parts, roots),
            _ => pass::<V, 5, FORWARD>(v, parts, roots),
        },
    );
}

/// The same for R parts.
#[inline(always)]
fn pass<'a, V: FourLanes, const R: usize, const FORWARD: bool>(
    v: V,
    given: &mut (impl Iterator<Item = &'a mut [Point]> + ?Sized),
    roots: &[Root],
) {
    let powers = spread::<R>(roots);
    let mut parts: [&mut [Point]; R] = core::array::from_fn(|_| Default::default());
    let mut length = usize::MAX;
    for part in &mut parts {
        *part = given.next().unwrap_or_default();
        length = length.min(part.len());
    }
    #[allow(clippy::needless_range_loop, reason = "the index is into each of the parts")]
    for i in 0..length {
        let mut x = powers;
        for k in 0..R {
            x[k] = parts[k][i];
        }
        x = butterfly::<V, R, FORWARD>(v, x, &powers);
        for k in 0..R {
            parts[k][i] = x[k];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arch::{Kernel, four_lanes::with_four_lanes};
    use crate::runtime::options::Options;

    /// One lane has random digits, and the others have the patterns whose spectra are the most lopsided.
    #[test]
    fn convolutions_keep_within_their_bound() {
        const DIGIT: i64 = 1 << 15;
        let mut rng = fastrand::Rng::with_seed(3);
        let roots = Roots::default();
        let lengths = [8, 12, 16, 20, 24, 32, 40, 384, 512, 1024, 2048, 2560, 3072, 8192, 24576, 81920];
        for (kernel, n) in [Kernel::Portable, Kernel::FASTEST].into_iter().flat_map(|k| lengths.map(|n| (k, n))) {
            assert_eq!([Length::at_least(n - 1), Length::at_most(n + 1)], [Length(n); 2]);
            let mut digits =
                |i: usize| [rng.i64(-DIGIT..DIGIT), DIGIT, [DIGIT, -DIGIT][i % 2], DIGIT * (i % 3) as i64 / 2];
            let factors: [Vec<_>; 2] = [0, 1].map(|_| (0..2 * n).map(&mut digits).collect());
            let [mut x, mut y] = factors.each_ref().map(|f| {
                let part = |i: usize| F64x4(f[i].map(|digit| digit as f64));
                (0..n).map(|i| Point { re: part(i), im: part(n + i) }).collect::<Vec<_>>()
            });
            let join = Options::default().join;
            let rows = Length(n).rows();
            with_four_lanes!(kernel, v => {
                roots.forward_columns(v, &mut x, &|_, _| {}, join);
                roots.forward_columns(v, &mut y, &|_, _| {}, join);
                for (number, (x, y)) in x.chunks_mut(rows.length).zip(y.chunks_mut(rows.length)).enumerate() {
                    roots.forward_row(v, rows, number, x);
                    roots.forward_row(v, rows, number, y);
                    x.iter_mut().zip(y).for_each(|(x, y)| *x = x.times(v, *y));
                    roots.backward_row(v, rows, number, x);
                }
                roots.backward_columns(v, &mut x, join);
            });
            let bound = Length(n).error_factor(1) as f64 * (2 * n as i64 * DIGIT * DIGIT) as f64 / (1u64 << 53) as f64;
            for (k, lane) in (0..2 * n).step_by(1 + n / 16).flat_map(|k| (0..LANES).map(move |lane| (k, lane))) {
                let term = |i: usize| {
                    factors[0][i][lane] * factors[1][(2 * n + k - i) % (2 * n)][lane] * if i > k { -1 } else { 1 }
                };
                let found = if k < n { x[k].re.0[lane] } else { x[k - n].im.0[lane] } / n as f64;
                assert!((found - (0..2 * n).map(term).sum::<i64>() as f64).abs() < bound / 8.0, "{kernel:?} at {n}");
            }
        }
    }
}
