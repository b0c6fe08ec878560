//! The zeta function of a product of two schemes. Its inverse roots are the products of theirs.

use super::polynomial::{from_power_sums, power_sums};
use super::product::ZetaProduct;
use crate::arith::natural::gcd;
use crate::runtime::error::{Error, Result};
use alloc::vec::Vec;
use dashu_int::IBig;

impl ZetaProduct {
    /// Over F_q. The weight of every factor must be known.
    pub fn tensor(self, other: Self, q: &IBig) -> Result<Self> {
        let mut product = Self::default();
        for (&((j, m), count), &((k, n), more)) in
            self.cells.0.iter().flat_map(|cell| core::iter::repeat(cell).zip(&other.cells.0))
        {
            let common = gcd(m as u64, n as u64) as usize;
            product.cells.push((j + k, m * n / common), count * more * common as i64);
        }
        let [first, second] = [self, other].map(|zeta| zeta.factors(q));
        for (f, g) in first
            .iter()
            .flat_map(|f| core::iter::repeat(f).zip(&second))
            .filter(|(f, g)| f.order.is_none() || g.order.is_none())
        {
            let sums = power_sums(&f.polynomial).zip(power_sums(&g.polynomial)).map(|(s, t)| s * t);
            let sums: Vec<_> = sums.take((f.polynomial.len() - 1) * (g.polynomial.len() - 1)).collect();
            let polynomial =
                from_power_sums(&sums).ok_or(Error::Internal("a product of zeta functions is not integral"))?;
            product.push(polynomial, -f.exponent * g.exponent, f.weight.zip(g.weight).map(|(v, w)| v + w));
        }
        product.extract_cyclotomic(q, 0);
        Ok(product)
    }
}
