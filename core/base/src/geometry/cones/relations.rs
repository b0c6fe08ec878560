//! The relations among the monomials of a cone, in cohomology.
//!
//! With e_u the class of a monomial, and μ a linear form on exponents that is integral on all monomials,
//!
//! ```text
//! μ(u)·e_u + Σ_y μ(y)·F_y·e_(u+y) = 0.
//! ```
//!
//! The sum is the *top* of the relation. It is one level above u.

use crate::arith::echelon::{Echelon, EchelonSize};
use crate::arith::residues::Residues;
use crate::arith::vectors::{VectorCosts, Vectors};
use crate::geometry::cones::cone::{Cone, ConeKind};
use crate::poly::point_list::PointList;
use crate::poly::region::{Region, height};
use crate::poly::term::Exponents;
use crate::profile::Real;
use crate::runtime::fault::Result;
use crate::runtime::workspace::{Workspace, room};
use crate::tuning;

/// One relation.
#[derive(Clone, Copy)]
pub struct Relation {
    pub point: Exponents,
    /// μ is the exponent of this variable, or the numerator of the level if this is the number of variables. In a Cayley
    /// cone it is a Cox coordinate: an exponent but the last, or after those the height over a facet.
    pub axis: usize,
}

/// The relations of one form, over some ring.
pub struct Relations<'a> {
    pub cone: &'a Cone<'a>,
    pub vectors: &'a Vectors<'a>,
    /// The monomials of the form, and their coefficients.
    pub monomials: &'a [Exponents],
    coefficients: &'a Residues,
}

impl Cone<'_> {
    /// The value μ(u).
    #[inline]
    pub fn multiplier(&self, u: &Exponents, axis: usize) -> i64 {
        if matches!(self.kind, ConeKind::Cayley(_)) && axis + 1 >= self.variables() {
            height(&self.facets[axis + 1 - self.variables()], u) / self.degree() as i64
        } else if axis < self.variables() {
            (u[axis] / self.weights().0[axis]).into()
        } else {
            self.level_numerator(u[..axis].iter().map(|&e| e as usize).sum()) as i64
        }
    }

    /// The number of linear forms μ that an interior point needs. By Euler's identity the level is needed only if p
    /// divides d. In a Cayley cone the first n + 1 Cox coordinates are a basis of all the forms.
    pub fn axes(&self, p: u64) -> usize {
        let needs_level = !matches!(self.kind, ConeKind::Cayley(_)) && (self.degree() as u64).is_multiple_of(p);
        self.variables() + usize::from(needs_level)
    }

    /// The number of those forms that are coordinates, which is all but the level.
    pub fn coordinate_axes(&self) -> usize {
        if let ConeKind::Cayley(degrees) = &self.kind { degrees.cox_coordinates() } else { self.variables() }
    }

    /// The coordinates that vanish at a point.
    pub fn vanishing_axes(&self, u: &Exponents) -> impl Iterator<Item = usize> {
        (0..self.coordinate_axes()).filter(|&axis| self.multiplier(u, axis) == 0)
    }
}

impl<'a> Relations<'a> {
    /// The workspace of [`Self::new`].
    pub fn bytes(cone: &Cone<'_>, costs: VectorCosts) -> Real {
        let monomials = cone.form.whole().monomials().count() as Real;
        room::<Exponents>(monomials) + costs.entries(monomials)
    }

    pub fn new<'w: 'a>(cone: &'a Cone<'a>, vectors: &'a Vectors<'a>, workspace: &mut Workspace<'w>) -> Result<Self> {
        let (monomials, coefficients) = cone.form.whole().terms(vectors, workspace)?;
        Ok(Self { cone, vectors, monomials, coefficients })
    }

    /// The relations whose tops are generators of some degree in a region, point by point.
    pub fn with_tops_in<'r>(&self, region: &Region<'r>, degree: usize) -> impl Iterator<Item = Relation> + use<'a, 'r> {
        let cone = self.cone;
        let axes = self.cone.axes(self.vectors.ring.p());
        let closed = region.with_positive(0);
        let is_interior = region.positive != 0;
        let points = degree.checked_sub(self.cone.degree()).into_iter().flat_map(move |lower| closed.points(lower));
        points.flat_map(move |point| {
            // On a facet, the relation for the coordinate that is missing has only interior monomials.
            let mut missing = cone.vanishing_axes(&point).take(if is_interior { 2 } else { 0 });
            let own_axes = match (missing.next(), missing.next()) {
                (None, _) => 0..axes,
                (Some(axis), None) => axis..axis + 1,
                _ => 0..0,
            };
            own_axes.map(move |axis| Relation { point, axis })
        })
    }

    /// Calls `visit` with each term of the top of a relation: its index among some points, μ(y) and F_y.
    pub fn for_each_top(
        &self,
        relation: &Relation,
        tops: &PointList<'_>,
        mut visit: impl FnMut(usize, i64, &Residues),
    ) -> Result<()> {
        let word = tops.packing.pack(&relation.point);
        for (m, y) in self.monomials.iter().enumerate() {
            let multiplier = self.cone.multiplier(y, relation.axis);
            if multiplier != 0 {
                visit(
                    tops.index_from(0, word + tops.packing.pack(y))?,
                    multiplier,
                    self.vectors.part(self.coefficients, m, 1),
                );
            }
        }
        Ok(())
    }

    /// Clears a row for an elimination whose columns are some points, and writes the top of a relation in it.
    pub fn write_top(
        &self,
        relation: &Relation,
        tops: &PointList<'_>,
        echelon: &Echelon<'_>,
        row: &mut [u64],
    ) -> Result<()> {
        row.fill(0);
        self.for_each_top(relation, tops, |column, multiplier, coefficient| {
            let sum = self.vectors.sums(row, echelon.place_of(column), 1);
            self.vectors.add_integer_multiple(sum, multiplier, coefficient);
        })
    }
}

/// About the number of relations whose tops have some degree in a region, and the time of an elimination on them.
pub fn elimination_cost(
    cone: &Cone<'_>,
    region: &Region<'_>,
    degree: usize,
    size: EchelonSize,
    costs: VectorCosts,
) -> (Real, Real) {
    let lower = degree.checked_sub(cone.degree()).map_or(0, |lower| region.with_positive(0).count(lower));
    let relations =
        ((cone.variables() * lower) as Real).min(tuning::cartier::RELATIONS_FOR_A_COLUMN * size.columns as Real);
    // Rows in different cosets of Λ never meet.
    let cosets =
        cone.lattices.exponents.index_in(region.lattice) * region.lattice.pivot(0) as Real / cone.degree() as Real;
    let top = cone.form.whole().monomials().count() as Real * 3.0 * costs.sparse_addition_seconds(1.0, 1.0);
    let inversions = size.columns as Real * costs.inversion_seconds();
    (relations.max(1.0), relations * (top + size.row_seconds(costs, 1.0 / cosets.max(1.0))) + inversions)
}
