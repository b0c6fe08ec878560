//! The equation of a curve in the affine plane over the integers: its charts, its Newton polygon and its reductions.

use crate::algebra::bivariate::Bivariate;
use crate::algebra::multivariate::Polynomial;
use crate::algebra::over_integers::{PolynomialOverZ, residue};
use crate::algebra::tower::FieldTower;
use crate::geometry::varieties::variety::Variety;
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::natural::gcd;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::runtime::error::Result;
use dashu_int::IBig;

/// A polynomial in x and y.
pub type PlanePolynomial = PolynomialOverZ<[usize; 2]>;

impl PlanePolynomial {
    /// The chart of a form where the coordinates x and y are left, in that order.
    pub fn chart(form: &PolynomialOverZ, x: usize, y: usize) -> Self {
        form.map(|u| Some([u[x] as usize, u[y] as usize]))
    }

    /// The form in x, y and z whose chart z = 1 it is.
    pub fn homogenised(&self) -> PolynomialOverZ {
        let d = self.degree();
        self.map(|[i, j]| Some(core::array::from_fn(|k| [i, j, d - i - j, 0][k.min(3)] as i16)))
    }

    /// The polynomials g, h and c in x, if it is c·y² + h·y + g and c is not zero.
    pub fn quadratic_parts(&self) -> Option<[Self; 3]> {
        let is_quadratic = self.0.keys().map(|[_, j]| *j).max() == Some(2);
        is_quadratic.then(|| [0, 1, 2].map(|power| self.map(|[i, j]| (j == power).then_some([i, 0]))))
    }

    pub fn degree(&self) -> usize {
        self.0.keys().map(|[i, j]| i + j).max().unwrap_or(0)
    }

    /// The three charts of its closure in the projective plane. The first is itself. The line x = 0 of the second and
    /// the origin of the third are all that it lacks.
    pub fn charts(&self) -> [Self; 3] {
        let d = self.degree();
        [self.clone(), self.map(|[i, j]| Some([d - i - j, i])), self.map(|[i, j]| Some([d - i - j, j]))]
    }

    /// The number of lattice points inside its Newton polygon, by Pick's theorem. By Baker's, that bounds the genus.
    pub fn interior_points(&self) -> usize {
        let points: Vec<[i64; 2]> = self.0.keys().map(|u| u.map(|e| e as i64)).collect();
        let cross = |[a, b]: [i64; 2], [c, d]: [i64; 2], [x, y]: [i64; 2]| (c - a) * (y - b) - (d - b) * (x - a);
        let mut twice_area = 0;
        let mut boundary = 0;
        for side in [points.clone(), points.into_iter().rev().collect()] {
            let mut hull: Vec<[i64; 2]> = Vec::new();
            for point in side {
                while matches!(hull[..], [.., first, second] if cross(first, second, point) <= 0) {
                    hull.pop();
                }
                hull.push(point);
            }
            for (&from, &to) in hull.iter().zip(hull.iter().skip(1)) {
                twice_area += cross([0, 0], from, to);
                boundary += gcd(from[0].abs_diff(to[0]), from[1].abs_diff(to[1])) as i64;
            }
        }
        if twice_area == 0 { 0 } else { ((twice_area - boundary) / 2 + 1) as usize }
    }

    /// Its reduction, over a prime field.
    pub fn reduced(&self, field: &FieldTower) -> Result<Bivariate> {
        Bivariate::new(field, self.0.iter().map(|(&[i, j], c)| ((i, j), field.integer(residue(c, field.p()) as i64))))
    }

    /// The zeros of its reduction in the affine plane.
    pub fn zeros(&self, field: &FieldTower) -> Variety {
        let terms = self.homogenised().0.into_iter().map(|(u, c)| (u, field.integer(residue(&c, field.p()) as i64)));
        Variety::from_polynomials(field, Space { variables: 3, nonzero: 1 << 2 }, &[Polynomial::new(field, terms)])
    }

    /// The remainder modulo an integer and a polynomial that is monic in x or in y, whose leading term has some exponents.
    pub fn remainder(mut self, by: &Self, lead: [usize; 2], modulus: &IBig) -> Self {
        let axis = usize::from(lead[0] == 0);
        while let Some(top) = self.0.keys().map(|u| u[axis]).max().filter(|&top| top >= lead[axis]) {
            let quotient = self.map(|u| (u[axis] == top).then(|| [u[0] - lead[0], u[1] - lead[1]]));
            self = self.sum_with(-1, &quotient.product(by)).map_coefficients(|c| c % modulus);
        }
        self.map_coefficients(|c| c % modulus)
    }
}
