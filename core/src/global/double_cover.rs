//! A curve c·y² + h(x)·y + g(x) = 0 of genus 1, 2 or 3, analysed once over the integers.
//!
//! A smooth plane cubic, or a smooth intersection of two quadrics in P³, has the zeta function of its Jacobian, and so
//! counts as such a curve too.

use crate::global::reduction::jacobian_of_cubic;
use crate::parse::integers::{IntegerEquation, collect};
use crate::scheme::Scheme;
use crate::shape::plane_curve::CYCLIC_COVER;
use crate::shape::theorem::{SMOOTH, Theorem};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_algebra::geometry::varieties::grading::Grading;
use arithzeta_base::geometry::spaces::ambient::Ambient;
use arithzeta_base::poly::term::{Exponents, members};
use arithzeta_base::zeta::polynomial::{self, IntegerPolynomial};
use arithzeta_engines::engine::first_rows::MOST_BRANCH_DEGREE;
use dashu_int::IBig;

/// The curve as y² = f(x).
#[derive(Debug)]
pub(crate) struct DoubleCover {
    pub(crate) genus: usize,
    /// For g integers a where f is not zero, a and the coefficients of f(x + a).
    pub(crate) translates: Vec<(i64, IntegerPolynomial)>,
    /// At a prime that does not divide this, f keeps its degree and is squarefree, no f(a) vanishes, and the equation
    /// is that curve.
    pub(crate) bad_primes: IBig,
    /// Whether the scheme has the points of the smooth model at infinity too.
    pub(crate) is_complete: bool,
    /// What its zeta function rests on.
    pub(crate) theorem: &'static Theorem,
}

impl DoubleCover {
    /// From the equations of a scheme, if that is such a curve in the affine plane, or is its smooth model.
    pub(crate) fn of(equations: &[IntegerEquation], scheme: &Scheme) -> Option<Self> {
        match (equations, scheme.ambient, &scheme.grading, scheme.variables.len()) {
            ([equation], Ambient::Affine, _, 2) => Self::affine(equation),
            ([equation], Ambient::Projective, Grading::Standard, 3) => {
                Self::complete(equation, [1; 3]).or_else(|| Self::of_cubic(equation))
            }
            ([equation], Ambient::Projective, Grading::Weighted(weights), 3) => {
                Self::complete(equation, core::array::from_fn(|i| weights.0[i] as usize))
            }
            ([first, second], Ambient::Projective, Grading::Standard, 4) => Self::of_quadrics([first, second]),
            _ => None,
        }
    }

    /// A cubic is smooth wherever the discriminant of its Jacobian is a unit.
    fn of_cubic(cubic: &IntegerEquation) -> Option<Self> {
        let [a, b] = jacobian_of_cubic(Some(&cubic.terms).filter(|_| cubic.has_degree(3))?)?;
        let curve = Self::of_branch(vec![b, a, IBig::ZERO, IBig::ONE], &cubic.denominators * 3)?;
        Some(Self { is_complete: true, theorem: &SMOOTH, ..curve })
    }

    /// With A and B the matrices of the quadrics, the curve is smooth wherever y² = det(x·A + B) is, and the two have
    /// the same Jacobian.
    fn of_quadrics(quadrics: [&IntegerEquation; 2]) -> Option<Self> {
        let entry = |i: usize, j: usize| {
            let monomial = core::array::from_fn(|k| i16::from(k == i) + i16::from(k == j));
            let of = |quadric: &IntegerEquation| quadric.terms.get(&monomial).cloned().unwrap_or_default();
            quadrics.map(|quadric| of(quadric) * (1 + i32::from(i == j)))
        };
        let f = quadrics.iter().all(|quadric| quadric.has_degree(2)).then(|| minor(&entry, 0b1111))?;
        let curve = Self::of_branch(f, &quadrics[0].denominators * &quadrics[1].denominators)?;
        Some(Self { is_complete: true, theorem: &SMOOTH, ..curve })
    }

    /// A plane cubic of genus 1 is smooth. So is a curve of genus g and degree 2g + 2 where y has the weight g + 1.
    fn complete(IntegerEquation { terms, denominators }: &IntegerEquation, weights: [usize; 3]) -> Option<Self> {
        let mut degrees = terms.keys().map(|u| (0..3).map(|i| weights[i] * u[i] as usize).sum::<usize>());
        let degree = degrees.next().filter(|&first| degrees.all(|other| other == first))?;
        let in_chart = |[x, y, z]: [usize; 3]| {
            let term = |(u, c): (&Exponents, &IBig)| (core::array::from_fn(|i| [u[x], u[y], 0][i.min(2)]), c.clone());
            let chart = IntegerEquation { terms: collect(terms.iter().map(term)), denominators: denominators.clone() };
            let curve = Self::affine(&chart)?;
            let is_cubic = weights == [1; 3] && degree == 3;
            let has_square = terms.keys().any(|u| u[y] == 2);
            let is_model = [weights[x], weights[y], weights[z], degree] == [1, curve.genus + 1, 1, 2 * curve.genus + 2];
            (is_cubic || is_model && has_square).then_some(Self { is_complete: true, ..curve })
        };
        [[0, 1, 2], [1, 2, 0], [2, 0, 1]].into_iter().find_map(in_chart)
    }

