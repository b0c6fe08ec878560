//! The command `merge`: join the parts of a job, or name what is missing from them.

use crate::args::Format;
use crate::failure::{Failure, Result, say};
use crate::input::lines::Lines;
use crate::input::results::{Item, Results, Table};
use crate::output::{Layout, Printer, print};
use crate::record::{Record, Subject};
use crate::shard::Closing;
use arithzeta_core::{Algorithm, BigInteger, Journal, Monitor, Options, Prime};
use std::collections::btree_map::{BTreeMap, Entry};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

/// The missing primes or shards that are named.
const NAMED: usize = 8;

/// The lines of one sweep, each with its place.
struct Sweep<K, V> {
    key: K,
    primes: Range<u64>,
    shards: Option<u32>,
    lines: BTreeMap<u64, (V, String)>,
}

/// Adds a line to its sweep. `settle` picks one of two lines for the same prime, or neither if they conflict.
fn add<K, V>(
    sweeps: &mut Vec<Sweep<K, V>>,
    (key, is_same): (K, impl Fn(&K, &K) -> bool),
    (p, primes, shards): (u64, Option<Range<u64>>, Option<u32>),
    (value, place): (V, String),
    settle: impl Fn(&V, &V) -> Option<bool>,
) -> Result<()> {
    let index = sweeps.iter().rposition(|sweep| is_same(&sweep.key, &key)).unwrap_or_else(|| {
        sweeps.push(Sweep { key, primes: p..p, shards, lines: BTreeMap::new() });
        sweeps.len() - 1
    });
    let (sweep, primes) = (&mut sweeps[index], primes.unwrap_or(p..p));
    sweep.primes =
        sweep.primes.start.min(primes.start).min(p)..sweep.primes.end.max(primes.end).max(p.saturating_add(1));
    sweep.shards = sweep.shards.filter(|_| sweep.shards == shards);
    match sweep.lines.entry(p) {
        Entry::Vacant(entry) => drop(entry.insert((value, place))),
        Entry::Occupied(mut entry) => match settle(&entry.get().0, &value) {
            Some(true) => drop(entry.insert((value, place))),
            Some(false) => {}
            None => return Err(Failure::input(format!("conflict at p = {p}: {} and {place} differ", entry.get().1))),
        },
    }
    Ok(())
}

fn listed(items: impl Iterator<Item = String>) -> Option<String> {
    let mut items: Vec<String> = items.take(NAMED + 1).collect();
    items.get_mut(NAMED).into_iter().for_each(|last| *last = "…".into());
    (!items.is_empty()).then(|| items.join(", "))
}

impl<K, V> Sweep<K, V> {
    fn check(&self, equations: &[String]) -> Result<()> {
        let missing =
            || Prime::range(self.primes.clone()).enumerate().filter(|(_, p)| !self.lines.contains_key(&p.get()));
        let Some(primes) = listed(missing().map(|(_, p)| p.get().to_string())) else { return Ok(()) };
        let shard = self.shards.filter(|&count| count > 0).zip(missing().next());
        let shard = shard.map_or(String::new(), |(count, (i, _))| {
            format!("; the first belongs to shard {}/{count}", i % count as usize + 1)
        });
        Err(Failure::input(format!("gap: no result at p = {primes}{shard}"))
            .within(crate::output::inert(&equations.join(", "))))
    }
}

/// The pieces of one prime, from all its shards.
#[derive(Default)]
struct Pieces {
    states: BTreeMap<u128, (Vec<u8>, String)>,
    closings: Vec<(Closing, String)>,
    /// The pieces since the last closing line.
    open: usize,
    has_extra_work: bool,
}

impl Monitor for Pieces {
    fn journal(&mut self) -> Option<&mut dyn Journal> {
        Some(self)
    }
}

impl Journal for Pieces {
    fn record(&mut self, _: u128, _: &[u8]) {
        self.has_extra_work = true;
    }

    fn snapshot(&mut self, _: u128, _: &[u8]) {}

    fn forget(&mut self, _: u128) {}

    fn recall(&mut self, key: u128, state: &mut [u8]) -> bool {
        self.states
            .get(&key)
            .filter(|(known, _)| known.len() == state.len())
            .map(|(known, _)| state.copy_from_slice(known))
            .is_some()
    }
}

impl Pieces {
    fn finish(mut self, format: Format) -> Result<()> {
        let closings = std::mem::take(&mut self.closings);
        let (Closing { subject, tally }, first) = &closings[0];
        let is_other = |other: &Closing| {
            (&other.subject, other.tally.task.question(), other.tally.shard.count)
                != (subject, tally.task.question(), tally.shard.count)
        };
        if let Some((_, place)) = closings.iter().find(|(other, _)| is_other(other)) {
            return Err(Failure::input(format!("conflict: {first} and {place} are shards of different jobs")));
        }
        let missing =
            (1..=tally.shard.count).filter(|&index| closings.iter().all(|(other, _)| other.tally.shard.index != index));
        if let Some(shards) = listed(missing.map(|index| format!("{index}/{}", tally.shard.count))) {
            return Err(Failure::input(format!("gap: shard {shards} is missing")));
        }
        let ((system, field), (goal, assumption)) = (subject.restore()?, tally.task.question());
        let engine =
            Algorithm::ALL.iter().copied().find(|engine| Some(engine.name()) == tally.task.algorithm.as_deref());
        let options = Options::default().algorithm(engine).memory(crate::machine::default_bytes());
        let record =
            Record::new(subject.clone(), &field, system.scheme(&field)?.answer(goal, assumption, &options, &mut self)?);
        if self.has_extra_work {
            say("note: the proof needed more than the shards had computed, and that was done here");
        }
        let mut printer = Printer::new(format, Layout::default(), tally.task.r.is_none());
        printer.begin(subject, &(subject.p..subject.p + 1), record.claims.genus);
        printer.result(&record)
    }
}

