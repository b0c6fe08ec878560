//! What every recurrence provides.

#[cfg(feature = "alloc")]
use super::leap::{PeriodProducts, ProductNeed};
use crate::engine::feed::RowFeed;
use crate::engine::interface::Quote;
use crate::engine::request::Request;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::poly::form::Face;
use arithzeta_base::profile::Real;
#[cfg(feature = "alloc")]
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::recurrence_kind::RecurrenceKind;
use arithzeta_base::runtime::workspace::Workspace;

/// A recurrence for the windows of powers of a form.
///
/// The engine `linear` has it take every step. The engines `sqrt` and `tree` supply it with products of its matrix over
/// most of each period of p steps, and it takes only the steps in between.
pub trait Recurrence {
    fn kind(&self) -> RecurrenceKind;

    /// Whether it applies to this form.
    fn serves(&self, field: BaseField<'_>, face: &Face<'_>) -> bool;
    /// The digits that its divisions lose on the way to the windows of F^`power` at rows of some degree.
    fn lost_digits(&self, p: u64, power: u64, rows: usize) -> u32;

    /// The price of [`Self::run_steps`]: its fastest settings within `budget` bytes, or else its leanest.
    fn quote_steps(&self, request: &Request<'_>, options: &Options, budget: Real) -> Result<Quote>;
    /// Computes the windows one step at a time.
    fn run_steps(
        &self,
        request: &Request<'_>,
        quote: &Quote,
        feed: &mut RowFeed<'_, '_>,
        workspace: Workspace<'_>,
    ) -> Result<()>;

    /// Calls `visit` with each kind of product that [`Self::run_leaps`] will ask for.
    #[cfg(feature = "alloc")]
    fn for_each_need(&self, request: &Request<'_>, visit: &mut dyn FnMut(&ProductNeed<'_>));
    /// The cost of [`Self::run_leaps`], without that of the products.
    #[cfg(feature = "alloc")]
    fn leaps_cost(&self, request: &Request<'_>) -> Cost;
    /// Computes the windows with the help of products over periods.
    #[cfg(feature = "alloc")]
    fn run_leaps(
        &self,
        request: &Request<'_>,
        products: &mut dyn PeriodProducts,
        feed: &mut RowFeed<'_, '_>,
        workspace: Workspace<'_>,
    ) -> Result<()>;
}
