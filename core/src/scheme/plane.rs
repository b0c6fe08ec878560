//! Plane curves of every kind. With their singular points and components known, only L is left to find.

use super::analysis::Analysis;
use super::components::components;
use super::cyclic::Cover;
use super::job::{Extent, Unknown, allocate};
use super::recipe::Recipe;
use super::singularities::{Singularities, chart};
use super::variety::Variety;
use crate::algebra::multivariate::Polynomial;
use crate::basis::Justification;
use crate::error::{Error, Result};
use crate::fault::ensure;
use crate::rational::{Cells, Class};
use crate::workspace::Workspace;
use crate::zeta::{CurveBounds, Cycles, Factor, sections, smoothness};

/// Past this, looking for singular points is quicker than the rank test.
const RANK_TEST_SECONDS: f64 = 5e-3;

impl Analysis<'_> {
    /// The recipe of the curve's projective closure, less its points outside the ambient.
    pub(super) fn plane_curve(&self, variety: Variety) -> Result<Recipe> {
        let closure = variety.within(0);
        let mut recipe = match self.understood(&closure) {
            Err(refusal @ Error::Memory { .. }) => self.sieved(closure).ok_or(refusal)?,
            other => other?,
        };
        recipe.cells.add(&self.boundary(&variety)?.cells, &[-1]);
        Ok(recipe)
    }

    /// The recipe of a projective curve by the sieve, which needs no algebra, if its first attempt fits the memory.
    fn sieved(&self, closure: Variety) -> Option<Recipe> {
        let form = closure.forms()[0];
        // With the genus left open, the sieve is right for a smooth curve too.
        let singular = CurveBounds::singular_plane(form.degree());
        let mut bounds = CurveBounds { genus: singular.arithmetic_genus, ..singular };
        bounds.check().ok()?;
        if self.field.degree() == 1 {
            let mut words = allocate(sections::bytes(form.degree()) as u64).ok()?;
            sections::bound_orbits(self.field.p, form, &mut bounds, Workspace::new(&mut words)).ok()?;
        }
        let recipe = self.job(Unknown::Curve { bounds, boundary: Cycles::NONE }, closure, Justification::Sieved);
        let first = recipe.jobs[0].0.estimate(self.field, (Extent::Whole, 0), self.options).ok()?;
        (first.cost.bytes + recipe.bytes() <= self.options.memory).then_some(recipe)
    }

    fn lpoly_job(&self, (genus, known): (usize, Cells), model: Variety, reason: Justification) -> Recipe {
        let factor = Factor { order: self.field.order(), degree: 2 * genus, weight: 1, pure: true };
        self.job(Unknown::Factor { factor, known }, model, reason)
    }

    fn understood(&self, closure: &Variety) -> Result<Recipe> {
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
            let mut recipe = self.lpoly_job(cover.curve(field)?, chart, Justification::CyclicCover);
            recipe.cells.add(&infinity, &[1]);
            return Ok(recipe);
        }
        if smoothness::cost(self.field, form).seconds < RANK_TEST_SECONDS && self.is_smooth(form)? {
            return Ok(self.lpoly_job(
                (CurveBounds::plane_genus(form.degree()), Cells::of(&Class([1, 1].into()))),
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
