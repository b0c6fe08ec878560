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
use crate::job::nodal::SoughtNodalFactor;
use crate::job::sum::SumOfJobs;
use crate::recover::nodal_factor::{Defect, WEIGHT};
use alloc::boxed::Box;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::multivariate::Polynomial;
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
        let threefold = Threefold::projective(Polynomial::from_terms(field, &variety.equations[0])?);
        let Some(nodes) = threefold.nodes(field)? else { return Ok(None) };
        let rest = Decomposition { cells: Cells::projective_space(WEIGHT), ..Decomposition::default() };
        let mut whole = with_nodes(analysis, variety.within(0), rest, &nodes, smooth.degree)?;
        whole.add(field.meter.keeping(whole.bytes(), || analysis.boundary(variety))?, &[-1]);
        Ok(Some(whole))
    })
}

/// In a torus, if the equation is nondegenerate on every proper face of its Newton polytope.
pub(crate) fn in_torus(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let field = &analysis.tower;
    let variety = &candidate.variety;
    if !is_threefold(analysis, variety) || !variety.space.is_torus() {
        return Ok(None);
    }
    analysis.if_it_fits(candidate, || {
        let laurent = Laurent::new(coefficients(&variety.equations[0]).collect(), &field.meter)?;
        let Some(laurent) = laurent.filter(|laurent| laurent.polytope.dimension == AMBIENT_DIMENSION) else {
            return Ok(None);
        };
        let Some(faces) = nondegenerate::proper_faces(analysis, variety.space, &laurent)? else { return Ok(None) };
        field.meter.keeping(faces.bytes() + laurent.polytope.bytes(), || {
            let Some(smooth) = laurent.presentation(analysis.context.field.p, &field.meter)? else { return Ok(None) };
            let degree = smooth.dimension();
            drop(smooth);
            let Some(threefold) = Threefold::toric(field, &laurent)? else { return Ok(None) };
            let Some(nodes) = threefold.nodes(field)? else { return Ok(None) };
            let mut whole = with_nodes(analysis, variety.clone(), faces, &nodes, degree)?;
            let has_own_job = whole.theorems.is_own(&NODAL);
            whole.pure_factor = Some(if has_own_job { PureFactor::FirstJob } else { PureFactor::One });
            Ok(Some(whole))
        })
    })
}

/// The decomposition of a threefold with some nodes. A smooth one would be `rest` and a pure factor of some degree.
fn with_nodes(
    analysis: &Analysis<'_>,
    variety: Variety,
    rest: Decomposition,
    nodes: &Nodes,
    smooth_degree: usize,
) -> Result<Decomposition> {
    let field = &analysis.tower;
    let defect = |quotient: &FiniteOrder| {
        let degree = (smooth_degree + 2 * quotient.dimension()).checked_sub(2 * nodes.permutation.dimension())?;
        let mut cells = Cells::default();
        cells.add(&quotient.points(), &[0, 1, 1]);
        Some(Defect { cells, degree })
    };
    let defects: Vec<Defect> = nodes.quotients(field)?.iter().filter_map(defect).collect();
    let Decomposition { mut cells, jobs, .. } = rest;
    cells.add(&nodes.permutation.points(), &[0, -1]);
    match &defects[..] {
        [] => Err(Error::Internal("a threefold has more nodes than its defect allows")),
        [Defect { cells: own, degree: 0 }] => {
            cells.add(own, &[1]);
            Ok(Decomposition { jobs, ..Decomposition::known(cells, &NODES_ALONE) })
        }
        _ => {
            let faces = SumOfJobs { jobs, ..SumOfJobs::default() };
            let sought = Box::new(SoughtNodalFactor::new(cells.clone(), defects, faces, analysis.context)?);
            let job = Job { description: Description::new(field, variety), sought };
            let whole = Decomposition {
                jobs: alloc::vec![(job, LefschetzPolynomial::point())],
                ..Decomposition::known(cells, &NODAL)
            };
            analysis.check_reach(&whole).map(|()| whole)
        }
    }
}

/// Whether a hypersurface in an ordinary projective space is found to be a threefold with nodes.
pub(super) fn is_nodal(analysis: &Analysis<'_>, variety: &Variety) -> Result<bool> {
    let field = &analysis.tower;
    if !is_threefold(analysis, variety) || !analysis.context.options.has(Method::NodalThreefolds) {
        return Ok(false);
    }
    let test =
        || Threefold::projective(Polynomial::from_terms(field, &variety.equations[0])?).is_nodal(field).map(Some);
    Ok(field.meter.within_seconds(MOST_EXAMINING_SECONDS, test)? == Some(true))
}
