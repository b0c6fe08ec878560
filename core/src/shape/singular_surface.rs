//! Surfaces in P³ with isolated singular points. docs/surfaces.md has the proofs.

use super::analysis::Analysis;
use super::decomposition::Decomposition;
use super::theorem::{Cohomology, Theorem};
use crate::algebra::groebner::Basis;
use crate::algebra::multivariate::Polynomial;
use crate::algebra::tower::FieldTower;
use crate::arith::field::Field;
use crate::arith::field::base::BaseField;
use crate::arith::int::Int;
use crate::engine::Engines;
use crate::geometry::curve_bounds::CurveBounds;
use crate::geometry::finite::closed_points;
use crate::geometry::variety::Variety;
use crate::job::Job;
use crate::job::factor::{FactorOf, SoughtFactor};
use crate::job::interface::Found;
use crate::job::trial::{JobContext, Wanted};
use crate::runtime::account::Account;
use crate::runtime::cost::Cost;
use crate::runtime::error::{Error, Result};
use crate::runtime::options::Options;
use crate::zeta::cells::Cells;
use crate::zeta::weil::WeilBounds;
use crate::zeta::{polynomial, product};
use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use dashu_int::IBig;

/// The planes tried, and the smooth sections whose L-polynomials are compared.
const PLANES: usize = 120;
const SECTIONS: usize = 5;
/// Two sections usually have no factor in common.
const LIKELY_SECTIONS: usize = 2;
/// From this prime on the graded formula makes a functional equation needless.
const LEAST_GRADED_PRIME: u64 = 7;
/// Every isolated singular point of a surface that is not a rational double point has a larger Tjurina number.
const MOST_TJURINA: usize = 6;
/// The factor of H³ is looked for among the divisors of a polynomial of at most this degree, whose traces are below this size.
const MOST_COMMON_DEGREE: usize = 6;
const MOST_TRACE: i64 = 1 << 20;

static DOUBLE_POINTS: Theorem = Theorem {
    clause: "its singular points are rational double points, and one factor for H^2 fits the Weil bounds, a functional equation and the residues",
    cohomology: Cohomology::PureH3,
};
static ISOLATED_SINGULARITIES: Theorem = Theorem {
    clause: "its singular points are isolated, plane sections bound H^3, and one factor for H^2 fits Deligne's bounds and the residues",
    cohomology: Cohomology::PureH3,
};

/// The decomposition of a singular projective surface, from the bounds that it would have if it were smooth.
pub(crate) fn decompose(analysis: &Analysis<'_>, surface: &Variety, smooth: WeilBounds) -> Result<Decomposition> {
    let (of, theorem) = if analysis.context.field.p < LEAST_GRADED_PRIME && has_double_points(&analysis.tower, surface)?
    {
        (FactorOf::DoublePoints, &DOUBLE_POINTS)
    } else {
        // A plane meets every curve, so one smooth section shows that the singular points are isolated.
        let cost = sections_cost(analysis, surface)?.ok_or(Error::Unproved(
            "the surface, or its closure, has no smooth plane section, so it may be singular along a curve",
        ))?;
        (FactorOf::UnexaminedSurface { cost, find: h3_candidates }, &ISOLATED_SINGULARITIES)
    };
    let sought = SoughtFactor { bounds: WeilBounds { pure: false, ..smooth }, known: Cells::projective_space(2), of };
    Ok(analysis.factor_job(surface.clone(), sought, theorem))
}

/// Whether the Tjurina numbers of a surface's singular points show that all are rational double points.
fn has_double_points(field: &FieldTower, surface: &Variety) -> Result<bool> {
    let f = Polynomial::from_terms(field, &surface.equations[0])?;
    let forms: Vec<_> = (0..4).map(|i| f.derivative(field, i)).chain([f.clone()]).collect();
    let basis = Basis::new(field, &forms)?;
    let hilbert = basis.hilbert(field, 4)?;
    if hilbert.dimension != Some(0) {
        return Ok(false);
    }
    // Each other point takes at least 1 of the total, or 2 at p = 2, where the Hessian has rank 2 at most.
    let (points, least) = (closed_points(field, &basis.0, 4)?.size().0, if field.p() == 2 { 2 } else { 1 });
    Ok(matches!(hilbert.degree.checked_sub(least * points.saturating_sub(1)), Some(..=MOST_TJURINA)))
}

/// For a prime field so small that all its planes may be bad, an analysis over an extension.
fn over_extension<'a>(analysis: &Analysis<'a>) -> Option<Analysis<'a>> {
    let BaseField { p, .. } = analysis.context.field;
    let modulus: &[i64] = match (p, analysis.context.field.degree()) {
        (2, 1) => &[1, 1, 0, 0],
        (3, 1) => &[1, -1, 0],
        (5, 1) => &[2, 0],
        _ => return None,
    };
    Some(Analysis::new(
        &[],
        JobContext { field: BaseField { p, modulus }, ..analysis.context },
        analysis.account(),
        f64::INFINITY,
    ))
}

