//! The order of y² = x³ + a·x + b, from the abscissas of the multiples of one point.
//!
//! Any x is the abscissa of a point P of the curve or of its twist, and the formulas for abscissas are the same on both. The
//! baby steps are P, …, m·P, and the giant steps are the multiples of (2m + 1)·P across Hasse's interval. A giant step that
//! has the abscissa of j·P is at the distance j from a multiple of the order of P, and one more multiple says on which side.

use super::{ATTEMPTS, HalfPolynomial, LEAST_FILLED, Table, VECTORS, abscissa, primes_side_by_side};
use crate::algebra::over_integers::residue;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arch::{Kernel, lanes::FloatLanes, with_doubles};
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::arith::prime_lanes::{self, PrimeLanes, centred, holds_products, natural, numbers};
use arithzeta_base::tuning;
use dashu_int::IBig;

/// Past this the steps of all the lanes would not stay in a cache.
pub const MOST_PRIME: u64 = 1 << 40;
/// The largest sum on the way, in products of reduced residues.
const MOST_PRODUCTS: usize = 4;

type Wide<V> = prime_lanes::Wide<V, VECTORS>;

/// Whether the lanes of a kernel can take a prime above 3. The longer products must be fused.
pub fn serves(kernel: Kernel, p: u64) -> bool {
    holds_products(p, MOST_PRODUCTS) || p < MOST_PRIME && kernel.double_lanes() > 1
}

/// The number m of baby steps, and that of the giant steps.
fn steps(p: u64) -> [usize; 2] {
    let width = 2 * (4 * p).isqrt() + 1;
    let babies = (width / 2).isqrt() + 1;
    [babies as usize, (width / (2 * babies + 1)) as usize + 3]
}

/// The bytes of [`search`] for primes up to p, beside its lists of them.
pub fn bytes(kernel: Kernel, p: u64) -> f64 {
    let [babies, giants] = steps(p);
    (8 * primes_side_by_side(kernel) * (3 * (babies + giants + 2) + 128) + Table::bytes(babies)) as f64
}

/// Its time for one prime.
pub fn seconds(kernel: Kernel, p: u64) -> f64 {
    let [babies, giants] = steps(p);
    let length = if holds_products(p, MOST_PRODUCTS) { 1.0 } else { tuning::jacobian::LONG_PRODUCT };
    let operation = length * kernel.speed().operation / kernel.double_lanes() as f64;
    let steps = (babies + giants) as f64;
    (tuning::jacobian::ABSCISSA_STEP * steps + tuning::jacobian::ABSCISSA_BIT * f64::from(p.ilog2())) * operation
        + tuning::jacobian::LANE_LOOKUP * steps
}

/// The coefficient a_1 at each of some increasing primes of good reduction, where the lanes find it.
pub fn search(kernel: Kernel, curve: &[IBig; 2], primes: &[Prime]) -> Vec<Option<HalfPolynomial>> {
    let mut found = vec![None; primes.len()];
    with_doubles!(kernel.of_doubles(), v => {
        let mut search = Search::new(v);
        let mut open: Vec<usize> = (0..primes.len()).collect();
        for attempt in 0..ATTEMPTS {
            for indices in open.chunks(primes_side_by_side(kernel)) {
                search.run(curve, &|lane| primes[indices[lane.min(indices.len() - 1)]].get(), attempt);
                indices.iter().zip(&search.found).for_each(|(&index, a)| found[index] = a.map(|a| [a, 0, 0]));
            }
            open.retain(|&index| found[index].is_none());
            if LEAST_FILLED * open.len() < primes_side_by_side(kernel) {
                break;
            }
        }
    });
    found
}

/// An abscissa X/Z.
type Abscissa<V> = [Wide<V>; 2];

/// The curve on each lane. Its products are [long](PrimeLanes::long_product) ones or not.
#[derive(Clone, Copy)]
struct Curves<V: FloatLanes, const LONG: bool> {
    lanes: PrimeLanes<V, VECTORS>,
    a: Wide<V>,
    four_b: Wide<V>,
}

