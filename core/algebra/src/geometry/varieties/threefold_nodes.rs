//! The nodes of a threefold in P⁴ or in a torus, and what they can add to its H⁴. docs/threefolds.md has the proofs.
//!
//! Frobenius permutes the nodes, and may exchange the two rulings of the tangent cone at each. That is a signed
//! permutation V. Modulo p it is the action of a ↦ a^q on A·h^(−1/2), where A is the algebra of the nodes and h the Hessian.
//! The new part of H⁴ is a quotient of V, in which the residues g/√h of the forms g/f² vanish.

use crate::algebra::coefficients::MeteredField;
use crate::algebra::groebner::Basis;
use crate::algebra::identities::determinant;
use crate::algebra::linear::LinearSpan;
use crate::algebra::multivariate::Polynomial;
use crate::algebra::quotient::{Quotient, Vector};
use crate::algebra::tower::{Element, FieldTower};
use crate::algebra::univariate::Univariate;
use crate::geometry::cohomology::toric::Laurent;
use crate::geometry::polytopes::small_matrix::dot;
use crate::geometry::varieties::ideal::Closure;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::natural::{moebius, totient};
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::poly::monomial::{self, Monomials};
use arithzeta_base::poly::term::{Exponents, SLOTS, Term};
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::saved::Saved;
use arithzeta_base::zeta::cells::Cells;
use arithzeta_base::zeta::polynomial::cyclotomic;
use dashu_int::IBig;

/// The dimension of the ambient space, and the number of its homogeneous coordinates.
pub const AMBIENT_DIMENSION: usize = 4;
const VARIABLES: usize = AMBIENT_DIMENSION + 1;

/// The most lattice points in the box around twice a Newton polytope.
const MOST_BOX_POINTS: i64 = 1 << 20;
/// The most quotients of V that may be left by the bound.
const MOST_QUOTIENTS: usize = 4096;

const TOO_MANY_QUOTIENTS: Error = Error::Unproved("the nodes of this threefold leave too many candidates for its H^4");

/// A representation of Frobenius of finite order: how often each of Φ_1, Φ_2, … divides its polynomial.
#[derive(Clone, Default)]
pub struct FiniteOrder(Vec<usize>);

impl FiniteOrder {
    pub fn dimension(&self) -> usize {
        (1..).zip(&self.0).map(|(k, times)| totient(k) * times).sum()
    }

    /// The formal sum of closed points whose counts are its traces.
    pub fn points(&self) -> Cells {
        let mut points = Cells::default();
        for (k, &times) in (1..).zip(&self.0) {
            for m in (1..=k).filter(|&m| usize::is_multiple_of(k, m)) {
                points.push((0, m), times as i64 * i64::from(moebius(k / m)));
            }
        }
        points
    }
}

/// A threefold, as a form f and the monomials g for which g/f² has no pole but along it.
pub struct Threefold {
    form: Polynomial,
    space: Space,
    adjoints: Vec<Exponents>,
}

/// The nodes in one chart, where some coordinate is 1 and all later ones are zero.
struct Chart<'a> {
    lead: usize,
    algebra: Quotient<'a>,
    inverse_hessian: Vector,
}

/// What Frobenius does at the nodes of a threefold.
pub struct Nodes {
    /// The signed permutation V.
    pub permutation: FiniteOrder,
    /// A multiple of the polynomial of the new part of H⁴, modulo p.
    bound: Univariate,
}

/// The exponents of a monomial on the chart of a coordinate, unless it vanishes there.
fn on_chart(mut u: Exponents, lead: usize) -> Option<Exponents> {
    u[lead] = 0;
    u[lead..].iter().all(|&e| e == 0).then_some(u)
}

impl Threefold {
    /// The zeros of a form in P⁴. The adjoint monomials have degree 2d − 5.
    pub fn projective(field: &FieldTower, terms: &[Term]) -> Result<Self> {
        let form = Polynomial::from_terms(field, terms)?;
        let degree = (2 * form.degree()).checked_sub(VARIABLES);
        let count = degree.map_or(0.0, |degree| monomial::count(VARIABLES, degree as i64));
        field.meter.hold(Polynomial::bytes(field, form.0.len()) + 3.0 * count * size_of::<Exponents>() as f64)?;
        let adjoints = degree.into_iter().flat_map(|degree| Monomials::all(VARIABLES, degree)).collect();
        Ok(Self { form, space: Space::projective(AMBIENT_DIMENSION), adjoints })
    }

