//! Surfaces with isolated singular points, in P³ or in a weighted space with a coordinate of weight 1. docs/surfaces.md
//! has the proofs.

use super::analysis::Analysis;
use super::decomposition::Decomposition;
use super::interface::Verdict;
use super::projective_hypersurface::{is_quasi_smooth, smooth_bounds};
use super::theorem::{Cohomology, Theorem};
use crate::job::Job;
use crate::job::description::Description;
use crate::job::factor::SoughtFactor;
use crate::job::factor::{CompanionList, CompanionSearch, Companions};
use crate::job::interface::Found;
use crate::job::trial::{JobContext, Wanted};
use crate::recover::weil_factor::Knowledge;
use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::groebner::Basis;
use arithzeta_algebra::algebra::multivariate::Polynomial;
use arithzeta_algebra::algebra::tower::FieldTower;
use arithzeta_algebra::geometry::curves::singularities::Singularities;
use arithzeta_algebra::geometry::varieties::double_points::exceptional_curves;
use arithzeta_algebra::geometry::varieties::finite::closed_points;
use arithzeta_algebra::geometry::varieties::ideal::hilbert_of;
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_algebra::geometry::varieties::weighted::WeightedHypersurface;
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::int::Int;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::repertoire::Method;
use arithzeta_base::zeta::cells::Cells;
use arithzeta_base::zeta::weil::WeilBounds;
use arithzeta_base::zeta::{polynomial, product};
use arithzeta_engines::engine::Engines;
use dashu_int::IBig;

/// The planes tried, and the smooth sections whose L-polynomials are compared.
const PLANES: usize = 120;
const SECTIONS: usize = 5;
/// Two sections usually have no factor in common.
const LIKELY_SECTIONS: usize = 2;
/// From this prime on the graded formula makes a functional equation needless.
const LEAST_GRADED_PRIME: u64 = 7;
/// Blowing up the singular points is given up after this long.
const BLOW_UP_SECONDS: f64 = 1.0;
/// Every isolated singular point of a surface that is not a rational double point has a larger Tjurina number.
const MOST_TJURINA: usize = 6;
/// The factor of H³ is looked for among the divisors of a polynomial of at most this degree, whose traces are below
/// this size.
const MOST_COMMON_DEGREE: usize = 6;
const MOST_TRACE: i64 = 1 << 20;

const NO_SMOOTH_SECTION: &str =
    "the surface is singular, or not quasi-smooth, and no plane section shows that it is so only at isolated points";
/// The most that H³ adds to the degree of the zeta function.
const MOST_H3_DEGREE: usize = 6;

const LARGE_H3: Error = Error::Unproved(
    "this singular surface may have a large H^3, since the L-polynomials of its plane sections have much in common",
);

static DOUBLE_POINTS: Theorem = Theorem {
    clause: "its singular points are rational double points, and one factor for H^2 fits the Weil bounds, a functional equation and the residues",
    cohomology: Cohomology::PureH3,
};
static SIMPLE_BRANCH_CURVE: Theorem = Theorem {
    clause: "it is a double cover whose branch curve has simple singular points, and one factor for H^2 fits the Weil bounds, the functional equation and the residues",
    cohomology: Cohomology::PureH3,
};
static ISOLATED_SINGULARITIES: Theorem = Theorem {
    clause: "its singular points are isolated, plane sections bound H^3, and one factor for H^2 fits Deligne's bounds and the residues",
    cohomology: Cohomology::PureH3,
};

/// The decomposition of a singular projective surface.
pub(crate) fn decompose(analysis: &Analysis<'_>, surface: &WeightedHypersurface) -> Result<Decomposition> {
    let smooth = smooth_bounds(analysis, surface)?;
    if let Some(whole) = with_simple_branch_curve(analysis, surface)? {
        return Ok(whole);
    }
    let is_tiny = analysis.context.field.p < LEAST_GRADED_PRIME && surface.is_ordinary();
    let bounds = WeilBounds { pure: false, ..smooth };
    let known = Cells::projective_space(2);
    if is_tiny && let Some(curves) = resolved_double_points(analysis, surface, smooth.degree)? {
        let sought = SoughtFactor::new(
            WeilBounds { degree: smooth.degree - curves, ..smooth },
            known,
            Knowledge::SmoothHypersurface,
        );
        return within_reach(analysis, surface, sought, &DOUBLE_POINTS);
    }
    let mut companions = Companions { most_degree: MOST_H3_DEGREE, ..Companions::default() };
    if is_tiny && has_double_points(&analysis.tower, &surface.variety)? {
        let sought =
            SoughtFactor { bounds, known, knowledge: Knowledge::DoublePoints, companions, ends_negative: None };
        return within_reach(analysis, surface, sought, &DOUBLE_POINTS);
    }
    // A plane meets every curve, so one smooth section shows that the singular points are isolated.
    let cost = sections_cost(analysis, surface)?.ok_or(analysis.no_proof(NO_SMOOTH_SECTION))?;
    companions.search = Some(Box::new(PlaneSections { surface: surface.clone(), cost }));
    let sought =
        SoughtFactor { bounds, known, knowledge: Knowledge::IsolatedSingularities, companions, ends_negative: None };
    within_reach(analysis, surface, sought, &ISOLATED_SINGULARITIES)
}

