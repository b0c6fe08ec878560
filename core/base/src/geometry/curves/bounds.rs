//! Bounds on the genus and the components of a curve that has not been resolved.

use crate::profile::{MAX_LOOPS, MAX_POINT_DEGREE};
use crate::runtime::error::Error;
use crate::runtime::fault::Result;
use crate::zeta::closed_points::ClosedPointCounts;

const TOO_MANY_FORMS: Error = Error::Unproved(
    "this curve is singular or not a complete intersection, and its degree is too large to try every zeta function that it could have",
);

/// What is known about a projective scheme of dimension at most one.
#[derive(Clone, Copy, Debug)]
pub struct CurveBounds {
    /// A bound on the degree of its one-dimensional part.
    pub degree: usize,
    /// A bound on the genus g of its smooth model. The next bounds g plus the number of loops that its singular points close.
    pub genus: usize,
    pub arithmetic_genus: usize,
    /// Whether the bound on g was taken on trust.
    pub is_genus_assumed: bool,
    /// A bound on the number of its connected components.
    pub connected: usize,
    /// For each m, a bound on the number of orbits of components whose size is a multiple of m.
    pub orbits: [u8; MAX_POINT_DEGREE],
}

impl CurveBounds {
    /// The arithmetic genus of a plane curve, which no reduced curve of its degree exceeds.
    pub fn plane_genus(degree: usize) -> usize {
        degree.saturating_sub(1) * degree.saturating_sub(2) / 2
    }

    /// Refuses a curve that has too many forms to try.
    pub fn check(&self) -> Result<()> {
        if self.arithmetic_genus > MAX_LOOPS || self.degree.max(self.connected) > MAX_POINT_DEGREE {
            return Err(&TOO_MANY_FORMS);
        }
        Ok(())
    }

    /// Tightens `orbits` from the closed points of a hyperplane section, if they are as many as the degree.
    pub fn learn_from_section(&mut self, points: &ClosedPointCounts) {
        if points.degree() == self.degree as i64 {
            for (m, most) in (1..).zip(&mut self.orbits) {
                *most = (*most).min(points.pole(m) as u8);
            }
        }
    }

    /// The most components that one orbit can have.
    #[cfg(feature = "alloc")]
    pub fn largest_orbit(&self) -> usize {
        (1..=self.degree.min(MAX_POINT_DEGREE)).rfind(|&m| self.orbits[m - 1] > 0).unwrap_or(1)
    }

    /// A plane curve that is singular or not reduced.
    pub fn singular_plane(degree: usize) -> Self {
        let arithmetic_genus = Self::plane_genus(degree);
        Self {
            degree,
            genus: arithmetic_genus.saturating_sub(1),
            arithmetic_genus,
            is_genus_assumed: false,
            connected: 1,
            orbits: [u8::MAX; MAX_POINT_DEGREE],
        }
    }
}
