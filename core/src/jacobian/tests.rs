//! The searches, against orders that are known.
