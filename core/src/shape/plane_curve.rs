//! Plane curves of every kind. With their singular points and their components known, only L is left to find.

use super::analysis::Analysis;
use super::curve_presentations::{CurveForm, has_every_vertex};
use super::decomposition::Decomposition;
use super::interface::{Candidate, Verdict};
use super::theorem::{self, SIEVED, Theorem};
use super::union;
use crate::job::curve::SoughtCurve;
use crate::job::description::Description;
use crate::job::factor::SoughtFactor;
use crate::job::trial::{JobContext, Wanted};
use crate::recover::weil_factor::Knowledge;
use alloc::boxed::Box;
use arithzeta_algebra::algebra::line_test::LineTest;
use arithzeta_algebra::algebra::multivariate::Polynomial;
use arithzeta_algebra::algebra::tower::FieldTower;
use arithzeta_algebra::generic::fact::Claim;
use arithzeta_algebra::geometry::curves::binary_cover;
use arithzeta_algebra::geometry::curves::components::components;
use arithzeta_algebra::geometry::curves::hidden_cover::hidden_cover;
use arithzeta_algebra::geometry::curves::singularities::{Singularities, chart};
use arithzeta_algebra::geometry::varieties::cover::Cover;
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::geometry::curves::bounds::CurveBounds;
use arithzeta_base::geometry::curves::line_sections;
use arithzeta_base::geometry::smoothness;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::repertoire::Method;
use arithzeta_base::runtime::workspace::{Workspace, allocate};
use arithzeta_base::zeta::cells::Cells;
use arithzeta_base::zeta::closed_points::ClosedPointCounts;
use arithzeta_base::zeta::weil::WeilBounds;

/// Past this, looking for singular points is quicker than the rank test.
const RANK_TEST_SECONDS: f64 = 5e-3;

/// Past this degree, some lines are tried before the components are computed, since they may show that there is just one.
const LEAST_TESTED_DEGREE: usize = 6;

pub(crate) static CYCLIC_COVER: Theorem = Theorem::about_counts(
    "it is a cyclic cover with known branch points, and at most one L-polynomial fits the Weil bounds and what was computed",
);
pub(super) static RESOLVED: Theorem = Theorem::about_counts(
    "its singular points were resolved, and at most one L-polynomial of the resulting genus fits the Weil bounds and the residues",
);

/// The decomposition of the curve's projective closure, less its points outside the ambient space.
pub(crate) fn decompose(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let variety = &candidate.variety;
    let closure = variety.within(0);
    let mut whole = match with_known_genus(analysis, candidate, &closure) {
        Err(refusal @ Error::Memory { .. }) => by_sieve(analysis, closure).ok_or(refusal)?,
        other => other?,
    };
    whole.cells.add(&analysis.boundary(variety)?.cells, &[-1]);
    Ok(Some(whole))
}

/// A projective curve whose zeta function is that of `known`, times the L-polynomial of a smooth curve of this genus.
fn lpoly_job(
    analysis: &Analysis<'_>,
    curve: Variety,
    form: CurveForm<'_>,
    genus: usize,
    known: Cells,
    theorem: &'static Theorem,
) -> Result<Decomposition> {
    let sought = SoughtFactor::new(WeilBounds::of_curve(analysis.context.field, genus), known, Knowledge::Bounds);
    let closure = curve.within(0);
    let mut whole = analysis.factor_job(
        Description::new(&analysis.tower, curve).with_moved_curve(analysis.context),
        sought,
        theorem,
    );
    if let Some((job, _)) = whole.jobs.first_mut() {
        super::curve_presentations::add_presentations(analysis, job, &closure, form)?;
    }
    Ok(whole)
}

/// The decomposition of a projective curve, by the quickest way to its genus.
fn with_known_genus(analysis: &Analysis<'_>, candidate: &Candidate, closure: &Variety) -> Result<Decomposition> {
    if let Some(cover) = as_cyclic_cover(analysis, closure)? {
        return Ok(cover);
    }
    if let Some(cover) = as_binary_cover(analysis, closure)? {
        return Ok(cover);
    }
    let form = closure.forms()[0];
    let inherited = inherited_singularities(analysis, closure)?;
    let is_smooth = || match &inherited {
        Some(known) => Ok(known.delta == 0),
        None => analysis.has_smooth_cone(closure, || analysis.is_smooth(form)),
    };
    if smoothness::cost(analysis.context.field, form).seconds < RANK_TEST_SECONDS && is_smooth()? {
        let genus = CurveBounds::plane_genus(form.degree());
        let line = Cells::projective_space(1);
        return lpoly_job(analysis, closure.clone(), CurveForm::Smooth, genus, line, &theorem::SMOOTH);
    }
    let may_factor = inherited.as_ref().is_none_or(|known| may_be_reducible(form.degree(), known.delta));
    // A hidden cover is singular at a vertex.
    let may_be_simpler = may_factor || !has_every_vertex(closure);
    if analysis.context.options.has(Method::Pieces)
        && may_be_simpler
        && let Some(whole) = analysis
            .if_it_fits(candidate, || by_simpler_curves(analysis, closure, may_factor, candidate.force_engine))?
    {
        return Ok(whole);
    }
    resolve_plane_curve(analysis, closure, inherited)
}

