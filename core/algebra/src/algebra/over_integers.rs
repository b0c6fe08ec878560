//! Sparse polynomials over the integers.

use super::identities::PolynomialRing;
use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::bareiss;
use arithzeta_base::poly::term::{Exponents, SLOTS};
use arithzeta_base::runtime::error::Result;
use core::marker::PhantomData;
use dashu_int::IBig;
use dashu_int::ops::{BitTest, Gcd, RemEuclid, UnsignedAbs};

/// The exponents of a monomial.
pub trait Monomial: Copy + Ord {
    const ONE: Self;

    fn product(self, other: Self) -> Self;
}

impl Monomial for Exponents {
    const ONE: Self = [0; SLOTS];

    fn product(self, other: Self) -> Self {
        core::array::from_fn(|i| self[i].saturating_add(other[i]))
    }
}

/// The exponents of x and of y.
impl Monomial for [usize; 2] {
    const ONE: Self = [0, 0];

    fn product(self, other: Self) -> Self {
        [self[0] + other[0], self[1] + other[1]]
    }
}

/// The coefficients that are not zero, by their monomials.
#[derive(Clone, Debug, PartialEq)]
pub struct PolynomialOverZ<U = Exponents>(pub BTreeMap<U, IBig>);

impl<U> Default for PolynomialOverZ<U> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

/// The residue of an integer, from 0 to p − 1.
pub fn residue(n: &IBig, p: u64) -> u64 {
    match i64::try_from(n) {
        Ok(word) => word.rem_euclid(p as i64) as u64,
        Err(_) => u64::try_from(n.rem_euclid(IBig::from(p))).unwrap_or(0),
    }
}

/// The number of bits in the absolute value of an integer.
pub fn bit_length(n: &IBig) -> usize {
    match n.as_ubig() {
        Some(natural) => natural.bit_len(),
        None => n.unsigned_abs().bit_len(),
    }
}

impl<U: Monomial> PolynomialOverZ<U> {
    /// The sum of some terms.
    pub fn new(terms: impl IntoIterator<Item = (U, IBig)>) -> Self {
        let mut sum = Self::default();
        for (u, c) in terms {
            sum.add_term(u, c);
        }
        sum
    }

    pub fn constant(c: IBig) -> Self {
        Self::new([(U::ONE, c)])
    }

    pub fn add_term(&mut self, u: U, c: IBig) {
        let sum = self.0.entry(u).or_default();
        *sum += c;
        if sum.is_zero() {
            self.0.remove(&u);
        }
    }

    pub fn coefficient(&self, u: U) -> IBig {
        self.0.get(&u).cloned().unwrap_or_default()
    }

    /// Changes the monomial of every term, or drops the term.
    pub fn map<V: Monomial>(&self, to: impl Fn(U) -> Option<V>) -> PolynomialOverZ<V> {
        PolynomialOverZ::new(self.0.iter().filter_map(|(&u, c)| Some((to(u)?, c.clone()))))
    }

    pub fn map_coefficients(&self, to: impl Fn(&IBig) -> IBig) -> Self {
        Self::new(self.0.iter().map(|(&u, c)| (u, to(c))))
    }

    /// The sum of this and a multiple of another.
    pub fn sum_with(&self, times: i64, other: &Self) -> Self {
        Self::new(self.0.clone().into_iter().chain(other.0.iter().map(|(&u, c)| (u, c * times))))
    }

    pub fn product(&self, other: &Self) -> Self {
        Self::new(self.0.iter().flat_map(|(u, c)| other.0.iter().map(move |(v, d)| (u.product(*v), c * d))))
    }

    /// The greatest common divisor of the coefficients.
    pub fn content(&self) -> IBig {
        self.0.values().fold(IBig::ZERO, |content, c| (&content).gcd(c).into())
    }

    /// The bits of all the coefficients together.
    pub fn bits(&self) -> usize {
        self.0.values().map(bit_length).sum()
    }
}

/// The integers, as the ring of coefficients of polynomials with the monomials `U`.
#[derive(Default)]
pub struct Integers<U>(PhantomData<U>);

impl<U: Monomial> PolynomialRing for Integers<U> {
    type Polynomial = PolynomialOverZ<U>;

    fn unit(&self) -> Self::Polynomial {
        PolynomialOverZ::constant(IBig::ONE)
    }

