//! The Cayley cone of a complete intersection in a product of projective spaces. docs/cartier.md has the proofs.
//!
//! For c equations F_i, its monomials are the y^k·x^u in which x^u has the degrees of Π F_i^(k_i), at the level |k|.
//! The exponents of y and x are the *Cox coordinates* of such a monomial. The degrees and the level fix the last k_i,
//! and the last exponent in each factor. So those are left out, and one more variable fills the degree up to a multiple
//! of d. Then G = Σ y_i·F_i is an ordinary form, and each Cox coordinate that was left out is the height over a facet.

use super::cone::Cone;
use crate::arith::natural::split_natural;
use crate::poly::lattice::Coset;
use crate::poly::region::Facet;
use crate::poly::term::{Exponents, GENERATOR, SLOTS};
use core::ops::Range;

/// The most equations and the most factors. With more, a single level has millions of monomials.
const MOST_EQUATIONS: usize = 5;
const MOST_FACTORS: usize = 6;
/// From this prime on no torsion is planned for in a product. If there is some even so, the formula says that it cannot serve.
const MOST_PRIME_WITH_TORSION: u64 = 14;

/// The dimensions of some projective spaces, and the degrees of some equations in each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Multidegrees {
    equations: u8,
    factors: u8,
    dimensions: [u8; MOST_FACTORS],
    degrees: [[u8; MOST_FACTORS]; MOST_EQUATIONS],
}

fn binomial(n: usize, k: usize) -> i64 {
    (0..k).fold(1, |value, i| value * n.saturating_sub(i) as i64 / (i + 1) as i64)
}

impl Multidegrees {
    /// From the dimension of each factor, and the degree of each equation in each factor. All must be positive, so that
    /// the equations are ample, and the intersection must have a positive dimension.
    pub fn new(dimensions: &[usize], equations: usize, degree: impl Fn(usize, usize) -> usize) -> Option<Self> {
        let positive = |n: usize| u8::try_from(n).ok().filter(|&n| n > 0);
        let mut own = Self {
            equations: positive(equations)?,
            factors: positive(dimensions.len())?,
            dimensions: [0; MOST_FACTORS],
            degrees: [[0; MOST_FACTORS]; MOST_EQUATIONS],
        };
        for (factor, &dimension) in dimensions.iter().enumerate() {
            *own.dimensions.get_mut(factor)? = positive(dimension)?;
            for equation in 0..equations {
                own.degrees.get_mut(equation)?[factor] = positive(degree(equation, factor))?;
            }
        }
        (equations < own.ambient_dimension() && own.cox_coordinates() <= GENERATOR).then_some(own)
    }

    pub fn equations(&self) -> usize {
        self.equations.into()
    }

    fn factors(&self) -> Range<usize> {
        0..self.factors.into()
    }

    fn degrees_in(&self, factor: usize) -> impl Iterator<Item = usize> {
        self.degrees[..self.equations()].iter().map(move |degrees| degrees[factor].into())
    }

    fn ambient_dimension(&self) -> usize {
        self.dimensions.iter().map(|&dimension| usize::from(dimension)).sum()
    }

    /// The number n + 1 of variables of the form G. Its zeros lie in a projective bundle of dimension n.
    pub fn variables(&self) -> usize {
        self.ambient_dimension() + self.equations()
    }

    pub(super) fn cox_coordinates(&self) -> usize {
        self.variables() + self.factors().len()
    }

    /// The variables of G that are the coordinates of a factor. The y_i come before them all.
    fn variables_of(&self, factor: usize) -> Range<usize> {
        let earlier: usize = self.dimensions[..factor].iter().map(|&dimension| usize::from(dimension)).sum();
        let first = self.equations() - 1 + earlier;
        first..first + usize::from(self.dimensions[factor])
    }

    /// The degree d of G.
    pub fn degree(&self) -> usize {
        let of_equation = |i: usize| {
            self.degrees[i].iter().map(|&degree| usize::from(degree)).sum::<usize>()
                + usize::from(i + 1 < self.equations())
        };
        (0..self.equations()).map(of_equation).max().unwrap_or(0)
    }

