//! The input of an enumeration.

use crate::arith::field::base::BaseField;
use crate::geometry::space::Space;
use crate::poly::form::Form;

/// The common zeros of some forms in a space.
#[derive(Clone, Copy, Debug)]
pub(crate) struct System<'a> {
    pub(crate) field: BaseField<'a>,
    pub(crate) space: Space,
    pub(crate) equations: &'a [Form<'a>],
}
