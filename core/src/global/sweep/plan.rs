//! Prices a range of primes, from the plans at a few of them.

use super::block::{NEEDS_SHARE, PrimeBlock, scratch_bytes};
use super::route::{Pricer, Route, block_end, most_in_block};
use super::{Sweep, prime_seconds};
use crate::shape::heritage::Heritage;
use alloc::rc::Rc;
use alloc::vec::Vec;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::cost::Plan;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::real::log2;
use core::ops::{ControlFlow, Range};

/// A range is cut into about this many parts, and also where a block ends. Each part is priced by primes from its middle.
const PARTS: u64 = 8;
/// The primes below this can be far harder than the rest, so each is priced by itself.
const TINY: u64 = 12;
/// Once pricing has taken this long, or this share of the time limit, the last price stands for the parts that are left.
const PRICING_SECONDS: f64 = 0.5;
const PRICING_SHARE: f64 = 0.1;
/// The longest that proofs over the rationals may take before it. They make every sample quicker.
const PROOF_SECONDS: f64 = 0.1;
/// Of two primes, at least one is likely to be good. The work can also depend on p modulo a small number, so a part is priced
/// by more of them for as long as that takes only this share of the sweep's time.
const LEAST_SAMPLES: usize = 2;
const MOST_SAMPLES: usize = 16;
const SAMPLING_SHARE: f64 = 0.02;
/// The primes of a range up to this long are counted, and those of a longer one estimated.
const MOST_COUNTED: u64 = 1 << 10;

/// Passes progress on, and keeps the work on samples out of any journal.
pub(super) struct OnlyProgress<'a>(pub(super) &'a mut dyn Monitor);

impl Monitor for OnlyProgress<'_> {
    fn progress(&mut self, _: f64) -> ControlFlow<()> {
        self.0.progress(0.0)
    }
}

/// About how many primes a range has, by Simpson's rule for the logarithmic integral.
pub(in crate::global) fn primes_in(range: &Range<u64>) -> f64 {
    let length = range.end - range.start;
    if length <= MOST_COUNTED && range.end >> 32 == 0 {
        return Prime::range(range.clone()).count() as f64;
    }
    let density = |quarters: f64| {
        1.0 / (core::f64::consts::LN_2 * log2(range.start as f64 + 0.25 * quarters * length as f64 + 2.0))
    };
    length as f64 * (density(0.0) + 4.0 * density(1.0) + 2.0 * density(2.0) + 4.0 * density(3.0) + density(4.0)) / 12.0
}

/// Some consecutive primes, with what their samples have cost.
struct Part<'a> {
    range: Range<u64>,
    count: f64,
    /// The block that its middle lies in, the first number of that block, and its route once that has been decided.
    block: PrimeBlock,
    first: u64,
    route: Option<Rc<Route<'a>>>,
    samples: usize,
    seconds: f64,
    /// The plan of its dearest sample.
    dearest: Option<(Prime, Plan)>,
}

impl Part<'_> {
    /// A part of a stage, which is one block unless the memory cuts it into several.
    fn new(range: Range<u64>, stage: &Range<u64>, options: &Options) -> Self {
        let all = primes_in(stage).max(1.0);
        let most = most_in_block(options) as f64;
        let span = if all <= most {
            stage.clone()
        } else {
            let middle = range.start.midpoint(range.end);
            let length = (most / all * (stage.end - stage.start) as f64) as u64;
            let end = (middle + length / 2 + 1).min(stage.end);
            end.saturating_sub(length + 1).max(stage.start)..end
        };
        let block = PrimeBlock { last: span.end - 1, count: all.min(most) };
        let count = primes_in(&range).max(1.0);
        Self { range, count, block, first: span.start, route: None, samples: 0, seconds: 0.0, dearest: None }
    }

    fn next_sample(&self) -> Option<Prime> {
        let Range { start, end } = self.range;
        let middle = start.midpoint(end);
        Prime::range(middle..end).chain(Prime::range(start..middle)).nth(self.samples)
    }
}

/// The parts of a range that hold a prime, from the last to the first.
fn parts<'a>(range: Range<u64>, options: &Options) -> Vec<Part<'a>> {
    let width = (range.end.saturating_sub(range.start)).div_ceil(PARTS);
    let mut parts = Vec::new();
    let mut start = range.start;
    while let Some(first) = Prime::range(start..range.end).next().map(Prime::get) {
        let stage = first..block_end(first, |end| range.end <= end).min(range.end);
        start = first;
        while start < stage.end {
            let end = if start < TINY { start + 1 } else { (start + width).min(stage.end) };
            let part = Part::new(start..end, &stage, options);
            if part.next_sample().is_some() {
                parts.push(part);
            }
            start = end;
        }
    }
    parts.reverse();
    parts
}

