//! The L-polynomials in genus 2 and 3 that have some power sums modulo p, and whose roots can have the right size.

use super::super::candidates::middle_bounds;
use super::{HalfPolynomial, MOST_GENUS};
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::arith::prime_lanes::centred;
use dashu_int::IBig;

/// In genus 3, a_2 lies between a_1²/2 − 3p and a_1²/3 + 3p.
pub(super) const MOST_FAMILIES: usize = 7;

/// The candidates at one prime, for the curve or its twist.
#[derive(Clone, Copy, Default)]
pub(super) struct Candidates {
    /// The sign of the twist, and the coefficients where k and t are zero.
    pub(super) sign: i64,
    first: HalfPolynomial,
    /// In genus 3, the values of t move by this much from one family to the next, so that all have about the same.
    pub(super) shear: i64,
    /// The number of families, and the least and the greatest t of each.
    pub(super) families: usize,
    pub(super) places: [[i64; 2]; MOST_FAMILIES],
}

impl Candidates {
    pub(super) fn new(genus: usize, field: &Montgomery, sums: &[u64; 3], sign: i64) -> Option<Self> {
        let p = field.p() as i64;
        // Newton's identities, where a twist changes the signs of the odd terms.
        let [s1, s2, s3] = [sign * sums[0] as i64, sums[1] as i64, sign * sums[2] as i64];
        let over = |n: i64, d: i64| (0..d).map(|k| n.rem_euclid(p) + k * p).find(|n| n % d == 0).unwrap_or(0) / d;
        let a1 = centred((-s1).rem_euclid(p) as u64, p as u64) as i64;
        let a2 = over(-s2 - a1 * s1, 2);
        let a3 = over(-s3 - a1 * s2 - a2 * s1, 3);
        let mut own = Self { sign, first: [a1, a2, a3], ..Self::default() };
        if genus == MOST_GENUS {
            let least = a1 * a1 / 2 - 3 * p;
            own.first[1] = least + (a2 - least).rem_euclid(p);
            own.shear = a1 / 3;
        }
        for _ in 0..if genus == MOST_GENUS { MOST_FAMILIES } else { 1 } {
            let start = own.at(genus, p, own.families as i64, 0);
            let bounds = middle_bounds(&p.into(), &start.map(IBig::from)[..genus - 1])?;
            let [least, most] = bounds.map(|bound| i64::try_from(bound).ok().map(|bound| bound - start[genus - 1]));
            own.places[own.families] = [(least? + p - 1).div_euclid(p), most?.div_euclid(p)];
            if own.families == 0 && own.places[0][0] > own.places[0][1] {
                own.first = own.at(genus, p, 1, 0);
            } else {
                own.families += 1;
            }
        }
        own.families = own.places[..own.families].iter().rposition(|[least, most]| least <= most)? + 1;
        Some(own)
    }

    /// The coefficients of one of them.
    pub(super) fn at(&self, genus: usize, p: i64, k: i64, t: i64) -> HalfPolynomial {
        let [a1, a2, a3] = self.first;
        if genus == MOST_GENUS { [a1, a2 + k * p, a3 + (t + k * self.shear) * p] } else { [a1, a2 + t * p, 0] }
    }

    /// The least and the greatest t of all.
    pub(super) fn span(&self) -> [i64; 2] {
        let places = self.places[..self.families].iter().filter(|[least, most]| least <= most);
        places.fold([i64::MAX, i64::MIN], |[least, most], own| [least.min(own[0]), most.max(own[1])])
    }
}

/// L(1).
pub(super) fn order(genus: usize, p: u64, half: HalfPolynomial) -> u128 {
    let term = |i: usize, a: i64| i128::from(a) * (i128::from(p).pow((genus - i) as u32) + i128::from(i < genus));
    (1..=genus).fold(term(0, 1), |sum, i| sum + term(i, half[i - 1])) as u128
}
