//! Reads files of results: JSON lines from the host or the firmware, the parts of a sharded prime, and `lpdata`.

use super::lines::{Lines, MAX_LINE};
use super::table::Table;
use crate::host::failure::{Failure, Result};
use crate::host::terminal::say;
use crate::store::function_field::FunctionFieldRecord;
use crate::store::matrix::MatrixRecord;
use crate::store::picard::PicardRecord;
use crate::store::record::{Record, from_json};
use crate::store::series::{About, LFunctionRecord, SeriesRecord};
use crate::store::shard::{Closing, Piece};
use arithzeta_core::{BigInteger, Place, Prime, limits};
use serde::Deserialize;
use serde::de::IgnoredAny;
use std::ops::Range;
use std::sync::Arc;

/// The most digits of a coefficient in `lpdata`.
const MOST_DIGITS: usize = 10000;

/// A line of an `lpdata` table.
pub(crate) struct Row {
    pub(crate) table: Arc<Table>,
    pub(crate) p: u64,
    /// a_1, a_2, …, or nothing at a bad prime.
    pub(crate) coefficients: Option<Vec<BigInteger>>,
    /// Whether it has a line ending. If not, its last number may have been cut off.
    pub(crate) is_ended: bool,
    /// Over a number field, where p is a norm: the number of the rows just before it that have that norm, and of those that
    /// are equal to it.
    pub(crate) earlier: usize,
    pub(crate) equal: usize,
}

impl Row {
    /// The prime ideals that it could be about, if it is over a number field.
    pub(crate) fn ideals(&self) -> Result<Vec<Place>> {
        let Some(base) = &self.table.field else { return Ok(Vec::new()) };
        let ideals: Vec<Place> = base.field.ideals(self.p..self.p.saturating_add(1)).collect();
        if ideals.len() <= self.earlier {
            return Err(Failure::input(format!(
                "the number field has {} prime ideals of norm {}",
                ideals.len(),
                self.p
            )));
        }
        Ok(ideals)
    }
}

pub(crate) enum Item {
    Record(Box<Record>),
    /// The firmware's refusal of a request, which it does not repeat.
    Refusal,
    Header(Arc<Table>),
    Row(Row),
    Series(Box<About<SeriesRecord>>),
    LFunction(Box<About<LFunctionRecord>>),
    FunctionField(Box<FunctionFieldRecord>),
    Picard(Box<About<PicardRecord>>),
    Matrix(Box<MatrixRecord>),
    Piece(Piece),
    Closing(Box<Closing>),
}

/// The fields that tell the kinds of JSON line apart.
#[derive(Deserialize)]
struct Kind {
    format: Option<IgnoredAny>,
    error: Option<IgnoredAny>,
    piece: Option<IgnoredAny>,
    pieces: Option<IgnoredAny>,
    series: Option<IgnoredAny>,
    root_number: Option<IgnoredAny>,
    witnesses: Option<IgnoredAny>,
    function_field: Option<IgnoredAny>,
    frobenius: Option<IgnoredAny>,
}

pub(crate) struct Results {
    pub(crate) lines: Lines,
    table: Option<Arc<Table>>,
    /// The most coefficients in a row of that table so far.
    width: usize,
    /// Over a number field, its last rows that have one norm.
    alike: Vec<(u64, Option<Vec<BigInteger>>)>,
    /// The part of that table's range that comes after its rows so far, and the place of its header.
    unread: Option<(Range<u64>, String)>,
    /// Whether a table that ends before its range does gets a remark.
    has_remarks: bool,
    /// The text of the last item of JSON.
    json: String,
    /// The rest of the current line, inside a JSON array or an object that is spread over lines.
    document: Option<Document>,
}

/// JSON that is not one result on each line, as it is read one result at a time.
#[derive(Default)]
struct Document {
    line: String,
    at: usize,
    /// The arrays that are open around the results.
    arrays: usize,
}

impl Document {
    /// The next object, with its lines joined, or `None` after the last.
    fn next(&mut self, lines: &mut Lines) -> Result<Option<String>> {
        let mut object = String::new();
        let mut depth = 0usize;
        let mut is_quoted = false;
        let mut is_escaped = false;
        loop {
            let Some(c) = self.line[self.at..].chars().next() else {
                if self.arrays == 0 && depth == 0 {
                    return Ok(None);
                }
                let cut_off = || Failure::input("the JSON ends inside a bracket, so it may have been cut off");
                (self.line, self.at) = (lines.next_content()?.ok_or_else(cut_off)?, 0);
                continue;
            };
            self.at += c.len_utf8();
            match c {
                _ if is_quoted => (is_quoted, is_escaped) = (is_escaped || c != '"', !is_escaped && c == '\\'),
                '{' => depth += 1,
                '}' if depth > 0 => depth -= 1,
                _ if depth > 0 => is_quoted = c == '"',
                '[' => self.arrays += 1,
                ']' if self.arrays > 0 => self.arrays -= 1,
                ',' | ' ' | '\t' => {}
                _ => return Err(Failure::input("an array of results holds only objects")),
            }
            if depth > 0 || c == '}' {
                object.push(c);
            }
            if object.len() > MAX_LINE {
                return Err(Failure::input(format!("a result is past the limit of {MAX_LINE} bytes")));
            } else if depth == 0 && !object.is_empty() {
                return Ok(Some(object));
            }
        }
    }
}

