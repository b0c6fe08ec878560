//! Chooses the cheapest formula for an unknown, and makes attempts with it until one answer is left.

use super::evidence::{Evidence, FormulaUse};
use super::interface::{Attempt, Solve, Unknown};
use arithzeta_base::arith::int::Int;
use arithzeta_base::geometry::polytope::Polytope;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::{Choice, Cost, Plan};
use arithzeta_base::runtime::error::{self, Error};
use arithzeta_base::runtime::fault::{Fault, Result};
use arithzeta_base::runtime::monitor::Phase;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::repertoire::Method;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room};
#[cfg(feature = "alloc")]
use arithzeta_base::runtime::{key::Key, shortlists};
use arithzeta_engines::formula::FORMULAS;
use arithzeta_engines::formula::interface::{CountingProblem, FoundValues, Precision, Values};

/// The most times that more evidence is gathered before giving up.
pub(crate) const MOST_EFFORT: u32 = 12;
pub(crate) const AMBIGUOUS: Error = Error::Unproved("several zeta functions fit all the counts that were tried");

pub(crate) const UNSERVED: Error = Error::Unsupported("the named formula cannot serve this input");
/// Pricing that is quicker than this is never worth avoiding, or counting.
const NOTICEABLE_PRICING_SECONDS: Real = 1e-3;
/// Pricing a trace formula counts the rows of its matrices, and running it takes at least this many times as long.
const RUN_TO_PRICING_RATIO: Real = 50.0;
const SLOW_PRICING: Error =
    Error::Unsupported("these equations have too many variables to plan for within the time limit");

/// What an attempt would do.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "alloc"), allow(dead_code, reason = "only the full planner looks ahead to later attempts"))]
pub(crate) struct Estimate {
    /// It includes the time of choosing the formula, since the attempt makes that choice again.
    pub(crate) cost: Cost,
    pub(crate) precision: Precision,
    pub(crate) values: Values,
    /// The time that this estimate took.
    pub(crate) pricing_seconds: Real,
    pub(crate) route: Route,
}

/// Which way to a factor an estimate is for.
#[derive(Clone, Copy, Default)]
#[cfg_attr(not(feature = "alloc"), allow(dead_code, reason = "only the full planner has a choice of routes"))]
pub(crate) struct Route {
    /// One of the job's presentations, if the factor is to be found block by block.
    pub(crate) presentation: Option<usize>,
    /// Whether the curve's Jacobian finds the last digits.
    pub(crate) has_jacobian: bool,
}

/// One attempt at an unknown.
#[derive(Clone, Copy)]
pub(crate) struct Trial<'a> {
    /// Descriptions of the scheme, which all have the same counts.
    pub(crate) problems: &'a [CountingProblem<'a>],
    /// The digits or counts that are taken beyond those that should be enough.
    pub(crate) effort: u32,
}

/// About the time that pricing a trace formula takes. With many variables it is long, since a simplex has many faces.
fn pricing_seconds(problem: &CountingProblem<'_>, precision: Precision) -> Real {
    if precision.levels == 0 {
        return 0.0;
    }
    let pieces = problem.pieces.unwrap_or_default();
    pieces.iter().map(|piece| Polytope::pricing_seconds(piece.form, precision.levels)).sum()
}

impl<'a> Trial<'a> {
    /// The cheapest method within `budget` bytes, or else the leanest.
    fn choose(&self, unknown: &dyn Unknown, options: &Options, budget: Real) -> Result<(FormulaUse<'a>, Estimate)> {
        #[cfg(feature = "alloc")]
        if let Some(lists) = self.problems.first().and_then(|problem| problem.engines.shortlists) {
            return self.choose_by_shortlist(lists, unknown, options, budget);
        }
        self.choose_among(u32::MAX, unknown, options, budget, &mut |_, _| {})
    }

