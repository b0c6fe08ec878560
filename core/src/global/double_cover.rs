//! The curves over the integers whose L-polynomials are those of some y² = f(x), of genus 1, 2 or 3.
//!
//! Beside c·y² + h(x)·y + g(x) = 0 itself, they are the plane cubics, the intersections of two quadrics in P³, and the
//! plane curves of degree d that have a point of multiplicity d − 2 at a vertex. docs/jacobians.md has the proofs.

use super::integer_scheme::IntegerScheme;
use super::reduction::jacobian_of_cubic;
use crate::job::first_rows::ReducedCurve;
use crate::parse::exact::RationalEquation;
use crate::shape::double_cover::{CoverFibre, Relation};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::identities::{branch_polynomial, determinant, discriminant};
use arithzeta_algebra::algebra::multivariate;
use arithzeta_algebra::algebra::over_integers::{Integers, PolynomialOverZ, residue, resultant};
use arithzeta_algebra::geometry::curves::plane_polynomial::PlanePolynomial;
use arithzeta_algebra::geometry::varieties::grading::Grading;
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::arith::taylor;
use arithzeta_base::geometry::spaces::ambient::Ambient;
use arithzeta_base::zeta::polynomial::IntegerPolynomial;
use arithzeta_engines::engine::first_rows::{MOST_BRANCH_DEGREE, PrimeRows};
use dashu_int::IBig;

/// The least degree of f.
const LEAST_BRANCH_DEGREE: usize = 3;

/// A scheme as y² = f(x), at all but finitely many primes.
#[derive(Debug)]
pub(crate) struct DoubleCover {
    pub(crate) genus: usize,
    /// For g integers a where f is not zero, a and the coefficients of f(x + a).
    pub(crate) translates: Vec<(i64, IntegerPolynomial)>,
    /// At a prime that does not divide this, f keeps its degree and is squarefree, no f(a) vanishes, and the scheme is
    /// related to the curve as it is over the rationals.
    exceptions: IBig,
    pub(crate) relation: Relation,
    /// The scheme has the points of the smooth model, and this many times the zeros in P¹ of each of these binary forms.
    further_points: Vec<(i64, IntegerPolynomial)>,
}

/// A binary form with one zero.
fn one_point() -> IntegerPolynomial {
    vec![IBig::ZERO, IBig::ONE]
}

/// The coefficients of a polynomial in x alone, up to some degree.
fn dense(f: &PlanePolynomial, degree: usize) -> IntegerPolynomial {
    (0..=degree).map(|i| f.coefficient([i, 0])).collect()
}

/// The parts of an equation that is quadratic in y, unless its degree is too large for a cover of a small genus.
fn small_quadratic_parts(f: &PlanePolynomial) -> Option<[PlanePolynomial; 3]> {
    if f.degree() > MOST_BRANCH_DEGREE + 1 { None } else { f.quadratic_parts() }
}

/// The cyclic orders of three coordinates.
const ROTATIONS: [[usize; 3]; 3] = [[0, 1, 2], [1, 2, 0], [2, 0, 1]];

impl DoubleCover {
    pub(crate) fn of(scheme: &IntegerScheme) -> Option<Self> {
        let equations = scheme.small_equations()?;
        let mut cover = match (&equations[..], scheme.ambient(), &scheme.generic().grading, scheme.variables().len()) {
            ([equation], Ambient::Affine, _, 2) => {
                let curve = PlanePolynomial::chart(&equation.numerator, 0, 1);
                Self::affine(&curve).or_else(|| Self::affine_with_vertex(&curve))
            }
            ([equation], Ambient::Projective, Grading::Standard, 3) => Self::complete(&equation.numerator, [1; 3])
                .or_else(|| Self::of_cubic(equation))
                .or_else(|| Self::with_vertex(&equation.numerator)),
            ([equation], Ambient::Projective, Grading::Weighted(weights), 3) => {
                Self::complete(&equation.numerator, core::array::from_fn(|i| weights.0[i] as usize))
            }
            (&[first, second], Ambient::Projective, Grading::Standard, 4) => Self::of_quadrics([first, second]),
            _ => None,
        }?;
        for equation in equations {
            cover.exceptions *= &equation.denominator;
        }
        Some(cover)
    }

    /// A cubic is smooth wherever the discriminant of its Jacobian is a unit.
    fn of_cubic(cubic: &RationalEquation) -> Option<Self> {
        if !cubic.has_degree(3) {
            return None;
        }
        let [a, b] = jacobian_of_cubic(&cubic.numerator)?;
        let jacobian = PlanePolynomial::new([([3, 0], IBig::ONE), ([1, 0], a), ([0, 0], b)]);
        Self::smooth_model(&jacobian, IBig::from(3), Relation::SameJacobian)
    }

    /// With A and B the matrices of the quadrics, the curve is smooth wherever y² = det(A + x·B) is, and the two have
    /// the same Jacobian.
    fn of_quadrics(quadrics: [&RationalEquation; 2]) -> Option<Self> {
        if !quadrics.iter().all(|quadric| quadric.has_degree(2)) {
            return None;
        }
        let entry = |i: usize, j: usize| {
            let monomial = core::array::from_fn(|k| i16::from(k == i) + i16::from(k == j));
            let term = |k: usize| ([k, 0], quadrics[k].numerator.coefficient(monomial) * (1 + i32::from(i == j)));
            PlanePolynomial::new([term(0), term(1)])
        };
        Self::smooth_model(&determinant(&Integers::default(), 4, &entry).ok()?, IBig::ONE, Relation::SameJacobian)
    }

