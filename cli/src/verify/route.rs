//! Finds a way to recompute a claim that shares as little as it can afford with the way that made it.

use super::claim::Claim;
use crate::failure::Result;
use crate::record::engine_name;
use crate::watch::Allowance;
use arithzeta_core::{Algorithm, Answer, ErrorKind, Mixing, Monitor, Options, Scheme};
use std::hash::BuildHasher;

/// Independence is worth this many times the cheapest route, or this long.
const WORTH: f64 = 6.0;
const WORTH_SECONDS: f64 = 2e-3;
/// From the least related to the others.
const ENGINES: [Algorithm; 4] = [Algorithm::Enumerate, Algorithm::Expand, Algorithm::Linear, Algorithm::Sqrt];

/// What was found, and in words how. If `is_named`, the engine of `options` is the only one to use.
pub(super) fn recompute(
    claim: &Claim,
    scheme: &Scheme,
    options: &Options,
    is_named: bool,
    monitor: &mut dyn Monitor,
) -> Result<(Answer, String)> {
    let goal = claim.goal()?;
    let cheapest = scheme.plan_with(goal, None, options, monitor)?;
    let is_affordable = |scheme: &Scheme, options: &Options| {
        // Other coordinates can make the analysis itself far longer.
        let seconds = (WORTH * cheapest.seconds).max(WORTH_SECONDS);
        scheme.plan_with(goal, None, options, &mut Allowance(seconds)).is_ok_and(|plan| plan.seconds <= seconds)
    };
    let seed = std::hash::RandomState::new().hash_one(());
    let changes = [Mixing::Full, Mixing::Light]
        .into_iter()
        .filter_map(|mixing| scheme.in_random_coordinates(mixing, seed, options).ok());
    let changed =
        changes.into_iter().find(|changed| !changed.has_equations_of(scheme) && is_affordable(changed, options));
    let subject = changed.as_ref().unwrap_or(scheme);
    // Where the claim does not name its engine, it was most likely made by the cheapest.
    let made_by = claim.engine.as_deref().unwrap_or(engine_name(&cheapest));
    let others = ENGINES
        .into_iter()
        .filter(|engine| !is_named && engine.name() != made_by)
        .map(|engine| options.clone().algorithm(Some(engine)));
    let other = others.into_iter().find(|options| is_affordable(subject, options));

    // A route that turns out not to give a proof is no reason to leave the claim unchecked.
    let (answer, is_changed) = match subject.answer(goal, None, other.as_ref().unwrap_or(options), monitor) {
        Err(error) if error.kind() == ErrorKind::Refused => (scheme.answer(goal, None, options, monitor)?, false),
        answer => (answer?, changed.is_some()),
    };
    let engine = answer.plan().engine.map_or("algebra alone", Algorithm::name);
    let route = match (is_changed, claim.engine.as_deref()) {
        (true, _) => format!("recomputed by {engine}, after a random change of coordinates"),
        (false, Some(made_by)) if made_by != engine_name(answer.plan()) => {
            format!("recomputed by {engine}, where the claim was made by {made_by}")
        }
        (false, Some(_)) => format!("recomputed by {engine} again, since no independent route was within reach"),
        (false, None) => format!("recomputed by {engine}"),
    };
    Ok((answer, route))
}
