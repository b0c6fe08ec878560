//! The product of the first steps of a matrix M that is linear in the step, by the method of Bostan, Gaudry and Schost.
//!
//! The product P_k(x) of k steps from x has degree k, so its values at 0, s, …, k·s fix it. Shifting those values gives
//! P_(2k+1) at twice as many points, until k = s. Then P_s(0), P_s(s), … are the giant steps.

use super::baby_steps::BabySteps;
use super::shift::ShiftTables;
use crate::engine::recurrence::step_matrix::SingleSteps;
use arithzeta_base::arch::vectorize;
use arithzeta_base::arith::residues::{Residue, Residues, with_ring};
use arithzeta_base::arith::ring::Ring;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::key::Key;
use arithzeta_base::runtime::parallel::in_parallel;
use arithzeta_base::runtime::resume::{Contents, Stage};
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::Workspace;

/// A shift of more values than this is taken one row of the matrix at a time, so that it can be saved in between.
const MANY_VALUES: usize = 1 << 21;

/// One product that is to be computed.
pub struct Product<'a> {
    pub matrix: &'a SingleSteps<'a>,
    pub steps: BabySteps,
    /// The product is over the [covered](BabySteps::covered) part of this many steps.
    pub length: u64,
    /// Its planned time, and its key in the journal.
    pub seconds: f64,
    pub key: Key,
}

/// The buffers of a product.
struct Buffers<'w> {
    /// For each entry of the matrix, its values at twice the points of the last doubling. After them comes the
    /// transpose of the product of the giant steps so far.
    stage: Stage<'w, Residues>,
    tables: ShiftTables<'w>,
    /// Three matrices, and the sums of one row.
    matrices: &'w mut Residues,
    sums: &'w mut [u64],
    scratch: &'w mut [u64],
}

