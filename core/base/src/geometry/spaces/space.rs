//! The spaces that the formulas work on: parts of a projective space, where some coordinates are nonzero.

use crate::arith::int::Int;
use crate::poly::form::Form;
use crate::poly::term::{MAX_DEGREE, Term};
use crate::runtime::error::{Error, Result};
#[cfg(feature = "alloc")]
use crate::zeta::lefschetz::LefschetzPolynomial;

/// The points of a projective space where some coordinates are nonzero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Space {
    /// The number n + 1 of coordinates.
    pub variables: usize,
    /// The coordinates that must be nonzero, as a bit mask.
    pub nonzero: u16,
}

impl Space {
    /// The whole of a projective space.
    pub fn projective(dimension: usize) -> Self {
        Self { variables: dimension + 1, nonzero: 0 }
    }

    /// The mask of all coordinates.
    pub fn all(&self) -> u16 {
        (1 << self.variables) - 1
    }

    pub fn is_torus(&self) -> bool {
        self.nonzero == self.all()
    }

    /// The exponents (i, j) such that (Q − 1)^i·Q^j points of the space have nonzero coordinates on a nonempty face.
    pub fn stratum_exponents(&self, face: u16) -> (usize, usize) {
        let forced = (face | self.nonzero).count_ones() as usize;
        (forced - 1, self.variables - forced)
    }

    /// The number of points over a field with `order` elements.
    pub fn points(&self, order: Int) -> Int {
        if self.nonzero == 0 {
            return (0..self.variables).fold(Int::ZERO, |count, _| count * order + Int::ONE);
        }
        let (units, free) = self.stratum_exponents(0);
        (order - Int::ONE).pow(units) * order.pow(free)
    }

    /// Its class, as a polynomial in that of the affine line.
    #[cfg(feature = "alloc")]
    pub fn class(&self) -> LefschetzPolynomial {
        if self.nonzero == 0 {
            return LefschetzPolynomial(alloc::vec![1; self.variables]);
        }
        let (units, free) = self.stratum_exponents(0);
        (0..units + free).fold(LefschetzPolynomial::point(), |class, i| class.product(&[-i64::from(i < units), 1]))
    }

    /// Makes an equation a form on this space, with the same zeros. On a torus it loses any monomial factor.
    pub fn homogenise(&self, terms: &mut [Term]) -> Result<()> {
        let too_large = Error::Limit { what: "the degree", limit: MAX_DEGREE as u64 };
        if self.is_torus() {
            for i in 0..self.variables {
                let least = terms.iter().map(|term| term.exponents[i]).min().unwrap_or(0);
                for term in terms.iter_mut() {
                    term.exponents[i] = term.exponents[i].checked_sub(least).ok_or(too_large)?;
                }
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

/// The most points that a form's zeros can have in a space, over a field with `order` elements.
///
/// A nonzero form has at most d·Q^(n−1) zeros in affine n-space, and by Serre's bound #P^(n−2) more in projective space.
pub fn hypersurface_ceiling(form: Form<'_>, space: Space, order: Int) -> Int {
    if form.terms.is_empty() || space.variables < 2 {
        return space.points(order);
    }
    let below =
        if space.nonzero == 0 { Space { variables: space.variables - 2, nonzero: 0 }.points(order) } else { Int::ZERO };
    space.points(order).least(Int::from(form.degree() as i64) * order.pow(space.variables - 2) + below)
}
