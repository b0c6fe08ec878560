//! Takes the values of polynomials of degree below n at 0, 1, …, n − 1 to those at a + 0, …, a + n − 1, for several a.
//!
//! By Lagrange's formula value i is Π_j (a + i − j) times Σ_j weight_j·value_j/(a + i − j). That sum is a middle
//! product, which one transform finds for all i. The product before it is the *outer factor*.

use super::baby_steps::BabySteps;
use arithzeta_base::arch::lanes::F64x8;
use arithzeta_base::arith::ntt::{self, Ntt, PIECE_BITS, flat};
use arithzeta_base::arith::residues::{Residue, ResidueRing, Residues, with_ring};
use arithzeta_base::arith::ring::Ring;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::resume::Contents;
use arithzeta_base::runtime::workspace::Workspace;
use bytemuck::Zeroable;

/// The digits of a convolution are signed, so this is added to each.
const OFFSET: i64 = 1 << 49;
/// Below this many points a shift is a plain matrix product.
const FEW_POINTS: usize = ntt::SHORTEST / 2;

/// The tables for shifts of one number of values.
pub(crate) struct ShiftTables<'w> {
    ring: &'w ResidueRing,
    steps: BabySteps,
    ntt: Ntt<'w>,
    /// The number n of values.
    values: usize,
    /// The products of the first primes of the transform, which are the radices of its digits.
    radices: &'w Residues,
    /// The n weights, and n spare residues. Then for each a: the 2n − 1 inverses and one unused place, and for each i
    /// the outer factor times each radix and times what corrects for [`OFFSET`]. Weights and outer factors are in
    /// Montgomery form.
    tables: &'w mut Residues,
    /// For each a, the transform of its inverses.
    spectra: &'w mut [F64x8],
}

/// Writes residues in pieces, padded with zeros.
#[inline(never)]
fn split<R: Ring>(values: &[R::Elem], planes: &mut [F64x8], length: usize) {
    let planes = flat(planes);
    planes.fill(0.0);
    for (i, &x) in values.iter().enumerate() {
        for (plane, bit) in planes.chunks_exact_mut(length).zip((0..).step_by(PIECE_BITS)) {
            let pair = u128::from(R::limb(x, bit / 64 + 1)) << 64 | u128::from(R::limb(x, bit / 64));
            plane[i] = ((pair >> (bit % 64)) as i64 & ((1 << PIECE_BITS) - 1)) as f64;
        }
    }
}

/// Replaces units by their inverses, with one inversion. `before` has room for as many residues.
fn invert_all<R: Ring>(ring: &R, values: &mut [R::Elem], before: &mut [R::Elem]) -> Result<()> {
    let mut product = ring.one();
    for (&x, before) in values.iter().zip(before.iter_mut()) {
        *before = product;
        product = ring.mul(product, x);
    }
    let mut inverse = ring.invert(product)?;
    for i in (0..values.len()).rev() {
        (values[i], inverse) = (ring.mul(inverse, before[i]), ring.mul(inverse, values[i]));
    }
    Ok(())
}

impl<'w> ShiftTables<'w> {
    pub(crate) fn new<'a: 'w>(ring: &'w ResidueRing, steps: BabySteps, workspace: &mut Workspace<'a>) -> Result<Self> {
        let primes = steps.primes;
        let length = steps.transform_length() as usize;
        let ntt = Ntt::new(primes, length, steps.kernel, workspace)?;
        let (radices, tables) = ring.split(ring.take(steps.table_length() + primes, workspace)?, primes);
        let mut radix = ring.one();
        for (i, prime) in ntt.primes().enumerate() {
            ring.set(radices, i, radix);
            radix = ring.mul(radix, ring.natural(prime));
        }
        Ok(Self { ring, steps, ntt, values: 0, radices, tables, spectra: workspace.take(3 * primes * length / 8)? })
    }

