//! The middle cohomology of a smooth or nondegenerate hypersurface, as the Cartier formula needs it.

pub mod cone_smoothness;
pub mod intersection;
pub mod presentation;
pub(crate) mod splitting;
pub mod toric;
