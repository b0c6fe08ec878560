//! What a run says on standard error about its results: notes on the way, and a summary at the end.

use crate::host::caller::Caller;
use crate::host::failure::{Failure, Result};
use crate::host::terminal::{inert, say};
use crate::store::record::Record;

/// Of the notes on how members were read, and of the errors in lines, this many are shown.
const MOST_SHOWN: usize = 5;

/// What became of a member, or of a prime.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Done,
    PassedOver,
    Refused,
    /// Refused, since its line could not be read.
    Unread,
}

impl Fate {
    pub(crate) fn of(record: &Record) -> Self {
        match (&record.provenance.error, record.provenance.passed_over) {
            (Some(_), _) if record.provenance.unreadable.is_some() => Self::Unread,
            (Some(_), _) => Self::Refused,
            (_, Some(true)) => Self::PassedOver,
            _ => Self::Done,
        }
    }
}

#[derive(Default)]
pub(crate) struct Tally {
    /// How many results met each fate.
    counts: [u64; 4],
    /// The notes that have been shown, and the number of those that have not.
    notes: Vec<String>,
    unshown_notes: u64,
}

/// Whether the refusals are to be summed up. A caller may report each of them itself.
fn wants_summary() -> bool {
    Caller::with(|caller| caller.wants_summary).unwrap_or(true)
}

impl Tally {
    pub(crate) fn add(&mut self, fate: Fate) {
        self.counts[fate as usize] += 1;
    }

    pub(crate) fn total(&self) -> u64 {
        self.counts.iter().sum()
    }

    /// Shows the fault in a line that could not be read, if it is among the first few.
    pub(crate) fn show_unread(&self, failure: &Failure) {
        if self.counts[Fate::Unread as usize] < MOST_SHOWN as u64 && wants_summary() {
            say(failure.explanation());
        }
    }

    /// Shows a note on how a member was read, unless it has been shown for another or too many have.
    pub(crate) fn note(&mut self, place: &str, note: String) {
        if self.notes.len() == MOST_SHOWN || self.notes.contains(&note) {
            self.unshown_notes += 1;
        } else {
            say(inert(&format!("note: {place}: {note}")));
            self.notes.push(note);
        }
    }

    /// The summary, after a word on the notes that were not shown.
    fn sum_up(&self) -> String {
        if self.unshown_notes > 0 {
            say(format_args!("note: {} more notes on how lines were read are not shown", self.unshown_notes));
        }
        let [done, passed_over, refused, unread] = self.counts;
        let more = if unread > 0 { format!(", of which {unread} could not be read") } else { String::new() };
        format!("{done} done, {passed_over} passed over, {} refused{more}", refused + unread)
    }

    /// Ends a run. It fails if a line could not be read, or if nothing but refusals came of it. Only a census has a summary
    /// when all went well.
    pub(crate) fn finish(self, is_census: bool) -> Result<()> {
        let summary = self.sum_up();
        match self.counts {
            [.., unread] if unread > 0 && wants_summary() => return Err(Failure::input(summary)),
            [0, 0, refused @ (1..), 0] => {
                return Err(Failure::refused(format!("all {refused} results were refused, and their lines say why")));
            }
            _ if is_census && wants_summary() => say(summary),
            [_, _, refused @ (1..), _] if wants_summary() => {
                say(format_args!("note: {refused} of the results were refused, and their lines say why"));
            }
            _ => {}
        }
        Ok(())
    }

    /// Ends a shard of a list. Its bad lines and its refusals are for the merge to answer for.
    pub(crate) fn finish_shard(self) -> Result<()> {
        let summary = self.sum_up();
        if wants_summary() {
            say(summary);
        }
        Ok(())
    }
}
