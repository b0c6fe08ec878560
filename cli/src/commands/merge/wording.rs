//! What both kinds of merge say when they fail.

use crate::host::failure::Failure;

/// The missing primes, shards or curves that are named.
pub(super) const NAMED: usize = 8;

/// The first few of some items, if there are any.
pub(super) fn listed(items: impl Iterator<Item = String>) -> Option<String> {
    let mut items: Vec<String> = items.take(NAMED + 1).collect();
    items.get_mut(NAMED).into_iter().for_each(|last| *last = "…".into());
    (!items.is_empty()).then(|| items.join(", "))
}

pub(super) fn temporary_file_failure(error: std::io::Error) -> Failure {
    Failure::refused(format!("cannot use a temporary file: {error}")).hint("TMPDIR names the folder for it")
}
