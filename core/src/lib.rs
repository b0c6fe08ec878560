//! Exact point counts and zeta functions of schemes over finite fields, after David Harvey's
//! *Computing zeta functions of arithmetic schemes*.
//!
//! Every answer is proved, marked as unproved, or refused with an [`Error`] that says why.
//!
//! The crate is `no_std`, and by default uses no heap: a [`Hypersurface`] works in a [`Workspace`] that the
//! caller lends, and says beforehand how large that must be.
//!
//! | feature | adds |
//! |---|---|
//! | `full`, the default | extension fields, every p < 2^62, surfaces, journals, threads and pasted text, with no heap |
//! | `simd` | AVX-512 and AVX2 kernels, chosen at run time |
//! | `alloc` | general schemes, their planner, and the engines `expand`, `sqrt` and `tree` |
//! | `defmt` | `defmt::Format` for the heap-free types |
//!
//! Without `full` the crate fits a Cortex-M0: prime fields, residues of 31 bits, results of 126 bits and six variables.

#![no_std]
#![deny(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(test)]
extern crate std;

#[cfg(feature = "alloc")]
mod account;
#[cfg(feature = "alloc")]
mod algebra;
mod basis;
mod cost;
mod enumerate;
mod error;
mod fault;
mod field;
mod hypersurface;
mod monitor;
#[cfg(feature = "alloc")]
mod ntt;
mod options;
mod parse;
mod poly;
mod power;
#[cfg(feature = "alloc")]
mod rational;
mod resume;
mod ring;
#[cfg(feature = "alloc")]
mod saved;
#[cfg(feature = "alloc")]
mod scheme;
mod simd;
mod trace;
mod workspace;
mod zeta;

pub use cost::Plan;
pub use error::{Error, ErrorKind, Result};
pub use field::Prime;
pub use hypersurface::{Counts, Hypersurface, Integer, Reading, Zeta};
pub use monitor::{Journal, Monitor, Phase};
pub use options::{Algorithm, Join, Kernel, Options};
pub use parse::{Coefficients, Variables};
pub use poly::Ambient;
#[cfg(feature = "alloc")]
pub use scheme::{
    Answer, Assumption, BigInteger, EquationError, FiniteField, Goal, Mixing, Picard, PointCounts, Scheme, Sink, Sweep,
    TraceDistribution, ZetaFactor, ZetaFunction,
};
pub use workspace::Workspace;

/// Whether the feature `full` is on. Branching on it lets the compiler drop what a small build cannot reach.
const FULL: bool = cfg!(feature = "full");

/// The sizes past which input is refused.
pub mod limits {
    pub use crate::hypersurface::MAX_COUNTS;
    pub use crate::parse::{MAX_MODULUS_DEGREE, MAX_NESTING, MAX_TERMS, MAX_TEXT};
    pub use crate::poly::{MAX_DEGREE, MAX_VARIABLES};
    #[cfg(feature = "alloc")]
    pub use crate::scheme::{MAX_ANSWER_BITS, MAX_EQUATIONS, MAX_FIELD_BITS};
}
