//! Schemes over the integers: their reductions, what holds for almost all of those, and the runs over many places.
//! docs/sweeps.md has the proofs.

pub(crate) mod batch;
pub(crate) mod curve;
pub(crate) mod dirichlet;
pub(crate) mod double_plane;
pub(crate) mod frobenius;
pub(crate) mod function_field;
pub(crate) mod generic_fibre;
pub(crate) mod good_places;
pub(crate) mod inheritance;
pub(crate) mod integer_scheme;
pub(crate) mod lfunction;
pub(crate) mod number_field;
pub(crate) mod picard;
pub(crate) mod place;
pub(crate) mod plane_curve;
pub(crate) mod reduction;
pub(crate) mod runner;
pub(crate) mod sweep;
