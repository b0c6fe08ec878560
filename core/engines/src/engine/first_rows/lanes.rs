//! Takes the steps of a recurrence with one prime on each lane of a vector of doubles.
//!
//! All lanes take the same step k at the same time. So where the integers k·A + B are small, one number serves every prime.
//! A block of steps shares one inversion.

use super::Walk;
use super::recurrence::{Residues, RowRecurrence};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arch::{Kernel, lanes::FloatLanes, with_doubles};
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::prime_lanes::{self, PrimeLanes, centred, holds_products, natural, numbers, numbers_mut};
use arithzeta_base::tuning;
use bytemuck::Zeroable;
use core::ops::Range;

/// The vectors that are worked on side by side.
const VECTORS: usize = 4;
/// The steps that share an inversion, and the products of their numbers that are built up side by side.
const STEPS_IN_BLOCK: usize = 128;
const STRANDS: usize = 2;
/// The steps after which the newest state is copied back to the start of its history.
const STEPS_IN_RUN: usize = 16;

/// A number for each prime.
type Wide<V> = prime_lanes::Wide<V, VECTORS>;
type Moduli<V> = PrimeLanes<V, VECTORS>;

/// Hears of the vectors of some steps. It is given the index of a walk, the numbers of those steps, and a function from the
/// place of one among them, a solution and a coordinate to a value.
pub(crate) type Trail<'a> = &'a mut dyn FnMut(usize, Range<u64>, &dyn Fn(usize, usize, usize) -> f64);

/// The primes that fill the lanes of a kernel.
pub fn primes_side_by_side(kernel: Kernel) -> usize {
    VECTORS * kernel.double_lanes()
}

impl RowRecurrence {
    /// Whether every sum of a step stays below 2^52. It has a product for each term of a row, or else a slope times k.
    pub fn suits_lanes(&self, p: u64) -> bool {
        holds_products(p, self.widest_row.max(3))
    }

    /// Whether the sums stay so even if the terms are not reduced.
    pub(super) fn has_small_terms(&self, p: u64) -> bool {
        self.largest_row * p as f64 * (p / 2 + 2) as f64 <= (1u64 << 51) as f64
    }

    /// The bytes that the lanes take for some solutions.
    pub fn lanes_bytes(&self, kernel: Kernel, solutions: usize) -> f64 {
        let history = (self.depth + STEPS_IN_RUN + 1) * self.rank * solutions;
        let numbers = 2 * STEPS_IN_BLOCK + 32 + 4 * self.terms.len() + 2 * self.rank * self.rank + history;
        (8 * primes_side_by_side(kernel) * numbers) as f64
    }

    /// The time of one step of some solutions at one prime, when the lanes are full.
    pub fn step_seconds(&self, kernel: Kernel, solutions: usize, p: u64) -> f64 {
        let terms = self.terms.len();
        let solving = if self.rank > 1 { self.rank * (2 * self.rank + 3) } else { 0 };
        let reducing = if self.has_small_terms(p) { 0 } else { (4 + solutions) * terms };
        let operations = (solutions * (terms + 7 * self.rank + solving) + reducing) as f64;
        if self.suits_lanes(p) {
            tuning::first_rows::OPERATIONS.at(operations) * kernel.speed().operation / kernel.double_lanes() as f64
        } else {
            tuning::first_rows::SINGLE_OPERATION * operations
        }
    }
}

