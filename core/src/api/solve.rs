//! Chooses how to answer a question about a scheme, and answers it.

use super::answer::{Cohomology, PointCounts, ZetaFunction};
use super::big_integer::public;
use super::hypersurface::check_count;
use super::scheme::Scheme;
use crate::geometry::space::Ambient;
use crate::geometry::variety::Variety;
use crate::job::Unknown;
use crate::plan::goal::Goal;
use crate::plan::priced::PricedPlan;
use crate::recover::justification::{self, Justification};
use crate::runtime::account::{Account, Role};
use crate::runtime::cost::{Choice, Plan};
use crate::runtime::error::{Error, Result};
use crate::runtime::monitor::{Monitor, Phase};
use crate::runtime::options::Options;
use crate::shape::analysis::Analysis;
use crate::shape::decomposition::Decomposition;
use crate::shape::system::bezout;
use crate::zeta::product::ZetaProduct;
use crate::zeta::reconstruct;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use dashu_int::IBig;

/// Where an answer can be had without it, an analysis may take a fifth of the time of that answer, but no more than
/// this long and a hundredth of it.
const OPTIONAL_ANALYSIS_SECONDS: f64 = 0.6;
/// Before an assumption is used, the search for a proof may take this long at most.
const ANALYSIS_BEFORE_ASSUMPTION_SECONDS: f64 = 60.0;
/// Below this, counting directly is safer than sieving a curve, whose number of attempts is hard to foresee.
const SIEVE_SECONDS: f64 = 10.0;
/// Counts that take less than this are not worth an analysis.
const PLAIN_SECONDS: f64 = 1e-3;
/// The bytes of the small values that a computation keeps on the heap.
const OVERHEAD_BYTES: f64 = 600.0;

/// Something to take on trust where no proof is within reach. An answer that rests on one is marked as unproved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Assumption {
    /// The smooth model of the curve has at most this genus.
    Genus(usize),
    /// The numerator and the denominator of Z(T) each have at most this degree.
    Degree(usize),
    /// Z(T) is the simplest rational function that fits the first counts and predicts the next.
    Guess,
}

/// The way to a zeta function.
enum Way<'a> {
    Direct(alloc::boxed::Box<PricedPlan<'a>>),
    /// From counts, under [`Assumption::Degree`] or [`Assumption::Guess`].
    Counted(Assumption),
}

/// Where the bounds on counts come from. The tighter they are, the fewer digits an engine needs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum CountBounds {
    /// The degree of each equation.
    Plain,
    /// Bézout's theorem, with the dimension from a Gröbner basis.
    Bezout,
    /// All that is known about the zeta function.
    Shape,
}

/// Whether a plan makes the quick attempts that the rest of it hinges on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Trials {
    Made,
    Skipped,
}

/// The time for an analysis that could only speed up an answer which takes this long without it.
fn optional_seconds(without: f64) -> f64 {
    (0.2 * without).min(OPTIONAL_ANALYSIS_SECONDS + 0.01 * without)
}

