//! The coefficients of the L-series of a curve over a number field, or of the zeta function of any other scheme.
//!
//! Up to N, a place of norm q matters only through the counts with q^r ≤ N. So each range of norms with one r is a sweep for r
//! counts.

mod euler_product;
pub(crate) mod local_sums;

use super::generic_fibre::GenericFibre;
use super::integer_scheme::IntegerScheme;
use super::place::Place;
use super::runner::Portion;
use super::sweep::Sweep;
use crate::answer::big_integer::{BigInteger, private};
use crate::global::reduction::CurveOverRationals;
use crate::parse::reading::Reading;
use crate::plan::goal::Goal;
use crate::scheme::EquationError;
use alloc::sync::Arc;
use alloc::{format, string::String, vec, vec::Vec};
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::cost::{Cost, Plan};
use arithzeta_base::runtime::error::{Error, Result, out_of_memory, past_limit};
use arithzeta_base::runtime::key::{Key, StateKind};
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::saved;
use arithzeta_base::zeta::polynomial;
use core::marker::PhantomData;
use core::ops::Range;
use euler_product::{Product, Progress};
use local_sums::Curve;

/// The most coefficients of a Dirichlet series.
pub const MAX_SERIES_TERMS: usize = 1_000_000_000;
/// The memory of a coefficient that has at most this many bits, which is then kept without a block of its own.
const TERM_BYTES: f64 = size_of::<dashu_int::IBig>() as f64;
const INLINE_BITS: f64 = 2.0 * dashu_int::Word::BITS as f64;
/// What a block on the heap takes beside the bits of its number.
const BLOCK_BYTES: f64 = 48.0;
/// A journal is offered a copy of the coefficients, in a list that may have grown to twice their size.
const COPIES_WITH_JOURNAL: f64 = 3.0;
/// The least memory that is left for the sweeps.
const LEAST_SWEEP_BYTES: f64 = 4096.0;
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
    /// The factors of a discriminant that are at fault: they could not be split in time, or are primes past 2^62.
    pub factors: Vec<BigInteger>,
    lacks_euler_factors: bool,
}

impl From<Error> for SeriesError {
    fn from(error: Error) -> Self {
        Self { primes: Vec::new(), error, factors: Vec::new(), lacks_euler_factors: false }
    }
}

impl SeriesError {
    pub(crate) fn about(error: Error, primes: Vec<u64>, factors: Vec<BigInteger>) -> Self {
        Self { primes, factors, ..error.into() }
    }

    pub(crate) fn at(p: Prime, error: Error) -> Self {
        Self { primes: vec![p.get()], ..error.into() }
    }

    fn lacking_euler_factor(p: Prime) -> Self {
        Self { lacks_euler_factors: true, ..Self::at(p, UNKNOWN_FACTOR) }
    }

    /// Whether supplying the Euler factors at its primes would cure it.
    pub fn lacks_euler_factors(&self) -> bool {
        self.lacks_euler_factors
    }
}

impl core::fmt::Display for SeriesError {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        if !self.primes.is_empty() {
            write!(f, "at p = {}: ", list(&self.primes))?;
        }
        self.error.fmt(f)?;
        self.factors.iter().try_for_each(|factor| write!(f, ": {factor}"))
    }
}

impl core::error::Error for SeriesError {}

pub(crate) fn list(primes: &[u64]) -> String {
    primes.iter().map(|p| format!("{p}")).collect::<Vec<_>>().join(", ")
}

/// Equations over the rationals or over a number field, whose Dirichlet series or L-function is wanted.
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
    pub(crate) fibre: Arc<GenericFibre>,
    pub(crate) models: Option<CurveOverRationals>,
    pub(crate) is_saved: bool,
    /// It borrows nothing, but programs name this lifetime.
    texts: PhantomData<&'a str>,
}

