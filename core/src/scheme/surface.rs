//! Hypersurfaces of dimension two and more: the smooth ones, and surfaces with isolated singular points.

use super::analysis::{Analysis, Recipe};
use super::job::{Extent, Found, Job, Unknown};
use super::variety::Variety;
use crate::algebra::groebner::Basis;
use crate::algebra::multivariate::Polynomial;
use crate::basis;
use crate::error::{Error, Result};
use crate::field::BaseField;
use crate::poly::{Form, Space};
use crate::rational::{Cells, Class, polynomial};
use crate::ring::Int;
use crate::zeta::{CurveBounds, Factor};
use alloc::vec;
use alloc::vec::Vec;
use dashu_int::IBig;

/// The planes tried, and the smooth sections whose L-polynomials are compared.
const PLANES: usize = 120;
const SECTIONS: usize = 5;

/// From this prime on the graded formula makes a functional equation needless.
const LEAST_GRADED_PRIME: u64 = 7;
/// Every isolated singular point of a surface that is not a rational double point has a larger Tjurina number.
const MOST_TJURINA: usize = 6;

/// The cells of projective space.
pub(super) fn projective_space(dimension: usize) -> Cells {
    Cells::of(&Class::of(Space { variables: dimension + 1, nonzero: 0 }))
}

