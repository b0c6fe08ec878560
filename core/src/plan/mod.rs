//! The planner, which prices the jobs of a scheme, holds them against the limits, and carries them out.

pub(crate) mod assembly;
pub(crate) mod goal;
pub(crate) mod priced;