impl<'a> Dirichlet<'a> {
    /// Reads the equations.
    pub fn new(equations: &'a [&'a str], reading: Reading<'a>) -> core::result::Result<Self, EquationError> {
        Ok(Self::of(IntegerScheme::parse(equations, reading)?))
    }

    /// The series of a scheme that has been read, or built from its terms.
    pub fn of(scheme: IntegerScheme) -> Self {
        let models = CurveOverRationals::of(&scheme);
        Self { fibre: Arc::new(GenericFibre::of(scheme)), models, is_saved: false, texts: PhantomData }
    }

    /// Makes a plan allow for the memory of saving the series, as a run does when its monitor has a journal.
    #[must_use]
    pub fn saved(self, is_saved: bool) -> Self {
        Self { is_saved, ..self }
    }

    /// The memory of the coefficients, and the options for the sweeps with what that leaves.
    fn beside_terms(&self, terms: usize, options: &Options, monitor: &mut dyn Monitor) -> Result<(f64, Options)> {
        // In dimension d the coefficient a_n is about n^d, times a power of the number of divisors of n.
        let generic = self.fibre.scheme.generic();
        let bits = (generic.variables.len() + 1) as f64 * arithzeta_base::runtime::real::log2(terms as f64 + 1.0);
        let each = TERM_BYTES + if bits > INLINE_BITS { BLOCK_BYTES + bits / 8.0 } else { 0.0 };
        let copies = if self.is_saved || monitor.journal().is_some() { COPIES_WITH_JOURNAL } else { 1.0 };
        let bytes = copies * each * (terms as f64 + 1.0);
        let least = bytes + LEAST_SWEEP_BYTES.min(bytes);
        match terms {
            0 => Err(Error::Input("at least one term must be asked for")),
            _ if terms > MAX_SERIES_TERMS => Err(past_limit("the number of terms", MAX_SERIES_TERMS as u64)),
            _ if least > options.memory => Err(out_of_memory(least as u64, options.memory as u64)),
            _ => Ok((bytes, Options { memory: options.memory - bytes, ..options.clone() })),
        }
    }

    fn curve(&self, options: &Options, monitor: &mut dyn Monitor) -> Result<Option<Curve>> {
        let Some(components) = self.fibre.components(options, monitor)? else { return Ok(None) };
        let proved = match &self.models {
            Some(curve) => Account::open(&options.by_any_method(), monitor, |account| curve.genus(account))?,
            None => None,
        };
        let genus = if proved.is_some() { proved } else { self.fibre.genus(options, monitor)? };
        let genus = genus.ok_or(Error::Unproved("the genus of this curve over the rationals was not found"))?;
        Ok(Some(Curve { genus, components, is_genus_proved: proved.is_some() }))
    }

    /// For each r from the largest down, the sweep for r counts and the range of the primes with just r powers up to `terms`.
    fn sweeps(&self, terms: usize, curve: Option<Curve>) -> Vec<(Sweep<'a>, Range<u64>)> {
        let past_root = |r: usize| u64::try_from(dashu_int::UBig::from(terms).nth_root(r)).unwrap_or(0) + 1;
        let ranges = (1..=terms.ilog2() as usize).rev().map(|r| (r, past_root(r + 1)..past_root(r)));
        let sweep = |(r, range): (usize, Range<u64>)| {
            let goal = if curve.is_some() { Goal::ModelCounts(r) } else { Goal::Counts(r) };
            (Sweep::over(self.fibre.clone(), goal, None), range)
        };
        ranges.filter(|(_, range)| self.fibre.scheme.places(range.clone()).next().is_some()).map(sweep).collect()
    }

    /// The method for the last primes of a series, with the time and the memory of all of it.
    pub fn plan(&self, terms: usize, options: &Options, monitor: &mut dyn Monitor) -> Result<Plan> {
        let (bytes, left) = &self.beside_terms(terms, options, monitor)?;
        let plan = self.curve(left, monitor).and_then(|curve| plan_of(&self.sweeps(terms, curve), left, monitor));
        let mut plan = plan.map_err(|error| error.within(options.memory))?;
        plan.bytes = plan.bytes.max(LEAST_SWEEP_BYTES as u64) + *bytes as u64;
        Ok(plan)
    }

    /// The coefficients a_1 to a_`terms`.
    ///
    /// For a curve, each of `supplied` is a polynomial P, constant first, for which 1/P(p^−s) is the Euler factor at
    /// its prime. Over a number field that is the product over the ideals above p. It is taken on trust where the equations do not show that factor, and is checked where they do.
    pub fn series(
        &self,
        terms: usize,
        supplied: &[(Prime, Vec<BigInteger>)],
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> core::result::Result<DirichletSeries, SeriesError> {
        let bound = options.memory;
        let (_, options) = &self.beside_terms(terms, options, monitor)?;
        let curve = self.curve(options, monitor).map_err(|error| error.within(bound))?;
        self.check_supplied(supplied, curve)?;
        let key = self.fibre.scheme.key(Key::new(StateKind::DirichletSeries));
        let key = supplied.iter().fold(key.with(terms as u64), |key, (p, factor)| {
            key.with(p.get()).with_all(&saved::words_of(&private(factor)))
        });
        let progress = monitor.journal().and_then(|journal| saved::recall(journal, key));
        let progress = progress.unwrap_or_else(|| Progress::first(terms));
        let mut sweeps = self.sweeps(terms, curve);
        sweeps.retain_mut(|(_, range)| {
            range.start = range.start.max(progress.next);
            !range.is_empty()
        });
        let plan = plan_of(&sweeps, options, monitor).map_err(|error| error.within(bound))?;
        monitor.plan(&plan);
        let mut product = Product {
            source: self,
            curve,
            supplied,
            options,
            monitor,
            key,
            progress,
            waiting: Vec::new(),
            failure: None,
        };
        let outcome = sweeps.into_iter().try_for_each(|(sweep, range)| {
            let is_swept = |place: &Place| {
                matches!(place, Place::Prime(_)) || supplied.iter().all(|(p, _)| *p != place.characteristic())
            };
            sweep.run_list(self.fibre.scheme.places(range).filter(is_swept), Portion::default(), options, &mut product)
        });
        product.failure.take().map_or(outcome.map_err(SeriesError::from), Err)?;
        product.finish()
    }

    pub(crate) fn check_supplied(
        &self,
        supplied: &[(Prime, Vec<BigInteger>)],
        curve: Option<Curve>,
    ) -> core::result::Result<(), SeriesError> {
        let degree = self.fibre.scheme.presentation().degree();
        for (k, (p, factor)) in supplied.iter().enumerate() {
            let why = match curve {
                None => "an Euler factor can be supplied only for a curve",
                _ if factor.first() != Some(&1.into()) => "an Euler factor has the constant term 1",
                Some(curve) if polynomial::trim(private(factor)).len() > 2 * curve.genus * degree + 1 => {
                    "the degree of an Euler factor is at most twice the genus, times the degree of any number field"
                }
                _ if supplied[..k].iter().any(|(earlier, _)| earlier == p) => "two Euler factors are supplied",
                _ => continue,
            };
            return Err(SeriesError::at(*p, Error::Input(why)));
        }
        Ok(())
    }
}

/// The plan of some sweeps, if they fit the limits. Any other obstacle is left for its prime to report.
pub(crate) fn plan_of(
    sweeps: &[(Sweep<'_>, Range<u64>)],
    options: &Options,
    monitor: &mut dyn Monitor,
) -> Result<Plan> {
    let mut whole = Cost::FREE.admit(0, options)?;
    for (sweep, range) in sweeps {
        match sweep.price_range(range.clone(), options, monitor) {
            Ok(plan) => {
                let bytes = whole.bytes.max(plan.bytes);
                whole = plan.lasting(whole.seconds + plan.seconds);
                whole.bytes = bytes;
            }
            Err(error @ (Error::Time { .. } | Error::Analysis { .. } | Error::Memory { .. } | Error::Cancelled)) => {
                return Err(error);
            }
            Err(_) => {}
        }
    }
    options.check_time(whole.seconds).map(|()| whole)
}