    /// The same among the methods that were worth pricing at a nearby prime, unless none of those will do.
    #[cfg(feature = "alloc")]
    fn choose_by_shortlist(
        &self,
        lists: &shortlists::Shortlists,
        unknown: &dyn Unknown,
        options: &Options,
        budget: Real,
    ) -> Result<(FormulaUse<'a>, Estimate)> {
        let p = self.problems[0].field.p;
        let job = self.key(unknown);
        if let Some(listed) = lists.near(job, p)
            && let Ok((method, estimate)) = self.choose_among(listed, unknown, options, budget, &mut |_, _| {})
            && estimate.cost.bytes <= budget
        {
            return Ok((method, estimate));
        }
        let mut prices = alloc::vec::Vec::new();
        let chosen =
            self.choose_among(u32::MAX, unknown, options, budget, &mut |bit, seconds| prices.push((bit, seconds)))?;
        let near_best = prices.iter().filter(|(_, seconds)| *seconds <= shortlists::MARGIN * chosen.1.cost.seconds);
        lists.keep(job, p, near_best.map(|(bit, _)| bit).sum());
        Ok(chosen)
    }

    /// What its prices depend on, beside the prime.
    #[cfg(feature = "alloc")]
    fn key(&self, unknown: &dyn Unknown) -> Key {
        let demand = unknown.demand();
        let question = [
            self.effort as usize,
            unknown.length(),
            demand.needed,
            demand.most_digits as usize,
            demand.pure_factor.is_some().into(),
        ];
        let mut key = Key::default().with_all(&question);
        for problem in self.problems {
            key = key.with(problem.pieces.is_some().into());
            for piece in problem.pieces.unwrap_or_default() {
                key = key.with_all(&[piece.form.variables, piece.form.degree(), piece.form.terms.len()]);
            }
        }
        key
    }

    /// The same among some methods, which are bits in the order of the problems and then of the formulas. `note` hears the
    /// bit and the time of each that serves.
    #[inline(never)]
    fn choose_among(
        &self,
        methods: u32,
        unknown: &dyn Unknown,
        options: &Options,
        budget: Real,
        note: &mut dyn FnMut(u32, Real),
    ) -> Result<(FormulaUse<'a>, Estimate)> {
        let demand = unknown.demand();
        let mut choice = Choice::<_, Fault>::within(budget);
        let mut pricing = 0.0;
        let all = self.problems.iter().flat_map(|problem| core::iter::repeat(problem).zip(FORMULAS));
        for (index, (problem, &formula)) in all.enumerate() {
            if methods >> index & 1 == 0 {
                continue;
            }
            if !options.allows_formula(formula.name()) || options.recurrence.is_some() && formula.name().is_none() {
                continue;
            }
            let precision = match formula.precision(problem, &demand, self.effort, options) {
                None => continue,
                Some(Ok(precision)) => precision,
                Some(Err(obstacle)) => {
                    choice.reject(obstacle);
                    continue;
                }
            };
            let seconds = pricing_seconds(problem, precision);
            if seconds > NOTICEABLE_PRICING_SECONDS {
                // A method is of no use if it must take longer than another method, or its pricing longer than the time limit.
                let is_skipped_early = cfg!(feature = "alloc") && options.has(Method::TinyFields);
                let least = if is_skipped_early { RUN_TO_PRICING_RATIO * seconds } else { seconds };
                if choice.has_one_within(least) || options.check_time(seconds).is_err() {
                    choice.reject(&SLOW_PRICING);
                    continue;
                }
                pricing += seconds;
            }
            let stages = |budget| {
                // The search is priced first, since that is quick and turns away the factors that are far too large.
                let search = unknown.cost(precision.count)?;
                let cost = formula.cost(problem, precision, options, budget)?;
                if options.recurrence.is_some_and(|named| cost.recurrence() != Some(named)) {
                    return Err(arithzeta_engines::engine::UNSERVED);
                }
                Ok(cost.by_formula(formula.name()).then(search))
            };
            let held = room::<Int>(precision.count as Real) + room::<u32>(precision.count as Real);
            let cost = Cost::holding(held, budget, stages);
            if let Ok(cost) = cost {
                note(1 << index, cost.seconds);
            }
            choice.offer(FormulaUse { formula, problem, precision }, cost);
            #[cfg(feature = "alloc")]
            if cost.is_ok_and(|cost| cost.bytes <= budget && formula.is_decisive(cost.seconds)) {
                break;
            }
        }
        if options.formula.is_some() {
            choice.reject(&UNSERVED);
        }
        let (method, cost) = choice.best()?;
        let cost = cost.then(Cost::of(0.0, pricing));
        let values = method.formula.values();
        Ok((
            method,
            Estimate { cost, precision: method.precision, values, pricing_seconds: pricing, route: Route::default() },
        ))
    }

