//! Hypersurfaces that are nondegenerate for their Newton polytope. docs/cartier.md has the formula.
//!
//! The ambient space is a union of tori, on each of which the equation is its restriction to a face. With n the
//! dimension of that face, s_σ the trace on the pure part of a face σ of it, and g_σ Stanley's polynomial of the faces
//! between them, its zeros number
//!
//! ```text
//! N = ((Q − 1)^n + (−1)^(n+1)·g_∅(Q))/Q + (−1)^(n+1)·Σ_σ g_σ(Q)·s_σ.
//! ```

use super::analysis::Analysis;
use super::decomposition::{Decomposition, PureFactor};
use super::interface::{Candidate, Verdict};
use super::theorem::Theorem;
use crate::job::Job;
use crate::job::description::Description;
use crate::job::factor::SoughtFactor;
use crate::recover::weil_factor::Knowledge;
use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::coefficients::MeteredField;
use arithzeta_algebra::algebra::multivariate::Polynomial;
use arithzeta_algebra::algebra::tower::FieldTower;
use arithzeta_algebra::geometry::cohomology::toric::Laurent;
use arithzeta_algebra::geometry::polytopes::newton::PolytopeFace;
use arithzeta_algebra::geometry::varieties::grading::{Grading, Stratum};
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::arith::field::Field;
use arithzeta_base::poly::term::coefficients;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::cells::Cells;
use arithzeta_base::zeta::lefschetz::LefschetzPolynomial;
use arithzeta_base::zeta::weil::WeilBounds;

/// The memory of one polynomial in the class of the affine line, in a list with one for each face.
const FACE_BYTES: usize = 96;

pub(super) static NONDEGENERATE: Theorem = Theorem::about_counts(
    "it is nondegenerate for its Newton polytope, and for each face one pure factor fits the Weil bounds, the functional equation and the computed residues",
);

/// Whether the tori are tried before the closure. They give a whole zeta function, and show the pure factor of a
/// hypersurface in a torus. A closure can give a few counts for less.
fn come_first(analysis: &Analysis<'_>, candidate: &Candidate) -> bool {
    candidate.variety.space.is_torus() && analysis.checks_reach
}

/// The shape, where the tori come first.
pub(crate) fn before_closure(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    if come_first(analysis, candidate) { decompose(analysis, &Grading::Standard, &candidate.variety) } else { Ok(None) }
}

/// The shape, where they do not.
pub(crate) fn after_closure(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    if come_first(analysis, candidate) { Ok(None) } else { decompose(analysis, &Grading::Standard, &candidate.variety) }
}

/// The decomposition of a hypersurface, if it is nondegenerate and its polytope is within the limits.
pub(crate) fn decompose(analysis: &Analysis<'_>, grading: &Grading, variety: &Variety) -> Verdict {
    let meter = &analysis.tower.meter;
    let ([terms], true) = (&variety.equations[..], analysis.wants_presentations()) else { return Ok(None) };
    let Some(laurent) = Laurent::new(coefficients(terms).collect(), meter)? else { return Ok(None) };
    meter.hold(2.0 * laurent.polytope.bytes() + 4.0 * list_bytes(&laurent))?;
    let (tori, others) = tori_of_faces(&laurent, grading.strata(variety.space));
    let mut whole = over_faces(analysis, &laurent, &tori, Faces::All)?;
    if let Some(whole) = &mut whole {
        whole.cells.add(&Cells::of(&others), &[1]);
        let is_in_own_torus =
            variety.space.is_torus() && laurent.polytope.dimension == grading.dimension(variety.space);
        whole.pure_factor = if is_in_own_torus { whole.pure_factor } else { None };
    }
    Ok(whole)
}

/// The memory of a list with a class for each face.
fn list_bytes(laurent: &Laurent<'_>) -> f64 {
    (laurent.polytope.faces.len() * FACE_BYTES) as f64
}

/// The faces of a polytope whose pure parts a decomposition has. The polynomial must be nondegenerate on all of them.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Faces {
    All,
    Proper,
}

