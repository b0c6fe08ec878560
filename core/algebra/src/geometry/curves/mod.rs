//! The singular points and the components of plane curves, and the maps that make a curve plane.

pub mod binary_cover;
pub mod components;
pub mod hidden_cover;
pub mod line_tables;
pub mod on_quadric;
pub mod plane_polynomial;
pub mod projection;
pub mod rational_point;
pub mod singularities;
pub mod small_cover;
