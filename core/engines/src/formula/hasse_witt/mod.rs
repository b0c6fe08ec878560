//! Hasse–Witt matrices of curves over the integers, at many primes, from [first rows](crate::engine::first_rows).
//!
//! - **Computes** the traces of the first powers of the Cartier operator. They are power sums of the L-polynomial modulo p.
//! - **Needs** a [cyclic cover](cover) of the line or a reduced [plane curve](plane), and a prime that is no exception.
//! - **Precision.** One digit.
//! - **Source.** docs/first-rows.md has the proofs.

pub mod cover;
pub mod double_plane;
pub mod plane;
pub mod strip;
pub mod translates;

use crate::engine::first_rows::recurrence::RowRecurrence;
use crate::engine::first_rows::{Leaves, Walk};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arch::Kernel;
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::arith::field::{Field, QuickField};
use arithzeta_base::runtime::fault::Result;
use core::fmt::Debug;

/// The power sums s_1, s_2 and s_3, as residues below p. If only the trace is wanted, the others are zero.
pub type PowerSums = [u64; 3];

/// How much of a Cartier operator is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Powers {
    Trace,
    Three,
}

/// A way to a Cartier operator through some recurrences. All its residues are in Montgomery's form.
pub trait RowMethod: Debug + Send + Sync {
    fn recurrences(&self) -> &[RowRecurrence];
    /// The size of the matrix.
    fn genus(&self) -> usize;
    /// The number of solutions of one recurrence that are walked.
    fn solutions(&self, recurrence: usize) -> usize;
    /// The most coordinates at the end of a first state that are not zero.
    fn columns(&self) -> usize;
    /// The steps of one recurrence modulo p, unless that prime has no need of it.
    fn steps(&self, recurrence: usize, p: u64, powers: Powers) -> Option<u64>;
    /// Whether it holds at a prime where the curve has the form that it has over the rationals.
    fn holds(&self, field: &Montgomery) -> bool;
    /// Writes the first states over zeros.
    fn write_starts(&self, recurrence: usize, field: &Montgomery, states: &mut [u64]);
    /// Writes the matrix over zeros, from the last states of all the recurrences in turn. It may leave out blocks that the
    /// trace does not depend on.
    fn write_matrix(
        &self,
        field: &Montgomery,
        powers: Powers,
        states: &[u64],
        matrix: &mut [u64],
        scratch: &mut Vec<u64>,
    ) -> Result<()>;

    /// The numbers in the states of one recurrence.
    fn states_length(&self, recurrence: usize) -> usize {
        self.solutions(recurrence) * self.recurrences()[recurrence].state_length()
    }

    /// Where those begin among the states of all.
    fn states_start(&self, recurrence: usize) -> usize {
        (0..recurrence).map(|earlier| self.states_length(earlier)).sum()
    }
}

/// The last states of all the recurrences at each of some increasing primes. `leaves` has those of each recurrence, or none.
fn last_states(
    method: &dyn RowMethod,
    kernel: Kernel,
    fields: &[Montgomery],
    powers: Powers,
    leaves: &[Leaves<'_>],
) -> Vec<u64> {
    let length = method.states_start(method.recurrences().len());
    let mut states = vec![0; length * fields.len()];
    for (number, recurrence) in method.recurrences().iter().enumerate() {
        let start = method.states_start(number);
        let mut walks = Vec::with_capacity(fields.len());
        for (&field, states) in fields.iter().zip(states.chunks_exact_mut(length)) {
            let Some(to) = method.steps(number, field.p(), powers) else { continue };
            let states = &mut states[start..start + method.states_length(number)];
            method.write_starts(number, &field, states);
            walks.push(Walk { field, from: 0, to, states });
        }
        recurrence.leap(kernel, leaves.get(number).copied().unwrap_or_default(), &mut walks);
        recurrence.finish(kernel, &mut walks);
    }
    states
}

/// The bytes of [`power_sums`] for some number of primes.
pub fn bytes(method: &dyn RowMethod, kernel: Kernel, primes: usize) -> f64 {
    let recurrences = method.recurrences().iter().enumerate();
    let lanes = recurrences.map(|(number, own)| own.lanes_bytes(kernel, method.solutions(number))).fold(0.0, f64::max);
    let states = 8 * method.states_start(method.recurrences().len());
    let each = states + size_of::<Walk<'_>>() + 2 * size_of::<PowerSums>();
    lanes + (primes * each + 4 * states + 16 * method.genus().pow(2)) as f64
}

/// The power sums at each of some increasing primes at which a method holds. It holds the states of `at_once` of them at a time.
pub fn power_sums(
    method: &dyn RowMethod,
    kernel: Kernel,
    fields: &[Montgomery],
    powers: Powers,
    leaves: &[Leaves<'_>],
    at_once: usize,
) -> Result<Vec<PowerSums>> {
    let g = method.genus();
    let length = method.states_start(method.recurrences().len());
    let mut states = Vec::new();
    let mut matrix = vec![0; g * g];
    let mut scratch = Vec::new();
    let mut all = Vec::with_capacity(fields.len());
    for (index, field) in fields.iter().enumerate() {
        if index % at_once == 0 {
            drop(states);
            states = last_states(method, kernel, &fields[index..fields.len().min(index + at_once)], powers, leaves);
        }
        let states = &states[index % at_once * length..][..length];
        matrix.fill(0);
        method.write_matrix(field, powers, states, &mut matrix, &mut scratch)?;
        let mut sums = [(0..g).fold(0, |trace, i| field.add(&trace, &matrix[i * g + i])), 0, 0];
        for (i, j) in (0..g).flat_map(|i| (0..g).map(move |j| (i, j))).take_while(|_| powers == Powers::Three) {
            let of_square = field.dot((0..g).map(|k| (matrix[i * g + k], matrix[k * g + j])));
            field.mul_add(&mut sums[1], &matrix[i * g + j], &matrix[j * g + i]);
            field.mul_add(&mut sums[2], &of_square, &matrix[j * g + i]);
        }
        all.push(sums.map(|sum| field.lift(sum)));
    }
    Ok(all)
}

/// The integers 0, 1, −1, 2, −2, ….
fn small_integers() -> impl Iterator<Item = i64> + Clone {
    (1..).map(|k| if k % 2 == 0 { k / 2 } else { -(k / 2) })
}
