//! The determinant of Frobenius on a smooth quartic surface over F_2, from its discriminant. docs/enumeration.md has the proof.

use crate::algebra::meter::Meter;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::natural::odd_inverse;
use arithzeta_base::poly::monomial::{self, Monomials};
use arithzeta_base::poly::term::{Exponents, Term};
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::tuning;

const VARIABLES: usize = 4;
const DEGREE: usize = 4;
/// The degree of the derivatives, and Macaulay's degree, in which their multiples span all forms.
const LOWER: i16 = DEGREE as i16 - 1;
const MACAULAY: usize = VARIABLES * (DEGREE - 2) + 1;
/// The resultant of the derivatives is the discriminant times 2 to this power.
const SPARE_TWOS: u32 = 40;
/// A unit of Z_2 is a square if it is 1 modulo this. A pivot that is divisible by more twos than the next leaves that unknown.
const SQUARES_MODULUS: u64 = 8;
const MOST_PIVOT_TWOS: u32 = u64::BITS - 3;
/// A lift fails only if Macaulay's minor is very near zero there.
const LIFTS: u64 = 4;

/// A 2-adic integer that is not zero: its valuation, and its odd part modulo 8.
struct Determinant {
    twos: u32,
    unit: u64,
}

/// The determinant of a matrix over Z_2 that is known modulo 2^64, unless that is too little. A pivot of the least valuation
/// divides all the other entries, so no precision is lost.
fn determinant(mut rows: Vec<Vec<u64>>) -> Option<Determinant> {
    let mut whole = Determinant { twos: 0, unit: 1 };
    let mut twos = 0;
    while let Some(last) = rows.len().checked_sub(1) {
        let place = |(i, row): (usize, &Vec<u64>)| Some((i, row.iter().rposition(|entry| entry >> twos & 1 == 1)?));
        let Some((i, j)) = rows.iter().enumerate().rev().find_map(place) else {
            twos = Some(twos + 1).filter(|&twos| twos <= MOST_PIVOT_TWOS)?;
            continue;
        };
        // The last row and the last column take the places of the pivot's.
        let mut pivot_row = rows.swap_remove(i);
        let odd = pivot_row.swap_remove(j) >> twos;
        let signed = if (i == last) == (j == last) { odd } else { odd.wrapping_neg() };
        whole = Determinant { twos: whole.twos + twos, unit: whole.unit.wrapping_mul(signed) % SQUARES_MODULUS };
        let inverse = odd_inverse(odd);
        for row in &mut rows {
            let multiple = (row.swap_remove(j) >> twos).wrapping_mul(inverse);
            if multiple != 0 {
                row.iter_mut()
                    .zip(&pivot_row)
                    .for_each(|(entry, by)| *entry = entry.wrapping_sub(multiple.wrapping_mul(*by)));
            }
        }
    }
    Some(whole)
}

/// The part of Macaulay's matrix for the derivatives of a form whose rows and columns belong to some monomials. The row of u is the
/// i-th derivative times u/x_i³, for the first i that allows.
fn macaulay_minor(form: &[(Exponents, u64)], is_taken: impl Fn(&Exponents) -> bool) -> Vec<Vec<u64>> {
    let taken = || Monomials::all(VARIABLES, MACAULAY).enumerate().filter(|(_, u)| is_taken(u));
    let row_of = |u: Exponents| {
        let i = (0..VARIABLES).find(|&i| u[i] >= LOWER).unwrap_or(0);
        let mut factor = u;
        factor[i] -= LOWER + 1;
        let mut row = vec![0; monomial::count(VARIABLES, MACAULAY as i64) as usize];
        for (v, c) in form.iter().filter(|(v, _)| v[i] > 0) {
            row[monomial::position(VARIABLES, &factor, v, 0)] = c * v[i] as u64;
        }
        row
    };
    let columns: Vec<usize> = taken().map(|(rank, _)| rank).collect();
    taken().map(|(_, u)| row_of(u)).map(|row| columns.iter().map(|&rank| row[rank]).collect()).collect()
}

/// Whether Frobenius has the determinant 1 on H²(1) of a quartic surface over F_2. There is no answer if the surface is singular, or
/// if the memory is short.
pub fn has_trivial_determinant(meter: &Meter<'_>, terms: &[Term]) -> Result<Option<bool>> {
    let size = monomial::count(VARIABLES, MACAULAY as i64);
    let bytes = (size + 8.0) * (size + 8.0) * size_of::<u64>() as f64;
    if !meter.has_room(bytes) {
        return Ok(None);
    }
    meter.hold(bytes)?;
    for seed in 0..LIFTS {
        meter.count_products((tuning::algebra::QUARTIC_DISCRIMINANT / tuning::algebra::PRODUCT) as usize);
        meter.check()?;
        let mut random = fastrand::Rng::with_seed(seed);
        let lift =
            |u: Exponents| (u, 2 * u64::from(random.u32(..)) + u64::from(terms.iter().any(|term| term.exponents == u)));
        let form: Vec<_> = Monomials::all(VARIABLES, DEGREE).map(lift).collect();
        // The resultant is the whole determinant, over that for the monomials which two of the cubes divide.
        let Some(minor) = determinant(macaulay_minor(&form, |u| u.iter().filter(|&&e| e >= LOWER).count() > 1)) else {
            continue;
        };
        let Some(whole) = determinant(macaulay_minor(&form, |_| true)) else { continue };
        // Every unit modulo 8 is its own inverse.
        return match (whole.twos.checked_sub(minor.twos + SPARE_TWOS), whole.unit * minor.unit % SQUARES_MODULUS) {
            (Some(1..), _) => Ok(None),
            (Some(0), unit @ (1 | 5)) => Ok(Some(unit == 1)),
            _ => Err(Error::Internal("the discriminant of a quartic surface is not a square modulo 4")),
        };
    }
    Ok(None)
}
