//! What every formula provides.

use super::enumerate::system::System;
use super::piece::Piece;
use crate::arith::int::Int;
use crate::engine::Engines;
use crate::profile::Real;
use crate::runtime::cost::Cost;
use crate::runtime::fault::Result;
use crate::runtime::options::Options;
use crate::runtime::run::Run;
use crate::runtime::workspace::Workspace;
use crate::zeta::weil::WeilBounds;

/// A scheme, described for every formula.
#[derive(Clone, Copy)]
pub(crate) struct CountingProblem<'a> {
    pub(crate) system: System<'a>,
    /// The same points as a signed sum, unless that would be too large.
    pub(crate) pieces: Option<&'a [Piece<'a>]>,
    pub(crate) engines: Engines<'a>,
}

/// How wide the interval is that each count is known to lie in.
pub(crate) trait CountRanges {
    /// N_r is pinned down by its residue modulo anything greater than this.
    fn range(&self, r: usize) -> Int;
}

/// What must be found about the counts so that one answer is left.
pub(crate) struct Demand<'a> {
    /// N_1..N_needed must each be pinned down.
    pub(crate) needed: usize,
    /// Residues up to N_wanted are welcome, as far as they come free.
    pub(crate) wanted: usize,
    pub(crate) ranges: &'a dyn CountRanges,
    /// If the scheme is a projective hypersurface of dimension at least 2, the bounds on its primitive middle factor. Its
    /// coefficients would then do in place of the counts.
    #[cfg_attr(not(feature = "full"), expect(dead_code, reason = "a small build has no formula for surfaces"))]
    pub(crate) middle_factor: Option<WeilBounds>,
}

/// How far a formula is taken.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Precision {
    /// The number of values that it finds.
    pub(crate) count: usize,
    /// The p-adic digits λ of the windows, or 0 if the values are exact.
    pub(crate) digits: u32,
    /// The levels of its sum or its matrix, or 0 if it has none.
    pub(crate) levels: usize,
}

/// What the values of a formula are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Values {
    /// The counts N_1, N_2, ….
    Counts,
    /// The coefficients a_1, a_2, … of the series whose power sums are ±(N_r − #P^(n−1)).
    Coefficients,
}

/// A way to find counts, or coefficients of a zeta function.
pub(crate) trait Formula {
    fn values(&self) -> Values {
        Values::Counts
    }

    /// The least precision that meets a demand, with `effort` more digits or counts. It is `None` if the formula is not meant
    /// for this problem or these options, and an error if it is but cannot do it.
    fn precision(
        &self,
        problem: &CountingProblem<'_>,
        demand: &Demand<'_>,
        effort: u32,
        options: &Options,
    ) -> Option<Result<Precision>>;

    /// The digits to which the r-th value is proved to be right, or `None` if it is exact.
    fn proved_digits(&self, problem: &CountingProblem<'_>, precision: Precision, r: usize) -> Option<u32>;

    /// The cost of [`Self::evaluate`], with at most `budget` bytes if that is possible.
    fn cost(
        &self,
        problem: &CountingProblem<'_>,
        precision: Precision,
        options: &Options,
        budget: Real,
    ) -> Result<Cost>;

    /// Writes the values, which are zero beforehand.
    fn evaluate(
        &self,
        problem: &CountingProblem<'_>,
        precision: Precision,
        values: &mut [Int],
        run: &mut Run<'_>,
        workspace: Workspace<'_>,
    ) -> Result<()>;
}
