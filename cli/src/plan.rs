//! The command `plan`.

use crate::args::{Format, Question};
use crate::compute::{refusal, with_sweep};
use crate::failure::Result;
use crate::input;
use crate::machine::Machine;
use crate::output::{print, text};
use crate::quantity::show_seconds;
use crate::record::{Provenance, Record, Subject, to_json};
use arithzeta_core::{Algorithm, Plan};
use std::ops::Range;

pub(crate) fn plan(question: &Question) -> Result<()> {
    let job = question.job();
    let options = Machine::new(&job.resources)?.options();
    input::for_each_system(&job.source, |system| {
        let (subject, fields, plan) = if let Some(range) = &job.primes {
            with_sweep(&system, question, |sweep| {
                let plan =
                    sweep.plan(range.clone(), &options).map_err(|error| refusal(error, None, question, &options))?;
                Ok((
                    Subject { p: range.end, ..Subject::new(&system, sweep.generic(), None) },
                    Some(text::fields(range)),
                    plan,
                ))
            })?
        } else {
            let (scheme, p) =
                input::field(&job.field).and_then(|field| Ok((system.scheme(&field)?, field.p().get())))?;
            let plan = match job.resources.algorithm {
                Some(Algorithm::Tree) if scheme.field().degree() == 1 => {
                    with_sweep(&system, question, |sweep| Ok(sweep.plan(p..p + 1, &options)))?
                }
                _ => scheme.plan(question.goal(), question.assumption(), &options),
            };
            (
                Subject::new(&system, &scheme, job.field.modulus.as_deref()),
                None,
                plan.map_err(|error| refusal(error, Some(&scheme), question, &options))?,
            )
        };
        print(&if job.output.chosen() == Some(Format::Json) {
            plan_json(&subject, job.primes.as_ref(), &plan)
        } else {
            let method = text::method(&Provenance::planned(&plan));
            format!(
                "{}Method: {method}.\nEstimated time: {}.\n",
                text::heading(&subject, fields.as_deref()),
                show_seconds(plan.seconds)
            )
        })
    })
}

fn plan_json(subject: &Subject, primes: Option<&Range<u64>>, plan: &Plan) -> String {
    let mut line = serde_json::json!(Record {
        subject: subject.clone(),
        provenance: Provenance::planned(plan),
        ..Record::default()
    });
    line["estimated_seconds"] = plan.seconds.min(f64::MAX).into();
    if let Some(range) = primes {
        (line["p"], line["primes"]) = (serde_json::Value::Null, [range.start, range.end].into());
    }
    to_json(&line)
}
