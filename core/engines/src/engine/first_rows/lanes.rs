//! Takes the steps of a recurrence with one prime on each lane of a vector of doubles.
//!
//! Step k finds Σ A·a + (Σ B·a)/k for each row, and then multiplies by L⁻¹. A block of steps shares one inversion.

use super::Walk;
use super::recurrence::{Residues, RowRecurrence};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arch::{Kernel, lanes::FloatLanes, with_doubles};
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::natural::inverse_mod;
use arithzeta_base::arith::prime_lanes::{self, PrimeLanes, centred, holds_products, natural, numbers, numbers_mut};
use arithzeta_base::tuning;
use bytemuck::Zeroable;

/// The vectors that are worked on side by side.
const VECTORS: usize = 2;
/// The steps that share an inversion, and the products of their numbers that are built up side by side.
const STEPS_IN_BLOCK: usize = 256;
const STRANDS: usize = 4;
/// The steps after which the newest state is copied back to the start of its history.
const STEPS_IN_RUN: usize = 16;

/// A number for each prime.
type Wide<V> = prime_lanes::Wide<V, VECTORS>;
type Moduli<V> = PrimeLanes<V, VECTORS>;

/// Hears of the vectors of some steps, from the step with the given number on. It is given the index of a walk, and a
/// function from one of those steps, a solution and a coordinate to its value.
pub type Trail<'a> = &'a mut dyn FnMut(usize, core::ops::Range<u64>, &dyn Fn(usize, usize, usize) -> f64);

/// The primes that fill the lanes of a kernel.
pub fn primes_side_by_side(kernel: Kernel) -> usize {
    VECTORS * kernel.double_lanes()
}

impl RowRecurrence {
    /// Whether every sum of a step stays below 2^52. It has a product for each term of a row, and one more.
    pub fn suits_lanes(&self, p: u64) -> bool {
        holds_products(p, self.widest_row() + 1)
    }

    /// The bytes that the lanes take for some solutions.
    pub fn lanes_bytes(&self, kernel: Kernel, solutions: usize) -> f64 {
        let history = (self.depth + STEPS_IN_RUN + 1) * self.rank * solutions;
        let numbers = 2 * STEPS_IN_BLOCK + 2 * STRANDS + 3 * self.terms.len() + 2 * self.rank * self.rank + history;
        (8 * primes_side_by_side(kernel) * numbers) as f64
    }

    /// The time of one step of some solutions at one prime, when the lanes are full.
    pub fn step_seconds(&self, kernel: Kernel, solutions: usize, p: u64) -> f64 {
        let solving = if self.rank > 1 { self.rank * (self.rank + 3) } else { 0 };
        let operations = (solutions * (2 * self.terms.len() + 7 * self.rank + solving)) as f64;
        if self.suits_lanes(p) {
            tuning::first_rows::OPERATIONS.at(operations) * kernel.speed().operation / kernel.double_lanes() as f64
        } else {
            tuning::first_rows::SINGLE_OPERATION * operations
        }
    }
}

/// Takes some walks to their ends, in an order in which their numbers of steps increase.
pub(crate) fn finish(
    kernel: Kernel,
    recurrence: &RowRecurrence,
    walks: &mut [Walk<'_>],
    order: &[usize],
    mut trail: Option<Trail<'_>>,
) {
    let Some(solutions) = walks.first().map(|walk| walk.states.len() / recurrence.state_length()) else { return };
    with_doubles!(kernel.of_doubles(), v => {
        let mut lanes = Lanes::new(v, recurrence, solutions);
        for indices in order.chunks(primes_side_by_side(kernel)) {
            lanes.finish(walks, indices, &mut trail);
        }
    });
}

/// Writes the inverses of some units, whose number is a multiple of [`STRANDS`], and returns their product.
#[inline(always)]
fn invert<V: FloatLanes>(moduli: &Moduli<V>, units: &[Wide<V>], inverses: &mut [Wide<V>]) -> Wide<V> {
    let units = units.as_chunks::<STRANDS>().0;
    let inverses = &mut inverses.as_chunks_mut::<STRANDS>().0[..units.len()];
    let mut products = [moduli.splat(1.0); STRANDS];
    for (before, units) in inverses.iter_mut().zip(units) {
        *before = products;
        for (product, unit) in products.iter_mut().zip(units) {
            *product = moduli.product(product, unit);
        }
    }
    let halves = [moduli.product(&products[0], &products[1]), moduli.product(&products[2], &products[3])];
    let total = moduli.product(&halves[0], &halves[1]);
    let inverse_on = |lane: usize| {
        let p = moduli.prime(lane);
        centred(inverse_mod(natural(numbers(&total)[lane], p), p).unwrap_or(0), p)
    };
    let inverse = moduli.by_lane(inverse_on);
    let of_halves = [moduli.product(&inverse, &halves[1]), moduli.product(&inverse, &halves[0])];
    let mut rest = products;
    for (strand, rest) in rest.iter_mut().enumerate() {
        *rest = moduli.product(&of_halves[strand / 2], &products[strand ^ 1]);
    }
    for (inverses, units) in inverses.iter_mut().zip(units).rev() {
        for strand in 0..STRANDS {
            inverses[strand] = moduli.product(&inverses[strand], &rest[strand]);
            rest[strand] = moduli.product(&rest[strand], &units[strand]);
        }
    }
    total
}

struct Lanes<'a, V: FloatLanes> {
    recurrence: &'a RowRecurrence,
    solutions: usize,
    moduli: Moduli<V>,
    /// For each term its slope and its constant, and its place in the history. For each row, where its terms end.
    terms: Vec<[Wide<V>; 2]>,
    places: Vec<u32>,
    row_ends: Vec<usize>,
    /// L⁻¹. In rank 1 that is multiplied into the terms.
    solver: Vec<Wide<V>>,
    /// The coordinates of one vector after another, with all the solutions together. Then the rows of one step.
    history: Vec<Wide<V>>,
    rows: Vec<Wide<V>>,
    /// The numbers of the steps of a block, and their inverses.
    steps: Vec<Wide<V>>,
    inverses: Vec<Wide<V>>,
    residues: Residues,
}

