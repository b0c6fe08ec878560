//! Products at each point of some transforms.

use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arch::four_lanes::{FourLanes, LANES};
use arithzeta_base::arith::fourier::Point;
use bytemuck::Zeroable;

/// How the entries of a product of matrices arise. The product has the shape of its right factor.
pub(super) struct Pattern {
    /// The rows of the left factor.
    pub(super) rows: usize,
    /// For each entry in a row of the product, the places in a row of the left factor and in the whole right one of the
    /// pairs that it sums.
    pub(super) sums: Vec<Vec<[u32; 2]>>,
}

impl Pattern {
    /// The most products in one entry.
    pub(super) fn terms(&self) -> usize {
        self.sums.iter().map(Vec::len).fold(1, usize::max)
    }
}

#[inline(never)]
pub(super) fn multiply_each(v: impl FourLanes, points: &mut [Point], scalar: &[Point]) {
    v.enable(
        #[inline(always)]
        || {
            for (x, y) in points.iter_mut().zip(scalar) {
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
pub(super) fn multiply_at_points(
    v: impl FourLanes,
    pattern: &Pattern,
    left_entries: usize,
    lefts: &[&mut [Point]],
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
