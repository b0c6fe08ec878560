//! Hypersurfaces of dimension two and more: the smooth ones, and surfaces with isolated singular points.

use super::analysis::{Analysis, Recipe};
use super::job::{Extent, Found, Job, Unknown};
use super::variety::Variety;
use crate::algebra::multivariate::Polynomial;
use crate::basis;
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::options::Options;
use crate::poly::Space;
use crate::rational::{Cells, Class, polynomial};
use crate::ring::Int;
use crate::zeta::{CurveBounds, Factor};
use alloc::vec;
use alloc::vec::Vec;
use dashu_int::IBig;

/// The planes tried, and the smooth sections whose L-polynomials are compared.
const PLANES: usize = 120;
const SECTIONS: usize = 5;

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
            // A plane meets every curve, so one smooth section shows that the singular points are isolated.
            if factor.weight > 2 || self.smooth_sections(&closure).next().transpose()?.is_none() {
                return Err(Error::Unproved(
                    "the hypersurface is singular, and not a surface with a smooth plane section",
                ));
            }
            recipe = job(Factor { pure: false, ..factor }, basis::ISOLATED);
        }
        recipe.add(self.boundary(variety)?, &[-1]);
        Ok(recipe)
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

    /// The candidates other than 1 for the factor of weight 3 of a singular surface.
    ///
    /// That factor divides L(qT) for every smooth plane section, and has a functional equation of its own.
    pub(super) fn rivals(&self, surface: &Job, options: &Options, monitor: &mut dyn Monitor) -> Result<Vec<Vec<Int>>> {
        let (order, mut common) = (self.field.order(), Vec::new());
        for curve in self.smooth_sections(&surface.variety).take(SECTIONS) {
            let curve = curve?;
            let factor = Factor {
                order,
                degree: 2 * CurveBounds::plane_genus(curve.forms()[0].degree()),
                weight: 1,
                pure: true,
            };
            let job = Job::new(&self.tower, curve, Unknown::Factor { factor, known: projective_space(1) });
            if let (Found::Zeta(zeta), _) = job.run(self.field, Extent::Whole, options, monitor)? {
                common =
                    polynomial::gcd(zeta.powers.first().map_or(&[IBig::ONE][..], |power| &power.polynomial), &common);
            }
            if common.len() == 1 {
                return Ok(Vec::new());
            }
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