/// Takes the walks at some increasing primes to their ends.
pub(crate) fn finish(kernel: Kernel, recurrence: &RowRecurrence, walks: &mut [Walk<'_>], mut trail: Option<Trail<'_>>) {
    let Some(solutions) = walks.first().map(|walk| walk.states.len() / recurrence.state_length()) else { return };
    with_doubles!(kernel.of_doubles(), v => {
        let mut lanes = Lanes::new(v, recurrence, solutions);
        let mut first = 0;
        for alike in walks.chunk_by_mut(|earlier, later| earlier.from == later.from && earlier.to <= later.to) {
            // The walks that leave some lanes idle are the shortest.
            let (shortest, others) = alike.split_at_mut(alike.len() % primes_side_by_side(kernel));
            for walks in [shortest].into_iter().chain(others.chunks_mut(primes_side_by_side(kernel))) {
                lanes.finish(first, walks, &mut trail);
                first += walks.len();
            }
        }
    });
}

/// The value of a term at one step: the same on all lanes, or a residue on each.
trait Value<V: FloatLanes> {
    fn on_lanes(&self, moduli: &Moduli<V>) -> Wide<V>;
}

impl<V: FloatLanes> Value<V> for f64 {
    #[inline(always)]
    fn on_lanes(&self, moduli: &Moduli<V>) -> Wide<V> {
        moduli.splat(*self)
    }
}

#[derive(Clone, Copy)]
struct Reduced<V: FloatLanes>(Wide<V>);

impl<V: FloatLanes> Value<V> for Reduced<V> {
    #[inline(always)]
    fn on_lanes(&self, _: &Moduli<V>) -> Wide<V> {
        self.0
    }
}

/// The solutions on the lanes, and all that a step needs beside the values of its terms.
struct Solutions<V: FloatLanes> {
    count: usize,
    /// For each term its place in the history, and for each row the end of its terms.
    places: Vec<u32>,
    row_ends: Vec<usize>,
    /// L⁻¹. In rank 1 that is multiplied into the inverses of the steps.
    solver: Vec<Wide<V>>,
    /// The coordinates of one vector after another, with all the solutions together. Then the rows of one step.
    history: Vec<Wide<V>>,
    rows: Vec<Wide<V>>,
}

/// Some sums of products, one for each of the first solutions of a history. They share what they load of the factors.
#[inline(always)]
fn sums<V: FloatLanes, const SOLUTIONS: usize>(
    moduli: &Moduli<V>,
    factors: impl Iterator<Item = (Wide<V>, usize)>,
    history: &[Wide<V>],
) -> [Wide<V>; SOLUTIONS] {
    let mut sums = [Wide::<V>::zeroed(); SOLUTIONS];
    for (factor, place) in factors {
        for (sum, x) in sums.iter_mut().zip(&history[place..place + SOLUTIONS]) {
            *sum = moduli.plus_product(*sum, &factor, x);
        }
    }
    sums
}

/// Writes such sums for all the solutions, reduced, and times a residue if there is one.
#[inline(always)]
fn write_sums<V: FloatLanes>(
    moduli: &Moduli<V>,
    factors: impl Iterator<Item = (Wide<V>, usize)> + Clone,
    history: &[Wide<V>],
    scale: Option<&Wide<V>>,
    row: &mut [Wide<V>],
) {
    let last = row.len() - 1;
    let (pairs, odd) = row.as_chunks_mut::<2>();
    for (number, pair) in pairs.iter_mut().enumerate() {
        for (x, sum) in pair.iter_mut().zip(sums::<V, 2>(moduli, factors.clone(), &history[2 * number..])) {
            *x = finished(moduli, sum, scale);
        }
    }
    if let [x] = odd {
        *x = finished(moduli, sums::<V, 1>(moduli, factors, &history[last..])[0], scale);
    }
}

#[inline(always)]
fn finished<V: FloatLanes>(moduli: &Moduli<V>, sum: Wide<V>, scale: Option<&Wide<V>>) -> Wide<V> {
    match scale {
        Some(scale) => moduli.product(&moduli.reduce(sum), scale),
        None => moduli.reduce(sum),
    }
}

impl<V: FloatLanes> Solutions<V> {
    /// Takes one step from the state that begins at some vector of the history, and writes its vector after that state.
    #[inline(always)]
    fn step(&mut self, moduli: &Moduli<V>, vectors: Range<usize>, values: &[impl Value<V>], inverse: &Wide<V>) {
        let count = self.count;
        let stride = self.rows.len();
        let (old, new) =
            self.history[vectors.start * stride..][..(vectors.len() + 1) * stride].split_at_mut(vectors.len() * stride);
        let rows = if self.row_ends.len() == 1 { &mut *new } else { &mut self.rows[..] };
        let mut start = 0;
        for (row, &end) in self.row_ends.iter().enumerate() {
            let terms = values[start..end].iter().zip(&self.places[start..end]);
            let factors = terms.map(
                #[inline(always)]
                |(value, &place)| (value.on_lanes(moduli), place as usize),
            );
            write_sums(moduli, factors, old, Some(inverse), &mut rows[row * count..][..count]);
            start = end;
        }
        let rank = self.row_ends.len();
        for row in (0..rank).take_while(|_| rank > 1) {
            let factors = self.solver[row * rank..][..rank].iter().enumerate().map(
                #[inline(always)]
                |(i, &weight)| (weight, i * count),
            );
            write_sums(moduli, factors, &self.rows, None, &mut new[row * count..][..count]);
        }
    }
}

struct Lanes<'a, V: FloatLanes> {
    recurrence: &'a RowRecurrence,
    moduli: Moduli<V>,
    solutions: Solutions<V>,
    /// The slope and the constant of each term with its value at a step: as integers if those are small, and else as residues.
    is_small: bool,
    small_terms: Vec<[f64; 2]>,
    small_values: Vec<f64>,
    terms: Vec<[Wide<V>; 2]>,
    values: Vec<Reduced<V>>,
    residues: Residues,
    /// The numbers of the steps of a block, their inverses, and the bits of p − 2.
    steps: Vec<Wide<V>>,
    inverses: Vec<Wide<V>>,
    inverse_bits: Vec<Wide<V>>,
}

