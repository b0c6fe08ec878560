//! The stages of the transforms of groups of integers. A *plane* is the transform of one group.

use super::at_points::{Pattern, multiply_at_points};
use super::digits::{Cut, Digits, add_coefficients};
use super::integers::Piece;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arch::four_lanes::{LANES, U32x4, with_four_lanes};
use arithzeta_base::arith::fourier::{Point, Roots, Rows};
use arithzeta_base::runtime::options::{Join, Options};
use arithzeta_base::runtime::parallel::each_by_turns;
use core::ops::Range;

/// The points between two planes, which keep them from all falling on the same lines of a cache.
pub(super) const GAP: usize = LANES;

/// Transforms of one length.
#[derive(Clone, Copy)]
pub(super) struct Transforms<'a> {
    pub(super) options: &'a Options,
    roots: &'a Roots,
    pub(super) cut: Cut,
    pub(super) rows: Rows,
    join: Join,
}

type RowVisit<'a> = &'a (dyn Fn(usize, Range<usize>, &mut [Point]) + Sync);

impl<'a> Transforms<'a> {
    /// Parts of their work are offered to other threads only if there are several.
    pub(super) fn new(options: &'a Options, roots: &'a Roots, cut: Cut) -> Self {
        let in_turn: Join = |first, second| {
            first();
            second();
        };
        let join = if options.threads > 1 { options.join } else { in_turn };
        Self { options, roots, cut, rows: cut.length.rows(), join }
    }

    /// The room of a plane.
    pub(super) fn stride(&self) -> usize {
        self.cut.length.get() + GAP
    }

    /// The planes in some room.
    pub(super) fn planes<'p>(&self, room: &'p mut [Point]) -> impl Iterator<Item = &'p mut [Point]> + use<'p> {
        let n = self.cut.length.get();
        room.chunks_exact_mut(self.stride()).map(move |plane| &mut plane[..n])
    }

    /// The first stage of the transform of some digits, or else of what the plane holds.
    pub(super) fn begin(&self, digits: Option<Digits<'_>>, plane: &mut [Point]) {
        with_four_lanes!(self.options.kernel, v => {
            let source = |start, points: &mut [Point]| digits.iter().for_each(|own| own.write(v, start, points));
            self.roots.forward_columns(v, plane, &source, self.join);
        });
    }

    pub(super) fn forward_row(&self, number: usize, row: &mut [Point]) {
        with_four_lanes!(self.options.kernel, v => self.roots.forward_row(v, self.rows, number, row));
    }

    pub(super) fn backward_row(&self, number: usize, row: &mut [Point]) {
        with_four_lanes!(self.options.kernel, v => self.roots.backward_row(v, self.rows, number, row));
    }

    /// Shows `visit` each row of a plane, with its number and its place. Half of them are offered to another thread.
    pub(super) fn each_row(&self, plane: &mut [Point], visit: RowVisit<'_>) {
        let Rows { count, length, .. } = self.rows;
        let from = |first: usize, rows: &mut [Point]| {
            for (number, row) in (first..).zip(rows.chunks_exact_mut(length)) {
                visit(number, number * length..(number + 1) * length, row);
            }
        };
        if count == 1 {
            return from(0, plane);
        }
        let (early, late) = plane.split_at_mut(count / 2 * length);
        (self.join)(&mut || from(0, early), &mut || from(count / 2, late));
    }

    /// Both stages.
    pub(super) fn forward(&self, digits: Option<Digits<'_>>, plane: &mut [Point]) {
        self.begin(digits, plane);
        self.each_row(plane, &|number, _, row| self.forward_row(number, row));
    }

    /// Ends a backward transform whose rows are done. It adds to a group the numbers whose digits are some of the coefficients.
    pub(super) fn end(&self, plane: &mut [Point], coefficients: Range<usize>, limbs: &mut [U32x4]) {
        with_four_lanes!(self.options.kernel, v => {
            self.roots.backward_columns(v, plane, self.join);
            add_coefficients(v, plane, coefficients, self.cut, limbs);
        });
    }

    /// Some digits of each group of a piece with a plane for them, as far as some room has planes.
    pub(super) fn tasks<'p>(
        &self,
        piece: Piece<'p>,
        digits: usize,
        room: &'p mut [Point],
    ) -> impl Iterator<Item = (Digits<'p>, &'p mut [Point])> + use<'p> {
        let cut = self.cut;
        self.planes(room).enumerate().map(move |(group, plane)| (Digits::new(piece, group, cut, 0..digits), plane))
    }

    /// Finishes the transforms of two matrices, multiplies them at each point, and begins to transform the product back in the
    /// planes of the right one. It goes a row of all the planes at a time. The left ones are finished already, unless `is_new`.
    pub(super) fn multiply_matrices(
        &self,
        pattern: &Pattern,
        left_entries: usize,
        is_new: bool,
        rooms: [&mut [Point]; 2],
        workers: usize,
    ) {
        let Rows { count, length, .. } = self.rows;
        let left_planes = rooms[0].len() / self.stride();
        let planes = rooms.into_iter().flat_map(|room| self.planes(room));
        let mut planes: Vec<_> = planes.map(|plane| plane.chunks_exact_mut(length)).collect();
        let tasks = (0..count).map(|number| (number, planes.iter_mut().filter_map(Iterator::next).collect::<Vec<_>>()));
        each_by_turns(self.options, &mut vec![(); workers.min(count)], tasks, &|(), (number, mut rows)| {
            rows[if is_new { 0 } else { left_planes }..].iter_mut().for_each(|row| self.forward_row(number, row));
            let (lefts, rights) = rows.split_at_mut(left_planes);
            with_four_lanes!(self.options.kernel, v => multiply_at_points(v, pattern, left_entries, lefts, rights));
            rights.iter_mut().for_each(|row| self.backward_row(number, row));
        });
    }
}
