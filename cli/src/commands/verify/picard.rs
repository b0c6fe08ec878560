//! Checks a bound on a Picard number, from the primes that it names.

use super::claim::Claim;
use super::finding::{Finding, Verdict};
use super::route;
use crate::host::failure::{Failure, Result};
use crate::store::picard::{PicardRecord, WitnessRecord};
use crate::store::series::About;
use arithzeta_core::{Answer, Monitor, Options, PicardBound, Prime};

fn judge(
    About { subject, claims }: &About<PicardRecord>,
    (options, is_named): (&Options, bool),
    monitor: &mut dyn Monitor,
) -> Result<(Verdict, String)> {
    let system = subject.checked_system()?;
    let surface = system.integer_scheme()?;
    let lower_bound = surface.ambient_picard_number()?;
    let mut witnesses = Vec::new();
    let mut routes = Vec::new();
    for said in &claims.witnesses {
        let p = Prime::new(said.p)?;
        let reduction = surface.at(p.into()).map_err(|error| system.explain(error))?;
        let (answer, route) =
            route::recompute(&Claim::about(system.clone(), p.into()), &reduction, options, is_named, monitor)?;
        let found =
            if let Answer::Zeta(zeta) = &answer { surface.picard_witness(p, zeta, options, monitor)? } else { None };
        let Some(witness) = found else {
            return Ok((Verdict::Unchecked, format!("the reduction at p = {} was not shown to give a bound", said.p)));
        };
        let own = WitnessRecord::of(&witness);
        if said.discriminant.is_some() && own.discriminant.is_none() {
            return Ok((Verdict::Unchecked, format!("the discriminant at p = {} could not be found", said.p)));
        }
        let is_right = said.bound == own.bound
            && (said.discriminant.is_none() || said.discriminant == own.discriminant)
            && (said.reduction.is_none() || said.reduction == own.reduction);
        if !is_right {
            return Ok((Verdict::Wrong, format!("the witness at p = {} is not as claimed ({route})", said.p)));
        }
        routes.push(format!("at p = {}, {route}", said.p));
        witnesses.push(witness);
    }
    let (bound, _) = PicardBound::proved_by(&witnesses).ok_or_else(|| Failure::input("this bound has no witnesses"))?;
    Ok(match claims.lower_bound {
        _ if claims.upper_bound < bound => (Verdict::Wrong, format!("its witnesses prove only the bound {bound}")),
        Some(said) if said > bound => (Verdict::Wrong, format!("the lower bound is above the upper bound {bound}")),
        Some(said) if said > lower_bound => {
            (Verdict::Unchecked, format!("only the lower bound {lower_bound} is known"))
        }
        _ => (Verdict::Confirmed, routes.join("; ")),
    })
}

/// Recomputes each witness. If `is_named`, the method of `options` is the only one to use.
pub(super) fn check(
    claim: &About<PicardRecord>,
    options: &Options,
    is_named: bool,
    monitor: &mut dyn Monitor,
) -> Result<Finding> {
    match judge(claim, (options, is_named), monitor) {
        Ok((verdict, detail)) => Ok(Finding { verdict, p: None, detail }),
        Err(failure) => Finding::of_failure(None, failure),
    }
}
