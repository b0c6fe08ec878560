//! Integers of any size, as callers see them.

use alloc::vec::Vec;
use arithzeta_base::runtime::error::Error;
use core::fmt;
use dashu_int::IBig;

/// An integer of any size. It displays in decimal, and is read from decimal.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BigInteger(pub(crate) IBig);

impl BigInteger {
    /// The value, if it fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        i64::try_from(&self.0).ok()
    }

    /// The nearest double.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().value()
    }
}

impl From<i64> for BigInteger {
    fn from(n: i64) -> Self {
        Self(n.into())
    }
}

impl core::str::FromStr for BigInteger {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
        let value = digits.bytes().all(|digit| digit.is_ascii_digit()).then(|| text.parse().ok()).flatten();
        value.map(Self).ok_or(Error::Input("an integer is expected"))
    }
}

impl fmt::Display for BigInteger {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

pub(crate) fn public(numbers: Vec<IBig>) -> Vec<BigInteger> {
    numbers.into_iter().map(BigInteger).collect()
}

pub(crate) fn private(numbers: &[BigInteger]) -> Vec<IBig> {
    numbers.iter().map(|n| n.0.clone()).collect()
}
