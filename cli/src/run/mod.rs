//! What surrounds a computation: its resources, its progress, its saving, and the remedies for its refusal.

pub(crate) mod machine;
pub(crate) mod one_prime;
pub(crate) mod progress;
pub(crate) mod remedies;
pub(crate) mod watch;
