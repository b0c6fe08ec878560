//! Computer algebra over finite fields, on the heap: what it takes to learn the shape of a scheme.

pub(crate) mod bivariate;
mod dense;
mod factor;
pub(crate) mod groebner;
pub(crate) mod linear;
mod meter;
pub(crate) mod multivariate;
pub(crate) mod quotient;
mod residues;
#[cfg(test)]
pub(crate) mod tests;
mod tower;
mod univariate;

pub(crate) use meter::Meter;
pub(crate) use tower::{Element, Tower};
pub(crate) use univariate::Univariate;
