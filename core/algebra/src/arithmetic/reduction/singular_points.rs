//! Whether each singular point of a special fibre is a node, or a regular point of the model.

use super::fibre::Singularity;
use super::points::{ClosedPoint, closed_points, is_finite};
use crate::algebra::coefficients::Coefficient;
use crate::algebra::groebner::Basis;
use crate::algebra::identities::determinant;
use crate::algebra::linear::LinearSpan;
use crate::algebra::multivariate::{Polynomial, combine, unit};
use crate::algebra::tower::{Element, FieldTower};
use crate::arithmetic::fields::valued::Valued;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::poly::term::SLOTS;
use arithzeta_base::runtime::error::Result;

/// If this many minors of the Jacobian matrix still vanish on a curve, the fibre is taken not to be reduced.
const MOST_MINORS: usize = 48;

/// An affine chart of a flat model of a smooth curve.
pub(super) struct Chart<N> {
    /// They are integral, and generate its ideal.
    pub(super) equations: Vec<Polynomial<N>>,
    pub(super) variables: usize,
    /// Earlier charts have the points where one of this many first coordinates is not zero.
    pub(super) vanishing: usize,
}

pub(super) struct SingularPoint<'a> {
    pub(super) point: ClosedPoint<'a>,
    is_node: bool,
    is_regular: bool,
}

/// The relations between some vectors, each with a coefficient for all of them.
fn relations(field: &FieldTower<'_>, vectors: Vec<Vec<Element>>) -> Result<Vec<Vec<Element>>> {
    let count = vectors.len();
    let mut span = LinearSpan::new(field);
    let mut found = Vec::new();
    for vector in vectors {
        found.extend(span.offer(vector)?);
    }
    found.iter_mut().for_each(|relation| relation.resize(count, field.zero()));
    Ok(found)
}

fn dot(field: &FieldTower<'_>, left: &[Element], right: &[Element]) -> Element {
    left.iter().zip(right).fold(field.zero(), |sum, (x, y)| field.add(&sum, &field.mul(x, y)))
}

/// A polynomial in the first coordinates of a point that has an element of their field as its value there.
fn lift<'a, V: Valued<'a>>(place: &V, minimal: &[Vec<Element>], x: &[u64]) -> Result<Polynomial<V::Number>> {
    let field = place.global();
    let Some((last, earlier)) = minimal.split_last() else {
        return Ok(Polynomial::new(field, [([0; SLOTS], place.lift(&Element::from_slice(x))?)]));
    };
    lift_list(place, earlier, x.chunks(x.len() / (last.len() - 1)))
}

/// The same for a polynomial in the next coordinate.
fn lift_list<'a, 'x, V: Valued<'a>>(
    place: &V,
    minimal: &[Vec<Element>],
    coefficients: impl Iterator<Item = &'x [u64]>,
) -> Result<Polynomial<V::Number>> {
    let mut sum = Polynomial::default();
    for (power, c) in (0..).zip(coefficients) {
        let shift = unit(minimal.len()).map(|e| e * power);
        sum.add(place.global(), &place.global().one(), &shift, &lift(place, minimal, c)?);
    }
    Ok(sum)
}

/// The residue of f/π at an unramified lift of a point where f vanishes.
///
/// Lifts of the minimal polynomials of the coordinates define that lift, and the value of f there is its remainder by them.
fn value_over_uniformiser<'a, V: Valued<'a>>(
    place: &V,
    f: &Polynomial<V::Number>,
    point: &ClosedPoint<'a>,
) -> Result<Element> {
    let field = place.global();
    let mut rest = f.clone();
    for (i, minimal) in point.minimal.iter().enumerate().rev() {
        let monic = lift_list(place, &point.minimal[..i], minimal.iter().map(|c| &c[..]))?;
        let degree = minimal.len() as i16 - 1;
        for power in (degree..=rest.degree_in(i)).rev() {
            let multiple = rest.coefficient(field, i, power).product(field, &monic)?;
            rest.add(field, &field.integer(-1), &unit(i).map(|e| e * (power - degree)), &multiple);
        }
    }
    Ok(point.value(&place.reduce(&rest.scaled(field, &place.uniformiser(-1)))?))
}

