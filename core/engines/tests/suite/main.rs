//! The tests that run the engines. They stand outside the library, so that its kernels are compiled only once.

#![cfg(feature = "full")]

mod graded;
mod windows;