    /// Prices it. The integers of the answer are not counted.
    pub(crate) fn estimate(&self, unknown: &dyn Unknown, options: &Options, budget: Real) -> Result<Estimate> {
        Ok(self.choose(unknown, options, budget)?.1)
    }

    /// Evaluates the cheapest formula that fits the workspace.
    #[inline(never)]
    fn gather<'w: 'a>(
        &self,
        unknown: &dyn Unknown,
        run: &mut Run<'_>,
        workspace: &mut Workspace<'w>,
    ) -> Result<Evidence<'a>> {
        let (method, _) = self.choose(unknown, run.options, run.budget(workspace))?;
        run.monitor.phase(Phase::Engine);
        let values = workspace.take::<Int>(method.precision.count)?;
        let digits = workspace.take::<u32>(method.precision.count)?;
        method.formula.evaluate(
            method.problem,
            method.precision,
            FoundValues { values, digits },
            run,
            workspace.scope(),
        )?;
        values.iter().try_for_each(|value| value.checked().map(drop))?;
        if !run.is_whole() {
            return Err(&Error::Cancelled);
        }
        run.monitor.phase(Phase::Recovery);
        Ok(Evidence { kind: method.formula.values(), p: method.problem.field.p, values, digits })
    }

    /// Makes the attempt, which has been admitted. `numbers` has the [length](Unknown::length) of the unknown.
    pub(crate) fn make<S: Solve>(
        &self,
        unknown: &S,
        numbers: &mut [Int],
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<Attempt<S::Findings>> {
        let trial = Trial { problems: self.problems, effort: self.effort };
        let evidence = trial.gather(unknown, run, &mut workspace)?;
        numbers.fill(Int::ZERO);
        unknown.solve(&evidence, numbers, run, workspace)
    }
}

/// Makes attempts with more and more effort, until one answer is left.
#[inline(always)]
pub(crate) fn until_proved<A>(mut attempt: impl FnMut(u32) -> error::Result<Attempt<A>>) -> error::Result<A> {
    for effort in 0..=MOST_EFFORT {
        if let Attempt::Proved(answer) = attempt(effort)? {
            return Ok(answer);
        }
    }
    Err(AMBIGUOUS)
}

/// Finds an unknown in a lent workspace, and returns the last plan too. Its bytes count what the workspace holds already.
pub(crate) fn prove<S: Solve>(
    problems: &[CountingProblem<'_>],
    unknown: &S,
    numbers: &mut [Int],
    run: &mut Run<'_>,
    mut workspace: Workspace<'_>,
) -> error::Result<(S::Findings, Plan)> {
    until_proved(|effort| {
        let trial = Trial { problems, effort };
        let Estimate { cost, precision, .. } = trial.estimate(unknown, run.options, run.budget(&workspace))?;
        let plan = run.admit(cost, precision.digits, &workspace)?;
        run.monitor.plan(&plan);
        Ok(match trial.make(unknown, numbers, run, workspace.scope())? {
            Attempt::Proved(findings) => Attempt::Proved((findings, plan)),
            Attempt::Undecided { least_counts } => Attempt::Undecided { least_counts },
        })
    })
}
