//! An exact test that all the inverse roots of a polynomial with a functional equation have the size that Weil's bounds give.
//!
//! With Q = q^w the inverse roots come in pairs α and Q/α. They have size √Q exactly when β = α + Q/α is real and β² ≤ 4Q.

use super::polynomial::IntegerPolynomial;
use super::weil::WeilBounds;
use crate::arith::int::Int;
use crate::zeta::polynomial;
use alloc::vec;
use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;

/// Whether a polynomial with the functional equation of some bounds has all its inverse roots of size q^(w/2).
pub fn has_roots_on_circle(coefficients: &[Int], bounds: &WeilBounds) -> bool {
    let mut f: IntegerPolynomial = coefficients.iter().map(|c| c.to_big()).collect();
    let q = bounds.order.to_big();
    // Without the roots ±√Q, the degree is even and the sign of the functional equation is +.
    if bounds.weight.is_multiple_of(2) {
        for sign in [1, -1] {
            while let Some(rest) = polynomial::quotient(&f, &[IBig::ONE, q.pow(bounds.weight / 2) * sign]) {
                f = rest;
            }
        }
    }
    let size = q.pow(bounds.weight);
    let real = real_polynomial(&f, &size);
    has_real_roots(&real) && has_squares_at_most(&real, &(size * 4))
}

/// The monic polynomial whose roots are the β, constant first.
fn real_polynomial(f: &[IBig], size: &IBig) -> IntegerPolynomial {
    let half = f.len() / 2;
    let mut real = vec![IBig::ZERO; half + 1];
    real[0] = f[half].clone();
    // α^k + (Q/α)^k as a polynomial in β, for the last two k.
    let mut earlier = vec![IBig::from(2)];
    let mut power = vec![IBig::ZERO, IBig::ONE];
    for coefficient in f[..half].iter().rev() {
        real.iter_mut().zip(&power).for_each(|(sum, c)| *sum += c * coefficient);
        let mut next = [&[IBig::ZERO], &power[..]].concat();
        next.iter_mut().zip(&earlier).for_each(|(x, c)| *x -= c * size);
        earlier = power;
        power = next;
    }
    real
}

/// By Sturm's theorem all the roots are real exactly when his sequence drops one degree at a time, with positive
/// leading terms, until it ends.
fn has_real_roots(f: &[IBig]) -> bool {
    let (mut f, mut g): (IntegerPolynomial, IntegerPolynomial) =
        (f.to_vec(), (1..f.len()).map(|i| &f[i] * i).collect());
    while let Some(lead) = g.last() {
        if g.len() + 1 != f.len() || *lead < IBig::ZERO {
            return false;
        }
        for shift in [1, 0] {
            let top = f.pop().unwrap_or_default();
            f.iter_mut().for_each(|x| *x *= lead);
            f[shift..].iter_mut().zip(&g).for_each(|(x, c)| *x -= c * &top);
        }
        let content = f
            .iter()
            .filter(|c| !c.is_zero())
            .fold(dashu_int::UBig::ZERO, |content, c| dashu_int::ops::Gcd::gcd(content, c.unsigned_abs()));
        let remainder = polynomial::trim(f).into_iter().map(|c| -c / &content).collect();
        f = g;
        g = remainder;
    }
    true
}

/// Whether no root of a monic polynomial with real roots has a square above a bound.
fn has_squares_at_most(f: &[IBig], bound: &IBig) -> bool {
    let mirrored: IntegerPolynomial =
        f.iter().enumerate().map(|(i, c)| if (f.len() - i).is_multiple_of(2) { -c } else { c.clone() }).collect();
    let mut squares: IntegerPolynomial = polynomial::product(f, &mirrored).into_iter().step_by(2).collect();
    // After a shift by the bound, no root is positive exactly when no coefficient is negative.
    for done in 0..squares.len() {
        for i in (done..squares.len() - 1).rev() {
            squares[i] = &squares[i] + &squares[i + 1] * bound;
        }
    }
    squares.iter().all(|c| *c >= IBig::ZERO)
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::vec::Vec;

    #[test]
    fn products_of_quadratics_pass_exactly_when_each_has_roots_on_the_circle() {
        let mut rng = fastrand::Rng::with_seed(4);
        let mut passed = 0;
        for _ in 0..400 {
            let q = rng.i64(2..8);
            let weight = rng.usize(1..=2);
            let size = q.pow(weight as u32);
            let mut f = vec![IBig::ONE];
            let mut expected = true;
            for _ in 0..rng.usize(..5) {
                let trace = rng.i64(-2 * size.isqrt() - 1..=2 * size.isqrt() + 1);
                // A factor with two roots β, which are real or not.
                let norm = rng.i64(-size..=size);
                let (factor, is_on_circle) = if rng.u32(..4) > 0 {
                    (vec![1, -trace, size], trace * trace <= 4 * size)
                } else {
                    let discriminant = (trace * trace - 4 * norm) as f64;
                    let largest = 0.5 * (trace.abs() as f64 + discriminant.sqrt());
                    (
                        vec![1, -trace, norm + 2 * size, -trace * size, size * size],
                        largest * largest <= 4.0 * size as f64 + 1e-9,
                    )
                };
                f = polynomial::product(&f, &factor.into_iter().map(IBig::from).collect::<Vec<_>>());
                expected &= is_on_circle;
            }
            if weight == 2 && rng.bool() {
                f = polynomial::product(&f, &[IBig::ONE, (q * [1, -1][rng.usize(..2)]).into()]);
            }
            let bounds = WeilBounds { order: q.into(), degree: f.len() - 1, weight, pure: true };
            assert_eq!(
                has_roots_on_circle(&f.iter().map(Int::from_big).collect::<Vec<_>>(), &bounds),
                expected,
                "{f:?}"
            );
            passed += usize::from(expected);
        }
        assert!((100..300).contains(&passed), "{passed} passed");
    }
}
