//! What the fibre at one place inherits from its scheme over the integers.

use super::shortcut::Shortcut;
use arithzeta_algebra::generic::fact::Fact;

/// It is empty for a scheme that was given over a finite field.
#[derive(Clone, Copy, Default)]
pub(crate) struct Heritage<'a> {
    /// Facts over the rationals, about the scheme or its pieces. Each is checked to hold at this place before it is used.
    pub(crate) facts: &'a [Fact],
    /// The memory that they take, which is not open to this fibre.
    pub(crate) bytes: f64,
    /// What the fibre is known to be, if that makes an analysis needless.
    pub(crate) shortcut: Option<&'a Shortcut>,
}
