//! Finds a way to recompute a claim that shares as little as it can afford with the way that made it.

use super::claim::Claim;
use crate::host::failure::Result;
use crate::run::watch::Allowance;
use crate::store::record::engine_name;
use arithzeta_core::{
    Algorithm, Answer, Error, ErrorKind, Mixing, Monitor, Options, Plan, RecurrenceKind, Scheme, TraceFormula,
};
use std::hash::BuildHasher;

/// Independence is worth this many times the cheapest route, or this long.
pub(super) const WORTH: f64 = 6.0;
pub(super) const WORTH_SECONDS: f64 = 2e-3;
/// Gauss sums are so much quicker than any other formula that their check may take this many times as long again.
const GAUSS_SCALE: f64 = 10.0;
/// The engines that compute windows, from the least related to the others.
const WINDOW_ENGINES: [Algorithm; 3] = [Algorithm::Expand, Algorithm::Linear, Algorithm::Sqrt];

/// What was found, and in words how. If `is_named`, the method of `options` is the only one to use.
pub(super) fn recompute(
    claim: &Claim,
    scheme: &Scheme,
    options: &Options,
    is_named: bool,
    monitor: &mut dyn Monitor,
) -> Result<(Answer, String)> {
    let goal = claim.goal()?;
    let cheapest = scheme.plan_with(goal, None, options, monitor)?;
    let scale = if cheapest.formula == Some(TraceFormula::Gauss) { GAUSS_SCALE } else { 1.0 };
    let seconds = scale * (WORTH * cheapest.seconds).max(WORTH_SECONDS);
    let is_affordable = |scheme: &Scheme, options: &Options| {
        // Other coordinates can make the analysis itself far longer.
        scheme.plan_with(goal, None, options, &mut Allowance(seconds)).is_ok_and(|plan| plan.seconds <= seconds)
    };
    let seed = std::hash::RandomState::new().hash_one(());
    let changes = [Mixing::Full, Mixing::Light]
        .into_iter()
        .filter_map(|mixing| scheme.in_random_coordinates(mixing, seed, options).ok());
    let changed =
        changes.into_iter().find(|changed| !changed.has_equations_of(scheme) && is_affordable(changed, options));
    let subject = changed.as_ref().unwrap_or(scheme);
    // Where the claim does not name its method, it was most likely made by the cheapest.
    let engine = claim.engine.as_deref().unwrap_or(engine_name(&cheapest));
    let formula = claim.formula.as_deref().or(if engine == Algorithm::Enumerate.name() {
        None
    } else {
        cheapest.formula.map(TraceFormula::name)
    });
    let recurrence = claim.recurrence.as_deref().or(cheapest.recurrence.map(RecurrenceKind::name));
    let other = (!is_named)
        .then(|| other_method(options, (engine, formula, recurrence), &|options| is_affordable(subject, options)))
        .flatten();
    // A route that turns out not to give a proof is no reason to leave the claim unchecked.
    let (answer, is_changed) = match subject.answer(goal, None, other.as_ref().unwrap_or(options), monitor) {
        Err(error) if error.kind() == ErrorKind::Refused => (scheme.answer(goal, None, options, monitor)?, false),
        // Other coordinates keep Z(T), but they may hide the shape that singles out one of its factors.
        Ok(Answer::Zeta(mut zeta)) if claim.has_more_than(&zeta) && (changed.is_some() || other.is_some()) => {
            let direct = scheme.zeta(None, options, monitor)?;
            if (&zeta.numerator, &zeta.denominator) != (&direct.numerator, &direct.denominator) {
                return Err(Error::Internal("two routes gave different zeta functions").into());
            }
            zeta.lpoly = zeta.lpoly.or(direct.lpoly);
            zeta.picard = zeta.picard.or(direct.picard);
            (Answer::Zeta(zeta), changed.is_some())
        }
        answer => (answer?, changed.is_some()),
    };
    let Plan { engine, formula: own_formula, recurrence: own_recurrence, .. } = *answer.plan();
    let method = engine.map_or("algebra alone", Algorithm::name).to_string()
        + &own_formula.map_or(String::new(), |formula| format!(" and the {formula} formula"));
    let route = match (is_changed, claim.engine.as_deref()) {
        (true, _) => format!("recomputed by {method}, after a random change of coordinates"),
        (false, Some(made_by)) if made_by != engine_name(answer.plan()) => {
            format!("recomputed by {method}, where the claim was made by {made_by}")
        }
        (false, Some(_))
            if let Some(formula) = formula.filter(|&formula| Some(formula) != own_formula.map(TraceFormula::name)) =>
        {
            format!("recomputed by {method}, where the claim was made by the {formula} formula")
        }
        (false, Some(_))
            if let Some(recurrence) =
                recurrence.filter(|&name| Some(name) != own_recurrence.map(RecurrenceKind::name)) =>
        {
            format!("recomputed by {method}, where the claim was made by the {recurrence} recurrence")
        }
        (false, Some(_)) => format!("recomputed by {method} again, since no independent route was within reach"),
        (false, None) => format!("recomputed by {method}"),
    };
    Ok((answer, route))
}

/// The options for the affordable method that is least like one with this engine, formula and recurrence. Enumeration
/// shares nothing with the others. After it, another formula matters most, and another engine least.
fn other_method(
    options: &Options,
    (engine, formula, recurrence): (&str, Option<&str>, Option<&str>),
    is_affordable: &dyn Fn(&Options) -> bool,
) -> Option<Options> {
    let by_other = |engines: &[Algorithm], options: &Options| {
        engines
            .iter()
            .filter(|other| other.name() != engine)
            .map(|&other| options.clone().algorithm(Some(other)))
            .find(is_affordable)
    };
    by_other(&[Algorithm::Enumerate], options).or_else(|| {
        let formulas = TraceFormula::ALL.iter().filter(|other| formula.is_some_and(|formula| other.name() != formula));
        let by_formula = formulas.map(|&other| options.clone().formula(Some(other))).find(is_affordable);
        let by_deformation =
            by_formula.as_ref().unwrap_or(options).clone().recurrence(Some(RecurrenceKind::Deformation));
        let so_far = Some(by_deformation)
            .filter(|options| recurrence == Some(RecurrenceKind::Strip.name()) && is_affordable(options))
            .or(by_formula);
        by_other(&WINDOW_ENGINES, so_far.as_ref().unwrap_or(options)).or(so_far)
    })
}
