//! The ambient spaces that users name, and the parts of projective space that stand for them.

pub mod ambient;
pub mod space;
