//! The command `picard`.

use crate::args::{Format, PicardJob};
use crate::host::failure::{Failure, Result};
use crate::host::terminal::print;
use crate::input::members::for_each_system;
use crate::output;
use crate::run::machine::Machine;
use crate::run::watch::Watch;
use crate::store::picard::PicardRecord;
use crate::store::record::Subject;
use crate::store::series::global_line;
use arithzeta_core::{Error, IntegerScheme, Options};

fn explain(error: Error) -> Failure {
    let hint = match error {
        Error::Unproved(_) => Some("other --primes may do, unless the surface itself has worse singular points"),
        Error::Time { .. } | Error::Analysis { .. } => Some("a longer --time-limit lets it go on"),
        Error::Memory { .. } => Some("a larger --memory lets it go on"),
        _ => None,
    };
    hint.into_iter().fold(error.into(), Failure::hint)
}

/// Does some work on the surface of a job under a watch, and shows what it gives.
pub(super) fn on_surface<T>(
    job: &PicardJob,
    work: impl Fn(&IntegerScheme, &Options, &mut Watch) -> arithzeta_core::Result<T>,
    show: impl Fn(&Subject, T) -> Result<()>,
) -> Result<()> {
    if !matches!(job.output.chosen(), None | Some(Format::Text | Format::Json)) {
        return Err(Failure::input("a bound on a Picard number is written as text or as json"));
    }
    let options = Machine::new(&job.resources)?.options();
    for_each_system(&job.source, &job.resources, None, |system| {
        let mut watch = Watch::new(None);
        watch.begin_job(job.resources.time_limit);
        let found = work(&system.integer_scheme()?, &options, &mut watch);
        watch.progress.clear();
        watch.check()?;
        show(&Subject::over_rationals(system)?, found.map_err(explain)?)
    })
}

pub(crate) fn picard(job: &PicardJob) -> Result<()> {
    on_surface(
        job,
        |surface, options, watch| surface.picard(job.primes.clone(), options, watch),
        |subject, found| match job.output.chosen() {
            Some(Format::Json) => print(&global_line(subject, &PicardRecord::of(&found))),
            _ => print(&output::picard::argument(subject, &found)),
        },
    )
}
