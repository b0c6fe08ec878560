//! The graded trace formula: Dwork's operator in the windows of the recurrence.
//!
//! - **Computes** the first coefficients of the series P(T) with N_r = #P^(n−1)(F_Q) + (−1)^(n−1)·(the r-th power sum of the
//!   inverse roots of P). On the points u of levels s = 1..N of a face, with ψ as in Harvey's paper, its matrix is
//!
//!   ```text
//!   B[(m,v),(s,u)] = (1/p)·Σ_k (−p)^k/(pk − s)! · (−1)^(m−k)/(m − k)! · [x^v] F^(m−k)·ψ(x^u·F^(pk−s)).
//!   ```
//! - **Needs** a hypersurface in at least three variables, smooth or not, whose degree exceeds their weights, and p ≥ N + 2.
//! - **Precision.** Rows of level m are divisible by p^(m−1), so the later coefficients of det(1 − T·B) are known to
//!   many more digits than the N of B: see [`Graded::digits`].
//! - **Source.** It is not in Harvey's paper. docs/surfaces.md has the proofs.

pub mod block;
pub mod determinant;
pub mod join;
pub mod matrix;

use super::interface::{CountingProblem, Demand, Formula, Precision, Values};
use super::piece::{add_stratum, faces};
use crate::engine::Engines;
use crate::formula::interface::FoundValues;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::int::Int;
use arithzeta_base::arith::natural::{factorial_valuation, split_natural};
use arithzeta_base::arith::newton;
use arithzeta_base::arith::residues::ResidueRing;
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::geometry::polytope::Polytope;
use arithzeta_base::poly::form::Form;
use arithzeta_base::poly::term::members;
use arithzeta_base::poly::weights::Weights;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::{Result, ensure};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::trace_formula::TraceFormula;
use arithzeta_base::runtime::workspace::{Workspace, room, room_for};
use arithzeta_base::zeta::weil::WeilBounds;
use block::Block;

pub(crate) struct GradedFormula;

/// The formula for one hypersurface, cut off at some level.
#[derive(Clone, Copy)]
pub struct Graded<'a> {
    pub field: BaseField<'a>,
    pub form: Form<'a>,
    pub weights: &'a Weights,
    pub engines: Engines<'a>,
    /// The number N of levels, which is also the digits of the matrix.
    pub levels: usize,
    /// The last coefficient of P that is wanted.
    pub count: usize,
}

/// The fewest levels that should leave one candidate for a factor, and `effort` more.
fn least_precision(mut graded: Graded<'_>, factor: &WeilBounds, tests_roots: bool, effort: u32) -> Result<Precision> {
    // Late coefficients come almost free. They fix the sign of the functional equation, and check the rest.
    let count = if factor.weight % 2 == 1 {
        factor.degree.min(factor.free() + 3)
    } else {
        factor.degree.max(factor.free() + 2)
    };
    let p = graded.field.p;
    graded.levels = graded.least_levels();
    for i in 1..=factor.free() {
        let needed = (factor.bound(i) * Int::from(2)).div_rem(Int::from(i as i64)).0.digits(p)?;
        graded.levels += needed.saturating_sub(graded.digits(i)) as usize;
    }
    let fewer = Graded { levels: graded.levels - 1, ..graded };
    if tests_roots
        && fewer.levels > graded.least_levels() + 1
        && super::enough_digits::are_digits_enough(graded.field, factor, true, |i| fewer.digits(i))
    {
        graded = fewer;
    }
    let levels = graded.levels + effort as usize;
    if p < levels as u64 + 2 {
        return Err(&Error::Unsupported("p is too small for the graded trace formula"));
    }
    Ok(Precision { count, digits: levels as u32, levels })
}

impl Formula for GradedFormula {
    fn name(&self) -> Option<TraceFormula> {
        Some(TraceFormula::Graded)
    }

    fn values(&self) -> Values {
        Values::Coefficients
    }

    fn precision(
        &self,
        problem: &CountingProblem<'_>,
        demand: &Demand<'_>,
        effort: u32,
        _: &Options,
    ) -> Option<Result<Precision>> {
        let graded = Graded::of(problem, Precision { count: 0, digits: 0, levels: 0 }).ok()?;
        let factor = demand.middle_factor?;
        Some(least_precision(graded, &factor, demand.tests_roots && factor.pure, effort))
    }

    fn cost(
        &self,
        problem: &CountingProblem<'_>,
        precision: Precision,
        options: &Options,
        budget: Real,
    ) -> Result<Cost> {
        Graded::of(problem, precision)?.cost(options, budget)
    }

    fn evaluate(
        &self,
        problem: &CountingProblem<'_>,
        precision: Precision,
        found: FoundValues<'_>,
        run: &mut Run<'_>,
        workspace: Workspace<'_>,
    ) -> Result<()> {
        let graded = Graded::of(problem, precision)?;
        (1..).zip(found.digits).for_each(|(i, digits)| *digits = graded.digits(i));
        graded.series(found.values, run, workspace)
    }
}

