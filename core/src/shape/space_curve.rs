//! Curves of several equations. Their degree and their arithmetic genus bound the forms that the sieve has to try.

use super::analysis::Analysis;
use super::interface::{Candidate, Verdict};
use super::theorem::SIEVED;
use crate::job::curve::SoughtCurve;
use alloc::boxed::Box;
use arithzeta_algebra::algebra::groebner::{Basis, Hilbert};
use arithzeta_algebra::algebra::multivariate::{Polynomial, combine, unit};
use arithzeta_algebra::algebra::tower::FieldTower;
use arithzeta_algebra::geometry::varieties::finite::closed_points;
use arithzeta_algebra::geometry::varieties::ideal::{Closure, bezout, hilbert_of};
use arithzeta_base::geometry::curves::bounds::CurveBounds;
use arithzeta_base::poly::term::{SLOTS, members};
use arithzeta_base::profile::MAX_POINT_DEGREE;
use arithzeta_base::runtime::error::Result;

/// The pairs of linear forms tried in showing that a curve is arithmetically Cohen–Macaulay.
const PAIRS: usize = 6;

/// The hyperplanes tried in bounding the orbits of its components.
const HYPERPLANES: usize = 24;

pub(crate) fn decompose(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let field = &analysis.tower;
    let variety = &candidate.variety;
    let closure = candidate.closure(analysis)?;
    if closure.hilbert.dimension != Some(1) {
        return Ok(None);
    }
    let space = variety.space;
    let degree = closure.hilbert.degree;
    let is_intersection = space.nonzero == 0 && variety.equations.len() + 2 == space.variables;
    let mut arithmetic_genus = CurveBounds::plane_genus(degree);
    let mut connected = 1;
    if is_intersection || is_cohen_macaulay(field, closure, space.variables)? {
        arithmetic_genus = arithmetic_genus.min(closure.hilbert.arithmetic_genus as usize);
    } else {
        connected = bezout(variety).to_i64().map_or(usize::MAX, |bound| bound as usize);
    }
    let genus = analysis.assumed_genus.map_or(arithmetic_genus, |assumed| assumed.min(arithmetic_genus));
    let is_genus_assumed = genus < arithmetic_genus;
    let mut bounds = CurveBounds {
        degree,
        genus,
        arithmetic_genus,
        is_genus_assumed,
        connected,
        orbits: [u8::MAX; MAX_POINT_DEGREE],
    };
    bounds.check()?;
    bound_orbits(field, &closure.basis, space.variables, &mut bounds)?;
    // The closure meets each hyperplane that is left out in at most `degree` points.
    let left_out = members(space.nonzero).fold([0; SLOTS], |u, i| combine(&u, &unit(i), |e, f| e + f));
    let outside = closed_points(
        field,
        &[&closure.basis.0[..], &[Polynomial::monomial(field, left_out)]].concat(),
        space.variables,
    )?;
    let sought = SoughtCurve { bounds, boundary: outside.to_closed_points(degree) };
    let mut whole = analysis.job(variety.clone(), Box::new(sought), &SIEVED);
    whole.cells.add(&outside, &[-1]);
    whole.is_assumed = is_genus_assumed;
    Ok(Some(whole))
}

/// Whether two linear forms cut the curve's ring down to the length of its degree, which makes it Cohen–Macaulay.
///
/// Then the curve is connected, and its arithmetic genus is the dimension of H¹(O).
fn is_cohen_macaulay(field: &FieldTower, closure: &Closure, variables: usize) -> Result<bool> {
    for _ in 0..PAIRS {
        let pair = [(); 2].map(|()| Polynomial::linear(field, (0..variables).map(|_| field.random())));
        if let Hilbert { dimension: None, degree, .. } = hilbert_of(field, &closure.basis.0, &pair, variables)? {
            return Ok(degree == closure.hilbert.degree);
        }
    }
    Ok(false)
}

/// Tightens `bounds.orbits` by hyperplane sections.
///
/// If a section consists of as many distinct points as the curve's degree, each lies on one component. So every orbit
/// of m components has a closed point of its own there, and m divides that point's degree.
fn bound_orbits(field: &FieldTower, closure: &Basis, variables: usize, bounds: &mut CurveBounds) -> Result<()> {
    for _ in 0..HYPERPLANES {
        if bounds.largest_orbit() == 1 {
            break;
        }
        let hyperplane = Polynomial::linear(field, (0..variables).map(|_| field.random()));
        let section = Basis::new(field, &[&closure.0[..], &[hyperplane]].concat())?;
        let hilbert = section.hilbert(field, variables)?;
        if (hilbert.dimension, hilbert.degree) == (Some(0), bounds.degree) {
            let points = closed_points(field, &section.0, variables)?;
            bounds.learn_from_section(&points.to_closed_points(bounds.degree));
        }
    }
    Ok(())
}
