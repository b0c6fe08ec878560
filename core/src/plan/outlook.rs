//! The attempts that one job is likely to need.

use crate::job::Job;
use crate::job::interface::Doubt;
use crate::job::trial::{JobContext, Wanted};
use crate::recover::attempt::{AMBIGUOUS, Estimate, MOST_EFFORT};
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::Result;
use arithzeta_engines::formula::interface::Values;

/// The attempts that a job is likely to need from here on.
#[derive(Clone, Copy)]
pub(crate) struct Outlook {
    pub(crate) wanted: Wanted,
    /// The next attempt.
    pub(crate) effort: u32,
    pub(crate) next: Estimate,
    pub(crate) doubt: Doubt,
    /// The cost of that one and the likely ones after it, and the digits of the last.
    pub(crate) cost: Cost,
    pub(crate) digits: u32,
}

impl Outlook {
    pub(crate) fn of(job: &Job, context: JobContext<'_>, wanted: Wanted, effort: u32) -> Result<Self> {
        if effort > MOST_EFFORT {
            return Err(AMBIGUOUS);
        }
        let next = job.estimate(context, wanted, effort)?;
        let doubt = match wanted {
            Wanted::ZetaFunction => job.sought.doubt(&job.trial(context, wanted, effort), &next),
            Wanted::Counts(_) => Doubt::None,
        };
        let mut outlook = Self { wanted, effort, next, doubt, cost: next.cost, digits: next.precision.digits };
        if doubt == Doubt::Likely
            && let Ok(later) = Self::of(job, context, wanted, effort + 1)
        {
            outlook.cost = next.cost.then(later.cost);
            outlook.digits = later.digits;
        }
        Ok(outlook)
    }

    /// The outlook after the next attempt has left several answers. It passes over attempts with too few counts to decide.
    pub(crate) fn after(mut self, job: &Job, context: JobContext<'_>, least_counts: usize) -> Result<Self> {
        loop {
            self = Self::of(job, context, self.wanted, self.effort + 1)?;
            if self.next.values == Values::Coefficients
                || self.next.precision.count >= least_counts
                || self.effort == MOST_EFFORT
            {
                return Ok(self);
            }
        }
    }
}
