//! Leaps: a recurrence passes over most of each period of p steps with one product, which `sqrt` or `tree` supplies.

use super::step_matrix::{RingMatrix, StepMatrix};
use crate::engine::request::Request;
use arithzeta_base::arith::residues::Residues;
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::run::Run;

/// The first `length` steps of the period that starts at step `period`·p.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stretch {
    pub(crate) period: u64,
    pub length: u64,
}

/// A source of products over stretches.
pub trait PeriodProducts {
    /// Announces the matrix of the leaps that follow, with their digits and the number of rows that will each ask for them.
    fn begin(&mut self, matrix: &dyn StepMatrix, digits: u32, rows: f64);
    /// Multiplies `state` by the product over as much of a stretch as suits, and returns the steps that this covers.
    fn leap(
        &mut self,
        matrix: &RingMatrix<'_>,
        stretch: Stretch,
        state: &mut Residues,
        run: &mut Run<'_>,
    ) -> Result<u64>;
}

/// The products of one matrix over stretches of one length that a request needs.
#[derive(Clone, Copy)]
pub struct ProductNeed<'a> {
    pub matrix: &'a dyn StepMatrix,
    pub digits: u32,
    pub width: Width,
    pub length: u64,
    /// The periods that have such a stretch, and the rows that each need them.
    pub(crate) periods: u64,
    pub rows: f64,
}

/// How the periods of one request are cut.
#[derive(Clone, Copy)]
pub(crate) struct Periods {
    p: u64,
    /// The steps at the end of a period that are always taken singly. With them, all walks that end near the end of a
    /// period can use the same product.
    pub(crate) margin: u64,
    /// The width of the products.
    width: Width,
}
impl Periods {
    pub(crate) fn of(request: &Request<'_>) -> Self {
        let widest = request.levels.iter().map(|level| level.columns as u64).max().unwrap_or(0);
        Self { p: request.field.p, margin: (widest + 2).min(request.field.p), width: request.width }
    }

    /// The length of the stretch of a period that is passed through.
    pub(crate) fn longest(&self) -> u64 {
        self.p - self.margin
    }

    /// The stretch of a period that a walk up to step `goal` can leap over.
    pub(crate) fn stretch(&self, period: u64, goal: u64) -> Stretch {
        Stretch { period, length: (goal - period * self.p).min(self.longest()) }
    }

    /// What some rows need for a walk up to step `goal`: the longest stretches, and the shorter last one, where there
    /// are any.
    pub(crate) fn needs<'a>(
        &self,
        matrix: &'a dyn StepMatrix,
        digits: u32,
        goal: u64,
        rows: f64,
    ) -> [Option<ProductNeed<'a>>; 2] {
        let last = self.stretch(goal / self.p, goal).length;
        let need = |length: u64, periods: u64| {
            (length > 0 && periods > 0).then_some(ProductNeed {
                matrix,
                digits,
                width: self.width,
                length,
                periods,
                rows,
            })
        };
        [
            need(self.longest(), goal / self.p + u64::from(last == self.longest())),
            need(last, (last != self.longest()).into()),
        ]
    }
}
