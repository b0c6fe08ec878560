//! The command `lfunction --function-field`.

use super::dirichlet::options_of;
use crate::args::{Field, Format, WholeSeries};
use crate::host::failure::{Failure, Result};
use crate::host::terminal::print;
use crate::input::{self, members::for_each_system};
use crate::output::function_field::report;
use crate::run::watch::watched;
use crate::store::function_field::FunctionFieldRecord;
use crate::store::record::{Subject, to_json};
use crate::system::System;
use arithzeta_core::{Ambient, Options, Scheme};

/// The variable of the function field, unless the curve is over a number field.
pub(super) fn variable_of(arguments: &WholeSeries) -> Result<Option<&str>> {
    match (&arguments.function_field, &arguments.constants) {
        (Some(name), _) => Ok(Some(name.trim())),
        (None, Field { p: None, q: None, modulus: None }) => Ok(None),
        _ => Err(Failure::input("a finite field goes with --function-field, which names the variable of F_q(t)")),
    }
}

/// Visits each curve of a job. Its equation is affine even if it is homogeneous with the variable of the function field.
pub(super) fn for_each_curve(
    WholeSeries { constants, job, .. }: &WholeSeries,
    visit: impl Fn(Subject, &Scheme, &Options) -> Result<()>,
) -> Result<()> {
    if !matches!(job.output.chosen(), None | Some(Format::Text | Format::Json)) {
        return Err(Failure::input("an L-function over F_q(t) is written as text or as json"));
    }
    let options = options_of(job)?;
    let field = input::field(constants)?;
    for_each_system(&job.source, &job.resources, Some(&field), |system| {
        if system.base.is_some() {
            return Err(Failure::input("a curve over F_q(t) has no number field"));
        }
        let ambient = system.ambient.filter(|&ambient| ambient == Ambient::Torus).or(Some(Ambient::Affine));
        let system = &System { ambient, ..system.clone() };
        let scheme = &system.scheme(&field)?;
        visit(Subject::new(system, scheme, constants.modulus.as_deref()), scheme, &options)
    })
}

pub(super) fn lfunction(arguments: &WholeSeries, variable: &str) -> Result<()> {
    let job = &arguments.job;
    for_each_curve(arguments, |subject, scheme, options| {
        let checkpoint = job.checkpoint.as_deref();
        let description = &to_json(&("function field", variable, &subject));
        let found = watched(checkpoint, &job.resources, description, options, |options, watch| {
            Ok(scheme.function_field_lfunction(variable, None, options, watch)?)
        })?;
        let record = &FunctionFieldRecord::of(subject, variable, &found);
        print(&if job.output.chosen() == Some(Format::Json) { record.to_json() } else { report(record) })
    })
}
