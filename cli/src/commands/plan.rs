//! The command `plan`.

use crate::args::{Format, MatrixJob, PicardJob, Question, Resources, Series, WholeSeries};
use crate::commands::compute::estimate::{Priced, price_family, price_member};
use crate::commands::compute::{form_of, format_of, options_of, refusal_of_member, refusal_of_unread, stamp};
use crate::commands::tally::{Fate, Tally};
use crate::commands::{dirichlet, function_field, matrix, picard};
use crate::host::calibration;
use crate::host::failure::Result;
use crate::host::quantity::show_seconds;
use crate::host::terminal::print;
use crate::input::members::{Members, Origin, for_each_system};
use crate::output::{lfunction, text};
use crate::run::remedies;
use crate::run::watch::Watch;
use crate::store::function_field::route_name;
use crate::store::record::{Provenance, Record, Subject, to_json};
use arithzeta_core::{Assumption, Plan};
use std::ops::Range;

const OPEN_SIGN: &str = "If those counts leave the functional equation open";

/// What some planning gives, unless it had to be stopped for going far past the time limit.
fn in_time<T>(resources: &Resources, planning: impl FnOnce(&mut Watch) -> T) -> Result<T> {
    let mut watch = Watch::new(None);
    watch.begin_job(resources.time_limit);
    let found = planning(&mut watch);
    watch.check().map(|()| found)
}

pub(crate) fn plan(question: &Question) -> Result<()> {
    let job = question.job();
    let format = format_of(question)?;
    let options = &options_of(question)?;
    let (reader, members) = &mut Members::of_job(job)?;
    form_of(question, format, reader)?;
    let is_json = job.output.chosen() == Some(Format::Json);
    let is_guess = question.assumption() == Some(Assumption::Guess);
    let more = if is_guess { " If a guess is needed, that is only for its first three counts." } else { "" };
    let show_priced = |Priced { subject, extent, plan }: Priced, number: Option<(&str, u64)>, more: &str| {
        show(&subject, extent.map(|extent| extent.norms()).as_ref(), plan, number, job.output.chosen(), more)
    };
    if let Some(family) = &reader.family {
        let count = family.count;
        let more = format!(" That is for all {count} fibres, from a sample of them.{more}");
        return show_priced(price_family(reader, count, question, options)??, Some(("members", count)), &more);
    }
    let mut tally = Tally::default();
    let mut seconds = 0.0;
    while let Some(member) = members.next()? {
        if reader.origin.is_list() && reader.field.is_some() && job.shard.is_some_and(|shard| !shard.has(member.number))
        {
            continue;
        }
        let priced = match reader.read(&member) {
            Ok(mut read) => {
                read.notes.drain(..).for_each(|note| tally.note(&reader.place(&member).unwrap_or_default(), note));
                price_member(reader, &read, question, options)
                    .map_err(|failure| refusal_of_member(reader, &member, failure))
            }
            Err(failure) => Err(refusal_of_unread(reader, &member, failure, &tally)),
        };
        tally.add(match priced {
            Ok(Some(priced)) => {
                seconds += priced.plan.seconds;
                show_priced(priced, Some(("member", member.number)).filter(|_| reader.origin == Origin::Batch), more)?;
                Fate::Done
            }
            Ok(None) => Fate::PassedOver,
            Err(refusal) => {
                let mut record = refusal.map_err(|failure| reader.blame(&member, failure))?;
                stamp(&mut record, &member, reader.origin, question);
                print(&if is_json { record.to_json() } else { text::refusal_of_member(&record) + "\n" })?;
                Fate::of(&record)
            }
        });
    }
    if reader.origin.is_list() && !is_json {
        print(&format!(
            "\nEstimated time of all these, one after another: {}.\n",
            show_seconds(calibration::scaled(seconds))
        ))?;
    }
    tally.finish(job.is_census())
}

pub(crate) fn plan_series(Series { terms, job, .. }: &Series) -> Result<()> {
    let options = dirichlet::options_of(job)?;
    for_each_system(&job.source, &job.resources, None, |system| {
        let source = dirichlet::source_of(system, job)?;
        let plan = in_time(&job.resources, |watch| source.plan(*terms, &options, watch))?;
        let plan =
            plan.map_err(|error| remedies::explain_series(error, (&source, *terms), &job.resources, &options))?;
        show(&Subject::over_rationals(system)?, Some(&(2..*terms as u64 + 1)), plan, None, job.output.chosen(), "")
    })
}

fn plan_function_field(arguments: &WholeSeries, variable: &str) -> Result<()> {
    function_field::for_each_curve(arguments, |subject, scheme, options| {
        let (route, plan) =
            in_time(&arguments.job.resources, |watch| scheme.plan_function_field(variable, None, options, watch))??;
        let more = format!(" Its route is the {}.", route_name(route));
        show(&subject, None, plan, None, arguments.job.output.chosen(), &more)
    })
}