    /// Writes the tables for n values and up to three offsets a.
    pub(crate) fn prepare(&mut self, n: usize, offsets: &[Residue], scratch: &mut [u64]) -> Result<()> {
        let ring = self.ring;
        let primes = self.steps.primes;
        let total = (0..primes).fold(Residue::ZERO, |sum, i| ring.add(sum, ring.get(self.radices, i)));
        let correction = ring.mul(total, ring.integer(-OFFSET));
        let last_inverse = ring.invert(ring.unit_product(0, n as u64 - 1))?;
        self.values = n;
        with_ring!(ring, ring => self.write_weights(ring, last_inverse.typed()));
        for (index, offset) in offsets.iter().enumerate() {
            let first = ring.add(*offset, ring.integer(1 - n as i64));
            let vectors = if n < FEW_POINTS { 0 } else { n / 4 };
            let (planes, spare) = Workspace::new(scratch)
                .take::<F64x8>((self.steps.pieces + 1) * vectors)?
                .split_at_mut(self.steps.pieces * vectors);
            with_ring!(ring, ring => self.write_table(ring, index, first.typed(), correction.typed(), planes))?;
            if vectors > 0 {
                self.ntt.forward(planes, &mut self.spectra[index * primes * vectors..][..primes * vectors], spare);
            }
        }
        Ok(())
    }

    /// Writes weight_j = (−1)^(n−1−j)/(j!·(n − 1 − j)!), given 1/(n − 1)!.
    #[inline(never)]
    fn write_weights<R: Ring>(&mut self, ring: R, last_inverse: R::Elem) {
        let n = self.values;
        let (weights, inverse_factorials) = self.tables.typed_mut().split_at_mut(n);
        inverse_factorials[n - 1] = last_inverse;
        for j in (1..n).rev() {
            inverse_factorials[j - 1] = ring.mul(inverse_factorials[j], ring.natural(j as u64));
        }
        for (j, weight) in weights.iter_mut().enumerate() {
            let size = ring.mul(inverse_factorials[j], inverse_factorials[n - 1 - j]);
            *weight = ring.to_montgomery(if (n - 1 - j).is_multiple_of(2) { size } else { ring.neg(size) });
        }
    }

    /// Writes the table of one offset a, from `first` = a − n + 1, and its inverses in pieces if there are planes for them.
    #[inline(never)]
    fn write_table<R: Ring>(
        &mut self,
        ring: R,
        index: usize,
        first: R::Elem,
        correction: R::Elem,
        planes: &mut [F64x8],
    ) -> Result<()> {
        let n = self.values;
        let primes = self.steps.primes;
        let one = ring.one();
        let radices = self.radices.typed();
        let (spare, tables) = self.tables.typed_mut()[n..].split_at_mut(n);
        let (inverses, outer) = tables[index * (3 + primes) * n..][..(3 + primes) * n].split_at_mut(2 * n);
        let mut factor = first;
        let mut product = ring.to_montgomery(one);
        for x in inverses.iter_mut() {
            *x = factor;
            factor = ring.add(factor, one);
        }
        inverses[2 * n - 1] = one;
        for &x in &inverses[..n] {
            product = ring.mul(product, x);
        }
        factor = inverses[n];
        for half in inverses.chunks_mut(n) {
            invert_all(&ring, half, spare)?;
        }
        for (outer, &leaving) in outer.chunks_exact_mut(primes + 1).zip(&*inverses) {
            outer[0] = product;
            for (k, entry) in outer.iter_mut().enumerate().skip(1) {
                *entry = ring.mul(product, radices.get(k).copied().unwrap_or(correction));
            }
            product = ring.mul(ring.mul(product, leaving), factor);
            factor = ring.add(factor, one);
        }
        if !planes.is_empty() {
            split::<R>(&inverses[..2 * n - 1], planes, 2 * n);
        }
        Ok(())
    }

