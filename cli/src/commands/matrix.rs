//! The command `matrix`.

use crate::args::{Format, MatrixJob};
use crate::host::failure::{Failure, Result};
use crate::host::terminal::print;
use crate::input::{self, members::for_each_system};
use crate::output;
use crate::run::machine::Machine;
use crate::run::watch::watched;
use crate::store::matrix::{MatrixRecord, lift_of};
use crate::store::record::{Subject, to_json};
use arithzeta_core::{Error, IntegerScheme, MatrixQuestion, Options};

pub(super) fn explain(error: Error) -> Failure {
    let hint = match error {
        Error::Unproved(_) => {
            Some("a term counts here even if p divides it. Other equations may serve, and `zeta` needs none")
        }
        Error::Time { .. } | Error::Analysis { .. } => {
            Some("fewer --digits take less, and a longer --time-limit lets it go on")
        }
        Error::Memory { .. } => Some("fewer --digits take less, and a larger --memory lets it go on"),
        _ => None,
    };
    hint.into_iter().fold(error.into(), Failure::hint)
}

/// Visits the equations of each scheme of a job as they were written, with what is asked about them.
pub(super) fn for_each_lift(
    job: &MatrixJob,
    visit: impl Fn(Subject, &IntegerScheme, MatrixQuestion, &Options) -> Result<()>,
) -> Result<()> {
    match job.output.chosen() {
        Some(Format::Lpdata | Format::Magma | Format::Csv) => {
            return Err(Failure::input("a matrix is written as text, json, gp or sage"));
        }
        Some(Format::Gp | Format::Sage) if job.source.curves.is_some() => {
            return Err(Failure::input("the matrices of a file of curves are written as text or as json"));
        }
        _ => {}
    }
    if job.field.p.is_none() && job.field.q.is_none() {
        return Err(Failure::input("no field was given").hint("use -p P or -q Q"));
    }
    let options = Machine::new(&job.resources)?.options();
    let field = input::field(&job.field)?;
    let mut question = MatrixQuestion::from(field.p());
    question.digits = job.digits;
    for_each_system(&job.source, &job.resources, Some(&field), |system| {
        if system.base.is_some() {
            return Err(Failure::input(
                "a matrix is found over one finite field, and not at the ideals of a number field",
            )
            .hint("at a prime that leaves its polynomial irreducible, give that polynomial as --modulus, with -q"));
        }
        let subject = Subject::new(system, &system.scheme(&field)?, job.field.modulus.as_deref());
        let lift = &lift_of(&subject, system.time_limit)?;
        visit(subject, lift, question, &options)
    })
}

pub(super) fn matrix(job: &MatrixJob) -> Result<()> {
    for_each_lift(job, |subject, lift, question, options| {
        let description = &to_json(&("matrix", job.digits, &subject));
        let found = watched(job.checkpoint.as_deref(), &job.resources, description, options, |options, watch| {
            lift.frobenius_matrix(question, options, watch).map_err(explain)
        })?;
        let generator = lift.field().map_or("g", |field| field.generator());
        let record = &MatrixRecord::of(subject, found);
        print(&match job.output.chosen() {
            Some(Format::Json) => to_json(record),
            Some(format @ (Format::Gp | Format::Sage)) => output::matrix::script(record, format),
            _ => output::matrix::report(record, generator),
        })
    })
}