pub(crate) fn plan_lfunction(arguments: &WholeSeries) -> Result<()> {
    if let Some(variable) = function_field::variable_of(arguments)? {
        return plan_function_field(arguments, variable);
    }
    let WholeSeries { conductor, job, .. } = arguments;
    let options = dirichlet::options_of(job)?;
    let hints = dirichlet::hints_of(job, conductor.as_ref())?;
    for_each_system(&job.source, &job.resources, None, |system| {
        let source = dirichlet::source_of(system, job)?;
        let found = in_time(&job.resources, |watch| source.plan_lfunction(&hints, &options, watch))?;
        let found = found.map_err(|error| dirichlet::explain_search(error, &hints))?;
        let subject = &Subject::over_rationals(system)?;
        let norms = &(2..found.terms + 1);
        let plan = on_this_machine(found.plan);
        if job.output.chosen() != Some(Format::Json) {
            return print(
                &(plan_text(subject, Some(norms), &plan, "At the greatest conductor", "")
                    + &lfunction::planned(&found)),
            );
        }
        let mut line = plan_json(subject, Some(norms), &plan);
        line["conductors"] = found.conductors.each_ref().map(ToString::to_string).into();
        line["open_primes"] = found.open_primes.into();
        line["terms"] = found.terms.into();
        print(&to_json(&line))
    })
}

pub(crate) fn plan_picard(job: &PicardJob) -> Result<()> {
    picard::on_surface(
        job,
        |surface, options, watch| surface.plan_picard(job.primes.clone(), options, watch).map(on_this_machine),
        |subject, plan| match job.output.chosen() {
            Some(Format::Json) => print(&to_json(&plan_json(subject, Some(&job.primes), &plan))),
            _ => print(&plan_text(subject, Some(&job.primes), &plan, "If two primes do not settle it", "")),
        },
    )
}

pub(crate) fn plan_matrix(job: &MatrixJob) -> Result<()> {
    matrix::for_each_lift(job, |subject, lift, question, options| {
        let plan = in_time(&job.resources, |watch| lift.plan_frobenius_matrix(question, options, watch))?;
        show(&subject, None, plan.map_err(matrix::explain)?, None, job.output.chosen(), "")
    })
}

fn on_this_machine(mut plan: Plan) -> Plan {
    plan.seconds = calibration::scaled(plan.seconds);
    plan.worst_seconds = plan.worst_seconds.map(calibration::scaled);
    plan
}

/// Prints a plan, for one field or for a range of primes. `number` is that of a member or of the fibres, with its key in JSON,
/// and `more` is a remark for people.
fn show(
    subject: &Subject,
    primes: Option<&Range<u64>>,
    plan: Plan,
    number: Option<(&str, u64)>,
    format: Option<Format>,
    more: &str,
) -> Result<()> {
    let plan = &on_this_machine(plan);
    print(&if format == Some(Format::Json) {
        let mut line = plan_json(subject, primes, plan);
        number.into_iter().for_each(|(key, number)| line[key] = number.into());
        to_json(&line)
    } else {
        plan_text(subject, primes, plan, OPEN_SIGN, more)
    })
}

/// `worst_case` says when a job takes longest.
fn plan_text(subject: &Subject, primes: Option<&Range<u64>>, plan: &Plan, worst_case: &str, more: &str) -> String {
    let heading = text::heading(subject, primes.map(|norms| text::residue_fields(subject, norms)).as_deref());
    let method = text::method(&Provenance::planned(plan));
    let time = show_seconds(plan.seconds);
    let worst = plan.worst_seconds.map_or(String::new(), |seconds| {
        let outcome = if seconds.is_finite() {
            format!("it takes up to {}", show_seconds(seconds))
        } else {
            "it may be refused".into()
        };
        format!(" {worst_case}, {outcome}.")
    });
    format!("{heading}Method: {method}.\nEstimated time: {time}.{worst}{more}\n")
}

fn plan_json(subject: &Subject, primes: Option<&Range<u64>>, plan: &Plan) -> serde_json::Value {
    let mut line = serde_json::json!(Record {
        subject: subject.clone(),
        provenance: Provenance::planned(plan),
        ..Record::default()
    });
    line["estimated_seconds"] = plan.seconds.min(f64::MAX).into();
    if let Some(seconds) = plan.worst_seconds {
        line["worst_seconds"] = seconds.min(f64::MAX).into();
    }
    match primes {
        Some(above) if above.is_empty() && subject.field.is_some() => line["p"] = above.start.into(),
        Some(range) => {
            line["p"] = serde_json::Value::Null;
            line["primes"] = [range.start, range.end].into();
        }
        None => {}
    }
    line
}
