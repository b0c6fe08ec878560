//! Threefolds in P⁴ or in a torus whose singular points are nodes, in odd characteristic. docs/threefolds.md has the proofs.
//!
//! Let there be μ nodes, on which Frobenius has the traces v_r. The new part of H⁴ is a quotient of that, of some dimension
//! δ and with the traces h_r. If a smooth threefold of the same kind has N_r = known − s_r, with a pure factor of degree b,
//! then this one has
//!
//! ```text
//! N_r = known + Q²·h_r − Q·(v_r − h_r) − s_r,
//! ```
//!
//! with a pure factor of degree b − 2μ + 2δ.

use super::analysis::Analysis;
use super::decomposition::{Decomposition, PureFactor};
use super::interface::{Candidate, Verdict};
use super::nondegenerate;
use super::theorem::{Cohomology, Theorem};
use crate::job::Job;
use crate::job::description::Description;
use crate::job::nodal::{KnownPart, SoughtNodalFactor};
use crate::job::sum::SumOfJobs;
use crate::recover::nodal_factor::{Defect, WEIGHT};
use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_algebra::geometry::cohomology::toric::Laurent;
use arithzeta_algebra::geometry::varieties::threefold_nodes::{AMBIENT_DIMENSION, FiniteOrder, Nodes, Threefold};
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::poly::term::coefficients;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::repertoire::Method;
use arithzeta_base::zeta::cells::Cells;
use arithzeta_base::zeta::lefschetz::LefschetzPolynomial;
use arithzeta_base::zeta::weil::WeilBounds;

static NODAL: Theorem = Theorem {
    clause: "its singular points are nodes, whose residues bound H^4, and one pure factor for H^3 fits the Weil bounds, the functional equation and the computed residues",
    cohomology: Cohomology::NodalThreefold,
};
static NODES_ALONE: Theorem = Theorem {
    clause: "its singular points are nodes, whose residues give H^4 and leave no pure factor for H^3",
    cohomology: Cohomology::NodalThreefold,
};

/// The search for the nodes of a threefold in P⁴ that only its `lpoly` needs is given up after this long.
const MOST_EXAMINING_SECONDS: f64 = 2.0;

fn is_threefold(analysis: &Analysis<'_>, variety: &Variety) -> bool {
    variety.space.variables == AMBIENT_DIMENSION + 1 && analysis.context.field.p != 2
}

/// By the closure in P⁴, less the points that the ambient space leaves out.
pub(crate) fn in_projective_space(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let field = &analysis.tower;
    let variety = &candidate.variety;
    let smooth = WeilBounds::of_hypersurface(analysis.context.field, variety.forms()[0]);
    let (true, Ok(smooth)) = (is_threefold(analysis, variety), smooth) else { return Ok(None) };
    analysis.if_it_fits(candidate, || {
        let Some(nodes) = Threefold::projective(field, &variety.equations[0])?.nodes(field)? else { return Ok(None) };
        let smooth = SmoothNeighbour {
            known: SumOfJobs { cells: Cells::projective_space(WEIGHT), ..SumOfJobs::default() },
            beside_series: SumOfJobs::default(),
            degree: smooth.degree,
        };
        let mut whole = with_nodes(analysis, Description::new(field, variety.within(0)), smooth, &nodes)?;
        whole.add(field.meter.keeping(whole.bytes(), || analysis.boundary(variety))?, &[-1]);
        Ok(Some(whole))
    })
}

/// In a torus, if the equation is nondegenerate on every proper face of its Newton polytope.
pub(crate) fn in_torus(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    if !is_threefold(analysis, &candidate.variety) || !candidate.variety.space.is_torus() {
        return Ok(None);
    }
    analysis.if_it_fits(candidate, || by_polytope(analysis, &candidate.variety))
}

/// In a larger space, as its part in the torus and the rest. That way the graded formula keeps to the polytope, and splits
/// over the cosets of a sparse equation.
pub(crate) fn through_torus(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let variety = &candidate.variety;
    if !is_threefold(analysis, variety) || variety.space.is_torus() {
        return Ok(None);
    }
    analysis.if_it_fits(candidate, || {
        let meter = &analysis.tower.meter;
        let in_torus = variety.within(variety.space.all());
        let Some(part) = meter.keeping(in_torus.bytes(), || by_polytope(analysis, &in_torus))? else { return Ok(None) };
        let mut whole = Decomposition::default();
        whole.add(part, &[1]);
        whole.add(meter.keeping(whole.bytes(), || analysis.boundary(&in_torus))?, &[1]);
        whole.add(meter.keeping(whole.bytes(), || analysis.boundary(variety))?, &[-1]);
        Ok(Some(whole))
    })
}

