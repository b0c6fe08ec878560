//! The schemes that the arguments name, one after another. Only `--curves` names more than one.

use super::lines::Lines;
use super::row::Row;
use super::rows::Rows;
use super::{pasted_system, read_curve, read_row};
use crate::args::{Resources, Source};
use crate::host::failure::{Failure, Result};
use crate::system::{Position, System};
use arithzeta_core::FiniteField;

/// A scheme that the arguments name.
pub(crate) struct Entry {
    pub(crate) system: System,
    /// Its position in a file of curves, if positions were asked for.
    pub(crate) position: Option<Position>,
    /// The file and the line that it comes from.
    line: Option<String>,
}

impl Entry {
    /// A failure in the work on it, with the line that it comes from.
    pub(crate) fn blame(&self, failure: Failure) -> Failure {
        match &self.line {
            Some(line) => failure.within(line),
            None => failure,
        }
    }
}

/// A file of curves that is being read.
struct CurveFile {
    rows: Rows,
    /// The next row, if it has been read already.
    ahead: Option<Result<Option<Row>>>,
    /// The number of the last curve.
    number: u64,
}

pub(crate) struct Entries<'a> {
    /// What the options say about every scheme.
    given: System,
    field: Option<&'a FiniteField>,
    has_positions: bool,
    only: Option<System>,
    file: Option<CurveFile>,
}

impl<'a> Entries<'a> {
    /// `field` is `None` for a sweep. To give positions it must read a line ahead, and so may wait for that line.
    pub(crate) fn open(
        source: &Source,
        resources: &Resources,
        field: Option<&'a FiniteField>,
        has_positions: bool,
    ) -> Result<Self> {
        let mut entries = Self { given: source.given(resources), field, has_positions, only: None, file: None };
        if let Some(spec) = &source.curve {
            entries.only = Some(read_curve(spec, &entries.given, field)?);
        } else if let Some(path) = &source.curves {
            let mut rows = Rows::new(Lines::open(path)?);
            let first =
                rows.next()?.ok_or_else(|| Failure::input(format!("{} holds no curve", rows.lines().name())))?;
            entries.file = Some(CurveFile { rows, ahead: Some(Ok(Some(first))), number: 0 });
        } else {
            entries.only = Some(pasted_system(source, entries.given.clone(), field)?);
        }
        Ok(entries)
    }

    pub(crate) fn next(&mut self) -> Result<Option<Entry>> {
        let Some(file) = &mut self.file else {
            return Ok(self.only.take().map(|system| Entry { system, position: None, line: None }));
        };
        let Some(row) = file.ahead.take().unwrap_or_else(|| file.rows.next())? else { return Ok(None) };
        let line = file.rows.lines().place();
        file.number += 1;
        let mut position = None;
        if self.has_positions {
            let following = file.ahead.insert(file.rows.next());
            position = Some(Position { number: file.number, last: matches!(following, Ok(None)) });
        }
        let system = read_row(row, &self.given, self.field).map_err(|failure| failure.within(&line))?;
        Ok(Some(Entry { system, position, line: Some(line) }))
    }
}

/// Calls `visit` with each scheme, before the next line is waited for.
pub(crate) fn for_each_system(
    source: &Source,
    resources: &Resources,
    field: Option<&FiniteField>,
    mut visit: impl FnMut(&System) -> Result<()>,
) -> Result<()> {
    let mut entries = Entries::open(source, resources, field, false)?;
    while let Some(entry) = entries.next()? {
        visit(&entry.system).map_err(|failure| entry.blame(failure))?;
    }
    Ok(())
}
