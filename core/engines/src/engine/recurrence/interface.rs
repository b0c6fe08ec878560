//! What every recurrence provides.

#[cfg(feature = "alloc")]
use super::leap::{PeriodProducts, ProductNeed};
use crate::engine::feed::RowFeed;
use crate::engine::interface::Quote;
use crate::engine::request::Request;
use crate::engine::request::{Level, Row};
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::poly::form::Face;
use arithzeta_base::profile::Real;
#[cfg(feature = "alloc")]
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::recurrence_kind::RecurrenceKind;
use arithzeta_base::runtime::workspace::Workspace;

/// The rows of one level that a recurrence computes together.
#[derive(Clone, Copy)]
pub struct Bundle {
    /// What tells it from the other bundles of its level.
    pub(crate) name: i16,
    /// The number of its rows.
    pub(crate) rows: Real,
}

/// Finds the bundle of a row of some level. The rows of one bundle are consecutive.
pub(crate) type Bundling = fn(&Level, &Row) -> Bundle;

/// A recurrence for the windows of powers of a form.
///
/// The engine `linear` has it take every step. The engines `sqrt` and `tree` supply it with products of its matrix over
/// most of each period of p steps, and it takes only the steps in between.
pub trait Recurrence {
    fn kind(&self) -> RecurrenceKind;

    /// Whether it can compute a request for a form in at least two variables, and the options allow it.
    fn serves(&self, request: &Request<'_>, options: &Options) -> bool;

    /// The digits that its divisions lose on the way to the windows of F^`power` at rows of some degree, if it serves this
    /// form and works in the residues of the request. One that chooses a modulus of its own asks nothing of those.
    fn lost_digits(&self, _field: BaseField<'_>, _face: &Face<'_>, _power: u64, _rows: usize) -> Option<u32> {
        None
    }

    /// If it computes several rows in one walk: how they are bundled, so that shards take whole walks.
    fn bundling(&self) -> Option<Bundling> {
        None
    }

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
