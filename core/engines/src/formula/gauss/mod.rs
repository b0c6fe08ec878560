//! The points of an equation with few terms, by Gauss sums.
//!
//! - **Computes** N_1 exactly, one torus at a time. On each it is a sum of products of Gauss sums over some [tuples of
//!   characters](characters), and those are values of the p-adic [gamma function](gamma).
//! - **Needs** one equation over F_p, whose terms have at most one affine relation. It may be singular. The time and the
//!   memory are linear in p.
//! - **Precision.** The size √p of a Gauss sum bounds the count. Where the zeros are nondegenerate, Deligne's theorem saves a
//!   further √p. A product that p divides often enough is passed over.
//! - **Source.** Gross and Koblitz; Beukers, Cohen and Mellit. docs/gauss-sums.md has the proof.

mod characters;
mod gamma;

use super::interface::{CountingProblem, Demand, EXACT, Formula, FoundValues, Precision};
use arithzeta_base::arith::int::Int;
use arithzeta_base::arith::residues::{Residue, ResidueRing, Residues, with_ring};
use arithzeta_base::arith::ring::Ring;
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::{Fault, Result, ensure};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::real::log2;
use arithzeta_base::runtime::repertoire::Method;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::trace_formula::TraceFormula;
use arithzeta_base::runtime::workspace::{Workspace, room, room_for};
use arithzeta_base::tuning::gauss as measured;
use characters::{Characters, Class, MOST_TERMS, Tuple};
use dashu_int::IBig;
use dashu_int::ops::{Abs, RemEuclid};

/// A product of two numbers below p must fit a word.
const MOST_PRIME: u64 = 1 << 31;
/// The classes whose sums are remembered, and the most cosets that a plan looks through for them.
const MOST_CLASSES: usize = 48;
const MOST_SORTED_COSETS: i64 = 4096;
/// Below this time, pricing the other formulas would cost more than it could save.
const DECISIVE_SECONDS: Real = 1e-3;

const OUT_OF_REACH: Fault = &Error::Unsupported("p is too small or too large for the Gauss sums of this equation");

pub(crate) struct GaussSums;

/// The zeros of some terms in a torus.
struct Torus {
    /// The dimension of the torus, and the characters unless there is no term.
    dimension: usize,
    characters: Option<Characters>,
}

/// Shows `visit` the tori of each system, if all have one equation with few terms.
fn for_each_torus(problem: &CountingProblem<'_>, visit: &mut dyn FnMut(Torus) -> Result<()>) -> Option<Result<()>> {
    for system in problem.systems? {
        let [form] = system.equations else { return None };
        let space = system.space;
        if form.terms.len() > space.variables + 1 || space.variables >= MOST_TERMS {
            return None;
        }
        for coordinates in (1..=space.all()).filter(|coordinates| space.nonzero & !coordinates == 0) {
            let mut terms = form.terms.iter().filter(|term| term.support() & !coordinates == 0).peekable();
            let characters = match terms.peek() {
                Some(_) => Some(Characters::of(terms, coordinates, problem.field.p)?),
                None => None,
            };
            if let Err(fault) = visit(Torus { dimension: coordinates.count_ones() as usize - 1, characters }) {
                return Some(Err(fault));
            }
        }
    }
    Some(Ok(()))
}

impl Characters {
    /// The logarithm to base 2 of a bound on the distance of the count from (p − 1)^n/p, in the dimension n of the exponents.
    fn radius_bits(&self) -> f64 {
        let bits = log2(self.units as f64 + 1.0);
        let each = self.hypergeometric_rank().map_or(0.0, |rank| (log2(rank as f64) - 0.5 * bits).min(0.0));
        log2(self.coset_count() as f64) + (0.5 * self.coefficients.len() as f64 - 1.0) * bits + each
    }

    /// The digits that single that count out, with room for the rounding of the centre and of these logarithms.
    fn digits(&self) -> u32 {
        (log2(2.01 * libm::exp2(self.radius_bits()) + 3.0) / log2(self.units as f64 + 1.0)) as u32 + 1
    }

    /// The products of residues in all its sums.
    fn products(&self, digits: u32) -> f64 {
        let terms = self.coefficients.len() as f64;
        if self.relation.is_none() {
            return 0.0;
        }
        let mut classes = heapless::Vec::<Class, MOST_CLASSES>::new();
        let mut sums = self.coset_count() as f64;
        if (2..=MOST_SORTED_COSETS).contains(&self.coset_count()) {
            for (_, class) in self.cosets() {
                if classes.contains(&class) {
                    sums -= 1.0;
                } else {
                    classes.push(class).unwrap_or_default();
                }
            }
        }
        sums * self.units as f64 * terms * (f64::from(digits) / (terms - 1.0)).min(1.0)
    }
}

impl Formula for GaussSums {
    fn name(&self) -> Option<TraceFormula> {
        Some(TraceFormula::Gauss)
    }

