//! The engine `linear`, which takes the steps of a recurrence one at a time.
//!
//! - **Computes** any windows, in time linear in p and space O(log p), with no heap.
//! - **Needs** nothing of the form or of p.
//! - **Precision.** It carries the digits that the recurrence loses, and checks that each division by p is exact.
//! - **Source.** Harvey's Theorem 1.2.

use super::feed::RowFeed;
use super::interface::{Engine, Quote};
use super::recurrence::interface::Recurrence;
use super::request::Request;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::recurrence_kind::RecurrenceKind;
use arithzeta_base::runtime::workspace::Workspace;

/// The engine, with the recurrence that it runs.
pub struct Linear(pub &'static dyn Recurrence);

impl Engine for Linear {
    fn is_candidate(&self, request: &Request<'_>, options: &Options) -> bool {
        options.allows(Algorithm::Linear) && request.suits_recurrences()
    }

    fn recurrence(&self) -> Option<RecurrenceKind> {
        Some(self.0.kind())
    }

    fn quote(&self, request: &Request<'_>, options: &Options, budget: Real) -> Result<Quote> {
        self.0.quote_steps(request, options, budget)
    }

    fn run(
        &self,
        request: &Request<'_>,
        quote: &Quote,
        feed: &mut RowFeed<'_, '_>,
        workspace: Workspace<'_>,
    ) -> Result<()> {
        self.0.run_steps(request, quote, feed, workspace)
    }
}
