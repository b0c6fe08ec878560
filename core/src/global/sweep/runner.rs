//! Takes a sweep through its blocks of primes: the two visits of each, its forests and its threads.

use super::block::{FOREST_SHARE, NEEDS_SHARE, PRIMES_FOR_A_FOREST, PrimeBlock, with_tree, without_tree};
use super::hyperelliptic::LEAST_BYTES;
use super::route::{Pricer, block_end, most_in_block};
use super::spot_check::SpotChecks;
use super::{Sink, Sweep};
use alloc::vec::Vec;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::cost::Plan;
use arithzeta_base::runtime::error::{Error, ErrorKind, Result};
use arithzeta_base::runtime::key::{Key, StateKind};
use arithzeta_base::runtime::monitor::{Journal, Monitor};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::parallel::map_by_turns;
use arithzeta_base::runtime::round::in_one_round;
use arithzeta_base::runtime::saved::{self, saved_fields};
use arithzeta_engines::engine::Engines;
use arithzeta_engines::engine::first_rows::{MOST_LANE_PRIME, primes_side_by_side};
use arithzeta_engines::engine::tree::context::{ForestPlans, SweepContext, Visit};
use arithzeta_engines::engine::tree::forest::Forest;
use arithzeta_engines::engine::tree::integers::BatchMultiplier;
use core::iter::Peekable;
use core::ops::{ControlFlow, Range};

/// A batch of primes lasts about this long.
const BATCH_SECONDS: f64 = 0.25;
const MOST_IN_BATCH: usize = 512;
/// A thread takes its share of a batch in about this many parts, so that a slow one holds the others up only briefly.
const TURNS_IN_BATCH: usize = 16;

/// A prime that takes longer than this runs on its own, with all the threads and the monitor.
const LONGEST_IN_BATCH_SECONDS: f64 = 2.0;
/// The memory that makes another thread worth while in a second visit, and that a waiting result takes.
const SECOND_VISIT_BYTES: f64 = 131072.0;
const RESULT_BYTES: f64 = 32768.0;

/// How far a block has come. A checkpoint saves this, so that its forests are never grown twice.
struct Progress {
    block: PrimeBlock,
    /// The forests have dropped the leaves of the primes before `first`.
    first: u64,
    /// The last prime of the first visit so far, and the number of them.
    visited: u64,
    visits: usize,
    /// Their needs, until the first visit ends.
    plans: Option<ForestPlans>,
    forests: Vec<Forest>,
    /// The memory of the forests.
    bytes: f64,
}
saved_fields!(Progress { block, first, visited, visits, plans, forests, bytes });

pub(crate) struct Runner<'a> {
    sweep: &'a Sweep<'a>,
    options: &'a Options,
    sink: &'a mut dyn Sink,
    /// The key of the [`Progress`] in the journal.
    key: Key,
    /// The primes in the next batch.
    batch: usize,
    checks: SpotChecks,
}

impl Sweep<'_> {
    /// Answers at each of some increasing primes. A prime that must be refused does not end the sweep.
    ///
    /// The time limit applies to each prime here: [`Self::plan`] is what holds a whole range against it. Where the named
    /// engine is [`Algorithm::Tree`] and cannot serve a prime, another does, and that prime's plan says so.
    pub fn run(
        &self,
        primes: impl Iterator<Item = Prime> + Clone,
        options: &Options,
        sink: &mut dyn Sink,
    ) -> Result<()> {
        Runner::new(self, options, sink).run(primes.peekable())
    }
}

impl<'a> Runner<'a> {
    pub(crate) fn new(sweep: &'a Sweep<'a>, options: &'a Options, sink: &'a mut dyn Sink) -> Self {
        let (generic, counts) = (&sweep.generic().variety, sweep.goal.counts().unwrap_or(0));
        let key =
            Key::new(StateKind::Forests).with_all(&[counts, generic.space.variables, generic.space.nonzero.into()]);
        let key = generic.equations.iter().fold(key, |key, terms| key.with_all(terms));
        Self { sweep, options, sink, key, batch: 1, checks: SpotChecks::default() }
    }

