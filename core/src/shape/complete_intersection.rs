//! Smooth complete intersections in a projective space, or in a product of them. By Lefschetz and Deligne, Z(T) is that of
//! some affine spaces and one pure factor. docs/cartier.md has the proofs.

use super::analysis::Analysis;
use super::decomposition::Decomposition;
use super::interface::{Candidate, Verdict};
use super::theorem;
use crate::job::description::Description;
use crate::job::factor::SoughtFactor;
use crate::recover::weil_factor::Knowledge;
use arithzeta_algebra::geometry::cohomology::intersection::Intersection;
use arithzeta_algebra::geometry::cohomology::presentation::Presentation;
use arithzeta_algebra::geometry::varieties::grading::Grading;
use arithzeta_algebra::geometry::varieties::ideal::has_full_rank;
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::arith::int::Int;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::repertoire::Method;
use arithzeta_base::zeta::cells::Cells;
use arithzeta_base::zeta::lefschetz::LefschetzPolynomial;
use arithzeta_base::zeta::weil::WeilBounds;

/// In a projective space, less the points that the ambient space leaves out.
pub(crate) fn decompose(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let variety = &candidate.variety;
    let Some(dimension) = smooth_dimension(analysis, candidate)? else { return Ok(None) };
    let closure = &variety.within(0);
    let intersection = Intersection { variety: closure, factors: &[variety.space.all()] };
    let description = Description::new(&analysis.tower, closure.clone());
    let mut whole = as_if_smooth(analysis, intersection, description, Cells::projective_space(dimension))?;
    if analysis.context.options.has(Method::CayleyCones) {
        analysis.check_reach(&whole)?;
    }
    whole.add(analysis.boundary(variety)?, &[-1]);
    Ok(Some(whole))
}

/// The dimension of a system, if its equations define a smooth complete intersection in projective space.
pub(super) fn smooth_dimension(analysis: &Analysis<'_>, candidate: &Candidate) -> Result<Option<usize>> {
    let field = &analysis.tower;
    let variety = &candidate.variety;
    let variables = variety.space.variables;
    let dimension = candidate.closure(analysis)?.hilbert.dimension;
    let is_smooth = dimension.is_some_and(|dimension| dimension + variety.equations.len() + 1 == variables)
        && analysis.has_smooth_cone(variety, || has_full_rank(field, &variety.polynomials(field)?, variables))?;
    Ok(if is_smooth { dimension } else { None })
}

/// In a product of projective spaces, where every equation has a positive degree in every factor.
pub(crate) fn in_product(analysis: &Analysis<'_>, factors: &[u16], variety: &Variety) -> Verdict {
    let intersection = Intersection { variety, factors };
    let Some(degrees) = intersection.multidegrees() else { return Ok(None) };
    if !analysis.context.options.has(Method::CayleyCones) {
        return Ok(None);
    }
    let description = Description::of_charts(&analysis.tower, &Grading::Product(factors.to_vec()), variety)?;
    let known = Cells::of(&LefschetzPolynomial(degrees.ambient_cells().collect()));
    let whole = as_if_smooth(analysis, intersection, description, known)?;
    analysis.check_reach(&whole)?;
    let is_smooth = analysis.tower.meter.keeping(whole.bytes(), || intersection.is_smooth(&analysis.tower))?;
    Ok(is_smooth.then_some(whole))
}

/// The decomposition that a complete intersection has if it is smooth, with the cells that it owes to its ambient space.
fn as_if_smooth(
    analysis: &Analysis<'_>,
    intersection: Intersection<'_>,
    description: Description,
    known: Cells,
) -> Result<Decomposition> {
    let betti_number = (intersection.euler_characteristic() - known.count(Int::ONE, 1)).abs();
    let degree = betti_number.to_i64().filter(|&degree| degree <= Int::BITS.into()).ok_or(WeilBounds::TOO_LARGE)?;
    let bounds = WeilBounds {
        order: analysis.context.field.order(),
        degree: degree as usize,
        weight: known.size().1,
        pure: true,
    };
    let presentation =
        analysis.tower.meter.keeping(description.bytes(), || presentation(analysis, intersection, &bounds))?;
    let sought = SoughtFactor::new(bounds, known, Knowledge::Bounds);
    Ok(analysis.factor_job(description.with_presentation(presentation), sought, &theorem::SMOOTH))
}

/// The presentation on the Cayley cone. It only adds a way to the answer, so it is left out if it does not fit the memory.
fn presentation(
    analysis: &Analysis<'_>,
    intersection: Intersection<'_>,
    bounds: &WeilBounds,
) -> Result<Option<Presentation>> {
    if bounds.degree == 0 || !analysis.wants_presentations() || !analysis.context.options.has(Method::CayleyCones) {
        return Ok(None);
    }
    match intersection.presentation(analysis.context.field.p, &analysis.tower.meter) {
        Err(Error::Memory { .. }) => Ok(None),
        // The monomials of a singular scheme can give any dimensions.
        found => Ok(found?.filter(|presentation| presentation.dimension() == bounds.degree)),
    }
}
