//! Hypersurfaces that the lines through one point meet at most twice more. docs/models.md has the proofs.
//!
//! If that point is a vertex, the equation is linear in its coordinate x, or is A·x² + B·x + C = 0. With w = A·x, the
//! latter becomes the double cover w² + B·w + A·C = 0 of the space without x.

use super::analysis::{Analysis, Kinship, Summand};
use super::decomposition::Decomposition;
use super::interface::{Candidate, Verdict};
use super::{graded_space, linear_variable};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::multivariate::{Polynomial, unit};
use arithzeta_algebra::algebra::tower::FieldTower;
use arithzeta_algebra::geometry::varieties::multiple_point::with_point_at_vertex;
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_algebra::geometry::varieties::weighted::WeightedHypersurface;
use arithzeta_base::arith::field::Field;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::poly::term::members;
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
    let moved = |multiplicity: usize| {
        let f = Polynomial::from_terms(field, &variety.equations[0])?;
        let kept = Polynomial::bytes(field, 2 * f.0.len());
        let moved = field.meter.keeping(kept, || with_point_at_vertex(field, &f, space.variables, multiplicity))?;
        Result::Ok(moved.map(|moved| Candidate::new(Variety::from_polynomials(field, space, &[moved]), false)))
    };
    let degree = variety.forms()[0].degree();
    analysis.at_this_prime_only(|| {
        analysis.if_it_fits(candidate, || {
            for multiplicity in (degree.saturating_sub(2).max(2)..degree).rev() {
                let Some(moved) = moved(multiplicity)? else { continue };
                let by_lines =
                    if multiplicity + 1 == degree { linear_variable::of_hypersurface } else { by_double_cover };
                let Some(mut whole) = field.meter.keeping(3.0 * moved.bytes(field), || by_lines(analysis, &moved))?
                else {
                    continue;
                };
                drop(moved);
                whole.add(field.meter.keeping(whole.bytes(), || analysis.boundary(variety))?, &[-1]);
                return Ok(Some(whole));
            }
            Ok(None)
        })
    })
}

/// For an equation that is quadratic in a coordinate.
pub(crate) fn by_double_cover(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let meter = &analysis.tower.meter;
    if analysis.is_within_cover.get() {
        return Ok(None);
    }
    analysis.if_it_fits(candidate, || {
        let Some(DoubleCover { cover, corrections }) = DoubleCover::of(&analysis.tower, &candidate.variety)? else {
            return Ok(None);
        };
        let kept = cover.variety.bytes() + corrections.iter().map(|(_, piece)| piece.bytes()).sum::<f64>();
        let decompose = || graded_space::decompose_part(analysis, &cover.grading(), &cover.variety);
        // The pieces of a cover are not made into covers again, since each time the degree doubles.
        analysis.is_within_cover.set(true);
        let of_cover = analysis.working_on(Kinship::Piece, || meter.keeping(kept, decompose));
        analysis.is_within_cover.set(false);
        drop(cover);
        let mut whole = Decomposition::default();
        whole.add(of_cover?, &[1]);
        whole.add(meter.keeping(whole.bytes(), || analysis.sum(corrections, false))?, &[1]);
        Ok(Some(whole))
    })
}

/// A hypersurface A·x² + B·x + C = 0, as the sum of w² + B·w + A·C = 0 and some smaller schemes.
struct DoubleCover {
    cover: WeightedHypersurface,
    corrections: Vec<Summand>,
}

impl DoubleCover {
    /// For the coordinate whose A is the simplest. There is none if that is a unit, since this is then a double cover already.
    fn of(field: &FieldTower, variety: &Variety) -> Result<Option<Self>> {
        let space = variety.space;
        let f = Polynomial::from_terms(field, &variety.equations[0])?;
        let complexity = |&x: &usize| {
            let a = f.coefficient(field, x, 2);
            (a.0.len() - 1, (a.support() & !space.nonzero).count_ones())
        };
        let simplest = members(space.all()).filter(|&x| f.degree_in(x) == 2).min_by_key(complexity);
        let Some(x) = simplest.filter(|x| complexity(x) != (0, 0)) else { return Ok(None) };
        let [a, b, c] = [2, 1, 0].map(|power| f.coefficient(field, x, power));
        // The new w takes the place of x. A coordinate that is a unit can make up its degree, or else it has a weight.
        let units = space.nonzero & !(1 << x);
        let mut w = unit(x);
        let mut weights = Weights::ONES;
        match members(units).last() {
            Some(z) => w[z] = f.degree() as i16 - 2,
            None => weights.0[x] = f.degree() as i16 - 1,
        }
        let kept = Polynomial::bytes(field, 5 * f.0.len());
        let mut equation = field.meter.keeping(kept, || a.product(field, &c))?;
        field.meter.hold(kept + Polynomial::bytes(field, 3 * equation.0.len()))?;
        equation.add(field, &field.one(), &w, &b);
        equation.add(field, &field.one(), &w, &Polynomial::monomial(field, w));
        let cover = Variety::from_polynomials(field, Space { nonzero: units, ..space }, &[equation]);
        let below = |equations: &[Polynomial]| Variety::from_polynomials(field, space, equations).section(x);
        // Where A is zero the cover has a point too many, and where B and C are zero too, every x will do.
        let mut corrections = vec![
            (LefschetzPolynomial(vec![-1]), below(core::slice::from_ref(&a))),
            (LefschetzPolynomial(vec![0, 1]), below(&[a, b, c.clone()])),
        ];
        if units != space.nonzero {
            corrections.push((LefschetzPolynomial(vec![-1]), below(&[c])));
        }
        // The vertex itself lies over no point of the base.
        if units == 0 {
            corrections
                .push((LefschetzPolynomial::point(), Variety { space: Space::projective(0), equations: Vec::new() }));
        }
        Ok(Some(Self { cover: WeightedHypersurface { variety: cover, weights }, corrections }))
    }
}
