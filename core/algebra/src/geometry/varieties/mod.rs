//! Varieties in ordinary, weighted and product spaces, their ideals, and the special kinds that equations show.

pub mod cover;
pub mod discriminant;
pub mod double_points;
pub mod finite;
pub mod grading;
pub mod ideal;
pub mod monomial_map;
pub mod multiple_point;
pub mod quadric;
pub mod quadric_system;
pub mod simple_singularity;
pub mod singular_locus;
pub mod threefold_nodes;
pub mod variety;
pub mod weighted;
