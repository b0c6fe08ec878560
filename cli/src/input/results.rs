//! Reads files of results: JSON lines from the host or the firmware, the parts of a sharded prime, and `lpdata`.

use super::lines::Lines;
use super::split::bracketed;
use super::{System, curves};
use crate::failure::{Failure, Result};
use crate::record::{Record, from_json};
use crate::shard::{Closing, Piece};
use arithzeta_core::{Ambient, BigInteger};
use serde::Deserialize;
use serde::de::IgnoredAny;
use std::ops::Range;
use std::sync::Arc;

/// The header of an `lpdata` table.
#[derive(Debug, PartialEq)]
pub(crate) struct Table {
    pub(crate) system: System,
    pub(crate) primes: Option<Range<u64>>,
    /// The line as it stood.
    pub(crate) text: String,
}

pub(crate) enum Item {
    Record(Box<Record>),
    /// The firmware's refusal of a request, which it does not repeat.
    Refusal,
    /// A line of a table: a_1, a_2, …, or nothing at a bad prime.
    Row(Arc<Table>, u64, Option<Vec<BigInteger>>),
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
}

pub(crate) struct Results {
    pub(crate) lines: Lines,
    table: Option<Arc<Table>>,
}

fn header(line: &str) -> Result<Table> {
    let start =
        line.find('[').ok_or_else(|| Failure::input("this is neither JSON, nor a header or a line of lpdata"))?;
    let (_, rest) =
        bracketed(&line[start..]).ok_or_else(|| Failure::input("the bracket around the curve is never closed"))?;
    let (mut system, words) =
        (curves::curve(&line[..line.len() - rest.len()])?, rest.split_whitespace().collect::<Vec<_>>());
    let bound = |i: usize| words.get(i)?.parse::<u64>().ok();
    if let Some(&ambient) = words.get(2).and_then(|word| Ambient::ALL.iter().find(|ambient| ambient.name() == *word)) {
        (system.ambient, system.variables) = (Some(ambient), (words.len() > 3).then(|| words[3..].concat()));
    }
    Ok(Table { system, primes: bound(0).zip(bound(1)).map(|(start, end)| start..end), text: line.into() })
}

fn json(line: &str) -> std::result::Result<Item, String> {
    Ok(match from_json(line)? {
        Kind { piece: Some(_), .. } => Item::Piece(from_json(line)?),
        Kind { pieces: Some(_), .. } => Item::Closing(Box::new(Closing::parse(line)?)),
        Kind { format: None, error: Some(_), .. } => Item::Refusal,
        _ => Item::Record(Box::new(Record::parse(line)?)),
    })
}

impl Results {
    pub(crate) fn new(lines: Lines) -> Self {
        Self { lines, table: None }
    }

    fn row(&self, line: &str) -> Result<Item> {
        let table = self
            .table
            .clone()
            .ok_or_else(|| Failure::input("a line of lpdata must come after a header that names the curve"))?;
        let (mut fields, malformed) =
            (line.split(',').map(str::trim), || Failure::input("a line of lpdata is p,a1,…,ag or p,?"));
        let p = fields.next().and_then(|p| p.parse().ok()).ok_or_else(malformed)?;
        let coefficients = match fields.collect::<Vec<_>>()[..] {
            ["?"] => None,
            ref numbers => Some(
                numbers
                    .iter()
                    .map(|number| number.parse().ok().filter(|_| number.len() < 10000).ok_or_else(malformed))
                    .collect::<Result<_>>()?,
            ),
        };
        Ok(Item::Row(table, p, coefficients))
    }

    /// The next item. A line that cannot be read is the inner error, and reading may go on after it.
    pub(crate) fn next(&mut self) -> Result<Option<Result<Item>>> {
        while let Some(line) = self.lines.next_content()? {
            if line.starts_with('{') {
                return Ok(Some(json(&line).map_err(Failure::input)));
            } else if !line.contains('[') && line.starts_with(|c: char| c.is_ascii_digit()) {
                return Ok(Some(self.row(&line)));
            }
            // The rows after a bad header must not be taken for those of the table before.
            self.table = None;
            match header(&line) {
                Ok(table) => self.table = Some(Arc::new(table)),
                Err(failure) => return Ok(Some(Err(failure))),
            }
        }
        Ok(None)
    }
}
