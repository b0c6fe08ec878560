//! How a sweep cuts its primes into blocks, and whether a block gets forests. A plan and a run both ask here.

use super::Sweep;
use super::block::{PRIMES_FOR_NAMED_FOREST, PrimeBlock, beside_forests, with_tree, without_tree};
use crate::arith::field::prime::Prime;
use crate::engine::Engines;
use crate::engine::first_rows::MOST_LANE_PRIME;
use crate::engine::tree::context::Visit;
use crate::plan::planner::Trials;
use crate::runtime::account::Account;
use crate::runtime::algorithm::Algorithm;
use crate::runtime::cost::Plan;
use crate::runtime::error::{Error, Result};
use crate::runtime::monitor::Monitor;
use crate::runtime::options::Options;
use alloc::vec::Vec;

/// The last prime of a block is at most this many times its first, so that results start early.
const BLOCK_GROWTH: u64 = 32;
const LEAST_BLOCK_END: u64 = 1024;
/// The least memory that the needs of one prime take, and the most primes of a block.
const NEEDS_BYTES: f64 = 200.0;
const MOST_IN_BLOCK: f64 = 1e7;
/// Among this many consecutive primes, two are likely to be good and to need as many digits as each other.
const NEAR_PRIMES: usize = 4;

/// The end of a block that begins at a prime, unless it is full before that.
pub(super) fn block_end(first: u64) -> u64 {
    first.saturating_mul(BLOCK_GROWTH).max(LEAST_BLOCK_END)
}

/// The most primes of a block. Looking further ahead than memory could hold needs for would be wasted.
pub(super) fn most_in_block(options: &Options) -> usize {
    (options.memory / NEEDS_BYTES).clamp(1.0, MOST_IN_BLOCK) as usize
}

/// Prices the primes of a sweep one at a time.
pub(super) struct Pricer<'a> {
    pub(super) sweep: &'a Sweep<'a>,
    pub(super) options: &'a Options,
    pub(super) monitor: &'a mut dyn Monitor,
    /// The time that its analyses have taken.
    pub(super) spent: f64,
}

impl Pricer<'_> {
    /// The plan for one prime by itself, or with the forests of a block to choose from.
    fn plan(&mut self, p: Prime, options: &Options, forests: Option<PrimeBlock>) -> Result<Plan> {
        let (sweep, spent) = (self.sweep, &mut self.spent);
        let context = forests.map(|block| sweep.context(self.options, block, Visit::First(Default::default())));
        let (scheme, engines) = (sweep.scheme(p)?, Engines { sweep: context.as_ref() });
        Account::open(&Options { threads: 1, ..options.clone() }, self.monitor, |account| {
            let plan = scheme.planner(engines, account, Trials::Skipped).plan(sweep.goal, sweep.assumption);
            *spent += account.spent();
            plan
        })
    }

    /// Whether a block that begins at `first` gets forests.
    ///
    /// They cost each of its primes alike, while any other engine's time grows with p. So the two are compared in the middle
    /// of the block.
    pub(super) fn has_forests(&mut self, first: u64, block: PrimeBlock) -> bool {
        let (sweep, options) = (self.sweep, self.options);
        match (options.algorithm, sweep.direct(options)) {
            (Some(named), _) => return named == Algorithm::Tree,
            (None, Some(route)) if block.last < MOST_LANE_PRIME => return route.forest_seconds(block).is_some(),
            _ => {}
        }
        let middle = first + (block.last - first) / 2;
        for p in Prime::range(middle..block.last + 1).take(NEAR_PRIMES) {
            let direct = sweep.direct(options).and_then(|route| route.plan(p, block));
            match direct.unwrap_or_else(|| self.plan(p, &beside_forests(options), Some(block))) {
                // A prime at which algebra alone gives the answer says nothing about the others.
                Ok(Plan { engine: None, .. }) => {}
                Ok(plan) => return plan.algorithm == Algorithm::Tree && self.shares_forests(p, block),
                Err(_) => return false,
            }
        }
        false
    }

    /// Whether primes near p ask for the same forest. They do not if the analysis changes the equations modulo each.
    pub(super) fn shares_forests(&self, p: Prime, block: PrimeBlock) -> bool {
        let near: Vec<Prime> = Prime::range(p.get()..u64::MAX).take(NEAR_PRIMES).collect();
        block.count <= PRIMES_FOR_NAMED_FOREST as f64
            || self.sweep.forest_plans(&near, self.options, block).are_shared()
    }

    /// The plan for one prime of a block. Where there are forests the tree engine has it, unless that cannot serve it.
    pub(super) fn plan_at(&mut self, p: Prime, block: PrimeBlock, has_forests: bool) -> Result<Plan> {
        let options = self.options;
        if let Some(plan) = self.sweep.direct(options).and_then(|route| route.plan(p, block)) {
            return plan;
        }
        match has_forests.then(|| self.plan(p, &with_tree(options), Some(block))) {
            Some(outcome @ (Ok(_) | Err(Error::Cancelled | Error::Analysis { .. }))) => outcome,
            _ => self.plan(p, &without_tree(options), None),
        }
    }
}
