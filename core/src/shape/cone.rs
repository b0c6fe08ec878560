//! Cones and cylinders in coordinates that hide them. After a change of coordinates they can be peeled.

use super::analysis::Analysis;
use super::interface::{Candidate, Verdict};
use arithzeta_base::zeta::lefschetz::LefschetzPolynomial;

pub(crate) fn decompose(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let straightened = candidate.variety.straightened(&analysis.tower)?;
    straightened.map(|cone| analysis.decompose_forcing(cone, candidate.force_engine)).transpose()
}

/// The vertex of a cone in affine space may be anywhere, and then only the equations in projective space show it.
pub(crate) fn in_closure(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    analysis.if_it_fits(candidate, || {
        let Some(cone) = candidate.variety.within(0).straightened(&analysis.tower)? else { return Ok(None) };
        let mut whole = analysis.sum(alloc::vec![(LefschetzPolynomial::point(), cone)], candidate.force_engine)?;
        whole.add(analysis.tower.meter.keeping(whole.bytes(), || analysis.boundary(&candidate.variety))?, &[-1]);
        Ok(Some(whole))
    })
}
