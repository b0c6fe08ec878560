//! The description of a job, by which a checkpoint or a shard is known to belong to it.

use crate::args::{Census, Question};
use crate::store::record::{Part, question_name, to_json};
use crate::store::shard::Shard;
use crate::system::{Position, System};
use arithzeta_core::{Algorithm, Assumption, FiniteField, Goal, RecurrenceKind, TraceFormula};

/// The kind of an assumption, and its bound.
fn assumption_of(question: &Question) -> Option<(&'static str, usize)> {
    question.assumption().map(|assumption| match assumption {
        Assumption::Genus(genus) => ("genus", genus),
        Assumption::Degree(degree) => ("degree", degree),
        _ => ("guess", 0),
    })
}

/// What a checkpoint must have been made for. Its results are checked against the schemes of a file one by one.
pub(super) fn description(question: &Question, system: &System, field: Option<&FiniteField>) -> String {
    let job = question.job();
    // What a pasted header says is left out: this text is part of the format of checkpoints.
    let ambient = if job.source.curve.is_some() { system.ambient } else { job.source.given(&job.resources).ambient };
    let equations = job
        .source
        .curves
        .is_none()
        .then(|| (&system.equations, ambient.map(|ambient| ambient.name()), &job.source.vars));
    let field = field.map(|field| (field.p().get(), field.degree(), &job.field.modulus));
    let assumption = assumption_of(question);
    let r = question.goal().counts().unwrap_or(0);
    let first = to_json(&(
        r,
        assumption,
        equations,
        field,
        &job.primes,
        job.shard,
        job.resources.algorithm.map(Algorithm::name),
    ));
    // Options that came later are added only where they are used.
    let later = (
        job.source.given(&job.resources).weights,
        job.resources.formula.map(TraceFormula::name),
        job.resources.recurrence.map(RecurrenceKind::name),
    );
    let model = if matches!(question.goal(), Goal::ModelCounts(_)) { "smooth model" } else { "" };
    let invariants = if question.wants_invariants() { "invariants" } else { "" };
    let base = system.base.as_ref().map_or(String::new(), |base| to_json(&(&base.text, job.field.p)));
    let Census { batch, parameter, only, .. } = &job.census;
    let census = (batch.is_some(), parameter, only.is_some());
    let census = if census == (false, &Vec::new(), false) { String::new() } else { to_json(&census) };
    (if later == (None, None, None) { first } else { first + &to_json(&later) }) + model + &base + invariants + &census
}

/// What each line of a shard says about it, if the job is one. The scheme has a position if it is in a list.
pub(super) fn part(question: &Question, position: Option<Position>) -> Option<Part> {
    let job = question.job();
    job.shard.map(|Shard { index, count }| Part {
        index,
        count,
        primes: job.primes.as_ref().map(|range| (range.start, range.end)),
        question: Some(question_name(question.goal())),
        assumption: assumption_of(question).map(|(kind, bound)| format!("{kind} {bound}")),
        curve: position,
    })
}
