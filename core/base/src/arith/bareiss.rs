//! Bareiss's elimination, which finds a determinant and an adjugate over the integers with exact divisions only.

use dashu_int::IBig;

/// Integers whose arithmetic may overflow, and then gives `None`.
pub trait CheckedInteger: Clone + PartialEq + From<i8> {
    /// (a·b − c·d)/e, where that division is exact.
    fn cross_quotient(first: [&Self; 2], second: [&Self; 2], divisor: &Self) -> Option<Self>;
}

macro_rules! checked_word {
    ($word:ty) => {
        impl CheckedInteger for $word {
            #[inline]
            fn cross_quotient([a, b]: [&Self; 2], [c, d]: [&Self; 2], divisor: &Self) -> Option<Self> {
                a.checked_mul(*b)?.checked_sub(c.checked_mul(*d)?)?.checked_div(*divisor)
            }
        }
    };
}
checked_word!(i64);
checked_word!(i128);

impl CheckedInteger for IBig {
    fn cross_quotient([a, b]: [&Self; 2], [c, d]: [&Self; 2], divisor: &Self) -> Option<Self> {
        Some((a * b - c * d) / divisor)
    }
}

/// The determinant of a matrix whose rows have been permuted.
pub struct Eliminated<T> {
    pub determinant: T,
    /// Whether the permutation is odd, so that the matrix as given has the opposite determinant.
    pub is_odd: bool,
}

/// Eliminates in the rows of a matrix (A | B), where A is square of some size. It gives `None` if an entry overflows.
///
/// Unless the determinant D that it returns is zero, B has become D·A⁻¹·B. The entries of A are left meaningless.
pub fn eliminate<T: CheckedInteger>(size: usize, entries: &mut [T]) -> Option<Eliminated<T>> {
    let width = entries.len().checked_div(size).unwrap_or(0);
    let zero = T::from(0);
    let mut previous = T::from(1);
    let mut is_odd = false;
    // Step k replaces a_ij by (a_ij·a_kk − a_ik·a_kj)/(the previous pivot). That is a minor of the matrix, by Sylvester's
    // identity.
    for k in 0..size {
        let Some(pivot) = (k..size).find(|&i| entries[i * width + k] != zero) else {
            return Some(Eliminated { determinant: zero, is_odd });
        };
        if pivot != k {
            (k..width).for_each(|j| entries.swap(k * width + j, pivot * width + j));
            is_odd = !is_odd;
        }
        // The rows above the pivot matter only to B.
        let first_row = if width > size { 0 } else { k + 1 };
        for i in (first_row..size).filter(|&i| i != k) {
            for j in k + 1..width {
                let at = |row: usize, column: usize| &entries[row * width + column];
                entries[i * width + j] = T::cross_quotient([at(i, j), at(k, k)], [at(i, k), at(k, j)], &previous)?;
            }
        }
        previous = entries[k * width + k].clone();
    }
    Some(Eliminated { determinant: previous, is_odd })
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::vec::Vec;

    /// Leibniz's formula, a row at a time.
    fn naive(size: usize, entries: &[i64], row: usize, columns: Vec<usize>) -> i64 {
        let term = |(place, &column): (usize, &usize)| {
            let rest = columns.iter().copied().filter(|&other| other != column).collect();
            [1, -1][place % 2] * entries[row * size + column] * naive(size, entries, row + 1, rest)
        };
        if row == size { 1 } else { columns.iter().enumerate().map(term).sum() }
    }

    #[test]
    fn it_gives_the_determinant_and_the_adjugate() {
        let mut rng = fastrand::Rng::with_seed(3);
        let mut singular = 0;
        for _ in 0..500 {
            let size = rng.usize(0..6);
            let matrix: Vec<i64> = (0..size * size).map(|_| rng.i64(-4..5) * rng.i64(0..2)).collect();
            let expected = naive(size, &matrix, 0, (0..size).collect());
            let Eliminated { determinant, is_odd } = eliminate(size, &mut matrix.clone()).unwrap();
            assert_eq!(if is_odd { -determinant } else { determinant }, expected);

            let beside_identity =
                |i: usize, j: usize| if j < size { matrix[i * size + j] } else { (j == size + i).into() };
            let mut wide: Vec<IBig> =
                (0..2 * size * size).map(|k| beside_identity(k / (2 * size), k % (2 * size)).into()).collect();
            assert_eq!(eliminate(size, &mut wide).unwrap().determinant, determinant.into());
            if expected == 0 {
                singular += 1;
                continue;
            }
            for (i, j) in (0..size).flat_map(|i| (0..size).map(move |j| (i, j))) {
                let entry: IBig = (0..size).map(|k| &wide[k * 2 * size + size + j] * matrix[i * size + k]).sum();
                assert_eq!(entry, IBig::from(if i == j { determinant } else { 0 }));
            }
        }
        assert!((50..450).contains(&singular));
    }

    #[test]
    fn an_overflow_is_noticed() {
        assert!(eliminate(2, &mut [1i64 << 32, 1, 1, 1 << 31]).is_none());
        assert_eq!(eliminate(2, &mut [1i128 << 32, 1, 1, 1 << 31]).unwrap().determinant, (1 << 63) - 1);
    }
}
