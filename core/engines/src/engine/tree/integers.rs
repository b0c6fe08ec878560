//! Many sums of products of large integers at once, with each factor transformed only once.

use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arch::lanes::F64x8;
use arithzeta_base::arith::ntt::{self, Ntt, flat};
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::parallel::map_in_parallel;
use arithzeta_base::runtime::workspace::Workspace;
use arithzeta_base::tuning;
use dashu_int::ops::BitTest;
use dashu_int::{IBig, Sign, UBig};

/// Two primes hold a convolution whose terms have this many bits.
const PRIMES: usize = 2;
const TERM_BITS: usize = 95;

/// For each result, the pairs (left, right) whose products it sums.
pub(crate) type Pattern = Vec<Vec<(usize, usize)>>;

pub fn bits<'a>(numbers: impl IntoIterator<Item = &'a IBig>) -> usize {
    let size = |n: &IBig| {
        n.as_sign_words().1.last().map_or(0, |top| 8 * size_of_val(n.as_sign_words().1) - top.leading_zeros() as usize)
    };
    numbers.into_iter().map(size).max().unwrap_or(0)
}

/// The 64-bit limbs of a number's size.
pub(crate) fn limbs(n: &IBig) -> impl Iterator<Item = u64> {
    let join = |words: &[dashu_int::Word]| {
        words.iter().rfold(0u128, |high, &word| high << dashu_int::Word::BITS | u128::from(word)) as u64
    };
    n.as_sign_words().1.chunks(8 / size_of::<dashu_int::Word>()).map(join)
}

/// The number with these limbs in two's complement.
pub(crate) fn from_limbs(limbs: &mut [u64]) -> IBig {
    let is_negative = limbs.last().is_some_and(|top| top >> 63 == 1);
    if is_negative {
        limbs.iter_mut().fold(true, |carry, limb| {
            let (negated, carry) = (!*limb).overflowing_add(carry.into());
            *limb = negated;
            carry
        });
    }
    #[cfg(target_endian = "little")]
    let size = UBig::from_words(bytemuck::cast_slice(limbs));
    #[cfg(not(target_endian = "little"))]
    let size = limbs.iter().rfold(UBig::ZERO, |high, &limb| (high << 64) + limb);
    IBig::from_parts(if is_negative { Sign::Negative } else { Sign::Positive }, size)
}

/// The transform's tables, which grow as they are needed.
pub struct BatchMultiplier<'a> {
    pub options: &'a Options,
    words: Vec<u64>,
    length: usize,
}

/// How numbers are cut for one batch of products.
#[derive(Clone, Copy)]
struct Splitting {
    bits: usize,
    length: usize,
}

impl Splitting {
    fn new((left, right): (usize, usize), terms: usize) -> Self {
        let fits = |&bits: &usize| {
            2 * bits + (left.min(right).div_ceil(bits) * terms).next_power_of_two().ilog2() as usize <= TERM_BITS
        };
        let bits = (8..ntt::PIECE_BITS).rev().find(fits).unwrap_or(8);
        Self { bits, length: (left.div_ceil(bits) + right.div_ceil(bits) - 1).next_power_of_two().max(ntt::SHORTEST) }
    }

    fn planes(&self, count: usize) -> Vec<F64x8> {
        vec![F64x8([0.0; 8]); count * self.length / 8]
    }

    /// The spectrum of a number, or nothing for zero. `scratch` is two planes.
    fn forward(&self, ntt: &Ntt<'_>, n: &IBig, scratch: &mut [F64x8]) -> Vec<F64x8> {
        if n.is_zero() {
            return Vec::new();
        }
        let (pieces, spare) = scratch.split_at_mut(self.length / 8);
        let mut spectrum = self.planes(PRIMES);
        let used = bits([n]).div_ceil(self.bits);
        let sign = if n.sign() == Sign::Negative { -1 } else { 1 };
        let mut limbs = limbs(n);
        let mut window = 0u128;
        let mut held = 0;
        for piece in &mut flat(pieces)[..used] {
            if held < self.bits {
                window |= u128::from(limbs.next().unwrap_or(0)) << (held & 63);
                held += 64;
            }
            *piece = (sign * (window as i64 & ((1 << self.bits) - 1))) as f64;
            window >>= self.bits & 63;
            held -= self.bits;
        }
        flat(pieces)[used..].fill(0.0);
        ntt.forward(pieces, &mut spectrum, spare);
        spectrum
    }