impl<'a> Graded<'a> {
    fn of(problem: &CountingProblem<'a>, Precision { levels, count, .. }: Precision) -> Result<Self> {
        let (form, weights) =
            problem.hypersurface.ok_or(&Error::Internal("the graded formula has no hypersurface to work on"))?;
        Ok(Self { field: problem.field, form, weights, engines: problem.engines, levels, count })
    }

    /// The valuation of the rows of the lowest level that can have interior points on a face.
    fn least_valuation(&self, face: u16) -> usize {
        self.weights.sum(face).div_ceil(self.form.degree()) - 1
    }

    /// The fewest levels that the bound on the precision is proved for.
    pub fn least_levels(&self) -> usize {
        self.least_valuation(self.form.whole().mask) + 1
    }

    /// The valuation ρ that every row has, once its face's twist is counted, but those of the lowest level of the whole
    /// simplex.
    fn slope(&self) -> usize {
        let whole = self.form.whole().mask;
        // A face of higher codimension can have a lower level only by as much as its twist gains, since no weight exceeds d.
        members(whole).map(|i| self.least_valuation(whole & !(1 << i)) + 1).min().unwrap_or(1)
    }

    /// The digits to which coefficient i ≥ 1 of P is right: N and the ai − 1 smallest valuations of rows.
    pub fn digits(&self, i: usize) -> u32 {
        let a = self.field.degree();
        let slope = self.slope();
        let low = a as Real * Polytope::weighted(&self.form.whole(), self.weights).count(slope * self.form.degree());
        (self.levels + (a * i - 1) * slope - (low as usize).min(a * i - 1)) as u32
    }

    /// The digits that the series are carried to: Newton's identities lose those of count!.
    fn series_digits(&self) -> u32 {
        self.digits(self.count) + factorial_valuation(self.count as u64, self.field.p)
    }

    fn blocks(&self) -> impl Iterator<Item = Block<'a>> {
        let Self { field, form, weights, engines, levels, count } = *self;
        let slope = self.slope();
        faces(form).filter_map(move |face| {
            let codimension = form.variables - face.variables();
            let least = self.least_valuation(face.mask);
            let shift = if codimension == 0 { slope } else { least };
            let levels = levels.checked_sub(codimension).filter(|&levels| levels > least)?;
            Some(Block::new(field, face, weights, engines, levels, shift, field.degree() * count))
        })
    }

    /// The cost of [`Self::series`].
    pub fn cost(&self, options: &Options, budget: Real) -> Result<Cost> {
        let wide = Width::of(self.field.p, self.series_digits())?;
        let mut total = Cost::FREE;
        let fixed = room_for(wide.bytes(), 2.0 * self.count as Real);
        for block in self.blocks() {
            let held = room::<Int>(block.parts_length());
            total = total.then(
                determinant::cost(&block, options, budget - fixed - held)?.then(join::cost(&block, wide)).above(held),
            );
        }
        Ok(total.above(fixed))
    }

    /// Writes representatives of the coefficients 1..=count of P.
    pub fn series(&self, series: &mut [Int], run: &mut Run<'_>, mut workspace: Workspace<'_>) -> Result<()> {
        let p = self.field.p;
        let digits = self.series_digits();
        let n = self.form.variables - 1;
        let ring = &ResidueRing::new(Width::of(p, digits)?, p, digits);
        let (sums, traces) = ring.split(ring.take(2 * self.count, &mut workspace)?, self.count);
        // The empty face gives Q^n.
        (0..self.count).for_each(|r| ring.set(traces, r, ring.one()));
        add_stratum(ring, self.field, (0, n), traces, sums);
        for block in self.blocks() {
            let mut workspace = workspace.scope();
            let parts = workspace.take::<Int>(block.parts_length() as usize)?;
            determinant::write_parts(&block, parts, run, workspace.scope())?;
            if run.is_whole() {
                join::write_traces(&block, ring, parts, traces, workspace)?;
                add_stratum(ring, self.field, (block.face.variables(), n + 1 - block.face.variables()), traces, sums);
            }
        }
        // These are the power sums of a series with integer coefficients, up to sign, so the divisions are exact.
        let coefficients = traces;
        let sign = ring.integer(if n.is_multiple_of(2) { 1 } else { -1 });
        if run.is_whole() {
            for i in 1..=self.count {
                let add_product =
                    |sum, j: usize, k: usize| ring.add(sum, ring.product_at(coefficients, j - 1, sums, k - 1));
                let total = newton::cross_terms(i, i, ring.get(sums, i - 1), add_product);
                let (valuation, unit) = split_natural(i as u64, p);
                let coefficient = ring.slice_mut(coefficients, i - 1..i);
                ring.set(coefficient, 0, ring.mul(sign, total));
                ensure!(ring.divide_by_p(coefficient, valuation), "a power sum of the graded formula is not integral")?;
                ring.scale(coefficient, ring.invert(ring.natural(unit))?);
                series[i - 1] = ring.lift(ring.get(coefficient, 0));
            }
        }
        Ok(())
    }
}
