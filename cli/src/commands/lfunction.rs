//! The command `lfunction`.

use super::dirichlet::{explain_search, hints_of, options_of, source_of};
use super::function_field;
use crate::args::{Format, WholeSeries};
use crate::host::failure::Result;
use crate::input::members::for_each_system;
use crate::output::lfunction::{needs_series, write, write_script};
use crate::run::remedies;
use crate::run::watch::watched;
use crate::store::record::{Subject, to_json};
use crate::store::series::LFunctionRecord;

/// Unless another is asked for, a script reaches this height if that takes at most this many coefficients.
const USUAL_HEIGHT: u16 = 10;
const FEW_TERMS: f64 = 30000.0;

pub(crate) fn lfunction(arguments: &WholeSeries) -> Result<()> {
    if let Some(variable) = function_field::variable_of(arguments)? {
        return function_field::lfunction(arguments, variable);
    }
    let WholeSeries { conductor, digits, height, job, .. } = arguments;
    let options = options_of(job)?;
    let hints = hints_of(job, conductor.as_ref())?;
    let format = job.output.chosen().unwrap_or(Format::Text);
    for_each_system(&job.source, &job.resources, None, |system| {
        let subject = Subject::over_rationals(system)?;
        let source = source_of(system, job)?;
        let checkpoint = job.checkpoint.as_deref();
        let description = &to_json(&("lfunction", &subject));
        let (found, series, height) = watched(checkpoint, &job.resources, description, &options, |options, watch| {
            let found = source.lfunction(&hints, options, watch).map_err(|error| explain_search(error, &hints))?;
            let is_cheap = found.terms_for(*digits, USUAL_HEIGHT.into()) <= FEW_TERMS;
            let height = height.unwrap_or(if is_cheap { USUAL_HEIGHT } else { 0 });
            let terms = found.terms_for(*digits, height.into()) as usize;
            let series = needs_series(format).then(|| source.series_of(&found, terms, options, watch)).transpose();
            let explain = |error: arithzeta_core::SeriesError| {
                let failure = remedies::explain_series(error.error, (&source, terms), &job.resources, options);
                failure
                    .within(format!("the coefficients for {digits} digits"))
                    .hint("fewer --digits or a lower --height need fewer of them")
            };
            Ok((LFunctionRecord::of(&found), series.map_err(explain)?, height))
        })?;
        match series {
            Some(series) => write_script(&subject, (&found, &series), (*digits, height), format),
            None => write(&subject, &found, format),
        }
    })
}
