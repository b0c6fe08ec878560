//! Builds the matrices of the trace formulas over Z/p^λ, for any field of definition.
//!
//! Over F_q an operator is φ⁻¹-semilinear on a free Z_q-module. We write it as a linear map on the underlying
//! Z_p-module, with an a × a block for each entry. Its a-th power is then the product of conjugates in Lemma 3.2.

use crate::arch::vectorize;
use crate::arith::field::base::BaseField;
use crate::arith::ring::unramified::Unramified;
use crate::arith::ring::{Ring, Width};
use crate::geometry::polytope::Polytope;
use crate::poly::form::Face;
use crate::poly::monomial;
use crate::runtime::fault::Result;
use crate::runtime::options::Kernel;
use crate::runtime::real::Real;
use crate::runtime::workspace::{Workspace, room, room_for};

/// Writes entries of a semilinear operator.
pub(crate) struct Twist<'a, R: Ring> {
    pub(crate) extension: Unramified<'a, R>,
    /// φ⁻¹(g^k), for each k below a.
    images: &'a [R::Elem],
    entry: &'a mut [R::Elem],
}

impl<'a, R: Ring> Twist<'a, R> {
    pub(crate) fn new<'w: 'a>(field: BaseField<'a>, digits: u32, workspace: &mut Workspace<'w>) -> Result<Self> {
        let (extension, a) = (Unramified { ring: R::new(field.p, digits), modulus: field.modulus }, field.degree());
        let (entry, images) = workspace.take::<R::Elem>(a + a * a)?.split_at_mut(a);
        images[0] = extension.ring.one();
        if a > 1 {
            extension.inverse_frobenius(entry, digits, workspace.scope())?;
            for k in 1..a {
                let (lower, upper) = images.split_at_mut(k * a);
                extension.mul(&mut upper[..a], &lower[(k - 1) * a..], entry);
            }
        }
        Ok(Self { extension, images, entry })
    }

    /// Writes x ↦ φ⁻¹(scale·w·x), for each entry w of a window that `places` keeps, into the a rows that start `rows`.
    pub(crate) fn write(
        &mut self,
        (rows, stride): (&mut [R::Elem], usize),
        window: &[R::Elem],
        places: &[u32],
        scale: R::Elem,
    ) {
        let (ring, a) = (self.extension.ring, self.extension.degree());
        for (entry, &place) in window.chunks_exact(a).zip(places).filter(|(_, place)| **place != DROPPED) {
            if a == 1 {
                rows[place as usize] = ring.mul(scale, entry[0]);
                continue;
            }
            self.entry.iter_mut().zip(entry).for_each(|(x, &w)| *x = ring.mul(scale, w));
            for k in 0..a {
                for j in 0..a {
                    let images = self.images[j..].iter().step_by(a).zip(&*self.entry);
                    rows[j * stride + place as usize * a + k] =
                        images.fold(ring.zero(), |sum, (&x, &y)| ring.add(sum, ring.mul(x, y)));
                }
                self.extension.shift(self.entry);
            }
        }
    }
}

/// The workspace of [`Twist::new`], counting its scratch as if it stayed.
pub(crate) fn twist_bytes(a: usize, width: Width) -> Real {
    room_for(width.bytes(), (a + a * a) as Real) + if a > 1 { room_for(width.bytes(), 5.0 * a as Real) } else { 0.0 }
}

/// Marks an interior point outside the Newton polytope.
const DROPPED: u32 = u32::MAX;

/// For each interior point of a degree, its place among those that the polytope keeps.
pub(crate) fn places<'w>(
    face: &Face<'_>,
    polytope: &Polytope,
    degree: usize,
    workspace: &mut Workspace<'w>,
) -> Result<&'w [u32]> {
    let places = workspace.take(monomial::count_interior(face.variables(), degree) as usize)?;
    places.fill(DROPPED);
    (0..).zip(polytope.points(degree)).for_each(|(place, (position, _))| places[position] = place);
    Ok(places)
}

/// The workspace of [`places`].
pub(crate) fn places_bytes(face: &Face<'_>, degree: usize) -> Real {
    room::<u32>(monomial::count_interior(face.variables(), degree))
}

/// Multiplication by F, on matrices whose rows are indexed by the points of one degree.
pub(crate) struct Multiplier<'a, R: Ring> {
    pub(crate) ring: R,
    pub(crate) face: &'a Face<'a>,
    pub(crate) polytope: &'a Polytope,
    /// [`Face::blocks`].
    pub(crate) blocks: &'a [R::Elem],
    pub(crate) coordinates: usize,
    pub(crate) kernel: Kernel,
}

impl<R: Ring> Multiplier<'_, R> {
    /// Adds `scale·F` times `source`, whose rows have degree `degree − d`, to `target`, whose rows have `degree`.
    pub(crate) fn add(
        &self,
        (target, source): (&mut [R::Elem], &[R::Elem]),
        (stride, degree): (usize, usize),
        scale: R::Elem,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let (ring, a, variables) =
            (self.ring, crate::arith::field::base::extension_degree(self.coordinates), self.face.variables());
        let sums = workspace.take::<R::Sum>(stride)?;
        let places = places(self.face, self.polytope, degree - self.face.degree(), &mut workspace)?;
        for ((_, v), rows) in self.polytope.points(degree).zip(target.chunks_exact_mut(a * stride)) {
            for (j, row) in rows.chunks_exact_mut(stride).enumerate() {
                sums.fill(bytemuck::Zeroable::zeroed());
                for ((y, _), block) in self.face.monomials().zip(self.blocks.chunks_exact(a * a)) {
                    let mut back = y;
                    back.iter_mut().for_each(|e| *e = -*e);
                    let inside = (0..variables).all(|i| v[i] > y[i]);
                    let place = if inside { places[monomial::position(variables, &v, &back, -1)] } else { DROPPED };
                    for k in (0..a).filter(|_| place != DROPPED) {
                        let (factor, from) = (block[k * a + j], &source[(place as usize * a + k) * stride..]);
                        vectorize(
                            self.kernel,
                            #[inline(always)]
                            || sums.iter_mut().zip(from).for_each(|(sum, &x)| *sum = ring.mul_add(*sum, factor, x)),
                        );
                    }
                }
                row.iter_mut().zip(&*sums).for_each(|(x, &sum)| *x = ring.add(*x, ring.mul(scale, ring.finish(sum))));
            }
        }
        Ok(())
    }
}

/// The workspace of [`Multiplier::add`] for rows of this length and a target of this degree.
pub(crate) fn multiplier_bytes(face: &Face<'_>, (stride, degree): (Real, usize), width: Width) -> Real {
    room_for(width.sum_bytes(), stride) + places_bytes(face, degree)
}
