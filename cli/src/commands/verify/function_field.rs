//! Checks the L-function of an elliptic curve over F_q(t).

use super::claim::difference;
use super::finding::{Finding, Verdict};
use super::route::WORTH;
use crate::host::failure::Result;
use crate::store::function_field::{FunctionFieldClaims, FunctionFieldRecord, PlaceRecord, route_name};
use arithzeta_core::{FunctionFieldL, FunctionFieldRoute, Monitor, Options};

/// The other route may always take this long.
const LEAST_SECONDS: f64 = 5.0;

/// By the route that the claim did not take, if that can be afforded.
fn recompute(claim: &FunctionFieldRecord, options: &Options, monitor: &mut dyn Monitor) -> Result<FunctionFieldL> {
    let (system, field) = claim.subject.restore()?;
    let scheme = system.scheme(&field)?;
    let variable = &claim.claims.function_field;
    let (cheaper, plan) = scheme.plan_function_field(variable, None, options, monitor)?;
    let taken = claim.claims.route.as_deref().unwrap_or(route_name(cheaper));
    let other = [FunctionFieldRoute::Surface, FunctionFieldRoute::EulerProduct]
        .into_iter()
        .find(|&own| route_name(own) != taken);
    let brief = &options.clone().time_limit(LEAST_SECONDS.max(WORTH * plan.seconds));
    match scheme.function_field_lfunction(variable, other, brief, monitor) {
        Err(error) if error.is_refusal() => Ok(scheme.function_field_lfunction(variable, None, options, monitor)?),
        found => Ok(found?),
    }
}

fn sorted(places: &[PlaceRecord]) -> Vec<&PlaceRecord> {
    let mut places: Vec<_> = places.iter().collect();
    places.sort();
    places
}

fn first_difference(said: &FunctionFieldClaims, found: &FunctionFieldClaims) -> Option<String> {
    let fields = [
        ("root_number", said.root_number == found.root_number),
        ("analytic_rank", said.analytic_rank == found.analytic_rank),
        ("conductor_degree", said.conductor_degree == found.conductor_degree),
        ("bad_places", sorted(&said.bad_places) == sorted(&found.bad_places)),
    ];
    let wrong = fields.into_iter().find(|(_, is_right)| !is_right);
    difference(&said.lpoly, &found.lpoly, |i| format!("coefficient {i} of lpoly"))
        .or(wrong.map(|(name, _)| format!("the field `{name}` is not as claimed")))
}

pub(super) fn check(claim: &FunctionFieldRecord, options: &Options, monitor: &mut dyn Monitor) -> Result<Finding> {
    let p = Some(claim.subject.p);
    let found = match recompute(claim, options, monitor) {
        Ok(found) => found,
        Err(failure) => return Finding::of_failure(p, failure),
    };
    let route = format!("recomputed from the {}, with the same local algorithms", route_name(found.route));
    let own = FunctionFieldRecord::of(claim.subject.clone(), &claim.claims.function_field, &found);
    Ok(match first_difference(&claim.claims, &own.claims) {
        Some(difference) => Finding { verdict: Verdict::Wrong, p, detail: format!("{difference} ({route})") },
        None => Finding { verdict: Verdict::Confirmed, p, detail: route },
    })
}
