//! The command `plan`.

use crate::args::{Format, Output, Question, Series};
use crate::commands::compute::{format_of, sweep::sweep_plan};
use crate::commands::dirichlet;
use crate::host::calibration;
use crate::host::failure::Result;
use crate::host::quantity::show_seconds;
use crate::host::terminal::print;
use crate::input::{self, entries::for_each_system};
use crate::output::text;
use crate::run::machine::Machine;
use crate::run::one_prime::OnePrime;
use crate::run::remedies::{self, Refused};
use crate::run::watch::Watch;
use crate::store::record::{Provenance, Record, Subject, to_json};
use crate::system::System;
use arithzeta_core::{Assumption, Dirichlet, FiniteField, Options, Plan};
use std::ops::Range;

/// The plan over one field, or of one of its shards.
fn over_field(system: &System, field: &FiniteField, question: &Question, options: &Options) -> Result<(Subject, Plan)> {
    let job = question.job();
    let scheme = &system.scheme(field)?;
    let mut watch = Watch::new(None);
    let parts = job.shard.map_or(1.0, |shard| shard.count.into());
    let options = &options.clone().time_limit(job.resources.time_limit * parts);
    watch.begin_job(job.resources.time_limit);
    let plan = OnePrime { system, scheme, question, options }.plan(&mut watch)?;
    watch.check()?;
    let mut plan = plan.map_err(|error| remedies::explain(error, Refused::Scheme(scheme), question, options))?;
    plan.seconds /= parts;
    Ok((Subject::new(system, scheme, job.field.modulus.as_deref()), plan))
}

pub(crate) fn plan(question: &Question) -> Result<()> {
    let job = question.job();
    format_of(question)?;
    let options = Machine::new(&job.resources)?.options();
    let field = job.primes.is_none().then(|| input::field(&job.field)).transpose()?;
    for_each_system(&job.source, &job.resources, field.as_ref(), |system| {
        let range = job.primes.clone().unwrap_or_default();
        let (subject, plan) = match &field {
            Some(field) => over_field(system, field, question, &options)?,
            None => system.with_sweep(question.goal(), question.assumption(), |sweep| {
                let plan = sweep_plan(sweep, &range, question, &options, &mut Watch::new(None))
                    .map_err(|refusal| refusal.failure)?;
                Ok((Subject::new(system, sweep.generic(), None), plan))
            })?,
        };
        let is_guess = question.assumption() == Some(Assumption::Guess);
        let more = if is_guess { " If a guess is needed, that is only for its first three counts." } else { "" };
        show(&subject, job.primes.as_ref(), plan, &job.output, more)
    })
}

pub(crate) fn plan_series(arguments: &Series) -> Result<()> {
    let options = dirichlet::options_of(arguments)?;
    for_each_system(&arguments.source, &arguments.resources, None, |system| {
        let terms = arguments.terms;
        let mut watch = Watch::new(None);
        watch.begin_job(arguments.resources.time_limit);
        let plan = system.read(|texts, reading| {
            let series = Dirichlet::new(texts, reading)?.saved(arguments.checkpoint.is_some());
            let plan = series.plan(terms, &options, &mut watch);
            Ok(watch.check().and(plan.map_err(|error| remedies::explain_series(error, &series, arguments, &options))))
        })??;
        show(&Subject::over_rationals(system)?, Some(&(2..terms as u64 + 1)), plan, &arguments.output, "")
    })
}

/// Prints a plan, for one field or for a range of primes. `more` is a remark for people.
fn show(subject: &Subject, primes: Option<&Range<u64>>, mut plan: Plan, output: &Output, more: &str) -> Result<()> {
    plan.seconds = calibration::scaled(plan.seconds);
    plan.worst_seconds = plan.worst_seconds.map(calibration::scaled);
    print(&if output.chosen() == Some(Format::Json) {
        plan_json(subject, primes, &plan)
    } else {
        let heading = text::heading(subject, primes.map(text::fields).as_deref());
        let method = text::method(&Provenance::planned(&plan));
        let time = show_seconds(plan.seconds);
        let worst = plan.worst_seconds.map_or(String::new(), |seconds| {
            let outcome = if seconds.is_finite() {
                format!("it takes up to {}", show_seconds(seconds))
            } else {
                "it may be refused".into()
            };
            format!(" If those counts leave the functional equation open, {outcome}.")
        });
        format!("{heading}Method: {method}.\nEstimated time: {time}.{worst}{more}\n")
    })
}

fn plan_json(subject: &Subject, primes: Option<&Range<u64>>, plan: &Plan) -> String {
    let mut line = serde_json::json!(Record {
        subject: subject.clone(),
        provenance: Provenance::planned(plan),
        ..Record::default()
    });
    line["estimated_seconds"] = plan.seconds.min(f64::MAX).into();
    if let Some(seconds) = plan.worst_seconds {
        line["worst_seconds"] = seconds.min(f64::MAX).into();
    }
    if let Some(range) = primes {
        line["p"] = serde_json::Value::Null;
        line["primes"] = [range.start, range.end].into();
    }
    to_json(&line)
}
