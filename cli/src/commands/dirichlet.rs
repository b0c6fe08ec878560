//! The command `dirichlet`.

use crate::args::{Format, Series};
use crate::host::failure::{Failure, Result};
use crate::host::quantity;
use crate::input::{self, entries::for_each_system};
use crate::output::series;
use crate::run::machine::Machine;
use crate::run::watch::Watch;
use crate::store::checkpoint::Checkpoint;
use crate::store::record::{Subject, to_json};
use arithzeta_core::{BigInteger, Dirichlet, Options, Prime, SeriesError};

const WHY_UNKNOWN: &str = "the reduction is bad there, and the factor is known only for an elliptic curve, or for a smooth \
                           plane or hyperelliptic model that is nodal or regular";

/// A prime with the polynomial of its Euler factor.
fn euler_factor(text: &str) -> Result<(Prime, Vec<BigInteger>)> {
    let (p, polynomial) =
        text.split_once(['=', ':']).ok_or_else(|| Failure::input("it must be P=POLYNOMIAL, such as 2=1,1,2"))?;
    Ok((Prime::new(quantity::characteristic(p.trim()).map_err(Failure::input)?)?, input::lpoly::lpoly(polynomial)?.0))
}

pub(crate) fn explain(error: SeriesError) -> Failure {
    let failure = Failure::from(error.error);
    let primes = error.primes.iter().map(u64::to_string).collect::<Vec<_>>();
    match (primes.first(), error.error) {
        (Some(first), _) if error.lacks_euler_factors() => {
            let remedy = format!("--euler-factor {first}=POLYNOMIAL supplies one, and another model may show it");
            let (factors, are) = if primes.len() > 1 { ("factors", "are") } else { ("factor", "is") };
            let message = format!("the Euler {factors} at p = {} {are} not known", primes.join(", "));
            Failure::refused(message).hint(WHY_UNKNOWN).hint(remedy)
        }
        (Some(first), _) => failure.within(format!("at p = {first}")),
        (None, _) => failure,
    }
}

/// The options of a series, if it can be written in the format that is asked for.
pub(crate) fn options_of(arguments: &Series) -> Result<Options> {
    match arguments.output.chosen() {
        Some(Format::Lpdata) => Err(Failure::input("lpdata is for `zeta` over prime fields")),
        Some(Format::Gp | Format::Sage | Format::Magma) if arguments.source.curves.is_some() => {
            Err(Failure::input("the series of a file of curves are written as text or as json"))
        }
        _ => Ok(Machine::new(&arguments.resources)?.options()),
    }
}

pub(crate) fn dirichlet(arguments: &Series) -> Result<()> {
    let options = options_of(arguments)?;
    let terms = arguments.terms;
    let supplied: Result<Vec<_>> = arguments.euler_factor.iter().map(|text| euler_factor(text)).collect();
    let supplied = supplied.map_err(|failure| failure.within("--euler-factor"))?;
    for_each_system(&arguments.source, &arguments.resources, None, |system| {
        // The factors that are supplied may change between runs, since the first may have stopped for the lack of one.
        let subject = Subject::over_rationals(system)?;
        let description = to_json(&("dirichlet", terms, &subject));
        let checkpoint = arguments.checkpoint.as_ref().map(|path| Checkpoint::open(path, &description));
        let mut watch = Watch::new(checkpoint.transpose()?);
        watch.begin_job(arguments.resources.time_limit);
        let options = options.clone().repertoire(watch.repertoire());
        let found = system.read(|texts, reading| {
            let series = Dirichlet::new(texts, reading)?.saved(arguments.checkpoint.is_some());
            let with_remedies = |error: SeriesError| match error.primes[..] {
                [] => crate::run::remedies::explain_series(error.error, &series, arguments, &options),
                _ => explain(error),
            };
            Ok(series.series(terms, &supplied, &options, &mut watch).map_err(with_remedies))
        })?;
        watch.progress.clear();
        watch.check().and(watch.save())?;
        series::write(&subject, &found?, arguments.output.chosen().unwrap_or(Format::Text))
    })
}
