//! Recurrences: linear steps, about p of them for each level, that lead from something known to a window of F^K.

pub mod deformation;
pub mod interface;
#[cfg(feature = "alloc")]
pub(crate) mod leap;
pub(crate) mod rounds;
#[cfg(feature = "alloc")]
pub mod step_matrix;
pub mod strip;
#[cfg(feature = "full")]
pub mod univariate;

use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::poly::form::Face;
use deformation::DeformationRecurrence;
use interface::Recurrence;
#[cfg(feature = "full")]
use univariate::UnivariateRecurrence;

/// The recurrences that serve only some forms, the most preferred first.
const SPECIAL: &[&dyn Recurrence] = &[
    #[cfg(feature = "full")]
    &UnivariateRecurrence,
];

/// The recurrence for a form in at least two variables. The deformation recurrence serves them all.
pub fn for_face(field: BaseField<'_>, face: &Face<'_>) -> &'static dyn Recurrence {
    SPECIAL.iter().copied().find(|recurrence| recurrence.serves(field, face)).unwrap_or(&DeformationRecurrence)
}
