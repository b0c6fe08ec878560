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

use super::request::Request;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::poly::form::Face;
use arithzeta_base::runtime::options::Options;
use deformation::DeformationRecurrence;
use interface::Recurrence;
use strip::StripRecurrence;
#[cfg(feature = "full")]
use univariate::UnivariateRecurrence;

/// Every recurrence. Each that serves a request is priced under `linear`, `sqrt` and `tree`.
pub const RECURRENCES: &[&dyn Recurrence] = &[
    #[cfg(feature = "full")]
    &UnivariateRecurrence,
    &DeformationRecurrence,
    &StripRecurrence,
];

/// Those that can compute a request under some options, each in its place in the list.
pub fn serving(request: &Request<'_>, options: &Options) -> [Option<&'static dyn Recurrence>; RECURRENCES.len()] {
    core::array::from_fn(|i| RECURRENCES[i].serves(request, options).then_some(RECURRENCES[i]))
}

/// Whether a form is one in two variables over a prime field, in a build that has the recurrence for those.
fn is_univariate(field: BaseField<'_>, face: &Face<'_>) -> bool {
    cfg!(feature = "full") && face.variables() == 2 && field.degree() == 1
}