    /// A plane cubic of genus 1 is smooth. So is a curve of genus g and degree 2g + 2 where y has the weight g + 1.
    fn complete(form: &PolynomialOverZ, weights: [usize; 3]) -> Option<Self> {
        let mut degrees = form.0.keys().map(|u| (0..3).map(|i| weights[i] * u[i] as usize).sum::<usize>());
        let degree = degrees.next()?;
        if degrees.any(|other| other != degree) {
            return None;
        }
        let is_cubic = weights == [1; 3] && degree == 3;
        for [x, y, z] in ROTATIONS {
            let Some(cover) = Self::affine(&PlanePolynomial::chart(form, x, y)) else { continue };
            let has_square = form.0.keys().any(|u| u[y] == 2);
            let is_model = [weights[x], weights[y], weights[z], degree] == [1, cover.genus + 1, 1, 2 * cover.genus + 2];
            if is_cubic || is_model && has_square {
                return Some(Self { further_points: Vec::new(), ..cover });
            }
        }
        None
    }

    /// For c·y² + h(x)·y + g(x) = 0 with c constant, or the same with x and y exchanged.
    fn affine(curve: &PlanePolynomial) -> Option<Self> {
        let exchanged = curve.map(|[i, j]| Some([j, i]));
        let parts =
            [curve, &exchanged].into_iter().filter_map(small_quadratic_parts).find(|[.., c]| c.degree() == 0)?;
        let leading = parts[2].coefficient([0, 0]);
        let f = branch_polynomial(&Integers::default(), 2, parts).ok()?;
        let mut cover = Self::smooth_model(&f, leading, Relation::Itself)?;
        // It lacks the points at infinity. They are the square roots of the leading coefficient, if the degree is even.
        let square_roots = vec![-f.coefficient([f.degree(), 0]), IBig::ZERO, IBig::ONE];
        cover.further_points.push((-1, if f.degree() % 2 == 0 { square_roots } else { one_point() }));
        Some(cover)
    }

    /// For a·y² + b·y + c = 0, where a, b and c are forms of degrees d − 2, d − 1 and d in the other two coordinates.
    ///
    /// Its smooth model is w² = b² − 4ac. Over a zero of a that has two points, where the curve has one beside the vertex.
    fn with_vertex(form: &PolynomialOverZ) -> Option<Self> {
        let degree_of = |u| multivariate::degree(u) as usize;
        let d = form.0.keys().map(degree_of).max()?;
        if d < 4 || form.0.keys().any(|u| degree_of(u) != d) {
            return None;
        }
        ROTATIONS.into_iter().find_map(|[x, y, _]| {
            let parts = small_quadratic_parts(&PlanePolynomial::chart(form, x, y))?;
            let a = dense(&parts[2], d - 2);
            let f = discriminant(&Integers::default(), &parts).ok()?;
            let cover = Self::smooth_model(&f, resultant(&a, &dense(&parts[1], d - 1)), Relation::Birational)?;
            (cover.genus == d - 2).then(|| Self { further_points: vec![(1, one_point()), (-1, a)], ..cover })
        })
    }

    /// For an affine curve whose closure is such a curve.
    fn affine_with_vertex(curve: &PlanePolynomial) -> Option<Self> {
        let d = curve.degree();
        let mut cover = Self::with_vertex(&curve.homogenised())?;
        cover.further_points.push((-1, (0..=d).map(|i| curve.coefficient([i, d - i])).collect()));
        Some(cover)
    }

    /// The smooth model of y² = f(x), which stands for the scheme at the primes that do not divide `excluded`.
    fn smooth_model(f: &PlanePolynomial, excluded: IBig, relation: Relation) -> Option<Self> {
        if !(LEAST_BRANCH_DEGREE..=MOST_BRANCH_DEGREE).contains(&f.degree()) {
            return None;
        }
        let genus = (f.degree() - 1) / 2;
        let f = dense(f, f.degree());
        let derivative: IntegerPolynomial = (1..f.len()).map(|i| &f[i] * i).collect();
        let mut exceptions: IBig = resultant(&f, &derivative) * excluded * 2;
        let mut translates = Vec::new();
        for a in (1..).map(|k| if k % 2 == 0 { k / 2 } else { -(k / 2) }) {
            let mut moved = f.clone();
            taylor::shift(f.len(), |k| moved[k - 1] = &moved[k - 1] + &moved[k] * a);
            if moved[0].is_zero() {
                continue;
            }
            if genus > 1 {
                exceptions *= &moved[0];
            }
            translates.push((a, moved));
            if translates.len() == genus {
                break;
            }
        }
        (!exceptions.is_zero()).then_some(Self { genus, translates, exceptions, relation, further_points: Vec::new() })
    }

    /// The degree of f.
    pub(crate) fn degree(&self) -> usize {
        self.translates[0].1.len() - 1
    }

    pub(crate) fn is_exception(&self, p: Prime) -> bool {
        residue(&self.exceptions, p.get()) == 0
    }

    /// Its fibre at a prime that is no exception. Its first rows are still to be found.
    pub(crate) fn at(&self, p: Prime) -> CoverFibre {
        let field = Montgomery::new(p.get());
        let row =
            |(_, f): &(i64, IntegerPolynomial)| core::array::from_fn(|i| f.get(i).map_or(0, |c| field.residue(c)));
        let rows = self.translates.iter().map(row).collect();
        let abscissas = self.translates.iter().map(|&(a, _)| field.integer(a)).collect();
        let reduce =
            |(times, form): &(i64, IntegerPolynomial)| (*times, form.iter().map(|c| residue(c, p.get())).collect());
        CoverFibre {
            relation: self.relation,
            further_points: self.further_points.iter().map(reduce).collect(),
            curve: ReducedCurve { abscissas, translates: PrimeRows { field, rows }, first_rows: None },
        }
    }
}