    fn is_decisive(&self, seconds: Real) -> bool {
        seconds < DECISIVE_SECONDS
    }

    fn precision(
        &self,
        problem: &CountingProblem<'_>,
        demand: &Demand<'_>,
        effort: u32,
        options: &Options,
    ) -> Option<Result<Precision>> {
        let is_allowed = options.has(Method::GaussSums) && options.allows(Algorithm::Linear);
        if !is_allowed || problem.field.degree() > 1 || demand.needed != 1 || effort > 0 {
            return None;
        }
        let p = problem.field.p;
        if p >= MOST_PRIME {
            return (options.formula == self.name()).then_some(Err(OUT_OF_REACH));
        }
        let mut digits = 1;
        for_each_torus(problem, &mut |torus| {
            digits = torus.characters.map_or(digits, |own| own.digits().max(digits));
            Ok(())
        })?
        .ok()?;
        if digits as usize > gamma::MOST_DIGITS || p <= 2 * u64::from(digits) + 3 {
            return (options.formula == self.name()).then_some(Err(OUT_OF_REACH));
        }
        Some(Ok(Precision { count: 1, digits, levels: 0 }))
    }

    fn cost(
        &self,
        problem: &CountingProblem<'_>,
        Precision { digits, .. }: Precision,
        _: &Options,
        _: Real,
    ) -> Result<Cost> {
        let p = problem.field.p as Real;
        let width = Width::of(problem.field.p, digits)?;
        let mut seconds = p * value_seconds(width, digits);
        let mut add = |torus: Torus| {
            let of_sums = |own: Characters| {
                measured::COSET * own.coset_count() as Real + own.products(digits) * width.product_seconds()
            };
            seconds += measured::TORUS + torus.characters.map_or(0.0, of_sums);
            Ok(())
        };
        for_each_torus(problem, &mut add).unwrap_or(Err(OUT_OF_REACH))?;
        Ok(Cost::engine(
            Algorithm::Linear,
            room_for(width.bytes(), p)
                + room_for(width.bytes(), MOST_CLASSES as Real)
                + room::<Class>(MOST_CLASSES as Real),
            seconds,
        ))
    }

    fn evaluate(
        &self,
        problem: &CountingProblem<'_>,
        Precision { digits, .. }: Precision,
        found: FoundValues<'_>,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let p = problem.field.p;
        let ring = &ResidueRing::new(Width::of(p, digits)?, p, digits);
        let table = ring.take(p as usize - 1, &mut workspace)?;
        let seconds = value_seconds(ring.width, digits);
        with_ring!(ring, ring => gamma::write_table(ring, digits as usize, table.typed_mut(), seconds, run))?;
        let mut sums = Sums {
            ring,
            table,
            classes: workspace.take_dirty(MOST_CLASSES)?,
            values: ring.take(MOST_CLASSES, &mut workspace)?,
            run,
        };
        let mut count = IBig::ZERO;
        let mut add = |Torus { dimension, characters }| {
            let (own, spanned) =
                characters.map_or(Ok((IBig::ONE, 0)), |own| sums.count(&own).map(|count| (count, own.dimension)))?;
            count += own * IBig::from(p - 1).pow(dimension - spanned);
            Ok(())
        };
        for_each_torus(problem, &mut add).unwrap_or(Err(OUT_OF_REACH))?;
        found.values[0] = Int::from_big(&count);
        found.digits[0] = EXACT;
        Ok(())
    }
}

/// The time of one value of the gamma function.
fn value_seconds(width: Width, digits: u32) -> Real {
    measured::PRODUCTS_IN_VALUE * Real::from(digits) * width.product_seconds()
}

/// The sums of one prime.
struct Sums<'a, 'r> {
    ring: &'a ResidueRing,
    /// The values of the gamma function.
    table: &'a Residues,
    /// The first classes of the current torus, with their sums.
    classes: &'a mut [Class],
    values: &'a mut Residues,
    run: &'a mut Run<'r>,
}

