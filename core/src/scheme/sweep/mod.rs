//! One scheme over the integers, at many primes.

mod runner;

use super::course::Goal;
use super::job::Unknown;
use super::{Assumption, EquationError, PointCounts, Scheme, ZetaFunction};
use crate::cost::{Plan, log2};
use crate::error::{Error, Result};
use crate::field::Prime;
use crate::hypersurface::Reading;
use crate::monitor::Monitor;
use crate::options::{Algorithm, Options};
use crate::poly::Term;
use crate::power::tree::{Company, Visit};
use crate::ring::{Ring, Single};
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::{ControlFlow, Range};
use runner::Runner;

/// Two primes so large that they show a scheme as it is over the rationals, short of a wild coincidence.
const GENERIC_PRIMES: [u64; 2] = [4611686018427387847, 4611686018427387817];
/// What a prime costs beside its plan: reading the equations again, and passing on the answer.
const PRIME_SECONDS: f64 = 6e-5;
/// The primes of a block share their forests. Its last is at most this many times its first, so results start early.
const BLOCK_GROWTH: u64 = 32;
const LEAST_BLOCK_END: u64 = 1024;

/// The answer at one prime.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Answer {
    /// For [`Goal::Zeta`].
    Zeta(ZetaFunction),
    /// For [`Goal::Counts`].
    Counts(PointCounts),
}

impl Answer {
    /// How it was found.
    pub fn plan(&self) -> &Plan {
        match self {
            Self::Zeta(zeta) => &zeta.plan,
            Self::Counts(counts) => &counts.plan,
        }
    }
}

impl Scheme {
    /// [`Self::zeta`] or [`Self::count`], as the goal says.
    pub fn answer(
        &self,
        goal: Goal,
        assumption: Option<Assumption>,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<Answer> {
        match goal {
            Goal::Zeta => self.zeta(assumption, options, monitor).map(Answer::Zeta),
            Goal::Counts(count) => self.count(count, options, monitor).map(Answer::Counts),
        }
    }
}

/// Watches a sweep, and receives its answers.
pub trait Sink: Monitor {
    /// The next prime, with its answer or with why it has none. Breaking ends the sweep with [`Error::Cancelled`].
    fn answer(&mut self, p: Prime, answer: Result<Answer>) -> ControlFlow<()>;
}

impl Monitor for Vec<(Prime, Result<Answer>)> {}

/// Collects the answers.
impl Sink for Vec<(Prime, Result<Answer>)> {
    fn answer(&mut self, p: Prime, answer: Result<Answer>) -> ControlFlow<()> {
        self.push((p, answer));
        ControlFlow::Continue(())
    }
}

/// Equations with rational coefficients, to be solved over many prime fields.
///
/// ```
/// use arithzeta_core::{Answer, Goal, Options, Prime, Reading, Sweep};
///
/// let sweep = Sweep::new(&["y^2 + y = x^3 - x^2"], Reading::default(), Goal::Zeta, None)?;
/// let mut answers = Vec::new();
/// sweep.run(Prime::range(0..12), &Options::default(), &mut answers)?;
/// let trace = |(_, answer)| match answer {
///     Ok(Answer::Zeta(zeta)) => Some(-zeta.lpoly?.get(1)?.to_i64()?),
///     _ => None,
/// };
/// let traces: Vec<_> = answers.into_iter().map(trace).collect();
/// assert_eq!(traces, [Some(-2), Some(-1), Some(1), Some(-2), None]); // The curve is singular at 11.
/// # Ok::<(), arithzeta_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Sweep<'a> {
    equations: &'a [&'a str],
    reading: Reading<'a>,
    goal: Goal,
    assumption: Option<Assumption>,
    /// For each equation, a multiple of its denominators.
    scales: Vec<u64>,
    generic: Scheme,
    genus: Option<usize>,
    lifts: Arc<Vec<Vec<Term>>>,
}

