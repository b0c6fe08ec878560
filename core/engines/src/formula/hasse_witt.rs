//! The Hasse–Witt matrix of y² = f(x), from the [first rows](crate::engine::first_rows) of g translates of f.
//!
//! - **Computes** the power sums s_1, …, s_g of the L-polynomial modulo p, which are the traces of its powers.
//! - **Needs** a genus g of at most 3, and g distinct numbers a in F_p where f is not zero.
//! - **Source.** Harvey and Sutherland, *Computing Hasse–Witt matrices of hyperelliptic curves in average polynomial
//!   time, II*.

use crate::engine::first_rows::{FirstRow, PrimeRows};
use arithzeta_base::arith::field::{Field, QuickField};
use smallvec::SmallVec;

const MOST_GENUS: usize = 3;

type Matrix = [[u64; MOST_GENUS]; MOST_GENUS];

/// The matrix of the Cartier operator C in the basis of Lagrange's polynomials for the abscissas a_i. Entry (i, k) is the
/// value at a_i of the image of L_k = Π_(l ≠ k) (x − a_l)/(a_k − a_l).
///
/// Entry j of the first row of the translate by a_i is χ(f(a_i)) times the value at a_i of the image of (x − a_i)^j. So
/// L_k is written in powers of x − a_i.
fn cartier_matrix(abscissas: &[u64], translates: &PrimeRows, first_rows: &[FirstRow]) -> Matrix {
    let field = &translates.field;
    let genus = abscissas.len();
    let mut matrix = Matrix::default();
    for i in 0..genus {
        let character = field.integer(field.character(&translates.rows[i][0]).into());
        for k in 0..genus {
            let mut numerator = [field.one(), 0, 0];
            let mut denominator = character;
            for l in (0..genus).filter(|&l| l != k) {
                // x − a_l = (x − a_i) + (a_i − a_l).
                let constant = field.sub(&abscissas[i], &abscissas[l]);
                for j in (0..MOST_GENUS).rev() {
                    let shifted = if j > 0 { numerator[j - 1] } else { 0 };
                    numerator[j] = field.add(&field.mul(&numerator[j], &constant), &shifted);
                }
                denominator = field.mul(&denominator, &field.sub(&abscissas[k], &abscissas[l]));
            }
            matrix[i][k] = field.mul(&field.dot(numerator.into_iter().zip(first_rows[i])), &field.invert(&denominator));
        }
    }
    matrix
}

/// The power sums s_r = tr(C^r) for r up to the genus, as residues below p.
pub fn power_sums(abscissas: &[u64], translates: &PrimeRows, first_rows: &[FirstRow]) -> SmallVec<[u64; MOST_GENUS]> {
    let field = &translates.field;
    let genus = abscissas.len();
    let matrix = cartier_matrix(abscissas, translates, first_rows);
    let mut power = matrix;
    let mut sums = SmallVec::new();
    for _ in 0..genus {
        sums.push(field.lift((0..genus).fold(0, |trace, i| field.add(&trace, &power[i][i]))));
        power = power.map(|row| core::array::from_fn(|k| field.dot((0..genus).map(|j| (row[j], matrix[j][k])))));
    }
    sums
}
