//! The first coefficients of det(1 − T·M) over Z/p^k, in place and with no loss of digits, by way of a Hessenberg form.

use arithzeta_base::arith::dot_products::DotProducts;
use arithzeta_base::arith::newton;
use arithzeta_base::arith::residues::{Residue, ResidueRing, Residues, with_ring};
use arithzeta_base::arith::ring::Ring;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::{Result, ensure};
use arithzeta_base::runtime::resume::Stage;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room_for};
use core::ops::Range;

/// The cost of [`StagedMatrix::determinant`] for `terms` coefficients after the constant one.
pub(crate) fn cost(size: Real, terms: Real, products: DotProducts) -> Cost {
    let width = products.width;
    let bytes = room_for(width.bytes(), 2.0 * size) + room_for(width.bytes(), (terms.min(size) + 1.0) * (terms + 1.0));
    Cost::of(bytes, size * column_seconds(size, products) + size * terms * terms.min(size) * width.product_seconds())
}

/// The cost of [`StagedMatrix::traces`], for `count` of them.
pub(crate) fn traces_cost(size: Real, a: usize, count: usize, products: DotProducts) -> Cost {
    cost(size, (a * count) as Real, products).above(room_for(products.width.bytes(), (a * count + 1) as Real))
}

fn column_seconds(size: Real, products: DotProducts) -> Real {
    use arithzeta_base::tuning::matrices as measured;
    size * (size * measured::HESSENBERG_TERMS * products.term_seconds
        + measured::HESSENBERG_ROW
        + products.width.product_seconds())
}

/// A square matrix M, by rows, at some place in a resumable stage.
pub(crate) struct StagedMatrix<'a, 'w> {
    pub ring: &'a ResidueRing,
    pub stage: &'a mut Stage<'w, Residues>,
    pub place: Range<usize>,
}

impl StagedMatrix<'_, '_> {
    /// Writes det(1 − T·M) up to the length of `series`, and destroys M.
    pub(crate) fn determinant(
        self,
        series: &mut Residues,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let Self { ring, stage, place } = self;
        let size = place.len().isqrt();
        let length = ring.len(series);
        let products = DotProducts::in_ring(ring, run.options);
        let (basis, column) = ring.split(ring.take(2 * size, &mut workspace)?, size);
        for step in 0..size {
            stage.step(run, column_seconds(size as Real, products), |entries, _| {
                let matrix = ring.slice_mut(entries, place.clone());
let digits = ring.digits;
                with_ring!(ring, ring => {
                    let mut reduction = Hessenberg { ring, digits, matrix: matrix.typed_mut(), column: column.typed_mut() };
                    reduction.write_column(step, basis.typed_mut(), products)
                })
            })?;
        }
        // Expanding along its last column gives each leading minor from the earlier ones, of which few are within reach.
        let matrix = ring.slice(stage.entries(), place);
        let kept = length.min(size + 1);
        let minors = ring.take(kept * length, &mut workspace)?;
        ring.set(minors, 0, ring.one());
        series.copy_from(ring.slice(minors, ..length));
        for k in 1..=size {
            // Minus the product of the subdiagonal entries that are passed on the way up the column.
            let mut chain = ring.integer(-1);
            for i in 1..length.min(k + 1) {
                let scale = ring.mul(chain, ring.get(matrix, (k - i) * size + k - 1));
                ring.add_multiple(ring.slice_mut(series, i..), scale, ring.slice(minors, (k - i) % kept * length..));
                if i < k {
                    chain = ring.mul(chain, ring.get(matrix, (k - i) * size + k - i - 1));
                }
            }
            ring.slice_mut(minors, k % kept * length..).copy_from(series);
        }
        Ok(())
    }

    /// Writes the traces of M^a, M^2a, …, and destroys M.
    pub(crate) fn traces(
        self,
        a: usize,
        traces: &mut Residues,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let ring = self.ring;
        let determinant = ring.take(a * ring.len(traces) + 1, &mut workspace)?;
        self.determinant(determinant, run, workspace)?;
        let is_semilinear = (0..ring.len(determinant)).all(|k| k % a == 0 || ring.get(determinant, k) == Residue::ZERO);
        power_sums(ring, determinant, a, traces);
        ensure!(is_semilinear, "a Frobenius matrix is not semilinear")
    }
}

/// Turns det(1 − T·M), for an M that is semilinear over an extension of degree a, into the traces of M^a, M^2a, ….
///
/// That determinant is a polynomial in T^a, and Newton's identities need no division this way round.
pub(crate) fn power_sums(ring: &ResidueRing, determinant: &Residues, a: usize, sums: &mut Residues) {
    // Past the degree of the determinant its coefficients are zero, and their products can be left out.
    let degree = determinant.bytes().iter().rposition(|&byte| byte != 0).unwrap_or(0) / ring.width.bytes() / a;
    for r in 1..=ring.len(sums) {
        let own = ring.mul(ring.natural(r as u64), ring.get(determinant, r * a));
        let total = newton::cross_terms(r, degree, own, |sum, j, k| {
            ring.add(sum, ring.product_at(determinant, j * a, sums, k - 1))
        });
        ring.set(sums, r - 1, ring.neg(total));
    }
}