/// A multiple of the denominators of a polynomial that is known modulo both generic primes, or else 1.
fn denominator(first: &[Term], second: &[Term]) -> u64 {
    let rings = GENERIC_PRIMES.map(|p| Single::new(p, 1));
    let scaled = |k: usize, term: &Term, scale: u64| rings[k].mul(rings[k].integer(term.coefficient), scale);
    let clear = |scale: u64, (s, t): (&Term, &Term)| {
        let is_integral = |scale: u64| rings[0].centred(scaled(0, s, scale)) == rings[1].centred(scaled(1, t, scale));
        // The denominators of the continued fraction's convergents include every small one that clears this number.
        let (mut rests, mut factors) = ((GENERIC_PRIMES[0], scaled(0, s, scale)), (0u64, 1u64));
        while !is_integral(scale.checked_mul(factors.1).filter(|&scale| scale < 1 << 40)?) {
            factors = (factors.1, factors.0.checked_add(factors.1.checked_mul(rests.0.checked_div(rests.1)?)?)?);
            rests = (rests.1, rests.0 % rests.1);
        }
        Some(scale * factors.1)
    };
    first.iter().zip(second).try_fold(1, clear).unwrap_or(1)
}

impl<'a> Sweep<'a> {
    /// Reads the equations.
    pub fn new(
        equations: &'a [&'a str],
        reading: Reading<'a>,
        goal: Goal,
        assumption: Option<Assumption>,
    ) -> core::result::Result<Self, EquationError> {
        let [first, second] = GENERIC_PRIMES
            .map(|p| Scheme::parse(equations, &Prime::new(p).map_err(|error| (0, error))?.into(), reading));
        let (generic, second) = (first?, second?);
        if let Goal::Counts(count) = goal {
            crate::hypersurface::check_count(count).map_err(|error| (0, error))?;
        }
        let scales = generic
            .variety
            .equations
            .iter()
            .zip(&second.variety.equations)
            .map(|(first, second)| denominator(first, second))
            .collect();
        let mut sweep =
            Self { equations, reading, goal, assumption, scales, generic, genus: None, lifts: Arc::default() };
        let (mut lifts, options) = (Vec::new(), Options::default().time_limit(0.0).memory(1 << 26));
        for scheme in [sweep.scaled(second), sweep.scaled(sweep.generic.clone())] {
            lifts.clear();
            for mut recipe in scheme.generic_recipes(&options) {
                lifts.extend(recipe.jobs.iter_mut().flat_map(|(job, _)| job.forms_mut()).map(core::mem::take));
                let genus = |(job, class): &(super::job::Job, crate::rational::Class)| match job.unknown {
                    Unknown::Factor { factor, .. } if factor.weight == 1 && class.0 == [1] => Some(factor.degree / 2),
                    _ => None,
                };
                sweep.genus = sweep
                    .genus
                    .max(recipe.jobs.iter().map(genus).sum::<Option<usize>>().filter(|_| recipe.cells.size().1 == 1));
            }
        }
        Ok(Self { lifts: Arc::new(lifts), ..sweep })
    }

    /// The scheme at a very large prime, for its ambient and its variables.
    pub fn generic(&self) -> &Scheme {
        &self.generic
    }

    /// For a curve whose genus needs no engine, the genus over the rationals. A prime where it is less is a bad one.
    pub fn genus(&self) -> Option<usize> {
        self.genus
    }

    /// Clears the denominators, so that every prime sees the same integers.
    fn scaled(&self, mut scheme: Scheme) -> Scheme {
        let ring = Single::new(scheme.field.p().get(), 1);
        for (terms, scale) in scheme
            .variety
            .equations
            .iter_mut()
            .zip(&self.scales)
            .filter(|(_, scale)| **scale > 1 && ring.natural(**scale) != 0)
        {
            let scaled =
                |term: &Term| ring.centred(ring.mul(ring.integer(term.coefficient), ring.natural(*scale))).unwrap_or(0);
            terms.iter_mut().for_each(|term| term.coefficient = scaled(term));
        }
        scheme
    }

    fn scheme(&self, p: Prime) -> Result<Scheme> {
        Ok(self.scaled(Scheme::parse(self.equations, &p.into(), self.reading)?))
    }

    /// The options for the primes of a block that ends at `last`, and has about `count` of them.
    fn in_company(&self, options: &Options, (last, count): (u64, f64), visit: Visit) -> Options {
        let company = Company {
            lifts: self.lifts.clone(),
            last,
            share: last as f64 / count,
            bytes: 0.75 * options.memory,
            visit,
        };
        Options { company: Some(Arc::new(company)), memory: 0.25 * options.memory, ..options.clone() }
    }

    /// The plan for one prime of a block: with the tree engine if that is the named one or the best, and can serve it.
    fn plan_at(&self, p: Prime, options: &Options, block: (u64, f64)) -> Result<Plan> {
        let (scheme, options) = (self.scheme(p)?, &Options { threads: 1, ..options.clone() });
        let plan = |options: &Options| scheme.plan(self.goal, self.assumption, options);
        let shared = options
            .allows(Algorithm::Tree)
            .then(|| plan(&self.in_company(options, block, Visit::First(Default::default()))));
        match shared {
            Some(Ok(shared)) if shared.algorithm == Algorithm::Tree => Ok(shared),
            _ => plan(&without_tree(options)),
        }
    }

    /// The plan for the last primes of a range, with the time of the whole range.
    pub fn plan(&self, range: Range<u64>, options: &Options) -> Result<Plan> {
        const SAMPLES: u64 = 8;
        let (width, mut total, mut refusal) =
            (range.end.saturating_sub(range.start).div_ceil(SAMPLES).max(1), None::<Plan>, None);
        let density = |at: u64| (1.0 / (core::f64::consts::LN_2 * log2(at as f64 + 2.0))).min(1.0);
        let count = (width * SAMPLES) as f64 * density(range.end);
        for part in (range.start..range.end)
            .step_by(width as usize)
            .map(|start| start..range.end.min(start.saturating_add(width)))
        {
            // Of two primes, at least one is likely to be good.
            let middle = part.start + (part.end - part.start) / 2;
            let primes = Prime::range(middle..part.end).chain(Prime::range(part.start..middle)).take(2);
            for (index, plan) in primes.map(|p| self.plan_at(p, options, (range.end, count.max(1.0)))).enumerate() {
                match plan {
                    Ok(plan) => {
                        let primes = if index == 0 { 1.0 } else { (width as f64 * density(middle) - 1.0).max(1.0) };
                        let seconds = total.map_or(0.0, |total| total.seconds)
                            + primes * (plan.seconds + PRIME_SECONDS) / options.threads as f64;
                        (total, refusal) = (Some(Plan { seconds, ..plan }), None);
                    }

                    Err(error) => refusal = Some(error),
                }
            }
        }
        // Tiny primes can be far harder than the rest, and then only get a refusal of their own.
        if let Some(error @ Error::Time { .. }) = refusal {
            return Err(error);
        }
        let plan = total.ok_or(refusal.unwrap_or(Error::Input("there is no prime in the range")))?;
        if plan.seconds > options.seconds {
            Err(Error::Time { estimate: plan.seconds, limit: options.seconds })
        } else {
            Ok(plan)
        }
    }

    /// Answers at each of some increasing primes. A prime that must be refused does not end the sweep.
    ///
    /// Where the named engine is [`Algorithm::Tree`] and cannot serve a prime, another does, and that prime's plan says so.
    pub fn run(
        &self,
        primes: impl Iterator<Item = Prime> + Clone,
        options: &Options,
        sink: &mut dyn Sink,
    ) -> Result<()> {
        let (mut primes, mut runner) = (primes.peekable(), Runner { sweep: self, options, sink, batch: 1 });
        while let Some(first) = primes.peek().map(|p| p.get()) {
            let end = first.saturating_mul(BLOCK_GROWTH).max(LEAST_BLOCK_END);
            // Looking further ahead than memory could hold demands for would be wasted.
            let ahead =
                primes.clone().take_while(|p| p.get() < end).take((options.memory / 200.0).clamp(1.0, 1e7) as usize);
            let (last, count) = ahead.fold((None, 0), |(_, count), p| (Some(p), count + 1));
            let Some(last) = last else { break };
            let block = (last.get(), count as f64);
            let is_shared = options.algorithm == Some(Algorithm::Tree)
                || self.plan_at(last, options, block).is_ok_and(|plan| plan.algorithm == Algorithm::Tree);
            let (count, forests) =
                if is_shared { runner.order(primes.clone().take(count), block)? } else { (count, Vec::new()) };
            runner.block(primes.by_ref().take(count), block, forests)?;
        }
        Ok(())
    }
}

/// Once forests are to be grown, pricing the other engines at every prime would cost more than it could save.
fn with_tree(options: &Options) -> Options {
    options.clone().algorithm(Some(Algorithm::Tree))
}

fn without_tree(options: &Options) -> Options {
    Options { algorithm: options.algorithm.filter(|&named| named != Algorithm::Tree), company: None, ..options.clone() }
}
