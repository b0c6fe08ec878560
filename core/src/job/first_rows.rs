//! The job of finding the L-polynomial of y² = f(x) over F_p, where a sweep supplies the first rows of its Hasse–Witt
//! matrices.
//!
//! Those give L modulo p, and the Jacobian finds the rest. In genus 1 the Jacobian finds all of it.

use super::description::Description;
use super::interface::{AnswerSize, Found, Sought};
use super::trial::{Admitted, JobTrial, NOT_ON_ITS_OWN, Wanted};
use crate::recover::attempt::{AMBIGUOUS, Estimate, Route};
use crate::recover::by_jacobian::LastDigits;
use crate::recover::evidence::Congruence;
use crate::recover::interface::Attempt;
use crate::recover::search::Clue;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_algebra::jacobian::candidates::{Candidates, Progression};
use arithzeta_algebra::jacobian::elliptic::weierstrass_equation;
use arithzeta_algebra::jacobian::{CurveKind, Jacobian, SearchSize};
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::int::Int;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::recurrence_kind::RecurrenceKind;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::trace_formula::TraceFormula;
use arithzeta_base::runtime::workspace::{Workspace, allocate};
use arithzeta_base::zeta::polynomial::IntegerPolynomial;
use arithzeta_base::zeta::product::ZetaProduct;
use arithzeta_engines::engine::first_rows::{FirstRow, PrimeRows};
use arithzeta_engines::formula::hasse_witt;
use arithzeta_engines::formula::interface::{Precision, Values};
use dashu_int::IBig;
use smallvec::{SmallVec, smallvec};

/// The memory that the search in a Jacobian may take for its table.
const TABLE_BYTES: f64 = 1e5;

/// The curve y² = f(x) of genus g over F_p, with p > 16g². Its numbers are in Montgomery's form.
#[derive(Clone)]
pub(crate) struct ReducedCurve {
    /// The g numbers a, and the coefficients of each f(x + a).
    pub(crate) abscissas: SmallVec<[u64; 3]>,
    pub(crate) translates: PrimeRows,
    /// There are none in genus 1.
    pub(crate) first_rows: Option<FirstRows>,
}

/// The first rows of the translates.
#[derive(Clone)]
pub(crate) struct FirstRows {
    /// This prime's share of the work of finding them.
    pub(crate) cost: Cost,
    /// They are empty for a plan, which needs only that.
    pub(crate) rows: SmallVec<[FirstRow; 3]>,
}

impl ReducedCurve {
    fn genus(&self) -> usize {
        self.abscissas.len()
    }

    /// Its Jacobian, from the first translate.
    fn jacobian(&self) -> Jacobian {
        let field = &self.translates.field;
        let f = &self.translates.rows[0];
        let lifted = |coefficients: &[u64]| coefficients.iter().map(|&c| smallvec![field.lift(c)]).collect();
        if self.genus() == 1 {
            let equation = weierstrass_equation(field, &[0; 3], &core::array::from_fn(|i| f[i]));
            Jacobian { kind: CurveKind::Elliptic, coefficients: lifted(&equation) }
        } else {
            Jacobian { kind: CurveKind::Hyperelliptic, coefficients: lifted(&f[..2 * self.genus() + 3]) }
        }
    }

    /// The power sums s_1, …, s_g modulo p.
    fn power_sums(&self) -> Result<SmallVec<[u64; 3]>> {
        match &self.first_rows {
            Some(FirstRows { rows, .. }) if rows.len() == self.genus() => {
                Ok(hasse_witt::power_sums(&self.abscissas, &self.translates, rows))
            }
            _ => Err(Error::Internal("a curve was run without its first rows")),
        }
    }
}

/// The L-polynomial of such a curve.
pub(crate) struct SoughtByFirstRows {
    curve: ReducedCurve,
    jacobian: Jacobian,
    search_size: SearchSize,
}

impl SoughtByFirstRows {
    pub(crate) fn new(curve: ReducedCurve, field: BaseField<'_>) -> Self {
        let jacobian = curve.jacobian();
        let search_size = jacobian.search_size(field, curve.first_rows.is_some().into(), TABLE_BYTES, 1);
        Self { curve, jacobian, search_size }
    }

    /// The p-adic digits of L that are known before the Jacobian is asked.
    fn digits(&self) -> u32 {
        self.curve.first_rows.is_some().into()
    }

    fn search<'a>(&'a self, field: BaseField<'a>) -> LastDigits<'a> {
        LastDigits { field, jacobian: &self.jacobian, digits: self.digits(), size: self.search_size }
    }

    /// The workspace of that search.
    fn search_bytes(&self, field: BaseField<'_>) -> Result<f64> {
        if self.digits() == 0 {
            return Ok(8.0 * self.search_size.table_words as f64);
        }
        Ok(self.search(field).cost(self.curve.genus())?.bytes)
    }

