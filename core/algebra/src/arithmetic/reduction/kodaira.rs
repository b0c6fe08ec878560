//! The kinds of special fibre of an elliptic curve.

use core::fmt;

/// Kodaira's symbol. It displays as `I3`, `I0*` or `IV*`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kodaira {
    Good,
    /// I_n, which is split if the tangents at its node are rational.
    Multiplicative {
        index: usize,
        is_split: bool,
    },
    Two,
    Three,
    Four,
    /// I_n*.
    Star(usize),
    FourStar,
    ThreeStar,
    TwoStar,
}

impl Kodaira {
    /// The number of its geometric components.
    pub fn components(self) -> usize {
        match self {
            Self::Good | Self::Two => 1,
            Self::Multiplicative { index, .. } => index,
            Self::Three => 2,
            Self::Four => 3,
            Self::Star(index) => 5 + index,
            Self::FourStar => 7,
            Self::ThreeStar => 8,
            Self::TwoStar => 9,
        }
    }

    /// The local root number, by Rohrlich's formulas, over the residue field with p^`degree` elements. They leave out
    /// additive reduction in the characteristics 2 and 3.
    pub fn root_number(self, p: u64, degree: usize) -> Option<i8> {
        // Whether −1, −2 or −3 is a square modulo p.
        let is_square = match self {
            Self::Good => return Some(1),
            Self::Multiplicative { is_split, .. } => return Some(if is_split { -1 } else { 1 }),
            _ if p < 5 => return None,
            Self::Two | Self::TwoStar | Self::Star(_) => p % 4 == 1,
            Self::Three | Self::ThreeStar => p % 8 < 4,
            Self::Four | Self::FourStar => p % 3 == 1,
        };
        Some(if is_square || degree.is_multiple_of(2) { 1 } else { -1 })
    }
}

impl fmt::Display for Kodaira {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Good => f.write_str("I0"),
            Self::Multiplicative { index, .. } => write!(f, "I{index}"),
            Self::Two => f.write_str("II"),
            Self::Three => f.write_str("III"),
            Self::Four => f.write_str("IV"),
            Self::Star(index) => write!(f, "I{index}*"),
            Self::FourStar => f.write_str("IV*"),
            Self::ThreeStar => f.write_str("III*"),
            Self::TwoStar => f.write_str("II*"),
        }
    }
}
