//! Polynomials in x and y over the integers.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::bivariate::Bivariate;
use arithzeta_algebra::algebra::multivariate::Polynomial;
use arithzeta_algebra::algebra::tower::{Element, FieldTower};
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::arith::field::Field;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::runtime::error::Result;
use dashu_int::IBig;
use dashu_int::ops::{Gcd, RemEuclid};

/// The nonzero coefficients, by the exponents of x and of y.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct PlanePolynomial(pub(super) BTreeMap<[usize; 2], IBig>);

/// The residue of an integer in a prime field.
fn residue(field: &FieldTower, n: &IBig) -> Element {
    field.integer(i64::try_from(n.rem_euclid(IBig::from(field.p()))).unwrap_or(0))
}

impl PlanePolynomial {
    /// The sum of some terms.
    pub(super) fn new(terms: impl IntoIterator<Item = ([usize; 2], IBig)>) -> Self {
        let mut sum = Self::default();
        terms.into_iter().for_each(|(u, c)| *sum.0.entry(u).or_default() += c);
        sum.0.retain(|_, c| !c.is_zero());
        sum
    }

    pub(super) fn at(&self, exponents: [usize; 2]) -> IBig {
        self.0.get(&exponents).cloned().unwrap_or_default()
    }

    pub(super) fn degree(&self) -> usize {
        self.0.keys().map(|[i, j]| i + j).max().unwrap_or(0)
    }

    /// Changes the exponents of every term, or drops it.
    pub(super) fn map(&self, to: impl Fn([usize; 2]) -> Option<[usize; 2]>) -> Self {
        Self::new(self.0.iter().filter_map(|(&u, c)| Some((to(u)?, c.clone()))))
    }

    /// Changes every coefficient.
    pub(super) fn each(&self, to: impl Fn(&IBig) -> IBig) -> Self {
        Self::new(self.0.iter().map(|(&u, c)| (u, to(c))))
    }

    /// The sum of this and a multiple of another.
    pub(super) fn plus(&self, times: i64, other: &Self) -> Self {
        Self::new(self.0.clone().into_iter().chain(other.0.iter().map(|(&u, c)| (u, c * times))))
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        Self::new(self.0.iter().flat_map(|([i, j], c)| other.0.iter().map(move |([k, l], d)| ([i + k, j + l], c * d))))
    }

    /// The greatest common divisor of the coefficients.
    pub(super) fn content(&self) -> IBig {
        self.0.values().fold(IBig::ZERO, |content, c| (&content).gcd(c).into())
    }

    /// The three charts of its closure in the projective plane. The first is itself. The line x = 0 of the second and
    /// the origin of the third are all that it lacks.
    pub(super) fn charts(&self) -> [Self; 3] {
        let d = self.degree();
        [self.clone(), self.map(|[i, j]| Some([d - i - j, i])), self.map(|[i, j]| Some([d - i - j, j]))]
    }

    /// The number of lattice points inside its Newton polygon, by Pick's theorem. By Baker's, that bounds the genus.
    pub(super) fn interior_points(&self) -> usize {
        let points: Vec<[i64; 2]> = self.0.keys().map(|u| u.map(|e| e as i64)).collect();
        let cross = |[a, b]: [i64; 2], [c, d]: [i64; 2], [x, y]: [i64; 2]| (c - a) * (y - b) - (d - b) * (x - a);
        let (mut twice_area, mut boundary) = (0, 0);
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
                boundary +=
                    arithzeta_base::arith::natural::gcd(from[0].abs_diff(to[0]), from[1].abs_diff(to[1])) as i64;
            }
        }
        if twice_area == 0 { 0 } else { ((twice_area - boundary) / 2 + 1) as usize }
    }

    /// Its reduction, over a prime field.
    pub(super) fn reduced(&self, field: &FieldTower) -> Result<Bivariate> {
        Bivariate::new(field, self.0.iter().map(|(&[i, j], c)| ((i, j), residue(field, c))))
    }

    /// The zeros of its reduction in the affine plane.
    pub(super) fn zeros(&self, field: &FieldTower) -> Variety {
        let d = self.degree();
        let term = |(&[i, j], c): (&[usize; 2], &IBig)| {
            (core::array::from_fn(|k| [i, j, d - i - j, 0][k.min(3)] as i16), residue(field, c))
        };
        Variety::from_polynomials(
            field,
            Space { variables: 3, nonzero: 1 << 2 },
            &[Polynomial::new(field, self.0.iter().map(term))],
        )
    }

    /// The remainder modulo an integer and a polynomial that is monic in x or in y, whose leading term has some exponents.
    pub(super) fn remainder(mut self, by: &Self, lead: [usize; 2], modulus: &IBig) -> Self {
        let axis = usize::from(lead[0] == 0);
        while let Some(top) = self.0.keys().map(|u| u[axis]).max().filter(|&top| top >= lead[axis]) {
            let quotient = self.map(|u| (u[axis] == top).then(|| [u[0] - lead[0], u[1] - lead[1]]));
            self = self.plus(-1, &quotient.times(by)).each(|c| c % modulus);
        }
        self.each(|c| c % modulus)
    }
}
