//! Curves on a quadric in P³ that are known over the rationals to be smooth complete intersections, such as a canonical
//! curve of genus 4. Their genus is known, so a [plane image](arithzeta_algebra::geometry::curves::on_quadric) needs no
//! analysis.

use super::analysis::Analysis;
use super::decomposition::Theorems;
use super::interface::{Candidate, Verdict};
use super::plane_curve::RESOLVED;
use crate::job::description::Description;
use crate::job::factor::SoughtFactor;
use crate::recover::weil_factor::Knowledge;
use arithzeta_algebra::geometry::curves::on_quadric::{PlaneImage, plane_image};
use arithzeta_algebra::geometry::varieties::ideal::has_full_rank;
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::zeta::cells::Cells;
use arithzeta_base::zeta::weil::WeilBounds;

/// Whether the equations of a variety are a quadric and a form of a larger degree, in four variables.
pub(super) fn has_its_degrees(variety: &Variety) -> bool {
    variety.space.variables == 4
        && matches!(&variety.equations[..], [quadric, form] if quadric[0].degree() == 2 && form[0].degree() > 2)
}

pub(crate) fn decompose(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let field = &analysis.tower;
    let variety = &candidate.variety;
    if !has_its_degrees(variety) || !analysis.facts.is_smooth_over_rationals(variety) {
        return Ok(None);
    }
    analysis.if_it_fits(candidate, || {
        let equations = variety.polynomials(field)?;
        // Most of the exceptions come from the course of the proof, and are smooth too.
        if !analysis.has_smooth_cone(variety, || has_full_rank(field, &equations, 4))? {
            return Ok(None);
        }
        let Some(PlaneImage { form, excess }) = plane_image(field, &equations[0], &equations[1])? else {
            return Ok(None);
        };
        let genus = (equations[1].degree() - 1).pow(2);
        let mut known = Cells::projective_space(1);
        known.add(&excess, &[1]);
        let bounds = WeilBounds::of_curve(analysis.context.field, genus);
        let image = Variety::from_polynomials(field, Space::projective(2), &[form]);
        let description = Description::new(field, image).with_moved_curve(analysis.context);
        let mut whole =
            analysis.factor_job(description, SoughtFactor::new(bounds, known, Knowledge::Bounds), &RESOLVED);
        whole.theorems = Theorems::of_other_model(&RESOLVED);
        whole.is_connected = variety.space.nonzero == 0;
        whole.cells.add(&excess, &[-1]);
        whole.add(analysis.boundary(variety)?, &[-1]);
        Ok(Some(whole))
    })
}
