//! Recurrences modulo p that are the same at every prime, and are run at many primes at once.
//!
//! - **Computes** the state of a [`RowRecurrence`] after fewer than p steps. The primes are the [lanes](lanes) of a vector,
//!   or else share a [forest](super::tree::forest), whose leaves the lanes then finish.
//! - **Needs** a prime that does not divide the determinant of the recurrence.
//! - **Precision.** One digit. Step k divides only by k, so none is lost.
//! - **Source.** Harvey and Sutherland, *Computing Hasse–Witt matrices of hyperelliptic curves in average polynomial
//!   time, II*.

pub mod forests;
pub mod lanes;
pub mod recurrence;

use super::tree::common_factor::CommonFactor;
use super::tree::forest::Forest;
use super::tree::matrix::Leaf;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arch::Kernel;
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::arith::field::{Field, QuickField};
use arithzeta_base::poly::term::Term;
use arithzeta_base::runtime::cost::Cost;
use recurrence::RowRecurrence;

/// Some solutions of a recurrence modulo one prime, on their way from one step to a later one.
pub struct Walk<'a> {
    pub field: Montgomery,
    /// The steps that have been taken, and those that are to be. They are fewer than p.
    pub from: u64,
    pub to: u64,
    /// The state of each solution, times the factorial of the steps taken.
    pub states: &'a mut [u64],
}

/// A projective plane curve over F_p, with what its sweep has found.
pub struct SuppliedCurve {
    /// Its terms that are not zero, by increasing exponents.
    pub terms: Vec<Term>,
    /// The traces of the powers of its Hasse–Witt matrix. There are none for a plan, which needs only this prime's share of their cost.
    pub power_sums: Option<[u64; 3]>,
    pub cost: Cost,
}

/// The leaves of one forest by increasing length, and what their products have been divided by.
#[derive(Clone, Copy, Default)]
pub struct Leaves<'a> {
    all: &'a [Arc<Leaf>],
    common_factor: Option<&'a CommonFactor>,
}

impl<'a> Leaves<'a> {
    pub fn of(forest: &'a Forest) -> Self {
        Self { all: &forest.leaves, common_factor: forest.common_factor.as_ref() }
    }

    /// The longest that a walk of some steps modulo p may start from.
    pub fn for_walk(&self, p: u64, steps: u64) -> Option<&'a Leaf> {
        let leaf = self.all[..self.all.partition_point(|leaf| leaf.length <= steps)].last()?;
        leaf.needs.binary_search_by_key(&p, |need| need.p).is_ok().then_some(leaf)
    }
}

