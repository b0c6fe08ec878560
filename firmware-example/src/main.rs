//! The image for the BBC micro:bit v1. On any other target this is an empty program, so that the tests can build.

#![cfg_attr(target_os = "none", no_std, no_main)]

#[cfg(target_os = "none")]
mod microbit;

#[cfg(not(target_os = "none"))]
fn main() {
    eprintln!("This is firmware: run.sh runs it in QEMU.");
}
