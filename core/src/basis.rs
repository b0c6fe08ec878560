//! Why an answer is the only one, in words.

use crate::cost::Plan;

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
pub(crate) use with_alloc::*;

#[cfg(feature = "alloc")]
mod with_alloc {
    pub(crate) const CELLS: &str = "it is made of affine spaces";
    pub(crate) const ALGEBRA: &str = "its finitely many exceptional points were found by factoring";
    pub(crate) const POINTS: &str = "it is finite, and its points were counted over every field that its degree allows";
    pub(crate) const COVER: &str = "it is a cyclic cover with known branch points, and at most one L-polynomial fits the Weil bounds and what was computed";
    pub(crate) const RESOLVED: &str = "its singular points were resolved, and at most one L-polynomial of the resulting genus fits the Weil bounds and the residues";
    pub(crate) const ISOLATED: &str = "its singular points are isolated, plane sections bound H^3, and one factor for H^2 fits Deligne's bounds and the residues";
    pub(crate) const DOUBLE_POINTS: &str = "its singular points are rational double points, and one factor for H^2 fits the Weil bounds, a functional equation and the residues";
    pub(crate) const FROM_ZETA: &str = "the counts follow from the proved form of the zeta function";
}
