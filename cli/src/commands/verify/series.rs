//! Checks the coefficients of a Dirichlet series.

use super::claim::difference;
use super::finding::{Finding, Verdict};
use super::route::{WORTH, WORTH_SECONDS};
use crate::commands::dirichlet::explain;
use crate::host::failure::Result;
use crate::store::record::{Number, engine_name};
use crate::store::series::{About, SeriesRecord};
use arithzeta_core::{Algorithm, BigInteger, Dirichlet, DirichletSeries, Monitor, Options, Prime, SeriesError};

/// The engines to recompute with, from the least related to the forests that a long series comes from.
pub(super) const ENGINES: [Algorithm; 2] = [Algorithm::Enumerate, Algorithm::Linear];

type Supplied = Vec<(Prime, Vec<BigInteger>)>;

/// The Euler factor at p that the claimed a_p, a_(p²), … imply, as far as they, the genus and the degree of the field
/// allow.
fn implied_factor(claim: &SeriesRecord, degree: usize, p: u64) -> Option<(Prime, Vec<BigInteger>)> {
    let powers = std::iter::successors(Some(p), |power| power.checked_mul(p));
    let local = powers.map_while(|power| claim.coefficients.get(usize::try_from(power - 1).ok()?));
    let local: Vec<i64> =
        local.take(claim.genus?.saturating_mul(2 * degree)).map(|a| a.0.to_i64()).collect::<Option<_>>()?;
    let mut factor = vec![1i64];
    for _ in &local {
        let mut terms = factor.iter().rev().zip(&local);
        factor.push(terms.try_fold(0i64, |sum, (c, a)| sum.checked_sub(c.checked_mul(*a)?))?);
    }
    Some((Prime::new(p).ok()?, factor.into_iter().map(BigInteger::from).collect()))
}

/// The series, with the Euler factors that had to be taken from the claim since the equations do not show them.
fn with_implied_factors(
    (source, degree): (&Dirichlet<'_>, usize),
    claim: &SeriesRecord,
    options: &Options,
    monitor: &mut dyn Monitor,
) -> std::result::Result<(DirichletSeries, Supplied), SeriesError> {
    let mut supplied = Supplied::new();
    loop {
        match source.series(claim.coefficients.len(), &supplied, options, monitor) {
            Err(error) if error.lacks_euler_factors() && claim.proved == Some(false) => {
                let implied: Option<Supplied> =
                    error.primes.iter().map(|&p| implied_factor(claim, degree, p)).collect();
                supplied.extend(implied.ok_or(error)?);
            }
            outcome => return outcome.map(|series| (series, supplied)),
        }
    }
}

/// The same by another engine than the cheapest, if one can be afforded, and in words how it was found.
fn recompute(
    (source, degree): (&Dirichlet<'_>, usize),
    claim: &SeriesRecord,
    (options, is_named): (&Options, bool),
    monitor: &mut dyn Monitor,
) -> std::result::Result<((DirichletSeries, Supplied), String), SeriesError> {
    let terms = claim.coefficients.len();
    let cheapest = source.plan(terms, options, monitor)?;
    for engine in ENGINES.into_iter().filter(|&engine| !is_named && Some(engine) != cheapest.engine) {
        let other = options.clone().algorithm(Some(engine));
        if source
            .plan(terms, &other, monitor)
            .is_ok_and(|plan| plan.seconds <= WORTH * cheapest.seconds.max(WORTH_SECONDS))
            && let Ok(found) = with_implied_factors((source, degree), claim, &other, monitor)
        {
            return Ok((found, format!("recomputed by {engine}")));
        }
    }
    let method = cheapest.engine.map_or("algebra alone", |_| engine_name(&cheapest));
    let again = if is_named { "" } else { " again, since no independent route was within reach" };
    Ok((with_implied_factors((source, degree), claim, options, monitor)?, format!("recomputed by {method}{again}")))
}

fn first_difference(claim: &SeriesRecord, found: DirichletSeries) -> Option<String> {
    let fields = [
        ("series", claim.series != if found.genus.is_some() { "L" } else { "zeta" }),
        ("terms", claim.terms.is_some_and(|terms| terms != claim.coefficients.len())),
        ("genus", claim.genus.is_some() && claim.genus != found.genus),
        ("bad_primes", claim.bad_primes.as_ref().is_some_and(|primes| *primes != found.bad_primes)),
    ];
    let coefficients: Vec<Number> = found.coefficients.into_iter().map(Number).collect();
    difference(&claim.coefficients, &coefficients, |i| format!("a_{}", i + 1)).or(fields
        .iter()
        .find(|(_, is_wrong)| *is_wrong)
        .map(|(name, _)| format!("the field `{name}` is not as claimed")))
}

/// Recomputes a series. If `is_named`, the method of `options` is the only one to use.
pub(super) fn check(
    About { subject, claims: claim }: &About<SeriesRecord>,
    options: &Options,
    is_named: bool,
    monitor: &mut dyn Monitor,
) -> Result<Finding> {
    let found = subject.checked_system().and_then(|system| system.integer_scheme()).map(|scheme| {
        let degree = scheme.field().map_or(1, |field| field.degree());
        recompute((&Dirichlet::of(scheme), degree), claim, (options, is_named), monitor)
    });
    let ((series, supplied), route) = match found.and_then(|found| found.map_err(explain)) {
        Ok(found) => found,
        Err(failure) => return Finding::of_failure(None, failure),
    };
    let trusted: Vec<String> = supplied.iter().map(|(p, _)| p.get().to_string()).collect();
    let (verdict, detail) = match first_difference(claim, series) {
        Some(why) => (Verdict::Wrong, format!("{why} ({route})")),
        None if trusted.is_empty() => (Verdict::Confirmed, route),
        None => {
            let primes = trusted.join(", ");
            (
                Verdict::Confirmed,
                format!("{route}; the Euler factors at p = {primes} are assumed by the claim, and were not checked"),
            )
        }
    };
    Ok(Finding { verdict, p: None, detail })
}
