//! From a zeta function over F_q to the one over an extension, whose inverse roots are the e-th powers of its own.

use super::polynomial::{self, IntegerPolynomial};
use super::product::{FactorPower, ZetaProduct};
use crate::arith::natural::gcd;
use crate::runtime::account::Account;
use crate::runtime::error::{Error, Result};
use crate::runtime::key::{Key, StateKind};
use crate::runtime::saved::{saved_fields, words_of};
use crate::tuning;
use alloc::vec::Vec;
use core::ops::ControlFlow;
use dashu_int::IBig;

/// The power sums that are found between two reports.
const SUMS_IN_STEP: usize = 16;

/// The time of one product of integers with these numbers of bits.
pub fn product_seconds(first: f64, second: f64) -> f64 {
    let short = 1.0 + first.min(second) / 64.0;
    let long = 1.0 + first.max(second) / 64.0;
    let doublings = ((short / tuning::recovery::KARATSUBA_WORDS) as u64).max(1).ilog2() as usize;
    tuning::recovery::INTEGER_PRODUCT
        + (short + 1.0) * long * tuning::recovery::WORD_PRODUCT * crate::runtime::real::power(0.75, doublings)
}

/// The time to change the base of a pure factor of this degree, whose inverse roots have this many bits.
pub fn base_change_seconds(degree: usize, root_bits: f64, e: usize) -> f64 {
    let sums = (degree / 2 * e) as f64;
    let degree = degree as f64;
    if e == 1 { 0.0 } else { sums * degree * product_seconds(0.5 * degree * root_bits, 0.5 * sums * root_bits) }
}

/// Newton's identities under way.
struct PowerSums {
    /// The number of power sums so far, and the last of them, newest first.
    count: usize,
    recent: Vec<IBig>,
    /// The sums s_e, s_2e, …, which are those of the e-th powers of the inverse roots.
    kept: Vec<IBig>,
}
saved_fields!(PowerSums { count, recent, kept });

impl FactorPower {
    /// The bits of an inverse root, from the last coefficient.
    pub fn root_bits(&self) -> f64 {
        use dashu_int::ops::BitTest;
        self.polynomial.last().map_or(0, BitTest::bit_len) as f64 / (self.polynomial.len() - 1) as f64
    }

    /// The polynomial whose inverse roots are the e-th powers of those of a pure one of this weight.
    fn base_change(&self, weight: usize, q: &IBig, e: usize, account: &Account<'_>) -> Result<IntegerPolynomial> {
        let f = &self.polynomial;
        let degree = self.polynomial.len() - 1;
        let wanted = degree / 2 * e;
        let key = || Key::new(StateKind::BaseChange).with(e as u64).with_all(&words_of(f));
        let sum_seconds = base_change_seconds(degree, self.root_bits(), e) / wanted.max(1) as f64;
        let first = PowerSums { count: 0, recent: Vec::new(), kept: Vec::new() };
        let sums = account.resumable(key, first, |sums| {
            let from = sums.count;
            let to = wanted.min(sums.count + SUMS_IN_STEP);
            for r in from + 1..=to {
                sums.recent.insert(0, polynomial::next_power_sum(f, r, &sums.recent));
                sums.recent.truncate(degree);
                sums.kept.extend(r.is_multiple_of(e).then(|| sums.recent[0].clone()));
            }
            sums.count = to;
            account.report((to - from) as f64 * sum_seconds)?;
            Ok(if to == wanted { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        let mut changed =
            polynomial::from_power_sums(&sums.kept).ok_or(Error::Internal("a base change is not integral"))?;
        // The functional equation gives the rest. Its sign is that of the last coefficient, (−1)^d times the product of
        // the inverse roots.
        let is_product_negative = (f[degree] < IBig::ZERO) != (degree % 2 == 1) && e % 2 == 1;
        let sign = if is_product_negative != (degree % 2 == 1) { IBig::NEG_ONE } else { IBig::ONE };
        for i in changed.len()..=degree {
            changed.push(&sign * q.pow(e * weight * (2 * i - degree) / 2) * &changed[degree - i]);
        }
        Ok(changed)
    }
}

impl ZetaProduct {
    /// The zeta function over the extension of degree e of F_q. The weight of every factor must be known.
    pub fn base_change(self, q: &IBig, e: usize, account: &Account<'_>) -> Result<Self> {
        if e == 1 {
            return Ok(self);
        }
        let mut changed = Self::default();
        for &((j, m), count) in &self.cells.0 {
            let split = gcd(m as u64, e as u64) as usize;
            changed.cells.push((j, m / split), count * split as i64);
        }
        for power in &self.powers {
            let weight = power.weight.ok_or(Error::Internal("a factor of unknown weight met a base change"))?;
            changed.push(power.base_change(weight, q, e, account)?, power.exponent, power.weight);
        }
        Ok(changed)
    }
}
