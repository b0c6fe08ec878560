//! The command `dirichlet`.

use crate::args::{Format, Series};
use crate::checkpoint::Checkpoint;
use crate::failure::{Failure, Result};
use crate::input::{self, Entry};
use crate::machine::Machine;
use crate::output::series;
use crate::quantity;
use crate::record::{SeriesRecord, Subject, to_json};
use crate::system::System;
use crate::watch::Watch;
use arithzeta_core::{BigInteger, Dirichlet, Error, Monitor, Options, Prime, SeriesError};

/// A prime with the polynomial of its Euler factor.
pub(crate) type EulerFactor = (Prime, Vec<BigInteger>);

fn euler_factor(text: &str) -> Result<EulerFactor> {
    let (p, polynomial) =
        text.split_once(['=', ':']).ok_or_else(|| Failure::input("it must be P=POLYNOMIAL, such as 2=1,1,2"))?;
    Ok((Prime::new(quantity::characteristic(p.trim()).map_err(Failure::input)?)?, input::lpoly::lpoly(polynomial)?.0))
}

fn explain(error: SeriesError) -> Failure {
    let (failure, primes) = (Failure::from(error.error), error.primes.iter().map(u64::to_string).collect::<Vec<_>>());
    match (primes.first(), error.error) {
        (Some(first), _) if error.lacks_euler_factors() => Failure::refused(format!("the Euler factor at p = {} is not known", primes.join(", ")))
            .hint("the reduction is bad there, and this model is neither nodal nor regular, or is not a smooth plane or hyperelliptic one")
            .hint(format!("--euler-factor {first}=POLYNOMIAL supplies one, and another model of the curve may show it")),
        (Some(first), _) => failure.within(format!("at p = {first}")),
        (None, Error::Time { .. }) => failure.hint("fewer --terms or a longer --time-limit would allow it"),
        (None, _) => failure,
    }
}

/// The first coefficients of the series of a system.
pub(crate) fn series_of(
    system: &System,
    terms: usize,
    supplied: &[EulerFactor],
    options: &Options,
    monitor: &mut dyn Monitor,
) -> Result<SeriesRecord> {
    let subject = system.with_scheme(None, |scheme| Subject::new(system, scheme, None))?;
    let found =
        system.read(|texts, reading| Ok(Dirichlet::new(texts, reading)?.series(terms, supplied, options, monitor)))?;
    Ok(SeriesRecord { subject, series: found.map_err(explain)? })
}

pub(crate) fn dirichlet(arguments: &Series) -> Result<()> {
    let format = arguments.output.chosen().unwrap_or(Format::Text);
    if format == Format::Lpdata {
        return Err(Failure::input("lpdata is for `zeta` over prime fields"));
    } else if arguments.source.curves.is_some() && ![Format::Text, Format::Json].contains(&format) {
        return Err(Failure::input("the series of a file of curves are written as text or as json"));
    }
    let supplied = arguments
        .euler_factor
        .iter()
        .map(|text| euler_factor(text).map_err(|failure| failure.within("--euler-factor")));
    let (supplied, options) = (supplied.collect::<Result<Vec<_>>>()?, Machine::new(&arguments.resources)?.options());
    input::for_each_system(&arguments.source, None, false, |Entry { system, .. }| {
        // The factors that are supplied may change between runs, since the first may have stopped for the lack of one.
        let description = to_json(&(
            "dirichlet",
            arguments.terms,
            system.with_scheme(None, |scheme| Subject::new(&system, scheme, None))?,
        ));
        let mut watch =
            Watch::new(arguments.checkpoint.as_ref().map(|path| Checkpoint::open(path, &description)).transpose()?);
        watch.begin_job(arguments.resources.time_limit);
        let record =
            series_of(&system, arguments.terms, &supplied, &options.clone().repertoire(watch.repertoire()), &mut watch);
        watch.progress.clear();
        series::write(
            &watch.check().and(watch.save()).and(record)?,
            format,
            &mut std::io::BufWriter::new(std::io::stdout().lock()),
        )
    })
}
