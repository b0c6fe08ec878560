//! What the lines of a merge must agree on, and which is kept of two that are about the same thing.

use super::sorter::{Line, Sorter};
use super::wording::temporary_file_failure;
use crate::host::failure::{Failure, Result};
use crate::host::terminal::inert;
use crate::store::record::Record;

/// Something that all the lines must agree on, with the place of the first that said it.
#[derive(Default)]
pub(super) struct Agreed(Option<(String, String)>);

impl Agreed {
    pub(super) fn check(&mut self, said: Option<String>, place: &str) -> Result<()> {
        let Some(said) = said else { return Ok(()) };
        match self.0.get_or_insert_with(|| (said.clone(), place.into())) {
            (first, first_place) if *first != said => Err(Failure::input(inert(&format!(
                "conflict: these are answers to different questions: {first_place} is for `{first}`, and {place} for `{said}`"
            )))),
            _ => Ok(()),
        }
    }
}

/// Which of two lines for one scheme and prime to keep: `true` for the later, and neither if they conflict.
pub(super) type Settle = fn(&str, &str) -> Option<bool>;

/// An answer replaces a refusal, and a proved answer one that is not.
pub(super) fn settle_records(old: &str, new: &str) -> Option<bool> {
    let (old, new) = Record::parse(old).ok().zip(Record::parse(new).ok())?;
    let first = &old.claims;
    let second = &new.claims;
    let agree = (&first.counts, &first.numerator, &first.denominator)
        == (&second.counts, &second.numerator, &second.denominator)
        && first.lpoly.as_ref().zip(second.lpoly.as_ref()).is_none_or(|(first, second)| first == second);
    let is_one_scheme = old.subject == new.subject || old.subject.is_stand_in() || new.subject.is_stand_in();
    let rank = |record: &Record| (record.provenance.proved, record.provenance.passed_over);
    (is_one_scheme && (agree || old.provenance.error.is_some() || new.provenance.error.is_some()))
        .then_some(rank(&new) > rank(&old))
}

/// Calls `visit` with one line for each key, in order. `name` says what a line is about.
pub(super) fn for_each_settled(
    lines: &mut Sorter,
    settle: Settle,
    name: impl Fn(&Line) -> String,
    mut visit: impl FnMut(Line) -> Result<()>,
) -> Result<()> {
    let mut lines = lines.sorted().map_err(temporary_file_failure)?.peekable();
    while let Some(mut line) = lines.next().transpose().map_err(temporary_file_failure)? {
        let key = (line.curve, line.p);
        while let Some(Ok(twin)) = lines.next_if(|next| next.as_ref().is_ok_and(|next| (next.curve, next.p) == key)) {
            let conflict =
                || Failure::input(format!("conflict at {}: {} and {} differ", name(&line), line.place, twin.place));
            if settle(&line.text, &twin.text).ok_or_else(conflict)? {
                line = twin;
            }
        }
        visit(line)?;
    }
    Ok(())
}