impl<'a, V: FloatLanes> Lanes<'a, V> {
    const WIDTH: usize = Moduli::<V>::WIDTH;

    fn new(v: V, recurrence: &'a RowRecurrence, solutions: usize) -> Self {
        let RowRecurrence { rank, depth, ref terms, .. } = *recurrence;
        let zero = Wide::<V>::zeroed();
        Self {
            recurrence,
            solutions,
            moduli: Moduli::new(v),
            terms: vec![[zero; 2]; terms.len()],
            places: terms.iter().map(|term| (recurrence.place(term.column, term.lag) * solutions) as u32).collect(),
            row_ends: (0..rank).map(|row| terms.partition_point(|term| term.row <= row)).collect(),
            solver: vec![zero; rank * rank],
            history: vec![zero; (depth + STEPS_IN_RUN) * rank * solutions],
            rows: vec![zero; rank * solutions],
            steps: vec![zero; STEPS_IN_BLOCK],
            inverses: vec![zero; STEPS_IN_BLOCK],
            residues: recurrence.room_for_residues(),
        }
    }

    /// Puts a walk on a lane. Its states are taken as plain residues, since a step is linear.
    fn load(&mut self, lane: usize, Walk { field, states, .. }: &Walk<'_>) {
        let p = field.p();
        let centred = |x: u64| centred(x, p);
        self.moduli.set_prime(lane, p);
        self.recurrence.reduce(field, &mut self.residues);
        let scale = if let [only] = self.residues.solver[..] { field.lift(only) } else { 1 };
        for (place, x) in self.residues.terms.as_flattened().iter().enumerate() {
            numbers_mut(&mut self.terms)[place * Self::WIDTH + lane] = centred(field.mul(x, &scale));
        }
        for (place, &x) in self.residues.solver.iter().enumerate() {
            numbers_mut(&mut self.solver)[place * Self::WIDTH + lane] = centred(field.lift(x));
        }
        for (solution, state) in states.chunks_exact(self.recurrence.state_length()).enumerate() {
            for (place, &x) in state.iter().enumerate() {
                numbers_mut(&mut self.history)[(place * self.solutions + solution) * Self::WIDTH + lane] = centred(x);
            }
        }
    }

    /// Takes a walk off its lane, where the numbers of its steps have this product.
    fn store(&mut self, lane: usize, product: f64, walk: &mut Walk<'_>) {
        let field = walk.field;
        let factor = field.integer(product as i64);
        for (solution, state) in walk.states.chunks_exact_mut(self.recurrence.state_length()).enumerate() {
            for (place, x) in state.iter_mut().enumerate() {
                let entry = numbers(&self.history)[(place * self.solutions + solution) * Self::WIDTH + lane];
                *x = field.mul(&natural(entry, field.p()), &factor);
            }
        }
        walk.from = walk.to;
    }

