//! Takes a sweep through its blocks of primes: the two visits of each, and its forests.

use super::block::{
    FOREST_SHARE, NEEDS_SHARE, PRIMES_FOR_A_FOREST, PrimeBlock, scratch_bytes, with_tree, without_tree,
};
use super::first_rows::{LEAST_BYTES, RowSupply};
use super::plan::OnlyProgress;
use super::route::{Pricer, block_end, most_in_block};
use super::spot_check::SpotChecks;
use super::{Shared, Sweep};
use crate::answer::Answer;
use crate::global::inheritance::Inheritance;
use crate::global::place::Place;
use crate::global::runner::{BatchSize, InBatch, MOST_IN_BATCH, Portion, Recipient, Runner, WORKER_BYTES, Workload};
use crate::shape::heritage::Heritage;
use alloc::sync::Arc;
use alloc::vec::Vec;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::key::{Key, StateKind};
use arithzeta_base::runtime::monitor::{Journal, Monitor};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::saved::{self, saved_fields};
use arithzeta_base::runtime::shortlists::Shortlists;
use arithzeta_engines::engine::Engines;
use arithzeta_engines::engine::first_rows::{MOST_LANE_PRIME, primes_side_by_side};
use arithzeta_engines::engine::tree::context::{ForestPlans, SweepContext, Visit};
use arithzeta_engines::engine::tree::forest::Forest;
use arithzeta_engines::engine::tree::matrix::Leaf;
use arithzeta_engines::engine::tree::products::Scratch;
use core::iter::Peekable;
use core::ops::ControlFlow;

/// The longest that the proofs over the rationals may take before a block.
const MOST_PROOF_SECONDS: f64 = 20.0;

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

/// A sweep under way.
struct Visits<'a, 'r> {
    sweep: &'a Sweep<'a>,
    options: &'a Options,
    runner: Runner<'r, Place>,
    /// The key of the [`Progress`] in the journal.
    key: Key,
    inheritance: &'a mut Inheritance,
}

impl Sweep<'_> {
    /// Answers at a portion of some increasing primes.
    pub(crate) fn run_blocks(
        &self,
        primes: impl Iterator<Item = Prime> + Clone,
        portion: Portion<'_>,
        options: &Options,
        recipient: &mut dyn Recipient<Place>,
    ) -> Result<()> {
        let mut dealt = portion.deal(primes.clone().map(Place::from));
        let mut runner = Runner::start(&mut dealt, recipient, BatchSize::FIRST)?;
        // The recipient hears that the stored answers have ended, before the wait for the first new one.
        runner.tick(0.0)?;
        self.fibre.with_inheritance(options, |inheritance| {
            Visits::new(self, options, runner, inheritance).run(portion.missing(primes).peekable())
        })
    }
}

impl<'a, 'r> Visits<'a, 'r> {
    fn new(
        sweep: &'a Sweep<'a>,
        options: &'a Options,
        runner: Runner<'r, Place>,
        inheritance: &'a mut Inheritance,
    ) -> Self {
        let generic = sweep.fibre.scheme.generic();
        let space = generic.variety.space;
        let question = [sweep.goal.counts().unwrap_or(0), space.variables, space.nonzero.into()];
        let key = generic.key(Key::new(StateKind::Forests).with_all(&question));
        Self { sweep, options, runner, key, inheritance }
    }

    /// Offers the journal the progress of a block, and reports work.
    fn save_and_tick(&mut self, progress: &Progress, seconds: f64) -> Result<()> {
        if let Some(journal) = self.runner.recipient.journal() {
            saved::snapshot(journal, self.key, progress);
        }
        self.runner.tick(seconds)
    }

