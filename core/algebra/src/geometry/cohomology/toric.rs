//! The presentation of a hypersurface in a torus, and the Hodge numbers of the pure part of its cohomology.

use crate::algebra::meter::Meter;
use crate::geometry::cohomology::presentation::{OwnedCone, Presentation};
use crate::geometry::cohomology::splitting;
use crate::geometry::polytopes::newton::{FacetSet, NewtonPolytope, PolytopeFace};
use crate::geometry::polytopes::simplex::Simplex;
use crate::geometry::polytopes::small_matrix::{SmallVector, determinant, dot, primitive};
use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::geometry::cones::cone::{Cone, ConeKind};
use arithzeta_base::geometry::cones::eigenspace::Eigenspace;
use arithzeta_base::poly::lattice::Coset;
use arithzeta_base::poly::region::{Facet, height};
use arithzeta_base::poly::term::{Exponents, GENERATOR, SLOTS, Term};
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::sorting;
use arithzeta_base::zeta::lefschetz::LefschetzPolynomial;

/// The memory that the numbers of points and the Hodge numbers of one face take.
const FACE_BYTES: usize = 400;

/// A Laurent polynomial in the torus of its own Newton polytope.
pub struct Laurent<'a> {
    /// The terms of each coefficient.
    pub coefficients: Vec<&'a [Term]>,
    pub polytope: NewtonPolytope,
}

impl<'a> Laurent<'a> {
    /// From the terms of each coefficient, unless the polytope is past the limits.
    pub fn new(coefficients: Vec<&'a [Term]>, meter: &Meter<'_>) -> Result<Option<Self>> {
        let monomials: Vec<Exponents> = coefficients.iter().map(|group| group[0].exponents).collect();
        Ok(NewtonPolytope::of(&monomials, meter)?.map(|polytope| Self { coefficients, polytope }))
    }

    /// Its restriction to a face.
    pub fn on_face(&self, face: &PolytopeFace, meter: &Meter<'_>) -> Result<Option<Self>> {
        let own = self.coefficients.iter().enumerate().filter(|&(k, _)| face.contains(self.polytope.facets_at(k)));
        Self::new(own.map(|(_, &group)| group).collect(), meter)
    }

    /// Whether its monomials are a basis of the lattice. It is then linear, and so nondegenerate with no pure part.
    pub fn is_linear(&self) -> bool {
        let NewtonPolytope { dimension, points, .. } = &self.polytope;
        points.len() == dimension + 1
            && determinant(points.len(), |r, c| points[r][c]).is_some_and(|volume| volume.abs() == 1)
    }

    /// Its presentation, for a polytope of positive dimension, unless that is past the limits.
    pub fn presentation(&self, p: u64, meter: &Meter<'_>) -> Result<Option<Presentation>> {
        meter.hold(2.0 * size_of::<OwnedCone>() as f64 + 2.0 * self.polytope.bytes())?;
        let Some((cone, facets)) = self.cone(p, meter) else { return Ok(None) };
        let view = cone.cone();
        let faces = &self.polytope.faces;
        let top = view.variables() * view.degree();
        let region = view.closed(Coset::default());
        if !region.is_listable(top) {
            return Ok(None);
        }
        let lists = (faces.len() * (2 * faces.len() * size_of::<Vec<i64>>() + FACE_BYTES)) as f64;
        meter.hold(cone.bytes() + lists)?;
        let bottoms = [None].into_iter().chain((0..faces.len()).map(Some));
        let pure = PureParts {
            cone: view,
            facets,
            faces,
            g_polynomials: bottoms.map(|bottom| self.polytope.g_polynomials(bottom)).collect(),
        };
        let work = 3.0 * region.bound(top, view.variables() - 1) + (faces.len() * faces.len()) as f64;
        let eigenspace = |coset| {
            meter.afford(work)?;
            meter.count_products(work as usize);
            Ok(pure.eigenspace(coset))
        };
        Ok(meter
            .keeping(lists, || splitting::blocks(&cone, p, &[], &eigenspace, meter))?
            .map(|blocks| Presentation { cone, blocks }))
    }

