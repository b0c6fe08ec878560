//! Curves in a space of any dimension. Each [projection](arithzeta_algebra::geometry::curves::projection) takes off one
//! coordinate, until they are plane.
//!
//! With X and its image Y isomorphic outside A = 0, the class of X is that of Y, less Y ∩ {A = 0}, plus X ∩ {A = 0}.

use super::analysis::{Analysis, Summand};
use super::curve_on_quadric;
use super::interface::{Candidate, Verdict};
use super::union;
use alloc::{vec, vec::Vec};
use arithzeta_algebra::algebra::groebner::minimal_generators;
use arithzeta_algebra::algebra::multivariate::Polynomial;
use arithzeta_algebra::algebra::tower::{Element, FieldTower};
use arithzeta_algebra::generic::fact::Claim;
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
    /// Whether those are the coordinates that the curve was given in.
    is_unmoved: bool,
}

pub(crate) fn decompose(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let field = &analysis.tower;
    let space = candidate.variety.space;
    let closure = candidate.closure(analysis)?;
    if closure.hilbert.dimension != Some(1) || space.variables < 4 {
        return Ok(None);
    }
    analysis.if_it_fits(candidate, || {
        let equations = minimal_generators(field, &closure.basis.0)?;
        let basis = closure.basis.clone();
        let curve = SpaceCurve { variables: space.variables, degree: closure.hilbert.degree, equations, basis };
        let Some(mut whole) = of_closure(analysis, candidate, &curve)? else { return Ok(None) };
        whole.is_connected = space.nonzero == 0 && curve.equations.len() + 2 == space.variables;
        if space.nonzero != 0 {
            let left_out = Polynomial::monomial(field, core::array::from_fn(|i| (space.nonzero >> i & 1) as i16));
            let boundary = closed_points(field, &[&curve.basis.0[..], &[left_out]].concat(), space.variables)?;
            whole.cells.add(&boundary, &[-1]);
        }
        Ok(Some(whole))
    })
}

impl Attempt {
    /// From the vertex of one coordinate.
    fn from_vertex(field: &FieldTower, curve: &SpaceCurve, x: usize) -> Result<Option<Self>> {
        Ok(curve.project(field, x)?.map(|projection| Self { curve: curve.clone(), x, projection, is_unmoved: true }))
    }

    /// From the same vertex of a curve that has been moved.
    fn from_moved_vertex(field: &FieldTower, moved: &SpaceCurve, x: usize) -> Result<Option<Self>> {
        Ok(Self::from_vertex(field, moved, x)?.map(|attempt| Self { is_unmoved: false, ..attempt }))
    }

    /// Whether it splits the curve, or its image has a lower degree.
    fn is_progress(&self) -> bool {
        !matches!(self.projection, Projection::Birational { degree, .. } if degree == self.curve.degree)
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
        let variables = self.curve.variables;
        let basis = &self.curve.basis.0[..];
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
    let better = |best: Option<Attempt>, other: Option<Attempt>| {
        best.into_iter().chain(other).min_by_key(|attempt| attempt.rank(field.p()))
    };
    // The last projection may show a cover from any vertex.
    let (early, late): (Vec<usize>, Vec<usize>) =
        (0..curve.variables).partition(|&x| curve.variables == 4 || curve.has_vertex(x));
    let mut best = None;
    for x in early {
        best = better(best, Attempt::from_vertex(field, curve, x)?);
    }
    if !best.as_ref().is_some_and(Attempt::is_progress)
        && let Some(point) = rational_point(field, &curve.equations, curve.variables, curve.degree)?
    {
        let (moved, x) = curve.centred(field, &point)?;
        best = better(best, Attempt::from_moved_vertex(field, &moved, x)?);
    }
    for x in late {
        if best.is_none() {
            best = Attempt::from_vertex(field, curve, x)?;
        }
    }
    Ok(best)
}

/// The projection that is known over the rationals, or else the best one here.
fn first_attempt(analysis: &Analysis<'_>, variety: &Variety, curve: &SpaceCurve) -> Result<Option<Attempt>> {
    if let Some((x, projection)) = analysis.facts.projection(&analysis.tower, variety)? {
        return Ok(Some(Attempt { curve: curve.clone(), x, projection, is_unmoved: true }));
    }
    let best = best_attempt(&analysis.tower, curve)?;
    match best {
        Some(Attempt { x, projection: Projection::Birational { .. }, is_unmoved: true, .. }) => {
            analysis.conjecture(variety, Claim::Projects(x));
        }
        // The centre differs from prime to prime, but the search is needless for a smooth curve on a quadric.
        _ if curve_on_quadric::has_its_degrees(variety) => analysis.conjecture(variety, Claim::Smooth),
        _ => {}
    }
    Ok(best)
}

fn of_closure(analysis: &Analysis<'_>, candidate: &Candidate, curve: &SpaceCurve) -> Verdict {
    let field = &analysis.tower;
    let variables = curve.variables;
    let force_engine = candidate.force_engine;
    let held = Polynomial::bytes(field, 6 * curve.basis.0.iter().map(|f| f.0.len()).sum::<usize>());
    let mut found = field.meter.keeping(held, || first_attempt(analysis, &candidate.variety, curve))?;
    let mut moved = curve.clone();
    for attempt in 0..RANDOM_CENTRES {
        if found.is_some() {
            break;
        }
        let point: Vec<Element> =
            (0..variables).map(|i| if i == attempt % variables { field.one() } else { field.random() }).collect();
        let x;
        (moved, x) = moved.centred(field, &point)?;
        found = Attempt::from_moved_vertex(field, &moved, x)?;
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
    let is_birational = matches!(attempt.projection, Projection::Birational { .. });
    let pieces = attempt.pieces(field)?;
    let is_unmoved = attempt.is_unmoved;
    drop((attempt, moved));
    let sum = || analysis.sum(pieces, force_engine);
    let mut whole = if is_unmoved { sum()? } else { analysis.at_this_prime_only(sum)? };
    whole.theorems.has_other_model = is_birational;
    Ok(Some(whole))
}
