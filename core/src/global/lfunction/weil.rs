//! The polynomials that can be factors of an Euler factor: those of Weil, and products of cyclotomic ones.

use alloc::{vec, vec::Vec};
use arithzeta_base::arith::natural::totient;
use arithzeta_base::zeta::polynomial::cyclotomic;

/// A polynomial with small coefficients, constant first.
pub(super) type Small = Vec<i64>;

/// A bound on a coefficient is widened by this share of the size of its terms. A false candidate does no harm.
const TOLERANCE: f64 = 1e-9;
const BISECTIONS: usize = 56;

/// There is none if a coefficient would not fit.
pub(super) fn product(f: &[i64], g: &[i64]) -> Option<Small> {
    let mut product = vec![0i64; f.len() + g.len() - 1];
    for (i, c) in f.iter().enumerate() {
        for (sum, d) in product[i..].iter_mut().zip(g) {
            *sum = sum.checked_add(c.checked_mul(*d)?)?;
        }
    }
    Some(product)
}

/// The products of cyclotomic polynomials that have some degree, and no factor of an order below `least`.
pub(super) fn of_loops(degree: usize, least: usize) -> Vec<Small> {
    if degree == 0 {
        return vec![vec![1]];
    }
    let with_factor = |order: usize| {
        let factor: Small = cyclotomic(order).iter().map(|c| i64::try_from(c).unwrap_or(0)).collect();
        of_loops(degree - totient(order), order).into_iter().filter_map(move |rest| product(&factor, &rest))
    };
    (least..=2 * degree * degree + 4).filter(|&order| totient(order) <= degree).flat_map(with_factor).collect()
}

fn binomial(n: usize, k: usize) -> f64 {
    (0..k).fold(1.0, |c, i| c * (n - i) as f64 / (i + 1) as f64)
}

/// The search for the monic integer polynomials h of some degree whose roots are real, and at most 2√q in size.
///
/// By Rolle's theorem each derivative of h has such roots too. So each coefficient lies in an interval that those before it fix.
struct Search {
    q: i64,
    degree: usize,
    most: usize,
    /// The coefficients of h so far, from the top down.
    chosen: Vec<i64>,
    found: Vec<Small>,
}

impl Search {
    /// The Weil polynomial T^n·h(1/T + qT).
    fn polynomial(&self) -> Option<Small> {
        let mut sum = vec![1];
        for (j, c) in self.chosen.iter().enumerate().skip(1) {
            sum = product(&sum, &[1, 0, self.q])?;
            sum[j] = sum[j].checked_add(*c)?;
        }
        Some(sum)
    }

    /// Goes on from the roots of the last derivative, in decreasing order. It fails if there are too many polynomials.
    fn extend(&mut self, roots: &[f64]) -> Option<()> {
        let k = self.chosen.len();
        let bound = 2.0 * libm::sqrt(self.q as f64);
        let scaled: Vec<f64> = (0..k).map(|j| self.chosen[j] as f64 * binomial(self.degree - j, k - j)).collect();
        // The next derivative is this and the next coefficient. Its sign alternates along the points.
        let without_constant = |x: f64| scaled.iter().fold(0.0, |high, c| (high + c) * x);
        let slack = TOLERANCE * scaled.iter().fold(0.0, |high, c| (high + c.abs()) * bound);
        let points = [&[bound], roots, &[-bound]].concat();
        let values = points.iter().map(|&x| -without_constant(x));
        let least = values.clone().step_by(2).fold(f64::MIN, f64::max) - slack;
        let most = values.skip(1).step_by(2).fold(f64::MAX, f64::min) + slack;
        for c in libm::ceil(least) as i64..=libm::floor(most) as i64 {
            self.chosen.push(c);
            if k == self.degree {
                self.found.push(self.polynomial()?);
                (self.found.len() <= self.most).then_some(())?;
            } else {
                let root = |(i, ends): (usize, &[f64])| {
                    let halve = |[high, low]: [f64; 2], _| {
                        let middle = high.midpoint(low);
                        if (without_constant(middle) + c as f64 > 0.0) == (i % 2 == 0) {
                            [middle, low]
                        } else {
                            [high, middle]
                        }
                    };
                    (0..BISECTIONS).fold([ends[0], ends[1]], halve)[0]
                };
                self.extend(&points.windows(2).enumerate().map(root).collect::<Vec<_>>())?;
            }
            self.chosen.pop();
        }
        Some(())
    }
}

/// About how many Weil polynomials there are, by DiPippo and Howe's volume.
pub(super) fn estimate(q: u64, dimension: usize) -> f64 {
    let factor = |j: usize| 2.0 / j as f64 * libm::pow((2 * j) as f64 / (2 * j - 1) as f64, (dimension + 1 - j) as f64);
    (1..=dimension).map(factor).product::<f64>() * libm::pow(q as f64, (dimension * (dimension + 1)) as f64 / 4.0)
}

/// The polynomials that an abelian variety of some dimension over F_q could have, unless they are more than `most`.
pub(super) fn of_weil(q: u64, dimension: usize, most: usize) -> Option<Vec<Small>> {
    if dimension == 0 {
        return Some(vec![vec![1]]);
    }
    let mut search = Search { q: q as i64, degree: dimension, most, chosen: vec![1], found: Vec::new() };
    search.extend(&[]).map(|()| search.found)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Over F_2, F_3 and F_5 the numbers are those of the isogeny classes in the LMFDB.
    #[test]
    fn the_lists_have_the_known_lengths() {
        for (q, lengths) in [(2, &[5, 35, 215, 1645][..]), (3, &[7, 63, 677, 10963]), (5, &[9, 129, 2953])] {
            let found: Vec<_> =
                (1..=lengths.len()).map(|dimension| of_weil(q, dimension, 20000).unwrap().len()).collect();
            assert_eq!(found, lengths);
        }
        assert!(of_weil(4, 1, 100).unwrap().contains(&vec![1, -4, 4]));
        assert_eq!(of_weil(3, 3, 676), None);
        assert!((estimate(5, 3) / 2953.0 - 1.0).abs() < 0.1);
        assert_eq!([1, 2, 3, 4].map(|degree| of_loops(degree, 1).len()), [2, 6, 10, 24]);
    }
}
