//! Joins the lines of sweeps, as JSON or as `lpdata`. They are sorted on disk, checked, and only then printed.

use super::agreement::{Agreed, Settle, for_each_settled, settle_records};
use super::sorter::{Line, Sorter};
use super::wording::{listed, temporary_file_failure};
use crate::args::TableOutput;
use crate::commands::tally::{Fate, Tally};
use crate::host::failure::{Failure, Result};
use crate::host::terminal::{inert, print, say};
use crate::input::results::Row;
use crate::input::table::Table;
use crate::output::csv::Contents;
use crate::output::{Form, Layout, Printer, lpdata, text};
use crate::store::record::{Record, Subject, question_name, to_json};
use crate::system::{BaseField, Position};
use arithzeta_core::{Goal, NumberField, Place, Prime, limits};
use std::collections::{BTreeSet, HashMap};
use std::hash::{BuildHasher, RandomState};
use std::ops::Range;
use std::sync::Arc;

/// A header is sorted as the line of this prime, before the rows.
const HEADER_PRIME: u64 = 0;

/// The places of a sweep. A line is sorted by the *key* of its place. That is a prime, or for an ideal this many times its norm,
/// and its number.
#[derive(Clone, Default)]
struct Places(Option<Arc<NumberField>>);
const KEYS_FOR_A_NORM: u64 = limits::MAX_FIELD_DEGREE as u64 + 1;

impl Places {
    /// The least key of a norm.
    fn first_key(&self, norm: u64) -> u64 {
        if self.0.is_some() { norm.saturating_mul(KEYS_FOR_A_NORM) } else { norm }
    }

    /// The keys in a range.
    fn keys(&self, range: Range<u64>) -> impl Iterator<Item = u64> {
        let primes = Prime::range(if self.0.is_some() { 0..0 } else { range.clone() }).map(Prime::get);
        let norms = range.start / KEYS_FOR_A_NORM..range.end.div_ceil(KEYS_FOR_A_NORM);
        let key = |place: Place| {
            self.first_key(place.norm()) + if let Place::Ideal(own) = place { own.number() as u64 } else { 0 }
        };
        let ideals = self.0.iter().flat_map(move |field| field.ideals(norms.clone())).map(key);
        primes.chain(ideals.filter(move |key| range.contains(key)))
    }

    fn name(&self, key: u64) -> String {
        match self.0 {
            Some(_) => format!("{} (the norm of ideal {})", key / KEYS_FOR_A_NORM, key % KEYS_FOR_A_NORM),
            None => key.to_string(),
        }
    }
}

/// What is known about the sweep of one curve. It holds none of its text, so that a million of them are small.
struct Curve {
    places: Places,
    /// The range in which no prime may be missing.
    primes: Range<u64>,
    /// The range that its lines say was asked for.
    asked: Range<u64>,
    /// Its number in a file of curves, where a line gives one.
    number: Option<u64>,
    /// The place in that file that it is printed at, or 0 if it is printed in the order in which it came.
    rank: u64,
    /// The number of shards, if all its lines agree on one.
    shards: Option<u32>,
    genus: Option<usize>,
    /// The coefficients in a row of its table.
    width: Option<usize>,
}

/// The least range that holds two others.
fn hull(first: &Range<u64>, second: &Range<u64>) -> Range<u64> {
    match (first.is_empty(), second.is_empty()) {
        (true, _) => second.clone(),
        (_, true) => first.clone(),
        _ => first.start.min(second.start)..first.end.max(second.end),
    }
}

impl Curve {
    /// Its range, with as much of what was asked for as lacks no prime.
    fn range(&self) -> Range<u64> {
        let Range { start, end } = hull(&self.primes, &self.asked);
        let has_prime = |range: Range<u64>| {
            self.places.keys(self.places.first_key(range.start)..self.places.first_key(range.end)).next().is_some()
        };
        let start = if has_prime(start..self.primes.start) { self.primes.start } else { start };
        start..if has_prime(self.primes.end..end) { self.primes.end } else { end }
    }
}

