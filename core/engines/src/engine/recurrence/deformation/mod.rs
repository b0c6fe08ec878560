//! The deformation recurrence, which turns a window of (Σ x_i^d)^K into the same window of F^K in K steps.
//!
//! - **Computes** the windows of any form in at least two variables, over any F_q.
//! - **Needs** a degree d that is prime to p. Otherwise it runs on x_0·F.
//! - **Precision.** The steps divide by d^K·K!, so they lose v_p(K!) digits.
//! - **Source.** Harvey's Theorem 4.1. [`stencil`] states the step.

pub mod batch;
pub mod kernel;
#[cfg(feature = "alloc")]
pub(crate) mod leaps;
pub mod points;
pub(crate) mod stencil;
pub(crate) mod stream;
pub mod window;

use super::interface::Recurrence;
#[cfg(feature = "alloc")]
use super::leap::{PeriodProducts, ProductNeed};
use crate::engine::feed::RowFeed;
use crate::engine::interface::Quote;
use crate::engine::request::Request;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::natural::factorial_valuation;
use arithzeta_base::poly::form::Face;
use arithzeta_base::profile::Real;
#[cfg(feature = "alloc")]
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::recurrence_kind::RecurrenceKind;
use arithzeta_base::runtime::workspace::Workspace;

pub(crate) struct DeformationRecurrence;

impl Recurrence for DeformationRecurrence {
    fn kind(&self) -> RecurrenceKind {
        RecurrenceKind::Deformation
    }

    /// It would serve every form, but the recurrence in one variable is always quicker.
    fn serves(&self, request: &Request<'_>, _: &Options) -> bool {
        !super::is_univariate(request.field, &request.face)
    }

    fn lost_digits(&self, field: BaseField<'_>, face: &Face<'_>, power: u64, _: usize) -> Option<u32> {
        (!super::is_univariate(field, face)).then(|| factorial_valuation(power, field.p))
    }

    fn quote_steps(&self, request: &Request<'_>, options: &Options, budget: Real) -> Result<Quote> {
        stream::quote(request, options, budget)
    }

    fn run_steps(
        &self,
        request: &Request<'_>,
        quote: &Quote,
        feed: &mut RowFeed<'_, '_>,
        workspace: Workspace<'_>,
    ) -> Result<()> {
        stream::run(request, quote, feed, workspace)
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