impl Sums<'_, '_> {
    /// The zeros in the torus that the exponents span.
    ///
    /// With s terms, and c relations among them, (p − 1)^c times that count is ((p − 1)^(s−1) + (−1)^s)/p plus the sum over the
    /// tuples k other than zero of (−1)^(s+1)·(−p)^(e−1)·Π Γ(k_i/(p − 1))·ω(c_i)^k_i, where e = Σ k_i/(p − 1).
    fn count(&mut self, characters: &Characters) -> Result<IBig> {
        let ring = self.ring;
        let p = ring.p();
        let terms = characters.coefficients.len();
        let lift = |&c: &i64| (1..ring.digits).fold(ring.integer(c), |x, _| ring.pow(x, p));
        let roots: heapless::Vec<Residue, MOST_TERMS> = characters.coefficients.iter().map(lift).collect();
        let character = |tuple: &Tuple| {
            let power = |(&root, k): (&Residue, &i64)| ring.pow(root, k.rem_euclid(characters.units) as u64);
            roots
                .iter()
                .zip(tuple)
                .filter(|&(&root, &k)| root != ring.one() && k != 0)
                .map(power)
                .fold(ring.one(), |x, y| ring.mul(x, y))
        };
        let ratio = character(&characters.relation.unwrap_or_default());
        let length = if characters.relation.is_some() { characters.units } else { 1 };
        let mut known = 0;
        let mut total = Residue::ZERO;
        for (member, class) in characters.cosets() {
            let sum = match self.classes[..known].iter().position(|other| *other == class) {
                Some(place) => ring.get(self.values, place),
                None => {
                    let factors = &class[..terms];
                    let sum = with_ring!(ring, typed => {
                        Residue::of(coset_sum(typed, ring.digits, self.table.typed(), factors, length, ratio.typed(), self.run)?)
                    });
                    if known < MOST_CLASSES {
                        self.classes[known] = class;
                        ring.set(self.values, known, sum);
                        known += 1;
                    }
                    sum
                }
            };
            total = ring.add(total, ring.mul(sum, character(&member)));
            self.run.progress(measured::COSET)?;
        }
        let sign = if terms.is_multiple_of(2) { 1 } else { -1 };
        let units = IBig::from(p - 1);
        let main = ring.residue(&Int::from_big(&((units.pow(terms - 1) + sign) / p)));
        let residue = ring.mul(ring.sub(main, ring.mul(total, ring.integer(sign))), ring.invert(ring.integer(length))?);
        let modulus = IBig::from(p).pow(ring.digits as usize);
        let centre = units.pow(characters.dimension) / p;
        let half: IBig = &modulus / 2;
        let distance = IBig::from((ring.lift(residue).to_big() - &centre + &half).rem_euclid(&modulus)) - half;
        let radius = 1.001 * libm::exp2(characters.radius_bits()) + 1.0;
        ensure!((&distance).abs().to_f64().value() <= radius, "a sum of Gauss sums is past its bound")?;
        Ok(centre + distance)
    }
}

/// The sum of (−p)^(e−1)·z^j·Π Γ(k_i/(p − 1)) over the j below `length`, without the tuple zero. Each factor is a γ_i with
/// its k_i at j = 0, and k_i moves by γ_i modulo p − 1. Equal factors are next to each other.
#[inline(never)]
fn coset_sum<R: Ring>(
    ring: R,
    digits: u32,
    table: &[R::Elem],
    factors: &[[i64; 2]],
    length: i64,
    z: R::Elem,
    run: &mut Run<'_>,
) -> Result<R::Elem> {
    let units = table.len() as i64;
    let mut total = ring.zero();
    let mut start = 0;
    while start < length {
        // Until some k_i wraps round, e stays as it is.
        let place = |[gamma, first]: [i64; 2]| (first + gamma * start).rem_euclid(units);
        let steps_left = |&factor: &[i64; 2]| match factor[0] {
            0 => length,
            gamma @ 1.. => (units - 1 - place(factor)) / gamma + 1,
            gamma => place(factor) / -gamma + 1,
        };
        let steps = factors.iter().map(steps_left).fold((length - start).min(gamma::VALUES_IN_REPORT as i64), i64::min);
        let e = factors.iter().map(|&factor| place(factor)).sum::<i64>() / units;
        if (1..=i64::from(digits)).contains(&e) {
            let groups = factors.chunk_by(|first, second| first == second);
            let powers: heapless::Vec<(i64, i64, usize), MOST_TERMS> =
                groups.map(|group| (place(group[0]), group[0][0], group.len())).collect();
            let mut sum = ring.zero();
            for j in (0..steps).rev() {
                let power = |&(first, gamma, times): &(i64, i64, usize)| {
                    small_power(ring, table[(first + gamma * j) as usize], times)
                };
                let term = powers[1..].iter().fold(power(&powers[0]), |term, factor| ring.mul(term, power(factor)));
                sum = ring.add(ring.mul(sum, z), term);
            }
            let weight = ring.pow(ring.neg(ring.natural(ring.p())), e as u64 - 1);
            total = ring.add(total, ring.mul(ring.mul(sum, weight), ring.pow(z, start as u64)));
            if length > 1 {
                run.progress((steps as usize * factors.len()) as f64 * Width::of(ring.p(), digits)?.product_seconds())?;
            }
        }
        start += steps;
    }
    Ok(total)
}

/// A positive power, with no product wasted.
#[inline(always)]
fn small_power<R: Ring>(ring: R, x: R::Elem, exponent: usize) -> R::Elem {
    (0..exponent.ilog2()).rev().fold(x, |half, bit| {
        let even = ring.mul(half, half);
        if exponent >> bit & 1 == 1 { ring.mul(even, x) } else { even }
    })
}
