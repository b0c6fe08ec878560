//! What can be learnt about a curve without resolving it, and the coordinates that suit it.

pub mod bounds;
pub mod line_sections;
pub mod transversal;
