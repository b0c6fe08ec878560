//! A sweep over the prime ideals of a number field.
//!
//! Some ideals of degree 1 above distinct primes have the fibres of one [scheme over the
//! integers](crate::IntegerScheme::lifted) at those primes. So they take its supply, on the lanes of a vector.

use super::block::{PrimeBlock, without_tree};
use super::places::Alone;
use super::plan::primes_in;
use super::route::{Pricer, Route};
use super::spot_check::{SpotChecks, is_by_gauss_sums};
use super::supplied::{Supplier, Templates};
use super::supply::{Forests, Supply};
use super::{Shared, Sweep, prime_seconds};
use crate::answer::Answer;
use crate::global::generic_fibre::GenericFibre;
use crate::global::number_field::{NumberField, roots_of};
use crate::global::place::Place;
use crate::global::runner::{BatchSize, InBatch, Portion, Recipient, Runner, Slot, WORKER_BYTES, Workload};
use crate::plan::planner::{Planner, Trials};
use crate::shape::heritage::Heritage;
use alloc::sync::Arc;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::cost::Plan;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::tuning;
use arithzeta_engines::engine::first_rows::Leaves;
use core::ops::Range;

/// The coefficients of a lift grow with its primes, so it has at most this many.
const MOST_IN_LIFT: usize = 32;
/// Fewer than this are not worth a lift.
const LEAST_IN_LIFT: usize = 3;
/// A plan takes samples from this many parts of a range, each half as long as the next.
const PRICED_PARTS: u32 = 4;
/// It looks among this many primes for an ideal of some degree.
const SAMPLED_PRIMES: usize = 64;

const NO_FOREST: Error = Error::Unsupported("the tree engine does not serve a number field");

/// What the lanes are like, where they serve some ideals.
#[derive(Clone, Copy)]
struct OnLanes {
    lanes: usize,
    worker_bytes: f64,
    overhead: f64,
}

struct IdealsAtWork<'a> {
    sweep: &'a Sweep<'a>,
    on_lanes: Option<OnLanes>,
    has_several: bool,
}

impl Sweep<'_> {
    /// Calls `visit` with the lift of some ideals above increasing primes, and its supply, if it has one.
    fn with_lift<T>(
        &self,
        places: &[Place],
        options: &Options,
        visit: impl FnOnce(&Sweep<'_>, Supply<'_>, PrimeBlock) -> Option<T>,
    ) -> Option<T> {
        let lifted = Sweep { fibre: Arc::new(GenericFibre::of(self.fibre.scheme.lifted(places)?)), ..*self };
        let block = PrimeBlock { last: places.last()?.norm(), count: places.len() as f64 };
        visit(&lifted, lifted.supply(options, places[0].norm(), block, Forests::None)?, block)
    }

    /// The lanes for the ideals from some norm on, with the plan at one of those, if they are quicker than each by itself.
    fn lanes_from(&self, field: &NumberField, norm: u64, options: &Options) -> Option<(OnLanes, Plan)> {
        let primes = Prime::range(norm..u64::MAX).take(MOST_IN_LIFT * field.degree() * 2);
        let places = primes.filter_map(|p| field.of_degree(p, 1).pop()).filter(|place| place.root().is_some());
        let places: Vec<Place> = places.take(MOST_IN_LIFT).collect();
        self.with_lift(&places, options, |sweep, supply, block| {
            let mut pricer = Pricer { sweep, options, heritage: Heritage::default(), monitor: &mut (), spent: 0.0 };
            let overhead = prime_seconds(Some(&supply)) + tuning::first_rows::LIFTED_IDEAL;
            let on_lanes = OnLanes { lanes: supply.lanes(), worker_bytes: supply.worker_bytes(), overhead };
            let sample =
                places.iter().map(|place| place.characteristic()).find(|&p| supply.serves(p, &mut Vec::new()))?;
            let pays = pricer.pays(&supply, norm, block);
            pays.then(|| pricer.plan_at(sample, block, &Route::Supply(supply)).ok().map(|plan| (on_lanes, plan)))?
        })
    }

    /// The plan for the ideals that take most of the time of a range of norms, with the time of the whole range.
    ///
    /// Above a prime there is one ideal of degree 1 on average, and at most about one of each other degree.
    pub(super) fn price_ideals(
        &self,
        field: &NumberField,
        norms: Range<u64>,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<Plan> {
        if options.algorithm == Some(Algorithm::Tree) {
            return Err(NO_FOREST);
        }
        let halved = |k: u32| if k < PRICED_PARTS { (norms.end >> k).max(norms.start) } else { norms.start };
        let parts = (0..PRICED_PARTS).map(|k| (1, halved(k + 1)..halved(k)));
        let parts = parts.chain((2..=field.degree()).map(|degree| (degree, roots_of(&norms, degree))));
        let mut shares: Vec<(f64, Plan)> = Vec::new();
        let mut refusal = Error::Input("there is no prime ideal in the range");
        for (degree, primes) in parts.filter(|(_, primes)| !primes.is_empty()) {
            let middle = primes.start.midpoint(primes.end);
            let near = Prime::range(middle..primes.end).chain(Prime::range(primes.start..middle)).take(SAMPLED_PRIMES);
            let Some(place) = near.filter_map(|p| field.of_degree(p, degree).pop()).next() else { continue };
            let on_lanes = (degree == 1).then(|| self.lanes_from(field, middle, options)).flatten();
            let overhead = on_lanes.map_or(prime_seconds(None), |(on_lanes, _)| on_lanes.overhead);
            match on_lanes.map_or_else(|| self.plan_at_place(place, options, monitor), |(_, plan)| Ok(plan)) {
                Ok(plan) => shares.push((primes_in(&primes).max(1.0) * (plan.seconds + overhead), plan)),
                Err(error) if error == Error::Cancelled || self.is_out_of_time(error, options) => return Err(error),
                Err(error) => refusal = error,
            }
        }
        let seconds = shares.iter().map(|(share, _)| share).sum::<f64>() / options.threads as f64;
        options.check_time(seconds)?;
        let (_, mut plan) = *shares.iter().max_by(|(x, _), (y, _)| x.total_cmp(y)).ok_or(refusal)?;
        let bytes = shares.iter().map(|(_, own)| own.bytes).fold(0, u64::max);
        plan.bytes = (bytes.saturating_mul(options.threads as u64)).min(options.memory as u64);
        Ok(plan.lasting(seconds))
    }

    /// The plan for one place by itself.
    pub(crate) fn plan_at_place(&self, place: Place, options: &Options, monitor: &mut dyn Monitor) -> Result<Plan> {
        self.with_planner(
            place,
            Shared::default(),
            &Options { threads: 1, ..without_tree(options) },
            monitor,
            |planner| Planner { trials: Trials::Skipped, ..planner }.plan(self.goal, self.assumption),
        )
    }

    /// Answers at a portion of some places, whose norms do not decrease.
    pub(crate) fn run_list(
        &self,
        places: impl Iterator<Item = Place> + Clone,
        portion: Portion<'_>,
        options: &Options,
        recipient: &mut dyn Recipient<Place>,
    ) -> Result<()> {
        let Some(field) = self.fibre.scheme.field() else {
            return self.run_blocks(places.map(Place::characteristic), portion, options, recipient);
        };
        if options.algorithm == Some(Algorithm::Tree) {
            return Err(NO_FOREST);
        }
        let mut dealt = portion.deal(places.clone());
        let mut missing = portion.missing(places);
        let mut runner = Runner::start(&mut dealt, recipient, BatchSize::FIRST)?;
        runner.tick(0.0)?;
        let mut checks = SpotChecks::default();
        let mut on_lanes = None;
        // The route is chosen again when the norms have doubled.
        let mut chosen_until = 0;
        loop {
            let batch: Vec<Place> = missing.by_ref().take(runner.batch_size.0).collect();
            let Some(last) = batch.last() else { return Ok(()) };
            if batch.len() >= LEAST_IN_LIFT && last.norm() > chosen_until && last.norm() < Prime::LIMIT / 2 {
                on_lanes = self.lanes_from(field, last.norm(), options).map(|(own, _)| own);
                chosen_until = 2 * last.norm();
                checks = SpotChecks::default();
            }
            let workload = IdealsAtWork { sweep: self, on_lanes, has_several: batch.len() > 1 };
            runner.run_batch(&workload, &batch, options, &mut |place, answer, seconds, monitor| {
                if checks.is_due(seconds) && (is_by_gauss_sums(answer) || on_lanes.is_some() && place.root().is_some())
                {
                    checks.check(self, place, answer, seconds, options, monitor)?;
                }
                Ok(())
            })?;
        }
    }
}

