//! Complete intersections in a product of projective spaces: their Betti numbers, their smoothness, and the presentation
//! of their cohomology on a Cayley cone. docs/cartier.md has the proofs.

use super::presentation::{OwnedCone, Presentation};
use super::splitting;
use crate::algebra::groebner::Basis;
use crate::algebra::meter::Meter;
use crate::algebra::multivariate::Polynomial;
use crate::algebra::tower::FieldTower;
use crate::geometry::varieties::ideal::jacobian_minors;
use crate::geometry::varieties::variety::Variety;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::int::Int;
use arithzeta_base::geometry::cones::cayley::Multidegrees;
use arithzeta_base::geometry::cones::cone::ConeKind;
use arithzeta_base::geometry::cones::eigenspace::Eigenspace;
use arithzeta_base::poly::lattice::{Coset, Lattice};
use arithzeta_base::poly::term::{GENERATOR, SLOTS, Term, members};
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::sorting;

/// The work of listing a line of a cone and looking at its points, in products.
const LINE_WORK: f64 = 40.0;

/// Some equations in a product of projective spaces, which may have one factor.
#[derive(Clone, Copy)]
pub struct Intersection<'a> {
    pub variety: &'a Variety,
    /// The coordinates of each factor, as bit masks.
    pub factors: &'a [u16],
}

fn degree_in(terms: &[Term], factor: u16) -> usize {
    terms.first().map_or(0, |term| members(factor).map(|i| term.exponents[i] as usize).sum())
}

