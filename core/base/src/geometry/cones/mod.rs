//! The cones whose monomials present a cohomology, and the relations among those monomials.

pub mod cayley;
pub mod cone;
pub mod eigenspace;
pub mod leading_monomials;
pub mod relations;
