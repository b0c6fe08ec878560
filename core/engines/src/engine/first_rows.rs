//! The first rows of the Hasse–Witt matrices of y² = f(x), at many primes.
//!
//! - **Computes** c_(p−1), …, c_(p−g) modulo p, where Σ c_k·x^k = (f/f_0)^((p−1)/2). The primes are the lanes of a
//!   vector, or else share a [forest](super::tree::forest).
//! - **Needs** an odd p that does not divide f_0.
//! - **Precision.** Modulo p the exponent is −1/2, so 2k·f_0·c_k = Σ_i (i − 2k)·f_i·c_(k−i) at every prime, and no k
//!   below p loses a digit.
//! - **Source.** Harvey and Sutherland, *Computing Hasse–Witt matrices of hyperelliptic curves in average polynomial
//!   time, II*.

use super::tree::matrix::Leaf;
use crate::engine::recurrence::step_matrix::{MatrixSize, StepMatrix, Summand};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arch::{Kernel, lanes::FloatLanes, with_doubles};
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::arith::limbs::lanes_of;
use arithzeta_base::arith::natural::inverse_mod;
use arithzeta_base::tuning;

/// The most degree of f, and the largest prime for the lanes. A sum is then below (8 + 1)·(p/2 + 1)² < 2^52.
pub const MOST_BRANCH_DEGREE: usize = 8;
pub const MOST_LANE_PRIME: u64 = 1 << 25;
/// The vectors that are worked on side by side, so that none waits for its own last product.
const VECTORS: usize = 4;
/// The steps that share an inversion, and those after which the last coefficients are copied back.
const STEPS_IN_BLOCK: usize = 512;
const STEPS_IN_RUN: usize = 32;

/// The coefficients of f modulo p, and afterwards those of the row, from c_(p−1) down. Both are in Montgomery's form.
pub type FirstRow = [u64; MOST_BRANCH_DEGREE + 1];

/// One prime, with some polynomials of one degree.
#[derive(Clone)]
pub struct PrimeRows {
    pub field: Montgomery,
    pub rows: smallvec::SmallVec<[FirstRow; 3]>,
}

/// The primes that fill the lanes of a kernel.
pub fn primes_side_by_side(kernel: Kernel) -> usize {
    VECTORS * kernel.double_lanes()
}

/// The bytes of [`by_lanes`], for some rows at each prime.
pub fn lanes_bytes(kernel: Kernel, rows: usize) -> f64 {
    (8 * primes_side_by_side(kernel) * (STEPS_IN_BLOCK + rows * (STEPS_IN_RUN + 3 * MOST_BRANCH_DEGREE))) as f64
}

/// The time of [`by_lanes`] for one prime, when the lanes are full.
pub fn lanes_seconds(kernel: Kernel, p: u64, degree: usize, rows: usize) -> f64 {
    p as f64 * tuning::first_rows::OPERATIONS.at((rows * (2 * degree + 7)) as f64) * kernel.speed().operation
        / kernel.double_lanes() as f64
}

/// Finds the rows of some increasing primes, which are at most [`primes_side_by_side`].
pub fn by_lanes(kernel: Kernel, degree: usize, primes: &mut [PrimeRows]) {
    with_doubles!(kernel.of_doubles(), lanes => match degree {
        ..=5 => walk::<_, 5>(lanes, primes),
        6 => walk::<_, 6>(lanes, primes),
        7 => walk::<_, 7>(lanes, primes),
        _ => walk::<_, MOST_BRANCH_DEGREE>(lanes, primes),
    });
}

/// The recurrence for one polynomial of degree at most D, on the lanes of one vector.
#[derive(Clone, Copy)]
struct Chain<T, const D: usize> {
    /// The f_i/f_0 from i = D down, negated, and then times i instead.
    plain: [T; D],
    weighted: [T; D],
    recent: [T; MOST_BRANCH_DEGREE + STEPS_IN_RUN],
}

/// The primes on the lanes of some vectors, and their reciprocals.
#[derive(Clone, Copy)]
struct Moduli<V: FloatLanes> {
    lanes: V,
    primes: [[V::Doubles; 2]; VECTORS],
}

