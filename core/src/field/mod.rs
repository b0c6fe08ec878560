//! Finite fields, and polynomials in one variable over them.

mod packed;
pub(crate) mod univariate;
mod zech;

pub(crate) use packed::Packed;
pub(crate) use zech::Zech;

use crate::error::{Error, Result};
use crate::ring::{Int, Ring, Single, inverse_mod};

/// A prime below 2^62, or 2^30 without the feature `full`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Prime(u64);

impl Prime {
    /// The largest characteristic is the last prime up to this.
    pub const LIMIT: u64 = (1 << if crate::FULL { 62 } else { 30 }) - 1;

    /// Checks that `p` is a prime within the limit.
    pub fn new(p: u64) -> Result<Self> {
        if p > Self::LIMIT {
            return Err(Error::Limit { what: "the characteristic", limit: Self::LIMIT });
        }
        #[cfg(feature = "full")]
        let is_prime = machine_prime::is_prime(p);
        #[cfg(not(feature = "full"))]
        let is_prime = p > 1 && (2..p as u32).take_while(|d| d * d <= p as u32).all(|d| !(p as u32).is_multiple_of(d));
        if is_prime { Ok(Self(p)) } else { Err(Error::NotPrime(p)) }
    }

    /// The primes in a range, in order.
    pub fn range(range: core::ops::Range<u64>) -> impl Iterator<Item = Self> + Clone {
        (range.start..range.end.min(Self::LIMIT + 1))
            .filter(|n| n % 2 == 1 || *n == 2)
            .filter_map(|n| Self::new(n).ok())
    }

    /// The prime as a number.
    pub fn get(self) -> u64 {
        self.0
    }
}

/// A degree a, in a form that tells the compiler that a small build has only prime fields.
#[inline(always)]
pub(crate) fn extension_degree(a: usize) -> usize {
    if crate::FULL { a } else { 1 }
}

/// The field of definition F_q = F_p[g]/f.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BaseField<'a> {
    pub(crate) p: u64,
    /// The monic f without its leading term, constant first, with entries of least size.
    pub(crate) modulus: &'a [i64],
}

impl BaseField<'_> {
    pub(crate) fn prime(p: Prime) -> Self {
        Self { p: p.0, modulus: &[0] }
    }

    /// The degree a over the prime field.
    pub(crate) fn degree(&self) -> usize {
        extension_degree(self.modulus.len())
    }

    /// The number of elements q.
    pub(crate) fn order(&self) -> Int {
        Int::from(self.p as i64).pow(self.degree())
    }
}

/// Arithmetic in a finite field.
pub(crate) trait Field {
    type Elem: Clone + PartialEq;

    fn p(&self) -> u64;
    /// The degree over the prime field.
    fn degree(&self) -> usize;
    fn zero(&self) -> Self::Elem;
    fn one(&self) -> Self::Elem;
    fn add(&self, x: &Self::Elem, y: &Self::Elem) -> Self::Elem;
    fn neg(&self, x: &Self::Elem) -> Self::Elem;
    fn mul(&self, x: &Self::Elem, y: &Self::Elem) -> Self::Elem;
    /// The inverse of a nonzero element.
    fn invert(&self, x: &Self::Elem) -> Self::Elem;

    #[inline]
    fn is_zero(&self, x: &Self::Elem) -> bool {
        *x == self.zero()
    }

    #[inline]
    fn sub(&self, x: &Self::Elem, y: &Self::Elem) -> Self::Elem {
        self.add(x, &self.neg(y))
    }

    /// Adds `x·y` to `sum`.
    #[inline]
    fn mul_add(&self, sum: &mut Self::Elem, x: &Self::Elem, y: &Self::Elem) {
        *sum = self.add(sum, &self.mul(x, y));
    }

    #[inline(never)]
    fn integer(&self, n: i64) -> Self::Elem {
        let size = double_and_add(self.zero(), &self.one(), n.unsigned_abs(), |x, y| self.add(x, y));
        if n < 0 { self.neg(&size) } else { size }
    }

    fn pow(&self, x: &Self::Elem, exponent: u64) -> Self::Elem {
        double_and_add(self.one(), x, exponent, |x, y| self.mul(x, y))
    }
}

/// `x` combined with itself `count` times.
#[inline]
pub(crate) fn double_and_add<T: Clone>(neutral: T, x: &T, count: u64, combine: impl Fn(&T, &T) -> T) -> T {
    let Some(top) = count.checked_ilog2() else { return neutral };
    (0..top).rev().fold(x.clone(), |half, bit| {
        let even = combine(&half, &half);
        if count >> bit & 1 == 1 { combine(&even, x) } else { even }
    })
}

