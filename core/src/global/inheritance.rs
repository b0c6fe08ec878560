//! Proves over the rationals what the analysis of a scheme finds at a generic prime, so that no other prime need find it.
//!
//! Nothing is refused for the lack of such a proof. So one is given up once it costs more than it could save.

use super::generic_fibre::analyse;
use super::integer_scheme::{Denominators, GENERIC_PRIMES, IntegerScheme, generic_prime};
use crate::shape::analysis::CONJECTURES_BYTES;
use crate::shape::graded_space;
use crate::shape::heritage::Heritage;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::meter::Meter;
use arithzeta_algebra::algebra::rationals::Fraction;
use arithzeta_algebra::generic::fact::{Claim, Conjecture, Fact};
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::repertoire::Method;
use arithzeta_base::tuning;
use core::cell::RefCell;
use dashu_int::IBig;

/// With fewer primes than this to come, the analysis at the generic prime is not worth making.
const LEAST_PRIMES: f64 = 32.0;
/// That analysis may take this long.
const ANALYSIS_SECONDS: f64 = 0.5;
/// The proofs may take this share of the time that the analyses at the primes to come would.
const PROOF_SHARE: f64 = 0.25;
/// The shares of the memory for that analysis or a proof, and for all the facts. The forests of a block leave that much.
const WORK_SHARE: f64 = 0.1;
const FACTS_SHARE: f64 = 0.01;
/// A residue at the generic prime is taken to be that of a fraction if it has one with terms this small. A random residue
/// has one in a thousand.
const FRACTION_BOUND: i64 = 1 << 25;

/// The facts about a scheme that have been proved so far, and the conjectures that are still open.
#[derive(Debug, Default)]
pub(crate) struct Inheritance {
    facts: Vec<Fact>,
    bytes: f64,
    /// There are none before the first analysis.
    open: Option<Vec<Conjecture>>,
    /// The time of that analysis, and the time that the proofs last had.
    analysis_seconds: f64,
    last_allowance: f64,
}

/// The rational numbers that the coefficients of some conjectures are likely to be the residues of.
struct Lifts(BTreeMap<u64, Fraction>);

impl Lifts {
    /// The coefficients of a scheme's own equations are known exactly, however large.
    fn of(scheme: &IntegerScheme) -> Self {
        Self(scheme.large_coefficients().filter_map(|c| Some((c.residue(GENERIC_PRIMES[0])?, c))).collect())
    }

    fn lift(&self, residue: i64) -> Fraction {
        let p = GENERIC_PRIMES[0];
        let own = self.0.get(&(residue.rem_euclid(p as i64) as u64)).cloned();
        own.or_else(|| Fraction::with_residue(residue, p, FRACTION_BOUND)).unwrap_or(IBig::from(residue).into())
    }
}

/// What an analysis of a scheme at the generic prime finds, and its time.
fn conjectures(scheme: &IntegerScheme, options: &Options, monitor: &mut dyn Monitor) -> Result<(Vec<Conjecture>, f64)> {
    let generic = scheme.fibre(generic_prime(0)?.into(), Denominators::Cleared)?;
    let options = options.clone().time_limit(ANALYSIS_SECONDS.min(options.seconds));
    analyse(&generic, &options, monitor, |analysis| {
        analysis.conjectures = Some(RefCell::default());
        graded_space::decompose(analysis, &generic.grading, &generic.variety)?;
        let mut found = analysis.conjectures.take().unwrap_or_default().into_inner();
        // The closure of a finite scheme is of no use once its points are known.
        let finite: Vec<_> =
            found.iter().filter(|own| own.claim == Claim::Finite).map(|own| own.variety.clone()).collect();
        found.retain(|own| own.claim != Claim::Closure || !finite.contains(&own.variety));
        Ok((found, analysis.tower.meter.seconds() + tuning::recovery::SWEEP_PRIME))
    })
}

impl Inheritance {
    pub(crate) fn heritage(&self) -> Heritage<'_> {
        Heritage { facts: &self.facts, bytes: self.bytes, cover: None }
    }

    /// Whether what was proved under earlier options may be used under these.
    pub(super) fn suits(&self, options: &Options) -> bool {
        options.has(Method::Inheritance) && self.bytes <= WORK_SHARE * options.memory
    }

    /// Proves as much as is worth while for this many primes, in at most some seconds.
    pub(crate) fn extend(
        &mut self,
        scheme: &IntegerScheme,
        primes: f64,
        most_seconds: f64,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<()> {
        let work = &Options { memory: WORK_SHARE * options.memory, ..options.clone() };
        if !options.has(Method::Inheritance) || primes < LEAST_PRIMES || work.memory < CONJECTURES_BYTES {
            return Ok(());
        }
        if self.open.is_none() {
            let (open, seconds) = unless_refused(conjectures(scheme, work, monitor))?.unwrap_or_default();
            self.open = Some(open);
            self.analysis_seconds = seconds;
        }
        let allowance = (PROOF_SHARE * primes * self.analysis_seconds).min(most_seconds);
        if allowance > 2.0 * self.last_allowance {
            self.last_allowance = allowance;
            let lifts = Lifts::of(scheme);
            let timed = work.clone().time_limit(allowance);
            Account::open(&timed, monitor, |account| self.prove(&lifts, FACTS_SHARE * options.memory, account))?;
        }
        let open = self.open.iter().flatten().map(|conjecture| conjecture.variety.bytes());
        self.bytes = self.facts.iter().map(Fact::bytes).chain(open).sum();
        Ok(())
    }

    /// Tries each open conjecture in turn. One stays open if only the time was lacking.
    fn prove(&mut self, lifts: &Lifts, most_bytes: f64, account: &Account<'_>) -> Result<()> {
        let mut open = Vec::new();
        for conjecture in self.open.take().unwrap_or_default() {
            let meter = Meter::new(account, f64::INFINITY, account.options.memory);
            match Fact::prove(&conjecture, &|residue| lifts.lift(residue), meter) {
                Err(Error::Analysis { .. }) => open.push(conjecture),
                outcome => {
                    let room = most_bytes - self.facts.iter().map(Fact::bytes).sum::<f64>();
                    self.facts.extend(unless_refused(outcome)?.flatten().filter(|fact| fact.bytes() <= room));
                }
            }
        }
        self.open = Some(open);
        Ok(())
    }
}

/// What was found, unless it was out of reach or the scheme has no answer.
fn unless_refused<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(error @ (Error::Cancelled | Error::Internal(_))) => Err(error),
        outcome => Ok(outcome.ok()),
    }
}
