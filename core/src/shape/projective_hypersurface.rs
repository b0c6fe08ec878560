//! Hypersurfaces of dimension two and more in a projective space, which may be weighted. If one is quasi-smooth, Z(T)
//! is that of a projective space and one pure factor.

use super::analysis::Analysis;
use super::decomposition::Decomposition;
use super::theorem::{Cohomology, Theorem};
use super::{nodal_threefold, singular_surface, theorem};
use crate::job::counts::VarietySize;
use crate::job::description::Description;
use crate::job::factor::{QUICK_SECONDS, SoughtFactor};
use crate::job::trial::JobContext;
use crate::recover::weil_factor::Knowledge;
use alloc::boxed::Box;
use arithzeta_algebra::algebra::meter::Meter;
use arithzeta_algebra::geometry::cohomology::presentation::{OwnedCone, Presentation};
use arithzeta_algebra::geometry::varieties::discriminant::has_trivial_determinant;
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_algebra::geometry::varieties::weighted::WeightedHypersurface;
use arithzeta_base::arith::int::Int;
use arithzeta_base::geometry::smoothness;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::repertoire::Method;
use arithzeta_base::zeta::cells::Cells;
use arithzeta_base::zeta::weil::WeilBounds;

static QUASI_SMOOTH: Theorem = Theorem {
    clause: "it is quasi-smooth in a weighted projective space, and one polynomial fits the Weil bounds, the functional equation and the computed residues",
    cohomology: Cohomology::Smooth,
};

/// A hypersurface with more cohomology than this is not tested for smoothness once its zeta function is in reach.
const MOST_EXAMINED_BETTI_NUMBER: f64 = 200.0;

/// For a smooth quartic surface over F_2: whether the last coefficient of its middle factor is negative. The factor has odd degree,
/// so that is so if Frobenius has the determinant 1.
fn ends_negative(analysis: &Analysis<'_>, hypersurface: &WeightedHypersurface) -> Result<Option<bool>> {
    let JobContext { field, options, .. } = analysis.context;
    let form = hypersurface.variety.forms()[0];
    let is_quartic_surface = hypersurface.is_ordinary() && (form.variables, form.degree()) == (4, 4);
    if is_quartic_surface
        && (field.p, field.degree()) == (2, 1)
        && analysis.checks_reach
        && options.has(Method::TinyFields)
    {
        return has_trivial_determinant(&analysis.tower.meter, form.terms);
    }
    Ok(None)
}

pub(crate) fn decompose(analysis: &Analysis<'_>, hypersurface: &WeightedHypersurface) -> Result<Decomposition> {
    let field = analysis.context.field;
    let weight = hypersurface.variables() - 2;
    let may_be_smooth = hypersurface.may_be_quasi_smooth();
    let presentation = if may_be_smooth && analysis.wants_presentations() {
        analysis.presentation(smallest_cone(analysis, hypersurface)?)?
    } else {
        None
    };
    if may_be_smooth {
        // The dimension of a presentation means nothing unless the hypersurface turns out to be quasi-smooth.
        let bounds = match &presentation {
            Some(presentation) if presentation.blocks.len() > 1 || !hypersurface.is_ordinary() => {
                WeilBounds { order: field.order(), degree: presentation.dimension(), weight, pure: true }
            }
            _ => smooth_bounds(analysis, hypersurface)?,
        };
        let kept = presentation.as_ref().map_or(0.0, Presentation::bytes);
        let sought = SoughtFactor {
            ends_negative: analysis.tower.meter.keeping(kept, || ends_negative(analysis, hypersurface))?,
            ..SoughtFactor::new(bounds, Cells::projective_space(weight), Knowledge::SmoothHypersurface)
        };
        let moved = analysis.tower.meter.keeping(kept, || analysis.moved_presentation(presentation.as_ref()))?;
        let description = Description::of_hypersurface(&analysis.tower, hypersurface)?
            .with_presentation(presentation)
            .with_presentation(moved);
        let smooth = analysis.factor_job(
            description,
            sought,
            if hypersurface.is_ordinary() { &theorem::SMOOTH } else { &QUASI_SMOOTH },
        );
        match analysis.check_reach(&smooth) {
            // A singular double cover can have far less cohomology than a smooth one.
            Err(refusal) if !hypersurface.is_ordinary() && weight == 2 && refusal.is_refusal() => {
                return singular_surface::with_simple_branch_curve(analysis, hypersurface)?.ok_or(refusal);
            }
            reach => reach?,
        }
        if analysis.tower.meter.keeping(smooth.bytes(), || is_quasi_smooth(analysis, hypersurface))? {
            return Ok(smooth);
        }
    }
    if weight != 2 {
        return Err(
            analysis.no_proof("the hypersurface is singular, or not quasi-smooth, and has dimension three or more")
        );
    }
    singular_surface::decompose(analysis, hypersurface)
}

