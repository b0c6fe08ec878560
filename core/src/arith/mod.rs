//! Arithmetic: integers, the rings Z/p^k and their unramified extensions, finite fields, and convolutions.

pub(crate) mod dot_products;
#[cfg(feature = "full")]
pub(crate) mod double_products;
#[cfg(feature = "full")]
pub(crate) mod echelon;
pub(crate) mod field;
pub(crate) mod int;
#[cfg(feature = "full")]
pub(crate) mod limbs;
pub(crate) mod natural;
pub(crate) mod newton;
#[cfg(feature = "alloc")]
pub(crate) mod ntt;
#[cfg(feature = "full")]
pub(crate) mod pivoting;
#[cfg(feature = "full")]
pub(crate) mod prime_sieve;
pub(crate) mod residues;
pub(crate) mod ring;
pub(crate) mod unramified;
#[cfg(feature = "full")]
pub(crate) mod vectors;
