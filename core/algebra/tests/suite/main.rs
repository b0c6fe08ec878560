//! The tests that reach most of the crate. They stand outside the library, so that it is compiled only once.

mod algebra;
mod facts;
mod jacobian;
mod lanes;
mod singularities;
