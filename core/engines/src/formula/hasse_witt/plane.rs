//! The Hasse–Witt matrix of a reduced plane curve f = 0 of degree d, which may be singular or reducible.
//!
//! It takes a polynomial h of degree at most d − 3 to the one whose coefficient of x^(n−1)·y^(k−1) is that of
//! x^(np−1)·y^(kp−1) in h·f^(p−1). A [strip](super::strip) of p − 1 steps gives one coefficient of the restriction of that to
//! the line y = 0. The same for d − 2 parallel lines gives all of it, with one strip for each unit of the arithmetic genus.

use super::strip::TernaryForm;
use super::{Powers, RowMethod, small_integers};
use crate::engine::first_rows::recurrence::RowRecurrence;
use alloc::vec::Vec;
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::arith::field::{Field, univariate};
use arithzeta_base::runtime::fault::Result;

/// Past this degree the recurrences are too large to set up.
pub const MOST_DEGREE: usize = 10;
/// A curve with this many more lines than it needs, and too few of them transversal, is taken not to be reduced.
const SPARE_LINES: usize = 8;

#[derive(Debug)]
pub struct PlaneRows {
    /// The lines y = a, each with the form at (x, y + a).
    lines: Vec<(i64, TernaryForm)>,
    recurrences: Vec<RowRecurrence>,
}

impl PlaneRows {
    /// For a form of degree at least 3.
    pub fn new(form: &TernaryForm) -> Option<Self> {
        let d = Some(form.degree()).filter(|d| (3..=MOST_DEGREE).contains(d))?;
        let form = form.with_power_of_x()?;
        let lines = small_integers().take(d + SPARE_LINES).map(|a| (a, form.translated(a)));
        let transversal = lines.filter_map(|(a, moved)| moved.strip(1).map(|recurrence| ((a, moved), recurrence)));
        let (lines, recurrences): (Vec<_>, _) = transversal.take(d - 2).unzip();
        (lines.len() == d - 2).then_some(Self { lines, recurrences })
    }

    fn degree(&self) -> usize {
        self.lines.len() + 2
    }

    /// The place of x^l·y^j in the basis.
    fn place(&self, l: usize, j: usize) -> usize {
        (0..l).map(|lower| self.lines.len() - lower).sum::<usize>() + j
    }
}

impl RowMethod for PlaneRows {
    fn recurrences(&self) -> &[RowRecurrence] {
        &self.recurrences
    }

    fn genus(&self) -> usize {
        self.place(self.lines.len(), 0)
    }

    fn solutions(&self, recurrence: usize) -> usize {
        self.lines.len() - recurrence
    }

    fn columns(&self) -> usize {
        self.degree()
    }

    fn steps(&self, _: usize, p: u64, _: Powers) -> Option<u64> {
        Some(p - 1)
    }

    fn holds(&self, field: &Montgomery) -> bool {
        let d = self.degree();
        field.p() > (4 * d + SPARE_LINES) as u64
            && field.residue(self.lines[0].1.at(d, 0)) != 0
            && self.recurrences.iter().all(|recurrence| recurrence.holds(field))
    }

    /// With g = f(x, 0) made monic, f(x, 0)^(p−1) is g(x^p)/g(x). So a_l(0) is the coefficient of x^(d−1) in the remainder
    /// of x^l·Σ_(k ≥ n) g_k·x^((k−n)p) modulo g. Wilson's theorem will change its sign.
    fn write_starts(&self, recurrence: usize, field: &Montgomery, states: &mut [u64]) {
        let d = self.degree();
        let mut room = [[0; 2 * MOST_DEGREE]; 5];
        let [monic, x, frobenius, sum, scratch] = &mut room;
        let monic = &mut monic[..=d];
        monic.iter_mut().enumerate().for_each(|(i, c)| *c = field.residue(self.lines[recurrence].1.at(i, 0)));
        univariate::make_monic(field, monic);
        x[1] = field.one();
        univariate::pow_mod(field, &mut frobenius[..d], &x[..d], field.p(), monic, scratch);
        let length = self.recurrences[recurrence].state_length();
        for n in (1..=d).rev() {
            univariate::multiply(field, &mut scratch[..2 * d - 1], &sum[..d], &frobenius[..d]);
            univariate::divide(field, &mut scratch[..2 * d - 1], monic);
            scratch[0] = field.add(&scratch[0], &monic[n]);
            sum[..d].copy_from_slice(&scratch[..d]);
            let Some(state) = states.get_mut(n * length - d..n * length) else { continue };
            for entry in state {
                *entry = field.neg(&scratch[d - 1]);
                scratch.copy_within(..d, 1);
                scratch[0] = 0;
                univariate::divide(field, &mut scratch[..=d], monic);
            }
        }
    }

    fn write_matrix(
        &self,
        field: &Montgomery,
        _: Powers,
        states: &[u64],
        matrix: &mut [u64],
        inverses: &mut Vec<u64>,
    ) -> Result<()> {
        let lines = self.lines.len();
        let genus = self.genus();
        let ordinate = |t: usize| field.integer(self.lines[t].0);
        inverses.clear();
        let difference = |i: usize| field.sub(&ordinate(i / lines), &ordinate(i % lines));
        inverses
            .extend((0..lines * lines).map(|i| if i / lines > i % lines { field.invert(&difference(i)) } else { 0 }));
        for (t, recurrence) in self.recurrences.iter().enumerate() {
            let states = states[self.states_start(t)..].chunks_exact(recurrence.state_length());
            for (n, state) in states.take(lines - t).enumerate() {
                // The state has the values for x^l·(y − a)^j. Each pass turns one factor y − a into y.
                let row = &mut matrix[self.place(n, t) * genus..][..genus];
                for l in 0..lines {
                    let values = &mut row[self.place(l, 0)..][..lines - l];
                    values.iter_mut().enumerate().for_each(|(j, x)| *x = state[recurrence.place(l, j + 1)]);
                    for j in (1..values.len()).flat_map(|pass| (pass..lines - l).rev()) {
                        values[j] = field.add(&values[j], &field.mul(&ordinate(t), &values[j - 1]));
                    }
                }
            }
        }
        // For each power of x, Newton's interpolation takes the rows from the lines to the powers of y.
        for (n, column) in (0..lines).flat_map(|n| (0..genus).map(move |column| (n, column))) {
            let count = lines - n;
            let at = |t: usize| self.place(n, t) * genus + column;
            for (order, t) in (1..count).flat_map(|order| (order..count).rev().map(move |t| (order, t))) {
                matrix[at(t)] =
                    field.mul(&field.sub(&matrix[at(t)], &matrix[at(t - 1)]), &inverses[t * lines + t - order]);
            }
            for (node, t) in (0..count - 1).rev().flat_map(|node| (node..count - 1).map(move |t| (node, t))) {
                matrix[at(t)] = field.sub(&matrix[at(t)], &field.mul(&ordinate(node), &matrix[at(t + 1)]));
            }
        }
        Ok(())
    }
}