    fn affine(IntegerEquation { terms, denominators }: &IntegerEquation) -> Option<Self> {
        let parts = |y: usize| {
            let mut parts: [IntegerPolynomial; 3] = core::array::from_fn(|_| vec![IBig::ZERO; MOST_BRANCH_DEGREE + 1]);
            for (u, c) in terms {
                parts.get_mut(u[y] as usize)?.get_mut(u[1 - y] as usize)?.clone_from(c);
            }
            Some(parts.map(polynomial::trim)).filter(|[.., square]| square.len() == 1)
        };
        let [g, h, c] = parts(1).or_else(|| parts(0))?;
        let mut f = if h.is_empty() { Vec::new() } else { polynomial::product(&h, &h) };
        f.resize(f.len().max(g.len()), IBig::ZERO);
        // With no linear term, y need not be doubled.
        f.iter_mut().zip(&g).for_each(|(x, g)| *x -= g * &c[0] * if h.is_empty() { 1 } else { 4 });
        Self::of_branch(f, denominators * &c[0])
    }

    /// The affine curve y² = f(x), which stands for the scheme at the primes that do not divide `excluded`.
    fn of_branch(f: IntegerPolynomial, excluded: IBig) -> Option<Self> {
        let f = Some(polynomial::trim(f)).filter(|f| (4..=MOST_BRANCH_DEGREE + 1).contains(&f.len()))?;
        let (genus, near_zero) = (f.len() / 2 - 1, (1..).map(|k| if k % 2 == 0 { k / 2 } else { -(k / 2) }));
        let translates: Vec<_> =
            near_zero.map(|a| (a, translated(f.clone(), a))).filter(|(_, f)| !f[0].is_zero()).take(genus).collect();
        let values: IBig = translates.iter().map(|(_, f)| &f[0]).filter(|_| genus > 1).product();
        let bad_primes = resultant_with_derivative(&f) * excluded * values * 2;
        Some(Self { genus, translates, bad_primes, is_complete: false, theorem: &CYCLIC_COVER })
            .filter(|curve| !curve.bad_primes.is_zero())
    }

    pub(crate) fn degree(&self) -> usize {
        self.translates[0].1.len() - 1
    }
}

/// The determinant of some columns and of as many of the first rows, for a matrix of linear polynomials.
fn minor(entry: &dyn Fn(usize, usize) -> [IBig; 2], columns: u16) -> IntegerPolynomial {
    let Some(row) = (columns.count_ones() as usize).checked_sub(1) else { return vec![IBig::ONE] };
    let mut sum = vec![IBig::ZERO; row + 2];
    for (place, column) in members(columns).enumerate() {
        let term = polynomial::product(&entry(row, column), &minor(entry, columns & !(1 << column)));
        sum.iter_mut().zip(term).for_each(|(x, c)| *x += if (row + place) % 2 == 0 { c } else { -c });
    }
    sum
}

/// f(x + a).
fn translated(mut f: IntegerPolynomial, a: i64) -> IntegerPolynomial {
    for done in 1..f.len() {
        (done..f.len()).rev().for_each(|i| f[i - 1] = &f[i - 1] + &f[i] * a);
    }
    f
}

/// The discriminant times the leading coefficient, up to sign. It is the determinant of Sylvester's matrix, by
/// Bareiss's elimination.
fn resultant_with_derivative(f: &[IBig]) -> IBig {
    let (degree, derivative): (_, Vec<IBig>) = (f.len() - 1, (1..f.len()).map(|i| &f[i] * i).collect());
    let shifted = |g: &[IBig], by: usize| {
        (0..2 * degree - 1)
            .map(|j: usize| j.checked_sub(by).and_then(|j| g.get(j)).cloned().unwrap_or_default())
            .collect()
    };
    let mut rows: Vec<Vec<IBig>> =
        (0..degree - 1).map(|by| shifted(f, by)).chain((0..degree).map(|by| shifted(&derivative, by))).collect();
    let mut determinant = IBig::ONE;
    for k in 0..rows.len() {
        let Some(found) = rows.iter().position(|row| !row[k].is_zero()) else { return IBig::ZERO };
        let pivot = rows.swap_remove(found);
        for row in &mut rows {
            let times = row[k].clone();
            row.iter_mut().zip(&pivot).for_each(|(x, other)| *x = (&*x * &pivot[k] - &times * other) / &determinant);
        }
        determinant = pivot[k].clone();
    }
    determinant
}
