//! Zeta functions as objects: products of factors, the closed points that they count, and the Weil bounds on a factor.

#[cfg(feature = "alloc")]
pub(crate) mod base_change;
#[cfg(feature = "alloc")]
pub(crate) mod cells;
pub(crate) mod closed_points;
#[cfg(feature = "alloc")]
pub(crate) mod lefschetz;
#[cfg(feature = "alloc")]
pub(crate) mod polynomial;
#[cfg(feature = "alloc")]
pub(crate) mod product;
#[cfg(feature = "alloc")]
pub(crate) mod reconstruct;
#[cfg(feature = "alloc")]
pub(crate) mod roots;
#[cfg(feature = "alloc")]
pub(crate) mod tensor;
pub(crate) mod weil;
