//! How many counts may be asked for.

use arithzeta_base::runtime::error::{self, Error, past_limit};

/// The most counts in one request.
pub const MAX_COUNTS: usize = 1000;

/// Checks the number of counts that is asked for.
pub(crate) fn check_count(count: usize) -> error::Result<()> {
    match count {
        0 => Err(Error::Input("the number of counts must be at least 1")),
        1..=MAX_COUNTS => Ok(()),
        _ => Err(past_limit("the number of counts", MAX_COUNTS as u64)),
    }
}
