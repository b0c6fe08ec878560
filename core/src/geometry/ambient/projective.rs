//! Projective space, where the equations are forms already.

use super::interface::AmbientKind;
use crate::geometry::space::Space;

pub(crate) const KIND: AmbientKind =
    AmbientKind { space: |coordinates| Space { variables: coordinates, nonzero: 0 }, has_negative_exponents: false };
