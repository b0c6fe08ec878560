//! Finds the first rows of a [`DoubleCover`] at many primes at once, on the lanes of a vector or from forests.

use super::block::{FOREST_SHARE, PrimeBlock};
use crate::global::double_cover::DoubleCover;
use crate::job::first_rows::FirstRows;
use crate::shape::double_cover::{CoverFibre, Relation};
use alloc::sync::Arc;
use alloc::vec::Vec;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::real::{log2, power};
use arithzeta_base::runtime::repertoire::Method;
use arithzeta_base::tuning;
use arithzeta_engines::engine::first_rows::{self, FirstRow, FirstRowMatrix, MOST_LANE_PRIME, PrimeRows};
use arithzeta_engines::engine::recurrence::step_matrix::{MatrixSize, StepMatrix};
use arithzeta_engines::engine::tree::context::{ForestPlan, ForestPlans};
use arithzeta_engines::engine::tree::least_forest_bytes;
use arithzeta_engines::engine::tree::matrix::{FormalMatrix, Leaf, PrimeNeed};
use smallvec::SmallVec;

/// Below this prime the shapes have quicker ways.
const LEAST_PRIME: u64 = 200;
/// The memory that one thread needs for first rows to be of use.
pub(super) const LEAST_BYTES: f64 = 5e5;
/// Above this prime, an elliptic curve takes so long that its analysis and its table are better left to the shapes.
const MOST_ELLIPTIC_PRIME: u64 = 1 << 44;
/// The steps in a leaf of a forest.
const SPAN: u64 = 128;

/// The supply for one curve, under some options.
#[derive(Clone, Copy)]
pub(super) struct RowSupply<'a> {
    cover: &'a DoubleCover,
    options: &'a Options,
}

/// The forests of a block.
struct RowForests {
    /// The matrix of each translate.
    matrices: Vec<(FormalMatrix, MatrixSize)>,
    /// Their time for each prime.
    seconds: f64,
}

impl<'a> RowSupply<'a> {
    /// There is none if the options name another method, or leave too little memory.
    pub(super) fn new(cover: &'a DoubleCover, options: &'a Options) -> Option<Self> {
        let method = if cover.relation == Relation::Birational { Method::Inheritance } else { Method::FirstRows };
        let suits_engine = match options.algorithm {
            None => true,
            Some(named) => cover.genus > 1 && matches!(named, Algorithm::Linear | Algorithm::Tree),
        };
        let is_free = options.formula.is_none() && options.recurrence.is_none() && options.has(method);
        let has_room = options.memory >= LEAST_BYTES / (1.0 - FOREST_SHARE);
        (suits_engine && is_free && has_room).then_some(Self { cover, options })
    }

    /// Whether the curve needs first rows. In genus 1 the Jacobian does without.
    pub(super) fn has_rows(&self) -> bool {
        self.cover.genus > 1
    }

    /// Whether the fibre at a prime is the cover, and is best answered as that.
    pub(super) fn serves(&self, p: Prime) -> bool {
        let is_in_range = p.get() > LEAST_PRIME && (self.has_rows() || p.get() < MOST_ELLIPTIC_PRIME);
        is_in_range && !self.cover.is_exception(p)
    }

    /// The matrices of the translates for a forest up to some prime, unless their entries are too large.
    fn matrices(&self, last: u64) -> Option<Vec<(FormalMatrix, MatrixSize)>> {
        if !self.has_rows() {
            return None;
        }
        let mut matrices = Vec::new();
        for (_, f) in &self.cover.translates {
            let coefficients: Vec<i64> = f.iter().map(|c| c.try_into().ok()).collect::<Option<_>>()?;
            let steps = FirstRowMatrix(&coefficients);
            matrices.push((FormalMatrix::of(&steps, 1, last)?, steps.size()));
        }
        Some(matrices)
    }

    /// The time of one step of one forest.
    fn step_seconds(&self, block: PrimeBlock) -> f64 {
        tuning::first_rows::FOREST_STEP * power(self.cover.degree() as f64 * log2(block.last as f64), 2)
    }

    fn lanes_seconds(&self, p: u64) -> f64 {
        first_rows::lanes_seconds(self.options.kernel, p, self.cover.degree(), self.cover.genus)
    }

    /// The forests of a block, if they are the way to go.
    fn forests(&self, block: PrimeBlock) -> Option<RowForests> {
        let matrices = self.matrices(block.last)?;
        let seconds = self.cover.genus as f64 * self.step_seconds(block) * block.last as f64 / block.count;
        // The primes of a block are on average about half its last, unless there are few.
        let middle = block.last - (0.35 * block.count * log2(block.last as f64)).min(0.5 * block.last as f64) as u64;
        let is_wanted = match self.options.algorithm {
            Some(named) => named == Algorithm::Tree,
            None => seconds < self.lanes_seconds(middle),
        };
        let fits = least_forest_bytes(matrices[0].1) < 0.5 * FOREST_SHARE * self.options.memory;
        (is_wanted && fits).then_some(RowForests { matrices, seconds })
    }