    fn tick(&mut self, seconds: f64) -> Result<()> {
        if self.sink.progress(seconds).is_break() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Offers the journal the progress of a block, and reports work.
    fn save_and_tick(&mut self, progress: &Progress, seconds: f64) -> Result<()> {
        if let Some(journal) = self.sink.journal() {
            saved::snapshot(journal, self.key, progress);
        }
        self.tick(seconds)
    }

    pub(crate) fn run(mut self, mut primes: Peekable<impl Iterator<Item = Prime> + Clone>) -> Result<()> {
        let saved = self.sink.journal().and_then(|journal| saved::recall::<Progress>(journal, self.key));
        let mut saved = saved.filter(|saved| saved.bytes <= FOREST_SHARE * self.options.memory);
        while let Some(first) = primes.peek().map(|p| p.get()) {
            saved.take_if(|saved| first > if saved.plans.is_some() { saved.block.last } else { saved.visited });
            let mut progress = match saved.take_if(|saved| saved.first <= first) {
                Some(saved) => saved,
                None => self.begin_block(primes.clone(), saved.as_ref().map_or(u64::MAX, |saved| saved.first)),
            };
            self.first_visit(&mut progress, primes.clone())?;
            let last = progress.visited;
            self.second_visit(progress, core::iter::from_fn(|| primes.next_if(|p| p.get() <= last)))?;
        }
        if let Some(journal) = self.sink.journal() {
            journal.forget(self.key.0);
        }
        Ok(())
    }

    /// A block of the next primes below `end`, with a first visit to come if the tree engine is to serve it.
    fn begin_block(&self, mut primes: Peekable<impl Iterator<Item = Prime>>, end: u64) -> Progress {
        let first = primes.peek().map_or(0, |p| p.get());
        let end = block_end(first).min(end);
        let ahead = primes.take_while(|p| p.get() < end).take(most_in_block(self.options));
        let (last, count) = ahead.fold((None, 0), |(_, count), p| (Some(p), count + 1));
        let block = PrimeBlock { last: last.map_or(first, Prime::get), count: count as f64 };
        let is_shared = self.options.algorithm == Some(Algorithm::Tree)
            || Pricer { sweep: self.sweep, options: self.options, monitor: &mut (), spent: 0.0 }
                .forests(first, block)
                .is_some();
        let (visited, plans) = if is_shared { (0, Some(ForestPlans::default())) } else { (block.last, None) };
        Progress { block, first, visited, visits: 0, plans, forests: Vec::new(), bytes: 0.0 }
    }

    /// Visits primes for the first time until the block ends or their forests fill the memory, and plants the forests.
    fn first_visit(&mut self, progress: &mut Progress, primes: impl Iterator<Item = Prime>) -> Result<()> {
        let (block, visited) = (progress.block, progress.visited);
        let mut primes = primes.skip_while(|p| p.get() <= visited).take_while(|p| p.get() <= block.last);
        while let Some(plans) = &mut progress.plans {
            // A batch adds at most an eighth to the needs, so they stop near the bound.
            let batch: Vec<Prime> = primes.by_ref().take((progress.visits / 8).clamp(1, MOST_IN_BATCH)).collect();
            plans.merge(self.sweep.forest_plans(&batch, self.options, block));
            progress.bytes = plans.bytes() + plans.least_bytes();
            progress.visited = batch.last().map_or(progress.visited, |p| p.get());
            progress.visits += batch.len();
            if batch.is_empty() || plans.bytes() > NEEDS_SHARE * self.options.memory {
                let least = progress.visits.div_ceil(PRIMES_FOR_A_FOREST);
                progress.forests = progress.plans.take().unwrap_or_default().plant(least);
            }
            self.save_and_tick(
                progress,
                0.5 * self.sweep.prime_seconds(self.options) * batch.len() as f64 / self.options.threads as f64,
            )?;
        }
        Ok(())
    }

    /// Grows the forests until they have served every prime up to `last`. Those of one curve are alike, so they go side
    /// by side.
    fn grow(&mut self, progress: &mut Progress, last: u64) -> Result<()> {
        let (options, workers) = (self.options, self.options.workers(progress.forests.len() as f64));
        let mut multipliers: Vec<_> = (0..workers).map(|_| (BatchMultiplier::new(options), 0.0)).collect();
        let is_behind = |forest: &Forest| forest.next_prime().is_some_and(|next| next <= last);
        // A forest whose leaves are mere columns may run ahead, so that its thread is not idle.
        let may_grow = |forest: &Forest| {
            is_behind(forest) || workers > 1 && forest.next_prime().is_some() && forest.matrix.wants_last_column()
        };
        while progress.forests.iter().any(is_behind) {
            let mut growing: Vec<&mut Forest> = progress.forests.iter_mut().filter(|forest| may_grow(forest)).collect();
            growing.sort_by_key(|forest| forest.next_prime());
            growing.truncate(workers);
            let count = growing.len();
            in_one_round(options, count, &mut growing, &mut multipliers[..count], |forest, own, round| {
                let (forest, (multiplier, seconds)) = (&mut *forest[0], &mut own[0]);
                *seconds = forest.advance(multiplier)?;
                while count > 1
                    && *seconds < BATCH_SECONDS
                    && may_grow(forest)
                    && !forest.has_long_moves()
                    && !round.is_over()
                {
                    *seconds += forest.advance(multiplier)?;
                }
                Ok(())
            })?;
            let seconds: f64 = multipliers.iter_mut().map(|(_, seconds)| core::mem::take(seconds)).sum();
            self.save_and_tick(progress, seconds / options.threads as f64)?;
        }
        Ok(())
    }

    /// Answers at the primes of a block, a batch at a time.
    fn second_visit(&mut self, mut progress: Progress, mut primes: impl Iterator<Item = Prime>) -> Result<()> {
        self.checks = SpotChecks::default();
        loop {
            let batch: Vec<Prime> = primes.by_ref().take(self.batch).collect();
            let (Some(first), Some(last)) = (batch.first().map(|p| p.get()), batch.last().map(|p| p.get())) else {
                return Ok(());
            };
            progress.first = first;
            progress.forests.iter_mut().for_each(|forest| forest.leaves.retain(|leaf| leaf.last_prime() >= first));
            self.grow(&mut progress, last)?;
            let leaves = progress.forests.iter().flat_map(|forest| &forest.leaves);
            let near = leaves.filter(|leaf| leaf.first_prime() <= last).cloned().collect();
            let has_forests = !progress.forests.is_empty();
            let context = has_forests.then(|| self.sweep.context(self.options, progress.block, Visit::Second(near)));
            let options = if has_forests { with_tree(self.options) } else { without_tree(self.options) };
            self.answer_batch(&batch, Engines { sweep: context.as_ref() }, &options, &progress)?;
        }
    }

    /// Answers at some primes side by side. `alone` are the options of one that has all the threads.
    fn answer_batch(
        &mut self,
        batch: &[Prime],
        engines: Engines<'_>,
        alone: &Options,
        progress: &Progress,
    ) -> Result<()> {
        // Threads share the memory, and the results wait in it. A prime that then is short of either runs on its own.
        let (sweep, workers) = (self.sweep, alone.workers((batch.len() as f64).min(alone.memory / SECOND_VISIT_BYTES)));
        let shared = Options { threads: 1, memory: 0.75 * alone.memory / workers as f64, ..alone.clone() };
        let quick = |&p: &Prime| match sweep.answer_at(p, engines, &shared, &mut InBatch { seconds: 0.0 }) {
            Err(error) if error.kind() != ErrorKind::BadInput => None,
            result => Some(result),
        };
        let (direct, block) = (sweep.direct(self.options), progress.block);
        let leaves =
            if let Some(SweepContext { visit: Visit::Second(leaves), .. }) = engines.sweep { &leaves[..] } else { &[] };
        let of_part = |part: Range<usize>| {
            let mut found =
                direct.map(|route| route.answers(&batch[part.clone()], block, leaves)).unwrap_or_default().into_iter();
            let answer = |p| {
                found
                    .next()
                    .flatten()
                    .map(|answer| Ok(answer?))
                    .or_else(|| (batch.len() > 1).then(|| quick(p)).flatten())
            };
            batch[part].iter().map(answer).collect()
        };
        let workers =
            if direct.is_some() { workers.min((alone.memory / LEAST_BYTES) as usize).max(1) } else { workers };
        // The lanes of a vector take as long when they are empty.
        let lanes =
            direct.filter(|_| batch[0].get() < MOST_LANE_PRIME).map_or(1, |_| primes_side_by_side(alone.kernel));
        let grain = batch.len().div_ceil(TURNS_IN_BATCH * workers).next_multiple_of(lanes);
        let results: Vec<_> = map_by_turns(alone, workers, (batch.len(), grain), &of_part);
        let mut slowest = 0f64;
        for (&p, result) in batch.iter().zip(results) {
            let mut result = result.unwrap_or_else(|| sweep.answer_at(p, engines, alone, &mut Alone(self.sink)));
            match &mut result {
                Err(error @ (Error::Cancelled | Error::Internal(_))) => return Err(*error),
                Ok(answer) if answer.plan().algorithm == Algorithm::Tree => {
                    answer.plan_mut().bytes += progress.bytes as u64
                }
                _ => {}
            }
            let seconds =
                result.as_ref().map_or(0.0, |answer| answer.plan().seconds) + sweep.prime_seconds(self.options);
            slowest = slowest.max(seconds);
            if let Some(answer) = result.as_ref().ok().filter(|answer| sweep.is_fast(p, answer, self.options)) {
                self.checks.offer(sweep, (p, answer), seconds / workers as f64, alone, self.sink)?;
            }
            if self.sink.answer(p, result).is_break() {
                return Err(Error::Cancelled);
            }
            self.tick(seconds / workers as f64)?;
        }
        let by_time = (BATCH_SECONDS * alone.threads as f64 / slowest).min(alone.memory / RESULT_BYTES) as usize;
        let lanes = if lanes > 1 { workers * lanes } else { 1 };
        self.batch = by_time.min(4 * self.batch).clamp(1, MOST_IN_BATCH).next_multiple_of(lanes);
        Ok(())
    }
}

/// Stops a prime that would hold up its batch.
struct InBatch {
    seconds: f64,
}

impl Monitor for InBatch {
    fn plan(&mut self, plan: &Plan) {
        if plan.seconds > LONGEST_IN_BATCH_SECONDS {
            self.seconds += plan.seconds;
        }
    }

