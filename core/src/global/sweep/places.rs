//! One batch of the primes of a block, as the runner sees it.

use super::supplied::Supplier;
use super::{Shared, Sweep, prime_seconds};
use crate::answer::Answer;
use crate::global::place::Place;
use crate::global::runner::{InBatch, Slot, WORKER_BYTES, Workload};
use crate::shape::heritage::Heritage;
use alloc::vec::Vec;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::monitor::{Journal, Monitor};
use arithzeta_base::runtime::options::Options;
use core::ops::ControlFlow;

pub(super) struct PlacesAtWork<'a> {
    pub(super) sweep: &'a Sweep<'a>,
    pub(super) shared: Shared<'a>,
    pub(super) supplier: Option<Supplier<'a>>,
    /// Whether it has more than one prime.
    pub(super) has_several: bool,
}

impl Workload for PlacesAtWork<'_> {
    type Item = Place;

    fn lanes(&self) -> usize {
        self.supplier.map_or(1, |supplier| supplier.supply.lanes())
    }

    fn worker_bytes(&self) -> f64 {
        self.supplier.map_or(WORKER_BYTES, |supplier| supplier.supply.worker_bytes())
    }

    fn overhead_seconds(&self) -> f64 {
        prime_seconds(self.supplier.map(|supplier| supplier.supply))
    }

    fn together(&self, places: &[Place], options: &Options, slots: &mut [Slot]) {
        let primes: Vec<Prime> = places.iter().map(|place| place.characteristic()).collect();
        // A prime by itself is better off with all the threads, unless a supply serves it.
        let unsupplied =
            |p| self.has_several.then(|| self.sweep.answer_at(p, self.shared, options, &mut InBatch::default()));
        match self.supplier {
            Some(supplier) => supplier.answer(self.sweep, &primes, (self.shared, options), slots, &unsupplied),
            None => slots.iter_mut().zip(primes).for_each(|(slot, p)| *slot = unsupplied(p)),
        }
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
pub(super) struct Alone<'a>(pub(super) &'a mut dyn Monitor);

impl Monitor for Alone<'_> {
    fn progress(&mut self, _: f64) -> ControlFlow<()> {
        self.0.progress(0.0)
    }

    fn journal(&mut self) -> Option<&mut dyn Journal> {
        self.0.journal()
    }
}
