//! Lattices of exponent vectors, and their cosets.
//!
//! Inside this module a vector has its degree first, and then all its exponents but the last. A lattice has a
//! triangular basis in those coordinates, so the vectors of one degree in a coset can be listed one exponent at a time.

use super::term::{Exponents, SLOTS};
use crate::arith::natural::gcd;
use crate::profile::Real;
use bytemuck::{Pod, Zeroable};

/// A vector with its degree first.
pub(crate) type DegreeFirst = [i64; SLOTS];

/// No entry of a basis is larger, so that a product of two fits a word.
const MOST_ENTRY: i64 = 1 << 30;

pub(crate) fn degree_first(u: &Exponents, variables: usize) -> DegreeFirst {
    let mut vector = [0; SLOTS];
    vector[0] = u[..variables].iter().map(|&e| i64::from(e)).sum();
    (1..variables).for_each(|i| vector[i] = u[i - 1].into());
    vector
}

/// A coset of a lattice, by its one vector whose coordinates lie between zero and the pivots.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub struct Coset([i32; SLOTS]);

impl Coset {
    pub fn vector(&self) -> DegreeFirst {
        self.0.map(i64::from)
    }

    /// The least degree of its vectors that is not negative.
    pub fn degree(&self) -> usize {
        self.0[0] as usize
    }
}

/// A lattice of exponent vectors.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lattice {
    pub variables: usize,
    /// Row i is zero before its positive pivot at place i, or else is zero altogether.
    basis: [[i32; SLOTS]; SLOTS],
}

impl Lattice {
    pub fn zero(variables: usize) -> Self {
        Self { variables, basis: [[0; SLOTS]; SLOTS] }
    }

    /// The vectors whose exponents are multiples of these numbers.
    pub fn of_multiples(multiples: &[i16]) -> Option<Self> {
        let along = |i: usize| core::array::from_fn(|j| if i == j { multiples[i] } else { 0 });
        Self::zero(multiples.len()).with_all((0..multiples.len()).map(along))
    }

    /// The lattice that this one spans with some more vectors, unless its basis would be too large.
    pub fn with_all(self, vectors: impl IntoIterator<Item = Exponents>) -> Option<Self> {
        let variables = self.variables;
        vectors.into_iter().try_fold(self, |lattice, u| lattice.with(degree_first(&u, variables)))
    }

    /// The same, for one vector whose entries are below 2^60.
    pub fn with(mut self, mut vector: DegreeFirst) -> Option<Self> {
        let subtract = |from: &mut DegreeFirst, times: i64, other: &DegreeFirst| {
            from.iter_mut().zip(other).try_for_each(|(x, &y)| x.checked_sub(times.checked_mul(y)?).map(|z| *x = z))
        };
        if self.has_full_rank() && self.coset_of_vector(vector) == Coset::default() {
            return Some(self);
        }
        let mut rows = self.basis.map(|row| row.map(i64::from));
        for (i, row) in rows.iter_mut().enumerate().take(self.variables) {
            // Euclid's algorithm leaves the greatest common divisor as the pivot.
            while vector[i] != 0 {
                subtract(row, row[i] / vector[i], &vector)?;
                core::mem::swap(row, &mut vector);
            }
            *row = row.map(|x| if row[i] < 0 { x.saturating_neg() } else { x });
        }
        for j in 1..self.variables {
            let (earlier, later) = rows.split_at_mut(j);
            if later[0][j] != 0 {
                for row in earlier.iter_mut() {
                    subtract(row, row[j].div_euclid(later[0][j]), &later[0])?;
                }
            }
        }
        self.basis = rows.map(|row| row.map(|x| x as i32));
        rows.as_flattened().iter().all(|x| (-MOST_ENTRY..=MOST_ENTRY).contains(x)).then_some(self)
    }

    /// Its vectors whose degree is a multiple of a number.
    pub fn with_degrees_divisible_by(&self, degree: usize) -> Option<Self> {
        let times = (degree as u64 / gcd(degree as u64, self.pivot(0) as u64)) as i64;
        let mut level = self.clone();
        level.basis[0] = [0; SLOTS];
        level.with(self.basis_vector(0).map(|x| x * times))
    }

    pub fn basis_vector(&self, i: usize) -> DegreeFirst {
        self.basis[i].map(i64::from)
    }

    /// The pivot of the degree, for i = 0, and otherwise that of exponent i − 1.
    pub fn pivot(&self, i: usize) -> i64 {
        self.basis[i][i].into()
    }

    pub fn has_full_rank(&self) -> bool {
        (0..self.variables).all(|i| self.pivot(i) > 0)
    }

    /// The number of cosets in a larger lattice. Both have full rank.
    pub fn index_in(&self, larger: &Self) -> Real {
        (0..self.variables).map(|i| (self.pivot(i) / larger.pivot(i)) as Real).product()
    }

    /// Adds a multiple of basis vector i, so that coordinate i is the least that is at least `least`.
    #[inline]
    pub fn lower(&self, vector: &mut DegreeFirst, i: usize, least: i64) {
        let excess = vector[i] - least;
        self.add_basis_vector(vector, i, if self.pivot(i) == 1 { -excess } else { -excess.div_euclid(self.pivot(i)) });
    }

    /// Adds a multiple of basis vector i.
    #[inline]
    pub fn add_basis_vector(&self, vector: &mut DegreeFirst, i: usize, times: i64) {
        (i..self.variables).for_each(|j| vector[j] += times * i64::from(self.basis[i][j]));
    }

    /// The coset of a vector. The lattice has full rank.
    pub fn coset_of_vector(&self, vector: DegreeFirst) -> Coset {
        let mut wide = vector.map(i128::from);
        for i in 0..self.variables {
            let times = wide[i].div_euclid(self.pivot(i).into());
            (i..self.variables).for_each(|j| wide[j] -= times * i128::from(self.basis[i][j]));
        }
        Coset(wide.map(|x| x as i32))
    }

    pub fn coset_of(&self, u: &Exponents) -> Coset {
        self.coset_of_vector(degree_first(u, self.variables))
    }

    pub fn sum(&self, first: &Coset, second: &Coset) -> Coset {
        self.coset_of_vector(core::array::from_fn(|i| i64::from(first.0[i]) + i64::from(second.0[i])))
    }

    /// A multiple of a coset.
    pub fn multiple(&self, coset: &Coset, times: u64) -> Coset {
        crate::arith::field::double_and_add(Coset::default(), coset, times, |x, y| self.sum(x, y))
    }
}
