//! Systems whose ideal needs fewer generators than they have, or has a linear form that can be solved.
//! The analysis starts again on that.

use super::analysis::{Analysis, Candidate};
use super::decomposition::Decomposition;
use arithzeta_algebra::algebra::multivariate::Polynomial;
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::poly::term::members;
use arithzeta_base::runtime::error::Result;

pub(crate) fn decompose(analysis: &Analysis<'_>, candidate: &Candidate) -> Result<Option<Decomposition>> {
    let (basis, space) = (&candidate.closure(&analysis.tower)?.basis.0, candidate.variety.space);
    let is_solvable =
        |f: &Polynomial| f.degree() == 1 && f.0.iter().any(|(u, _)| members(!space.nonzero).any(|i| u[i] == 1));
    if basis.len() >= candidate.variety.equations.len() && !basis.iter().any(is_solvable) {
        return analysis.by_later_way(candidate, || {
            let fewest = arithzeta_algebra::algebra::groebner::minimal_generators(&analysis.tower, basis)?;
            let is_fewer = fewest.len() < candidate.variety.equations.len();
            is_fewer
                .then(|| {
                    analysis.decompose_forcing(
                        Variety::from_polynomials(&analysis.tower, space, &fewest),
                        candidate.force_engine,
                    )
                })
                .transpose()
        });
    }
    analysis.decompose_part(Variety::from_polynomials(&analysis.tower, space, basis)).map(Some)
}
