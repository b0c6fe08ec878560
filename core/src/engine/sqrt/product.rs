//! The product of the first steps of a linear matrix, by the method of Bostan, Gaudry and Schost.
//!
//! The product P_k(x) of k steps from x has degree k, so its values at 0, s, …, k·s fix it. Shifting those values with
//! a middle product gives P_(2k+1) at twice as many points, until k = s. Then P_s(0), P_s(s), … are the giant steps.

use crate::arith::ntt::lanes::F64x8;
use crate::arith::ntt::{self, Ntt, PIECE_BITS, flat};
use crate::arith::ring::{Ring, Width};
use crate::engine::pencil::{Extent, Linear};
use crate::runtime::fault::Result;
use crate::runtime::key::Key;
use crate::runtime::options::{Kernel, Options};
use crate::runtime::parallel::in_parallel;
use crate::runtime::real::log2;
use crate::runtime::resume::{STAGE_BYTES, Stage};
use crate::runtime::run::Run;
use crate::runtime::workspace::{Workspace, room, room_for};
use bytemuck::Zeroable;

/// The sizes of one product.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Steps {
    /// The points of the last stage, s + 1: a power of two.
    points: usize,
    size: usize,
    /// The matrices are diagonal from this row and column on.
    block: usize,
    /// The transform's primes, and the pieces of a residue.
    primes: usize,
    pieces: usize,
    workers: usize,
    kernel: Kernel,
}

/// The digits of a convolution are signed, so this is added to each.
const OFFSET: i64 = 1 << 49;
/// Below this many points a shift is a plain matrix product.
const FEW_POINTS: usize = ntt::SHORTEST / 2;
/// A shift of more values than this is taken one row of the matrix at a time, so that it can be saved in between.
const MANY_VALUES: usize = 1 << 21;

impl Steps {
    /// The longest baby steps worth taking for `length` steps, and then each shorter kind.
    ///
    /// Every number that the shifts invert is below p as long as (s + 1)² is.
    pub(crate) fn options(
        extent: &Extent,
        (p, digits): (u64, u32),
        length: u64,
        options: &Options,
    ) -> impl Iterator<Item = Self> {
        let (bits, size) = (f64::from(digits) * log2(p as f64), extent.size as usize);
        let block = (extent.live as usize).isqrt();
        let workers = options.workers(extent.live * length.isqrt() as f64 * 1e-5).min(size);
        let kernel = options.kernel;
        (1..=length.max(1).ilog2() / 2).rev().map(move |log| Self {
            points: 1 << log,
            size,
            block,
            primes: ((2.0 * bits + f64::from(log) + 2.0) / ntt::PRIME_BITS) as usize + 1,
            pieces: bits as usize / PIECE_BITS + 1,
            workers,
            kernel,
        })
    }

    /// The steps that the product covers.
    pub(crate) fn covered(&self, length: u64) -> u64 {
        length - length % (self.points as u64 - 1)
    }

    /// The residues in the tables of a shift.
    fn tables(&self) -> usize {
        (2 + 3 * (3 + self.primes)) * self.points
    }

    fn transform(&self) -> f64 {
        (2 * self.points).max(ntt::SHORTEST) as f64
    }

    fn worker_bytes(&self, width: Width) -> f64 {
        room::<F64x8>((2 * self.primes + self.pieces + 1) as f64 * self.transform() / 8.0)
            + room_for(width.bytes(), self.points as f64)
    }

    pub(crate) fn bytes(&self, width: Width) -> f64 {
        let (points, square) = (self.points as f64, (self.size * self.size) as f64);
        Ntt::bytes(self.primes, self.transform())
            + STAGE_BYTES
            + room_for(width.bytes(), (2.0 * points + 1.0) * square)
            + room_for(width.bytes(), 3.0 * square)
            + room_for(width.sum_bytes(), self.size as f64)
            + room_for(width.bytes(), (self.tables() + self.primes) as f64)
            + room::<F64x8>(3.0 * self.primes as f64 * self.transform() / 8.0)
            + self.workers as f64 * self.worker_bytes(width)
    }

