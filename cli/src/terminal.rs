//! Writing to standard output and standard error.

use crate::failure::Result;
use std::io::Write;

/// Users' text on one line, with nothing that a terminal or another system's comment syntax would act on.
pub(crate) fn inert(text: &str) -> String {
    let is_active = |c: char| {
        c.is_control()
            || matches!(c, '\u{2028}' | '\u{2029}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    text.chars().map(|c| if is_active(c) { ' ' } else { c }).collect()
}

pub(crate) fn print(text: &str) -> Result<()> {
    Ok(std::io::stdout().write_all(text.as_bytes())?)
}
