//! Group laws in Jacobians, which tell a true L-polynomial from false candidates.

pub(crate) mod genus_two;
