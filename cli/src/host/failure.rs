//! Why a command ends without its result, in words and as an exit status.

use crate::host::quantity::{show_bytes, show_estimate, show_seconds};
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use arithzeta_core::{Error, ErrorKind, Remedy};
use std::io::Write;
use std::process::ExitCode;

/// A value, or why there is none.
pub type Result<T> = std::result::Result<T, Failure>;

/// The kinds of failure. Each has the value of the exit status that the command gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The reader of the output has gone, which is its own business.
    Closed = 0,
    /// A claim was found to be wrong.
    Wrong = 1,
    /// The input is at fault.
    BadInput = 2,
    /// The job is past a limit, or has no proof within the limits.
    Refused = 3,
    /// A check inside the program failed.
    Internal = 4,
    /// The run was asked to stop.
    Interrupted = 130,
}

/// Why there is no result. It displays as one sentence.
#[derive(Clone, Debug)]
pub struct Failure {
    pub(crate) status: Status,
    pub(crate) message: String,
    /// The text at fault, and the bytes in it.
    place: Option<(String, std::ops::Range<usize>)>,
    hints: Vec<String>,
}

impl std::fmt::Display for Failure {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Failure {}

impl Failure {
    /// What kind of failure it is.
    pub fn status(&self) -> Status {
        self.status
    }

    pub(crate) fn new(status: Status, message: impl Into<String>) -> Self {
        Self { status, message: message.into(), place: None, hints: Vec::new() }
    }

    pub(crate) fn refused(message: impl Into<String>) -> Self {
        Self::new(Status::Refused, message)
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(Status::BadInput, message)
    }

    /// An error of the core, whose place if it has one is in `text`.
    pub(crate) fn reading(error: Error, text: &str) -> Self {
        let mut failure = Self::from(error);
        if let Error::Syntax { start, end, remedy, .. } = error {
            failure.place = Some((text.into(), start..end));
            match remedy {
                Some(Remedy::ListVariables) => return failure.hint("--vars x,y,z lists the variables"),
                Some(Remedy::UseTorus) => return failure.hint("--ambient torus allows negative exponents"),
                _ => {}
            }
        }
        failure
    }

    /// Says where it happened.
    pub(crate) fn within(self, context: impl std::fmt::Display) -> Self {
        Self { message: format!("{context}: {}", self.message), ..self }
    }

    pub(crate) fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hints.push(hint.into());
        self
    }

    /// All that the command prints for it: the sentence, the place of a fault in a text, and what would help.
    pub fn explanation(&self) -> String {
        let mut report = annotate_snippets::Group::with_title(Level::ERROR.primary_title(&self.message));
        // A long text is cut down to the part around the place.
        let place = self.place.as_ref().map(|(text, bytes)| {
            let from = text.floor_char_boundary(bytes.start.saturating_sub(50));
            let to = text.floor_char_boundary(bytes.end.min(bytes.start + 50) + 30);
            let before = if from > 0 { "…" } else { "" };
            let after = if to < text.len() { "…" } else { " " };
            let shift = |at: usize| at.min(to) - from + before.len();
            (format!("{before}{}{after}", &text[from..to]), shift(bytes.start)..shift(bytes.end))
        });
        if let Some((text, bytes)) = &place {
            report = report.element(Snippet::source(text).annotation(AnnotationKind::Primary.span(bytes.clone())));
        }
        report = report.elements(self.hints.iter().map(|hint| Level::HELP.message(hint)));
        Renderer::plain().term_width(200).render(&[report])
    }

    /// Prints it to standard error, if that is still there.
    pub(crate) fn report(self) -> ExitCode {
        if self.status != Status::Closed {
            writeln!(std::io::stderr(), "{}", self.explanation()).ok();
        }
        ExitCode::from(self.status as u8)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error.kind() {
            ErrorKind::BadInput => Status::BadInput,
            ErrorKind::Refused => Status::Refused,
            ErrorKind::Cancelled => Status::Interrupted,
            _ => Status::Internal,
        };
        match error {
            Error::Memory { needed, available, .. } => {
                let size = show_bytes(needed);
                let bound = show_bytes(available);
                Self::new(status, format!("not enough memory: this needs at least {size}, and the bound is {bound}"))
            }
            Error::Time { estimate, limit, .. } => {
                let estimate = show_estimate(estimate);
                let limit = show_seconds(limit);
                Self::new(status, format!("this would take {estimate}, and the time limit is {limit}"))
            }
            Error::Analysis { limit, .. } => {
                let limit = show_seconds(limit);
                Self::new(status, format!("these equations are too large to analyse within the time limit of {limit}"))
            }
            Error::Internal(_) => Self::new(status, error.to_string())
                .hint("no result is given; this is a bug, or a fault in the hardware"),
            _ => Self::new(status, error.to_string()),
        }
    }
}

impl From<std::io::Error> for Failure {
    /// An error in writing results.
    fn from(error: std::io::Error) -> Self {
        let status = if error.kind() == std::io::ErrorKind::BrokenPipe { Status::Closed } else { Status::Refused };
        Self::new(status, format!("cannot write the output: {error}"))
    }
}
