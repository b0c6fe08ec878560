//! The cones whose monomials present the cohomology of a smooth hypersurface. docs/cartier.md describes them.
//!
//! In every case F is an ordinary form of degree d in n + 1 variables, and a monomial of degree k·d has the *level* k.
//! It stands for a differential form with a pole of order k along F = 0.

use super::cayley::Multidegrees;
use crate::arith::field::base::BaseField;
use crate::arith::natural::split_natural;
use crate::poly::form::Form;
use crate::poly::lattice::{Coset, Lattice};
use crate::poly::region::{Facet, Region};
use crate::poly::weights::Weights;
use crate::runtime::key::{Key, StateKind};

/// What kind of hypersurface a form describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConeKind {
    /// F = 0 in a weighted projective space if `cover` is 1, and otherwise y^`cover` = F, whose levels are fractions.
    /// The cone is the orthant, and its interior monomials present the cohomology.
    Orthant { weights: Weights, cover: usize },
    /// A hypersurface in a torus, in the barycentric coordinates of a simplex around its Newton polytope. All the
    /// monomials of the cone over that polytope present the cohomology, and the interior ones span its pure part. p
    /// does not divide d.
    Toric,
    /// The hypersurface Σ y_i·F_i = 0 of a [complete intersection](super::cayley). The interior monomials present the
    /// cohomology, and the facets are [those of the degrees](Multidegrees::facets).
    Cayley(Multidegrees),
}

/// The lattices of a form.
#[derive(Clone, Debug)]
pub struct Lattices {
    /// The exponents of all monomials, of whatever degree.
    pub monomials: Lattice,
    /// A lattice Λ that has the exponents of F. Everything splits over its cosets, whose number is prime to p.
    pub exponents: Lattice,
    /// Λ with the vertices d·e_i of the simplex.
    pub with_vertices: Lattice,
    /// For a Cayley cone, Λ with the vertices of that cone. Otherwise it is Λ.
    pub with_cayley_vertices: Lattice,
}

impl Lattices {
    /// From the lattice of all monomials and Λ, for a form of degree d.
    pub fn new(monomials: Lattice, exponents: Lattice, d: usize) -> Option<Self> {
        let vertex = |i: usize| core::array::from_fn(|j| if i == j { d as i16 } else { 0 });
        let with_vertices = exponents.clone().with_all((0..monomials.variables).map(vertex))?;
        Some(Self { monomials, with_cayley_vertices: exponents.clone(), exponents, with_vertices })
    }

    /// The same for a Cayley cone.
    pub fn of_cayley_cone(self, degrees: &Multidegrees) -> Option<Self> {
        Some(Self { with_cayley_vertices: self.with_cayley_vertices.with_all(degrees.spanning_vertices())?, ..self })
    }

    /// For a form in weighted projective space, with no splitting.
    pub fn unsplit(form: Form<'_>, weights: &Weights) -> Option<Self> {
        let monomials = Lattice::of_multiples(&weights.0[..form.variables])?;
        let exponents = monomials.with_degrees_divisible_by(form.degree())?;
        Self::new(monomials, exponents, form.degree())
    }
}

/// A form with its cone.
#[derive(Clone, Copy)]
pub struct Cone<'a> {
    pub form: Form<'a>,
    pub kind: ConeKind,
    /// The facets that are not those of the orthant.
    pub facets: &'a [Facet],
    pub lattices: &'a Lattices,
}

impl<'a> Cone<'a> {
    pub fn variables(&self) -> usize {
        self.form.variables
    }

    /// The degree d of one level.
    pub fn degree(&self) -> usize {
        self.form.degree()
    }

    pub fn weights(&self) -> &Weights {
        if let ConeKind::Orthant { weights, .. } = &self.kind { weights } else { &Weights::ONES }
    }

    /// The common denominator of the levels.
    pub fn cover(&self) -> usize {
        if let ConeKind::Orthant { cover, .. } = self.kind { cover } else { 1 }
    }

    /// The dimension of the variety whose cohomology it presents: a hypersurface, a cover, or a complete intersection.
    pub fn variety_dimension(&self) -> usize {
        self.variables() - 1 - usize::from(self.cover() == 1) - 2 * self.twist()
    }

    /// The numerator of the level of some degree, over [`Self::cover`].
    pub fn level_numerator(&self, degree: usize) -> usize {
        degree / (self.degree() / self.cover())
    }

