//! Zeta functions as products of factors, in integers of any size.

use super::cells::Cells;
use super::lefschetz::LefschetzPolynomial;
use super::polynomial::{self, IntegerPolynomial};
use crate::arith::natural::totient;
use crate::runtime::error::Result;
use crate::runtime::fault::ensure;
use crate::runtime::sorting;
use alloc::vec;
use alloc::vec::Vec;
use dashu_int::IBig;

/// A power of a polynomial in Z(T).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FactorPower {
    pub polynomial: IntegerPolynomial,
    pub exponent: i64,
    /// The weight w of its inverse roots, which all have size q^(w/2), if that is known.
    pub weight: Option<usize>,
    /// The order k, if it is the cyclotomic polynomial Φ_k(q^(weight/2)·T).
    pub order: Option<usize>,
}

/// The zeta function of some cells, times powers of other polynomials.
#[derive(Clone, Debug, Default)]
pub struct ZetaProduct {
    pub cells: Cells,
    pub powers: Vec<FactorPower>,
}

impl ZetaProduct {
    /// Multiplies by a power of a polynomial, whose inverse roots have this weight if that is known.
    pub fn push(&mut self, polynomial: IntegerPolynomial, exponent: i64, weight: Option<usize>) {
        let polynomial = polynomial::trim(polynomial);
        if let Some(same) = self.powers.iter_mut().find(|power| power.polynomial == polynomial) {
            same.exponent += exponent;
        } else if polynomial.len() > 1 {
            self.powers.push(FactorPower { polynomial, exponent, weight, order: None });
        }
        self.powers.retain(|power| power.exponent != 0);
    }

    /// Multiplies by a power of a polynomial whose inverse roots are Weil numbers of weight at most `top`, split by weight.
    ///
    /// If no root has weight above w, those of weight w are exactly the α for which q^w/α is a root too.
    pub fn push_mixed(&mut self, mixed: IntegerPolynomial, exponent: i64, top: usize, q: &IBig) -> Result<()> {
        let mut rest = polynomial::trim(mixed);
        for weight in (0..=top).rev() {
            let pure = polynomial::gcd(&rest, &polynomial::reflection(&rest, &q.pow(weight)));
            rest = polynomial::quotient(&rest, &pure).unwrap_or_default();
            self.push(pure, exponent, Some(weight));
        }
        Ok(ensure!(rest.len() == 1, "a factor has a root that is not a Weil number")?)
    }

    /// Multiplies by the zeta function of the product of `other` and a class, over F_q.
    pub fn add(&mut self, other: &Self, class: &LefschetzPolynomial, q: &IBig) {
        self.cells.add(&other.cells, &class.0);
        for ((j, times), power) in
            class.0.iter().enumerate().flat_map(|term| other.powers.iter().map(move |power| (term, power)))
        {
            self.push(
                polynomial::stretch(&power.polynomial, &q.pow(j)),
                times * power.exponent,
                power.weight.map(|w| w + 2 * j),
            );
        }
    }

    /// The counts N_1..N_count that it encodes, as a zeta function over F_q.
    pub fn counts(&self, q: &IBig, count: usize) -> Vec<IBig> {
        let cells = |r: usize| {
            self.cells
                .0
                .iter()
                .filter(|((_, m), _)| r.is_multiple_of(*m))
                .map(|&((j, m), n)| q.pow(j * r) * n * m)
                .sum()
        };
        let mut counts: Vec<IBig> = (1..=count).map(cells).collect();
        for power in &self.powers {
            counts
                .iter_mut()
                .zip(polynomial::power_sums(&power.polynomial))
                .for_each(|(n, sum)| *n -= sum * power.exponent);
        }
        counts
    }

    /// Moves the factors Φ_k(q^j·T) into the cells. For a factor of unknown weight, j is tried up to `dimension`.
    ///
    /// No base change makes a new such factor in even weight, so this is done once, over the field of definition.
    pub fn extract_cyclotomic(&mut self, q: &IBig, dimension: usize) {
        for mut power in core::mem::take(&mut self.powers) {
            let twists = power.weight.map_or(0..=dimension, |weight| weight / 2..=weight / 2);
            let degree =
                if power.weight.is_some_and(|weight| weight % 2 == 1) { 0 } else { power.polynomial.len() - 1 };
            // φ(k) > k/6 for every k below 2·10^8.
            for (k, j) in
                (1..=6 * degree).filter(|&k| totient(k) <= degree).flat_map(|k| twists.clone().map(move |j| (k, j)))
            {
                let factor = polynomial::stretch(&polynomial::cyclotomic(k), &q.pow(j));
                while let Some(rest) = polynomial::quotient(&power.polynomial, &factor) {
                    power.polynomial = rest;
                    for m in (1..=k).filter(|&m| k.is_multiple_of(m)) {
                        self.cells.push((j, m), -power.exponent * i64::from(crate::arith::natural::moebius(k / m)));
                    }
                }
            }
            self.push(power.polynomial, power.exponent, power.weight);
        }
    }

    /// Cancels common factors between the numerator and the denominator.
    fn cancel(&mut self) {
        let is_candidate = |f: &FactorPower, g: &FactorPower| {
            f.exponent > 0
                && g.exponent < 0
                && f.weight.zip(g.weight).is_none_or(|(v, w)| v == w)
                && !polynomial::are_plainly_coprime(&f.polynomial, &g.polynomial)
        };
        loop {
            let pairs = (0..self.powers.len()).flat_map(|i| (0..self.powers.len()).map(move |j| (i, j)));
            let gcds = pairs.filter(|&(i, j)| is_candidate(&self.powers[i], &self.powers[j]));
            let mut gcds =
                gcds.map(|(i, j)| (i, j, polynomial::gcd(&self.powers[i].polynomial, &self.powers[j].polynomial)));
            let Some((i, j, common)) = gcds.find(|(.., common)| common.len() > 1) else { return };
            for power in [self.powers.remove(i.max(j)), self.powers.remove(i.min(j))] {
                self.push(
                    polynomial::quotient(&power.polynomial, &common).unwrap_or_default(),
                    power.exponent,
                    power.weight,
                );
                self.push(common.clone(), power.exponent, power.weight);
            }
        }
    }

    /// Z(T) over F_q as powers, those above the bar prime to those below, by weight. The cyclotomic factors must have
    /// been extracted.
    pub fn factors(mut self, q: &IBig) -> Vec<FactorPower> {
        self.cancel();
        let mut poles = Cells::default();
        for &((j, m), count) in &self.cells.0 {
            (1..=m).filter(|&k| m.is_multiple_of(k)).for_each(|k| poles.push((j, k), count));
        }
        self.powers.extend(poles.0.iter().map(|&((j, k), count)| FactorPower {
            polynomial: polynomial::stretch(&polynomial::cyclotomic(k), &q.pow(j)),
            exponent: -count,
            weight: Some(2 * j),
            order: Some(k),
        }));
        sorting::sort_by_key(&mut self.powers, |power| {
            (power.weight.unwrap_or(usize::MAX), power.order.unwrap_or(usize::MAX))
        });
        self.powers
    }
}

/// The product of the powers that `exponent` gives a positive number for.
pub fn expand(powers: &[FactorPower], exponent: impl Fn(&FactorPower) -> i64) -> IntegerPolynomial {
    let repeated =
        powers.iter().flat_map(|power| core::iter::repeat_n(&power.polynomial, exponent(power).max(0) as usize));
    repeated.fold(vec![IBig::ONE], |product, factor| polynomial::product(&product, factor))
}
