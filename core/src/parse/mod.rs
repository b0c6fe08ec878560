//! Polynomial text to terms.
//!
//! An equation is read three times: for the names of its variables, for its size ([`Survey`]), and to expand it. The
//! first two need no workspace, so oversized input is refused before anything is built.

pub(crate) mod coefficients;
#[cfg(feature = "alloc")]
pub(crate) mod exact;
pub(crate) mod expansion;
pub(crate) mod grammar;
pub(crate) mod lexer;
pub(crate) mod names;
#[cfg(feature = "alloc")]
pub(crate) mod parameters;
pub(crate) mod reading;
pub(crate) mod span;
pub(crate) mod survey;
#[cfg(all(test, feature = "full"))]
mod tests;
pub(crate) mod words;
