//! Small vectors and matrices of integers, for the geometry of exponents. Whatever would overflow is `None`.

use alloc::vec::Vec;
use arithzeta_base::arith::bareiss::{self, Eliminated};
use arithzeta_base::poly::term::SLOTS;

/// A vector, with zeros in the places that are not used.
pub(crate) type SmallVector = [i64; SLOTS];

/// No entry of a result is larger, so that a dot product of two fits a word.
const MOST_ENTRY: i64 = 1 << 28;

pub(crate) fn dot(x: &SmallVector, y: &SmallVector) -> i64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

/// A vector divided by the greatest common divisor of its entries.
pub(crate) fn primitive(vector: [i128; SLOTS]) -> Option<SmallVector> {
    let mut content = 0;
    for mut entry in vector.map(i128::abs) {
        while entry != 0 {
            (content, entry) = (entry, content % entry);
        }
    }
    let reduced = vector.map(|x| x / content.max(1));
    reduced.iter().all(|x| x.abs() <= MOST_ENTRY.into()).then(|| reduced.map(|x| x as i64))
}

/// The primitive combination of two forms that vanishes at a point. `first` has a positive coefficient if `second` is
/// positive there.
pub(crate) fn vanishing_at(point: &SmallVector, first: &SmallVector, second: &SmallVector) -> Option<SmallVector> {
    let [own, other] = [first, second].map(|form| i128::from(dot(form, point)));
    primitive(core::array::from_fn(|i| other * i128::from(first[i]) - own * i128::from(second[i])))
}

/// The unit vectors in some number of places.
pub(crate) fn unit_vectors(size: usize) -> Vec<SmallVector> {
    (0..size).map(|i| core::array::from_fn(|j| (i == j).into())).collect()
}

/// The determinant of a square matrix with these entries.
pub(crate) fn determinant(size: usize, entry: impl Fn(usize, usize) -> i64) -> Option<i64> {
    let mut entries: smallvec::SmallVec<[i64; 64]> = (0..size * size).map(|k| entry(k / size, k % size)).collect();
    let Eliminated { determinant, is_odd } = bareiss::eliminate(size, &mut entries)?;
    if is_odd { determinant.checked_neg() } else { Some(determinant) }
}