/// What tells the lines of one curve from those of another.
struct Identity<'a> {
    text: &'a str,
    /// Equal lines of a file of curves differ in this.
    number: Option<u64>,
    /// Its place in that file, if the line is from a shard.
    position: Option<Position>,
}

#[derive(Default)]
pub(super) struct Sweeps {
    /// The index of each curve, by two independent hashes of what identifies it.
    indices: HashMap<[u64; 2], usize>,
    hashers: [RandomState; 2],
    curves: Vec<Curve>,
    /// The places of the curves in their file, and the greatest that is known to be the last.
    numbers: BTreeSet<u64>,
    last_number: u64,
    /// Whether any line is known to come from a sweep, and whether any comes from a file of curves.
    layout: Layout,
    question: Agreed,
    assumption: Agreed,
    contents: Contents,
    lines: Sorter,
}

fn settle_rows(old: &str, new: &str) -> Option<bool> {
    (old == new).then_some(false)
}

/// The equations that a line is about.
fn title(line: &Line) -> String {
    inert(&Record::parse(&line.text).map_or_else(|_| line.text.clone(), |record| record.subject.equations.join(", ")))
}

impl Sweeps {
    pub(super) fn is_empty(&self) -> bool {
        self.curves.is_empty()
    }

    /// The index of a curve, whose range is widened to hold some more primes.
    fn index(&mut self, identity: &Identity<'_>, primes: Range<u64>, shards: Option<u32>) -> usize {
        let Identity { text, number, position } = *identity;
        let key = |copy: Option<u64>| self.hashers.each_ref().map(|hasher| hasher.hash_one((text, copy)));
        let first_number = self.indices.get(&key(None)).and_then(|&first| self.curves[first].number);
        let copy = if first_number.is_some() && first_number != number { number } else { None };
        let index = *self.indices.entry(key(copy)).or_insert(self.curves.len());
        if index == self.curves.len() {
            let rank = position.map_or(0, |position| position.number);
            self.curves.push(Curve {
                places: Places::default(),
                primes: 0..0,
                asked: 0..0,
                number,
                rank,
                shards,
                genus: None,
                width: None,
            });
        }
        if let Some(Position { number, last }) = position {
            self.numbers.insert(number);
            self.last_number = self.last_number.max(if last { number } else { 0 });
        }
        let curve = &mut self.curves[index];
        curve.number = curve.number.or(number);
        if curve.shards != shards {
            curve.shards = None;
        }
        curve.primes = hull(&curve.primes, &primes);
        index
    }

    /// The same for the curve of a table.
    fn table_index(&mut self, table: &Table, primes: Range<u64>) -> usize {
        let text = &to_json(&(&table.text, table.copy));
        self.index(
            &Identity { text, number: table.position.map(|position| position.number), position: table.position },
            primes,
            None,
        )
    }

    fn push(&mut self, (index, p): (usize, u64), place: &str, text: String) -> Result<()> {
        self.lines.push((self.curves[index].rank, index as u64, p), place, text).map_err(temporary_file_failure)
    }