    fn add_product(
        &self,
        sum: &mut Self::Polynomial,
        times: i64,
        f: &Self::Polynomial,
        g: &Self::Polynomial,
    ) -> Result<()> {
        for (u, c) in f.product(g).0 {
            sum.add_term(u, c * times);
        }
        Ok(())
    }
}

/// The resultant of two binary forms, up to sign. Each is the list of all its coefficients, of which any may be zero.
///
/// It is the determinant of Sylvester's matrix, whose rows are the multiples x^i·f for i < deg g and x^j·g for j < deg f.
pub fn resultant(f: &[IBig], g: &[IBig]) -> IBig {
    let size = f.len() + g.len() - 2;
    let mut entries = Vec::new();
    for (own, other) in [(f, g), (g, f)] {
        for shift in 0..other.len() - 1 {
            let mut row = vec![IBig::ZERO; size];
            row[shift..shift + own.len()].clone_from_slice(own);
            entries.extend(row);
        }
    }
    bareiss::eliminate(size, &mut entries).map_or(IBig::ZERO, |eliminated| eliminated.determinant)
}

#[cfg(test)]
mod tests {
    use super::super::identities::{branch_polynomial, determinant};
    use super::*;
    use arithzeta_base::zeta::polynomial;
    use dashu_int::ops::Abs;

    type Plane = PolynomialOverZ<[usize; 2]>;

    fn random(rng: &mut fastrand::Rng) -> Plane {
        Plane::new((0..3).map(|_| ([rng.usize(..3), rng.usize(..3)], rng.i64(-9..10).into())))
    }

    fn value(f: &Plane, [x, y]: [i64; 2]) -> IBig {
        f.0.iter().map(|(&[i, j], c)| c * IBig::from(x).pow(i) * IBig::from(y).pow(j)).sum()
    }

    #[test]
    fn a_resultant_is_the_product_of_the_differences_of_the_roots() {
        let mut rng = fastrand::Rng::with_seed(1);
        let with_roots = |roots: &[i64]| {
            roots.iter().fold(vec![IBig::ONE], |f, &root| polynomial::product(&f, &[(-root).into(), IBig::ONE]))
        };
        for _ in 0..50 {
            let [first, second] = [(); 2].map(|()| (0..rng.usize(1..5)).map(|_| rng.i64(-20..20)).collect::<Vec<_>>());
            let expected: IBig = first.iter().flat_map(|a| second.iter().map(move |b| IBig::from(a - b))).product();
            assert_eq!(resultant(&with_roots(&first), &with_roots(&second)).abs(), expected.abs());
        }
    }

    #[test]
    fn cofactors_and_elimination_give_the_same_determinant() {
        let mut rng = fastrand::Rng::with_seed(2);
        for size in 1..5 {
            let entries: Vec<Plane> = (0..size * size).map(|_| random(&mut rng)).collect();
            let expanded = determinant(&Integers::default(), size, &|i, j| entries[i * size + j].clone()).unwrap();
            let mut values: Vec<IBig> = entries.iter().map(|f| value(f, [2, -3])).collect();
            let eliminated = bareiss::eliminate(size, &mut values).unwrap();
            assert_eq!(value(&expanded, [2, -3]), eliminated.determinant * if eliminated.is_odd { -1 } else { 1 });
        }
    }

    /// Any y is a root of c·y^m + h·y + g for the right g, and then gives a root of the branch polynomial.
    #[test]
    fn a_solution_of_a_cover_gives_a_root_of_its_branch_polynomial() {
        let mut rng = fastrand::Rng::with_seed(3);
        let power = |f: &Plane, m: usize| (1..m).fold(f.clone(), |power, _| power.product(f));
        for (m, has_linear_term) in [(2, true), (2, false), (3, false), (5, false)] {
            let [y, c, h] = [(); 3].map(|()| random(&mut rng));
            let h = if has_linear_term { h } else { Plane::default() };
            let g = Plane::default().sum_with(-1, &c.product(&power(&y, m))).sum_with(-1, &h.product(&y));
            let root = h.sum_with(if has_linear_term { 2 } else { 1 }, &c.product(&y));
            assert_eq!(branch_polynomial(&Integers::default(), m, [g, h, c]).unwrap(), power(&root, m));
        }
    }
}