    /// The zeros of a Laurent polynomial whose polytope has dimension four, unless that is too large. The adjoint monomials
    /// are the interior points of twice the polytope, over the product of the coordinates.
    pub fn toric(field: &FieldTower, laurent: &Laurent<'_>) -> Result<Option<Self>> {
        let points = &laurent.polytope.points;
        let coordinates = |i: usize| points.iter().map(move |point| point[i]);
        let least: [i64; AMBIENT_DIMENSION] = core::array::from_fn(|i| coordinates(i).min().unwrap_or(0));
        let sides: [i64; AMBIENT_DIMENSION] =
            core::array::from_fn(|i| 2 * (coordinates(i).max().unwrap_or(0) - least[i]));
        let size = sides.iter().try_fold(1, |size: i64, &side| size.checked_mul(side));
        let Some(size) = size.filter(|&size| size <= MOST_BOX_POINTS && sides.iter().sum::<i64>() < i16::MAX.into())
        else {
            return Ok(None);
        };
        let degree_of = |point: &[i64]| point.iter().zip(least).map(|(x, least)| x - least).sum::<i64>();
        let degree = points.iter().map(|point| degree_of(point)).max().unwrap_or(0);
        let form_bytes = Polynomial::bytes(field, 2 * points.len());
        field.meter.hold(form_bytes)?;
        let mut terms = Vec::new();
        for (group, point) in laurent.coefficients.iter().zip(points) {
            let mut u = core::array::from_fn(|i| least.get(i).map_or(0, |least| (point[i] - least) as i16));
            u[AMBIENT_DIMENSION] = (degree - degree_of(point)) as i16;
            terms.extend(Polynomial::from_terms(field, group)?.0.pop().map(|(_, c)| (u, c)));
        }
        let mut adjoints = Vec::new();
        for mut number in 0..size {
            let mut u = [0; SLOTS];
            let mut point = core::array::from_fn(|i| if i == AMBIENT_DIMENSION { 2 } else { 0 });
            for i in 0..AMBIENT_DIMENSION {
                u[i] = (number % sides[i]) as i16;
                point[i] = 2 * least[i] + 1 + number % sides[i];
                number /= sides[i];
            }
            field.meter.count_products(laurent.polytope.facets.len());
            if laurent.polytope.facets.iter().all(|facet| dot(facet, &point) > 0) {
                adjoints.push(u);
                field.meter.hold(form_bytes + (3 * size_of_val(&adjoints[..])) as f64)?;
            }
        }
        let space = Space { variables: VARIABLES, nonzero: (1 << VARIABLES) - 1 };
        Ok(Some(Self { form: Polynomial::new(field, terms), space, adjoints }))
    }

    fn bytes(&self, field: &FieldTower) -> f64 {
        Polynomial::bytes(field, self.form.0.len()) + (2 * size_of_val(&self.adjoints[..])) as f64
    }

    /// Its singular points chart by chart, if there are some and all are nodes. The characteristic is odd.
    fn charts<'a>(&self, field: &'a FieldTower<'a>) -> Result<Option<Vec<Chart<'a>>>> {
        let f = &self.form;
        let forms = || (0..VARIABLES).map(|i| f.derivative(field, i)).chain([f.clone()]).collect();
        let forms_bytes = Polynomial::bytes(field, (VARIABLES + 1) * f.0.len());
        let singular = field.meter.keeping(forms_bytes, || Closure::of_forms(field, forms(), self.space))?;
        if singular.hilbert.dimension != Some(0) {
            return Ok(None);
        }
        let basis_bytes = Polynomial::bytes(field, 2 * singular.basis.0.iter().map(|g| g.0.len() + 1).sum::<usize>());
        let mut charts = Vec::<Chart<'_>>::new();
        for lead in 0..VARIABLES {
            let restricted = |g: &Polynomial| g.map(field, |u| on_chart(u, lead));
            let kept = basis_bytes + charts.iter().map(|chart| chart.algebra.matrix_bytes()).sum::<f64>();
            let is_nodal = field.meter.keeping(kept, || {
                let basis = Basis::new(field, &singular.basis.0.iter().map(restricted).collect::<Vec<_>>())?;
                let algebra = Quotient::new(field, &basis, lead)?;
                if algebra.dimension() == 0 {
                    return Ok(true);
                }
                field.meter.hold(algebra.matrix_bytes())?;
                let along = |i: usize| i + usize::from(i >= lead);
                let second = |i, j| restricted(&f.derivative(field, along(i)).derivative(field, along(j)));
                let hessian = algebra.element(&determinant(field, AMBIENT_DIMENSION, &second)?)?;
                let Some(inverse_hessian) = algebra.inverse(&hessian)? else { return Ok(false) };
                charts.push(Chart { lead, algebra, inverse_hessian });
                Ok(true)
            })?;
            if !is_nodal {
                return Ok(None);
            }
        }
        Ok(Some(charts))
    }

    /// Whether it has singular points, and all are nodes.
    pub fn is_nodal(&self, field: &FieldTower) -> Result<bool> {
        field.meter.keeping(self.bytes(field), || Ok(self.charts(field)?.is_some()))
    }