    /// The time of one shifted value of every entry, and of one product of matrices.
    fn unit_seconds(&self, extent: &Extent, width: Width, options: &Options) -> (f64, f64) {
        let (size, primes) = (extent.size, self.primes as f64);
        let transforms = 2.8 * primes * ntt::seconds(self.transform(), options.kernel) / self.transform();
        let value = transforms + primes * (1.5e-9 + width.term_seconds()) + 1.2 * width.product_seconds() + 6e-9;
        let product = extent.live * (size * width.term_seconds() + width.product_seconds() + 3e-9) + size * size * 7e-9;
        ((extent.live + 8.0) * value / self.workers as f64, product)
    }

    pub(crate) fn seconds(&self, extent: &Extent, length: u64, width: Width, options: &Options) -> f64 {
        let ((shift, product), points) = (self.unit_seconds(extent, width, options), self.points as f64);
        let giants = length as f64 / (points - 1.0);
        let steps =
            2.0 * points * extent.entries * (extent.size * width.term_seconds() + 2.0 * width.product_seconds());
        (2.0 * points + giants.max(points)) * shift
            + (2.0 * points + giants) * product
            + steps
            + self.primes as f64 * 4e-5
    }
}

/// Takes the values of polynomials of degree below n at 0, 1, …, n − 1 to those at a + 0, …, a + n − 1, for several a.
///
/// By Lagrange's formula value i is Π_j (a + i − j) times Σ_j weight_j·value_j/(a + i − j): a middle product.
struct Shifts<'a, R: Ring> {
    ring: R,
    steps: Steps,
    ntt: &'a Ntt<'a>,
    /// Raised, like the outer factors.
    weights: &'a [R::Elem],
    /// For each a: the 2n − 1 inverses and one unused place. Then for each i the outer factor times each radix of the transform, and
    /// times what corrects for [`OFFSET`].
    tables: &'a [R::Elem],
    spectra: &'a [F64x8],
}

/// Writes residues in pieces, padded with zeros.
fn split<R: Ring>(values: impl Iterator<Item = R::Elem>, (planes, length): (&mut [F64x8], usize)) {
    let planes = flat(planes);
    planes.fill(0.0);
    for (i, x) in values.enumerate() {
        for (plane, bit) in planes.chunks_exact_mut(length).zip((0..).step_by(PIECE_BITS)) {
            let pair = u128::from(R::limb(x, bit / 64 + 1)) << 64 | u128::from(R::limb(x, bit / 64));
            plane[i] = ((pair >> (bit % 64)) as i64 & ((1 << PIECE_BITS) - 1)) as f64;
        }
    }
}

/// Replaces units by their inverses, with one inversion.
fn invert_all<R: Ring>(ring: &R, values: &mut [R::Elem], before: &mut [R::Elem]) -> Result<()> {
    let mut product = ring.one();
    values.iter().zip(before.iter_mut()).for_each(|(&x, before)| (*before, product) = (product, ring.mul(product, x)));
    let pairs = values.iter_mut().zip(before.iter()).rev();
    pairs.fold(ring.invert(product)?, |inverse, (x, &before)| {
        ring.mul(inverse, core::mem::replace(x, ring.mul(inverse, before)))
    });
    Ok(())
}