impl<'a, V: FloatLanes> Lanes<'a, V> {
    const WIDTH: usize = Moduli::<V>::WIDTH;

    fn new(v: V, recurrence: &'a RowRecurrence, count: usize) -> Self {
        let RowRecurrence { rank, depth, ref terms, .. } = *recurrence;
        let zero = Wide::<V>::zeroed();
        Self {
            recurrence,
            moduli: Moduli::new(v),
            solutions: Solutions {
                count,
                places: terms.iter().map(|term| (recurrence.place(term.column, term.lag) * count) as u32).collect(),
                row_ends: (0..rank).map(|row| terms.partition_point(|term| term.row <= row)).collect(),
                solver: vec![zero; rank * rank],
                history: vec![zero; (depth + STEPS_IN_RUN) * rank * count],
                rows: vec![zero; rank * count],
            },
            is_small: false,
            small_terms: terms.iter().map(|term| [&term.slope, &term.constant].map(|c| c.to_f64().value())).collect(),
            small_values: vec![0.0; terms.len()],
            terms: vec![[zero; 2]; terms.len()],
            values: vec![Reduced(zero); terms.len()],
            residues: recurrence.room_for_residues(),
            steps: vec![zero; STEPS_IN_BLOCK],
            inverses: vec![zero; STEPS_IN_BLOCK],
            inverse_bits: Vec::new(),
        }
    }

    /// Puts a walk on a lane. Its states are taken as plain residues, since a step is linear.
    fn load(&mut self, lane: usize, Walk { field, states, .. }: &Walk<'_>) {
        let p = field.p();
        let write = |vectors: &mut [Wide<V>], residues: &[u64]| {
            vectors
                .iter_mut()
                .zip(residues)
                .for_each(|(x, &residue)| numbers_mut(x)[lane] = centred(field.lift(residue), p));
        };
        self.moduli.set_prime(lane, p);
        self.recurrence.write_solver(field, &mut self.residues);
        write(&mut self.solutions.solver, &self.residues.solver);
        if !self.is_small {
            self.recurrence.write_terms(field, &mut self.residues);
            write(self.terms.as_flattened_mut(), self.residues.terms.as_flattened());
        }
        let Solutions { count, ref mut history, .. } = self.solutions;
        for (solution, state) in states.chunks_exact(self.recurrence.state_length()).enumerate() {
            for (place, &x) in state.iter().enumerate() {
                numbers_mut(&mut history[place * count + solution])[lane] = centred(x, p);
            }
        }
    }

    /// Takes a walk off its lane, where the numbers of its steps have this product. Its state begins at some vector.
    fn store(&self, lane: usize, product: f64, vector: usize, walk: &mut Walk<'_>) {
        let field = walk.field;
        let factor = field.integer(product as i64);
        let Solutions { count, ref history, ref rows, .. } = self.solutions;
        for (solution, state) in walk.states.chunks_exact_mut(self.recurrence.state_length()).enumerate() {
            for (place, x) in state.iter_mut().enumerate() {
                let entry = numbers(&history[vector * rows.len() + place * count + solution])[lane];
                *x = field.mul(&natural(entry, field.p()), &factor);
            }
        }
        walk.from = walk.to;
    }

