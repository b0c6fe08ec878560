//! How a sweep cuts its primes into blocks, and what the primes of a block share. A plan and a run both ask here.

use super::block::{PRIMES_FOR_A_FOREST, PrimeBlock, beside_forests, with_tree, without_tree};
use super::supplied::Found;
use super::supply::{Forests, Supply};
use super::{Shared, Sweep, prime_seconds};
use crate::plan::planner::Planner;
use crate::plan::planner::Trials;
use crate::shape::heritage::Heritage;
use alloc::vec::Vec;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::cost::Plan;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::tuning;
use arithzeta_engines::engine::Engines;
use arithzeta_engines::engine::tree::context::Visit;

/// The last prime of a block is at most this many times its first, so that results start early.
const BLOCK_GROWTH: u64 = 32;
const LEAST_BLOCK_END: u64 = 1024;
/// The forests of each block multiply all the steps from the first on. So the last block may be this many times as long again.
const LAST_BLOCK_GROWTH: u64 = 8;
/// The least memory that the needs of one prime take, and the most primes of a block.
const NEEDS_BYTES: f64 = 200.0;
const MOST_IN_BLOCK: f64 = 1e7;
/// This many consecutive primes show which share of a block needs each forest.
const NEAR_PRIMES: usize = 2 * PRIMES_FOR_A_FOREST;

/// Forests of windows take much memory and delay the first results, so they must promise to be this many times as quick.
const FOREST_MARGIN: f64 = 1.25;

/// The end of a block that begins at a prime, unless it is full before that. `ends_before` says whether the sweep does.
pub(super) fn block_end(first: u64, ends_before: impl FnOnce(u64) -> bool) -> u64 {
    let usual = first.saturating_mul(BLOCK_GROWTH).max(LEAST_BLOCK_END);
    let furthest = usual.saturating_mul(LAST_BLOCK_GROWTH);
    if first >= LEAST_BLOCK_END && ends_before(furthest) { furthest } else { usual }
}

/// The most primes of a block. Looking further ahead than memory could hold needs for would be wasted.
pub(super) fn most_in_block(options: &Options) -> usize {
    (options.memory / NEEDS_BYTES).clamp(1.0, MOST_IN_BLOCK) as usize
}

/// What the primes of a block share.
pub(super) enum Route<'a> {
    Nothing,
    /// Forests of the products that the engine `tree` asks for. This is the time of a prime that they serve, over its plan,
    /// which takes every prime of the block to share their cost.
    Windows {
        overhead: f64,
    },
    Supply(Supply<'a>),
}

impl<'a> Route<'a> {
    pub(super) fn supply(&self) -> Option<&Supply<'a>> {
        if let Self::Supply(supply) = self { Some(supply) } else { None }
    }

    /// The memory that its primes have beside its forests.
    pub(super) fn bytes_beside_forests(&self, options: &Options) -> f64 {
        self.supply().map_or(beside_forests(options).memory, Supply::bytes_beside_forests)
    }

    pub(super) fn has_forests(&self) -> bool {
        self.supply().map_or(matches!(self, Self::Windows { .. }), Supply::has_forests)
    }
}

/// Prices the primes of a sweep one at a time.
pub(super) struct Pricer<'s, 'a> {
    pub(super) sweep: &'s Sweep<'s>,
    pub(super) options: &'s Options,
    pub(super) heritage: Heritage<'a>,
    pub(super) monitor: &'a mut dyn Monitor,
    /// The time that its plans have taken.
    pub(super) spent: f64,
}

