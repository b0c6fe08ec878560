//! Elementary number theory on machine words.

/// The inverse of `x` modulo a number below 2^63.
pub fn inverse_mod(x: u64, modulus: u64) -> Option<u64> {
    let mut r = (modulus, x % modulus);
    let mut s = (0i64, 1i64);
    while r.1 != 0 {
        // Older processors divide half words three times as fast.
        let quotient = if r.0 >> 32 == 0 { (r.0 as u32 / r.1 as u32).into() } else { r.0 / r.1 };
        r = (r.1, r.0 - quotient * r.1);
        s = (s.1, s.0 - quotient as i64 * s.1);
    }
    (r.0 == 1).then(|| if s.0 < 0 { modulus - s.0.unsigned_abs() } else { s.0 as u64 })
}

pub fn gcd(mut x: u64, mut y: u64) -> u64 {
    while y != 0 {
        (x, y) = (y, x % y);
    }
    x
}

/// `(v, n / p^v)` with v the valuation of a positive `n`.
pub fn split_natural(mut n: u64, p: u64) -> (u32, u64) {
    let mut valuation = 0;
    while n >= p && n.is_multiple_of(p) {
        valuation += 1;
        n /= p;
    }
    (valuation, n)
}

/// The valuation of `n!`.
pub fn factorial_valuation(mut n: u64, p: u64) -> u32 {
    let mut valuation = 0u64;
    while n >= p {
        n /= p;
        valuation += n;
    }
    valuation.min(1 << 24) as u32
}

/// The Möbius function μ.
pub fn moebius(n: usize) -> i16 {
    let primes = (2..=n).filter(|&p| n.is_multiple_of(p) && (2..p).all(|d| !p.is_multiple_of(d)));
    primes.map(|p| if n.is_multiple_of(p * p) { 0 } else { -1 }).product()
}

/// The primes that divide a positive number, by trial division.
#[cfg(feature = "full")]
pub fn prime_divisors(mut n: u64) -> impl Iterator<Item = u64> {
    let mut least = 2;
    core::iter::from_fn(move || {
        least = (least..).take_while(|d| d * d <= n).find(|&d| n.is_multiple_of(d)).or((n > 1).then_some(n))?;
        n = split_natural(n, least).1;
        Some(least)
    })
}

/// Euler's φ.
#[cfg(feature = "alloc")]
pub fn totient(k: usize) -> usize {
    (1..=k).filter(|&j| gcd(j as u64, k as u64) == 1).count()
}

/// The inverse of an odd number modulo 2^64.
pub fn odd_inverse(n: u64) -> u64 {
    (0..5).fold(n, |x, _| x.wrapping_mul(2u64.wrapping_sub(n.wrapping_mul(x))))
}

/// The next state of Knuth's linear congruential generator.
///
/// It picks the moduli of the fields that enumeration works in, and the lines that bound a curve's components. Stored
/// checkpoints and shards depend on both choices, so the sequence must never change, which a crate would not promise.
pub(crate) fn next_scattered(state: u64) -> u64 {
    state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407)
}
