//! The arithmetic under the stencil: how a residue is laid out in the lanes of a vector, and what a step then costs.
//!
//! All multipliers in a step are short: a coefficient of F, or a number about as large as K. So each layout sums without
//! reducing, reduces by one word at most, and costs time linear in the number of limbs.

pub(crate) mod arithmetic;
#[cfg(feature = "full")]
pub(crate) mod doubles;
pub(crate) mod family;
pub(crate) mod general;
pub mod half;
pub mod lanes;
pub mod long;
pub mod short;
pub mod sizes;
