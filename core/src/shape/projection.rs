//! Hypersurfaces that the lines through one point meet at most twice more. docs/fibrations.md has the proofs.
//!
//! If that point is a vertex, the equation is linear in its coordinate x, or is A·x² + B·x + C = 0. With w = A·x, the
//! latter becomes the double cover w² + B·w + A·C = 0 of the space without x.

use super::analysis::{Analysis, Kinship};
use super::decomposition::Decomposition;
use super::interface::{Candidate, Verdict};
use super::{graded_space, linear_variable};
use alloc::vec;
use arithzeta_algebra::algebra::multivariate::{Polynomial, unit};
use arithzeta_algebra::geometry::varieties::grading::Grading;
use arithzeta_algebra::geometry::varieties::multiple_point::with_point_at_vertex;
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::arith::field::Field;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::poly::term::{SLOTS, members};
use arithzeta_base::poly::weights::Weights;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::lefschetz::LefschetzPolynomial;

/// The projection of a projective hypersurface. It comes before the tori, whose test is slow to find a singular point.
pub(crate) fn in_projective_space(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    if candidate.variety.space.nonzero == 0 { from_singular_point(analysis, candidate) } else { Ok(None) }
}

/// The projection of the closure of any other.
pub(crate) fn of_closure(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    if candidate.variety.space.nonzero == 0 { Ok(None) } else { from_singular_point(analysis, candidate) }
}

/// From a rational singular point of the closure whose multiplicity is d − 1, or else d − 2.
fn from_singular_point(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let field = &analysis.tower;
    let variety = &candidate.variety;
    let space = Space { nonzero: 0, ..variety.space };
    if analysis.is_within_cover.get() {
        return Ok(None);
    }
    analysis.at_this_prime_only(|| {
        analysis.if_it_fits(candidate, || {
            let f = Polynomial::from_terms(field, &variety.equations[0])?;
            for multiplicity in (f.degree().saturating_sub(2).max(2)..f.degree()).rev() {
                let Some(moved) = with_point_at_vertex(field, &f, space.variables, multiplicity)? else { continue };
                let moved = Candidate::new(Variety::from_polynomials(field, space, &[moved]), false);
                let by_lines =
                    if multiplicity + 1 == f.degree() { linear_variable::of_hypersurface } else { by_double_cover };
                let Some(mut whole) = by_lines(analysis, &moved)? else { continue };
                whole.add(field.meter.keeping(whole.bytes(), || analysis.boundary(variety))?, &[-1]);
                return Ok(Some(whole));
            }
            Ok(None)
        })
    })
}

/// For an equation that is quadratic in a coordinate.
pub(crate) fn by_double_cover(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let field = &analysis.tower;
    let variety = &candidate.variety;
    let space = variety.space;
    if analysis.is_within_cover.get() {
        return Ok(None);
    }
    analysis.if_it_fits(candidate, || {
        let f = Polynomial::from_terms(field, &variety.equations[0])?;
        let quadratic =
            || members(space.all()).filter(|&x| f.degree_in(x) == 2).map(|x| (x, f.coefficient(field, x, 2)));
        // The best A has few terms, and few coordinates that can vanish. If it is a unit, this is a double cover already.
        let size = |a: &Polynomial| (a.0.len() - 1, (a.support() & !space.nonzero).count_ones());
        let Some((x, a)) = quadratic().min_by_key(|(_, a)| size(a)).filter(|(_, a)| size(a) != (0, 0)) else {
            return Ok(None);
        };
        let [b, c] = [1, 0].map(|power| f.coefficient(field, x, power));
        let below = |equations: &[Polynomial]| Variety::from_polynomials(field, space, equations).section(x);
        let mut whole = Decomposition::default();
        whole.add(double_cover(analysis, space, x, [&b, &a.product(field, &c)?], f.degree() - 1)?, &[1]);
        // Where A is zero the cover has a point too many, and where B and C are zero too, every x will do.
        let mut pieces = vec![
            (LefschetzPolynomial(vec![-1]), below(core::slice::from_ref(&a))),
            (LefschetzPolynomial(vec![0, 1]), below(&[a, b, c.clone()])),
        ];
        pieces.extend((space.nonzero >> x & 1 == 1).then(|| (LefschetzPolynomial(vec![-1]), below(&[c]))));
        whole.add(field.meter.keeping(whole.bytes(), || analysis.sum(pieces, false))?, &[1]);
        // The vertex itself lies over no point of the base.
        whole.cells.push((0, 1), (space.nonzero & !(1 << x) == 0).into());
        Ok(Some(whole))
    })
}

/// The decomposition of w² + B·w + D = 0 over the space without x, where w takes the place of x and has some degree.
fn double_cover(
    analysis: &Analysis<'_>,
    space: Space,
    x: usize,
    [b, d]: [&Polynomial; 2],
    degree: usize,
) -> Result<Decomposition> {
    let field = &analysis.tower;
    let space = Space { nonzero: space.nonzero & !(1 << x), ..space };
    // A coordinate that is a unit can make up that degree. Otherwise the space is a weighted one.
    let mut w = unit(x);
    let mut weights = Weights::ONES;
    match members(space.nonzero).last() {
        Some(z) => w[z] = degree as i16 - 1,
        None => weights.0[x] = degree as i16,
    }
    let mut equation = Polynomial::monomial(field, w.map(|e| 2 * e));
    equation.add(field, &field.one(), &w, b);
    equation.add(field, &field.one(), &[0; SLOTS], d);
    let cover = Variety::from_polynomials(field, space, &[equation]);
    let grading = if weights == Weights::ONES { Grading::Standard } else { Grading::Weighted(weights) };
    // The pieces of a cover are not made into covers again, since each time the degree doubles.
    analysis.is_within_cover.set(true);
    let whole = analysis.working_on(Kinship::Piece, || graded_space::decompose_part(analysis, &grading, &cover));
    analysis.is_within_cover.set(false);
    whole
}