    fn run(mut self, mut primes: Peekable<impl Iterator<Item = Prime> + Clone>) -> Result<()> {
        let saved = self.runner.recipient.journal().and_then(|journal| saved::recall::<Progress>(journal, self.key));
        let mut saved = saved.filter(|saved| saved.bytes <= FOREST_SHARE * self.options.memory);
        while let Some(first) = primes.peek().map(|p| p.get()) {
            saved.take_if(|saved| first > if saved.plans.is_some() { saved.block.last } else { saved.visited });
            let mut progress = match saved.take_if(|saved| saved.first <= first) {
                Some(saved) => saved,
                None => self.begin_block(primes.clone(), saved.as_ref().map_or(u64::MAX, |saved| saved.first))?,
            };
            self.first_visit(&mut progress, primes.clone())?;
            let last = progress.visited;
            self.second_visit(progress, core::iter::from_fn(|| primes.next_if(|p| p.get() <= last)))?;
        }
        if let Some(journal) = self.runner.recipient.journal() {
            journal.forget(self.key.0);
        }
        Ok(())
    }

    /// A block of the next primes below `end`, with a first visit to come if the tree engine is to serve it.
    fn begin_block(&mut self, mut primes: Peekable<impl Iterator<Item = Prime>>, end: u64) -> Result<Progress> {
        let first = primes.peek().map_or(0, |p| p.get());
        let end = block_end(first).min(end);
        let ahead = primes.take_while(|p| p.get() < end).take(most_in_block(self.options));
        let (last, count) = ahead.fold((None, 0), |(_, count), p| (Some(p), count + 1));
        let block = PrimeBlock { last: last.map_or(first, Prime::get), count: count as f64 };
        if let Some(last) = last {
            let monitor = &mut OnlyProgress(self.runner.recipient);
            self.sweep.inherit(self.inheritance, last, block.count, MOST_PROOF_SECONDS, self.options, monitor)?;
        }
        let heritage = self.inheritance.heritage();
        let mut pricer = Pricer { sweep: self.sweep, options: self.options, heritage, monitor: &mut (), spent: 0.0 };
        let is_shared = self.options.algorithm == Some(Algorithm::Tree) || pricer.forests(first, block).is_some();
        let plans = is_shared.then(ForestPlans::default);
        let visited = if is_shared { 0 } else { block.last };
        Ok(Progress { block, first, visited, visits: 0, plans, forests: Vec::new(), bytes: 0.0 })
    }

    /// Visits primes for the first time until the block ends or their forests fill the memory, and plants the forests.
    fn first_visit(&mut self, progress: &mut Progress, primes: impl Iterator<Item = Prime>) -> Result<()> {
        let block = progress.block;
        let visited = progress.visited;
        let mut primes = primes.skip_while(|p| p.get() <= visited).take_while(|p| p.get() <= block.last);
        while let Some(plans) = &mut progress.plans {
            // A batch adds at most an eighth to the needs, so they stop near the bound.
            let batch: Vec<Prime> = primes.by_ref().take((progress.visits / 8).clamp(1, MOST_IN_BATCH)).collect();
            plans.merge(self.sweep.forest_plans(&batch, self.inheritance.heritage(), self.options, block));
            progress.bytes = plans.bytes() + plans.least_bytes();
            progress.visited = batch.last().map_or(progress.visited, |p| p.get());
            progress.visits += batch.len();
            if batch.is_empty() || plans.bytes() > NEEDS_SHARE * self.options.memory {
                let least = progress.visits.div_ceil(PRIMES_FOR_A_FOREST);
                progress.forests = progress
                    .plans
                    .take()
                    .unwrap_or_default()
                    .plant(least, self.sweep.row_supply(self.options).map_or(usize::MAX, |_| 1));
            }
            self.save_and_tick(
                progress,
                0.5 * self.sweep.prime_seconds(self.options) * batch.len() as f64 / self.options.threads as f64,
            )?;
        }
        Ok(())
    }

