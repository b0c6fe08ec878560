//! The Taylor shift f(x) ↦ f(x + a), over any ring and in any storage.

/// Shifts a polynomial with `length` coefficients by Horner's rule, which is repeated on each quotient by x − a.
///
/// `step(k)` must add a times coefficient k to coefficient k − 1.
#[inline(always)]
pub fn shift(length: usize, mut step: impl FnMut(usize)) {
    for done in 1..length {
        for k in (done..length).rev() {
            step(k);
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_shifted_polynomial_has_the_shifted_values() {
        let value = |f: &[i64], x: i64| f.iter().rfold(0, |high, c| high * x + c);
        let mut rng = fastrand::Rng::with_seed(4);
        for length in 0..9 {
            let f: std::vec::Vec<i64> = (0..length).map(|_| rng.i64(-9..10)).collect();
            let a = rng.i64(1..5);
            let mut shifted = f.clone();
            super::shift(length, |k| shifted[k - 1] += a * shifted[k]);
            assert!((-5..5).all(|x| value(&shifted, x) == value(&f, x + a)));
        }
    }
}