impl<N: Coefficient> Chart<N> {
    /// A finite set that has the singular points of the fibre, if one is found.
    fn suspects<'a>(&self, field: &FieldTower<'a>, fibre: &[Polynomial]) -> Result<Option<Vec<ClosedPoint<'a>>>> {
        let n = self.variables;
        let vanishing = (0..self.vanishing).map(|i| Polynomial::monomial(field, unit(i)));
        let mut basis = Basis::new(field, &fibre.iter().cloned().chain(vanishing).collect::<Vec<_>>())?;
        // A complete intersection has one choice of rows. Otherwise they are random combinations.
        let rounds = if fibre.len() < n { 1 } else { MOST_MINORS / n };
        for _ in 0..rounds {
            let mut rows = if rounds == 1 { fibre.to_vec() } else { vec![Polynomial::default(); n - 1] };
            for row in rows.iter_mut().take_while(|_| rounds > 1) {
                fibre.iter().for_each(|f| row.add(field, &field.random(), &[0; SLOTS], f));
            }
            let mut generators = basis.0.clone();
            for omitted in 0..n {
                let entry = |i: usize, j: usize| rows[i].derivative(field, j + usize::from(j >= omitted));
                generators.push(basis.reduce(field, determinant(field, n - 1, &entry)?)?);
            }
            basis = Basis::new(field, &generators)?;
            if is_finite(&basis, 0..n) {
                return closed_points(field, basis, n).map(Some);
            }
        }
        Ok(None)
    }

    /// The singular points of its special fibre, unless that has infinitely many.
    pub(super) fn singular_points<'a>(
        &self,
        place: &impl Valued<'a, Number = N>,
    ) -> Result<Option<Vec<SingularPoint<'a>>>> {
        let fibre: Vec<Polynomial> = self.equations.iter().map(|f| place.reduce(f)).collect::<Result<_>>()?;
        let Some(suspects) = self.suspects(place.residues(), &fibre)? else { return Ok(None) };
        let mut found = Vec::new();
        for point in suspects {
            let field = &point.field;
            let partials = |i: usize| fibre.iter().map(|f| point.value(&f.derivative(place.residues(), i))).collect();
            let columns: Vec<Vec<Element>> = (0..self.variables).map(partials).collect();
            let rows = (0..fibre.len()).map(|k| columns.iter().map(|column| column[k].clone()).collect()).collect();
            let tangents = relations(field, columns)?;
            let mut is_node = false;
            let mut is_regular = false;
            // In a tangent plane, the local equation is a combination of the equations that has no linear part.
            if let [u, v] = &tangents[..] {
                let diagonal: Vec<Element> = u.iter().zip(v).map(|(x, y)| field.add(x, y)).collect();
                let quadratic = [u, &diagonal, v]
                    .map(|direction| fibre.iter().map(|f| point.along(f, direction)[2].clone()).collect::<Vec<_>>());
                let values = self.equations.iter().map(|f| value_over_uniformiser(place, f, &point));
                let values = values.collect::<Result<Vec<_>>>()?;
                for combination in relations(field, rows)? {
                    let [a, sum, c] = quadratic.each_ref().map(|part| dot(field, &combination, part));
                    let b = field.sub(&sum, &field.add(&a, &c));
                    is_node |= field.mul(&b, &b) != field.mul(&field.integer(4), &field.mul(&a, &c));
                    is_regular |= !field.is_zero(&dot(field, &combination, &values));
                }
            }
            if tangents.len() > 1 {
                found.push(SingularPoint { point, is_node, is_regular });
            }
        }
        Ok(Some(found))
    }
}

/// What some singular points are like. `discriminant` gives the valuation of that of the model, if it is known.
pub(super) fn classify<'p, 'a: 'p>(
    points: impl Iterator<Item = &'p SingularPoint<'a>> + Clone,
    discriminant: impl FnOnce() -> Result<Option<i64>>,
) -> Result<Singularity> {
    let all = |test: fn(&SingularPoint<'a>) -> bool| points.clone().all(test);
    Ok(if points.clone().next().is_none() {
        Singularity::None
    } else if all(|point| point.is_node) {
        Singularity::Nodes
    } else if all(|point| point.is_regular) {
        Singularity::NodesOrRegular(discriminant()?)
    } else if all(|point| point.is_node || point.is_regular) {
        Singularity::NodesOrRegular(None)
    } else {
        Singularity::Worse
    })
}

/// The chart of a form where one coordinate is 1. The later coordinates move down to close the gap.
pub(crate) fn dehomogenised<F: crate::algebra::coefficients::MeteredField>(
    field: &F,
    form: &Polynomial<F::Elem>,
    one: usize,
) -> Polynomial<F::Elem> {
    form.map(field, |u| {
        let mut u = combine(&u, &unit(one), |e, is_one| e * (1 - is_one));
        u[one..].rotate_left(1);
        Some(u)
    })
}