/// The singular points of a reduced curve that is smooth or nodal over the rationals.
fn inherited_singularities(analysis: &Analysis<'_>, closure: &Variety) -> Result<Option<Singularities>> {
    let field = &analysis.tower;
    let known = analysis.facts.singularities(field, closure)?;
    if known.is_some() || !analysis.facts.is_nodal_over_rationals(closure) {
        return Ok(known);
    }
    // Even at an exception they are likely to be so few that the curve need not be factored.
    let form = Polynomial::from_terms(field, &closure.equations[0])?;
    if radical(field, &form)?.degree() < form.degree() {
        return Ok(None);
    }
    Singularities::of(field, &form).map(Some)
}

/// Two components meet, by Bézout's theorem, often enough to make δ at least d − 1.
fn may_be_reducible(degree: usize, delta: usize) -> bool {
    delta + 1 >= degree
}

/// The decomposition of a singular projective curve by its factors, or by a cyclic cover that is birational to it.
fn by_simpler_curves(analysis: &Analysis<'_>, closure: &Variety, may_factor: bool, force_engine: bool) -> Verdict {
    let field = &analysis.tower;
    let form = &closure.polynomials(field)?[0];
    if may_factor
        && form.degree() <= union::MOST_DEGREE
        && let Some(factors) = union::proper_factors(analysis, form)?
    {
        return union::by_factors(analysis, closure.space, &[], factors, force_engine).map(Some);
    }
    if analysis.context.options.recurrence.is_some() {
        return Ok(None);
    }
    let Some(pieces) = hidden_cover(field, form)? else { return Ok(None) };
    let mut whole = analysis.sum(pieces, force_engine)?;
    whole.theorems.has_other_model = true;
    Ok(Some(whole))
}

/// Those of the three charts of a projective curve that leave out no whole component.
fn charts(closure: &Variety) -> impl Iterator<Item = Variety> {
    const LAST_COORDINATE: u16 = 1 << 2;
    let lasts = (0..3).rev().filter(|&z| closure.equations[0].iter().any(|term| term.exponents[z] == 0));
    lasts.map(|z| closure.swapped(z, 2).within(LAST_COORDINATE))
}

/// The decomposition of a projective curve into a cover in one chart, and the points outside that chart.
fn cover_job(analysis: &Analysis<'_>, chart: Variety, form: CurveForm<'_>, genus: usize, known: Cells) -> Verdict {
    let infinity = analysis.boundary(&chart)?.cells;
    let mut whole = lpoly_job(analysis, chart, form, genus, known, &CYCLIC_COVER)?;
    whole.cells.add(&infinity, &[1]);
    Ok(Some(whole))
}

/// The decomposition of a projective curve in characteristic 2 that is y² + h·y = f in a chart, and is smooth there. Up to the
/// degree 3 it is smooth at infinity too, and is taken as any smooth curve is.
fn as_binary_cover(analysis: &Analysis<'_>, closure: &Variety) -> Verdict {
    let JobContext { field, options, .. } = analysis.context;
    if field.p != 2 || closure.forms()[0].degree() <= 3 || !options.has(Method::TinyFields) {
        return Ok(None);
    }
    for chart in charts(closure) {
        if let Some((genus, known)) = binary_cover::resolve(&analysis.tower, &chart)? {
            return cover_job(analysis, chart, CurveForm::Singular, genus, known);
        }
    }
    Ok(None)
}

