//! The process and its machine: the standard streams, failures, memory, speed and locks.

pub(crate) mod calibration;
pub(crate) mod caller;
pub(crate) mod failure;
pub(crate) mod lock;
pub(crate) mod memory;
pub(crate) mod quantity;
pub(crate) mod terminal;