/// Runs a job on an account of its own. A refusal for memory then names the caller's whole bound.
pub(crate) fn on_account<T>(
    options: &Options,
    monitor: &mut dyn Monitor,
    job: impl FnOnce(&Account<'_>) -> Result<T>,
) -> Result<T> {
    Account::open(options, monitor, job).map_err(|error| error.within(options.memory))
}

impl Scheme {
    /// Prices the decomposition that `make` finds, in an analysis of at most `seconds`.
    fn course(
        &self,
        goal: Goal,
        account: &Account<'_>,
        seconds: f64,
        make: impl FnOnce(&mut Analysis<'_>, Variety) -> Result<Decomposition>,
    ) -> Result<PricedPlan<'_>> {
        account.lend(Role::Main, |monitor| monitor.phase(Phase::Shape));
        let (definition, base) = (self.definition(), self.variety.bytes() + OVERHEAD_BYTES);
        let options = Options { memory: account.options.memory - base, ..account.options.clone() };
        let mut analysis = Analysis::new(definition.0, &options, account, seconds);
        let mut decomposition = make(&mut analysis, self.variety.clone())?;
        if let Some(company) = crate::engine::tree::SweepContext::of(&options) {
            company.adopt_lifts(definition.0.p, decomposition.jobs.iter_mut().flat_map(|(job, _)| job.forms_mut()));
        }
        PricedPlan::new(&analysis, decomposition, definition, goal, base)
    }

    /// The course to the zeta function, if it is within the limits.
    fn zeta_course(
        &self,
        assumed_genus: Option<usize>,
        (account, seconds): (&Account<'_>, f64),
        trials: Trials,
    ) -> Result<Way<'_>> {
        let mut course = self.course(Goal::Zeta, account, seconds, |analysis, variety| {
            (analysis.force_engine, analysis.checks_reach) = (account.options.algorithm.is_some(), true);
            analysis.assumed_genus = assumed_genus;
            analysis.decomposition(variety)
        })?;
        if trials == Trials::Made {
            course.settle_doubts(account)?;
        }
        course.admit(account).map(|_| Way::Direct(course.into()))
    }

    fn count_course_by(
        &self,
        bounds: CountBounds,
        count: usize,
        account: &Account<'_>,
        seconds: f64,
    ) -> Result<PricedPlan<'_>> {
        self.course(Goal::Counts(count), account, seconds, |analysis, variety| {
            if bounds == CountBounds::Shape {
                return analysis.decomposition(variety);
            }
            analysis.reduced(variety, &|variety| {
                let dimension = match bounds {
                    CountBounds::Bezout => analysis.closure_of(&variety)?.1.dimension.or(Some(0)),
                    _ => None,
                };
                let size = dimension.map(|dimension| (dimension, bezout(&variety)));
                Ok(analysis.job(Unknown::Counts(size), variety, Justification::BoundedCounts))
            })
        })
    }

    /// The cheapest course to the counts, over all the kinds of bounds.
    fn cheapest_count_course(&self, count: usize, account: &Account<'_>) -> Result<PricedPlan<'_>> {
        check_count(count)?;
        let (options, plain) =
            (account.options, self.count_course_by(CountBounds::Plain, count, account, f64::INFINITY));
        let cost = plain.as_ref().map_err(|error| *error).and_then(|course| Ok(course.remaining()?.0));
        let plain_seconds =
            cost.ok().filter(|cost| cost.bytes <= options.memory).map_or(f64::INFINITY, |cost| cost.seconds);
        if plain_seconds < PLAIN_SECONDS {
            return plain;
        }
        // Only prices are kept while the next kind is tried, so any winner but the last is worked out again.
        drop(plain);
        let mut choice = Choice::within(options.memory);
        choice.offer(CountBounds::Plain, cost);
        let is_plain_enough = options.check_time(plain_seconds).is_ok() && plain_seconds.is_finite();
        let seconds = if is_plain_enough { optional_seconds(plain_seconds) } else { f64::INFINITY };
        let mut last = None;
        for bounds in
            [CountBounds::Bezout, CountBounds::Shape].into_iter().skip(usize::from(self.variety.equations.len() < 2))
        {
            last = None;
            match self.count_course_by(bounds, count, account, seconds) {
                Ok(course)
                    if bounds == CountBounds::Shape
                        && !Self::serves_counts(&course.decomposition, options, plain_seconds) => {}
                Ok(course) => {
                    choice.offer(bounds, course.remaining().map(|(cost, _)| cost));
                    last = Some((bounds, course));
                }
                Err(error @ (Error::Cancelled | Error::Internal(_))) => return Err(error),
                Err(error) => choice.reject(error),
            }
        }
        let (best, _) = choice.best()?;
        match last.filter(|(bounds, _)| *bounds == best) {
            Some((_, course)) => Ok(course),
            None => self.count_course_by(best, count, account, f64::INFINITY),
        }
    }

    /// Whether counts may be read from the zeta function: not if that leaves a named engine idle, or needs a sieve to save
    /// little.
    fn serves_counts(decomposition: &Decomposition, options: &Options, plain_seconds: f64) -> bool {
        let is_idle = decomposition.jobs.is_empty() && options.algorithm.is_some();
        let is_needless_sieve = decomposition.rests_on(Justification::Sieved) && plain_seconds < SIEVE_SECONDS;
        !is_idle && !is_needless_sieve
    }

    fn count_course(&self, count: usize, account: &Account<'_>, trials: Trials) -> Result<PricedPlan<'_>> {
        let mut course = self.cheapest_count_course(count, account)?;
        if trials == Trials::Made {
            course.settle_doubts(account)?;
        }
        Ok(course)
    }

    /// A proof if one is within the limits, and otherwise the assumption.
    fn way(&self, assumption: Option<Assumption>, account: &Account<'_>, trials: Trials) -> Result<Way<'_>> {
        let proof = |assumed_genus, seconds| self.zeta_course(assumed_genus, (account, seconds), trials);
        match assumption {
            None => proof(None, f64::INFINITY),
            Some(Assumption::Genus(genus)) => match proof(None, f64::INFINITY) {
                Err(error) if error.is_refusal() => proof(Some(genus), f64::INFINITY),
                way => way,
            },
            // An analysis that does not end must leave time for the counts, unless those are out of reach too.
            Some(assumption) => {
                match proof(None, optional_seconds(account.options.seconds).min(ANALYSIS_BEFORE_ASSUMPTION_SECONDS)) {
                    Err(Error::Analysis { .. })
                        if self.plan_counts(first_count(assumption), account, Trials::Skipped).is_err() =>
                    {
                        proof(None, f64::INFINITY)
                    }
                    Err(error) if error.is_refusal() => Ok(Way::Counted(assumption)),
                    way => way,
                }
            }
        }
    }

    fn plan_counts(&self, count: usize, account: &Account<'_>, trials: Trials) -> Result<Plan> {
        Ok(self.credited(self.count_course(count, account, trials)?.admit(account)?, account))
    }

    /// The plan for some counts. If the equations hold everywhere or nowhere, the sum that a named engine is asked for is
    /// empty, and that is its answer.
    fn credited(&self, plan: Plan, account: &Account<'_>) -> Plan {
        let named = || account.options.algorithm.filter(|_| self.variety.is_everything_or_nothing());
        Plan { engine: plan.engine.or_else(named), ..plan }
    }

    pub(crate) fn plan_on(
        &self,
        goal: Goal,
        assumption: Option<Assumption>,
        account: &Account<'_>,
        trials: Trials,
    ) -> Result<Plan> {
        match goal {
            Goal::Counts(count) => self.plan_counts(count, account, trials),
            Goal::Zeta => match self.way(assumption, account, trials)? {
                Way::Direct(course) => course.admit(account),
                Way::Counted(assumption) => self.plan_counts(first_count(assumption), account, trials),
            },
        }
    }

    /// What [`Self::zeta`] or [`Self::count`] would do, with the attempts that are likely, or why it would refuse.
    ///
    /// It analyses the scheme. It runs an engine only for a fraction of a second, where the rest hinges on the result.
    pub fn plan(&self, goal: Goal, assumption: Option<Assumption>, options: &Options) -> Result<Plan> {
        self.plan_with(goal, assumption, options, &mut ())
    }

    /// [`Self::plan`], under a monitor that can stop or save a long analysis.
    pub fn plan_with(
        &self,
        goal: Goal,
        assumption: Option<Assumption>,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<Plan> {
        on_account(options, monitor, |account| self.plan_on(goal, assumption, account, Trials::Made))
    }

    fn count_on(&self, count: usize, account: &Account<'_>) -> Result<PointCounts> {
        let course = self.count_course(count, account, Trials::Made)?;
        let is_direct = course.decomposition.rests_on(Justification::BoundedCounts);
        let mut outcome = course.run(account)?;
        let from_zeta = outcome.zeta.counts(&self.field.order().0, count);
        outcome.counts.iter_mut().zip(from_zeta).for_each(|(count, more)| *count += more);
        let basis = if is_direct { justification::counts(&outcome.plan) } else { justification::FROM_ZETA };
        Ok(PointCounts {
            counts: public(outcome.counts),
            basis: basis.into(),
            plan: self.credited(outcome.plan, account),
        })
    }

    /// The exact numbers of points over the extensions of degree 1 to `count`.
    pub fn count(&self, count: usize, options: &Options, monitor: &mut dyn Monitor) -> Result<PointCounts> {
        on_account(options, monitor, |account| self.count_on(count, account))
    }

    /// The zeta function: proved if that is within the limits, and otherwise unproved under `assumption`, or refused.
    pub fn zeta(
        &self,
        assumption: Option<Assumption>,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<ZetaFunction> {
        let q = self.field.order().0;
        on_account(options, monitor, |account| match self.way(assumption, account, Trials::Made)? {
            Way::Direct(course) => {
                let (proved, cohomology) = (!course.decomposition.is_assumed, self.cohomology(&course.decomposition));
                let mut basis = course.decomposition.basis();
                if let Some(Assumption::Genus(genus)) = assumption.filter(|_| !proved) {
                    basis = format!("assuming that the genus is at most {genus}: {basis}");
                }
                let outcome = course.run(account)?;
                Ok(ZetaFunction::new(outcome.zeta.factors(&q), cohomology, (proved, basis), outcome.plan))
            }
            Way::Counted(assumption) => {
                let (mut zeta, basis, plan) = self.reconstructed(assumption, account)?;
                zeta.extract_cyclotomic(&q, self.variables.len());
                Ok(ZetaFunction::new(zeta.factors(&q), Cohomology::Unknown, (false, basis), plan))
            }
        })
    }

    /// What a decomposition proves about the cohomology of this scheme.
    fn cohomology(&self, decomposition: &Decomposition) -> Cohomology {
        match decomposition.own {
            _ if self.ambient != Ambient::Projective || decomposition.is_assumed => Cohomology::Unknown,
            // The only equations in projective space that can all be solved are those of a linear space.
            Some(Justification::AffineSpaces) if decomposition.cells.size().0 > 0 => Cohomology::Smooth,
            Some(Justification::Smooth) => Cohomology::Smooth,
            Some(Justification::IsolatedSingularities | Justification::DoublePoints) => Cohomology::PureH3,
            _ if decomposition.is_connected_cone => Cohomology::ConnectedCone,
            _ => Cohomology::Unknown,
        }
    }

    fn reconstructed(&self, assumption: Assumption, account: &Account<'_>) -> Result<(ZetaProduct, String, Plan)> {
        for count in first_count(assumption).. {
            let PointCounts { counts, plan, .. } = self.count_on(count, account)?;
            let counts: Vec<IBig> = counts.into_iter().map(|count| count.0).collect();
            if let Assumption::Degree(degree) = assumption {
                let zeta = reconstruct::with_degree(&counts, degree)
                    .ok_or(Error::Unproved("no zeta function of the assumed degree has these counts"))?;
                let basis = format!(
                    "assuming that the numerator and the denominator have degree at most {degree}, {count} exact counts determine it"
                );
                return Ok((zeta, basis, plan));
            } else if let Some(zeta) = reconstruct::guess(&counts) {
                let basis = format!(
                    "a guess: the function with the fewest roots that fits {} exact counts and predicts the next",
                    count - 1
                );
                return Ok((zeta, basis, plan));
            }
        }
        Err(crate::recover::AMBIGUOUS)
    }
}

/// The counts that a reconstruction starts with.
fn first_count(assumption: Assumption) -> usize {
    if let Assumption::Degree(degree) = assumption { degree.saturating_mul(2).max(1) } else { 3 }
}