    /// The trace s_1. It is below 2g·√p in size, which is less than p/2.
    fn trace(&self) -> Result<IBig> {
        let p = self.curve.translates.field.p();
        let residue = self.curve.power_sums()?[0];
        Ok(if residue > p / 2 { IBig::from(residue) - p } else { residue.into() })
    }

    /// In genus 1: the one L-polynomial within Hasse's bounds that the Jacobian leaves, unless it leaves several.
    fn elliptic_lpoly(
        &self,
        field: BaseField<'_>,
        words: &mut [u64],
        run: &mut Run<'_>,
    ) -> Result<Option<IntegerPolynomial>> {
        let bound = (4 * field.p).isqrt();
        let middle = Progression { first: -IBig::from(bound), stride: IBig::ONE, count: 2 * bound + 1 };
        let mut candidates = Candidates { order: field.p.into(), families: vec![(vec![IBig::ONE], middle)] };
        self.jacobian.sieve(field, &mut candidates, self.search_size, words, run)?;
        if candidates.count() != 1 {
            return Ok(None);
        }
        Ok(candidates.iter().next().map(|half| [half, vec![field.p.into()]].concat()))
    }

    /// In a larger genus: the same among those that have the right power sums modulo p.
    fn hyperelliptic_lpoly(
        &self,
        field: BaseField<'_>,
        words: &mut [u64],
        run: &mut Run<'_>,
    ) -> Result<Option<IntegerPolynomial>> {
        let sums = self.curve.power_sums()?;
        let modulus = Int::from(field.p as i64);
        let clue = |r: usize| match sums.get(r - 1) {
            Some(&sum) => Clue::PowerSum(Congruence { value: Int::from(sum as i64), modulus }),
            None => Clue::None,
        };
        let mut lpoly = vec![Int::ZERO; 2 * sums.len() + 1];
        let is_only = self.search(field).single_out(sums.len(), &clue, &mut lpoly, run, Workspace::new(words))?;
        Ok(is_only.then(|| lpoly.iter().map(|c| c.to_big()).collect::<Vec<_>>()))
    }
}

impl Sought for SoughtByFirstRows {
    fn estimate(&self, trial: &JobTrial<'_>) -> Result<Estimate> {
        // No further digit can be had this way.
        if trial.effort > 0 {
            return Err(AMBIGUOUS);
        }
        let rows = self.curve.first_rows.as_ref().map_or(Cost::FREE, |rows| rows.cost);
        let rows = rows.by_recurrence(Some(RecurrenceKind::Univariate)).by_formula(Some(TraceFormula::Cartier));
        let cost = match trial.wanted {
            Wanted::Counts(1) if self.digits() > 0 => rows,
            Wanted::Counts(_) => return Err(NOT_ON_ITS_OWN),
            Wanted::ZetaFunction => {
                let bytes = self.search_bytes(trial.context.field)? + self.search_size.heap_bytes;
                rows.then(Cost::of(bytes, self.search_size.seconds))
            }
        };
        Ok(Estimate {
            cost,
            precision: Precision { count: self.curve.genus(), digits: self.digits(), levels: 0 },
            values: Values::Coefficients,
            pricing_seconds: 0.0,
            route: Route { presentation: None, has_jacobian: trial.wanted == Wanted::ZetaFunction },
        })
    }

    fn attempt(&self, trial: &JobTrial<'_>, admitted: Admitted<'_>) -> Result<Attempt<Found>> {
        admitted.account.charge(admitted.cost.seconds);
        if trial.wanted != Wanted::ZetaFunction {
            return Ok(Attempt::Proved(Found::Counts(vec![-self.trace()?])));
        }
        let field = trial.context.field;
        let mut words = allocate(self.search_bytes(field)? as u64)?;
        // The search is too brief to report or to save.
        let mut monitor = ();
        let run = &mut Run::new(trial.context.options, &mut monitor, &Workspace::new(&mut words));
        let lpoly = match self.digits() {
            0 => self.elliptic_lpoly(field, &mut words, run)?,
            _ => self.hyperelliptic_lpoly(field, &mut words, run)?,
        };
        let mut zeta = ZetaProduct::default();
        zeta.push(lpoly.ok_or(AMBIGUOUS)?, 1, Some(1));
        Ok(Attempt::Proved(Found::Zeta(zeta)))
    }

    fn size(&self, _: &Description) -> AnswerSize {
        let degree = 2 * self.curve.genus();
        AnswerSize { degree, factor_degrees: vec![degree], weight: 1 }
    }

    fn genus(&self) -> Option<usize> {
        Some(self.curve.genus())
    }

    fn held_bytes(&self) -> usize {
        self.jacobian.bytes() as usize
    }
}
