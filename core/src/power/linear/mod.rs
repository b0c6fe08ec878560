//! The `linear` engine: the deformation recurrence of Theorem 4.1, streamed one step at a time (Theorem 1.2).
//!
//! Rows share a stencil, so a batch of them fills the lanes of a vector, and batches are spread over threads.

mod batch;
mod kernel;
mod stencil;

pub(super) use stencil::{Geometry, depth};

use super::{Feed, Request};
use crate::cost::Cost;
use crate::error::Result;
use crate::monitor::in_parallel;
use crate::options::{Algorithm, Kernel, Options};
use crate::ring::{Ring, Width, factorial_valuation};
use crate::workspace::Workspace;
use batch::{Batch, Recurrence};
use kernel::{Family, Load};

/// Below this much work a second thread costs more than it saves.
const SECONDS_PER_THREAD: f64 = 2e-4;
/// The time to start and finish one entry of one row.
const ENTRY_SECONDS: f64 = 12e-9;

/// How the engine runs one request.
#[derive(Clone, Copy, Debug)]
pub(super) struct Setting {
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
fn batch_seconds(request: &Request<'_>, load: &Load, family: Family, width: Width, power: u64) -> f64 {
    let p = request.field.p;
    let periods = (0..=power / p).map(|period| (period * p, (power - period * p).min(p)));
    let step = |left| family.step_seconds(load, request.digits + factorial_valuation(left, p), width);
    periods.map(|(left, steps)| steps as f64 * step(left)).sum()
}

/// The fastest setting within `budget`, or else the leanest.
pub(super) fn plan(request: &Request<'_>, width: Width, options: &Options, budget: f64) -> (Setting, Cost) {
    let geometry = Geometry::of(request);
    let load = Load::of(request, &geometry);
    let price = |family: Family| {
        let (lanes, mut rows, mut seconds) = (family.lanes() as f64, 0.0, 0.0);
        let batches = |rows: f64| ((rows + lanes - 1.0) / lanes) as u64 as f64;
        for level in request.levels {
            let led = batches(rows + level.count) - batches(rows);
            seconds += led * batch_seconds(request, &load, family, width, level.power);
            rows += level.count;
        }
        seconds += (rows + geometry.monomials) * geometry.entries * ENTRY_SECONDS;
        let fixed = stencil::bytes(&geometry, family.block(), width);
        let (slot, scratch) =
            (Batch::bytes(&geometry, family, width), family.scratch_bytes(&load, request.working_digits(), width));
        let useful = batches(rows).min(seconds / SECONDS_PER_THREAD).min((budget - fixed - slot) / (slot + scratch));
        let setting = Setting { family, workers: (useful as usize).clamp(1, options.threads) };
        let bytes = fixed + setting.slots() as f64 * slot + setting.workers as f64 * scratch;
        (setting, Cost::engine(Algorithm::Linear, bytes, seconds / setting.workers as f64))
    };
    let offered = Kernel::ALL.iter().filter(|&&kernel| kernel <= options.kernel && kernel.is_available());
    let fitting = offered.map(|&kernel| Family(kernel)).filter(|family| family.serves(&load, request.working_digits()));
    fitting
        .map(price)
        .fold(price(Family(Kernel::Portable32)), |best, next| if next.1.beats(&best.1, budget) { next } else { best })
}

pub(super) fn windows<R: Ring>(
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
        feed.run.progress(seconds / setting.workers as f64)?;
    }
}
