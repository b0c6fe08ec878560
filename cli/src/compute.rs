//! The commands `zeta`, `count` and `plan`.

use crate::args::{Format, Question};
use crate::failure::{Failure, Result, Status};
use crate::input;
use crate::machine::Machine;
use crate::output::{Layout, Printer, text};
use crate::progress::Progress;
use crate::quantity::show_seconds;
use crate::record::{Provenance, Record, Subject};
use arithzeta_core::{Assumption, Error, Goal, Monitor, Options, Plan, Scheme};
use std::io::Write;
use std::ops::ControlFlow;

impl Monitor for Progress {
    fn plan(&mut self, plan: &Plan) {
        self.begin(plan.algorithm.name(), plan.seconds);
    }

    fn progress(&mut self, seconds: f64) -> ControlFlow<()> {
        self.advance(seconds);
        ControlFlow::Continue(())
    }
}

/// Runs one job.
pub(crate) fn solve(
    (scheme, subject): (&Scheme, Subject),
    (goal, assumption): (Goal, Option<Assumption>),
    options: &Options,
    monitor: &mut dyn Monitor,
) -> std::result::Result<Record, Error> {
    Ok(match goal {
        Goal::Counts(count) => Record::of_counts(subject, scheme.count(count, options, monitor)?),
        _ => Record::of_zeta(subject, scheme, scheme.zeta(assumption, options, monitor)?),
    })
}

/// A refusal, with what can be had instead.
fn refusal(error: Error, scheme: &Scheme, question: &Question, options: &Options) -> Failure {
    let mut failure = Failure::from(error);
    if failure.status != Status::Refused {
        return failure;
    }
    if question.job().resources.algorithm.is_some() {
        failure = failure.hint("--algorithm auto lets the planner choose another engine");
    }
    if question.goal() == Goal::Zeta {
        if let Ok(plan) = scheme.plan(Goal::Counts(1), None, &options.clone().algorithm(None)) {
            failure = failure.hint(format!("`count` would find N_1 in about {}", show_seconds(plan.seconds)));
        }
        if matches!(error, Error::Unproved(_)) && question.assumption().is_none() {
            failure = failure.hint("--assume-degree, --assume-genus or --guess allows an unproved answer");
        }
    }
    failure
}

pub(crate) fn answer(question: &Question) -> Result<()> {
    let job = question.job();
    let (field, options) = (input::field(&job.field)?, Machine::new(&job.resources)?.options());
    let mut printer = Printer {
        format: job.format(),
        layout: Layout { by_curve: job.source.curves.is_some(), by_prime: false },
        curve: 0,
    };
    input::for_each_system(&job.source, |system| {
        let scheme = system.scheme(&field)?;
        let subject = Subject::new(&system, &scheme, job.field.modulus.as_deref());
        let record =
            solve((&scheme, subject), (question.goal(), question.assumption()), &options, &mut Progress::new());
        let record = record.map_err(|error| refusal(error, &scheme, question, &options))?;
        printer.curve += 1;
        let preamble = if printer.curve == 1 { printer.preamble(question.goal() == Goal::Zeta) } else { String::new() };
        Ok(std::io::stdout().write_all((preamble + &printer.result(&record, true)?).as_bytes())?)
    })
}

pub(crate) fn plan(question: &Question) -> Result<()> {
    let job = question.job();
    let (field, options) = (input::field(&job.field)?, Machine::new(&job.resources)?.options());
    input::for_each_system(&job.source, |system| {
        let scheme = system.scheme(&field)?;
        let plan = scheme
            .plan(question.goal(), question.assumption(), &options)
            .map_err(|error| refusal(error, &scheme, question, &options))?;
        let (subject, provenance) =
            (Subject::new(&system, &scheme, job.field.modulus.as_deref()), Provenance::planned(&plan));
        let text = if job.format() == Format::Json {
            let line = serde_json::to_string(&Record { subject, provenance, ..Record::default() }).unwrap_or_default();
            format!("{},\"estimated_seconds\":{:e}}}\n", &line[..line.len() - 1], plan.seconds.min(f64::MAX))
        } else {
            format!(
                "{}Method: {}.\nEstimated time: {}.\n",
                text::heading(&subject, None),
                text::method(&provenance),
                show_seconds(plan.seconds)
            )
        };
        Ok(std::io::stdout().write_all(text.as_bytes())?)
    })
}
