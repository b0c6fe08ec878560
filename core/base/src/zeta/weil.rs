//! What the Weil conjectures say about a factor of a zeta function.

use crate::arith::field::base::BaseField;
use crate::arith::int::Int;
use crate::arith::natural::split_natural;
use crate::poly::form::Form;
use crate::profile::Real;
use crate::runtime::error::Error;
use crate::runtime::fault::Result;
use crate::runtime::real::power;

/// A polynomial with constant term one, whose inverse roots are at most q^(w/2) in size.
#[derive(Clone, Copy, Debug)]
pub struct WeilBounds {
    /// The size q of the field.
    pub order: Int,
    /// A bound on the degree b, attained if the factor is pure.
    pub degree: usize,
    /// The weight w.
    pub weight: usize,
    /// Whether a_(b−i) = ±q^((b−2i)·w/2)·a_i. The sign is + if w is odd.
    pub pure: bool,
}

impl WeilBounds {
    /// The coefficients that the functional equation leaves free.
    pub fn free(&self) -> usize {
        if self.pure { self.degree / 2 } else { self.degree }
    }

    /// The bound ⌊b·q^(r·w/2)⌋ on the power sum s_r.
    pub fn bound(&self, r: usize) -> Int {
        let degree = Int::from(self.degree as i64);
        let halves = r * self.weight;
        let whole = degree * self.order.pow(halves / 2);
        if halves.is_multiple_of(2) {
            return whole;
        }
        // Where the square does not fit, the root of q is rounded up instead.
        let exact = (whole * whole * self.order).checked().map(Int::sqrt);
        exact.unwrap_or_else(|_| whole * (self.order.sqrt() + Int::ONE))
    }

    /// The modulus that s_r must be known beyond. It is known modulo r already, since a_r is an integer.
    pub fn range(&self, r: usize, p: u64) -> Int {
        (self.bound(r) * Int::from(2)).div_rem(Int::from(split_natural(r as u64, p).1 as i64)).0
    }
}

impl WeilBounds {
    pub const TOO_LARGE: Error = Error::Unsupported(
        "the degree of the equations is too large for their dimension: the middle factor of Z(T) can have degree over 1000",
    );

    /// The L-polynomial of a smooth curve.
    pub fn of_curve(field: BaseField<'_>, genus: usize) -> Self {
        Self { order: field.order(), degree: 2 * genus, weight: 1, pure: true }
    }

    /// The primitive middle factor of a form's zeros, if they are smooth.
    pub fn of_hypersurface(field: BaseField<'_>, form: Form<'_>) -> Result<Self> {
        let d = form.degree() as Real;
        let variables = form.variables;
        let degree = (power(d - 1.0, variables) + if variables.is_multiple_of(2) { d - 1.0 } else { 1.0 - d }) / d;
        if degree > Int::BITS as Real {
            return Err(&Self::TOO_LARGE);
        }
        Ok(Self { order: field.order(), degree: degree as usize, weight: variables - 2, pure: true })
    }
}
