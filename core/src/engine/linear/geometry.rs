//! The dimensions of the deformation recurrence, and the vector that it starts from.

use crate::arith::field::base::extension_degree;
use crate::arith::natural::factorial_valuation;
use crate::arith::ring::Ring;
use crate::engine::{Level, Request, Row};
use crate::poly::form::Face;
use crate::poly::monomial::{self, Monomials};
use crate::poly::term::{Exponents, SLOTS};
use crate::runtime::real::Real;

/// The degree d of the form that the recurrence runs on. It is x_0·F if p divides the degree of F.
fn lifted_degree(p: u64, face: &Face<'_>) -> usize {
    face.degree() + usize::from((face.degree() as u64).is_multiple_of(p))
}

/// The degree h of the window that the recurrence carries in order to deliver columns of this degree.
pub(crate) fn depth(p: u64, face: &Face<'_>, columns: usize) -> usize {
    columns.saturating_sub(face.variables()).max((lifted_degree(p, face) - 1) * face.variables() + 1)
}

/// The dimensions of the recurrence for one request.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Geometry {
    pub(crate) p: u64,
    pub(crate) variables: usize,
    /// d, which is prime to p.
    pub(crate) degree: usize,
    /// The power of x_0 that F is multiplied by.
    lift: i16,
    /// h.
    pub(crate) depth: usize,
    /// a.
    pub(crate) coordinates: usize,
    /// The residues of a state: a·|B_h|.
    pub(crate) entries: Real,
    pub(crate) monomials: Real,
}

impl Geometry {
    pub(crate) fn of(request: &Request<'_>) -> Self {
        let (p, face, coordinates) = (request.field.p, &request.face, request.field.degree());
        let depth = request.levels.iter().map(|level| depth(p, face, level.columns)).max().unwrap_or(0);
        let (variables, degree) = (face.variables(), lifted_degree(p, face));
        let entries = monomial::count(variables, depth as i64) * coordinates as Real;
        let monomials = face.monomials().count() as Real;
        Self { p, variables, degree, lift: (degree - face.degree()) as i16, depth, coordinates, entries, monomials }
    }

    /// The monomials of the lifted form.
    pub(crate) fn exponents<'a>(&self, face: &Face<'a>) -> impl Iterator<Item = Exponents> + use<'a> {
        let lift = self.lift;
        face.monomials().map(move |(mut y, _)| {
            y[0] += lift;
            y
        })
    }

    /// The coordinate c_i of a row's centre. It puts the column u at t = u − (1, …, 1) + (something)·e_0.
    pub(crate) fn centre(&self, request: &Request<'_>, row: &Row, axis: usize) -> i64 {
        self.p as i64 * i64::from(row.point[axis]) + self.offset(&request.levels[row.level as usize], axis)
    }

    /// The centre less p times the row's point.
    pub(crate) fn offset(&self, level: &Level, axis: usize) -> i64 {
        let padding =
            (self.depth + self.variables) as i64 - level.columns as i64 + i64::from(self.lift) * level.power as i64;
        if axis == 0 { padding - 1 } else { -1 }
    }

    /// The number of sites that serve an axis: those with every earlier exponent below d.
    pub(crate) fn sites(&self, axis: usize) -> Real {
        let beyond = |k: usize| monomial::count(self.variables, self.depth as i64 - ((k + 1) * self.degree) as i64);
        (0..=axis)
            .map(|k| monomial::count(k + 1, (axis - k) as i64) * beyond(k) * if k % 2 == 0 { 1.0 } else { -1.0 })
            .sum()
    }

    /// The number of values c_i − t'_i.
    pub(crate) fn factors(&self) -> usize {
        self.variables * (self.depth - self.degree + 1)
    }

    /// A bound on the products in the sum for one axis, over all coordinates. The last axis has none of its own.
    pub(crate) fn taps(&self, face: &Face<'_>, axis: usize) -> Real {
        let monomials = face.monomials().filter(|(y, _)| axis == 0 || axis + 1 < self.variables && y[axis] > 0);
        (monomials.count() * extension_degree(self.coordinates).pow(2)) as Real
    }

    /// The number of axes that a site serves.
    pub(crate) fn axes(&self, site: &Exponents) -> usize {
        site[..self.variables].iter().position(|&e| e as usize >= self.degree).map_or(self.variables, |axis| axis + 1)
    }

    /// The largest k whose factorial divides one of a row's first multinomials on an axis.
    pub(crate) fn anchor(&self, request: &Request<'_>, row: &Row, axis: usize) -> u64 {
        (self.centre(request, row, axis) as u64 / self.degree as u64).min(request.levels[row.level as usize].power)
    }

    /// Writes the window of (Σ x_i^d)^K, without the unit part of K!, and times those of the anchors' factorials.
    pub(crate) fn initial<R: Ring>(&self, request: &Request<'_>, ring: &R, row: &Row, state: &mut [R::Elem]) {
        let (d, power) = (self.degree as i64, request.levels[row.level as usize].power);
        // The entries that are not zero have t ≡ c (mod d): t is the remainder of c, plus d times a small vector.
        let (mut least, mut spare) = ([0; SLOTS], self.depth as i64);
        for (axis, least) in least.iter_mut().enumerate().take(self.variables) {
            *least = (self.centre(request, row, axis) % d) as i16;
            spare -= i64::from(*least);
        }
        state.fill(ring.zero());
        for small in Monomials::all(self.variables, spare.max(0) as usize / self.degree).filter(|_| spare >= 0) {
            let (mut value, mut valuation) = (ring.one(), factorial_valuation(power, self.p));
            let Some(k) = (0..self.variables).try_fold([0; SLOTS], |mut k, axis| {
                k[axis] = u64::try_from(self.centre(request, row, axis) / d - i64::from(small[axis])).ok()?;
                Some(k)
            }) else {
                continue;
            };
            for (axis, &k) in k.iter().enumerate().take(self.variables) {
                valuation -= factorial_valuation(k, self.p);
                value = ring.mul(value, ring.unit_product(k, self.anchor(request, row, axis)));
            }
            let mut step = small;
            step.iter_mut().for_each(|e| *e *= d as i16);
            let entry = monomial::position(self.variables, &least, &step, 0);
            state[entry * self.coordinates] = ring.mul(value, ring.pow(ring.natural(self.p), valuation.into()));
        }
    }
}
