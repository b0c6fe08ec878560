//! Chooses how to answer a question about a scheme, and answers it.

use super::goal::{Assumption, Goal};
use super::justification::Justification;
use super::priced::{Outcome, PricedPlan};
use crate::job::counts::{SoughtCounts, VarietySize};
use crate::job::frobenius::FoundMatrices;
use crate::job::trial::JobContext;
use crate::recover::limits::check_count;
use crate::shape::analysis::Analysis;
use crate::shape::decomposition::Decomposition;
use crate::shape::heritage::Heritage;
use crate::shape::theorem::{BOUNDED_COUNTS, Cohomology, SIEVED};
use crate::shape::{SHAPES, graded_space, projective_hypersurface};
use alloc::boxed::Box;
use alloc::vec::Vec;
use arithzeta_algebra::geometry::varieties::grading::Grading;
use arithzeta_algebra::geometry::varieties::ideal::bezout;
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::runtime::account::{Account, Role};
use arithzeta_base::runtime::cost::{Choice, Plan};
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::monitor::Phase;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::repertoire::Method;
use arithzeta_base::zeta::polynomial::IntegerPolynomial;
use arithzeta_base::zeta::product::FactorPower;
use arithzeta_base::zeta::reconstruct;
use arithzeta_engines::engine::Engines;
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
pub(crate) const OVERHEAD_BYTES: f64 = 600.0;

/// Where the bounds on counts come from. The tighter they are, the fewer digits an engine needs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum CountBounds {
    /// The degree of each equation.
    Plain,
    /// Bézout's theorem, with the dimension from a Gröbner basis.
    Bezout,
    /// The cohomology of a hypersurface whose singular points are isolated.
    Section,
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

/// The counts that a reconstruction starts with.
fn first_count(assumption: Assumption) -> usize {
    if let Assumption::Degree(degree) = assumption { degree.saturating_mul(2).max(1) } else { 3 }
}

/// The way to a zeta function.
enum ZetaMethod<'a> {
    /// From the shape of the scheme.
    Decomposed(Box<PricedPlan<'a>>),
    /// From counts, under [`Assumption::Degree`] or [`Assumption::Guess`].
    Reconstructed(Assumption),
}

/// An answer, with why it is right and how it was found.
pub(crate) struct Answered<T> {
    pub(crate) answer: T,
    pub(crate) justification: Justification,
    pub(crate) plan: Plan,
}

/// A zeta function in coprime factors, with what is proved about the cohomology if the scheme is projective.
pub(crate) struct FactoredZeta {
    pub(crate) powers: Vec<FactorPower>,
    pub(crate) cohomology: Cohomology,
    /// For a nondegenerate hypersurface in a torus, the pure factor of its middle cohomology.
    pub(crate) pure_factor: Option<IntegerPolynomial>,
}

/// The planner for one scheme.
#[derive(Clone, Copy)]
pub(crate) struct Planner<'a> {
    pub(crate) variety: &'a Variety,
    /// What its equations are homogeneous for.
    pub(crate) grading: &'a Grading,
    /// The field that the equations are defined over, and the degree over it of the field that is asked about.
    pub(crate) field: BaseField<'a>,
    pub(crate) extension: usize,
    pub(crate) engines: Engines<'a>,
    pub(crate) heritage: Heritage<'a>,
    pub(crate) account: &'a Account<'a>,
    pub(crate) trials: Trials,
}

impl<'a> Planner<'a> {
    /// For a variety in an ordinary space, over its own field.
    pub(crate) fn new(variety: &'a Variety, field: BaseField<'a>, account: &'a Account<'a>) -> Self {
        Self {
            variety,
            grading: &Grading::Standard,
            field,
            extension: 1,
            engines: Engines::default(),
            heritage: Heritage::default(),
            account,
            trials: Trials::Made,
        }
    }

    /// The size of the field that is asked about.
    pub(super) fn order(&self) -> IBig {
        self.field.big_order().pow(self.extension)
    }

