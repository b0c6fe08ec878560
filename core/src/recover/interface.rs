//! What every kind of unknown answer provides.

use super::evidence::Evidence;
use arithzeta_base::arith::int::Int;
use arithzeta_base::runtime::cost::Cost;
#[cfg(feature = "alloc")]
use arithzeta_base::runtime::error;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::Workspace;
use arithzeta_engines::formula::interface::Demand;

/// An answer that is to be found, as the planner sees it.
pub(crate) trait Unknown {
    /// The evidence that should single it out.
    fn demand(&self) -> Demand<'_>;
    /// The cost of [`Solve::solve`] on this many values.
    fn cost(&self, values: usize) -> Result<Cost>;
    /// The most integers that it has.
    fn length(&self) -> usize;
}

/// The search for the answers that fit some evidence.
///
/// An answer is a list of integers, either counts or the coefficients of one polynomial, and some further findings.
pub(crate) trait Solve: Unknown {
    type Findings;

    /// Looks for the answers that fit. If there is just one, its integers are the start of `numbers`.
    fn solve(
        &self,
        evidence: &Evidence<'_>,
        numbers: &mut [Int],
        run: &mut Run<'_>,
        workspace: Workspace<'_>,
    ) -> Result<Attempt<Self::Findings>>;
}

/// How an attempt ended.
pub(crate) enum Attempt<A> {
    /// Just this answer fits.
    Proved(A),
    /// Several fit, and no attempt with fewer counts than this would tell them apart.
    Undecided { least_counts: usize },
}

#[cfg(feature = "alloc")]
impl<A> Attempt<A> {
    /// Turns a proved answer into another form.
    pub(crate) fn then<B>(self, read: impl FnOnce(A) -> error::Result<B>) -> error::Result<Attempt<B>> {
        match self {
            Self::Proved(answer) => read(answer).map(Attempt::Proved),
            Self::Undecided { least_counts } => Ok(Attempt::Undecided { least_counts }),
        }
    }
}
