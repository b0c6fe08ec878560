//! Z/p^k in fixed-width integers, with one type for each range of sizes of p^k.
//!
//! A residue is a plain integer below the modulus, and the modulus lives in a shared context. So p = 2 needs no
//! special case, and a residue modulo p^k is also a representative modulo every lower power.
//!
//! Only inner loops are generic over these types. All else works with a [`ResidueRing`](super::residues::ResidueRing).

#[cfg(feature = "full")]
pub mod double;
pub mod single;
pub mod small;
#[cfg(all(test, feature = "full"))]
mod tests;
#[cfg(feature = "full")]
pub mod wide;
pub mod width;

use super::natural::{inverse_mod, split_natural};
use crate::runtime::error::Error;
use crate::runtime::fault::Result;
use bytemuck::{Pod, Zeroable};

/// Z/p^k, for one range of sizes of p^k.
pub trait Ring: Copy + Send + Sync {
    /// A residue.
    type Elem: Pod + Eq + Send + Sync + core::fmt::Debug;
    /// A sum of any number of products, reduced only when it is finished. Zeroed bytes are the empty sum.
    type Sum: Pod + Send + Sync;
    /// The number of 64-bit limbs that cover a residue.
    const LIMBS: usize;

    /// The ring modulo `p^digits`, which must be within the range of this type.
    fn new(p: u64, digits: u32) -> Self;
    fn p(&self) -> u64;
    /// The residue of a little-endian number of any length.
    fn reduce(&self, limbs: &[u64]) -> Self::Elem;
    /// One little-endian limb of a residue; zero past the top.
    fn limb(x: Self::Elem, index: usize) -> u64;
    /// Division with remainder of the integer that represents `x`.
    fn div_rem(x: Self::Elem, divisor: u64) -> (Self::Elem, u64);
    fn add(&self, x: Self::Elem, y: Self::Elem) -> Self::Elem;
    fn sub(&self, x: Self::Elem, y: Self::Elem) -> Self::Elem;
    fn mul(&self, x: Self::Elem, y: Self::Elem) -> Self::Elem;
    fn mul_add(&self, sum: Self::Sum, x: Self::Elem, y: Self::Elem) -> Self::Sum;
    fn finish(&self, sum: Self::Sum) -> Self::Elem;

    #[inline]
    fn dot(&self, x: &[Self::Elem], y: &[Self::Elem]) -> Self::Elem {
        self.finish(x.iter().zip(y).fold(Zeroable::zeroed(), |sum, (&x, &y)| self.mul_add(sum, x, y)))
    }

    #[inline]
    fn zero(&self) -> Self::Elem {
        Zeroable::zeroed()
    }

    fn one(&self) -> Self::Elem {
        self.natural(1)
    }

    #[inline]
    fn natural(&self, n: u64) -> Self::Elem {
        self.reduce(&[n])
    }

    fn integer(&self, n: i64) -> Self::Elem {
        let size = self.natural(n.unsigned_abs());
        if n < 0 { self.neg(size) } else { size }
    }

    /// Reduces a residue of a larger modulus.
    fn narrow(&self, x: Self::Elem) -> Self::Elem {
        self.mul(x, self.one())
    }

    #[inline]
    fn neg(&self, x: Self::Elem) -> Self::Elem {
        self.sub(self.zero(), x)
    }

    /// The representative of least absolute value, if that is below 2^62.
    fn centred(&self, x: Self::Elem) -> Option<i64> {
        let size = |x| if (1..Self::LIMBS).all(|i| Self::limb(x, i) == 0) { Self::limb(x, 0) } else { u64::MAX };
        let above = size(x);
        let below = size(self.neg(x));
        (above.min(below) < 1 << 62).then(|| if above <= below { above as i64 } else { -(below as i64) })
    }

    fn pow(&self, x: Self::Elem, exponent: u64) -> Self::Elem {
        let mut power = self.one();
        for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
            power = self.mul(power, power);
            if exponent >> bit & 1 == 1 {
                power = self.mul(power, x);
            }
        }
        power
    }

    /// The product of x and the Montgomery radix ρ, which is the unit that [`Self::montgomery_reduce`] divides by. It
    /// is one in a ring that does not use Montgomery's method.
    #[cfg(feature = "alloc")]
    #[inline]
    fn to_montgomery(&self, x: Self::Elem) -> Self::Elem {
        x
    }

    /// The value of a sum, divided by ρ. That is quicker than [`Self::finish`].
    #[cfg(feature = "alloc")]
    #[inline]
    fn montgomery_reduce(&self, sum: Self::Sum) -> Self::Elem {
        self.finish(sum)
    }

    /// A dot product, divided by ρ.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn montgomery_dot(&self, x: &[Self::Elem], y: &[Self::Elem]) -> Self::Elem {
        self.dot(x, y)
    }

    /// Adds a product with a natural number below 2^62, which need not be reduced, to a sum of a few others like it.
    #[cfg(feature = "alloc")]
    #[inline]
    fn mul_add_word(&self, sum: Self::Sum, x: Self::Elem, word: u64) -> Self::Sum {
        self.mul_add(sum, x, self.natural(word))
    }

    /// The inverse of a unit: Euclid modulo p, and then Newton's iteration.
    fn invert(&self, x: Self::Elem) -> Result<Self::Elem> {
        let first = inverse_mod(Self::div_rem(x, self.p()).1, self.p());
        let mut inverse = self.natural(first.ok_or(&Error::Internal("inverted a multiple of p"))?);
        loop {
            let defect = self.sub(self.one(), self.mul(x, inverse));
            if defect == self.zero() {
                return Ok(inverse);
            }
            inverse = self.add(inverse, self.mul(inverse, defect));
        }
    }

    /// The product of the numbers in `from + 1..=to`, each without its factors p. From 0, it is the unit part of a factorial.
    fn unit_product(&self, from: u64, to: u64) -> Self::Elem {
        let p = self.p();
        let one = self.one();
        let mut product = one;
        let mut factor = self.natural(from);
        let mut multiple = from - from % p + p;
        for n in from + 1..=to {
            factor = self.add(factor, one);
            if n == multiple {
                product = self.mul(product, self.natural(split_natural(n, p).1));
                multiple += p;
            } else {
                product = self.mul(product, factor);
            }
        }
        product
    }

    /// `(v, x / p^v)` for the largest v that is at most `most`.
    fn remove_p(&self, mut x: Self::Elem, most: u32) -> (u32, Self::Elem) {
        for valuation in 0..most {
            match Self::div_rem(x, self.p()) {
                (quotient, 0) => x = quotient,
                _ => return (valuation, x),
            }
        }
        (most, x)
    }
}
