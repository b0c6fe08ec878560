//! The window that the deformation recurrence carries, and the vector that it starts from.
//!
//! A state holds the coefficients of x^(c − t) for t in B_h, the exponent vectors of degree h. The vector c is the
//! *centre* of the row.

use super::points::StatePoints;
use crate::engine::request::{Level, Request, Row, deformation_degree, deformation_depth};
use arithzeta_base::arith::field::base::extension_degree;
use arithzeta_base::arith::natural::factorial_valuation;
use arithzeta_base::arith::residues::{ResidueRing, Residues};
use arithzeta_base::poly::form::Face;
use arithzeta_base::poly::monomial::{self, Monomials};
use arithzeta_base::poly::term::{Exponents, SLOTS};
use arithzeta_base::profile::Real;

/// The dimensions of the recurrence for one request.
#[derive(Clone, Copy, Debug)]
pub struct WindowShape {
    pub p: u64,
    pub variables: usize,
    /// The degree d of the form, which is prime to p.
    pub degree: usize,
    /// The power of x_0 that F is multiplied by.
    lift: i16,
    /// The degree h of the window.
    pub depth: usize,
    /// The degree a of the field, which is the number of residues in a coefficient.
    pub coordinates: usize,
    /// The residues of a state: a for each of its points.
    pub entries: Real,
    pub monomials: Real,
    /// The number of sites, if the state has only [one coset](super::points).
    #[cfg(feature = "full")]
    coset_sites: Option<Real>,
}

impl WindowShape {
    pub fn of(request: &Request<'_>) -> Self {
        let p = request.field.p;
        let face = &request.face;
        let coordinates = request.field.degree();
        let depth = request.levels.iter().map(|level| deformation_depth(p, face, level.columns)).max().unwrap_or(0);
        let variables = face.variables();
        let degree = deformation_degree(p, face);
        let entries = monomial::count(variables, depth as i64) * coordinates as Real;
        let monomials = face.monomials().count() as Real;
        #[cfg(feature = "full")]
        let (entries, coset_sites) = match super::points::state_coset(request, depth) {
            Some(region) => {
                (region.count_or_bound(depth) * coordinates as Real, Some(region.count_or_bound(depth - degree)))
            }
            None => (entries, None),
        };
        Self {
            p,
            variables,
            degree,
            lift: (degree - face.degree()) as i16,
            depth,
            coordinates,
            entries,
            monomials,
            #[cfg(feature = "full")]
            coset_sites,
        }
    }

    fn coset_sites(&self) -> Option<Real> {
        #[cfg(feature = "full")]
        return self.coset_sites;
        #[cfg(not(feature = "full"))]
        None
    }

    /// Whether the state has only one coset.
    pub fn is_thin(&self) -> bool {
        self.coset_sites().is_some()
    }

    /// About the number of sites that serve an axis.
    pub(crate) fn sites(&self, axis: usize) -> Real {
        self.all_sites(axis) * self.coset_sites().map_or(1.0, |sites| sites / self.all_sites(0))
    }

    /// A bound on that.
    pub(crate) fn most_sites(&self, axis: usize) -> Real {
        self.coset_sites().unwrap_or_else(|| self.all_sites(axis))
    }

