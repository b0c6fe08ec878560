//! The values of a polynomial at all the units of F_p, by Bluestein's method.
//!
//! With T(n) = n(n − 1)/2 and a generator g, the power g^(jk) is g^T(j+k)/(g^T(j)·g^T(k)). So the values at the g^k are a
//! correlation of integers, between two scalings.

use super::field::Field;
use super::field::montgomery::Montgomery;
use super::natural::prime_divisors;
use super::ntt::{self, Ntt, flat};
use super::prime_lanes::centred;
use crate::arch::Kernel;
use crate::arch::lanes::F64x8;
use crate::runtime::fault::Result;
use crate::runtime::workspace::Workspace;
use crate::tuning;
use alloc::vec;
use alloc::vec::Vec;
use bytemuck::Zeroable;

/// The tables and the room for primes up to some bound, which is below 2^31.
pub struct Chirps {
    kernel: Kernel,
    /// The length of the transforms, and the number of their primes.
    length: usize,
    primes: usize,
    tables: Vec<u64>,
    planes: Vec<F64x8>,
}

/// The length and the number of primes for p. A term of the correlation is below p³/4.
fn sizes(p: u64) -> (usize, usize) {
    ((2 * p as usize).next_power_of_two().max(ntt::SHORTEST), if p < 1 << 16 { 1 } else { 2 })
}

/// The powers base^T(n), from n = 0 on.
fn chirp(field: &Montgomery, base: u64) -> impl Iterator<Item = u64> {
    let next = move |&[power, ratio]: &[u64; 2]| Some([field.mul(&power, &ratio), field.mul(&ratio, &base)]);
    core::iter::successors(Some([field.one(); 2]), next).map(|[power, _]| power)
}

impl Chirps {
    pub fn bytes(p: u64) -> f64 {
        let (length, primes) = sizes(p);
        Ntt::bytes(primes, length as f64) + (8 * length * (3 * primes + 2)) as f64
    }

    /// The time of [`Self::evaluate`].
    pub fn seconds(p: u64, kernel: Kernel) -> f64 {
        let (length, primes) = sizes(p);
        (3 * primes) as f64 * ntt::seconds(length as f64, kernel) + tuning::first_rows::CHIRP_POINT * p as f64
    }

    pub fn new(most: u64, kernel: Kernel) -> Result<Self> {
        let (length, primes) = sizes(most);
        let mut tables = vec![0; Ntt::bytes(primes, length as f64) as usize / 8];
        Ntt::new(primes, length, kernel, &mut Workspace::new(&mut tables))?;
        Ok(Self { kernel, length, primes, tables, planes: vec![F64x8::zeroed(); length / 8 * (3 * primes + 2)] })
    }

    /// Shows `visit` each unit in Montgomery's form, with the value there as a residue below p. The polynomial has the first
    /// p − 1 coefficients.
    pub fn evaluate(
        &mut self,
        field: &Montgomery,
        coefficients: &[i32],
        visit: &mut impl FnMut(u64, u64) -> Result<()>,
    ) -> Result<()> {
        let p = field.p();
        let units = p as usize - 1;
        let is_generator = |g: &u64| prime_divisors(p - 1).all(|q| field.pow(g, (p - 1) / q) != field.one());
        let generator = (2..p).map(|n| field.integer(n as i64)).find(is_generator).unwrap_or(field.one());
        let inverse = field.invert(&generator);
        let centred = |x: u64| centred(x, p);
        let ntt = Ntt::reopen(self.primes, self.length, self.kernel, &mut Workspace::new(&mut self.tables))?;
        let length = sizes(p).0;
        let (input, rest) = self.planes.split_at_mut(length / 8);
        let (scratch, rest) = rest.split_at_mut(length / 8);
        let (first, rest) = rest.split_at_mut(self.primes * length / 8);
        let (second, rest) = rest.split_at_mut(first.len());
        let digits = &mut rest[..first.len()];

        // Coefficient j stands at −j, and the chirp repeats with the opposite sign, since g^T(p−1) is −1.
        flat(input).fill(0.0);
        for (j, (&c, scale)) in coefficients[..units].iter().zip(chirp(field, inverse)).enumerate() {
            flat(input)[j.wrapping_neg() & (length - 1)] =
                centred(field.mul(&((i64::from(c) + 4 * p as i64) as u64), &scale));
        }
        ntt.forward(input, first, scratch);
        let (low, high) = flat(input).split_at_mut(units);
        for ((low, high), power) in low.iter_mut().zip(high).zip(chirp(field, generator)) {
            *low = centred(power);
            *high = -*low;
        }
        ntt.forward(input, second, scratch);
        ntt.multiply(&[(first, second)], digits);
        ntt.backward(digits, scratch);

        // The chirp brought in Montgomery's factor, so the sums are in that form.
        let radix = field.integer(ntt.primes().next().unwrap_or(0) as i64);
        let offset = ((1 << 50) / p * p) as i64;
        let digits = flat(digits);
        let mut unit = field.one();
        for (k, scale) in chirp(field, inverse).take(units).enumerate() {
            let digit = |prime: usize| {
                (ntt::integer(digits[prime * length + (k.wrapping_neg() & (length - 1))]) + offset) as u64
            };
            let sum = if self.primes == 1 { digit(0) } else { digit(0) + field.mul(&digit(1), &radix) };
            visit(unit, field.mul(&sum, &field.lift(scale)))?;
            unit = field.mul(&unit, &generator);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_values_are_those_of_horners_rule_on_both_sides_of_each_size() {
        let mut rng = fastrand::Rng::with_seed(5);
        for (p, most) in [(3, 3), (31, 37), (257, 257), (65521, 65521), (257, 65537), (65537, 65537)] {
            let field = Montgomery::new(p);
            let coefficients: Vec<i32> = (1..p).map(|_| rng.i32(-2 * p as i32..2 * p as i32)).collect();
            let mut seen = vec![None; p as usize];
            let mut note = |y, value| {
                seen[field.lift(y) as usize] = Some(value as i64);
                Ok(())
            };
            Chirps::new(most, Kernel::FASTEST).unwrap().evaluate(&field, &coefficients, &mut note).unwrap();
            assert!(seen[1..].iter().all(Option::is_some));
            for y in (1..p as i64).step_by(1 + p as usize / 40) {
                let value = coefficients.iter().rfold(0, |high, &c| (high * y + i64::from(c)).rem_euclid(p as i64));
                assert_eq!(seen[y as usize], Some(value), "{y} modulo {p}");
            }
        }
    }
}
