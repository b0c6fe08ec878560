//! Builds the matrices of the trace formulas over Z/p^λ, for any field of definition.
//!
//! Over F_q an operator is φ⁻¹-semilinear on a free Z_q-module. We write it as a linear map on the underlying
//! Z_p-module, with an a × a block for each entry. Its a-th power is then the product of conjugates in Harvey's Lemma 3.2.

use arithzeta_base::arch::Kernel;
use arithzeta_base::arith::field::base::{BaseField, extension_degree};
use arithzeta_base::arith::residues::{Residue, ResidueRing, Residues, with_ring};
use arithzeta_base::arith::ring::Ring;
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::arith::unramified::{Unramified, multiply_by_generator};
use arithzeta_base::geometry::polytope::Polytope;
use arithzeta_base::poly::form::Face;
use arithzeta_base::poly::monomial;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::workspace::{Workspace, room, room_for};
#[cfg(feature = "full")]
use arithzeta_base::tuning;
use bytemuck::Zeroable;

/// Marks an interior point outside the Newton polytope.
const DROPPED: u32 = u32::MAX;

/// For each interior point of a degree, its place among those that the polytope keeps.
pub(crate) fn column_places<'w>(
    face: &Face<'_>,
    polytope: &Polytope,
    degree: usize,
    workspace: &mut Workspace<'w>,
) -> Result<&'w [u32]> {
    let places = workspace.take(monomial::count_interior(face.variables(), degree) as usize)?;
    places.fill(DROPPED);
    for (place, (position, _)) in (0..).zip(polytope.points(degree)) {
        places[position] = place;
    }
    Ok(places)
}

/// The workspace of [`column_places`].
pub(crate) fn column_places_bytes(face: &Face<'_>, degree: usize) -> Real {
    room::<u32>(monomial::count_interior(face.variables(), degree))
}

/// Writes windows into the rows of a semilinear operator.
pub(crate) struct SemilinearWriter<'a> {
    extension: Unramified<'a>,
    /// φ⁻¹(g^k), for each k below a.
    images: &'a Residues,
    /// Room for one element.
    element: &'a mut Residues,
}

impl<'a> SemilinearWriter<'a> {
    /// Its workspace, counting its scratch as if it stayed.
    pub(crate) fn bytes(a: usize, width: Width) -> Real {
        let scratch = if a > 1 { Unramified::SCRATCH * a } else { 0 };
        room_for(width.bytes(), (a + a * a) as Real) + room_for(width.bytes(), scratch as Real)
    }

    #[inline(never)]
    pub(crate) fn new<'w: 'a>(
        ring: &'a ResidueRing,
        field: BaseField<'a>,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self> {
        let extension = Unramified { ring, modulus: field.modulus };
        let a = field.degree();
        let (element, images) = ring.split(ring.take(a + a * a, workspace)?, a);
        ring.set(images, 0, ring.one());
        if a > 1 {
            extension.inverse_frobenius(element, workspace.scope())?;
            for k in 1..a {
                let (lower, upper) = ring.split(images, k * a);
                extension.mul(ring.slice_mut(upper, ..a), ring.slice(lower, (k - 1) * a..), element);
            }
        }
        Ok(Self { extension, images, element })
    }

    /// About the time of [`Self::new`].
    #[cfg(feature = "full")]
    pub(crate) fn seconds(a: usize, digits: u32, width: Width) -> Real {
        let a = a as Real;
        let rounds = Real::from(digits) + tuning::matrices::FROBENIUS_ROUNDS;
        if a > 1.0 { 2.0 * rounds * a * a * a * width.product_seconds() } else { 0.0 }
    }

