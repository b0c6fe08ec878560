//! Tests a candidate L-polynomial of genus 2 in the Jacobian, so that residues modulo p are enough to find it.
//!
//! L(1) kills every divisor class of the curve, and L(−1) every class of its twist. On a model y² = g(x) whose leading
//! coefficient is no square, a nonzero class is one pair of affine points less the pair at infinity.

use crate::arith::int::Int;
use crate::arith::ring::Ring;
use crate::arith::ring::single::Single;

/// Below this prime the group law meets its special cases too often.
const LEAST_PRIME: u64 = 2000;
/// The classes that are tried, and how many of them a candidate must kill.
const CLASSES: u64 = 8;
const PASSES: usize = 2;

/// The points (x, v_0 + v_1·x) at the roots of x² + u_1·x + u_0.
#[derive(Clone, Copy, PartialEq, Eq)]
struct DivisorClass {
    u: [u64; 2],
    v: [u64; 2],
}

/// The curve y² = F(x, z), for a binary sextic over F_p without a repeated factor.
pub(crate) struct Jacobian {
    ring: Single,
    /// Constant term first.
    sextic: [u64; 7],
}

impl Jacobian {
    /// From the coefficients of F(x, 1), if p is large enough for the test to be of use.
    pub(crate) fn new(p: u64, sextic: [i64; 7]) -> Option<Self> {
        let ring = Single::new(p, 1);
        (p > LEAST_PRIME).then(|| Self { ring, sextic: sextic.map(|c| ring.integer(c)) })
    }

    /// False only if `lpoly` is certainly not the curve's.
    pub(crate) fn allows(&self, lpoly: &[Int]) -> bool {
        let (p, Some(first), Some(second)) = (i128::from(self.ring.p()), lpoly[1].to_i64(), lpoly[2].to_i64()) else {
            return true;
        };
        let kills = |attempt: u64| {
            let sign = if attempt.is_multiple_of(2) { 1 } else { -1 };
            let order = 1 + p * p + i128::from(sign * first) * (1 + p) + i128::from(second);
            let (model, pair) = self.class(sign, 61 * attempt + 5)?;
            Some(
                model.multiple(pair, order as u128 - 1)?
                    == DivisorClass { v: pair.v.map(|c| self.ring.neg(c)), ..pair },
            )
        };
        (0..CLASSES).filter_map(kills).take(PASSES).all(|is_killed| is_killed)
    }

    /// The Taylor coefficients at x.
    fn shifted(&self, x: u64) -> [u64; 7] {
        let mut taylor = self.sextic;
        for i in (0..6).flat_map(|pass| (pass..6).rev()) {
            taylor[i] = self.ring.add(taylor[i], self.ring.mul(x, taylor[i + 1]));
        }
        taylor
    }

    /// The Taylor coefficients at some x from `start` on, where the value has this quadratic character.
    fn centred(&self, sign: i64, start: u64) -> Option<[u64; 7]> {
        let has_sign = |taylor: &[u64; 7]| self.ring.pow(taylor[0], self.ring.p() / 2) == self.ring.integer(sign);
        (start..start + 60).map(|x| self.shifted(x)).find(has_sign)
    }

    /// A model of the curve, or for sign −1 of its twist, with twice a point on it. No square root is needed, since
    /// y² = g(0)·g(x) has the point (0, g(0)).
    fn class(&self, sign: i64, start: u64) -> Option<(Self, DivisorClass)> {
        let (ring, mut sextic) = (self.ring, self.centred(-sign, start)?);
        sextic.reverse();
        let g = Self { ring, sextic }.centred(sign, start)?;
        let slope = ring.mul(g[1], ring.p().div_ceil(2));
        Some((Self { ring, sextic: g.map(|c| ring.mul(c, g[0])) }, DivisorClass { u: [0; 2], v: [g[0], slope] }))
    }

