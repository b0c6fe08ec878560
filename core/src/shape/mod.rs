//! Shapes: the theorems about the form of a zeta function. docs/proofs.md has their proofs.
//!
//! An [analysis](analysis::Analysis) first peels a variety by identities between counts. What is left goes to the first
//! shape that applies, which gives a [decomposition](decomposition::Decomposition): cells that are known, and jobs for
//! the formulas.

pub(crate) mod analysis;
pub(crate) mod complete_intersection;
pub(crate) mod cone;
pub(crate) mod curve_jacobian;
pub(crate) mod curve_models;
pub(crate) mod decomposition;
pub(crate) mod finite;
pub(crate) mod graded_space;
pub(crate) mod hypersurface;
pub(crate) mod linear_variable;
pub(crate) mod monomial_map;
pub(crate) mod nondegenerate;
pub(crate) mod plane_curve;
pub(crate) mod plane_model;
pub(crate) mod points_on_line;
pub(crate) mod product;
pub(crate) mod projective_hypersurface;
pub(crate) mod quadric;
pub(crate) mod simpler_equations;
pub(crate) mod singular_surface;
pub(crate) mod space_curve;
pub(crate) mod theorem;
pub(crate) mod union;

use analysis::Shape;

/// Every shape, in the order in which they are tried.
pub(crate) const SHAPES: &[Shape] = &[
    points_on_line::decompose,
    plane_curve::decompose,
    cone::decompose,
    quadric::decompose,
    hypersurface::decompose,
    product::decompose,
    finite::decompose,
    simpler_equations::decompose,
    union::decompose,
    plane_model::decompose,
    complete_intersection::decompose,
    cone::in_closure,
    linear_variable::decompose,
    space_curve::decompose,
    monomial_map::decompose,
];