    /// Finishes some walks that have come equally far, and of which no earlier one goes further. The first has some index.
    #[inline(never)]
    fn finish(&mut self, first: usize, walks: &mut [Walk<'_>], trail: &mut Option<Trail<'_>>) {
        let Some(&Walk { from, to: end, .. }) = walks.last() else { return };
        self.is_small = walks.iter().all(|walk| self.recurrence.has_small_terms(walk.field.p()));
        walks.iter().enumerate().for_each(|(lane, walk)| self.load(lane, walk));
        let moduli = self.moduli;
        moduli.v.enable(
            #[inline(always)]
            || moduli.write_bits(|lane| moduli.prime(lane) - 2, &mut self.inverse_bits),
        );
        let mut products = moduli.splat(1.0);
        let mut finished = 0;
        let mut reached = from;
        while finished < walks.len() {
            let taken = ((reached - from) % STEPS_IN_BLOCK as u64) as usize;
            if taken == 0 {
                self.begin_block(reached..end, &|lane| walks.get(lane).map_or(reached, |walk| walk.to), &mut products);
            }
            let run = reached..end.min(reached + STEPS_IN_RUN as u64);
            self.run(run.clone(), taken);
            let Solutions { count, ref history, ref rows, .. } = self.solutions;
            for (lane, walk) in walks.iter().enumerate().skip(finished) {
                let Some(trail) = trail else { break };
                trail(first + lane, reached + 1..run.end.min(walk.to) + 1, &|step, solution, coordinate| {
                    numbers(&history[(self.recurrence.depth + step) * rows.len() + coordinate * count + solution])[lane]
                });
            }
            while let Some(walk) = walks.get_mut(finished).filter(|walk| walk.to <= run.end) {
                self.store(finished, numbers(&products)[finished], (walk.to - reached) as usize, walk);
                finished += 1;
            }
            let stride = rows.len();
            self.solutions.history.copy_within(STEPS_IN_RUN * stride.., 0);
            reached = run.end;
        }
    }

    /// Finds the inverses for the first block of the steps after the start of a range, and multiplies their numbers into
    /// `products`. Past the last step of a lane, its numbers are 1.
    #[inline(never)]
    fn begin_block(&mut self, range: Range<u64>, last: &dyn Fn(usize) -> u64, products: &mut Wide<V>) {
        let moduli = &self.moduli;
        let length = ((range.end - range.start).min(STEPS_IN_BLOCK as u64) as usize).next_multiple_of(STRANDS);
        let steps = &mut self.steps[..length];
        let inverses = self.inverses[..length].as_chunks_mut::<STRANDS>().0;
        moduli.v.enable(
            #[inline(always)]
            || {
                for (k, step) in (range.start as i64 + 1..).zip(&mut *steps) {
                    *step = moduli.splat(k as f64);
                }
                for lane in 0..Self::WIDTH {
                    let own = last(lane).saturating_sub(range.start).min(length as u64) as usize;
                    steps[own..].iter_mut().for_each(|step| numbers_mut(step)[lane] = 1.0);
                }
                let steps = steps.as_chunks::<STRANDS>().0;
                let mut strands = [moduli.splat(1.0); STRANDS];
                for (before, steps) in inverses.iter_mut().zip(steps) {
                    *before = strands;
                    strands = [moduli.product(&strands[0], &steps[0]), moduli.product(&strands[1], &steps[1])];
                }
                let total = moduli.product(&strands[0], &strands[1]);
                *products = moduli.product(products, &total);
                let mut inverse = moduli.power(
                    &total,
                    &self.inverse_bits,
                    #[inline(always)]
                    |x, y| moduli.product(x, y),
                );
                if let [only] = &self.solutions.solver[..] {
                    inverse = moduli.product(&inverse, only);
                }
                let mut rest = [moduli.product(&inverse, &strands[1]), moduli.product(&inverse, &strands[0])];
                for (inverses, steps) in inverses.iter_mut().zip(steps).rev() {
                    for strand in 0..STRANDS {
                        inverses[strand] = moduli.product(&inverses[strand], &rest[strand]);
                        rest[strand] = moduli.product(&rest[strand], &steps[strand]);
                    }
                }
            },
        );
    }

    /// Takes the steps after the start of a range, of which the block has taken some before, and writes their vectors after
    /// the state.
    #[inline(never)]
    fn run(&mut self, range: Range<u64>, taken: usize) {
        let moduli = &self.moduli;
        let depth = self.recurrence.depth;
        let steps = (range.start as i64 + 1..=range.end as i64).zip(&self.inverses[taken..]).enumerate();
        if self.is_small {
            moduli.v.enable(
                #[inline(always)]
                || {
                    for (place, (k, inverse)) in steps {
                        for (value, [slope, constant]) in self.small_values.iter_mut().zip(&self.small_terms) {
                            *value = slope * k as f64 + constant;
                        }
                        self.solutions.step(moduli, place..place + depth, &self.small_values, inverse);
                    }
                },
            );
        } else {
            moduli.v.enable(
                #[inline(always)]
                || {
                    for (place, (k, inverse)) in steps {
                        for (value, [slope, constant]) in self.values.iter_mut().zip(&self.terms) {
                            value.0 = moduli.reduce(moduli.plus_product(*constant, slope, &moduli.splat(k as f64)));
                        }
                        self.solutions.step(moduli, place..place + depth, &self.values, inverse);
                    }
                },
            );
        }
    }
}
