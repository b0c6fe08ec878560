//! Recovery: from residues to the one answer that fits.
//!
//! An [`Unknown`](interface::Unknown) is an answer with a theorem about its form. It is proved when it is the only one
//! that fits both that theorem and the evidence that a formula supplies. If several fit, the formula is asked for more.

pub(crate) mod attempt;
#[cfg(feature = "alloc")]
pub(crate) mod by_jacobian;
pub(crate) mod counts;
pub(crate) mod evidence;
pub(crate) mod interface;
pub(crate) mod justification;
pub(crate) mod limits;
#[cfg(feature = "alloc")]
pub(crate) mod nodal_factor;
pub(crate) mod odometer;
pub(crate) mod search;
pub(crate) mod sieve;
pub(crate) mod weil_factor;