/// Calls `visit` with the job of finding the L-polynomial of a smooth plane section. That is not the main work, so any engine may
/// do it.
fn with_section_job<T>(analysis: &Analysis<'_>, curve: Variety, visit: impl FnOnce(&Job, JobContext<'_>) -> T) -> T {
    let JobContext { field, options, .. } = analysis.context;
    let bounds = WeilBounds::of_curve(field, CurveBounds::plane_genus(curve.forms()[0].degree()));
    let sought = SoughtFactor { bounds, known: Cells::projective_space(1), of: FactorOf::AnyVariety };
    let options = &Options { algorithm: None, memory: 0.5 * options.memory, ..options.clone() };
    visit(
        &Job::new(&analysis.tower, curve, Box::new(sought)),
        JobContext { field, options, engines: Engines::default() },
    )
}

/// The likely cost of [`h3_candidates`], or `None` if no plane section is smooth.
fn sections_cost(analysis: &Analysis<'_>, surface: &Variety) -> Result<Option<Cost>> {
    let Some(curve) = smooth_sections(analysis, surface).next().transpose()? else {
        return over_extension(analysis).map_or(Ok(None), |larger| sections_cost(&larger, surface));
    };
    with_section_job(analysis, curve, |job, context| {
        let one = job.estimate(context, Wanted::ZetaFunction, 0)?.cost;
        Ok(Some(Cost::of(one.bytes + job.bytes(), LIKELY_SECTIONS as f64 * one.seconds)))
    })
}

/// The smooth ones among some random plane sections.
fn smooth_sections<'a>(analysis: &'a Analysis<'a>, surface: &'a Variety) -> impl Iterator<Item = Result<Variety>> {
    let field = &analysis.tower;
    let section = move |attempt: usize| -> Result<Option<Variety>> {
        let solved = attempt % 4;
        let plane = Polynomial::linear(field, (0..4).map(|_| field.random())).coefficient(field, solved, 0);
        let curve = Polynomial::from_terms(field, &surface.equations[0])?.substitute(field, solved, &plane)?;
        let curve = Variety::from_polynomials(field, surface.space, &[curve]).section(solved);
        Ok((!curve.equations[0].is_empty() && analysis.is_smooth(curve.forms()[0])?).then_some(curve))
    };
    (0..PLANES).filter_map(move |attempt| section(attempt).transpose())
}

/// The greatest common divisor of the L-polynomials of some smooth plane sections, or zero if there is none.
fn common_factor(analysis: &Analysis<'_>, surface: &Variety) -> Result<Vec<IBig>> {
    let mut common = Vec::new();
    for curve in smooth_sections(analysis, surface).take(SECTIONS) {
        if let Found::Zeta(zeta) =
            with_section_job(analysis, curve?, |job, context| job.solve(context, analysis.account()))?
        {
            common = polynomial::gcd(&product::expand(&zeta.powers, |power| power.exponent), &common);
        }
        if common.len() == 1 {
            break;
        }
    }
    Ok(common)
}

/// The candidates other than 1 for the factor of H³.
///
/// That factor divides L(qT) for every smooth plane section, and has a functional equation of its own.
fn h3_candidates(surface: &Variety, context: JobContext<'_>, account: &Account<'_>) -> Result<Vec<Vec<Int>>> {
    let analysis = Analysis::new(&[], context, account, f64::INFINITY);
    let (order, common) = (context.field.order(), common_factor(&analysis, surface)?);
    if common.len() == 1 {
        return Ok(Vec::new());
    } else if let Some(larger) = over_extension(&analysis)
        && common_factor(&larger, surface)?.len() == 1
    {
        return Ok(Vec::new());
    }
    // Up to degree 6, a proper divisor with a functional equation is quadratic or the cofactor of a quadratic.
    let most_trace = (order * Int::from(4)).sqrt().to_i64().filter(|&trace| trace < MOST_TRACE);
    let most_trace = most_trace.filter(|_| (3..=MOST_COMMON_DEGREE + 1).contains(&common.len())).ok_or(Error::Unproved(
        "this singular surface may have a large H^3, since the L-polynomials of its plane sections have much in common",
    ))?;
    let (q, mut divisors) = (order.to_big(), vec![common.clone()]);
    for quadratic in (-most_trace..=most_trace).map(|trace| vec![IBig::ONE, trace.into(), q.clone()]) {
        let Some(cofactor) = polynomial::quotient(&common, &quadratic) else { continue };
        for divisor in [cofactor, quadratic] {
            if divisor.len() > 1 && !divisors.contains(&divisor) {
                divisors.push(divisor);
            }
        }
    }
    Ok(divisors
        .iter()
        .map(|divisor| polynomial::stretch(divisor, &q)[1..].iter().map(Int::from_big).collect())
        .collect())
}
