//! Shares the fibres of a chart among threads and machines, and keeps their tallies in the journal.

use super::chart::Tally;
use arithzeta_base::profile::{HAS_JOURNAL, Real};
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::key::Key;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::parallel::in_parallel;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::Workspace;

/// A worker's turn lasts about this long.
pub(crate) const SLICE_SECONDS: Real = 2e-3;
/// A chart is cut into at most this many ranges, each of at least this many fibres. A range is one piece of a shard.
const MOST_RANGES: u64 = 64;
const LEAST_RANGE: u64 = 1 << 16;

/// Counts the points on the fibres that a tally names, with some scratch.
pub(crate) type CountFibres<'a> = &'a (dyn Fn(&mut Tally, &mut [u64]) -> Result<()> + Sync);

/// The fibres of one chart.
pub(crate) struct FibreRanges {
    pub(crate) fibres: u64,
    pub(crate) fibre_seconds: Real,
    /// The scratch of one worker.
    pub(crate) scratch_words: usize,
    pub workers: usize,
    pub key: Option<Key>,
}

impl FibreRanges {
    /// The tally over all the fibres.
    pub(crate) fn tally(
        &self,
        count: CountFibres<'_>,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<Tally> {
        let tallies = workspace.take::<Tally>(self.workers)?;
        let scratch = workspace.take_words(8 * self.scratch_words * self.workers)?;
        let length = self.fibres.div_ceil(MOST_RANGES).max(LEAST_RANGE);
        let mut total = Tally::default();
        for start in (0..self.fibres.div_ceil(length)).map(|index| index * length) {
            let mut range = Tally { next: start, end: self.fibres.min(start + length), ..Tally::default() };
            let key = if HAS_JOURNAL { self.key.map(|key| key.with(start)) } else { None };
            if let Some(key) = key {
                let is_claimed = run.claims(key, (range.end - start) as Real);
                run.recall(key, bytemuck::bytes_of_mut(&mut range));
                if !is_claimed && range.next < range.end {
                    run.skip();
                    range.next = range.end;
                }
                run.progress(self.seconds(range.next - start))?;
            }
            while range.next < range.end {
                let from = range.next;
                self.take_turn(&mut range, count, tallies, scratch, run.options)?;
                match key {
                    Some(key) if range.next < range.end => run.snapshot(key, bytemuck::bytes_of(&range)),
                    Some(key) => run.record(key, bytemuck::bytes_of(&range)),
                    None => {}
                }
                run.progress(self.seconds(range.next - from))?;
            }
            total.absorb(&range);
        }
        Ok(total)
    }

    fn seconds(&self, fibres: u64) -> Real {
        fibres as Real * self.fibre_seconds / self.workers as Real
    }

    /// Gives each worker a slice from the front of a range, and adds what they find to it.
    fn take_turn(
        &self,
        range: &mut Tally,
        count: CountFibres<'_>,
        tallies: &mut [Tally],
        scratch: &mut [u64],
        options: &Options,
    ) -> Result<()> {
        let longest = ((SLICE_SECONDS / self.fibre_seconds) as u64).clamp(1, options.pace);
        let slice = longest.min((range.end - range.next).div_ceil(self.workers as u64));
        for tally in tallies.iter_mut() {
            *tally = Tally { next: range.next, end: range.end.min(range.next + slice), ..Tally::default() };
            range.next = tally.end;
        }
        in_parallel(options, self.workers, tallies, scratch, &|tally, scratch| count(&mut tally[0], scratch))?;
        tallies.iter().for_each(|tally| range.absorb(tally));
        Ok(())
    }
}
