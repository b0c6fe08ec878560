//! Curves over number fields: their bad primes, and their reduction at each prime. docs/local.md has the proofs.
//!
//! The rationals are the number field of degree 1.

pub mod curve;
pub mod de_rham;
pub mod fields;
pub mod function_field;
pub mod honda_tate;
pub mod reduction;