/// The number of the exceptional curves of a surface whose singular points are rational double points, if blowing those up is quick.
/// Each takes one from the degree of the factor of a smooth surface.
fn resolved_double_points(
    analysis: &Analysis<'_>,
    surface: &WeightedHypersurface,
    degree: usize,
) -> Result<Option<usize>> {
    let field = &analysis.tower;
    if !analysis.context.options.has(Method::TinyFields) {
        return Ok(None);
    }
    match field.meter.within_seconds(BLOW_UP_SECONDS, || exceptional_curves(field, &surface.variety, degree)) {
        Err(Error::Memory { .. }) => Ok(None),
        found => found,
    }
}

/// The search for the factor of H³ of a surface, among the common factors of its plane sections.
struct PlaneSections {
    surface: WeightedHypersurface,
    cost: Cost,
}

impl CompanionSearch for PlaneSections {
    fn cost(&self) -> Cost {
        self.cost
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + self.surface.variety.bytes() as usize
    }

    fn find(&self, context: JobContext<'_>, account: &Account<'_>) -> Result<CompanionList> {
        h3_candidates(&self.surface, context, account)
    }
}

fn within_reach(
    analysis: &Analysis<'_>,
    surface: &WeightedHypersurface,
    sought: SoughtFactor,
    theorem: &'static Theorem,
) -> Result<Decomposition> {
    let whole = analysis.factor_job(Description::of_hypersurface(&analysis.tower, surface)?, sought, theorem);
    analysis.check_reach(&whole).map(|()| whole)
}

/// The decomposition of a weighted surface that is a double cover, if its singular points are all rational double
/// points where some coordinate of weight 1 is not zero. A point of type A_n, D_n or E_n then takes n from the degree
/// of the factor.
pub(crate) fn with_simple_branch_curve(analysis: &Analysis<'_>, surface: &WeightedHypersurface) -> Verdict {
    let field = &analysis.tower;
    if surface.is_ordinary() {
        return Ok(None);
    }
    let Some((branch, 2)) = surface.as_cover(field)? else { return Ok(None) };
    let linear = branch.linear_coordinates();
    let f = Polynomial::from_terms(field, branch.terms())?;
    // Where those coordinates all vanish, the branch curve must be quasi-smooth.
    let scaled = |g: Polynomial| g.map(field, |u| Some(core::array::from_fn(|i| u[i] * branch.weights.0[i])));
    let singular: Vec<_> = (0..3).map(|i| f.derivative(field, i)).chain([f.clone()]).map(scaled).collect();
    let coordinates: Vec<_> = linear
        .iter()
        .map(|&i| Polynomial::monomial(field, arithzeta_algebra::algebra::multivariate::unit(i)))
        .collect();
    if linear.len() < 2 || linear.len() < 3 && hilbert_of(field, &singular, &coordinates, 3)?.dimension.is_some() {
        return Ok(None);
    }
    drop(singular);
    let kept = branch.variety.bytes() + Polynomial::bytes(field, f.0.len() + coordinates.len());
    let index = field.meter.keeping(kept, || Singularities::simple_index(field, &f, &linear))?;
    let Some(index) = index.filter(|&index| index > 0) else {
        return Ok(None);
    };
    let smooth = smooth_bounds(analysis, surface)?;
    let degree = smooth
        .degree
        .checked_sub(index)
        .ok_or(Error::Internal("a surface has more singular points than its degree allows"))?;
    let sought =
        SoughtFactor::new(WeilBounds { degree, ..smooth }, Cells::projective_space(2), Knowledge::SmoothHypersurface);
    within_reach(analysis, surface, sought, &SIMPLE_BRANCH_CURVE).map(Some)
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
    let points = closed_points(field, &basis.0, 4)?.size().0;
    let least = if field.p() == 2 { 2 } else { 1 };
    Ok(matches!(hilbert.degree.checked_sub(least * points.saturating_sub(1)), Some(..=MOST_TJURINA)))
}

/// For a prime field so small that all its planes may be bad, an analysis over an extension.
fn over_extension<'a>(analysis: &Analysis<'a>) -> Option<Analysis<'a>> {
    let BaseField { p, .. } = analysis.context.field;
    let modulus: &[i64] = match (p, analysis.context.field.degree()) {
        (2, 1) => &[1, 1, 0, 0],
        (3, 1) => &[1, -1, 0],
        (5 | 13, 1) => &[2, 0],
        (7 | 11 | 19 | 23, 1) => &[1, 0],
        (17, 1) => &[3, 0],
        _ => return None,
    };
    let context = JobContext { field: BaseField { p, modulus }, ..analysis.context };
    let larger = Analysis::new(&[], context, analysis.account(), f64::INFINITY);
    larger.tower.meter.nest_in(&analysis.tower.meter);
    Some(larger)
}

