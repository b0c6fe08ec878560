//! The fields that sparse polynomials and Gröbner bases work over: finite fields, and the rationals.

use super::meter::Meter;
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::key::StateKind;
use arithzeta_base::runtime::saved::Saved;
use core::ops::ControlFlow;

/// An element of such a field.
pub trait Coefficient: Clone + PartialEq + Saved {}

impl<E: Clone + PartialEq + Saved> Coefficient for E {}

/// A field whose arithmetic is charged to a meter.
pub trait MeteredField: Field<Elem: Coefficient> {
    fn meter(&self) -> &Meter<'_>;

    /// The bytes of this many elements in a vector that has grown by doubling.
    fn bytes(&self, elements: usize) -> f64;

    /// Repeats `step` on a state until it breaks, and returns the last state. A journal may save the state on the way.
    ///
    /// `describe` writes all that the steps depend on, beside this field and its random numbers.
    fn resumable<S: Saved>(
        &self,
        layout: StateKind,
        describe: impl FnOnce(&mut Vec<u64>),
        first: S,
        step: impl FnMut(&mut S) -> Result<ControlFlow<()>>,
    ) -> Result<S>;
}
