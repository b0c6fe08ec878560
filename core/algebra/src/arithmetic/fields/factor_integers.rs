//! The prime factors of a discriminant, by trial division and Pollard's rho method.

use crate::algebra::meter::Meter;
use crate::algebra::over_integers::bit_length;
use alloc::collections::BTreeSet;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::tuning;
use dashu_int::fast_div::ConstDivisor;
use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

/// Every prime factor below 2 to this power is found by trial.
const TRIAL_BITS: usize = 12;
/// The differences of this many steps are multiplied together before each gcd.
const STEPS_IN_GCD: u64 = 128;
const WITNESSES: [u8; 8] = [2, 3, 5, 7, 11, 13, 17, 19];

/// What is known of the prime factors of some integers.
#[derive(Debug, Default)]
pub struct PrimeFactors {
    /// Those below 2^62 that have been found.
    pub primes: BTreeSet<u64>,
    /// The larger factors that are probably prime.
    pub large: Vec<IBig>,
    /// The factors that were not split in time.
    pub unsplit: Vec<IBig>,
}

fn count_work(meter: &Meter<'_>, n: &UBig, products: usize) -> Result<()> {
    meter.count_products(products * tuning::algebra::products_in_residue(n.bit_len() / 64));
    meter.check()
}

/// The test of Miller and Rabin, for an odd number.
fn is_probable_prime(meter: &Meter<'_>, n: &UBig) -> Result<bool> {
    let ring = ConstDivisor::new(n.clone());
    let before = n - 1u8;
    let twos = before.trailing_zeros().unwrap_or(0);
    for witness in WITNESSES {
        count_work(meter, n, n.bit_len())?;
        let first = ring.reduce(witness).pow(&(&before >> twos));
        let mut squares = core::iter::successors(Some(first.clone()), |x| Some(x.sqr())).take(twos);
        if first != ring.reduce(1u8) && !squares.any(|x| x.residue() == before) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// A proper factor of a composite number, by Brent's form of the method, unless the meter passes `deadline` first.
fn proper_factor(meter: &Meter<'_>, n: &UBig, deadline: f64) -> Result<Option<UBig>> {
    for exponent in Prime::range(2..(n.bit_len() / TRIAL_BITS + 1) as u64).map(|k| k.get() as usize) {
        count_work(meter, n, 64)?;
        let root = n.nth_root(exponent);
        if root.pow(exponent) == *n {
            return Ok(Some(root));
        }
    }
    let ring = ConstDivisor::new(n.clone());
    // If all the factors appear in one gcd, the next walk takes a gcd at each step.
    for (constant, in_gcd) in (1u64..).zip([STEPS_IN_GCD, 1].into_iter().cycle()) {
        let constant = ring.reduce(constant);
        let mut hare = ring.reduce(2u8);
        let mut tortoise = hare.clone();
        let mut product = ring.reduce(1u8);
        for step in 1u64.. {
            hare = hare.sqr() + &constant;
            product *= &hare - &tortoise;
            if step.is_power_of_two() {
                tortoise = hare.clone();
            }
            if step % in_gcd == 0 {
                count_work(meter, n, 2 * in_gcd as usize + 16)?;
                match product.residue().gcd(n) {
                    common if common == *n => break,
                    common if !common.is_one() => return Ok(Some(common)),
                    _ if meter.seconds() > deadline => return Ok(None),
                    _ => {}
                }
            }
        }
    }
    Ok(None)
}

impl PrimeFactors {
    /// For some integers that are not zero. The search for large factors takes about `seconds` at most.
    pub fn of(meter: &Meter<'_>, numbers: &[IBig], seconds: f64) -> Result<Self> {
        let deadline = meter.seconds() + seconds;
        let mut found = Self::default();
        let mut pending = vec![];
        for n in numbers {
            meter.count_products((1 << TRIAL_BITS) * (1 + bit_length(n) / 64));
            found
                .primes
                .extend(Prime::range(2..1 << TRIAL_BITS).map(Prime::get).filter(|&p| (n % IBig::from(p)).is_zero()));
            pending.push(n.unsigned_abs());
        }
        // The smallest comes first, since its factors may divide the others.
        while let Some(at) = (0..pending.len()).min_by_key(|&k| pending[k].bit_len()) {
            let mut n = pending.swap_remove(at);
            let known = found.large.iter().chain(&found.unsplit).map(UnsignedAbs::unsigned_abs);
            for factor in found.primes.iter().map(|&p| UBig::from(p)).chain(known) {
                n.remove(&factor);
            }
            if n.is_one() {
                continue;
            } else if let Some(p) = u64::try_from(&n).ok().and_then(|word| Prime::new(word).ok()) {
                found.primes.insert(p.get());
            } else if n > UBig::from(Prime::LIMIT) && is_probable_prime(meter, &n)? {
                found.large.push(n.into());
            } else if let Some(factor) = proper_factor(meter, &n, deadline)? {
                pending.extend([n / &factor, factor]);
            } else {
                found.unsplit.push(n.into());
            }
        }
        Ok(found)
    }
}
