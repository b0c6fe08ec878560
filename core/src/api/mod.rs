//! The questions that callers ask of the public types. Each is handed to the planner or to the runner.

mod scheme;
pub(crate) mod sweep;
