//! The Cartier operator of y² = f(x), from the first rows of g translates of f.
//!
//! This is Harvey and Sutherland's own way. It takes 2g times the steps of [the other](super::cover), and is kept because
//! checkpoints of the second repertoire hold its forests.

use super::cover::Factored;
use super::{Powers, RowMethod};
use crate::engine::first_rows::recurrence::RowRecurrence;
use alloc::vec::Vec;
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::arith::field::{Field, QuickField};
use arithzeta_base::runtime::fault::Result;
use dashu_int::IBig;

#[derive(Debug)]
pub struct TranslateRows {
    /// The integers a, each with f(a), and the recurrence of f(x + a) to the power −1/2.
    abscissas: Vec<(i64, IBig)>,
    recurrences: Vec<RowRecurrence>,
}

impl TranslateRows {
    /// For a squarefree polynomial.
    pub fn new(f: &[IBig]) -> Option<Self> {
        let f = Factored { constant: IBig::ONE, powers: alloc::vec![(f.to_vec(), 1)] };
        let translates: Vec<_> = f.translates().take(f.forms(2, 1)).collect();
        Some(Self {
            abscissas: translates.iter().map(|(a, moved)| (*a, moved.powers[0].0[0].clone())).collect(),
            recurrences: translates.iter().map(|(_, moved)| moved.recurrence(2, 1)).collect::<Option<_>>()?,
        })
    }
}

impl RowMethod for TranslateRows {
    fn recurrences(&self) -> &[RowRecurrence] {
        &self.recurrences
    }

    fn genus(&self) -> usize {
        self.abscissas.len()
    }

    fn solutions(&self, _: usize) -> usize {
        1
    }

    fn columns(&self) -> usize {
        1
    }

    fn steps(&self, _: usize, p: u64, _: Powers) -> Option<u64> {
        Some(p - 1)
    }

    fn holds(&self, field: &Montgomery) -> bool {
        self.recurrences.iter().all(|recurrence| recurrence.holds(field))
    }

    /// The constant term of the power, with the sign that Wilson's theorem will give the last state.
    fn write_starts(&self, recurrence: usize, field: &Montgomery, states: &mut [u64]) {
        states[states.len() - 1] = field.neg(&field.pow(&field.residue(&self.abscissas[recurrence].1), field.p() / 2));
    }

    /// The basis is that of Lagrange's polynomials L_k = Π_(l ≠ k) (x − a_l)/(a_k − a_l). Entry (i, k) is the value at a_i
    /// of the image of L_k. Entry j of a first row is that of the image of (x − a_i)^j, so L_k is written in those powers.
    fn write_matrix(
        &self,
        field: &Montgomery,
        _: Powers,
        states: &[u64],
        matrix: &mut [u64],
        numerator: &mut Vec<u64>,
    ) -> Result<()> {
        let genus = self.genus();
        let difference = |i: usize, l: usize| field.integer(self.abscissas[i].0 - self.abscissas[l].0);
        for (i, state) in states.chunks_exact(states.len() / genus).enumerate() {
            for k in 0..genus {
                numerator.clear();
                numerator.push(field.one());
                let mut denominator = field.one();
                for l in (0..genus).filter(|&l| l != k) {
                    numerator.insert(0, 0);
                    for j in 1..numerator.len() {
                        numerator[j - 1] = field.add(&numerator[j - 1], &field.mul(&numerator[j], &difference(i, l)));
                    }
                    denominator = field.mul(&denominator, &difference(k, l));
                }
                let value = field.dot(numerator.iter().copied().zip(state.iter().rev().copied()));
                matrix[i * genus + k] = field.mul(&value, &field.invert(&denominator));
            }
        }
        Ok(())
    }
}
