//! Arithmetic: integers, the rings Z/p^k and their unramified extensions, finite fields, and convolutions.

#[cfg(feature = "alloc")]
pub mod bareiss;
pub mod dot_products;
#[cfg(feature = "full")]
pub(crate) mod double_products;
#[cfg(feature = "full")]
pub mod echelon;
pub mod field;
pub mod int;
#[cfg(feature = "full")]
pub mod limbs;
pub mod natural;
pub mod newton;
#[cfg(feature = "alloc")]
pub mod ntt;
#[cfg(feature = "full")]
pub mod pivoting;
#[cfg(feature = "full")]
pub(crate) mod prime_sieve;
pub mod residues;
pub mod ring;
pub mod taylor;
pub mod unramified;
#[cfg(feature = "full")]
pub mod vectors;