/// The reduction M·L = L·H, with L unit lower triangular and H upper Hessenberg, by dot products of rows alone.
///
/// H takes the place of M, and column k + 1 of L lies under the subdiagonal in column k. The pivot has the least
/// valuation, so L is integral and H is exactly similar to M.
struct Hessenberg<'a, R: Ring> {
    ring: R,
    digits: u32,
    matrix: &'a mut [R::Elem],
    /// Room for a column.
    column: &'a mut [R::Elem],
}

impl<R: Ring> Hessenberg<'_, R> {
    /// Writes column `step`. `basis` has room for a column of L.
    #[inline(never)]
    fn write_column(&mut self, step: usize, basis: &mut [R::Elem], products: DotProducts) -> Result<()> {
        let ring = self.ring;
        let size = self.column.len();
        let matrix = &mut *self.matrix;
        let column = &mut *self.column;
        basis[step] = ring.one();
        for i in step + 1..size {
            basis[i] = if step == 0 { ring.zero() } else { matrix[i * size + step - 1] };
        }
        products.vectorize(
            #[inline(always)]
            || {
                for (i, row) in matrix.chunks_exact(size).enumerate() {
                    let known = i.min(step + 1).max(1);
                    let earlier = products.dot(&ring, &row[..known - 1], &column[1..known]);
                    column[i] = ring.sub(products.dot(&ring, &row[step..], &basis[step..]), earlier);
                }
            },
        );
        let mut pivot = step + 1;
        let mut least = self.digits;
        for (i, &entry) in column.iter().enumerate().skip(step + 1) {
            let valuation = ring.remove_p(entry, least).0;
            if valuation < least {
                pivot = i;
                least = valuation;
            }
        }
        if least < self.digits {
            column.swap(step + 1, pivot);
            for j in 0..size {
                matrix.swap((step + 1) * size + j, pivot * size + j);
            }
            for i in 0..size {
                matrix.swap(i * size + step + 1, i * size + pivot);
            }
            let inverse = ring.invert(ring.remove_p(column[step + 1], least).1)?;
            for entry in &mut column[step + 2..] {
                *entry = ring.mul(ring.remove_p(*entry, least).1, inverse);
            }
        }
        for (i, &entry) in column.iter().enumerate() {
            matrix[i * size + step] = entry;
        }
        Ok(())
    }
}

#[cfg(all(test, feature = "full"))]
mod tests {
    use super::*;
    use arithzeta_base::arith::ring::single::Single;
    use arithzeta_base::arith::ring::width::Width;
    use arithzeta_base::runtime::options::Options;
    use std::vec::Vec;

    #[test]
    fn traces_agree_with_matrix_powers_even_when_pivots_are_not_units() {
        let mut rng = fastrand::Rng::with_seed(4);
        for _ in 0..300 {
            let p = [2u64, 3, 101][rng.usize(..3)];
            let digits = rng.u32(1..7);
            let size = rng.usize(0..12);
            let ring = Single::new(p, digits);
            let matrix: Vec<u64> =
                (0..size * size).map(|_| ring.natural(rng.u64(..1 << 20) * p.pow(rng.u32(..4)))).collect();
            let mut found = std::vec![0; rng.usize(1..16)];
            let options = Options::default();
            let mut monitor = ();
            let mut words = [u64::MAX; 600];
            let mut run = Run::new(&options, &mut monitor, &Workspace::new(&mut []));
            let mut workspace = Workspace::new(&mut words);
            let residues = &ResidueRing::new(Width::Bits63, p, digits);
            let stage = &mut residues.stage(matrix.len(), None, &mut run, &mut workspace).unwrap();
            stage.entries().typed_mut().copy_from_slice(&matrix);
            let staged = StagedMatrix { ring: residues, stage, place: 0..matrix.len() };
            staged.traces(1, Residues::in_words(&mut found), &mut run, workspace).unwrap();
            let mut power = matrix.clone();
            for trace in found {
                assert_eq!(trace, (0..size).fold(0, |sum, i| ring.add(sum, power[i * size + i])));
                let entry = |i: usize, j: usize| {
                    (0..size).fold(0, |sum, k| ring.add(sum, ring.mul(power[i * size + k], matrix[k * size + j])))
                };
                power = (0..size * size).map(|index| entry(index / size, index % size)).collect();
            }
        }
    }
}