    /// For the last k_i and then for the last exponent in each factor, d times that Cox coordinate as a linear form.
    pub fn facets(&self) -> impl Iterator<Item = Facet> {
        let d = self.degree() as i32;
        let last = self.equations() - 1;
        let on_variables = |form: &dyn Fn(usize) -> i32| -> Facet {
            core::array::from_fn(|j| if j < self.variables() { form(j) } else { 0 })
        };
        let of_factor = move |factor: usize| {
            let degree = |i: usize| i32::from(self.degrees[i][factor]);
            on_variables(&|j| match j {
                _ if j < last => degree(last) + d * (degree(j) - degree(last)),
                _ if self.variables_of(factor).contains(&j) => degree(last) - d,
                _ => degree(last),
            })
        };
        [on_variables(&|j| if j < last { 1 - d } else { 1 })].into_iter().chain(self.factors().map(of_factor))
    }

    /// The least level from which the tops of the relations span the interior monomials, and at which some interior
    /// monomial divides each one above it.
    pub(super) fn spanning_level(&self) -> usize {
        // An interior monomial has every k_i positive, and a degree above its dimension in each factor.
        let level_with = |step: &dyn Fn(usize) -> Option<usize>| {
            let further = |factor: usize| {
                let least = usize::from(self.dimensions[factor]) + 1;
                least.saturating_sub(self.degrees_in(factor).sum()).div_ceil(step(factor).unwrap_or(1))
            };
            self.equations() + self.factors().map(further).max().unwrap_or(0)
        };
        let first_with_some_k = level_with(&|factor| self.degrees_in(factor).max());
        let first_with_every_k = level_with(&|factor| self.degrees_in(factor).min());
        let n = self.variables() - 1;
        (n + 2).saturating_sub(first_with_some_k).max(n / 2 + 2).max(first_with_every_k)
    }

    /// The Betti numbers b_0, b_2, b_4, … of the product, times a projective space of one more dimension.
    fn even_betti_numbers(&self, further_dimension: usize) -> [i64; SLOTS] {
        let mut numbers = core::array::from_fn(|j| (j <= further_dimension).into());
        for &dimension in &self.dimensions[self.factors()] {
            let before: [i64; SLOTS] = numbers;
            numbers = core::array::from_fn(|j| before[j.saturating_sub(dimension.into())..=j].iter().sum());
        }
        numbers
    }

    /// The number of affine spaces of each dimension that the intersection owes to the product, by Lefschetz's theorem.
    pub fn ambient_cells(&self) -> impl Iterator<Item = i64> + use<> {
        let dimension = self.ambient_dimension() - self.equations();
        let numbers = self.even_betti_numbers(0);
        (0..=dimension).map(move |j| numbers[j.min(dimension - j)])
    }

    /// The dimension of the primitive part of H^(2r) of the bundle, for 2r ≤ n.
    fn primitive_classes(&self, r: usize) -> i64 {
        let numbers = self.even_betti_numbers(self.equations() - 1);
        numbers[r] - r.checked_sub(1).map_or(0, |lower| numbers[lower])
    }

    /// The classes in the trivial coset that come from the bundle and not from the intersection. On them ψ is q^(n/2).
    pub(super) fn tate_classes(&self) -> usize {
        let n = self.variables() - 1;
        if n.is_multiple_of(2) { self.primitive_classes(n / 2) as usize } else { 0 }
    }

    /// About the power of p that kills the torsion, which comes from the failure of the hard Lefschetz theorem modulo p on
    /// the bundle. For a product that depends on more than the degrees, so some is always expected at a small prime.
    pub(super) fn torsion_exponent(&self, p: u64) -> u32 {
        let degrees = self.factors().flat_map(|factor| self.degrees_in(factor));
        let of_degrees: u32 = degrees.map(|degree| split_natural(degree as u64, p).0).sum();
        of_degrees + u32::from(self.factors().len() > 1 && p < MOST_PRIME_WITH_TORSION)
    }

