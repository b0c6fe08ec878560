//! The L-polynomial of a hyperelliptic curve of genus 2 or 3 or of a smooth plane quartic, from its coefficients modulo p.
//!
//! The candidates for the order of the group are N + p·(t + k·F), where t counts the values of a_g and k those of a_(g−1).
//! With S = p·D for a class D, the baby steps are D + (j + r·F)·S, and the giant steps are (1 + M)·D for every m-th candidate M
//! of the last family. So a match gives a candidate that kills D. The summand D keeps every sum in the general case, unless by
//! chance.

use super::candidates::{Candidates, MOST_FAMILIES, order};
use super::program::{FIRST_INPUT, Law, ONE, Program};
use super::{
    ATTEMPTS, HalfPolynomial, LEAST_FILLED, MOST_GENUS, Table, VECTORS, hyperelliptic, primes_side_by_side, quartic,
};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arch::{Kernel, lanes::FloatLanes, with_doubles};
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::arith::prime_lanes::{self, PrimeLanes, centred, holds_products, natural, numbers, numbers_mut};
use bytemuck::Zeroable;
use dashu_int::IBig;

/// Below this prime too many lanes meet a special case.
const LEAST_PRIME: u64 = 2000;

type Wide<V> = prime_lanes::Wide<V, VECTORS>;
/// The coefficients of u below its leading one, and then those of v.
type Class<V> = [Wide<V>; 2 * MOST_GENUS];

/// Writes the constants of a law in some genus and the coordinates of a class, for one attempt on a curve with some
/// coefficients. It returns the sign of the twist that those belong to.
type Start = fn(usize, &Montgomery, &[IBig], u64, &mut dyn FnMut(usize, u64)) -> Option<i64>;
/// A prime, with the power sums s_1, …, s_g modulo that.
pub type KnownPrime = (Montgomery, [u64; MOST_GENUS]);

/// The group law of one kind of curve.
#[derive(Debug)]
pub struct LaneLaw {
    genus: usize,
    constants: usize,
    start: Start,
    sum: Program,
    double: Program,
}

impl LaneLaw {
    fn new(law: Law, start: Start, constants: usize, genus: usize) -> Option<Self> {
        let [sum, double] = [false, true].map(|is_doubling| Program::of(law, constants, genus, is_doubling));
        Some(Self { genus, constants, start, sum: sum?, double: double? })
    }

    /// For y² = f(x), which is given by the coefficients of f.
    pub fn hyperelliptic(genus: usize) -> Option<Self> {
        let genus = Some(genus).filter(|genus| (2..=MOST_GENUS).contains(genus))?;
        Self::new(hyperelliptic::sum, hyperelliptic::write_start, 2 * genus + 2, genus)
    }

    /// For a smooth plane quartic, which is given by the coefficient of each x^i·y^j at the place 5j + i.
    pub fn quartic() -> Option<Self> {
        Self::new(quartic::sum, quartic::write_start, quartic::CONSTANTS, quartic::GENUS)
    }

    pub fn serves(&self, p: u64) -> bool {
        p > LEAST_PRIME && holds_products(p, self.sum.most_products.max(self.double.most_products))
    }

    /// About the most baby steps, which are as many as the giant steps.
    fn steps(&self, p: u64) -> usize {
        if self.genus == 2 { 3 } else { (MOST_FAMILIES * 8 * p.isqrt() as usize).isqrt() + MOST_FAMILIES }
    }

    /// The bytes of [`Self::search`] for primes up to p, beside its lists of them.
    pub fn bytes(&self, kernel: Kernel, p: u64) -> f64 {
        let numbers = self.double.registers().max(self.sum.registers()) + 2 * MOST_GENUS * (2 * self.steps(p) + 8) + 32;
        let shared = Table::bytes(self.steps(p)) + 2 * (self.sum.bytes() + self.double.bytes());
        (primes_side_by_side(kernel) * (8 * numbers + size_of::<Candidates>()) + shared) as f64
    }

    /// Its time for one prime.
    pub fn seconds(&self, kernel: Kernel, p: u64) -> f64 {
        let bits = p.ilog2() as usize;
        let sums = 4 * self.genus * bits - 2 * bits + self.steps(p);
        sums as f64 * self.sum.length(bits) * kernel.speed().operation / kernel.double_lanes() as f64
    }

    /// The coefficients at each of some increasing primes of good reduction, where the lanes find them.
    pub fn search(&self, kernel: Kernel, curve: &[IBig], primes: &[KnownPrime]) -> Vec<Option<HalfPolynomial>> {
        let mut found = vec![None; primes.len()];
        with_doubles!(kernel.of_doubles(), v => {
            let mut search = Search::new(v, self);
            let mut open: Vec<usize> = (0..primes.len()).collect();
            for attempt in 0..ATTEMPTS {
                let mut unlucky = Vec::new();
                for indices in open.chunks(primes_side_by_side(kernel)) {
                    let class = search.begin(curve, &mut indices.iter().map(|&index| &primes[index]), attempt);
                    let babies = search.run(class);
                    for (lane, &index) in indices.iter().enumerate() {
                        found[index] = search.only_match(lane, babies);
                        unlucky.extend(search.has_met_special_case(lane).then_some(index));
                    }
                }
                open = unlucky;
                if LEAST_FILLED * open.len() < primes_side_by_side(kernel) {
                    break;
                }
            }
        });
        found
    }
}

