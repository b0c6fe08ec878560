//! The formula for a demand of no digits, which is what the Jacobian of an elliptic curve leaves. It finds no values,
//! at no cost.

use super::interface::{CountingProblem, Demand, Formula, FoundValues, Precision};
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::trace_formula::TraceFormula;
use arithzeta_base::runtime::workspace::Workspace;

pub(crate) struct NoDigits;

impl Formula for NoDigits {
    fn name(&self) -> Option<TraceFormula> {
        None
    }

    fn is_decisive(&self, _: Real) -> bool {
        true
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