    /// The dimension that the interior monomials of a level have modulo the tops of the relations, in characteristic zero.
    ///
    /// It is the Euler characteristic of a Koszul complex of logarithmic forms, less the one class of higher cohomology
    /// that Bott's theorem allows.
    pub(super) fn jacobian_dimension(&self, cone: &Cone<'_>, coset: Coset, level: usize) -> usize {
        if level >= self.spanning_level() {
            return 0;
        }
        let n = self.variables() - 1;
        let mut total = 0;
        for i in 0..level.min(n + 2) {
            let forms_at = |u: Exponents| binomial((n + 1).saturating_sub(cone.vanishing_axes(&u).count()), n + 1 - i);
            let forms: i64 = cone.closed(coset).points((level - i) * self.degree()).map(forms_at).sum();
            total += if i.is_multiple_of(2) { forms } else { -forms };
        }
        if coset == Coset::default() && (n / 2 + 2..=n + 1).contains(&level) {
            total -= self.primitive_classes(n + 1 - level) * if n.is_multiple_of(2) { 1 } else { -1 };
        }
        total.max(0) as usize
    }

    /// The vertex y_i·Π x_j^(d_ib) of the cone, with one coordinate x_j from each factor. `None` is the one that is left out.
    fn vertex(&self, i: usize, coordinate: impl Fn(usize) -> Option<usize>) -> Exponents {
        let mut vertex = core::array::from_fn(|j| i16::from(j == i && i + 1 < self.equations()));
        for factor in self.factors() {
            coordinate(factor).into_iter().for_each(|j| vertex[j] = self.degrees[i][factor].into());
        }
        vertex[self.variables() - 1] = self.degree() as i16 - vertex.iter().sum::<i16>();
        vertex
    }

    /// Some vertices of the cone that span the same lattice as all of them.
    pub(super) fn spanning_vertices(&self) -> impl Iterator<Item = Exponents> {
        let with =
            move |i: usize, j: usize| self.vertex(i, |factor| self.variables_of(factor).contains(&j).then_some(j));
        (0..self.equations()).flat_map(move |i| (0..self.variables()).map(move |j| with(i, j)))
    }

    /// A level above which every interior point is a vertex plus an interior point.
    ///
    /// Above level n + 1 that holds in any cone, by Carathéodory's theorem. It holds sooner if the degree in each factor is
    /// then more than any d_ib times the number of its coordinates.
    pub(super) fn level_for_vertices(&self) -> usize {
        let of_factor = |factor: usize| {
            let most = (usize::from(self.dimensions[factor]) + 1) * self.degrees_in(factor).max().unwrap_or(0);
            most / self.degrees_in(factor).min().unwrap_or(1)
        };
        self.factors().map(of_factor).fold(self.equations(), usize::max).min(self.variables())
    }

    /// An interior point of a level above that one, less some vertex that leaves it interior.
    pub(super) fn less_vertex(&self, cone: &Cone<'_>, u: &Exponents) -> Option<Exponents> {
        let n = self.variables() - 1;
        // The coordinate of a factor that has the largest exponent.
        let largest = |factor: usize| {
            let own = self.variables_of(factor).max_by_key(|&j| u[j]);
            own.filter(|&j| i64::from(u[j]) >= cone.multiplier(u, n + 1 + factor))
        };
        let less = |vertex: Exponents| core::array::from_fn(|j| u[j] - vertex[j]);
        let is_interior = |rest: &Exponents| (0..self.cox_coordinates()).all(|axis| cone.multiplier(rest, axis) > 0);
        (0..self.equations()).map(|i| less(self.vertex(i, largest))).find(is_interior)
    }

    /// An interior monomial of the spanning level that divides one of some higher level.
    pub(super) fn divisor(&self, mut u: Exponents, level: usize) -> Exponents {
        /// Lowers some positive exponents until they leave at least 1 of a total for the one that is left out.
        fn fit(exponents: &mut [i16], total: usize) {
            let mut excess = exponents.iter().sum::<i16>() + 1 - total as i16;
            for exponent in exponents {
                let lost = excess.clamp(0, *exponent - 1);
                *exponent -= lost;
                excess -= lost;
            }
        }
        let least = self.spanning_level().min(level);
        let last = self.equations() - 1;
        fit(&mut u[..last], least);
        let k_last = least - u[..last].iter().sum::<i16>() as usize;
        for factor in self.factors() {
            let k = u[..last].iter().map(|&k| k as usize).chain([k_last]);
            let degree = k.zip(self.degrees_in(factor)).map(|(k, degree)| k * degree).sum();
            fit(&mut u[self.variables_of(factor)], degree);
        }
        let n = self.variables() - 1;
        u[n] = (least * self.degree()) as i16 - u[..n].iter().sum::<i16>();
        u
    }
}
