//! The products of the steps of one matrix: short ones step by step, and longer ones from two halves.

use super::at_points::Pattern;
use super::integers::Integers;
use super::matrix::FormalMatrix;
use super::products::{Factor, Multiplier};
use super::remainders::Modulus;
use alloc::borrow::Cow;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::poly::monomial;
use arithzeta_base::poly::term::{Exponents, SLOTS};
use arithzeta_base::runtime::real::log2;
use core::ops::Range;

/// The tables for multiplying the matrices of one forest. Each is held by rows, and each entry as the coefficients of a
/// polynomial, in the order of [`FormalMatrix::monomials`].
pub(super) struct Steps {
    /// For two products of steps, and for such a product and a prefix, which may have fewer columns.
    square: Pattern,
    onto_prefix: Pattern,
    /// The coefficients of an entry, and where each goes when it is multiplied by each formal variable.
    terms: usize,
    raised: Vec<Vec<Option<usize>>>,
}

/// Adds `scale` times a number in two's complement to another of the same length.
#[inline(always)]
fn add_multiple(sum: &mut [u64], x: &[u64], scale: i64) {
    let size = u128::from(scale.unsigned_abs());
    let mut carry = 0;
    // Subtracting is adding to the complement.
    let flip = (scale >> 63) as u64;
    for (sum, &x) in sum.iter_mut().zip(x) {
        let total = size * u128::from(x) + u128::from(*sum ^ flip) + carry;
        *sum = total as u64 ^ flip;
        carry = total >> 64;
    }
}

impl Steps {
    /// For prefixes with some number of columns.
    pub(super) fn new(matrix: &FormalMatrix, columns: usize) -> Self {
        let monomials = matrix.monomials();
        let terms = monomials.len();
        let factors = |w: &Exponents| -> Vec<(usize, usize)> {
            let rest = |u: &Exponents| core::array::from_fn(|i| if i == 0 { 0 } else { w[i] - u[i] });
            let divisors = (0..).zip(&monomials).filter(|(_, u)| (1..SLOTS).all(|i| u[i] <= w[i]));
            divisors.map(|(i, u)| (i, monomial::rank(matrix.variables(), &rest(u)))).collect()
        };
        let factors: Vec<_> = monomials.iter().map(factors).collect();
        let pattern = |columns: usize| {
            let mut sums = Vec::new();
            for (column, factors) in (0..columns).flat_map(|column| factors.iter().map(move |own| (column, own))) {
                let pair = |k: usize, (i, j)| [(k * terms + i) as u32, ((k * columns + column) * terms + j) as u32];
                sums.push((0..matrix.size).flat_map(|k| factors.iter().map(move |&own| pair(k, own))).collect());
            }
            Pattern { rows: matrix.size, sums }
        };
        let raise = |u: &Exponents, variable: usize| {
            let unit = core::array::from_fn(|i| (i == variable).into());
            (u[0] > 0).then(|| monomial::position(matrix.variables(), u, &unit, 0))
        };
        let raised = (1..matrix.variables()).map(|variable| monomials.iter().map(|u| raise(u, variable)).collect());
        Self { square: pattern(matrix.size), onto_prefix: pattern(columns), terms, raised: raised.collect() }
    }

    /// The integers in a product of steps.
    pub(super) fn entries(&self) -> usize {
        self.square.rows * self.square.sums.len()
    }

    /// The product of two consecutive products.
    pub(super) fn join(&self, later: &Integers, earlier: &Integers, multiplier: &mut Multiplier<'_>) -> Integers {
        multiplier.product(Factor::Matrix(later.whole(), &self.square), earlier.whole())
    }

    /// A product times a prefix, modulo a modulus. A prefix that is `None` is the identity.
    pub(super) fn extend(
        &self,
        product: &Integers,
        prefix: Option<Cow<'_, Integers>>,
        modulus: &mut Modulus,
        multiplier: &mut Multiplier<'_>,
    ) -> Integers {
        let Some(mut prefix) = prefix else { return modulus.reduce(Cow::Borrowed(product), multiplier) };
        // A factor that is only a little too long is not worth a reduction of its own.
        let is_long = |numbers: &Integers| 2 * numbers.bits() > 3 * modulus.bits();
        let is_product_long = is_long(product);
        if is_long(&prefix) {
            prefix = Cow::Owned(modulus.reduce(prefix, multiplier));
        }
        let mut product = Cow::Borrowed(product);
        if is_product_long {
            product = Cow::Owned(modulus.reduce(product, multiplier));
        }
        let whole = multiplier.product(Factor::Matrix(product.whole(), &self.onto_prefix), prefix.whole());
        drop((product, prefix));
        modulus.reduce(Cow::Owned(whole), multiplier)
    }

    /// A short product, step by step.
    pub(super) fn direct(&self, matrix: &FormalMatrix, steps: Range<u64>) -> Integers {
        let norm = log2(matrix.norm(steps.end));
        let bits = |steps: u64| (steps as f64 * norm) as usize + 1;
        let mut product = Integers::zeros(self.entries(), bits(steps.end - steps.start));
        let stride = bits(steps.end - steps.start) / 64 + 1;
        let entry_length = self.terms * stride;
        let row_length = matrix.size * entry_length;
        let mut width = 1;
        let mut old = vec![0u64; matrix.size * row_length];
        let mut new = old.clone();
        (0..matrix.size).for_each(|i| old[i * (row_length + entry_length)] = 1);
        for (taken, j) in (1..).zip(steps) {
            while width <= bits(taken) / 64 {
                old.chunks_exact_mut(stride).for_each(|x| x[width] = (x[width - 1] as i64 >> 63) as u64);
                width += 1;
            }
            new.fill(0);
            for summand in &matrix.summands {
                let source = &old[summand.column as usize * row_length..][..row_length];
                let target = &mut new[summand.row as usize * row_length..][..row_length];
                let value = summand.constant + summand.slope * j as i64;
                for (x, sum) in source.chunks_exact(stride).zip(target.chunks_exact_mut(stride)) {
                    add_multiple(sum, &x[..width], value);
                }
                let by_parameter = self.raised.get(1 + summand.parameter as usize).unwrap_or(&self.raised[0]);
                for (scale, raised) in [(summand.slope, &self.raised[0]), (summand.weight, by_parameter)] {
                    if scale == 0 || self.terms == 1 {
                        continue;
                    }
                    for (source, target) in source.chunks_exact(entry_length).zip(target.chunks_exact_mut(entry_length))
                    {
                        for (x, higher) in source.chunks_exact(stride).zip(raised) {
                            higher
                                .iter()
                                .for_each(|higher| add_multiple(&mut target[higher * stride..], &x[..width], scale));
                        }
                    }
                }
            }
            core::mem::swap(&mut old, &mut new);
        }
        for (index, words) in old.chunks_exact(stride).enumerate() {
            product.set(index, words.iter().flat_map(|&word| [word as u32, (word >> 32) as u32]));
        }
        product
    }
}
