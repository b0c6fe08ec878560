//! Why an answer that needs no heap is the only one, in words. The arguments are in docs/proofs.md.

use arithzeta_base::runtime::cost::Plan;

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
