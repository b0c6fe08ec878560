//! Polynomials in one variable over a field whose elements grow, with the constant first and no leading zeros.

use crate::algebra::coefficients::MeteredField;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::{Field, univariate};
use arithzeta_base::runtime::error::Result;

pub(crate) fn trim<F: Field>(field: &F, mut f: Vec<F::Elem>) -> Vec<F::Elem> {
    f.truncate(univariate::length(field, &f));
    f
}

/// A power whose exponent may be negative.
pub(crate) fn power<F: Field>(field: &F, x: &F::Elem, exponent: i64) -> F::Elem {
    if exponent < 0 { field.pow(&field.invert(x), exponent.unsigned_abs()) } else { field.pow(x, exponent as u64) }
}

pub(crate) fn evaluate<F: Field>(field: &F, f: &[F::Elem], x: &F::Elem) -> F::Elem {
    f.iter().rfold(field.zero(), |high, c| field.add(&field.mul(&high, x), c))
}

pub(crate) fn scaled<F: Field>(field: &F, f: &[F::Elem], scale: &F::Elem) -> Vec<F::Elem> {
    trim(field, f.iter().map(|c| field.mul(c, scale)).collect())
}

/// The polynomial f + times·g.
pub(crate) fn sum<F: Field>(field: &F, f: &[F::Elem], times: i64, g: &[F::Elem]) -> Vec<F::Elem> {
    let mut sum = f.to_vec();
    sum.resize(f.len().max(g.len()), field.zero());
    let times = field.integer(times);
    sum.iter_mut().zip(g).for_each(|(total, c)| field.mul_add(total, &times, c));
    trim(field, sum)
}

pub(crate) fn product<F: Field>(field: &F, f: &[F::Elem], g: &[F::Elem]) -> Vec<F::Elem> {
    if f.is_empty() || g.is_empty() {
        return Vec::new();
    }
    let mut product = vec![field.zero(); f.len() + g.len() - 1];
    univariate::multiply(field, &mut product, f, g);
    product
}

pub(crate) fn derivative<F: Field>(field: &F, f: &[F::Elem]) -> Vec<F::Elem> {
    trim(field, (0..).zip(f).skip(1).map(|(i, c)| field.mul(c, &field.integer(i))).collect())
}

pub(crate) fn monic<F: Field>(field: &F, mut f: Vec<F::Elem>) -> Vec<F::Elem> {
    univariate::make_monic(field, &mut f);
    f
}

/// The quotient and the remainder by a monic polynomial.
pub(crate) fn divide<F: Field>(field: &F, mut f: Vec<F::Elem>, monic: &[F::Elem]) -> (Vec<F::Elem>, Vec<F::Elem>) {
    univariate::divide(field, &mut f, monic);
    (f.split_off(f.len().min(monic.len() - 1)), trim(field, f))
}

/// The polynomials a_s, each of lower degree than a monic φ, for which f = Σ a_s·φ^s.
pub(crate) fn expansion<F: MeteredField>(field: &F, f: &[F::Elem], monic: &[F::Elem]) -> Result<Vec<Vec<F::Elem>>> {
    let mut digits = Vec::new();
    let mut rest = f.to_vec();
    while !rest.is_empty() {
        field.meter().hold(field.bytes(4 * f.len()))?;
        field.meter().check()?;
        let (quotient, digit) = divide(field, rest, monic);
        digits.push(digit);
        rest = quotient;
    }
    Ok(digits)
}

