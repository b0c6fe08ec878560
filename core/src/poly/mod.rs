//! Polynomials in several variables, in the form that the engines read them.

pub(crate) mod form;
#[cfg(feature = "full")]
pub(crate) mod lattice;
pub(crate) mod monomial;
#[cfg(feature = "full")]
pub(crate) mod point_list;
#[cfg(feature = "full")]
pub(crate) mod region;
pub(crate) mod term;
#[cfg(feature = "full")]
pub(crate) mod weights;
