//! The graded trace formula: Dwork's operator in the windows of the recurrence, for projective hypersurfaces.
//!
//! On the points u of levels s = 1..N of a face, with ψ as in the paper,
//!
//! ```text
//! B[(m,v),(s,u)] = (1/p)·Σ_k (−p)^k/(pk − s)! · (−1)^(m−k)/(m − k)! · [x^v] F^(m−k)·ψ(x^u·F^(pk−s)).
//! ```
//!
//! Rows of level m are divisible by p^(m−1), so the later coefficients of det(1 − T·B) are known to many more digits
//! than B is. docs/surfaces.md has the proofs.

pub(crate) mod block;
pub(crate) mod join;
#[cfg(all(test, feature = "full"))]
mod tests;

use super::{add_weighted, faces};
use crate::arith::field::base::BaseField;
use crate::arith::int::Int;
use crate::arith::natural::{factorial_valuation, split_natural};
use crate::arith::ring::{Ring, Width, with_ring};
use crate::poly::form::Form;
use crate::poly::monomial;
use crate::runtime::cost::Cost;
use crate::runtime::error::Error;
use crate::runtime::fault::{Result, ensure};
use crate::runtime::options::Options;
use crate::runtime::real::Real;
use crate::runtime::run::Run;
use crate::runtime::workspace::{Workspace, room, room_for};
use block::Block;

/// The formula for one hypersurface, cut off at some level.
///
/// It yields the series P(T) with N_r = #P^(n−1)(F_Q) + (−1)^(n−1)·(the r-th power sum of the inverse roots of P).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Graded<'a> {
    field: BaseField<'a>,
    form: Form<'a>,
    /// N.
    pub(crate) levels: usize,
    /// The last coefficient of P that is wanted.
    count: usize,
}

/// The valuation of the rows of the lowest level that has interior points.
fn least_valuation(variables: usize, degree: usize) -> usize {
    variables.div_ceil(degree) - 1
}

impl<'a> Graded<'a> {
    /// For a form of degree at least 2 in at least three variables.
    pub(crate) fn new(field: BaseField<'a>, form: Form<'a>, levels: usize, count: usize) -> Result<Self> {
        if field.p < levels as u64 + 2 {
            return Err(&Error::Unsupported("p is too small for the graded trace formula"));
        }
        Ok(Self { field, form, levels, count })
    }

    /// The fewest levels that the bound on the precision is proved for.
    pub(crate) fn least_levels(form: Form<'_>) -> usize {
        least_valuation(form.variables, form.degree()) + 1
    }

    /// ρ: every row but those of the whole simplex's lowest level has this valuation, once its face's twist is counted.
    fn slope(&self) -> usize {
        least_valuation(self.form.variables - 1, self.form.degree()) + 1
    }

    /// The digits to which coefficient i ≥ 1 of P is right: N and the ai − 1 smallest valuations of rows.
    pub(crate) fn digits(&self, i: usize) -> u32 {
        let (a, slope) = (self.field.degree(), self.slope());
        let low = a as Real * monomial::count_interior(self.form.variables, slope * self.form.degree());
        (self.levels + (a * i - 1) * slope - (low as usize).min(a * i - 1)) as u32
    }

    /// The digits that the series are carried to: Newton's identities lose those of count!.
    fn series_digits(&self) -> u32 {
        self.digits(self.count) + factorial_valuation(self.count as u64, self.field.p)
    }

    fn blocks(&self) -> impl Iterator<Item = Block<'a>> {
        let Self { field, form, levels, count } = *self;
        let slope = self.slope();
        faces(form).filter_map(move |face| {
            let (codimension, least) =
                (form.variables - face.variables(), least_valuation(face.variables(), form.degree()));
            let shift = if codimension == 0 { slope } else { least };
            let levels = levels.checked_sub(codimension).filter(|&levels| levels > least)?;
            Some(Block::new(field, face, levels, shift, field.degree() * count))
        })
    }

    /// The cost of [`Self::series`].
    pub(crate) fn cost(&self, options: &Options, budget: Real) -> Result<Cost> {
        let wide = Width::of(self.field.p, self.series_digits())?;
        Cost::holding(room_for(wide.bytes(), 2.0 * self.count as Real), budget, |budget| {
            self.blocks().try_fold(Cost::FREE, |total, block| {
                let (low, length) = (block.low, block.terms as Real + 1.0);
                let entries = (1.0 + low * low) * length;
                let join = Cost::of(
                    room_for(wide.bytes(), entries + 2.0 * length),
                    entries * length * (1.0 + low) * wide.product_seconds(),
                );
                Ok(total.then(Cost::holding(room::<Int>(entries), budget, |budget| {
                    Ok(block.cost(options, budget)?.then(join))
                })?))
            })
        })
    }

    /// Writes representatives of the coefficients 1..=count of P.
    pub(crate) fn series(&self, series: &mut [Int], run: &mut Run<'_>, workspace: Workspace<'_>) -> Result<()> {
        with_ring!(Width::of(self.field.p, self.series_digits())?, R => self.series_in::<R>(series, run, workspace))
    }

    fn series_in<R: Ring>(&self, series: &mut [Int], run: &mut Run<'_>, mut workspace: Workspace<'_>) -> Result<()> {
        let (ring, n) = (R::new(self.field.p, self.series_digits()), self.form.variables - 1);
        let q = ring.pow(ring.natural(self.field.p), self.field.degree() as u64);
        let (sums, traces) = workspace.take::<R::Elem>(2 * self.count)?.split_at_mut(self.count);
        traces.fill(ring.one());
        add_weighted(&ring, q, (0, n), traces, sums);
        for block in self.blocks() {
            let (mut workspace, low) = (workspace.scope(), block.low as usize);
            let parts = workspace.take::<Int>((1 + low * low) * (block.terms + 1))?;
            with_ring!(block.width()?, Narrow => block.parts::<Narrow>(parts, run, workspace.scope()))?;
            if run.is_whole() {
                block.traces(&ring, parts, traces, workspace)?;
                add_weighted(&ring, q, (block.face.variables(), n + 1 - block.face.variables()), traces, sums);
            }
        }
        // These are the power sums of a series with integer coefficients, so the divisions are exact.
        let coefficients = traces;
        for i in (1..=self.count).filter(|_| run.is_whole()) {
            let sum = (1..i).fold(sums[i - 1], |sum, j| ring.add(sum, ring.mul(coefficients[j - 1], sums[i - j - 1])));
            let (valuation, unit) = split_natural(i as u64, self.field.p);
            let (found, quotient) = ring.split(if n % 2 == 0 { sum } else { ring.neg(sum) }, valuation);
            ensure!(found == valuation, "a power sum of the graded formula is not integral")?;
            coefficients[i - 1] = ring.mul(quotient, ring.invert(ring.natural(unit))?);
            series[i - 1] = Int::lift::<R>(coefficients[i - 1]);
        }
        Ok(())
    }
}
