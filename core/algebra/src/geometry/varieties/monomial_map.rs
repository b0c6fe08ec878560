//! Monomial maps that make equations smaller and are bijections on points. docs/proofs.md has the argument.

use crate::algebra::meter::Meter;
use crate::geometry::varieties::variety::Variety;
use alloc::vec::Vec;
use arithzeta_base::poly::term::{Term, members};
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::sorting;

/// An exponent past this size on the way means that the map is not worth finding. It keeps the arithmetic within a word.
const MOST_EXPONENT: i64 = 1 << 24;

/// The exponents of one coordinate in all the terms of all the equations.
type Column = Vec<i64>;

/// Takes a multiple of one column from another, which is the substitution x_j ↦ x_j/x_i^k. It says whether the exponents
/// are still small.
fn subtract(columns: &mut [Column], i: usize, k: i64, j: usize) -> bool {
    (0..columns[i].len()).all(|term| {
        columns[i][term] -= k * columns[j][term];
        columns[i][term].abs() <= MOST_EXPONENT
    })
}

/// The columns in echelon form, by Euclid's algorithm on each term in turn.
fn echelon(mut columns: Vec<Column>) -> Option<Vec<Column>> {
    let mut rank = 0;
    for term in 0..columns.first().map_or(0, Vec::len) {
        if let Some(pivot) = (rank..columns.len()).find(|&i| columns[i][term] != 0) {
            columns.swap(rank, pivot);
            for other in rank + 1..columns.len() {
                while columns[other][term] != 0 {
                    let quotient = columns[rank][term] / columns[other][term];
                    subtract(&mut columns, rank, quotient, other).then(|| columns.swap(rank, other))?;
                }
            }
            rank += 1;
        }
    }
    Some(columns)
}

/// Shortens each column by multiples of the others, for as long as that helps.
fn shorten(columns: &mut [Column], meter: &Meter<'_>) -> Result<bool> {
    let dot = |u: &Column, v: &Column| u.iter().zip(v).map(|(&x, &y)| i128::from(x * y)).sum::<i128>();
    let count = columns.len();
    loop {
        let mut is_shorter = false;
        for (i, j) in (0..count).flat_map(|i| (0..count).map(move |j| (i, j))).filter(|(i, j)| i != j) {
            let along = dot(&columns[i], &columns[j]);
            let square = dot(&columns[j], &columns[j]);
            meter.count_products(2 * columns[i].len());
            if 2 * along.abs() > square {
                is_shorter = true;
                if !subtract(columns, i, (2 * along + square).div_euclid(2 * square) as i64, j) {
                    return Ok(false);
                }
            }
        }
        meter.check()?;
        if !is_shorter {
            return Ok(true);
        }
    }
}

/// Divides a column by p for as long as that is possible, and says whether it was.
fn extract_roots(column: &mut Column, p: u64) -> bool {
    let p = p as i64;
    let mut is_changed = false;
    while column.iter().any(|&e| e != 0) && column.iter().all(|e| e % p == 0) {
        column.iter_mut().for_each(|e| *e /= p);
        is_changed = true;
    }
    is_changed
}

/// A variety with as many points as another over every field.
pub struct Image {
    pub variety: Variety,
    /// Whether it lacks a coordinate or a p-th power that the other has. Otherwise only its degree is lower.
    pub is_simpler_in_kind: bool,
}

impl Variety {
    /// The exponents of a coordinate. Those of a unit are counted from that of the first term of their equation.
    fn column(&self, i: usize) -> Column {
        let origin = |terms: &[Term]| if self.space.nonzero >> i & 1 == 1 { terms[0].exponents[i] } else { 0 };
        let own = |terms: &Vec<Term>| {
            terms.iter().map(|term| i64::from(term.exponents[i] - origin(terms))).collect::<Column>()
        };
        self.equations.iter().flat_map(own).collect()
    }

    /// The variety with other exponents for its affine coordinates, unless its degree would be past the limit.
    fn with_columns(&self, columns: &[Column]) -> Option<Self> {
        let mut image = self.clone();
        let mut start = 0;
        for terms in &mut image.equations {
            for (i, column) in columns.iter().enumerate() {
                let own = &column[start..start + terms.len()];
                let least = if self.space.nonzero >> i & 1 == 1 { *own.iter().min()? } else { 0 };
                for (term, e) in terms.iter_mut().zip(own) {
                    (term.exponents[i], term.exponents[columns.len()]) = ((e - least).try_into().ok()?, 0);
                }
            }
            start += terms.len();
            self.space.homogenise(terms).ok()?;
            sorting::sort_by(terms, |s, t| t.cmp(s));
        }
        Some(image)
    }

    /// Its image under a monomial automorphism of its torus and some p-th powers of coordinates, if that is simpler. The
    /// equations are not zero, and the last coordinate must be a unit, which is set to 1.
    pub fn monomial_image(&self, p: u64, meter: &Meter<'_>) -> Result<Option<Image>> {
        let last = self.space.variables - 1;
        if self.space.nonzero >> last & 1 == 0 {
            return Ok(None);
        }
        meter.hold(
            8.0 * self.bytes()
                + 2.0 * (size_of::<i64>() * last * self.equations.iter().map(Vec::len).sum::<usize>()) as f64,
        )?;
        let places = || members(self.space.nonzero & !(1 << last));
        let zeros = |columns: &[Column]| columns.iter().filter(|column| column.iter().all(|&e| e == 0)).count();
        let given: Vec<Column> = places().map(|i| self.column(i)).collect();
        let fewer = echelon(given.clone()).filter(|reduced| zeros(reduced) > zeros(&given));
        let mut is_simpler_in_kind = fewer.is_some();
        let mut units = fewer.unwrap_or(given);
        if !shorten(&mut units, meter)? {
            return Ok(None);
        }
        let mut columns: Vec<Column> = (0..last).map(|i| self.column(i)).collect();
        places().zip(units).for_each(|(i, column)| columns[i] = column);
        columns.iter_mut().for_each(|column| is_simpler_in_kind |= extract_roots(column, p));
        let degree = |variety: &Self| variety.equations.iter().map(|terms| terms[0].degree()).sum::<i32>();
        let variety = self.with_columns(&columns).filter(|image| is_simpler_in_kind || degree(image) < degree(self));
        Ok(variety.map(|variety| Image { variety, is_simpler_in_kind }))
    }
}
