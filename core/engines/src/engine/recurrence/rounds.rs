//! Takes batches of rows through a recurrence in [rounds](arithzeta_base::runtime::round), one batch on each thread.
//!
//! Between two rounds a batch is plain words in one slot, so it can be saved, or moved to another thread.

use crate::engine::feed::RowFeed;
use arithzeta_base::profile::{HAS_THREADS, Real};
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::round::{Round, in_one_round};
use arithzeta_base::runtime::workspace::Workspace;

/// A round lasts at least this long, and has enough steps to pay for loading and storing its states.
const SHORT_ROUND_SECONDS: Real = 1.5e-3;
const FEWEST_STEPS: Real = 100.0;
/// A long batch takes longer rounds, as long as it has enough of them to be shared out evenly.
const LONG_ROUND_SECONDS: Real = 5e-2;
const FEWEST_ROUNDS: Real = 12.0;

/// The longest time that a batch spends in one round, from that of a step and that of the whole batch.
pub(crate) fn round_seconds(step: Real, whole: Real) -> Real {
    let least = SHORT_ROUND_SECONDS.max(FEWEST_STEPS * step);
    if HAS_THREADS { least.max(LONG_ROUND_SECONDS.min(whole / FEWEST_ROUNDS)) } else { least }
}

/// The batches that are kept. With several workers there is one more, so that the last few can be shared out in rounds.
pub(crate) fn slot_count(workers: usize) -> usize {
    workers + usize::from(workers > 1)
}

/// The batches of one request.
pub(crate) trait Batching: Sync {
    /// The words of a slot, and of a worker's scratch.
    fn words(&self) -> (usize, usize);

    /// Whether at most one batch is still to come, after some have been started.
    fn is_at_last(&self, started: usize, feed: &RowFeed<'_, '_>) -> bool;

    /// Fills a slot with the next batch, or with its saved state, and says whether there was one.
    fn start(&self, started: usize, slot: &mut [u64], feed: &mut RowFeed<'_, '_>) -> Result<bool>;

    fn steps_left(&self, slot: &[u64]) -> u64;

    /// Advances a batch by one round. It takes some steps even if the round is over already.
    fn advance(&self, slot: &mut [u64], round: &Round, scratch: Workspace<'_>) -> Result<()>;

    /// After a round: delivers a finished batch or saves an unfinished one, and returns the time to report.
    fn deliver_or_save(&self, slot: &mut [u64], feed: &mut RowFeed<'_, '_>) -> Result<Real>;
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

/// Delivers all the rows of some batches.
pub(crate) fn run(
    batches: &dyn Batching,
    workers: usize,
    feed: &mut RowFeed<'_, '_>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let options = feed.run.options;
    let workers = if HAS_THREADS { workers } else { 1 };
    let (each, scratch_words) = batches.words();
    let mut slots = Slots { words: workspace.take_words(8 * each * slot_count(workers))?, each, active: 0 };
    let scratch = workspace.take_words(8 * scratch_words * workers)?;
    let mut started = 0;
    loop {
        // The spare slot is only for the last batch.
        while (slots.active < workers || slots.active < slot_count(workers) && batches.is_at_last(started, feed))
            && batches.start(started, slots.get(slots.active), feed)?
        {
            slots.active += 1;
            started += 1;
        }
        let running = slots.active.min(workers);
        if running == 0 {
            return Ok(());
        } else if running < slots.active {
            // The batch that is nearest its end sits this round out.
            let resting = (0..slots.active).min_by_key(|&i| batches.steps_left(slots.get(i))).unwrap_or(running);
            slots.swap(resting, running);
        }
        let active = &mut slots.words[..running * each];
        let scratch = &mut scratch[..running * scratch_words];
        in_one_round(options, running, active, scratch, |slot, scratch, round| {
            batches.advance(slot, round, Workspace::new(scratch))
        })?;
        let mut seconds = 0.0;
        for i in (0..running).rev() {
            seconds += batches.deliver_or_save(slots.get(i), feed)?;
            if batches.steps_left(slots.get(i)) == 0 {
                slots.active -= 1;
                slots.swap(i, slots.active);
            }
        }
        feed.run.progress(seconds / workers as Real)?;
    }
}
