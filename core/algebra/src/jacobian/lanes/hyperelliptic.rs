//! The L-polynomial of y² = f(x) in genus 2 and 3, from its coefficients modulo p.
//!
//! The candidates for the order of the group are N + p·(t + k·F), where t counts the values of a_g and k those of a_(g−1).
//! With S = p·D for a class D, the baby steps are D + (j + r·F)·S, and the giant steps are (1 + M)·D for every m-th candidate M
//! of the last family. So a match gives a candidate that kills D. The summand D keeps every sum in the general case, unless by
//! chance.

use super::super::candidates::middle_bounds;
use super::program::{FIRST_INPUT, ONE, Program};
use super::{HalfPolynomial, Table, VECTORS, abscissa, primes_side_by_side};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arch::{Kernel, lanes::FloatLanes, with_doubles};
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::arith::field::{Field, QuickField, univariate};
use arithzeta_base::arith::prime_lanes::{self, PrimeLanes, centred, holds_products, natural, numbers, numbers_mut};
use arithzeta_base::tuning;
use bytemuck::Zeroable;
use dashu_int::IBig;

const MOST_GENUS: usize = 3;
/// In genus 3, a_2 lies between a_1²/2 − 3p and a_1²/3 + 3p.
const MOST_FAMILIES: usize = 7;
/// Below this prime too many lanes meet a special case.
const LEAST_PRIME: u64 = 2000;

type Wide<V> = prime_lanes::Wide<V, VECTORS>;
/// The coefficients of u below its leading one, and then those of v.
type Class<V> = [Wide<V>; 2 * MOST_GENUS];

/// The group law of one genus.
#[derive(Debug)]
pub struct LaneLaw {
    genus: usize,
    sum: Program,
    double: Program,
}

impl LaneLaw {
    pub fn new(genus: usize) -> Option<Self> {
        let genus = Some(genus).filter(|genus| (2..=MOST_GENUS).contains(genus))?;
        Some(Self { genus, sum: Program::of(genus, false)?, double: Program::of(genus, true)? })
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
        (primes_side_by_side(kernel) * (8 * numbers + size_of::<Candidates>()) + Table::bytes(self.steps(p))) as f64
    }

    /// Its time for one prime.
    pub fn seconds(&self, kernel: Kernel, p: u64) -> f64 {
        let bits = p.ilog2() as usize;
        let sums = 4 * self.genus * bits - 2 * bits + self.steps(p);
        let operations = tuning::jacobian::REGISTER * (self.sum.registers() + 2 * (self.genus - 1) * bits) as f64;
        sums as f64 * operations * kernel.speed().operation / kernel.double_lanes() as f64
    }

    /// The coefficients at each of some increasing primes of good reduction, where the lanes find them. Each prime comes with
    /// the power sums s_1, …, s_g modulo p.
    pub fn search(&self, kernel: Kernel, f: &[IBig], primes: &[(Montgomery, [u64; 3])]) -> Vec<Option<HalfPolynomial>> {
        let mut found = Vec::with_capacity(primes.len());
        with_doubles!(kernel.of_doubles(), v => {
            let mut search = Search::new(v, self);
            for primes in primes.chunks(primes_side_by_side(kernel)) {
                search.run(f, primes, &mut found);
            }
        });
        found
    }
}

/// The candidates at one prime, for the curve or its twist.
#[derive(Clone, Copy, Default)]
struct Candidates {
    /// The sign of the twist, and the coefficients where k and t are zero.
    sign: i64,
    first: HalfPolynomial,
    /// In genus 3, the values of t move by this much from one family to the next, so that all have about the same.
    shear: i64,
    /// The number of families, and the least and the greatest t of each.
    families: usize,
    places: [[i64; 2]; MOST_FAMILIES],
}

impl Candidates {
    fn new(genus: usize, field: &Montgomery, sums: &[u64; 3], sign: i64) -> Option<Self> {
        let p = field.p() as i64;
        // Newton's identities, where a twist changes the signs of the odd terms.
        let [s1, s2, s3] = [sign * sums[0] as i64, sums[1] as i64, sign * sums[2] as i64];
        let over = |n: i64, d: i64| (0..d).map(|k| n.rem_euclid(p) + k * p).find(|n| n % d == 0).unwrap_or(0) / d;
        let a1 = centred((-s1).rem_euclid(p) as u64, p as u64) as i64;
        let a2 = over(-s2 - a1 * s1, 2);
        let a3 = over(-s3 - a1 * s2 - a2 * s1, 3);
        let mut own = Self { sign, first: [a1, a2, a3], ..Self::default() };
        if genus == MOST_GENUS {
            let least = a1 * a1 / 2 - 3 * p;
            own.first[1] = least + (a2 - least).rem_euclid(p);
            own.shear = a1 / 3;
        }
        for _ in 0..if genus == MOST_GENUS { MOST_FAMILIES } else { 1 } {
            let start = own.at(genus, p, own.families as i64, 0);
            let bounds = middle_bounds(&p.into(), &start.map(IBig::from)[..genus - 1])?;
            let [least, most] = bounds.map(|bound| i64::try_from(bound).ok().map(|bound| bound - start[genus - 1]));
            own.places[own.families] = [(least? + p - 1).div_euclid(p), most?.div_euclid(p)];
            if own.families == 0 && own.places[0][0] > own.places[0][1] {
                own.first = own.at(genus, p, 1, 0);
            } else {
                own.families += 1;
            }
        }
        own.families = own.places[..own.families].iter().rposition(|[least, most]| least <= most)? + 1;
        Some(own)
    }

