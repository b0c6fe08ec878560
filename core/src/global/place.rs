//! The places where a scheme over the integers of a number field can be reduced.

use crate::scheme::finite_field::FiniteField;
use arithzeta_base::arith::field::prime::Prime;

/// A closed point of the base that a scheme is defined over. The fibre there is a scheme over a finite field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A prime of the integers.
    Prime(Prime),
    /// A prime ideal of a [`NumberField`](crate::NumberField).
    Ideal(Ideal),
}

/// A prime ideal, as its [`NumberField`](crate::NumberField) lists it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ideal {
    pub(crate) p: Prime,
    pub(crate) degree: usize,
    pub(crate) ramification: usize,
    /// Its index among those above p.
    pub(crate) index: usize,
    /// If it has degree 1 and p is regular and odd, the residue of the generator.
    pub(crate) root: Option<u64>,
}

impl Ideal {
    /// Its number among the prime ideals above the same prime, from 1. Their norms do not decrease in that order.
    pub fn number(self) -> usize {
        self.index + 1
    }

    /// Its ramification index.
    pub fn ramification(self) -> usize {
        self.ramification
    }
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
            Self::Prime(p) | Self::Ideal(Ideal { p, .. }) => p,
        }
    }

    /// The degree of that field over its prime field.
    pub fn degree(self) -> usize {
        if let Self::Ideal(ideal) = self { ideal.degree } else { 1 }
    }

    /// The size of that field, or `u64::MAX` if it is larger.
    pub fn norm(self) -> u64 {
        self.characteristic().get().saturating_pow(self.degree() as u32)
    }

    /// Its residue field.
    pub fn residue_field(self) -> FiniteField {
        FiniteField::of_residues(self.characteristic(), self.degree(), alloc::vec![0])
    }

    /// Its index among the places above the same prime.
    pub(crate) fn index(self) -> usize {
        if let Self::Ideal(ideal) = self { ideal.index } else { 0 }
    }

    /// The residue of the generator of its field, if a word holds that.
    pub(crate) fn root(self) -> Option<u64> {
        if let Self::Ideal(ideal) = self { ideal.root } else { None }
    }
}
