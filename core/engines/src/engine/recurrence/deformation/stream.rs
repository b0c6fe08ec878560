//! The deformation recurrence, step by step.
//!
//! Rows share a stencil, so a *batch* of them fills the lanes of a vector, and batches are spread over threads.

use super::batch::{self, Batches};
use super::kernel::family::LaneFamily;
use super::kernel::sizes::StepSizes;
use super::stencil;
use super::window::{self, WindowShape};
use crate::engine::feed::RowFeed;
use crate::engine::interface::Quote;
use crate::engine::recurrence::rounds::{self, slot_count};
use crate::engine::request::Request;
use arithzeta_base::arith::natural::factorial_valuation;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::cost::{Choice, Cost};
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::{Fault, Result};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::workspace::Workspace;
use arithzeta_base::tuning;

/// The time of the steps of one batch whose longest row has this power, as the digits drop period by period.
fn batch_seconds(request: &Request<'_>, sizes: &StepSizes, family: LaneFamily, power: u64) -> Real {
    let p = request.field.p;
    let period_seconds = |period: u64| {
        let digits = request.digits + factorial_valuation(period * p, p);
        (power - period * p).min(p) as Real * family.step_seconds(sizes, digits, request.width)
    };
    (0..=power / p).map(period_seconds).sum()
}

/// The fastest kernel and number of threads within `budget`, or else the leanest.
pub(crate) fn quote(request: &Request<'_>, options: &Options, budget: Real) -> Result<Quote> {
    let shape = WindowShape::of(request);
    let digits = window::working_digits(request);
    let sizes = StepSizes::of(request, &shape);
    let mut choice = Choice::<_, Fault>::within(budget);
    for family in options.kernel.available().map(LaneFamily::of).filter(|family| family.serves(&sizes, digits)) {
        let lanes = family.lanes() as Real;
        let mut rows = 0.0;
        let mut seconds = 0.0;
        let batches = |rows: Real| ((rows + lanes - 1.0) / lanes) as u64 as Real;
        for level in request.levels {
            // A batch takes as long as its first row, which has the highest power.
            seconds +=
                (batches(rows + level.count) - batches(rows)) * batch_seconds(request, &sizes, family, level.power);
            rows += level.count;
        }
        seconds += (rows + shape.monomials) * shape.entries * tuning::deformation::ENTRY;
        let shared = stencil::bytes(request, &shape, family.block());
        let slot = batch::bytes(request, &shape, family);
        let scratch = family.scratch_bytes(&sizes, digits, request.width);
        let useful = batches(rows).min(seconds / tuning::deformation::WORK_FOR_A_THREAD);
        let workers = options.workers(useful.min((budget - shared - slot) / (slot + scratch)));
        let bytes = shared + slot_count(workers) as Real * slot + workers as Real * scratch;
        let cost = Cost::engine(Algorithm::Linear, bytes, seconds / workers as Real);
        choice.offer(Quote { cost, kernel: family.kernel, workers }, Ok(cost));
    }
    choice.reject(&Error::Unsupported("the 32-bit kernel needs an odd p, with p times the degree of a row below 2^15"));
    Ok(choice.best()?.0)
}

pub(crate) fn run(
    request: &Request<'_>,
    quote: &Quote,
    feed: &mut RowFeed<'_, '_>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let batches = Batches::new(request, LaneFamily::of(quote.kernel), feed.run.options.pace, &mut workspace)?;
    rounds::run(&batches, quote.workers, feed, workspace)
}
