//! Primes, and the prime field F_p.

use super::{Enumerable, Field};
use crate::arith::natural::inverse_mod;
use crate::arith::ring::Ring;
use crate::arith::ring::single::Single;
use crate::profile;
use crate::runtime::error::{Error, Result};

/// A prime below 2^62, or 2^30 without the feature `full`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Prime(u64);

impl Prime {
    /// The largest characteristic is the last prime up to this.
    pub const LIMIT: u64 = (1 << profile::PRIME_BITS) - 1;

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
        let range = range.start..range.end.min(Self::LIMIT + 1);
        #[cfg(feature = "full")]
        let primes = range
            .contains(&2)
            .then_some(2)
            .into_iter()
            .chain(crate::arith::prime_sieve::OddPrimes::new(range))
            .map(Self);
        #[cfg(not(feature = "full"))]
        let primes = range.filter_map(|n| Self::new(n).ok());
        primes
    }

    /// The prime as a number.
    pub fn get(self) -> u64 {
        self.0
    }
}

/// F_p, whose elements are the numbers below p. A small build has room for only one representation of fields.
#[cfg(feature = "full")]
pub fn prime_field(p: u64) -> crate::runtime::fault::Result<PrimeField> {
    Ok(PrimeField::new(p))
}

#[cfg(not(feature = "full"))]
pub fn prime_field(p: u64) -> crate::runtime::fault::Result<crate::arith::field::packed::Packed> {
    crate::arith::field::packed::Packed::new(p, 1)
}

/// The prime field.
#[derive(Clone, Copy, Debug)]
pub struct PrimeField(Single);

impl PrimeField {
    pub fn new(p: u64) -> Self {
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

impl Enumerable for PrimeField {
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
