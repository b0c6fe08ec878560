//! The job of finding the zeta function of a product, from those of its two factors.

use super::Job;
use super::description::Description;
use super::interface::{AnswerSize, Found, Sought};
use super::trial::{Admitted, JobContext, JobTrial, NOT_ON_ITS_OWN, Wanted};
use crate::recover::attempt::{Estimate, Route};
use crate::recover::interface::Attempt;
use alloc::vec::Vec;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::base_change::product_seconds;
use arithzeta_base::zeta::cells::Cells;
use arithzeta_base::zeta::lefschetz::LefschetzPolynomial;
use arithzeta_base::zeta::product::ZetaProduct;
use arithzeta_engines::formula::interface::{Precision, Values};

/// One factor: known cells, and jobs each with the class that multiplies it.
pub(crate) struct ProductFactor {
    pub(crate) cells: Cells,
    pub(crate) jobs: Vec<(Job, LefschetzPolynomial)>,
}

pub(crate) struct SoughtProduct(pub(crate) [ProductFactor; 2]);

impl ProductFactor {
    /// The degree of its zeta function, the largest of a factor, and the top weight.
    fn size(&self) -> (usize, usize, usize) {
        let (degree, dimension) = self.cells.size();
        let longest = self.cells.0.iter().map(|((_, m), _)| *m).max().unwrap_or(1);
        self.jobs.iter().fold((degree, longest, 2 * dimension), |(degree, longest, weight), (job, class)| {
            let own = job.sought.size(&job.description);
            let copies = class.0.iter().map(|c| c.unsigned_abs() as usize).sum::<usize>();
            (degree + own.degree * copies, longest.max(own.degree), weight.max(own.weight + 2 * class.0.len() - 2))
        })
    }

    fn zeta(&self, context: JobContext<'_>, admitted: Admitted<'_>) -> Result<ZetaProduct> {
        let mut zeta = ZetaProduct { cells: self.cells.clone(), powers: Vec::new() };
        for (job, class) in &self.jobs {
            if let Found::Zeta(part) = job.solve(context, admitted.account)? {
                zeta.add(&part, class, &context.field.big_order());
            }
        }
        Ok(zeta)
    }
}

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
        for (job, _) in self.0.iter().flat_map(|factor| &factor.jobs) {
            let own = job.estimate(trial.context, Wanted::ZetaFunction, 0)?;
            cost = cost.then(own.cost);
            digits = digits.max(own.precision.digits);
        }
        let precision = Precision { count: 0, digits, levels: 0 };
        Ok(Estimate { cost, precision, values: Values::Coefficients, pricing_seconds: 0.0, route: Route::default() })
    }

    fn attempt(&self, trial: &JobTrial<'_>, admitted: Admitted<'_>) -> Result<Attempt<Found>> {
        let first = self.0[0].zeta(trial.context, admitted)?;
        let second = self.0[1].zeta(trial.context, admitted)?;
        Ok(Attempt::Proved(Found::Zeta(first.tensor(second, &trial.context.field.big_order())?)))
    }

    fn size(&self, _: &Description) -> AnswerSize {
        let [first, second] = self.0.each_ref().map(ProductFactor::size);
        AnswerSize {
            degree: first.0 * second.0,
            factor_degrees: alloc::vec![first.1 * second.1],
            weight: first.2 + second.2,
        }
    }

    fn held_bytes(&self) -> usize {
        self.0
            .iter()
            .map(|factor| factor.cells.bytes() + factor.jobs.iter().map(|(job, _)| job.bytes() as usize).sum::<usize>())
            .sum()
    }
}
