//! Plane curves of every kind. With their singular points and components known, only L is left to find.

use super::analysis::Analysis;
use super::decomposition::Decomposition;
use crate::algebra::multivariate::Polynomial;
use crate::geometry::components::components;
use crate::geometry::cover::Cover;
use crate::geometry::curve_bounds::CurveBounds;
use crate::geometry::singularities::{Singularities, chart};
use crate::geometry::variety::Variety;
use crate::geometry::{line_sections, smoothness};
use crate::job::{Extent, Unknown};
use crate::recover::justification::Justification;
use crate::runtime::error::{Error, Result};
use crate::runtime::fault::ensure;
use crate::runtime::workspace::{Workspace, allocate};
use crate::zeta::cells::Cells;
use crate::zeta::closed_points::ClosedPointCounts;
use crate::zeta::lefschetz::LefschetzPolynomial;
use crate::zeta::weil::WeilBounds;

/// Past this, looking for singular points is quicker than the rank test.
const RANK_TEST_SECONDS: f64 = 5e-3;

impl Analysis<'_> {
    /// The decomposition of the curve's projective closure, less its points outside the ambient.
    pub(crate) fn plane_curve(&self, variety: Variety) -> Result<Decomposition> {
        let closure = variety.within(0);
        let mut decomposition = match self.resolve_plane_curve(&closure) {
            Err(refusal @ Error::Memory { .. }) => self.sieved(closure).ok_or(refusal)?,
            other => other?,
        };
        decomposition.cells.add(&self.boundary(&variety)?.cells, &[-1]);
        Ok(decomposition)
    }

    /// The decomposition of a projective curve by the sieve, which needs no algebra, if its first attempt fits the memory.
    fn sieved(&self, closure: Variety) -> Option<Decomposition> {
        let form = closure.forms()[0];
        // With the genus left open, the sieve is right for a smooth curve too.
        let singular = CurveBounds::singular_plane(form.degree());
        let mut bounds = CurveBounds { genus: singular.arithmetic_genus, ..singular };
        bounds.check().ok()?;
        if self.field.degree() == 1 {
            let mut words = allocate(line_sections::bytes(form.degree()) as u64).ok()?;
            line_sections::bound_orbits(self.field.p, form, &mut bounds, Workspace::new(&mut words)).ok()?;
        }
        let decomposition =
            self.job(Unknown::Curve { bounds, boundary: ClosedPointCounts::NONE }, closure, Justification::Sieved);
        let first = decomposition.jobs[0].0.estimate(self.field, (Extent::Whole, 0), self.options).ok()?;
        (first.cost.bytes + decomposition.bytes() <= self.options.memory).then_some(decomposition)
    }

    fn lpoly_job(&self, (genus, known): (usize, Cells), model: Variety, reason: Justification) -> Decomposition {
        let factor = WeilBounds { order: self.field.order(), degree: 2 * genus, weight: 1, pure: true };
        self.job(Unknown::Factor { factor, known }, model, reason)
    }

    fn resolve_plane_curve(&self, closure: &Variety) -> Result<Decomposition> {
        let (field, form) = (&self.tower, closure.forms()[0]);
        let charts = (0..3)
            .rev()
            .filter(|&z| form.terms.iter().any(|term| term.exponents[z] == 0))
            .map(|z| closure.swapped(z, 2).within(4));
        let covers = charts
            .filter_map(|chart| Cover::find(field, &chart).transpose().map(|cover| cover.map(|cover| (cover, chart))));
        if let Some((cover, chart)) =
            covers.collect::<Result<alloc::vec::Vec<_>>>()?.into_iter().min_by_key(|(cover, _)| cover.m)
        {
            let infinity = self.boundary(&chart)?.cells;
            let mut decomposition = self.lpoly_job(cover.curve(field)?, chart, Justification::CyclicCover);
            decomposition.cells.add(&infinity, &[1]);
            return Ok(decomposition);
        }
        if smoothness::cost(self.field, form).seconds < RANK_TEST_SECONDS && self.is_smooth(form)? {
            return Ok(self.lpoly_job(
                (CurveBounds::plane_genus(form.degree()), Cells::of(&LefschetzPolynomial([1, 1].into()))),
                closure.clone(),
                Justification::Smooth,
            ));
        }

        let given = Polynomial::from_terms(field, form.terms)?;
        let affine = chart(field, &given, (0, 1))?.radical(field)?;
        let has_line = given.0.iter().all(|(u, _)| u[2] > 0);
        let degree = affine.degree() + usize::from(has_line);
        let homogeneous = |(i, j): (usize, usize)| core::array::from_fn(|k| [i, j, degree - i - j, 0][k.min(3)] as i16);
        let reduced = Polynomial::new(field, affine.terms().map(|(powers, c)| (homogeneous(powers), c.clone())));
        let Singularities { delta, mut excess } = Singularities::of(field, &reduced)?;
        // Two components meet, by Bézout's theorem, often enough to make δ at least d − 1.
        let mut orbits = if delta + 1 < degree { Cells::points([1]) } else { components(field, &affine)? };
        orbits.push((0, 1), has_line.into());
        let genus = (CurveBounds::plane_genus(degree) + orbits.size().0).checked_sub(delta + 1);
        ensure!(genus.is_some(), "a curve has more singular points than its degree allows")?;
        excess.add(&orbits, &[1, 1]);
        let model = Variety::from_polynomials(field, closure.space, &[reduced]);
        Ok(self.lpoly_job((genus.unwrap_or(0), excess), model, Justification::Resolved))
    }
}
