//! Polynomials in several variables, in the form that the engines read them.

pub mod form;
#[cfg(feature = "full")]
pub mod lattice;
pub mod monomial;
#[cfg(feature = "full")]
pub mod point_list;
#[cfg(feature = "full")]
pub mod region;
pub mod term;
#[cfg(feature = "full")]
pub mod weights;
