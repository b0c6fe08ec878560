//! Results in each format.

mod algebra;
mod expression;
pub(crate) mod text;

use crate::args::Format;
use crate::failure::{Failure, Result};
use crate::record::Record;
use std::fmt::Write;

/// What varies between the results of a run.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Layout {
    pub(crate) by_curve: bool,
    pub(crate) by_prime: bool,
}

/// Turns results into text, one at a time.
#[derive(Clone, Debug)]
pub(crate) struct Printer {
    pub(crate) format: Format,
    pub(crate) layout: Layout,
    /// The number of the current curve, from 1.
    pub(crate) curve: usize,
}

/// Users' text on one line, with nothing that a terminal or another system's comment syntax would act on.
fn inert(text: &str) -> String {
    let is_active = |c: char| {
        c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    text.chars().map(|c| if is_active(c) { ' ' } else { c }).collect()
}

impl Printer {
    /// What comes once, before the first result.
    pub(crate) fn preamble(&self, is_zeta: bool) -> String {
        algebra::Dialect::of(self.format).map_or(String::new(), |dialect| dialect.preamble(self.layout, is_zeta))
    }

    /// The text of one result. `is_good` says whether the curve has good reduction, for `lpdata`.
    pub(crate) fn result(&self, record: &Record, is_good: bool) -> Result<String> {
        Ok(match self.format {
            Format::Json => serde_json::to_string(record).map_err(|error| Failure::input(error.to_string()))? + "\n",
            Format::Lpdata => match (&record.claims.lpoly, record.claims.genus) {
                (Some(lpoly), Some(genus)) if is_good => {
                    lpoly[1..=genus].iter().fold(record.subject.p.to_string(), |mut line, a| {
                        write!(line, ",{}", a.0).ok();
                        line
                    }) + "\n"
                }
                _ => format!("{},?\n", record.subject.p),
            },
            _ if let Some(dialect) = algebra::Dialect::of(self.format) => dialect.result(record, self),
            _ if self.layout.by_prime => text::line(record),
            _ => (if self.curve > 1 { "\n" } else { "" }).to_owned() + &text::report(record),
        })
    }
}
