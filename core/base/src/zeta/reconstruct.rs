//! A rational function from the first counts, given a bound on its degree or by guessing one.

use super::polynomial::{self, IntegerPolynomial};
use super::product::ZetaProduct;
use alloc::vec;
use alloc::vec::Vec;
use dashu_int::IBig;

/// The shortest linear recurrence of a sequence, by Berlekamp and Massey: its polynomial and its order.
fn recurrence(sequence: &[IBig]) -> (IntegerPolynomial, usize) {
    let mut current = vec![IBig::ONE];
    let mut order = 0;
    let mut earlier = current.clone();
    let mut earlier_defect = IBig::ONE;
    let mut gap = 1;
    for n in 0..sequence.len() {
        let defect: IBig = current.iter().zip(sequence[..=n].iter().rev()).map(|(c, x)| c * x).sum();
        if !defect.is_zero() {
            let mut next: IntegerPolynomial = current.iter().map(|c| c * &earlier_defect).collect();
            next.resize(next.len().max(earlier.len() + gap), IBig::ZERO);
            next[gap..].iter_mut().zip(&earlier).for_each(|(x, c)| *x -= c * &defect);
            let replaced = core::mem::replace(&mut current, polynomial::primitive(polynomial::trim(next)));
            if 2 * order <= n {
                order = n + 1 - order;
                earlier = replaced;
                earlier_defect = defect;
                gap = 0;
            }
        }
        gap += 1;
    }
    (current, order)
}

/// The zeta function whose numerator and denominator have degree at most `degree`, from 2·`degree` counts or more.
pub fn with_degree(counts: &[IBig], degree: usize) -> Option<ZetaProduct> {
    let series = polynomial::from_power_sums(&counts.iter().map(|n| -n).collect::<Vec<_>>())?;
    let (denominator, order) = recurrence(&series[1..]);
    if order > degree || !denominator[0].is_one() {
        return None;
    }
    let mut numerator = polynomial::product(&series, &denominator);
    numerator.truncate(order + 1);
    let mut zeta = ZetaProduct::default();
    zeta.push(numerator, 1, None);
    zeta.push(denominator, -1, None);
    Some(zeta)
}

/// The zeta function with the fewest distinct roots that has these counts, if it also predicts the last of them.
pub fn guess(counts: &[IBig]) -> Option<ZetaProduct> {
    /// The largest degree that a guess may have.
    const MOST: usize = 64;
    let (roots, order) = recurrence(counts);
    if 2 * order >= counts.len() || !roots[0].is_one() || roots.len() != order + 1 {
        return None;
    }
    let mut continued = counts.to_vec();
    (0..=MOST.ilog2()).map(|k| 1 << k).find_map(|degree| {
        // With `order` spare terms, a function that fits them all follows the recurrence for ever.
        while continued.len() < 2 * degree + order + 1 {
            continued.push(-roots[1..].iter().zip(continued.iter().rev()).map(|(c, n)| c * n).sum::<IBig>());
        }
        with_degree(&continued, degree)
    })
}
