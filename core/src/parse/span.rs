//! Places in a text, and the errors that point to them.

use arithzeta_base::runtime::error::{Error, Remedy, syntax_error};

/// A range of bytes in the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span(pub(crate) usize, pub(crate) usize);

impl Span {
    pub(crate) fn error(self, message: &'static str) -> Error {
        syntax_error(message, None, self.0, self.1)
    }

    /// An error that the list of the coordinates bears on.
    pub(crate) fn naming_error(self, message: &'static str) -> Error {
        syntax_error(message, Some(Remedy::ListVariables), self.0, self.1)
    }

    /// A fault as an error, with this as its place if it has one.
    #[inline(never)]
    pub(crate) fn locate(self, fault: arithzeta_base::runtime::fault::Fault) -> Error {
        match *fault {
            Error::Syntax { message, remedy, .. } => syntax_error(message, remedy, self.0, self.1),
            other => other,
        }
    }
}

/// A fault in the text. The lexer keeps its place.
macro_rules! syntax {
    ($message:expr) => {
        &const { arithzeta_base::runtime::error::syntax_error($message, None, 0, 0) }
    };
    ($message:expr, $remedy:expr) => {
        &const { arithzeta_base::runtime::error::syntax_error($message, Some($remedy), 0, 0) }
    };
}
pub(crate) use syntax;
