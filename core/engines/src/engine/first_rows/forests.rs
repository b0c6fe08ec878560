//! The forest of a recurrence: its leaves, its memory and its time.

use super::recurrence::RowRecurrence;
use crate::engine::recurrence::step_matrix::MatrixSize;
use crate::engine::tree::common_factor::CommonFactor;
use crate::engine::tree::context::ForestPlan;
use crate::engine::tree::least_forest_bytes;
use crate::engine::tree::matrix::{FormalMatrix, PrimeNeed};
use arithzeta_base::arch::Kernel;
use arithzeta_base::runtime::real::log2;
use arithzeta_base::tuning::{self, tree as measured};

/// The fewest and the most steps in a leaf.
const SPANS: [u64; 2] = [64, 4096];

pub struct RowForest {
    pub matrix: FormalMatrix,
    size: MatrixSize,
    span: u64,
    step_seconds: f64,
    /// Its time for each prime, with the steps that are left to the lanes.
    pub seconds: f64,
}

impl RowForest {
    /// For some number of primes that take at most `steps` steps, each of which would take `lane_seconds` on the lanes. There
    /// is none if the entries of a step are too large.
    pub fn of(
        recurrence: &RowRecurrence,
        columns: usize,
        steps: u64,
        primes: f64,
        lane_seconds: f64,
        kernel: Kernel,
    ) -> Option<Self> {
        let (matrix, size) = recurrence.formal_matrix(steps)?;
        let entry = measured::ENTRY * kernel.speed().transform * (1.0 + size.rows * measured::PAIR_SHARE);
        let growth = log2(matrix.norm(steps));
        let level_of = |growth: f64| size.nonzero * growth * entry;
        let primes_in_step = primes / steps as f64;
        let modulus_growth = primes_in_step * log2(steps as f64);
        // A level of remainders reduces one product of each pair, and works on a prefix as long as the modulus.
        let prefix = size.rows * size.rows.min(columns as f64) * entry;
        let remainders =
            measured::FRACTION_SHARE * level_of(growth) + measured::PREFIX_LEVELS * prefix * modulus_growth;
        // Halving a leaf adds a level, and saves each of its primes a quarter of its steps.
        let span = (4.0 * remainders / (primes_in_step * lane_seconds)) as u64;
        let span = 1 << span.min(steps / 8).clamp(SPANS[0], SPANS[1]).ilog2();
        let saved = if recurrence.cover_order.is_some() { CommonFactor::bits_in_step(span) } else { 0.0 };
        let left = (growth - saved).max(1.0);
        let in_leaf = (log2(span as f64 * growth) - measured::FREE_LEVELS).max(2.0);
        let above = log2((steps as f64 * modulus_growth / left / span as f64).max(1.0));
        let step_seconds = level_of(growth) * in_leaf + (level_of(left) + remainders) * above;
        let finishing = 0.5 * span as f64 * lane_seconds + tuning::first_rows::ENTRY * size.nonzero;
        Some(Self { matrix, size, span, step_seconds, seconds: step_seconds / primes_in_step + finishing })
    }

    pub fn least_bytes(&self) -> f64 {
        least_forest_bytes(self.size)
    }

    /// The plan for some primes, each with its number of steps.
    pub fn plan(&self, walks: impl Iterator<Item = (u64, u64)>) -> ForestPlan {
        let needs = walks.map(|(p, length)| PrimeNeed { length, p, digits: 1 }).collect();
        let Self { span, step_seconds, .. } = *self;
        ForestPlan { matrix: self.matrix.clone(), needs, step_seconds, span, least_bytes: self.least_bytes() }
    }
}
