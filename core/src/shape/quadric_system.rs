//! Intersections of quadrics in odd characteristic. docs/models.md has the proof.
//!
//! For c quadrics in M variables, let ε(y) be 1 if the quadric Σ y_k·Q_k has even rank r and is split, −1 if it has even rank
//! and is not split, and 0 otherwise. Then
//!
//! ```text
//! N = #P^(M−c−1) + Σ_y ε(y)·Q^(M−c−r/2).
//! ```
//!
//! The rank is the size of the largest principal minor that is not zero, and ε is the quadratic character of that minor up
//! to a sign. So the sum is made of double covers of the parts of P^(c−1) where the larger minors vanish.

use super::analysis::{Analysis, Kinship};
use super::decomposition::Decomposition;
use super::interface::{Candidate, Verdict};
use super::theorem::{Cohomology, Theorem};
use super::{complete_intersection, graded_space};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::groebner::Basis;
use arithzeta_algebra::algebra::multivariate::{Polynomial, unit};
use arithzeta_algebra::geometry::varieties::grading::Grading;
use arithzeta_algebra::geometry::varieties::ideal::{has_full_rank, singular_dimension};
use arithzeta_algebra::geometry::varieties::quadric_system::QuadricSystem;
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::arith::field::Field;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::poly::term::SLOTS;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::cells::Cells;

static QUADRIC_SYSTEM: Theorem = Theorem::about_counts(
    "it is cut out by quadrics, so its counts follow from those of double covers of the loci where their combinations have each rank",
);

/// From this many quadrics on, some combination has corank 2 over the algebraic closure, so their discriminant is singular.
const ALWAYS_SINGULAR: usize = 4;

pub(crate) fn decompose(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let variety = &candidate.variety;
    let count = variety.equations.len();
    let variables = variety.space.variables;
    // A curve has a plane model. With more quadrics than this the sum would have negative powers of Q.
    let applies = analysis.tower.p() != 2
        && variety.forms().iter().all(|form| form.degree() == 2)
        && count + 3 <= variables
        && count + variables / 2 <= variables;
    if !applies {
        return Ok(None);
    }
    analysis.at_this_prime_only(|| analysis.if_it_fits(candidate, || by_discriminant(analysis, candidate)))
}

fn by_discriminant(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let field = &analysis.tower;
    let variety = &candidate.variety;
    let count = variety.equations.len();
    let variables = variety.space.variables;
    let system = QuadricSystem::new(field, &variety.polynomials(field)?, variables)?;
    let mut whole = Decomposition::known(Cells::projective_space(variables - count - 1), &QUADRIC_SYSTEM);
    whole.theorems.are_pieces_inside = true;
    let mut is_smooth = false;
    // The ideal of the minors so far. On its zeros, the next minor that does not vanish gives the rank.
    let mut locus = Basis(Vec::new());
    let of_size = |rank: usize| (0..=variety.space.all()).filter(move |indices| indices.count_ones() as usize == rank);
    for indices in (0..=variables).rev().flat_map(of_size) {
        let rank = indices.count_ones() as usize;
        let terms = locus.0.iter().map(|f| f.0.len() + 1).sum();
        let kept = whole.bytes() + system.bytes(field) + Polynomial::bytes(field, terms);
        let has_ended = field.meter.keeping(kept, || {
            let minor = locus.reduce(field, system.discriminant(field, indices)?)?;
            if minor.0.is_empty() {
                return Ok(false);
            }
            if rank.is_multiple_of(2) {
                let mut power_of_q = vec![0; variables - count - rank / 2];
                power_of_q.push(1);
                whole.add(character_sum(analysis, &locus.0, &minor, count)?, &power_of_q);
            }
            if rank == variables && count < ALWAYS_SINGULAR {
                // A smooth discriminant leaves no quadric of corank 2, and no singular point on the intersection.
                is_smooth = has_full_rank(field, core::slice::from_ref(&minor), count)?;
                if is_smooth && rank.is_multiple_of(2) {
                    return Ok(true);
                }
            }
            locus = Basis::new(field, &[&locus.0[..], &[minor]].concat())?;
            Ok(rank == 0 || locus.hilbert(field, count)?.dimension.is_none())
        })?;
        if has_ended {
            break;
        }
    }
    whole.examined = if is_smooth { Some(Cohomology::Smooth) } else { examine(analysis, candidate, &whole)? };
    whole.add(field.meter.keeping(whole.bytes(), || analysis.boundary(variety))?, &[-1]);
    Ok(Some(whole))
}

/// The sum of the quadratic character of a form of even degree over the zeros of some forms in P^(c−1). It is the
/// class of the double cover w² = form, less that of its base.
fn character_sum(analysis: &Analysis<'_>, locus: &[Polynomial], form: &Polynomial, c: usize) -> Result<Decomposition> {
    let field = &analysis.tower;
    let base = || analysis.decompose_part(Variety::from_polynomials(field, Space::projective(c - 1), locus));
    // The only minor of degree zero is the empty one, which is 1.
    if form.degree() == 0 {
        return base();
    }
    let mut equation = Polynomial::monomial(field, unit(c).map(|e| 2 * e));
    equation.add(field, &field.integer(-1), &[0; SLOTS], form);
    let cover = Variety::from_polynomials(field, Space::projective(c), &[locus, &[equation]].concat());
    let weights: Vec<u32> = (0..=c).map(|i| if i == c { form.degree() as u32 / 2 } else { 1 }).collect();
    let grading = Grading::weighted(&weights, c + 1)?;
    let mut sum = Decomposition::default();
    sum.add(analysis.working_on(Kinship::Piece, || graded_space::decompose_part(analysis, &grading, &cover))?, &[1]);
    sum.add(field.meter.keeping(sum.bytes(), base)?, &[-1]);
    Ok(sum)
}

/// What holds for the cohomology of the scheme itself, so that the fields of its answer do not depend on the route.
fn examine(analysis: &Analysis<'_>, candidate: &Candidate, whole: &Decomposition) -> Result<Option<Cohomology>> {
    let field = &analysis.tower;
    let variety = &candidate.variety;
    let variables = variety.space.variables;
    if !analysis.is_on_the_whole() || !analysis.checks_reach || variety.space.nonzero != 0 {
        return Ok(None);
    }
    field.meter.keeping(whole.bytes(), || {
        if complete_intersection::smooth_dimension(analysis, candidate)?.is_some() {
            return Ok(Some(Cohomology::Smooth));
        }
        let is_isolated = variety.equations.len() + 3 == variables
            && singular_dimension(field, &variety.polynomials(field)?, variables)? == Some(0);
        Ok(is_isolated.then_some(Cohomology::PureH3))
    })
}
