//! The engine `tree`, which finds the products over periods for many primes at once.
//!
//! - **Computes** the windows of a form over the integers at every prime of a block, in time that is on average a power
//!   of log p.
//! - **Needs** a [`SweepContext`], a prime that does not divide the degree, and entries of a step that fit 64 bits.
//! - **Precision.** Each product is exact as a polynomial in p, truncated at the digits that the recurrence works with.
//! - **Source.** Harvey's Theorem 1.4, with the remainder forest of Harvey and Sutherland.

mod at_points;
pub mod common_factor;
pub mod context;
mod digits;
pub mod forest;
pub mod integers;
pub mod matrix;
pub mod products;
mod remainders;
mod steps;
mod subtree;
mod transforms;

use super::feed::RowFeed;
use super::interface::{Engine, Quote};
use super::recurrence::leap::{PeriodProducts, ProductNeed, Stretch};
use super::recurrence::step_matrix::{MatrixSize, RingMatrix, StepMatrix};
use super::request::Request;
use crate::engine::recurrence::interface::Recurrence;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::residues::{Residues, with_ring};
use arithzeta_base::arith::ring::Ring;
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::poly::monomial;
use arithzeta_base::poly::term::Exponents;
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::real::log2;
use arithzeta_base::runtime::recurrence_kind::RecurrenceKind;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room_for};
use arithzeta_base::tuning::tree as measured;
use bytemuck::Zeroable;
use context::{ForestPlan, SweepContext, Visit};
use matrix::{FormalMatrix, Leaf, PrimeNeed};

/// The most steps in a leaf, and the fewest leaves that the steps up to the last prime are cut into.
const MOST_SPAN: u64 = 4096;
const FEWEST_LEAVES: u64 = 64;
/// The least memory of a forest: the shortest transform of each coefficient, each pair of factors in a product of
/// matrices, and its own tables.
const COEFFICIENT_BYTES: f64 = 6000.0;
const PAIR_BYTES: f64 = 32.0;
const TABLE_BYTES: f64 = 20000.0;
/// A forest cannot be saved or stopped within a product. It is not planted if even its first ones would take this long.
const LONGEST_PRODUCT_SECONDS: f64 = 0.5;

/// The engine, with the recurrence that it runs, and the sweep that it works in if there is one.
pub struct Tree<'a>(pub &'static dyn Recurrence, pub Option<&'a SweepContext>);

/// The measures of the forest for one need.
struct ForestSize {
    matrix: MatrixSize,
    /// The coefficients of an entry, and the pairs of them that a product of two entries multiplies.
    terms: f64,
    pairs: f64,
}

impl ForestSize {
    fn of(need: &ProductNeed<'_>) -> Self {
        let matrix = need.matrix.size();
        let degree = i64::from(need.digits) - 1;
        Self {
            matrix,
            terms: monomial::count(matrix.parameters + 2, degree),
            pairs: monomial::count(2 * matrix.parameters + 3, degree),
        }
    }

    fn least_bytes(&self) -> f64 {
        self.matrix.rows * self.matrix.rows * (self.terms * COEFFICIENT_BYTES + self.pairs * PAIR_BYTES) + TABLE_BYTES
    }

    /// The least time of a product of two matrices, however short their entries.
    fn least_product_seconds(&self) -> f64 {
        self.matrix.rows * self.matrix.rows * self.matrix.rows * self.pairs * measured::SHORT_PRODUCT
    }

    /// The time that the forest takes for one step, and the span of a leaf at which single steps cost about one level.
    fn step_and_span(&self, need: &ProductNeed<'_>, sweep: &SweepContext, width: Width) -> (f64, u64) {
        let bits = log2(sweep.last as f64);
        let entry = measured::WINDOW_LEVEL
            * measured::ENTRY
            * (self.terms + self.pairs * self.matrix.rows * measured::PAIR_SHARE);
        let level = (bits + measured::EXTRA_BITS) * self.matrix.nonzero * entry;
        let singly = need.periods.max(need.digits.into()) as f64 * need.rows * need.matrix.step_seconds(width);
        let span = ((level * bits / singly) as u64).clamp(1, (sweep.last / FEWEST_LEAVES).clamp(1, MOST_SPAN));
        let span = 1u64 << span.ilog2();
        let short_products = measured::PRODUCTS_IN_LEAF * self.least_product_seconds() / span as f64;
        (level * (bits - measured::MISSING_LEVELS).max(2.0) + short_products + measured::STEP, span)
    }

