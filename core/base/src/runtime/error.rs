//! Every way a computation can end without an answer.

use core::fmt;

/// The result of anything that can be refused.
pub type Result<T> = core::result::Result<T, Error>;

/// Why there is no answer.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// Text that cannot be read, and the place in it.
    #[non_exhaustive]
    Syntax {
        /// What is wrong.
        message: &'static str,
        /// The offset of the first byte at fault.
        start: usize,
        /// The offset just past the last byte at fault.
        end: usize,
        /// The choice in reading that could cure it.
        remedy: Option<Remedy>,
    },
    /// The characteristic given is not a prime.
    NotPrime(u64),
    /// Input that can be read but makes no sense.
    Input(&'static str),
    /// Input past a stated size limit.
    #[non_exhaustive]
    Limit {
        /// The quantity that is too large.
        what: &'static str,
        /// Its largest accepted value.
        limit: u64,
    },
    /// No method fits the working memory.
    #[non_exhaustive]
    Memory {
        /// Bytes that the leanest method needs. For an analysis, whose needs are not known beforehand, it is an estimate.
        needed: u64,
        /// Bytes on offer.
        available: u64,
    },
    /// The fastest method is estimated to take longer than the time limit.
    #[non_exhaustive]
    Time {
        /// The estimate, in seconds.
        estimate: f64,
        /// The limit, in seconds.
        limit: f64,
    },
    /// The analysis of the scheme would not end within the time limit. How long it needs is not known beforehand.
    #[non_exhaustive]
    Analysis {
        /// The limit, in seconds.
        limit: f64,
    },
    /// The zeta function has a factor that no engine can find over this field, in any time.
    #[non_exhaustive]
    TooLarge {
        /// The degree of that factor, or a bound on it.
        degree: u64,
    },
    /// The engine or the routine that was asked cannot serve this input.
    Unsupported(&'static str),
    /// No proof that the answer is the only one is within reach.
    Unproved(&'static str),
    /// The [`Monitor`](crate::Monitor) asked to stop.
    Cancelled,
    /// A self-check failed: a bug, or a fault in the hardware.
    Internal(&'static str),
}

/// A choice in the reading of equations that bears on an [`Error::Syntax`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Remedy {
    /// The list of the coordinates.
    ListVariables,
    /// The torus as the ambient space.
    UseTorus,
}

/// Who can do something about an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input must change.
    BadInput,
    /// The input is fine, but the answer is out of reach under these options.
    Refused,
    /// The caller stopped the run.
    Cancelled,
    /// A self-check failed.
    Internal,
}

impl Error {
    /// The class of this error.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::Syntax { .. } | Self::NotPrime(_) | Self::Input(_) | Self::Limit { .. } => ErrorKind::BadInput,
            Self::Memory { .. }
            | Self::Time { .. }
            | Self::Analysis { .. }
            | Self::TooLarge { .. }
            | Self::Unsupported(_)
            | Self::Unproved(_) => ErrorKind::Refused,
            Self::Cancelled => ErrorKind::Cancelled,
            Self::Internal(_) => ErrorKind::Internal,
        }
    }

    /// The same error, for a routine that had only a part of `bound` bytes because its callers hold the rest.
    #[cfg(feature = "alloc")]
    #[doc(hidden)]
    pub fn within(self, bound: f64) -> Self {
        match self {
            Self::Memory { needed, available } => {
                let held = (bound as u64).saturating_sub(available);
                Self::Memory { needed: needed.saturating_add(held), available: bound as u64 }
            }
            other => other,
        }
    }

    /// Whether this only says that one way to an answer is closed, so that another may be tried.
    #[cfg(feature = "alloc")]
    #[doc(hidden)]
    pub fn is_refusal(&self) -> bool {
        self.kind() == ErrorKind::Refused
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Syntax { message, .. } | Self::Input(message) | Self::Unsupported(message) => f.write_str(message),
            Self::NotPrime(n) => write!(f, "{n} is not a prime"),
            Self::Limit { what, limit } => f.write_str(what).and_then(|()| write!(f, " is past the limit of {limit}")),
            Self::Memory { needed, available } => {
                write!(f, "not enough memory: {needed} bytes needed, {available} available")
            }

            Self::Time { estimate, limit } => {
                write!(f, "estimated to take {} s, past the time limit of {} s", estimate as u64, limit as u64)
            }
            Self::Analysis { .. } => f.write_str("the equations are too large to analyse within the time limit"),
            Self::TooLarge { degree } => write!(
                f,
                "Z(T) has an unknown factor of degree {degree}, and no engine can find one of that degree over a field of this size"
            ),
            Self::Unproved(why) => f.write_str("no proof is within reach: ").and_then(|()| f.write_str(why)),
            Self::Cancelled => f.write_str("cancelled"),
            Self::Internal(what) => f.write_str("internal check failed: ").and_then(|()| f.write_str(what)),
        }
    }
}

impl core::error::Error for Error {}

/// [`Error::Syntax`]. Outside this crate, the variants that may gain fields can be made only by these functions.
pub const fn syntax_error(message: &'static str, remedy: Option<Remedy>, start: usize, end: usize) -> Error {
    Error::Syntax { message, start, end, remedy }
}

/// [`Error::Limit`].
pub const fn past_limit(what: &'static str, limit: u64) -> Error {
    Error::Limit { what, limit }
}

/// [`Error::Memory`].
pub const fn out_of_memory(needed: u64, available: u64) -> Error {
    Error::Memory { needed, available }
}

/// [`Error::Time`].
pub const fn out_of_time(estimate: f64, limit: f64) -> Error {
    Error::Time { estimate, limit }
}

/// [`Error::Analysis`].
pub const fn analysis_too_long(limit: f64) -> Error {
    Error::Analysis { limit }
}

/// [`Error::TooLarge`].
pub const fn factor_too_large(degree: u64) -> Error {
    Error::TooLarge { degree }
}