impl<V: FloatLanes, const LONG: bool> Curves<V, LONG> {
    #[inline(always)]
    fn product(&self, x: &Wide<V>, y: &Wide<V>) -> Wide<V> {
        if LONG { self.lanes.long_product(x, y) } else { self.lanes.product(x, y) }
    }

    /// x·y − z·w. With long products it may be twice as large as a reduced residue.
    #[inline(always)]
    fn determinant(&self, [x, y]: [&Wide<V>; 2], [z, w]: [&Wide<V>; 2]) -> Wide<V> {
        let lanes = &self.lanes;
        if LONG {
            lanes.difference(&lanes.long_product(x, y), &lanes.long_product(z, w))
        } else {
            lanes.reduce(lanes.minus_product(lanes.times(x, y), z, w))
        }
    }

    /// The product of the abscissas of P + Q and P − Q, from X_P·X_Q − a·Z_P·Z_Q, Z_P·Z_Q and the two other products.
    #[inline(always)]
    fn both_sums(&self, first: &Wide<V>, denominators: &Wide<V>, [left, right]: [&Wide<V>; 2]) -> Abscissa<V> {
        let gap = self.lanes.difference(left, right);
        let cross = [&self.product(&self.four_b, denominators), &self.lanes.sum(left, right)];
        [self.determinant([first, first], cross), self.product(&gap, &gap)]
    }

    /// 2P, which is ((X² − a·Z²)² − 8b·X·Z³)/(4·X·Z·(X² + a·Z²) + 4b·Z⁴).
    #[inline(always)]
    fn double(&self, [x, z]: &Abscissa<V>) -> Abscissa<V> {
        let lanes = &self.lanes;
        let x_squared = self.product(x, x);
        let z_squared = self.product(z, z);
        let mixed = self.product(&lanes.sum(x, x), z);
        let with_a = self.product(&self.a, &z_squared);
        let with_b = self.product(&self.four_b, &z_squared);
        let difference = lanes.reduce(lanes.difference(&x_squared, &with_a));
        let sum = lanes.reduce(lanes.times(&lanes.sum(&x_squared, &with_a), &lanes.splat(-2.0)));
        [
            self.determinant([&difference, &difference], [&with_b, &mixed]),
            self.determinant([&with_b, &z_squared], [&mixed, &sum]),
        ]
    }

    /// n·P and (n + 1)·P, by Montgomery's ladder on the bits of n. The abscissa of P must not be zero.
    #[inline(never)]
    fn ladder(&self, point: &Wide<V>, bits: &[Wide<V>]) -> [Abscissa<V>; 2] {
        let lanes = &self.lanes;
        lanes.v.enable(
            #[inline(always)]
            || {
                let mut low = [lanes.splat(1.0), lanes.splat(0.0)];
                let mut high = [*point, lanes.splat(1.0)];
                for bit in bits {
                    let denominators = self.product(&low[1], &high[1]);
                    let first = self.determinant([&low[0], &high[0]], [&self.a, &denominators]);
                    let others = [&self.product(&low[0], &high[1]), &self.product(&low[1], &high[0])];
                    let [above, below] = self.both_sums(&first, &denominators, others);
                    let sum = [above, self.product(&below, point)];
                    let double =
                        self.double(&[lanes.chosen(bit, &low[0], &high[0]), lanes.chosen(bit, &low[1], &high[1])]);
                    for i in 0..2 {
                        low[i] = lanes.chosen(bit, &double[i], &sum[i]);
                        high[i] = lanes.chosen(bit, &sum[i], &double[i]);
                    }
                }
                [low, high]
            },
        )
    }

