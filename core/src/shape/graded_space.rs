//! Schemes in weighted projective spaces and in products of projective spaces.

use super::analysis::Analysis;
use super::analysis::Kinship;
use super::decomposition::Decomposition;
use super::interface::first_decomposition;
use super::theorem::Cohomology;
use super::{complete_intersection, nondegenerate, projective_hypersurface};
use arithzeta_algebra::geometry::cohomology::intersection::Intersection;
use arithzeta_algebra::geometry::varieties::grading::Grading;
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_algebra::geometry::varieties::weighted::WeightedHypersurface;
use arithzeta_base::runtime::error::Result;
use core::iter::once_with;

/// The decomposition of the scheme itself, whose equations are homogeneous for some grading.
pub(crate) fn decompose(analysis: &Analysis<'_>, grading: &Grading, variety: &Variety) -> Result<Decomposition> {
    decompose_with(analysis, grading, variety, &|largest| analysis.decompose(largest))
}

/// The same for a part that is cut out of something larger.
pub(crate) fn decompose_part(analysis: &Analysis<'_>, grading: &Grading, variety: &Variety) -> Result<Decomposition> {
    decompose_with(analysis, grading, variety, &|largest| analysis.decompose_part(largest))
}

/// The sum over the charts of a variety, where `decompose` takes each with its number.
pub(crate) fn by_charts(
    analysis: &Analysis<'_>,
    grading: &Grading,
    variety: &Variety,
    decompose: &dyn Fn(usize, Variety) -> Result<Decomposition>,
) -> Result<Decomposition> {
    analysis.tower.meter.hold(variety.bytes())?;
    if *grading == Grading::Standard {
        return decompose(0, variety.clone());
    }
    let mut whole = Decomposition::default();
    for (number, chart) in grading.charts(variety)?.into_iter().enumerate() {
        whole.add(analysis.working_on(Kinship::Piece, || decompose(number, chart))?, &[1]);
    }
    Ok(whole)
}

fn decompose_with(
    analysis: &Analysis<'_>,
    grading: &Grading,
    variety: &Variety,
    decompose_largest: &dyn Fn(Variety) -> Result<Decomposition>,
) -> Result<Decomposition> {
    let charts = || {
        by_charts(analysis, grading, variety, &|number, chart| {
            if number == 0 { decompose_largest(chart) } else { analysis.decompose_part(chart) }
        })
    };
    let is_hypersurface =
        matches!(&variety.equations[..], [terms] if terms.first().is_some_and(|term| term.degree() > 0));
    let dimension = grading.dimension(variety.space).saturating_sub(variety.equations.len());
    let as_intersection = || match grading {
        Grading::Product(factors) => complete_intersection::in_product(analysis, factors, variety),
        _ => Ok(None),
    };
    // The charts of a curve have plane models, which seldom need anything more.
    if *grading == Grading::Standard || dimension < 2 {
        return Ok(first_decomposition(once_with(|| charts().map(Some)).chain(once_with(as_intersection)))?
            .unwrap_or_default());
    }
    let whole = || match grading {
        _ if !is_hypersurface => Ok(None),
        Grading::Weighted(weights) => projective_hypersurface::decompose(
            analysis,
            &WeightedHypersurface { variety: variety.clone(), weights: *weights },
        )
        .map(Some),
        _ if analysis.checks_reach => nondegenerate::decompose(analysis, grading, variety),
        _ => Ok(None),
    };
    let verdicts = once_with(as_intersection).chain(once_with(whole)).chain(once_with(|| charts().map(Some)));
    let mut found = first_decomposition(verdicts)?.unwrap_or_default();
    if !is_hypersurface || found.cohomology() == Cohomology::Smooth {
        return Ok(found);
    }
    if let Grading::Product(factors) = grading {
        let intersection = Intersection { variety, factors };
        let is_smooth_surface = dimension == 2 && analysis.checks_reach && intersection.is_smooth(&analysis.tower)?;
        // With ample equations, Lefschetz's theorem gives all of the cohomology but the middle.
        let cohomology = if intersection.multidegrees().is_some() { Cohomology::Smooth } else { Cohomology::PureH3 };
        found.examined = is_smooth_surface.then_some(cohomology);
    } else if let Grading::Weighted(weights) = *grading {
        projective_hypersurface::examine(
            analysis,
            &WeightedHypersurface { variety: variety.clone(), weights },
            &mut found,
        )?;
    }
    Ok(found)
}
