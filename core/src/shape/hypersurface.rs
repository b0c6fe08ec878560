//! Hypersurfaces of dimension two and more. They are taken through a closure, through the tori of their space, or fibre
//! by fibre.

use super::analysis::{Analysis, Candidate, OF_THE_CLOSURE, restated};
use super::decomposition::Decomposition;
use super::{graded_space, monomial_map, nondegenerate, projective_hypersurface};
use alloc::vec::Vec;
use arithzeta_algebra::geometry::varieties::grading::Grading;
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_algebra::geometry::varieties::weighted::WeightedHypersurface;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::trace_formula::Repertoire;

/// The most weighted closures of an affine hypersurface that are tried.
const MOST_CLOSURES: usize = 3;

/// Up to this degree, factoring the equation is the first way that is tried. Past it, that is the last.
const QUICKLY_FACTORED_DEGREE: usize = 12;

/// A way to a decomposition. It is `None` where it does not apply.
pub(crate) type Way<'a> = &'a dyn Fn() -> Result<Option<Decomposition>>;

/// The decomposition by the first way that is not refused. Otherwise the refusal is the first that a larger limit could
/// cure, if there is one.
pub(crate) fn first_open(ways: &[Way<'_>]) -> Result<Option<Decomposition>> {
    let mut refusal = None;
    for way in ways {
        match way() {
            Ok(None) => {}
            Err(error) if error.is_refusal() => {
                let is_curable =
                    |error: &Error| matches!(error, Error::Time { .. } | Error::Memory { .. } | Error::Analysis { .. });
                refusal = refusal.filter(|earlier| is_curable(earlier) || !is_curable(&error)).or(Some(error));
            }
            outcome => return outcome,
        }
    }
    refusal.map_or(Ok(None), Err)
}

pub(crate) fn decompose(analysis: &Analysis<'_>, candidate: &Candidate) -> Result<Option<Decomposition>> {
    let variety = &candidate.variety;
    if variety.equations.len() != 1 {
        return Ok(None);
    }
    // The tori give a whole zeta function, and show the pure factor of a hypersurface in one. A closure can give a few
    // counts for less.
    let has_tori_first = variety.space.is_torus() && analysis.checks_reach;
    let through_tori =
        |is_now: bool| if is_now { nondegenerate::decompose(analysis, &Grading::Standard, variety) } else { Ok(None) };
    let is_small = variety.forms()[0].degree() <= QUICKLY_FACTORED_DEGREE;
    let by_factors = |is_now: bool| if is_now { super::union::of_hypersurface(analysis, candidate) } else { Ok(None) };
    let mut found = first_open(&[
        &|| by_factors(is_small),
        &|| through_tori(has_tori_first),
        &|| monomial_map::to_simpler_kind(analysis, candidate),
        &|| by_weighted_closure(analysis, variety),
        &|| by_closure(analysis, variety).map(Some),
        &|| by_fibres(analysis, variety),
        &|| through_tori(!has_tori_first),
        &|| by_factors(!is_small),
        &|| monomial_map::to_lower_degree(analysis, candidate),
    ])?;
    if let Some(whole) = found.as_mut().filter(|_| variety.space.nonzero == 0) {
        projective_hypersurface::examine(analysis, &WeightedHypersurface::ordinary(variety.clone()), whole)?;
    }
    Ok(found)
}

/// The decomposition of the projective closure, less its points outside the ambient space.
fn by_closure(analysis: &Analysis<'_>, variety: &Variety) -> Result<Decomposition> {
    let closure = variety.within(0);
    // The vertex of a cone in affine space may be anywhere, and then only its closure shows it.
    let cone = if variety.space.nonzero == 0 { None } else { closure.straightened(&analysis.tower)? };
    let mut whole = match cone {
        Some(cone) => analysis.decompose(cone)?,
        None => projective_hypersurface::decompose(analysis, &WeightedHypersurface::ordinary(closure))
            .map_err(|error| if variety.space.nonzero == 0 { error } else { restated(error, OF_THE_CLOSURE) })?,
    };
    whole.is_connected_cone = false;
    whole.add(analysis.tower.meter.keeping(whole.bytes(), || analysis.boundary(variety))?, &[-1]);
    Ok(whole)
}

/// The same for an affine hypersurface and a weighted space in which its closure has less cohomology.
fn by_weighted_closure(analysis: &Analysis<'_>, variety: &Variety) -> Result<Option<Decomposition>> {
    let last = variety.space.variables - 1;
    if variety.space.nonzero != 1 << last || analysis.context.options.repertoire < Repertoire::Second {
        return Ok(None);
    }
    let ordinary = WeightedHypersurface::ordinary(variety.within(0));
    let is_better = |closure: &WeightedHypersurface| closure.rough_betti_number() < ordinary.rough_betti_number();
    let closures: Vec<_> =
        WeightedHypersurface::closures(variety).into_iter().filter(is_better).take(MOST_CLOSURES).collect();
    let by = |closure: &WeightedHypersurface| {
        let (mut whole, infinity) = (projective_hypersurface::decompose(analysis, closure)?, closure.section(last));
        let at_infinity = || graded_space::decompose_part(analysis, &infinity.grading(), &infinity.variety);
        whole.add(analysis.tower.meter.keeping(whole.bytes(), at_infinity)?, &[-1]);
        Ok(Some(whole))
    };
    let ways: Vec<_> = closures.iter().map(|closure| move || by(closure)).collect();
    // Where none has a proof, it is the ordinary closure that should say why.
    first_open(&ways.iter().map(|way| way as Way<'_>).collect::<Vec<_>>())
        .or_else(|error| if matches!(error, Error::Unproved(_)) { Ok(None) } else { Err(error) })
}

/// A hypersurface that is linear in some variable, as a sum over a smaller space.
fn by_fibres(analysis: &Analysis<'_>, variety: &Variety) -> Result<Option<Decomposition>> {
    let Some(parts) = variety.fibred(&analysis.tower)? else { return Ok(None) };
    let mut whole = Decomposition::default();
    for (class, part) in parts {
        whole.add(analysis.decompose_part(part)?, &class.0);
    }
    Ok(Some(whole))
}
