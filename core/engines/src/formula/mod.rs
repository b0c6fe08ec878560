//! Formulas: the ways to learn the counts of a scheme, exactly or modulo powers of p.
//!
//! The trace formulas work face by face. An operator is block triangular, with one block for the interior points of each
//! face σ of the simplex, and a block depends only on F restricted to its face. Its entries are windows, which an
//! [engine](crate::engine) supplies.

#[cfg(feature = "full")]
pub mod cartier;
pub(crate) mod charpoly;
pub mod cover;
#[cfg(feature = "full")]
pub(crate) mod enough_digits;
pub mod enumerate;
#[cfg(feature = "alloc")]
pub(crate) mod gauss;
#[cfg(feature = "full")]
pub mod graded;
pub mod harvey;
#[cfg(feature = "alloc")]
pub mod hasse_witt;
pub mod interface;
#[cfg(feature = "alloc")]
pub(crate) mod no_digits;
pub mod operator;
pub mod piece;
pub(crate) mod sum_over_faces;
#[cfg(feature = "alloc")]
pub mod supplied;

use enumerate::Enumeration;
#[cfg(feature = "full")]
use graded::GradedFormula;
use interface::Formula;
use sum_over_faces::SumOverFaces;

/// Every formula. The planner prices them all and takes the cheapest, or the first of those that cost the same.
pub const FORMULAS: &[&dyn Formula] = &[
    #[cfg(feature = "alloc")]
    &no_digits::NoDigits,
    #[cfg(feature = "alloc")]
    &supplied::Supplied,
    #[cfg(feature = "alloc")]
    &gauss::GaussSums,
    &Enumeration,
    &SumOverFaces,
    #[cfg(feature = "full")]
    &GradedFormula,
    #[cfg(feature = "full")]
    &cartier::CartierFormula,
    #[cfg(feature = "full")]
    &cartier::graded_cone::GradedConeFormula,
];
