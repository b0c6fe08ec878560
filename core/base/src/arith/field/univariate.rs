//! Polynomials in one variable, as slices of coefficients with the constant first, changed in place.

use super::Field;

/// The length without leading zeros: one more than the degree, and 0 for the zero polynomial.
#[inline]
pub fn length<F: Field>(field: &F, f: &[F::Elem]) -> usize {
    f.iter().rposition(|c| !field.is_zero(c)).map_or(0, |top| top + 1)
}

/// Scales a polynomial without leading zeros to leading coefficient one.
#[inline]
pub fn make_monic<F: Field>(field: &F, f: &mut [F::Elem]) {
    if let Some(top) = f.last().filter(|top| **top != field.one()) {
        let scale = field.invert(top);
        f.iter_mut().for_each(|c| *c = field.mul(c, &scale));
    }
}

/// Divides by a monic polynomial of degree n. The first n entries become the remainder, and the rest the quotient.
#[inline]
pub fn divide<F: Field>(field: &F, f: &mut [F::Elem], monic: &[F::Elem]) {
    let degree = monic.len() - 1;
    for top in (degree..f.len()).rev() {
        if !field.is_zero(&f[top]) {
            let scale = field.neg(&f[top]);
            f[top - degree..top].iter_mut().zip(monic).for_each(|(c, m)| field.mul_add(c, &scale, m));
        }
    }
}

/// Writes the product, which must fill `product` exactly.
#[inline]
pub fn multiply<F: Field>(field: &F, product: &mut [F::Elem], f: &[F::Elem], g: &[F::Elem]) {
    product.fill(field.zero());
    for (i, scale) in g.iter().enumerate().filter(|(_, c)| !field.is_zero(c)) {
        product[i..].iter_mut().zip(f).for_each(|(sum, c)| field.mul_add(sum, scale, c));
    }
}

/// Replaces f(x) by f(x + by).
#[inline]
pub fn translate<F: Field>(field: &F, f: &mut [F::Elem], by: &F::Elem) {
    if field.is_zero(by) {
        return;
    }
    crate::arith::taylor::shift(f.len(), |k| {
        let (low, high) = f.split_at_mut(k);
        field.mul_add(&mut low[k - 1], by, &high[0]);
    });
}

#[inline]
fn square<F: Field>(field: &F, product: &mut [F::Elem], f: &[F::Elem]) {
    product.fill(field.zero());
    for (i, c) in f.iter().enumerate().filter(|(_, c)| !field.is_zero(c)) {
        field.mul_add(&mut product[2 * i], c, c);
        if field.p() != 2 {
            let twice = field.add(c, c);
            product[2 * i + 1..].iter_mut().zip(&f[i + 1..]).for_each(|(sum, c)| field.mul_add(sum, &twice, c));
        }
    }
}

/// The monic greatest common divisor, left in whichever slice it ends up in. It is empty if both are zero.
#[inline]
pub fn gcd<'a, F: Field>(field: &F, mut f: &'a mut [F::Elem], mut g: &'a mut [F::Elem]) -> &'a mut [F::Elem] {
    loop {
        let kept = length(field, g);
        if kept == 0 {
            let kept = length(field, f);
            make_monic(field, &mut f[..kept]);
            return &mut f[..kept];
        }
        g = &mut g[..kept];
        make_monic(field, g);
        divide(field, f, g);
        let rest = f.len().min(kept - 1);
        (f, g) = (g, &mut f[..rest]);
    }
}

/// Raises `base` to a positive power modulo a monic polynomial of degree n ≥ 1.
///
/// `base` and `power` have n entries, and `scratch` at least 2n − 1.
#[inline]
pub fn pow_mod<F: Field>(
    field: &F,
    power: &mut [F::Elem],
    base: &[F::Elem],
    exponent: u64,
    monic: &[F::Elem],
    scratch: &mut [F::Elem],
) {
    let degree = power.len();
    let short = length(field, base).max(1);
    power.clone_from_slice(base);
    for bit in (0..exponent.ilog2()).rev() {
        let product = &mut scratch[..2 * degree - 1];
        square(field, product, power);
        divide(field, product, monic);
        power.clone_from_slice(&product[..degree]);
        if exponent >> bit & 1 == 1 {
            let product = &mut scratch[..degree + short - 1];
            multiply(field, product, power, &base[..short]);
            divide(field, product, monic);
            power.clone_from_slice(&product[..degree]);
        }
    }
}

/// The number of distinct roots of a monic polynomial of degree n ≥ 2 in the field with `order^extension` elements.
///
/// It is the degree of the gcd with x^Q − x. `monic` is destroyed, and `scratch` has at least 4n entries.
#[inline]
pub fn count_roots<F: Field>(
    field: &F,
    monic: &mut [F::Elem],
    order: u64,
    extension: usize,
    scratch: &mut [F::Elem],
) -> usize {
    let degree = monic.len() - 1;
    let (power, scratch) = scratch.split_at_mut(degree);
    let (base, scratch) = scratch.split_at_mut(degree);
    power.fill(field.zero());
    power[1] = field.one();
    for _ in 0..extension {
        base.clone_from_slice(power);
        pow_mod(field, power, base, order, monic, scratch);
    }
    power[1] = field.sub(&power[1], &field.one());
    gcd(field, monic, power).len() - 1
}
