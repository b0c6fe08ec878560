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
}

impl Fate {
    pub(crate) fn of(record: &Record) -> Self {
        match (&record.provenance.error, record.provenance.passed_over) {
            (Some(_), _) => Self::Refused,
            (_, Some(true)) => Self::PassedOver,
            _ => Self::Done,
        }
    }
}

#[derive(Default)]
pub(crate) struct Tally {
    /// How many results met each fate.
    counts: [u64; 3],
    /// The refusals that were of lines which could not be read.
    unread: u64,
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

    /// Takes note of a line that could not be read, and shows the fault in the first few.
    pub(crate) fn add_unread(&mut self, failure: &Failure) {
        self.unread += 1;
        if self.unread <= MOST_SHOWN as u64 && wants_summary() {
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

    /// Ends a run. It fails if a line could not be read, or if nothing but refusals came of it. Only a census has a summary
    /// when all went well.
    pub(crate) fn finish(self, is_census: bool) -> Result<()> {
        let [done, passed_over, refused] = self.counts;
        if self.unshown_notes > 0 {
            say(format_args!("note: {} more notes on how lines were read are not shown", self.unshown_notes));
        }
        let summary = format!("{done} done, {passed_over} passed over, {refused} refused");
        if self.unread > 0 {
            let failure = Failure::input(format!("{summary}, of which {} could not be read", self.unread));
            return if wants_summary() { Err(failure) } else { Ok(()) };
        } else if refused > 0 && refused == self.total() {
            return Err(Failure::refused(format!("all {refused} results were refused, and their lines say why")));
        }
        if wants_summary() && is_census {
            say(summary);
        } else if wants_summary() && refused > 0 {
            say(format_args!("note: {refused} of the results were refused, and their lines say why"));
        }
        Ok(())
    }
}