impl<R: Ring> Shifts<'_, R> {
    /// Shifts the n values at the start of `values`, and writes the shift by each a to its place in `values`.
    fn apply(&self, values: &mut [R::Elem], places: &[usize], mut scratch: Workspace<'_>) -> Result<()> {
        let (ring, n, Steps { primes, pieces, .. }) = (self.ring, self.weights.len(), self.steps);
        if values[..n].iter().all(|&x| x == ring.zero()) {
            places.iter().for_each(|&place| values[place..place + n].fill(ring.zero()));
            return Ok(());
        }
        let weighted = scratch.take_dirty::<R::Elem>(n)?;
        weighted.iter_mut().zip(self.weights).zip(&*values).for_each(|((x, &weight), &value)| {
            *x = ring.montgomery_reduce(ring.mul_add(Zeroable::zeroed(), weight, value))
        });
        let tables = self.tables.chunks_exact((3 + primes) * n).map(|table| table.split_at(2 * n)).zip(places);
        if n < FEW_POINTS {
            weighted.reverse();
            for ((inverses, outer), &place) in tables {
                (0..n).for_each(|i| {
                    values[place + i] = ring.montgomery_reduce(ring.mul_add(
                        Zeroable::zeroed(),
                        outer[i * (primes + 1)],
                        ring.dot(weighted, &inverses[i..]),
                    ))
                });
            }
            return Ok(());
        }
        let vectors = n / 4;
        let (planes, rest) =
            scratch.take_dirty::<F64x8>((2 * primes + pieces + 1) * vectors)?.split_at_mut(pieces * vectors);
        let (spare, rest) = rest.split_at_mut(vectors);
        let (spectrum, digits) = rest.split_at_mut(primes * vectors);
        split::<R>(weighted.iter().copied(), (planes, 2 * n));
        self.ntt.forward(planes, spectrum, spare);
        for (((_, outer), &place), kernel) in tables.zip(self.spectra.chunks_exact(primes * vectors)) {
            self.ntt.multiply(&[(spectrum, kernel)], digits);
            self.ntt.backward(digits, spare);
            let digits = flat(digits);
            for (i, (value, outer)) in values[place..].iter_mut().zip(outer.chunks_exact(primes + 1)).enumerate() {
                let mut sum = ring.mul_add_word(Zeroable::zeroed(), outer[primes], 1);
                for (prime, &radix) in outer[..primes].iter().enumerate() {
                    sum = ring.mul_add_word(
                        sum,
                        radix,
                        ntt::integer(digits[(2 * prime + 1) * n + 1 - i]).wrapping_add(OFFSET) as u64,
                    );
                }
                *value = ring.montgomery_reduce(sum);
            }
        }
        Ok(())
    }
}

/// The tables of one product.
///
/// Its values are in a [`Stage`]. That has room for twice the points of the last doubling for each entry of the matrix,
/// and then for the product of the giant steps so far.
struct Machine<'a, R: Ring> {
    ring: R,
    steps: Steps,
    ntt: Ntt<'a>,
    tables: &'a mut [R::Elem],
    spectra: &'a mut [F64x8],
    /// The products of the transform's first primes, in the ring.
    radices: &'a [R::Elem],
    scratch: &'a mut [u64],
    /// The planned time of one shifted value of every entry, and also of one product of matrices.
    unit_seconds: f64,
}

