//! The sizes and the cost of one product by baby steps and giant steps.

use crate::engine::recurrence::step_matrix::MatrixSize;
use arithzeta_base::arch::Kernel;
use arithzeta_base::arch::lanes::F64x8;
use arithzeta_base::arith::ntt::{self, Ntt};
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::real::log2;
use arithzeta_base::runtime::resume::STAGE_BYTES;
use arithzeta_base::runtime::workspace::{room, room_for};
use arithzeta_base::tuning::sqrt as measured;

/// The sizes of one product, whose baby steps have length s.
#[derive(Clone, Copy, Debug)]
pub struct BabySteps {
    /// The points of the last doubling, s + 1: a power of two.
    pub points: usize,
    /// The rows of the matrix. It is diagonal from the row `dense_rows` on.
    pub rows: usize,
    pub(crate) dense_rows: usize,
    /// The primes of the transform, and the pieces that a residue is cut into for it.
    pub primes: usize,
    pub pieces: usize,
    pub workers: usize,
    pub kernel: Kernel,
}

impl BabySteps {
    /// The longest baby steps worth taking for `length` steps modulo p^`digits`, and then each shorter kind.
    ///
    /// Every number that the shifts invert is below p as long as (s + 1)² is.
    pub(crate) fn choices(
        size: &MatrixSize,
        p: u64,
        digits: u32,
        length: u64,
        options: &Options,
    ) -> impl Iterator<Item = Self> {
        let bits = f64::from(digits) * log2(p as f64);
        let rows = size.rows as usize;
        let dense_rows = (size.nonzero as usize).isqrt();
        let workers = options.workers(size.nonzero * length.isqrt() as f64 / measured::VALUES_FOR_A_THREAD).min(rows);
        let kernel = options.kernel;
        (1..=length.max(1).ilog2() / 2).rev().map(move |log| Self {
            points: 1 << log,
            rows,
            dense_rows,
            primes: ((2.0 * bits + f64::from(log) + 2.0) / ntt::PRIME_BITS) as usize + 1,
            pieces: bits as usize / ntt::PIECE_BITS + 1,
            workers,
            kernel,
        })
    }

    /// The steps that the product covers, out of `length`.
    pub(crate) fn covered(&self, length: u64) -> u64 {
        length - length % (self.points as u64 - 1)
    }

    /// The residues in the tables of three shifts.
    pub(crate) fn table_length(&self) -> usize {
        (2 + 3 * (3 + self.primes)) * self.points
    }

    pub(crate) fn transform_length(&self) -> f64 {
        (2 * self.points).max(ntt::SHORTEST) as f64
    }

    pub(crate) fn worker_bytes(&self, width: Width) -> f64 {
        room::<F64x8>((2 * self.primes + self.pieces + 1) as f64 * self.transform_length() / 8.0)
            + room_for(width.bytes(), self.points as f64)
    }

    pub(crate) fn bytes(&self, width: Width) -> f64 {
        let points = self.points as f64;
        let square = (self.rows * self.rows) as f64;
        Ntt::bytes(self.primes, self.transform_length())
            + STAGE_BYTES
            + room_for(width.bytes(), (2.0 * points + 1.0) * square)
            + room_for(width.bytes(), 3.0 * square)
            + room_for(width.sum_bytes(), self.rows as f64)
            + room_for(width.bytes(), (self.table_length() + self.primes) as f64)
            + room::<F64x8>(3.0 * self.primes as f64 * self.transform_length() / 8.0)
            + self.workers as f64 * self.worker_bytes(width)
    }

    pub(crate) fn seconds(&self, size: &MatrixSize, length: u64, width: Width) -> f64 {
        let points = self.points as f64;
        let primes = self.primes as f64;
        let term = width.term_seconds();
        let product = width.product_seconds();
        let transform = ntt::seconds(self.transform_length(), self.kernel) / self.transform_length();
        let value = primes * (measured::TRANSFORMS_IN_SHIFT * transform + measured::DIGIT + term)
            + measured::PRODUCTS_IN_SHIFT * product
            + measured::VALUE;
        let shifted_matrix = (size.nonzero + measured::TABLE_ENTRIES) * value / self.workers as f64;
        let matrix_product =
            size.nonzero * (size.rows * term + product + measured::ENTRY) + size.rows * size.rows * measured::MOVE;
        let single_step = size.summands * (size.rows * term + 2.0 * product);
        let giant_steps = length as f64 / (points - 1.0);
        (2.0 * points + giant_steps.max(points)) * shifted_matrix
            + (2.0 * points + giant_steps) * matrix_product
            + 2.0 * points * single_step
            + primes * measured::PRIME
    }
}
