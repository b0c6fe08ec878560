//! Hypersurfaces of dimension two and more, through a closure in an ordinary or a weighted projective space.

use super::analysis::Analysis;
use super::analysis::Kinship;
use super::interface::first_decomposition;
use super::interface::{Candidate, Verdict};
use super::{graded_space, projective_hypersurface};
use alloc::vec::Vec;
use arithzeta_algebra::geometry::varieties::weighted::WeightedHypersurface;
use arithzeta_base::runtime::error::Error;

/// The most weighted closures of an affine hypersurface that are tried.
const MOST_CLOSURES: usize = 3;

/// The decomposition of the projective closure, less its points outside the ambient space.
pub(crate) fn in_ordinary_space(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let variety = &candidate.variety;
    let closure = WeightedHypersurface::ordinary(variety.within(0));
    let mut whole = if variety.space.nonzero == 0 {
        projective_hypersurface::decompose(analysis, &closure)?
    } else if let Some(cone) = closure.variety.straightened(&analysis.tower)? {
        // The vertex of a cone in affine space may be anywhere, and then only its closure shows it.
        analysis.decompose(cone)?
    } else {
        analysis.working_on(Kinship::Closure, || projective_hypersurface::decompose(analysis, &closure))?
    };
    drop(closure);
    whole.is_connected_cone = false;
    whole.add(analysis.tower.meter.keeping(whole.bytes(), || analysis.boundary(variety))?, &[-1]);
    Ok(Some(whole))
}

/// The same for an affine hypersurface and a weighted space in which its closure has less cohomology.
pub(crate) fn in_weighted_space(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let variety = &candidate.variety;
    let last = variety.space.variables - 1;
    if variety.space.nonzero != 1 << last {
        return Ok(None);
    }
    let ordinary = WeightedHypersurface::ordinary(variety.within(0));
    let is_better = |closure: &WeightedHypersurface| closure.rough_betti_number() < ordinary.rough_betti_number();
    let closures: Vec<_> =
        WeightedHypersurface::closures(variety).into_iter().filter(is_better).take(MOST_CLOSURES).collect();
    let verdict_on = |closure: &WeightedHypersurface| {
        let mut whole = projective_hypersurface::decompose(analysis, closure)?;
        let infinity = closure.section(last);
        let at_infinity = || graded_space::decompose_part(analysis, &infinity.grading(), &infinity.variety);
        whole.add(analysis.tower.meter.keeping(whole.bytes(), at_infinity)?, &[-1]);
        Ok(Some(whole))
    };
    drop(ordinary);
    let kept = closures.iter().map(|closure| closure.variety.bytes()).sum();
    match analysis.tower.meter.keeping(kept, || first_decomposition(closures.iter().map(verdict_on))) {
        // Where none has a proof, it is the ordinary closure that should say why.
        Err(Error::Unproved(_)) => Ok(None),
        verdict => verdict,
    }
}
