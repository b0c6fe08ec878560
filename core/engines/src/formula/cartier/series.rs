//! The series for ψ on the monomials of one level, and where it is cut off. docs/cartier.md proves the bounds.
//!
//! Let the columns u have level s, let κ be the least level of the rows' coset with pκ ≥ s, and put γ(k) = (k − 1)·(k −
//! 2)·…, as far as the factors are positive. With J terms,
//!
//! ```text
//! ψ(e_u) = ±γ(s)/γ(κ) · Σ_{t<J} binom(κ + J − 1, J − 1 − t)/t! · Σ_v φ⁻¹([x^(pv − u)] F^(p(κ+t) − s))·e_v,
//! ```
//!
//! where v runs over the interior points of level κ + t.

use arithzeta_base::arith::natural::{factorial_valuation, split_natural};
use arithzeta_base::arith::residues::{Residue, ResidueRing};
use arithzeta_base::geometry::cones::cone::Cone;
use arithzeta_base::poly::lattice::Coset;
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::Result;

/// The series from one eigenspace to the next. Levels are given by their numerators.
#[derive(Clone, Copy)]
pub(crate) struct Series {
    p: u64,
    /// The denominator of the levels, and the dimension n.
    cover: usize,
    n: usize,
    /// The levels s and κ.
    columns: usize,
    pub first: usize,
    /// The number J of terms.
    pub terms: usize,
    /// What is cut off is divisible by p to this power.
    pub(crate) tail: u32,
}

/// A product of integers and their inverses, with its powers of p apart.
struct Product<'a> {
    ring: &'a ResidueRing,
    above: Residue,
    below: Residue,
    valuation: i64,
}

impl Product<'_> {
    fn multiply(&mut self, numerator: usize, denominator: usize) {
        let ring = self.ring;
        let (gained, above) = split_natural(numerator as u64, ring.p());
        let (lost, below) = split_natural(denominator as u64, ring.p());
        self.above = ring.mul(self.above, ring.natural(above));
        self.below = ring.mul(self.below, ring.natural(below));
        self.valuation += i64::from(gained) - i64::from(lost);
    }
}

impl Series {
    /// The shortest series that gives the matrix of ψ to some digits, for columns of some degree and rows in some coset.
    pub(crate) fn new(cone: &Cone<'_>, p: u64, columns: usize, rows: &Coset, digits: u32) -> Self {
        Self::from_level(cone, p, columns, cone.lowest_degree(rows), digits)
    }

    /// The same where κ is at least the level of some degree.
    pub(crate) fn from_level(cone: &Cone<'_>, p: u64, columns: usize, least_degree: usize, digits: u32) -> Self {
        let cover = cone.cover();
        let n = cone.variables() - 1;
        let columns = cone.level_numerator(columns);
        let mut first = cone.level_numerator(least_degree);
        while (first as u64).saturating_mul(p) < columns as u64 {
            first += cover;
        }
        let mut series = Self { p, cover, n, columns, first, terms: 0, tail: 0 };
        // The columns span the cohomology only up to γ(s), and finding the matrix divides by that.
        let wanted = i64::from(digits + series.gamma_valuation(columns));
        // Past this term the second bound alone exceeds what is wanted. For an odd p the first does much sooner.
        let last = 2 * wanted as usize + if p > 2 { 2 * n } else { 64 * (n + 1) };
        series.terms = (0..=last).rfind(|&j| series.term_valuation(j) < wanted).map_or(1, |j| j + 1);
        series.tail = wanted as u32;
        series
    }

    /// The numerators of the factors of γ at some level.
    fn gamma_factors(&self, level: usize) -> impl Iterator<Item = usize> + use<> {
        (1..level).rev().skip(self.cover - 1).step_by(self.cover)
    }

    fn gamma_valuation(&self, level: usize) -> u32 {
        self.gamma_factors(level).map(|factor| split_natural(factor as u64, self.p).0).sum()
    }

    /// A lower bound on the valuation of term j of the expansion at X = 1, in the lattice that the e_v span.
    fn term_valuation(&self, j: usize) -> i64 {
        let by_factorials = self.gamma_valuation(self.first) + factorial_valuation(j as u64, self.p);
        // A logarithmic class has a pole of order at most n + 1, or n + 1 and a fraction on a cover.
        let logarithmic = (self.n + 1) * self.cover + self.first % self.cover;
        let by_poles =
            self.n as u32 * ((self.first + j * self.cover) as u64).ilog(self.p) + self.gamma_valuation(logarithmic);
        i64::from(self.gamma_valuation(self.columns)) + j as i64 - i64::from(by_factorials.min(by_poles))
    }

    /// The power of p that makes each weight integral. Only the whole sum is so without it.
    pub(crate) fn guard_digits(&self) -> u32 {
        factorial_valuation(self.terms as u64 - 1, self.p)
    }

    /// The factor of the windows of level κ + t, times p to the guard digits.
    pub(crate) fn weight(&self, ring: &ResidueRing, t: usize) -> Result<Residue> {
        let mut product = Product { ring, above: ring.one(), below: ring.one(), valuation: self.guard_digits().into() };
        // γ(s)/γ(κ).
        for factor in self.gamma_factors(self.columns) {
            product.multiply(factor, self.cover);
        }
        for factor in self.gamma_factors(self.first) {
            product.multiply(self.cover, factor);
        }
        // binom(κ + J − 1, J − 1 − t) = Π_(t < i < J) (κ + i)/(i − t).
        for i in t + 1..self.terms {
            product.multiply(self.first + i * self.cover, (i - t) * self.cover);
        }
        // 1/t!.
        for i in 1..=t {
            product.multiply(1, i);
        }
        let valuation = u64::try_from(product.valuation)
            .map_err(|_| &Error::Internal("a weight of the Cartier formula is not integral"))?;
        let size = ring.mul(ring.mul(product.above, ring.invert(product.below)?), ring.p_power(valuation));
        let whole_levels = self.columns.div_ceil(self.cover) + self.first.div_ceil(self.cover);
        Ok(if whole_levels.is_multiple_of(2) { size } else { ring.neg(size) })
    }
}
