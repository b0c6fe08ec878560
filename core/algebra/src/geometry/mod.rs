//! The geometry that needs a heap.

pub mod cohomology;
pub mod curves;
pub mod polytopes;
pub mod varieties;