/// The last nonzero term of the subresultant sequence of two nonzero polynomials, and their resultant.
///
/// Each remainder is scaled to have minors of Sylvester's matrix as its coefficients, so that they stay small.
fn subresultants<F: MeteredField>(field: &F, f: &[F::Elem], g: &[F::Elem]) -> Result<(Vec<F::Elem>, F::Elem)> {
    let have_odd_degrees = |f: &[F::Elem], g: &[F::Elem]| f.len().is_multiple_of(2) && g.len().is_multiple_of(2);
    let mut is_negated = f.len() < g.len() && have_odd_degrees(f, g);
    let (f, g) = if f.len() < g.len() { (g, f) } else { (f, g) };
    let mut high = f.to_vec();
    let mut low = g.to_vec();
    let mut lead = field.one();
    let mut minor = field.one();
    loop {
        let gap = (high.len() - low.len()) as i64;
        let top = low[low.len() - 1].clone();
        let next_minor = field.mul(&power(field, &top, gap), &power(field, &minor, 1 - gap));
        if low.len() == 1 {
            return Ok((low, if is_negated { field.neg(&next_minor) } else { next_minor }));
        }
        is_negated ^= have_odd_degrees(&high, &low);
        while high.len() >= low.len() {
            field.meter().hold(field.bytes(4 * f.len()))?;
            field.meter().check()?;
            let scale = field.neg(&high.pop().unwrap_or_else(|| field.zero()));
            high.iter_mut().for_each(|c| *c = field.mul(c, &top));
            let first = high.len() + 1 - low.len();
            high[first..].iter_mut().zip(&low).for_each(|(c, own)| field.mul_add(c, &scale, own));
        }
        let rest = scaled(field, &high, &field.invert(&field.mul(&lead, &power(field, &minor, gap))));
        if rest.is_empty() {
            return Ok((low, field.zero()));
        }
        high = core::mem::replace(&mut low, rest);
        lead = top;
        minor = next_minor;
    }
}

/// The resultant of two nonzero polynomials.
pub(crate) fn resultant<F: MeteredField>(field: &F, f: &[F::Elem], g: &[F::Elem]) -> Result<F::Elem> {
    Ok(subresultants(field, f, g)?.1)
}

/// The discriminant of a polynomial of positive degree in characteristic zero, up to sign.
pub(crate) fn discriminant<F: MeteredField>(field: &F, f: &[F::Elem]) -> Result<F::Elem> {
    Ok(field.mul(&resultant(field, f, &derivative(field, f))?, &field.invert(&f[f.len() - 1])))
}

/// The monic greatest common divisor, where f is not zero.
pub(crate) fn gcd<F: MeteredField>(field: &F, f: &[F::Elem], g: &[F::Elem]) -> Result<Vec<F::Elem>> {
    Ok(monic(field, if g.is_empty() { f.to_vec() } else { subresultants(field, f, g)?.0 }))
}

/// A monic squarefree polynomial, with its power in another.
pub(crate) type Part<E> = (Vec<E>, usize);

/// Coprime parts whose powers multiply to a nonzero f, up to its leading coefficient. The characteristic is zero.
pub(crate) fn squarefree_parts<F: MeteredField>(field: &F, f: &[F::Elem]) -> Result<Vec<Part<F::Elem>>> {
    let mut repeated = gcd(field, f, &derivative(field, f))?;
    let mut active = divide(field, monic(field, f.to_vec()), &repeated).0;
    let mut parts = Vec::new();
    let mut multiplicity = 1;
    while active.len() > 1 {
        let more = gcd(field, &active, &repeated)?;
        if more.len() < active.len() {
            parts.push((divide(field, active, &more).0, multiplicity));
        }
        repeated = divide(field, repeated, &more).0;
        active = more;
        multiplicity += 1;
    }
    Ok(parts)
}

/// The determinant of a square matrix up to sign, by Bareiss's elimination.
pub(crate) fn determinant<F: MeteredField>(field: &F, mut rows: Vec<Vec<F::Elem>>) -> Result<F::Elem> {
    let size = rows.len();
    let mut pivot = field.one();
    for column in 0..size {
        let Some(at) = rows.iter().position(|row| !field.is_zero(&row[column])) else { return Ok(field.zero()) };
        let top = rows.swap_remove(at);
        let inverse = field.invert(&core::mem::replace(&mut pivot, top[column].clone()));
        for row in &mut rows {
            field.meter().hold(field.bytes(size * size))?;
            field.meter().check()?;
            let scale = field.neg(&row[column]);
            for (entry, above) in row.iter_mut().zip(&top).skip(column + 1) {
                let mut minor = field.mul(entry, &pivot);
                field.mul_add(&mut minor, &scale, above);
                *entry = field.mul(&minor, &inverse);
            }
        }
    }
    Ok(pivot)
}