    /// Grows the forests until they have served every prime up to `last`. Each in turn has all the threads.
    fn grow(&mut self, progress: &mut Progress, scratch: &mut Scratch, last: u64) -> Result<()> {
        let is_behind = |forest: &&mut Forest| forest.next_prime().is_some_and(|next| next <= last);
        while let Some(forest) = progress.forests.iter_mut().find(is_behind) {
            let seconds = forest.advance(scratch, self.options);
            self.save_and_tick(progress, seconds / self.options.threads as f64)?;
        }
        Ok(())
    }

    /// Answers at the primes of a block, a batch at a time.
    fn second_visit(&mut self, mut progress: Progress, mut primes: impl Iterator<Item = Prime>) -> Result<()> {
        let sweep = self.sweep;
        let mut checks = SpotChecks::default();
        let shortlists = Shortlists::default();
        let scratch_bytes = scratch_bytes(progress.bytes, self.options);
        let scratch = &mut Scratch::within(scratch_bytes);
        loop {
            let batch: Vec<Place> = primes.by_ref().take(self.runner.batch_size.0).map(Place::from).collect();
            let (Some(first), Some(last)) = (batch.first(), batch.last()) else { return Ok(()) };
            let [first, last] = [first, last].map(|place| place.characteristic().get());
            progress.first = first;
            for forest in &mut progress.forests {
                forest.leaves.retain(|leaf| leaf.last_prime() >= first);
            }
            self.grow(&mut progress, scratch, last)?;
            let leaves = progress.forests.iter().flat_map(|forest| &forest.leaves);
            let near = leaves.filter(|leaf| leaf.first_prime() <= last).cloned().collect();
            let has_forests = !progress.forests.is_empty();
            let context = has_forests.then(|| sweep.context(self.options, progress.block, Visit::Second(near)));
            let options = &if has_forests { with_tree(self.options) } else { without_tree(self.options) };
            let engines = Engines { sweep: context.as_ref(), shortlists: (!has_forests).then_some(&shortlists) };
            let workload = PlacesAtWork {
                sweep,
                options: self.options,
                shared: Shared { engines, heritage: self.inheritance.heritage() },
                block: progress.block,
                first,
                has_several: batch.len() > 1,
            };
            self.runner.run_batch(&workload, &batch, options, &mut |place, answer, seconds, monitor| {
                if answer.plan().algorithm == Algorithm::Tree {
                    answer.plan_mut().bytes += (progress.bytes + scratch_bytes) as u64;
                }
                let p = place.characteristic();
                if sweep.is_fast(p, answer, self.options) {
                    checks.offer(sweep, p, answer, seconds, options, monitor)?;
                }
                Ok(())
            })?;
        }
    }
}

/// One batch of the second visit.
struct PlacesAtWork<'a> {
    sweep: &'a Sweep<'a>,
    /// Those of the whole sweep.
    options: &'a Options,
    shared: Shared<'a>,
    block: PrimeBlock,
    /// Its first prime, and whether it has another.
    first: u64,
    has_several: bool,
}

impl PlacesAtWork<'_> {
    fn supply(&self) -> Option<RowSupply<'_>> {
        self.sweep.row_supply(self.options)
    }

    fn leaves(&self) -> &[Arc<Leaf>] {
        match self.shared.engines.sweep {
            Some(SweepContext { visit: Visit::Second(leaves), .. }) => leaves,
            _ => &[],
        }
    }
}

