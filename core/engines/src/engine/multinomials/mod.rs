//! The engine `linear` for a form with very few terms, whose powers have explicit coefficients.
//!
//! - **Computes** the selected columns of windows, in time linear in p and space O(log p). The coefficient of x^c in
//!   F^K is the sum of K!·Π F_y^(n_y)/n_y! over the multiplicities n_y ≥ 0 with Σ n_y·y = c.
//! - **Needs** a form over F_p in n + 1 variables with n + 1 terms, for which the sum has one term, or with n + 2, for
//!   which it runs along a line. Fermat and Dwork hypersurfaces are such.
//! - **Precision.** Units and powers of p are kept apart, so it loses no digit.
//! - **Source.** The multinomial theorem.

pub mod solutions;
pub mod sum;

use crate::engine::feed::RowFeed;
use crate::engine::interface::{Engine, Quote};
use crate::engine::multinomials::solutions::Solver;
use crate::engine::multinomials::sum::{MultinomialSum, SumContext};
use crate::engine::request::{Level, Request};
use arithzeta_base::arith::residues::ResidueRing;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::{Fault, Result};
use arithzeta_base::runtime::key::{Key, StateKind};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::parallel::in_parallel;
use arithzeta_base::runtime::real::log2;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room, room_for};
use arithzeta_base::tuning;

/// The journal and the monitor hear from a row after this many factors of each of its sums.
const FACTORS_IN_SLICE: u64 = 1 << 19;
/// A factor is so quick that this many count as one step towards the caller's pace.
const FACTORS_IN_PACE: u64 = 64;
const UNSERVED: Fault = &Error::Unsupported("the equation has too many terms for sums of multinomial coefficients");

pub struct Multinomials;

impl Engine for Multinomials {
    fn is_candidate(&self, request: &Request<'_>, options: &Options) -> bool {
        let is_sparse =
            request.selection.is_some() && request.field.degree() == 1 && Solver::of(&request.face).is_some();
        is_sparse && options.allows(Algorithm::Linear)
    }

    fn quote(&self, request: &Request<'_>, options: &Options, _: Real) -> Result<Quote> {
        use arithzeta_base::tuning::multinomials as measured;
        let (selection, solver) = request.selection.zip(Solver::of(&request.face)).ok_or(UNSERVED)?;
        let product = selection.width.product_seconds();
        let columns = selection.column_count as Real;
        let step_length = solver.relation.iter().map(|slope| slope.unsigned_abs()).sum::<u64>() as Real;
        let sum_seconds = |level: &Level| {
            let power = level.power as Real;
            let factor = measured::FACTOR + 2.0 * product * log2(power + 1.0) / measured::GATHERED_BITS;
            let terms = if step_length > 0.0 { measured::SHARE_OF_LINE * power / step_length } else { 0.0 };
            let start = measured::SUM + solver.terms as Real * log2(power + 1.0) * product;
            start
                + (measured::FACTORS_IN_FIRST_TERM * power + terms * step_length) * factor
                + terms * measured::PRODUCTS_IN_TERM * product
        };
        let workers =
            options.workers(columns.min(sum_seconds(&request.levels[0]) / tuning::deformation::WORK_FOR_A_THREAD));
        let each = selection.column_count.div_ceil(workers) as Real;
        let seconds: Real = request.levels.iter().map(|level| level.count * each * sum_seconds(level)).sum();
        let residues = solver.terms as Real + Real::from(request.digits) + columns;
        let bytes = room::<MultinomialSum>(each * workers as Real) + room_for(selection.width.bytes(), residues);
        Ok(Quote { workers, ..Quote::plain(Cost::engine(Algorithm::Linear, bytes, seconds), options) })
    }

    fn run(
        &self,
        request: &Request<'_>,
        quote: &Quote,
        feed: &mut RowFeed<'_, '_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let (selection, solver) = request.selection.zip(Solver::of(&request.face)).ok_or(UNSERVED)?;
        let ring = &ResidueRing::new(selection.width, request.field.p, request.digits);
        let digits = request.digits as usize;
        let sums = workspace.take::<MultinomialSum>(selection.column_count.next_multiple_of(quote.workers))?;
        let (coefficients, rest) =
            ring.split(ring.take(solver.terms + digits + selection.column_count, &mut workspace)?, solver.terms);
        let (p_powers, window) = ring.split(rest, digits);
        let mut ratio = ring.one();
        (0..digits).for_each(|k| ring.set(p_powers, k, ring.p_power(k as u64)));
        for (m, ((_, group), slope)) in request.face.monomials().zip(solver.relation).enumerate() {
            let coefficient = ring.integer(group[0].coefficient);
            ring.set(coefficients, m, coefficient);
            ratio = ring.mul(
                ratio,
                ring.pow(if slope < 0 { ring.invert(coefficient)? } else { coefficient }, slope.unsigned_abs()),
            );
        }
        let context = &SumContext { ring, solver: &solver, coefficients, p_powers, ratio };
        let total_work: Real = request.levels.iter().map(|level| level.count * level.power as Real).sum();
        while let Some(row) = feed.next()? {
            for (sum, u) in sums.iter_mut().zip(selection.columns) {
                let exponents =
                    core::array::from_fn(|i| i128::from(request.field.p) * i128::from(row.point[i]) - i128::from(u[i]));
                let (first, terms) = solver.solve(exponents).ok_or(UNSERVED)?;
                *sum = MultinomialSum::new(context, first, terms);
            }
            let power = request.level(&row).power;
            let key = feed.key(&row).map(|key| key.then(StateKind::Multinomials).with(sums.len() as u64));
            finish_sums(
                context,
                sums,
                quote.workers,
                power,
                quote.cost.seconds * power as Real / total_work,
                key,
                feed.run,
            )?;
            for (j, sum) in sums[..selection.column_count].iter_mut().enumerate() {
                ring.set(window, j, sum.value(ring)?);
            }
            feed.deliver_as_is(&row, window);
        }
        Ok(())
    }
}

/// Takes the sums of one row to their ends, which is planned to take `seconds`.
fn finish_sums(
    context: &SumContext<'_>,
    sums: &mut [MultinomialSum],
    workers: usize,
    power: u64,
    mut seconds: Real,
    key: Option<Key>,
    run: &mut Run<'_>,
) -> Result<()> {
    let slice = FACTORS_IN_SLICE.min(run.options.pace.saturating_mul(FACTORS_IN_PACE));
    // A sum has at most four factors for each power of the form.
    let key = if 4 * power > slice { key } else { None };
    let slice_seconds = seconds * slice as Real / (2 * power) as Real;
    if let Some(key) = key {
        run.recall(key, bytemuck::cast_slice_mut(sums));
    }
    loop {
        in_parallel::<_, u8>(run.options, workers, sums, &mut [], &|sums, _| {
            sums.iter_mut().for_each(|sum| sum.advance(context, slice));
            Ok(())
        })?;
        if sums.iter().all(MultinomialSum::is_finished) {
            key.into_iter().for_each(|key| run.forget(key));
            return run.progress(seconds);
        }
        key.into_iter().for_each(|key| run.snapshot(key, bytemuck::cast_slice(sums)));
        let done = slice_seconds.min(0.5 * seconds);
        seconds -= done;
        run.progress(done)?;
    }
}
