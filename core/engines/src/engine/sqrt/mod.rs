//! The engine `sqrt`, which finds the product over a period by baby steps and giant steps.
//!
//! - **Computes** any windows, in time and space about √p. With less memory it takes shorter baby steps.
//! - **Needs** a heap-sized workspace, and nothing of the form or of p. A stretch that is too short is left to single steps.
//! - **Precision.** Modulo p^μ a period's product is a polynomial of degree below μ in the period and the parameters.
//!   So it is computed at the lattice points of a simplex, each when first needed, and interpolated exactly everywhere
//!   else.
//! - **Source.** Harvey's Theorem 1.3, with the products of Bostan, Gaudry and Schost.

pub(crate) mod baby_steps;
pub mod product;
pub(crate) mod shift;

use super::feed::RowFeed;
use super::interface::{Engine, Quote};
use super::recurrence::leap::{PeriodProducts, ProductNeed, Stretch};
use super::recurrence::step_matrix::{MatrixSize, RingMatrix, StepMatrix};
use super::request::Request;
use crate::engine::recurrence::interface::Recurrence;
use arithzeta_base::arith::natural::split_natural;
use arithzeta_base::arith::residues::{Residue, ResidueRing, Residues};
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::poly::monomial::{self, Monomials};
use arithzeta_base::poly::term::{Exponents, SLOTS};
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::cost::{Choice, Cost};
use arithzeta_base::runtime::fault::{Fault, Result};
use arithzeta_base::runtime::key::{Key, StateKind};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::recurrence_kind::RecurrenceKind;
use arithzeta_base::runtime::resume::Contents;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room, room_for};
use arithzeta_base::tuning;
use baby_steps::BabySteps;
use product::Product;

/// The engine, with the recurrence that it runs.
pub struct Sqrt(pub &'static dyn Recurrence);

impl Engine for Sqrt {
    fn is_candidate(&self, request: &Request<'_>, options: &Options) -> bool {
        let is_large = request.field.p > tuning::leaps::LEAST_SQRT_PRIME;
        request.suits_recurrences() && options.algorithm.map_or(is_large, |named| named == Algorithm::Sqrt)
    }

    fn recurrence(&self) -> Option<RecurrenceKind> {
        Some(self.0.kind())
    }

    fn quote(&self, request: &Request<'_>, options: &Options, budget: f64) -> Result<Quote> {
        let recurrence = self.0;
        let walk = recurrence.leaps_cost(request);
        let mut products = Cost::FREE;
        recurrence.for_each_need(request, &mut |need| {
            let ProductNeed { matrix, digits, width, length, periods, rows } = *need;
            let uses = Uses { size: matrix.size(), p: request.field.p, digits, width, length, periods, rows };
            let chosen = uses.best_method(options, budget - walk.bytes);
            let left = length - chosen.map_or(0, |(method, _)| method.steps.covered(length));
            let singly = Cost::of(0.0, left as f64 * periods as f64 * rows * matrix.step_seconds(width));
            products = products.then(singly).then(chosen.map_or(Cost::FREE, |(_, cost)| cost));
        });
        Ok(Quote::plain(
            Cost::engine(Algorithm::Sqrt, walk.bytes + products.bytes, walk.seconds + products.seconds),
            options,
        ))
    }

    fn run(
        &self,
        request: &Request<'_>,
        quote: &Quote,
        feed: &mut RowFeed<'_, '_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let recurrence = self.0;
        let words = workspace.take_words((quote.cost.bytes - recurrence.leaps_cost(request).bytes) as usize)?;
        recurrence.run_leaps(request, &mut Interpolator { words, announced: None, cached: None }, feed, workspace)
    }
}

/// How the products of one matrix over one length are found.
#[derive(Clone, Copy, Debug)]
struct ProductMethod {
    steps: BabySteps,
    /// The parameters that are interpolated, beside the period: all of them or none.
    interpolated: usize,
    /// The time of one product.
    seconds: f64,
}

/// The number of lattice points that fix a polynomial in the period and some parameters.
fn sample_count(interpolated: usize, digits: u32) -> f64 {
    monomial::count(interpolated + 2, i64::from(digits) - 1)
}

/// The uses of the products of one matrix over `length` steps: some rows each need them in some periods.
struct Uses {
    size: MatrixSize,
    p: u64,
    digits: u32,
    width: Width,
    length: u64,
    periods: u64,
    rows: f64,
}

impl Uses {
    /// The fastest method within `budget`, or the leanest, and its cost. There is none for a stretch that is too short.
    fn best_method(&self, options: &Options, budget: f64) -> Option<(ProductMethod, Cost)> {
        let Self { size, width, rows, .. } = self;
        let periods = self.periods as f64;
        let mut choice = Choice::<_, Fault>::within(budget);
        let square = size.rows * size.rows;
        for steps in BabySteps::choices(size, self.p, self.digits, self.length, options) {
            let seconds = steps.seconds(size, self.length, *width);
            let bytes = steps.bytes(*width);
            for interpolated in [0, size.parameters].into_iter().filter(|interpolated| interpolated + 2 <= SLOTS) {
                let samples = sample_count(interpolated, self.digits);
                let products = if interpolated == 0 { rows * samples.min(periods) } else { samples };
                let interpolation = rows * periods * samples * square * 2.0 * width.term_seconds();
                let cache = room::<u8>(samples)
                    + room_for(width.bytes(), samples * square + 2.0 * size.summands)
                    + room_for(width.sum_bytes(), size.rows);
                choice.offer(
                    ProductMethod { steps, interpolated, seconds },
                    Ok(Cost::of(cache + bytes, products * seconds + interpolation)),
                );
            }
        }
        choice.best().ok()
    }
}

/// binom(top, k) for any integer `top`, which is p-integral.
fn binomial(ring: &ResidueRing, top: i64, k: i64) -> Result<Residue> {
    if (0..k).contains(&top) {
        return Ok(Residue::ZERO);
    }
    let mut above = ring.one();
    let mut below = ring.one();
    let mut valuation = 0;
    for i in 0..k {
        let up = split_natural((top - i).unsigned_abs(), ring.p());
        let down = split_natural(i as u64 + 1, ring.p());
        above = ring.mul(above, ring.integer(up.1 as i64 * (top - i).signum()));
        below = ring.mul(below, ring.natural(down.1));
        valuation += i64::from(up.0) - i64::from(down.0);
    }
    Ok(ring.mul(ring.mul(above, ring.invert(below)?), ring.p_power(valuation as u64)))
}

/// The weight of a lattice point of the simplex in Lagrange's interpolation at a period and some parameters.
///
/// In barycentric coordinates, which sum to μ − 1, it is the product of the binomials of the coordinates.
fn lagrange_weight(ring: &ResidueRing, sample: &Exponents, period: u64, parameters: &[u64]) -> Result<Residue> {
    let mut weight = ring.one();
    let mut rest = i64::from(ring.digits) - 1;
    for (&coordinate, &k) in [period].iter().chain(parameters).zip(&sample[1..]) {
        weight = ring.mul(weight, binomial(ring, coordinate as i64, k.into())?);
        rest -= coordinate as i64;
    }
    Ok(ring.mul(weight, binomial(ring, rest, sample[0].into())?))
}

/// Supplies products, from those at the lattice points.
struct Interpolator<'a> {
    /// A flag and a product for each lattice point, and then the workspace of a product.
    words: &'a mut [u64],
    /// The size of the current matrix, and the number of rows that will use it.
    announced: Option<(MatrixSize, f64)>,
    /// What the products in `words` belong to.
    cached: Option<u128>,
}

