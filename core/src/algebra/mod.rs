//! Computer algebra over finite fields, on the heap: what it takes to learn the shape of a scheme.

pub(crate) mod bivariate;
pub(crate) mod dense;
pub(crate) mod elimination;
pub(crate) mod factor;
pub(crate) mod factor_forms;
pub(crate) mod groebner;
pub(crate) mod line_test;
pub(crate) mod linear;
pub(crate) mod meter;
pub(crate) mod multivariate;
pub(crate) mod quotient;
pub(crate) mod remainders;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod tower;
pub(crate) mod univariate;
