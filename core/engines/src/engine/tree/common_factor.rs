//! The factor that all the entries of a leaf's product share, for the recurrence of a cyclic cover.
//!
//! A step leaves its number k in the product in place of dividing by it. But the solutions are integrals of algebraic
//! functions, and have only the least common multiple of the k as a denominator. So n steps in a row have the common factor
//! n!/lcm(1, …, n), apart from the primes that divide the order of the cover. docs/sweeps.md has the proof.

use super::integers::Integers;
use super::products::{Factor, Multiplier};
use alloc::vec::Vec;
use arithzeta_base::arch::Kernel;
use arithzeta_base::arch::four_lanes::LANES;
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::real::log2;
use dashu_int::IBig;
use dashu_int::ops::BitTest;

/// In fewer steps the factor is too small to be worth a division.
const LEAST_SPAN: u64 = 256;

/// The odd part of that factor.
pub struct CommonFactor {
    /// The steps in a leaf.
    span: u64,
    bits: usize,
    /// The factor in equal parts, and the bits of each.
    parts: Integers,
    part_bits: usize,
    /// Its inverse modulo a power of two that exceeds every quotient.
    inverse: Integers,
}

impl CommonFactor {
    /// About the bits that it takes from each step.
    pub fn bits_in_step(span: u64) -> f64 {
        /// The bits of e in the factorial and in the least common multiple, and one of the powers of two.
        const LOST_BITS: f64 = 3.9;
        if span < LEAST_SPAN { 0.0 } else { log2(span as f64) - LOST_BITS }
    }

    /// For a cover of some order, whose steps add at most `growth` bits to an entry.
    pub(super) fn new(order: u32, span: u64, growth: f64) -> Option<Self> {
        if span < LEAST_SPAN {
            return None;
        }
        let power = |prime: u64| {
            let multiples = core::iter::successors(Some(span / prime), |count| Some(count / prime));
            IBig::from(prime).pow(multiples.map_while(|count| count.checked_sub(1)).sum::<u64>() as usize)
        };
        let primes =
            Prime::range(3..span / 2 + 1).map(Prime::get).filter(|&prime| !u64::from(order).is_multiple_of(prime));
        let value: IBig = primes.map(power).product();
        let most_bits = ((span as f64 * growth) as usize).saturating_sub(value.bit_len()) + 2 * u64::BITS as usize;
        let mut inverse = IBig::ONE;
        for halvings in (0..=most_bits.ilog2()).rev() {
            let mask = (IBig::ONE << most_bits.div_ceil(1 << halvings)) - IBig::ONE;
            inverse = (&inverse * ((IBig::from(2) - (&value & &mask) * &inverse) & &mask)) & mask;
        }
        let (parts, [_, part_bits, ..]) = Integers::of_parts(&value, core::array::from_fn(|lane| lane));
        Some(Self { span, bits: value.bit_len(), parts, part_bits, inverse: Integers::splat(&inverse) })
    }

    /// Divides the product of a leaf by it.
    pub(super) fn divide(&self, product: Integers, multiplier: &mut Multiplier<'_>) -> Integers {
        let bits = product.bits().saturating_sub(self.bits) + 1;
        let mut quotient = Integers::zeros(product.len(), bits);
        let inverse = self.inverse.lowest(bits);
        multiplier.add_product(Factor::Scalar(inverse.whole()), product.lowest(bits).whole(), &mut quotient);
        quotient
    }

    /// What the product of some first steps has been divided by, modulo a prime. `powers` is scratch.
    pub(crate) fn of_steps(&self, steps: u64, kernel: Kernel, field: &Montgomery, powers: &mut Vec<u32>) -> u64 {
        let mut parts = [0; LANES];
        self.parts.write_residues(kernel, field, powers, &mut parts);
        let radix = field.pow(&field.integer(2), self.part_bits as u64);
        let value = parts.iter().rfold(0, |high, part| field.add(&field.mul(&high, &radix), part));
        field.pow(&field.integer(value as i64), steps / self.span)
    }
}
