//! What every formula provides.

use super::enumerate::system::System;
use super::piece::Piece;

use crate::engine::Engines;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::int::Int;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::trace_formula::TraceFormula;
use arithzeta_base::runtime::workspace::Workspace;
use arithzeta_base::zeta::weil::WeilBounds;

/// A scheme, or a part of its cohomology, described for some of the formulas. Each takes the description that it can use.
#[derive(Clone, Copy)]
pub struct CountingProblem<'a> {
    pub field: BaseField<'a>,
    pub engines: Engines<'a>,
    /// The points as those of some disjoint systems.
    pub systems: Option<&'a [System<'a>]>,
    /// The same points as a signed sum.
    pub pieces: Option<&'a [Piece<'a>]>,
    /// For a projective hypersurface, its form and the weights of its space.
    #[cfg(feature = "full")]
    pub hypersurface: Option<(arithzeta_base::poly::form::Form<'a>, &'a arithzeta_base::poly::weights::Weights)>,
    /// The cohomology on which Frobenius has the factor that is sought.
    #[cfg(feature = "full")]
    pub cohomology: Option<&'a arithzeta_base::geometry::cones::eigenspace::CohomologyBlock<'a>>,
    /// For a hypersurface in a torus, its cone.
    #[cfg(feature = "full")]
    pub split_cone: Option<&'a super::cartier::graded_cone::SplitCone<'a>>,
}

impl<'a> CountingProblem<'a> {
    /// One with no description yet.
    pub fn over(field: BaseField<'a>, engines: Engines<'a>) -> Self {
        Self {
            field,
            engines,
            systems: None,
            pieces: None,
            #[cfg(feature = "full")]
            hypersurface: None,
            #[cfg(feature = "full")]
            cohomology: None,
            #[cfg(feature = "full")]
            split_cone: None,
        }
    }
}

/// How wide the interval is that each count is known to lie in.
pub trait CountRanges {
    /// N_r is pinned down by its residue modulo anything greater than this.
    fn range(&self, r: usize) -> Int;
}

/// What must be found about the counts so that one answer is left.
pub struct Demand<'a> {
    /// N_1..N_needed must each be pinned down.
    pub needed: usize,
    /// Residues up to N_wanted are welcome, as far as they come free.
    pub wanted: usize,
    pub ranges: &'a dyn CountRanges,
    /// If the scheme is a hypersurface of dimension at least 2 that is projective or has a cone, the bounds on its primitive middle factor. Its
    /// coefficients would then do in place of the counts.
    pub middle_factor: Option<WeilBounds>,
    /// The bounds on the factor that is sought, if it is pure of a known degree.
    pub pure_factor: Option<WeilBounds>,
    /// Whether a candidate for it is dropped unless all its roots have exactly the right size.
    pub tests_roots: bool,
    /// This many digits will do, whatever the ranges are, since a Jacobian finds the rest.
    pub most_digits: u32,
}

/// The number of digits that stands for an exact value.
pub const EXACT: u32 = u32::MAX;

/// Where a formula writes its values, which are zero beforehand, and the digits to which it has proved each.
pub struct FoundValues<'a> {
    pub values: &'a mut [Int],
    pub digits: &'a mut [u32],
}

/// How far a formula is taken.
#[derive(Clone, Copy, Debug)]
pub struct Precision {
    /// The number of values that it finds.
    pub count: usize,
    /// The p-adic digits λ of the windows, or 0 if the values are exact.
    pub digits: u32,
    /// The levels of its sum or its matrix, or 0 if it has none.
    pub levels: usize,
}

/// What the values of a formula are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Values {
    /// The counts N_1, N_2, ….
    Counts,
    /// The coefficients a_1, a_2, … of the series whose power sums are ±(N_r − #P^(n−1)). On a cone, see its formula.
    Coefficients,
}

/// A way to find counts, or coefficients of a zeta function.
pub trait Formula {
    /// The name that results give it. Enumeration has none.
    fn name(&self) -> Option<TraceFormula>;

    fn values(&self) -> Values {
        Values::Counts
    }

    /// Whether no later formula is worth pricing once this one serves in some time.
    #[cfg(feature = "alloc")]
    fn is_decisive(&self, _seconds: Real) -> bool {
        false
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