    #[inline(never)]
    fn finish(&mut self, walks: &mut [Walk<'_>], indices: &[usize], trail: &mut Option<Trail<'_>>) {
        let v = self.moduli.v;
        let mut reached = [Wide::<V>::zeroed()];
        for (lane, &index) in indices.iter().enumerate() {
            self.load(lane, &walks[index]);
            numbers_mut(&mut reached)[lane] = walks[index].from as f64;
        }
        let longest = indices.last().map_or(0, |&index| walks[index].to - walks[index].from);
        let mut products = [[v.broadcast(1.0); VECTORS]];
        let mut finished = 0;
        let mut taken = 0;
        while finished < indices.len() {
            let length = ((longest - taken) as usize).min(STEPS_IN_BLOCK);
            let left =
                |lane: usize| indices.get(lane).map_or(0, |&i| (walks[i].to - walks[i].from).saturating_sub(taken));
            self.begin_block(&mut reached[0], length, &left, &mut products[0]);
            let mut done = 0;
            while let Some(&index) = indices.get(finished) {
                let end = (walks[index].to - walks[index].from - taken).min(STEPS_IN_BLOCK as u64 + 1) as usize;
                if done == end {
                    self.store(finished, numbers(&products)[finished], &mut walks[index]);
                    finished += 1;
                    continue;
                } else if done == length {
                    break;
                }
                let run = (end.min(length) - done).min(STEPS_IN_RUN);
                self.run(done..done + run);
                if let Some(trail) = trail {
                    for (lane, &index) in indices.iter().enumerate().skip(finished) {
                        let first = walks[index].from + taken + done as u64 + 1;
                        trail(index, first..first + run as u64, &|step, solution, coordinate| {
                            let place = (self.recurrence.depth + step) * self.recurrence.rank + coordinate;
                            numbers(&self.history[place * self.solutions + solution])[lane]
                        });
                    }
                }
                let stride = self.rows.len();
                self.history.copy_within(run * stride..(run + self.recurrence.depth) * stride, 0);
                done += run;
            }
            taken += length as u64;
        }
    }

    /// Finds the inverses for the next steps, and multiplies their numbers into `products`. Past the steps that a lane has
    /// left, its numbers are 1.
    fn begin_block(
        &mut self,
        reached: &mut Wide<V>,
        length: usize,
        left: &dyn Fn(usize) -> u64,
        products: &mut Wide<V>,
    ) {
        let moduli = self.moduli;
        let steps = &mut self.steps[..length.next_multiple_of(STRANDS)];
        moduli.v.enable(
            #[inline(always)]
            || {
                let mut k = *reached;
                for step in steps.iter_mut() {
                    k = moduli.sum(&k, &moduli.splat(1.0));
                    *step = k;
                }
                *reached = k;
                for lane in 0..Self::WIDTH {
                    for step in left(lane).min(STEPS_IN_BLOCK as u64) as usize..steps.len() {
                        numbers_mut(steps)[step * Self::WIDTH + lane] = 1.0;
                    }
                }
                *products = moduli.product(products, &invert(&moduli, steps, &mut self.inverses));
            },
        );
    }

    /// Takes some steps of the block, and writes their vectors after the state.
    #[inline(never)]
    fn run(&mut self, steps: core::ops::Range<usize>) {
        let moduli = self.moduli;
        let Self { solutions, ref terms, ref places, ref row_ends, ref solver, .. } = *self;
        let rank = row_ends.len();
        let stride = rank * solutions;
        let state = self.recurrence.depth * stride;
        moduli.v.enable(
            #[inline(always)]
            || {
                for (step, inverse) in self.inverses[steps].iter().enumerate() {
                    let (old, new) = self.history[step * stride..][..state + stride].split_at_mut(state);
                    let rows = if rank == 1 { &mut *new } else { &mut self.rows[..] };
                    let mut start = 0;
                    for (&end, row) in row_ends.iter().zip(rows.chunks_exact_mut(solutions)) {
                        let sum = RowSum { moduli, terms: &terms[start..end], places: &places[start..end], inverse };
                        let (pairs, odd) = row.as_chunks_mut::<2>();
                        for (number, pair) in pairs.iter_mut().enumerate() {
                            *pair = sum.of(&old[2 * number..]);
                        }
                        if let [last] = odd {
                            [*last] = sum.of(&old[solutions - 1..]);
                        }
                        start = end;
                    }
                    if rank > 1 {
                        for (weights, new) in solver.chunks_exact(rank).zip(new.chunks_exact_mut(solutions)) {
                            for (solution, x) in new.iter_mut().enumerate() {
                                let mut sum = Wide::<V>::zeroed();
                                for (row, weight) in weights.iter().enumerate() {
                                    sum = moduli.plus_product(sum, weight, &self.rows[row * solutions + solution]);
                                }
                                *x = moduli.reduce(sum);
                            }
                        }
                    }
                }
            },
        );
    }
}

/// One row of one step.
struct RowSum<'a, V: FloatLanes> {
    moduli: Moduli<V>,
    terms: &'a [[Wide<V>; 2]],
    places: &'a [u32],
    inverse: &'a Wide<V>,
}

impl<V: FloatLanes> RowSum<'_, V> {
    /// Its value for the first solutions of a history. They share what they load of the terms.
    #[inline(always)]
    fn of<const SOLUTIONS: usize>(&self, history: &[Wide<V>]) -> [Wide<V>; SOLUTIONS] {
        let moduli = &self.moduli;
        let mut plain = [Wide::<V>::zeroed(); SOLUTIONS];
        let mut divided = plain;
        for ([slope, constant], &place) in self.terms.iter().zip(self.places) {
            for (solution, x) in history[place as usize..place as usize + SOLUTIONS].iter().enumerate() {
                plain[solution] = moduli.plus_product(plain[solution], slope, x);
                divided[solution] = moduli.plus_product(divided[solution], constant, x);
            }
        }
        for (plain, divided) in plain.iter_mut().zip(divided) {
            *plain = moduli.reduce(moduli.plus_product(*plain, self.inverse, &moduli.reduce(divided)));
        }
        plain
    }
}
