//! The engines of `arithzeta-core`, which compute coefficients of powers of a form, and the formulas that read counts and
//! zeta functions from them.
//!
//! This crate is a part of that one, and has no stable interface of its own.

#![no_std]
#![deny(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(test)]
extern crate std;

pub mod engine;
pub mod formula;
