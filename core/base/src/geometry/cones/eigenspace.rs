//! The parts that the cohomology of a hypersurface splits into, one for each coset of the lattice of its exponents.

use crate::geometry::cones::cone::Cone;
use crate::poly::lattice::Coset;
use crate::poly::term::SLOTS;

/// The part of the primitive or pure cohomology that the monomials of one coset span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Eigenspace {
    pub coset: Coset,
    /// Its dimension at each level of the coset, from the lowest that is positive. Entry i is also the number of elementary
    /// divisors of Frobenius with valuation i, unless p is very small.
    pub hodge: [u32; SLOTS],
}

impl Eigenspace {
    /// For an orthant or a Cayley cone, where the Jacobian ring has the Hodge numbers.
    pub fn of_jacobian_ring(cone: &Cone<'_>, coset: Coset) -> Self {
        let mut hodge = [0; SLOTS];
        for (level, dimension) in hodge.iter_mut().enumerate().take(cone.variables()) {
            *dimension = cone.jacobian_dimension(coset, cone.lowest_degree(&coset) + level * cone.degree()) as u32;
        }
        Self { coset, hodge }
    }

    pub fn dimension(&self) -> usize {
        self.hodge.iter().sum::<u32>() as usize
    }

    /// Its highest level, counted from the lowest of its coset. The monomials of that level span it.
    pub fn top_level(&self) -> usize {
        self.hodge.iter().rposition(|&dimension| dimension > 0).unwrap_or(0)
    }
}

/// A sum of eigenspaces of one dimension on which Frobenius has a characteristic polynomial over the integers.
#[derive(Clone, Copy)]
pub struct CohomologyBlock<'a> {
    pub cone: Cone<'a>,
    /// In orbits of equal length. Within one, each coset is p times the next, and the last is p times the first.
    pub eigenspaces: &'a [Eigenspace],
    pub orbit: usize,
}

impl CohomologyBlock<'_> {
    /// The [Tate classes](Cone::tate_classes) among its eigenspaces.
    pub fn tate_classes(&self) -> usize {
        self.eigenspaces.iter().map(|eigenspace| self.cone.tate_classes(&eigenspace.coset)).sum()
    }

    /// The sum of the Hodge numbers of its eigenspaces.
    pub fn hodge(&self) -> [u32; SLOTS] {
        core::array::from_fn(|i| self.eigenspaces.iter().map(|eigenspace| eigenspace.hodge[i]).sum())
    }
}
