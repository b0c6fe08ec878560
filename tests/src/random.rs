//! Random equations, biased toward those that special-purpose programs refuse.

use fastrand::Rng;

/// The names of the coordinates.
pub const NAMES: [&str; 4] = ["x", "y", "z", "w"];

/// Calls `case` with a generator for each seed. `ARITHZETA_ROUNDS` multiplies their number.
pub fn for_seeds(count: u64, mut case: impl FnMut(&mut Rng)) {
    let rounds: u64 = std::env::var("ARITHZETA_ROUNDS").map_or(1, |text| text.parse().unwrap());
    (0..count * rounds).for_each(|seed| case(&mut Rng::with_seed(seed)));
}

/// One of some choices.
pub fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// A product of homogeneous factors, each a list of coefficients with exponents.
#[derive(Clone, Debug)]
pub struct Form(Vec<Vec<(i64, [u32; 4])>>);

impl Form {
    /// Each monomial that `keep` allows appears with the given probability, and at least one does.
    fn factor(
        rng: &mut Rng,
        (variables, degree): (usize, u32),
        density: f64,
        keep: impl Fn(&[u32; 4]) -> bool,
    ) -> Vec<(i64, [u32; 4])> {
        let all = (0..(degree + 1).pow(variables as u32))
            .map(|n| std::array::from_fn(|i| n / (degree + 1).pow(i as u32) % (degree + 1)));
        let monomials: Vec<[u32; 4]> = all.filter(|e: &[u32; 4]| e.iter().sum::<u32>() == degree && keep(e)).collect();
        let certain = pick(rng, &monomials);
        let term = |e| (e == certain || rng.f64() < density).then(|| (rng.i64(1..10) * pick(rng, &[1, -1]), e));
        monomials.into_iter().filter_map(term).collect()
    }

    /// With every monomial.
    pub fn dense(rng: &mut Rng, variables: usize, degree: u32) -> Self {
        Self(vec![Self::factor(rng, (variables, degree), 1.0, |_| true)])
    }

    /// Dense, sparse, singular, reducible or not reduced.
    pub fn awkward(rng: &mut Rng, variables: usize, degree: u32) -> Self {
        let density = pick(rng, &[0.2, 0.5, 1.0]);
        let (part, kind) = (rng.u32(1..=degree.div_ceil(2)), rng.u32(..6));
        let mut factor =
            |degree, multiplicity| Self::factor(rng, (variables, degree), density, |e| e[0] + multiplicity <= degree);
        Self(match kind {
            0 | 1 if degree > 1 && variables > 1 => vec![factor(degree, 2)],
            2 => vec![factor(part, 0), factor(degree - part, 0)],
            3 if 2 * part <= degree => [vec![factor(part, 0); 2], vec![factor(degree - 2 * part, 0)]].concat(),
            _ => vec![factor(degree, 0)],
        })
    }

    /// As text without spaces, with these expressions for the coordinates.
    pub fn text(&self, coordinates: &[impl AsRef<str>]) -> String {
        let term = |(coefficient, exponents): &(i64, [u32; 4])| {
            let powers = coordinates.iter().zip(exponents).filter(|(_, e)| **e > 0);
            powers.fold(format!("{coefficient:+}"), |text, (name, e)| format!("{text}*({})^{e}", name.as_ref()))
        };
        let factors: Vec<String> =
            self.0.iter().map(|factor| format!("({})", factor.iter().map(term).collect::<String>())).collect();
        factors.join("*")
    }

    /// Whether it vanishes at a point modulo p.
    pub fn vanishes(&self, point: &[i64], p: i64) -> bool {
        let term = |(c, exponents): &(i64, [u32; 4])| {
            point.iter().zip(exponents).fold(*c, |product, (x, &e)| product * x.pow(e) % p)
        };
        self.0.iter().any(|factor| factor.iter().map(term).sum::<i64>() % p == 0)
    }
}

/// The linear forms of an invertible change of coordinates: a product of shears.
pub fn coordinates(rng: &mut Rng, variables: usize) -> Vec<String> {
    let mut rows: Vec<[i64; 4]> = (0..variables).map(|i| std::array::from_fn(|j| (i == j).into())).collect();
    for _ in 0..2 * variables {
        let (i, j, scale) = (rng.usize(..variables), rng.usize(..variables), rng.i64(-2..=2));
        if i != j {
            rows[i] = std::array::from_fn(|k| rows[i][k] + scale * rows[j][k]);
        }
    }
    rows.iter().map(|row| (0..variables).map(|k| format!("{:+}*{}", row[k], NAMES[k])).collect()).collect()
}

/// A polynomial in x of this degree, at times with a repeated factor.
pub fn univariate(rng: &mut Rng, degree: u32) -> String {
    let repeated = if degree > 2 && rng.u32(..4) == 0 { 2 } else { 0 };
    let rest: String = (0..degree - repeated).map(|i| format!("{:+}*x^{i}", rng.i64(-9..10))).collect();
    format!("(x{:+})^{repeated}*({}*x^{}{rest})", rng.i64(-3..4), rng.i64(1..4), degree - repeated)
}

/// The products of some number of letters, each of which begins with a `*`.
pub fn monomials(letters: &[&str], degree: usize) -> Vec<String> {
    let longer = |monomials: Vec<(usize, String)>, _| {
        let extend = |(last, text): (usize, String)| {
            letters.iter().enumerate().skip(last).map(move |(i, letter)| (i, format!("{text}*{letter}")))
        };
        monomials.into_iter().flat_map(extend).collect()
    };
    (0..degree).fold(vec![(0, String::new())], longer).into_iter().map(|(_, text)| text).collect()
}

/// A sum of at least one of some [`monomials`], and of about this share of them. Its coefficients may have the generator g.
pub fn combination(rng: &mut Rng, monomials: &[String], density: f64, has_generator: bool) -> String {
    let certain = rng.usize(..monomials.len());
    let term = |(k, monomial): (usize, &String)| {
        let generator = if has_generator && rng.u8(..3) == 0 { "*g" } else { "" };
        (k == certain || rng.f64() < density).then(|| format!("+{}{generator}{monomial}", rng.u8(1..7)))
    };
    format!("({})", monomials.iter().enumerate().filter_map(term).collect::<String>())
}