    pub(super) fn add_record(&mut self, mut record: Record, place: &str) -> Result<()> {
        let subject = &record.subject;
        let number = subject.ideal.as_ref().map(|ideal| ideal.number as u64);
        let p = number.map_or(subject.p, |_| subject.norm());
        if subject.field.is_some() != number.is_some()
            || number.is_some_and(|own| own >= KEYS_FOR_A_NORM || p >= u64::MAX / KEYS_FOR_A_NORM)
        {
            return Err(Failure::input("this line names no prime ideal of a norm below 2^59").within(place));
        }
        let a = if number.is_some() { 0 } else { subject.a };
        let part = record.provenance.shard.take();
        let claims = &record.claims;
        let goal = claims.counting_goal().or(claims.numerator.as_ref().map(|_| Goal::Zeta));
        self.question.check(goal.map(question_name), place)?;
        let in_file = part.as_ref().and_then(|part| part.curve);
        let identity = Identity {
            text: &to_json(&Subject { p: 0, a, ideal: None, ..record.subject.clone() }),
            number: record.provenance.number().or(in_file.map(|position| position.number)),
            position: in_file,
        };
        let primes = part.as_ref().and_then(|part| part.primes).map_or(0..0, |(start, end)| start..end);
        // A member that has no sweep has one line, which stands for all its primes.
        let is_whole = record.subject.is_stand_in();
        let primes = if is_whole { 0..0 } else { hull(&primes, &(p..p.saturating_add(1))) };
        let index = self.index(&identity, primes, part.as_ref().map(|part| part.count));
        self.contents.absorb(&record);
        let curve = &mut self.curves[index];
        if let Some(text) = record.subject.field.as_ref().filter(|_| curve.places.0.is_none()) {
            curve.places = Places(Some(BaseField::parse(text).map_err(|failure| failure.within(place))?.field));
        }
        let key = curve.places.first_key(p) + number.unwrap_or(0);
        let asked = record.provenance.primes.filter(|_| !is_whole);
        curve.genus = curve.genus.max(record.claims.genus);
        curve.asked = hull(&curve.asked, &asked.map_or(0..0, |(start, end)| start..end));
        self.layout.by_prime |= asked.is_some() || part.is_some() || number.is_some();
        self.layout.by_curve |= identity.number.is_some();
        if let Some(part) = part {
            self.contents.is_zeta |= part.question == Some(question_name(Goal::Zeta));
            self.question.check(part.question, place)?;
            self.assumption.check(part.assumption, place)?;
        }
        self.push((index, key), place, record.to_json().trim_end().into())
    }

    pub(super) fn add_header(&mut self, table: &Table, place: &str) -> Result<()> {
        let index = self.table_index(table, table.primes.clone().unwrap_or_default());
        let known = &mut self.curves[index].genus;
        let genus = if table.is_own { table.genus() } else { table.stated_genus };
        if known.zip(genus).is_some_and(|(known, genus)| known != genus) {
            return Err(Failure::input("conflict: an earlier header gives this curve another genus").within(place));
        }
        *known = known.or(genus);
        self.push((index, HEADER_PRIME), place, inert(&table.text))
    }

    pub(super) fn add_row(&mut self, Row { table, p, coefficients, is_ended, .. }: &Row, place: &str) -> Result<()> {
        if !is_ended {
            return Err(Failure::input("this line has no ending, so it may have been cut off").within(place));
        }
        Prime::new(*p).map_err(|error| Failure::from(error).within(place))?;
        let index = self.table_index(table, *p..p + 1);
        if let Some(width) = coefficients.as_ref().map(Vec::len)
            && *self.curves[index].width.get_or_insert(width) != width
        {
            return Err(Failure::input("conflict: this row has another number of coefficients than the earlier ones")
                .within(place));
        }
        let fields =
            coefficients.as_ref().map_or(",?".into(), |row| row.iter().map(|a| format!(",{a}")).collect::<String>());
        self.push((index, *p), place, format!("{p}{fields}"))
    }

    /// Calls `visit` with one line for each curve and prime, in order, and says whether it is the first of its curve.
    fn for_each_line(
        &mut self,
        settle: Settle,
        mut visit: impl FnMut(&Curve, &Line, bool) -> Result<()>,
    ) -> Result<()> {
        let curve_of = |line: &Line| &self.curves[line.curve as usize];
        let name = |line: &Line| format!("p = {}", curve_of(line).places.name(line.p));
        let mut previous = None;
        for_each_settled(&mut self.lines, settle, name, |line| {
            visit(curve_of(&line), &line, previous.replace(line.curve) != Some(line.curve))
        })
    }

    /// Refuses lines with a gap or a conflict.
    fn check(&mut self, settle: Settle) -> Result<()> {
        let mut current: Option<Gaps> = None;
        self.for_each_line(settle, |curve, line, is_first| {
            if is_first {
                current.replace(Gaps::new(curve, line.clone())).map_or(Ok(()), Gaps::finish)?;
            }
            current.iter_mut().for_each(|gaps| gaps.pass(line.p));
            Ok(())
        })?;
        current.map_or(Ok(()), Gaps::finish)?;
        let greatest = self.numbers.last().copied().unwrap_or(0);
        if let Some(missing) =
            listed((1..greatest).filter(|number| !self.numbers.contains(number)).map(|number| number.to_string()))
        {
            return Err(Failure::input(format!("gap: no shard has curve {missing} of the file")));
        } else if greatest > self.last_number {
            return Err(Failure::input(format!(
                "gap: the file of curves goes on after curve {greatest}, but no shard does"
            )));
        }
        Ok(())
    }