    pub(super) fn has_forests(&self, block: PrimeBlock) -> bool {
        self.forests(block).is_some()
    }

    /// What some primes of a block ask of its forests, if it has any.
    pub(super) fn forest_plans(&self, primes: &[Prime], block: PrimeBlock) -> Option<ForestPlans> {
        let matrices = self.forests(block)?.matrices;
        let served = primes.iter().filter(|&&p| self.serves(p));
        let needs: Vec<_> = served.map(|p| PrimeNeed { length: p.get() - 1, p: p.get(), digits: 1 }).collect();
        let mut plans = ForestPlans::default();
        for (matrix, size) in matrices {
            plans.add(ForestPlan {
                matrix,
                needs: needs.clone(),
                step_seconds: self.step_seconds(block),
                span: SPAN,
                least_bytes: least_forest_bytes(size),
            });
        }
        Some(plans)
    }

    /// A prime's share of the cost of the lanes, if it may have one.
    fn lane_cost(&self, p: Prime) -> Option<Cost> {
        let bytes = first_rows::lanes_bytes(self.options.kernel, self.cover.genus);
        let has_lane = p.get() < MOST_LANE_PRIME && self.options.allows(Algorithm::Linear);
        has_lane.then(|| Cost::engine(Algorithm::Linear, bytes, self.lanes_seconds(p.get())))
    }

    /// The fibre at a prime of a block with the cost of its rows, which is all that a plan needs.
    pub(super) fn priced_fibre(&self, p: Prime, block: PrimeBlock) -> Option<CoverFibre> {
        if !self.serves(p) {
            return None;
        }
        let mut fibre = self.cover.at(p);
        if self.has_rows() {
            let cost = self.forests(block).map(|forests| forests.cost()).or_else(|| self.lane_cost(p))?;
            fibre.curve.first_rows = Some(FirstRows { cost, rows: SmallVec::new() });
        }
        Some(fibre)
    }

    /// The fibres at some increasing primes of a block with their rows, for those that it serves.
    pub(super) fn fibres(&self, primes: &[Prime], block: PrimeBlock, leaves: &[Arc<Leaf>]) -> Vec<Option<CoverFibre>> {
        let mut fibres: Vec<_> = primes.iter().map(|&p| self.serves(p).then(|| self.cover.at(p))).collect();
        if !self.has_rows() {
            return fibres;
        }
        let forests = if leaves.is_empty() { None } else { self.forests(block) };
        let mut on_lanes = Vec::new();
        for (&p, slot) in primes.iter().zip(&mut fibres) {
            let Some(mut fibre) = slot.take() else { continue };
            let curve = &mut fibre.curve;
            curve.first_rows = forests.as_ref().and_then(|forests| forests.rows(p, &curve.translates, leaves));
            if curve.first_rows.is_some() {
                *slot = Some(fibre);
            } else if let Some(cost) = self.lane_cost(p) {
                on_lanes.push((&mut slot.insert(fibre).curve, cost));
            }
        }
        for side_by_side in on_lanes.chunks_mut(first_rows::primes_side_by_side(self.options.kernel)) {
            let mut found: Vec<PrimeRows> = side_by_side.iter().map(|(curve, _)| curve.translates.clone()).collect();
            first_rows::by_lanes(self.options.kernel, self.cover.degree(), &mut found);
            for ((curve, cost), PrimeRows { rows, .. }) in side_by_side.iter_mut().zip(found) {
                curve.first_rows = Some(FirstRows { cost: *cost, rows });
            }
        }
        fibres
    }
}

impl RowForests {
    fn cost(&self) -> Cost {
        Cost::engine(Algorithm::Tree, 0.0, self.seconds)
    }

    /// The first rows of some translates modulo p, if each forest has a leaf for that prime.
    fn rows(&self, p: Prime, translates: &PrimeRows, leaves: &[Arc<Leaf>]) -> Option<FirstRows> {
        let mut rows: SmallVec<[FirstRow; 3]> = translates.rows.clone();
        for (row, (matrix, _)) in rows.iter_mut().zip(&self.matrices) {
            let has_prime = |leaf: &&Arc<Leaf>| (leaf.first_prime()..=leaf.last_prime()).contains(&p.get());
            let leaf = leaves.iter().filter(has_prime).find(|leaf| leaf.serves(matrix, p.get()))?;
            first_rows::from_leaf(&translates.field, row, leaf);
        }
        Some(FirstRows { cost: self.cost(), rows })
    }
}
