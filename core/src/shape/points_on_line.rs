//! Forms in one or two variables, whose zeros are finitely many points. They are found by factoring.

use super::analysis::Analysis;
use super::decomposition::Decomposition;
use super::interface::{Candidate, Verdict};
use super::theorem::{COUNTED_POINTS, FACTORED};
use crate::job::points::SoughtPoints;
use alloc::boxed::Box;

pub(crate) fn decompose(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let variety = &candidate.variety;
    Ok(Some(if candidate.force_engine {
        analysis.job(variety.clone(), Box::new(SoughtPoints(variety.forms()[0].degree())), &COUNTED_POINTS)
    } else {
        Decomposition::known(
            arithzeta_algebra::geometry::varieties::finite::points_on_line(&analysis.tower, variety)?,
            &FACTORED,
        )
    }))
}
