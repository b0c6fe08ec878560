//! How a sweep cuts its primes into blocks, and whether a block gets forests. A plan and a run both ask here.

use super::block::{PRIMES_FOR_A_FOREST, PrimeBlock, beside_forests, with_tree, without_tree};
use super::{Shared, Sweep};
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
use arithzeta_engines::engine::first_rows::MOST_LANE_PRIME;
use arithzeta_engines::engine::tree::context::Visit;

/// The last prime of a block is at most this many times its first, so that results start early.
const BLOCK_GROWTH: u64 = 32;
const LEAST_BLOCK_END: u64 = 1024;
/// The least memory that the needs of one prime take, and the most primes of a block.
const NEEDS_BYTES: f64 = 200.0;
const MOST_IN_BLOCK: f64 = 1e7;
/// This many consecutive primes show which share of a block needs each forest.
const NEAR_PRIMES: usize = 2 * PRIMES_FOR_A_FOREST;

/// The end of a block that begins at a prime, unless it is full before that.
pub(super) fn block_end(first: u64) -> u64 {
    first.saturating_mul(BLOCK_GROWTH).max(LEAST_BLOCK_END)
}

/// The most primes of a block. Looking further ahead than memory could hold needs for would be wasted.
pub(super) fn most_in_block(options: &Options) -> usize {
    (options.memory / NEEDS_BYTES).clamp(1.0, MOST_IN_BLOCK) as usize
}

/// The forests of a block.
#[derive(Clone, Copy)]
pub(super) struct Forests {
    /// The time of a prime that they serve, over its plan. That plan takes every prime of the block to share their cost.
    overhead: f64,
}

/// Prices the primes of a sweep one at a time.
pub(super) struct Pricer<'a> {
    pub(super) sweep: &'a Sweep<'a>,
    pub(super) options: &'a Options,
    pub(super) heritage: Heritage<'a>,
    pub(super) monitor: &'a mut dyn Monitor,
    /// The time that its plans have taken.
    pub(super) spent: f64,
}

impl Pricer<'_> {
    /// The plan for one prime by itself, or with the forests of a block to choose from.
    pub(super) fn plan(&mut self, p: Prime, options: &Options, forests: Option<PrimeBlock>) -> Result<Plan> {
        let context = forests.map(|block| self.sweep.context(self.options, block, Visit::First(Default::default())));
        self.plan_with(
            p,
            Shared { engines: Engines { sweep: context.as_ref(), shortlists: None }, heritage: self.heritage },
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

    /// The plan for a prime of a block as a double cover, if its first rows are supplied.
    fn plan_as_cover(&mut self, p: Prime, block: PrimeBlock) -> Option<Result<Plan>> {
        let fibre = self.sweep.row_supply(self.options)?.priced_fibre(p, block)?;
        let heritage = Heritage { cover: Some(&fibre), ..Heritage::default() };
        Some(self.plan_with(p, Shared { heritage, ..Shared::default() }, self.options))
    }

    /// The forests of a block that begins at `first`, if it gets any.
    ///
    /// They cost each of its primes alike, while any other engine's time grows with p. So the two are compared in the middle
    /// of the block.
    pub(super) fn forests(&mut self, first: u64, block: PrimeBlock) -> Option<Forests> {
        let options = self.options;
        let is_named = options.algorithm == Some(Algorithm::Tree);
        if !options.allows(Algorithm::Tree) {
            return None;
        }
        if let Some(supply) = self.sweep.row_supply(options)
            && (is_named || block.last < MOST_LANE_PRIME)
        {
            return supply.has_forests(block).then_some(Forests { overhead: 1.0 });
        }
        for p in Prime::range(first.midpoint(block.last)..block.last + 1).take(NEAR_PRIMES) {
            if let Some(plan) = self.plan_as_cover(p, block) {
                return (plan.ok()?.algorithm == Algorithm::Tree).then_some(Forests { overhead: 1.0 });
            }
            let shared = self.plan(p, &beside_forests(options), Some(block)).ok()?;
            // A prime at which algebra alone gives the answer says nothing about the others.
            if shared.engine.is_some() {
                if shared.algorithm != Algorithm::Tree {
                    return None;
                }
                let forests = self.forests_near(p, block)?;
                let is_quicker = |alone: Plan| alone.seconds < forests.overhead * shared.seconds;
                return (is_named || !self.plan(p, options, None).is_ok_and(is_quicker)).then_some(forests);
            }
        }
        None
    }

    /// The forests that primes near p share. They share none if the analysis changes the equations modulo each.
    fn forests_near(&self, p: Prime, block: PrimeBlock) -> Option<Forests> {
        let near: Vec<Prime> = Prime::range(p.get()..u64::MAX).take(NEAR_PRIMES.min(block.count as usize)).collect();
        let plans = self.sweep.forest_plans(&near, self.heritage, self.options, block);
        let served = plans.fewest_served(near.len().div_ceil(PRIMES_FOR_A_FOREST))?;
        Some(Forests { overhead: near.len() as f64 / served as f64 })
    }

    /// The plan for one prime of a block. Where there are forests the tree engine has it, unless that cannot serve it.
    pub(super) fn plan_at(&mut self, p: Prime, block: PrimeBlock, forests: Option<Forests>) -> Result<Plan> {
        let options = self.options;
        if let Some(plan) = self.plan_as_cover(p, block) {
            return plan;
        }
        match forests.map(|forests| (self.plan(p, &with_tree(options), Some(block)), forests.overhead)) {
            Some((Ok(plan), overhead)) if plan.algorithm == Algorithm::Tree => {
                Ok(plan.lasting(overhead * plan.seconds))
            }
            Some((outcome @ (Ok(_) | Err(Error::Cancelled | Error::Analysis { .. })), _)) => outcome,
            _ => self.plan(p, &without_tree(options), None),
        }
    }
}
