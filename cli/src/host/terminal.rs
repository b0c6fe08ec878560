//! The standard streams, or what a [`Caller`] has in their place.

use crate::host::caller::{Caller, Event};
use crate::host::failure::Result;
use std::cell::Cell;
use std::io::{IsTerminal, Read, Write};
use std::time::{Duration, Instant};

/// Users' text on one line, with nothing that a terminal or another system's comment syntax would act on.
pub(crate) fn inert(text: &str) -> String {
    let is_active = |c: char| {
        c.is_control()
            || matches!(c, '\u{2028}' | '\u{2029}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    text.chars().map(|c| if is_active(c) { ' ' } else { c }).collect()
}

thread_local! {
    /// The time that this thread's command has spent in waiting for its output to be taken.
    static WAITED: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

/// Does something that waits for a pipe or a caller, which no time limit counts.
fn waiting<T>(write: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let outcome = write();
    WAITED.set(WAITED.get() + start.elapsed());
    outcome
}

/// A moment, on a clock that stands still while the command waits for its output to be taken.
pub(crate) fn without_waits(now: Instant) -> Instant {
    now.checked_sub(WAITED.get()).unwrap_or(now)
}

pub(crate) fn print(text: &str) -> Result<()> {
    if text.is_empty() {
        return Ok(());
    }
    waiting(|| {
        Caller::with(|caller| caller.tell(Event::Output(text.into())))
            .unwrap_or_else(|| Ok(std::io::stdout().write_all(text.as_bytes())?))
    })
}

/// Writes a line to standard error, if it is still there.
pub(crate) fn say(line: impl std::fmt::Display) {
    waiting(|| {
        if Caller::with(|caller| caller.tell(Event::Note(line.to_string()))).is_none() {
            writeln!(std::io::stderr(), "{line}").ok();
        }
    });
}

pub(crate) fn standard_input() -> Box<dyn Read> {
    match Caller::with(|caller| caller.input.take()) {
        Some(Some(input)) => input,
        Some(None) => Box::new(std::io::empty()),
        None => Box::new(std::io::stdin()),
    }
}

/// Whether what is written to a standard stream appears on a screen.
pub(crate) fn is_screen(stream: impl IsTerminal) -> bool {
    Caller::with(|_| ()).is_none() && stream.is_terminal()
}