fn by_polytope(analysis: &Analysis<'_>, variety: &Variety) -> Verdict {
    let field = &analysis.tower;
    let laurent = Laurent::new(coefficients(&variety.equations[0]).collect(), &field.meter)?;
    let Some(laurent) = laurent.filter(|laurent| laurent.polytope.dimension == AMBIENT_DIMENSION) else {
        return Ok(None);
    };
    let sum_of_faces = |class: fn(usize) -> LefschetzPolynomial| {
        let sum = nondegenerate::sum_of_faces(analysis, &laurent, class)?;
        Result::Ok(sum.map(|Decomposition { cells, jobs, .. }| SumOfJobs { cells, jobs }))
    };
    let Some(known) = sum_of_faces(|codimension| LefschetzPolynomial(vec![(codimension == 0).into()]))? else {
        return Ok(None);
    };
    field.meter.keeping(2.0 * known.bytes() as f64 + laurent.polytope.bytes(), || {
        let Some(threefold) = Threefold::toric(field, &laurent)? else { return Ok(None) };
        let Some(nodes) = threefold.nodes(field)? else { return Ok(None) };
        let Some(presentation) = laurent.presentation(analysis.context.field.p, &field.meter)? else { return Ok(None) };
        // The series on the cone has the power sums (Q − 1)^4 − Σ_σ (1 − Q)^(codim σ)·N_σ, over all the faces.
        let signed_torus =
            |codimension: usize| LefschetzPolynomial::torus(codimension).product(&[(-1i64).pow(codimension as u32)]);
        let Some(mut beside_series) = field.meter.keeping(presentation.bytes(), || sum_of_faces(signed_torus))? else {
            return Ok(None);
        };
        beside_series.cells.add(&Cells::of(&LefschetzPolynomial::torus(AMBIENT_DIMENSION)), &[-1]);
        let smooth = SmoothNeighbour { known, beside_series, degree: presentation.dimension() };
        let description = Description::new(field, variety.clone()).with_cone(presentation.cone);
        let mut whole = with_nodes(analysis, description, smooth, &nodes)?;
        whole.pure_factor = Some(if whole.theorems.is_own(&NODAL) { PureFactor::FirstJob } else { PureFactor::One });
        Ok(Some(whole))
    })
}

/// What a smooth threefold with the same degree or the same proper faces has beside its pure factor.
struct SmoothNeighbour {
    /// Its counts are these, less the power sums of the factor.
    known: SumOfJobs,
    /// Those power sums are these, and those of the series of the graded formula.
    beside_series: SumOfJobs,
    /// The degree of the factor.
    degree: usize,
}

fn with_nodes(
    analysis: &Analysis<'_>,
    description: Description,
    SmoothNeighbour { mut known, mut beside_series, degree: smooth_degree }: SmoothNeighbour,
    nodes: &Nodes,
) -> Result<Decomposition> {
    let field = &analysis.tower;
    let defect = |quotient: &FiniteOrder| {
        let degree = (smooth_degree + 2 * quotient.dimension()).checked_sub(2 * nodes.permutation.dimension())?;
        let mut cells = Cells::default();
        cells.add(&quotient.points(), &[0, 1, 1]);
        Some(Defect { cells, degree })
    };
    let defects: Vec<Defect> = nodes.quotients(field)?.iter().filter_map(defect).collect();
    for part in [&mut known, &mut beside_series] {
        part.cells.add(&nodes.permutation.points(), &[0, -1]);
    }
    let mut cells = known.cells.clone();
    match &defects[..] {
        [] => Err(Error::Internal("a threefold has more nodes than its defect allows")),
        [Defect { cells: own, degree: 0 }] => {
            cells.add(own, &[1]);
            Ok(Decomposition { jobs: known.jobs, ..Decomposition::known(cells, &NODES_ALONE) })
        }
        _ => {
            let sought = SoughtNodalFactor::new(
                KnownPart::new(known),
                KnownPart::new(beside_series),
                defects,
                analysis.context,
            )?;
            let whole =
                Decomposition { cells, ..Decomposition::of_job(Job { description, sought: Box::new(sought) }, &NODAL) };
            analysis.check_reach(&whole).map(|()| whole)
        }
    }
}

/// Whether a hypersurface in an ordinary projective space is found to be a threefold with nodes.
pub(super) fn is_nodal(analysis: &Analysis<'_>, variety: &Variety) -> Result<bool> {
    let field = &analysis.tower;
    let is_within_limits = || WeilBounds::of_hypersurface(analysis.context.field, variety.forms()[0]).is_ok();
    if !is_threefold(analysis, variety) || !analysis.context.options.has(Method::NodalThreefolds) || !is_within_limits()
    {
        return Ok(false);
    }
    let test = || Threefold::projective(field, &variety.equations[0])?.is_nodal(field).map(Some);
    Ok(field.meter.within_seconds(MOST_EXAMINING_SECONDS, test)? == Some(true))
}
