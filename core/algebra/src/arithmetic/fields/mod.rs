//! Number fields, their primes, and the valuations that separate the roots of a polynomial over a local field.

pub mod exact;
pub mod factor_integers;
pub mod irreducible;
pub mod localisation;
pub(crate) mod maclane;
pub(crate) mod polynomials;
pub mod residue_field;
pub mod roots;
pub mod valued;
