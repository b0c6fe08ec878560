//! The trace of an ordinary elliptic curve in characteristic 2, from its canonical lift.
//!
//! - **Computes** the unit root of Frobenius, which is the trace modulo q.
//! - **Needs** a_1 ≠ 0, over a field whose degree d is in [`DEGREES`].
//! - **Precision.** The trace needs d/2 + 2 digits. Each mean gains one, and all arithmetic is modulo 2^128.
//! - **Source.** Mestre's method of the arithmetic-geometric mean. docs/jacobians.md describes it.

use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::field::two_words::TwoWords;
use arithzeta_base::arith::field::{Field, QuickField};
use arithzeta_base::arith::natural::odd_inverse;
use core::ops::RangeInclusive;

/// Below these degrees, baby steps and giant steps are as quick. Above them, the number of possible traces does not fit
/// a word.
pub(crate) const DEGREES: RangeInclusive<usize> = 40..=120;
/// The means that are taken beyond d/2, before the curve counts as its canonical lift.
const SPARE_MEANS: usize = 6;
/// Newton's iteration for a square root goes from 3 digits through 4, 6, 10, 18, 34 and 66 to all of them.
const NEWTON_ROUNDS: usize = 7;

/// An element of Z_q modulo 2^128, by its coordinates.
type Lifted = Vec<u128>;

/// The ring Z_q modulo 2^128, by the lower coefficients of its monic modulus.
struct TwoAdic<'a>(&'a [i64]);

impl TwoAdic<'_> {
    fn one(&self) -> Lifted {
        (0..self.0.len()).map(|i| (i == 0).into()).collect()
    }

    fn product(&self, x: &[u128], y: &[u128]) -> Lifted {
        let degree = self.0.len();
        let mut product = vec![0u128; 2 * self.0.len() - 1];
        for (i, &scale) in x.iter().enumerate() {
            product[i..].iter_mut().zip(y).for_each(|(sum, &c)| *sum = sum.wrapping_add(scale.wrapping_mul(c)));
        }
        for k in (0..degree - 1).rev() {
            let top = product[k + degree];
            for (sum, &c) in product[k..].iter_mut().zip(self.0).filter(|(_, c)| **c != 0) {
                *sum = sum.wrapping_sub(top.wrapping_mul(c as u128));
            }
        }
        product.truncate(degree);
        product
    }

    /// Half of a sum that is even.
    fn average(x: &[u128], y: &[u128]) -> Lifted {
        x.iter().zip(y).map(|(x, &y)| x.wrapping_add(y) >> 1).collect()
    }

    /// The square root that is 1 modulo 4, of a number that is 1 modulo 8. Its inverse y is improved to y·(3 − x·y²)/2.
    fn square_root(&self, x: &[u128]) -> Lifted {
        let three: Lifted = self.one().iter().map(|c| 3 * c).collect();
        let improve = |y: Lifted, _| {
            let negated: Lifted = self.product(x, &self.product(&y, &y)).iter().map(|c| c.wrapping_neg()).collect();
            self.product(&y, &Self::average(&three, &negated))
        };
        self.product(x, &(0..NEWTON_ROUNDS).fold(self.one(), improve))
    }

    /// The pair after some arithmetic and geometric means.
    fn means(&self, pair: [Lifted; 2], count: usize) -> [Lifted; 2] {
        (0..count).fold(pair, |[a, b], _| [Self::average(&a, &b), self.square_root(&self.product(&a, &b))])
    }
}

/// The products of coordinates that [`trace`] takes, at most.
pub fn products(degree: usize) -> f64 {
    ((degree + degree / 2 + SPARE_MEANS) * (3 * NEWTON_ROUNDS + 2) * 2 * degree * degree) as f64
}

/// The trace of Frobenius of the curve with the coefficients a_1, a_2, a_3, a_4 and a_6.
pub fn trace(base: BaseField<'_>, field: &TwoWords, [a1, a2, a3, a4, a6]: [u128; 5]) -> i64 {
    let ring = TwoAdic(base.modulus);
    let degree = base.degree();
    let scale = field.invert(&a1);
    let times = |factors: &[u128]| factors.iter().fold(1, |product, x| field.mul(&product, x));
    // The curve is isomorphic to y² + xy = x³ + twist·x² + c, where c is the discriminant over a_1^12. Here a sum is `^`.
    let b8 = times(&[a1, a1, a6]) ^ times(&[a1, a3, a4]) ^ times(&[a2, a3, a3]) ^ times(&[a4, a4]);
    let discriminant = times(&[field.pow(&a1, 4), b8]) ^ field.pow(&a3, 4) ^ field.pow(&times(&[a1, a3]), 3);
    let c = times(&[discriminant, field.pow(&scale, 12)]);
    let twist = times(&[times(&[a1, a2]) ^ a3, field.pow(&scale, 3)]);

    let start = [ring.one(), ring.one().iter().enumerate().map(|(i, one)| one + 8 * (c >> i & 1)).collect()];
    let lift = ring.means(start, degree / 2 + SPARE_MEANS);
    // After d more means the curve has come back to itself, and the pair has been divided by the unit root.
    let [before, after] = [lift[0][0], ring.means(lift.clone(), degree)[0][0]].map(|constant| constant as u64);
    let unused_bits = 64 - (degree.div_ceil(2) + 2);
    let centred = (before.wrapping_mul(odd_inverse(after)) << unused_bits) as i64 >> unused_bits;
    centred * i64::from(field.character(&twist))
}
