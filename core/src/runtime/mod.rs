//! What every computation runs with: its options, its workspace, its costs, its monitor and its errors.

#[cfg(feature = "alloc")]
pub(crate) mod account;
pub(crate) mod algorithm;
pub(crate) mod cost;
pub(crate) mod error;
pub(crate) mod fault;
pub(crate) mod key;
pub(crate) mod monitor;
pub(crate) mod options;
pub(crate) mod parallel;
pub(crate) mod real;
pub(crate) mod recurrence_kind;
pub(crate) mod resume;
pub(crate) mod round;
pub(crate) mod run;
#[cfg(feature = "alloc")]
pub(crate) mod saved;
pub(crate) mod trace_formula;
pub(crate) mod workspace;
