//! The public types. Each reads its input, asks the layers below, and presents the answer.

#[cfg(feature = "alloc")]
pub(crate) mod answer;
#[cfg(feature = "alloc")]
pub(crate) mod big_integer;
#[cfg(feature = "alloc")]
pub(crate) mod coordinates;
#[cfg(feature = "alloc")]
pub(crate) mod distribution;
#[cfg(feature = "alloc")]
pub(crate) mod finite_field;
pub(crate) mod hypersurface;
#[cfg(feature = "alloc")]
pub(crate) mod reduction;
#[cfg(feature = "alloc")]
pub(crate) mod scheme;
#[cfg(feature = "alloc")]
pub(crate) mod sweep;