fn json(line: &str) -> std::result::Result<Item, String> {
    Ok(match from_json(line)? {
        Kind { piece: Some(_), .. } => Item::Piece(from_json(line)?),
        Kind { pieces: Some(_), .. } => Item::Closing(Box::new(Closing::parse(line)?)),
        Kind { series: Some(_), .. } => Item::Series(Box::new(About::parse(line)?)),
        Kind { function_field: Some(_), .. } => Item::FunctionField(Box::new(FunctionFieldRecord::parse(line)?)),
        Kind { root_number: Some(_), .. } => Item::LFunction(Box::new(About::parse(line)?)),
        Kind { witnesses: Some(_), .. } => Item::Picard(Box::new(About::parse(line)?)),
        Kind { frobenius: Some(_), .. } => Item::Matrix(Box::new(MatrixRecord::parse(line)?)),
        Kind { format: None, error: Some(_), .. } => Item::Refusal,
        _ => Item::Record(Box::new(Record::parse(line)?)),
    })
}

impl Results {
    pub(crate) fn new(lines: Lines) -> Self {
        Self {
            lines,
            table: None,
            width: 0,
            alike: Vec::new(),
            unread: None,
            has_remarks: false,
            json: String::new(),
            document: None,
        }
    }

    /// For a reader that expects whole tables, and not shards.
    pub(crate) fn of_whole_tables(lines: Lines) -> Self {
        Self { has_remarks: true, ..Self::new(lines) }
    }

    /// The text of the last item, if it was JSON.
    pub(crate) fn json(&self) -> &str {
        &self.json
    }

    fn read_json(&mut self, text: String) -> Result<Item> {
        self.json = text;
        json(&self.json).map_err(Failure::input)
    }

    fn end_table(&mut self) {
        if let Some((range, place)) = self.unread.take()
            && self.has_remarks
            && let Some(p) = Prime::range(range.clone()).next()
        {
            let p = p.get();
            let last = range.end - 1;
            say(format_args!(
                "note: {place}: this table ends before p = {p}, but its range goes on to {last}; it may have been cut off, or be a shard"
            ));
        }
    }

    fn row(&mut self, line: &str) -> Result<Item> {
        let table = self
            .table
            .clone()
            .ok_or_else(|| Failure::input("a line of lpdata must come after a header that names the curve"))?;
        let mut fields = line.split(',').map(str::trim);
        let malformed = || Failure::input("a line of lpdata is p,a1,…,ag or p,?");
        let p: u64 = fields.next().and_then(|p| p.parse().ok()).ok_or_else(malformed)?;
        self.unread.iter_mut().for_each(|(range, _)| range.start = range.start.max(p.saturating_add(1)));
        let coefficients: Option<Vec<BigInteger>> = match fields.collect::<Vec<_>>()[..] {
            ["?"] => None,
            ref numbers => Some(
                numbers
                    .iter()
                    .map(|number| {
                        if number.len() < MOST_DIGITS {
                            number.parse().map_err(|_| malformed())
                        } else {
                            Err(malformed())
                        }
                    })
                    .collect::<Result<_>>()?,
            ),
        };
        match coefficients.as_ref().map(Vec::len) {
            Some(0) if table.genus() != Some(0) => return Err(Failure::input("this row has a prime and nothing else")),
            Some(width) if width < self.width => {
                let why = format!(
                    "this row has {width} of the {} coefficients that earlier rows have, so it is cut off",
                    self.width
                );
                return Err(Failure::input(why));
            }
            width => self.width = width.unwrap_or(self.width),
        }
        self.alike.retain(|(norm, _)| *norm == p);
        let earlier = self.alike.len();
        let equal = self.alike.iter().filter(|(_, own)| *own == coefficients).count();
        if table.field.is_some() && earlier <= limits::MAX_FIELD_DEGREE {
            self.alike.push((p, coefficients.clone()));
        }
        Ok(Item::Row(Row { table, p, coefficients, is_ended: self.lines.is_ended(), earlier, equal }))
    }

    /// The next item. A line that cannot be read is the inner error, and reading may go on after it.
    pub(crate) fn next(&mut self) -> Result<Option<Result<Item>>> {
        loop {
            if let Some(mut document) = self.document.take()
                && let Some(object) = document.next(&mut self.lines).transpose()
            {
                self.document = object.is_ok().then_some(document);
                return Ok(Some(object.and_then(|object| self.read_json(object))));
            }
            let Some(line) = self.lines.next_content()? else {
                self.end_table();
                return Ok(None);
            };
            let inside = line.strip_prefix('[').map(str::trim_start);
            if line == "{"
                || inside.is_some_and(|inside| inside.is_empty() || inside.starts_with("{\"") || inside == "{")
            {
                self.document = Some(Document { line, ..Document::default() });
            } else if line.starts_with('{') {
                return Ok(Some(self.read_json(line)));
            } else if !line.contains('[') && line.starts_with(|c: char| c.is_ascii_digit()) {
                return Ok(Some(self.row(&line)));
            } else {
                // The rows after a bad header must not be taken for those of the table before.
                let table = Table::parse(&line).map(Arc::new);
                self.end_table();
                self.unread = table.as_ref().ok().and_then(|table| {
                    Some((table.primes.clone().filter(|_| table.field.is_none())?, self.lines.place()))
                });
                self.table = table.as_ref().ok().cloned();
                self.width = 0;
                self.alike.clear();
                return Ok(Some(table.map(Item::Header)));
            }
        }
    }
}