/// The sum over the faces of the zeros of each in its own torus, times a class that depends on its codimension, without the
/// pure part of the polytope itself. There is none if the polynomial is degenerate on a proper face.
pub(super) fn sum_of_faces(
    analysis: &Analysis<'_>,
    laurent: &Laurent<'_>,
    class: impl Fn(usize) -> LefschetzPolynomial,
) -> Verdict {
    let polytope = &laurent.polytope;
    analysis.tower.meter.hold(2.0 * polytope.bytes() + 4.0 * list_bytes(laurent))?;
    let tori: Vec<_> = polytope.faces.iter().map(|face| class(polytope.dimension - face.dimension)).collect();
    over_faces(analysis, laurent, &tori, Faces::Proper)
}

/// The sum over the faces of the zeros of each in its own torus, times its class among some `tori`.
fn over_faces(analysis: &Analysis<'_>, laurent: &Laurent<'_>, tori: &[LefschetzPolynomial], faces: Faces) -> Verdict {
    let meter = &analysis.tower.meter;
    let polytope = &laurent.polytope;
    let mut whole = Decomposition::known(Cells::default(), &NONDEGENERATE);
    whole.pure_factor = (faces == Faces::All).then_some(PureFactor::One);
    let lists = list_bytes(laurent);
    let classes = classes_of_faces(laurent, tori, &mut whole.cells);
    let top = polytope.dimension.saturating_sub((faces == Faces::Proper).into());
    // The largest faces come first, since they are the costliest, and the test on each covers all its own faces.
    for (face, class) in
        polytope.faces.iter().zip(&classes).rev().filter(|(face, _)| (1..=top).contains(&face.dimension))
    {
        let is_top = face.dimension == top;
        let kept = whole.bytes() + 2.0 * polytope.bytes() + lists;
        let Some(restricted) = meter.keeping(kept, || laurent.on_face(face, meter))? else { return Ok(None) };
        if restricted.is_linear() || class.is_zero() && !is_top {
            continue;
        }
        let Some(part) =
            meter.keeping(kept + restricted.polytope.bytes(), || pure_part(analysis, &restricted, is_top, faces))?
        else {
            return Ok(None);
        };
        if is_top && faces == Faces::All && !part.jobs.is_empty() {
            whole.pure_factor = Some(PureFactor::FirstJob);
        }
        // The counts of a factor of weight w are (−1)^w times its traces.
        whole.add(
            Decomposition { theorems: Default::default(), ..part },
            &class.product(&[if face.dimension % 2 == 1 { 1 } else { -1 }]).0,
        );
        meter.hold(2.0 * whole.bytes())?;
    }
    Ok(Some(whole))
}

/// For each face, the class of the tori on which the equation is its restriction to that face, over the torus of the face
/// itself. Then the class of those on which it vanishes.
fn tori_of_faces(
    laurent: &Laurent<'_>,
    strata: impl Iterator<Item = Stratum>,
) -> (Vec<LefschetzPolynomial>, LefschetzPolynomial) {
    let polytope = &laurent.polytope;
    let zero = LefschetzPolynomial(Vec::new());
    let monomials: Vec<_> =
        laurent.coefficients.iter().enumerate().map(|(k, group)| (group[0].support(), polytope.facets_at(k))).collect();
    let mut tori = vec![zero.clone(); polytope.faces.len()];
    let mut known = zero.clone();
    for Stratum { coordinates, dimension } in strata {
        let facets = monomials
            .iter()
            .filter(|(support, _)| support & !coordinates == 0)
            .map(|&(_, facets)| facets)
            .reduce(|x, y| x & y);
        match polytope.faces.iter().position(|face| Some(face.facets) == facets) {
            Some(index) => tori[index].add(&LefschetzPolynomial::torus(dimension - polytope.faces[index].dimension).0),
            None => known.add(&LefschetzPolynomial::torus(dimension).0),
        }
    }
    (tori, known)
}