    /// The least positive degree in a coset of Λ.
    pub fn lowest_degree(&self, coset: &Coset) -> usize {
        if coset.degree() == 0 { self.degree() } else { coset.degree() }
    }

    /// The degree of the interior monomials of a coset that stand for holomorphic forms.
    pub fn holomorphic_degree(&self, coset: &Coset) -> usize {
        self.lowest_degree(coset) + self.twist() * self.degree()
    }

    /// All the points of a coset of Λ in the cone.
    pub fn closed(&self, coset: Coset) -> Region<'a> {
        Region::closed(&self.lattices.exponents, coset, self.facets)
    }

    /// The monomials that present the cohomology, in a coset of some lattice.
    pub(crate) fn generators_in(&self, lattice: &'a Lattice, coset: Coset) -> Region<'a> {
        let closed = Region::closed(lattice, coset, self.facets);
        if self.kind == ConeKind::Toric { closed } else { closed.interior() }
    }

    /// The same in a coset of Λ.
    pub fn generators(&self, coset: Coset) -> Region<'a> {
        self.generators_in(&self.lattices.exponents, coset)
    }

    /// The dimension of the Jacobian ring in one degree of a coset, in characteristic zero. The derivatives of F are a
    /// regular sequence, so this is the Euler characteristic of their Koszul complex.
    pub fn jacobian_dimension(&self, coset: Coset, degree: usize) -> usize {
        if let ConeKind::Cayley(degrees) = &self.kind {
            return degrees.jacobian_dimension(self, coset, degree / self.degree());
        }
        let region = self.generators(coset);
        let variables = self.variables();
        let term = |derivatives: u16| {
            let count = derivatives.count_ones() as usize;
            // A derivative with respect to x_i multiplies monomials that need not have x_i.
            let multiples = region.with_positive(region.positive & !derivatives);
            let size = degree.checked_sub(count * self.degree()).map_or(0, |lower| multiples.count(lower)) as i64;
            if count.is_multiple_of(2) { size } else { -size }
        };
        (0..1 << variables).map(term).sum::<i64>().max(0) as usize
    }

    /// The least degree from which every generator is the top of some relations, if the hypersurface is smooth modulo p.
    pub fn spanning_degree(&self, p: u64) -> usize {
        let top = self.variables() * self.degree();
        let weights = self.weights();
        match &self.kind {
            ConeKind::Toric => return top,
            ConeKind::Cayley(degrees) => return degrees.spanning_level() * self.degree(),
            ConeKind::Orthant { .. } => {}
        }
        let sum = weights.sum(self.form.whole().mask);
        let extra = if (self.degree() as u64).is_multiple_of(p) { weights.largest() } else { 0 };
        (top + 1 + extra).saturating_sub(sum).max(sum)
    }

    /// About the power of p that kills the torsion of the trivial coset. It is zero where there is none.
    pub fn torsion_exponent(&self, p: u64) -> u32 {
        match &self.kind {
            ConeKind::Cayley(degrees) => degrees.torsion_exponent(p),
            _ => split_natural(self.degree() as u64, p).0,
        }
    }

    /// The power of q that multiplies the roots of the factor that is sought, as eigenvalues of ψ.
    pub fn twist(&self) -> usize {
        if let ConeKind::Cayley(degrees) = &self.kind { degrees.equations() - 1 } else { 0 }
    }

    /// The eigenvalues q^(n/2) of ψ on a coset that belong to the ambient space, and not to that factor.
    pub fn tate_classes(&self, coset: &Coset) -> usize {
        match &self.kind {
            ConeKind::Cayley(degrees) if *coset == Coset::default() => degrees.tate_classes(),
            _ => 0,
        }
    }

    /// A journal key for some work on it.
    pub fn key(&self, kind: StateKind, field: BaseField<'_>) -> Key {
        let sizes = [field.p, self.variables() as u64, self.cover() as u64, (self.kind == ConeKind::Toric).into()];
        let key = Key::new(kind).with_all(&sizes).with_all(field.modulus).with_all(self.form.terms);
        // One form can belong to complete intersections in different products.
        let key = if let ConeKind::Cayley(_) = self.kind { key.with_all(self.facets) } else { key };
        let basis = (0..self.variables()).map(|i| self.lattices.exponents.basis_vector(i));
        basis.fold(key.with_all(&self.weights().0), |key, vector| key.with_all(&vector))
    }
}
