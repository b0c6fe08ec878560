//! Zeta functions of finite sets of closed points, with no heap.

use crate::arith::natural::moebius;
use crate::profile::MAX_POINT_DEGREE;
use bytemuck::Pod;
use bytemuck::Zeroable;

/// The product of (1 − T^m)^−n_m, by the n_m for m = 1, 2, …: the zeta function of n_m points of each degree m.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct ClosedPointCounts(pub [i16; MAX_POINT_DEGREE]);

impl ClosedPointCounts {
    pub const NONE: Self = Self([0; MAX_POINT_DEGREE]);

    /// `count` closed points of degree m.
    pub fn of(m: usize, count: i16) -> Self {
        let mut points = Self::NONE;
        points.0[m - 1] = count;
        points
    }

    /// The points whose numbers over the extensions of degree 1, 2, … are `counts`, if no degree is past the last.
    pub fn from_counts(counts: impl Iterator<Item = i64>) -> Self {
        let mut points = Self::NONE;
        (1..=MAX_POINT_DEGREE)
            .zip(counts)
            .for_each(|(m, count)| points.0[m - 1] = ((count - points.count(m)) / m as i64) as i16);
        points
    }

    /// One over the cyclotomic polynomial of order k.
    pub fn cyclotomic(k: usize) -> Self {
        let mut points = Self::NONE;
        (1..=k).filter(|&m| k.is_multiple_of(m)).for_each(|m| points.0[m - 1] = moebius(k / m));
        points
    }

    #[inline(never)]
    pub fn add(&mut self, other: &Self, times: i16) {
        self.0.iter_mut().zip(&other.0).for_each(|(n, more)| *n += times * more);
    }

    /// The number of points over the extension of degree r.
    #[inline(never)]
    pub fn count(&self, r: usize) -> i64 {
        (1..)
            .zip(self.0.iter().copied())
            .filter(|&(m, n)| n != 0 && r.is_multiple_of(m))
            .map(|(m, n)| m as i64 * i64::from(n))
            .sum()
    }

    /// The number of points over the algebraic closure.
    pub fn degree(&self) -> i64 {
        self.count(0)
    }

    /// The order of the pole at the primitive k-th roots of unity.
    pub fn pole(&self, k: usize) -> i16 {
        self.0[k - 1..].iter().step_by(k).sum()
    }
}
