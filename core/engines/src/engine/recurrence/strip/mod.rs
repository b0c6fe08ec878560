//! The strip recurrence, which walks through the coefficients of a power of a plane curve, from one window to the next.
//!
//! - **Computes** the windows of a form in three variables, over any F_q, with 2d new coefficients in a step. [`step`]
//!   states it.
//! - **Needs** p > d, and a curve that meets the line y = 0 [transversally](arithzeta_base::geometry::curves::transversal). It may be
//!   singular or reducible.
//! - **Precision.** It loses at most 2·⌊log_p d(K + 2)⌋ digits in all, with one modulus throughout.
//! - **Source.** It is not in Harvey's paper. docs/strip.md has the proofs.

pub(crate) mod arithmetic;
pub(crate) mod edge;
pub mod equations;
pub mod halves;
#[cfg(feature = "alloc")]
pub(crate) mod leaps;
#[cfg(feature = "alloc")]
pub mod matrices;
pub mod shape;
pub mod step;
pub(crate) mod stream;
pub mod windows;

use super::interface::Recurrence;
use super::interface::{Bundle, Bundling};
#[cfg(feature = "alloc")]
use super::leap::{PeriodProducts, ProductNeed};
use crate::engine::feed::RowFeed;
use crate::engine::interface::Quote;
use crate::engine::recurrence::strip::shape::StripShape;
use crate::engine::request::{Level, Request};
use arithzeta_base::geometry::curves::transversal;
use arithzeta_base::profile::Real;
#[cfg(feature = "alloc")]
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::recurrence_kind::RecurrenceKind;
use arithzeta_base::runtime::workspace::Workspace;

pub struct StripRecurrence;

impl Recurrence for StripRecurrence {
    fn kind(&self) -> RecurrenceKind {
        RecurrenceKind::Strip
    }

    fn serves(&self, request: &Request<'_>, options: &Options) -> bool {
        let Request { field, face, .. } = request;
        // A window that is wider than a strip is completed by dividing by numbers that must be below p.
        let is_narrow = |level: &Level| level.columns as u64 <= field.p + 2 * face.degree() as u64;
        options.allows_strip()
            && face.variables() == 3
            && transversal::is_of_use(*field, face.degree())
            && transversal::is_transversal(*field, face)
            && request.levels.iter().all(is_narrow)
            && StripShape::of(request).is_ok()
    }

    /// A strip holds the rows of a level that have one first exponent.
    fn bundling(&self) -> Option<Bundling> {
        Some(|level, row| Bundle { name: row.point[0], rows: level.rows as Real - 1.0 - Real::from(row.point[0]) })
    }

    fn quote_steps(&self, request: &Request<'_>, options: &Options, budget: Real) -> Result<Quote> {
        stream::quote(&StripShape::of(request)?, options, budget)
    }

    fn run_steps(
        &self,
        request: &Request<'_>,
        quote: &Quote,
        feed: &mut RowFeed<'_, '_>,
        workspace: Workspace<'_>,
    ) -> Result<()> {
        stream::run(&StripShape::of(request)?, quote, feed, workspace)
    }

    #[cfg(feature = "alloc")]
    fn for_each_need(&self, request: &Request<'_>, visit: &mut dyn FnMut(&ProductNeed<'_>)) {
        StripShape::of(request).iter().for_each(|shape| leaps::for_each_need(shape, visit));
    }

    #[cfg(feature = "alloc")]
    fn leaps_cost(&self, request: &Request<'_>) -> Cost {
        StripShape::of(request).map_or(Cost::FREE, |shape| leaps::cost(&shape))
    }

    #[cfg(feature = "alloc")]
    fn run_leaps(
        &self,
        request: &Request<'_>,
        products: &mut dyn PeriodProducts,
        feed: &mut RowFeed<'_, '_>,
        workspace: Workspace<'_>,
    ) -> Result<()> {
        leaps::run(&StripShape::of(request)?, products, feed, workspace)
    }
}
