//! Proves over the rationals what the analysis of a scheme finds at a generic prime, so that no other prime need find it.
//!
//! Nothing is refused for the lack of such a proof. So one is given up once it costs more than it could save.

use super::generic_fibre::analyse;
use super::integer_scheme::{GENERIC_PRIMES, IntegerScheme, generic_prime};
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
use core::cell::RefCell;
use dashu_int::IBig;

/// With fewer primes than this to come, nothing is worth proving.
const LEAST_PRIMES: f64 = 32.0;
/// The analysis at the generic prime may take this long.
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
    /// The time that the last attempt was allowed.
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

/// What an analysis of a scheme at the generic prime finds, even if that then refuses the scheme.
fn conjectures(scheme: &IntegerScheme, options: &Options, monitor: &mut dyn Monitor) -> Result<Vec<Conjecture>> {
    let generic = scheme.at(generic_prime(0)?.into())?;
    let options = options.clone().time_limit(ANALYSIS_SECONDS.min(options.seconds));
    let mut found = analyse(&generic, &options, monitor, |analysis| {
        analysis.conjectures = Some(RefCell::default());
        match graded_space::decompose(analysis, &generic.grading, &generic.variety) {
            Err(error @ (Error::Cancelled | Error::Analysis { .. })) => Err(error),
            _ => Ok(analysis.conjectures.take().unwrap_or_default().into_inner()),
        }
    })?;
    // The closure of a finite scheme is of no use once its points are known.
    let finite: Vec<_> = found.iter().filter(|own| own.claim == Claim::Finite).map(|own| own.variety.clone()).collect();
    found.retain(|own| own.claim != Claim::Closure || !finite.contains(&own.variety));
    Ok(found)
}

/// The memory of that analysis, or of a proof.
fn work_bytes(options: &Options) -> f64 {
    (WORK_SHARE * options.memory).min(options.planning_memory)
}

