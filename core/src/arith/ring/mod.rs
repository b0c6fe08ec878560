//! Z/p^k in fixed-width integers, its unramified extensions, and exact integers.
//!
//! A residue is a plain integer below the modulus, and the modulus lives in a shared context. So p = 2 needs no
//! special case, and a residue modulo p^k is also a representative modulo every lower power.

pub(crate) mod double;
pub(crate) mod single;
pub(crate) mod small;
#[cfg(all(test, feature = "full"))]
mod tests;
pub(crate) mod unramified;
pub(crate) mod wide;

use super::natural::{inverse_mod, split_natural};
use crate::runtime::error::Error;
use crate::runtime::fault::Result;
use crate::runtime::real::{Real, log2};
use bytemuck::{Pod, Zeroable};

/// Z/p^k, for one range of sizes of p^k.
pub(crate) trait Ring: Copy + Send + Sync {
    /// A residue.
    type Elem: Pod + Eq + Send + Sync + core::fmt::Debug;
    /// A sum of any number of products, reduced only when it is finished. Zeroed bytes are the empty sum.
    type Sum: Pod + Send + Sync;
    /// The number of 64-bit limbs that cover a residue.
    const LIMBS: usize;
    const WIDTH: Width;

    /// The ring modulo `p^digits`, which [`Width::of`] has placed in this type's range.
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
        let (above, below) = (size(x), size(self.neg(x)));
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

    /// x·ρ, for the unit ρ that [`Self::montgomery_reduce`] divides by.
    #[cfg(feature = "alloc")]
    #[inline]
    fn to_montgomery(&self, x: Self::Elem) -> Self::Elem {
        x
    }

    /// The value of a sum over some fixed unit ρ, where that is quicker than [`Self::finish`].
    #[cfg(feature = "alloc")]
    #[inline]
    fn montgomery_reduce(&self, sum: Self::Sum) -> Self::Elem {
        self.finish(sum)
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

    /// The product of the numbers in `from + 1..=to`, each without its factors p.
    fn unit_product(&self, from: u64, to: u64) -> Self::Elem {
        let (p, one) = (self.p(), self.one());
        let (mut product, mut factor, mut multiple) = (one, self.natural(from), from - from % p + p);
        for n in from + 1..=to {
            factor = self.add(factor, one);
            if n == multiple {
                (product, multiple) = (self.mul(product, self.natural(split_natural(n, p).1)), multiple + p);
            } else {
                product = self.mul(product, factor);
            }
        }
        product
    }

    /// `(v, x / p^v)` for the largest v that is at most `most`.
    fn split(&self, mut x: Self::Elem, most: u32) -> (u32, Self::Elem) {
        for valuation in 0..most {
            match Self::div_rem(x, self.p()) {
                (quotient, 0) => x = quotient,
                _ => return (valuation, x),
            }
        }
        (most, x)
    }
}

/// Which [`Ring`] holds a modulus.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Width {
    Bits16,
    Bits31,
    Bits63,
    Bits126,
    Bits250,
    Bits1000,
}

impl Width {
    /// The narrowest ring for `p^digits`. A small build carries only one.
    pub(crate) fn of(p: u64, digits: u32) -> Result<Self> {
        let width = match p.checked_pow(digits) {
            Some(0..0x1_0000) if crate::FULL => return Ok(Self::Bits16),
            Some(0..0x8000_0000) => return Ok(Self::Bits31),
            _ if !crate::FULL => return Err(&Error::Unsupported("this job needs residues of more than 31 bits")),
            Some(0..0x8000_0000_0000_0000) => return Ok(Self::Bits63),
            _ => digits as Real * log2(p as Real),
        };
        match width {
            ..126.0 => Ok(Self::Bits126),
            ..250.0 => Ok(Self::Bits250),
            ..1000.0 => Ok(Self::Bits1000),
            _ => Err(&Error::Unsupported("this job needs more p-adic digits than the engines can hold")),
        }
    }

    /// The bytes of a residue.
    pub(crate) fn bytes(self) -> usize {
        [2, 4, 8, 16, 32, 128][self as usize]
    }

    /// The bytes of a [`Ring::Sum`].
    pub(crate) fn sum_bytes(self) -> usize {
        [8, 8, 16, 32, 32, 128][self as usize]
    }

    /// The measured time of one term of a long [`Ring::dot`].
    pub(crate) fn term_seconds(self) -> Real {
        [0.12e-9, 0.15e-9, 0.8e-9, 6e-9, 70e-9, 700e-9][self as usize]
    }

    /// The measured time of one [`Ring::mul`].
    pub(crate) fn product_seconds(self) -> Real {
        [2e-9, 2e-9, 3e-9, 12e-9, 70e-9, 700e-9][self as usize]
    }
}

/// Evaluates `$body` with `$R` naming the ring of a [`Width`].
macro_rules! with_ring {
    ($width:expr, $R:ident => $body:expr) => {{
        use $crate::arith::ring::{Width, double::Double, single::Single, small::Small, wide::Wide};
        match $width {
            Width::Bits16 if $crate::FULL => {
                type $R = Small<u16>;
                $body
            }
            Width::Bits63 if $crate::FULL => {
                type $R = Single;
                $body
            }
            Width::Bits126 if $crate::FULL => {
                type $R = Double;
                $body
            }
            Width::Bits250 if $crate::FULL => {
                type $R = Wide<{ crypto_bigint::nlimbs(256) }>;
                $body
            }
            Width::Bits1000 if $crate::FULL => {
                type $R = Wide<{ crypto_bigint::nlimbs(1024) }>;
                $body
            }
            _ => {
                type $R = Small<u32>;
                $body
            }
        }
    }};
}
pub(crate) use with_ring;