    /// Continues a progression from its first two points, by a step with this abscissa.
    #[inline(never)]
    fn walk(&self, step: &Wide<V>, points: &mut [Abscissa<V>]) {
        self.lanes.v.enable(
            #[inline(always)]
            || {
                for i in 2..points.len() {
                    let [x, z] = &points[i - 1];
                    let first = self.determinant([x, step], [&self.a, z]);
                    let [above, below] = self.both_sums(&first, z, [x, &self.product(z, step)]);
                    points[i] = [self.product(&above, &points[i - 2][1]), self.product(&below, &points[i - 2][0])];
                }
            },
        );
    }

    #[inline(never)]
    fn power(&self, x: &Wide<V>, bits: &[Wide<V>]) -> Wide<V> {
        self.lanes.v.enable(
            #[inline(always)]
            || {
                self.lanes.power(
                    x,
                    bits,
                    #[inline(always)]
                    |x, y| self.product(x, y),
                )
            },
        )
    }

    /// Writes X/Z for some points, with one inversion by the power p − 2. Returns the product of their Z, without which
    /// those mean nothing.
    #[inline(never)]
    fn divide(&self, points: &[Abscissa<V>], inverse_bits: &[Wide<V>], quotients: &mut [Wide<V>]) -> Wide<V> {
        self.lanes.v.enable(
            #[inline(always)]
            || {
                let mut product = self.lanes.splat(1.0);
                for ([x, z], quotient) in points.iter().zip(&mut *quotients) {
                    *quotient = self.product(x, &product);
                    product = self.product(&product, z);
                }
                let mut inverse = self.power(&product, inverse_bits);
                for ([_, z], quotient) in points.iter().zip(quotients).rev() {
                    *quotient = self.product(quotient, &inverse);
                    inverse = self.product(&inverse, z);
                }
                product
            },
        )
    }
}

/// The room of a search, and what it has found on each lane.
struct Search<V: FloatLanes> {
    lanes: PrimeLanes<V, VECTORS>,
    points: Vec<Abscissa<V>>,
    abscissas: Vec<Wide<V>>,
    bits: Vec<Wide<V>>,
    inverse_bits: Vec<Wide<V>>,
    table: Table,
    /// The two numbers of which one kills the point, if there was just one match.
    orders: Vec<Option<[u64; 2]>>,
    found: Vec<Option<i64>>,
}

impl<V: FloatLanes> Search<V> {
    const WIDTH: usize = PrimeLanes::<V, VECTORS>::WIDTH;

    fn new(v: V) -> Self {
        Self {
            lanes: PrimeLanes::new(v),
            points: Vec::new(),
            abscissas: Vec::new(),
            bits: Vec::new(),
            inverse_bits: Vec::new(),
            table: Table::default(),
            orders: vec![None; Self::WIDTH],
            found: vec![None; Self::WIDTH],
        }
    }

    /// Tries one point at the prime of each lane. Those increase.
    fn run(&mut self, curve: &[IBig; 2], prime: &dyn Fn(usize) -> u64, attempt: u64) {
        (0..Self::WIDTH).for_each(|lane| self.lanes.set_prime(lane, prime(lane)));
        let lanes = self.lanes;
        let reduced = |n: &IBig| lanes.by_lane(|lane| centred(residue(n, lanes.prime(lane)), lanes.prime(lane)));
        let a = reduced(&curve[0]);
        let b = reduced(&curve[1]);
        let four_b = lanes.v.enable(
            #[inline(always)]
            || lanes.reduce(lanes.times(&b, &lanes.splat(4.0))),
        );
        if V::IS_FUSED && !holds_products(prime(Self::WIDTH - 1), MOST_PRODUCTS) {
            self.run_on(&Curves::<V, true> { lanes, a, four_b }, attempt);
        } else {
            self.run_on(&Curves::<V, false> { lanes, a, four_b }, attempt);
        }
    }

    #[inline(never)]
    fn write_bits(lanes: &PrimeLanes<V, VECTORS>, number: &dyn Fn(usize) -> u64, bits: &mut Vec<Wide<V>>) {
        lanes.v.enable(
            #[inline(always)]
            || lanes.write_bits(number, bits),
        );
    }

