//! Sets whose points one trace formula counts, and what that formula has to find on each face of the simplex.

use crate::engine::Engines;
use crate::engine::request::{Level, Request};
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::residues::{ResidueRing, Residues};
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::geometry::polytope::Polytope;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::poly::form::{Face, Form};
use arithzeta_base::profile::{MAX_LEVELS, Real};
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::{Fault, Result};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::Workspace;

/// Something for each level of one request.
pub(crate) type PerLevel<T> = heapless::Vec<T, MAX_LEVELS>;
pub(crate) const TOO_MANY_LEVELS: Fault =
    &Error::Unsupported("this job needs more levels than the trace formula holds");

/// A set that is built from a form F on a space: its zeros, or a cyclic cover that is branched over them.
#[derive(Clone, Copy)]
pub struct Piece<'a> {
    /// Of positive degree, or zero.
    pub form: Form<'a>,
    pub space: Space,
    /// Which set it is, by the formula that counts its points.
    pub formula: &'a dyn FaceFormula,
    /// How many times it counts.
    pub multiplicity: i64,
}

/// A trace formula of the form N_r = #space + Σ_σ (the points of the space that are nonzero on σ)·T_σ(r).
pub trait FaceFormula {
    /// The highest level s, for which the windows are those of about F^(ps/d).
    fn top_level(&self, problem: &FaceProblem<'_>) -> usize;
    /// The cost of [`Self::add_terms`].
    fn cost(&self, problem: &FaceProblem<'_>, width: Width, options: &Options, budget: Real) -> Result<Cost>;
    /// Adds T_σ(r) to entry r − 1 of `terms`, which is zero beforehand. `ring` has the most digits of the problem.
    fn add_terms(
        &self,
        problem: &FaceProblem<'_>,
        ring: &ResidueRing,
        terms: &mut Residues,
        run: &mut Run<'_>,
        workspace: Workspace<'_>,
    ) -> Result<()>;
}

/// The digits λ to which each count is found by a sum with some number of levels.
///
/// Theorem 3.1 needs λ + τ − 1 levels, where τ ≥ λ/((p − 1)·a·r). So later counts can have more digits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DigitSchedule {
    /// The number of counts, the most digits of any, and the levels.
    pub count: usize,
    pub most: u32,
    pub levels: usize,
    /// (p − 1)·a, or a smaller number that gives the same τ.
    rate: usize,
}

impl DigitSchedule {
    pub(crate) fn new(field: BaseField<'_>, count: usize, most: u32, levels: usize) -> Self {
        Self { count, most, levels, rate: (field.p - 1).saturating_mul(field.degree() as u64).min(1 << 15) as usize }
    }

    /// The least τ that satisfies the hypothesis of Theorem 3.1 for N_r.
    pub(crate) fn tau(&self, digits: u32, r: usize) -> usize {
        (digits as usize).div_ceil(self.rate * r)
    }

    /// The levels that give N_r to some digits.
    pub(crate) fn levels_for(&self, digits: u32, r: usize) -> usize {
        (digits as usize + self.tau(digits, r)).saturating_sub(1)
    }

    /// The digits of N_r.
    pub(crate) fn digits(&self, r: usize) -> u32 {
        (1..=self.most).rfind(|&digits| self.levels_for(digits, r) <= self.levels).unwrap_or(0)
    }
}

/// What a piece needs from one face: T_σ(r) for r = 1..=[`Self::count`].
#[derive(Clone, Copy)]
pub struct FaceProblem<'a> {
    pub field: BaseField<'a>,
    pub face: Face<'a>,
    pub(crate) schedule: DigitSchedule,
    /// T_σ(r) is multiplied by p to r times this power, and so needs that many digits fewer.
    pub(crate) free_digits: u32,
    pub engines: Engines<'a>,
}

impl<'a> FaceProblem<'a> {
    pub(crate) fn digits(&self, r: usize) -> u32 {
        self.schedule.digits(r).saturating_sub(self.free_digits.saturating_mul(r as u32))
    }

    /// The last r that needs any digits.
    pub(crate) fn count(&self) -> usize {
        (1..=self.schedule.count).rfind(|&r| self.digits(r) > 0).unwrap_or(0)
    }

    pub(crate) fn most_digits(&self) -> u32 {
        (1..=self.schedule.count).map(|r| self.digits(r)).max().unwrap_or(0)
    }

    /// The request for the windows of some levels.
    pub(crate) fn request(&self, polytope: &'a Polytope, levels: &'a [Level], width: Width) -> Request<'a> {
        Request {
            field: self.field,
            face: self.face,
            polytope,
            levels,
            digits: self.most_digits(),
            width,
            #[cfg(feature = "full")]
            selection: None,
        }
    }
}

/// The faces of the simplex on which a form is not zero. The others contribute nothing.
pub fn faces(form: Form<'_>) -> impl Iterator<Item = Face<'_>> {
    (1..=form.whole().mask).map(move |mask| Face { form, mask }).filter(|face| face.monomials().next().is_some())
}

/// Adds (Q − 1)^i·Q^j times the r-th term to the r-th total, where Q = q^r, for the exponents (i, j) of a stratum.
pub(crate) fn add_stratum(
    ring: &ResidueRing,
    field: BaseField<'_>,
    exponents: (usize, usize),
    terms: &Residues,
    totals: &mut Residues,
) {
    let q = ring.p_power(field.degree() as u64);
    let one = ring.one();
    let mut order = one;
    for index in 0..ring.len(terms) {
        order = ring.mul(order, q);
        let points = ring.mul(ring.pow(ring.sub(order, one), exponents.0 as u64), ring.pow(order, exponents.1 as u64));
        ring.add_at(totals, index, ring.mul(points, ring.get(terms, index)));
    }
}
