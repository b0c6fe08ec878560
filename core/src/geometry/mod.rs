//! Geometry: ambient spaces, Newton polytopes, smoothness, singular points and components.

pub(crate) mod ambient;
#[cfg(feature = "alloc")]
pub(crate) mod components;
#[cfg(feature = "alloc")]
pub(crate) mod cover;
pub(crate) mod curve_bounds;
#[cfg(feature = "alloc")]
pub(crate) mod finite;
#[cfg(feature = "alloc")]
pub(crate) mod ideal;
pub(crate) mod line_sections;
pub(crate) mod polytope;
#[cfg(feature = "alloc")]
pub(crate) mod singularities;
pub(crate) mod smoothness;
pub(crate) mod space;
#[cfg(feature = "alloc")]
pub(crate) mod variety;