/// Calls `visit` with the job of finding the L-polynomial of a smooth plane section. That is not the main work, so any
/// engine may do it.
fn with_section_job<T>(
    analysis: &Analysis<'_>,
    curve: &WeightedHypersurface,
    visit: impl FnOnce(&Job, JobContext<'_>) -> Result<T>,
) -> Result<T> {
    let JobContext { field, options, .. } = analysis.context;
    let sought =
        Box::new(SoughtFactor::new(smooth_bounds(analysis, curve)?, Cells::projective_space(1), Knowledge::Bounds));
    let options = &Options { memory: 0.5 * options.memory, ..options.by_any_method() };
    visit(
        &Job {
            description: Description::of_hypersurface(&analysis.tower, curve)?.with_moved_curve(analysis.context),
            sought,
        },
        JobContext { field, options, engines: Engines::default() },
    )
}

/// The likely cost of [`h3_candidates`], or `None` if no plane section is smooth.
fn sections_cost(analysis: &Analysis<'_>, surface: &WeightedHypersurface) -> Result<Option<Cost>> {
    let Some(curve) = smooth_sections(analysis, surface).next().transpose()? else {
        return over_extension(analysis).map_or(Ok(None), |larger| sections_cost(&larger, surface));
    };
    with_section_job(analysis, &curve, |job, context| {
        let one = job.estimate(context, Wanted::ZetaFunction, 0)?.cost;
        Ok(Some(Cost::of(one.bytes + job.bytes(), LIKELY_SECTIONS as f64 * one.seconds)))
    })
}

/// Whether some plane section is smooth, which shows that the singular points are isolated.
pub(crate) fn has_smooth_section(analysis: &Analysis<'_>, surface: &WeightedHypersurface) -> Result<bool> {
    if smooth_sections(analysis, surface).next().transpose()?.is_some() {
        return Ok(true);
    }
    over_extension(analysis).map_or(Ok(false), |larger| has_smooth_section(&larger, surface))
}

/// The quasi-smooth ones among the sections by some random forms of degree 1.
pub(super) fn smooth_sections<'a>(
    analysis: &'a Analysis<'a>,
    surface: &'a WeightedHypersurface,
) -> impl Iterator<Item = Result<WeightedHypersurface>> {
    let field = &analysis.tower;
    let linear = surface.linear_coordinates();
    // With one coordinate of weight 1 there is only one plane.
    let planes = if linear.len() > 1 { PLANES } else { linear.len() };
    let section = move |attempt: usize| -> Result<Option<WeightedHypersurface>> {
        let solved = linear[attempt % linear.len()];
        let random = (0..surface.variables()).map(|i| if linear.contains(&i) { field.random() } else { field.zero() });
        let plane = Polynomial::linear(field, random).coefficient(field, solved, 0);
        let form = Polynomial::from_terms(field, surface.terms())?.substitute(field, solved, &plane)?;
        let curve = WeightedHypersurface {
            variety: Variety::from_polynomials(field, surface.variety.space, &[form]),
            weights: surface.weights,
        }
        .section(solved);
        let kept = curve.variety.bytes() + Polynomial::bytes(field, plane.0.len());
        Ok(field.meter.keeping(kept, || is_quasi_smooth(analysis, &curve))?.then_some(curve))
    };
    (0..planes).filter_map(move |attempt| section(attempt).transpose())
}

/// The greatest common divisor of the L-polynomials of some smooth plane sections, or zero if there is none.
fn common_factor(analysis: &Analysis<'_>, surface: &WeightedHypersurface) -> Result<Vec<IBig>> {
    let mut common = Vec::new();
    for curve in smooth_sections(analysis, surface).take(SECTIONS) {
        if let Found::Zeta(zeta) =
            with_section_job(analysis, &curve?, |job, context| job.solve(context, analysis.account()))?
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
fn h3_candidates(
    surface: &WeightedHypersurface,
    context: JobContext<'_>,
    account: &Account<'_>,
) -> Result<Vec<Vec<Int>>> {
    let analysis = Analysis::new(&[], context, account, f64::INFINITY);
    let order = context.field.order();
    let common = common_factor(&analysis, surface)?;
    if common.len() == 1 {
        return Ok(Vec::new());
    } else if let Some(larger) = over_extension(&analysis)
        && common_factor(&larger, surface)?.len() == 1
    {
        return Ok(Vec::new());
    }
    // Up to degree 6, a proper divisor with a functional equation is quadratic or the cofactor of a quadratic.
    let most_trace = (order * Int::from(4)).sqrt().to_i64().filter(|&trace| trace < MOST_TRACE);
    let most_trace = most_trace.ok_or(LARGE_H3)?;
    if !(3..=MOST_COMMON_DEGREE + 1).contains(&common.len()) {
        return Err(LARGE_H3);
    }
    let q = order.to_big();
    let mut divisors = vec![common.clone()];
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
