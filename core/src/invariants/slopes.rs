//! The Newton polygon of a polynomial.

use crate::scheme::finite_field::FiniteField;
use alloc::vec::Vec;
use arithzeta_base::arith::natural::gcd;
use core::fmt;
use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, UBig};

/// The valuation of an inverse root, with v(q) = 1, in lowest terms. It displays as `1/2`, or as a whole number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Slope {
    /// Its numerator.
    pub numerator: u64,
    /// Its denominator, which is positive.
    pub denominator: u64,
}

impl fmt::Display for Slope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.denominator {
            1 => write!(f, "{}", self.numerator),
            _ => write!(f, "{}/{}", self.numerator, self.denominator),
        }
    }
}

/// The slopes of a polynomial whose constant term is 1, in increasing order.
pub(super) fn of(f: &[IBig], field: &FiniteField) -> Vec<Slope> {
    let p = UBig::from(field.p().get());
    let valuations: Vec<Option<u64>> = f.iter().map(|c| c.unsigned_abs().remove(&p).map(|v| v as u64)).collect();
    let mut slopes = Vec::new();
    // From each vertex, the next is the point that is seen at the least slope. No later valuation is less than its own.
    while let Some(&Some(height)) = valuations.get(slopes.len()) {
        let later = (1u64..).zip(&valuations[slopes.len() + 1..]).filter_map(|(run, &own)| Some((own? - height, run)));
        let Some((rise, run)) = later.min_by(|(rise, run), (other, its)| (rise * its).cmp(&(other * run))) else {
            break;
        };
        let scaled = run * field.degree() as u64;
        let common = gcd(rise, scaled);
        slopes.extend(core::iter::repeat_n(
            Slope { numerator: rise / common, denominator: scaled / common },
            run as usize,
        ));
    }
    slopes
}
