//! Hypersurfaces in weighted projective spaces: the closures of affine ones, and those that are cyclic covers.

use crate::algebra::multivariate::Polynomial;
use crate::algebra::tower::FieldTower;
use crate::geometry::cohomology::presentation::OwnedCone;
use crate::geometry::varieties::grading::Grading;
use crate::geometry::varieties::variety::Variety;
use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::natural::gcd;
use arithzeta_base::geometry::cones::cone::{Cone, ConeKind, Lattices};
use arithzeta_base::geometry::cones::eigenspace::Eigenspace;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::poly::form::Form;
use arithzeta_base::poly::lattice::Coset;
use arithzeta_base::poly::term::{Term, members};
use arithzeta_base::poly::weights::Weights;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::sorting;

/// The largest degree of a closure that is considered.
const MOST_CLOSURE_DEGREE: u64 = 600;
/// With more variables than this that could have a weight, not all the choices are tried.
const MOST_WEIGHTED_VARIABLES: usize = 6;

/// The zeros of a form in a weighted projective space, which may be an ordinary one.
#[derive(Clone)]
pub struct WeightedHypersurface {
    /// Its one equation is homogeneous for the weights.
    pub variety: Variety,
    pub weights: Weights,
}

impl WeightedHypersurface {
    pub fn ordinary(variety: Variety) -> Self {
        Self { variety, weights: Weights::ONES }
    }

    pub fn is_ordinary(&self) -> bool {
        self.weights == Weights::ONES
    }

    pub fn grading(&self) -> Grading {
        if self.is_ordinary() { Grading::Standard } else { Grading::Weighted(self.weights) }
    }

    pub fn terms(&self) -> &[Term] {
        &self.variety.equations[0]
    }

    pub fn variables(&self) -> usize {
        self.variety.space.variables
    }

    pub fn degree(&self) -> usize {
        self.terms().first().map_or(0, |term| self.weights.degree(&term.exponents) as usize)
    }

    /// The coordinates of weight 1.
    pub fn linear_coordinates(&self) -> Vec<usize> {
        (0..self.variables()).filter(|&i| self.weights.0[i] == 1).collect()
    }

    /// About the dimension of its primitive cohomology if it is quasi-smooth: its Milnor number over its degree.
    pub fn rough_betti_number(&self) -> f64 {
        let d = self.degree() as f64;
        self.weights.0[..self.variables()].iter().map(|&w| (d / f64::from(w) - 1.0).max(0.0)).product::<f64>() / d
    }

    /// That dimension exactly, unless the degree is too large.
    pub fn betti_number(&self) -> Option<usize> {
        let terms = &self.weights.scaled(self.terms());
        let top = (self.variables() + 1) * self.degree();
        let form = Form { terms, variables: self.variables() };
        let lattices = &Lattices::unsplit(form, &self.weights)?;
        let cone = Cone { form, kind: ConeKind::Orthant { weights: self.weights, cover: 1 }, facets: &[], lattices };
        let is_small = top < i16::MAX as usize && cone.closed(Coset::default()).is_listable(top);
        is_small.then(|| Eigenspace::of_jacobian_ring(&cone, Coset::default()).dimension())
    }

    /// Whether each axis has a monomial that keeps it from being singular: a power of its coordinate, times at most one
    /// other.
    pub fn may_be_quasi_smooth(&self) -> bool {
        (0..self.variables()).all(|i| self.terms().iter().any(|term| term.degree() - i32::from(term.exponents[i]) <= 1))
    }

    /// The part where one coordinate is zero.
    pub fn section(&self, variable: usize) -> Self {
        Self {
            variety: self.variety.section(variable),
            weights: self.weights.of_face(self.variety.space.all() & !(1 << variable)),
        }
    }

