//! Arithmetic: integers, the rings Z/p^k and their unramified extensions, finite fields, and convolutions.

pub(crate) mod field;
pub(crate) mod int;
pub(crate) mod natural;
pub(crate) mod newton;
#[cfg(feature = "alloc")]
pub(crate) mod ntt;
pub(crate) mod residues;
pub(crate) mod ring;
pub(crate) mod unramified;
