//! The set B_h of exponent vectors of degree h: its size, its order, and positions in it.
//!
//! The order is by the sum of all exponents but the first, then by the sum of all but the first two, and so on. A
//! position ignores the first exponent, so multiplying by x_0 embeds B_h as the start of B_(h+1).

use super::term::{Exponents, SLOTS};
use crate::profile::Real;

/// The number of exponent vectors of a degree, which may be negative.
#[inline(never)]
pub fn count(variables: usize, degree: i64) -> Real {
    if degree < 0 {
        return 0.0;
    }
    (1..variables as i64).fold(1.0, |count, k| count * (degree + k) as Real / k as Real)
}

/// The number of exponent vectors of a degree with no zero entry.
pub fn count_interior(variables: usize, degree: usize) -> Real {
    count(variables, degree as i64 - variables as i64)
}

/// The number of vectors of `k` exponents whose sum is below `sum`.
#[inline(always)]
fn below(k: usize, sum: usize) -> usize {
    match k {
        1 => sum,
        2 => sum * (sum + 1) / 2,
        3 => sum * (sum + 1) * (sum + 2) / 6,
        _ => (1..k).fold(sum, |count, j| count * (sum + j) / (j + 1)),
    }
}

/// The position of `u + v + (shift, …, shift)` among the vectors of its degree.
#[inline]
pub fn position(variables: usize, u: &Exponents, v: &Exponents, shift: i16) -> usize {
    let mut sum = 0;
    let mut position = 0;
    for i in (1..variables).rev() {
        sum += (u[i] + v[i] + shift) as usize;
        position += below(variables - i, sum);
    }
    position
}

/// The position of `u` among the vectors of its degree.
#[inline]
#[cfg(any(test, feature = "alloc"))]
pub fn rank(variables: usize, u: &Exponents) -> usize {
    position(variables, u, &[0; SLOTS], 0)
}

/// The exponent vectors of one degree whose entries have a lower bound, in order.
#[derive(Clone, Debug)]
pub struct Monomials {
    next: Option<Exponents>,
    variables: usize,
    least: i16,
}

impl Monomials {
    /// All the exponent vectors of a degree: the set B_h of the paper.
    pub fn all(variables: usize, degree: usize) -> Self {
        Self::from(variables, degree, 0)
    }

    /// The vectors with no zero entry.
    pub fn interior(variables: usize, degree: usize) -> Self {
        Self::from(variables, degree, 1)
    }

    fn from(variables: usize, degree: usize, least: i16) -> Self {
        let mut first = [0; SLOTS];
        first[..variables].fill(least);
        first[0] = degree as i16 - least * (variables as i16 - 1);
        Self { next: (first[0] >= least).then_some(first), variables, least }
    }
}

impl Iterator for Monomials {
    type Item = Exponents;

    #[inline]
    fn next(&mut self) -> Option<Exponents> {
        let current = self.next?;
        let last = self.variables - 1;
        self.next = current[..last].iter().rposition(|&e| e > self.least).map(|i| {
            let mut next = current;
            next[i] -= 1;
            next[last] = self.least;
            next[i + 1] = current[last] + 1;
            next
        });
        Some(current)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn order_positions_and_counts_agree() {
        for variables in 1..8 {
            for degree in 0..10 {
                let all = Monomials::all(variables, degree);
                assert!(all.clone().enumerate().all(|(i, u)| rank(variables, &u) == i));
                assert!(all.clone().all(|u| u.iter().sum::<i16>() == degree as i16 && u.iter().all(|&e| e >= 0)));
                assert_eq!(all.clone().count() as Real, count(variables, degree as i64));
                assert!(Monomials::interior(variables, degree).eq(all.filter(|u| !u[..variables].contains(&0))));
            }
        }
    }
}
