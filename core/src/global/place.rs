//! The places where a scheme over the integers can be reduced.

use crate::scheme::finite_field::FiniteField;
use arithzeta_base::arith::field::prime::Prime;

/// A closed point of the base that a scheme is defined over. The fibre there is a scheme over a finite field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A prime of the integers.
    Prime(Prime),
}

impl From<Prime> for Place {
    fn from(p: Prime) -> Self {
        Self::Prime(p)
    }
}

impl Place {
    /// The characteristic of its residue field.
    pub fn characteristic(self) -> Prime {
        match self {
            Self::Prime(p) => p,
        }
    }

    /// Its residue field.
    pub fn residue_field(self) -> FiniteField {
        match self {
            Self::Prime(p) => p.into(),
        }
    }
}