    /// The number of at most `size` bits whose pieces are a convolution.
    fn carry(&self, ntt: &Ntt<'_>, digits: &[f64], size: usize, limbs: &mut Vec<u64>) -> IBig {
        let radix = ntt.primes().next().unwrap_or(0) as i64;
        let (low, high) = digits.split_at(self.length);
        let mut carry = 0i128;
        let mut window = 0u128;
        let mut held = 0;
        limbs.clear();
        for i in 0..(size + 128) / self.bits + 1 {
            if i < self.length {
                let place = i.wrapping_neg() & (self.length - 1);
                carry +=
                    i128::from(ntt::integer(high[place])) * i128::from(radix) + i128::from(ntt::integer(low[place]));
            }
            window |= u128::from(carry as u64 & ((1 << self.bits) - 1)) << (held & 63);
            carry >>= self.bits & 63;
            held += self.bits;
            if held >= 64 {
                limbs.push(window as u64);
                window >>= 64;
                held -= 64;
            }
        }
        from_limbs(limbs)
    }
}

impl<'a> BatchMultiplier<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self { options, words: Vec::new(), length: 0 }
    }

    /// For each group of `width` left factors in turn, the sums of products that `pattern` names.
    pub fn products(&mut self, lefts: &[IBig], width: usize, rights: &[IBig], pattern: &Pattern) -> Result<Vec<IBig>> {
        let sizes = (bits(lefts), bits(rights));
        let groups = lefts.len() / width;
        let options = self.options;
        if sizes.0.min(sizes.1) < tuning::tree::FEW_BITS {
            let sums = lefts.chunks(width).flat_map(|group| {
                // A product of a few steps is mostly zeros.
                let product = move |&(l, r): &(usize, usize)| {
                    (!group[l].is_zero() && !rights[r].is_zero()).then(|| &group[l] * &rights[r])
                };
                pattern.iter().map(move |pairs| pairs.iter().filter_map(product).sum())
            });
            return Ok(sums.collect());
        }
        let terms = pattern.iter().map(Vec::len).max().unwrap_or(1);
        let cut = Splitting::new(sizes, terms);
        let size = sizes.0 + sizes.1 + terms.bit_len();
        if cut.length > self.length {
            self.length = cut.length;
            self.words = vec![0; Ntt::bytes(PRIMES, self.length as f64) as usize / 8];
            Ntt::new(PRIMES, self.length, options.kernel, &mut Workspace::new(&mut self.words))?;
        }
        let ntt = &Ntt::reopen(PRIMES, self.length, options.kernel, &mut Workspace::new(&mut self.words))?;
        let workers =
            options.workers((cut.length * (lefts.len() + rights.len())) as f64 / tuning::tree::POINTS_FOR_A_THREAD);
        let spectra = |numbers: &[IBig], scratch: &mut [F64x8]| {
            numbers.iter().map(|n| cut.forward(ntt, n, scratch)).collect::<Vec<_>>()
        };
        let rights =
            map_in_parallel(options, workers, 0..rights.len(), &|part| spectra(&rights[part], &mut cut.planes(2)));
        Ok(map_in_parallel(options, workers, 0..groups, &|part| {
            let mut scratch = cut.planes(2);
            let mut digits = cut.planes(PRIMES);
            let mut limbs = Vec::new();
            let mut sums = Vec::new();
            for group in lefts[part.start * width..part.end * width].chunks(width) {
                let lefts = spectra(group, &mut scratch);
                for pairs in pattern {
                    let pairs: Vec<_> = pairs
                        .iter()
                        .map(|&(l, r)| (&lefts[l][..], &rights[r][..]))
                        .filter(|(x, y)| !x.is_empty() && !y.is_empty())
                        .collect();
                    if pairs.is_empty() {
                        sums.push(IBig::ZERO);
                        continue;
                    }
                    ntt.multiply(&pairs, &mut digits);
                    ntt.backward(&mut digits, &mut scratch[..cut.length / 8]);
                    sums.push(cut.carry(ntt, flat(&mut digits), size, &mut limbs));
                }
            }
            sums
        }))
    }

    /// Replaces numbers by others that are congruent to them and at most a few bits longer than the modulus.
    pub fn reduce(&mut self, numbers: &[IBig], modulus: &IBig) -> Result<Vec<IBig>> {
        let size = bits([modulus]);
        let most = bits(numbers);
        let single = vec![vec![(0, 0)]];
        if most <= size + 2 {
            return Ok(numbers.to_vec());
        } else if size < 6 * tuning::tree::FEW_BITS {
            let divisor = dashu_int::fast_div::ConstDivisor::new(modulus.as_ubig().cloned().unwrap_or(UBig::ONE));
            return Ok(numbers.iter().map(|n| n % &divisor).collect());
        } else if most > 2 * size + 64 {
            // Long numbers are first folded: each piece is multiplied by its power of two, reduced.
            let count = most.div_ceil(size);
            let base = (IBig::ONE << size) % modulus;
            let mut powers = vec![IBig::ONE];
            while powers.len() < count {
                let next = self.products(&powers[powers.len() - 1..], 1, core::slice::from_ref(&base), &single)?;
                powers.push(&next[0] % modulus);
            }
            let pieces = numbers.iter().flat_map(|n| {
                let (sign, mut rest) = n.clone().into_parts();
                (0..count).map(move |_| {
                    let piece;
                    (piece, rest) = core::mem::take(&mut rest).split_bits(size);
                    IBig::from_parts(sign, piece)
                })
            });
            let folded = self.products(
                &pieces.collect::<Vec<_>>(),
                count,
                &powers,
                &vec![(0..count).map(|i| (i, i)).collect()],
            )?;
            return self.reduce(&folded, modulus);
        }
        // Barrett's quotient is off by two at most.
        let tops: Vec<IBig> = numbers.iter().map(|n| n >> (size - 1)).collect();
        let estimates = self.products(&tops, 1, &[(IBig::ONE << most) / modulus], &single)?;
        let quotients: Vec<IBig> = estimates.into_iter().map(|estimate| estimate >> (most + 1 - size)).collect();
        let multiples = self.products(&quotients, 1, core::slice::from_ref(modulus), &single)?;
        Ok(numbers.iter().zip(multiples).map(|(n, multiple)| n - multiple).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every piece is then at its largest, and so is the middle term of the convolution.
    #[test]
    fn sums_of_products_of_numbers_whose_bits_are_all_set_are_exact() {
        let options = Options::default();
        let mut multiplier = BatchMultiplier::new(&options);
        for (piece_bits, terms) in
            (38..ntt::PIECE_BITS.min(45)).flat_map(|bits| [1, 2, 8, 64].map(|terms| (bits, terms)))
        {
            let most_pieces = (1usize << (TERM_BITS - 2 * piece_bits)) / terms;
            for size in [0, 1].map(|more| piece_bits * most_pieces.clamp(1, 1 << 11) + more) {
                for n in [1, -1].map(|sign| ((IBig::ONE << size) - 1) * sign) {
                    let lefts = vec![n; terms];
                    let rights = vec![(IBig::ONE << size) - 1; terms];
                    let pattern = vec![(0..terms).map(|i| (i, i)).collect()];
                    let found = multiplier.products(&lefts, terms, &rights, &pattern).unwrap();
                    assert!(found == [&lefts[0] * &rights[0] * terms], "{terms} products of {size} bits");
                }
            }
        }
    }

    #[test]
    fn products_and_remainders_agree_with_plain_ones() {
        let mut rng = fastrand::Rng::with_seed(9);
        let options = Options::default();
        let mut multiplier = BatchMultiplier::new(&options);
        for _ in 0..60 {
            let mut random = |count: usize| {
                let most = 1 << rng.usize(2..11);
                let number = |_| {
                    from_limbs(
                        &mut (0..rng.usize(..most))
                            .map(|_| [0, u64::MAX, rng.u64(..)][rng.usize(..3)])
                            .collect::<Vec<_>>(),
                    )
                };
                (0..count).map(number).collect::<Vec<_>>()
            };
            let x = random(4);
            let y = random(2);
            let modulus = random(1)[0].sqr() + 2u8;
            let found = multiplier.products(&x, 2, &y, &vec![vec![(0, 0), (1, 1)], vec![(1, 0)]]).unwrap();
            assert_eq!(
                found,
                [&x[0] * &y[0] + &x[1] * &y[1], &x[1] * &y[0], &x[2] * &y[0] + &x[3] * &y[1], &x[3] * &y[0]]
            );
            let modulus = IBig::from(modulus);
            let original = [found, x].concat();
            for (reduced, n) in multiplier.reduce(&original, &modulus).unwrap().iter().zip(&original) {
                assert!(((reduced - n) % &modulus).is_zero() && bits([reduced]) <= bits([&modulus]) + 2);
            }
        }
    }
}
