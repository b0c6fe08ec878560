//! The lowest layers of `arithzeta-core`: its options and errors, its arithmetic, and the geometry that needs no heap.
//!
//! This crate is a part of that one, and has no stable interface of its own. What `arithzeta-core` exports again is
//! stable, except for the members that are marked `#[doc(hidden)]`.

#![no_std]
#![deny(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(test)]
extern crate std;

pub mod arch;
pub mod arith;
pub mod geometry;
pub mod poly;
pub mod profile;
pub mod runtime;
pub mod tuning;
pub mod zeta;
