//! Polynomials in several variables, in the form that the engines read them.

pub(crate) mod form;
pub(crate) mod monomial;
pub(crate) mod term;
