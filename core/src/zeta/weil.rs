//! What the Weil conjectures say about a factor of a zeta function.

use crate::arith::field::base::BaseField;
use crate::arith::int::Int;
use crate::arith::natural::split_natural;
use crate::poly::form::Form;
use crate::runtime::cost::Cost;
use crate::runtime::error::Error;
use crate::runtime::fault::Result;
use crate::runtime::real::{Real, power};
use crate::runtime::workspace::room;

/// A polynomial with constant term one, whose inverse roots are at most q^(w/2) in size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WeilBounds {
    pub(crate) order: Int,
    /// A bound on the degree b, attained if the factor is pure.
    pub(crate) degree: usize,
    /// w.
    pub(crate) weight: usize,
    /// Whether a_(b−i) = ±q^((b−2i)·w/2)·a_i. The sign is + if w is odd.
    pub(crate) pure: bool,
}

impl WeilBounds {
    /// The coefficients that the functional equation leaves free.
    pub(crate) fn free(&self) -> usize {
        if self.pure { self.degree / 2 } else { self.degree }
    }

    /// ⌊b·q^(r·w/2)⌋, which bounds s_r.
    pub(crate) fn bound(&self, r: usize) -> Int {
        let (degree, halves) = (Int::from(self.degree as i64), r * self.weight);
        let whole = degree * self.order.pow(halves / 2);
        if halves % 2 == 0 {
            return whole;
        }
        // Where the square does not fit, the root of q is rounded up instead.
        let exact = (whole * whole * self.order).checked().map(Int::sqrt);
        exact.unwrap_or_else(|_| whole * (self.order.sqrt() + Int::ONE))
    }

    /// The modulus that s_r must be known beyond. It is known modulo r already, since a_r is an integer.
    pub(crate) fn range(&self, r: usize, p: u64) -> Int {
        (self.bound(r) * Int::from(2)).div_rem(Int::from(split_natural(r as u64, p).1 as i64)).0
    }

    /// The last power sum to test: past the degree, the evidence, and the point where a root too large by √q shows.
    pub(crate) fn last(&self, evidence: usize) -> usize {
        let bits = self.order.to_i64().map_or(63, i64::ilog2) as usize;
        let revealing = (2 * (4 * self.degree + 1).ilog2() as usize + 2).div_ceil(bits);
        self.degree.max(evidence).max(revealing)
    }

    /// The cost of a [`Search`], or the error that its numbers would overflow.
    pub(crate) fn cost(&self, evidence: usize) -> Result<Cost> {
        let last = self.last(evidence);
        // The terms of Newton's identities are at most 2^b times the last bound.
        (self.bound(last) * Int::from(2).pow(self.degree + 2)).checked()?;
        Ok(Cost::of(room::<Int>(4.0 * (last + 1) as Real), (last * last) as Real * 2e-7))
    }
}

impl WeilBounds {
    pub(crate) const TOO_LARGE: Error = Error::Unsupported(if crate::FULL {
        "the degree of the equations is too large for their dimension: the middle factor of Z(T) can have degree over 1000"
    } else {
        "the degree of the zeta function is too large"
    });

    /// The primitive middle factor of a form's zeros, if they are smooth.
    pub(crate) fn of_hypersurface(field: BaseField<'_>, form: Form<'_>) -> Result<Self> {
        let (d, variables) = (form.degree() as Real, form.variables);
        let degree = (power(d - 1.0, variables) + if variables % 2 == 0 { d - 1.0 } else { 1.0 - d }) / d;
        if degree > Int::BITS as Real {
            return Err(&Self::TOO_LARGE);
        }
        Ok(Self { order: field.order(), degree: degree as usize, weight: variables - 2, pure: true })
    }
}
