//! The widths of residues, and what their arithmetic costs.

use crate::profile::{HAS_EVERY_WIDTH, Real};
use crate::runtime::error::Error;
use crate::runtime::fault::Result;
use crate::runtime::real::log2;
use crate::tuning;

/// The most bits of a modulus, for each type of [`Ring`](super::Ring).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Width {
    Bits16,
    Bits31,
    Bits63,
    Bits126,
    Bits250,
    Bits1000,
}

impl Width {
    /// The narrowest ring for `p^digits`. A small build carries only one.
    pub fn of(p: u64, digits: u32) -> Result<Self> {
        let width = match p.checked_pow(digits) {
            Some(0..0x1_0000) if HAS_EVERY_WIDTH => return Ok(Self::Bits16),
            Some(0..0x8000_0000) => return Ok(Self::Bits31),
            _ if !HAS_EVERY_WIDTH => return Err(&Error::Unsupported("this job needs residues of more than 31 bits")),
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
    pub fn bytes(self) -> usize {
        [2, 4, 8, 16, 32, 128][self as usize]
    }

    /// The bytes of a [`Ring::Sum`](super::Ring::Sum).
    pub fn sum_bytes(self) -> usize {
        [8, 8, 16, 32, 32, 128][self as usize]
    }

    /// The measured time of one term of a long [`Ring::dot`](super::Ring::dot).
    pub fn term_seconds(self) -> Real {
        tuning::residues::TERM[self as usize]
    }

    /// The measured time of one [`Ring::mul`](super::Ring::mul).
    pub fn product_seconds(self) -> Real {
        tuning::residues::PRODUCT[self as usize]
    }
}