    /// Shifts the n values at the start of `values`, and writes the shift by each a to its place in `values`.
    pub(crate) fn shift(&self, values: &mut Residues, places: &[usize], mut scratch: Workspace<'_>) -> Result<()> {
        let ring = self.ring;
        let n = self.values;
        let BabySteps { primes, pieces, .. } = self.steps;
        if ring.slice(values, ..n).bytes().iter().all(|&byte| byte == 0) {
            places.iter().for_each(|&place| ring.slice_mut(values, place..place + n).clear());
            return Ok(());
        }
        let weighted = Residues::in_bytes(scratch.take_dirty(n * ring.width.bytes())?);
        let vectors = if n < FEW_POINTS { 0 } else { n / 4 };
        let (planes, rest) =
            scratch.take_dirty::<F64x8>((2 * primes + pieces + 1) * vectors)?.split_at_mut(pieces * vectors);
        let (spare, rest) = rest.split_at_mut(vectors);
        let (spectrum, digits) = rest.split_at_mut(primes * vectors);
        with_ring!(ring, ring => self.weigh(ring, values.typed(), weighted.typed_mut(), planes));
        if vectors > 0 {
            self.ntt.forward(planes, spectrum, spare);
        }
        for (index, &place) in places.iter().enumerate() {
            let table = ring.slice(self.tables, 2 * n + index * (3 + primes) * n..);
            let shifted = ring.slice_mut(values, place..place + n);
            if vectors == 0 {
                with_ring!(ring, ring => self.sum_directly(ring, weighted.typed(), table.typed(), shifted.typed_mut()));
                continue;
            }
            self.ntt.multiply(&[(spectrum, &self.spectra[index * primes * vectors..][..primes * vectors])], digits);
            self.ntt.backward(digits, spare);
            with_ring!(ring, ring => self.join_digits(ring, flat(digits), &table.typed()[2 * n..], shifted.typed_mut()));
        }
        Ok(())
    }

    /// Multiplies the values by the weights. They go into the planes in pieces, or if there are none are left reversed.
    #[inline(never)]
    fn weigh<R: Ring>(&self, ring: R, values: &[R::Elem], weighted: &mut [R::Elem], planes: &mut [F64x8]) {
        for ((x, &weight), &value) in weighted.iter_mut().zip(self.tables.typed()).zip(values) {
            *x = ring.montgomery_reduce(ring.mul_add(Zeroable::zeroed(), weight, value));
        }
        if planes.is_empty() { weighted.reverse() } else { split::<R>(weighted, planes, 2 * self.values) }
    }

    #[inline(never)]
    fn sum_directly<R: Ring>(&self, ring: R, reversed: &[R::Elem], table: &[R::Elem], shifted: &mut [R::Elem]) {
        for (i, value) in shifted.iter_mut().enumerate() {
            let outer = table[2 * self.values + i * (self.steps.primes + 1)];
            let sum = ring.dot(reversed, &table[i..]);
            *value = ring.montgomery_reduce(ring.mul_add(Zeroable::zeroed(), outer, sum));
        }
    }

    /// Multiplies the terms of a convolution, given by their digits, by the outer factors.
    #[inline(never)]
    fn join_digits<R: Ring>(&self, ring: R, digits: &[f64], outer: &[R::Elem], shifted: &mut [R::Elem]) {
        let n = self.values;
        let primes = self.steps.primes;
        for (i, (value, outer)) in shifted.iter_mut().zip(outer.chunks_exact(primes + 1)).enumerate() {
            let mut sum = ring.mul_add_word(Zeroable::zeroed(), outer[primes], 1);
            for (prime, &radix) in outer[..primes].iter().enumerate() {
                let digit = ntt::integer(digits[(2 * prime + 1) * n + 1 - i]);
                sum = ring.mul_add_word(sum, radix, digit.wrapping_add(OFFSET) as u64);
            }
            *value = ring.montgomery_reduce(sum);
        }
    }
}
