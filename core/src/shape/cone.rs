//! Cones and cylinders in coordinates that hide them. After a change of coordinates they can be peeled.

use super::analysis::{Analysis, Candidate};
use super::decomposition::Decomposition;
use crate::runtime::error::Result;

pub(crate) fn decompose(analysis: &Analysis<'_>, candidate: &Candidate) -> Result<Option<Decomposition>> {
    let straightened = candidate.variety.straightened(&analysis.tower)?;
    straightened.map(|cone| analysis.decompose_forcing(cone, candidate.force_engine)).transpose()
}