    /// The residues of a product in the ring, and of a state.
    fn residues(&self) -> f64 {
        (self.terms * self.matrix.rows + 1.0) * self.matrix.rows
    }
}

/// The least memory of the forest of a matrix with no parameters, modulo the primes themselves.
pub fn least_forest_bytes(matrix: MatrixSize) -> f64 {
    ForestSize { matrix, terms: 1.0, pairs: 1.0 }.least_bytes()
}

/// Whether a leaf has the product that a prime needs.
fn is_served(need: &ProductNeed<'_>, p: u64, sweep: &SweepContext, leaves: &[Arc<Leaf>]) -> bool {
    // Writing a matrix out is slow, and most that are priced have no leaf of their size.
    leaves.iter().any(|leaf| leaf.matrix.size == need.matrix.size().rows as usize)
        && FormalMatrix::of(need.matrix, need.digits, sweep.last)
            .is_some_and(|matrix| leaves.iter().any(|leaf| leaf.serves(&matrix, p)))
}

impl Engine for Tree<'_> {
    fn is_candidate(&self, request: &Request<'_>, options: &Options) -> bool {
        request.suits_recurrences() && options.algorithm.map_or(self.1.is_some(), |named| named == Algorithm::Tree)
    }

    fn recurrence(&self) -> Option<RecurrenceKind> {
        Some(self.0.kind())
    }

    fn quote(&self, request: &Request<'_>, options: &Options, _: f64) -> Result<Quote> {
        let sweep = self
            .1
            .ok_or(&Error::Unsupported("the tree engine is for equations over the integers, at a range of primes"))?;
        let recurrence = self.0;
        let p = request.field.p;
        let Cost { bytes, mut seconds, .. } = recurrence.leaps_cost(request);
        let mut obstacle = None;
        let mut is_idle = true;
        let mut product_bytes = 0f64;
        let mut last_forest = None;
        recurrence.for_each_need(request, &mut |need| {
            let size = ForestSize::of(need);
            let width = need.width;
            let (step, span) = size.step_and_span(need, sweep, width);
            let each_use = 0.5 * span as f64 * need.matrix.step_seconds(width)
                + size.terms * size.matrix.nonzero * width.product_seconds();
            seconds += need.periods as f64 * need.rows * each_use;
            is_idle = is_idle && need.length < span;
            product_bytes = product_bytes.max(room_for(width.bytes(), size.residues()));
            // Consecutive needs of one size share a forest.
            let is_new_forest =
                last_forest.replace((size.matrix.rows, need.digits)) != Some((size.matrix.rows, need.digits));
            if !need.matrix.is_same_at_every_prime() {
                obstacle = Some(&Error::Unsupported(
                    "the tree engine cannot serve a prime that divides the degree, or coefficients this large",
                ));
            } else if size.least_bytes() > sweep.bytes {
                obstacle = Some(&Error::Unsupported("the tree engine does not fit the memory bound"));
            } else if size.least_product_seconds() > LONGEST_PRODUCT_SECONDS {
                obstacle = Some(&Error::Unsupported("the matrices are too large for the tree engine"));
            } else if let Visit::Second(leaves) = &sweep.visit {
                if is_new_forest && need.length >= span && !is_served(need, p, sweep, leaves) {
                    obstacle = Some(&Error::Unsupported("the tree engine has no product for this prime"));
                }
            } else if is_new_forest {
                seconds += step * sweep.steps_per_prime * need.length as f64 / p as f64;
            }
        });
        match obstacle {
            Some(obstacle) => Err(obstacle),
            None if is_idle => Err(&Error::Unsupported("this prime is too small for the tree engine")),
            None => Ok(Quote::plain(Cost::engine(Algorithm::Tree, bytes + product_bytes, seconds), options)),
        }
    }

    fn run(
        &self,
        request: &Request<'_>,
        quote: &Quote,
        feed: &mut RowFeed<'_, '_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let sweep = self.1.ok_or(&Error::Internal("the tree engine ran outside a sweep"))?;
        let recurrence = self.0;
        let p = request.field.p;
        match &sweep.visit {
            Visit::First(plans) => {
                recurrence.for_each_need(request, &mut |need| {
                    let Some(matrix) = FormalMatrix::of(need.matrix, need.digits, sweep.last) else { return };
                    let size = ForestSize::of(need);
                    let needs = vec![PrimeNeed { length: need.length, p, digits: need.digits }];
                    let (step_seconds, span) = size.step_and_span(need, sweep, need.width);
                    plans.lock().add(ForestPlan { matrix, needs, step_seconds, span, least_bytes: size.least_bytes() });
                });
                feed.run.skip();
                Ok(())
            }
            Visit::Second(leaves) => {
                let words = workspace.take_words((quote.cost.bytes - recurrence.leaps_cost(request).bytes) as usize)?;
                let mut reader = LeafReader {
                    sweep,
                    leaves,
                    p,
                    candidates: Vec::new(),
                    current: None,
                    buffer: Residues::in_words(words),
                };
                recurrence.run_leaps(request, &mut reader, feed, workspace)
            }
        }
    }
}