impl Inheritance {
    pub(crate) fn heritage(&self) -> Heritage<'_> {
        Heritage { facts: &self.facts, bytes: self.bytes, shortcut: None }
    }

    /// Whether what was proved under earlier options may be used under these.
    pub(super) fn suits(&self, options: &Options) -> bool {
        options.has(Method::Inheritance) && self.bytes <= WORK_SHARE * options.memory
    }

    /// Whether there may be more that is worth proving for this many primes.
    pub(crate) fn may_grow(&self, primes: f64, options: &Options) -> bool {
        options.has(Method::Inheritance)
            && primes >= LEAST_PRIMES
            && work_bytes(options) >= 2.0 * CONJECTURES_BYTES
            && self.open.as_ref().is_none_or(|open| !open.is_empty())
    }

    /// Proves what it can in a share of the time that the analyses to come would take, and in at most some seconds.
    pub(crate) fn extend(
        &mut self,
        scheme: &IntegerScheme,
        analyses_seconds: f64,
        most_seconds: f64,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<()> {
        let allowance = (PROOF_SHARE * analyses_seconds.min(options.seconds)).min(most_seconds);
        if allowance <= 2.0 * self.last_allowance {
            return Ok(());
        }
        self.last_allowance = allowance;
        let work = Options { memory: work_bytes(options) - CONJECTURES_BYTES, ..options.clone().time_limit(allowance) };
        if self.open.is_none() {
            self.open = match conjectures(scheme, &work, monitor) {
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(Error::Analysis { .. }) if allowance < ANALYSIS_SECONDS => return Ok(()),
                found => Some(found.unwrap_or_default()),
            };
        }
        let lifts = Lifts::of(scheme);
        Account::open(&work, monitor, |account| self.prove(&lifts, FACTS_SHARE * options.memory, account))?;
        let open = self.open.iter().flatten().map(|conjecture| conjecture.variety.bytes());
        self.bytes = self.facts.iter().map(Fact::bytes).chain(open).sum();
        Ok(())
    }

    /// Tries each open conjecture in turn. One stays open if only the time was lacking.
    fn prove(&mut self, lifts: &Lifts, most_bytes: f64, account: &Account<'_>) -> Result<()> {
        let mut open = Vec::new();
        for conjecture in self.open.take().unwrap_or_default() {
            let room = most_bytes - self.facts.iter().map(Fact::bytes).sum::<f64>();
            let meter = Meter::new(account, f64::INFINITY, account.options.memory);
            match Fact::prove(&conjecture, &|residue| lifts.lift(residue), meter) {
                Ok(Some(fact)) if fact.bytes() <= room => self.facts.push(fact),
                Err(Error::Analysis { .. }) => open.push(conjecture),
                Err(error) if !error.is_refusal() => return Err(error),
                _ => {}
            }
        }
        self.open = Some(open);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parse::reading::Reading;
    use arithzeta_algebra::algebra::tower::FieldTower;
    use arithzeta_algebra::generic::local::LocalFacts;
    use arithzeta_algebra::geometry::varieties::variety::Variety;
    use arithzeta_base::arith::field::base::BaseField;
    use arithzeta_base::arith::field::prime::Prime;

    /// Whether `is_known` finds what it looks for in the fibre of a scheme at one good prime.
    fn inherits(texts: &[&str], seconds: f64, is_known: fn(LocalFacts<'_>, &FieldTower<'_>, &Variety) -> bool) -> bool {
        let scheme = IntegerScheme::parse(texts, Reading::default()).unwrap();
        let options = Options::default();
        let mut inheritance = Inheritance::default();
        inheritance.extend(&scheme, seconds, seconds, &options, &mut ()).unwrap();
        let p = Prime::new(1000003).unwrap();
        let known = Account::open(&options, &mut (), |account| {
            let field = FieldTower::new(BaseField::prime(p), Meter::new(account, 1.0, 1e9));
            let facts = LocalFacts { facts: &inheritance.facts, p: p.get() };
            Ok(is_known(facts, &field, &scheme.at(p.into())?.variety))
        });
        known.unwrap()
    }

    #[test]
    fn each_kind_of_fact_reaches_a_fibre() {
        let smooth = |facts: LocalFacts<'_>, _: &FieldTower<'_>, variety: &Variety| facts.is_smooth(variety);
        for texts in [
            &["x^3*y + y^3*z + z^3*x/7 + 3^50*x^2*y*z"][..],
            &["x^3 + y^3 + z^3 + w^3 + x*y*z - 2*y*z*w"],
            &["x^4 + y^4 + z^4 + w^4 + 5*x*y*z*w"],
            &["x^2 + 2*y^2 + z*w + 3*z^2 - w^2 + x*z", "x^3 + y^3 + z^3 + 2*w^3 + x*y*w - x^2*y + y*z^2"],
        ] {
            assert!(inherits(texts, 40.0, smooth), "{texts:?}");
        }
        let nodal = "(x - z)^2*(x^2 + y*z + 3*z^2) + (y - z)^2*(y^2 - 2*x*y + 5*z^2)";
        let one_node = |facts: LocalFacts<'_>, field: &FieldTower<'_>, variety: &Variety| {
            facts.singularities(field, variety).unwrap().is_some_and(|found| found.delta == 1)
        };
        assert!(inherits(&[nodal], 40.0, one_node));
        assert!(!inherits(&[nodal], 1e-6, one_node));
        assert!(inherits(&["x^2 + y*z - 3*z^2", "y^3 - x*z^2 + x^2*y + z^3"], 40.0, |facts, field, variety| {
            facts.points(field, variety).unwrap().is_some()
        }));
        let through_vertex = ["x*w + y^2 + y*z - 2*z^2 + x^2", "y*w^2 + z^2*w + x^3 + y^3 - z^3 + x*y*z"];
        assert!(inherits(&through_vertex, 40.0, |facts, field, variety| {
            facts.projection(field, variety).unwrap().is_some() && facts.closure(field, variety).unwrap().is_some()
        }));
    }
}