    /// Its nodes, if it has some and no other singular point.
    pub fn nodes(&self, field: &FieldTower) -> Result<Option<Nodes>> {
        let Some(charts) = field.meter.keeping(self.bytes(field), || self.charts(field))? else { return Ok(None) };
        let kept = self.bytes(field) + charts.iter().map(|chart| chart.algebra.matrix_bytes()).sum::<f64>();
        field.meter.keeping(kept, || {
            let operators = charts.iter().map(|chart| chart.frobenius(field)).collect::<Result<Vec<_>>>()?;
            let mut permutation = Vec::new();
            for (chart, operator) in charts.iter().zip(&operators) {
                let own =
                    chart.algebra.cyclotomic_multiplicities(|words| operator.write(words), &|| Ok(operator.clone()))?;
                permutation.resize(permutation.len().max(own.len()), 0);
                permutation.iter_mut().zip(own).for_each(|(sum, times)| *sum += times);
            }
            let bound = self.polynomial_on_quotient(field, &charts, &operators)?;
            Ok(Some(Nodes { permutation: FiniteOrder(permutation), bound }))
        })
    }

    /// The polynomial of Frobenius on V modulo p, and modulo the images of the residues under all its powers.
    fn polynomial_on_quotient(
        &self,
        field: &FieldTower,
        charts: &[Chart<'_>],
        operators: &[Vec<Vector>],
    ) -> Result<Univariate> {
        let size: usize = operators.iter().map(Vec::len).sum();
        let image = |mut rest: &[Element]| -> Vector {
            let mut image = Vec::new();
            for (chart, operator) in charts.iter().zip(operators) {
                image.extend(chart.algebra.apply(operator, &rest[..operator.len()]));
                rest = &rest[operator.len()..];
            }
            image
        };
        let mut span = LinearSpan::new(field);
        let mut rank = 0;
        // It adds a vector and its images to the span, and returns the polynomial of Frobenius on what that gains.
        let mut add_orbit = |mut vector: Vector| -> Result<(Univariate, usize)> {
            let before = rank;
            loop {
                if let Some(mut relation) = span.offer(vector.clone())? {
                    return Ok((relation.split_off(relation.len() - 1 - (rank - before)), rank));
                }
                rank += 1;
                vector = image(&vector);
            }
        };
        for &u in &self.adjoints {
            let monomial = Polynomial::monomial(field, u);
            let values = |chart: &Chart<'_>| chart.algebra.element(&monomial.map(field, |u| on_chart(u, chart.lead)));
            if add_orbit(charts.iter().map(values).collect::<Result<Vec<_>>>()?.concat())?.1 == size {
                break;
            }
        }
        let mut polynomial = vec![field.one()];
        for i in 0..size {
            let (factor, _) = add_orbit((0..size).map(|j| field.integer((i == j).into())).collect())?;
            polynomial = field.product(&polynomial, &factor);
        }
        Ok(polynomial)
    }
}

impl Chart<'_> {
    /// The matrix of a ↦ a^q·h^(−(q−1)/2).
    fn frobenius(&self, field: &FieldTower) -> Result<Vec<Vector>> {
        let algebra = &self.algebra;
        field.meter.hold(algebra.matrix_bytes())?;
        // (q − 1)/2 has the digit (p − 1)/2 in every place.
        let digit = algebra.power(self.inverse_hessian.clone(), field.p() / 2)?;
        let twist = (1..field.degree())
            .try_fold(digit.clone(), |high, _| algebra.product(&algebra.power(high, field.p())?, &digit))?;
        let twist = algebra.matrix(&twist)?;
        Ok(algebra.frobenius()?.iter().map(|column| algebra.apply(&twist, column)).collect())
    }
}

impl Nodes {
    /// The quotients of V that the new part of H⁴ may be.
    pub fn quotients(&self, field: &FieldTower) -> Result<Vec<FiniteOrder>> {
        // Each has the multiplicities so far, and what these leave of the bound.
        let mut partial = vec![(FiniteOrder::default(), self.bound.clone())];
        for (k, &most) in (1..).zip(&self.permutation.0) {
            let reduced = |c: &IBig| field.integer(i64::try_from(c % IBig::from(field.p())).unwrap_or(0));
            let factor: Univariate = if most == 0 { Vec::new() } else { cyclotomic(k).iter().map(reduced).collect() };
            for (own, mut rest) in core::mem::take(&mut partial) {
                for times in 0..=most {
                    partial.push((FiniteOrder([&own.0[..], &[times]].concat()), rest.clone()));
                    field.meter.hold(field.bytes(2 * partial.len() * (self.bound.len() + k + 2)))?;
                    if times == most || !field.remainder(&rest, &factor).is_empty() {
                        break;
                    }
                    rest = field.quotient(&rest, &factor);
                }
                if partial.len() > MOST_QUOTIENTS {
                    return Err(TOO_MANY_QUOTIENTS);
                }
            }
        }
        Ok(partial.into_iter().map(|(quotient, _)| quotient).collect())
    }
}
