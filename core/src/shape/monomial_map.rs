//! Schemes in affine space or a torus that a monomial map carries to simpler ones. The analysis starts again on those.

use super::analysis::Analysis;
use super::decomposition::Decomposition;
use super::interface::{Candidate, Verdict};
use arithzeta_algebra::geometry::varieties::monomial_map::Image;

fn by_image(analysis: &Analysis<'_>, candidate: &Candidate, is_wanted: fn(&Image) -> bool) -> Verdict {
    analysis.if_it_fits(candidate, || {
        let image =
            candidate.variety.monomial_image(analysis.context.field.p, &analysis.tower.meter)?.filter(is_wanted);
        let Some(Image { variety, .. }) = image else { return Ok(None) };
        // The map is no isomorphism, so what is proved about the image is said only of a piece.
        let mut whole = Decomposition::default();
        whole.add(analysis.decompose_forcing(variety, candidate.force_engine)?, &[1]);
        Ok(Some(whole))
    })
}

/// By a map that removes a coordinate or a p-th power.
pub(crate) fn to_simpler_kind(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    by_image(analysis, candidate, |image| image.is_simpler_in_kind)
}

/// By a map that only lowers the degree.
pub(crate) fn to_lower_degree(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    by_image(analysis, candidate, |image| !image.is_simpler_in_kind)
}

/// By any map that helps, even if it only lowers the degree.
pub(crate) fn decompose(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    by_image(analysis, candidate, |_| true)
}
