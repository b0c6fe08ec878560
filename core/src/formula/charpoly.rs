//! The first coefficients of det(1 − T·M) over Z/p^k, in place and with no loss of digits.

use crate::arch::vectorize;
use crate::arith::ring::{Ring, Width};
use crate::runtime::cost::Cost;
use crate::runtime::fault::{Result, ensure};
use crate::runtime::options::Kernel;
use crate::runtime::real::Real;
use crate::runtime::resume::Stage;
use crate::runtime::run::Run;
use crate::runtime::workspace::{Workspace, room_for};
use core::ops::Range;

/// The measured overhead of a dot product and of the work on one entry around it.
const ENTRY_SECONDS: Real = 22e-9;

/// The rows of a square matrix.
pub(crate) fn side<T>(matrix: &[T]) -> usize {
    (0..).find(|side| side * side >= matrix.len()).unwrap_or(0)
}

/// The cost of [`series`] for `terms` coefficients after the constant one.
pub(crate) fn cost(size: Real, terms: Real, width: Width) -> Cost {
    let bytes = room_for(width.bytes(), 2.0 * size) + room_for(width.bytes(), (terms.min(size) + 1.0) * (terms + 1.0));
    Cost::of(bytes, size * column_seconds(size, width) + size * terms * terms.min(size) * width.product_seconds())
}

fn column_seconds(size: Real, width: Width) -> Real {
    size * (size * 0.83 * width.term_seconds() + ENTRY_SECONDS + width.product_seconds())
}

