//! Why an answer is the only one. The arguments are in docs/proofs.md.

use crate::runtime::cost::Plan;

/// Why counts that were found directly are right.
pub(crate) fn counts(plan: &Plan) -> &'static str {
    if plan.digits == 0 {
        "every fibre was enumerated"
    } else {
        "each count is the only number within its proved bounds that has the computed residue"
    }
}

pub(crate) const SMOOTH: &str =
    "it is smooth, and one polynomial fits the Weil bounds, the functional equation and the computed residues";
pub(crate) const SIEVE: &str =
    "of all the forms that the zeta function of such a curve can have, one fits the computed residues";
#[cfg(feature = "alloc")]
pub(crate) const FROM_ZETA: &str = "the counts follow from the proved form of the zeta function";

/// The theorem that gives the zeta function of a scheme, or of a piece of one.
#[cfg(feature = "alloc")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Justification {
    /// Its equations could all be solved.
    AffineSpaces,
    Factored,
    CountedPoints,
    CyclicCover,
    Smooth,
    Resolved,
    Sieved,
    IsolatedSingularities,
    DoublePoints,
    /// Only counts are wanted, and nothing is known but their bounds.
    BoundedCounts,
}

#[cfg(feature = "alloc")]
impl Justification {
    /// In words, as a clause about "it".
    pub(crate) fn clause(self) -> &'static str {
        match self {
            Self::AffineSpaces => "it is made of affine spaces",
            Self::Factored => "it is finite, and its points were found by factoring",
            Self::CountedPoints => "it is finite, and its points were counted over every field that its degree allows",
            Self::CyclicCover => {
                "it is a cyclic cover with known branch points, and at most one L-polynomial fits the Weil bounds and what was computed"
            }
            Self::Smooth => SMOOTH,
            Self::Resolved => {
                "its singular points were resolved, and at most one L-polynomial of the resulting genus fits the Weil bounds and the residues"
            }
            Self::Sieved => SIEVE,
            Self::IsolatedSingularities => {
                "its singular points are isolated, plane sections bound H^3, and one factor for H^2 fits Deligne's bounds and the residues"
            }
            Self::DoublePoints => {
                "its singular points are rational double points, and one factor for H^2 fits the Weil bounds, a functional equation and the residues"
            }
            Self::BoundedCounts => "its counts are within proved bounds",
        }
    }
}
