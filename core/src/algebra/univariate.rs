//! Polynomials in one variable that own their coefficients.

use super::{Element, Tower};
use crate::field::{Field, univariate};
use alloc::vec;
use alloc::vec::Vec;

/// Coefficients with the constant first and no leading zeros.
pub(crate) type Univariate = Vec<Element>;

impl Tower {
    pub(crate) fn trim(&self, mut f: Univariate) -> Univariate {
        f.truncate(univariate::length(self, &f));
        f
    }

    pub(crate) fn monic(&self, mut f: Univariate) -> Univariate {
        univariate::make_monic(self, &mut f);
        f
    }

    pub(crate) fn scaled(&self, f: &[Element], scale: &Element) -> Univariate {
        self.trim(f.iter().map(|c| self.mul(c, scale)).collect())
    }

    pub(crate) fn sum(&self, f: &[Element], g: &[Element]) -> Univariate {
        let (long, short) = if f.len() < g.len() { (g, f) } else { (f, g) };
        self.trim(
            long.iter().enumerate().map(|(i, c)| short.get(i).map_or_else(|| c.clone(), |d| self.add(c, d))).collect(),
        )
    }

    pub(crate) fn difference(&self, f: &[Element], g: &[Element]) -> Univariate {
        self.sum(f, &g.iter().map(|c| self.neg(c)).collect::<Vec<_>>())
    }

    pub(crate) fn product(&self, f: &[Element], g: &[Element]) -> Univariate {
        if f.is_empty() || g.is_empty() {
            return Vec::new();
        }
        let mut product = vec![self.zero(); f.len() + g.len() - 1];
        univariate::multiply(self, &mut product, f, g);
        product
    }

    /// The product modulo x^length.
    pub(crate) fn series_product(&self, f: &[Element], g: &[Element], length: usize) -> Univariate {
        let mut product = vec![self.zero(); length];
        for (i, scale) in g.iter().enumerate().take(length).filter(|(_, c)| !self.is_zero(c)) {
            product[i..].iter_mut().zip(f).for_each(|(sum, c)| self.mul_add(sum, scale, c));
        }
        self.trim(product)
    }

    /// The quotient and the remainder, for a nonzero divisor.
    pub(crate) fn divide(&self, f: &[Element], by: &[Element]) -> (Univariate, Univariate) {
        let (mut rest, top) = (f.to_vec(), &by[by.len() - 1]);
        if f.len() < by.len() {
            return (Vec::new(), rest);
        } else if *top != self.one() {
            let scale = self.invert(top);
            let (quotient, rest) = self.divide(f, &self.scaled(by, &scale));
            return (self.scaled(&quotient, &scale), rest);
        }
        univariate::divide(self, &mut rest, by);
        (rest.split_off(by.len() - 1), self.trim(rest))
    }

    pub(crate) fn quotient(&self, f: &[Element], by: &[Element]) -> Univariate {
        self.divide(f, by).0
    }

    pub(crate) fn remainder(&self, f: &[Element], by: &[Element]) -> Univariate {
        self.divide(f, by).1
    }

    /// The monic greatest common divisor.
    pub(crate) fn gcd(&self, f: &[Element], g: &[Element]) -> Univariate {
        univariate::gcd(self, &mut f.to_vec(), &mut g.to_vec()).to_vec()
    }

    pub(crate) fn derivative(&self, f: &[Element]) -> Univariate {
        self.trim((0..).zip(f).skip(1).map(|(i, c)| self.mul(c, &self.integer(i))).collect())
    }

    /// The value at `x` of a polynomial over this field or a lower one.
    pub(crate) fn evaluate(&self, f: &[Element], x: &Element) -> Element {
        f.iter().rfold(self.zero(), |high, c| self.add(&self.mul(&high, x), &self.embed(c)))
    }

    /// f(x + by).
    pub(crate) fn translate(&self, f: &mut [Element], by: &Element) {
        for start in (0..f.len()).filter(|_| !self.is_zero(by)) {
            for i in (start + 1..f.len()).rev() {
                let (low, high) = f.split_at_mut(i);
                self.mul_add(&mut low[i - 1], by, &high[0]);
            }
        }
    }

    /// A positive power modulo a monic polynomial of positive degree.
    pub(crate) fn power_modulo(&self, f: &[Element], exponent: u64, monic: &[Element]) -> Univariate {
        let (mut base, degree) = (self.remainder(f, monic), monic.len() - 1);
        base.resize(degree, self.zero());
        let mut power = base.clone();
        univariate::pow_mod(self, &mut power, (&base, exponent), monic, &mut vec![self.zero(); 2 * degree]);
        self.trim(power)
    }
}
