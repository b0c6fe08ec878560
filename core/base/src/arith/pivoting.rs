//! Gauss–Jordan elimination over Z_q/p^k with pivots of least valuation.
//!
//! Each pivot row is divided by its pivot. So the rows that result are a basis of the saturation of the lattice that
//! the given ones span, and the valuations of the pivots are its elementary divisors, in increasing order. A pivot of
//! valuation v costs its row v digits, and costs the rows that are not pivots yet nothing, since they take multiples of
//! p^v of it.

use super::residues::Residues;
use super::vectors::{VectorCosts, Vectors};
use crate::profile::Real;
use crate::runtime::fault::{Result, ensure};
use crate::runtime::workspace::Workspace;

/// A matrix, by rows. The pivots are sought in its first `searched` columns.
pub struct Pivoting<'a> {
    pub vectors: &'a Vectors<'a>,
    pub entries: &'a mut Residues,
    pub rows: usize,
    pub width: usize,
    pub searched: usize,
}

/// Where a pivot was found.
#[derive(Clone, Copy)]
pub struct Pivot {
    pub row: usize,
    pub column: usize,
    pub valuation: u32,
}

impl Pivoting<'_> {
    /// The workspace of [`Self::step`], for rows of some width.
    pub fn scratch_bytes(width: Real, costs: VectorCosts) -> Real {
        costs.sums(width + 1.0) + costs.entries(width + 1.0) + costs.entries(Vectors::INVERSION_ENTRIES as Real)
    }

    /// Its time.
    pub fn step_seconds(rows: Real, width: Real, costs: VectorCosts) -> Real {
        rows * (2.0 * costs.addition_seconds(width) + costs.finishing_seconds(width))
    }

    /// The first entry of least valuation in the rows from `first` on, unless all vanish modulo p^`digits`.
    fn find(&self, first: usize, digits: u32) -> Option<Pivot> {
        let mut best = None::<Pivot>;
        for (row, column) in (first..self.rows).flat_map(|row| (0..self.searched).map(move |column| (row, column))) {
            let least = best.map_or(digits, |pivot| pivot.valuation);
            if least == 0 {
                break;
            }
            let valuation =
                self.vectors.ring.valuation(self.vectors.part(self.entries, row * self.width + column, 1), least);
            if valuation < least {
                best = Some(Pivot { row, column, valuation });
            }
        }
        best
    }

    /// Finds pivot number `step`, moves its row to that place, and clears its column from all the other rows. The entries are
    /// right modulo p^`digits`. There is no pivot if all that are left vanish.
    pub fn step(&mut self, step: usize, digits: u32, mut workspace: Workspace<'_>) -> Result<Option<Pivot>> {
        let Some(pivot) = self.find(step, digits) else { return Ok(None) };
        let vectors = self.vectors;
        let ring = self.vectors.ring;
        let width = self.width;
        let (factor, negated) = ring.split(vectors.take(1 + width, &mut workspace)?, vectors.a);
        let sums = vectors.take_sums(width, &mut workspace)?;
        vectors.swap(self.entries, step * width, pivot.row * width, width);
        let own = vectors.part_mut(self.entries, step * width, width);
        ensure!(ring.divide_by_p(own, pivot.valuation), "a matrix that should be integral is not")?;
        factor.copy_from(vectors.part(own, pivot.column, 1));
        vectors.invert(factor, workspace)?;
        vectors.scale(own, factor, sums);
        negated.copy_from(own);
        ring.scale(negated, ring.integer(-1));
        for row in (0..self.rows).filter(|&row| row != step) {
            let row = vectors.part_mut(self.entries, row * width, width);
            factor.copy_from(vectors.part(row, pivot.column, 1));
            if !factor.is_zero() {
                vectors.add_to(row, factor, negated, sums);
            }
        }
        Ok(Some(pivot))
    }
}