/// The group on each lane.
struct Groups<'a, V: FloatLanes> {
    law: &'a LaneLaw,
    lanes: PrimeLanes<V, VECTORS>,
    registers: Vec<Wide<V>>,
    inverse_bits: Vec<Wide<V>>,
    /// The product of all that has been inverted. It is zero on a lane that has met a special case.
    units: Wide<V>,
}

impl<V: FloatLanes> Groups<'_, V> {
    /// The registers of the first class, or of the second.
    fn operand(&mut self, number: usize) -> &mut [Wide<V>] {
        let length = 2 * self.law.genus;
        &mut self.registers[FIRST_INPUT + self.law.constants + number * length..][..length]
    }

    /// The sum of two classes, or else twice the first.
    #[inline(never)]
    fn add(&mut self, x: &Class<V>, y: Option<&Class<V>>) -> Class<V> {
        let length = 2 * self.law.genus;
        self.operand(0).copy_from_slice(&x[..length]);
        y.into_iter().for_each(|y| self.operand(1).copy_from_slice(&y[..length]));
        let program = if y.is_some() { &self.law.sum } else { &self.law.double };
        program.run(&self.lanes, &self.inverse_bits, &mut self.registers, &mut self.units);
        let mut sum = *x;
        sum.iter_mut().zip(&program.results).for_each(|(c, &register)| *c = self.registers[register as usize]);
        sum
    }

    /// A positive multiple on each lane, by two bits at a time.
    #[inline(never)]
    fn multiple(&mut self, class: &Class<V>, times: &[u128]) -> Class<V> {
        let double = self.add(class, None);
        let small = [*class, double, self.add(&double, Some(class))];
        let copy = |to: &mut Class<V>, from: &Class<V>, lane: usize| {
            to.iter_mut().zip(from).for_each(|(to, from)| numbers_mut(to)[lane] = numbers(from)[lane]);
        };
        // A lane takes no sum until it has begun, and none for a digit that is zero. It still follows the others, with a
        // class for which that is no special case.
        let idle = self.add(&small[2], None);
        let mut multiple = idle;
        let top = times.iter().fold(1, |all, n| all | n).ilog2() / 2;
        for place in (0..=top).rev() {
            let digit = |lane: usize| (times[lane] >> (2 * place)) as usize % 4;
            let mut addend = *class;
            let mut sum = multiple;
            if place < top {
                for _ in 0..2 {
                    multiple = self.add(&multiple, None);
                }
                (0..times.len())
                    .filter(|&lane| digit(lane) > 1)
                    .for_each(|lane| copy(&mut addend, &small[digit(lane) - 1], lane));
                sum = self.add(&multiple, Some(&addend));
            }
            for (lane, number) in times.iter().enumerate() {
                match (number >> (2 * place + 2), digit(lane)) {
                    (_, 0) => copy(&mut sum, &multiple, lane),
                    (0, digit) => copy(&mut sum, &small[digit - 1], lane),
                    _ => {}
                }
            }
            multiple = sum;
        }
        multiple
    }
}

struct Search<'a, V: FloatLanes> {
    groups: Groups<'a, V>,
    /// The candidates of each lane, unless it has met a special case already, and a number for each.
    candidates: Vec<Option<Candidates>>,
    times: Vec<u128>,
    /// The baby steps, and then the giant steps.
    steps: Vec<Class<V>>,
    table: Table,
}

impl<'a, V: FloatLanes> Search<'a, V> {
    fn new(v: V, law: &'a LaneLaw) -> Self {
        let lanes = PrimeLanes::new(v);
        let mut registers = vec![Wide::<V>::zeroed(); law.sum.registers().max(law.double.registers())];
        registers[ONE as usize] = lanes.splat(1.0);
        let groups = Groups { law, lanes, registers, inverse_bits: Vec::new(), units: lanes.splat(1.0) };
        Self { groups, candidates: Vec::new(), times: Vec::new(), steps: Vec::new(), table: Table::default() }
    }

    /// The multiple of a class by a number that depends on the prime and the candidates of each lane.
    fn multiple(&mut self, class: &Class<V>, times: &dyn Fn(u64, &Candidates) -> u128) -> Class<V> {
        let of_lane = |(lane, own): (usize, &Option<Candidates>)| {
            own.as_ref().map_or(1, |own| times(self.groups.lanes.prime(lane), own))
        };
        self.times.clear();
        self.times.extend(self.candidates.iter().enumerate().map(of_lane));
        self.groups.multiple(class, &self.times)
    }

