//! A hypersurface as the Cartier formula sees it: a form in a cone, and the blocks of its cohomology.

use crate::algebra::meter::Meter;
use crate::geometry::cohomology::splitting;
use alloc::boxed::Box;
use alloc::vec::Vec;
use arithzeta_base::arith::natural::split_natural;
use arithzeta_base::geometry::cones::cone::{Cone, ConeKind, Lattices};
use arithzeta_base::geometry::cones::eigenspace::{CohomologyBlock, Eigenspace};
use arithzeta_base::poly::form::Form;
use arithzeta_base::poly::lattice::{Coset, Lattice};
use arithzeta_base::poly::region::Facet;
use arithzeta_base::poly::term::{Term, coefficients};
use arithzeta_base::poly::weights::Weights;
use arithzeta_base::runtime::error::Result;

/// The most cosets that a cohomology is split over. It has at least about as large a dimension.
const MOST_COSETS: f64 = 131072.0;

/// A form with its cone, on the heap.
pub struct OwnedCone {
    pub terms: Vec<Term>,
    pub kind: ConeKind,
    pub facets: Vec<Facet>,
    /// The monomials of all the levels.
    pub levels: Lattice,
    pub lattices: Lattices,
}

impl OwnedCone {
    /// The cone of a form whose exponents lie in the lattice of all `monomials`, unless that has too many cosets.
    pub fn new(terms: Vec<Term>, kind: ConeKind, facets: Vec<Facet>, monomials: Lattice, p: u64) -> Option<Box<Self>> {
        let variables = monomials.variables;
        let d = terms.first()?.degree() as usize;
        let cover = if let ConeKind::Orthant { cover, .. } = kind { cover } else { 1 };
        let levels = monomials.with_degrees_divisible_by(d / cover)?;
        let own = Lattice::zero(variables).with_all(coefficients(&terms).map(|group| group[0].exponents));
        let mut exponents =
            own.filter(Lattice::has_full_rank).map_or_else(|| monomials.with_degrees_divisible_by(d), Some)?;
        if exponents.index_in(&levels) > MOST_COSETS {
            return None;
        }
        // Only a group of an order prime to p acts, so the cosets whose order is a power of p are joined to Λ.
        let order = split_natural(exponents.index_in(&levels) as u64, p).1 as i64;
        for i in 0..variables {
            exponents = exponents.with(levels.basis_vector(i).map(|x| x * order))?;
        }
        let mut lattices = Lattices::new(monomials, exponents, d)?;
        if let ConeKind::Cayley(degrees) = &kind {
            lattices = lattices.of_cayley_cone(degrees)?;
        }
        Some(Box::new(Self { lattices, terms, kind, facets, levels }))
    }

    /// For the zeros of a form in a weighted projective space, or for a cyclic cover that is branched over them. The form is
    /// [scaled](Weights::scaled).
    pub fn orthant(terms: Vec<Term>, variables: usize, weights: Weights, cover: usize, p: u64) -> Option<Box<Self>> {
        Self::new(
            terms,
            ConeKind::Orthant { weights, cover },
            Vec::new(),
            Lattice::of_multiples(&weights.0[..variables])?,
            p,
        )
    }

    /// The bytes that it holds on the heap.
    pub fn bytes(&self) -> f64 {
        (size_of::<Self>() + size_of::<Term>() * self.terms.capacity() + size_of::<Facet>() * self.facets.capacity())
            as f64
    }

    /// All the cosets of Λ among its monomials, unless there are more than some number.
    pub fn cosets(&self, most: usize) -> Option<Vec<Coset>> {
        (self.lattices.exponents.index_in(&self.levels) <= most as f64).then(|| splitting::cosets(self).collect())
    }

    pub fn cone(&self) -> Cone<'_> {
        let form = Form { terms: &self.terms, variables: self.levels.variables };
        Cone { form, kind: self.kind, facets: &self.facets, lattices: &self.lattices }
    }
}

/// A block of a presentation.
pub struct PresentedBlock {
    pub eigenspaces: Vec<Eigenspace>,
    /// The length of an orbit of Frobenius on them.
    pub orbit: usize,
    /// The number of blocks that a symmetry of the form makes the same as this one.
    pub multiplicity: usize,
    /// The [Tate classes](Cone::tate_classes) in its eigenspaces.
    pub(super) tate_classes: usize,
}

impl PresentedBlock {
    /// The degree of its part of the factor of the zeta function.
    pub fn dimension(&self) -> usize {
        self.eigenspaces.iter().map(Eigenspace::dimension).sum::<usize>() - self.tate_classes
    }
}

/// A cone, with the blocks that the cohomology has if the hypersurface is smooth.
pub struct Presentation {
    pub cone: Box<OwnedCone>,
    pub blocks: Vec<PresentedBlock>,
}

impl Presentation {
    /// For a cone that is an orthant. There is none if it is too large, or if no form with these monomials can be smooth.
    pub fn of_orthant(cone: Box<OwnedCone>, p: u64, meter: &Meter<'_>) -> Result<Option<Self>> {
        let view = cone.cone();
        let variables = view.variables();
        let region = view.closed(Coset::default());
        let top = (variables + 1) * view.degree();
        let is_whole =
            view.weights().largest() == 1 && cone.lattices.exponents.index_in(&cone.levels) == view.cover() as f64;
        if top >= i16::MAX as usize || !is_whole && !region.is_listable(top) {
            return Ok(None);
        }
        let work =
            (variables << variables) as f64 * if is_whole { 10.0 } else { 10.0 + region.bound(top / 2, variables - 2) };
        let eigenspace = |coset| {
            meter.afford(work)?;
            meter.count_products(work as usize);
            let eigenspace = Eigenspace::of_jacobian_ring(&view, coset);
            let top_degree = view.lowest_degree(&coset) + eigenspace.top_level() * view.degree();
            Ok((eigenspace.dimension() == 0 || top_degree < view.spanning_degree(p)).then_some(eigenspace))
        };
        Ok(splitting::blocks(&cone, p, &splitting::symmetries(&view), &eigenspace, meter)?
            .map(|blocks| Self { cone, blocks }))
    }

    /// The degree of the factor of the zeta function.
    pub fn dimension(&self) -> usize {
        self.blocks.iter().map(|block| block.dimension() * block.multiplicity).sum()
    }

    pub fn block(&self, index: usize) -> CohomologyBlock<'_> {
        CohomologyBlock {
            cone: self.cone.cone(),
            eigenspaces: &self.blocks[index].eigenspaces,
            orbit: self.blocks[index].orbit,
        }
    }

    /// The bytes that it holds.
    pub fn bytes(&self) -> f64 {
        let blocks = self
            .blocks
            .iter()
            .map(|block| 2 * size_of::<PresentedBlock>() + size_of::<Eigenspace>() * block.eigenspaces.capacity());
        self.cone.bytes() + blocks.sum::<usize>() as f64
    }
}
