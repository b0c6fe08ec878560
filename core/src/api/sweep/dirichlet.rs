//! The coefficients of the L-series of a curve over the rationals, or of the zeta function of any other scheme over the integers.
//!
//! Up to N, a prime p matters only through the counts with p^r ≤ N. So each range of primes with one r is a sweep for r counts.

use super::{Sink, Sweep};
use crate::api::answer::{Answer, PointCounts};
use crate::api::big_integer::{BigInteger, private, public};
use crate::api::reduction::CurveOverRationals;
use crate::api::scheme::EquationError;
use crate::arith::field::prime::Prime;
use crate::parse::reading::Reading;
use crate::plan::goal::Goal;
use crate::plan::planner::Planner;
use crate::runtime::account::Account;
use crate::runtime::cost::Plan;
use crate::runtime::error::{Error, Result};
use crate::runtime::key::{Key, StateKind};
use crate::runtime::monitor::{Journal, Monitor};
use crate::runtime::options::Options;
use crate::runtime::saved::{self, saved_fields};
use crate::zeta::polynomial::{self, from_power_sums, power_sums};
use alloc::{format, string::String, vec, vec::Vec};
use core::ops::{ControlFlow, Range};
use dashu_int::IBig;

/// The most coefficients of a Dirichlet series.
pub const MAX_SERIES_TERMS: usize = 1_000_000_000;
/// The memory of one coefficient, with its copy in a checkpoint.
const TERM_BYTES: f64 = 64.0;
/// Once an Euler factor is lacking, the primes up to this are still visited, so that most of the others are named with it.
const SURVEYED_PRIME: u64 = 1000;

const UNKNOWN_FACTOR: Error = Error::Unproved("the reduction is bad, and this model does not show the Euler factor");

/// The first coefficients of a Dirichlet series.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DirichletSeries {
    /// The numbers a_1, a_2, ….
    pub coefficients: Vec<BigInteger>,
    /// For a curve, its genus. The series is then its L-series, and otherwise it is the zeta function of the scheme.
    pub genus: Option<usize>,
    /// For a curve, the primes up to the last index where the equations do not keep their genus.
    pub bad_primes: Vec<u64>,
    /// False if an Euler factor or the genus was taken on trust.
    pub proved: bool,
    /// What it rests on, with any assumption spelled out.
    pub basis: String,
}

/// Why there is no series.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SeriesError {
    /// The primes that are at fault, if any are.
    pub primes: Vec<u64>,
    /// What is wrong.
    pub error: Error,
}

impl From<Error> for SeriesError {
    fn from(error: Error) -> Self {
        Self { primes: Vec::new(), error }
    }
}

impl SeriesError {
    /// Whether supplying the Euler factors at its primes would cure it.
    pub fn lacks_euler_factors(&self) -> bool {
        self.error == UNKNOWN_FACTOR
    }
}

impl core::fmt::Display for SeriesError {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        if !self.primes.is_empty() {
            write!(f, "at p = {}: ", list(&self.primes))?;
        }
        self.error.fmt(f)
    }
}

impl core::error::Error for SeriesError {}

fn list(primes: &[u64]) -> String {
    primes.iter().map(|p| format!("{p}")).collect::<Vec<_>>().join(", ")
}

/// Equations with rational coefficients, whose Dirichlet series is wanted.
///
/// ```
/// use arithzeta_core::{Dirichlet, Options, Reading};
///
/// let curve = Dirichlet::new(&["y^2 + y = x^3 - x^2"], Reading::default())?;
/// let series = curve.series(11, &[], &Options::default(), &mut ())?;
/// assert_eq!(series.coefficients, [1, -2, -1, 2, 1, 2, -2, 0, -2, -2, 1].map(Into::into));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Dirichlet<'a> {
    sweep: Sweep<'a>,
    plane_curve: Option<CurveOverRationals>,
}

/// A curve over the rationals.
#[derive(Clone, Copy)]
struct Curve {
    genus: usize,
    components: usize,
    is_genus_proved: bool,
}

/// The product of the Euler factors so far.
struct Progress {
    /// The first prime that it lacks, or a smaller number.
    next: u64,
    /// Entry n is a_n.
    coefficients: Vec<IBig>,
    /// The bad primes, and those where a factor that was supplied had to be trusted.
    bad: Vec<u64>,
    trusted: Vec<u64>,
}