/// A field whose elements can be listed.
pub(crate) trait Listed: Field<Elem: bytemuck::Pod + Ord + Send + Sync> + Sync {
    /// The number of elements.
    fn order(&self) -> u64;
    /// A bijection from `0..order` that sends 0 to zero.
    fn element(&self, index: u64) -> Self::Elem;
    /// A generator of the multiplicative group, unless this is the prime field.
    fn primitive(&self) -> Self::Elem;

    /// Whether a nonzero element is a square, in odd characteristic.
    fn is_square(&self, x: &Self::Elem) -> bool {
        self.pow(x, self.order() / 2) == self.one()
    }
}

/// F_p, whose elements are the numbers below p. A small build has room for only one representation of fields.
#[cfg(feature = "full")]
pub(crate) fn prime_field(p: u64) -> crate::fault::Result<PrimeField> {
    Ok(PrimeField::new(p))
}

#[cfg(not(feature = "full"))]
pub(crate) fn prime_field(p: u64) -> crate::fault::Result<Packed> {
    Packed::new(p, 1)
}

/// The prime field.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PrimeField(Single);

impl PrimeField {
    pub(crate) fn new(p: u64) -> Self {
        Self(Single::new(p, 1))
    }
}

impl Field for PrimeField {
    type Elem = u64;

    fn p(&self) -> u64 {
        self.0.p()
    }

    fn degree(&self) -> usize {
        1
    }

    #[inline]
    fn zero(&self) -> u64 {
        0
    }

    #[inline]
    fn one(&self) -> u64 {
        1
    }

    #[inline]
    fn add(&self, x: &u64, y: &u64) -> u64 {
        self.0.add(*x, *y)
    }

    #[inline]
    fn neg(&self, x: &u64) -> u64 {
        self.0.neg(*x)
    }

    #[inline]
    fn mul(&self, x: &u64, y: &u64) -> u64 {
        self.0.mul(*x, *y)
    }

    fn invert(&self, x: &u64) -> u64 {
        inverse_mod(*x, self.p()).unwrap_or(0)
    }

    fn integer(&self, n: i64) -> u64 {
        self.0.integer(n)
    }
}

impl Listed for PrimeField {
    fn order(&self) -> u64 {
        self.p()
    }

    fn element(&self, index: u64) -> u64 {
        index
    }

    fn primitive(&self) -> u64 {
        1
    }
}

#[cfg(all(test, feature = "full"))]
mod tests {
    use super::*;
    use crate::Workspace;
    use std::collections::BTreeSet;

    #[test]
    fn primes_agree_with_trial_division_and_pseudoprimes_are_refused() {
        for n in 0..70000u64 {
            assert_eq!(Prime::new(n).is_ok(), n > 1 && (2..=n.isqrt()).all(|d| n % d != 0), "{n}");
        }
        for n in [3215031751, 341550071728321, 3825123056546413051, 1194649, 12327121] {
            assert_eq!(Prime::new(n), Err(Error::NotPrime(n)));
        }
        assert!(Prime::new((1 << 62) - 57).is_ok() && Prime::new((1 << 62) + 135).is_err());
    }

    fn is_a_field(field: &impl Listed) {
        let elements: BTreeSet<_> = (0..field.order()).map(|i| field.element(i)).collect();
        assert_eq!(elements.len() as u64, field.order());
        assert!(field.is_zero(&field.integer(field.p() as i64)));
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..200 {
            let [x, y, z] = [0, 0, 1].map(|least| field.element(rng.u64(least..field.order())));
            assert!(field.mul(&field.sub(&x, &y), &z) == field.sub(&field.mul(&x, &z), &field.mul(&z, &y)));
            assert!(field.mul(&z, &field.invert(&z)) == field.one() && field.pow(&x, field.order()) == x);
            assert!(field.p() == 2 || field.is_square(&z) == elements.iter().any(|y| field.mul(y, y) == z));
        }
    }

    #[test]
    fn every_representation_is_a_field() {
        is_a_field(&PrimeField::new(101));
        for (p, degree) in [(2, 1), (2, 9), (3, 1), (3, 6), (5, 3), (31, 2)] {
            let packed = Packed::new(p, degree).unwrap();
            is_a_field(&packed);
            is_a_field(&Zech::new(&packed, &mut Workspace::new(&mut [0; 1024])).unwrap());
        }
    }
}
