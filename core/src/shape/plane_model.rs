//! Curves in a space of any dimension. Each [projection](arithzeta_algebra::geometry::curves::projection) takes off one coordinate, until
//! they are plane.
//!
//! With X and its image Y isomorphic outside A = 0, the class of X is that of Y, less Y ∩ {A = 0}, plus X ∩ {A = 0}.

use super::analysis::{Analysis, Summand};
use super::interface::{Candidate, Verdict};
use super::union;
use alloc::{vec, vec::Vec};
use arithzeta_algebra::algebra::groebner::minimal_generators;
use arithzeta_algebra::algebra::multivariate::Polynomial;
use arithzeta_algebra::algebra::tower::{Element, FieldTower};
use arithzeta_algebra::geometry::curves::projection::{Projection, SpaceCurve};
use arithzeta_algebra::geometry::curves::rational_point::rational_point;
use arithzeta_algebra::geometry::varieties::finite::closed_points;
use arithzeta_algebra::geometry::varieties::ideal::away_from;
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::arith::field::Field;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::lefschetz::LefschetzPolynomial;

/// The random centres that are tried where no better one serves.
const RANDOM_CENTRES: usize = 16;

/// A projection of a curve, in some coordinates, from the vertex of one of them.
struct Attempt {
    curve: SpaceCurve,
    x: usize,
    projection: Projection,
}

pub(crate) fn decompose(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let (field, space, closure) = (&analysis.tower, candidate.variety.space, candidate.closure(&analysis.tower)?);
    if closure.hilbert.dimension != Some(1) || space.variables < 4 {
        return Ok(None);
    }
    analysis.if_it_fits(candidate, || {
        let (equations, basis) = (minimal_generators(field, &closure.basis.0)?, closure.basis.clone());
        let curve = SpaceCurve { variables: space.variables, degree: closure.hilbert.degree, equations, basis };
        let Some(mut whole) = of_closure(analysis, &curve, candidate.force_engine)? else { return Ok(None) };
        whole.is_connected = space.nonzero == 0 && curve.equations.len() + 2 == space.variables;
        let left_out = Polynomial::monomial(field, core::array::from_fn(|i| (space.nonzero >> i & 1) as i16));
        whole.cells.add(&closed_points(field, &[&curve.basis.0[..], &[left_out]].concat(), space.variables)?, &[-1]);
        Ok(Some(whole))
    })
}

impl Attempt {
    fn new(field: &FieldTower, (curve, x): (SpaceCurve, usize)) -> Result<Option<Self>> {
        Ok(curve.project(field, x)?.map(|projection| Self { curve, x, projection }))
    }

    /// A split comes first, then a plane image that is a cyclic cover, and then the least degree.
    fn rank(&self, p: u64) -> (usize, usize) {
        let Projection::Birational { image, degree, .. } = &self.projection else { return (0, 0) };
        let order = |y: usize| {
            let m = image[0].degree_in(y);
            let is_cover = m == 2 || image[0].0.iter().all(|(u, _)| u[y] == 0 || u[y] == m);
            (self.curve.variables == 4 && image.len() == 1 && m > 1 && is_cover && !(m as u64).is_multiple_of(p))
                .then_some(m as usize)
        };
        ((0..4).filter_map(order).min().unwrap_or(usize::MAX), *degree)
    }

    /// The curve as a formal sum, whose first piece is the main one.
    fn pieces(&self, field: &FieldTower) -> Result<Vec<Summand>> {
        let (variables, basis) = (self.curve.variables, &self.curve.basis.0[..]);
        let zeros = |first: &[Polynomial], more: &[Polynomial]| {
            Variety::from_polynomials(field, Space::projective(variables - 1), &[first, more].concat())
        };
        let (a, [main, both]) = match &self.projection {
            Projection::Birational { a, image, .. } => {
                let image = minimal_generators(field, image)?;
                (a, [zeros(&image, &[]), zeros(&image, core::slice::from_ref(a))].map(|piece| piece.section(self.x)))
            }
            Projection::ZeroDivisor(a) => {
                let rest = away_from(field, basis, variables, a)?;
                (a, [zeros(&rest, &[]), zeros(&rest, core::slice::from_ref(a))])
            }
        };
        let point = LefschetzPolynomial::point;
        Ok(vec![
            (point(), main),
            (LefschetzPolynomial(vec![-1]), both),
            (point(), zeros(basis, core::slice::from_ref(a))),
        ])
    }
}

/// The best projection from a vertex or from a rational point of the curve. A centre on the curve lowers its degree.
fn best_attempt(field: &FieldTower, curve: &SpaceCurve) -> Result<Option<Attempt>> {
    let mut best = None::<Attempt>;
    let mut offer = |centred| {
        best =
            best.take().into_iter().chain(Attempt::new(field, centred)?).min_by_key(|attempt| attempt.rank(field.p()));
        Result::Ok(
            best.as_ref()
                .map(|best| &best.projection)
                .map(|found| !matches!(found, Projection::Birational { degree, .. } if *degree == curve.degree)),
        )
    };
    // The last projection may show a cover from any vertex.
    let (is_last, mut is_lower) = (curve.variables == 4, None);
    for x in (0..curve.variables).filter(|&x| is_last || curve.has_vertex(x)) {
        is_lower = offer((curve.clone(), x))?;
    }
    if is_lower != Some(true)
        && let Some(point) = rational_point(field, &curve.equations, curve.variables, curve.degree)?
    {
        is_lower = offer(curve.centred(field, &point)?)?;
    }
    for x in (0..curve.variables).filter(|&x| !is_last && !curve.has_vertex(x)) {
        is_lower = if is_lower.is_none() { offer((curve.clone(), x))? } else { is_lower };
    }
    Ok(best)
}

fn of_closure(analysis: &Analysis<'_>, curve: &SpaceCurve, force_engine: bool) -> Verdict {
    let (field, variables) = (&analysis.tower, curve.variables);
    let held = Polynomial::bytes(field, 6 * curve.basis.0.iter().map(|f| f.0.len()).sum::<usize>());
    let (mut found, mut moved) = (field.meter.keeping(held, || best_attempt(field, curve))?, curve.clone());
    for attempt in 0..RANDOM_CENTRES {
        if found.is_some() {
            break;
        }
        let point: Vec<Element> =
            (0..variables).map(|i| if i == attempt % variables { field.one() } else { field.random() }).collect();
        let x;
        (moved, x) = moved.centred(field, &point)?;
        found = Attempt::new(field, (moved.clone(), x))?;
        // No projection is birational on a component that is thick in every direction. The equation of its image is
        // then a power.
        let kept = (1..=3).fold(0, |kept, i| kept | 1 << ((x + i) % variables));
        if found.is_none()
            && let Some(factors) = union::proper_factors(analysis, &moved.eliminant(field, kept)?)?
        {
            return union::by_factors(
                analysis,
                Space::projective(variables - 1),
                &moved.basis.0,
                factors,
                force_engine,
            )
            .map(Some);
        }
    }
    let Some(attempt) = found else { return Ok(None) };
    let (is_birational, pieces) = (matches!(attempt.projection, Projection::Birational { .. }), attempt.pieces(field)?);
    drop((attempt, moved));
    let mut whole = analysis.sum(pieces, force_engine)?;
    whole.theorems.has_other_model = is_birational;
    Ok(Some(whole))
}
