//! Presentations of H¹ of a plane curve for the Cartier formula. That of any smooth birational curve has its L-polynomial.

use super::analysis::Analysis;
use super::projective_hypersurface::smallest_cone;
use crate::job::Job;
use crate::job::blocks::PresentationProgress;
use crate::job::factor::QUICK_SECONDS;
use crate::job::trial::{JobContext, Wanted};
use alloc::vec::Vec;
use arithzeta_algebra::geometry::cohomology::presentation::{OwnedCone, Presentation};
use arithzeta_algebra::geometry::cohomology::toric::Laurent;
use arithzeta_algebra::geometry::varieties::cover::Cover;
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_algebra::geometry::varieties::weighted::WeightedHypersurface;
use arithzeta_algebra::jacobian::Jacobian;
use arithzeta_base::poly::term::coefficients;
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::repertoire::Method;

/// The most weighted closures that are tried.
const MOST_CLOSURES: usize = 2;

/// What is known about the form of a curve.
pub(crate) enum CurveForm<'a> {
    Smooth,
    /// Its equation is that of a cyclic cover of the affine line.
    Cover(&'a Cover),
    /// It is reduced.
    Singular,
}

/// Gives the job of a curve its Jacobian, and its presentations unless another formula is quick enough. `curve` is its
/// projective closure.
pub(crate) fn add_presentations(
    analysis: &Analysis<'_>,
    job: &mut Job,
    curve: &Variety,
    form: CurveForm<'_>,
) -> Result<()> {
    let JobContext { field, options, engines } = analysis.context;
    let genus = job.sought.genus().unwrap_or(0);
    let is_allowed = options.has(Method::Jacobians) || genus == 2 && job.description.is_sextic_cover(field);
    if genus > 0 && is_allowed && Jacobian::serves(field) && options.algorithm != Some(Algorithm::Enumerate) {
        job.description.jacobian = optional(
            analysis
                .tower
                .meter
                .keeping(job.bytes(), || super::curve_jacobian::jacobian(&analysis.tower, curve, &form, genus)),
        )?;
    }
    // The polygon of such a curve is the whole triangle, so it is singular in the torus and in every weighted plane too.
    if matches!(form, CurveForm::Singular) && has_every_vertex(curve) {
        return Ok(());
    }
    if options.formula.is_none() {
        // Over F_p the trace formulas of a small genus take the same windows, and their matrices are small too.
        let is_small =
            genus <= 2 && field.degree() == 1 || engines.sweep.is_some() || engines.supplied.is_some() && genus <= 3;
        let is_quick = || {
            job.estimate(analysis.context, Wanted::ZetaFunction, 0)
                .is_ok_and(|estimate| estimate.cost.seconds < QUICK_SECONDS && estimate.cost.bytes < options.memory)
        };
        if is_small || is_quick() {
            return Ok(());
        }
    }
    if analysis.wants_presentations() && genus > 0 {
        // The search keeps two presentations at most while it makes another.
        let kept = job.bytes() + 2.0 * (size_of::<OwnedCone>() as f64 + 4.0 * curve.bytes());
        let presentations =
            optional(analysis.tower.meter.keeping(kept, || presentations(analysis, curve, form, genus)))?;
        job.description.presentations.extend(presentations.into_iter().map(PresentationProgress::new));
    }
    Ok(())
}

/// Whether the equation of a plane curve has a power of each coordinate.
pub(super) fn has_every_vertex(curve: &Variety) -> bool {
    (0..3).all(|i| curve.equations[0].iter().any(|term| term.support() == 1 << i))
}

/// A presentation or a Jacobian only adds a way to the answer, so it is left out if it is out of reach.
fn optional<T: Default>(found: Result<T>) -> Result<T> {
    found.or_else(|error| {
        if matches!(error, Error::Memory { .. } | Error::Unproved(_)) { Ok(T::default()) } else { Err(error) }
    })
}

fn presentations(
    analysis: &Analysis<'_>,
    curve: &Variety,
    form: CurveForm<'_>,
    genus: usize,
) -> Result<Vec<Presentation>> {
    let field = &analysis.tower;
    let p = analysis.context.field.p;
    let has_genus = |presentation: &Presentation| presentation.dimension() == 2 * genus;
    let mut presentations = Vec::new();
    match form {
        CurveForm::Smooth => {
            presentations.extend(analysis.presentation(WeightedHypersurface::ordinary(curve.clone()).cone(1, p))?)
        }
        CurveForm::Cover(cover) => presentations.extend(
            analysis.presentation(cover.smooth_branch_points(field)?.and_then(|branch| branch.cone(cover.m, p)))?,
        ),
        CurveForm::Singular => {}
    }
    presentations.extend(analysis.moved_presentation(presentations.first())?);
    arithzeta_base::runtime::fault::ensure!(
        presentations.iter().all(has_genus),
        "a smooth model of a curve has another genus than the curve"
    )?;
    let terms = &curve.equations[0];
    // A curve whose polygon is the whole triangle gains nothing in the torus, and neither does a cover.
    if !presentations.is_empty() && (has_every_vertex(curve) || matches!(form, CurveForm::Cover(_))) {
        return Ok(presentations);
    }
    // The curve in the torus or in a chart lacks at most some lines, which have no H¹.
    let laurent =
        Laurent::new(coefficients(terms).collect(), &field.meter)?.filter(|laurent| laurent.polytope.dimension == 2);
    let toric = laurent.map(|laurent| laurent.presentation(p, &field.meter)).transpose()?.flatten();
    if let Some(presentation) = toric.filter(has_genus)
        && analysis.is_cone_smooth(&presentation.cone)?
    {
        presentations.push(presentation);
    }
    let closures = (0..3).rev().flat_map(|z| WeightedHypersurface::closures(&curve.swapped(z, 2).within(1 << 2)));
    for closure in closures
        .filter(|closure| closure.may_be_quasi_smooth() && closure.betti_number() == Some(2 * genus))
        .take(MOST_CLOSURES)
    {
        if presentations.is_empty()
            && let Some(presentation) = analysis.presentation(smallest_cone(analysis, &closure)?)?.filter(has_genus)
            && analysis.is_cone_smooth(&presentation.cone)?
        {
            presentations.push(presentation);
        }
    }
    Ok(presentations)
}
