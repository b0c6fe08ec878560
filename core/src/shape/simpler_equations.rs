//! Systems whose ideal needs fewer generators than they have, or has a linear form that can be solved.
//! The analysis starts again on that.

use super::analysis::Analysis;
use super::interface::{Candidate, Verdict};
use arithzeta_algebra::algebra::groebner::minimal_generators;
use arithzeta_algebra::algebra::multivariate::Polynomial;
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::poly::term::members;

/// Whether the Gröbner basis of the closure is shorter than the system, or has a linear form that can be solved.
fn is_basis_simpler(candidate: &Candidate, basis: &[Polynomial]) -> bool {
    let may_be_zero = !candidate.variety.space.nonzero;
    let is_solvable =
        |f: &Polynomial| f.degree() == 1 && f.0.iter().any(|(u, _)| members(may_be_zero).any(|i| u[i] == 1));
    basis.len() < candidate.variety.equations.len() || basis.iter().any(is_solvable)
}

/// With that basis as the equations.
pub(crate) fn by_basis(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let basis = &candidate.closure(analysis)?.basis.0;
    if !is_basis_simpler(candidate, basis) {
        return Ok(None);
    }
    analysis.decompose_part(Variety::from_polynomials(&analysis.tower, candidate.variety.space, basis)).map(Some)
}

/// With the fewest of its forms that generate the ideal. If the basis itself is simpler, it has been tried already.
pub(crate) fn by_minimal_generators(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let basis = &candidate.closure(analysis)?.basis.0;
    if is_basis_simpler(candidate, basis) {
        return Ok(None);
    }
    analysis.if_it_fits(candidate, || {
        let fewest = minimal_generators(&analysis.tower, basis)?;
        if fewest.len() >= candidate.variety.equations.len() {
            return Ok(None);
        }
        let variety = Variety::from_polynomials(&analysis.tower, candidate.variety.space, &fewest);
        analysis.decompose_forcing(variety, candidate.force_engine).map(Some)
    })
}
