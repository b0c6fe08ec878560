//! Newton polytopes, with their facets and faces.

pub mod hull;
pub mod newton;
pub(crate) mod simplex;
pub(crate) mod small_matrix;
