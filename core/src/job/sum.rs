//! Jobs that are done within another job, which needs their zeta functions.

use super::Job;
use super::interface::Found;
use super::trial::{JobContext, Wanted};
use alloc::vec::Vec;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::cells::Cells;
use arithzeta_base::zeta::lefschetz::LefschetzPolynomial;
use arithzeta_base::zeta::product::ZetaProduct;

/// Known cells, and jobs each with the class that multiplies it.
#[derive(Default)]
pub(crate) struct SumOfJobs {
    pub(crate) cells: Cells,
    pub(crate) jobs: Vec<(Job, LefschetzPolynomial)>,
}

impl SumOfJobs {
    /// The degree of its zeta function, the largest of a factor, and the top weight.
    pub(super) fn size(&self) -> (usize, usize, usize) {
        let (degree, dimension) = self.cells.size();
        let longest = self.cells.0.iter().map(|((_, m), _)| *m).max().unwrap_or(1);
        self.jobs.iter().fold((degree, longest, 2 * dimension), |(degree, longest, weight), (job, class)| {
            let own = job.sought.size(&job.description);
            let copies = class.0.iter().map(|c| c.unsigned_abs() as usize).sum::<usize>();
            (degree + own.degree * copies, longest.max(own.degree), weight.max(own.weight + 2 * class.0.len() - 2))
        })
    }

    /// The cost of the first attempts at its jobs, and the most digits of any.
    pub(super) fn estimate(&self, context: JobContext<'_>) -> Result<(Cost, u32)> {
        self.jobs.iter().try_fold((Cost::FREE, 0), |(cost, digits), (job, _)| {
            let own = job.estimate(context, Wanted::ZetaFunction, 0)?;
            Ok((cost.then(own.cost), own.precision.digits.max(digits)))
        })
    }

    /// The cost of the work that must come before the first attempts, as long as some is still to do.
    pub(super) fn preparation(&self) -> Option<Cost> {
        self.jobs.iter().filter_map(|(job, _)| job.sought.preparation()).reduce(Cost::then)
    }

    /// Does that work.
    pub(super) fn prepare(&mut self, context: JobContext<'_>, account: &Account<'_>) -> Result<()> {
        let mut pending = self.jobs.iter_mut().filter(|(job, _)| job.sought.preparation().is_some());
        pending.try_for_each(|(job, _)| job.sought.prepare(context, account))
    }

    pub(super) fn zeta(&self, context: JobContext<'_>, account: &Account<'_>) -> Result<ZetaProduct> {
        let mut zeta = ZetaProduct { cells: self.cells.clone(), powers: Vec::new() };
        for (job, class) in &self.jobs {
            if let Found::Zeta(part) = job.solve(context, account)? {
                zeta.add(&part, class, &context.field.big_order());
            }
        }
        Ok(zeta)
    }

    /// The bytes that it holds on the heap.
    pub(crate) fn bytes(&self) -> usize {
        self.cells.bytes() + self.jobs.iter().map(|(job, _)| job.bytes() as usize).sum::<usize>()
    }
}