    /// Its cone in barycentric coordinates, with the forms of all the facets in those.
    fn cone(&self, p: u64, meter: &Meter<'_>) -> Option<(Box<OwnedCone>, Vec<Facet>)> {
        let Simplex { forms, .. } = Simplex::around(&self.polytope, p, meter)?;
        let size = forms.len();
        let mut terms = Vec::new();
        for (group, point) in self.coefficients.iter().zip(&self.polytope.points) {
            let exponents = |term: &Term| {
                core::array::from_fn(|i| {
                    forms
                        .get(i)
                        .map_or(if i == GENERATOR { term.exponents[i] } else { 0 }, |form| dot(form, point) as i16)
                })
            };
            terms.extend(group.iter().map(|term| Term { exponents: exponents(term), ..*term }));
        }
        sorting::sort_by(&mut terms, |s, t| t.cmp(s));
        // By Cramer's rule, each facet is a combination of the barycentric coordinates.
        let sign = determinant(size, |r, c| forms[r][c])?.signum();
        let in_barycentric = |facet: &SmallVector| {
            let mut minors = [0; SLOTS];
            for (i, minor) in minors.iter_mut().enumerate().take(size) {
                *minor = i128::from(determinant(size, |r, c| if r == i { facet[c] } else { forms[r][c] })?)
                    * i128::from(sign);
            }
            Some(primitive(minors)?.map(|x| x as i32))
        };
        let facets: Vec<Facet> = self.polytope.facets.iter().map(in_barycentric).collect::<Option<_>>()?;
        let others = facets.iter().filter(|facet| facet.iter().filter(|&&x| x != 0).count() > 1).copied().collect();
        Some((OwnedCone::new(terms, ConeKind::Toric, others, Simplex::lattice(&forms)?, p)?, facets))
    }
}

/// What the Hodge numbers of the pure parts follow from.
struct PureParts<'a> {
    cone: Cone<'a>,
    facets: Vec<Facet>,
    faces: &'a [PolytopeFace],
    /// From the empty face, and then from each face, to each face.
    g_polynomials: Vec<Vec<Vec<i64>>>,
}

impl PureParts<'_> {
    /// The Jacobian ring of a face is the sum of the pure parts of its own faces, each times a g-polynomial. Its
    /// dimensions come from the numbers of lattice points, so the pure parts can be found from the bottom up.
    fn eigenspace(&self, coset: Coset) -> Option<Eigenspace> {
        let levels = self.cone.variables();
        let region = self.cone.closed(coset);
        let mut counts: BTreeMap<FacetSet, [i64; SLOTS]> = BTreeMap::new();
        for (level, u) in
            (0..levels).flat_map(|level| region.points(level * self.cone.degree()).map(move |u| (level, u)))
        {
            let facets = self.facets.iter().rfold(0, |set, facet| set << 1 | FacetSet::from(height(facet, &u) == 0));
            counts.entry(facets).or_default()[level] += 1;
        }
        let empty_face = vec![i64::from(coset == Coset::default())];
        let mut pure: Vec<Vec<i64>> = vec![empty_face];
        for (index, face) in self.faces.iter().enumerate() {
            let mut own = LefschetzPolynomial(vec![0; levels]);
            counts
                .iter()
                .filter(|&(&facets, _)| face.contains(facets))
                .for_each(|(_, counts)| own.add(&counts[..levels]));
            own = (0..=face.dimension).fold(own, |series, _| series.product(&[1, -1]));
            for (part, g) in pure.iter().zip(&self.g_polynomials).filter(|(_, g)| !g[index].is_empty()) {
                own.add(&LefschetzPolynomial(g[index].clone()).product(part).product(&[-1]).0);
            }
            own.0.truncate(face.dimension + 1);
            pure.push(own.0);
        }
        let mut hodge = [0; SLOTS];
        for (dimension, &found) in hodge.iter_mut().zip(&pure.last()?[1..]) {
            *dimension = found.try_into().ok()?;
        }
        Some(Eigenspace { coset, hodge })
    }
}
