//! Finite schemes of several equations. Their closed points are found by Gröbner bases and factoring.

use super::analysis::Analysis;
use super::decomposition::Decomposition;
use super::interface::{Candidate, Verdict};
use super::theorem::{COUNTED_POINTS, FACTORED};
use crate::job::points::SoughtPoints;
use alloc::boxed::Box;
use arithzeta_algebra::generic::fact::Claim;
use arithzeta_algebra::geometry::varieties::finite::closed_points;
use arithzeta_algebra::geometry::varieties::ideal::Closure;
use arithzeta_base::zeta::cells::Cells;

pub(crate) fn decompose(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    if !candidate.force_engine
        && let Some(points) = analysis.facts.points(&analysis.tower, &candidate.variety)?
    {
        return Ok(Some(Decomposition::known(points, &FACTORED)));
    }
    let Closure { basis, hilbert } = candidate.closure(analysis)?;
    let variety = &candidate.variety;
    Ok(match hilbert.dimension {
        None => Some(Decomposition::known(Cells::default(), &FACTORED)),
        Some(0) if candidate.force_engine => {
            Some(analysis.job(variety.clone(), Box::new(SoughtPoints(hilbert.degree)), &COUNTED_POINTS))
        }
        Some(0) => {
            analysis.conjecture(variety, Claim::Finite);
            Some(Decomposition::known(closed_points(&analysis.tower, &basis.0, variety.space.variables)?, &FACTORED))
        }
        Some(_) => None,
    })
}