/// Finds what holds for the cohomology of a hypersurface that was cut into pieces, so that the fields of its answer do not
/// depend on the way to it.
pub(crate) fn examine(
    analysis: &Analysis<'_>,
    hypersurface: &WeightedHypersurface,
    whole: &mut Decomposition,
) -> Result<()> {
    let is_wanted = analysis.is_on_the_whole() && analysis.checks_reach && whole.cohomology() == Cohomology::Unknown;
    if !is_wanted {
        return Ok(());
    }
    let is_small = hypersurface.rough_betti_number() <= MOST_EXAMINED_BETTI_NUMBER;
    let find = || {
        if hypersurface.is_ordinary() && nodal_threefold::is_nodal(analysis, &hypersurface.variety)? {
            return Ok(Some(Cohomology::NodalThreefold));
        } else if !is_small {
            return Ok(None);
        } else if is_quasi_smooth(analysis, hypersurface)? {
            return Ok(Some(Cohomology::Smooth));
        }
        let is_isolated =
            hypersurface.variables() == 4 && singular_surface::has_smooth_section(analysis, hypersurface)?;
        Ok(is_isolated.then_some(Cohomology::PureH3))
    };
    whole.examined = match analysis.tower.meter.keeping(whole.bytes(), find) {
        Err(Error::Memory { .. } | Error::Unsupported(_) | Error::TooLarge { .. }) => None,
        found => found?,
    };
    Ok(())
}

/// The bounds on the counts of a hypersurface of dimension two or more in an ordinary projective space, if it is found to have
/// a smooth hyperplane section. docs/surfaces.md proves them.
pub(crate) fn size_by_section(analysis: &Analysis<'_>, variety: &Variety) -> Result<VarietySize> {
    let [form] = variety.forms()[..] else { return Ok(VarietySize::Unknown) };
    if variety.space.nonzero != 0 || form.variables < 4 || form.degree() < 2 {
        return Ok(VarietySize::Unknown);
    }
    let middle = WeilBounds::of_hypersurface(analysis.context.field, form)?;
    let whole = WeightedHypersurface::ordinary(variety.clone());
    let section =
        analysis.at_this_prime_only(|| singular_surface::smooth_sections(analysis, &whole).next().transpose())?;
    let Some(section) = section else { return Ok(VarietySize::Unknown) };
    Ok(VarietySize::SmoothSection([
        middle,
        WeilBounds { weight: middle.weight + 1, ..smooth_bounds(analysis, &section)? },
    ]))
}

/// The bounds on the primitive middle factor of a quasi-smooth hypersurface of this degree.
pub(crate) fn smooth_bounds(analysis: &Analysis<'_>, hypersurface: &WeightedHypersurface) -> Result<WeilBounds> {
    let field = analysis.context.field;
    if hypersurface.is_ordinary() {
        return Ok(WeilBounds::of_hypersurface(field, hypersurface.variety.forms()[0])?);
    }
    let degree =
        hypersurface.betti_number().filter(|&degree| degree <= Int::BITS as usize).ok_or(WeilBounds::TOO_LARGE)?;
    Ok(WeilBounds { order: field.order(), degree, weight: hypersurface.variables() - 2, pure: true })
}

/// The cone of a hypersurface, with a variable fewer if it is a cyclic cover.
pub(crate) fn smallest_cone(
    analysis: &Analysis<'_>,
    hypersurface: &WeightedHypersurface,
) -> Result<Option<Box<OwnedCone>>> {
    let p = analysis.context.field.p;
    Ok(hypersurface.as_cover(&analysis.tower)?.map_or_else(|| hypersurface.cone(1, p), |(branch, m)| branch.cone(m, p)))
}

/// Whether the affine cone over a hypersurface is smooth away from its vertex.
pub(crate) fn is_quasi_smooth(analysis: &Analysis<'_>, hypersurface: &WeightedHypersurface) -> Result<bool> {
    if hypersurface.terms().is_empty() || !hypersurface.may_be_quasi_smooth() {
        return Ok(false);
    }
    analysis.has_smooth_cone(&hypersurface.variety, || {
        // A small matrix is quicker to reduce than to split.
        let form = hypersurface.variety.forms()[0];
        let is_plain = hypersurface.is_ordinary()
            && (smoothness::cost(analysis.context.field, form).seconds < QUICK_SECONDS
                || !analysis.context.options.has(Method::SplitRankTest));
        let cone = if is_plain { None } else { smallest_cone(analysis, hypersurface)? };
        match cone {
            Some(cone) => analysis.tower.meter.keeping(cone.bytes(), || analysis.is_cone_smooth(&cone)),
            None if hypersurface.is_ordinary() => analysis.is_smooth(form),
            None => Err(Meter::TOO_LARGE),
        }
    })
}
