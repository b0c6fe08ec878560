//! The computer algebra of `arithzeta-core`, the geometry that is built on it, and the group laws of Jacobians. All of it
//! needs a heap.
//!
//! This crate is a part of that one, and has no stable interface of its own.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(test)]
extern crate std;

pub mod algebra;
pub mod arithmetic;
pub mod generic;
pub mod geometry;
pub mod jacobian;
