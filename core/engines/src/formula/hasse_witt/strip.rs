//! The strip recurrence modulo p, for a power f^K of a plane polynomial with K ≡ −1/m, where m is 1 or 2.
//!
//! Let a_l(k) be the coefficient of x^(np−1)·y^k in x^l·f^K, for any n. Taking that coefficient kills the derivatives in
//! x, so a few l are enough: those below d if m is 1, and below d − 1 otherwise. For each i the coefficient of y^k in
//! (k·x^i·f_x + i·x^(i−1)·y·f_y)·f^K is zero too, and those relations give the step.

use crate::engine::first_rows::recurrence::{RowRecurrence, Term};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::taylor;
use dashu_int::IBig;

/// A form of some degree d in x, y and z.
#[derive(Clone, Debug)]
pub struct TernaryForm {
    /// Entry j of row i is the coefficient of x^i·y^j. All d + 1 rows have d + 1 entries.
    coefficients: Vec<Vec<IBig>>,
}

impl TernaryForm {
    /// From the exponents of x and y in each of its terms, and their coefficients.
    pub fn new(degree: usize, terms: impl IntoIterator<Item = ([usize; 2], IBig)>) -> Self {
        let mut coefficients = vec![vec![IBig::ZERO; degree + 1]; degree + 1];
        terms.into_iter().for_each(|([i, j], c)| coefficients[i][j] += c);
        Self { coefficients }
    }

    pub fn degree(&self) -> usize {
        self.coefficients.len() - 1
    }

    /// The coefficient of x^i·y^j.
    pub(super) fn at(&self, i: usize, j: usize) -> &IBig {
        &self.coefficients[i][j]
    }

    /// The same form, where the new x and y are the old coordinates with these numbers.
    pub(super) fn permuted(&self, [x, y]: [usize; 2]) -> Self {
        let d = self.degree();
        let exponents = (0..=d).flat_map(|i| (0..=d - i).map(move |j| [i, j, d - i - j]));
        Self::new(d, exponents.map(|u| ([u[x], u[y]], self.at(u[0], u[1]).clone())))
    }

    /// The form at (x, y + a·z, z).
    pub(super) fn translated(&self, a: i64) -> Self {
        let mut moved = self.clone();
        for row in &mut moved.coefficients {
            taylor::shift(row.len(), |k| row[k - 1] = &row[k - 1] + &row[k] * a);
        }
        moved
    }

    /// The same curve in other coordinates, in which (1 : 0 : 0) is not on it.
    pub(super) fn with_power_of_x(&self) -> Option<Self> {
        let d = self.degree();
        let shifts = super::small_integers().take(d + 1);
        // With x as the last coordinate, a translation adds a multiple of it to the second.
        let sheared = |(s, t)| self.permuted([2, 1]).translated(s).permuted([1, 0]).translated(t).permuted([2, 0]);
        let shears = shifts.clone().flat_map(|s| shifts.clone().map(move |t| (s, t))).map(sheared);
        let turned = [[0, 1], [1, 2], [2, 0]].into_iter().map(|order| self.permuted(order));
        turned.chain(shears).find(|form| !form.at(d, 0).is_zero())
    }

    /// The recurrence along the strips that start on the line y = 0, unless that is not transversal. The form must have a
    /// power of x, and the recurrence holds only at primes above 4d that do not divide its coefficient.
    pub(super) fn strip(&self, m: usize) -> Option<RowRecurrence> {
        let d = self.degree();
        let rank = d + 1 - m;
        let mut leading = Vec::new();
        let mut terms = Vec::new();
        for (row, i) in (d - rank..d).enumerate() {
            // The slope and the constant of each monomial, after a multiplication by x that keeps the exponents natural.
            let mut relation = vec![vec![[IBig::ZERO, IBig::ZERO]; 2 * d]; 2 * d];
            for (a, b) in (0..=d).flat_map(|a| (0..=d - a).map(move |b| (a, b))) {
                relation[a + i][b] = [self.at(a, b) * a, self.at(a, b) * (i * b)];
            }
            for top in (rank + 1..=d + i).rev() {
                // The derivative of x^l·f^(K+1), times m.
                let l = top - d;
                let weight = |a: usize| m * l + (m - 1) * a;
                let excess = core::mem::take(&mut relation[top]);
                relation.iter_mut().flatten().flatten().for_each(|c| *c *= self.at(d, 0) * weight(d));
                for (a, b) in (0..d).flat_map(|a| (0..=d - a).map(move |b| (a, b))) {
                    for (own, other) in relation[a + l][b..].iter_mut().flatten().zip(excess.iter().flatten()) {
                        *own -= other * self.at(a, b) * weight(a);
                    }
                }
            }
            for (column, entries) in relation.drain(1..=rank).enumerate() {
                let mut entries = entries.into_iter().enumerate();
                leading.extend(entries.next().map(|(_, [slope, _])| -slope));
                terms.extend(entries.map(|(lag, [slope, constant])| Term { row, column, lag, slope, constant }));
            }
        }
        RowRecurrence::new(leading, terms, &(0..rank).map(|column| (d - 2).saturating_sub(column)).collect::<Vec<_>>())
    }
}