impl IdealsAtWork<'_> {
    /// The answers that the supply of a lift gives at some ideals above increasing primes.
    fn by_lift(&self, places: &[Place], options: &Options) -> Option<Vec<Slot>> {
        self.sweep.with_lift(places, options, |lifted, supply, _| {
            let leaves: Vec<_> = supply.forests.iter().map(|_| Leaves::default()).collect();
            let primes: Vec<Prime> = places.iter().map(|place| place.characteristic()).collect();
            let mut slots = vec![None; places.len()];
            let supplier = Supplier { supply: &supply, leaves: &leaves, templates: &Templates::default() };
            supplier.answer(lifted, &primes, (Shared::default(), options), &mut slots, &|_| None);
            Some(slots)
        })
    }
}

impl Workload for IdealsAtWork<'_> {
    type Item = Place;

    fn lanes(&self) -> usize {
        // The ideals above one prime go to different lifts.
        let degree = self.sweep.fibre.scheme.field().map_or(1, NumberField::degree);
        self.on_lanes.map_or(1, |own| own.lanes.max(MOST_IN_LIFT) * degree.min(2))
    }

    fn worker_bytes(&self) -> f64 {
        self.on_lanes.map_or(WORKER_BYTES, |own| own.worker_bytes)
    }

    fn overhead_seconds(&self) -> f64 {
        self.on_lanes.map_or(prime_seconds(None), |own| own.overhead)
    }

    fn together(&self, places: &[Place], options: &Options, slots: &mut [Slot]) {
        slots.fill(None);
        let most_index = places.iter().filter_map(|place| self.on_lanes.and(place.root()).map(|_| place.index())).max();
        for index in most_index.map_or(0..0, |most| 0..most + 1) {
            let is_own = |&at: &usize| places[at].index() == index && places[at].root().is_some();
            let own: Vec<usize> = (0..places.len()).filter(is_own).collect();
            for part in own.chunks(MOST_IN_LIFT).filter(|part| part.len() >= LEAST_IN_LIFT) {
                let lifted: Vec<Place> = part.iter().map(|&at| places[at]).collect();
                let found = self.by_lift(&lifted, options).unwrap_or_default();
                part.iter().zip(found).for_each(|(&at, slot)| slots[at] = slot);
            }
        }
        for (&place, slot) in places.iter().zip(slots).filter(|(_, slot)| slot.is_none() && self.has_several) {
            *slot = Some(self.sweep.answer_at(place, Shared::default(), options, &mut InBatch::default()));
        }
    }

    fn alone(&self, place: Place, options: &Options, monitor: &mut dyn Monitor) -> Result<Answer> {
        self.sweep.answer_at(place, Shared::default(), options, &mut Alone(monitor))
    }
}