impl Intersection<'_> {
    fn dimensions(&self) -> Vec<usize> {
        self.factors.iter().map(|factor| factor.count_ones() as usize - 1).collect()
    }

    /// The dimension that it has if it is a complete intersection.
    pub fn dimension(&self) -> Option<usize> {
        self.dimensions().iter().sum::<usize>().checked_sub(self.variety.equations.len())
    }

    /// The equations with the highest degree last, which gives the Cayley form its least degree.
    fn by_degree(&self) -> Vec<&[Term]> {
        let mut equations: Vec<&[Term]> = self.variety.equations.iter().map(Vec::as_slice).collect();
        sorting::sort_by_key(&mut equations, |terms| (degree_in(terms, self.variety.space.all()), *terms));
        equations
    }

    /// Its degrees, if every equation is ample and there are not too many.
    pub fn multidegrees(&self) -> Option<Multidegrees> {
        let equations = self.by_degree();
        Multidegrees::new(&self.dimensions(), equations.len(), |i, factor| {
            degree_in(equations[i], self.factors[factor])
        })
    }

    /// Its Euler characteristic, if it is smooth of the expected dimension.
    ///
    /// With h_b the hyperplane classes, N_b the dimensions and D_i the divisors, that is the coefficient of Π h_b^(N_b) in
    /// Π (1 + h_b)^(N_b + 1)·Π D_i/(1 + D_i).
    pub fn euler_characteristic(&self) -> Int {
        let dimensions = self.dimensions();
        // The exponents of the h_b are the digits of an index, and these are the values of their places.
        let places: Vec<usize> =
            (0..=dimensions.len()).map(|b| dimensions[..b].iter().map(|dimension| dimension + 1).product()).collect();
        let has = |index: usize, b: usize| !(index / places[b]).is_multiple_of(dimensions[b] + 1);
        let mut class = vec![Int::ZERO; places[dimensions.len()]];
        class[0] = Int::ONE;
        for (b, &dimension) in dimensions.iter().enumerate() {
            for _ in 0..=dimension {
                (0..class.len()).rev().filter(|&i| has(i, b)).for_each(|i| class[i] = class[i] + class[i - places[b]]);
            }
        }
        for terms in &self.variety.equations {
            // The quotient s = class·D/(1 + D) is (class − s)·D, which gives its coefficients in order.
            let mut quotient = vec![Int::ZERO; class.len()];
            for i in 0..class.len() {
                for b in (0..dimensions.len()).filter(|&b| has(i, b)) {
                    let degree = Int::from(degree_in(terms, self.factors[b]) as i64);
                    quotient[i] = quotient[i] + degree * (class[i - places[b]] - quotient[i - places[b]]);
                }
            }
            class = quotient;
        }
        class[class.len() - 1]
    }

    /// Whether it is smooth of the expected dimension: on each standard open set, its equations and the minors of their
    /// Jacobian matrix have no common zero.
    pub fn is_smooth(&self, field: &FieldTower) -> Result<bool> {
        let forms = self.variety.polynomials(field)?;
        let all = self.variety.space.all();
        let is_choice = |ones: &u16| self.factors.iter().all(|factor| (factor & ones).count_ones() == 1);
        for ones in (1..=all).filter(is_choice) {
            let on_chart =
                |f: &Polynomial| f.map(field, |u| Some(core::array::from_fn(|i| u[i] * i16::from(ones >> i & 1 == 0))));
            let local: Vec<_> = forms.iter().map(on_chart).collect();
            // The earlier open sets hold the points where an earlier coordinate of a factor is not zero.
            let earlier = self.factors.iter().fold(0, |earlier, factor| earlier | factor & ((factor & ones) - 1));
            let is_left = |u: [i16; SLOTS]| members(earlier).all(|i| u[i] == 0).then_some(u);
            let singular = [jacobian_minors(field, &local, all & !ones)?, local].concat();
            let singular: Vec<_> = singular.iter().map(|f| f.map(field, is_left)).collect();
            if Basis::new(field, &singular)?.is_standard(&[0; SLOTS]) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The terms of Σ y_i·F_i, without the Cox coordinates that are left out.
    fn cayley_form(&self, degrees: &Multidegrees) -> Vec<Term> {
        let last = degrees.equations() - 1;
        let n = degrees.variables() - 1;
        let kept = self.factors.iter().flat_map(|&factor| members(factor).take(factor.count_ones() as usize - 1));
        let mut form = Vec::new();
        for (i, terms) in self.by_degree().into_iter().enumerate() {
            form.extend(terms.iter().map(|term| {
                let mut exponents = core::array::from_fn(|j| i16::from(j == i && i < last));
                exponents[last..].iter_mut().zip(kept.clone()).for_each(|(e, x)| *e = term.exponents[x]);
                exponents[n] = degrees.degree() as i16 - exponents.iter().sum::<i16>();
                exponents[GENERATOR] = term.exponents[GENERATOR];
                Term { exponents, ..*term }
            }));
        }
        sorting::sort_by(&mut form, |s, t| t.cmp(s));
        form
    }

    /// The presentation that its cohomology has if it is smooth, unless that is past the limits.
    pub fn presentation(&self, p: u64, meter: &Meter<'_>) -> Result<Option<Presentation>> {
        meter.hold(2.0 * size_of::<OwnedCone>() as f64 + 2.0 * self.variety.bytes())?;
        let cone = self.multidegrees().and_then(|degrees| {
            let all = Lattice::of_multiples(&[1; SLOTS][..degrees.variables()])?;
            let monomials = all.with_degrees_divisible_by(degrees.degree())?;
            OwnedCone::new(
                self.cayley_form(&degrees),
                ConeKind::Cayley(degrees),
                degrees.facets().collect(),
                monomials,
                p,
            )
        });
        let Some(cone) = cone else { return Ok(None) };
        let view = cone.cone();
        let top = view.spanning_degree(p);
        let region = view.closed(Coset::default());
        if !region.is_listable(top) {
            return Ok(None);
        }
        let work = LINE_WORK * region.bound(top - view.degree(), view.variables() - 2);
        let eigenspace = |coset| {
            meter.afford(work)?;
            meter.count_products(work as usize);
            Ok(Some(Eigenspace::of_jacobian_ring(&view, coset)))
        };
        Ok(splitting::blocks(&cone, p, &[], &eigenspace, meter)?.map(|blocks| Presentation { cone, blocks }))
    }
}
