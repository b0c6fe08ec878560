//! Small monomials that divide all the large ones of a coset.
//!
//! If the hypersurface is smooth, each is the top of a combination of relations. Multiplying that combination by a
//! monomial then lowers the level of any multiple.

use crate::geometry::cones::cone::{Cone, ConeKind};
use crate::geometry::cones::relations::Relations;
use crate::poly::lattice::Coset;
use crate::poly::region::{Region, height};
use crate::poly::term::{Exponents, SLOTS};
use crate::profile::Real;
use core::ops::Range;

/// The divisors: the points of a region in some degrees.
#[derive(Clone)]
pub struct LeadingMonomials<'a> {
    pub region: Region<'a>,
    pub degrees: Range<usize>,
    /// What a monomial may lose of each exponent at a time. Without that it loses monomials of the form on a torus, and
    /// vertices in a Cayley cone.
    steps: Option<Exponents>,
}

impl<'a> LeadingMonomials<'a> {
    /// Those that serve every coset of an orthant or a Cayley cone. They are in the least degrees that will do.
    pub fn of_all_cosets(cone: &Cone<'a>, p: u64) -> Self {
        let least = cone.spanning_degree(p);
        let weights = cone.weights();
        let region = cone.generators_in(&cone.lattices.monomials, Coset::default());
        Self { region, degrees: least..least + weights.largest(), steps: Some(weights.0) }
    }

    /// Those of one level that a monomial reaches by losing vertices of the simplex, if these are monomials.
    fn by_vertices(cone: &Cone<'a>, p: u64, coset: &Coset) -> Option<Self> {
        let d = cone.degree();
        let lattice = &cone.lattices.with_vertices;
        // Above level n + 1 some exponent exceeds d.
        let least = cone.spanning_degree(p).max((cone.variables() - 1) * d + 1);
        let degree = least + (coset.degree() + d - least % d) % d;
        let region = cone.generators_in(lattice, lattice.coset_of_vector(coset.vector()));
        let are_monomials = cone.weights().0.iter().all(|&w| d.is_multiple_of(w as usize));
        are_monomials.then_some(Self { region, degrees: degree..degree + 1, steps: Some([d as i16; SLOTS]) })
    }

    /// The choice for a coset that makes the eliminations shortest, unless all are too large.
    pub fn of(cone: &Cone<'a>, p: u64, coset: &Coset) -> Option<Self> {
        let choices = match cone.kind {
            ConeKind::Toric => {
                let degree = cone.spanning_degree(p);
                [Some(Self { region: cone.generators(*coset), degrees: degree..degree + 1, steps: None }), None]
            }
            ConeKind::Orthant { .. } => [Some(Self::of_all_cosets(cone, p)), Self::by_vertices(cone, p, coset)],
            ConeKind::Cayley(degrees) => {
                let lattice = &cone.lattices.with_cayley_vertices;
                let degree = cone.spanning_degree(p).max(degrees.level_for_vertices() * cone.degree());
                let region = cone.generators_in(lattice, lattice.coset_of_vector(coset.vector()));
                let by_vertices = Self { region, degrees: degree..degree + 1, steps: None };
                [Some(Self::of_all_cosets(cone, p)), region.is_listable(degree + 1).then_some(by_vertices)]
            }
        };
        let work = |divisors: &Self| {
            let points = divisors.region.bound(divisors.degrees.end, cone.variables() - 1);
            divisors.degrees.len() as Real * points * points * points
        };
        let best = choices.into_iter().flatten().min_by(|first, second| work(first).total_cmp(&work(second)))?;
        best.region.is_listable(best.degrees.end).then_some(best)
    }

    /// A divisor of a generator that has at least their least degree, and the degree of that divisor.
    pub fn dividing(&self, mut u: Exponents, mut degree: usize, relations: &Relations<'_>) -> (Exponents, usize) {
        let variables = relations.cone.variables();
        let least = self.degrees.start;
        if let ConeKind::Cayley(degrees) = &relations.cone.kind {
            let d = relations.cone.degree();
            if self.steps.is_some() {
                return (degrees.divisor(u, degree / d), least);
            }
            let lower = core::iter::successors(Some(u), |u| degrees.less_vertex(relations.cone, u));
            return (lower.take((degree - least) / d + 1).last().unwrap_or(u), least);
        }
        if let Some(steps) = self.steps {
            for (e, step) in u[..variables].iter_mut().zip(steps) {
                let lost = (*e - 1).min((degree - least) as i16) / step * step;
                *e -= lost;
                degree -= lost as usize;
            }
            return (u, degree);
        }
        // A point above level n lies in a simplicial cone over some vertices, and one of them can be taken from it.
        let d = relations.cone.degree();
        for y in relations.monomials {
            if degree == least {
                break;
            }
            let on_axes = (0..variables).map(|i| (i64::from(u[i]), i64::from(y[i])));
            let heights = on_axes.chain(self.region.facets.iter().map(|facet| (height(facet, &u), height(facet, y))));
            let times =
                heights.filter_map(|(own, step)| own.checked_div(step)).fold(((degree - least) / d) as i64, i64::min);
            (0..variables).for_each(|i| u[i] -= times as i16 * y[i]);
            degree -= times as usize * d;
        }
        (u, degree)
    }
}