    fn run_on<const LONG: bool>(&mut self, curves: &Curves<V, LONG>, attempt: u64) {
        let lanes = &curves.lanes;
        let [babies, giants] = steps(lanes.prime(Self::WIDTH - 1));
        let stride = 2 * babies as u64 + 1;
        let point = lanes.by_lane(|lane| centred(abscissa(lanes.prime(lane), attempt), lanes.prime(lane)));
        self.points.resize(babies + giants, [point, lanes.splat(1.0)]);
        self.abscissas.resize(babies + giants, point);
        Self::write_bits(lanes, &|lane| lanes.prime(lane) - 2, &mut self.inverse_bits);

        // The denominator of 2P is 4·(x³ + a·x + b), whose character says which twist P lies on.
        self.points[0] = [point, lanes.splat(1.0)];
        self.points[1] = curves.ladder(&point, &[lanes.splat(1.0)])[1];
        Self::write_bits(lanes, &|lane| lanes.prime(lane) / 2, &mut self.bits);
        let characters = curves.power(&self.points[1][1], &self.bits);
        curves.walk(&point, &mut self.points[..babies]);

        Self::write_bits(lanes, &|_| stride, &mut self.bits);
        let mut giant = [point];
        let denominator = curves.divide(&curves.ladder(&point, &self.bits)[..1], &self.inverse_bits, &mut giant);
        let first = |lane: usize| (lanes.prime(lane) + 1 - (4 * lanes.prime(lane)).isqrt() + babies as u64) / stride;
        Self::write_bits(lanes, &first, &mut self.bits);
        self.points[babies..babies + 2].copy_from_slice(&curves.ladder(&giant[0], &self.bits));
        curves.walk(&giant[0], &mut self.points[babies..]);
        let denominators = curves.divide(&self.points, &self.inverse_bits, &mut self.abscissas);

        for lane in 0..Self::WIDTH {
            let is_general = numbers(&denominator)[lane] != 0.0 && numbers(&denominators)[lane] != 0.0;
            let matched = is_general.then(|| self.only_match(lane, babies)).flatten();
            self.orders[lane] = matched.map(|[i, j]| [(first(lane) + i) * stride - j, (first(lane) + i) * stride + j]);
        }
        Self::write_bits(lanes, &|lane| self.orders[lane].map_or(0, |[lower, _]| lower), &mut self.bits);
        let [[_, below], _] = curves.ladder(&point, &self.bits);
        for (lane, found) in self.found.iter_mut().enumerate() {
            let order = self.orders[lane].map(|orders| orders[usize::from(numbers(&below)[lane] != 0.0)]);
            let p = lanes.prime(lane) as i64;
            let a = order.map(|order| numbers(&characters)[lane] as i64 * (order as i64 - p - 1));
            *found = a.filter(|a| a * a <= 4 * p);
        }
    }

    /// The giant step i and the baby step j that have the same abscissa on a lane, if there is just one such pair. Then P
    /// has an order above 2m, since otherwise every giant step would match.
    #[inline(never)]
    fn only_match(&mut self, lane: usize, babies: usize) -> Option<[u64; 2]> {
        let p = self.lanes.prime(lane);
        let all = numbers(&self.abscissas);
        let key = |step: usize| natural(all[step * Self::WIDTH + lane], p);
        let mut matches = 0;
        let mut last = None;
        self.table.clear(babies);
        for j in 0..babies {
            let own = key(j);
            *self.table.visit(own, |other| matches += 2 * usize::from(key(other) == own)) = j as u16 + 1;
        }
        for i in babies..self.abscissas.len() {
            let own = key(i);
            self.table.visit(own, |j| {
                if key(j) == own {
                    matches += 1;
                    last = Some([(i - babies) as u64, j as u64 + 1]);
                }
            });
        }
        if matches == 1 { last } else { None }
    }
}
