//! A recurrence as a matrix that is linear in the number of its step, and in parameters that are multiples of p.
//!
//! Rows and periods differ only in such multiples. So modulo p^μ the product over a period is one polynomial in them,
//! of degree below μ. That is what lets `sqrt` interpolate, and `tree` work with p as a formal variable.

use alloc::vec::Vec;
use arithzeta_base::arith::residues::{ResidueRing, Residues, with_ring};
use arithzeta_base::arith::ring::Ring;
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::poly::term::SLOTS;
use arithzeta_base::tuning;
use bytemuck::Pod;
use bytemuck::Zeroable;

/// The source of a summand that no coefficient of the form multiplies.
pub(crate) const NO_COEFFICIENT: u32 = u32::MAX;

/// The summand `source`·(`constant` + `slope`·j + `weight`·p·Z_`parameter`) of an entry of the matrix of step j.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Summand {
    pub row: u32,
    pub column: u32,
    /// An index into [`Face::coefficient_matrices`](arithzeta_base::poly::form::Face::coefficient_matrices), or
    /// [`NO_COEFFICIENT`].
    pub source: u32,
    pub(crate) parameter: u32,
    pub constant: i64,
    pub(crate) slope: i64,
    pub weight: i64,
}

impl Summand {
    /// j + 1, in the first row and column.
    pub(crate) const NEXT_INDEX: Self =
        Self { row: 0, column: 0, source: NO_COEFFICIENT, parameter: 0, constant: 1, slope: 1, weight: 0 };
}

/// The values Z of the parameters.
pub(crate) type Parameters = [u64; SLOTS];

/// The measures of a matrix that its costs depend on.
#[derive(Clone, Copy, Debug)]
pub struct MatrixSize {
    pub rows: f64,
    /// The summands of a step, and the entries of a long product that are not zero.
    pub(crate) summands: f64,
    pub nonzero: f64,
    pub(crate) parameters: usize,
}

/// The matrix of a step of a recurrence, without its divisions.
pub trait StepMatrix {
    fn size(&self) -> MatrixSize;
    /// Calls `visit` with each summand, by rows.
    fn for_each_summand(&self, visit: &mut dyn FnMut(Summand));
    /// Whether its summands are the same integers for every prime that gives the same form.
    fn is_same_at_every_prime(&self) -> bool;
    /// The integer that each source stands for, over F_p.
    fn integer_sources(&self) -> Vec<i64>;

    /// The time of a single step.
    fn step_seconds(&self, width: Width) -> f64 {
        self.size().summands * (tuning::leaps::SUMMAND + width.product_seconds() + width.term_seconds())
    }

    /// Writes the summands at the start of a buffer, and returns that part of it.
    fn write_summands<'s>(&self, summands: &'s mut [Summand]) -> &'s [Summand] {
        let mut count = 0;
        self.for_each_summand(&mut |summand| (summands[count], count) = (summand, count + 1));
        &summands[..count]
    }
}

/// A matrix over a ring, with values for its parameters.
#[derive(Clone, Copy)]
pub struct RingMatrix<'a> {
    pub ring: &'a ResidueRing,
    pub(crate) summands: &'a [Summand],
    /// The residues that the sources of the summands refer to.
    pub(crate) sources: &'a Residues,
    pub(crate) parameters: Parameters,
}

impl<'a> RingMatrix<'a> {
    /// Prepares the steps from `first` on, which become the steps from 0 on. `values` has room for two residues a summand.
    pub(crate) fn steps_from(&self, first: u64, values: &'a mut Residues) -> SingleSteps<'a> {
        with_ring!(self.ring, ring => self.write_values(ring, first, values.typed_mut()));
        SingleSteps { ring: self.ring, summands: self.summands, values }
    }

    #[inline(never)]
    fn write_values<R: Ring>(&self, ring: R, first: u64, values: &mut [R::Elem]) {
        let p = ring.natural(ring.p());
        let first = ring.natural(first);
        for (summand, value) in self.summands.iter().zip(values.chunks_exact_mut(2)) {
            let source = self.sources.typed().get(summand.source as usize).copied().unwrap_or(ring.one());
            let weight = summand.weight * self.parameters[summand.parameter as usize] as i64;
            let constant = ring.integer(summand.constant);
            let slope = ring.integer(summand.slope);
            let at_first = ring.add(ring.add(constant, ring.mul(p, ring.integer(weight))), ring.mul(slope, first));
            (value[0], value[1]) = (ring.mul(source, at_first), ring.mul(source, slope));
        }
    }
}

/// A matrix over a ring that depends only on the number of its step.
pub struct SingleSteps<'a> {
    pub ring: &'a ResidueRing,
    summands: &'a [Summand],
    /// For each summand, its value at step 0 and its slope.
    values: &'a Residues,
}

impl SingleSteps<'_> {
    /// Writes the matrix of step j times the matrix `old`. `sums` holds one sum for each column of that.
    pub(crate) fn apply(&self, j: u64, old: &Residues, new: &mut Residues, sums: &mut [u64]) {
        with_ring!(self.ring, ring => self.apply_in(ring, j, old.typed(), new.typed_mut(), bytemuck::cast_slice_mut(sums)));
    }

    #[inline(never)]
    fn apply_in<R: Ring>(&self, ring: R, j: u64, old: &[R::Elem], new: &mut [R::Elem], sums: &mut [R::Sum]) {
        let columns = sums.len();
        let j = ring.natural(j);
        let mut values = self.values.typed().chunks_exact(2);
        for row in self.summands.chunk_by(|first, second| first.row == second.row) {
            sums.fill(Zeroable::zeroed());
            for (summand, value) in row.iter().zip(&mut values) {
                let scale = ring.add(value[0], ring.mul(value[1], j));
                for (sum, &x) in sums.iter_mut().zip(&old[summand.column as usize * columns..]) {
                    *sum = ring.mul_add(*sum, scale, x);
                }
            }
            for (x, &sum) in new[row[0].row as usize * columns..].iter_mut().zip(&*sums) {
                *x = ring.finish(sum);
            }
        }
    }
}
