//! Finite schemes of several equations. Their closed points are found by Gröbner bases and factoring.

use super::analysis::{Analysis, Candidate};
use super::decomposition::Decomposition;
use super::theorem::{COUNTED_POINTS, FACTORED};
use crate::geometry::finite::closed_points;
use crate::geometry::ideal::Closure;
use crate::job::points::SoughtPoints;
use crate::runtime::error::Result;
use crate::zeta::cells::Cells;
use alloc::boxed::Box;

pub(crate) fn decompose(analysis: &Analysis<'_>, candidate: &Candidate) -> Result<Option<Decomposition>> {
    let (Closure { basis, hilbert }, variety) = (candidate.closure(&analysis.tower)?, &candidate.variety);
    Ok(match hilbert.dimension {
        None => Some(Decomposition::known(Cells::default(), &FACTORED)),
        Some(0) if candidate.force_engine => {
            Some(analysis.job(variety.clone(), Box::new(SoughtPoints(hilbert.degree)), &COUNTED_POINTS))
        }
        Some(0) => {
            Some(Decomposition::known(closed_points(&analysis.tower, &basis.0, variety.space.variables)?, &FACTORED))
        }
        Some(_) => None,
    })
}
