//! Zeta functions of affine spaces over closed points: the part of an answer that needs no engine.

use super::closed_points::ClosedPointCounts;
use super::lefschetz::LefschetzPolynomial;
use crate::arith::int::Int;
use alloc::vec::Vec;

/// A formal sum of affine spaces over closed points: for each (j, m), the number of copies of A^j over F_(q^m).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cells(pub Vec<((usize, usize), i64)>);

crate::runtime::saved::saved_fields!(Cells { 0 });

impl Cells {
    /// Adds `count` copies of A^j over F_(q^m), where `key` is (j, m).
    pub fn push(&mut self, key: (usize, usize), count: i64) {
        match self.0.binary_search_by_key(&key, |entry| entry.0) {
            Ok(i) if self.0[i].1 == -count => drop(self.0.remove(i)),
            Ok(i) => self.0[i].1 += count,
            Err(i) if count != 0 => self.0.insert(i, (key, count)),
            Err(_) => {}
        }
    }

    /// Closed points of these degrees.
    pub fn points(degrees: impl IntoIterator<Item = usize>) -> Self {
        let mut cells = Self::default();
        degrees.into_iter().for_each(|m| cells.push((0, m), 1));
        cells
    }

    /// The cells of projective space.
    pub fn projective_space(dimension: usize) -> Self {
        Self::of(&LefschetzPolynomial(alloc::vec![1; dimension + 1]))
    }

    /// The affine spaces of a class.
    pub fn of(class: &LefschetzPolynomial) -> Self {
        let mut cells = Self::default();
        cells.add(&Self::points([1]), &class.0);
        cells
    }

    pub fn from_closed_points(cycles: &ClosedPointCounts) -> Self {
        Self((1..).zip(cycles.0).filter(|&(_, n)| n != 0).map(|(m, n)| ((0, m), n.into())).collect())
    }

    /// The same points in the form that needs no heap. They must be closed points of degree at most `longest`.
    pub fn to_closed_points(&self, longest: usize) -> ClosedPointCounts {
        ClosedPointCounts::from_counts((1..=longest).map(|r| self.count(Int::ONE, r).to_i64().unwrap_or(0)))
    }

    /// Adds the product of `other` and a class, which is given by its coefficients on A^0, A^1, ….
    pub fn add(&mut self, other: &Self, class: &[i64]) {
        for (shift, times) in class.iter().enumerate() {
            other.0.iter().for_each(|&((j, m), count)| self.push((j + shift, m), times * count));
        }
    }

    /// The number of points over the extension of degree r.
    pub fn count(&self, order: Int, r: usize) -> Int {
        let rational = self.0.iter().filter(|((_, m), _)| r.is_multiple_of(*m));
        rational.fold(Int::ZERO, |sum, &((j, m), count)| sum + Int::from(count * m as i64) * order.pow(j * r))
    }

    /// About the bytes that it holds, with room to grow.
    pub fn bytes(&self) -> usize {
        2 * size_of_val(&self.0[..])
    }

    /// The total degree of its zeta function, and the highest dimension.
    pub fn size(&self) -> (usize, usize) {
        (
            self.0.iter().map(|((_, m), count)| m * count.unsigned_abs() as usize).sum(),
            self.0.last().map_or(0, |((j, _), _)| *j),
        )
    }
}
