//! The end-to-end tests, as one program so that they link once.

mod cases;
#[cfg(unix)]
mod checkpoints;
mod firmware;
mod fuzz;
#[cfg(unix)]
mod manual;
mod memory;
mod output;
mod properties;
mod shards;
mod sweeps;
mod verify;
