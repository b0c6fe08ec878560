//! The tuples of characters, one for each term of a polynomial, whose product with its monomials is trivial on a torus.
//!
//! A character is a power ω^k of Teichmüller's, so the tuples are the solutions modulo p − 1 of Σ k_i = 0 and Σ k_i·u_i = 0,
//! over the exponents u_i. With at most one relation γ among the terms, they are a few cosets of the multiples of γ.

use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::prime::PrimeField;
use arithzeta_base::arith::natural::gcd;
use arithzeta_base::poly::term::{SLOTS, Term, members};
use arithzeta_base::runtime::sorting;
use smallvec::SmallVec;

/// The most terms.
pub(super) const MOST_TERMS: usize = 12;
/// The most that an entry may grow to on the way, and the most cosets.
const MOST_ENTRY: i64 = 1 << 24;
const MOST_COSETS: u64 = 1 << 32;

/// A number for each term.
pub(super) type Tuple = [i64; MOST_TERMS];
/// Cosets with the same class have the same sum, but for a root of unity. It is the sorted list of the γ_i with the k_i.
pub(super) type Class = [[i64; 2]; MOST_TERMS];

pub(super) struct Characters {
    /// The number p − 1, the coefficients of the terms, and the dimension that their exponents span.
    pub(super) units: i64,
    pub(super) coefficients: SmallVec<[i64; MOST_TERMS]>,
    pub(super) dimension: usize,
    /// The primitive relation, if there is one.
    pub(super) relation: Option<Tuple>,
    /// The generators of the cosets, each with its order.
    generators: SmallVec<[(Tuple, i64); 4]>,
}

/// Brings a matrix to a diagonal one by invertible operations on its rows and its columns. Each column is followed by a unit
/// vector, which records the operations on columns. Returns the rank, unless an entry grows too large.
fn diagonalise(columns: &mut [[i64; SLOTS + 1 + MOST_TERMS]], rows: usize) -> Option<usize> {
    let mut rank = 0;
    loop {
        let places = (rank..columns.len()).flat_map(|column| (rank..rows).map(move |row| (column, row)));
        let size = |&(column, row): &(usize, usize)| columns[column][row].abs();
        let Some((column, row)) = places.filter(|place| size(place) > 0).min_by_key(size) else { return Some(rank) };
        columns.swap(rank, column);
        columns.iter_mut().for_each(|column| column.swap(rank, row));
        let pivot = columns[rank];
        for column in &mut columns[rank + 1..] {
            let quotient = column[rank] / pivot[rank];
            column.iter_mut().zip(pivot).for_each(|(x, y)| *x -= quotient * y);
        }
        for row in rank + 1..rows {
            let quotient = pivot[row] / pivot[rank];
            columns.iter_mut().for_each(|column| column[row] -= quotient * column[rank]);
        }
        if columns.as_flattened().iter().any(|x| x.abs() > MOST_ENTRY) {
            return None;
        }
        let is_clear = columns[rank + 1..].iter().all(|column| column[rank] == 0)
            && columns[rank][rank + 1..rows].iter().all(|&x| x == 0);
        rank += usize::from(is_clear);
    }
}

impl Characters {
    /// For at least one term, on the torus with some coordinates. There are none if the terms have several relations.
    pub(super) fn of<'a>(terms: impl Iterator<Item = &'a Term>, coordinates: u16, p: u64) -> Option<Self> {
        let rows = coordinates.count_ones() as usize + 1;
        let mut columns = [[0; SLOTS + 1 + MOST_TERMS]; MOST_TERMS];
        let mut coefficients = SmallVec::new();
        for (i, term) in terms.enumerate() {
            let column = columns.get_mut(i)?;
            column.iter_mut().zip(members(coordinates)).for_each(|(x, axis)| *x = term.exponents[axis].into());
            column[rows - 1] = 1;
            column[SLOTS + 1 + i] = 1;
            coefficients.push(term.coefficient);
        }
        let columns = &mut columns[..coefficients.len()];
        let rank = diagonalise(columns, rows).filter(|rank| rank + 1 >= columns.len())?;
        let tuple = |column: usize| -> Tuple { core::array::from_fn(|i| columns[column][SLOTS + 1 + i]) };
        let units = p as i64 - 1;
        let orders = (0..rank).map(|column| (column, gcd(columns[column][column].unsigned_abs(), p - 1) as i64));
        let generator =
            |(column, order): (usize, i64)| (tuple(column).map(|x| (x * (units / order)).rem_euclid(units)), order);
        let generators: SmallVec<_> = orders.filter(|&(_, order)| order > 1).map(generator).collect();
        generators
            .iter()
            .try_fold(1, |count: u64, (_, order)| Some(count * *order as u64).filter(|&n| n <= MOST_COSETS))?;
        let relation = (rank < columns.len()).then(|| tuple(rank));
        Some(Self { units, coefficients, dimension: rank - 1, relation, generators })
    }

    pub(super) fn coset_count(&self) -> i64 {
        self.generators.iter().map(|(_, order)| order).product()
    }

    /// One member of each coset, with its class.
    pub(super) fn cosets(&self) -> impl Iterator<Item = (Tuple, Class)> {
        (0..self.coset_count()).map(|mut number| {
            let mut member = Tuple::default();
            for (generator, order) in &self.generators {
                member.iter_mut().zip(generator).for_each(|(k, step)| *k = (*k + number % order * step) % self.units);
                number /= order;
            }
            // Of the members that are zero at a term with γ_i = ±1, the one with the least class stands for the coset.
            let relation = self.relation.unwrap_or_default();
            let moved = |i: usize| {
                core::array::from_fn(|j| (member[j] - member[i] * relation[i] * relation[j]).rem_euclid(self.units))
            };
            let with_class = |member: Tuple| {
                let mut class: Class = core::array::from_fn(|i| [relation[i], member[i]]);
                sorting::sort(&mut class[..self.coefficients.len()]);
                (member, class)
            };
            let members = (0..MOST_TERMS).filter(|&i| relation[i].abs() == 1).map(moved).map(with_class);
            members.min_by_key(|&(_, class)| class).unwrap_or_else(|| with_class(member))
        })
    }

    /// The sum of the positive γ_i, if the zeros are nondegenerate modulo p. They are unless p divides one of those, or
    /// Π (γ_i/c_i)^γ_i is 1.
    pub(super) fn hypergeometric_rank(&self) -> Option<i64> {
        let relation = self.relation?;
        let field = PrimeField::new(self.units as u64 + 1);
        let mut sides = [1; 2];
        for (&gamma, &c) in relation.iter().zip(&self.coefficients) {
            for (side, factor) in [(gamma > 0, gamma), (gamma < 0, c)] {
                let side = &mut sides[usize::from(side)];
                *side = field.mul(side, &field.pow(&field.integer(factor), gamma.unsigned_abs()));
            }
        }
        (sides[0] != sides[1] && !sides.contains(&0)).then(|| relation.iter().map(|gamma| gamma.max(&0)).sum())
    }
}
