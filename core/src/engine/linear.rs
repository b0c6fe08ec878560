//! The engine `linear`, which takes the steps of a recurrence one at a time.
//!
//! - **Computes** any windows, in time linear in p and space O(log p), with no heap.
//! - **Needs** nothing of the form or of p.
//! - **Precision.** It carries the digits that the recurrence loses, and checks that each division by p is exact.
//! - **Source.** Harvey's Theorem 1.2.

use super::feed::RowFeed;
use super::interface::{Engine, Quote};
use super::recurrence;
use super::request::Request;
use crate::profile::Real;
use crate::runtime::algorithm::Algorithm;
use crate::runtime::fault::Result;
use crate::runtime::options::Options;
use crate::runtime::workspace::Workspace;

pub(crate) struct Linear;

impl Engine for Linear {
    fn is_candidate(&self, request: &Request<'_>, options: &Options) -> bool {
        options.allows(Algorithm::Linear) && request.suits_recurrences()
    }

    fn quote(&self, request: &Request<'_>, options: &Options, budget: Real) -> Result<Quote> {
        recurrence::for_face(request.field, &request.face).quote_steps(request, options, budget)
    }

    fn run(
        &self,
        request: &Request<'_>,
        quote: &Quote,
        feed: &mut RowFeed<'_, '_>,
        workspace: Workspace<'_>,
    ) -> Result<()> {
        recurrence::for_face(request.field, &request.face).run_steps(request, quote, feed, workspace)
    }
}