#[derive(Default)]
struct Merger {
    /// Keyed by the subject without its prime. Lines are kept as text, which is far smaller.
    records: Vec<Sweep<Subject, String>>,
    tables: Vec<Sweep<Arc<Table>, Option<Vec<BigInteger>>>>,
    pieces: Pieces,
}

impl Merger {
    fn take(&mut self, item: Item, place: String) -> Result<()> {
        match item {
            Item::Record(mut record) => {
                let (part, key) = (record.provenance.shard.take(), Subject { p: 0, ..record.subject.clone() });
                let at = (
                    record.subject.p,
                    part.as_ref().map(|part| part.primes.0..part.primes.1),
                    part.map(|part| part.count),
                );
                // An answer replaces a refusal, and a proved answer one that is not.
                add(&mut self.records, (key, Subject::eq), at, (record.to_json(), place), |old, new| {
                    let (old, new) = Record::parse(old).ok().zip(Record::parse(new).ok())?;
                    let agree =
                        old.claims == new.claims || old.provenance.error.is_some() || new.provenance.error.is_some();
                    agree.then_some(new.provenance.proved > old.provenance.proved)
                })
            }
            Item::Row(table, p, row) => {
                let at = (p, table.primes.clone(), None);
                add(&mut self.tables, (table, |s, t| s.system == t.system), at, (row, place), |old, new| {
                    (old == new).then_some(false)
                })
            }
            Item::Piece(piece) => {
                let (key, state) =
                    piece.open().ok_or_else(|| Failure::input("this piece is damaged").within(&place))?;
                self.pieces.open += 1;
                match self.pieces.states.entry(key).or_insert_with(|| (state.clone(), place.clone())) {
                    (known, first) if *known != state => {
                        Err(Failure::input(format!("conflict: {first} and {place} differ on one piece")))
                    }
                    _ => Ok(()),
                }
            }
            Item::Closing(closing) if closing.tally.pieces == std::mem::take(&mut self.pieces.open) => {
                self.pieces.closings.push((*closing, place));
                Ok(())
            }
            Item::Closing(closing) => Err(Failure::input(format!(
                "gap: shard {}/{} lacks some of its lines",
                closing.tally.shard.index, closing.tally.shard.count
            ))
            .within(place)),
            Item::Refusal => Err(Failure::input("this refusal does not say what it refuses").within(place)),
        }
    }

    fn read(&mut self, mut results: Results) -> Result<()> {
        while let Some(item) = results.next()? {
            let place = results.lines.place();
            let item = item.map_err(|failure| failure.within(&place))?;
            if matches!(item, Item::Row(..)) && !results.lines.is_ended() {
                return Err(Failure::input("this line has no ending, so it may have been cut off").within(place));
            }
            self.take(item, place)?;
        }
        if self.pieces.open > 0 {
            Err(Failure::input(format!("gap: the shard in {} is unfinished", results.lines.name())))
        } else {
            Ok(())
        }
    }

    fn print_records(&self, format: Format) -> Result<()> {
        self.records.iter().try_for_each(|sweep| sweep.check(&sweep.key.equations))?;
        let records = |sweep: &Sweep<Subject, String>| {
            sweep.lines.values().filter_map(|(line, _)| Record::parse(line).ok()).collect::<Vec<_>>()
        };
        let is_zeta =
            self.records.iter().flat_map(|sweep| sweep.lines.values()).any(|(line, _)| line.contains("\"numerator\":"));
        let mut printer = Printer::new(format, Layout { by_curve: self.records.len() > 1, by_prime: true }, is_zeta);
        for sweep in &self.records {
            let records = records(sweep);
            printer.begin(&sweep.key, &sweep.primes, records.iter().filter_map(|record| record.claims.genus).max());
            records.iter().try_for_each(|record| printer.result(record))?;
        }
        Ok(())
    }

    fn print_tables(&self) -> Result<()> {
        self.tables.iter().try_for_each(|sweep| sweep.check(&sweep.key.system.equations))?;
        for Sweep { key, primes, lines, .. } in &self.tables {
            let (curve, rest) = key.text.rsplit_once(']').unwrap_or_default();
            let rest: String = rest.split_whitespace().skip(2).map(|word| format!(" {word}")).collect();
            print(&format!("{curve}] {} {}{rest}\n", primes.start, primes.end))?;
            for (p, (row, _)) in lines {
                let fields =
                    row.as_ref().map_or(",?".into(), |row| row.iter().map(|a| format!(",{a}")).collect::<String>());
                print(&format!("{p}{fields}\n"))?;
            }
        }
        Ok(())
    }
}

pub(crate) fn merge(files: &[PathBuf], format: Option<Format>) -> Result<()> {
    let mut merger = Merger::default();
    files.iter().try_for_each(|path| merger.read(Results::new(Lines::open(path)?)))?;
    match (merger.records.len(), merger.tables.len(), merger.pieces.closings.len(), format) {
        (0, 0, 0, _) => Err(Failure::input("there is no result to merge")),
        (_, 0, 0, _) => merger.print_records(format.unwrap_or(Format::Json)),
        (0, _, 0, None | Some(Format::Lpdata)) => merger.print_tables(),
        (0, _, 0, _) => Err(Failure::input("lpdata holds too little to be written in another format")),
        (0, 0, _, _) => merger.pieces.finish(format.unwrap_or(Format::Json)),
        _ => Err(Failure::input("conflict: these files mix JSON results, lpdata, or the shards of one prime")),
    }
}
