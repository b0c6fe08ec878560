//! The command `dirichlet`, and what `lfunction` shares with it.

use crate::args::{Format, Series, SeriesJob};
use crate::host::failure::{Failure, Result};
use crate::host::quantity;
use crate::input::split::excerpt;
use crate::input::{self, members::for_each_system};
use crate::output::series;
use crate::run::machine::Machine;
use crate::run::remedies;
use crate::run::watch::watched;
use crate::store::record::{Subject, to_json};
use crate::system::System;
use arithzeta_core::{BigInteger, Dirichlet, Error, Hints, Options, Prime, SeriesError};

const WHY_UNKNOWN: &str = "the reduction is bad there, and no model that was found is nodal or regular";
const BY_SEARCH: &str = "`lfunction` can find what is missing from the functional equation, and --find-factors does that here; \
                         the series is then not proved";

/// A prime with the polynomial of its Euler factor.
fn euler_factor(text: &str) -> Result<(Prime, Vec<BigInteger>)> {
    let (p, polynomial) =
        text.split_once(['=', ':']).ok_or_else(|| Failure::input("it must be P=POLYNOMIAL, such as 2=1,1,2"))?;
    Ok((Prime::new(quantity::characteristic(p.trim()).map_err(Failure::input)?)?, input::lpoly::lpoly(polynomial)?.0))
}

/// The factors that a job supplies, with any conductor.
pub(crate) fn hints_of(job: &SeriesJob, conductor: Option<&BigInteger>) -> Result<Hints> {
    let supplied: Result<Vec<_>> = job.euler_factor.iter().map(|text| euler_factor(text)).collect();
    let mut hints = Hints::default();
    hints.euler_factors = supplied.map_err(|failure| failure.within("--euler-factor"))?;
    hints.conductor = conductor.cloned();
    Ok(hints)
}

pub(crate) fn explain(error: SeriesError) -> Failure {
    let mut failure = Failure::from(error.error);
    let primes = error.primes.iter().map(u64::to_string).collect::<Vec<_>>();
    for factor in &error.factors {
        let digits = factor.to_string();
        failure.message += &format!(": {}", if digits.len() > 1000 { excerpt(&digits) } else { digits });
    }
    match primes.first() {
        Some(first) if error.lacks_euler_factors() => {
            let remedy = format!("--euler-factor {first}=POLYNOMIAL supplies one, and another model may show it");
            let (factors, are) = if primes.len() > 1 { ("factors", "are") } else { ("factor", "is") };
            let message = format!("the Euler {factors} at p = {} {are} not known", primes.join(", "));
            Failure::refused(message).hint(WHY_UNKNOWN).hint(BY_SEARCH).hint(remedy)
        }
        Some(_) => failure.within(format!("at p = {}", primes.join(", "))),
        None => failure,
    }
}

/// The same for the search through the conductors, with what could help.
pub(crate) fn explain_search(error: SeriesError, hints: &Hints) -> Failure {
    let has_hints = hints.conductor.is_some() || !hints.euler_factors.is_empty();
    let hint = match error.error {
        Error::Unproved(_) if has_hints && error.factors.is_empty() => Some("what was supplied may be wrong"),
        Error::Unproved(_) if !error.primes.is_empty() => {
            Some("--conductor and --euler-factor narrow the search, and a better model may prove more")
        }
        Error::Time { .. } | Error::Analysis { .. } => Some("a longer --time-limit lets it go on"),
        Error::Memory { .. } => Some("a larger --memory lets it go on"),
        _ => None,
    };
    hint.into_iter().fold(explain(error), Failure::hint)
}

/// The options of a series, if it can be written in the format that is asked for.
pub(crate) fn options_of(job: &SeriesJob) -> Result<Options> {
    match job.output.chosen() {
        Some(Format::Lpdata) => Err(Failure::input("lpdata is for `zeta` over prime fields")),
        Some(Format::Csv) => Err(Failure::input("csv is for `zeta` and `count`")),
        Some(Format::Gp | Format::Sage | Format::Magma) if job.source.curves.is_some() => {
            Err(Failure::input("the series of a file of curves are written as text or as json"))
        }
        _ => Ok(Machine::new(&job.resources)?.options()),
    }
}

/// The source of the series of a system.
pub(crate) fn source_of(system: &System, job: &SeriesJob) -> Result<Dirichlet<'static>> {
    Ok(Dirichlet::of(system.integer_scheme()?).saved(job.checkpoint.is_some()))
}

pub(crate) fn dirichlet(Series { terms, find_factors, job }: &Series) -> Result<()> {
    let options = options_of(job)?;
    let hints = hints_of(job, None)?;
    for_each_system(&job.source, &job.resources, None, |system| {
        // The factors that are supplied may change between runs, since the first may have stopped for the lack of one.
        let subject = Subject::over_rationals(system)?;
        let source = source_of(system, job)?;
        let checkpoint = job.checkpoint.as_deref();
        let description = &to_json(&("dirichlet", terms, &subject));
        let found = watched(checkpoint, &job.resources, description, &options, |options, watch| {
            let series = match source.series(*terms, &hints.euler_factors, options, watch) {
                Err(error) if *find_factors && error.lacks_euler_factors() => {
                    let whole =
                        source.lfunction(&hints, options, watch).map_err(|error| explain_search(error, &hints))?;
                    source.series_of(&whole, *terms, options, watch)
                }
                series => series,
            };
            series.map_err(|error| match error.primes[..] {
                [] => remedies::explain_series(error.error, (&source, *terms), &job.resources, options),
                _ => explain(error),
            })
        })?;
        let degree = system.base.as_ref().map_or(1, |base| base.field.degree());
        series::write(&subject, &found, degree, job.output.chosen().unwrap_or(Format::Text))
    })
}