impl Sweep<'_> {
    /// The time of some parts. One that has no sample takes the price of the next part that has.
    fn seconds_of(&self, parts: &[Part<'_>], options: &Options) -> f64 {
        let mut seconds = 0.0;
        let mut each = prime_seconds(None);
        for part in parts {
            if let Some(route) = &part.route {
                each = part.seconds / part.samples as f64 + prime_seconds(route.supply());
            }
            seconds += part.count * each;
        }
        seconds / options.threads as f64
    }

    /// The memory of a whole block, from the plan at one of its primes.
    fn bytes(&self, p: Prime, plan: &Plan, options: &Options, part: &Part<'_>) -> u64 {
        let block = part.block;
        let side_by_side = plan.bytes as f64 * options.workers(block.count) as f64;
        let mut forests = 0.0;
        if plan.algorithm == Algorithm::Tree {
            let supplied = part.route.as_ref().and_then(|route| route.supply()).map(|supply| supply.forest_plans(&[p]));
            let plans = supplied.unwrap_or_else(|| self.forest_plans(&[p], Heritage::default(), options, block));
            forests = plans.least_bytes() + (block.count * plans.bytes()).min(NEEDS_SHARE * options.memory);
            let beside = part.route.as_ref().map_or(0.0, |route| route.bytes_beside_forests(options));
            forests += scratch_bytes(forests, beside, options);
        }
        (side_by_side + forests).min(options.memory) as u64
    }

    /// The plan for the primes that take most of the time of a range, with the time and the memory of the whole range.
    pub(crate) fn price_range(&self, range: Range<u64>, options: &Options, monitor: &mut dyn Monitor) -> Result<Plan> {
        if let Some(field) = self.fibre.scheme.field() {
            return self.price_ideals(field, range, options, &mut OnlyProgress(monitor));
        }
        let parts = parts(range, options);
        let monitor = &mut OnlyProgress(monitor);
        self.fibre.with_inheritance(options, |inheritance| {
            if let Some(sample) = parts.first().and_then(Part::next_sample) {
                let primes = parts.iter().map(|part| part.count).sum();
                let seconds = PROOF_SECONDS.min(PRICING_SHARE * options.seconds);
                self.inherit(inheritance, sample, primes, seconds, options, monitor)?;
            }
            let heritage = inheritance.heritage();
            self.price_parts(parts, Pricer { sweep: self, options, heritage, monitor, spent: 0.0 })
        })
    }

    fn price_parts<'a>(&self, mut parts: Vec<Part<'a>>, mut pricer: Pricer<'a, '_>) -> Result<Plan> {
        let options = pricer.options;
        let mut refusal = None;
        for round in 0..MOST_SAMPLES {
            let most = PRICING_SECONDS.min(PRICING_SHARE * options.seconds);
            let most =
                if round < LEAST_SAMPLES { most } else { most.min(SAMPLING_SHARE * self.seconds_of(&parts, options)) };
            for at in 0..parts.len() {
                if pricer.spent > most {
                    break;
                }
                let Some(p) = parts[at].next_sample() else { continue };
                let Part { first, block, .. } = parts[at];
                let known = parts.iter().find(|part| part.first == first).and_then(|part| part.route.clone());
                let route = known.unwrap_or_else(|| Rc::new(pricer.route(first, block)));
                let part = &mut parts[at];
                let before = pricer.spent;
                part.route = Some(route.clone());
                part.samples += 1;
                match pricer.plan_at(p, block, &route) {
                    Err(Error::Cancelled) => return Err(Error::Cancelled),
                    Ok(plan) => {
                        part.seconds += plan.seconds;
                        part.dearest =
                            part.dearest.filter(|(_, other)| other.seconds >= plan.seconds).or(Some((p, plan)));
                    }
                    // If the last primes are out of time, so is the sweep. An earlier one only gets a refusal of its own.
                    Err(error) if round == 0 && at == 0 && self.is_out_of_time(error, options) => return Err(error),
                    Err(error) => {
                        part.seconds += pricer.spent - before;
                        refusal = refusal.or(Some(error));
                    }
                }
            }
        }
        let seconds = self.seconds_of(&parts, options);
        options.check_time(seconds)?;
        let priced = || parts.iter().filter_map(|part| Some((part, part.dearest?)));
        let share = |part: &Part<'_>| part.count * part.seconds / part.samples as f64;
        let main = priced().rev().max_by(|(x, _), (y, _)| share(x).total_cmp(&share(y)));
        let (_, (_, mut plan)) = main.ok_or(refusal.unwrap_or(Error::Input("there is no prime in the range")))?;
        // The first of the parts that a forest serves has the largest.
        let mut has_forest = false;
        let needed = priced()
            .filter(|(_, (_, plan))| plan.algorithm != Algorithm::Tree || !core::mem::replace(&mut has_forest, true));
        let bytes = needed.map(|(part, (p, plan))| self.bytes(p, &plan, options, part)).max();
        plan.bytes = bytes.unwrap_or(plan.bytes);
        Ok(plan.lasting(seconds))
    }
}
