//! Checks the L-function of a curve.

use super::finding::{Finding, Verdict};
use super::route::{WORTH, WORTH_SECONDS};
use super::series::ENGINES;
use crate::commands::dirichlet::explain;
use crate::host::failure::Result;
use crate::store::record::engine_name;
use crate::store::series::{About, LFunctionRecord, LocalRecord};
use arithzeta_core::{Dirichlet, Hints, LFunction, Monitor, Options, SeriesError};

/// Two leading coefficients agree if they differ by at most this share.
const TOLERANCE: f64 = 1e-8;

/// The whole search is made again, so that nothing of the claim is assumed. It takes another engine if one can be afforded.
fn recompute(
    source: &Dirichlet<'_>,
    (options, is_named): (&Options, bool),
    monitor: &mut dyn Monitor,
) -> std::result::Result<LFunction, SeriesError> {
    let hints = &Hints::default();
    let cheapest = source.lfunction(hints, options, monitor)?;
    let seconds = WORTH * cheapest.plan.seconds.max(WORTH_SECONDS);
    for engine in ENGINES.into_iter().filter(|&engine| !is_named && Some(engine) != cheapest.plan.engine) {
        if let Ok(found) =
            source.lfunction(hints, &options.clone().algorithm(Some(engine)).time_limit(seconds), monitor)
        {
            return Ok(found);
        }
    }
    Ok(cheapest)
}

/// The name of the first field that is not as claimed. A claim may call unproved what is now proved.
fn first_difference(claim: &LFunctionRecord, found: &LFunctionRecord) -> Option<&'static str> {
    let is_local_right = |(p, claimed): (&u64, &LocalRecord)| {
        found.local.get(p).map_or(claimed.exponent == 0 && !claimed.proved, |own| {
            (own.exponent, &own.euler_factor) == (claimed.exponent, &claimed.euler_factor)
                && own.proved >= claimed.proved
                && own.euler_factor_proved >= claimed.euler_factor_proved
        })
    };
    let is_listed = |(p, own): (&u64, &LocalRecord)| own.exponent == 0 || claim.local.contains_key(p);
    let error = (claim.leading_coefficient - found.leading_coefficient).abs();
    let fields = [
        ("genus", claim.genus == found.genus),
        ("gamma_factors", claim.gamma_factors == found.gamma_factors),
        ("conductor", claim.conductor == found.conductor),
        ("conductor_proved", claim.conductor_proved <= found.conductor_proved),
        ("root_number", claim.root_number == found.root_number),
        ("analytic_rank", claim.analytic_rank == found.analytic_rank),
        ("leading_coefficient", error <= TOLERANCE * found.leading_coefficient.abs()),
        ("local", claim.local.iter().all(is_local_right) && found.local.iter().all(is_listed)),
        ("proved", !claim.proved),
    ];
    fields.into_iter().find(|(_, is_right)| !is_right).map(|(name, _)| name)
}

/// Recomputes an L-function. If `is_named`, the method of `options` is the only one to use.
pub(super) fn check(
    claim: &About<LFunctionRecord>,
    options: &Options,
    is_named: bool,
    monitor: &mut dyn Monitor,
) -> Result<Finding> {
    let source = claim.subject.checked_system().and_then(|system| system.integer_scheme()).map(Dirichlet::of);
    let found = match source.and_then(|source| recompute(&source, (options, is_named), monitor).map_err(explain)) {
        Ok(found) => found,
        Err(failure) => return Finding::of_failure(None, failure),
    };
    let method = found.plan.engine.map_or("algebra alone", |_| engine_name(&found.plan));
    let route = format!("recomputed by {method}, with the same local algorithms and assuming the functional equation");
    let (verdict, detail) = match first_difference(&claim.claims, &LFunctionRecord::of(&found)) {
        Some(name) => (Verdict::Wrong, format!("the field `{name}` is not as claimed ({route})")),
        None => (Verdict::Confirmed, route),
    };
    Ok(Finding { verdict, p: None, detail })
}
