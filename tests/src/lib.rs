//! What the end-to-end tests share: a way to run the program, and random equations with a naive point count.

pub mod compare;
pub mod graded;
pub mod program;
pub mod random;
pub mod systems;
pub mod varieties;
