//! The torus: the part of a projective space, with one more coordinate, where no coordinate is zero.

use super::interface::AmbientKind;
use crate::geometry::space::Space;

pub(crate) const KIND: AmbientKind = AmbientKind {
    space: |coordinates| Space { variables: coordinates + 1, nonzero: (2 << coordinates) - 1 },
    has_negative_exponents: true,
};