impl<'s> Pricer<'s, '_> {
    /// The plan for one prime by itself, or with the forests of a block to choose from.
    pub(super) fn plan(&mut self, p: Prime, options: &Options, forests: Option<PrimeBlock>) -> Result<Plan> {
        let context = forests.map(|block| self.sweep.context(self.options, block, Visit::First(Default::default())));
        self.plan_with(
            p,
            Shared { engines: Engines { sweep: context.as_ref(), ..Engines::default() }, heritage: self.heritage },
            options,
        )
    }

    fn plan_with(&mut self, p: Prime, shared: Shared<'_>, options: &Options) -> Result<Plan> {
        let sweep = self.sweep;
        sweep.with_planner(p, shared, &Options { threads: 1, ..options.clone() }, self.monitor, |planner| {
            let plan = Planner { trials: Trials::Skipped, ..planner }.plan(sweep.goal, sweep.assumption);
            self.spent += planner.account.spent() + tuning::recovery::SAMPLE_PLAN;
            plan
        })
    }

    /// The plan for a prime that a supply serves.
    fn plan_supplied(&mut self, p: Prime, supply: &Supply<'_>) -> Result<Plan> {
        let shared = Shared { heritage: self.heritage, ..Shared::default() };
        supply.with_found(p, Found::default(), shared, |shared| self.plan_with(p, shared, self.options))
    }

    /// Whether a supply is quicker than each prime by itself.
    pub(super) fn pays(&mut self, supply: &Supply<'_>, first: u64, block: PrimeBlock) -> bool {
        if supply.is_elliptic() {
            return true;
        }
        let later = Prime::range(first.midpoint(block.last)..block.last + 1).take(NEAR_PRIMES * NEAR_PRIMES);
        let mut samples = later.filter(|&p| supply.is_dearest(p) && supply.serves(p, &mut Vec::new()));
        let Some(p) = samples.next() else { return supply.has_shortcut() };
        let Ok(plan) = self.plan_supplied(p, supply) else { return false };
        // A plan with more digits has no use for the supply.
        if plan.digits > 1
            || self.options.algorithm.is_some()
            || plan.seconds < prime_seconds(None) && supply.has_shortcut()
        {
            return plan.digits <= 1;
        }
        let is_quicker =
            |alone: Plan| alone.seconds + prime_seconds(None) <= plan.seconds + prime_seconds(Some(supply));
        !self.plan(p, self.options, None).is_ok_and(is_quicker)
    }

    /// The route of a block that begins at `first`.
    ///
    /// Forests cost each of its primes alike, while any other engine's time grows with p. So the routes are compared in the
    /// middle of the block.
    pub(super) fn route(&mut self, first: u64, block: PrimeBlock) -> Route<'s> {
        match self
            .sweep
            .supply(self.options, first, block, Forests::WhereQuicker)
            .filter(|supply| self.pays(supply, first, block))
        {
            Some(supply) => Route::Supply(supply),
            None => self.windows_overhead(first, block).map_or(Route::Nothing, |overhead| Route::Windows { overhead }),
        }
    }

    /// The overhead of the forests of windows, if the block gets any.
    fn windows_overhead(&mut self, first: u64, block: PrimeBlock) -> Option<f64> {
        let options = self.options;
        let is_named = options.algorithm == Some(Algorithm::Tree);
        if !options.allows(Algorithm::Tree) {
            return None;
        }
        for p in Prime::range(first.midpoint(block.last)..block.last + 1).take(NEAR_PRIMES) {
            let shared = self.plan(p, &beside_forests(options), Some(block)).ok()?;
            // A prime at which algebra alone gives the answer says nothing about the others.
            if shared.engine.is_some() {
                if shared.algorithm != Algorithm::Tree {
                    return None;
                }
                let overhead = self.overhead_near(p, block)?;
                let is_quicker = |alone: Plan| alone.seconds < FOREST_MARGIN * overhead * shared.seconds;
                return (is_named || !self.plan(p, options, None).is_ok_and(is_quicker)).then_some(overhead);
            }
        }
        None
    }

    /// The same for the forests that primes near p share. They share none if the analysis changes the equations modulo each.
    fn overhead_near(&self, p: Prime, block: PrimeBlock) -> Option<f64> {
        let near: Vec<Prime> = Prime::range(p.get()..u64::MAX).take(NEAR_PRIMES.min(block.count as usize)).collect();
        let plans = self.sweep.forest_plans(&near, self.heritage, self.options, block);
        let served = plans.fewest_served(near.len().div_ceil(PRIMES_FOR_A_FOREST))?;
        Some(near.len() as f64 / served as f64)
    }

    /// The plan for one prime of a block. Where there are forests the tree engine has it, unless that cannot serve it.
    pub(super) fn plan_at(&mut self, p: Prime, block: PrimeBlock, route: &Route<'_>) -> Result<Plan> {
        let options = self.options;
        let overhead = match route {
            Route::Supply(supply) if supply.serves(p, &mut Vec::new()) => return self.plan_supplied(p, supply),
            Route::Windows { overhead } => Some(*overhead),
            _ => None,
        };
        match overhead.map(|overhead| (self.plan(p, &with_tree(options), Some(block)), overhead)) {
            Some((Ok(plan), overhead)) if plan.algorithm == Algorithm::Tree => {
                Ok(plan.lasting(overhead * plan.seconds))
            }
            Some((outcome @ (Ok(_) | Err(Error::Cancelled | Error::Analysis { .. })), _)) => outcome,
            _ => self.plan(p, &without_tree(options), None),
        }
    }
}
