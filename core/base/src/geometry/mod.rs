//! The geometry that needs no heap: spaces, cones, a convex set around a Newton polytope, smoothness and plane curves.

#[cfg(feature = "full")]
pub mod cones;
pub mod curves;
pub mod polytope;
pub mod smoothness;
pub mod spaces;
