//! Shapes: the theorems about the form of a zeta function. docs/proofs.md has their proofs.
//!
//! An [analysis](analysis::Analysis) first peels a variety by identities between counts. What is left goes to the first
//! shape that applies, which gives a [decomposition](decomposition::Decomposition): cells that are known, and jobs for
//! the formulas. If that shape refuses, the next is tried. A few shapes are [rivals]: they are tried whatever the others
//! find, and the cheaper route is kept.

pub(crate) mod analysis;
pub(crate) mod closure;
pub(crate) mod complete_intersection;
pub(crate) mod cone;
pub(crate) mod curve_jacobian;
pub(crate) mod curve_on_quadric;
pub(crate) mod curve_presentations;
pub(crate) mod de_rham;
pub(crate) mod decomposition;
pub(crate) mod finite;
pub(crate) mod graded_space;
pub(crate) mod heritage;
pub(crate) mod interface;
pub(crate) mod linear_variable;
pub(crate) mod monomial_map;
pub(crate) mod nodal_threefold;
pub(crate) mod nondegenerate;
pub(crate) mod plane_curve;
pub(crate) mod plane_model;
pub(crate) mod points_on_line;
pub(crate) mod product;
pub(crate) mod projection;
pub(crate) mod projective_hypersurface;
pub(crate) mod quadric;
pub(crate) mod quadric_system;
mod rivals;
pub(crate) mod shortcut;
pub(crate) mod simpler_equations;
pub(crate) mod singular_surface;
pub(crate) mod space_curve;
pub(crate) mod theorem;
pub(crate) mod union;

use arithzeta_base::runtime::repertoire::Method;
use interface::Kind::{Hypersurface, PlaneCurve, PointsOnLine, System};
use interface::Shape;

/// The seconds that a rival may spend where no other shape has an answer. The singular points of a threefold take longest to find.
const SHORT_SEARCH: f64 = 1.0;
const LONG_SEARCH: f64 = 10.0;

/// Every shape, in the order in which they are tried on a variety of their kind.
pub(crate) const SHAPES: &[Shape] = &[
    Shape::of(&[PointsOnLine], points_on_line::decompose),
    Shape::of(&[PlaneCurve], plane_curve::decompose),
    Shape::of(&[System], curve_on_quadric::decompose).needing(Method::Inheritance),
    Shape::of(&[Hypersurface, System], cone::decompose).if_degenerate(),
    Shape::of(&[Hypersurface], quadric::through_tori),
    Shape::of(&[Hypersurface], quadric::decompose).needing(Method::Pieces),
    Shape::of(&[Hypersurface], union::of_small_degree).if_degenerate().needing(Method::Pieces),
    Shape::of(&[Hypersurface], nondegenerate::before_closure),
    Shape::of(&[Hypersurface], nodal_threefold::in_torus)
        .if_degenerate()
        .needing(Method::NodalThreefolds)
        .rival(LONG_SEARCH),
    Shape::of(&[Hypersurface], monomial_map::to_simpler_kind).needing(Method::MonomialMaps),
    Shape::of(&[Hypersurface], closure::in_weighted_space).needing(Method::WeightedClosures),
    Shape::of(&[Hypersurface], closure::in_ordinary_space),
    Shape::of(&[Hypersurface], linear_variable::of_hypersurface),
    Shape::of(&[Hypersurface], projection::in_projective_space)
        .if_degenerate()
        .needing(Method::Fibrations)
        .rival(SHORT_SEARCH),
    Shape::of(&[Hypersurface], nodal_threefold::in_projective_space)
        .if_degenerate()
        .needing(Method::NodalThreefolds)
        .rival(LONG_SEARCH),
    Shape::of(&[Hypersurface], nodal_threefold::through_torus)
        .if_degenerate()
        .needing(Method::NodalThreefolds)
        .rival(SHORT_SEARCH),
    Shape::of(&[Hypersurface], nondegenerate::after_closure),
    Shape::of(&[Hypersurface], union::of_large_degree).needing(Method::Pieces),
    Shape::of(&[Hypersurface], monomial_map::to_lower_degree).needing(Method::MonomialMaps),
    Shape::of(&[Hypersurface], projection::of_closure).if_degenerate().needing(Method::Fibrations).rival(SHORT_SEARCH),
    Shape::of(&[Hypersurface], projection::by_double_cover)
        .if_degenerate()
        .needing(Method::Fibrations)
        .rival(SHORT_SEARCH),
    Shape::of(&[System], product::decompose).if_degenerate().needing(Method::Pieces),
    Shape::of(&[System], finite::decompose),
    Shape::of(&[System], simpler_equations::by_basis).if_degenerate(),
    Shape::of(&[System], simpler_equations::by_minimal_generators).if_degenerate().needing(Method::Pieces),
    Shape::of(&[System], union::of_system).if_degenerate().needing(Method::Pieces),
    Shape::of(&[System], plane_model::decompose).needing(Method::PlaneModels),
    Shape::of(&[System], linear_variable::in_torus).needing(Method::Fibrations),
    Shape::of(&[System], quadric_system::decompose).needing(Method::Fibrations).rival(SHORT_SEARCH),
    Shape::of(&[System], complete_intersection::decompose),
    Shape::of(&[System], cone::in_closure).needing(Method::Pieces),
    Shape::of(&[System], linear_variable::of_system).needing(Method::Pieces),
    Shape::of(&[System], space_curve::decompose),
    Shape::of(&[System], monomial_map::decompose).needing(Method::MonomialMaps),
];
