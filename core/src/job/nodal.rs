//! The job of finding the pure factor and the H⁴ of a threefold with nodes.

use super::description::Description;
use super::interface::{AnswerSize, Doubt, Found, Sought};
use super::sum::SumOfJobs;
use super::trial::{Admitted, JobContext, JobTrial, NOT_ON_ITS_OWN, Wanted};
use crate::recover::attempt::Estimate;
use crate::recover::interface::Attempt;
use crate::recover::nodal_factor::{Defect, UnknownNodalFactor, WEIGHT};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::int::Int;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::cells::Cells;
use arithzeta_base::zeta::lefschetz::LefschetzPolynomial;
use arithzeta_base::zeta::product::ZetaProduct;

/// Cells and the pure parts of some faces of a polytope, whose counts are needed before the factor can be found.
pub(crate) struct KnownPart {
    cells: Cells,
    faces: SumOfJobs,
    /// The zeta function of the faces, once it has been found.
    of_faces: ZetaProduct,
}

impl KnownPart {
    pub(crate) fn new(SumOfJobs { cells, jobs }: SumOfJobs) -> Self {
        Self { cells, faces: SumOfJobs { jobs, ..SumOfJobs::default() }, of_faces: ZetaProduct::default() }
    }

    fn count(&self, field: BaseField<'_>, r: usize) -> Int {
        let of_faces = self.of_faces.counts(&field.big_order(), r).pop().unwrap_or_default();
        self.cells.count(field.order(), r) + Int::from_big(&of_faces)
    }
}

/// The zeta function of the variety is that of the cells of `known` times what this job finds, which has the faces too.
pub(crate) struct SoughtNodalFactor {
    known: KnownPart,
    /// What the power sums of the factor have [beside those of a graded formula](UnknownNodalFactor::beside_series).
    beside_series: KnownPart,
    defects: Vec<Defect>,
    /// The cost of the faces, until they have been found.
    pending: Option<Cost>,
}

impl SoughtNodalFactor {
    pub(crate) fn new(
        known: KnownPart,
        beside_series: KnownPart,
        defects: Vec<Defect>,
        context: JobContext<'_>,
    ) -> Result<Self> {
        // The faces are not the main work, so any engine may do them.
        let context = JobContext { options: &context.options.by_any_method(), ..context };
        let cost = known.faces.estimate(context)?.0.then(beside_series.faces.estimate(context)?.0).aside();
        let has_faces = !known.faces.jobs.is_empty() || !beside_series.faces.jobs.is_empty();
        Ok(Self { known, beside_series, defects, pending: has_faces.then_some(cost) })
    }

    fn with_factor<T>(&self, trial: &JobTrial<'_>, visit: impl FnOnce(&UnknownNodalFactor<'_>) -> T) -> T {
        let field = trial.context.field;
        visit(&UnknownNodalFactor {
            field,
            known: &|r| self.known.count(field, r),
            beside_series: &|r| self.beside_series.count(field, r),
            defects: &self.defects,
            effort: trial.effort,
        })
    }
}

impl Sought for SoughtNodalFactor {
    fn estimate(&self, trial: &JobTrial<'_>) -> Result<Estimate> {
        if trial.wanted != Wanted::ZetaFunction {
            return Err(NOT_ON_ITS_OWN);
        }
        self.with_factor(trial, |factor| trial.estimate(factor))
    }

    fn attempt(&self, trial: &JobTrial<'_>, admitted: Admitted<'_>) -> Result<Attempt<Found>> {
        self.with_factor(trial, |factor| trial.make(factor, admitted))?.then(|(coefficients, index)| {
            let Defect { cells, degree } = &self.defects[index];
            let mut zeta = self.known.of_faces.clone();
            zeta.cells.add(cells, &[1]);
            zeta.push(coefficients[..=*degree].iter().map(|c| c.to_big()).collect(), 1, Some(WEIGHT));
            Ok(Found::Zeta(zeta))
        })
    }

    fn size(&self, _: &Description) -> AnswerSize {
        let most = |size: fn(&Defect) -> usize| self.defects.iter().map(size).max().unwrap_or(0);
        let pure = most(|defect| defect.degree);
        let (of_faces, longest, _) = self.known.faces.size();
        AnswerSize {
            degree: pure + most(|defect| defect.cells.size().0) + of_faces,
            factor_degrees: vec![pure, longest],
            weight: WEIGHT,
        }
    }

    fn doubt(&self, _: &JobTrial<'_>, _: &Estimate) -> Doubt {
        if self.defects.len() > 1 { Doubt::Possible } else { Doubt::None }
    }

    fn preparation(&self) -> Option<Cost> {
        self.pending
    }

    fn prepare(&mut self, context: JobContext<'_>, account: &Account<'_>) -> Result<()> {
        let options = &context.options.by_any_method();
        for part in [&mut self.known, &mut self.beside_series] {
            part.of_faces = part.faces.zeta(JobContext { options, ..context }, account)?;
        }
        self.pending = None;
        Ok(())
    }

    fn pure_part(&self, zeta: &ZetaProduct, context: JobContext<'_>) -> ZetaProduct {
        let mut pure = zeta.clone();
        pure.add(&self.known.of_faces, &LefschetzPolynomial(vec![-1]), &context.field.big_order());
        ZetaProduct { cells: Cells::default(), ..pure }
    }

    fn held_bytes(&self) -> usize {
        let defects: usize = self.defects.iter().map(|defect| 2 * size_of::<Defect>() + defect.cells.bytes()).sum();
        // The zeta function of the faces takes less room than their jobs.
        defects
            + [&self.known, &self.beside_series]
                .map(|part| part.cells.bytes() + 2 * part.faces.bytes())
                .iter()
                .sum::<usize>()
    }
}
