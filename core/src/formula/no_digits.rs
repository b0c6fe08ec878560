//! The formula for a demand of no digits, which is what the Jacobian of an elliptic curve leaves. It finds no values,
//! at no cost.

use super::interface::{CountingProblem, Demand, Formula, FoundValues, Precision};
use crate::profile::Real;
use crate::runtime::cost::Cost;
use crate::runtime::fault::Result;
use crate::runtime::options::Options;
use crate::runtime::run::Run;
use crate::runtime::trace_formula::TraceFormula;
use crate::runtime::workspace::Workspace;

pub(crate) struct NoDigits;

impl Formula for NoDigits {
    fn name(&self) -> Option<TraceFormula> {
        None
    }

    fn precision(
        &self,
        _: &CountingProblem<'_>,
        demand: &Demand<'_>,
        effort: u32,
        _: &Options,
    ) -> Option<Result<Precision>> {
        (demand.most_digits == 0 && effort == 0).then_some(Ok(Precision { count: 0, digits: 0, levels: 0 }))
    }

    fn cost(&self, _: &CountingProblem<'_>, _: Precision, _: &Options, _: Real) -> Result<Cost> {
        Ok(Cost::FREE)
    }

    fn evaluate(
        &self,
        _: &CountingProblem<'_>,
        _: Precision,
        _: FoundValues<'_>,
        _: &mut Run<'_>,
        _: Workspace<'_>,
    ) -> Result<()> {
        Ok(())
    }
}
