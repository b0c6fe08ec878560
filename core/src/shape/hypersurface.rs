//! Hypersurfaces of dimension two and more: the smooth ones, singular surfaces, and those that are linear in a variable.

use super::analysis::{Analysis, Candidate};
use super::decomposition::Decomposition;
use super::{singular_surface, theorem};
use crate::geometry::variety::Variety;
use crate::job::factor::{FactorOf, SoughtFactor};
use crate::runtime::error::{Error, Result};
use crate::zeta::cells::Cells;
use crate::zeta::weil::WeilBounds;

pub(crate) fn decompose(analysis: &Analysis<'_>, candidate: &Candidate) -> Result<Option<Decomposition>> {
    let variety = &candidate.variety;
    if variety.equations.len() != 1 {
        return Ok(None);
    }
    match by_closure(analysis, variety) {
        Err(refusal) if refusal.is_refusal() => by_fibres(analysis, variety, refusal).map(Some),
        other => other.map(Some),
    }
}

/// The decomposition of the projective closure, less its points outside the ambient space.
fn by_closure(analysis: &Analysis<'_>, variety: &Variety) -> Result<Decomposition> {
    let closure = variety.within(0);
    // The vertex of a cone in affine space may be anywhere, and then only its closure shows it.
    let cone = if variety.space.nonzero == 0 { None } else { closure.straightened(&analysis.tower)? };
    let mut whole = match cone {
        Some(cone) => analysis.decompose(cone)?,
        None => projective(analysis, &closure)?,
    };
    whole.is_connected_cone = false;
    whole.add(analysis.boundary(variety)?, &[-1]);
    Ok(whole)
}

fn projective(analysis: &Analysis<'_>, closure: &Variety) -> Result<Decomposition> {
    let form = closure.forms()[0];
    let bounds = WeilBounds::of_hypersurface(analysis.context.field, form)?;
    let sought =
        SoughtFactor { bounds, known: Cells::projective_space(bounds.weight), of: FactorOf::SmoothHypersurface };
    let smooth = analysis.factor_job(closure.clone(), sought, &theorem::SMOOTH);
    analysis.check_reach(&smooth)?;
    if analysis.is_smooth(form)? {
        Ok(smooth)
    } else if bounds.weight == 2 {
        singular_surface::decompose(analysis, closure, bounds)
    } else {
        Err(Error::Unproved("the hypersurface, or its closure, is singular and has dimension three or more"))
    }
}

/// A hypersurface that is linear in some variable as a sum over a smaller space, or else the refusal that led here.
fn by_fibres(analysis: &Analysis<'_>, variety: &Variety, refusal: Error) -> Result<Decomposition> {
    let mut whole = Decomposition::default();
    for (class, part) in variety.fibred(&analysis.tower)?.ok_or(refusal)? {
        // A larger time limit or memory bound could cure the part, and then it should be the one that is named.
        let piece = analysis
            .decompose_part(part)
            .map_err(|error| if matches!(error, Error::Unproved(_)) { refusal } else { error });
        whole.add(piece?, &class.0);
    }
    Ok(whole)
}
