//! A block of primes that share their forests, and one prime within it.

use super::{Shared, Sweep};
use crate::answer::Answer;
use crate::global::place::Place;
use crate::global::runner::PASSED_OVER;
use crate::shape::heritage::Heritage;
use crate::shape::shortcut::Shortcut;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::monitor::{Monitor, Phase};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::parallel::map_in_parallel;
use arithzeta_base::tuning;
use arithzeta_engines::engine::Engines;
use arithzeta_engines::engine::tree::context::{ForestPlans, SweepContext, Visit};
use core::ops::ControlFlow;

/// The shares of the memory for the forests, and for the part of that which grows with the number of primes.
pub(crate) const FOREST_SHARE: f64 = 0.75;
pub(crate) const NEEDS_SHARE: f64 = 0.4;

/// A forest is planted if one prime in this many needs it.
pub(crate) const PRIMES_FOR_A_FOREST: usize = 8;

/// The memory that makes another thread worth while in a first visit, and the primes that do.
const FIRST_VISIT_BYTES: f64 = 4e6;
const FIRST_VISIT_PRIMES: f64 = 8.0;

/// Consecutive primes that share their forests.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PrimeBlock {
    pub(crate) last: u64,
    /// About how many they are.
    pub(crate) count: f64,
}

arithzeta_base::runtime::saved::saved_fields!(PrimeBlock { last, count });

/// The options that leave the forests their share of the memory.
pub(crate) fn beside_forests(options: &Options) -> Options {
    Options { memory: options.memory - FOREST_SHARE * options.memory, ..options.clone() }
}

/// The memory for the transforms of forests that take this much themselves, when their primes have some beside them. The
/// products that those allow take the rest.
pub(crate) fn scratch_bytes(forest_bytes: f64, beside: f64, options: &Options) -> f64 {
    const SCRATCH_SHARE: f64 = 0.85;
    (SCRATCH_SHARE * (options.memory - beside - forest_bytes)).min(tuning::tree::SCRATCH_RATIO * forest_bytes)
}

/// Once forests are to be grown, pricing the other engines at every prime would cost more than it could save.
pub(crate) fn with_tree(options: &Options) -> Options {
    beside_forests(options).algorithm(Some(Algorithm::Tree))
}

pub(crate) fn without_tree(options: &Options) -> Options {
    Options { algorithm: options.algorithm.filter(|&named| named != Algorithm::Tree), ..options.clone() }
}

impl Sweep<'_> {
    /// What the primes of a block know of each other on one of their visits.
    pub(crate) fn context(
        &self,
        options: &Options,
        PrimeBlock { last, count }: PrimeBlock,
        visit: Visit,
    ) -> SweepContext {
        let lifts = self.fibre.lifts(options);
        SweepContext { lifts, last, steps_per_prime: last as f64 / count, bytes: FOREST_SHARE * options.memory, visit }
    }

    /// The first visit of some primes: what they would ask of the forests.
    pub(super) fn forest_plans(
        &self,
        primes: &[Prime],
        heritage: Heritage<'_>,
        options: &Options,
        block: PrimeBlock,
    ) -> ForestPlans {
        let workers =
            options.workers((primes.len() as f64 / FIRST_VISIT_PRIMES).min(options.memory / FIRST_VISIT_BYTES));
        let beside = with_tree(options);
        let single = Options { threads: 1, pace: u64::MAX, memory: beside.memory / workers as f64, ..beside };
        let found = map_in_parallel(options, workers, 0..primes.len(), &|part| {
            let context = self.context(options, block, Visit::First(Default::default()));
            let shared = Shared { engines: Engines { sweep: Some(&context), ..Engines::default() }, heritage };
            for &p in &primes[part] {
                // This never gives an answer: the tree engine only takes notes, and the monitor stops any other.
                self.answer_with(p, shared, &single, &mut FirstVisit { is_in_engine: false }).ok();
            }
            if let Visit::First(plans) = context.visit { vec![plans.into_inner()] } else { Vec::new() }
        });
        let mut plans = ForestPlans::default();
        for more in found {
            plans.merge(more);
        }
        plans
    }

    /// The answer at one prime. If the tree engine is named and cannot give it, another does.
    pub(super) fn answer_at(
        &self,
        p: impl Into<Place>,
        shared: Shared<'_>,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<Answer> {
        let p = p.into();
        // A curve takes its shortcut only at good primes.
        if let Some(good_places) = self.good_places
            && !matches!(shared.heritage.shortcut, Some(Shortcut::Curve(_)))
            && !good_places.has(&self.fibre.scheme, p, shared.heritage, &self.at_one_place(options), monitor)?
        {
            return Err(PASSED_OVER);
        }
        match self.answer_with(p, shared, options, monitor) {
            Err(error) if options.algorithm == Some(Algorithm::Tree) && error.is_refusal() => {
                let alone = Shared { engines: Engines::default(), ..shared };
                self.answer_with(p, alone, &without_tree(options), monitor)
            }
            other => other,
        }
    }
}

/// Stops a first visit as soon as any engine but the tree does some work.
struct FirstVisit {
    is_in_engine: bool,
}

impl Monitor for FirstVisit {
    fn phase(&mut self, phase: Phase) {
        self.is_in_engine = phase == Phase::Engine;
    }

    fn progress(&mut self, _: f64) -> ControlFlow<()> {
        if self.is_in_engine { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
