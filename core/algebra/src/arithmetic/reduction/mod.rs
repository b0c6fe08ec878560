//! The reduction of a curve at one place: the special fibres that show its Euler factor and its conductor.

pub(crate) mod cover;
mod descent;
pub(crate) mod embedded;
pub mod fibre;
pub mod kodaira;
mod points;
mod singular_points;
pub(crate) mod tate;
pub(crate) mod weierstrass;