/// Supplies one prime with the products that the forests have left.
struct LeafReader<'a> {
    sweep: &'a SweepContext,
    leaves: &'a [Arc<Leaf>],
    p: u64,
    /// The leaves for the current matrix.
    candidates: Vec<&'a Arc<Leaf>>,
    /// The leaf whose product is in the buffer.
    current: Option<&'a Arc<Leaf>>,
    /// A copy of the state, and then a product modulo the power of this prime.
    buffer: &'a mut Residues,
}

impl PeriodProducts for LeafReader<'_> {
    fn begin(&mut self, matrix: &dyn StepMatrix, digits: u32, _: f64) {
        self.candidates.clear();
        if let Some(matrix) = FormalMatrix::of(matrix, digits, self.sweep.last) {
            self.candidates.extend(self.leaves.iter().filter(|leaf| leaf.serves(&matrix, self.p)));
        }
    }

    fn leap(
        &mut self,
        matrix: &RingMatrix<'_>,
        stretch: Stretch,
        state: &mut Residues,
        _: &mut Run<'_>,
    ) -> Result<u64> {
        let fitting = self.candidates.iter().filter(|leaf| leaf.length <= stretch.length);
        let Some(&leaf) = fitting.max_by_key(|leaf| leaf.length) else { return Ok(0) };
        let ring = matrix.ring;
        let (old, product) = ring.split(self.buffer, ring.len(state));
        if !self.current.replace(leaf).is_some_and(|current| Arc::ptr_eq(current, leaf)) {
            let mut limbs = Vec::new();
            for (i, n) in leaf.product.iter().enumerate() {
                limbs.clear();
                limbs.extend(integers::words(&n));
                let size = ring.reduce(&limbs);
                ring.set(product, i, if n.sign() == dashu_int::Sign::Negative { ring.neg(size) } else { size });
            }
        }
        // The formal variables become p times the period, and p times each parameter.
        let variable = |i: usize| {
            ring.mul(ring.natural(self.p), ring.natural(if i == 1 { stretch.period } else { matrix.parameters[i - 2] }))
        };
        let value = |u: &Exponents| {
            let powers = (1..leaf.matrix.variables()).filter(|&i| u[i] > 0);
            powers.fold(ring.one(), |value, i| ring.mul(value, ring.pow(variable(i), u[i] as u64)))
        };
        let monomials = leaf.matrix.monomials();
        let mut words = vec![0; (monomials.len() * ring.width.bytes()).div_ceil(8)];
        let values = ring.slice_mut(Residues::in_words(&mut words), ..monomials.len());
        monomials.iter().enumerate().for_each(|(i, u)| ring.set(values, i, value(u)));
        old.copy_from(state);
        with_ring!(ring, ring => apply_product(ring, product.typed(), values.typed(), old.typed(), state.typed_mut()));
        Ok(leaf.length)
    }
}

/// Multiplies a vector by a matrix of polynomials, whose monomials have these values.
#[inline(never)]
fn apply_product<R: Ring>(ring: R, product: &[R::Elem], monomials: &[R::Elem], old: &[R::Elem], new: &mut [R::Elem]) {
    let mut entries = product.chunks_exact(monomials.len());
    for x in new {
        let mut sum = Zeroable::zeroed();
        for (&y, entry) in old.iter().zip(&mut entries) {
            sum = ring.mul_add(sum, ring.dot(entry, monomials), y);
        }
        *x = ring.finish(sum);
    }
}
