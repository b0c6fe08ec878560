//! Results that live in a workspace.

use arithzeta_base::arith::int::Int;
use arithzeta_base::runtime::cost::Plan;
use bytemuck::{Pod, Zeroable};
use core::fmt;

/// An exact integer of up to [`Integer::BITS`] bits. It displays in decimal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub struct Integer(Int);

impl Integer {
    /// The largest size: 1022 bits, or 126 without the feature `full`. A job whose numbers could be larger is refused.
    pub const BITS: u32 = Int::BITS;

    /// The value, if it fits.
    pub fn to_i64(&self) -> Option<i64> {
        self.0.to_i64()
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Integer {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{}", defmt::Display2Format(self));
    }
}

/// Proved point counts.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Counts<'w> {
    /// The numbers N_1, N_2, … of points over the extensions of degree 1, 2, ….
    pub counts: &'w [Integer],
    /// Why they are the only possible ones.
    pub basis: &'static str,
    /// How they were found. Its bytes are the peak use of the whole workspace.
    pub plan: Plan,
}

/// A proved zeta function. Polynomials have their constant term, 1, first.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Zeta<'w> {
    /// The numerator of Z(T), for the scheme as given.
    pub numerator: &'w [Integer],
    /// The denominator, which is prime to the numerator.
    pub denominator: &'w [Integer],
    /// For a curve, the L-polynomial of its smooth model. Otherwise the primitive middle factor.
    pub lpoly: &'w [Integer],
    /// For a curve, half the degree of `lpoly`.
    pub genus: Option<usize>,
    /// Why it is the only possible answer.
    pub basis: &'static str,
    /// How it was found. Its bytes are the peak use of the whole workspace.
    pub plan: Plan,
}