impl PeriodProducts for Interpolator<'_> {
    fn begin(&mut self, matrix: &dyn StepMatrix, _: u32, rows: f64) {
        self.announced = Some((matrix.size(), rows));
    }

    fn leap(
        &mut self,
        matrix: &RingMatrix<'_>,
        stretch: Stretch,
        state: &mut Residues,
        run: &mut Run<'_>,
    ) -> Result<u64> {
        let ring = matrix.ring;
        let length = stretch.length;
        let budget = 8.0 * self.words.len() as f64;
        let p = ring.p();
        let digits = ring.digits;
        let entries = ring.len(state);
        let Some((size, rows)) = self.announced else { return Ok(0) };
        let uses = Uses { size, p, digits, width: ring.width, length, periods: digits.into(), rows };
        let chosen = uses.best_method(run.options, budget).filter(|(_, cost)| cost.bytes <= budget);
        let Some((ProductMethod { steps, interpolated, seconds }, _)) = chosen else { return Ok(0) };
        let matrix_key = Key::new(StateKind::Product)
            .with_all(&[p, digits.into(), steps.covered(length)])
            .with_all(matrix.summands)
            .with_all(matrix.sources.bytes());
        let samples = sample_count(interpolated, digits) as usize;
        let square = entries * entries;

        let mut workspace = Workspace::new(self.words);
        let is_known: &mut [u8] = bytemuck::cast_slice_mut(workspace.take_words(samples)?);
        let cache = workspace.take_words((samples * square + 2 * matrix.summands.len()) * ring.width.bytes())?;
        let (products, values) = ring.split(Residues::in_words(cache), samples * square);
        let sums = ring.take_sums(entries, &mut workspace)?;
        let cache_key = matrix_key.with_all(if interpolated == 0 { &matrix.parameters[..] } else { &[] }).0;
        if self.cached.replace(cache_key) != Some(cache_key) {
            is_known.fill(0);
        }
        for (index, sample) in Monomials::all(interpolated + 2, digits as usize - 1).enumerate() {
            let weight = lagrange_weight(ring, &sample, stretch.period, &matrix.parameters[..interpolated])?;
            if weight == Residue::ZERO {
                continue;
            }
            let transpose = ring.slice_mut(products, index * square..(index + 1) * square);
            if core::mem::replace(&mut is_known[index], 1) == 0 {
                let mut at_sample = *matrix;
                let first = sample[1] as u64 * p;
                (0..interpolated).for_each(|i| at_sample.parameters[i] = sample[i + 2] as u64);
                let key = matrix_key.with(first).with_all(&at_sample.parameters);
                if !run.recall(key, transpose.bytes_mut()) {
                    let matrix = &at_sample.steps_from(first, values);
                    Product { matrix, steps, length, seconds, key }.compute(transpose, run, workspace.scope())?;
                    run.record(key, transpose.bytes());
                }
            }
            for j in 0..entries {
                ring.accumulate(
                    steps.kernel,
                    sums,
                    ring.mul(weight, ring.get(state, j)),
                    ring.slice(transpose, j * entries..),
                );
            }
        }
        state.clear();
        ring.add_sums(state, ring.one(), sums);
        Ok(steps.covered(length))
    }
}
