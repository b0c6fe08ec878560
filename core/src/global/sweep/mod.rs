//! One scheme over the integers, at many primes.

pub(crate) mod block;
pub(crate) mod hyperelliptic;
pub(crate) mod plan;
pub(crate) mod route;
mod runner;
mod spot_check;

use super::generic_fibre::OverRationals;
use crate::answer::Answer;
use crate::global::double_cover::DoubleCover;
use crate::global::sweep::hyperelliptic::DirectRoute;
use crate::parse::integers::IntegerEquation;
use crate::parse::names::Scope;
use crate::parse::reading::Reading;
use crate::plan::goal::{Assumption, Goal};
use crate::recover::limits::check_count;
use crate::scheme::{EquationError, Scheme};
use alloc::vec::Vec;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::repertoire::Method;
use arithzeta_base::tuning;
use core::ops::ControlFlow;

/// Watches a sweep, and receives its answers.
pub trait Sink: Monitor {
    /// The next prime, with its answer or with why it has none. Breaking ends the sweep with
    /// [`Error::Cancelled`](crate::Error::Cancelled).
    fn answer(&mut self, p: Prime, answer: Result<Answer>) -> ControlFlow<()>;
}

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
    pub(super) equations: &'a [&'a str],
    pub(super) reading: Reading<'a>,
    goal: Goal,
    assumption: Option<Assumption>,
    pub(super) rationals: OverRationals,
    /// The scheme over the integers, if it is a hyperelliptic curve of small genus, or has the zeta function of one.
    curve: Option<DoubleCover>,
}

impl<'a> Sweep<'a> {
    /// Reads the equations.
    pub fn new(
        equations: &'a [&'a str],
        reading: Reading<'a>,
        goal: Goal,
        assumption: Option<Assumption>,
    ) -> core::result::Result<Self, EquationError> {
        let rationals = OverRationals::new(equations, reading)?;
        if let Some(count) = goal.counts() {
            check_count(count).map_err(|error| (0, error))?;
        }
        let generic = rationals.generic();
        let is_small = generic.variables.len() <= 4 && equations.len() <= 2;
        let scope = Scope { variables: &generic.variables, generator: generic.field.coefficients().generator };
        let read = || equations.iter().map(|text| IntegerEquation::read(text, scope)).collect::<Option<Vec<_>>>();
        let curve = is_small.then(|| DoubleCover::of(&read()?, generic)).flatten();
        Ok(Self { equations, reading, goal, assumption, rationals, curve })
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

    /// The route that needs no analysis at each prime, if the scheme has one and the options allow it.
    fn direct<'r>(&'r self, options: &'r Options) -> Option<DirectRoute<'r>> {
        let suits_engine = |curve: &&DoubleCover| {
            options
                .algorithm
                .is_none_or(|named| curve.genus > 1 && [Algorithm::Linear, Algorithm::Tree].contains(&named))
        };
        let is_free = options.formula.is_none() && options.recurrence.is_none() && options.has(Method::FirstRows);
        let has_room = options.memory >= hyperelliptic::LEAST_BYTES / (1.0 - block::FOREST_SHARE);
        self.curve.as_ref().filter(suits_engine).filter(|_| is_free && has_room).map(|curve| DirectRoute {
            curve,
            options,
            goal: self.goal,
        })
    }

    /// What a prime costs beside its plan.
    fn prime_seconds(&self, options: &Options) -> f64 {
        if self.direct(options).is_some() { tuning::first_rows::PRIME } else { tuning::recovery::SWEEP_PRIME }
    }

    fn scheme(&self, p: Prime) -> Result<Scheme> {
        // Weights that are found are those over the rationals, whatever terms vanish at this prime.
        let reading = self.reading.weights(self.generic().weights());
        Ok(self.rationals.without_denominators(Scheme::parse(self.equations, &p.into(), reading)?))
    }
}