    /// The coefficients of one of them.
    fn at(&self, genus: usize, p: i64, k: i64, t: i64) -> HalfPolynomial {
        let [a1, a2, a3] = self.first;
        if genus == MOST_GENUS { [a1, a2 + k * p, a3 + (t + k * self.shear) * p] } else { [a1, a2 + t * p, 0] }
    }

    /// The least and the greatest t of all.
    fn span(&self) -> [i64; 2] {
        let places = self.places[..self.families].iter().filter(|[least, most]| least <= most);
        places.fold([i64::MAX, i64::MIN], |[least, most], own| [least.min(own[0]), most.max(own[1])])
    }
}

/// L(1).
fn order(genus: usize, p: u64, half: HalfPolynomial) -> u128 {
    let term = |i: usize, a: i64| i128::from(a) * (i128::from(p).pow((genus - i) as u32) + i128::from(i < genus));
    (1..=genus).fold(term(0, 1), |sum, i| sum + term(i, half[i - 1])) as u128
}

/// Moves a point of the curve or of its twist to infinity, which makes f monic of degree 2g + 2. With V the polynomial part
/// of its square root, y = V then meets the curve in a divisor of degree g.
///
/// Writes the coefficients of f and of that divisor, and returns the sign of the twist.
fn write_start(genus: usize, field: &Montgomery, f: &[IBig], write: &mut dyn FnMut(usize, u64)) -> Option<i64> {
    let degree = 2 * genus + 2;
    let mut room = [[0; 2 * MOST_GENUS + 3]; 3];
    let [moved, root, rest] = &mut room;
    let moved = &mut moved[..=degree];
    moved.iter_mut().zip(f).for_each(|(x, c)| *x = field.residue(c));
    univariate::translate(field, moved, &abscissa(field.p(), 0));
    moved.reverse();
    let sign = field.character(Some(&moved[degree]).filter(|&&lead| lead != 0)?);
    univariate::make_monic(field, moved);
    let root = &mut root[..genus + 2];
    let half = field.integer((field.p() / 2 + 1) as i64);
    let of_square =
        |root: &[u64], k: usize| field.dot(root.iter().zip(0..=k).filter_map(|(&x, i)| Some((x, *root.get(k - i)?))));
    root[genus + 1] = field.one();
    for k in (0..=genus).rev() {
        root[k] = field.mul(&half, &field.sub(&moved[k + genus + 1], &of_square(root, k + genus + 1)));
    }
    let rest = &mut rest[..=genus];
    rest.iter_mut().enumerate().for_each(|(k, x)| *x = field.sub(&moved[k], &of_square(root, k)));
    if rest[genus] == 0 {
        return None;
    }
    univariate::make_monic(field, rest);
    univariate::divide(field, root, rest);
    let all = moved[..degree].iter().chain(&rest[..genus]).chain(&root[..genus]);
    all.enumerate().for_each(|(place, &x)| write(place, field.lift(x)));
    Some(sign.into())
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
        &mut self.registers[FIRST_INPUT + 2 + (1 + number) * length..][..length]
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
            for lane in 0..times.len() {
                match (times[lane] >> (2 * place + 2), digit(lane)) {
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
    fn begin(&mut self, f: &[IBig], primes: &[(Montgomery, [u64; 3])]) -> Class<V> {
        let groups = &mut self.groups;
        let genus = groups.law.genus;
        self.candidates.clear();
        for (lane, (field, sums)) in primes.iter().enumerate() {
            groups.lanes.set_prime(lane, field.p());
            let mut write =
                |place: usize, x| numbers_mut(&mut groups.registers[FIRST_INPUT + place])[lane] = centred(x, field.p());
            let sign = write_start(genus, field, f, &mut write);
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

    #[inline(never)]
    fn run(&mut self, f: &[IBig], primes: &[(Montgomery, [u64; 3])], found: &mut Vec<Option<HalfPolynomial>>) {
        let genus = self.groups.law.genus;
        let class = self.begin(f, primes);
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
        found.extend((0..primes.len()).map(|lane| self.only_match(lane, families, babies)));
    }

    /// The candidate of a lane that kills the class, if there is just one.
    fn only_match(&mut self, lane: usize, families: usize, babies: usize) -> Option<HalfPolynomial> {
        let genus = self.groups.law.genus;
        let p = self.groups.lanes.prime(lane);
        let own = self.candidates[lane].as_ref()?;
        if numbers(&self.groups.units)[lane] == 0.0 {
            return None;
        }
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