saved_fields!(Progress { next, coefficients, bad, trusted });

/// Multiplies the Euler factors together as a sweep finds them.
struct Product<'a> {
    source: &'a Dirichlet<'a>,
    curve: Option<Curve>,
    supplied: &'a [(Prime, Vec<BigInteger>)],
    options: &'a Options,
    monitor: &'a mut dyn Monitor,
    key: Key,
    progress: Progress,
    failure: Option<SeriesError>,
}

impl<'a> Dirichlet<'a> {
    /// Reads the equations.
    pub fn new(equations: &'a [&'a str], reading: Reading<'a>) -> core::result::Result<Self, EquationError> {
        let sweep = Sweep::new(equations, reading, Goal::Zeta, None)?;
        Ok(Self {
            plane_curve: equations.first().and_then(|text| CurveOverRationals::new(text, sweep.generic())),
            sweep,
        })
    }

    fn curve(&self, options: &Options, monitor: &mut dyn Monitor) -> Result<Option<Curve>> {
        let Some(components) = self.sweep.rationals.components(options, monitor)? else { return Ok(None) };
        let proved = |curve: &CurveOverRationals| {
            Account::open(&options.by_any_method(), monitor, |account| curve.genus(account, f64::INFINITY))
        };
        let proved = self.plane_curve.as_ref().map(proved).transpose()?.flatten();
        let genus = proved.map_or_else(|| self.sweep.genus_with(options, monitor), |genus| Ok(Some(genus)))?;
        let genus = genus.ok_or(Error::Unproved("the genus of this curve over the rationals was not found"))?;
        Ok(Some(Curve { genus, components, is_genus_proved: proved.is_some() }))
    }

    /// For each r from the largest down, the sweep for r counts and the range of the primes with just r powers up to `terms`.
    fn sweeps(&self, terms: usize, curve: Option<Curve>) -> Result<Vec<(Sweep<'a>, Range<u64>)>> {
        let past_root = |r: usize| u64::try_from(dashu_int::UBig::from(terms).nth_root(r)).unwrap_or(0) + 1;
        let ranges = (1..=terms.ilog2() as usize).rev().map(|r| (r, past_root(r + 1)..past_root(r)));
        let sweep = |(r, range): (usize, Range<u64>)| {
            let goal = if curve.is_some() { Goal::ModelCounts(r) } else { Goal::Counts(r) };
            Ok((Sweep::new(self.sweep.equations, self.sweep.reading, goal, None)?, range))
        };
        ranges.filter(|(_, range)| Prime::range(range.clone()).next().is_some()).map(sweep).collect()
    }

    /// The coefficients a_1 to a_`terms`.
    ///
    /// For a curve, each of `supplied` is a polynomial P, constant first, for which 1/P(p^−s) is the Euler factor at its prime. It is
    /// taken on trust where the equations do not show that factor, and is checked where they do.
    pub fn series(
        &self,
        terms: usize,
        supplied: &[(Prime, Vec<BigInteger>)],
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> core::result::Result<DirichletSeries, SeriesError> {
        if !(1..=MAX_SERIES_TERMS).contains(&terms) {
            return Err(if terms == 0 {
                Error::Input("at least one term must be asked for")
            } else {
                Error::Limit { what: "the number of terms", limit: MAX_SERIES_TERMS as u64 }
            }
            .into());
        } else if TERM_BYTES * terms as f64 > 0.5 * options.memory {
            return Err(Error::Memory {
                needed: (2.0 * TERM_BYTES) as u64 * terms as u64,
                available: options.memory as u64,
            }
            .into());
        }
        let options = &Options { memory: options.memory - TERM_BYTES * terms as f64, ..options.clone() };
        let curve = self.curve(options, monitor)?;
        check_supplied(supplied, curve)?;
        let key = self
            .sweep
            .generic()
            .variety
            .equations
            .iter()
            .fold(Key::new(StateKind::DirichletSeries), |key, terms| key.with_all(terms));
        let key = supplied.iter().fold(key.with(terms as u64), |key, (p, factor)| {
            key.with(p.get()).with_all(&saved::words_of(&private(factor)))
        });
        let progress = monitor.journal().and_then(|journal| saved::recall(journal, key)).unwrap_or_else(|| Progress {
            next: 2,
            coefficients: (0..=terms).map(|n| u8::from(n == 1).into()).collect(),
            bad: Vec::new(),
            trusted: Vec::new(),
        });
        let mut sweeps = self.sweeps(terms, curve)?;
        sweeps.retain_mut(|(_, range)| {
            range.start = range.start.max(progress.next);
            !range.is_empty()
        });
        announce(&sweeps, options, monitor)?;
        let mut product = Product { source: self, curve, supplied, options, monitor, key, progress, failure: None };
        let outcome =
            sweeps.into_iter().try_for_each(|(sweep, range)| sweep.run(Prime::range(range), options, &mut product));
        product.failure.take().map_or(outcome.map_err(SeriesError::from), Err)?;
        Ok(product.finish())
    }
}

