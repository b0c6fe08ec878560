//! Zeta functions as objects: products of factors, the closed points that they count, and the Weil bounds on a factor.

#[cfg(feature = "alloc")]
pub mod base_change;
#[cfg(feature = "alloc")]
pub mod cells;
pub mod closed_points;
#[cfg(feature = "alloc")]
pub mod lefschetz;
#[cfg(feature = "alloc")]
pub mod polynomial;
#[cfg(feature = "alloc")]
pub mod product;
#[cfg(feature = "alloc")]
pub mod reconstruct;
#[cfg(feature = "alloc")]
pub mod roots;
#[cfg(feature = "alloc")]
pub mod tensor;
pub mod weil;
