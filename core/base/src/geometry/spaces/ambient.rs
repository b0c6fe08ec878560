//! The ambient spaces that equations can be solved in.

use super::space::Space;

/// The space in which equations are solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Ambient {
    /// Projective space. The equations must be homogeneous.
    Projective,
    /// Affine space.
    Affine,
    /// Affine space with every coordinate nonzero. Exponents may be negative.
    Torus,
}

impl Ambient {
    /// Every kind of space.
    pub const ALL: &[Self] = &[Self::Projective, Self::Affine, Self::Torus];

    /// The name used on the command line and in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Projective => "projective",
            Self::Affine => "affine",
            Self::Torus => "torus",
        }
    }
}

impl Space {
    /// The part of a projective space that stands for an ambient space with this many coordinates. For affine space and
    /// the torus it has one more, which comes last and homogenises the equations.
    pub fn of_ambient(ambient: Ambient, coordinates: usize) -> Self {
        match ambient {
            Ambient::Projective => Self { variables: coordinates, nonzero: 0 },
            Ambient::Affine => Self { variables: coordinates + 1, nonzero: 1 << coordinates },
            Ambient::Torus => Self { variables: coordinates + 1, nonzero: (2 << coordinates) - 1 },
        }
    }
}