impl Product<'_> {
    fn value_count(&self) -> usize {
        2 * self.steps.points * self.steps.rows * self.steps.rows
    }

    /// The length s of the baby steps.
    fn baby_length(&self) -> u64 {
        self.steps.points as u64 - 1
    }

    fn giant_steps(&self) -> u64 {
        self.length / self.baby_length()
    }

    /// The planned time of one shifted value of every entry, and also of one product of matrices.
    fn unit_seconds(&self) -> f64 {
        0.5 * self.seconds / (2 * self.steps.points as u64 + self.giant_steps()) as f64
    }

    /// Writes the transpose of the product.
    pub(crate) fn compute(&self, result: &mut Residues, run: &mut Run<'_>, mut workspace: Workspace<'_>) -> Result<()> {
        let ring = self.matrix.ring;
        let steps = self.steps;
        let square = self.steps.rows * self.steps.rows;
        let mut buffers = Buffers {
            stage: ring.stage(
                self.value_count() + square,
                Some(self.key.with(steps.points as u64)),
                run,
                &mut workspace,
            )?,
            tables: ShiftTables::new(ring, steps, &mut workspace)?,
            matrices: ring.take(3 * square, &mut workspace)?,
            sums: ring.take_sums(steps.rows, &mut workspace)?,
            scratch: workspace.take_words(steps.workers * steps.worker_bytes(ring.width) as usize)?,
        };
        self.start(&mut buffers, run)?;
        for n in (1..steps.points.ilog2()).map(|log| 1 << log) {
            self.double(n, &mut buffers, run)?;
        }
        self.take_giant_steps(&mut buffers, run)?;
        // Each product of matrices divided by the Montgomery radix. A giant step takes s + 1 over 2 of them in all.
        let radix = with_ring!(ring, ring => Residue::of(ring.to_montgomery(ring.one())));
        result.copy_from(ring.slice(buffers.stage.entries(), self.value_count()..));
        ring.scale(result, ring.pow(radix, self.giant_steps() * (steps.points as u64 / 2)));
        buffers.stage.finish(run);
        Ok(())
    }

    /// Writes P_1 = M at 0 and at s.
    fn start(&self, Buffers { stage, matrices, sums, .. }: &mut Buffers<'_>, run: &mut Run<'_>) -> Result<()> {
        let ring = self.matrix.ring;
        let rows = self.steps.rows;
        stage.step(run, 0.0, |entries, _| {
            let (values, identity) = ring.split(entries, self.value_count());
            (0..rows).for_each(|i| ring.set(identity, i * (rows + 1), ring.one()));
            for i in 0..2 {
                self.matrix.apply(i as u64 * self.baby_length(), identity, matrices, sums);
                self.scatter(matrices, values, i);
            }
            Ok(())
        })
    }

    /// From P_k at n = k + 1 points to P_(2k+1)(x) = M(x + 2k)·P_k(x + k)·P_k(x) at 2n points.
    fn double(&self, n: usize, buffers: &mut Buffers<'_>, run: &mut Run<'_>) -> Result<()> {
        let ring = self.matrix.ring;
        let k = n as u64 - 1;
        let s = self.baby_length();
        let further = ring.natural(n as u64);
        let later = ring.mul(ring.natural(k), ring.invert(ring.natural(s))?);
        self.shift(n, &[further, later, ring.add(later, further)], &[n, 2 * n, 3 * n], buffers, run)?;
        let (left, rest) = ring.split(buffers.matrices, self.steps.rows * self.steps.rows);
        let (right, both) = ring.split(rest, self.steps.rows * self.steps.rows);
        for i in 0..2 * n {
            buffers.stage.step(run, self.unit_seconds(), |values, _| {
                self.gather(values, 2 * n + i, left, false);
                self.gather(values, i, right, true);
                self.multiply(left, right, both);
                self.matrix.apply(i as u64 * s + 2 * k, both, left, buffers.sums);
                self.scatter(left, values, i);
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Multiplies the giant steps together. After the first s + 1 of them, each further lot comes from one shift.
    fn take_giant_steps(&self, buffers: &mut Buffers<'_>, run: &mut Run<'_>) -> Result<()> {
        let ring = self.matrix.ring;
        let points = self.steps.points;
        for first in (0..self.giant_steps()).step_by(points) {
            let place = if first == 0 { 0 } else { points };
            if first > 0 {
                self.shift(points, &[ring.natural(first)], &[place], buffers, run)?;
            }
            let (step, rest) = ring.split(buffers.matrices, self.steps.rows * self.steps.rows);
            let product = ring.slice_mut(rest, ..self.steps.rows * self.steps.rows);
            for i in 0..(self.giant_steps() - first).min(points as u64) as usize {
                buffers.stage.step(run, self.unit_seconds(), |entries, _| {
                    let (values, so_far) = ring.split(entries, self.value_count());
                    self.gather(values, place + i, step, false);
                    self.multiply(so_far, step, product);
                    so_far.copy_from(product);
                    Ok(())
                })?;
            }
        }
        Ok(())
    }

    /// Shifts the first n values of every entry by each offset, to the place that comes with it.
    fn shift(
        &self,
        n: usize,
        offsets: &[Residue],
        places: &[usize],
        buffers: &mut Buffers<'_>,
        run: &mut Run<'_>,
    ) -> Result<()> {
        let BabySteps { rows, workers, points, .. } = self.steps;
        let Buffers { stage, tables, scratch, .. } = buffers;
        let parts = if n * rows * rows > MANY_VALUES { rows } else { 1 };
        if !stage.has_done(parts) {
            tables.prepare(n, offsets, scratch)?;
        }
        let entry_bytes = 2 * points * self.matrix.ring.width.bytes();
        let entries = rows * rows / parts;
        let shift_each = |values: &mut [u8], scratch: &mut [u64]| {
            let mut entries = values.chunks_exact_mut(entry_bytes);
            entries.try_for_each(|entry| tables.shift(Residues::in_bytes(entry), places, Workspace::new(scratch)))
        };
        for part in 0..parts {
            stage.step(
                run,
                self.unit_seconds() * (n * offsets.len().min(2)) as f64 / parts as f64,
                |values, run| {
                    // The entries that do not divide evenly among the workers are done by one.
                    let values = &mut values.bytes_mut()[part * entries * entry_bytes..][..entries * entry_bytes];
                    let (shared, rest) = values.split_at_mut(entries / workers * workers * entry_bytes);
                    in_parallel(run.options, workers, shared, scratch, &shift_each)?;
                    shift_each(rest, scratch)
                },
            )?;
        }
        Ok(())
    }

    /// Copies the matrix at a place of the values, or its transpose.
    #[inline(never)]
    fn gather(&self, values: &Residues, place: usize, matrix: &mut Residues, is_transposed: bool) {
        fn gather<R: Ring>(
            _: R,
            values: &[R::Elem],
            steps: &BabySteps,
            matrix: &mut [R::Elem],
            strides: (usize, usize),
        ) {
            for i in 0..steps.rows {
                for j in 0..steps.rows {
                    matrix[i * strides.0 + j * strides.1] = values[(i * steps.rows + j) * 2 * steps.points];
                }
            }
        }
        let strides = if is_transposed { (1, self.steps.rows) } else { (self.steps.rows, 1) };
        with_ring!(self.matrix.ring, ring => gather(ring, &values.typed()[place..], &self.steps, matrix.typed_mut(), strides));
    }

    /// Copies a matrix to a place of the values.
    #[inline(never)]
    fn scatter(&self, matrix: &Residues, values: &mut Residues, place: usize) {
        fn scatter<R: Ring>(_: R, matrix: &[R::Elem], steps: &BabySteps, values: &mut [R::Elem]) {
            for (entry, &x) in matrix[..steps.rows * steps.rows].iter().enumerate() {
                values[entry * 2 * steps.points] = x;
            }
        }
        with_ring!(self.matrix.ring, ring => scatter(ring, matrix.typed(), &self.steps, &mut values.typed_mut()[place..]));
    }

    /// Writes `left` times the transpose of `right`, divided by the Montgomery radix.
    fn multiply(&self, left: &Residues, right: &Residues, product: &mut Residues) {
        with_ring!(self.matrix.ring, ring => multiply(ring, &self.steps, left.typed(), right.typed(), product.typed_mut()));
    }
}

#[inline(never)]
fn multiply<R: Ring>(ring: R, steps: &BabySteps, left: &[R::Elem], right: &[R::Elem], product: &mut [R::Elem]) {
    let BabySteps { rows, dense_rows, kernel, .. } = *steps;
    vectorize(
        kernel,
        #[inline(always)]
        || {
            product.fill(ring.zero());
            for i in 0..rows {
                let columns = if i < dense_rows { 0..dense_rows } else { i..i + 1 };
                for j in columns.clone() {
                    product[i * rows + j] =
                        ring.montgomery_dot(&left[i * rows..][columns.clone()], &right[j * rows + columns.start..]);
                }
            }
        },
    );
}
