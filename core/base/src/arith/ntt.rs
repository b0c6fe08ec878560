//! Exact cyclic convolutions, by number-theoretic transforms modulo several primes just below 2^49.
//!
//! A sequence of length N is one *plane* of N/8 vectors for each prime. The first three levels of a transform split
//! it into eight parts, which then become the eight lanes, so no later level moves anything between lanes.

use super::ring::Ring;
use super::ring::single::Single;
use crate::arch::lanes::{DoubleLanes, DoubleModulus, Enable, F64x8, ROUNDER};
use crate::arch::{Kernel, with_doubles};
use crate::runtime::fault::Result;
use crate::runtime::real::log2;
use crate::runtime::workspace::{Workspace, room};
use crate::tuning;

/// The bits that each prime adds to the product of them all, at least.
pub const PRIME_BITS: f64 = 48.9;
/// The shortest transform, and the bits of a piece of the input.
pub const SHORTEST: usize = 64;
pub const PIECE_BITS: usize = 48;
/// Every prime is one more than a multiple of two to this power.
const ROOT_BITS: u32 = 32;

/// The tables for transforms up to some length.
pub struct Ntt<'w> {
    kernel: Kernel,
    moduli: &'w [DoubleModulus],
    /// For each prime, the inverse of each earlier one.
    inverses: &'w [f64],
    /// For each prime, a plane. Vector 0 has the roots of the first three levels. Vector 2^t + j has in lane b the root
    /// that splits block j of level t in part b.
    roots: &'w [F64x8],
}

fn splat(x: f64) -> F64x8 {
    F64x8([x; 8])
}

fn centred(ring: &Single, x: u64) -> f64 {
    ring.centred(x).unwrap_or(0) as f64
}

/// The time of one transform for one prime.
pub fn seconds(length: f64, kernel: Kernel) -> f64 {
    length * (log2(length) + tuning::instructions::TRANSFORM_OVERHEAD_LEVELS) * kernel.speed().butterfly
}