    /// φ⁻¹(g^k), for each k below a.
    #[cfg(feature = "full")]
    pub(crate) fn conjugates(&self) -> &'a Residues {
        self.images
    }

    pub(crate) fn ring(&self) -> &'a ResidueRing {
        self.extension.ring
    }

    /// For each entry w of a window that `places` keeps, writes the block of x ↦ φ⁻¹(`scale`·w·x) into the first a of
    /// some rows, which are `stride` apart.
    pub(crate) fn write(
        &mut self,
        window: &Residues,
        places: &[u32],
        scale: Residue,
        rows: &mut Residues,
        stride: usize,
    ) {
        with_ring!(self.extension.ring, ring => self.write_in(ring, window.typed(), places, scale.typed(), rows.typed_mut(), stride));
    }

    #[inline(never)]
    fn write_in<R: Ring>(
        &mut self,
        ring: R,
        window: &[R::Elem],
        places: &[u32],
        scale: R::Elem,
        rows: &mut [R::Elem],
        stride: usize,
    ) {
        let a = self.extension.degree();
        let images = self.images.typed::<R::Elem>();
        let element = self.element.typed_mut();
        for (entry, &place) in window.chunks_exact(a).zip(places) {
            if place == DROPPED {
                continue;
            } else if a == 1 {
                rows[place as usize] = ring.mul(scale, entry[0]);
                continue;
            }
            for i in 0..a {
                element[i] = ring.mul(scale, entry[i]);
            }
            for k in 0..a {
                for j in 0..a {
                    let sum =
                        (0..a).fold(Zeroable::zeroed(), |sum, i| ring.mul_add(sum, images[i * a + j], element[i]));
                    rows[j * stride + place as usize * a + k] = ring.finish(sum);
                }
                multiply_by_generator(&ring, self.extension.modulus, element);
            }
        }
    }
}

/// Multiplication by F, on matrices whose rows are indexed by the points of one degree.
pub(crate) struct FormMultiplier<'a> {
    ring: &'a ResidueRing,
    face: &'a Face<'a>,
    polytope: &'a Polytope,
    /// The a × a matrices of the coefficients of F.
    pub matrices: &'a Residues,
    a: usize,
    kernel: Kernel,
}

impl<'a> FormMultiplier<'a> {
    pub(crate) fn new<'w: 'a>(
        ring: &'a ResidueRing,
        field: BaseField<'_>,
        face: &'a Face<'a>,
        polytope: &'a Polytope,
        kernel: Kernel,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self> {
        let matrices = face.coefficient_matrices(Unramified { ring, modulus: field.modulus }, workspace)?;
        Ok(Self { ring, face, polytope, matrices, a: field.degree(), kernel })
    }

    /// The workspace of [`Self::add`].
    pub(crate) fn scratch_bytes(face: &Face<'_>, stride: Real, degree: usize, width: Width) -> Real {
        room_for(width.sum_bytes(), stride) + column_places_bytes(face, degree)
    }

    /// Adds `scale`·F times `source` to `target`. The rows of the target have this degree, and all have length `stride`.
    #[inline(never)]
    pub(crate) fn add(
        &self,
        scale: Residue,
        source: &Residues,
        target: &mut Residues,
        degree: usize,
        stride: usize,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let ring = self.ring;
        let a = extension_degree(self.a);
        let variables = self.face.variables();
        let sums = ring.take_sums(stride, &mut workspace)?;
        let places = column_places(self.face, self.polytope, degree - self.face.degree(), &mut workspace)?;
        for (row, (_, v)) in self.polytope.points(degree).enumerate() {
            for j in 0..a {
                sums.fill(0);
                for (m, (y, _)) in self.face.monomials().enumerate() {
                    let is_interior = (0..variables).all(|i| v[i] > y[i]);
                    let place = if is_interior {
                        places[monomial::position(variables, &v, &y.map(|e| -e), -1)]
                    } else {
                        DROPPED
                    };
                    for k in 0..if place == DROPPED { 0 } else { a } {
                        let factor = ring.get(self.matrices, (m * a + k) * a + j);
                        ring.accumulate(
                            self.kernel,
                            sums,
                            factor,
                            ring.slice(source, (place as usize * a + k) * stride..),
                        );
                    }
                }
                ring.add_sums(ring.slice_mut(target, (row * a + j) * stride..), scale, sums);
            }
        }
        Ok(())
    }
}
