//! Cantor's group law on y² + h(x)·y = f(x). In odd characteristic h is zero, and f is monic of degree 2g + 2. In
//! characteristic 2 it is h that is monic, of degree g + 1, and f has a degree below 2g + 2.
//!
//! The curve has two rational points at infinity, P and P'. A class is written in just one way as (u, v) + n·P + (g −
//! deg u − n)·P' − ⌈g/2⌉·P − ⌊g/2⌋·P', where (u, v) is the affine divisor u(x) = y − v(x) = 0 and no coefficient is
//! negative. These are the balanced divisors of Galbraith, Harrison and Mireles Morales.

use super::general_sum;
use super::group::{Group, fingerprint};
use super::polynomials::{Polynomials, Short};
use arithzeta_base::arith::field::QuickField;
use arithzeta_base::arith::field::univariate;

/// In a small genus this multiple of P − P' has an affine part of full degree, so sums with it are the general case.
const FIRST_MULTIPLE: u8 = 3;

pub(crate) struct CantorLaw<'a, F: QuickField> {
    field: &'a F,
    genus: usize,
    f: Short<F>,
    h: Short<F>,
    /// The V for which V² + h·V agrees with f down to the degree g + 1. The first is monic of that degree, and y − V
    /// vanishes at P. The second is −h − V, and belongs to P'.
    roots: [Short<F>; 2],
}

/// A divisor class.
#[derive(Clone, PartialEq)]
pub(crate) struct Balanced<P> {
    u: P,
    v: P,
    n: isize,
}

impl<'a, F: QuickField> CantorLaw<'a, F> {
    /// A multiple of the class P − P' for a random point P of a curve, for the sign 1, or of its quadratic twist, for −1.
    /// The curve has the binary forms f and h, of degrees 2g + 2 and g + 1. In odd characteristic h is empty.
    ///
    /// The point is moved to infinity, and the twist is the one that makes it rational.
    pub(crate) fn random_class(
        field: &'a F,
        [f, h]: [&[F::Elem]; 2],
        random: &mut fastrand::Rng,
    ) -> Option<(Self, Balanced<Short<F>>, i8)> {
        let genus = (f.len() - 3) / 2;
        let x = field.random(random);
        let [f, h] = [f, h].map(|form| {
            let mut moved = field.padded(form, 0);
            univariate::translate(field, &mut moved, &x);
            moved.reverse();
            moved
        });
        let lead = *h.last().or(f.last()).filter(|value| !field.is_zero(value))?;
        let (law, sign) = if h.is_empty() {
            (Self::new(field, genus, field.monic(f), h), field.character(&lead))
        } else {
            // Adding c·h² to f twists the curve by the trace of c.
            let inverse = field.invert(&lead);
            let f = field.scaled(&f, &field.mul(&inverse, &inverse));
            let h = field.scaled(&h, &inverse);
            let c = f[2 * genus + 2];
            let twisted = field.sum(&f, &field.scaled(&field.product(&h, &h), &c));
            (Self::new(field, genus, twisted, h), field.character(&c))
        };
        let first = Balanced { n: law.zero().n - 1, ..law.zero() };
        let class = law.multiple(&first, &FIRST_MULTIPLE.into()).ok()?;
        Some((law, class, sign))
    }

    fn new(field: &'a F, genus: usize, f: Short<F>, h: Short<F>) -> Self {
        // The leading coefficient of 2V + h is 2, or in characteristic 2 it is 1.
        let slope = if h.is_empty() { field.invert(&field.integer(2)) } else { field.one() };
        let padded = field.padded(&f, 2 * genus + 3);
        let mut root = field.zeros(genus + 2);
        root[genus + 1] = field.one();
        for k in (0..=genus).rev() {
            let known = field.product_at(&root, &field.padded(&field.sum(&root, &h), genus + 2), k + genus + 1);
            root[k] = field.mul(&slope, &field.sub(&padded[k + genus + 1], &known));
        }
        let other = field.difference(&[], &field.sum(&root, &h));
        Self { field, genus, f, h, roots: [root, other] }
    }

    /// v + h.
    #[inline]
    fn plus_h(&self, v: Short<F>) -> Short<F> {
        if self.h.is_empty() { v } else { self.field.sum(&v, &self.h) }
    }

