//! Whether the polynomial of a number field is irreducible, by Zassenhaus's method.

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
    /// Whether a proper factor is `chosen` times a product of some of the others.
    fn have_factor(&self, chosen: &[IBig], others: &[IntegerPolynomial]) -> Result<bool> {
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
            if is_small && polynomial::quotient(&self.whole, &product).is_some()
                || self.have_factor(&product, &others[k + 1..])?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Until this has said yes, `field` may only be a ring.
pub fn is_field(field: &Exact<'_>) -> Result<bool> {
    let irregular = field.presentation.irregular_primes();
    if irregular.is_zero() || field.degree() == 1 {
        return Ok(field.degree() == 1);
    }
    let mut primes = Prime::range(1 << PRIME_BITS..Prime::LIMIT).filter(|p| residue(&irregular, p.get()) != 0);
    let Some(mut p) = primes.next() else { return Ok(false) };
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
    Ok(!products.have_factor(&[IBig::ONE], &lifted)?)
}
