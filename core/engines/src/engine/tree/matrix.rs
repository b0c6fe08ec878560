//! The matrix of a recurrence over the integers, with p as a formal variable.
//!
//! The period and the parameters are formal multiples of p, so an entry is a polynomial in them, truncated below degree μ.

use super::integers::Integers;
use crate::engine::recurrence::step_matrix::{NO_COEFFICIENT, StepMatrix, Summand};
use alloc::sync::Arc;
use alloc::vec::Vec;
use arithzeta_base::poly::monomial::{self, Monomials};
use arithzeta_base::poly::term::{Exponents, SLOTS};
use arithzeta_base::runtime::saved::{Saved, saved_fields};
use arithzeta_base::tuning;

/// An entry of a single step must be below this, so that it fits a word.
const LARGEST_ENTRY: f64 = 9e18;

/// A step's matrix that serves every prime modulo p^`digits`. The coefficients of the form are multiplied into its summands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FormalMatrix {
    pub size: usize,
    parameters: usize,
    digits: u32,
    pub(crate) summands: Vec<Summand>,
    /// The order of the cover, if its products are divided by their [common factor](super::common_factor).
    pub(crate) cover_order: Option<u32>,
}

/// The order of a cover is in the upper half of the word for the parameters. The second repertoire left that zero.
impl Saved for FormalMatrix {
    fn write(&self, words: &mut Vec<u64>) {
        let shared = self.parameters as u64 | u64::from(self.cover_order.unwrap_or(0)) << u32::BITS;
        ((self.size, shared), self.digits).write(words);
        self.summands.write(words);
    }

    fn read(words: &mut &[u64]) -> Option<Self> {
        let ((size, shared), digits): ((usize, u64), u32) = Saved::read(words)?;
        let cover_order = Some((shared >> u32::BITS) as u32).filter(|&order| order > 0);
        Some(Self { size, parameters: shared as u32 as usize, digits, summands: Vec::read(words)?, cover_order })
    }
}
saved_fields!(Summand { row, column, source, parameter, constant, slope, weight });

/// A bound on the size of a summand at any step up to `last`.
fn summand_bound(summand: &Summand, last: u64) -> f64 {
    let [constant, weight, slope] = [summand.constant, summand.weight, summand.slope].map(|x| x.unsigned_abs() as f64);
    constant + weight + slope * last as f64
}

impl FormalMatrix {
    /// There is none if the matrix depends on the prime, or an entry at a step up to `last` would not fit a word.
    pub fn of(matrix: &dyn StepMatrix, digits: u32, last: u64) -> Option<Self> {
        let size = matrix.size();
        let sources = matrix.integer_sources();
        let mut summands = Vec::new();
        let mut fits = matrix.is_same_at_every_prime() && size.parameters + 2 <= SLOTS;
        matrix.for_each_summand(&mut |summand| {
            let source = sources.get(summand.source as usize).copied().unwrap_or(1);
            fits &= summand_bound(&summand, last) * (source.unsigned_abs() as f64) < LARGEST_ENTRY;
            match [summand.constant, summand.slope, summand.weight].map(|x| x.checked_mul(source)) {
                [Some(constant), Some(slope), Some(weight)] => {
                    summands.push(Summand { source: NO_COEFFICIENT, constant, slope, weight, ..summand });
                }
                _ => fits = false,
            }
        });
        fits.then_some(Self {
            size: size.rows as usize,
            parameters: size.parameters,
            digits,
            summands,
            cover_order: None,
        })
    }

    /// The matrix with no parameters, modulo the primes themselves, unless an entry at a step up to `last` would not fit.
    pub(crate) fn of_integers(
        size: usize,
        summands: Vec<Summand>,
        cover_order: Option<u32>,
        last: u64,
    ) -> Option<Self> {
        let fits = summands.iter().all(|summand| summand_bound(summand, last) < LARGEST_ENTRY);
        fits.then_some(Self { size, parameters: 0, digits: 1, summands, cover_order })
    }

    /// Whether it is that of some [first rows](crate::engine::first_rows). No other has several rows and no parameter.
    pub fn is_of_first_rows(&self) -> bool {
        self.parameters == 0 && self.size > 1
    }

    /// The number of formal variables: one that makes their monomials homogeneous, the period, and the parameters.
    pub fn variables(&self) -> usize {
        self.parameters + 2
    }

    /// The monomials of degree below μ in the period and the parameters.
    pub fn monomials(&self) -> Vec<Exponents> {
        Monomials::all(self.variables(), self.digits as usize - 1).collect()
    }

    /// A bound on how much a step up to `last` multiplies the sizes of the coefficients by.
    pub(crate) fn norm(&self, last: u64) -> f64 {
        let rows = self.summands.chunk_by(|first, second| first.row == second.row);
        rows.map(|row| row.iter().map(|summand| summand_bound(summand, last + 1)).sum()).fold(2.0, f64::max)
    }

    /// The bytes that a forest takes for each bit of its modulus.
    pub(crate) fn bytes_per_bit(&self) -> f64 {
        let terms = monomial::count(self.variables(), i64::from(self.digits) - 1);
        tuning::tree::COPIES / 8.0 * (self.size * self.size) as f64 * terms
    }
}

/// One prime's need for the product of the first `length` steps, modulo p^`digits`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PrimeNeed {
    pub length: u64,
    pub p: u64,
    pub digits: u32,
}
saved_fields!(PrimeNeed { length, p, digits });

/// A product of the first `length` steps, modulo the primes that need it.
#[derive(Debug)]
pub struct Leaf {
    pub matrix: Arc<FormalMatrix>,
    pub length: u64,
    pub needs: Vec<PrimeNeed>,
    /// By rows. Each entry is the coefficients of a polynomial, in the order of [`FormalMatrix::monomials`].
    pub product: Integers,
}

impl Leaf {
    pub fn first_prime(&self) -> u64 {
        self.needs.first().map_or(0, |need| need.p)
    }

    pub fn last_prime(&self) -> u64 {
        self.needs.last().map_or(0, |need| need.p)
    }

    pub fn serves(&self, matrix: &FormalMatrix, p: u64) -> bool {
        self.needs.binary_search_by_key(&p, |need| need.p).is_ok() && *self.matrix == *matrix
    }
}
