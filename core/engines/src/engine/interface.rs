//! What every engine provides.

use super::feed::RowFeed;
use super::request::Request;
use arithzeta_base::arch::Kernel;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::recurrence_kind::RecurrenceKind;
use arithzeta_base::runtime::workspace::Workspace;

/// An engine's price for one request, with the settings that the price assumes.
#[derive(Clone, Copy, Debug)]
pub struct Quote {
    pub cost: Cost,
    pub kernel: Kernel,
    pub workers: usize,
}

impl Quote {
    /// For an engine that has no settings to choose here.
    pub(crate) fn plain(cost: Cost, options: &Options) -> Self {
        Self { cost, kernel: options.kernel, workers: 1 }
    }
}

/// A way to compute the windows of a form in at least two variables.
pub trait Engine {
    /// Whether the options allow it, and it has a chance to be the best.
    fn is_candidate(&self, request: &Request<'_>, options: &Options) -> bool;
    /// The recurrence that it runs, if it runs one.
    fn recurrence(&self) -> Option<RecurrenceKind> {
        None
    }

    /// Its fastest settings within `budget` bytes, or else its leanest.
    fn quote(&self, request: &Request<'_>, options: &Options, budget: Real) -> Result<Quote>;
    /// Delivers the window of every row that the feed hands out, in no more workspace than the quote names.
    fn run(
        &self,
        request: &Request<'_>,
        quote: &Quote,
        feed: &mut RowFeed<'_, '_>,
        workspace: Workspace<'_>,
    ) -> Result<()>;
}