    /// The monomials of the lifted form.
    pub fn exponents<'a>(&self, face: &Face<'a>) -> impl Iterator<Item = Exponents> + use<'a> {
        let lift = self.lift;
        face.monomials().map(move |(mut y, _)| {
            y[0] += lift;
            y
        })
    }

    /// The coordinate c_i of a row's centre.
    ///
    /// It is pv − (1, …, 1), with as much added to c_0 as makes the degrees agree. Then the column u is at t = u − (1,
    /// …, 1), with the same amount added to t_0, so the columns are the first entries of the state, in their order.
    pub fn centre(&self, request: &Request<'_>, row: &Row, axis: usize) -> i64 {
        self.p as i64 * i64::from(row.point[axis]) + self.offset(request.level(row), axis)
    }

    /// The centre less p times the row's point.
    pub(crate) fn offset(&self, level: &Level, axis: usize) -> i64 {
        let padding =
            (self.depth + self.variables) as i64 - level.columns as i64 + i64::from(self.lift) * level.power as i64;
        if axis == 0 { padding - 1 } else { -1 }
    }

    /// The number of sites t' = t − d·e_i in all cosets that serve the axis i: those whose exponents on all earlier
    /// axes are below d.
    fn all_sites(&self, axis: usize) -> Real {
        let beyond = |k: usize| monomial::count(self.variables, self.depth as i64 - ((k + 1) * self.degree) as i64);
        (0..=axis)
            .map(|k| monomial::count(k + 1, (axis - k) as i64) * beyond(k) * if k % 2 == 0 { 1.0 } else { -1.0 })
            .sum()
    }

    /// The number of values c_i − t'_i.
    pub fn factors(&self) -> usize {
        self.variables * (self.depth - self.degree + 1)
    }

    /// A bound on the products in the sum for one axis, over all coordinates. The last axis has none of its own.
    pub(crate) fn taps(&self, face: &Face<'_>, axis: usize) -> Real {
        let monomials = face.monomials().filter(|(y, _)| axis == 0 || axis + 1 < self.variables && y[axis] > 0);
        (monomials.count() * extension_degree(self.coordinates).pow(2)) as Real
    }

    /// The axis i and the site t' = t − d·e_i from which the entry t is computed.
    #[cfg(feature = "alloc")]
    pub(crate) fn site_of(&self, mut t: Exponents) -> (usize, Exponents) {
        let axis = self.axes(&t) - 1;
        t[axis] -= self.degree as i16;
        (axis, t)
    }

    /// The number of axes that a site serves.
    pub(crate) fn axes(&self, site: &Exponents) -> usize {
        site[..self.variables].iter().position(|&e| e as usize >= self.degree).map_or(self.variables, |axis| axis + 1)
    }

    /// The largest k such that k! is in the denominator of one of the multinomials that a row starts from, on one axis.
    /// The other such factorials are reached from it by a few factors.
    pub(crate) fn anchor(&self, request: &Request<'_>, row: &Row, axis: usize) -> u64 {
        (self.centre(request, row, axis) as u64 / self.degree as u64).min(request.level(row).power)
    }

    /// Writes the window of (Σ x_i^d)^K, divided by the unit part of K! and times those of the factorials of the anchors.
    pub(crate) fn write_start(
        &self,
        request: &Request<'_>,
        points: &StatePoints<'_>,
        ring: &ResidueRing,
        row: &Row,
        state: &mut Residues,
    ) {
        let d = self.degree as i64;
        let power = request.level(row).power;
        let axes = 0..self.variables;
        // The entries that are not zero have t ≡ c (mod d): t is the remainder of c, plus d times a small vector.
        let mut least = [0; SLOTS];
        let mut spare = self.depth as i64;
        for axis in axes.clone() {
            least[axis] = (self.centre(request, row, axis) % d) as i16;
            spare -= i64::from(least[axis]);
        }
        state.clear();
        let Ok(spare) = usize::try_from(spare) else { return };
        for small in Monomials::all(self.variables, spare / self.degree) {
            // The entry is the multinomial coefficient K!/(k_0!·k_1!·…).
            let k = |axis: usize| self.centre(request, row, axis) / d - i64::from(small[axis]);
            if axes.clone().any(|axis| k(axis) < 0) {
                continue;
            }
            let below: u32 = axes.clone().map(|axis| factorial_valuation(k(axis) as u64, self.p)).sum();
            let mut value = ring.p_power((factorial_valuation(power, self.p) - below).into());
            for axis in axes.clone() {
                value = ring.mul(value, ring.unit_product(k(axis) as u64, self.anchor(request, row, axis)));
            }
            let entry = points.place(&least, &small.map(|e| e * d as i16));
            ring.set(state, entry * self.coordinates, value);
        }
    }
}

/// The digits of the first step of a request: λ, and those that the divisions by K! lose.
pub(crate) fn working_digits(request: &Request<'_>) -> u32 {
    request.digits + factorial_valuation(request.levels[0].power, request.field.p)
}
