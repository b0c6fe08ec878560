//! Joins the shards of one prime, and finishes their job. The pieces wait in a temporary file.

use super::wording::{listed, temporary_file_failure};
use crate::args::Merge;
use crate::host::failure::{Failure, Result};
use crate::host::terminal::say;
use crate::output::csv::Contents;
use crate::output::{Form, Layout, Printer};
use crate::run::watch::Watch;
use crate::store::checkpoint::Checkpoint;
use crate::store::record::{Record, to_json};
use crate::store::shard::{Closing, Piece};
use arithzeta_core::{Journal, Monitor, Phase, Plan};
use std::collections::{BTreeSet, HashMap};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::{ControlFlow, Range};

#[derive(Default)]
pub(super) struct Pieces {
    file: Option<File>,
    /// Where each state is in the file.
    states: HashMap<u128, Range<u64>>,
    /// The last line of the first shard, with its place.
    first: Option<(Closing, String)>,
    shards: BTreeSet<u32>,
    /// The pieces since the last closing line.
    open: usize,
}

impl Pieces {
    pub(super) fn is_empty(&self) -> bool {
        self.first.is_none()
    }

    pub(super) fn is_in_shard(&self) -> bool {
        self.open > 0
    }

    /// Copies a state of this length, and says whether there is one.
    fn read(&self, key: u128, state: &mut [u8]) -> io::Result<bool> {
        let bytes = self.states.get(&key).filter(|bytes| bytes.end - bytes.start == state.len() as u64);
        let (Some(bytes), Some(mut file)) = (bytes, self.file.as_ref()) else { return Ok(false) };
        file.seek(SeekFrom::Start(bytes.start)).and_then(|_| file.read_exact(state)).map(|()| true)
    }

    /// Stores a state, and says whether it agrees with any that is stored under its key.
    fn store(&mut self, key: u128, state: &[u8]) -> io::Result<bool> {
        if self.states.contains_key(&key) {
            let mut known = vec![0; state.len()];
            return Ok(self.read(key, &mut known)? && known == state);
        }
        let file = self.file.take().map_or_else(tempfile::tempfile, Ok)?;
        let file = self.file.insert(file);
        let start = file.seek(SeekFrom::End(0))?;
        self.states.insert(key, start..start + state.len() as u64);
        file.write_all(state).map(|()| true)
    }

    pub(super) fn add(&mut self, piece: &Piece, place: &str) -> Result<()> {
        let (key, state) = piece.open().ok_or_else(|| Failure::input("this piece is damaged").within(place))?;
        self.open += 1;
        let agrees = self.store(key, &state).map_err(temporary_file_failure)?;
        if agrees {
            Ok(())
        } else {
            Err(Failure::input(format!("conflict: {place} and an earlier line differ on one piece")))
        }
    }

    pub(super) fn close(&mut self, closing: Closing, place: &str) -> Result<()> {
        let shard = closing.tally.shard;
        if closing.tally.pieces != std::mem::take(&mut self.open) {
            return Err(Failure::input(format!("gap: shard {}/{} lacks some of its lines", shard.index, shard.count))
                .within(place));
        }
        let job =
            |closing: &Closing| (closing.subject.clone(), closing.tally.task.question(), closing.tally.shard.count);
        let own = job(&closing);
        let (first, first_place) = self.first.get_or_insert((closing, place.into()));
        if job(first) != own {
            return Err(Failure::input(format!("conflict: {first_place} and {place} are shards of different jobs")));
        }
        self.shards.insert(shard.index);
        Ok(())
    }

    pub(super) fn finish(mut self, arguments: &Merge) -> Result<()> {
        let Some((Closing { subject, tally }, _)) = self.first.take() else { return Ok(()) };
        let missing = (1..=tally.shard.count).filter(|index| !self.shards.contains(index));
        if let Some(shards) = listed(missing.map(|index| format!("{index}/{}", tally.shard.count))) {
            return Err(Failure::input(format!("gap: shard {shards} is missing")));
        }
        let (system, field) = subject.restore()?;
        let (goal, assumption) = tally.task.question();
        let options = tally.task.options()?.memory(arguments.memory.unwrap_or_else(crate::host::memory::default_bytes));
        let open = |path| Checkpoint::open(path, &to_json(&("merge", &subject, &tally.task)));
        let watch = Watch::new(arguments.checkpoint.as_deref().map(open).transpose()?);
        let mut finishing = Finishing { pieces: self, watch, has_extra_work: false, failure: None };
        let scheme = system.scheme(&field)?;
        let answer = scheme.answer(goal, assumption, &options, &mut finishing);
        let record =
            answer.and_then(|answer| Record::of_scheme(subject.clone(), &scheme, &answer, &options, &mut finishing));
        finishing.watch.progress.clear();
        finishing.failure.map_or(Ok(()), Err).and(finishing.watch.check()).and(finishing.watch.save())?;
        let record = record?;
        if finishing.has_extra_work {
            say("note: the proof needed more than the shards had computed, and that was done here");
        }
        let mut contents = Contents::default();
        contents.absorb(&record);
        Printer::with(Form::of_merge(&arguments.output, Layout::default(), &contents)?, |printer| {
            printer.begin(&subject, &(subject.p..subject.p + 1), record.claims.genus, None);
            printer.result(&record)
        })
    }
}

/// The last run of a sharded job. Its journal is the pieces, and then its own checkpoint.
struct Finishing {
    pieces: Pieces,
    watch: Watch,
    has_extra_work: bool,
    failure: Option<Failure>,
}

impl Monitor for Finishing {
    fn phase(&mut self, phase: Phase) {
        self.watch.phase(phase);
    }

    fn plan(&mut self, plan: &Plan) {
        self.watch.plan(plan);
    }

    fn progress(&mut self, seconds: f64) -> ControlFlow<()> {
        if self.failure.is_some() { ControlFlow::Break(()) } else { self.watch.progress(seconds) }
    }

    fn journal(&mut self) -> Option<&mut dyn Journal> {
        Some(self)
    }
}

impl Journal for Finishing {
    fn record(&mut self, key: u128, state: &[u8]) {
        self.watch.record(key, state);
    }

    fn snapshot(&mut self, key: u128, state: &[u8]) {
        self.watch.snapshot(key, state);
    }

    fn forget(&mut self, key: u128) {
        self.watch.forget(key);
    }

    fn recall(&mut self, key: u128, state: &mut [u8]) -> bool {
        let found = self.pieces.read(key, state).map_err(|error| self.failure = Some(temporary_file_failure(error)));
        if found == Ok(true) {
            self.watch.progress.recalled();
        }
        found == Ok(true) || self.watch.recall(key, state)
    }

    fn claims(&mut self, key: u128, _: f64) -> bool {
        self.has_extra_work |= !self.pieces.states.contains_key(&key);
        true
    }

    fn is_due(&mut self) -> bool {
        self.watch.is_due()
    }

    fn stored_length(&mut self, key: u128) -> Option<usize> {
        self.watch.stored_length(key)
    }
}
