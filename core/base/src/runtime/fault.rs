//! Errors in the size of a pointer.
//!
//! Every error of the engines and the formulas is a constant. Passing a reference to it, and not the whole
//! [`Error`], takes a sixth off the code on a Cortex-M0.

use super::error::Error;

pub type Fault = &'static Error;
pub type Result<T> = core::result::Result<T, Fault>;

#[doc(hidden)]
impl From<Fault> for Error {
    #[inline(never)]
    fn from(fault: Fault) -> Self {
        *fault
    }
}

/// Fails with [`Error::Internal`] unless a self-check holds. It is checked in release builds too.
#[macro_export]
macro_rules! ensure {
    ($holds:expr, $what:expr $(,)?) => {
        if $holds {
            $crate::runtime::fault::Result::Ok(())
        } else {
            Err(&$crate::runtime::error::Error::Internal($what))
        }
    };
}
pub use ensure;
