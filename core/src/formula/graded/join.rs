//! Joins the two parts of a face's determinant, over the wide ring that its later coefficients need.

use super::block::Block;
use crate::arith::int::Int;
use crate::arith::ring::Ring;
use crate::formula::charpoly;
use crate::runtime::fault::Result;
use crate::runtime::workspace::Workspace;

impl Block<'_> {
    /// Joins the parts into det(1 − T·B) over a wide ring, and writes the traces of the powers of B^a.
    pub(crate) fn traces<R: Ring>(
        &self,
        ring: &R,
        parts: &[Int],
        traces: &mut [R::Elem],
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let (length, low) = (self.terms + 1, (parts.len() / (self.terms + 1) - 1).isqrt());
        let (spare, entries) = workspace.take::<R::Elem>(parts.len() + 2 * length)?.split_at_mut(2 * length);
        let power = |exponent: usize| ring.pow(ring.natural(self.field.p), exponent as u64);
        let (determinant, entries) = entries.split_at_mut(length);
        for k in 0..length {
            determinant[k] = ring.mul(parts[k].residue(ring), power(k * self.shift));
            for (index, entry) in entries.chunks_exact_mut(length).enumerate() {
                entry[k] = match k {
                    0 => ring.natural((index % (low + 1) == 0).into()),
                    _ => {
                        ring.neg(ring.mul(parts[(index + 1) * length + k - 1].residue(ring), power(k * self.shift - 1)))
                    }
                };
            }
        }
        // Gaussian elimination, where every pivot is a series that starts with one.
        let (ratio, product) = spare.split_at_mut(length);
        let convolve = |x: &[R::Elem], y: &[R::Elem], k: usize, from: usize| {
            (from..=k).fold(ring.zero(), |sum, j| ring.add(sum, ring.mul(x[j], y[k - j])))
        };
        for pivot in 0..low {
            let (above, below) = entries.split_at_mut((pivot + 1) * low * length);
            let entry = |column: usize| &above[(pivot * low + column) * length..][..length];
            (0..length).for_each(|k| product[k] = convolve(entry(pivot), determinant, k, 0));
            determinant.copy_from_slice(product);
            for row in below.chunks_exact_mut(low * length) {
                (0..length)
                    .for_each(|k| ratio[k] = ring.sub(row[pivot * length + k], convolve(entry(pivot), ratio, k, 1)));
                for (column, k) in (pivot + 1..low).flat_map(|column| (0..length).map(move |k| (column, k))) {
                    row[column * length + k] = ring.sub(row[column * length + k], convolve(entry(column), ratio, k, 0));
                }
            }
        }
        // The lifts are arbitrary past the digits that are known, so only the powers of T^a mean anything.
        determinant
            .iter_mut()
            .enumerate()
            .filter(|(k, _)| k % self.field.degree() != 0)
            .for_each(|(_, x)| *x = ring.zero());
        charpoly::power_sums(ring, determinant, self.field.degree(), traces)
    }
}
