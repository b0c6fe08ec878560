//! The equations that are recognised as such curves.
//!
//! Beside the smooth quartics, and c·y^m + g(x) = 0 and c·y² + h(x)·y + g(x) = 0 themselves, they are the closures of those, the plane cubics, the
//! intersections of two quadrics in P³, and the plane curves of degree d that have a point of multiplicity d − 2 at a vertex.

use super::{IntegerCurve, MOST_DEGREE, MOST_ORDER, MOST_SMALL_DEGREE, dense, one_point};
use crate::global::integer_scheme::IntegerScheme;
use crate::parse::exact::RationalEquation;
use crate::shape::shortcut::Relation;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::identities::{branch_polynomial, determinant, discriminant};
use arithzeta_algebra::algebra::multivariate;
use arithzeta_algebra::algebra::over_integers::{Integers, PolynomialOverZ, bit_length, resultant};
use arithzeta_algebra::geometry::curves::plane_polynomial::PlanePolynomial;
use arithzeta_algebra::geometry::varieties::grading::Grading;
use arithzeta_base::arith::natural::gcd;
use arithzeta_base::geometry::spaces::ambient::Ambient;
use arithzeta_base::runtime::repertoire::Method;
use dashu_int::IBig;

/// The most bits of the power of c that makes an equation monic in y.
const MOST_SCALE_BITS: usize = 1 << 15;

/// The order m, and the parts g, h and c of c·y^m + h(x)·y + g(x), where c is a constant, and h is zero unless m is 2.
fn cover_parts(f: &PlanePolynomial) -> Option<(usize, [PlanePolynomial; 3])> {
    let m = f.0.keys().map(|[_, j]| *j).max().filter(|m| (2..=MOST_ORDER).contains(m))?;
    let is_cover = f.0.keys().all(|&[i, j]| j == 0 || [i, j] == [0, m] || m == 2 && j == 1);
    let is_small = f.degree() <= MOST_DEGREE && (m - 1) * bit_length(&f.coefficient([0, m])) <= MOST_SCALE_BITS;
    (is_cover && is_small).then(|| (m, [0, 1, m].map(|power| f.map(|[i, j]| (j == power).then_some([i, 0])))))
}

/// The binary form whose zeros are the points at infinity of an affine curve.
pub(super) fn top_form(curve: &PlanePolynomial) -> Vec<IBig> {
    (0..=curve.degree()).map(|i| curve.coefficient([i, curve.degree() - i])).collect()
}

/// The cyclic orders of three coordinates.
const ROTATIONS: [[usize; 3]; 3] = [[0, 1, 2], [1, 2, 0], [2, 0, 1]];

