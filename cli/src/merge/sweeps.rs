//! Joins the lines of sweeps, as JSON or as `lpdata`. They are sorted on disk, checked, and only then printed.

use super::sorter::{Line, Sorter};
use super::wording::{listed, temporary_file_failure};
use crate::args::Format;
use crate::failure::{Failure, Result};
use crate::input::results::Row;
use crate::input::table::Table;
use crate::output::{Layout, Printer, lpdata};
use crate::record::{Record, Subject, question_name, to_json};
use crate::system::Place;
use crate::terminal::{inert, print};
use arithzeta_core::{Goal, Prime};
use std::collections::{BTreeSet, HashMap};
use std::hash::{BuildHasher, RandomState};
use std::ops::Range;

/// A header is sorted as the line of this prime, before the rows.
const HEADER_PRIME: u64 = 0;

/// What is known about the sweep of one curve. It holds none of its text, so that a million of them are small.
struct Curve {
    primes: Range<u64>,
    /// The number of shards, if all its lines agree on one.
    shards: Option<u32>,
    genus: Option<usize>,
    /// The coefficients in a row of its table.
    width: Option<usize>,
}

/// Something that all the lines must agree on, with the place of the first that said it.
#[derive(Default)]
struct Agreed(Option<(String, String)>);

impl Agreed {
    fn check(&mut self, said: Option<String>, place: &str) -> Result<()> {
        let Some(said) = said else { return Ok(()) };
        match self.0.get_or_insert_with(|| (said.clone(), place.into())) {
            (first, first_place) if *first != said => Err(Failure::input(inert(&format!(
                "conflict: these are answers to different questions: {first_place} is for `{first}`, and {place} for `{said}`"
            )))),
            _ => Ok(()),
        }
    }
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
    question: Agreed,
    assumption: Agreed,
    lines: Sorter,
}

/// Which of two lines for one prime to keep: `true` for the later, and neither if they conflict.
type Settle = fn(&str, &str) -> Option<bool>;