impl Analysis<'_> {
    pub(super) fn hypersurface(&self, variety: &Variety) -> Result<Recipe> {
        let (closure, form) = (variety.within(0), variety.forms()[0]);
        let factor = Factor::of_hypersurface(self.field, form)?;
        let job = |factor: Factor, reason| {
            self.job(Unknown::Factor { factor, known: projective_space(factor.weight) }, closure.clone(), reason)
        };
        let mut recipe = job(factor, basis::SMOOTH);
        self.check_reach(&recipe)?;
        if !self.is_smooth(form)? {
            let is_self_dual =
                factor.weight == 2 && self.field.p < LEAST_GRADED_PRIME && self.has_mild_singularities(form);
            // A plane meets every curve, so one smooth section shows that the singular points are isolated.
            if factor.weight > 2 || !is_self_dual && !self.has_smooth_section(&closure)? {
                return Err(Error::Unproved(
                    "the hypersurface is singular, and not a surface with a smooth plane section",
                ));
            }
            recipe = job(
                Factor { pure: false, ..factor },
                if is_self_dual { basis::DOUBLE_POINTS } else { basis::ISOLATED },
            );
            recipe.jobs.iter_mut().for_each(|(job, _)| job.is_self_dual = is_self_dual);
        }
        recipe.add(self.boundary(variety)?, &[-1]);
        Ok(recipe)
    }

    /// Whether the Tjurina numbers of a surface's singular points show that all are rational double points.
    fn has_mild_singularities(&self, form: Form<'_>) -> bool {
        let largest = || -> Result<Option<usize>> {
            let f = Polynomial::from_terms(&self.tower, form.terms)?;
            let forms: Vec<_> = (0..4).map(|i| f.derivative(&self.tower, i)).chain([f.clone()]).collect();
            let basis = Basis::new(&self.tower, &forms)?;
            let hilbert = basis.hilbert(&self.tower, 4)?;
            if hilbert.dimension != Some(0) {
                return Ok(None);
            }
            // Each other point takes at least 1 of the total, or 2 at p = 2, where the Hessian has rank 2 at most.
            let (points, least) = (self.points_of(&basis.0, 4)?.size().0, if self.field.p == 2 { 2 } else { 1 });
            Ok(hilbert.degree.checked_sub(least * points.saturating_sub(1)))
        };
        matches!(largest(), Ok(Some(..=MOST_TJURINA)))
    }

    /// For a prime field so small that all its planes may be bad, the same analysis over an extension.
    fn over_extension(&self) -> Option<Self> {
        let modulus: &[i64] = match (self.field.p, self.field.degree()) {
            (2, 1) => &[1, 1, 0, 0],
            (3, 1) => &[1, -1, 0],
            (5, 1) => &[2, 0],
            _ => return None,
        };
        Some(Self::new(BaseField { p: self.field.p, modulus }, self.options, self.patience))
    }

    fn has_smooth_section(&self, surface: &Variety) -> Result<bool> {
        Ok(self.smooth_sections(surface).next().transpose()?.is_some()
            || self.over_extension().map_or(Ok(false), |larger| larger.has_smooth_section(surface))?)
    }

    /// Smooth plane sections of a surface in P^3.
    fn smooth_sections(&self, surface: &Variety) -> impl Iterator<Item = Result<Variety>> {
        let field = &self.tower;
        let section = move |attempt: usize| -> Result<Option<Variety>> {
            let solved = attempt % 4;
            let plane = Polynomial::linear(field, (0..4).map(|_| field.random())).coefficient(field, solved, 0);
            let curve = Polynomial::from_terms(field, &surface.equations[0])?.substitute(field, solved, &plane)?;
            let curve = Variety::from_polynomials(field, surface.space, &[curve]).section(solved);
            Ok((!curve.equations[0].is_empty() && self.is_smooth(curve.forms()[0])?).then_some(curve))
        };
        (0..PLANES).filter_map(move |attempt| section(attempt).transpose())
    }

    /// The greatest common divisor of the L-polynomials of some smooth plane sections, or zero if there is none.
    fn common_factor(&self, surface: &Variety) -> Result<Vec<IBig>> {
        let (order, mut common) = (self.field.order(), Vec::new());
        for curve in self.smooth_sections(surface).take(SECTIONS) {
            let curve = curve?;
            let factor = Factor {
                order,
                degree: 2 * CurveBounds::plane_genus(curve.forms()[0].degree()),
                weight: 1,
                pure: true,
            };
            let job = Job::new(&self.tower, curve, Unknown::Factor { factor, known: projective_space(1) });
            if let (Found::Zeta(zeta), _) = job.run(self.field, Extent::Whole, self.options, &mut ())? {
                common =
                    polynomial::gcd(zeta.powers.first().map_or(&[IBig::ONE][..], |power| &power.polynomial), &common);
            }
            if common.len() == 1 {
                break;
            }
        }
        Ok(common)
    }

    /// The candidates other than 1 for the factor of weight 3 of a singular surface.
    ///
    /// That factor divides L(qT) for every smooth plane section, and has a functional equation of its own.
    pub(super) fn rivals(&self, surface: &Variety) -> Result<Vec<Vec<Int>>> {
        let (order, common) = (self.field.order(), self.common_factor(surface)?);
        if common.len() == 1
            || self
                .over_extension()
                .is_some_and(|larger| larger.common_factor(surface).is_ok_and(|common| common.len() == 1))
        {
            return Ok(Vec::new());
        }
        // Up to degree 6, a proper divisor with a functional equation is quadratic or the cofactor of a quadratic.
        let (q, limit) = (order.grown(), (order * Int::from(4)).sqrt().to_i64().filter(|&limit| limit < 1 << 20));
        let limit = limit
            .filter(|_| (3..=7).contains(&common.len()))
            .ok_or(Error::Unproved("the plane sections of this surface share too large a factor"))?;
        let mut divisors = vec![common.clone()];
        for quadratic in (-limit..=limit).map(|trace| vec![IBig::ONE, trace.into(), q.clone()]) {
            for divisor in polynomial::quotient(&common, &quadratic).map(|rest| [rest, quadratic]).into_iter().flatten()
            {
                if divisor.len() > 1 && !divisors.contains(&divisor) {
                    divisors.push(divisor);
                }
            }
        }
        Ok(divisors
            .iter()
            .map(|divisor| polynomial::stretch(divisor, &q)[1..].iter().map(Int::shrunk).collect())
            .collect())
    }
}
