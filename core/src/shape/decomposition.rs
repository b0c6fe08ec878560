//! What an analysis finds: a zeta function as known cells and jobs for the engines, with the theorems it rests on.

use crate::job::Job;
use crate::recover::justification::Justification;
use crate::zeta::cells::Cells;
use crate::zeta::lefschetz::LefschetzPolynomial;
use alloc::string::String;
use alloc::vec::Vec;

/// A zeta function as known cells, and jobs each with the class that multiplies it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Decomposition {
    pub(crate) cells: Cells,
    pub(crate) jobs: Vec<(Job, LefschetzPolynomial)>,
    /// The theorem about the scheme itself or its closure, unless it was cut up first.
    pub(crate) own: Option<Justification>,
    /// The theorems about the pieces that were cut from it.
    pieces: Vec<Justification>,
    /// Whether the scheme is a projective cone over a connected base.
    pub(crate) is_connected_cone: bool,
    /// Whether a bound on the genus was taken on trust.
    pub(crate) is_assumed: bool,
}

impl Decomposition {
    pub(crate) fn known(cells: Cells, own: Justification) -> Self {
        Self { cells, own: Some(own), ..Self::default() }
    }

    /// Adds the product of a class and the decomposition of a piece.
    pub(crate) fn add(&mut self, piece: Self, class: &[i64]) {
        self.cells.add(&piece.cells, class);
        self.jobs.reserve_exact(piece.jobs.len());
        self.jobs.extend(piece.jobs.into_iter().map(|(job, own)| (job, own.times(class))));
        for justification in piece.own.into_iter().chain(piece.pieces) {
            if justification != Justification::AffineSpaces && !self.pieces.contains(&justification) {
                self.pieces.push(justification);
            }
        }
        self.is_assumed |= piece.is_assumed;
    }

    pub(crate) fn rests_on(&self, justification: Justification) -> bool {
        self.own == Some(justification) || self.pieces.contains(&justification)
    }

    /// Why the answer is the only one, in words. What holds for a piece is never said of the whole.
    pub(crate) fn basis(&self) -> String {
        let whole = match self.own {
            Some(own) => own.clause(),
            None if self.pieces.is_empty() => Justification::AffineSpaces.clause(),
            None => "its counts are sums of those of smaller pieces",
        };
        let piece = if self.own.is_some() { "; for a piece at its boundary, " } else { "; for one piece, " };
        self.pieces.iter().fold(whole.into(), |text: String, justification| text + piece + justification.clause())
    }

    pub(crate) fn bytes(&self) -> f64 {
        self.jobs.iter().map(|(job, _)| job.bytes()).sum::<f64>() + (48 * self.cells.size().0.min(4096) + 256) as f64
    }
}
