//! Long polynomials in one variable over a prime field, as plain words.
//!
//! A [`FieldTower`] comes here for its products, divisions and greatest common divisors when it is F_p itself. Sums of
//! products are reduced once, at their end, and long products go through the number-theoretic transform.

use super::tower::{Element, FieldTower};
use super::univariate::Univariate;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arch::lanes::F64x8;
use arithzeta_base::arith::field::{Field, univariate};
use arithzeta_base::arith::ntt::{self, Ntt, PIECE_BITS, flat};
use arithzeta_base::arith::ring::Ring;
use arithzeta_base::arith::ring::single::Single;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::real::log2;
use arithzeta_base::runtime::workspace::Workspace;
use arithzeta_base::tuning;
use smallvec::smallvec;

/// Shorter polynomials are not worth converting.
pub(crate) const LEAST_LENGTH: usize = 8;

/// The tables of the longest transform so far.
#[derive(Default)]
pub(crate) struct Transforms {
    words: Vec<u64>,
    primes: usize,
    length: usize,
}

fn words(f: &[Element]) -> Vec<u64> {
    f.iter().map(|c| c[0]).collect()
}

fn elements(f: &[u64]) -> Univariate {
    f.iter().map(|&c| smallvec![c]).collect()
}

impl FieldTower<'_> {
    fn ring(&self) -> Single {
        Single::new(self.p(), 1)
    }

    fn count_work(&self, work: f64, coefficients: usize) {
        self.meter.count_products((work + tuning::algebra::COEFFICIENT_WORK * coefficients as f64) as usize);
    }

    /// The product of two nonzero polynomials.
    pub(crate) fn dense_product(&self, f: &[Element], g: &[Element]) -> Univariate {
        let count = f.len() + g.len() - 1;
        let f = words(f);
        let mut g = words(g);
        let length = count.next_power_of_two().max(ntt::SHORTEST);
        let primes = ((2.0 * log2(self.p() as f64) + f64::from(length.ilog2()) + 2.0) / ntt::PRIME_BITS) as usize + 1;
        let transforms = 3.0 * ntt::seconds(length as f64, self.meter.account.options.kernel);
        let by_transform =
            primes as f64 * (transforms + count as f64 * tuning::algebra::DIGIT) / tuning::algebra::PRODUCT;
        let by_dots = self.work(f.len() * g.len());
        if by_transform < by_dots
            && self.meter.reserve(((4 * primes + 3) * length * size_of::<f64>()) as f64)
            && let Ok(product) = self.convolution(&f, &g, primes, length)
        {
            self.count_work(by_transform, count);
            return elements(&product);
        }
        self.count_work(by_dots, count);
        g.reverse();
        let ring = self.ring();
        let top = g.len() - 1;
        (0..count).map(|k| smallvec![ring.dot(&f[k.saturating_sub(top)..], &g[top.saturating_sub(k)..])]).collect()
    }

    /// The product, by transforms of this length modulo this many primes.
    fn convolution(&self, f: &[u64], g: &[u64], primes: usize, length: usize) -> Result<Vec<u64>> {
        let kernel = self.meter.account.options.kernel;
        let tables = &mut *self.meter.transforms.borrow_mut();
        if length > tables.length || primes > tables.primes {
            tables.primes = primes.max(tables.primes);
            tables.length = length.max(tables.length);
            tables.words = vec![0; Ntt::bytes(tables.primes, tables.length as f64) as usize / 8];
            Ntt::new(tables.primes, tables.length, kernel, &mut Workspace::new(&mut tables.words))?;
        }
        let ntt = Ntt::reopen(tables.primes, tables.length, kernel, &mut Workspace::new(&mut tables.words))?;
        let planes = |count: usize| vec![F64x8([0.0; 8]); count * length / 8];
        let mut spare = planes(1);
        let [left, right] = [f, g].map(|factor| {
            let mut pieces = planes(self.p().ilog2() as usize / PIECE_BITS + 1);
            let mut spectrum = planes(tables.primes);
            for (plane, shift) in flat(&mut pieces).chunks_exact_mut(length).zip([0, PIECE_BITS]) {
                plane.iter_mut().zip(factor).for_each(|(x, c)| *x = (c >> shift & ((1 << PIECE_BITS) - 1)) as f64);
            }
            ntt.forward(&pieces, &mut spectrum, &mut spare);
            spectrum
        });
        let mut digits = planes(tables.primes);
        ntt.multiply(&[(&left, &right)], &mut digits);
        ntt.backward(&mut digits, &mut spare);
        // The digits are signed, and the radix of each is the product of the earlier primes.
        let ring = self.ring();
        let mut product = vec![0; f.len() + g.len() - 1];
        let mut radix = ring.one();
        for (plane, prime) in flat(&mut digits).chunks_exact(length).zip(ntt.primes()) {
            let offset = prime as i64;
            let correction = ring.neg(ring.mul(radix, ring.natural(prime)));
            for (i, c) in product.iter_mut().enumerate() {
                let digit = ntt::integer(plane[i.wrapping_neg() & (length - 1)]) + offset;
                *c = ring.finish(ring.mul_add([ring.add(*c, correction), 0], radix, digit as u64));
            }
            radix = ring.neg(correction);
        }
        Ok(product)
    }

    /// The quotient and the remainder by a monic polynomial that is no longer than `f`.
    pub(crate) fn dense_divide(&self, f: &[Element], monic: &[Element]) -> (Univariate, Univariate) {
        let ring = self.ring();
        let degree = monic.len() - 1;
        let mut f = words(f);
        let reversed: Vec<u64> = monic[..degree].iter().rev().map(|c| c[0]).collect();
        // From the top down, each entry becomes a coefficient of the quotient, and then of the remainder.
        for k in (0..f.len()).rev() {
            let from = degree.max(k + 1);
            f[k] = ring.sub(f[k], ring.dot(&f[from..], &reversed[from - k - 1..]));
        }
        self.count_work(self.work((f.len() - degree) * degree), f.len());
        (elements(&f[degree..]), self.trim(elements(&f[..degree])))
    }

    /// Adds `scales[i]` times `vectors[i]`, for each i, to a vector that is at least as long as they are.
    pub(crate) fn add_combination(&self, sum: &mut [Element], scales: &[Element], vectors: &[Vec<Element>]) {
        if self.degree() > 1 {
            for (scale, vector) in scales.iter().zip(vectors).filter(|(scale, _)| !self.is_zero(scale)) {
                sum.iter_mut().zip(vector).for_each(|(x, c)| self.mul_add(x, scale, c));
            }
            return;
        }
        let ring = self.ring();
        let mut totals = sum.iter().map(|x| [x[0], 0]).collect::<Vec<_>>();
        for (scale, vector) in scales.iter().map(|scale| scale[0]).zip(vectors).filter(|&(scale, _)| scale != 0) {
            totals.iter_mut().zip(vector).for_each(|(total, c)| *total = ring.mul_add(*total, scale, c[0]));
            self.count_work(2.0 * self.work(vector.len()), 0);
        }
        sum.iter_mut().zip(totals).for_each(|(x, total)| x[0] = ring.finish(total));
        self.count_work(0.0, sum.len());
    }

    /// The monic greatest common divisor.
    pub(crate) fn dense_gcd(&self, f: &[Element], g: &[Element]) -> Univariate {
        let ring = self.ring();
        let mut high = words(f);
        let mut low = words(g);
        let trim = |f: &mut Vec<u64>| f.truncate(univariate::length(&self.prime, f));
        [&mut high, &mut low].into_iter().for_each(trim);
        let mut terms = 0;
        while let [.., second, lead] = low[..] {
            let inverse = ring.neg(self.prime.invert(&lead));
            // A quotient usually has two terms, and they are taken off together.
            while let Some(shift) = high.len().checked_sub(low.len()) {
                let top = high[high.len() - 1];
                let next = high[high.len() - 2];
                let upper = ring.mul(top, inverse);
                let lower = if shift == 0 { 0 } else { ring.mul(ring.add(next, ring.mul(upper, second)), inverse) };
                if shift > 0 {
                    high[shift - 1] = ring.add(high[shift - 1], ring.mul(lower, low[0]));
                }
                for (x, pair) in high[shift..].iter_mut().zip(low.windows(2)) {
                    *x = ring.finish(ring.mul_add(ring.mul_add([*x, 0], upper, pair[0]), lower, pair[1]));
                }
                high.pop();
                trim(&mut high);
                terms += low.len();
            }
            core::mem::swap(&mut high, &mut low);
        }
        self.count_work(tuning::algebra::EUCLID_WORK * terms as f64, f.len() + g.len());
        if low.is_empty() { self.monic(elements(&high)) } else { vec![self.one()] }
    }
}