/// The class that multiplies the trace on the pure part of each face. The rest of the count is added to `cells`.
fn classes_of_faces(
    laurent: &Laurent<'_>,
    tori: &[LefschetzPolynomial],
    cells: &mut Cells,
) -> Vec<LefschetzPolynomial> {
    let polytope = &laurent.polytope;
    let zero = LefschetzPolynomial(Vec::new());
    let mut known = zero.clone();
    let sign = |face: &PolytopeFace| [if face.dimension % 2 == 1 { 1 } else { -1 }];
    for ((face, class), g) in polytope.faces.iter().zip(tori).zip(polytope.g_polynomials(None)) {
        let mut own = LefschetzPolynomial(g).product(&sign(face));
        own.add(&LefschetzPolynomial::torus(face.dimension).0);
        known.add(&class.product(&own.0[1..]).0);
    }
    cells.add(&Cells::of(&known), &[1]);
    let class_of = |bottom: usize| {
        let mut sum = zero.clone();
        for ((face, class), g) in polytope.faces.iter().zip(tori).zip(polytope.g_polynomials(Some(bottom))) {
            sum.add(&class.product(&g).product(&sign(face)).0);
        }
        sum.0.truncate(sum.0.iter().rposition(|&c| c != 0).map_or(0, |top| top + 1));
        sum
    };
    (0..polytope.faces.len()).map(class_of).collect()
}

/// The pure part of a polynomial in its own torus. It is `None` if it is out of reach, or if it is tested and is degenerate.
fn pure_part(analysis: &Analysis<'_>, laurent: &Laurent<'_>, is_tested: bool, faces: Faces) -> Verdict {
    let field = &analysis.tower;
    let dimension = laurent.polytope.dimension;
    if dimension == 1 {
        return roots_less_one(field, laurent)
            .map(|cells| cells.map(|cells| Decomposition::known(cells, &NONDEGENERATE)));
    }
    let Some(presentation) = laurent.presentation(field.p(), &field.meter)? else { return Ok(None) };
    let bounds = WeilBounds {
        order: analysis.context.field.order(),
        degree: presentation.dimension(),
        weight: dimension - 1,
        pure: true,
    };
    let sought = Box::new(SoughtFactor::new(bounds, Cells::default(), Knowledge::Bounds));
    let mut part = Decomposition::of_job(
        Job { description: Description::default().with_presentation(Some(presentation)), sought },
        &NONDEGENERATE,
    );
    // Proper faces alone are a lesser part of some other job, which prices them.
    if bounds.degree > 0 && faces == Faces::All {
        analysis.check_reach(&part)?;
    }
    if is_tested
        && !field.meter.keeping(part.bytes(), || {
            analysis.is_cone_smooth(&part.jobs[0].0.description.presentations[0].presentation.cone)
        })?
    {
        return Ok(None);
    }
    part.jobs.retain(|_| bounds.degree > 0);
    Ok(Some(part))
}

/// The pure part of an edge: the roots of a polynomial in one variable, less a point. It is `None` if one is repeated.
fn roots_less_one(field: &FieldTower, laurent: &Laurent<'_>) -> Result<Option<Cells>> {
    let exponents = laurent.polytope.points.iter().map(|point| point[0]);
    let least = exponents.clone().min().unwrap_or(0);
    let most = exponents.clone().max().unwrap_or(0);
    field.meter.hold(field.bytes(4 * (most - least + 1) as usize))?;
    let mut f = vec![field.zero(); (most - least + 1) as usize];
    for (exponent, group) in exponents.zip(&laurent.coefficients) {
        f[(exponent - least) as usize] = Polynomial::from_terms(field, group)?.0.remove(0).1;
    }
    let mut cells = Cells::points(field.factor_degrees(&f)?);
    let is_squarefree = cells.size().0 + 1 == f.len();
    cells.push((0, 1), -1);
    Ok(is_squarefree.then_some(cells))
}