impl IntegerCurve {
    pub(crate) fn of(scheme: &IntegerScheme) -> Option<Self> {
        let equations = scheme.small_equations()?;
        let mut cover = match (&equations[..], scheme.ambient(), &scheme.generic().grading, scheme.variables().len()) {
            ([equation], Ambient::Affine, _, 2) => {
                let curve = PlanePolynomial::chart(&equation.numerator, 0, 1);
                Self::affine(&curve)
                    .or_else(|| Self::affine_with_vertex(&curve))
                    .or_else(|| Self::of_affine_quartic(&curve))
            }
            ([equation], Ambient::Projective, Grading::Standard, 3) => Self::complete(&equation.numerator, [1; 3])
                .or_else(|| Self::of_cubic(equation))
                .or_else(|| Self::with_vertex(&equation.numerator))
                .or_else(|| Self::closure(&equation.numerator))
                .or_else(|| {
                    equation
                        .has_degree(4)
                        .then(|| Self::of_quartic(&PlanePolynomial::chart(&equation.numerator, 0, 1)))?
                }),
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
        let [a, b] = super::invariants::of_cubic(&cubic.numerator)?;
        let jacobian = PlanePolynomial::new([([3, 0], IBig::ONE), ([1, 0], a), ([0, 0], b)]);
        Self::smooth_model(2, &jacobian, IBig::from(3), Relation::SameJacobian)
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
        Self::smooth_model(2, &determinant(&Integers::default(), 4, &entry).ok()?, IBig::ONE, Relation::SameJacobian)
    }

    /// The covers in the three charts of a form, with the weights of their coordinates x, y and z, and its degree.
    fn charts(
        form: &PolynomialOverZ,
        weights: [usize; 3],
    ) -> impl Iterator<Item = (Self, PlanePolynomial, [usize; 4])> {
        let degree_of = move |u: &[i16; _]| (0..3).map(|i| weights[i] * u[i] as usize).sum::<usize>();
        let degree = form.0.keys().map(degree_of).next().filter(|&d| form.0.keys().all(|u| degree_of(u) == d));
        ROTATIONS.into_iter().filter_map(move |[x, y, z]| {
            let chart = PlanePolynomial::chart(form, x, y);
            Some((Self::affine(&chart)?, chart, [weights[x], weights[y], weights[z], degree?]))
        })
    }

    /// A plane cubic of genus 1 is smooth. So is y^m = F(x, z) where y has the weight w, if the squarefree F has the degree
    /// m·w, or one less in x.
    fn complete(form: &PolynomialOverZ, weights: [usize; 3]) -> Option<Self> {
        let is_smooth = |(curve, chart, [x, y, z, degree]): &(Self, PlanePolynomial, [usize; 4])| {
            let Some(cover) = curve.cover() else { return false };
            let is_model =
                [*x, *z, *degree] == [1, 1, cover.order * y] && !chart.coefficient([0, cover.order]).is_zero();
            let is_cubic = weights == [1; 3] && *degree == 3;
            cover.is_squarefree() && (is_cubic || is_model && cover.f.len() >= *degree)
        };
        let (cover, ..) = Self::charts(form, weights).filter(is_smooth).min_by_key(|(cover, ..)| cover.order())?;
        Some(Self { further_points: Vec::new(), ..cover })
    }

    /// For the closure of an affine cover in the plane, where that has one more point.
    fn closure(form: &PolynomialOverZ) -> Option<Self> {
        let has_one_more = |(_, chart, [.., degree]): &(Self, PlanePolynomial, [usize; 4])| {
            let is_vertex = |u: &&[usize; 2]| u[0] + u[1] == *degree;
            matches!(chart.0.keys().filter(is_vertex).collect::<Vec<_>>()[..], [[0, _] | [_, 0]])
        };
        let (mut cover, chart, _) =
            Self::charts(form, [1; 3]).filter(has_one_more).min_by_key(|(cover, ..)| cover.order())?;
        cover.exceptions *= top_form(&chart).into_iter().sum::<IBig>();
        cover.further_points.push((1, one_point()));
        Some(Self { method: Method::FirstRowsOfAllKinds, ..cover })
    }

    /// For c·y^m + h(x)·y + g(x) = 0, or the same with x and y exchanged. The least order wins.
    fn affine(curve: &PlanePolynomial) -> Option<Self> {
        let exchanged = curve.map(|[i, j]| Some([j, i]));
        let (m, parts) = [curve, &exchanged].into_iter().filter_map(cover_parts).min_by_key(|(m, _)| *m)?;
        let leading = parts[2].coefficient([0, 0]);
        let f = branch_polynomial(&Integers::default(), m, parts).ok()?;
        let mut cover = Self::smooth_model(m, &f, leading, Relation::Itself)?;
        // It lacks the points at infinity. They are the n-th roots of the leading coefficient, for n = gcd(m, deg f).
        let mut roots = vec![IBig::ZERO; gcd(m as u64, f.degree() as u64) as usize];
        roots[0] = -f.coefficient([f.degree(), 0]);
        roots.push(IBig::ONE);
        cover.further_points.push((-1, roots));
        Some(cover)
    }

    /// For a·y² + b·y + c = 0, where a, b and c are forms of degrees d − 2, d − 1 and d in the other two coordinates.
    ///
    /// Its smooth model is w² = b² − 4ac. Over a zero of a that has two points, where the curve has one beside the vertex.
    fn with_vertex(form: &PolynomialOverZ) -> Option<Self> {
        let degree_of = |u| multivariate::degree(u) as usize;
        let d = form.0.keys().map(degree_of).max()?;
        if !(4..=MOST_SMALL_DEGREE / 2 + 1).contains(&d) || form.0.keys().any(|u| degree_of(u) != d) {
            return None;
        }
        ROTATIONS.into_iter().find_map(|[x, y, _]| {
            let parts = PlanePolynomial::chart(form, x, y).quadratic_parts()?;
            let a = dense(&parts[2], d - 2);
            let f = discriminant(&Integers::default(), &parts).ok()?;
            let cover = Self::smooth_model(2, &f, resultant(&a, &dense(&parts[1], d - 1)), Relation::Birational)?;
            (cover.genus == d - 2).then(|| Self { further_points: vec![(1, one_point()), (-1, a)], ..cover })
        })
    }

    /// For an affine curve whose closure is such a curve.
    fn affine_with_vertex(curve: &PlanePolynomial) -> Option<Self> {
        let mut cover = Self::with_vertex(&curve.homogenised())?;
        cover.further_points.push((-1, top_form(curve)));
        Some(cover)
    }
}
