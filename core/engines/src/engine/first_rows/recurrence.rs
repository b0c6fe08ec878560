//! A recurrence over the integers for vectors a(k), of the form k·L·a(k) = Σ_j (k·A_j + B_j)·a(k − j).

use crate::engine::recurrence::step_matrix::{MatrixSize, NO_COEFFICIENT, Summand};
use crate::engine::tree::matrix::FormalMatrix;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::bareiss;
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::runtime::sorting;
use dashu_int::IBig;
use dashu_int::ops::Gcd;

/// The summand (`slope`·k + `constant`)·a_`column`(k − `lag`) of one row of the right side.
#[derive(Clone, Debug)]
pub struct Term {
    pub row: usize,
    pub column: usize,
    pub lag: usize,
    pub slope: IBig,
    pub constant: IBig,
}

/// The *state* after step k is a(k − depth + 1), …, a(k), one after another.
#[derive(Debug)]
pub struct RowRecurrence {
    /// The length of each a(k), and the longest lag.
    pub rank: usize,
    pub depth: usize,
    /// By rows, and in each from the longest lag down. None is zero.
    pub terms: Vec<Term>,
    /// The most terms in a row or entries in a row of L, and the largest sum of the sizes of the integers in a row.
    pub(super) widest_row: usize,
    pub(super) largest_row: f64,
    /// L⁻¹ is this matrix over this number.
    adjugate: Vec<IBig>,
    determinant: IBig,
    /// The places of the state that a forest carries, and the factor beside k that each of its steps leaves in them.
    pub(super) carried: Vec<usize>,
    pub(super) divisor: IBig,
    /// The order of a cover, if it is one whose forests take out their [common factor](crate::engine::tree::common_factor).
    pub(crate) cover_order: Option<u32>,
}

/// A recurrence modulo one prime: the slope and the constant of each term, and L⁻¹.
pub(super) struct Residues {
    pub(super) terms: Vec<[u64; 2]>,
    pub(super) solver: Vec<u64>,
}

impl RowRecurrence {
    /// From L by rows and the terms. The state keeps each coordinate for at least as many steps as `kept` says. There is
    /// none if L is singular.
    pub fn new(leading: Vec<IBig>, mut terms: Vec<Term>, kept: &[usize]) -> Option<Self> {
        let rank = kept.len();
        let mut beside_identity = Vec::new();
        for (i, row) in leading.chunks(rank).enumerate() {
            beside_identity.extend(row.iter().cloned().chain((0..rank).map(|j| IBig::from(u8::from(i == j)))));
        }
        let determinant = bareiss::eliminate(rank, &mut beside_identity)?.determinant;
        let adjugate = beside_identity.chunks(2 * rank).flat_map(|row| row[rank..].iter().cloned()).collect();
        terms.retain(|term| !term.slope.is_zero() || !term.constant.is_zero());
        sorting::sort_by_key(&mut terms, |term| (term.row, usize::MAX - term.lag));
        let mut kept = kept.to_vec();
        terms.iter().for_each(|term| kept[term.column] = kept[term.column].max(term.lag));
        let depth = *kept.iter().max()?;
        let carried = (0..depth * rank).filter(|place| depth - place / rank <= kept[place % rank].max(1)).collect();
        let rows = || terms.chunk_by(|first, second| first.row == second.row);
        let widest_row = rows().map(<[Term]>::len).fold(rank, usize::max);
        let size = |term: &Term| term.slope.to_f64().value().abs() + term.constant.to_f64().value().abs();
        let largest_row = rows().map(|row| row.iter().map(size).sum()).fold(0.0, f64::max);
        let mut recurrence = Self {
            rank,
            depth,
            terms,
            widest_row,
            largest_row,
            adjugate,
            divisor: determinant.clone(),
            determinant,
            carried,
            cover_order: None,
        };
        if recurrence.determinant.is_zero() {
            return None;
        }
        // The matrices in one variable are left as a release saved its forests of them.
        if rank > 1 {
            let entries = (0..rank).flat_map(|row| recurrence.solved_row(row)).flatten();
            let content = entries.fold(recurrence.determinant.clone(), |content, x| (&content).gcd(&x).into());
            recurrence.divisor /= content;
        }
        Some(recurrence)
    }

    pub fn state_length(&self) -> usize {
        self.depth * self.rank
    }

    /// The place of a_`column`(k − `lag`) in the state before step k.
    pub fn place(&self, column: usize, lag: usize) -> usize {
        (self.depth - lag) * self.rank + column
    }

    /// Whether L is invertible modulo a prime.
    pub fn holds(&self, field: &Montgomery) -> bool {
        field.residue(&self.determinant) != 0
    }

    pub(super) fn room_for_residues(&self) -> Residues {
        Residues { terms: vec![[0; 2]; self.terms.len()], solver: vec![0; self.adjugate.len()] }
    }

    pub(super) fn write_terms(&self, field: &Montgomery, residues: &mut Residues) {
        for (own, term) in residues.terms.iter_mut().zip(&self.terms) {
            *own = [field.residue(&term.slope), field.residue(&term.constant)];
        }
    }

    pub(super) fn write_solver(&self, field: &Montgomery, residues: &mut Residues) {
        let inverse = field.invert(&field.residue(&self.determinant));
        for (own, entry) in residues.solver.iter_mut().zip(&self.adjugate) {
            *own = field.mul(&field.residue(entry), &inverse);
        }
    }

    /// For each place of the state, its slope and its constant in one coordinate of k·a(k) times the determinant.
    fn solved_row(&self, row: usize) -> Vec<[IBig; 2]> {
        let mut solved = vec![[IBig::ZERO, IBig::ZERO]; self.state_length()];
        for term in &self.terms {
            let factor = &self.adjugate[row * self.rank + term.row];
            let [slope, constant] = &mut solved[self.place(term.column, term.lag)];
            *slope += factor * &term.slope;
            *constant += factor * &term.constant;
        }
        solved
    }

    /// Its step without the division, for a forest up to some step. There is none if its entries would not fit a word.
    pub fn formal_matrix(&self, last: u64) -> Option<(FormalMatrix, MatrixSize)> {
        let content = &self.determinant / &self.divisor;
        let mut summands = Vec::new();
        for (row, &place) in self.carried.iter().enumerate() {
            // The steps of a forest are numbered from 0.
            let mut push = |column: usize, slope: &IBig, constant: &IBig| {
                let [slope, constant] = [i64::try_from(slope).ok()?, i64::try_from(slope + constant).ok()?];
                let [row, column] = [row as u32, column as u32];
                summands.push(Summand {
                    row,
                    column,
                    source: NO_COEFFICIENT,
                    parameter: 0,
                    constant,
                    slope,
                    weight: 0,
                });
                Some(())
            };
            if let Ok(column) = self.carried.binary_search(&(place + self.rank)) {
                push(column, &self.divisor, &IBig::ZERO)?;
                continue;
            }
            let solved = self.solved_row(place % self.rank);
            for (column, [slope, constant]) in self.carried.iter().map(|&place| &solved[place]).enumerate().rev() {
                if !slope.is_zero() || !constant.is_zero() {
                    push(column, &(slope / &content), &(constant / &content))?;
                }
            }
        }
        let rows = self.carried.len() as f64;
        let size = MatrixSize { rows, summands: summands.len() as f64, nonzero: rows * rows, parameters: 0 };
        Some((FormalMatrix::of_integers(self.carried.len(), summands, self.cover_order, last)?, size))
    }
}
