//! What every computation runs with: its options, its workspace, its costs, its monitor and its errors.

#[cfg(feature = "alloc")]
pub mod account;
pub mod algorithm;
pub mod cost;
pub mod error;
pub mod fault;
pub mod key;
pub mod monitor;
pub mod options;
pub mod parallel;
pub mod real;
pub mod recurrence_kind;
pub mod repertoire;
pub mod resume;
pub mod round;
pub mod run;
#[cfg(feature = "alloc")]
pub mod saved;
#[cfg(feature = "alloc")]
pub mod shortlists;
#[cfg(feature = "alloc")]
pub mod sorting;
pub mod trace_formula;
pub mod workspace;
