//! Prices a range of primes, from the plans at a few of them.

use super::Sweep;
use super::block::{NEEDS_SHARE, PRIMES_FOR_NAMED_FOREST, PrimeBlock, beside_forests, without_tree};
use crate::arith::field::prime::Prime;
use crate::engine::Engines;
use crate::engine::tree::context::Visit;
use crate::plan::planner::Trials;
use crate::runtime::account::Account;
use crate::runtime::algorithm::Algorithm;
use crate::runtime::cost::Plan;
use crate::runtime::error::{Error, Result};
use crate::runtime::monitor::Monitor;
use crate::runtime::options::Options;
use crate::runtime::real::log2;
use alloc::vec::Vec;
use core::cell::OnceCell;
use core::ops::{ControlFlow, Range};

/// A range is cut into this many parts, and each is priced at its middle.
const PARTS: u64 = 8;
/// The primes below this can be far harder than the rest, so each is priced by itself.
const TINY: u64 = 12;
/// Once pricing has taken this long, or this share of the time limit, the last price stands for the parts that are left.
const PRICING_SECONDS: f64 = 0.5;
const PRICING_SHARE: f64 = 0.1;
/// Among this many consecutive primes, two are likely to be good and to need as many digits as each other.
const NEAR_PRIMES: usize = 4;

/// Passes progress on, and keeps the work on samples out of any journal.
pub(super) struct OnlyProgress<'a>(pub(super) &'a mut dyn Monitor);

impl Monitor for OnlyProgress<'_> {
    fn progress(&mut self, _: f64) -> ControlFlow<()> {
        self.0.progress(0.0)
    }
}

/// The share of the numbers near `at` that are prime.
fn density(at: u64) -> f64 {
    (1.0 / (core::f64::consts::LN_2 * log2(at as f64 + 2.0))).min(1.0)
}

/// The parts of a range from the last to the first, each with the primes to price it by and about how many it has.
fn parts(range: Range<u64>) -> impl Iterator<Item = (impl Iterator<Item = Prime>, f64)> {
    let (start, end) = (range.start.max(TINY).min(range.end), range.end);
    let width = (end - start).div_ceil(PARTS).max(1);
    let large =
        (0..(end - start).div_ceil(width)).rev().map(move |i| start + i * width..end.min(start + (i + 1) * width));
    large.chain((range.start..start).rev().map(|n| n..n + 1)).map(|part| {
        let middle = part.start + (part.end - part.start) / 2;
        // Of two primes, at least one is likely to be good.
        let samples = Prime::range(middle..part.end).chain(Prime::range(part.start..middle)).take(2);
        (samples, (part.end - part.start) as f64 * density(middle))
    })
}

impl Sweep<'_> {
    /// The plan for one prime of a block: with the tree engine if that is the named one or the best, and can serve it.
    ///
    /// `is_planted` says whether the block would plant the forests that this prime asks for. The time of the
    /// analyses is added to `spent`.
    pub(crate) fn plan_at(
        &self,
        p: Prime,
        options: &Options,
        block: PrimeBlock,
        is_planted: &dyn Fn() -> bool,
        spent: &mut f64,
        monitor: &mut dyn Monitor,
    ) -> Result<Plan> {
        if let Some(plan) = self.direct(options).and_then(|route| route.plan(p, block)) {
            return plan;
        }
        let (scheme, options) = (self.scheme(p)?, &Options { threads: 1, ..options.clone() });
        let mut plan = |engines: Engines<'_>, options: &Options| {
            Account::open(options, monitor, |account| {
                let plan = scheme.planner(engines, account, Trials::Skipped).plan(self.goal, self.assumption);
                *spent += account.spent();
                plan
            })
        };
        if options.allows(Algorithm::Tree) {
            let context = self.context(options, block, Visit::First(Default::default()));
            match plan(Engines { sweep: Some(&context) }, &beside_forests(options)) {
                Ok(shared) if shared.algorithm == Algorithm::Tree && is_planted() => return Ok(shared),
                // With a forest the planner has every engine to choose from, so these would only be found again.
                Err(
                    error @ (Error::Cancelled | Error::Analysis { .. } | Error::TooLarge { .. } | Error::Unproved(_)),
                ) => {
                    return Err(error);
                }
                _ => {}
            }
        }
        plan(Engines::default(), &without_tree(options))
    }

    /// Whether primes near p ask for the same forest. They do not if the analysis changes the equations modulo each.
    fn shares_forests(&self, p: Prime, options: &Options, block: PrimeBlock) -> bool {
        let near: Vec<Prime> = Prime::range(p.get()..u64::MAX).take(NEAR_PRIMES).collect();
        block.count <= PRIMES_FOR_NAMED_FOREST as f64 || self.forest_plans(&near, options, block).are_shared()
    }

    /// The memory of a whole sweep, from the plan at one of its last primes.
    fn bytes(&self, p: Prime, plan: &Plan, options: &Options, block: PrimeBlock) -> u64 {
        let side_by_side = plan.bytes as f64 * options.workers(block.count) as f64;
        let plans = (plan.algorithm == Algorithm::Tree).then(|| self.forest_plans(&[p], options, block));
        let forests = plans
            .map_or(0.0, |plans| plans.least_bytes() + (block.count * plans.bytes()).min(NEEDS_SHARE * options.memory));
        (side_by_side + forests).min(options.memory) as u64
    }

    /// The plan for the last primes of a range, with the time and the memory of the whole range.
    pub fn plan(&self, range: Range<u64>, options: &Options) -> Result<Plan> {
        self.plan_with(range, options, &mut ())
    }

    /// The same, with a monitor that can stop its analyses.
    pub fn plan_with(&self, range: Range<u64>, options: &Options, monitor: &mut dyn Monitor) -> Result<Plan> {
        let count = range.end.saturating_sub(range.start) as f64 * density(range.end);
        let block = PrimeBlock { last: range.end, count: count.max(1.0) };
        let (mut last, mut refusal) = (None::<(Prime, Plan)>, None);
        let (mut seconds, mut pricing, mut each, is_shared) = (0.0, 0.0, 0.0, OnceCell::new());
        for (samples, count) in parts(range) {
            for (index, p) in samples.enumerate() {
                if pricing <= PRICING_SECONDS.min(PRICING_SHARE * options.seconds) {
                    let before = pricing;
                    let is_planted = || *is_shared.get_or_init(|| self.shares_forests(p, options, block));
                    match self.plan_at(p, options, block, &is_planted, &mut pricing, &mut OnlyProgress(monitor)) {
                        Err(Error::Cancelled) => return Err(Error::Cancelled),
                        Ok(plan) => (each, last) = (plan.seconds, last.or(Some((p, plan)))),
                        // If the last primes are out of time, so is the sweep. An earlier one only gets a refusal of its own.
                        Err(error @ (Error::Time { .. } | Error::Analysis { .. })) if last.is_none() && index == 0 => {
                            return Err(error);
                        }
                        Err(error) => (each, refusal) = (pricing - before, refusal.or(Some(error))),
                    }
                }
                let primes = if index == 0 { 1.0 } else { (count - 1.0).max(1.0) };
                seconds += primes * (each + self.prime_seconds(options)) / options.threads as f64;
            }
        }
        options.check_time(seconds)?;
        let (p, plan) = last.ok_or(refusal.unwrap_or(Error::Input("there is no prime in the range")))?;
        Ok(Plan { seconds, bytes: self.bytes(p, &plan, options, block), ..plan })
    }
}
