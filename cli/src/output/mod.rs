//! Results in each format.

mod algebra;
mod expression;
pub(crate) mod function_field;
mod invariants;
mod json_lines;
mod layout;
pub(crate) mod lfunction;
pub(crate) mod lpdata;
pub(crate) mod matrix;
pub(crate) mod picard;
pub(crate) mod series;
pub(crate) mod text;

use crate::args::Format;
use crate::host::failure::Result;
use crate::host::terminal::{is_screen, print};
use crate::store::record::{Record, Subject, write_json};
use crate::system::Position;
pub(crate) use layout::Layout;

use std::time::{Duration, Instant};

/// In a sweep, results wait at most about this long, so that one write serves many quick primes.
const LONGEST_WAIT: Duration = Duration::from_millis(5);

/// They are also written once they would fill a pipe.
const MOST_PENDING_BYTES: usize = 60_000;

/// Writes results to standard output, one at a time. It exists only inside [`Self::with`], which writes all that it holds.
#[derive(Debug)]
pub(crate) struct Printer {
    format: Format,
    layout: Layout,
    /// The number of the current curve, from 1, and its genus at good primes.
    curve: usize,
    genus: Option<usize>,
    headers: lpdata::Headers,
    json_lines: json_lines::JsonLines,
    /// What has not been written yet, and whether a result is part of it.
    pending: Vec<u8>,
    holds_result: bool,
    /// When it last wrote.
    written: Instant,
    /// Whether results may wait. At a terminal they would run into the progress bar.
    may_wait: bool,
}

impl Printer {
    /// Lends `visit` a printer. Every result that it is given is written, even if `visit` then fails.
    pub(crate) fn with<T>(
        format: Format,
        layout: Layout,
        is_zeta: bool,
        visit: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let pending = algebra::Dialect::of(format).map_or(String::new(), |dialect| dialect.preamble(layout, is_zeta));
        let mut printer = Self {
            format,
            layout,
            curve: 0,
            genus: None,
            headers: lpdata::Headers::default(),
            json_lines: json_lines::JsonLines::default(),
            pending: pending.into_bytes(),
            holds_result: false,
            written: Instant::now(),
            may_wait: layout.by_prime && !is_screen(std::io::stdout()),
        };
        let outcome = visit(&mut printer);
        // A refusal prints no heading.
        let written = if outcome.is_ok() || printer.holds_result { printer.flush() } else { Ok(()) };
        outcome.and_then(|value| written.map(|()| value))
    }

    /// Begins the results for one scheme, at the primes of a range.
    pub(crate) fn begin(
        &mut self,
        subject: &Subject,
        primes: &std::ops::Range<u64>,
        genus: Option<usize>,
        position: Option<Position>,
    ) {
        self.curve += 1;
        self.genus = genus;
        match self.format {
            Format::Text if self.curve > 1 => self.hold("\n"),
            Format::Lpdata => {
                let header = self.headers.next(&lpdata::curve(&subject.system()), genus, primes, position);
                self.hold(&header);
            }
            _ if let Some(dialect) = algebra::Dialect::of(self.format) => self.hold(&dialect.equations(subject)),
            _ => {}
        }
        if self.format == Format::Text && self.layout.by_prime {
            self.hold(&text::heading(subject, Some(&text::residue_fields(subject, primes))));
        }
    }

    /// Before the first result, lays them out as those of a sweep. Pasted text can bring a number field.
    pub(crate) fn expect_several(&mut self, is_zeta: bool) {
        if !self.layout.by_prime && self.curve == 0 {
            self.layout.by_prime = true;
            let preamble = algebra::Dialect::of(self.format).map(|dialect| dialect.preamble(self.layout, is_zeta));
            self.pending = preamble.unwrap_or_default().into_bytes();
        }
    }

    fn hold(&mut self, text: &str) {
        self.pending.extend_from_slice(text.as_bytes());
    }

    /// Gives the genus at good primes, where that was not known at the beginning.
    pub(crate) fn set_genus(&mut self, genus: Option<usize>) {
        self.genus = genus;
    }

    /// Whether the genus of a curve is less at this prime than at good ones.
    fn is_bad_prime(&self, record: &Record) -> bool {
        record.claims.good_reduction == Some(false)
            || record.claims.genus.zip(self.genus).is_some_and(|(here, generic)| here < generic)
    }

    pub(crate) fn result(&mut self, record: &Record) -> Result<()> {
        let is_bad_prime = self.is_bad_prime(record);
        match self.format {
            Format::Json if self.layout.by_prime => self.json_lines.write(record, &mut self.pending),
            Format::Json => write_json(record, &mut self.pending),
            Format::Lpdata => lpdata::write_line(record, self.genus, &mut self.pending),
            _ if let Some(dialect) = algebra::Dialect::of(self.format) => {
                self.hold(&dialect.result(record, self.layout, self.curve, is_bad_prime));
            }
            _ if self.layout.by_prime => self.hold(&text::line(record, is_bad_prime)),
            _ => self.hold(&text::report(record, is_bad_prime)),
        }
        self.holds_result = true;
        if self.may_wait && self.pending.len() < MOST_PENDING_BYTES { Ok(()) } else { self.flush() }
    }

    pub(crate) fn flush_if_due(&mut self) -> Result<()> {
        if self.pending.is_empty() || self.written.elapsed() < LONGEST_WAIT { Ok(()) } else { self.flush() }
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        self.written = Instant::now();
        self.holds_result = false;
        let outcome = print(str::from_utf8(&self.pending).unwrap_or_default());
        self.pending.clear();
        outcome
    }
}

impl Record {
    /// The result in words, as the command prints it.
    pub fn to_text(&self) -> String {
        text::report(self, self.claims.good_reduction == Some(false))
    }
}