fn check_supplied(
    supplied: &[(Prime, Vec<BigInteger>)],
    curve: Option<Curve>,
) -> core::result::Result<(), SeriesError> {
    for (k, (p, factor)) in supplied.iter().enumerate() {
        let why = match curve {
            None => "an Euler factor can be supplied only for a curve",
            _ if factor.first() != Some(&1.into()) => "an Euler factor has the constant term 1",
            Some(curve) if polynomial::trim(private(factor)).len() > 2 * curve.genus + 1 => {
                "the degree of an Euler factor is at most twice the genus"
            }
            _ if supplied[..k].iter().any(|(earlier, _)| earlier == p) => "two Euler factors are supplied",
            _ => continue,
        };
        return Err(SeriesError { primes: vec![p.get()], error: Error::Input(why) });
    }
    Ok(())
}

/// Holds some sweeps against the time limit, and tells the monitor of them. Any other obstacle is left for its prime to report.
fn announce(sweeps: &[(Sweep<'_>, Range<u64>)], options: &Options, monitor: &mut dyn Monitor) -> Result<()> {
    let mut whole = None::<Plan>;
    for (sweep, range) in sweeps {
        match sweep.plan(range.clone(), options) {
            Ok(plan) => {
                whole = Some(Plan { seconds: plan.seconds + whole.map_or(0.0, |earlier| earlier.seconds), ..plan })
            }
            Err(error @ (Error::Time { .. } | Error::Analysis { .. })) => return Err(error),
            Err(_) => {}
        }
    }
    whole.iter().try_for_each(|plan| options.check_time(plan.seconds).map(|()| monitor.plan(plan)))
}

impl Product<'_> {
    /// The power sums s_1..s_count of the Euler factor of a curve, from the answer at its prime.
    fn curve_sums(&mut self, curve: Curve, p: Prime, count: usize, answer: Result<Answer>) -> Result<Vec<IBig>> {
        let supplied = self
            .supplied
            .iter()
            .find(|(own, _)| *own == p)
            .map(|(_, factor)| power_sums(&private(factor)).take(count).collect::<Vec<_>>());
        // A plane curve stays flat whatever becomes of its components.
        let is_plane = self.source.plane_curve.is_some();
        let found = match answer {
            Ok(Answer::Counts(PointCounts { model: Some(model), .. }))
                if model.genus == curve.genus && (is_plane || model.components == curve.components) =>
            {
                Some(model.traces)
            }
            Err(error) if error.is_refusal() && supplied.is_none() => return Err(error),
            _ => {
                self.progress.bad.push(p.get());
                self.bad_sums(curve, p, count)?
            }
        };
        match (found, supplied) {
            (Some(found), Some(supplied)) if found != supplied => {
                Err(Error::Input("the Euler factor that was supplied is not that of this curve"))
            }
            (Some(found), _) => Ok(found),
            (None, supplied) => supplied.inspect(|_| self.progress.trusted.push(p.get())).ok_or(UNKNOWN_FACTOR),
        }
    }

    /// The same at a bad prime, if they can be proved.
    fn bad_sums(&mut self, curve: Curve, p: Prime, count: usize) -> Result<Option<Vec<IBig>>> {
        let Some(plane_curve) = self.source.plane_curve.as_ref().filter(|_| curve.genus > 0) else {
            return Ok((curve.genus == 0).then(|| vec![IBig::ZERO; count]));
        };
        let first_terms = |planner: &Planner<'_>, _| {
            from_power_sums(&planner.smooth_model(count)?.answer.traces)
                .ok_or(Error::Internal("an L-polynomial is not integral"))
        };
        let factor = Account::open(&self.options.by_any_method(), self.monitor, |account| {
            plane_curve.bad_factor(p, account, f64::INFINITY, &first_terms)
        })?;
        Ok(factor.map(|factor| power_sums(&factor).take(count).collect()))
    }

    fn multiply(&mut self, p: Prime, answer: Result<Answer>) -> Result<()> {
        let (terms, prime) = (self.progress.coefficients.len() - 1, p.get() as usize);
        // The logarithm of the local series has these numbers over r as its coefficients.
        let sums = match (self.curve, answer) {
            (Some(curve), answer) => self.curve_sums(curve, p, terms.ilog(prime) as usize, answer)?,
            (None, Ok(Answer::Counts(found))) => private(&found.counts),
            (None, answer) => return Err(answer.err().unwrap_or(Error::Internal("a sweep answered another question"))),
        };
        let local = from_power_sums(&sums.into_iter().map(|sum| -sum).collect::<Vec<_>>());
        let (local, a) =
            (local.ok_or(Error::Internal("an Euler factor is not integral"))?, &mut self.progress.coefficients);
        // From the top down, so that each n is still prime to p, or has the coefficient zero.
        for n in (1..=terms / prime).rev() {
            let multiples = core::iter::successors(Some(n * prime), |index| index.checked_mul(prime))
                .take_while(|&index| index <= terms);
            for (index, c) in multiples.zip(&local[1..]) {
                a[index] = &a[index] + &a[n] * c;
            }
        }
        self.progress.next = p.get() + 1;
        Ok(())
    }

    fn finish(self) -> DirichletSeries {
        let (Progress { mut coefficients, bad, trusted, .. }, mut assumptions) = (self.progress, Vec::new());
        if let Some(Curve { genus, is_genus_proved: false, .. }) = self.curve {
            assumptions.push(format!("the genus over the rationals is {genus}, as it is at two primes near 2^62"));
        }
        assumptions.extend(
            (!trusted.is_empty()).then(|| format!("the Euler factors supplied at p = {} are right", list(&trusted))),
        );
        let reason = match self.curve {
            Some(_) => {
                "each Euler factor comes from exact counts on a reduction that keeps the genus, or on a nodal, regular or minimal model"
            }
            None => "each local factor comes from exact counts",
        };
        let basis = if assumptions.is_empty() {
            reason.into()
        } else {
            format!("assuming that {}: {reason}", assumptions.join(", and that "))
        };
        coefficients.remove(0);
        let genus = self.curve.map(|curve| curve.genus);
        DirichletSeries {
            coefficients: public(coefficients),
            genus,
            bad_primes: bad,
            proved: assumptions.is_empty(),
            basis,
        }
    }
}

impl Monitor for Product<'_> {
    fn progress(&mut self, seconds: f64) -> ControlFlow<()> {
        if let Some(journal) = self.monitor.journal().filter(|_| self.failure.is_none()) {
            saved::snapshot(journal, self.key, &self.progress);
        }
        self.monitor.progress(seconds)
    }

    fn journal(&mut self) -> Option<&mut dyn Journal> {
        self.monitor.journal()
    }
}

impl Sink for Product<'_> {
    fn answer(&mut self, p: Prime, answer: Result<Answer>) -> ControlFlow<()> {
        match (self.multiply(p, answer), &mut self.failure) {
            (Ok(()), None) => return ControlFlow::Continue(()),
            (Ok(()), Some(_)) => {}
            (Err(UNKNOWN_FACTOR), Some(failure)) => failure.primes.push(p.get()),
            (Err(error), failure) => *failure = Some(SeriesError { primes: vec![p.get()], error }),
        }
        let goes_on = p.get() < SURVEYED_PRIME && self.failure.as_ref().is_some_and(SeriesError::lacks_euler_factors);
        if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}
