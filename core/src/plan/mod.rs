//! The planner, which prices the jobs of a scheme, holds them against the limits, and carries them out.

pub(crate) mod assembly;
pub(crate) mod goal;
pub(crate) mod justification;
pub(crate) mod outlook;
pub(crate) mod planner;
pub(crate) mod priced;
pub(crate) mod small_cover;
pub(crate) mod smooth_model;
