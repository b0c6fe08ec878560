//! Forms in one or two variables, whose zeros are finitely many points. They are found by factoring.

use super::analysis::{Analysis, Candidate};
use super::decomposition::Decomposition;
use super::theorem::{COUNTED_POINTS, FACTORED};
use crate::job::points::SoughtPoints;
use alloc::boxed::Box;
use arithzeta_base::runtime::error::Result;

pub(crate) fn decompose(analysis: &Analysis<'_>, candidate: &Candidate) -> Result<Option<Decomposition>> {
    let variety = &candidate.variety;
    if variety.space.variables > 2 {
        return Ok(None);
    }
    Ok(Some(if candidate.force_engine {
        analysis.job(variety.clone(), Box::new(SoughtPoints(variety.forms()[0].degree())), &COUNTED_POINTS)
    } else {
        Decomposition::known(
            arithzeta_algebra::geometry::varieties::finite::points_on_line(&analysis.tower, variety)?,
            &FACTORED,
        )
    }))
}
