//! Results in each format.

mod algebra;
mod expression;
pub(crate) mod lpdata;
pub(crate) mod text;

use crate::args::Format;
use crate::failure::Result;
use crate::input::Place;
use crate::record::{Record, Subject};
use std::io::Write;

/// What a reader must know about the L-polynomial at a prime where the genus drops.
pub(crate) const BAD_PRIME: &str = "the genus drops at this prime, so L(T) need not be the Euler factor";

/// What varies between the results of a run.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Layout {
    pub(crate) by_curve: bool,
    pub(crate) by_prime: bool,
}

/// Writes results to standard output, one at a time.
#[derive(Clone, Debug)]
pub(crate) struct Printer {
    format: Format,
    layout: Layout,
    /// The number of the current curve, from 1, and its genus at good primes.
    curve: usize,
    genus: Option<usize>,
    /// What is to come before the next result.
    pending: String,
}

/// Users' text on one line, with nothing that a terminal or another system's comment syntax would act on.
pub(crate) fn inert(text: &str) -> String {
    let is_active = |c: char| {
        c.is_control()
            || matches!(c, '\u{2028}' | '\u{2029}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    text.chars().map(|c| if is_active(c) { ' ' } else { c }).collect()
}

/// Whether an equation has two sides, and is not an expression that equals zero.
fn is_equality(text: &str) -> bool {
    text.contains(['=', '≡']) || text.contains("\\equiv")
}

pub(crate) fn print(text: &str) -> Result<()> {
    Ok(std::io::stdout().write_all(text.as_bytes())?)
}

impl Printer {
    pub(crate) fn new(format: Format, layout: Layout, is_zeta: bool) -> Self {
        let pending = algebra::Dialect::of(format).map_or(String::new(), |dialect| dialect.preamble(layout, is_zeta));
        Self { format, layout, curve: 0, genus: None, pending }
    }

    /// Begins the results for one scheme, at the primes of a range.
    pub(crate) fn begin(
        &mut self,
        subject: &Subject,
        primes: &std::ops::Range<u64>,
        genus: Option<usize>,
        place: Option<Place>,
    ) {
        (self.curve, self.genus) = (self.curve + 1, genus);
        match self.format {
            Format::Text if self.curve > 1 => self.pending += "\n",
            Format::Lpdata => self.pending += &lpdata::header(&lpdata::curve(&subject.system()), genus, primes, place),
            _ => {}
        }
        if self.format == Format::Text && self.layout.by_prime {
            self.pending += &text::heading(subject, Some(&text::fields(primes)));
        }
    }

    /// Gives the genus at good primes, where that was not known at the beginning.
    pub(crate) fn set_genus(&mut self, genus: Option<usize>) {
        self.genus = genus;
    }

    /// Whether the genus of a curve is less at this prime than at good ones.
    fn is_bad_prime(&self, record: &Record) -> bool {
        record.claims.genus.zip(self.genus).is_some_and(|(here, generic)| here < generic)
    }

    pub(crate) fn result(&mut self, record: &Record) -> Result<()> {
        self.pending += &match self.format {
            Format::Json => record.to_json(),
            Format::Lpdata => lpdata::line(record, self.genus),
            _ if let Some(dialect) = algebra::Dialect::of(self.format) => dialect.result(record, self),
            _ if self.layout.by_prime => text::line(record, self.is_bad_prime(record)),
            _ => text::report(record, self.is_bad_prime(record)),
        };
        self.flush()
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        print(&std::mem::take(&mut self.pending))
    }
}
