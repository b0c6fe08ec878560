//! Random equations in weighted projective spaces, products and tori, with a naive count of their points.

use crate::random::pick;
use arithzeta_core::{Ambient, FiniteField, Reading, Scheme, Variables};
use fastrand::Rng;

const NAMES: [&str; 6] = ["x", "y", "z", "w", "u", "v"];

/// An ambient space.
#[derive(Clone, Copy, Debug)]
pub enum Space {
    /// A projective space with these weights.
    Weighted(&'static [u32]),
    /// A product of projective spaces, by the number of coordinates of each.
    Product(&'static [usize]),
    /// Affine space of some dimension.
    Affine(usize),
    /// A torus of some dimension.
    Torus(usize),
}

/// A polynomial, as coefficients with exponents.
#[derive(Clone, Debug)]
pub struct Polynomial(pub Vec<(i64, Vec<u32>)>);

/// All the lists of `length` numbers up to `most`.
fn lists(length: usize, most: u32) -> impl Iterator<Item = Vec<u32>> {
    (0..(most + 1).pow(length as u32))
        .map(move |n| (0..length as u32).map(|i| n / (most + 1).pow(i) % (most + 1)).collect())
}

impl Space {
    /// The number of its coordinates.
    pub fn variables(self) -> usize {
        match self {
            Self::Weighted(weights) => weights.len(),
            Self::Product(factors) => factors.iter().sum(),
            Self::Affine(dimension) | Self::Torus(dimension) => dimension,
        }
    }

    /// The coordinates of a point, factor by factor.
    fn factors<T>(self, mut point: &[T]) -> Vec<&[T]> {
        let sizes = if let Self::Product(factors) = self { factors.to_vec() } else { vec![point.len()] };
        sizes.into_iter().map(|size| point.split_off(..size).unwrap()).collect()
    }

    /// A polynomial of some degree, in each factor of a product. Each monomial is in it with some probability, and one
    /// always is.
    pub fn polynomial(self, rng: &mut Rng, degree: u32, density: f64) -> Polynomial {
        let fits = |u: &Vec<u32>| match self {
            Self::Weighted(weights) => u.iter().zip(weights).map(|(e, w)| e * w).sum::<u32>() == degree,
            Self::Product(_) => self.factors(u).iter().all(|part| part.iter().sum::<u32>() == degree),
            Self::Affine(_) => u.iter().sum::<u32>() <= degree,
            Self::Torus(_) => true,
        };
        let monomials: Vec<_> = lists(self.variables(), degree).filter(fits).collect();
        let certain = rng.usize(..monomials.len());
        let mut term =
            |(k, u)| (k == certain || rng.f64() < density).then(|| (rng.i64(1..10) * pick(rng, &[1, -1]), u));
        Polynomial(monomials.into_iter().enumerate().filter_map(&mut term).collect())
    }

    /// The scheme of some equations in it.
    pub fn scheme(self, equations: &[String], field: &FiniteField) -> Scheme {
        let names: Vec<String> = self.factors(&NAMES[..self.variables()]).iter().map(|names| names.join(",")).collect();
        let variables = Variables::new(&names.join(";")).unwrap();
        let reading = match self {
            Self::Weighted(weights) => Reading::default().weights(Some(weights)),
            Self::Product(_) => Reading::default(),
            Self::Affine(_) => Reading::default().ambient(Some(Ambient::Affine)),
            Self::Torus(_) => Reading::default().ambient(Some(Ambient::Torus)),
        };
        Scheme::parse(
            &equations.iter().map(String::as_str).collect::<Vec<_>>(),
            field,
            reading.variables(Some(&variables)),
        )
        .unwrap()
    }

    /// The points over F_p. Each one of a projective factor has p − 1 points of the cone above it, whatever the weights.
    pub fn naive_count(self, equations: &[Polynomial], p: u32) -> i64 {
        let is_inside = |point: &Vec<u32>| match self {
            Self::Affine(_) => true,
            Self::Torus(_) => !point.contains(&0),
            _ => self.factors(point).iter().all(|part| part.iter().any(|&x| x != 0)),
        };
        let zeros = lists(self.variables(), p - 1)
            .filter(|point| is_inside(point) && equations.iter().all(|f| f.vanishes(point, p.into())));
        let scalings = if matches!(self, Self::Affine(_) | Self::Torus(_)) {
            0
        } else {
            self.factors(&NAMES[..self.variables()]).len()
        };
        zeros.count() as i64 / i64::from(p - 1).pow(scalings as u32)
    }
}

impl Polynomial {
    /// As text. The first coefficient is multiplied by `factor`.
    pub fn text(&self, factor: &str) -> String {
        let term = |(k, (c, u)): (usize, &(i64, Vec<u32>))| {
            let powers: String = NAMES.iter().zip(u).map(|(name, e)| format!("*{name}^{e}")).collect();
            format!("{c:+}{powers}*{}", if k == 0 { factor } else { "1" })
        };
        self.0.iter().enumerate().map(term).collect()
    }

    fn vanishes(&self, point: &[u32], p: i64) -> bool {
        let term = |(c, u): &(i64, Vec<u32>)| {
            point
                .iter()
                .zip(u)
                .fold(*c, |product, (&x, &e)| (0..e).fold(product, |product, _| product * i64::from(x) % p))
        };
        self.0.iter().map(term).sum::<i64>() % p == 0
    }
}
