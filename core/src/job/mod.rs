//! Jobs: the parts of an answer that need a formula. Each is a variety, and what is sought of it.

pub(crate) mod blocks;
#[cfg(test)]
mod cartier_tests;
pub(crate) mod counts;
pub(crate) mod curve;
pub(crate) mod description;
pub(crate) mod factor;
pub(crate) mod first_rows;
pub(crate) mod frobenius;
pub(crate) mod interface;
pub(crate) mod nodal;
pub(crate) mod points;
pub(crate) mod product;
pub(crate) mod sum;
pub(crate) mod trial;

use crate::recover::attempt::{Estimate, until_proved};
use crate::recover::limits::MAX_COUNTS;
use alloc::boxed::Box;
use arithzeta_base::arith::int::Int;
use arithzeta_base::runtime::account::{Account, Role};
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::fault::ensure;
use description::Description;
use interface::{Found, Sought};
use trial::{Admitted, JobContext, JobTrial, Wanted};

/// A variety whose points a formula will count, and what is to be learnt from that.
pub(crate) struct Job {
    pub(crate) description: Description,
    pub(crate) sought: Box<dyn Sought>,
}

impl Job {
    /// The bytes that it holds, in a list that may grow.
    pub(crate) fn bytes(&self) -> f64 {
        self.description.bytes()
            + (2 * size_of::<Self>() + size_of_val(&*self.sought) + self.sought.held_bytes()) as f64
    }

    pub(crate) fn trial<'a>(&'a self, context: JobContext<'a>, wanted: Wanted, effort: u32) -> JobTrial<'a> {
        JobTrial { description: &self.description, context, wanted, effort }
    }

    /// Prices one attempt, within the memory of the options if that is possible.
    pub(crate) fn estimate(&self, context: JobContext<'_>, wanted: Wanted, effort: u32) -> Result<Estimate> {
        if matches!(wanted, Wanted::Counts(count) if count > MAX_COUNTS) {
            return Err(*Int::TOO_LARGE);
        }
        match self.sought.estimate(&self.trial(context, wanted, effort)) {
            // When every formula has its own obstacle, the cause that they share is the one to name.
            Err(Error::Unsupported(_)) if !context.options.names_method() => Err(Error::Unsupported(
                "no engine can count these points: the degree of the equations, their dimension or the largest field is too large",
            )),
            estimate => estimate,
        }
    }

    /// Finds the whole zeta function, as a smaller question that an analysis asks.
    pub(crate) fn solve(&self, context: JobContext<'_>, account: &Account<'_>) -> Result<Found> {
        ensure!(self.sought.preparation().is_none(), "a job was begun before it was prepared")?;
        until_proved(|effort| {
            let Estimate { cost, precision, route, .. } = self.estimate(context, Wanted::ZetaFunction, effort)?;
            account.admit(cost, precision.digits, context.options)?;
            self.sought.attempt(
                &self.trial(context, Wanted::ZetaFunction, effort),
                Admitted { cost, route, account, role: Role::Auxiliary },
            )
        })
    }
}