/// Evaluates `$body` with the instructions of a kernel enabled, and its lanes of doubles in `$lanes`.
macro_rules! with_lanes {
    ($kernel:expr, $lanes:ident => $body:expr) => {
        with_doubles!($kernel.of_doubles(), $lanes => $lanes.enable(#[inline(always)] || $body))
    };
}

impl<'w> Ntt<'w> {
    pub fn bytes(primes: usize, length: f64) -> f64 {
        room::<f64>((primes * (primes + 2)) as f64) + room::<F64x8>(primes as f64 * length / 8.0)
    }

    fn carve(
        primes: usize,
        length: usize,
        workspace: &mut Workspace<'w>,
    ) -> Result<(&'w mut [DoubleModulus], &'w mut [f64], &'w mut [F64x8])> {
        Ok((
            workspace.take_dirty(primes)?,
            workspace.take_dirty(primes * primes)?,
            workspace.take_dirty(primes * length / 8)?,
        ))
    }

    /// The tables that [`Self::new`] left in the same place, with the same arguments.
    pub fn reopen(primes: usize, length: usize, kernel: Kernel, workspace: &mut Workspace<'w>) -> Result<Self> {
        Self::carve(primes, length, workspace).map(|(moduli, inverses, roots)| Self { kernel, moduli, inverses, roots })
    }

    /// `length` is a power of two, and at least [`SHORTEST`].
    pub fn new(primes: usize, length: usize, kernel: Kernel, workspace: &mut Workspace<'w>) -> Result<Self> {
        let (moduli, inverses, roots) = Self::carve(primes, length, workspace)?;
        let found =
            (1..1u64 << (49 - ROOT_BITS)).rev().map(|k| k << ROOT_BITS | 1).filter(|&n| machine_prime::is_prime(n));
        for (i, (n, roots)) in found.zip(roots.chunks_mut(length / 8)).enumerate() {
            let ring = Single::new(n, 1);
            moduli[i] = DoubleModulus { n: n as f64, reciprocal: 1.0 / n as f64 };
            for j in 0..i {
                inverses[i * primes + j] = centred(&ring, ring.invert(ring.natural(moduli[j].n as u64))?);
            }
            // Block k is split by the product of one root of unity for each bit of k.
            let primitive = (2..)
                .map(|x| ring.pow(x, n >> ROOT_BITS))
                .find(|&x| ring.pow(x, 1 << (ROOT_BITS - 1)) != 1)
                .unwrap_or(1);
            let of_bit = |bit: u32| ring.pow(primitive, 1 << (ROOT_BITS - 2 - bit));
            let parts = |level: u32| {
                let bits = [0, 1, 2].map(|bit| of_bit(level + bit));
                F64x8(core::array::from_fn(|b| {
                    centred(
                        &ring,
                        (0..3).filter(|bit| b >> bit & 1 == 1).fold(1, |root, bit| ring.mul(root, bits[bit])),
                    )
                }))
            };
            roots[0] = parts(0);
            for level in 0..(length / 8).ilog2() {
                let row = &mut roots[1 << level..2 << level];
                row[0] = parts(level);
                for (bit, root) in (0..level).map(|bit| (bit, splat(centred(&ring, of_bit(bit))))) {
                    with_lanes!(kernel, v => for j in 0..1 << bit {
                        row[(1 << bit) + j] = v.reduce(v.mul(row[j], root, moduli[i]), moduli[i]);
                    });
                }
            }
        }
        Ok(Self { kernel, moduli, inverses, roots })
    }

    pub fn primes(&self) -> impl ExactSizeIterator<Item = u64> + DoubleEndedIterator {
        self.moduli.iter().map(|modulus| modulus.n as u64)
    }

    fn tables(&self) -> impl Iterator<Item = (DoubleModulus, &[F64x8])> {
        self.moduli.iter().copied().zip(self.roots.chunks(self.roots.len() / self.moduli.len()))
    }

    /// Transforms integers that are given in pieces of [`PIECE_BITS`] bits, with one plane for each piece, lowest first.
    ///
    /// `scratch` is one plane.
    pub fn forward(&self, pieces: &[F64x8], spectrum: &mut [F64x8], scratch: &mut [F64x8]) {
        let vectors = scratch.len();
        for ((modulus, roots), plane) in self.tables().zip(spectrum.chunks_exact_mut(vectors)) {
            scratch.copy_from_slice(&pieces[pieces.len() - vectors..]);
            with_lanes!(self.kernel, v => {
                for lower in pieces.chunks_exact(vectors).rev().skip(1) {
                    for (x, &piece) in scratch.iter_mut().zip(lower) {
                        *x = v.add(v.mul(*x, splat((1u64 << PIECE_BITS) as f64), modulus), piece);
                    }
                }
                split_two(v, modulus, scratch, splat(1.0));
                for (h, half) in scratch.chunks_exact_mut(vectors / 2).enumerate() {
                    let three = [splat(roots[0].0[h]), splat(roots[0].0[2 * h]), splat(roots[0].0[2 * h + 1])];
                    split_four(v, modulus, half, three);
                }
                for (i, vectors) in plane.as_chunks_mut::<8>().0.iter_mut().enumerate() {
                    *vectors = transposed(core::array::from_fn(|b| scratch[b * (scratch.len() / 8) + i]));
                }
                let top = 1 << (vectors.ilog2() & !1);
                if top < vectors {
                    split_two(v, modulus, plane, roots[1]);
                }
                // Depth first, so that a block is finished while it is in the cache.
                for start in (0..vectors).step_by(4) {
                    let mut size = 1 << ((start | top).trailing_zeros() & !1);
                    while size >= 4 {
                        let node = (vectors + start) >> usize::ilog2(size);
                        let three = [roots[node], roots[2 * node], roots[2 * node + 1]];
                        split_four(v, modulus, &mut plane[start..start + size], three);
                        size /= 4;
                    }
                    for x in &mut plane[start..start + 4] {
                        *x = v.reduce(*x, modulus);
                    }
                }
            });
        }
    }

    /// Writes the sum of the pointwise products of some pairs of spectra.
    pub fn multiply(&self, pairs: &[(&[F64x8], &[F64x8])], sum: &mut [F64x8]) {
        let vectors = sum.len() / self.moduli.len();
        for (prime, (&modulus, plane)) in self.moduli.iter().zip(sum.chunks_exact_mut(vectors)).enumerate() {
            with_lanes!(self.kernel, v => for (block, sums) in plane.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            let start = prime * vectors + 8 * block; let mut running = [splat(0.0); 8];
                            // A product of reduced numbers is below 0.55n.
                            for some in pairs.chunks(24) {
                                for (x, y) in some {
            let x = &x[start..start + 8]; let y = &y[start..start + 8];
                                    for i in 0..8 {
                                        running[i] = v.add(running[i], v.mul(x[i], y[i], modulus));
                                    }
                                }
                                for x in &mut running {
                                    *x = v.reduce(*x, modulus);
                                }
                            }
                            *sums = running;
                        });
        }
    }

    /// Turns a spectrum from [`Self::multiply`] into the convolution, written in the mixed radix of the primes with
    /// signed digits. Each of its terms must be below a quarter of their product.
    ///
    /// Term i is left at position −i modulo the length, since this is the transpose of the forward transform.
    pub fn backward(&self, spectrum: &mut [F64x8], scratch: &mut [F64x8]) {
        let vectors = scratch.len();
        for (prime, (modulus, roots)) in self.tables().enumerate() {
            let (earlier, plane) = spectrum[..(prime + 1) * vectors].split_at_mut(prime * vectors);
            let scale = splat(-(modulus.n - 1.0) / (8 * vectors) as f64);
            with_lanes!(self.kernel, v => {
                let top = 1 << (vectors.ilog2() & !1);
                for end in (4..=vectors).step_by(4) {
                    let mut size = 4;
                    while size <= top && end & (size - 1) == 0 {
                        let node = (vectors + end - size) >> usize::ilog2(size);
                        let three = [roots[node], roots[2 * node], roots[2 * node + 1]];
                        join_four(v, modulus, &mut plane[end - size..end], three);
                        size *= 4;
                    }
                }
                if top < vectors {
                    join_two(v, modulus, plane, roots[1]);
                }
                for (i, &block) in plane.as_chunks::<8>().0.iter().enumerate() {
                    for (b, x) in transposed(block).into_iter().enumerate() {
                        scratch[b * (vectors / 8) + i] = x;
                    }
                }
                for (h, half) in scratch.chunks_exact_mut(vectors / 2).enumerate() {
                    let three = [splat(roots[0].0[h]), splat(roots[0].0[2 * h]), splat(roots[0].0[2 * h + 1])];
                    join_four(v, modulus, half, three);
                }
                join_two(v, modulus, scratch, splat(1.0));
                // Garner's rule.
                for (i, (digit, &x)) in plane.iter_mut().zip(&*scratch).enumerate() {
                    let mut x = v.mul(x, scale, modulus);
                    for j in 0..prime {
                        let inverse = splat(self.inverses[prime * self.moduli.len() + j]);
                        x = v.mul(v.sub(x, earlier[j * vectors + i]), inverse, modulus);
                    }
                    *digit = v.reduce(x, modulus);
                }
            });
        }
    }
}

#[inline(always)]
fn transposed(rows: [F64x8; 8]) -> [F64x8; 8] {
    let mut columns = rows;
    for (i, column) in columns.iter_mut().enumerate() {
        for (x, row) in column.0.iter_mut().zip(&rows) {
            *x = row.0[i];
        }
    }
    columns
}

/// Reduces a block modulo x^half − root and x^half + root. Entries stay below 2.3n, as in [`split_four`].
#[inline(always)]
fn split_two(v: impl DoubleLanes, modulus: DoubleModulus, block: &mut [F64x8], root: F64x8) {
    let (low, high) = block.split_at_mut(block.len() / 2);
    for (x, y) in low.iter_mut().zip(high) {
        let a = v.reduce(*x, modulus);
        let b = v.mul(*y, root, modulus);
        *x = v.add(a, b);
        *y = v.sub(a, b);
    }
}

#[inline(always)]
fn quarters(block: &mut [F64x8]) -> impl Iterator<Item = ((&mut F64x8, &mut F64x8), (&mut F64x8, &mut F64x8))> {
    let quarter = block.len() / 4;
    let (low, high) = block.split_at_mut(2 * quarter);
    let (first, second) = low.split_at_mut(quarter);
    let (third, fourth) = high.split_at_mut(quarter);
    first.iter_mut().zip(second).zip(third.iter_mut().zip(fourth))
}

/// Two levels at once. A product is below 0.9n, so entries stay below 0.5n + 2·0.9n.
#[inline(always)]
fn split_four(v: impl DoubleLanes, modulus: DoubleModulus, block: &mut [F64x8], [root, left, right]: [F64x8; 3]) {
    for ((x0, x1), (x2, x3)) in quarters(block) {
        let a = v.reduce(*x0, modulus);
        let c = v.mul(*x2, root, modulus);
        let d = v.mul(*x3, root, modulus);
        let low = v.mul(v.add(*x1, d), left, modulus);
        let high = v.mul(v.sub(*x1, d), right, modulus);
        let sum = v.add(a, c);
        let difference = v.sub(a, c);
        *x0 = v.add(sum, low);
        *x1 = v.sub(sum, low);
        *x2 = v.add(difference, high);
        *x3 = v.sub(difference, high);
    }
}

/// The transpose of [`split_two`]. Entries stay below n.
#[inline(always)]
fn join_two(v: impl DoubleLanes, modulus: DoubleModulus, block: &mut [F64x8], root: F64x8) {
    let (low, high) = block.split_at_mut(block.len() / 2);
    for (x, y) in low.iter_mut().zip(high) {
        (*x, *y) = (v.reduce(v.add(*x, *y), modulus), v.mul(v.sub(*x, *y), root, modulus));
    }
}

/// The transpose of [`split_four`]. Entries stay below n.
#[inline(always)]
fn join_four(v: impl DoubleLanes, modulus: DoubleModulus, block: &mut [F64x8], [root, left, right]: [F64x8; 3]) {
    for ((x0, x1), (x2, x3)) in quarters(block) {
        let a = v.add(*x0, *x1);
        let b = v.mul(v.sub(*x0, *x1), left, modulus);
        let c = v.add(*x2, *x3);
        let d = v.mul(v.sub(*x2, *x3), right, modulus);
        *x0 = v.reduce(v.add(a, c), modulus);
        *x1 = v.reduce(v.add(b, d), modulus);
        *x2 = v.mul(v.sub(a, c), root, modulus);
        *x3 = v.mul(v.sub(b, d), root, modulus);
    }
}

/// An integer below 2^51 in size, without the range checks of a cast.
#[inline(always)]
pub fn integer(x: f64) -> i64 {
    (x + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()) as i64
}

/// The numbers of some vectors.
pub fn flat(vectors: &mut [F64x8]) -> &mut [f64] {
    bytemuck::cast_slice_mut(vectors)
}

#[cfg(test)]
mod tests {
    use super::*;
    use dashu_int::IBig;
    use std::vec::Vec;

    #[test]
    fn convolutions_are_exact_with_every_instruction_set() {
        let mut rng = fastrand::Rng::with_seed(8);
        let mut words = std::vec![0; 1 << 14];
        for (&kernel, length) in
            Kernel::ALL.iter().flat_map(|kernel| [64, 128, 256, 2048].map(|length| (kernel, length)))
        {
            let ntt = Ntt::new(5, 2048, kernel, &mut Workspace::new(&mut words)).unwrap();
            let plane = |planes: usize| std::vec![splat(0.0); planes * length / 8];
            let mut input = || {
                let mut pieces = plane(2);
                let mut spectrum = plane(5);
                flat(&mut pieces)
                    .fill_with(|| ((1u64 << PIECE_BITS) - 1 - rng.u64(..2) * rng.u64(..1 << PIECE_BITS)) as f64);
                ntt.forward(&pieces, &mut spectrum, &mut plane(1));
                let (low, high) = flat(&mut pieces).split_at(length);
                (
                    low.iter()
                        .zip(high)
                        .map(|(&low, &high)| (IBig::from(high as u64) << PIECE_BITS) + low as u64)
                        .collect::<Vec<_>>(),
                    spectrum,
                )
            };
            let (x, first) = input();
            let (y, second) = input();
            let mut digits = plane(5);
            ntt.multiply(&[(&first[..], &second[..]); 50], &mut digits);
            ntt.backward(&mut digits, &mut plane(1));
            for i in (0..length).step_by(length / 64) {
                let place = (length - i) % length;
                let found = ntt
                    .primes()
                    .enumerate()
                    .rfold(IBig::ZERO, |high, (k, n)| high * n + flat(&mut digits)[k * length + place] as i64);
                assert_eq!(
                    found,
                    (0..length).map(|j| &x[j] * &y[(length + i - j) % length]).sum::<IBig>() * 50,
                    "{kernel:?} at {length}"
                );
            }
        }
    }
}
