//! The sieve of Eratosthenes, on a short window of odd numbers at a time.

use core::ops::Range;

/// The odd numbers in a window.
const WINDOW: u64 = 2048;

/// The odd primes below 2^11.
const SIEVING_PRIMES: [u16; 308] = {
    let mut primes = [0; 308];
    let mut count = 0;
    let mut n = 3;
    while count < primes.len() {
        let mut k = 0;
        while k < count && n % primes[k] != 0 {
            k += 1;
        }
        if k == count {
            primes[count] = n;
            count = count + 1;
        }
        n += 2;
    }
    primes
};

/// A survivor below this is prime. A larger one is tested.
const PROVED_BELOW: u64 = 1 << 22;

/// The odd primes in a range, in order.
#[derive(Clone)]
pub(crate) struct OddPrimes {
    /// The numbers 2k + 1 that are still to come, by their k.
    rest: Range<u64>,
    /// The k at which the window starts and ends, and a bit for each that is known to be composite.
    window: Range<u64>,
    composites: [u64; WINDOW as usize / 64],
}

impl OddPrimes {
    pub(crate) fn new(range: Range<u64>) -> Self {
        Self { rest: (range.start / 2).max(1)..range.end / 2, window: 0..0, composites: [0; _] }
    }

    fn sieve_from(&mut self, first: u64) {
        let length = WINDOW.min(self.rest.end - first);
        self.window = first..first + length;
        self.composites = [0; _];
        for p in SIEVING_PRIMES.map(u64::from).into_iter().take_while(|p| p * p / 2 < first + length) {
            // The odd multiples of p have k ≡ (p − 1)/2, and those below p² have a smaller factor.
            let start = (p * p / 2).checked_sub(first).unwrap_or_else(|| (p / 2 + p - first % p) % p);
            (start..length).step_by(p as usize).for_each(|k| self.composites[k as usize / 64] |= 1 << (k % 64));
        }
    }
}

impl Iterator for OddPrimes {
    type Item = u64;

    fn next(&mut self) -> Option<u64> {
        loop {
            if self.rest.is_empty() {
                return None;
            } else if self.rest.start >= self.window.end {
                self.sieve_from(self.rest.start);
            }
            let place = (self.rest.start - self.window.start) as usize;
            let composites = (self.composites[place / 64] >> (place % 64)).trailing_ones();
            self.rest.start += u64::from(composites);
            if place % 64 + composites as usize == 64 {
                continue;
            }
            let n = 2 * self.rest.next()? + 1;
            if n < PROVED_BELOW || machine_prime::is_prime(n) {
                return Some(n);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sieve_agrees_with_a_primality_test() {
        for start in [0, 2, 3, 4, 1000, PROVED_BELOW - 5000, 2053 * 2053 - 9, 1 << 61] {
            for end in [0, 1, 2, 3, 4, 9, 4097, 20_000].map(|length| start + length) {
                let expected = (start..end).filter(|&n| n > 2 && machine_prime::is_prime(n));
                assert!(OddPrimes::new(start..end).eq(expected), "{start}..{end}");
            }
        }
    }
}
