//! Short polynomials in one variable, for the group laws. They stay off the heap up to genus 3.

use arithzeta_base::arith::field::{Field, QuickField, univariate};
use smallvec::SmallVec;

/// Coefficients with the constant first and no leading zeros.
pub(crate) type Short<F> = SmallVec<[<F as Field>::Elem; INLINE]>;
const INLINE: usize = 13;

/// The arithmetic of such polynomials.
pub(crate) trait Polynomials: QuickField + Sized {
    #[inline]
    fn trimmed(&self, mut f: Short<Self>) -> Short<Self> {
        f.truncate(univariate::length(self, &f));
        f
    }

    fn polynomial(&self, coefficients: &[Self::Elem]) -> Short<Self> {
        self.trimmed(SmallVec::from_slice(coefficients))
    }

    #[inline]
    fn zeros(&self, length: usize) -> Short<Self> {
        if length <= INLINE {
            SmallVec::from_buf_and_len([self.zero(); INLINE], length)
        } else {
            SmallVec::from_elem(self.zero(), length)
        }
    }

    fn sum(&self, f: &[Self::Elem], g: &[Self::Elem]) -> Short<Self> {
        self.termwise(f, g, |x, y| self.add(x, y))
    }

    fn difference(&self, f: &[Self::Elem], g: &[Self::Elem]) -> Short<Self> {
        self.termwise(f, g, |x, y| self.sub(x, y))
    }

    #[inline(always)]
    fn termwise(
        &self,
        f: &[Self::Elem],
        g: &[Self::Elem],
        each: impl Fn(&Self::Elem, &Self::Elem) -> Self::Elem,
    ) -> Short<Self> {
        let mut result = self.zeros(f.len().max(g.len()));
        let zero = self.zero();
        result
            .iter_mut()
            .enumerate()
            .for_each(|(k, c)| *c = each(f.get(k).unwrap_or(&zero), g.get(k).unwrap_or(&zero)));
        self.trimmed(result)
    }

    /// The coefficients, with zeros up to some length.
    #[inline]
    fn padded(&self, f: &[Self::Elem], length: usize) -> Short<Self> {
        let mut padded = self.zeros(f.len().max(length));
        padded[..f.len()].copy_from_slice(f);
        padded
    }

    /// A multiple by a unit.
    fn scaled(&self, f: &[Self::Elem], unit: &Self::Elem) -> Short<Self> {
        let mut scaled = SmallVec::from_slice(f);
        scaled.iter_mut().for_each(|c| *c = self.mul(c, unit));
        scaled
    }

    fn monic(&self, mut f: Short<Self>) -> Short<Self> {
        univariate::make_monic(self, &mut f);
        f
    }

    /// Coefficient k of a product.
    #[inline(always)]
    fn product_at(&self, f: &[Self::Elem], g: &[Self::Elem], k: usize) -> Self::Elem {
        let first = (k + 1).saturating_sub(g.len());
        self.dot(f[first.min(f.len())..].iter().copied().zip(g[..k + 1 - first].iter().rev().copied()))
    }

    fn product(&self, f: &[Self::Elem], g: &[Self::Elem]) -> Short<Self> {
        let mut product = self.zeros(if f.is_empty() || g.is_empty() { 0 } else { f.len() + g.len() - 1 });
        if !self.convolve(f, g, &mut product) {
            product.iter_mut().enumerate().for_each(|(k, c)| *c = self.product_at(f, g, k));
        }
        product
    }

    /// The quotient by a monic polynomial.
    fn quotient(&self, f: &[Self::Elem], monic: &[Self::Elem]) -> Short<Self> {
        let degree = monic.len() - 1;
        let mut quotient = self.zeros((f.len() + 1).saturating_sub(monic.len()));
        let coefficients = &mut quotient[..];
        if coefficients.is_empty() || self.divide(f, monic, coefficients, &mut []) {
            return quotient;
        }
        for k in (0..coefficients.len()).rev() {
            let known = self.dot(coefficients[k + 1..].iter().copied().zip(monic[..degree].iter().rev().copied()));
            coefficients[k] = self.sub(&f[k + degree], &known);
        }
        quotient
    }

    /// The remainder by a monic polynomial.
    fn remainder(&self, f: &[Self::Elem], monic: &[Self::Elem]) -> Short<Self> {
        if f.len() < monic.len() {
            return self.polynomial(f);
        }
        let mut rest = self.zeros(monic.len() - 1);
        if !self.divide(f, monic, &mut self.zeros(f.len() + 1 - monic.len()), &mut rest) {
            let quotient = self.quotient(f, monic);
            rest.iter_mut().enumerate().for_each(|(k, c)| *c = self.sub(&f[k], &self.product_at(&quotient, monic, k)));
        }
        self.trimmed(rest)
    }

    /// The monic greatest common divisor of f and a polynomial g that is not zero, and a c for which it is c·f modulo g.
    fn gcd_with_cofactor(&self, f: &[Self::Elem], g: &[Self::Elem]) -> (Short<Self>, Short<Self>) {
        // Euclid's algorithm without division: the longer remainder is scaled, so there is only one inversion, at the end.
        let [mut first, mut second, mut third, mut fourth] =
            [self.padded(g, 0), self.zeros(g.len()), self.padded(f, 0), self.zeros(g.len())];
        fourth[0] = self.one();
        let mut long = (&mut first[..], &mut second[..]);
        let mut short = (&mut third[..], &mut fourth[..]);
        while let Some(&lead) = short.0.last() {
            if long.0.len() < short.0.len() {
                core::mem::swap(&mut long, &mut short);
                continue;
            }
            let shift = long.0.len() - short.0.len();
            let top = self.neg(&long.0[long.0.len() - 1]);
            for (own, other) in [(&mut *long.0, &*short.0), (&mut *long.1, &*short.1)] {
                let (low, high) = own.split_at_mut(shift.min(own.len()));
                low.iter_mut().for_each(|c| *c = self.mul(c, &lead));
                high.iter_mut()
                    .zip(other)
                    .for_each(|(c, &other)| *c = self.dot([(*c, lead), (other, top)].into_iter()));
            }
            let length = univariate::length(self, long.0);
            long.0 = &mut long.0[..length];
        }
        let unit = self.invert(&long.0[long.0.len() - 1]);
        (self.scaled(long.0, &unit), self.trimmed(self.scaled(long.1, &unit)))
    }

    /// f/g modulo a monic polynomial, if g is prime to that.
    fn ratio(&self, f: &[Self::Elem], g: &[Self::Elem], monic: &[Self::Elem]) -> Option<Short<Self>> {
        let (common, inverse) = self.gcd_with_cofactor(&self.remainder(g, monic), monic);
        (common.len() == 1).then(|| self.remainder(&self.product(&self.remainder(f, monic), &inverse), monic))
    }

    fn value(&self, f: &[Self::Elem], x: &Self::Elem) -> Self::Elem {
        f.iter().rfold(self.zero(), |high, c| self.add(&self.mul(&high, x), c))
    }
}

impl<F: QuickField> Polynomials for F {}
