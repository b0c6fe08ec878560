//! Polynomials in one variable that own their coefficients.

use super::tower::{Element, FieldTower};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::field::{Field, univariate};
use arithzeta_base::runtime::error;

/// Coefficients with the constant first and no leading zeros.
pub type Univariate = Vec<Element>;

impl FieldTower<'_> {
    /// Whether the arithmetic on plain words would be quicker for polynomials of at least this length.
    fn is_dense(&self, length: usize) -> bool {
        self.degree() == 1 && length >= crate::algebra::dense::LEAST_LENGTH
    }

    pub fn trim(&self, mut f: Univariate) -> Univariate {
        f.truncate(univariate::length(self, &f));
        f
    }

    pub fn monic(&self, mut f: Univariate) -> Univariate {
        univariate::make_monic(self, &mut f);
        f
    }

    pub fn scaled(&self, f: &[Element], scale: &Element) -> Univariate {
        self.trim(f.iter().map(|c| self.mul(c, scale)).collect())
    }

    pub fn sum(&self, f: &[Element], g: &[Element]) -> Univariate {
        let (long, short) = if f.len() < g.len() { (g, f) } else { (f, g) };
        self.trim(
            long.iter().enumerate().map(|(i, c)| short.get(i).map_or_else(|| c.clone(), |d| self.add(c, d))).collect(),
        )
    }

    pub fn difference(&self, f: &[Element], g: &[Element]) -> Univariate {
        self.sum(f, &g.iter().map(|c| self.neg(c)).collect::<Vec<_>>())
    }

    pub fn product(&self, f: &[Element], g: &[Element]) -> Univariate {
        if f.is_empty() || g.is_empty() {
            return Vec::new();
        } else if self.is_dense(f.len().min(g.len())) {
            return self.dense_product(f, g);
        }
        let mut product = vec![self.zero(); f.len() + g.len() - 1];
        univariate::multiply(self, &mut product, f, g);
        product
    }

    /// The product modulo x^length.
    pub(crate) fn series_product(&self, f: &[Element], g: &[Element], length: usize) -> Univariate {
        let f = &f[..f.len().min(length)];
        let g = &g[..g.len().min(length)];
        if self.is_dense(f.len().min(g.len())) {
            let mut product = self.dense_product(f, g);
            product.truncate(length);
            return self.trim(product);
        }
        let mut product = vec![self.zero(); length];
        for (i, scale) in g.iter().enumerate().filter(|(_, c)| !self.is_zero(c)) {
            product[i..].iter_mut().zip(f).for_each(|(sum, c)| self.mul_add(sum, scale, c));
        }
        self.trim(product)
    }

    /// The quotient and the remainder, for a nonzero divisor.
    pub fn divide(&self, f: &[Element], by: &[Element]) -> (Univariate, Univariate) {
        let top = &by[by.len() - 1];
        if f.len() < by.len() {
            return (Vec::new(), f.to_vec());
        } else if *top != self.one() {
            let scale = self.invert(top);
            let (quotient, rest) = self.divide(f, &self.scaled(by, &scale));
            return (self.scaled(&quotient, &scale), rest);
        } else if self.is_dense(by.len()) {
            return self.dense_divide(f, by);
        }
        let mut rest = f.to_vec();
        univariate::divide(self, &mut rest, by);
        (rest.split_off(by.len() - 1), self.trim(rest))
    }

    pub fn quotient(&self, f: &[Element], by: &[Element]) -> Univariate {
        self.divide(f, by).0
    }

    pub fn remainder(&self, f: &[Element], by: &[Element]) -> Univariate {
        self.divide(f, by).1
    }

    /// The monic greatest common divisor.
    pub fn gcd(&self, f: &[Element], g: &[Element]) -> Univariate {
        if self.is_dense(f.len().min(g.len())) {
            return self.dense_gcd(f, g);
        }
        univariate::gcd(self, &mut f.to_vec(), &mut g.to_vec()).to_vec()
    }

    pub fn derivative(&self, f: &[Element]) -> Univariate {
        self.trim((0..).zip(f).skip(1).map(|(i, c)| self.mul(c, &self.integer(i))).collect())
    }

    /// The value at `x` of a polynomial over this field or a lower one.
    pub fn evaluate(&self, f: &[Element], x: &Element) -> Element {
        f.iter().rfold(self.zero(), |high, c| self.add(&self.mul(&high, x), &self.embed(c)))
    }

    /// The monic polynomial of least degree whose recurrence a sequence follows, by Berlekamp and Massey's algorithm.
    ///
    /// It is that of the whole sequence if there are at least twice as many terms as its degree.
    pub(crate) fn minimal_polynomial(&self, sequence: &[Element]) -> error::Result<Univariate> {
        let mut current = vec![self.one()];
        let mut order = 0;
        let mut earlier = current.clone();
        let mut earlier_inverse = self.one();
        let mut gap = 1;
        for n in 0..sequence.len() {
            self.meter.check()?;
            let mut defect = self.zero();
            current.iter().zip(sequence[..=n].iter().rev()).for_each(|(c, x)| self.mul_add(&mut defect, c, x));
            if !self.is_zero(&defect) {
                let scale = self.neg(&self.mul(&defect, &earlier_inverse));
                let replaced = current.clone();
                current.resize(current.len().max(earlier.len() + gap), self.zero());
                current[gap..].iter_mut().zip(&earlier).for_each(|(x, c)| self.mul_add(x, &scale, c));
                if 2 * order <= n {
                    order = n + 1 - order;
                    earlier = replaced;
                    earlier_inverse = self.invert(&defect);
                    gap = 0;
                }
            }
            gap += 1;
        }
        current.resize(order + 1, self.zero());
        current.reverse();
        Ok(current)
    }
}