impl<R: Ring> Machine<'_, R> {
    /// Writes the tables that [`Shifts`] needs for n values and these offsets.
    fn prepare(&mut self, n: usize, offsets: &[R::Elem]) -> Result<()> {
        let (ring, Steps { primes, pieces, .. }) = (self.ring, self.steps);
        let (weights, rest) = self.tables.split_at_mut(n);
        let (spare, tables) = rest.split_at_mut(n);
        // weight_j = (−1)^(n−1−j)/(j!·(n − 1 − j)!)
        spare[n - 1] = ring.invert(ring.unit_product(0, n as u64 - 1))?;
        (1..n).rev().for_each(|j| spare[j - 1] = ring.mul(spare[j], ring.natural(j as u64)));
        for (j, weight) in weights.iter_mut().enumerate() {
            let size = ring.mul(spare[j], spare[n - 1 - j]);
            *weight = ring.to_montgomery(if (n - 1 - j).is_multiple_of(2) { size } else { ring.neg(size) });
        }
        let excess =
            self.radices.iter().fold(ring.zero(), |sum, &radix| ring.sub(sum, ring.mul(radix, ring.integer(OFFSET))));
        for (index, (table, &offset)) in tables.chunks_exact_mut((3 + primes) * n).zip(offsets).enumerate() {
            let (inverses, outer) = table.split_at_mut(2 * n);
            let factor = |k: usize| ring.add(offset, ring.integer(k as i64 + 1 - n as i64));
            inverses.iter_mut().enumerate().for_each(|(k, x)| *x = if k + 1 < 2 * n { factor(k) } else { ring.one() });
            let mut product =
                inverses[..n].iter().fold(ring.to_montgomery(ring.one()), |product, &x| ring.mul(product, x));
            inverses.chunks_mut(n).try_for_each(|half| invert_all(&ring, half, spare))?;
            for (i, outer) in outer.chunks_exact_mut(primes + 1).enumerate() {
                outer[0] = product;
                outer[1..]
                    .iter_mut()
                    .zip(self.radices[1..].iter().chain([&excess]))
                    .for_each(|(x, &radix)| *x = ring.mul(product, radix));
                product = ring.mul(ring.mul(product, inverses[i]), factor(n + i));
            }
            if n >= FEW_POINTS {
                let (planes, spare) =
                    Workspace::new(self.scratch).take::<F64x8>((pieces + 1) * n / 4)?.split_at_mut(pieces * n / 4);
                split::<R>(inverses[..2 * n - 1].iter().copied(), (planes, 2 * n));
                self.ntt.forward(planes, &mut self.spectra[index * primes * n / 4..][..primes * n / 4], spare);
            }
        }
        Ok(())
    }

    /// Shifts the first n values of every entry by each offset, to the place that comes with it.
    fn shift(
        &mut self,
        n: usize,
        (offsets, places): (&[R::Elem], &[usize]),
        stage: &mut Stage<'_, R::Elem>,
        run: &mut Run<'_>,
    ) -> Result<()> {
        let Steps { size, workers, points, .. } = self.steps;
        let parts = if n * size * size > MANY_VALUES { size } else { 1 };
        if !stage.has_done(parts) {
            self.prepare(n, offsets)?;
        }
        let (weights, tables) = (&self.tables[..n], &self.tables[2 * n..]);
        let shifts =
            Shifts { ring: self.ring, steps: self.steps, ntt: &self.ntt, weights, tables, spectra: self.spectra };
        let each = |values: &mut [R::Elem], scratch: &mut [u64]| {
            values
                .chunks_exact_mut(2 * points)
                .try_for_each(|entry| shifts.apply(entry, places, Workspace::new(scratch)))
        };
        let (entries, seconds) = (size * size / parts, self.unit_seconds * (n * offsets.len().min(2)) as f64);
        for part in 0..parts {
            stage.step(run, seconds / parts as f64, |values, run| {
                // The entries that do not divide evenly among the workers are done by one.
                let values = &mut values[part * entries * 2 * points..][..entries * 2 * points];
                let (shared, rest) = values.split_at_mut(entries / workers * workers * 2 * points);
                in_parallel(run.options, workers, (shared, self.scratch), &each)?;
                each(rest, self.scratch)
            })?;
        }
        Ok(())
    }
}

impl Steps {
    /// Copies the matrix at a place of the values, or its transpose.
    fn gather<E: Copy>(&self, values: &[E], place: usize, matrix: &mut [E], transposed: bool) {
        let size = self.size;
        for (i, row) in values.chunks_exact(2 * self.points * size).take(size).enumerate() {
            for (j, entry) in row.chunks_exact(2 * self.points).enumerate() {
                matrix[if transposed { j * size + i } else { i * size + j }] = entry[place];
            }
        }
    }

    fn scatter<E: Copy>(&self, values: &mut [E], place: usize, matrix: &[E]) {
        values.chunks_exact_mut(2 * self.points).zip(matrix).for_each(|(entry, &x)| entry[place] = x);
    }
}

/// Writes `left` times the transpose of `right`, over the ρ of [`Ring::montgomery_reduce`].
fn multiply<R: Ring>(
    ring: R,
    Steps { size, block, kernel, .. }: Steps,
    (left, right): (&[R::Elem], &[R::Elem]),
    product: &mut [R::Elem],
) {
    let is_lowered = ring.to_montgomery(ring.one()) != ring.one();
    let dot = |x: &[R::Elem], y: &[R::Elem]| match is_lowered {
        true => {
            ring.montgomery_reduce(x.iter().zip(y).fold(Zeroable::zeroed(), |sum, (&x, &y)| ring.mul_add(sum, x, y)))
        }
        false => ring.dot(x, y),
    };
    crate::arch::vectorize(
        kernel,
        #[inline(always)]
        || {
            for (i, (row, products)) in left.chunks_exact(size).zip(product.chunks_exact_mut(size)).enumerate() {
                let live = if i < block { 0..block } else { i..i + 1 };
                products.fill(ring.zero());
                for j in live.clone() {
                    products[j] = dot(&row[live.clone()], &right[j * size + live.start..]);
                }
            }
        },
    );
}

