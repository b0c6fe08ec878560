//! The input of an enumeration.

use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::poly::form::Form;

/// The common zeros of some forms in a space.
#[derive(Clone, Copy, Debug)]
pub struct System<'a> {
    pub field: BaseField<'a>,
    pub space: Space,
    pub equations: &'a [Form<'a>],
}