impl<V: FloatLanes> Moduli<V> {
    #[inline(always)]
    fn reduce(&self, vector: usize, x: V::Doubles) -> V::Doubles {
        self.lanes.divided(x, self.primes[vector][0], self.primes[vector][1])[1]
    }

    /// Writes 1/(2k) from k = `first` on, with one inversion on each lane. On a lane whose prime is among those k it is zero.
    #[inline(always)]
    fn write_reciprocals(&self, first: u64, reciprocals: &mut [[V::Doubles; VECTORS]]) {
        let v = self.lanes;
        let mut products = [v.broadcast(2.0); VECTORS];
        let mut k = v.broadcast(first as f64);
        let one = v.broadcast(1.0);
        let mut before = [one; VECTORS];
        for entry in reciprocals.iter_mut() {
            *entry = before;
            for (i, before) in before.iter_mut().enumerate() {
                *before = self.reduce(i, v.multiplied(*before, k));
            }
            k = v.added(k, one);
        }
        for (i, product) in products.iter_mut().enumerate() {
            let mut primes = self.primes[i][0];
            *product = v.multiplied(*product, before[i]);
            for (x, &mut p) in lanes_of(product).iter_mut().zip(lanes_of(&mut primes)) {
                *x = inverse_mod((*x + 2.0 * p) as u64, p as u64).unwrap_or(0) as f64;
            }
        }
        for entry in reciprocals.iter_mut().rev() {
            k = v.subtracted(k, one);
            for (i, product) in products.iter_mut().enumerate() {
                entry[i] = self.reduce(i, v.multiplied(entry[i], *product));
                *product = self.reduce(i, v.multiplied(*product, k));
            }
        }
    }

    /// Takes a step for each of at most [`STEPS_IN_RUN`] reciprocals.
    #[inline(always)]
    fn run<const D: usize>(
        &self,
        reciprocals: &[[V::Doubles; VECTORS]],
        chains: &mut [[Chain<V::Doubles, D>; VECTORS]],
    ) {
        let v = self.lanes;
        for row in chains {
            for (k, reciprocal) in reciprocals.iter().enumerate().take(STEPS_IN_RUN) {
                for (i, chain) in row.iter_mut().enumerate() {
                    let mut plain = v.multiplied(chain.plain[0], chain.recent[k]);
                    let mut weighted = v.multiplied(chain.weighted[0], chain.recent[k]);
                    for j in 1..D {
                        plain = v.plus_product(plain, chain.plain[j], chain.recent[k + j]);
                        weighted = v.plus_product(weighted, chain.weighted[j], chain.recent[k + j]);
                    }
                    chain.recent[k + D] =
                        self.reduce(i, v.plus_product(plain, reciprocal[i], self.reduce(i, weighted)));
                }
            }
            row.iter_mut().for_each(|chain| chain.recent.copy_within(reciprocals.len()..reciprocals.len() + D, 0));
        }
    }
}

