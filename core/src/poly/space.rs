//! Ambient spaces, each as a part of a projective space.

use super::{MAX_DEGREE, Term};
use crate::error::{Error, Result};
use crate::ring::Int;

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

/// The points of a projective space where some coordinates are nonzero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Space {
    /// n + 1.
    pub(crate) variables: usize,
    /// The coordinates that must be nonzero, as a bit mask.
    pub(crate) nonzero: u16,
}

impl Space {
    /// The space that stands for an ambient in `variables` coordinates, where the last coordinate homogenises.
    pub(crate) fn of(ambient: Ambient, variables: usize) -> Self {
        match ambient {
            Ambient::Projective => Self { variables, nonzero: 0 },
            Ambient::Affine => Self { variables: variables + 1, nonzero: 1 << variables },
            Ambient::Torus => Self { variables: variables + 1, nonzero: (2 << variables) - 1 },
        }
    }

    /// The mask of all coordinates.
    pub(crate) fn all(&self) -> u16 {
        (1 << self.variables) - 1
    }

    pub(crate) fn is_torus(&self) -> bool {
        self.nonzero == self.all()
    }

    /// `(i, j)` such that (Q − 1)^i·Q^j points have nonzero coordinates on a nonempty face.
    pub(crate) fn around(&self, face: u16) -> (usize, usize) {
        let forced = (face | self.nonzero).count_ones() as usize;
        (forced - 1, self.variables - forced)
    }

    /// The number of points over a field with `order` elements.
    pub(crate) fn points(&self, order: Int) -> Int {
        if self.nonzero == 0 {
            return (0..self.variables).fold(Int::ZERO, |count, _| count * order + Int::ONE);
        }
        let (units, free) = self.around(0);
        (order - Int::ONE).pow(units) * order.pow(free)
    }

    /// Makes an equation a form on this space, with the same zeros. On a torus it loses any monomial factor.
    pub(crate) fn homogenise(&self, terms: &mut [Term]) -> Result<()> {
        let too_large = Error::Limit { what: "the degree", limit: MAX_DEGREE as u64 };
        for i in (0..self.variables).filter(|_| self.is_torus()) {
            let least = terms.iter().map(|term| term.exponents[i]).min().unwrap_or(0);
            for term in terms.iter_mut() {
                term.exponents[i] = term.exponents[i].checked_sub(least).ok_or(too_large)?;
            }
        }
        let degree = terms.iter().map(Term::degree).max().unwrap_or(0);
        if degree > MAX_DEGREE as i32 {
            return Err(too_large);
        }
        for term in terms.iter_mut().filter(|term| term.degree() < degree) {
            if self.nonzero == 0 {
                return Err(Error::Input("an equation in projective space must be homogeneous"));
            }
            term.exponents[self.variables - 1] += (degree - term.degree()) as i16;
        }
        Ok(())
    }
}
