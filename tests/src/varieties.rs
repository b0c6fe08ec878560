//! Random varieties of dimension two and more: complete intersections, fibrations by quadrics, and threefolds with nodes.
//! Each kind has members that are singular, or more singular than its theorem allows.

use crate::compare::field;
use crate::random::{combination, monomials, pick};
use arithzeta_core::{Ambient, Reading, Scheme, Variables};
use fastrand::Rng;

const NAMES: [&str; 8] = ["x", "y", "z", "w", "v", "u", "t", "s"];
/// A prime with a modulus, which is empty for the prime field.
type FieldText = (u64, &'static str);
const ODD_FIELDS: [FieldText; 7] = [(3, ""), (3, ""), (5, ""), (5, ""), (7, ""), (13, ""), (3, "g^2+1")];
const EVEN_FIELDS: [FieldText; 2] = [(2, ""), (2, "g^2+g+1")];

/// Some equations, with their space and their field.
#[derive(Clone, Debug)]
pub struct Variety {
    equations: Vec<String>,
    /// The number of coordinates in each factor of the space.
    factors: Vec<usize>,
    ambient: Ambient,
    field: FieldText,
}

/// Linear forms that are an invertible change of some coordinates.
fn mixed(rng: &mut Rng, names: &[&str]) -> Vec<String> {
    let mut rows: Vec<Vec<i64>> =
        (0..names.len()).map(|i| (0..names.len()).map(|j| (i == j).into()).collect()).collect();
    for _ in 0..2 * names.len() {
        let [i, j] = [0; 2].map(|_| rng.usize(..names.len()));
        let scale = rng.i64(-1..=1) * i64::from(i != j);
        rows[i] = rows[i].iter().zip(&rows[j]).map(|(own, other)| own + scale * other).collect();
    }
    let form = |row: &Vec<i64>| row.iter().zip(names).map(|(c, name)| format!("{c:+}*{name}")).collect::<String>();
    rows.iter().map(|row| format!("({})", form(row))).collect()
}

impl Variety {
    fn empty(rng: &mut Rng, factors: &[usize], fields: &[FieldText]) -> Self {
        Self {
            equations: Vec::new(),
            factors: factors.to_vec(),
            ambient: Ambient::Projective,
            field: pick(rng, fields),
        }
    }

    fn sum(&self, rng: &mut Rng, monomials: &[String], density: f64) -> String {
        combination(rng, monomials, density, !self.field.1.is_empty())
    }

    fn form(&self, rng: &mut Rng, letters: &[&str], degree: usize) -> String {
        self.sum(rng, &monomials(letters, degree), 1.0)
    }

    /// The coordinates of each factor.
    fn names(&self) -> Vec<&'static [&'static str]> {
        (0..self.factors.len()).map(|i| &NAMES[self.factors[..i].iter().sum()..][..self.factors[i]]).collect()
    }

    /// At times, makes a projective space an affine one or a torus. Returns the homogeneous coordinates.
    fn in_any_ambient(&mut self, rng: &mut Rng) -> Vec<&'static str> {
        self.ambient = pick(rng, &[Ambient::Projective, Ambient::Projective, Ambient::Affine, Ambient::Torus]);
        let has_unit = self.ambient != Ambient::Projective;
        self.factors[0] -= usize::from(has_unit);
        self.names()[0].iter().copied().chain(has_unit.then_some("1")).collect()
    }

    /// Equations of some degrees in a product of projective spaces. They are dense, or sparse, or have a symmetry.
    pub fn intersection(rng: &mut Rng) -> Self {
        let kinds: [(&[usize], &[&[usize]]); 13] = [
            (&[5], &[&[2], &[2]]),
            (&[6], &[&[2], &[2]]),
            (&[5], &[&[2], &[3]]),
            (&[2, 3], &[&[1, 2]]),
            (&[2, 3], &[&[2, 2]]),
            (&[2, 3], &[&[1, 3]]),
            (&[2, 3], &[&[2, 3]]),
            (&[2, 2, 2], &[&[1, 2, 2]]),
            (&[2, 2, 2], &[&[2, 2, 2]]),
            (&[3, 3], &[&[1, 1], &[1, 2]]),
            (&[3, 3], &[&[2, 2]]),
            (&[2, 4], &[&[2, 2]]),
            (&[2, 4], &[&[1, 1], &[1, 2]]),
        ];
        let (factors, degrees) = pick(rng, &kinds);
        let mut variety = Self::empty(rng, factors, &[&ODD_FIELDS[..], &EVEN_FIELDS].concat());
        let density = pick(rng, &[0.5, 1.0, 1.0]);
        let has_symmetry = rng.u8(..3) == 0;
        for degrees in degrees {
            let times = |all: Vec<String>, (names, &degree): (&[&str], &usize)| {
                all.iter()
                    .flat_map(|first| monomials(names, degree).into_iter().map(move |m| first.clone() + &m))
                    .collect()
            };
            let mut all = variety.names().into_iter().zip(*degrees).fold(vec![String::new()], times);
            // The symmetry changes the signs of the first coordinate and of the last.
            let ends = [NAMES[0], NAMES[factors.iter().sum::<usize>() - 1]];
            let is_even =
                |monomial: &String| ends.iter().map(|name| monomial.matches(name).count()).sum::<usize>() % 2 == 0;
            all.retain(|monomial| !has_symmetry || is_even(monomial));
            variety.equations.push(variety.sum(rng, &all, density));
        }
        variety
    }

    /// A hypersurface with a rational point of multiplicity d − 1 or d − 2, which at times is a vertex.
    pub fn with_multiple_point(rng: &mut Rng) -> Self {
        let (variables, degree, top) = pick(rng, &[(4, 3, 1), (5, 3, 1), (4, 4, 1), (4, 4, 2), (4, 4, 2), (4, 3, 2)]);
        let mut variety = Self::empty(rng, &[variables], &[&ODD_FIELDS[..], &EVEN_FIELDS].concat());
        let mut names = variety.in_any_ambient(rng);
        names.rotate_left(rng.usize(..variables));
        let forms = if rng.bool() { mixed(rng, &names) } else { names.iter().map(|name| name.to_string()).collect() };
        let others: Vec<&str> = forms[1..].iter().map(String::as_str).collect();
        let density = pick(rng, &[0.5, 1.0, 1.0]);
        let part = |power: usize| {
            format!("+{}^{power}*{}", forms[0], variety.sum(rng, &monomials(&others, degree - power), density))
        };
        variety.equations = vec![(0..=top).map(part).collect()];
        variety
    }

    /// Two or three quadrics. At times they are diagonal, or one has a low rank.
    pub fn quadrics(rng: &mut Rng) -> Self {
        let (count, variables) = pick(rng, &[(2, 5), (2, 5), (2, 6), (2, 7), (2, 8), (3, 6), (3, 6), (3, 7)]);
        let mut variety =
            Self::empty(rng, &[variables], &ODD_FIELDS[..if variables > 6 { 4 } else { ODD_FIELDS.len() }]);
        let names = if variables > 5 { variety.names()[0].to_vec() } else { variety.in_any_ambient(rng) };
        let squares: Vec<String> = names.iter().map(|name| format!("*{name}^2")).collect();
        let is_diagonal = rng.u8(..4) == 0;
        for i in 0..count {
            let rank = if i == 0 && rng.bool() { rng.usize(2..=variables) } else { variables };
            let all = if is_diagonal { squares.clone() } else { monomials(&names[..rank], 2) };
            let density = pick(rng, &[0.3, 1.0, 1.0]);
            variety.equations.push(variety.sum(rng, &all, density));
        }
        variety
    }

    /// A plane and a surface or a threefold in a torus.
    pub fn linear_in_torus(rng: &mut Rng) -> Self {
        let variables = rng.usize(4..=5);
        let mut variety = Self { ambient: Ambient::Torus, ..Self::empty(rng, &[variables], &ODD_FIELDS[..5]) };
        let letters = [&NAMES[..variables], &["1"]].concat();
        let other = variety.sum(rng, &monomials(&letters, 7 - variables), 0.3);
        variety.equations = vec![variety.form(rng, &letters, 1), other];
        variety
    }

    /// A threefold in P⁴ that usually has nodes.
    pub fn nodal_in_projective_space(rng: &mut Rng) -> Self {
        let mut variety = Self::empty(rng, &[5], &ODD_FIELDS);
        let names = &NAMES[..5];
        let [a, b, c, d, e, f, g, h, i] = [1; 9].map(|degree| variety.form(rng, names, degree));
        let [first, second] = [2; 2].map(|degree| variety.form(rng, names, degree));
        let scales = [0; 5].map(|_| rng.i64(1..=2));
        let product: i64 = scales.iter().product();
        let equation = match rng.u8(..5) {
            // A cubic with a plane has four nodes, and a determinant has six.
            0 | 1 => format!("{a}*{first}+{b}*{second}"),
            2 => format!("{a}*({e}*{i}-{f}*{h})-{b}*({d}*{i}-{f}*{g})+{c}*({d}*{h}-{e}*{g})"),
            // Twists of Burkhardt's quartic and of Schoen's quintic.
            3 => format!(
                "x^4+x*({}*y^3+{}*z^3+{}*w^3+{}*v^3)+3*{}*y*z*w*v",
                scales[0],
                scales[0],
                scales[0],
                scales[1].pow(3),
                scales[0] * scales[1]
            ),
            _ => {
                let powers: String = scales[..4].iter().zip(names).map(|(c, name)| format!("+{c}*{name}^5")).collect();
                format!("{powers}+{}*v^5-5*{product}*x*y*z*w*v", product.pow(4) * scales[4])
            }
        };
        variety.equations = vec![equation];
        variety
    }

    /// A Laurent polynomial in four variables that is singular at (1, 1, 1, 1).
    pub fn nodal_in_torus(rng: &mut Rng) -> Self {
        let mut variety = Self { ambient: Ambient::Torus, ..Self::empty(rng, &[4], &ODD_FIELDS[..6]) };
        // Each is a sum of monomials whose exponents, with these coefficients, add up to zero.
        let circuits: [&[(i64, &str)]; 9] = [
            &[(1, "x"), (1, "1/x")],
            &[(1, "y"), (1, "1/y")],
            &[(1, "z"), (1, "1/z")],
            &[(1, "w"), (1, "1/w")],
            &[(1, "x"), (1, "y"), (1, "1/(x*y)")],
            &[(1, "z"), (1, "w"), (1, "1/(z*w)")],
            &[(1, "x"), (1, "y"), (1, "z"), (1, "w"), (1, "1/(x*y*z*w)")],
            &[(2, "x"), (1, "y"), (1, "z"), (1, "w"), (1, "1/(x^2*y*z*w)")],
            &[(1, "x^2"), (1, "y^2"), (1, "z^2"), (2, "w"), (2, "1/(x*y*z*w)")],
        ];
        let sums: [&[usize]; 7] = [&[0, 1, 2, 3], &[4, 5], &[4, 2, 3], &[6], &[7], &[8], &[6, 0]];
        let mut equation = String::new();
        for &circuit in pick(rng, &sums) {
            let scale = pick(rng, &[1, 1, -1, 2]);
            equation.extend(circuits[circuit].iter().map(|(c, monomial)| format!("{:+}*({monomial}-1)", c * scale)));
        }
        variety.equations = vec![equation];
        variety
    }

    /// The variety as the library reads it.
    pub fn scheme(&self) -> Scheme {
        let names: Vec<String> = self.names().iter().map(|names| names.join(",")).collect();
        let variables = Variables::new(&names.join(";")).unwrap();
        let reading = Reading::default().ambient(Some(self.ambient)).variables(Some(&variables));
        let texts: Vec<&str> = self.equations.iter().map(String::as_str).collect();
        Scheme::parse(&texts, &field(self.field.0, self.field.1), reading).unwrap()
    }
}
