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
//! | `simd` | AVX-512, AVX2 and NEON kernels, chosen at run time |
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
mod answer;
#[cfg(feature = "alloc")]
mod api;
#[cfg(feature = "alloc")]
mod global;
mod heap_free;
#[cfg(feature = "alloc")]
mod invariants;
#[cfg(feature = "alloc")]
mod job;
mod parse;
#[cfg(feature = "alloc")]
mod plan;
mod recover;
#[cfg(feature = "alloc")]
mod scheme;
#[cfg(feature = "alloc")]
mod shape;

#[cfg(feature = "alloc")]
pub use self::{
    answer::{Answer, Picard, PointCounts, ZetaFactor, ZetaFunction},
    answer::{big_integer::BigInteger, distribution::TraceDistribution},
    api::sweep::Sink,
    global::dirichlet::{Dirichlet, DirichletSeries, SeriesError},
    global::frobenius::{FrobeniusMatrix, MatrixEntry, MatrixQuestion},
    global::function_field::{BadPlace, FunctionFieldL, FunctionFieldRoute},
    global::lfunction::{BadPrime, Hints, LFunction, LFunctionPlan},
    global::picard::{PicardBound, SurfaceKind, Witness},
    global::place::{Ideal, Place},
    global::reduction::{CurveOverRationals, Reduction},
    global::runner::{Delivery, Outcome, Portion, Recipient},
    global::{batch::Batch, batch::Members, sweep::Sweep},
    global::{integer_scheme::IntegerScheme, number_field::NumberField},
    invariants::{Height, Invariants, SingularPoint, Slope},
    parse::parameters::Mention,
    scheme::{EquationError, Scheme, coordinates::Mixing, finite_field::FiniteField},
};
pub use arithzeta_base::arch::Kernel;
pub use arithzeta_base::arith::field::prime::Prime;
pub use arithzeta_base::geometry::spaces::ambient::Ambient;
pub use arithzeta_base::runtime::algorithm::Algorithm;
pub use arithzeta_base::runtime::cost::Plan;
pub use arithzeta_base::runtime::error::{Error, ErrorKind, Remedy, Result};
pub use arithzeta_base::runtime::monitor::{Journal, Monitor, Phase};
pub use arithzeta_base::runtime::options::{Join, Options};
pub use arithzeta_base::runtime::recurrence_kind::RecurrenceKind;
pub use arithzeta_base::runtime::repertoire::Repertoire;
pub use arithzeta_base::runtime::trace_formula::TraceFormula;
pub use arithzeta_base::runtime::workspace::Workspace;
pub use heap_free::Hypersurface;
pub use heap_free::answer::{Counts, Integer, Zeta};
pub use parse::{coefficients::Coefficients, names::Variables, reading::Reading};
#[cfg(feature = "alloc")]
pub use plan::goal::{Assumption, Goal};

/// The sizes past which input is refused.
pub mod limits {
    pub use crate::parse::survey::{MAX_MODULUS_DEGREE, MAX_TERMS, MAX_TEXT};
    #[cfg(feature = "alloc")]
    pub use crate::plan::assembly::MAX_ANSWER_BITS;
    pub use crate::recover::limits::MAX_COUNTS;
    #[cfg(feature = "alloc")]
    pub use crate::{
        global::dirichlet::MAX_SERIES_TERMS, global::number_field::MAX_FIELD_DEGREE,
        scheme::finite_field::MAX_FIELD_BITS, scheme::outline::MAX_EQUATIONS, shape::de_rham::MAX_MATRIX_DIGITS,
    };
    #[cfg(feature = "alloc")]
    pub use arithzeta_algebra::arithmetic::de_rham::MAX_MATRIX_ENTRIES;
    pub use arithzeta_base::poly::term::MAX_DEGREE;
    pub use arithzeta_base::profile::{MAX_NESTING, MAX_VARIABLES};
}
