//! The `linear` engine: the deformation recurrence of Theorem 4.1, streamed one step at a time (Theorem 1.2).
//!
//! Rows share a stencil, so a batch of them fills the lanes of a vector, and batches are spread over threads.

use super::Request;
use super::feed::Feed;
use crate::arith::natural::factorial_valuation;
use crate::arith::ring::{Ring, Width};
use crate::runtime::algorithm::Algorithm;
use crate::runtime::cost::{Choice, Cost};
use crate::runtime::error::Error;
use crate::runtime::fault::{Fault, Result};
use crate::runtime::options::{Kernel, Options};
use crate::runtime::parallel::in_parallel;
use crate::runtime::real::Real;
use crate::runtime::workspace::Workspace;
use batch::{Batch, Recurrence};
use geometry::Geometry;
use kernel::{Family, Load};

/// Loops over the sites of a block. A build for size would keep even a loop of one turn, so that case is spelled out.
macro_rules! each_site {
    ($site:ident in $block:ident, $body:block) => {
        if $block == 1 {
            let $site = 0;
            $body
        } else {
            #[allow(clippy::needless_range_loop, reason = "the bodies index several arrays by site")]
            for $site in 0..$block $body
        }
    };
}

pub(crate) mod batch;
pub(crate) mod geometry;
pub(crate) mod kernel;
pub(crate) mod stencil;

/// Below this much work a second thread costs more than it saves.
const SECONDS_PER_THREAD: Real = 2e-4;
/// The time to start and finish one entry of one row.
const ENTRY_SECONDS: Real = 12e-9;

/// How the engine runs one request.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Setting {
    family: Family,
    workers: usize,
}

impl Setting {
    /// With several workers one more batch is kept, so that the last few can be shared out in slices.
    fn slots(&self) -> usize {
        self.workers + usize::from(self.workers > 1)
    }
}

/// The time of the steps of one batch whose longest row has this power, as the digits drop period by period.
fn batch_seconds(request: &Request<'_>, load: &Load, family: Family, width: Width, power: u64) -> Real {
    let p = request.field.p;
    if !crate::FULL {
        return power as Real * family.step_seconds(load, request.digits, width);
    }
    let periods = (0..=power / p).map(|period| (period * p, (power - period * p).min(p)));
    let step = |left| family.step_seconds(load, request.digits + factorial_valuation(left, p), width);
    periods.map(|(left, steps)| steps as Real * step(left)).sum()
}

/// The fastest setting within `budget`, or else the leanest.
pub(crate) fn plan(request: &Request<'_>, width: Width, options: &Options, budget: Real) -> Result<(Setting, Cost)> {
    let geometry = Geometry::of(request);
    let load = Load::of(request, &geometry);
    let price = |family: Family| {
        let (lanes, mut rows, mut seconds) = (family.lanes() as Real, 0.0, 0.0);
        let batches = |rows: Real| ((rows + lanes - 1.0) / lanes) as u64 as Real;
        for level in request.levels {
            let led = batches(rows + level.count) - batches(rows);
            seconds += led * batch_seconds(request, &load, family, width, level.power);
            rows += level.count;
        }
        seconds += (rows + geometry.monomials) * geometry.entries * ENTRY_SECONDS;
        let fixed = stencil::bytes(&request.face, &geometry, family.block(), width);
        let (slot, scratch) =
            (Batch::bytes(&geometry, family, width), family.scratch_bytes(&load, request.working_digits(), width));
        let useful = batches(rows).min(seconds / SECONDS_PER_THREAD).min((budget - fixed - slot) / (slot + scratch));
        let setting = Setting { family, workers: options.workers(useful) };
        let bytes = fixed + setting.slots() as Real * slot + setting.workers as Real * scratch;
        (setting, Cost::engine(Algorithm::Linear, bytes, seconds / setting.workers as Real))
    };
    let mut choice = Choice::<_, Fault>::within(budget);
    for &kernel in if crate::FULL { Kernel::ALL } else { &[Kernel::Portable32] } {
        if kernel <= options.kernel && kernel.is_available() && Family(kernel).serves(&load, request.working_digits()) {
            let (setting, cost) = price(Family(kernel));
            choice.offer(setting, Ok(cost));
        }
    }
    choice.reject(&Error::Unsupported("the 32-bit kernel needs an odd p, with p times the degree of a row below 2^15"));
    choice.best()
}

pub(crate) fn windows<R: Ring>(
    request: &Request<'_>,
    setting: Setting,
    feed: &mut Feed<'_, '_, R>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let (options, family) = (feed.run.options, setting.family);
    let recurrence = Recurrence::<R>::new(request, family, options.pace, &mut workspace)?;
    let (slot, scratch) = recurrence.words();
    let slots = workspace.take_words(8 * slot * setting.slots())?;
    let scratches = workspace.take_words(8 * scratch * setting.workers)?;
    if !crate::FULL {
        while recurrence.start(slots, feed)? {
            while recurrence.steps_left(slots) > 0 {
                recurrence.advance(slots, Workspace::new(scratches))?;
                let seconds = recurrence.settle(slots, feed);
                feed.run.progress(seconds)?;
            }
        }
        return Ok(());
    }
    let swap = |slots: &mut [u64], low: usize, high: usize| {
        if let Ok([first, second]) =
            slots.get_disjoint_mut([low * slot..(low + 1) * slot, high * slot..(high + 1) * slot])
        {
            first.swap_with_slice(second);
        }
    };
    let mut active = 0;
    loop {
        let is_last = |feed: &Feed<'_, '_, R>| feed.left() <= family.lanes();
        while (active < setting.workers || active < setting.slots() && is_last(feed))
            && recurrence.start(&mut slots[active * slot..][..slot], feed)?
        {
            active += 1;
        }
        if active == 0 {
            return Ok(());
        }
        // The batch that is nearest its end sits this round out.
        let running = active.min(setting.workers);
        if let Some(resting) =
            (0..active).min_by_key(|i| recurrence.steps_left(&slots[i * slot..])).filter(|_| running < active)
        {
            swap(slots, resting, running);
        }
        let parts = (&mut slots[..running * slot], &mut scratches[..running * scratch]);
        in_parallel(options, running, parts, &|slot, scratch| recurrence.advance(slot, Workspace::new(scratch)))?;
        let mut seconds = 0.0;
        for i in (0..running).rev() {
            seconds += recurrence.settle(&mut slots[i * slot..][..slot], feed);
            if recurrence.steps_left(&slots[i * slot..]) == 0 {
                active -= 1;
                swap(slots, i, active);
            }
        }
        feed.run.progress(seconds / setting.workers as Real)?;
    }
}