/// Writes the transpose of the product of the first [`Steps::covered`] steps.
pub(crate) fn product<R: Ring>(
    matrix: &Linear<'_, R>,
    (steps, length, seconds): (Steps, u64, f64),
    key: Key,
    result: &mut [R::Elem],
    run: &mut Run<'_>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let (ring, options, Steps { points, size, primes, .. }) = (matrix.ring, run.options, steps);
    let ntt = Ntt::new(primes, steps.transform() as usize, options.kernel, &mut workspace)?;
    let (key, value_count) = (Some(key.with(points as u64)), 2 * points * size * size);
    let mut stage = Stage::<R::Elem>::new(value_count + size * size, key, run, &mut workspace)?;
    let (left, work) = workspace.take::<R::Elem>(3 * size * size)?.split_at_mut(size * size);
    let (right, both) = work.split_at_mut(size * size);
    let (sums, (radices, tables)) =
        (workspace.take::<R::Sum>(size)?, workspace.take::<R::Elem>(steps.tables() + primes)?.split_at_mut(primes));
    let mut radix = ring.one();
    radices
        .iter_mut()
        .zip(ntt.primes())
        .for_each(|(slot, n)| (*slot, radix) = (radix, ring.mul(radix, ring.natural(n))));
    let spectra = workspace.take::<F64x8>(3 * primes * steps.transform() as usize / 8)?;
    let scratch = workspace.take_words(steps.workers * steps.worker_bytes(R::WIDTH) as usize)?;
    let (s, giants) = (points as u64 - 1, length / (points as u64 - 1));
    let unit_seconds = 0.5 * seconds / (2 * points as u64 + giants) as f64;
    let mut machine = Machine { ring, steps, ntt, tables, spectra, radices, scratch, unit_seconds };

    stage.step(run, 0.0, |entries, _| {
        let (values, identity) = entries.split_at_mut(value_count);
        identity.iter_mut().step_by(size + 1).for_each(|x| *x = ring.one());
        for i in 0..2 {
            matrix.apply(i * s, (identity, both), sums);
            steps.scatter(values, i as usize, both);
        }
        Ok(())
    })?;
    // The values are the true ones over ρ to this power.
    let (inverse, mut lowered) = (ring.invert(ring.natural(s))?, 0);
    for n in (1..points.ilog2()).map(|log| 1 << log) {
        // With k = n − 1: P_(2k+1)(x) = M(x + 2k)·P_k(x + k)·P_k(x).
        let (k, whole) = (n as u64 - 1, ring.natural(n as u64));
        let later = ring.mul(ring.natural(k), inverse);
        lowered = 2 * lowered + 1;
        machine.shift(n, (&[whole, later, ring.add(later, whole)], &[n, 2 * n, 3 * n]), &mut stage, run)?;
        for i in 0..2 * n {
            stage.step(run, unit_seconds, |values, _| {
                steps.gather(values, 2 * n + i, left, false);
                steps.gather(values, i, right, true);
                multiply(ring, steps, (left, right), both);
                matrix.apply(i as u64 * s + 2 * k, (both, left), sums);
                steps.scatter(values, i, left);
                Ok(())
            })?;
        }
    }
    for first in (0..giants).step_by(points) {
        if first > 0 {
            machine.shift(points, (&[ring.natural(first)], &[points]), &mut stage, run)?;
        }
        for i in 0..(giants - first).min(points as u64) as usize {
            stage.step(run, unit_seconds, |entries, _| {
                let (values, so_far) = entries.split_at_mut(value_count);
                steps.gather(values, i + if first > 0 { points } else { 0 }, left, false);
                multiply(ring, steps, (so_far, left), both);
                so_far.copy_from_slice(both);
                Ok(())
            })?;
        }
    }
    let scale = ring.pow(ring.to_montgomery(ring.one()), giants * (lowered + 1));
    result.iter_mut().zip(&stage.entries()[value_count..]).for_each(|(x, &found)| *x = ring.mul(found, scale));
    stage.finish(run);
    Ok(())
}
