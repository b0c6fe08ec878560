//! The job of finding the zeta function of a product, from those of its two factors.

use super::description::Description;
use super::interface::{AnswerSize, Found, Sought};
use super::sum::SumOfJobs;
use super::trial::{Admitted, JobContext, JobTrial, NOT_ON_ITS_OWN, Wanted};
use crate::recover::attempt::{Estimate, Route};
use crate::recover::interface::Attempt;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::base_change::product_seconds;
use arithzeta_engines::formula::interface::{Precision, Values};

pub(crate) struct SoughtProduct(pub(crate) [SumOfJobs; 2]);

impl Sought for SoughtProduct {
    fn estimate(&self, trial: &JobTrial<'_>) -> Result<Estimate> {
        if trial.wanted != Wanted::ZetaFunction {
            return Err(NOT_ON_ITS_OWN);
        }
        let AnswerSize { degree, factor_degrees, weight } = self.size(trial.description);
        let field = trial.context.field;
        let bits = 0.25 * (factor_degrees[0] * weight * field.degree()) as f64 * libm::log2(field.p as f64);
        let mut cost = Cost::of(0.0, (degree * factor_degrees[0]) as f64 * product_seconds(bits, bits));
        let mut digits = 0;
        for factor in &self.0 {
            let (own_cost, own_digits) = factor.estimate(trial.context)?;
            cost = cost.then(own_cost);
            digits = digits.max(own_digits);
        }
        let precision = Precision { count: 0, digits, levels: 0 };
        Ok(Estimate { cost, precision, values: Values::Coefficients, pricing_seconds: 0.0, route: Route::default() })
    }

    fn attempt(&self, trial: &JobTrial<'_>, admitted: Admitted<'_>) -> Result<Attempt<Found>> {
        let first = self.0[0].zeta(trial.context, admitted.account)?;
        let second = self.0[1].zeta(trial.context, admitted.account)?;
        Ok(Attempt::Proved(Found::Zeta(first.tensor(second, &trial.context.field.big_order())?)))
    }

    fn size(&self, _: &Description) -> AnswerSize {
        let [first, second] = self.0.each_ref().map(SumOfJobs::size);
        AnswerSize {
            degree: first.0 * second.0,
            factor_degrees: alloc::vec![first.1 * second.1],
            weight: first.2 + second.2,
        }
    }

    fn preparation(&self) -> Option<Cost> {
        self.0.iter().filter_map(SumOfJobs::preparation).reduce(Cost::then)
    }

    fn prepare(&mut self, context: JobContext<'_>, account: &Account<'_>) -> Result<()> {
        self.0.iter_mut().try_for_each(|factor| factor.prepare(context, account))
    }

    fn held_bytes(&self) -> usize {
        self.0.iter().map(SumOfJobs::bytes).sum()
    }
}
