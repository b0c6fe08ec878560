//! The format of a run's results, with what that needs to know beforehand.

use super::algebra::Dialect;
use super::csv::{Contents, Table};
use super::json_lines;
use super::layout::Layout;
use crate::args::{Format, TableOutput};
use crate::host::failure::{Failure, Result};
use crate::store::record::Record;
use std::sync::Arc;

#[derive(Debug)]
pub(crate) struct Form {
    pub(super) format: Format,
    pub(super) layout: Layout,
    is_zeta: bool,
    /// The columns of csv.
    table: Option<Arc<Table>>,
}

impl Form {
    /// `format` is the one that `output` names, or else the default.
    pub(crate) fn new(format: Format, output: &TableOutput, layout: Layout, contents: &Contents) -> Result<Self> {
        if format != Format::Csv && output.columns.is_some() {
            return Err(Failure::input("--columns is for --format csv"));
        }
        let table = (format == Format::Csv).then(|| Table::new(output.columns.as_deref(), contents)).transpose()?;
        Ok(Self { format, layout, is_zeta: contents.is_zeta, table: table.map(Arc::new) })
    }

    pub(crate) fn of_merge(output: &TableOutput, layout: Layout, contents: &Contents) -> Result<Self> {
        Self::new(output.chosen().unwrap_or(Format::Json), output, layout, contents)
    }

    /// What comes before all the results.
    pub(super) fn preamble(&self) -> Vec<u8> {
        let mut text = Dialect::of(self.format)
            .map(|dialect| dialect.preamble(self.layout, self.is_zeta))
            .unwrap_or_default()
            .into_bytes();
        self.table.iter().for_each(|table| table.write_header(&mut text));
        text
    }

    /// Whether the line of a refusal says why.
    pub(super) fn shows_errors(&self) -> bool {
        self.format != Format::Lpdata && self.table.as_ref().is_none_or(|table| table.shows_errors())
    }

    pub(super) fn line_writer(&self) -> Option<LineWriter> {
        matches!(self.format, Format::Json | Format::Csv).then(|| LineWriter(self.table.clone()))
    }
}

/// Whether a result is written. A shard has a line even for what was passed over, so that `merge` can tell that from a gap.
pub(super) fn has_line(record: &Record) -> bool {
    record.provenance.passed_over.is_none() || record.provenance.shard.is_some()
}

/// Writes a result as a row of a table, or else as JSON.
pub(crate) struct LineWriter(Option<Arc<Table>>);

impl LineWriter {
    /// Appends the line of a result, if it has one.
    pub(crate) fn write(&self, record: &Record, text: &mut Vec<u8>) {
        match &self.0 {
            _ if !has_line(record) => {}
            Some(table) => table.write_row(record, text),
            None => json_lines::write_line(record, text),
        }
    }
}
