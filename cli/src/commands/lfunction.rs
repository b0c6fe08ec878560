//! The command `lfunction`.

use super::dirichlet::{explain_search, hints_of, options_of, source_of, watched};
use crate::args::{Format, WholeSeries};
use crate::host::failure::Result;
use crate::input::entries::for_each_system;
use crate::output::lfunction::{needs_series, write, write_script};
use crate::run::remedies;
use crate::store::record::{Subject, to_json};
use crate::store::series::LFunctionRecord;

pub(crate) fn lfunction(WholeSeries { conductor, digits, job }: &WholeSeries) -> Result<()> {
    let options = options_of(job)?;
    let hints = hints_of(job, conductor.as_ref())?;
    let format = job.output.chosen().unwrap_or(Format::Text);
    for_each_system(&job.source, &job.resources, None, |system| {
        let subject = Subject::over_rationals(system)?;
        let source = source_of(system, job)?;
        let (found, series) = watched(job, &to_json(&("lfunction", &subject)), &options, |options, watch| {
            let found = source.lfunction(&hints, options, watch).map_err(|error| explain_search(error, &hints))?;
            let terms = found.terms_for_digits(*digits) as usize;
            let series = needs_series(format).then(|| source.series_of(&found, terms, options, watch)).transpose();
            let explain = |error: arithzeta_core::SeriesError| {
                let failure = remedies::explain_series(error.error, (&source, terms), &job.resources, options);
                failure
                    .within(format!("the coefficients for {digits} digits"))
                    .hint("fewer --digits need fewer of them")
            };
            Ok((LFunctionRecord::of(&found), series.map_err(explain)?))
        })?;
        match series {
            Some(series) => write_script(&subject, (&found, &series), *digits, format),
            None => write(&subject, &found, format),
        }
    })
}
