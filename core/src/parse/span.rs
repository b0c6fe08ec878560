//! Places in a text, and the errors that point to them.

use arithzeta_base::runtime::error::{Error, syntax_error};

/// A range of bytes in the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span(pub(crate) usize, pub(crate) usize);

impl Span {
    pub(crate) fn error(self, message: &'static str) -> Error {
        syntax_error(message, self.0, self.1)
    }

    /// A fault as an error, with this as its place if it has one.
    #[inline(never)]
    pub(crate) fn locate(self, fault: arithzeta_base::runtime::fault::Fault) -> Error {
        if let Error::Syntax { message, .. } = *fault { self.error(message) } else { *fault }
    }
}

/// A fault in the text. The lexer keeps its place.
macro_rules! syntax {
    ($message:expr) => {
        &const { arithzeta_base::runtime::error::syntax_error($message, 0, 0) }
    };
}
pub(crate) use syntax;
