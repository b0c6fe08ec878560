//! One scheme over the integers, at many primes.

pub(crate) mod plan;
pub(crate) mod rationals;
pub(crate) mod runner;

use super::answer::{PointCounts, ZetaFunction};
use super::scheme::{EquationError, Scheme};
use super::solve::Assumption;
use crate::arith::field::prime::Prime;
use crate::engine::tree::{SweepContext, Visit};
use crate::parse::reading::Reading;
use crate::plan::goal::Goal;
use crate::runtime::algorithm::Algorithm;
use crate::runtime::cost::Plan;
use crate::runtime::error::Result;
use crate::runtime::monitor::Monitor;
use crate::runtime::options::Options;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::ControlFlow;
use rationals::OverRationals;
use runner::Runner;

/// What a prime costs beside its plan: reading the equations again, and passing on the answer.
const PRIME_SECONDS: f64 = 6e-5;
/// The shares of the memory for the forests, and for the part of that which grows with the number of primes.
const FOREST_SHARE: f64 = 0.75;
const DEMAND_SHARE: f64 = 0.4;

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

    fn plan_mut(&mut self) -> &mut Plan {
        match self {
            Self::Zeta(zeta) => &mut zeta.plan,
            Self::Counts(counts) => &mut counts.plan,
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
    /// The next prime, with its answer or with why it has none. Breaking ends the sweep with [`Error::Cancelled`](crate::Error::Cancelled).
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
    rationals: OverRationals,
}

/// Consecutive primes that share their forests.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    last: u64,
    /// About how many they are.
    count: f64,
}
crate::runtime::saved::saved_fields!(Block { last, count });

impl<'a> Sweep<'a> {
    /// Reads the equations.
    pub fn new(
        equations: &'a [&'a str],
        reading: Reading<'a>,
        goal: Goal,
        assumption: Option<Assumption>,
    ) -> core::result::Result<Self, EquationError> {
        let rationals = OverRationals::new(equations, reading)?;
        if let Goal::Counts(count) = goal {
            crate::api::hypersurface::check_count(count).map_err(|error| (0, error))?;
        }
        Ok(Self { equations, reading, goal, assumption, rationals })
    }

    /// The scheme at a very large prime, for its ambient and its variables.
    pub fn generic(&self) -> &Scheme {
        self.rationals.generic()
    }

    /// For a curve whose genus a brief analysis finds, the genus over the rationals. A prime where it is less is a bad one.
    pub fn genus(&self) -> Option<usize> {
        self.rationals.brief_genus()
    }

    /// The same, by an analysis that may take as long as the options allow.
    pub fn genus_with(&self, options: &Options, monitor: &mut dyn Monitor) -> Result<Option<usize>> {
        self.rationals.genus(options, monitor)
    }

    fn scheme(&self, p: Prime) -> Result<Scheme> {
        Ok(self.rationals.without_denominators(Scheme::parse(self.equations, &p.into(), self.reading)?))
    }

    /// The options for the primes of a block.
    fn in_company(&self, options: &Options, Block { last, count }: Block, visit: Visit) -> Options {
        let (lifts, bytes) = (self.rationals.lifts(options), FOREST_SHARE * options.memory);
        let company = SweepContext { lifts, last, share: last as f64 / count, bytes, visit };
        Options { company: Some(Arc::new(company)), memory: options.memory - bytes, ..options.clone() }
    }

    /// Answers at each of some increasing primes. A prime that must be refused does not end the sweep.
    ///
    /// The time limit applies to each prime here: [`Self::plan`] is what holds a whole range against it. Where the named
    /// engine is [`Algorithm::Tree`] and cannot serve a prime, another does, and that prime's plan says so.
    pub fn run(
        &self,
        primes: impl Iterator<Item = Prime> + Clone,
        options: &Options,
        sink: &mut dyn Sink,
    ) -> Result<()> {
        Runner::new(self, options, sink).run(primes.peekable())
    }
}

/// Once forests are to be grown, pricing the other engines at every prime would cost more than it could save.
fn with_tree(options: &Options) -> Options {
    options.clone().algorithm(Some(Algorithm::Tree))
}

fn without_tree(options: &Options) -> Options {
    Options { algorithm: options.algorithm.filter(|&named| named != Algorithm::Tree), company: None, ..options.clone() }
}