    /// Appends a progression to the steps.
    fn walk(&mut self, first: Class<V>, step: &Class<V>, count: usize) {
        self.steps.push(first);
        for _ in 1..count {
            let next = self.groups.add(&self.steps[self.steps.len() - 1], Some(step));
            self.steps.push(next);
        }
    }

    /// Puts the curve at each prime on its lane, and returns a class.
    fn begin(&mut self, f: &[IBig], primes: &mut dyn Iterator<Item = &KnownPrime>, attempt: u64) -> Class<V> {
        let groups = &mut self.groups;
        let genus = groups.law.genus;
        self.candidates.clear();
        for (lane, (field, sums)) in primes.enumerate() {
            groups.lanes.set_prime(lane, field.p());
            let mut write =
                |place: usize, x| numbers_mut(&mut groups.registers[FIRST_INPUT + place])[lane] = centred(x, field.p());
            let sign = (groups.law.start)(genus, field, f, attempt, &mut write);
            self.candidates.push(sign.and_then(|sign| Candidates::new(genus, field, sums, sign)));
        }
        let lanes = groups.lanes;
        lanes.v.enable(
            #[inline(always)]
            || lanes.write_bits(|lane| lanes.prime(lane) - 2, &mut groups.inverse_bits),
        );
        groups.units = lanes.splat(1.0);
        let mut class = Class::<V>::zeroed();
        class[..2 * genus].copy_from_slice(groups.operand(0));
        class
    }

    /// Takes the steps from a class. Returns the rows of baby steps, and the length of each.
    #[inline(never)]
    fn run(&mut self, class: Class<V>) -> [usize; 2] {
        let genus = self.groups.law.genus;
        let all = || self.candidates.iter().flatten();
        let families = all().map(|own| own.families).fold(1, usize::max);
        let length = all().map(|own| (own.span()[1] - own.span()[0]) as usize + 1).fold(1, usize::max);
        let babies = (length / families).isqrt() + 1;

        // Baby step j of row r is D + (j + 1 + r·F)·S. Giant step i stands for the last family, and for t = least + (i + 1)·m.
        let stride = self.multiple(&class, &|p, _| p.into());
        self.steps.clear();
        self.steps.reserve_exact(families * babies + length.div_ceil(babies));
        let first = self.groups.add(&class, Some(&stride));
        self.walk(first, &stride, babies);
        if families > 1 {
            let jump = self.multiple(&stride, &|p, own| (p as i64 + 1 + own.shear) as u128);
            for row in 1..families {
                let first = self.groups.add(&self.steps[(row - 1) * babies], Some(&jump));
                self.walk(first, &stride, babies);
            }
        }
        let giant = self.multiple(&stride, &|_, _| babies as u128);
        let last_of_first =
            |p: u64, own: &Candidates| own.at(genus, p as i64, families as i64 - 1, own.span()[0] + babies as i64);
        let first = self.multiple(&class, &|p, own| order(genus, p, last_of_first(p, own)) + 1);
        self.walk(first, &giant, length.div_ceil(babies));
        [families, babies]
    }

    fn has_met_special_case(&self, lane: usize) -> bool {
        self.candidates[lane].is_none() || numbers(&self.groups.units)[lane] == 0.0
    }

    /// The candidate of a lane that kills the class, if there is just one.
    fn only_match(&mut self, lane: usize, [families, babies]: [usize; 2]) -> Option<HalfPolynomial> {
        let genus = self.groups.law.genus;
        let p = self.groups.lanes.prime(lane);
        if self.has_met_special_case(lane) {
            return None;
        }
        let own = self.candidates[lane].as_ref()?;
        let coordinate = |step: usize, i: usize| natural(numbers(&self.steps[step][i])[lane], p);
        self.table.clear(families * babies);
        for step in 0..families * babies {
            *self.table.visit(coordinate(step, 0), |_| {}) = step as u16 + 1;
        }
        let mut matches = 0;
        let mut last = None;
        let least = own.span()[0];
        for (i, giant) in (families * babies..self.steps.len()).enumerate() {
            self.table.visit(coordinate(giant, 0), |baby| {
                let k = families - 1 - baby / babies;
                let t = least + ((i + 1) * babies - 1 - baby % babies) as i64;
                let is_candidate = k < own.families && (own.places[k][0]..=own.places[k][1]).contains(&t);
                if is_candidate && (0..2 * genus).all(|c| coordinate(giant, c) == coordinate(baby, c)) {
                    matches += 1;
                    last = Some(own.at(genus, p as i64, k as i64, t));
                }
            });
        }
        let [a1, a2, a3] = last?;
        (matches == 1).then_some([own.sign * a1, a2, own.sign * a3])
    }
}
