//! F_p for an odd p, in Montgomery's form: x is held as x·2^64.

use super::{Field, QuickField};
use crate::arith::natural::{inverse_mod, odd_inverse};

#[derive(Clone, Copy)]
pub(crate) struct Montgomery {
    p: u64,
    /// The inverse of p modulo 2^64.
    inverse: u64,
    /// 2^64, its square and its cube, modulo p.
    radix: [u64; 3],
}

impl Montgomery {
    pub(crate) fn new(p: u64) -> Self {
        let one = p.wrapping_neg() % p;
        let square = (u128::from(one) * u128::from(one) % u128::from(p)) as u64;
        let field = Self { p, inverse: odd_inverse(p), radix: [one, square, 0] };
        Self { radix: [one, square, field.mul(&square, &square)], ..field }
    }

    /// Divides a number below p·2^64 by 2^64.
    #[inline(always)]
    fn reduce(&self, x: u128) -> u64 {
        let multiple = u128::from((x as u64).wrapping_mul(self.inverse)) * u128::from(self.p);
        self.sub(&((x >> 64) as u64), &((multiple >> 64) as u64))
    }

    /// The class of an integer.
    pub(crate) fn residue(&self, n: &dashu_int::IBig) -> u64 {
        self.integer(i64::try_from(n).unwrap_or_else(|_| n % self.p as i64))
    }

    /// The least natural number that an element is the class of.
    pub(crate) fn lift(&self, x: u64) -> u64 {
        self.reduce(x.into())
    }
}

impl Field for Montgomery {
    type Elem = u64;

    fn p(&self) -> u64 {
        self.p
    }

    fn degree(&self) -> usize {
        1
    }

    #[inline(always)]
    fn zero(&self) -> u64 {
        0
    }

    #[inline(always)]
    fn one(&self) -> u64 {
        self.radix[0]
    }

    #[inline(always)]
    fn add(&self, x: &u64, y: &u64) -> u64 {
        let sum = x.wrapping_add(*y);
        sum.min(sum.wrapping_sub(self.p))
    }

    #[inline(always)]
    fn sub(&self, x: &u64, y: &u64) -> u64 {
        let difference = x.wrapping_sub(*y);
        difference.min(difference.wrapping_add(self.p))
    }

    #[inline(always)]
    fn neg(&self, x: &u64) -> u64 {
        self.sub(&0, x)
    }

    #[inline(always)]
    fn mul(&self, x: &u64, y: &u64) -> u64 {
        self.reduce(u128::from(*x) * u128::from(*y))
    }

    fn invert(&self, x: &u64) -> u64 {
        self.mul(&inverse_mod(*x, self.p).unwrap_or(0), &self.radix[2])
    }

    fn integer(&self, n: i64) -> u64 {
        let size = self.mul(&n.unsigned_abs(), &self.radix[1]);
        if n < 0 { self.neg(&size) } else { size }
    }
}

impl QuickField for Montgomery {
    #[inline(always)]
    fn convolve(&self, f: &[u64], g: &[u64], product: &mut [u64]) -> bool {
        // At most 2^8 products of 28 bits fit a word.
        let fits = self.p >> 28 == 0 && f.len() >> 8 == 0;
        if fits && !g.is_empty() {
            for (i, &x) in f.iter().enumerate() {
                product[i..]
                    .iter_mut()
                    .zip(g)
                    .for_each(|(sum, &y)| *sum = sum.wrapping_add(u64::from(x as u32) * u64::from(y as u32)));
            }
            product.iter_mut().for_each(|sum| *sum = self.reduce((*sum).into()));
        }
        fits
    }

    fn with_coordinates(&self, mut coordinates: impl Iterator<Item = u64>) -> u64 {
        self.mul(&coordinates.next().unwrap_or(0), &self.radix[1])
    }

    #[inline(always)]
    fn dot(&self, pairs: impl Iterator<Item = (u64, u64)>) -> u64 {
        // Fewer than 2^32 products of half words stay below p·2^64. With a larger p, each is reduced.
        if self.p >> 32 == 0 {
            self.reduce(pairs.fold(0u128, |sum, (x, y)| sum.wrapping_add(x.wrapping_mul(y).into())))
        } else {
            pairs.fold(0, |sum, (x, y)| self.add(&sum, &self.mul(&x, &y)))
        }
    }
}
