//! The Euler product over the places that are not special. It keeps a few bytes for each place, and can be extended.
//!
//! Up to N, a place of norm q matters through the power sums s_r with q^r ≤ N, and the first g of those fix the rest.

use super::special::SpecialPrime;
use super::theta::Spread;
use crate::answer::Answer;
use crate::global::dirichlet::local_sums::Curve;
use crate::global::dirichlet::{Dirichlet, SeriesError, plan_of};
use crate::global::number_field::roots_of;
use crate::global::place::Place;
use crate::global::runner::{Delivery, Portion, Recipient};
use crate::global::sweep::Sweep;
use crate::plan::goal::Goal;
use alloc::{vec, vec::Vec};
use arithzeta_base::runtime::cost::Plan;
use arithzeta_base::runtime::error::{Error, Result, out_of_memory};
use arithzeta_base::runtime::key::{Key, StateKind};
use arithzeta_base::runtime::monitor::{Journal, Monitor};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::saved::{self, saved_fields};
use arithzeta_base::runtime::sorting;
use core::ops::{ControlFlow, Range};

/// A list may have twice the room that it fills, and a journal is offered a copy of it in another such list.
const COPIES: f64 = 2.0;
const COPIES_WITH_JOURNAL: f64 = 4.0;
/// The least memory that is left for the sweeps.
const LEAST_SWEEP_BYTES: f64 = 65536.0;
/// A term takes about this long to add to a theta function.
pub(super) const TERM_SECONDS: f64 = 4e-8;
/// The monitor hears of that work after this many terms.
const TERMS_IN_REPORT: u64 = 1 << 20;

const UNKNOWN_FACTOR: Error =
    Error::Unproved("the reduction is good, but no model that was found shows the Euler factor");

/// One power sum at each place, in order.
#[derive(Clone, Default)]
struct Level {
    /// It has all the places whose norms are below this.
    next: u64,
    /// Each word has a norm in its upper half, and a sum in its lower half.
    entries: Vec<u64>,
}
saved_fields!(Level { next, entries });

fn norm_of(entry: u64) -> u64 {
    entry >> 32
}

fn sum_of(entry: u64) -> f64 {
    (entry as u32).cast_signed().into()
}

/// The first terms of 1/f, whose constant term is 1.
pub(super) fn inverse_series(f: impl Iterator<Item = f64> + Clone, series: &mut [f64]) {
    for k in 0..series.len() {
        let earlier = f.clone().skip(1).zip(series[..k].iter().rev());
        series[k] = if k == 0 { 1.0 } else { -earlier.map(|(c, s)| c * s).sum::<f64>() };
    }
}

/// The local series at a norm, as far as some number of terms needs.
fn local_series(f: &[f64], norm: u64, terms: u64) -> (u64, Vec<f64>) {
    let mut series = vec![0.0; terms.ilog(norm) as usize + 1];
    inverse_series(f.iter().copied(), &mut series);
    (norm, series)
}

pub(super) struct EulerProduct<'a> {
    source: &'a Dirichlet<'a>,
    curve: Curve,
    special: &'a [SpecialPrime],
    key: Key,
    /// The sums s_1, …, s_g.
    levels: Vec<Level>,
}

/// The sweep for one level, as its monitor and its recipient.
struct Extending<'e, 'a> {
    product: &'e mut EulerProduct<'a>,
    level: usize,
    options: &'e Options,
    monitor: &'e mut dyn Monitor,
    spare: Option<Answer>,
    failure: Option<SeriesError>,
}

impl<'a> EulerProduct<'a> {
    /// The empty product, or as much of it as the journal has.
    pub(super) fn new(
        source: &'a Dirichlet<'a>,
        curve: Curve,
        special: &'a [SpecialPrime],
        monitor: &mut dyn Monitor,
    ) -> Self {
        let key = special
            .iter()
            .fold(source.fibre.scheme.key(Key::new(StateKind::EulerSums)), |key, own| key.with(own.p.get()));
        let saved = monitor.journal().and_then(|journal| saved::recall::<Vec<Level>>(journal, key));
        let mut levels = saved.unwrap_or_else(|| vec![Level::default(); curve.genus]);
        for Level { next, entries } in &mut levels {
            entries.truncate(entries.partition_point(|&entry| norm_of(entry) < *next));
        }
        Self { source, curve, special, key, levels }
    }

