//! Random systems in up to five variables: curves in any model, and schemes that are easy in every dimension.

use crate::compare::field;
use crate::random::{combination, monomials, pick};
use arithzeta_core::{Ambient, Reading, Scheme, Variables};
use fastrand::Rng;

const NAMES: [&str; 5] = ["x", "y", "z", "w", "v"];
const FIELDS: [(u64, &str); 9] =
    [(2, ""), (2, ""), (3, ""), (3, ""), (5, ""), (7, ""), (13, ""), (2, "g^2+g+1"), (3, "g^2+1")];

/// Some equations, with their space and their field.
#[derive(Debug)]
pub struct System {
    equations: Vec<String>,
    ambient: Ambient,
    variables: usize,
    field: (u64, &'static str),
    /// The share of the monomials that a polynomial has.
    density: f64,
}

impl System {
    fn empty(rng: &mut Rng, ambient: Ambient, variables: usize) -> Self {
        let (field, density) = (pick(rng, &FIELDS), pick(rng, &[0.15, 0.3, 0.6, 1.0]));
        Self { equations: Vec::new(), ambient, variables, field, density }
    }

    /// A polynomial in some of the variables, which is homogeneous in a projective space.
    fn polynomial_in(&self, rng: &mut Rng, names: &[&str], degree: usize) -> String {
        let letters: Vec<&str> =
            names.iter().copied().chain((self.ambient != Ambient::Projective).then_some("1")).collect();
        combination(rng, &monomials(&letters, degree), self.density, !self.field.1.is_empty())
    }

    fn polynomial(&self, rng: &mut Rng, degree: usize) -> String {
        self.polynomial_in(rng, &NAMES[..self.variables], degree)
    }

    /// As many polynomials as asked for, whose degrees have at most some product. They may be reducible, or powers.
    fn intersection(&self, rng: &mut Rng, count: usize, mut most_degree: usize) -> Vec<String> {
        let equation = |_| {
            let degree = rng.usize(1..=most_degree.min(4));
            most_degree /= degree;
            match rng.u8(..5) {
                0 if degree > 1 => format!("{}*{}", self.polynomial(rng, 1), self.polynomial(rng, degree - 1)),
                1 if degree.is_multiple_of(2) => format!("{}^2", self.polynomial(rng, degree / 2)),
                _ => self.polynomial(rng, degree),
            }
        };
        (0..count).map(equation).collect()
    }

    /// A system that usually has dimension 1 and degree at most 12: a complete intersection, a union, a thickening, the
    /// minors of a matrix, or a tower.
    pub fn curve(rng: &mut Rng) -> Self {
        let (ambient, dimension) = (pick(rng, Ambient::ALL), pick(rng, &[3, 3, 4]));
        let mut system = Self::empty(rng, ambient, dimension + usize::from(ambient == Ambient::Projective));
        let products = |first: &[String], second: &[String]| {
            first.iter().flat_map(|f| second.iter().map(move |g| format!("{f}*{g}"))).collect()
        };
        system.equations = match rng.u8(..6) {
            0 => {
                let count = dimension - rng.usize(..2);
                products(&system.intersection(rng, dimension - 1, 6), &system.intersection(rng, count, 4))
            }
            1 => {
                let ideal = system.intersection(rng, dimension - 1, 12 / dimension);
                products(&ideal, &ideal)
            }
            2 => {
                let columns: Vec<[String; 2]> =
                    (0..dimension).map(|_| [1, 1].map(|d| system.polynomial(rng, d))).collect();
                let minors = |i: usize| columns[..i].iter().zip(std::iter::repeat(&columns[i]));
                (0..dimension).flat_map(minors).map(|([a, b], [c, d])| format!("{a}*{d}-{b}*{c}")).collect()
            }
            3 if ambient != Ambient::Projective => {
                let storey = |i: usize| {
                    let (y, order) = (NAMES[i], if dimension == 3 { rng.usize(2..=3) } else { 2 });
                    format!("{y}^{order}+{}*{y}-{}", rng.u8(..2), system.polynomial_in(rng, &NAMES[..i], 2))
                };
                (1..dimension).map(storey).collect()
            }
            _ => system.intersection(rng, dimension - 1, 12),
        };
        system
    }

    /// A product of hyperplanes and quadrics, a quadric, or two equations in separate variables.
    pub fn easy(rng: &mut Rng) -> Self {
        let (ambient, variables) = (pick(rng, Ambient::ALL), rng.usize(4..=5));
        let mut system = Self::empty(rng, ambient, variables);
        system.equations = match rng.u8(..3) {
            0 => {
                let factor = |degree| format!("*{}^{}", system.polynomial(rng, degree), rng.usize(1..=2));
                vec!["1".to_string() + &[1, 2, 1].map(factor).concat()]
            }
            1 => vec![system.polynomial(rng, 2)],
            _ => [&NAMES[..2], &NAMES[2..variables]]
                .map(|names| system.polynomial_in(rng, names, 5 - names.len().max(2)))
                .into(),
        };
        system
    }

    /// The system as the library reads it.
    pub fn scheme(&self) -> Scheme {
        let variables = Variables::new(&NAMES[..self.variables].join(",")).unwrap();
        let reading = Reading::default().ambient(Some(self.ambient)).variables(Some(&variables));
        let texts: Vec<&str> = self.equations.iter().map(String::as_str).collect();
        Scheme::parse(&texts, &field(self.field.0, self.field.1), reading).unwrap()
    }
}
