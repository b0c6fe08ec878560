//! Gaussian elimination over Z_q/p^k with pivots that are units, one row at a time. It loses no digit.
//!
//! A row has some *columns*, among which the pivots are sought, and then a *tail* that is only carried along.

use super::residues::Residues;
use super::vectors::{VectorCosts, Vectors};
use crate::profile::Real;
use crate::runtime::fault::Result;
use crate::runtime::workspace::{Workspace, room};
use crate::tuning;

/// The dimensions of an elimination.
#[derive(Clone, Copy)]
pub struct EchelonSize {
    pub columns: usize,
    pub tail: usize,
}

impl EchelonSize {
    fn width(&self) -> usize {
        self.columns + self.tail
    }

    /// The bytes of the state of an [`Echelon`].
    pub fn state_bytes(&self, costs: VectorCosts) -> Real {
        room::<usize>((1 + 2 * self.columns) as Real) + costs.entries(self.columns as Real * self.width() as Real)
    }

    /// The workspace of a row of sums, and of [`Echelon::offer`] or [`Echelon::solve_row`] beside it.
    pub fn scratch_bytes(&self, costs: VectorCosts) -> Real {
        let inversion = costs.entries(Vectors::INVERSION_ENTRIES as Real) + costs.sums(1.0);
        costs.sums(self.width() as Real) + costs.entries(self.columns as Real) + inversion
    }

    /// The time of [`Echelon::offer`], on average, if a row involves this share of the rows before it.
    pub fn row_seconds(&self, costs: VectorCosts, density: Real) -> Real {
        let columns = self.columns as Real;
        let reduction = costs.addition_seconds(tuning::vectors::ENTRIES_CHANGED * self.width() as Real);
        tuning::vectors::PIVOTS_MET * columns * (density * reduction + costs.finishing_seconds(1.0))
            + costs.finishing_seconds(columns)
    }
}

/// Rows in echelon form. The columns are kept in an order of their own, in which row r has the entry −1 at place r, and zeros
/// before it.
pub struct Echelon<'a> {
    vectors: &'a Vectors<'a>,
    size: EchelonSize,
    rank: &'a mut usize,
    /// The column at each place, and the place of each column.
    column_at: &'a mut [usize],
    place_of: &'a mut [usize],
    rows: &'a mut Residues,
}

impl<'a> Echelon<'a> {
    /// The elimination whose state is in some words.
    pub fn open(vectors: &'a Vectors<'a>, size: EchelonSize, words: &'a mut [u64]) -> Self {
        let (indices, rows) = words.split_at_mut(room::<usize>((1 + 2 * size.columns) as Real) as usize / 8);
        let (rank, places) = bytemuck::cast_slice_mut::<_, usize>(indices).split_at_mut(1);
        let (column_at, place_of) = places.split_at_mut(size.columns);
        Self { vectors, size, rank: &mut rank[0], column_at, place_of, rows: Residues::in_words(rows) }
    }

    /// Starts with no rows.
    pub fn clear(&mut self) {
        *self.rank = 0;
        (0..self.size.columns).for_each(|c| (self.column_at[c], self.place_of[c]) = (c, c));
    }

    pub fn rank(&self) -> usize {
        *self.rank
    }

    /// The column at a place. The first places, as many as the rank, are those of the pivots.
    pub fn column_at(&self, place: usize) -> usize {
        self.column_at[place]
    }

    /// Where a column stands in a row that is to be offered. The tail follows all the columns.
    pub fn place_of(&self, column: usize) -> usize {
        self.place_of[column]
    }

    /// Row r from some place on.
    pub fn row_from(&self, r: usize, place: usize) -> &Residues {
        self.vectors.part(self.rows, r * self.size.width() + place, self.size.width() - place)
    }

    /// Reduces a row of sums by the rows so far. If a unit is left among its columns, it joins them, and the answer is true.
    pub fn offer(&mut self, row: &mut [u64], mut workspace: Workspace<'_>) -> Result<bool> {
        let vectors = self.vectors;
        let rank = self.rank();
        let EchelonSize { columns, tail } = self.size;
        // The multiples of the earlier rows that clear the pivots, and then what is left of the other columns.
        let entries = vectors.take(columns, &mut workspace)?;
        for r in 0..rank {
            let multiple = vectors.part_mut(entries, r, 1);
            vectors.finish(vectors.sums(row, r, 1), multiple);
            if !multiple.is_zero() {
                vectors.add_multiple(vectors.sums(row, r, columns - r), multiple, self.row_from(r, r));
            }
        }
        vectors.finish(vectors.sums(row, rank, columns - rank), vectors.part_mut(entries, rank, columns - rank));
        let Some(pivot) = (rank..columns).find(|&c| vectors.ring.valuation(vectors.part(entries, c, 1), 1) == 0) else {
            return Ok(false);
        };
        // Most rows that are offered depend on earlier ones, so the tail has waited until now.
        for r in (0..rank).filter(|&r| tail > 0 && !vectors.part(entries, r, 1).is_zero()) {
            vectors.add_multiple(
                vectors.sums(row, columns, tail),
                vectors.part(entries, r, 1),
                self.row_from(r, columns),
            );
        }
        let scale = vectors.part_mut(entries, pivot, 1);
        vectors.ring.scale(scale, vectors.ring.integer(-1));
        vectors.invert(scale, workspace)?;
        let width = self.size.width();
        let new = vectors.part_mut(self.rows, rank * width + rank, width - rank);
        vectors.finish(vectors.sums(row, rank, width - rank), new);
        vectors.scale(new, scale, row);
        (0..=rank).for_each(|r| vectors.swap(self.rows, r * width + rank, r * width + pivot, 1));
        self.column_at.swap(rank, pivot);
        (self.place_of[self.column_at[rank]], self.place_of[self.column_at[pivot]]) = (rank, pivot);
        *self.rank += 1;
        Ok(true)
    }

    /// Clears the later pivots from row r, once that has been done for all the rows after it. From the place of the
    /// rank on, the row is then the value of its pivot in terms of the other columns and the tail. `sums` is scratch
    /// for a row.
    pub fn solve_row(&mut self, r: usize, sums: &mut [u64]) {
        let vectors = self.vectors;
        let rank = self.rank();
        let width = self.size.width();
        let sums = vectors.sums(sums, 0, width - rank);
        sums.fill(0);
        vectors.add_integer_multiple(sums, 1, self.row_from(r, rank));
        for later in r + 1..rank {
            let multiple = vectors.part(self.rows, r * width + later, 1);
            if !multiple.is_zero() {
                vectors.add_multiple(sums, multiple, self.row_from(later, rank));
            }
        }
        vectors.finish(sums, vectors.part_mut(self.rows, r * width + rank, width - rank));
    }
}