    /// For each level that lacks some places, its sweep and their norms.
    fn sweeps(&self, terms: u64) -> Vec<(Sweep<'a>, Range<u64>)> {
        let sweep = |(r, level): (usize, &Level)| {
            (
                Sweep::over(self.source.fibre.clone(), Goal::ModelCounts(r), None),
                level.next.max(2)..roots_of(&(0..terms + 1), r).end,
            )
        };
        (1..).zip(&self.levels).map(sweep).collect()
    }

    /// The plan for extending it to some number of terms, and the options that its memory leaves to the sweeps.
    pub(super) fn plan(&self, terms: u64, options: &Options, monitor: &mut dyn Monitor) -> Result<(Plan, Options)> {
        // There is one place for each prime on average, and the first few may be many more.
        let degree = self.source.fibre.scheme.presentation().degree() as f64;
        let small = degree * libm::sqrt(terms as f64);
        let places = 1.3 * terms as f64 / libm::log(terms as f64 + 2.0) + 2.0 * small;
        let copies = if self.source.is_saved || monitor.journal().is_some() { COPIES_WITH_JOURNAL } else { COPIES };
        let bytes = copies * size_of::<u64>() as f64 * places + size_of::<(u64, Vec<f64>, [f64; 4])>() as f64 * small;
        if bytes + LEAST_SWEEP_BYTES > options.memory {
            return Err(out_of_memory((bytes + LEAST_SWEEP_BYTES) as u64, options.memory as u64));
        }
        let left = Options { memory: options.memory - bytes, ..options.clone() };
        let mut sweeps = self.sweeps(terms);
        sweeps.retain(|(_, norms)| !norms.is_empty());
        sweeps.reverse();
        let mut plan = plan_of(&sweeps, &left, monitor).map_err(|error| error.within(options.memory))?;
        plan.bytes = plan.bytes.max(LEAST_SWEEP_BYTES as u64) + bytes as u64;
        Ok((plan.lasting(plan.seconds + TERM_SECONDS * terms as f64), left))
    }

    /// Finds the sums that some number of terms needs.
    pub(super) fn extend(
        &mut self,
        terms: u64,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> core::result::Result<(), SeriesError> {
        let Self { source, special, .. } = *self;
        for (level, (sweep, norms)) in
            self.sweeps(terms).into_iter().enumerate().filter(|(_, (_, norms))| !norms.is_empty())
        {
            let is_ordinary = |place: &Place| special.iter().all(|own| own.p != place.characteristic());
            let places = source.fibre.scheme.places(norms.clone()).filter(is_ordinary);
            let mut extending = Extending { product: self, level, options, monitor, spare: None, failure: None };
            let outcome = sweep.run_list(places, Portion::default(), options, &mut extending);
            extending.failure.map_or(outcome.map_err(SeriesError::from), Err)?;
            self.levels[level].next = norms.end;
        }
        Ok(())
    }

    fn save(&self, monitor: &mut dyn Monitor) {
        if let Some(journal) = monitor.journal() {
            saved::snapshot(journal, self.key, &self.levels);
        }
    }

    /// The Euler factor at the place with some index, as far as some number of terms needs.
    fn factor(&self, index: usize, terms: u64) -> Vec<f64> {
        let norm = norm_of(self.levels[0].entries[index]);
        let genus = self.curve.genus;
        let sums: Vec<f64> =
            self.levels.iter().take(terms.ilog(norm) as usize).map(|level| sum_of(level.entries[index])).collect();
        let mut factor = vec![1.0];
        for r in 1..=sums.len() {
            factor.push(-factor.iter().rev().zip(&sums).map(|(c, sum)| c * sum).sum::<f64>() / r as f64);
        }
        for k in (1..=genus).take_while(|_| sums.len() == genus) {
            factor.push(factor[genus - k] * libm::pow(norm as f64, k as f64));
        }
        factor
    }

    /// The first terms of the series, with what is known of the factors at the special primes.
    pub(super) fn spread(&self, terms: u64, monitor: &mut dyn Monitor) -> Result<Spread> {
        let entries = &self.levels[0].entries;
        let (small, large) = entries.split_at(entries.partition_point(|&entry| norm_of(entry).pow(2) <= terms));
        let mut factors: Vec<_> = small
            .iter()
            .enumerate()
            .map(|(index, &entry)| local_series(&self.factor(index, terms), norm_of(entry), terms))
            .collect();
        for own in self.special.iter().filter(|own| own.p.get() <= terms) {
            let known: Vec<f64> = own.known.iter().map(|c| c.to_f64().value()).collect();
            factors.push(local_series(&known, own.p.get(), terms));
        }
        sorting::sort_by_key(&mut factors, |(norm, _)| *norm);
        let mut walk = Walk { terms, large, spread: Spread::new(terms), unreported: 0, monitor };
        walk.add_multiples(1, 1.0, &factors)?;
        self.save(walk.monitor);
        Ok(walk.spread)
    }
}

/// The walk through the ideals of bounded norm. Each has at most one factor whose norm is past the square root of the bound.
struct Walk<'w> {
    terms: u64,
    large: &'w [u64],
    spread: Spread,
    unreported: u64,
    monitor: &'w mut dyn Monitor,
}

