//! Computer algebra over finite fields, on the heap: what it takes to learn the shape of a scheme.

pub mod bivariate;
pub mod coefficients;
pub(crate) mod dense;
pub(crate) mod elimination;
pub mod factor;
pub(crate) mod factor_forms;
pub mod groebner;
pub mod identities;
pub mod line_test;
pub mod linear;
pub mod meter;
pub mod multivariate;
pub mod over_integers;
pub mod quotient;
pub mod rationals;
pub(crate) mod remainders;
pub mod tower;
pub mod univariate;
