//! What is proved once about a variety over the rationals, and then holds at all but finitely many primes.
//! docs/sweeps.md has the proofs.

pub mod fact;
mod finite_scheme;
pub mod local;
mod nodes;
