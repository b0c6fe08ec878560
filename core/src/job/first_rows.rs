//! The jobs whose main work a sweep has done for many primes at once.
//!
//! For a cyclic cover of the line or a smooth plane quartic, the first rows give L modulo p, and the Jacobian finds the rest. For an elliptic curve the
//! Jacobian finds all of it.

use super::description::Description;
use super::interface::{AnswerSize, Found, Sought};
use super::trial::{Admitted, JobContext, JobTrial, NOT_ON_ITS_OWN, Wanted};
use crate::recover::attempt::{AMBIGUOUS, Estimate, Route};
use crate::recover::by_jacobian::LastDigits;
use crate::recover::evidence::Congruence;
use crate::recover::interface::Attempt;
use crate::recover::search::Clue;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_algebra::jacobian::candidates::{Candidates, Progression};
use arithzeta_algebra::jacobian::lanes::HalfPolynomial;
use arithzeta_algebra::jacobian::{Jacobian, SearchSize};
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::int::Int;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, allocate};
use arithzeta_base::zeta::polynomial::IntegerPolynomial;
use arithzeta_base::zeta::product::ZetaProduct;
use arithzeta_engines::formula::hasse_witt::PowerSums;
use arithzeta_engines::formula::interface::{Precision, Values};
use dashu_int::IBig;

/// The memory that the search in a Jacobian may take for its table.
const TABLE_BYTES: f64 = 1e5;

const NOT_SUPPLIED: Error = Error::Internal("a job was run without its first rows");

/// What a sweep has found about a curve at one prime, with that prime's share of the costs. A plan has only those.
#[derive(Clone, Copy)]
pub(crate) struct Findings {
    /// The first rows, unless it is an elliptic curve.
    pub(crate) rows: Option<Cost>,
    pub(crate) power_sums: Option<PowerSums>,
    /// The search in the Jacobian on the lanes, if they take this prime, and what that found.
    pub(crate) lanes: Option<Cost>,
    pub(crate) half: Option<HalfPolynomial>,
}

/// The prime at which all costs for p are worked out. It is the same for many, so that those can share a plan.
pub(crate) fn priced_as(p: u64) -> u64 {
    const KEPT_BITS: u32 = 4;
    p | ((1 << (p.ilog2() + 1).saturating_sub(KEPT_BITS)) - 1)
}

impl Findings {
    /// The trace s_1 of a curve of genus g. For p > 16g² it is below p/2 in size.
    pub(crate) fn trace(&self, p: u64) -> Option<i64> {
        let from_residue =
            || self.power_sums.map(|[residue, ..]| residue as i64 - if residue > p / 2 { p as i64 } else { 0 });
        self.half.map(|[a, ..]| -a).or_else(from_residue)
    }

    /// The first half of the L-polynomial, if no further search is needed for it.
    pub(crate) fn half(&self, genus: usize, p: u64) -> Option<HalfPolynomial> {
        if genus == 1 { self.trace(p).map(|trace| [-trace, 0, 0]) } else { self.half }
    }
}

/// The coefficients of the L-polynomial with this first half, by the functional equation.
pub(crate) fn whole_polynomial(genus: usize, p: u64, half: HalfPolynomial) -> impl Iterator<Item = i128> + Clone {
    let low = move |i: usize| if i == 0 { 1 } else { i128::from(half[i - 1]) };
    (0..=2 * genus)
        .map(move |i| if i <= genus { low(i) } else { low(2 * genus - i) * i128::from(p).pow((i - genus) as u32) })
}

/// Such a curve over F_p, with p > 16g².
#[derive(Clone)]
pub(crate) struct ReducedCurve {
    pub(crate) genus: usize,
    pub(crate) jacobian: Option<Jacobian>,
    pub(crate) findings: Findings,
}

/// The L-polynomial of such a curve.
pub(crate) struct SoughtByFirstRows {
    curve: ReducedCurve,
    search_size: Option<SearchSize>,
}

impl SoughtByFirstRows {
    pub(crate) fn new(curve: ReducedCurve, field: BaseField<'_>) -> Self {
        let digits = curve.findings.rows.is_some().into();
        let field = BaseField { p: priced_as(field.p), ..field };
        let search_size = curve.jacobian.as_ref().map(|jacobian| jacobian.search_size(field, digits, TABLE_BYTES, 1));
        Self { curve, search_size }
    }

    /// The p-adic digits of L that are known before the Jacobian is asked.
    fn digits(&self) -> u32 {
        self.curve.findings.rows.is_some().into()
    }

    /// The search for a single prime.
    fn search<'a>(&'a self, field: BaseField<'a>) -> Option<LastDigits<'a>> {
        Some(LastDigits {
            field,
            jacobian: self.curve.jacobian.as_ref()?,
            digits: self.digits(),
            size: self.search_size?,
        })
    }

    /// The workspace of that search.
    fn search_bytes(&self, search: LastDigits<'_>) -> Result<f64> {
        if self.digits() == 0 {
            return Ok(8.0 * search.size.table_words as f64);
        }
        Ok(search.cost(self.curve.genus)?.bytes)
    }