    /// Prices the decomposition that `decompose` finds, in an analysis of at most `seconds`.
    pub(super) fn price(
        &self,
        goal: Goal,
        seconds: f64,
        decompose: &dyn Fn(&mut Analysis<'_>) -> Result<Decomposition>,
    ) -> Result<PricedPlan<'a>> {
        let Self { field, engines, account, heritage, .. } = *self;
        let base = self.variety.bytes() + OVERHEAD_BYTES;
        account.lend(Role::Main, |monitor| monitor.phase(Phase::Shape));
        let options = &Options { memory: account.options.memory - base - heritage.bytes, ..account.options.clone() };
        let mut analysis = Analysis::new(SHAPES, JobContext { field, options, engines }, account, seconds);
        analysis.facts.facts = heritage.facts;
        let mut decomposition = decompose(&mut analysis)?;
        if let Some(sweep) = engines.sweep {
            sweep.adopt_lifts(field.p, decomposition.jobs.iter_mut().flat_map(|(job, _)| job.description.forms_mut()));
        }
        PricedPlan::new(&analysis, decomposition, field, engines, self.extension, goal, base)
    }

    /// The decomposition of the whole zeta function: the one that the scheme inherits, or else that of its shapes.
    pub(super) fn by_shape(&self, analysis: &Analysis<'_>) -> Result<Decomposition> {
        match self.heritage.shortcut {
            Some(shortcut) => shortcut.decompose(analysis),
            None => graded_space::decompose(analysis, self.grading, self.variety),
        }
    }

    /// What `ask` gets from this planner. If a shortcut does not settle that, the shapes are asked instead.
    pub(crate) fn by_any_way<T>(&self, ask: impl Fn(&Self) -> Result<T>) -> Result<T> {
        match ask(self) {
            Err(error) if error.is_refusal() && self.heritage.shortcut.is_some() => {
                ask(&Self { heritage: Heritage { shortcut: None, ..self.heritage }, ..*self })
            }
            outcome => outcome,
        }
    }

    pub(super) fn after_trials(&self, mut plan: PricedPlan<'a>) -> Result<PricedPlan<'a>> {
        if self.trials == Trials::Made {
            plan.settle_doubts(self.account)?;
        }
        Ok(plan)
    }

    /// The zeta function from the shape of the scheme, if that is within the limits. The analysis takes at most `seconds`.
    fn decomposed(&self, assumed_genus: Option<usize>, seconds: f64) -> Result<ZetaMethod<'a>> {
        let plan = self.after_trials(self.price(Goal::Zeta, seconds, &|analysis| {
            analysis.force_engine = self.account.options.algorithm.is_some();
            analysis.checks_reach = true;
            analysis.assumed_genus = assumed_genus;
            self.by_shape(analysis)
        })?)?;
        plan.admit(self.account)?;
        Ok(ZetaMethod::Decomposed(plan.into()))
    }

