//! Hypersurfaces of dimension two and more: the smooth ones, and surfaces with isolated singular points.

use super::analysis::Analysis;
use super::decomposition::Decomposition;
use crate::algebra::groebner::Basis;
use crate::algebra::multivariate::Polynomial;
use crate::arith::field::base::BaseField;
use crate::arith::int::Int;
use crate::geometry::curve_bounds::CurveBounds;
use crate::geometry::space::Space;
use crate::geometry::variety::Variety;
use crate::job::{Extent, Found, Job, Unknown};
use crate::poly::form::Form;
use crate::recover::justification::Justification;
use crate::runtime::account::Role;
use crate::runtime::cost::Cost;
use crate::runtime::error::{Error, Result};
use crate::runtime::options::Options;
use crate::zeta::cells::Cells;
use crate::zeta::polynomial;
use crate::zeta::weil::WeilBounds;
use alloc::vec;
use alloc::vec::Vec;
use dashu_int::IBig;

/// The planes tried, and the smooth sections whose L-polynomials are compared.
const PLANES: usize = 120;
const SECTIONS: usize = 5;
/// Two sections usually have no factor in common.
const LIKELY_SECTIONS: usize = 2;

/// From this prime on the graded formula makes a functional equation needless.
const LEAST_GRADED_PRIME: u64 = 7;
/// Every isolated singular point of a surface that is not a rational double point has a larger Tjurina number.
const MOST_TJURINA: usize = 6;

/// The cells of projective space.
pub(crate) fn projective_space(dimension: usize) -> Cells {
    Cells::of(&Space { variables: dimension + 1, nonzero: 0 }.class())
}