impl RowRecurrence {
    /// Takes walks that have not begun as far as their leaves reach. Each state must be zero but for the coordinates that
    /// the leaves have columns for, which are the last.
    pub fn leap(&self, kernel: Kernel, leaves: Leaves<'_>, walks: &mut [Walk<'_>]) {
        let size = self.carried.len();
        let mut product = Vec::new();
        let mut powers = Vec::new();
        let mut start = Vec::new();
        for walk in walks {
            let field = walk.field;
            let Some(leaf) = leaves.for_walk(field.p(), walk.to) else { continue };
            let columns = leaf.product.len() / size;
            product.resize(leaf.product.len(), 0);
            leaf.product.write_residues(kernel, &field, &mut powers, &mut product);
            // Each step of a forest has a factor that these steps do not have, and its residues are plain ones.
            let factor = field.pow(&field.residue(&self.divisor), field.p() - 1 - leaf.length);
            let taken_out = leaves.common_factor.map(|own| own.of_steps(leaf.length, kernel, &field, &mut powers));
            let factor = field.integer(field.mul(&factor, &taken_out.unwrap_or(field.one())) as i64);
            for state in walk.states.chunks_exact_mut(self.state_length()) {
                start.clear();
                let last = self.carried[size - columns..].iter().enumerate().filter(|(_, place)| state[**place] != 0);
                start.extend(last.map(|(column, &place)| (column, field.mul(&state[place], &factor))));
                for (row, &place) in product.chunks_exact(columns).zip(&self.carried) {
                    state[place] = field.dot(start.iter().map(|&(column, x)| (row[column], x)));
                }
            }
            walk.from = leaf.length;
        }
    }

    /// Takes the walks at some increasing primes to their ends. All have the same number of solutions.
    pub fn finish(&self, kernel: Kernel, walks: &mut [Walk<'_>]) {
        let (on_lanes, beyond) = walks.split_at_mut(walks.partition_point(|walk| self.suits_lanes(walk.field.p())));
        lanes::finish(kernel, self, on_lanes, None);
        for walk in beyond {
            self.finish_singly(walk);
        }
    }

    /// The same for one prime of any size. It multiplies the whole state by k in place of dividing.
    fn finish_singly(&self, walk: &mut Walk<'_>) {
        let field = &walk.field;
        let rank = self.rank;
        let mut reduced = self.room_for_residues();
        self.write_terms(field, &mut reduced);
        self.write_solver(field, &mut reduced);
        let mut sums = vec![0; rank];
        for k in (walk.from + 1..=walk.to).map(|k| field.integer(k as i64)) {
            for state in walk.states.chunks_exact_mut(self.state_length()) {
                sums.fill(0);
                for (term, [slope, constant]) in self.terms.iter().zip(&reduced.terms) {
                    let value = field.add(&field.mul(slope, &k), constant);
                    field.mul_add(&mut sums[term.row], &value, &state[self.place(term.column, term.lag)]);
                }
                state.rotate_left(rank);
                let (older, newest) = state.split_at_mut(self.state_length() - rank);
                older.iter_mut().for_each(|x| *x = field.mul(x, &k));
                for (x, row) in newest.iter_mut().zip(reduced.solver.chunks(rank)) {
                    *x = field.dot(row.iter().copied().zip(sums.iter().copied()));
                }
            }
        }
        walk.from = walk.to;
    }
}

#[cfg(test)]
mod tests {
    use super::recurrence::Term;
    use super::*;
    use arithzeta_base::arith::field::prime::Prime;

    /// Every coefficient and every entry of the first state is as far from zero as a residue can be.
    #[test]
    fn the_lanes_agree_with_single_steps_at_their_largest_primes() {
        for (kernel, (rank, depth)) in
            Kernel::FASTEST.available().flat_map(|k| [(1, 3), (1, 64), (3, 4)].map(|s| (k, s)))
        {
            let with_size = |size: i64| {
                let places =
                    (0..rank).flat_map(|row| (1..=depth).flat_map(move |lag| (0..rank).map(move |c| (row, c, lag))));
                let term = |(row, column, lag)| Term { row, column, lag, slope: size.into(), constant: size.into() };
                let leading = (0..rank * rank).map(|i| i64::from(i % (rank + 1) == 0).into()).collect();
                RowRecurrence::new(leading, places.map(term).collect(), &vec![depth; rank]).unwrap()
            };
            let limit = (1..1 << 16).map(|k| k << 12).find(|&n| !with_size(1).suits_lanes(n)).unwrap();
            let primes =
                Prime::range(limit - (1 << 13)..limit).map(Prime::get).filter(|&p| with_size(1).suits_lanes(p));
            let largest = primes.last().unwrap();
            // The second has the largest terms that are not reduced.
            let small = (1..).take_while(|&size| with_size(size).has_small_terms(1000003)).last().unwrap();
            for (size, largest) in [((largest / 2) as i64, largest), (small, 1000003)] {
                let recurrence = with_size(size);
                let ways = [
                    (211, 0, 200),
                    (211, 0, 210),
                    (65537, 0, 333),
                    (65537, 100, 100),
                    (largest, largest - 300, largest - 1),
                ];
                let mut states = [0, 1].map(|_| ways.map(|(p, ..)| vec![p / 2; 3 * recurrence.state_length()]));
                let [mut first, mut second] = states.each_mut().map(|states| {
                    let walk = |((p, from, to), states)| Walk { field: Montgomery::new(p), from, to, states };
                    ways.into_iter().zip(states.iter_mut().map(Vec::as_mut_slice)).map(walk).collect::<Vec<_>>()
                });
                recurrence.finish(kernel, &mut first);
                second.iter_mut().for_each(|walk| recurrence.finish_singly(walk));
                assert_eq!(states[0], states[1], "{kernel:?}, rank {rank}");
            }
        }
    }
}
