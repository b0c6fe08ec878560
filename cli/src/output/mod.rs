//! Results in each format.

mod algebra;
pub(crate) mod csv;
mod expression;
mod form;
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
use crate::host::failure::{Failure, Result};
use crate::host::terminal::{inert, is_screen, print, say};
use crate::store::record::{Record, Subject};
use crate::system::Position;
pub(crate) use form::{Form, LineWriter};
pub(crate) use layout::Layout;

use std::time::{Duration, Instant};

/// Results wait at most about this long, so that one write serves many quick primes or members.
const LONGEST_WAIT: Duration = Duration::from_millis(5);

/// They are also written once they would fill a pipe.
const MOST_PENDING_BYTES: usize = 60_000;

/// Writes results to standard output, one at a time. It exists only inside [`Self::with`], which writes all that it holds.
#[derive(Debug)]
pub(crate) struct Printer {
    form: Form,
    /// The schemes that have been begun, and the genus of the last at good primes.
    begun: u64,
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
    pub(crate) fn with<T>(form: Form, visit: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mut printer = Self {
            pending: form.preamble(),
            may_wait: (form.layout.by_prime || form.layout.by_curve) && !is_screen(std::io::stdout()),
            form,
            begun: 0,
            genus: None,
            headers: lpdata::Headers::default(),
            json_lines: json_lines::JsonLines::default(),
            holds_result: false,
            written: Instant::now(),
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
        if subject.is_stand_in() {
            return;
        }
        self.begun += 1;
        self.genus = genus;
        let Form { format, layout, .. } = self.form;
        match format {
            Format::Text if self.begun > 1 => self.hold("\n"),
            Format::Lpdata => {
                let header = self.headers.next(&lpdata::curve(&subject.system()), genus, primes, position);
                self.hold(&header);
            }
            _ if let Some(dialect) = algebra::Dialect::of(format) => self.hold(&dialect.equations(subject)),
            _ => {}
        }
        if format == Format::Text && layout.by_prime {
            self.hold(&text::heading(subject, Some(&text::residue_fields(subject, primes))));
        }
    }

    /// Refuses a scheme that this format has no lines for, given its genus at good primes.
    pub(crate) fn check_genus(&self, subject: &Subject, genus: Option<usize>) -> Result<()> {
        let is_served = subject.is_stand_in() || genus.is_some() && subject.a == 1 && subject.field.is_none();
        if self.form.format == Format::Lpdata && !is_served {
            return Err(Failure::input("lpdata is for the zeta functions of curves over prime fields"));
        }
        Ok(())
    }

    /// Before the first result, lays them out as those of a sweep. Pasted text can bring a number field.
    pub(crate) fn expect_several(&mut self) {
        if !self.form.layout.by_prime && self.begun == 0 && algebra::Dialect::of(self.form.format).is_some() {
            self.form.layout.by_prime = true;
            self.pending = self.form.preamble();
        }
        self.form.layout.by_prime |= self.begun == 0;
    }

    /// What writes the line of a result on any thread, if lines do not depend on each other.
    pub(crate) fn line_writer(&self) -> Option<LineWriter> {
        self.form.line_writer()
    }

    fn hold(&mut self, text: &str) {
        self.pending.extend_from_slice(text.as_bytes());
    }

    /// Whether the genus of a curve is less at this prime than at good ones.
    fn is_bad_prime(&self, record: &Record) -> bool {
        record.claims.good_reduction == Some(false)
            || record.claims.genus.zip(self.genus).is_some_and(|(here, generic)| here < generic)
    }

    pub(crate) fn result(&mut self, record: &Record) -> Result<()> {
        let Record { subject, provenance, .. } = record;
        if !form::has_line(record) {
            return Ok(());
        }
        let Form { format, layout, .. } = self.form;
        if let Some(why) = provenance.error.as_ref().filter(|_| !self.form.shows_errors()) {
            let place = (subject.p > 0).then(|| text::place(subject));
            let names: Vec<String> = subject.name().filter(|_| layout.by_curve).into_iter().chain(place).collect();
            say(inert(format!("{} was refused: {why}", names.join(", ")).trim_start()));
        }
        let is_bad_prime = self.is_bad_prime(record);
        let dialect = algebra::Dialect::of(format);
        match format {
            Format::Json if layout.by_prime => self.json_lines.write(record, &mut self.pending),
            _ if let Some(writer) = self.line_writer() => writer.write(record, &mut self.pending),
            Format::Lpdata if subject.is_stand_in() => {}
            Format::Lpdata => lpdata::write_line(record, self.genus, &mut self.pending),
            _ if subject.is_stand_in() => {
                let words = text::refusal_of_member(record);
                self.hold(&dialect.map_or_else(|| format!("\n{words}\n"), |dialect| dialect.comment(&words)));
            }
            _ if let Some(dialect) = dialect => {
                let number = provenance.number().filter(|_| layout.has_numbers).unwrap_or(self.begun);
                self.hold(&dialect.result(record, layout, number, is_bad_prime));
            }
            _ if layout.by_prime => self.hold(&text::line(record, is_bad_prime)),
            _ => self.hold(&text::report(record, is_bad_prime)),
        }
        self.line(&[])
    }

    /// Takes the line of a result, from a [`LineWriter`].
    pub(crate) fn line(&mut self, line: &[u8]) -> Result<()> {
        self.pending.extend_from_slice(line);
        self.holds_result = true;
        if self.may_wait && self.pending.len() < MOST_PENDING_BYTES { Ok(()) } else { self.flush() }
    }

    /// Writes what it holds, unless that is only a heading.
    pub(crate) fn flush_results(&mut self) -> Result<()> {
        if self.holds_result { self.flush() } else { Ok(()) }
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
