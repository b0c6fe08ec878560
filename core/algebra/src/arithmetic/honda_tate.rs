//! Whether an abelian variety over a finite field is simple, from its L-polynomial. docs/invariants.md has the proofs.

use super::fields::exact::Exact;
use super::fields::localisation::Localisation;
use super::fields::valued::Valued;
use crate::algebra::over_integers::residue;
use crate::algebra::tower::{Element, FieldTower};
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::arith::natural::{gcd, totient};
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::zeta::polynomial::{self, IntegerPolynomial, from_power_sums, power_sums};
use dashu_int::IBig;

/// Polynomials are first tested for a repeated root modulo this prime.
const TEST_PRIME: u64 = (1 << 61) - 1;
/// φ(n) is more than n over this, for every n below 2·10^8.
const MOST_RATIO_TO_TOTIENT: usize = 6;

/// An isogeny class over F_(p^a) whose L-polynomial is a power of an irreducible one.
pub struct IsotypicClass {
    pub p: Prime,
    pub a: usize,
    pub irreducible: IntegerPolynomial,
    pub multiplicity: usize,
}

impl IsotypicClass {
    /// Whether it is simple. It is if the multiplicity is the order of its endomorphism algebra in the Brauer group of Q(π).
    /// Any field lends its meter.
    pub fn is_simple(&self, field: &Exact<'_>) -> Result<bool> {
        if self.multiplicity == 1 {
            return Ok(true);
        }
        let q = IBig::from(self.p.get()).pow(self.a);
        let is_real = self.irreducible.len() == 2 || self.irreducible == [IBig::ONE, IBig::ZERO, -q];
        let mut order = if is_real { 2 } else { 1 };
        let centre = field.of_inverse_root(&self.irreducible)?;
        // At a place v above p, the invariant is v(π) times the degree of the residue field, over a.
        for place in Localisation::above(&centre, self.p)? {
            let valuation = place.valuation(&centre.generator())?.unwrap_or(0) as u64;
            let own = self.a as u64 / gcd(self.a as u64, valuation * place.residues().degree() as u64);
            order *= own / gcd(order, own);
        }
        Ok(order == self.multiplicity as u64)
    }

    /// Whether it stays simple over every extension. That can change only where a power of π generates a smaller field.
    pub fn is_geometrically_simple(&self, field: &Exact<'_>) -> Result<bool> {
        if !self.is_simple(field)? {
            return Ok(false);
        }
        let degree = self.irreducible.len() - 1;
        let residues = FieldTower::of_prime(TEST_PRIME, field.meter.clone());
        // Two conjugates of π^n agree if the ratio of two of π has the order n. That ratio lies in a field of this degree at most.
        let most_totient = degree * (degree - 1);
        let most_order = MOST_RATIO_TO_TOTIENT * most_totient;
        let sums = self.sums_modulo(&residues, most_order * degree)?;
        for n in (2..=most_order).filter(|&n| totient(n) <= most_totient) {
            if has_repeated_root(&residues, sums.iter().step_by(n).skip(1).take(degree))?
                && let Some(smaller) = self.with_smaller_centre(field, n)?
            {
                return smaller.is_geometrically_simple(field);
            }
        }
        Ok(true)
    }

    /// The power sums s_0, …, s_last of the conjugates of π, modulo a prime.
    fn sums_modulo(&self, residues: &FieldTower<'_>, last: usize) -> Result<Vec<Element>> {
        let f: Vec<Element> =
            self.irreducible.iter().map(|c| residues.integer(residue(c, TEST_PRIME) as i64)).collect();
        residues.meter.hold((size_of::<Element>() * (last + 1)) as f64)?;
        let mut sums = Vec::with_capacity(last + 1);
        sums.push(residues.integer(f.len() as i64 - 1));
        for r in 1..=last {
            let mut sum = f.get(r).map_or(residues.zero(), |c| residues.mul(c, &residues.integer(r as i64)));
            (1..f.len().min(r)).for_each(|j| residues.mul_add(&mut sum, &f[j], &sums[r - j]));
            sums.push(residues.neg(&sum));
            residues.meter.check()?;
        }
        Ok(sums)
    }

    /// The class over the extension of degree n, if π^n generates a smaller field than π does.
    fn with_smaller_centre(&self, field: &Exact<'_>, n: usize) -> Result<Option<Self>> {
        let degree = self.irreducible.len() - 1;
        field.afford_algebra_on(&vec![self.irreducible[degree].pow(n); degree + 1])?;
        let sums: Vec<IBig> = power_sums(&self.irreducible).skip(n - 1).step_by(n).take(degree).collect();
        let power = from_power_sums(&sums).ok_or(Error::Internal("a power of a Weil number is not integral"))?;
        let irreducible = polynomial::radical(&power);
        let times = degree / (irreducible.len() - 1);
        Ok((times > 1).then(|| Self { p: self.p, a: self.a * n, irreducible, multiplicity: self.multiplicity * times }))
    }
}

/// Whether the polynomial with some power sums s_1, s_2, … has a repeated root. Its degree is their number.
fn has_repeated_root<'a>(field: &FieldTower<'_>, sums: impl Iterator<Item = &'a Element>) -> Result<bool> {
    let sums: Vec<&Element> = sums.collect();
    let mut f = vec![field.one()];
    for i in 1..=sums.len() {
        let mut sum = field.zero();
        (1..=i).for_each(|r| field.mul_add(&mut sum, sums[r - 1], &f[i - r]));
        f.push(field.mul(&sum, &field.invert(&field.integer(-(i as i64)))));
    }
    f.reverse();
    field.meter.check()?;
    Ok(field.gcd(&f, &field.derivative(&f)).len() > 1)
}