impl Walk<'_> {
    /// Adds one term, and its products with the large places and with the terms of some local series.
    fn add_multiples(&mut self, n: u64, coefficient: f64, factors: &[(u64, Vec<f64>)]) -> Result<()> {
        let most = self.terms / n;
        self.spread.add(n, coefficient);
        self.unreported += 1;
        for &entry in self.large.iter().take_while(|&&entry| norm_of(entry) <= most) {
            self.spread.add(n * norm_of(entry), coefficient * sum_of(entry));
            self.unreported += 1;
        }
        if self.unreported > TERMS_IN_REPORT
            && self.monitor.progress(TERM_SECONDS * core::mem::take(&mut self.unreported) as f64).is_break()
        {
            return Err(Error::Cancelled);
        }
        for (k, (norm, series)) in factors.iter().enumerate().take_while(|(_, (norm, _))| *norm <= most) {
            let powers =
                core::iter::successors(Some(*norm), |power| Some(power * norm)).take_while(|&power| power <= most);
            for (power, c) in powers.zip(&series[1..]).filter(|(_, c)| **c != 0.0) {
                self.add_multiples(n * power, coefficient * c, &factors[k + 1..])?;
            }
        }
        Ok(())
    }
}

impl Extending<'_, '_> {
    fn take(&mut self, place: Place, answer: Result<Answer>) -> Result<()> {
        let EulerProduct { source, curve, .. } = *self.product;
        let sum = match source.good_sums(curve, &answer)? {
            Some(sums) => i32::try_from(&sums[self.level]),
            None => {
                let sums = source.sums_by_models(curve, (place, self.level + 1), self.options, self.monitor)?;
                i32::try_from(&sums.ok_or(UNKNOWN_FACTOR)?[self.level])
            }
        };
        let sum = sum.map_err(|_| Error::Internal("a power sum is past the Weil bounds"))?;
        let level = &mut self.product.levels[self.level];
        level.entries.push(place.norm() << 32 | u64::from(sum.cast_unsigned()));
        level.next = place.norm();
        self.spare = answer.ok();
        Ok(())
    }
}

impl Monitor for Extending<'_, '_> {
    fn progress(&mut self, seconds: f64) -> ControlFlow<()> {
        self.product.save(self.monitor);
        self.monitor.progress(seconds)
    }

    fn journal(&mut self) -> Option<&mut dyn Journal> {
        self.monitor.journal()
    }
}

impl Recipient<Place> for Extending<'_, '_> {
    fn receive(&mut self, place: Place, delivery: Delivery) -> ControlFlow<()> {
        let Delivery::Computed(answer) = delivery else { return ControlFlow::Continue(()) };
        self.failure = self.take(place, answer).map_err(|error| SeriesError::at(place.characteristic(), error)).err();
        if self.failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn spare_answer(&mut self) -> Option<Answer> {
        self.spare.take()
    }
}

#[cfg(test)]
impl EulerProduct<'_> {
    /// Adds 1 to the trace at the place with some index.
    pub(super) fn corrupt(&mut self, index: usize) {
        let entry = &mut self.levels[0].entries[index];
        *entry = *entry >> 32 << 32 | u64::from((*entry as u32).wrapping_add(1));
    }
}
