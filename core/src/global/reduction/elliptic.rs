//! The minimal Weierstrass equation, at one prime, of the Jacobian of a curve of genus 1.

use arithzeta_algebra::algebra::identities::determinant;
use arithzeta_algebra::algebra::over_integers::Integers;
use arithzeta_algebra::geometry::curves::plane_polynomial::PlanePolynomial;
use dashu_int::IBig;

/// The curve y² = x³ + A·x + B, by A and B. It is not singular.
#[derive(Clone, Debug)]
pub(super) struct ShortWeierstrass(pub(super) [IBig; 2]);

/// Minus half the Hessian of a cubic form, both with z = 1.
fn hessian(cubic: &PlanePolynomial) -> PlanePolynomial {
    let second = |k: usize, l: usize| {
        let term = |(&[i, j], c): (&[usize; 2], &IBig)| {
            let mut u = [i, j, 3 - i - j];
            let factors = [k, l].map(|axis| {
                let exponent = u[axis];
                u[axis] = exponent.saturating_sub(1);
                exponent
            });
            ([u[0], u[1]], c * (factors[0] * factors[1]))
        };
        PlanePolynomial::new(cubic.0.iter().map(term))
    };
    let hessian = determinant(&Integers::default(), 3, &second).unwrap_or_default();
    hessian.map_coefficients(|c| c / -2)
}

impl ShortWeierstrass {
    /// For y² = F(x), with F squarefree of degree 3 or 4, from the invariants I and J of that binary quartic.
    pub(super) fn of_quartic(quartic: &PlanePolynomial) -> Self {
        let [e, d, c, b, a] = &[0, 1, 2, 3, 4].map(|i| quartic.coefficient([i, 0]));
        let i: IBig = a * e * 12 - b * d * 3 + c * c;
        let j: IBig = a * c * e * 72 + b * c * d * 9 - (a * d * d + e * b * b) * 27 - c * c * c * 2;
        Self([i * -27, j * -27])
    }

    /// For a smooth cubic U with the Hessian H. Its invariants satisfy H(U + H) + H(U − H) = 12·c_6·U + 2·(1 − 3·c_4)·H.
    pub(super) fn of_cubic(cubic: &PlanePolynomial) -> Option<Self> {
        let own = hessian(cubic);
        let sum = hessian(&cubic.sum_with(1, &own)).sum_with(1, &hessian(&cubic.sum_with(-1, &own)));
        let minor = |f: &PlanePolynomial, g: &PlanePolynomial, [u, v]: [[usize; 2]; 2]| {
            f.coefficient(u) * g.coefficient(v) - f.coefficient(v) * g.coefficient(u)
        };
        let mut pairs = cubic.0.keys().flat_map(|&u| own.0.keys().map(move |&v| [u, v]));
        let pair = pairs.find(|&pair| !minor(cubic, &own, pair).is_zero())?;
        let determinant = minor(cubic, &own, pair);
        let c6: IBig = minor(&sum, &own, pair) / &determinant / 12;
        let c4: IBig = (2 - minor(cubic, &sum, pair) / determinant) / 6;
        Some(Self([c4 * -27, c6 * -54]))
    }

    /// The polynomial y² + a_1·xy + a_3·y − x³ − a_2·x² − a_4·x − a_6 of an equation that is minimal at p.
    ///
    /// An equation that is not minimal stays integral under some substitution x = p²·x' + r, y = p³·y' + s·p²·x' + t.
    /// Only r modulo p², s modulo p and t modulo p³ matter, and from p = 5 on they can be zero.
    pub(super) fn minimal(&self, p: u64) -> PlanePolynomial {
        const WEIGHTS: [usize; 5] = [1, 2, 3, 4, 6];
        let mut a = [IBig::ZERO, IBig::ZERO, IBig::ZERO, self.0[0].clone(), self.0[1].clone()];
        let size = if p < 5 { p as i64 } else { 1 };
        let reduced = |[a1, a2, a3, a4, a6]: &[IBig; 5], n: i64| {
            let r = n / size % size.pow(2);
            let s = n % size;
            let t = n / size.pow(3);
            let moved = [
                a1 + 2 * s,
                a2 - a1 * s + (3 * r - s * s),
                a3 + a1 * r + 2 * t,
                a4 - a3 * s + a2 * (2 * r) - a1 * (t + r * s) + (3 * r * r - 2 * s * t),
                a6 + a4 * r + a2 * (r * r) - a3 * t - a1 * (r * t) + (r * r * r - t * t),
            ];
            let powers = WEIGHTS.map(|weight| IBig::from(p).pow(weight));
            moved
                .iter()
                .zip(&powers)
                .all(|(a, power)| (a % power).is_zero())
                .then(|| core::array::from_fn(|i| &moved[i] / &powers[i]))
        };
        while let Some(smaller) = (0..size.pow(6)).find_map(|n| reduced(&a, n)) {
            a = smaller;
        }
        let [a1, a2, a3, a4, a6] = a;
        PlanePolynomial::new([
            ([0, 2], IBig::ONE),
            ([3, 0], IBig::NEG_ONE),
            ([1, 1], a1),
            ([2, 0], -a2),
            ([0, 1], a3),
            ([1, 0], -a4),
            ([0, 0], -a6),
        ])
    }
}
