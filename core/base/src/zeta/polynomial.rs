//! Integer polynomials with constant term one, and the power sums of their inverse roots.

use crate::arith::natural::totient;
use crate::arith::newton;
use alloc::vec;
use alloc::vec::Vec;
use dashu_int::IBig;
use dashu_int::ops::{DivRem, Gcd, RemEuclid};

/// Coefficients with the constant first and no leading zeros.
pub type IntegerPolynomial = Vec<IBig>;

pub fn trim(mut f: IntegerPolynomial) -> IntegerPolynomial {
    f.truncate(f.iter().rposition(|c| !c.is_zero()).map_or(0, |top| top + 1));
    f
}

pub fn product(f: &[IBig], g: &[IBig]) -> IntegerPolynomial {
    let mut product = vec![IBig::ZERO; f.len() + g.len() - 1];
    for (i, c) in g.iter().enumerate().filter(|(_, c)| !c.is_zero()) {
        product[i..].iter_mut().zip(f).for_each(|(sum, d)| *sum += c * d);
    }
    product
}

/// The quotient f/g, if it is a polynomial.
pub fn quotient(f: &[IBig], g: &[IBig]) -> Option<IntegerPolynomial> {
    let mut rest = f.to_vec();
    let length = (f.len() + 1).checked_sub(g.len())?;
    for i in 0..length {
        let (low, high) = rest.split_at_mut(i + 1);
        high.iter_mut().zip(&g[1..]).for_each(|(x, c)| *x -= c * &low[i]);
    }
    rest.split_off(length).iter().all(IBig::is_zero).then_some(rest)
}

/// Divides by the gcd of the coefficients, and makes the first positive.
pub fn primitive(f: IntegerPolynomial) -> IntegerPolynomial {
    let content = f.iter().filter(|c| !c.is_zero()).fold(IBig::ZERO, |content, c| (&content).gcd(c).into());
    let content = if f.first().is_some_and(|c| *c < IBig::ZERO) { -content } else { content };
    if content.is_zero() { f } else { f.into_iter().map(|c| c / &content).collect() }
}

/// The greatest common divisor, by cancelling constant terms.
pub fn gcd(f: &[IBig], g: &[IBig]) -> IntegerPolynomial {
    let mut f = f.to_vec();
    let mut g = g.to_vec();
    while !g.is_empty() {
        if f.len() > g.len() {
            core::mem::swap(&mut f, &mut g);
        }
        let rest = g.iter().enumerate().map(|(i, c)| c * &f[0] - f.get(i).map_or(IBig::ZERO, |d| d * &g[0]));
        g = primitive(trim(rest.skip_while(IBig::is_zero).collect()));
    }
    f
}

/// The product of the distinct irreducible factors of a polynomial whose constant term is 1.
pub fn radical(f: &[IBig]) -> IntegerPolynomial {
    // This is the derivative of the polynomial whose roots are the inverse roots, from the top down.
    let derivative = trim(f.iter().zip((1..f.len()).rev()).map(|(c, exponent)| c * exponent).collect());
    quotient(f, &primitive(gcd(f, &derivative))).unwrap_or_else(|| f.to_vec())
}

/// The polynomial f(scale·T), whose inverse roots are `scale` times those of f.
pub fn stretch(f: &[IBig], scale: &IBig) -> IntegerPolynomial {
    f.iter().scan(IBig::ONE, |power, c| Some(c * core::mem::replace(power, &*power * scale))).collect()
}

/// The primitive polynomial whose inverse roots are `scale`/α, for the inverse roots α of f.
pub(crate) fn reflection(f: &[IBig], scale: &IBig) -> IntegerPolynomial {
    primitive(stretch(&f.iter().rev().cloned().collect::<Vec<_>>(), scale))
}

/// Whether two polynomials are coprime modulo one large prime, which shows at little cost that they are coprime.
pub(crate) fn are_plainly_coprime(f: &[IBig], g: &[IBig]) -> bool {
    const PRIME: u64 = (1 << 61) - 1;
    // Reversed, they are monic, so a common factor keeps its degree.
    let residue = |c: &IBig| u64::try_from(c.rem_euclid(IBig::from(PRIME))).unwrap_or(0);
    let [mut f, mut g] = [f, g].map(|f| f.iter().rev().map(residue).collect::<Vec<_>>());
    crate::arith::field::univariate::gcd(&crate::arith::field::prime::PrimeField::new(PRIME), &mut f, &mut g).len() == 1
}

/// The power sum s_r by Newton's identity, from the last of those before it, newest first.
pub(crate) fn next_power_sum(f: &[IBig], r: usize, recent: &[IBig]) -> IBig {
    let own = f.get(r).map_or(IBig::ZERO, |c| c * r);
    -newton::cross_terms(r, f.len() - 1, own, |sum, j, _| sum + &f[j] * &recent[j - 1])
}

/// The power sums s_1, s_2, …, keeping only as many as the recurrence needs.
pub fn power_sums(f: &[IBig]) -> impl Iterator<Item = IBig> {
    let mut recent = Vec::new();
    (1usize..).map(move |r| {
        let sum = next_power_sum(f, r, &recent);
        recent.insert(0, sum.clone());
        recent.truncate(f.len());
        sum
    })
}

/// The series with these power sums, if its coefficients are integers.
pub fn from_power_sums(sums: &[IBig]) -> Option<Vec<IBig>> {
    // There is room for the other half, which a functional equation may give.
    let mut series = Vec::with_capacity(2 * sums.len() + 1);
    series.push(IBig::ONE);
    for r in 1..=sums.len() {
        let (c, rest) = newton::cross_terms(r, r, sums[r - 1].clone(), |sum, j, k| sum + &series[j] * &sums[k - 1])
            .div_rem(IBig::from(r));
        series.push(rest.is_zero().then(|| -c)?);
    }
    Some(series)
}

/// The k-th cyclotomic polynomial, with 1 − T for k = 1.
pub fn cyclotomic(k: usize) -> IntegerPolynomial {
    let mut series = vec![0i64; totient(k) + 1];
    series[0] = 1;
    for m in (1..=k).filter(|&m| k.is_multiple_of(m)) {
        match crate::arith::natural::moebius(k / m) {
            1 => (m..series.len()).rev().for_each(|i| series[i] -= series[i - m]),
            -1 => (m..series.len()).for_each(|i| series[i] += series[i - m]),
            _ => {}
        }
    }
    series.into_iter().map(IBig::from).collect()
}
