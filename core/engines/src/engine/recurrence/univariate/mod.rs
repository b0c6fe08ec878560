//! The recurrence in one variable, which runs along the coefficients of f^K and so serves all the rows of a level at once.
//!
//! - **Computes** the windows of a binary form over F_p. With f_0 a unit, the coefficients c_j of f^K satisfy
//!   j·f_0·c_j = Σ_i ((K + 1)·i − j)·f_i·c_(j−i).
//! - **Needs** nothing more, since a power of x can be divided out of f. It pays only with a 64-bit multiplier.
//! - **Precision.** An error in that equation reaches c only through an integral, so all the divisions up to index j together
//!   lose ⌊log_p j⌋ digits, and one modulus serves throughout.
//! - **Source.** It is the differential equation f·c' = K·f'·c, as used by Bostan, Gaudry and Schost.

mod batches;
mod doubles;
pub mod end;
#[cfg(feature = "alloc")]
pub(crate) mod leaps;
pub(crate) mod stream;

use super::interface::Recurrence;
#[cfg(feature = "alloc")]
use super::leap::{PeriodProducts, ProductNeed};
use crate::engine::feed::RowFeed;
use crate::engine::interface::Quote;
use crate::engine::request::Request;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::poly::form::Face;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Choice;
#[cfg(feature = "alloc")]
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::recurrence_kind::RecurrenceKind;
use arithzeta_base::runtime::workspace::Workspace;

pub struct UnivariateRecurrence;

impl Recurrence for UnivariateRecurrence {
    fn kind(&self) -> RecurrenceKind {
        RecurrenceKind::Univariate
    }

    fn serves(&self, request: &Request<'_>, _: &Options) -> bool {
        super::is_univariate(request.field, &request.face)
    }

    fn lost_digits(&self, field: BaseField<'_>, face: &Face<'_>, _: u64, rows: usize) -> Option<u32> {
        super::is_univariate(field, face).then(|| end::lost_digits(field.p, rows))
    }

    fn quote_steps(&self, request: &Request<'_>, options: &Options, budget: Real) -> Result<Quote> {
        let mut choice = Choice::within(budget);
        let single = stream::quote(request, options);
        choice.offer(single, Ok(single.cost));
        batches::offer(request, options, budget, &mut choice);
        Ok(choice.best()?.0)
    }

    fn run_steps(
        &self,
        request: &Request<'_>,
        quote: &Quote,
        feed: &mut RowFeed<'_, '_>,
        workspace: Workspace<'_>,
    ) -> Result<()> {
        let run = if quote.kernel.double_lanes() > 1 { batches::run } else { stream::run };
        run(request, quote, feed, workspace)
    }

    #[cfg(feature = "alloc")]
    fn for_each_need(&self, request: &Request<'_>, visit: &mut dyn FnMut(&ProductNeed<'_>)) {
        leaps::for_each_need(request, visit);
    }

    #[cfg(feature = "alloc")]
    fn leaps_cost(&self, request: &Request<'_>) -> Cost {
        leaps::cost(request)
    }

    #[cfg(feature = "alloc")]
    fn run_leaps(
        &self,
        request: &Request<'_>,
        products: &mut dyn PeriodProducts,
        feed: &mut RowFeed<'_, '_>,
        workspace: Workspace<'_>,
    ) -> Result<()> {
        leaps::run(request, products, feed, workspace)
    }
}
