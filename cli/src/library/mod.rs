//! What other programs call, in place of the command line.

pub(crate) mod problem;
pub(crate) mod running;