    /// The branch locus and the order of a cyclic cover that it is isomorphic to, with the least order that any
    /// coordinate shows.
    ///
    /// That coordinate y occurs only as c·y^m, or as c·y² + h·y, and p does not divide m.
    pub fn as_cover(&self, field: &FieldTower) -> Result<Option<(Self, usize)>> {
        let order = |y: usize| {
            let m = Some(self.degree() / self.weights.0[y] as usize)
                .filter(|m| m * self.weights.0[y] as usize == self.degree())?;
            let exponents = || self.terms().iter().map(|term| term.exponents[y] as usize);
            let is_cover = exponents().any(|e| e == m) && (m == 2 || exponents().all(|e| e == 0 || e == m));
            (is_cover && m > 1 && !(m as u64).is_multiple_of(field.p()) && self.variables() > 2).then_some((m, y))
        };
        let Some((m, y)) = (0..self.variables()).filter_map(order).min() else { return Ok(None) };
        let branch = crate::geometry::varieties::cover::branch_in(
            field,
            &Polynomial::from_terms(field, self.terms())?,
            y,
            m as i16,
        )?;
        let whole =
            Self { variety: Variety::from_polynomials(field, self.variety.space, &[branch]), weights: self.weights };
        Ok((!whole.terms().is_empty()).then(|| (whole.section(y), m)))
    }

    /// The cone that presents its cohomology, or that of the cover of this order that is branched over it.
    pub fn cone(&self, cover: usize, p: u64) -> Option<Box<OwnedCone>> {
        OwnedCone::orthant(self.weights.scaled(self.terms()), self.variables(), self.weights, cover, p)
    }

    /// The closures of an affine hypersurface in weighted spaces that are not ordinary, from the one with the least
    /// cohomology.
    ///
    /// A variable that the equation is monic in may take the weight that gives its top power the degree of the form.
    /// The others, and the last, which homogenises, have the weight 1.
    pub fn closures(affine: &Variety) -> Vec<Self> {
        let terms = &affine.equations[0];
        let last = affine.space.variables - 1;
        let top_power = |i: usize| {
            let top = terms.iter().map(|term| term.exponents[i]).max().filter(|&top| top > 1)?;
            terms
                .iter()
                .any(|term| term.exponents[i] == top && term.support() & !(1 << last) == 1 << i)
                .then_some((i, top as u64))
        };
        let mut monic: Vec<(usize, u64)> = (0..last).filter_map(top_power).collect();
        sorting::sort_by_key(&mut monic, |&(_, top)| top);
        monic.truncate(MOST_WEIGHTED_VARIABLES);
        let mut closures: Vec<Self> = Vec::new();
        for choice in 1..1u16 << monic.len() {
            let chosen: Vec<(usize, u64)> = members(choice).map(|k| monic[k]).collect();
            let step =
                chosen.iter().fold(1, |step, &(_, top)| (step * top / gcd(step, top)).min(MOST_CLOSURE_DEGREE + 1));
            let closure =
                (step..=MOST_CLOSURE_DEGREE).step_by(step as usize).find_map(|d| Self::closure(affine, &chosen, d));
            closures.extend(
                closure.filter(|new| !new.is_ordinary() && closures.iter().all(|old| old.weights != new.weights)),
            );
        }
        sorting::sort_by(&mut closures, |first, second| {
            first.rough_betti_number().total_cmp(&second.rough_betti_number())
        });
        closures
    }

    /// The closure of degree d in which some variables with their top powers have weights, if no monomial has a larger
    /// degree.
    fn closure(affine: &Variety, chosen: &[(usize, u64)], d: u64) -> Option<Self> {
        let mut weights = Weights::ONES;
        let last = affine.space.variables - 1;
        chosen.iter().for_each(|&(i, top)| weights.0[i] = (d / top) as i16);
        let homogenise = |mut term: Term| {
            let missing = d as i64 - weights.degree(&term.exponents) + i64::from(term.exponents[last]);
            term.exponents[last] = missing.try_into().ok().filter(|&e| e >= 0)?;
            Some(term)
        };
        let terms = affine.equations[0].iter().copied().map(homogenise).collect::<Option<_>>()?;
        Some(Self { variety: Variety { space: Space::projective(last), equations: vec![terms] }, weights })
    }
}
