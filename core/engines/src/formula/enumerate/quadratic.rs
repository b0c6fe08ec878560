//! Fibres a·y² + b(x)·y + c(x) = 0 over F_p, for an odd p and an a that is not zero.
//!
//! Such a fibre has 1 + χ(b² − 4ac) points, where χ is the quadratic character. The discriminant is a polynomial in x, so
//! its finite differences give its values with no product, and a table of the squares gives χ. This is the quick way to
//! N_1 for a hyperelliptic curve of any genus, and for a double plane.

use super::chart::TermPlace;
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::prime::PrimeField;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::workspace::{Workspace, room};
use arithzeta_base::tuning::enumerate as measured;
use core::ops::Range;

/// The most degree of a discriminant. It is that of a curve of genus 31.
pub const MOST_DEGREE: usize = 64;
/// The values of x that advance side by side, so that the compiler can put them in vectors.
const LANES: usize = 16;

/// The squares of F_p, zero among them, with one bit for each element.
pub(crate) struct Squares<'w> {
    field: PrimeField,
    bits: &'w [u32],
}

/// The sum of two numbers below p, modulo p.
#[inline(always)]
fn add(x: i32, y: i32, p: i32) -> i32 {
    let less = x.wrapping_add(y).wrapping_sub(p);
    less.wrapping_add(p & less >> 31)
}

impl<'w> Squares<'w> {
    /// Below this, the sum of two elements fits an `i32`.
    pub(crate) const PRIME_BOUND: u64 = 1 << 30;

    pub(crate) fn bytes(p: u64) -> Real {
        room::<u32>(p.div_ceil(32) as Real)
    }

    /// The time to read or to set one bit.
    pub(crate) fn bit_seconds(p: u64) -> Real {
        measured::by_size(measured::SQUARE_BIT, p as Real)
    }

    pub(crate) fn new(p: u64, workspace: &mut Workspace<'w>) -> Result<Self> {
        let bits = workspace.take::<u32>(p.div_ceil(32) as usize)?;
        let mut square = 0;
        for odd in (1..=p as i32).step_by(2) {
            bits[square as usize / 32] |= 1 << (square & 31);
            square = add(square, odd, p as i32);
        }
        Ok(Self { field: PrimeField::new(p), bits })
    }

    /// The average time of a fibre in [`Self::roots`], for a discriminant of some degree and an equation of some terms.
    pub(crate) fn fibre_seconds(p: u64, degree: usize, terms: usize) -> Real {
        let start = (terms + LANES * (degree + 1) * (degree + 1)) as Real * measured::PRIME_PRODUCT;
        Self::bit_seconds(p) + degree as Real * measured::DIFFERENCE + start / p as Real
    }

    /// The points on the fibres over some values of x, for an equation with these terms. There is no answer if a is zero.
    pub(crate) fn roots(&self, places: &[TermPlace], coefficients: &[u64], xs: Range<u64>) -> Option<u64> {
        let discriminant = self.discriminant(places, coefficients)?;
        let p = self.field.p() as i32;
        let degree = discriminant.iter().rposition(|&c| c != 0).unwrap_or(0);
        let differences = &mut [[0; LANES]; MOST_DEGREE + 1][..=degree];
        self.write_differences(&discriminant[..=degree], xs.start, differences);
        let mut roots = 0u64;
        for first in xs.clone().step_by(LANES) {
            for &value in &differences[0][..LANES.min((xs.end - first) as usize)] {
                let is_square = self.bits[value as usize / 32] >> (value & 31) & 1;
                roots += u64::from(is_square << u32::from(value != 0));
            }
            for order in 0..degree {
                let higher = differences[order + 1];
                differences[order].iter_mut().zip(higher).for_each(|(x, y)| *x = add(*x, y, p));
            }
        }
        Some(roots)
    }

    /// The coefficients of b² − 4ac, unless a is zero.
    fn discriminant(&self, places: &[TermPlace], coefficients: &[u64]) -> Option<[u64; MOST_DEGREE + 1]> {
        let field = &self.field;
        let mut parts = [[0; MOST_DEGREE + 1]; 3];
        for (place, coefficient) in places.iter().zip(coefficients) {
            let sum = &mut parts[usize::from(place.fibre)][usize::from(place.inner)];
            *sum = field.add(sum, coefficient);
        }
        let [mut discriminant, b, [a, ..]] = parts;
        let scale = field.mul(&field.integer(-4), &Some(a).filter(|&a| a != 0)?);
        discriminant.iter_mut().filter(|c| **c != 0).for_each(|c| *c = field.mul(c, &scale));
        let terms = b.iter().enumerate().filter(|(_, c)| **c != 0);
        for (i, first) in terms.clone() {
            terms.clone().for_each(|(j, second)| field.mul_add(&mut discriminant[i + j], first, second));
        }
        Some(discriminant)
    }

    /// Writes the differences of every order of a polynomial, with the step [`LANES`], at `first` and the next values of x.
    fn write_differences(&self, polynomial: &[u64], first: u64, differences: &mut [[i32; LANES]]) {
        let field = &self.field;
        let p = self.field.p() as i32;
        for (row, start) in differences.iter_mut().zip((first..).step_by(LANES)) {
            let xs = core::array::from_fn::<_, LANES, _>(|lane| (start + lane as u64) % field.p());
            let mut values = [0; LANES];
            for c in polynomial.iter().rev() {
                values.iter_mut().zip(&xs).for_each(|(value, x)| *value = field.add(&field.mul(value, x), c));
            }
            *row = values.map(|value| value as i32);
        }
        for done in 1..differences.len() {
            for order in (done..differences.len()).rev() {
                let lower = differences[order - 1];
                differences[order].iter_mut().zip(lower).for_each(|(x, y)| *x = add(*x, p - y, p));
            }
        }
    }
}
