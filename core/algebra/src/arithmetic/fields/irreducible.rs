//! The irreducible factors of a polynomial over the integers, by Zassenhaus's method.

use super::exact::Exact;
use super::localisation::Localisation;
use crate::algebra::over_integers::{bit_length, residue};
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::tuning;
use arithzeta_base::zeta::polynomial::{self, IntegerPolynomial};
use dashu_int::IBig;
use dashu_int::ops::RemEuclid;

/// The primes that are tried begin here. Each gives this many bits of a factor in one step.
const PRIME_BITS: usize = 30;
/// Of this many primes, the one with the fewest factors is used.
const TRIED_PRIMES: usize = 6;

/// The products of some factors modulo a power of p, of which one may be a factor over the integers.
struct Products<'a> {
    field: &'a Exact<'a>,
    /// The whole polynomial from the top down, as each factor is.
    whole: IntegerPolynomial,
    modulus: IBig,
    /// No coefficient of a factor over the integers has more bits than this.
    bits: usize,
}

impl Products<'_> {
    /// A proper factor that is `chosen` times a product of some of the others, if there is one.
    fn factor(&self, chosen: &[IBig], others: &[IntegerPolynomial]) -> Result<Option<IntegerPolynomial>> {
        for (k, next) in others.iter().enumerate() {
            if 2 * (chosen.len() + next.len() - 2) >= self.whole.len() {
                continue;
            }
            let work = chosen.len() * next.len() * tuning::algebra::products_in_fraction(self.bits / 64);
            self.field.meter.count_products(work);
            self.field.meter.check()?;
            let half: IBig = &self.modulus / 2;
            let centred = |c: IBig| IBig::from((c + &half).rem_euclid(&self.modulus)) - &half;
            let product: Vec<IBig> = polynomial::product(chosen, next).into_iter().map(centred).collect();
            let is_small = product.iter().all(|c| bit_length(c) <= self.bits);
            if is_small && polynomial::quotient(&self.whole, &product).is_some() {
                return Ok(Some(product));
            } else if let Some(factor) = self.factor(&product, &others[k + 1..])? {
                return Ok(Some(factor));
            }
        }
        Ok(None)
    }
}

/// Until this has said yes, `field` may only be a ring.
pub fn is_field(field: &Exact<'_>) -> Result<bool> {
    let irregular = field.presentation.irregular_primes();
    Ok(field.degree() == 1 || !irregular.is_zero() && proper_factor(field, &irregular)?.is_none())
}

/// The irreducible factors of a polynomial whose constant term is 1, with their multiplicities. Any field lends its meter.
pub fn irreducible_factors(field: &Exact<'_>, f: &[IBig]) -> Result<Vec<(IntegerPolynomial, usize)>> {
    field.afford_algebra_on(f)?;
    let mut pending: Vec<_> = [polynomial::radical(f)].into_iter().filter(|part| part.len() > 1).collect();
    let mut factors = Vec::new();
    while let Some(part) = pending.pop() {
        let ring = field.of_inverse_root(&part)?;
        let factor = if part.len() > 2 { proper_factor(&ring, &ring.presentation.irregular_primes())? } else { None };
        if let Some(factor) = factor {
            pending.extend(polynomial::quotient(&part, &factor).into_iter().chain([factor]));
        } else {
            let quotients = core::iter::successors(Some(f.to_vec()), |rest| polynomial::quotient(rest, &part));
            let multiplicity = quotients.count() - 1;
            factors.push((part, multiplicity));
        }
    }
    Ok(factors)
}

/// A proper factor of the squarefree polynomial of a ring, from the top down. Only the primes that divide `irregular` are
/// irregular for it.
fn proper_factor(field: &Exact<'_>, irregular: &IBig) -> Result<Option<IntegerPolynomial>> {
    let mut primes = Prime::range(1 << PRIME_BITS..Prime::LIMIT).filter(|p| residue(irregular, p.get()) != 0);
    let Some(mut p) = primes.next() else { return Ok(None) };
    let (mut place, mut factors) = Localisation::factors(field, p)?;
    // With two or three factors there is little left to try.
    for next in primes.take(TRIED_PRIMES - 1) {
        if factors.len() <= 3 {
            break;
        }
        let (other, own) = Localisation::factors(field, next)?;
        if own.len() < factors.len() {
            (p, place, factors) = (next, other, own);
        }
    }
    if factors.len() == 1 {
        return Ok(None);
    }
    // This is Mignotte's bound.
    let minimal = &field.presentation.minimal;
    let bits = 2 * minimal.len() + minimal.iter().map(bit_length).max().unwrap_or(0);
    let digits = bits / PRIME_BITS + 2;
    let mut lifted = Vec::new();
    for mut factor in factors {
        while factor.closeness.is_some_and(|closeness| closeness < digits as i64) {
            factor.refine(&place)?;
        }
        lifted.push(factor.branch.key.iter().rev().map(|c| c.numerator()).collect());
    }
    let whole = minimal.iter().rev().cloned().collect();
    let products = Products { field, whole, modulus: IBig::from(p.get()).pow(digits), bits };
    products.factor(&[IBig::ONE], &lifted)
}
