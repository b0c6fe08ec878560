//! What every formula provides.

use super::enumerate::system::System;
use super::piece::Piece;

use crate::arith::field::base::BaseField;
use crate::arith::int::Int;
use crate::engine::Engines;
use crate::profile::Real;
use crate::runtime::cost::Cost;
use crate::runtime::fault::Result;
use crate::runtime::options::Options;
use crate::runtime::run::Run;
use crate::runtime::trace_formula::TraceFormula;
use crate::runtime::workspace::Workspace;
use crate::zeta::weil::WeilBounds;

/// A scheme, or a part of its cohomology, described for some of the formulas. Each takes the description that it can use.
#[derive(Clone, Copy)]
pub(crate) struct CountingProblem<'a> {
    pub(crate) field: BaseField<'a>,
    pub(crate) engines: Engines<'a>,
    /// The points as those of some disjoint systems.
    pub(crate) systems: Option<&'a [System<'a>]>,
    /// The same points as a signed sum.
    pub(crate) pieces: Option<&'a [Piece<'a>]>,
    /// For a projective hypersurface, its form and the weights of its space.
    #[cfg(feature = "full")]
    pub(crate) hypersurface: Option<(crate::poly::form::Form<'a>, &'a crate::poly::weights::Weights)>,
    /// The cohomology on which Frobenius has the factor that is sought.
    #[cfg(feature = "full")]
    pub(crate) cohomology: Option<&'a crate::geometry::eigenspace::CohomologyBlock<'a>>,
}

impl<'a> CountingProblem<'a> {
    /// One with no description yet.
    pub(crate) fn over(field: BaseField<'a>, engines: Engines<'a>) -> Self {
        Self {
            field,
            engines,
            systems: None,
            pieces: None,
            #[cfg(feature = "full")]
            hypersurface: None,
            #[cfg(feature = "full")]
            cohomology: None,
        }
    }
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
    /// The bounds on the factor that is sought, if it is pure of a known degree.
    pub(crate) pure_factor: Option<WeilBounds>,
    /// Whether a candidate for it is dropped unless all its roots have exactly the right size.
    #[cfg_attr(not(feature = "full"), expect(dead_code, reason = "a small build has no Cartier formula"))]
    pub(crate) tests_roots: bool,
    /// This many digits will do, whatever the ranges are, since a Jacobian finds the rest.
    pub(crate) most_digits: u32,
}

/// The number of digits that stands for an exact value.
pub(crate) const EXACT: u32 = u32::MAX;

/// Where a formula writes its values, which are zero beforehand, and the digits to which it has proved each.
pub(crate) struct FoundValues<'a> {
    pub(crate) values: &'a mut [Int],
    pub(crate) digits: &'a mut [u32],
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
    /// The name that results give it. Enumeration has none.
    fn name(&self) -> Option<TraceFormula>;

    fn values(&self) -> Values {
        Values::Counts
    }

    /// The least precision that meets a demand, with `effort` more digits or counts. It is `None` if the formula is not meant
    /// for this problem, and an error if it is but cannot do it.
    fn precision(
        &self,
        problem: &CountingProblem<'_>,
        demand: &Demand<'_>,
        effort: u32,
        options: &Options,
    ) -> Option<Result<Precision>>;

    /// The cost of [`Self::evaluate`], with at most `budget` bytes if that is possible.
    fn cost(
        &self,
        problem: &CountingProblem<'_>,
        precision: Precision,
        options: &Options,
        budget: Real,
    ) -> Result<Cost>;

    /// Finds the values.
    fn evaluate(
        &self,
        problem: &CountingProblem<'_>,
        precision: Precision,
        found: FoundValues<'_>,
        run: &mut Run<'_>,
        workspace: Workspace<'_>,
    ) -> Result<()>;
}
