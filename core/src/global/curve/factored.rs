//! Polynomials in one variable over the integers, by the multiplicities of their roots.

use crate::global::integer_scheme::GENERIC_PRIMES;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::over_integers::bit_length;
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::arith::field::{Field, univariate};
use arithzeta_base::zeta::polynomial::{self, IntegerPolynomial};
use arithzeta_engines::formula::hasse_witt::cover::Factored;
use dashu_int::IBig;

/// A polynomial with repeated roots is split only if its degree times the bits of its coefficients is at most this.
const MOST_SIZE: usize = 1 << 12;

pub(super) fn derivative(f: &[IBig]) -> IntegerPolynomial {
    (1..f.len()).map(|i| &f[i] * i).collect()
}

/// Whether a polynomial keeps its degree modulo an odd prime, and has no repeated root there.
pub(super) fn is_squarefree(f: &[IBig], p: u64, scratch: &mut Vec<u64>) -> bool {
    let field = Montgomery::new(p);
    scratch.clear();
    scratch.extend(f.iter().map(|c| field.residue(c)));
    scratch.extend_from_within(1..);
    let (own, derived) = scratch.split_at_mut(f.len());
    (1..).zip(&mut *derived).for_each(|(i, c)| *c = field.mul(c, &field.integer(i)));
    own[f.len() - 1] != 0 && univariate::gcd(&field, own, derived).len() == 1
}

/// The primitive greatest common divisor of a polynomial and its derivative.
fn repeated_part(f: &[IBig]) -> IntegerPolynomial {
    // Reversed, they have constant terms, and a root at zero is one at infinity, which is counted apart.
    let at_zero = f.iter().take_while(|c| c.is_zero()).count();
    let [own, derived] = [f, &derivative(f)].map(|f| polynomial::trim(f.iter().rev().cloned().collect()));
    let mut common = polynomial::primitive(polynomial::gcd(&own, &derived));
    common.resize(common.len() + at_zero.saturating_sub(1), IBig::ZERO);
    common.reverse();
    common
}

/// f/g, where g is primitive and divides f.
fn exact_quotient(f: &[IBig], g: &[IBig]) -> IntegerPolynomial {
    let mut rest = f.to_vec();
    let mut quotient = vec![IBig::ZERO; f.len() + 1 - g.len()];
    for (k, c) in quotient.iter_mut().enumerate().rev() {
        *c = &rest[k + g.len() - 1] / &g[g.len() - 1];
        rest[k..].iter_mut().zip(g).for_each(|(x, y)| *x -= y * &*c);
    }
    quotient
}

/// A polynomial of positive degree as a product of powers, unless it has repeated roots and is large.
pub(super) fn by_multiplicities(f: &[IBig]) -> Option<Factored> {
    if is_squarefree(f, GENERIC_PRIMES[0], &mut Vec::new()) {
        return Some(Factored { constant: IBig::ONE, powers: vec![(f.to_vec(), 1)] });
    } else if f.len() * f.iter().map(bit_length).max()? > MOST_SIZE {
        return None;
    }
    // Entry e − 1 has the roots whose multiplicity is at least e.
    let mut layers = Vec::new();
    let mut rest = polynomial::primitive(f.to_vec());
    while rest.len() > 1 {
        let repeated = repeated_part(&rest);
        layers.push(exact_quotient(&rest, &repeated));
        rest = repeated;
    }
    layers.push(vec![IBig::ONE]);
    let parts = (1..layers.len()).map(|e| (exact_quotient(&layers[e - 1], &layers[e]), e));
    let powers: Vec<_> = parts.filter(|(part, _)| part.len() > 1).collect();
    let leading: IBig = powers.iter().map(|(part, e)| part[part.len() - 1].pow(*e)).product();
    Some(Factored { constant: &f[f.len() - 1] / leading, powers })
}

/// The product of its parts.
pub(super) fn radical(f: &Factored) -> IntegerPolynomial {
    f.powers.iter().fold(vec![IBig::ONE], |product, (part, _)| polynomial::product(&product, part))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_powers_multiply_to_the_polynomial_and_their_parts_have_no_root_twice() {
        let mut rng = fastrand::Rng::with_seed(6);
        for _ in 0..200 {
            let mut f = vec![IBig::from([-12, 1, 5][rng.usize(..3)])];
            for _ in 0..rng.usize(1..4) {
                let part: IntegerPolynomial = [rng.i64(-2..3), rng.i64(-2..3), [-2, 1, 3][rng.usize(..3)]]
                    [rng.usize(..2)..]
                    .iter()
                    .map(|&c| c.into())
                    .collect();
                (0..rng.usize(1..4)).for_each(|_| f = polynomial::product(&f, &part));
            }
            let factored = by_multiplicities(&f).unwrap();
            let parts = factored.powers.iter().flat_map(|(part, e)| core::iter::repeat_n(part, *e));
            assert_eq!(parts.fold(vec![factored.constant.clone()], |all, part| polynomial::product(&all, part)), f);
            assert!(is_squarefree(&radical(&factored), 1000003, &mut Vec::new()));
        }
    }
}