    /// The quotient by a monic quadratic, after the two coefficients of the remainder.
    fn divide<const N: usize>(&self, mut f: [u64; N], u: [u64; 2]) -> [u64; N] {
        for i in (2..N).rev() {
            (0..2).for_each(|k| f[i - 2 + k] = self.ring.sub(f[i - 2 + k], self.ring.mul(f[i], u[k])));
        }
        f
    }

    /// (g − v²)/u, which is exact.
    fn cofactor(&self, v: &[u64], u: [u64; 2]) -> [u64; 5] {
        let mut f = self.sextic;
        for (i, j) in (0..v.len()).flat_map(|i| (0..v.len()).map(move |j| (i, j))) {
            f[i + j] = self.ring.sub(f[i + j], self.ring.mul(v[i], v[j]));
        }
        let [_, _, quotient @ ..] = self.divide(f, u);
        quotient
    }

    /// a/b modulo u, if b is a unit there.
    fn ratio(&self, a: [u64; 2], b: [u64; 2], u: [u64; 2]) -> Option<[u64; 2]> {
        let ring = &self.ring;
        let conjugate = [ring.sub(b[0], ring.mul(b[1], u[1])), ring.neg(b[1])];
        let times = |a: [u64; 2]| {
            self.divide(
                [
                    ring.mul(a[0], conjugate[0]),
                    ring.dot(&a, &[conjugate[1], conjugate[0]]),
                    ring.mul(a[1], conjugate[1]),
                ],
                u,
            )
        };
        let (inverse, [low, high, _]) = (ring.invert(times(b)[0]).ok()?, times(a));
        Some([low, high].map(|c| ring.mul(c, inverse)))
    }

    /// The sum, unless it is a special case. The cubic through both pairs meets the curve in its negative.
    fn add(&self, first: DivisorClass, second: DivisorClass) -> Option<DivisorClass> {
        let (ring, DivisorClass { u, v }) = (&self.ring, first);
        let less = |a: [u64; 2], b: [u64; 2]| [ring.sub(a[0], b[0]), ring.sub(a[1], b[1])];
        let s = if first == second {
            let [low, high, ..] = self.divide(self.cofactor(&v, u), u);
            self.ratio([low, high], v.map(|c| ring.add(c, c)), u)?
        } else {
            self.ratio(less(second.v, v), less(u, second.u), second.u)?
        };
        let cubic = [
            ring.add(v[0], ring.mul(s[0], u[0])),
            ring.add(v[1], ring.dot(&s, &[u[1], u[0]])),
            ring.add(s[0], ring.mul(s[1], u[1])),
            s[1],
        ];
        let [_, _, constant, linear, lead] = self.divide(self.cofactor(&cubic, u), second.u);
        let inverse = ring.invert(lead).ok()?;
        let u = [constant, linear].map(|c| ring.mul(c, inverse));
        let [low, high, ..] = self.divide(cubic, u);
        Some(DivisorClass { u, v: [low, high].map(|c| ring.neg(c)) })
    }

    fn multiple(&self, pair: DivisorClass, n: u128) -> Option<DivisorClass> {
        (0..n.checked_ilog2()?).rev().try_fold(pair, |sum, bit| {
            let double = self.add(sum, sum)?;
            if n >> bit & 1 == 1 { self.add(double, pair) } else { Some(double) }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_true_polynomial_is_allowed() {
        // From PARI's hyperellcharpoly.
        for (p, sextic, [first, second]) in [
            (2003, [6, -8, 5, 3, 3, 1, 0], [21, 2386]),
            (3001, [11, 1, 2, 0, 0, -1, 7], [-15, 5135]),
            (2011, [1, 0, 0, 0, 0, 1, 0], [76, 4966]),
            (2027, [1, 0, 0, 0, 0, 0, 1], [0, 4054]),
        ] {
            let jacobian = Jacobian::new(p as u64, sextic).unwrap();
            for k in -3..=3 {
                // The last group has so small an exponent that a false order can meet only special cases.
                let is_allowed = jacobian.allows(&[1, first, second + k * p].map(Int::from));
                assert!(is_allowed == (k == 0) || is_allowed && p == 2027, "p = {p}, k = {k}");
            }
        }
    }
}