/// The decomposition of a projective curve that is a cyclic cover in one of its three charts. The least order wins.
fn as_cyclic_cover(analysis: &Analysis<'_>, closure: &Variety) -> Verdict {
    let mut best: Option<(Cover, Variety)> = None;
    for chart in charts(closure) {
        if let Some(cover) = Cover::find(&analysis.tower, &chart)?
            && best.as_ref().is_none_or(|(best, _)| cover.m < best.m)
        {
            best = Some((cover, chart));
        }
    }
    let Some((cover, chart)) = best else { return Ok(None) };
    let (genus, known) = cover.curve(&analysis.tower)?;
    cover_job(analysis, chart, CurveForm::Cover(&cover), genus, known)
}

/// The form of a projective curve without its repeated factors.
fn radical(field: &FieldTower, form: &Polynomial) -> Result<Polynomial> {
    let affine = chart(field, form, 0, 1)?.radical(field)?;
    let degree = affine.degree() + usize::from(has_line_at_infinity(form));
    let homogeneous = |(i, j): (usize, usize)| core::array::from_fn(|k| [i, j, degree - i - j, 0][k.min(3)] as i16);
    Ok(Polynomial::new(field, affine.terms().map(|(powers, c)| (homogeneous(powers), c.clone()))))
}

fn has_line_at_infinity(form: &Polynomial) -> bool {
    form.0.iter().all(|(u, _)| u[2] > 0)
}

/// The orbits of the components of a reduced projective curve, as closed points.
fn component_orbits(field: &FieldTower, form: &Polynomial) -> Result<Cells> {
    let degree = form.degree();
    let passes_line_test = || {
        let test = LineTest::of(&field.with_general_lines(degree)?, form, LineTest::is_absolutely_irreducible)?;
        Result::Ok(test.is_absolutely_irreducible())
    };
    let is_worth_testing = !has_line_at_infinity(form) && degree > LEAST_TESTED_DEGREE;
    let mut orbits = if is_worth_testing && passes_line_test()? {
        Cells::points([1])
    } else {
        components(field, &chart(field, form, 0, 1)?)?
    };
    orbits.push((0, 1), has_line_at_infinity(form).into());
    Ok(orbits)
}

/// The decomposition of any projective curve, from the singular points and the components of its radical. A curve whose
/// singular points are `inherited` is reduced.
fn resolve_plane_curve(
    analysis: &Analysis<'_>,
    closure: &Variety,
    inherited: Option<Singularities>,
) -> Result<Decomposition> {
    let field = &analysis.tower;
    let mut reduced = closure.clone();
    let Singularities { delta, mut excess } = match inherited {
        Some(known) => known,
        None => {
            let form = radical(field, &Polynomial::from_terms(field, &closure.equations[0])?)?;
            reduced.equations[0] = form.to_terms(field);
            Singularities::of(field, &form)?
        }
    };
    let degree = reduced.forms()[0].degree();
    analysis.conjecture(closure, if delta == 0 { Claim::Smooth } else { Claim::Nodal });
    let orbits = if may_be_reducible(degree, delta) {
        component_orbits(field, &Polynomial::from_terms(field, &reduced.equations[0])?)?
    } else {
        Cells::points([1])
    };
    // The sum of the genera of c components is (d − 1)(d − 2)/2 − δ + c − 1.
    let genus = (CurveBounds::plane_genus(degree) + orbits.size().0).checked_sub(delta + 1);
    let genus = genus.ok_or(Error::Internal("a curve has more singular points than its degree allows"))?;
    excess.add(&orbits, &[1, 1]);
    let form = if delta == 0 { CurveForm::Smooth } else { CurveForm::Singular };
    lpoly_job(analysis, reduced, form, genus, excess, &RESOLVED)
}

/// The decomposition of a projective curve by the sieve, which needs no algebra, if its first attempt fits the memory.
fn by_sieve(analysis: &Analysis<'_>, closure: Variety) -> Option<Decomposition> {
    let form = closure.forms()[0];
    let context = analysis.context;
    // With the genus left open, the sieve is right for a smooth curve too.
    let singular = CurveBounds::singular_plane(form.degree());
    let mut bounds = CurveBounds { genus: singular.arithmetic_genus, ..singular };
    bounds.check().ok()?;
    if context.field.degree() == 1 {
        let mut words = allocate(line_sections::bytes(form.degree()) as u64).ok()?;
        line_sections::bound_orbits(context.field.p, form, &mut bounds, Workspace::new(&mut words)).ok()?;
    }
    let whole = analysis.job(closure, Box::new(SoughtCurve { bounds, boundary: ClosedPointCounts::NONE }), &SIEVED);
    let first = whole.jobs[0].0.estimate(context, Wanted::ZetaFunction, 0).ok()?;
    (first.cost.bytes + whole.bytes() <= context.options.memory).then_some(whole)
}