    pub(super) fn print_records(mut self, output: &TableOutput) -> Result<()> {
        self.check(settle_records)?;
        let first = self.curves.iter().map(|curve| &curve.primes).find(|primes| !primes.is_empty());
        let is_one_prime = |curve: &Curve| {
            curve.primes.is_empty() || Some(&curve.primes) == first && curve.primes.clone().nth(1).is_none()
        };
        let layout = Layout {
            by_curve: self.layout.by_curve || self.curves.len() > 1,
            by_prime: self.layout.by_prime || !self.curves.iter().all(is_one_prime),
            has_numbers: !self.numbers.is_empty(),
        };
        let mut range = 0..0;
        let mut tally = Tally::default();
        Printer::with(Form::of_merge(output, layout, &self.contents)?, |printer| {
            self.for_each_line(settle_records, |curve, line, is_first| {
                let mut record = Record::parse(&line.text).map_err(Failure::input)?;
                tally.add(Fate::of(&record));
                if record.subject.is_stand_in() {
                    return printer.result(&record);
                }
                printer.check_genus(&record.subject, curve.genus)?;
                if is_first {
                    range = curve.range();
                    if hull(&range, &curve.asked) != range {
                        let asked = text::fields(&curve.asked);
                        let found = text::fields(&range);
                        say(format_args!(
                            "note: {}: the sweep was over {asked}, but the lines cover only {found}",
                            title(line)
                        ));
                    }
                    printer.begin(&record.subject, &range, curve.genus, None);
                }
                record.provenance.primes = (!curve.asked.is_empty()).then_some((range.start, range.end));
                printer.result(&record)
            })
        })?;
        // The shards of a batch or a family have left this to the merge.
        if self.contents.numbering == Some("member") { tally.finish(true) } else { Ok(()) }
    }

    pub(super) fn print_tables(mut self) -> Result<()> {
        self.check(settle_rows)?;
        let mut headers = lpdata::Headers::default();
        self.for_each_line(settle_rows, |curve, line, is_first| {
            print(&if is_first {
                headers.next(&line.text, curve.genus, &curve.primes, None)
            } else {
                format!("{}\n", line.text)
            })
        })
    }
}

/// Looks for the primes of one curve's range that have no line.
struct Gaps {
    first_line: Line,
    shards: Option<u32>,
    places: Places,
    /// The keys that are left, and the number of the places that came before it.
    rest: Range<u64>,
    passed: usize,
    /// The first few that are missing, each with its place in the range.
    missing: Vec<(usize, u64)>,
}

impl Gaps {
    fn new(curve: &Curve, first_line: Line) -> Self {
        let places = curve.places.clone();
        let rest = places.first_key(curve.primes.start)..places.first_key(curve.primes.end);
        Self { first_line, shards: curve.shards, places, rest, passed: 0, missing: Vec::new() }
    }

    /// Moves on to a prime that has a line.
    fn pass(&mut self, p: u64) {
        if p >= self.rest.start {
            let skipped = self
                .places
                .keys(self.rest.start..p)
                .take((super::wording::NAMED + 1).saturating_sub(self.missing.len()));
            self.missing.extend((self.passed..).zip(skipped));
            self.rest.start = p.saturating_add(1);
            self.passed += usize::from(p != HEADER_PRIME);
        }
    }

    fn finish(mut self) -> Result<()> {
        self.pass(self.rest.end);
        let Some(primes) = listed(self.missing.iter().map(|(_, key)| self.places.name(*key))) else { return Ok(()) };
        let shard = self.shards.filter(|&count| count > 0).map_or(String::new(), |count| {
            format!("; the first belongs to shard {}/{count}", self.missing[0].0 % count as usize + 1)
        });
        Err(Failure::input(format!("gap: no result at p = {primes}{shard}")).within(title(&self.first_line)))
    }
}
