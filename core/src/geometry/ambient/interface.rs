//! What every kind of ambient space provides.

use crate::geometry::space::Space;

/// How equations in one kind of ambient space are read, and made into forms.
pub(crate) struct AmbientKind {
    /// The part of a projective space that stands for it, given the number of its own coordinates. Where that has one more
    /// coordinate, the last one homogenises the equations.
    pub(crate) space: fn(usize) -> Space,
    /// Whether an equation may divide by a coordinate.
    pub(crate) has_negative_exponents: bool,
}
