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
use arithzeta_base::arith::int::Int;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::cells::Cells;
use arithzeta_base::zeta::lefschetz::LefschetzPolynomial;
use arithzeta_base::zeta::product::ZetaProduct;

/// The zeta function of the variety is that of `known` times what this job finds.
pub(crate) struct SoughtNodalFactor {
    known: Cells,
    defects: Vec<Defect>,
    /// In a torus, the pure parts of the proper faces. Their counts are needed first, so this job finds them too.
    faces: SumOfJobs,
    /// The cost of that until it has been done, and then its result.
    pending: Option<Cost>,
    of_faces: ZetaProduct,
}

impl SoughtNodalFactor {
    pub(crate) fn new(known: Cells, defects: Vec<Defect>, faces: SumOfJobs, context: JobContext<'_>) -> Result<Self> {
        // The faces are not the main work, so any engine may do them.
        let options = &context.options.by_any_method();
        let pending =
            if faces.jobs.is_empty() { None } else { Some(faces.estimate(JobContext { options, ..context })?.0) };
        Ok(Self { known, defects, faces, pending, of_faces: ZetaProduct::default() })
    }

    fn with_factor<T>(&self, trial: &JobTrial<'_>, visit: impl FnOnce(&UnknownNodalFactor<'_>) -> T) -> T {
        let field = trial.context.field;
        let known = |r: usize| {
            let of_faces = self.of_faces.counts(&field.big_order(), r).pop().unwrap_or_default();
            self.known.count(field.order(), r) + Int::from_big(&of_faces)
        };
        visit(&UnknownNodalFactor { field, known: &known, defects: &self.defects, effort: trial.effort })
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
            let mut zeta = self.of_faces.clone();
            zeta.cells.add(cells, &[1]);
            zeta.push(coefficients[..=*degree].iter().map(|c| c.to_big()).collect(), 1, Some(WEIGHT));
            Ok(Found::Zeta(zeta))
        })
    }

    fn size(&self, _: &Description) -> AnswerSize {
        let most = |size: fn(&Defect) -> usize| self.defects.iter().map(size).max().unwrap_or(0);
        let pure = most(|defect| defect.degree);
        let (of_faces, longest, _) = self.faces.size();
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
        self.of_faces = self.faces.zeta(JobContext { options, ..context }, account)?;
        self.pending = None;
        Ok(())
    }

    fn pure_part(&self, zeta: &ZetaProduct, context: JobContext<'_>) -> ZetaProduct {
        let mut pure = zeta.clone();
        pure.add(&self.of_faces, &LefschetzPolynomial(vec![-1]), &context.field.big_order());
        ZetaProduct { cells: Cells::default(), ..pure }
    }

    fn held_bytes(&self) -> usize {
        let defects: usize = self.defects.iter().map(|defect| 2 * size_of::<Defect>() + defect.cells.bytes()).sum();
        self.known.bytes() + defects + self.faces.bytes()
    }
}
