//! The counts of a plane curve modulo p, where a sweep has found its [Hasse–Witt matrix](super::hasse_witt::plane).
//!
//! - **Computes** N_1, N_2 and N_3, which are congruent to 1 less the traces of the powers of that matrix.
//! - **Needs** the same projective curve as the sweep has, and a demand that one digit meets.
//! - **Precision.** One digit.
//! - **Source.** This is Harvey's Theorem 3.1 with one level, summed over the faces.

use super::hasse_witt::PowerSums;
use super::interface::{CountingProblem, Demand, Formula, FoundValues, Precision};
use crate::engine::first_rows::SuppliedCurve;
use arithzeta_base::arith::int::Int;
use arithzeta_base::poly::form::Form;
use arithzeta_base::poly::term::Term;
use arithzeta_base::poly::weights::Weights;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::trace_formula::TraceFormula;
use arithzeta_base::runtime::workspace::Workspace;

impl SuppliedCurve {
    /// Whether a form is a multiple of its own by a unit.
    fn has_form(&self, form: Form<'_>, p: u64) -> bool {
        let own = |term: &Term| {
            let place = self.terms.binary_search_by_key(&term.exponents, |own| own.exponents).ok()?;
            Some([term.coefficient, self.terms[place].coefficient].map(|c| i128::from(c) % i128::from(p)))
        };
        let Some([x, y]) = form.terms.first().and_then(own) else { return false };
        let is_proportional = |term: &Term| own(term).is_some_and(|[z, w]| (x * w - y * z) % i128::from(p) == 0);
        form.variables == 3 && form.terms.len() == self.terms.len() && x != 0 && form.terms.iter().all(is_proportional)
    }
}

pub(crate) struct Supplied;

impl Formula for Supplied {
    fn name(&self) -> Option<TraceFormula> {
        Some(TraceFormula::Harvey)
    }

    fn is_decisive(&self, _: Real) -> bool {
        true
    }

    fn precision(
        &self,
        problem: &CountingProblem<'_>,
        demand: &Demand<'_>,
        effort: u32,
        _: &Options,
    ) -> Option<Result<Precision>> {
        let curve = problem.engines.supplied?;
        let (form, weights) = problem.hypersurface?;
        let p = problem.field.p;
        let count = demand.wanted.min(PowerSums::default().len());
        let takes_one_digit =
            |r: usize| demand.most_digits == 1 || demand.ranges.range(r).digits(p).is_ok_and(|digits| digits <= 1);
        let serves = effort == 0 && demand.needed <= count && (1..=demand.needed).all(takes_one_digit);
        let is_same = *weights == Weights::ONES && problem.field.degree() == 1 && curve.has_form(form, p);
        (serves && is_same).then_some(Ok(Precision { count, digits: 1, levels: 0 }))
    }

    fn cost(&self, problem: &CountingProblem<'_>, _: Precision, _: &Options, _: Real) -> Result<Cost> {
        Ok(problem.engines.supplied.map_or(Cost::FREE, |curve| curve.cost))
    }

    fn evaluate(
        &self,
        problem: &CountingProblem<'_>,
        _: Precision,
        found: FoundValues<'_>,
        _: &mut Run<'_>,
        _: Workspace<'_>,
    ) -> Result<()> {
        let sums = problem.engines.supplied.and_then(|curve| curve.power_sums);
        let sums = sums.ok_or(&Error::Internal("a curve was run without its first rows"))?;
        found.digits.fill(1);
        found
            .values
            .iter_mut()
            .zip(sums)
            .for_each(|(count, sum)| *count = Int::from((problem.field.p + 1 - sum) as i64));
        Ok(())
    }
}