/// Writes det(1 − T·M) up to the length of `series`, and destroys the square matrix M, which is `place` of a stage.
pub(crate) fn series<R: Ring>(
    (ring, digits): (&R, u32),
    (stage, place): (&mut Stage<'_, R::Elem>, Range<usize>),
    series: &mut [R::Elem],
    run: &mut Run<'_>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let (size, length) = (side(&stage.entries()[place.clone()]), series.len());
    let (basis, column) = workspace.take::<R::Elem>(2 * size)?.split_at_mut(size);
    for step in 0..size {
        stage.step(run, column_seconds(size as Real, R::WIDTH), |entries, run| {
            hessenberg_column((ring, digits), &mut entries[place.clone()], step, basis, column, run.options.kernel)
        })?;
    }
    let matrix = &stage.entries()[place];
    // Expanding along its last column gives each leading minor from the earlier ones, of which few are within reach.
    let kept = length.min(size + 1);
    let minors = workspace.take::<R::Elem>(kept * length)?;
    minors[0] = ring.one();
    series.copy_from_slice(&minors[..length]);
    for k in 1..=size {
        let mut chain = ring.one();
        for i in 1..length.min(k + 1) {
            let scale = ring.mul(chain, matrix[(k - i) * size + k - 1]);
            for (x, &y) in series[i..].iter_mut().zip(&minors[(k - i) % kept * length..]) {
                *x = ring.sub(*x, ring.mul(scale, y));
            }
            if i < k {
                chain = ring.mul(chain, matrix[(k - i) * size + k - i - 1]);
            }
        }
        minors[k % kept * length..][..length].copy_from_slice(series);
    }
    Ok(())
}

/// One column of M·L = L·H, with L unit lower triangular and H upper Hessenberg, by dot products of rows alone.
///
/// H takes the place of M, and column k + 1 of L lies under the subdiagonal in column k. The pivot has the least
/// valuation, so L is integral and H is exactly similar to M.
fn hessenberg_column<R: Ring>(
    (ring, digits): (&R, u32),
    matrix: &mut [R::Elem],
    step: usize,
    basis: &mut [R::Elem],
    column: &mut [R::Elem],
    kernel: Kernel,
) -> Result<()> {
    let (ring, size) = (*ring, column.len());
    basis[step] = ring.one();
    for i in step + 1..size {
        basis[i] = if step == 0 { ring.zero() } else { matrix[i * size + step - 1] };
    }
    vectorize(
        kernel,
        #[inline(always)]
        || {
            for (i, row) in matrix.chunks_exact(size).enumerate() {
                let known = i.min(step + 1).max(1);
                column[i] =
                    ring.sub(ring.dot(&row[step..], &basis[step..]), ring.dot(&row[..known - 1], &column[1..known]));
            }
        },
    );
    let (mut pivot, mut least) = (step + 1, digits);
    for (i, &entry) in column.iter().enumerate().skip(step + 1) {
        let valuation = ring.split(entry, least).0;
        if valuation < least {
            (pivot, least) = (i, valuation);
        }
    }
    if least < digits {
        column.swap(step + 1, pivot);
        (0..size).for_each(|j| matrix.swap((step + 1) * size + j, pivot * size + j));
        (0..size).for_each(|i| matrix.swap(i * size + step + 1, i * size + pivot));
        let inverse = ring.invert(ring.split(column[step + 1], least).1)?;
        column[step + 2..].iter_mut().for_each(|entry| *entry = ring.mul(ring.split(*entry, least).1, inverse));
    }
    column.iter().enumerate().for_each(|(i, &entry)| matrix[i * size + step] = entry);
    Ok(())
}

/// Turns det(1 − T·M), for an M that is semilinear over an extension of degree a, into the traces of M^a, M^2a, ….
///
/// That determinant is a polynomial in T^a, which is checked, and Newton's identities need no division this way round.
pub(crate) fn power_sums<R: Ring>(ring: &R, series: &[R::Elem], a: usize, sums: &mut [R::Elem]) -> Result<()> {
    let stray = series.iter().enumerate().any(|(k, &c)| k % a != 0 && c != ring.zero());
    ensure!(!stray, "a Frobenius matrix is not semilinear")?;
    for r in 1..=sums.len() {
        let first = ring.mul(ring.natural(r as u64), series[r * a]);
        sums[r - 1] = ring.neg((1..r).fold(first, |sum, j| ring.add(sum, ring.mul(series[j * a], sums[r - j - 1]))));
    }
    Ok(())
}

/// The cost of [`traces`].
pub(crate) fn traces_cost(size: Real, (a, count): (usize, usize), width: Width) -> Cost {
    let cost = cost(size, (a * count) as Real, width);
    Cost::of(cost.bytes + room_for(width.bytes(), (a * count + 1) as Real), cost.seconds)
}

/// Writes the traces of M^a, M^2a, …, and destroys M.
pub(crate) fn traces<R: Ring>(
    (ring, digits): (&R, u32),
    matrix: (&mut Stage<'_, R::Elem>, Range<usize>),
    a: usize,
    traces: &mut [R::Elem],
    run: &mut Run<'_>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let determinant = workspace.take(a * traces.len() + 1)?;
    series((ring, digits), matrix, determinant, run, workspace)?;
    power_sums(ring, determinant, a, traces)
}

#[cfg(all(test, feature = "full"))]
mod tests {
    use super::*;
    use crate::Options;
    use crate::arith::ring::single::Single;
    use std::vec::Vec;

    #[test]
    fn traces_agree_with_matrix_powers_even_when_pivots_are_not_units() {
        let mut rng = fastrand::Rng::with_seed(4);
        for _ in 0..300 {
            let (p, digits, size) = ([2u64, 3, 101][rng.usize(..3)], rng.u32(1..7), rng.usize(0..12));
            let ring = Single::new(p, digits);
            let matrix: Vec<u64> =
                (0..size * size).map(|_| ring.natural(rng.u64(..1 << 20) * p.pow(rng.u32(..4)))).collect();
            let mut found = std::vec![0; rng.usize(1..16)];
            let (options, mut monitor, mut words) = (Options::default(), (), [u64::MAX; 600]);
            let mut run = Run::new(&options, &mut monitor, &Workspace::new(&mut []));
            let mut workspace = Workspace::new(&mut words);
            let mut stage = Stage::new(matrix.len(), None, &mut run, &mut workspace).unwrap();
            stage.entries().copy_from_slice(&matrix);
            traces((&ring, digits), (&mut stage, 0..matrix.len()), 1, &mut found, &mut run, workspace).unwrap();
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