/// An answer replaces a refusal, and a proved answer one that is not.
fn settle_records(old: &str, new: &str) -> Option<bool> {
    let (old, new) = Record::parse(old).ok().zip(Record::parse(new).ok())?;
    let (first, second) = (&old.claims, &new.claims);
    let agree = (&first.counts, &first.numerator, &first.denominator)
        == (&second.counts, &second.numerator, &second.denominator)
        && first.lpoly.as_ref().zip(second.lpoly.as_ref()).is_none_or(|(first, second)| first == second);
    (agree || old.provenance.error.is_some() || new.provenance.error.is_some())
        .then_some(new.provenance.proved > old.provenance.proved)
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
    fn index(&mut self, identity: &str, primes: Range<u64>, shards: Option<u32>) -> usize {
        let index = *self
            .indices
            .entry(self.hashers.each_ref().map(|hasher| hasher.hash_one(identity)))
            .or_insert(self.curves.len());
        if index == self.curves.len() {
            self.curves.push(Curve { primes: 0..0, shards, genus: None, width: None });
        }
        let curve = &mut self.curves[index];
        curve.shards = curve.shards.filter(|_| curve.shards == shards);
        if curve.primes.is_empty() {
            curve.primes = primes;
        } else if !primes.is_empty() {
            curve.primes = curve.primes.start.min(primes.start)..curve.primes.end.max(primes.end);
        }
        index
    }

    fn note_place(&mut self, place: Option<Place>) {
        if let Some(Place { number, last }) = place {
            self.numbers.insert(number);
            self.last_number = self.last_number.max(if last { number } else { 0 });
        }
    }

    fn push(&mut self, (index, p): (usize, u64), place: &str, text: String) -> Result<()> {
        self.lines.push((index as u64, p), place, text).map_err(temporary_file_failure)
    }

    pub(super) fn add_record(&mut self, mut record: Record, place: &str) -> Result<()> {
        let (p, part, claims) = (record.subject.p, record.provenance.shard.take(), &record.claims);
        let goal = claims.counting_goal().or(claims.numerator.as_ref().map(|_| Goal::Zeta));
        self.question.check(goal.map(question_name), place)?;
        let (identity, shards) =
            (to_json(&Subject { p: 0, ..record.subject.clone() }), part.as_ref().map(|part| part.count));
        let index = self.index(&identity, p..p.saturating_add(1), shards);
        if let Some(part) = part {
            self.index(&identity, part.primes.0..part.primes.1, shards);
            self.question.check(part.question, place)?;
            self.assumption.check(part.assumption, place)?;
            self.note_place(part.curve);
        }
        self.curves[index].genus = self.curves[index].genus.max(record.claims.genus);
        self.push((index, p), place, record.to_json().trim_end().into())
    }

    pub(super) fn add_header(&mut self, table: &Table, place: &str) -> Result<()> {
        let index = self.index(&table.text, table.primes.clone().unwrap_or_default(), None);
        let (known, genus) =
            (&mut self.curves[index].genus, if table.is_own { table.genus() } else { table.stated_genus });
        if known.zip(genus).is_some_and(|(known, genus)| known != genus) {
            return Err(Failure::input("conflict: an earlier header gives this curve another genus").within(place));
        }
        *known = known.or(genus);
        self.note_place(table.place);
        self.push((index, HEADER_PRIME), place, inert(&table.text))
    }

    pub(super) fn add_row(&mut self, Row { table, p, coefficients, is_ended }: &Row, place: &str) -> Result<()> {
        if !is_ended {
            return Err(Failure::input("this line has no ending, so it may have been cut off").within(place));
        }
        Prime::new(*p).map_err(|error| Failure::from(error).within(place))?;
        let index = self.index(&table.text, *p..p + 1, None);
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
        let (mut lines, mut previous) = (self.lines.sorted().map_err(temporary_file_failure)?.peekable(), None);
        while let Some(mut line) = lines.next().transpose().map_err(temporary_file_failure)? {
            let key = (line.curve, line.p);
            while let Some(Ok(twin)) = lines.next_if(|next| next.as_ref().is_ok_and(|next| (next.curve, next.p) == key))
            {
                let conflict =
                    || Failure::input(format!("conflict at p = {}: {} and {} differ", line.p, line.place, twin.place));
                if settle(&line.text, &twin.text).ok_or_else(conflict)? {
                    line = twin;
                }
            }
            visit(&self.curves[line.curve as usize], &line, previous.replace(line.curve) != Some(line.curve))?;
        }
        Ok(())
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

    pub(super) fn print_records(mut self, format: Format) -> Result<()> {
        self.check(settle_records)?;
        let is_zeta = self.question.0.as_ref().is_some_and(|(question, _)| *question == question_name(Goal::Zeta));
        let mut printer = Printer::new(format, Layout { by_curve: self.curves.len() > 1, by_prime: true }, is_zeta);
        self.for_each_line(settle_records, |curve, line, is_first| {
            if format == Format::Json {
                return print(&format!("{}\n", line.text));
            }
            let record = Record::parse(&line.text).map_err(Failure::input)?;
            if format == Format::Lpdata && (curve.genus.is_none() || record.subject.a != 1) {
                return Err(Failure::input("lpdata is for the zeta functions of curves over prime fields"));
            } else if is_first {
                printer.begin(&record.subject, &curve.primes, curve.genus, None);
            }
            printer.result(&record)
        })
    }

    pub(super) fn print_tables(mut self) -> Result<()> {
        self.check(settle_rows)?;
        self.for_each_line(settle_rows, |curve, line, is_first| {
            print(&if is_first {
                lpdata::header(&line.text, curve.genus, &curve.primes, None)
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
    /// The part of the range that is left, and the primes that came before it.
    rest: Range<u64>,
    passed: usize,
    /// The first few that are missing, each with its place in the range.
    missing: Vec<(usize, u64)>,
}

impl Gaps {
    fn new(curve: &Curve, first_line: Line) -> Self {
        Self { first_line, shards: curve.shards, rest: curve.primes.clone(), passed: 0, missing: Vec::new() }
    }

    /// Moves on to a prime that has a line.
    fn pass(&mut self, p: u64) {
        if p >= self.rest.start {
            let skipped =
                Prime::range(self.rest.start..p).take((super::wording::NAMED + 1).saturating_sub(self.missing.len()));
            self.missing.extend((self.passed..).zip(skipped.map(Prime::get)));
            (self.rest.start, self.passed) = (p.saturating_add(1), self.passed + usize::from(p != HEADER_PRIME));
        }
    }

    fn finish(mut self) -> Result<()> {
        self.pass(self.rest.end);
        let Some(primes) = listed(self.missing.iter().map(|(_, p)| p.to_string())) else { return Ok(()) };
        let shard = self.shards.filter(|&count| count > 0).map_or(String::new(), |count| {
            format!("; the first belongs to shard {}/{count}", self.missing[0].0 % count as usize + 1)
        });
        Err(Failure::input(format!("gap: no result at p = {primes}{shard}")).within(title(&self.first_line)))
    }
}