#[inline(never)]
fn walk<V: FloatLanes, const D: usize>(lanes: V, primes: &mut [PrimeRows]) {
    let width = size_of::<V::Doubles>() / 8;
    let zero = lanes.broadcast(0.0);
    // A lane with no prime of its own works modulo 3.
    let mut moduli = Moduli { lanes, primes: [[lanes.broadcast(3.0), lanes.broadcast(1.0 / 3.0)]; VECTORS] };
    let mut empty = Chain { plain: [zero; D], weighted: [zero; D], recent: [zero; MOST_BRANCH_DEGREE + STEPS_IN_RUN] };
    empty.recent[D - 1] = lanes.broadcast(1.0);
    let mut chains = vec![[empty; VECTORS]; primes.first().map_or(0, |prime| prime.rows.len())];
    for (number, PrimeRows { field, rows }) in primes.iter().enumerate() {
        let vector = number / width;
        let lane = number % width;
        let p = field.p() as f64;
        let centred = |x: u64| Some(field.lift(x) as f64).filter(|x| 2.0 * x < p).unwrap_or(field.lift(x) as f64 - p);
        moduli.primes[vector].iter_mut().zip([p, 1.0 / p]).for_each(|(own, x)| lanes_of(own)[lane] = x);
        for (f, chains) in rows.iter().zip(&mut chains) {
            let scale = field.invert(&f[0]);
            for (i, quotient) in (1..=D).map(|i| (i, field.mul(&f[i], &scale))) {
                lanes_of(&mut chains[vector].plain[D - i])[lane] = -centred(quotient);
                lanes_of(&mut chains[vector].weighted[D - i])[lane] =
                    centred(field.mul(&quotient, &field.integer(i as i64)));
            }
        }
    }
    #[allow(clippy::useless_vec, reason = "it is too large for the stack of a thread")]
    let mut reciprocals = vec![[zero; VECTORS]; STEPS_IN_BLOCK];
    let mut k = 1;
    for (number, PrimeRows { field, rows }) in primes.iter_mut().enumerate() {
        while k < field.p() {
            let block = &mut reciprocals[..STEPS_IN_BLOCK.min((field.p() - k) as usize)];
            lanes.enable(
                #[inline(always)]
                || {
                    moduli.write_reciprocals(k, block);
                    for reciprocals in block.chunks(STEPS_IN_RUN) {
                        moduli.run(reciprocals, &mut chains);
                    }
                },
            );
            k += block.len() as u64;
        }
        for (row, chains) in rows.iter_mut().zip(&mut chains) {
            let last = chains[number / width].recent[..D].iter_mut().rev();
            row.iter_mut().zip(last).for_each(|(x, c)| *x = field.integer(lanes_of(c)[number % width] as i64));
        }
    }
}

/// The step as a matrix over the integers, for a forest. It takes the last coefficients, times (2f_0)^k·k!, one further.
pub struct FirstRowMatrix<'a>(pub &'a [i64]);

impl StepMatrix for FirstRowMatrix<'_> {
    fn size(&self) -> MatrixSize {
        let degree = (self.0.len() - 1) as f64;
        MatrixSize { rows: degree, summands: 2.0 * degree - 1.0, nonzero: degree * degree, parameters: 0 }
    }

    fn for_each_summand(&self, visit: &mut dyn FnMut(Summand)) {
        let degree = self.0.len() as u32 - 1;
        (1..degree).for_each(|column| {
            visit(Summand { row: column - 1, column, source: 0, constant: 2, slope: 2, ..Summand::NEXT_INDEX })
        });
        for i in (1..=degree).filter(|&i| i == degree || self.0[i as usize] != 0) {
            visit(Summand {
                row: degree - 1,
                column: degree - i,
                source: i,
                constant: i64::from(i) - 2,
                slope: -2,
                ..Summand::NEXT_INDEX
            });
        }
    }

    fn is_same_at_every_prime(&self) -> bool {
        true
    }

    fn integer_sources(&self) -> Vec<i64> {
        self.0.to_vec()
    }
}

/// Finds one row from a leaf of its forest, by taking the steps that are left.
pub fn from_leaf(field: &Montgomery, row: &mut FirstRow, leaf: &Leaf) {
    let degree = leaf.matrix.size;
    let f = *row;
    let mut state: FirstRow =
        core::array::from_fn(|i| if i < degree { field.residue(&leaf.product.get(i)) } else { 0 });
    for k in leaf.length as i64 + 1..field.p() as i64 {
        let next = (1..=degree).fold(0, |sum, i| {
            field.add(&sum, &field.mul(&field.mul(&f[i], &field.integer(i as i64 - 2 * k)), &state[degree - i]))
        });
        let scale = field.mul(&f[0], &field.integer(2 * k));
        (1..degree).for_each(|i| state[i - 1] = field.mul(&state[i], &scale));
        state[degree - 1] = next;
    }
    // By the theorems of Fermat and Wilson, the common factor is now −1.
    row.iter_mut().zip(state[..degree].iter().rev()).for_each(|(x, c)| *x = field.neg(c));
}