    /// The one L-polynomial that has the right power sums modulo p and that the Jacobian leaves, unless it leaves several.
    fn searched(&self, search: LastDigits<'_>, options: &Options) -> Result<Option<IntegerPolynomial>> {
        let LastDigits { field, jacobian, size, .. } = search;
        let mut words = allocate(self.search_bytes(search)? as u64)?;
        // The search is too brief to report or to save.
        let mut monitor = ();
        let run = &mut Run::new(options, &mut monitor, &Workspace::new(&mut words));
        if self.digits() == 0 {
            let bound = (4 * field.p).isqrt();
            let middle = Progression { first: -IBig::from(bound), stride: IBig::ONE, count: 2 * bound + 1 };
            let mut candidates = Candidates { order: field.p.into(), families: vec![(vec![IBig::ONE], middle)] };
            jacobian.sieve(field, &mut candidates, size, &mut words, run)?;
            let only = if candidates.count() == 1 { candidates.iter().next() } else { None };
            return Ok(only.map(|half| [half, vec![field.p.into()]].concat()));
        }
        let genus = self.curve.genus;
        let sums = self.curve.findings.power_sums.ok_or(NOT_SUPPLIED)?;
        let modulus = Int::from(field.p as i64);
        let clue = |r: usize| match sums[..genus].get(r - 1) {
            Some(&sum) => Clue::PowerSum(Congruence { value: Int::from(sum as i64), modulus }),
            None => Clue::None,
        };
        let mut lpoly = vec![Int::ZERO; 2 * genus + 1];
        let is_only = search.single_out(genus, &clue, &mut lpoly, run, Workspace::new(&mut words))?;
        Ok(is_only.then(|| lpoly.iter().map(|c| c.to_big()).collect()))
    }
}

/// The estimate for work whose cost is known. No further digit can be had this way.
fn known_estimate(trial: &JobTrial<'_>, cost: Cost, precision: Precision, has_jacobian: bool) -> Result<Estimate> {
    if trial.effort > 0 {
        return Err(AMBIGUOUS);
    }
    let route = Route { presentation: None, has_jacobian };
    Ok(Estimate { cost, precision, values: Values::Coefficients, pricing_seconds: 0.0, route })
}

impl Sought for SoughtByFirstRows {
    fn estimate(&self, trial: &JobTrial<'_>) -> Result<Estimate> {
        let Findings { rows, lanes, .. } = self.curve.findings;
        let rows = rows.unwrap_or(Cost::FREE);
        let precision = Precision { count: self.curve.genus, digits: self.digits(), levels: 0 };
        match (trial.wanted, self.search(trial.context.field)) {
            (Wanted::Counts(1), _) if self.digits() > 0 => known_estimate(trial, rows, precision, false),
            (Wanted::ZetaFunction, None) if self.curve.genus == 1 => known_estimate(trial, rows, precision, false),
            (Wanted::ZetaFunction, Some(search)) => {
                // The few primes that the lanes leave open need the memory of both searches, and little time.
                let single = Cost::of(self.search_bytes(search)? + search.size.heap_bytes, search.size.seconds);
                let cost = lanes.map_or(single, |lanes| lanes.then(single.lasting(0.0)));
                known_estimate(trial, rows.then(cost), precision, true)
            }
            _ => Err(NOT_ON_ITS_OWN),
        }
    }

    fn attempt(&self, trial: &JobTrial<'_>, admitted: Admitted<'_>) -> Result<Attempt<Found>> {
        admitted.account.charge(admitted.cost.seconds);
        let JobContext { field, options, .. } = trial.context;
        let ReducedCurve { genus, findings, .. } = self.curve;
        if trial.wanted != Wanted::ZetaFunction {
            return Ok(Attempt::Proved(Found::Counts(vec![(-findings.trace(field.p).ok_or(NOT_SUPPLIED)?).into()])));
        }
        let lpoly = match findings.half(genus, field.p) {
            Some(half) => whole_polynomial(genus, field.p, half).map(IBig::from).collect(),
            None => self.searched(self.search(field).ok_or(NOT_SUPPLIED)?, options)?.ok_or(AMBIGUOUS)?,
        };
        let mut zeta = ZetaProduct::default();
        zeta.push(lpoly, 1, Some(1));
        Ok(Attempt::Proved(Found::Zeta(zeta)))
    }

    fn size(&self, _: &Description) -> AnswerSize {
        let degree = 2 * self.curve.genus;
        AnswerSize { degree, factor_degrees: vec![degree], weight: 1 }
    }

    fn genus(&self) -> Option<usize> {
        Some(self.curve.genus)
    }

    fn held_bytes(&self) -> usize {
        self.curve.jacobian.as_ref().map_or(0, |jacobian| jacobian.bytes() as usize)
    }
}

/// The number of points of a surface, with this prime's share of its cost. A plan has only that.
#[derive(Clone, Copy)]
pub(crate) struct FoundCount {
    pub(crate) cost: Cost,
    pub(crate) count: Option<i64>,
}

impl Sought for FoundCount {
    fn estimate(&self, trial: &JobTrial<'_>) -> Result<Estimate> {
        if trial.wanted != Wanted::Counts(1) {
            return Err(NOT_ON_ITS_OWN);
        }
        known_estimate(trial, self.cost, Precision { count: 1, digits: 1, levels: 0 }, false)
    }

    fn attempt(&self, _: &JobTrial<'_>, admitted: Admitted<'_>) -> Result<Attempt<Found>> {
        admitted.account.charge(admitted.cost.seconds);
        Ok(Attempt::Proved(Found::Counts(vec![self.count.ok_or(NOT_SUPPLIED)?.into()])))
    }

    fn size(&self, _: &Description) -> AnswerSize {
        AnswerSize { degree: 0, factor_degrees: Vec::new(), weight: 4 }
    }
}
