//! The questions that can be asked of a scheme over a finite field.

use crate::answer::{Answer, PointCounts, ZetaFunction};
use crate::global::generic_fibre::analyse;
use crate::invariants::smoothness;
use crate::plan::goal::{Assumption, Goal};
use crate::scheme::Scheme;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::cost::Plan;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;

impl Scheme {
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
        Account::open(options, monitor, |account| self.planner(account).plan(goal, assumption))
    }

    /// The exact numbers of points over the extensions of degree 1 to `count`.
    pub fn count(&self, count: usize, options: &Options, monitor: &mut dyn Monitor) -> Result<PointCounts> {
        Account::open(options, monitor, |account| self.planner(account).counts(count)).map(PointCounts::new)
    }

    /// The zeta function: proved if that is within the limits, and otherwise unproved under `assumption`, or refused.
    pub fn zeta(
        &self,
        assumption: Option<Assumption>,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<ZetaFunction> {
        Account::open(options, monitor, |account| self.planner(account).zeta(assumption)).map(ZetaFunction::new)
    }

    /// Whether it is smooth, by the Jacobian criterion.
    ///
    /// It is refused if it may meet a singular point of a weighted space, or if it is no complete intersection and its
    /// components of the greatest dimension are smooth.
    pub fn is_smooth(&self, options: &Options, monitor: &mut dyn Monitor) -> Result<bool> {
        analyse(self, options, monitor, |analysis| smoothness::is_smooth(analysis, self))
    }

    /// [`Self::zeta`] or [`Self::count`], as the goal says.
    pub fn answer(
        &self,
        goal: Goal,
        assumption: Option<Assumption>,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<Answer> {
        Account::open(options, monitor, |account| Answer::find(&self.planner(account), goal, assumption))
    }
}
