//! Takes a sweep through its blocks of primes: the two visits of each, and its forests.

use super::block::{
    FOREST_SHARE, NEEDS_SHARE, PRIMES_FOR_A_FOREST, PrimeBlock, scratch_bytes, with_tree, without_tree,
};
use super::places::PlacesAtWork;
use super::plan::OnlyProgress;
use super::route::{Pricer, Route, block_end, most_in_block};
use super::spot_check::{SpotChecks, is_by_gauss_sums};
use super::supplied::{Supplier, Templates};
use super::supply::{Forests, Supply};
use super::{Shared, Sweep, prime_seconds};
use crate::global::inheritance::Inheritance;
use crate::global::place::Place;
use crate::global::runner::{BatchSize, MOST_IN_BATCH, Portion, Recipient, Runner};
use alloc::vec::Vec;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::key::{Key, StateKind};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::saved::{self, saved_fields};
use arithzeta_base::runtime::shortlists::Shortlists;
use arithzeta_engines::engine::Engines;
use arithzeta_engines::engine::first_rows::Leaves;
use arithzeta_engines::engine::first_rows::forests::RowForest;
use arithzeta_engines::engine::tree::context::{ForestPlans, Visit};
use arithzeta_engines::engine::tree::forest::Forest;
use arithzeta_engines::engine::tree::products::Scratch;
use core::iter::Peekable;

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
            let (mut progress, route) = match saved.take_if(|saved| saved.first <= first) {
                Some(saved) => self.resume_block(saved),
                None => self.begin_block(primes.clone(), saved.as_ref().map_or(u64::MAX, |saved| saved.first))?,
            };
            self.first_visit(&mut progress, &route, primes.clone())?;
            let last = progress.visited;
            self.second_visit(progress, &route, core::iter::from_fn(|| primes.next_if(|p| p.get() <= last)))?;
        }
        if let Some(journal) = self.runner.recipient.journal() {
            journal.forget(self.key.0);
        }
        Ok(())
    }

    /// A block of the next primes below `end`, with a first visit to come if the tree engine is to serve it.
    fn begin_block(
        &mut self,
        mut primes: Peekable<impl Iterator<Item = Prime> + Clone>,
        end: u64,
    ) -> Result<(Progress, Route<'a>)> {
        let first = primes.peek().map_or(0, |p| p.get());
        let primes = primes.take(most_in_block(self.options));
        let end = block_end(first, |end| primes.clone().all(|p| p.get() < end)).min(end);
        let ahead = primes.take_while(|p| p.get() < end);
        let (last, count) = ahead.fold((None, 0), |(_, count), p| (Some(p), count + 1));
        let block = PrimeBlock { last: last.map_or(first, Prime::get), count: count as f64 };
        if let Some(last) = last {
            let monitor = &mut OnlyProgress(self.runner.recipient);
            self.sweep.inherit(self.inheritance, last, block.count, MOST_PROOF_SECONDS, self.options, monitor)?;
        }
        let route = self.route(first, block);
        let plans = route.has_forests().then(ForestPlans::default);
        let visited = if plans.is_some() { 0 } else { block.last };
        Ok((Progress { block, first, visited, visits: 0, plans, forests: Vec::new(), bytes: 0.0 }, route))
    }

    fn route(&self, first: u64, block: PrimeBlock) -> Route<'a> {
        let Self { sweep, options, .. } = *self;
        let mut pricer = Pricer { sweep, options, heritage: self.inheritance.heritage(), monitor: &mut (), spent: 0.0 };
        match pricer.route(first, block) {
            Route::Nothing if options.algorithm == Some(Algorithm::Tree) => Route::Windows { overhead: 1.0 },
            route => route,
        }
    }

    /// A saved block, with the route that its forests belong to.
    fn resume_block(&self, progress: Progress) -> (Progress, Route<'a>) {
        let Progress { first, block, .. } = progress;
        let planned = progress.plans.iter().flat_map(ForestPlans::matrices);
        let matrix = planned.chain(progress.forests.iter().map(|forest| &*forest.matrix)).next();
        let route = match matrix {
            None => self.route(first, block),
            Some(matrix) if !matrix.is_of_first_rows() => Route::Windows { overhead: 1.0 },
            Some(_) => {
                self.sweep.supply(self.options, first, block, Forests::All).map_or(Route::Nothing, Route::Supply)
            }
        };
        (progress, route)
    }

    /// Visits primes for the first time until the block ends or their forests fill the memory, and plants the forests.
    fn first_visit(
        &mut self,
        progress: &mut Progress,
        route: &Route<'_>,
        primes: impl Iterator<Item = Prime>,
    ) -> Result<()> {
        let block = progress.block;
        let visited = progress.visited;
        let mut primes = primes.skip_while(|p| p.get() <= visited).take_while(|p| p.get() <= block.last);
        while let Some(plans) = &mut progress.plans {
            // A batch adds at most an eighth to the needs, so they stop near the bound.
            let batch: Vec<Prime> = primes.by_ref().take((progress.visits / 8).clamp(1, MOST_IN_BATCH)).collect();
            plans.merge(match route.supply() {
                Some(supply) => supply.forest_plans(&batch),
                None => self.sweep.forest_plans(&batch, self.inheritance.heritage(), self.options, block),
            });
            progress.bytes = plans.bytes() + plans.least_bytes();
            progress.visited = batch.last().map_or(progress.visited, |p| p.get());
            progress.visits += batch.len();
            if batch.is_empty() || plans.bytes() > NEEDS_SHARE * self.options.memory {
                let least = if route.supply().is_some() { 1 } else { progress.visits.div_ceil(PRIMES_FOR_A_FOREST) };
                progress.forests = progress
                    .plans
                    .take()
                    .unwrap_or_default()
                    .plant(least, route.supply().map_or(usize::MAX, Supply::columns));
            }
            self.save_and_tick(
                progress,
                0.5 * prime_seconds(route.supply()) * batch.len() as f64 / self.options.threads as f64,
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
    fn second_visit(
        &mut self,
        mut progress: Progress,
        route: &Route<'_>,
        mut primes: impl Iterator<Item = Prime>,
    ) -> Result<()> {
        let sweep = self.sweep;
        let mut checks = SpotChecks::default();
        let shortlists = Shortlists::default();
        let templates = Templates::default();
        let supply = route.supply();
        let scratch_for_tests = &mut Vec::new();
        let beside = route.bytes_beside_forests(self.options);
        let scratch_bytes = scratch_bytes(progress.bytes, beside, self.options);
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
            let has_windows = supply.is_none() && !progress.forests.is_empty();
            let context = has_windows.then(|| {
                let leaves = progress.forests.iter().flat_map(|forest| &forest.leaves);
                let near = leaves.filter(|leaf| leaf.first_prime() <= last).cloned().collect();
                sweep.context(self.options, progress.block, Visit::Second(near))
            });
            let options = &match supply {
                None if has_windows => with_tree(self.options),
                Some(supply) if supply.has_forests() => Options { memory: beside, ..self.options.clone() },
                _ => without_tree(self.options),
            };
            let leaves_of = |own: &Option<RowForest>| {
                let is_own = |forest: &&Forest| own.as_ref().is_some_and(|own| own.matrix == *forest.matrix);
                progress.forests.iter().find(is_own).map_or(Leaves::default(), Leaves::of)
            };
            let leaves: Vec<_> = supply.iter().flat_map(|supply| &supply.forests).map(leaves_of).collect();
            let shortlists = (!has_windows).then_some(&shortlists);
            let engines = Engines { sweep: context.as_ref(), shortlists, supplied: None };
            let workload = PlacesAtWork {
                sweep,
                shared: Shared { engines, heritage: self.inheritance.heritage() },
                supplier: supply.map(|supply| Supplier { supply, leaves: &leaves, templates: &templates }),
                has_several: batch.len() > 1,
            };
            self.runner.run_batch(&workload, &batch, options, &mut |place, answer, seconds, monitor| {
                let is_from_forest = answer.plan().algorithm == Algorithm::Tree;
                if is_from_forest {
                    answer.plan_mut().bytes += (progress.bytes + scratch_bytes) as u64;
                }
                let p = place.characteristic();
                let is_supplied = |supply: &Supply<'_>| supply.is_dearest(p) && supply.serves(p, scratch_for_tests);
                if checks.is_due(seconds)
                    && (is_from_forest || is_by_gauss_sums(answer) || supply.is_some_and(is_supplied))
                {
                    checks.check(sweep, place, answer, seconds, options, monitor)?;
                }
                Ok(())
            })?;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::spot_check::MISMATCH;
    use super::*;
    use crate::global::integer_scheme::IntegerScheme;
    use crate::global::runner::Delivery;
    use crate::parse::reading::Reading;
    use crate::plan::goal::Goal;
    use alloc::sync::Arc;
    use arithzeta_base::runtime::error::Error;
    use arithzeta_base::runtime::monitor::Monitor;
    use arithzeta_engines::engine::tree::integers::Integers;
    use core::ops::ControlFlow;

    #[derive(Default)]
    struct Received(Vec<u64>);

    impl Monitor for Received {}

    impl Recipient<Place> for Received {
        fn receive(&mut self, place: Place, _: Delivery) -> ControlFlow<()> {
            self.0.push(place.characteristic().get());
            ControlFlow::Continue(())
        }
    }

    /// The sweep is given the cover of another curve.
    #[test]
    fn a_fault_on_the_lanes_or_in_a_forest_is_caught_before_any_answer_is_passed_on() {
        let curves = [
            ("y^2 = x^5 - x", Some(Algorithm::Linear)),
            ("y^3 = x^4 - x", Some(Algorithm::Tree)),
            ("y^2 = x^3 - x", None),
        ];
        for (curve, engine) in curves {
            let [mut sweep, mut other] = [3, 5].map(|c| {
                let scheme = IntegerScheme::parse(&[&alloc::format!("{curve} + {c}")], Reading::default()).unwrap();
                Sweep::of(scheme, Goal::Counts(1), None).unwrap()
            });
            let options = Options::default().algorithm(engine);
            let mut answers = Vec::new();
            assert_eq!(sweep.run(Prime::range(211..900), &options, &mut Vec::new()), Ok(()));
            Arc::get_mut(&mut sweep.fibre).unwrap().curve = Arc::get_mut(&mut other.fibre).unwrap().curve.take();
            assert_eq!(sweep.run(Prime::range(211..900), &options, &mut answers), Err(MISMATCH), "{curve}");
            assert!(answers.is_empty());
        }
    }

    /// How a sweep ends if its leaves are wrong past the prime 10,000, and the last prime that it answers at.
    fn with_faulty_leaves(curve: &str) -> (Result<()>, u64) {
        let sweep = Sweep::new(core::slice::from_ref(&curve), Reading::default(), Goal::Counts(1), None).unwrap();
        let options = Options::default().algorithm(Some(Algorithm::Tree));
        let primes = Prime::range(1031..200000);
        let mut answers = Received::default();
        let mut dealt = Portion::default().deal(primes.clone().map(Place::from));
        let mut inheritance = Inheritance::default();
        let runner = Runner::start(&mut dealt, &mut answers, BatchSize::FIRST).unwrap();
        let mut visits = Visits::new(&sweep, &options, runner, &mut inheritance);
        let (mut progress, route) = visits.begin_block(primes.clone().peekable(), u64::MAX).unwrap();
        visits.first_visit(&mut progress, &route, primes.clone()).unwrap();
        visits.grow(&mut progress, &mut Scratch::within(1e7), u64::MAX).unwrap();
        for leaf in progress.forests[0].leaves.iter_mut().filter(|leaf| leaf.first_prime() > 10000) {
            let mut entries: Vec<_> = leaf.product.iter().collect();
            entries[3] += 1;
            Arc::get_mut(leaf).unwrap().product = Integers::new(&entries);
        }
        (visits.second_visit(progress, &route, primes), *answers.0.last().unwrap())
    }

    /// The rows of two inverse characters check each other at once. A double cover has only its spot checks.
    #[test]
    fn a_fault_in_the_later_leaves_of_a_forest_is_caught() {
        let (outcome, last) = with_faulty_leaves("y^3 = x^4 - x + 3");
        assert!(
            matches!(outcome, Err(Error::Internal(_))) && (5000..12500).contains(&last),
            "{outcome:?} after {last}"
        );
        let (outcome, last) = with_faulty_leaves("y^2 = x^5 - x + 3");
        assert!(outcome == Err(MISMATCH) && last > 5000, "{outcome:?} after {last}");
    }
}