    fn progress(&mut self, seconds: f64) -> ControlFlow<()> {
        self.seconds += seconds;
        if self.seconds > LONGEST_IN_BATCH_SECONDS { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// A sweep's monitor as a prime on its own sees it: able to stop the run and to save it, but not told of that prime's plan.
struct Alone<'a>(&'a mut dyn Monitor);

impl Monitor for Alone<'_> {
    fn progress(&mut self, _: f64) -> ControlFlow<()> {
        self.0.progress(0.0)
    }

    fn journal(&mut self) -> Option<&mut dyn Journal> {
        self.0.journal()
    }
}

#[cfg(test)]
mod tests {
    use super::super::spot_check::MISMATCH;
    use super::*;
    use crate::parse::reading::Reading;
    use crate::plan::goal::Goal;
    use alloc::sync::Arc;

    #[test]
    fn a_fault_in_the_first_rows_is_caught_before_any_answer_is_passed_on() {
        for engine in [Algorithm::Linear, Algorithm::Tree] {
            let mut sweep = Sweep::new(&["y^2 = x^5 - x + 3"], Reading::default(), Goal::Counts(1), None).unwrap();
            let (options, mut answers) = (Options::default().algorithm(Some(engine)), Vec::new());
            assert_eq!(sweep.run(Prime::range(211..900), &options, &mut Vec::new()), Ok(()));
            sweep.curve.as_mut().unwrap().translates[0].1[2] += 1;
            assert_eq!(sweep.run(Prime::range(211..900), &options, &mut answers), Err(MISMATCH));
            assert!(answers.is_empty());
        }
    }

    /// The fault begins late in the block, so only a check that the sweep has earned on its way can find it.
    #[test]
    fn a_fault_in_the_later_leaves_of_a_forest_is_caught() {
        let sweep = Sweep::new(&["y^2 = x^5 - x + 3"], Reading::default(), Goal::Counts(1), None).unwrap();
        let (options, primes) = (Options::default().algorithm(Some(Algorithm::Tree)), Prime::range(1000..30000));
        let mut answers = Vec::new();
        let mut runner = Runner::new(&sweep, &options, &mut answers);
        let mut progress = runner.begin_block(primes.clone().peekable(), u64::MAX);
        runner.first_visit(&mut progress, primes.clone()).unwrap();
        runner.grow(&mut progress, u64::MAX).unwrap();
        for leaf in progress.forests[0].leaves.iter_mut().filter(|leaf| leaf.first_prime() > 10000) {
            Arc::get_mut(leaf).unwrap().product[4] += 1;
        }
        assert_eq!(runner.second_visit(progress, primes), Err(MISMATCH));
        assert!(answers.last().unwrap().0.get() > 9000);
    }
}