impl Workload for PlacesAtWork<'_> {
    type Item = Place;

    fn lanes(&self) -> usize {
        if self.supply().is_some() && self.first < MOST_LANE_PRIME {
            primes_side_by_side(self.options.kernel)
        } else {
            1
        }
    }

    fn worker_bytes(&self) -> f64 {
        if self.supply().is_some() { LEAST_BYTES } else { WORKER_BYTES }
    }

    fn overhead_seconds(&self) -> f64 {
        self.sweep.prime_seconds(self.options)
    }

    fn together(&self, places: &[Place], options: &Options) -> Vec<Option<Result<Answer>>> {
        let primes: Vec<Prime> = places.iter().map(|place| place.characteristic()).collect();
        let fibres = self.supply().map(|supply| supply.fibres(&primes, self.block, self.leaves())).unwrap_or_default();
        let answer = |(i, &p): (usize, &Prime)| {
            // A prime by itself is better off with all the threads, unless its first rows have been found.
            let cover = fibres.get(i).and_then(Option::as_ref);
            if cover.is_none() && !self.has_several {
                return None;
            }
            let shared = Shared { heritage: Heritage { cover, ..self.shared.heritage }, ..self.shared };
            Some(self.sweep.answer_at(p, shared, options, &mut InBatch::default()))
        };
        primes.iter().enumerate().map(answer).collect()
    }

    fn alone(&self, place: Place, options: &Options, monitor: &mut dyn Monitor) -> Result<Answer> {
        let mut shared = self.shared;
        // Saved work must be found again by a run that began at another prime, and has learnt other things.
        if monitor.journal().is_some() {
            shared.heritage = Heritage::default();
            shared.engines.shortlists = None;
        }
        self.sweep.answer_at(place.characteristic(), shared, options, &mut Alone(monitor))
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
    use crate::global::runner::Delivery;
    use crate::parse::reading::Reading;
    use crate::plan::goal::Goal;
    use arithzeta_engines::engine::tree::integers::Integers;

    #[derive(Default)]
    struct Received(Vec<u64>);

    impl Monitor for Received {}

    impl Recipient<Place> for Received {
        fn receive(&mut self, place: Place, _: Delivery) -> ControlFlow<()> {
            self.0.push(place.characteristic().get());
            ControlFlow::Continue(())
        }
    }

    #[test]
    fn a_fault_in_the_first_rows_is_caught_before_any_answer_is_passed_on() {
        for engine in [Algorithm::Linear, Algorithm::Tree] {
            let mut sweep = Sweep::new(&["y^2 = x^5 - x + 3"], Reading::default(), Goal::Counts(1), None).unwrap();
            let options = Options::default().algorithm(Some(engine));
            let mut answers = Vec::new();
            assert_eq!(sweep.run(Prime::range(211..900), &options, &mut Vec::new()), Ok(()));
            Arc::get_mut(&mut sweep.fibre).unwrap().cover.as_mut().unwrap().translates[0].1[2] += 1;
            assert_eq!(sweep.run(Prime::range(211..900), &options, &mut answers), Err(MISMATCH));
            assert!(answers.is_empty());
        }
    }

    /// The fault begins late in the block, so only a check that the sweep has earned on its way can find it.
    #[test]
    fn a_fault_in_the_later_leaves_of_a_forest_is_caught() {
        let sweep = Sweep::new(&["y^2 = x^5 - x + 3"], Reading::default(), Goal::Counts(1), None).unwrap();
        let options = Options::default().algorithm(Some(Algorithm::Tree));
        let primes = Prime::range(1000..30000);
        let mut answers = Received::default();
        let mut dealt = Portion::default().deal(primes.clone().map(Place::from));
        let mut inheritance = Inheritance::default();
        let runner = Runner::start(&mut dealt, &mut answers, BatchSize::FIRST).unwrap();
        let mut visits = Visits::new(&sweep, &options, runner, &mut inheritance);
        let mut progress = visits.begin_block(primes.clone().peekable(), u64::MAX).unwrap();
        visits.first_visit(&mut progress, primes.clone()).unwrap();
        visits.grow(&mut progress, &mut Scratch::within(1e7), u64::MAX).unwrap();
        for leaf in progress.forests[0].leaves.iter_mut().filter(|leaf| leaf.first_prime() > 10000) {
            let mut entries: Vec<_> = leaf.product.iter().collect();
            entries[4] += 1;
            Arc::get_mut(leaf).unwrap().product = Integers::new(&entries);
        }
        assert_eq!(visits.second_visit(progress, primes), Err(MISMATCH));
        assert!(*answers.0.last().unwrap() > 9000);
    }
}
