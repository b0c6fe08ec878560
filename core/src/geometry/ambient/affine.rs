//! Affine space: the part of a projective space where one more coordinate is not zero.

use super::interface::AmbientKind;
use crate::geometry::space::Space;

pub(crate) const KIND: AmbientKind = AmbientKind {
    space: |coordinates| Space { variables: coordinates + 1, nonzero: 1 << coordinates },
    has_negative_exponents: false,
};