impl Analysis<'_> {
    pub(crate) fn hypersurface(&self, variety: &Variety) -> Result<Decomposition> {
        let closure = variety.within(0);
        // The vertex of a cone in affine space may be anywhere, and then only its closure shows it.
        let cone = if variety.space.nonzero == 0 { None } else { closure.straightened(&self.tower)? };
        let mut decomposition = match cone {
            Some(cone) => self.decomposition(cone)?,
            None => self.projective_hypersurface(&closure)?,
        };
        decomposition.is_connected_cone = false;
        decomposition.add(self.boundary(variety)?, &[-1]);
        Ok(decomposition)
    }

    fn projective_hypersurface(&self, closure: &Variety) -> Result<Decomposition> {
        let form = closure.forms()[0];
        let factor = WeilBounds::of_hypersurface(self.field, form)?;
        let job = |factor: WeilBounds, reason| {
            self.job(Unknown::Factor { factor, known: projective_space(factor.weight) }, closure.clone(), reason)
        };
        let smooth = job(factor, Justification::Smooth);
        self.check_reach(&smooth)?;
        if self.is_smooth(form)? {
            return Ok(smooth);
        } else if factor.weight > 2 {
            return Err(Error::Unproved(
                "the hypersurface, or its closure, is singular and has dimension three or more",
            ));
        }
        let impure = WeilBounds { pure: false, ..factor };
        if self.field.p < LEAST_GRADED_PRIME && self.has_mild_singularities(form)? {
            let mut decomposition = job(impure, Justification::DoublePoints);
            decomposition.jobs.iter_mut().for_each(|(job, _)| job.is_self_dual = true);
            return Ok(decomposition);
        }
        // A plane meets every curve, so one smooth section shows that the singular points are isolated.
        let sections = self.sections_cost(closure)?;
        let sections = sections.ok_or(Error::Unproved(
            "the surface, or its closure, has no smooth plane section, so it may be singular along a curve",
        ))?;
        let mut decomposition = job(impure, Justification::IsolatedSingularities);
        decomposition.jobs.iter_mut().for_each(|(job, _)| job.pending_sections = Some(sections));
        Ok(decomposition)
    }

    /// Whether the Tjurina numbers of a surface's singular points show that all are rational double points.
    fn has_mild_singularities(&self, form: Form<'_>) -> Result<bool> {
        let f = Polynomial::from_terms(&self.tower, form.terms)?;
        let forms: Vec<_> = (0..4).map(|i| f.derivative(&self.tower, i)).chain([f.clone()]).collect();
        let basis = Basis::new(&self.tower, &forms)?;
        let hilbert = basis.hilbert(&self.tower, 4)?;
        if hilbert.dimension != Some(0) {
            return Ok(false);
        }
        // Each other point takes at least 1 of the total, or 2 at p = 2, where the Hessian has rank 2 at most.
        let (points, least) = (self.points_of(&basis.0, 4)?.size().0, if self.field.p == 2 { 2 } else { 1 });
        Ok(matches!(hilbert.degree.checked_sub(least * points.saturating_sub(1)), Some(..=MOST_TJURINA)))
    }

    /// For a prime field so small that all its planes may be bad, the same analysis over an extension.
    fn over_extension(&self) -> Option<Self> {
        let modulus: &[i64] = match (self.field.p, self.field.degree()) {
            (2, 1) => &[1, 1, 0, 0],
            (3, 1) => &[1, -1, 0],
            (5, 1) => &[2, 0],
            _ => return None,
        };
        Some(Self::new(BaseField { p: self.field.p, modulus }, self.options, self.account(), f64::INFINITY))
    }

    /// The job of finding the L-polynomial of a smooth plane section, and the options for it. It is not the main work, so
    /// any engine may do it.
    fn section_job(&self, curve: Variety) -> (Job, Options) {
        let degree = 2 * CurveBounds::plane_genus(curve.forms()[0].degree());
        let factor = WeilBounds { order: self.field.order(), degree, weight: 1, pure: true };
        let options =
            Options { algorithm: None, company: None, memory: 0.5 * self.options.memory, ..self.options.clone() };
        (Job::new(&self.tower, curve, Unknown::Factor { factor, known: projective_space(1) }), options)
    }

    /// The likely cost of [`Self::h3_candidates`], or `None` if no plane section is smooth.
    fn sections_cost(&self, surface: &Variety) -> Result<Option<Cost>> {
        let Some(curve) = self.smooth_sections(surface).next().transpose()? else {
            return self.over_extension().map_or(Ok(None), |larger| larger.sections_cost(surface));
        };
        let (job, options) = self.section_job(curve);
        let one = job.estimate(self.field, (Extent::Whole, 0), &options)?.cost;
        Ok(Some(Cost::of(one.bytes + job.bytes(), LIKELY_SECTIONS as f64 * one.seconds)))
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
        let mut common = Vec::new();
        for curve in self.smooth_sections(surface).take(SECTIONS) {
            let (job, options) = self.section_job(curve?);
            if let Found::Zeta(zeta) = job.run(self.field, &options, self.account(), Role::Auxiliary)? {
                common = polynomial::gcd(&crate::zeta::product::expand(&zeta.powers, |power| power.exponent), &common);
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
    pub(crate) fn h3_candidates(&self, surface: &Variety) -> Result<Vec<Vec<Int>>> {
        let (order, common) = (self.field.order(), self.common_factor(surface)?);
        if common.len() == 1 {
            return Ok(Vec::new());
        } else if let Some(larger) = self.over_extension()
            && larger.common_factor(surface)?.len() == 1
        {
            return Ok(Vec::new());
        }
        // Up to degree 6, a proper divisor with a functional equation is quadratic or the cofactor of a quadratic.
        let (q, limit) = (order.to_big(), (order * Int::from(4)).sqrt().to_i64().filter(|&limit| limit < 1 << 20));
        let limit = limit
            .filter(|_| (3..=7).contains(&common.len()))
            .ok_or(Error::Unproved("this singular surface may have a large H^3, since the L-polynomials of its plane sections have much in common"))?;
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
            .map(|divisor| polynomial::stretch(divisor, &q)[1..].iter().map(Int::from_big).collect())
            .collect())
    }
}
