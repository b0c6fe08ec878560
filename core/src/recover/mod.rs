//! From residues to proved answers.
//!
//! A [`Shape`] is a theorem about the answer. An answer is proved when it is the only one that fits both its shape and
//! the evidence that an engine supplies; if several fit, the engine is asked for more.

pub(crate) mod counts;
pub(crate) mod evidence;
pub(crate) mod justification;
pub(crate) mod search;
pub(crate) mod sieve;
pub(crate) mod weil_factor;

use crate::arith::int::Int;
use crate::runtime::cost::{Cost, Plan};
use crate::runtime::error::{self, Error};
use crate::runtime::fault::Result;
use crate::runtime::monitor::Phase;
use crate::runtime::options::Options;
use crate::runtime::real::Real;
use crate::runtime::run::Run;
use crate::runtime::workspace::{Workspace, room};
use evidence::{CountingProblem, Demand, Evidence, Route};

/// How many times more evidence is gathered before giving up.
pub(crate) const MOST_EFFORT: u32 = 12;
pub(crate) const AMBIGUOUS: Error = Error::Unproved("several zeta functions fit all the counts that were tried");

/// What is known about an answer beforehand, and how to find the answers that fit.
pub(crate) trait Shape {
    /// The evidence that should single out the answer.
    fn demand(&self) -> Demand<'_>;
    /// The cost of [`Self::solve`] on this many pieces of evidence.
    fn cost(&self, evidence: usize) -> Result<Cost>;
    /// Looks for the answers that fit, and says whether there is just one. If so, `answer` starts with it.
    fn solve(
        &self,
        evidence: &Evidence<'_>,
        answer: &mut [Int],
        run: &mut Run<'_>,
        workspace: Workspace<'_>,
    ) -> Result<bool>;
}

/// Pricing that is quicker than this is never worth avoiding, or counting.
const NOTICEABLE_PRICING_SECONDS: Real = 1e-3;
const SLOW_PRICING: Error =
    Error::Unsupported("these equations have too many variables to plan for within the time limit");

/// The cheapest way to gather evidence about any of `problems`, which all describe the same counts.
///
/// The time of the choice itself is added to `pricing`.
fn choose<'s>(
    problems: &'s [CountingProblem<'s>],
    (shape, effort): (&dyn Shape, u32),
    options: &Options,
    budget: Real,
    pricing: &mut Real,
) -> Result<((&'s CountingProblem<'s>, Route), Cost)> {
    let mut choice = crate::runtime::cost::Choice::within(budget);
    for problem in problems {
        problem.routes(&shape.demand(), effort, options, &mut |route| {
            let route = match route {
                Ok(route) => route,
                Err(error) => return choice.reject(error),
            };
            let seconds = problem.pricing_seconds(route);
            if seconds > NOTICEABLE_PRICING_SECONDS {
                // A route is of no use if only pricing it takes longer than another route, or than the time limit.
                if choice.has_one_within(seconds) || options.check_time(seconds).is_err() {
                    return choice.reject(&SLOW_PRICING);
                }
                *pricing += seconds;
            }
            let stages = |budget| Ok(problem.cost(route, options, budget)?.then(shape.cost(route.count())?));
            choice.offer((problem, route), Cost::holding(room::<Int>(route.count() as Real), budget, stages));
        });
    }
    choice.best()
}

/// What an [`attempt`] would do.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "alloc"), allow(dead_code, reason = "only the full planner looks ahead to later attempts"))]
pub(crate) struct Estimate {
    pub(crate) cost: Cost,
    /// The p-adic digits, or 0 if counts are enumerated.
    pub(crate) digits: u32,
    /// The counts or coefficients that it finds.
    pub(crate) count: usize,
    /// Whether it is by the graded formula, which finds the late coefficients of a factor too.
    pub(crate) is_graded: bool,
    /// The time that this estimate took. The attempt makes the same choice again, which is part of its cost.
    pub(crate) pricing: Real,
}

/// Prices an [`attempt`].
pub(crate) fn estimate(
    problems: &[CountingProblem<'_>],
    (shape, effort): (&dyn Shape, u32),
    options: &Options,
    budget: Real,
) -> Result<Estimate> {
    let mut pricing = 0.0;
    let ((_, route), cost) = choose(problems, (shape, effort), options, budget, &mut pricing)?;
    let cost = if crate::FULL { cost.then(Cost::of(0.0, pricing)) } else { cost };
    Ok(Estimate {
        cost,
        digits: route.digits(),
        count: route.count(),
        pricing,
        is_graded: matches!(route, Route::Graded { .. }),
    })
}

/// Gathers evidence until one answer fits, and returns the last plan. Its bytes count what the workspace holds already.
pub(crate) fn prove(
    problems: &[CountingProblem<'_>],
    shape: &dyn Shape,
    answer: &mut [Int],
    run: &mut Run<'_>,
    mut workspace: Workspace<'_>,
) -> error::Result<Plan> {
    for effort in 0..=MOST_EFFORT {
        let Estimate { digits, cost, .. } = estimate(problems, (shape, effort), run.options, run.budget(&workspace))?;
        let plan = run.admit(cost, digits, &workspace)?;
        run.monitor.plan(&plan);
        if attempt(problems, (shape, effort), answer, run, workspace.scope())? {
            return Ok(plan);
        }
    }
    Err(AMBIGUOUS)
}

/// One round of [`prove`]: says whether it left one answer.
#[inline(never)]
pub(crate) fn attempt(
    problems: &[CountingProblem<'_>],
    (shape, effort): (&dyn Shape, u32),
    answer: &mut [Int],
    run: &mut Run<'_>,
    mut workspace: Workspace<'_>,
) -> Result<bool> {
    let ((problem, route), _) = choose(problems, (shape, effort), run.options, run.budget(&workspace), &mut 0.0)?;
    run.monitor.phase(Phase::Engine);
    let values = workspace.take::<Int>(route.count())?;
    let evidence = problem.gather(route, values, run, workspace.scope())?;
    run.monitor.phase(Phase::Recovery);
    shape.solve(&evidence, answer, run, workspace)
}