    /// A proof if one is within the limits, and otherwise the assumption.
    fn zeta_method(&self, assumption: Option<Assumption>) -> Result<ZetaMethod<'a>> {
        match assumption {
            // The shapes must have their turn before anything is assumed.
            _ if self.heritage.shortcut.is_some() => self.decomposed(None, f64::INFINITY),
            None => self.decomposed(None, f64::INFINITY),
            Some(Assumption::Genus(genus)) => match self.decomposed(None, f64::INFINITY) {
                Err(error) if error.is_refusal() => self.decomposed(Some(genus), f64::INFINITY),
                method => method,
            },
            // An analysis that does not end must leave time for the counts, unless those are out of reach too.
            Some(assumption) => {
                let seconds = optional_seconds(self.account.options.seconds).min(ANALYSIS_BEFORE_ASSUMPTION_SECONDS);
                let has_counts =
                    || Self { trials: Trials::Skipped, ..*self }.plan_counts(first_count(assumption)).is_ok();
                match self.decomposed(None, seconds) {
                    Err(Error::Analysis { .. }) if !has_counts() => self.decomposed(None, f64::INFINITY),
                    Err(error) if error.is_refusal() => Ok(ZetaMethod::Reconstructed(assumption)),
                    method => method,
                }
            }
        }
    }

    /// The plan for some counts with one kind of bounds, after an analysis of at most `seconds`.
    fn counts_within(&self, bounds: CountBounds, count: usize, seconds: f64) -> Result<PricedPlan<'a>> {
        self.price(Goal::Counts(count), seconds, &|analysis| {
            if bounds == CountBounds::Shape {
                return self.by_shape(analysis);
            }
            let bounded = |variety| {
                let size = match bounds {
                    CountBounds::Bezout => {
                        let dimension = analysis.closure(&variety)?.hilbert.dimension.unwrap_or(0);
                        VarietySize::Bezout { dimension, degree: bezout(&variety) }
                    }
                    CountBounds::Section => projective_hypersurface::size_by_section(analysis, &variety)?,
                    _ => VarietySize::Unknown,
                };
                Ok(analysis.job(variety, Box::new(SoughtCounts(size)), &BOUNDED_COUNTS))
            };
            graded_space::by_charts(analysis, self.grading, self.variety, &|_, chart| analysis.peel(chart, &bounded))
        })
    }

    /// Whether counts may be read from the zeta function: not if that leaves a named engine idle, or needs a sieve to
    /// save little.
    fn serves_counts(&self, decomposition: &Decomposition, plain_seconds: f64) -> bool {
        let is_idle = decomposition.jobs.is_empty() && self.account.options.algorithm.is_some();
        let is_needless_sieve = decomposition.theorems.include(&SIEVED) && plain_seconds < SIEVE_SECONDS;
        !is_idle && !is_needless_sieve
    }

    /// The cheapest plan for some counts, over all the kinds of bounds.
    fn cheapest_counts(&self, count: usize) -> Result<PricedPlan<'a>> {
        check_count(count)?;
        if self.heritage.shortcut.is_some() {
            return self.counts_within(CountBounds::Shape, count, f64::INFINITY);
        }
        // One digit of a curve, which a sweep has found already, is of use only within the Weil bounds.
        if self.engines.supplied.is_some()
            && let Ok(plan) = self.counts_within(CountBounds::Shape, count, f64::INFINITY)
            && self.serves_counts(&plan.decomposition, 0.0)
        {
            return Ok(plan);
        }
        let options = self.account.options;
        let plain = self.counts_within(CountBounds::Plain, count, f64::INFINITY);
        let plain_cost = plain.as_ref().map_err(|error| *error).and_then(|plan| Ok(plan.remaining()?.0));
        let plain_seconds =
            plain_cost.ok().filter(|cost| cost.bytes <= options.memory).map_or(f64::INFINITY, |cost| cost.seconds);
        if plain_seconds < PLAIN_SECONDS {
            return plain;
        }
        // Only prices are kept while the next kind is tried, so any winner but the last is worked out again.
        drop(plain);
        let mut choice = Choice::within(options.memory);
        let mut last = None;
        choice.offer(CountBounds::Plain, plain_cost);
        let is_plain_enough = plain_seconds.is_finite() && options.check_time(plain_seconds).is_ok();
        let seconds = if is_plain_enough { optional_seconds(plain_seconds) } else { f64::INFINITY };
        // For one equation, Bézout's theorem says no more than its degree does.
        let has_sections =
            self.variety.space.nonzero == 0 && self.variety.space.variables > 3 && options.has(Method::TraceDigits);
        let tighter = match self.variety.equations.len() {
            1 if has_sections => &[CountBounds::Section, CountBounds::Shape][..],
            0 | 1 => &[CountBounds::Shape],
            _ => &[CountBounds::Bezout, CountBounds::Shape],
        };
        for &bounds in tighter {
            last = None;
            match self.counts_within(bounds, count, seconds) {
                Ok(plan) if bounds == CountBounds::Shape && !self.serves_counts(&plan.decomposition, plain_seconds) => {
                }
                Ok(plan) => {
                    choice.offer(bounds, plan.remaining().map(|(cost, _)| cost));
                    last = Some((bounds, plan));
                }
                Err(error @ (Error::Cancelled | Error::Internal(_))) => return Err(error),
                Err(error) => choice.reject(error),
            }
        }
        let (best, _) = choice.best()?;
        match last.filter(|(bounds, _)| *bounds == best) {
            Some((_, plan)) => Ok(plan),
            None => self.counts_within(best, count, f64::INFINITY),
        }
    }

    /// If the equations hold everywhere or nowhere, the sum that a named engine is asked for is empty. It is still that
    /// engine's answer, and the plan names it.
    fn with_idle_engine(&self, mut plan: Plan) -> Plan {
        if let Some(named) = self.account.options.algorithm
            && plan.engine.is_none()
            && self.variety.is_everything_or_nothing()
        {
            plan.engine = Some(named);
        }
        plan
    }

    fn plan_counts(&self, count: usize) -> Result<Plan> {
        Ok(self.with_idle_engine(self.after_trials(self.cheapest_counts(count)?)?.admit(self.account)?))
    }

    /// What [`Self::zeta`] or [`Self::counts`] would do, or why it would refuse.
    pub(crate) fn plan(&self, goal: Goal, assumption: Option<Assumption>) -> Result<Plan> {
        match goal {
            Goal::Counts(count) => self.plan_counts(count),
            Goal::ModelCounts(count) => self.plan_model(count),
            Goal::Zeta => match self.zeta_method(assumption)? {
                ZetaMethod::Decomposed(plan) if self.trials == Trials::Made => plan.with_worst_case(self.account),
                ZetaMethod::Decomposed(plan) => plan.admit(self.account),
                ZetaMethod::Reconstructed(assumption) => self.plan_counts(first_count(assumption)),
            },
        }
    }

    pub(crate) fn counts(&self, count: usize) -> Result<Answered<Vec<IBig>>> {
        let priced = self.after_trials(self.cheapest_counts(count)?)?;
        let is_direct = priced.decomposition.theorems.include(&BOUNDED_COUNTS);
        let Outcome { zeta, mut counts, plan, .. } = priced.run(self.account)?;
        counts.iter_mut().zip(zeta.counts(&self.order(), count)).for_each(|(count, more)| *count += more);
        let justification = if is_direct { Justification::Counts(plan) } else { Justification::CountsFromZeta };
        Ok(Answered { answer: counts, justification, plan: self.with_idle_engine(plan) })
    }

    pub(crate) fn zeta(&self, assumption: Option<Assumption>) -> Result<Answered<FactoredZeta>> {
        let priced = match self.zeta_method(assumption)? {
            ZetaMethod::Decomposed(priced) => priced,
            ZetaMethod::Reconstructed(assumption) => return self.reconstruct(assumption),
        };
        let decomposition = &priced.decomposition;
        let is_projective = self.variety.space.nonzero == 0;
        let cohomology = if is_projective { decomposition.cohomology() } else { Cohomology::Unknown };
        let is_assumed = decomposition.is_assumed;
        let Outcome { zeta, pure_factor, theorems, plan, .. } = priced.run(self.account)?;
        let justification = match assumption {
            Some(Assumption::Genus(genus)) if is_assumed => Justification::AssumedGenus(genus, theorems),
            _ => Justification::Theorems(theorems),
        };
        let pure_factor = if self.variety.space.is_torus() { pure_factor } else { None };
        let pure_factor = pure_factor.map(|part| {
            arithzeta_base::zeta::product::expand(&part.factors(&self.order()), |power| power.exponent.abs())
        });
        Ok(Answered {
            answer: FactoredZeta { powers: zeta.factors(&self.order()), cohomology, pure_factor },
            justification,
            plan,
        })
    }

    /// What [`Self::matrices`] would do.
    pub(crate) fn plan_matrices(&self, decompose: &dyn Fn(&mut Analysis<'_>) -> Result<Decomposition>) -> Result<Plan> {
        self.price(Goal::Zeta, f64::INFINITY, decompose)?.admit(self.account)
    }

    /// The matrices of Frobenius, from a decomposition that is the job for those.
    pub(crate) fn matrices(
        &self,
        decompose: &dyn Fn(&mut Analysis<'_>) -> Result<Decomposition>,
    ) -> Result<Answered<Box<FoundMatrices>>> {
        let Outcome { matrices, theorems, plan, .. } =
            self.price(Goal::Zeta, f64::INFINITY, decompose)?.run(self.account)?;
        let answer = matrices.ok_or(Error::Internal("a job found no matrices"))?;
        Ok(Answered { answer, justification: Justification::Theorems(theorems), plan })
    }

    /// The zeta function from more and more counts, until they fix it under an assumption.
    fn reconstruct(&self, assumption: Assumption) -> Result<Answered<FactoredZeta>> {
        let mut count = first_count(assumption);
        loop {
            let Answered { answer: counts, plan, .. } = self.counts(count)?;
            let found = match assumption {
                Assumption::Degree(degree) => {
                    let zeta = reconstruct::with_degree(&counts, degree);
                    let zeta =
                        zeta.ok_or(Error::Unproved("no zeta function of the assumed degree has these counts"))?;
                    Some((zeta, Justification::AssumedDegree { degree, counts: count }))
                }
                _ => reconstruct::guess(&counts).map(|zeta| (zeta, Justification::Guess { counts: count - 1 })),
            };
            if let Some((mut zeta, justification)) = found {
                zeta.extract_cyclotomic(&self.order(), self.variety.space.variables);
                let answer = FactoredZeta {
                    powers: zeta.factors(&self.order()),
                    cohomology: Cohomology::Unknown,
                    pure_factor: None,
                };
                return Ok(Answered { answer, justification, plan });
            }
            count += 1;
        }
    }
}
