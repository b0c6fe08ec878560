//! The questions that can be asked of a scheme over the integers, at many primes.

use crate::answer::Answer;
use crate::global::generic_fibre::GenericFibre;
use crate::global::good_places::GoodPlaces;
use crate::global::integer_scheme::IntegerScheme;
use crate::global::place::Place;
use crate::global::runner::{Delivery, Portion, Recipient};
use crate::global::sweep::Sweep;
use crate::parse::reading::Reading;
use crate::plan::goal::{Assumption, Goal};
use crate::recover::limits::check_count;
use crate::scheme::{EquationError, Scheme};
use alloc::sync::Arc;
use alloc::vec::Vec;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::cost::Plan;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::monitor::{Journal, Monitor};
use arithzeta_base::runtime::options::Options;
use core::ops::{ControlFlow, Range};

/// Watches a sweep, and receives its answers.
pub trait Sink: Monitor {
    /// The next prime, with its answer or with why it has none. Breaking ends the sweep with
    /// [`Error::Cancelled`](crate::Error::Cancelled).
    fn answer(&mut self, p: Prime, answer: Result<Answer>) -> ControlFlow<()>;
}

/// Collects the answers.
impl Sink for Vec<(Prime, Result<Answer>)> {
    fn answer(&mut self, p: Prime, answer: Result<Answer>) -> ControlFlow<()> {
        self.push((p, answer));
        ControlFlow::Continue(())
    }
}

/// A sink as the recipient of a sweep that has no stored answers.
struct ToSink<'a>(&'a mut dyn Sink);

impl Monitor for ToSink<'_> {
    fn progress(&mut self, seconds: f64) -> ControlFlow<()> {
        self.0.progress(seconds)
    }

    fn journal(&mut self) -> Option<&mut dyn Journal> {
        self.0.journal()
    }
}

impl Recipient<Place> for ToSink<'_> {
    fn receive(&mut self, place: Place, delivery: Delivery) -> ControlFlow<()> {
        match delivery {
            Delivery::Computed(answer) => self.0.answer(place.characteristic(), answer),
            Delivery::Stored | Delivery::PassedOver => ControlFlow::Continue(()),
        }
    }
}

impl<'a> Sweep<'a> {
    /// Reads the equations.
    pub fn new(
        equations: &'a [&'a str],
        reading: Reading<'a>,
        goal: Goal,
        assumption: Option<Assumption>,
    ) -> core::result::Result<Self, EquationError> {
        Ok(Self::of(IntegerScheme::parse(equations, reading)?, goal, assumption).map_err(|error| (0, error))?)
    }

    /// The sweep of a scheme that has been read, or built from its terms.
    pub fn of(scheme: IntegerScheme, goal: Goal, assumption: Option<Assumption>) -> Result<Self> {
        if let Some(count) = goal.counts() {
            check_count(count)?;
        }
        Ok(Self::over(Arc::new(GenericFibre::of(scheme)), goal, assumption))
    }

    /// The same sweep, in which each place may take at most this long. One that would take longer is refused.
    #[must_use]
    pub fn time_limit_each(mut self, seconds: f64) -> Self {
        self.seconds_each = seconds;
        self
    }

    /// The same sweep, which [passes over](Delivery::PassedOver) its bad places. At those a denominator is zero, the
    /// dimension or the genus changes, or a scheme that is not a singular curve has a singular fibre.
    pub fn only_good_places(mut self, options: &Options, monitor: &mut dyn Monitor) -> Result<Self> {
        self.good_places = Some(GoodPlaces::of(&self.fibre, options, monitor)?);
        Ok(self)
    }

    /// The scheme over the integers.
    pub fn scheme(&self) -> &IntegerScheme {
        &self.fibre.scheme
    }

    /// The scheme at a very large prime, for its ambient and its variables.
    pub fn generic(&self) -> &Scheme {
        self.fibre.scheme.generic()
    }

    /// For a curve whose genus a brief analysis finds, the genus over the rationals. A prime where it is less is a bad one.
    pub fn genus(&self) -> Option<usize> {
        self.fibre.brief_genus()
    }

    /// The same, by an analysis that may take as long as the options allow.
    pub fn genus_with(&self, options: &Options, monitor: &mut dyn Monitor) -> Result<Option<usize>> {
        self.fibre.genus(options, monitor)
    }

    /// The plan for the primes that take most of the time of a range, with the time and the memory of the whole range.
    /// Over a number field the range is one of norms.
    pub fn plan(&self, range: Range<u64>, options: &Options) -> Result<Plan> {
        self.plan_with(range, options, &mut ())
    }

    /// The same, with a monitor that can stop its analyses.
    pub fn plan_with(&self, range: Range<u64>, options: &Options, monitor: &mut dyn Monitor) -> Result<Plan> {
        self.price_range(range, options, monitor)
    }

    /// Answers at each of some increasing primes. A prime that must be refused does not end the sweep.
    ///
    /// The time limit applies to each prime here: [`Self::plan`] is what holds a whole range against it. Where the named
    /// engine is [`Algorithm::Tree`](crate::Algorithm::Tree) and cannot serve a prime, another does, and that prime's plan
    /// says so.
    pub fn run(
        &self,
        primes: impl Iterator<Item = Prime> + Clone,
        options: &Options,
        sink: &mut dyn Sink,
    ) -> Result<()> {
        self.run_portion(primes, Portion::default(), options, &mut ToSink(sink))
    }

    /// The same for a portion of the primes: one shard of them, or those that an earlier run did not reach.
    pub fn run_portion(
        &self,
        primes: impl Iterator<Item = Prime> + Clone,
        portion: Portion<'_>,
        options: &Options,
        recipient: &mut dyn Recipient<Place>,
    ) -> Result<()> {
        if self.scheme().field().is_some() {
            return Err(Error::Input("a scheme over a number field is swept over its ideals"));
        }
        self.run_blocks(primes, portion, options, recipient)
    }

    /// The same for some [places](IntegerScheme::places) of its field, whose norms do not decrease.
    pub fn run_places(
        &self,
        places: impl Iterator<Item = Place> + Clone,
        portion: Portion<'_>,
        options: &Options,
        recipient: &mut dyn Recipient<Place>,
    ) -> Result<()> {
        self.run_list(places, portion, options, recipient)
    }

    /// The plan for one place by itself.
    pub fn plan_place(&self, place: Place, options: &Options, monitor: &mut dyn Monitor) -> Result<Plan> {
        self.plan_at_place(place, options, monitor)
    }
}
