//! The deformation recurrence, step by step.
//!
//! Rows share a stencil, so a *batch* of them fills the lanes of a vector, and batches are spread over threads.

use super::batch::{self, Batches};
use super::kernel::family::LaneFamily;
use super::kernel::sizes::StepSizes;
use super::stencil;
use super::window::{self, WindowShape};
use crate::arith::natural::factorial_valuation;
use crate::engine::feed::RowFeed;
use crate::engine::interface::Quote;
use crate::engine::request::Request;
use crate::profile::{HAS_THREADS, Real};
use crate::runtime::algorithm::Algorithm;
use crate::runtime::cost::{Choice, Cost};
use crate::runtime::error::Error;
use crate::runtime::fault::{Fault, Result};
use crate::runtime::options::Options;
use crate::runtime::parallel::in_parallel;
use crate::runtime::workspace::Workspace;
use crate::tuning;

/// The batches that are kept. With several workers there is one more, so that the last few can be shared out in slices.
fn slot_count(workers: usize) -> usize {
    workers + usize::from(workers > 1)
}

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
    let (shape, digits) = (WindowShape::of(request), window::working_digits(request));
    let (sizes, mut choice) = (StepSizes::of(request, &shape), Choice::<_, Fault>::within(budget));
    for family in options.kernel.available().map(LaneFamily::of).filter(|family| family.serves(&sizes, digits)) {
        let (lanes, mut rows, mut seconds) = (family.lanes() as Real, 0.0, 0.0);
        let batches = |rows: Real| ((rows + lanes - 1.0) / lanes) as u64 as Real;
        for level in request.levels {
            // A batch takes as long as its first row, which has the highest power.
            seconds +=
                (batches(rows + level.count) - batches(rows)) * batch_seconds(request, &sizes, family, level.power);
            rows += level.count;
        }
        seconds += (rows + shape.monomials) * shape.entries * tuning::deformation::ENTRY;
        let shared = stencil::bytes(request, &shape, family.block());
        let (slot, scratch) =
            (batch::bytes(request, &shape, family), family.scratch_bytes(&sizes, digits, request.width));
        let useful = batches(rows).min(seconds / tuning::deformation::WORK_FOR_A_THREAD);
        let workers = options.workers(useful.min((budget - shared - slot) / (slot + scratch)));
        let bytes = shared + slot_count(workers) as Real * slot + workers as Real * scratch;
        let cost = Cost::engine(Algorithm::Linear, bytes, seconds / workers as Real);
        choice.offer(Quote { cost, kernel: family.kernel, workers }, Ok(cost));
    }
    choice.reject(&Error::Unsupported("the 32-bit kernel needs an odd p, with p times the degree of a row below 2^15"));
    Ok(choice.best()?.0)
}

/// The batches under way, each in a slot of words. The active ones come first.
struct Slots<'w> {
    words: &'w mut [u64],
    each: usize,
    active: usize,
}

impl Slots<'_> {
    fn get(&mut self, i: usize) -> &mut [u64] {
        &mut self.words[i * self.each..][..self.each]
    }

    fn swap(&mut self, low: usize, high: usize) {
        if low < high {
            let (before, after) = self.words.split_at_mut(high * self.each);
            before[low * self.each..][..self.each].swap_with_slice(&mut after[..self.each]);
        }
    }
}

pub(crate) fn run(
    request: &Request<'_>,
    quote: &Quote,
    feed: &mut RowFeed<'_, '_>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let (options, family) = (feed.run.options, LaneFamily::of(quote.kernel));
    let workers = if HAS_THREADS { quote.workers } else { 1 };
    let batches = Batches::new(request, family, options.pace, &mut workspace)?;
    let (each, scratch_words) = batches.words();
    let mut slots = Slots { words: workspace.take_words(8 * each * slot_count(workers))?, each, active: 0 };
    let scratch = workspace.take_words(8 * scratch_words * workers)?;
    loop {
        // The spare slot is only for the last batch.
        while (slots.active < workers || slots.active < slot_count(workers) && feed.left() <= family.lanes())
            && batches.start(slots.get(slots.active), feed)?
        {
            slots.active += 1;
        }
        let running = slots.active.min(workers);
        if running == 0 {
            return Ok(());
        } else if running < slots.active {
            // The batch that is nearest its end sits this round out.
            let resting = (0..slots.active).min_by_key(|&i| batches.steps_left(slots.get(i))).unwrap_or(running);
            slots.swap(resting, running);
        }
        let (active, scratch) = (&mut slots.words[..running * each], &mut scratch[..running * scratch_words]);
        in_parallel(options, running, active, scratch, &|slot, scratch| {
            batches.advance(slot, Workspace::new(scratch))
        })?;
        let mut seconds = 0.0;
        for i in (0..running).rev() {
            seconds += batches.deliver_or_save(slots.get(i), feed);
            if batches.steps_left(slots.get(i)) == 0 {
                slots.active -= 1;
                slots.swap(i, slots.active);
            }
        }
        feed.run.progress(seconds / workers as Real)?;
    }
}