    /// The sum of the affine parts, without the pairs of opposite points. Each of those is equivalent to P + P'.
    fn compose(&self, x: &Balanced<Short<F>>, y: &Balanced<Short<F>>) -> Balanced<Short<F>> {
        let field = self.field;
        let (shared, cofactor) =
            if x.u == y.u { (x.u.clone(), field.zeros(0)) } else { field.gcd_with_cofactor(&x.u, &y.u) };
        let mut slope = field.product(&cofactor, &field.difference(&y.v, &x.v));
        let mut first = x.u.clone();
        let mut second = y.u.clone();
        let mut pairs = 0;
        if shared.len() > 1 {
            let sum = self.plus_h(field.sum(&x.v, &y.v));
            let (opposite, of_sum) = field.gcd_with_cofactor(&sum, &shared);
            if !slope.is_empty() {
                slope = field.product(
                    &slope,
                    &field.quotient(&field.difference(&opposite, &field.product(&of_sum, &sum)), &shared),
                );
            }
            slope = field.sum(&slope, &field.product(&of_sum, &self.residual(&x.u, &x.v)));
            if opposite.len() > 1 {
                first = field.quotient(&first, &opposite);
                second = field.quotient(&second, &opposite);
                pairs = opposite.len() - 1;
            }
        }
        let u = field.product(&first, &second);
        let v = field.sum(&x.v, &field.product(&first, &field.remainder(&slope, &second)));
        Balanced { v: if pairs > 0 { field.remainder(&v, &u) } else { v }, u, n: x.n + y.n + pairs as isize }
    }

    /// The sum by the quick formulas, where they apply. They are worth their code only in a field of one word.
    fn general_sum(&self, x: &Balanced<Short<F>>, y: &Balanced<Short<F>>) -> Option<Balanced<Short<F>>> {
        let field = self.field;
        let g = self.genus;
        let first = [&x.u[..], &x.v[..]];
        let second = [&y.u[..], &y.v[..]];
        if const { size_of::<F::Elem>() > 8 } || !self.h.is_empty() {
            return None;
        }
        let [u, v] = match g {
            _ if x.u.len() <= g || y.u.len() <= g => None,
            2 => general_sum::sum::<F, 2>(field, &self.f, first, second),
            3 => general_sum::sum::<F, 3>(field, &self.f, first, second),
            _ => None,
        }?;
        Some(Balanced { u: field.polynomial(&u[..=g]), v: field.polynomial(&v[..g]), n: 0 })
    }

    /// (f − h·v − v²)/u.
    fn residual(&self, u: &[F::Elem], v: &[F::Elem]) -> Short<F> {
        let field = self.field;
        field.quotient(&field.difference(&self.f, &field.product(v, &self.plus_h(field.padded(v, 0)))), u)
    }
}

impl<F: QuickField> Group for CantorLaw<'_, F> {
    type Class = Balanced<Short<F>>;

    fn zero(&self) -> Self::Class {
        Balanced {
            u: self.field.polynomial(&[self.field.one()]),
            v: self.field.zeros(0),
            n: self.genus.div_ceil(2) as isize,
        }
    }

    fn add(&self, x: &Self::Class, y: &Self::Class) -> Option<Self::Class> {
        if let Some(sum) = self.general_sum(x, y) {
            return Some(sum);
        }
        let field = self.field;
        let g = self.genus as isize;
        let Balanced { mut u, mut v, mut n } = self.compose(x, y);
        n -= self.genus.div_ceil(2) as isize;
        loop {
            let degree = u.len() as isize - 1;
            if degree <= g + 1 {
                if (0..=g - degree).contains(&n) {
                    return Some(Balanced { u, v, n });
                }
                // A multiple of u brings v near to one of the roots, which moves the divisor towards one point at infinity.
                let root = &self.roots[usize::from(n < 0)];
                v = field.sum(&v, &field.difference(root, &field.remainder(root, &u)));
            }
            // The function y − v vanishes on (u, v) and on a residual divisor, and its poles at P and P' have the
            // degrees of the roots less v. At least one of those is the larger of g + 1 and the degree of v, and
            // together they are the number of zeros.
            let residual = field.monic(self.residual(&u, &v));
            let zeros = degree + residual.len() as isize - 1;
            let larger = (v.len() as isize - 1).max(g + 1);
            let pole =
                if v.len() == self.genus + 2 && v.last() == Some(&field.one()) { zeros - larger } else { larger };
            n += pole - (residual.len() as isize - 1);
            v = field.difference(&[], &field.remainder(&self.plus_h(v), &residual));
            u = residual;
        }
    }

    fn fingerprint(&self, x: &Self::Class) -> u64 {
        fingerprint(x.u.iter().chain(&x.v).map(|&c| c.into()).chain([x.n as u128]))
    }
}
