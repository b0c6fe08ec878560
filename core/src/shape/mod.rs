//! The theorems about the form of a zeta function.

pub(crate) mod analysis;
pub(crate) mod decomposition;
pub(crate) mod finite;
pub(crate) mod hypersurface;
pub(crate) mod plane_curve;
pub(crate) mod system;
