//! Schemes in weighted projective spaces and in products of projective spaces.

use super::analysis::Analysis;
use super::analysis::Kinship;
use super::decomposition::Decomposition;
use super::interface::first_decomposition;
use super::theorem::Cohomology;
use super::{nondegenerate, projective_hypersurface};
use alloc::vec::Vec;
use arithzeta_algebra::algebra::groebner::Basis;
use arithzeta_algebra::algebra::multivariate::Polynomial;
use arithzeta_algebra::algebra::tower::FieldTower;
use arithzeta_algebra::geometry::varieties::grading::Grading;
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_algebra::geometry::varieties::weighted::WeightedHypersurface;
use arithzeta_base::poly::term::members;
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
    // The charts of a curve are plane curves, which need nothing more.
    let dimension = grading.dimension(variety.space).saturating_sub(1);
    if *grading == Grading::Standard || !is_hypersurface || dimension < 2 {
        return charts();
    }
    let whole = || match grading {
        Grading::Weighted(weights) => projective_hypersurface::decompose(
            analysis,
            &WeightedHypersurface { variety: variety.clone(), weights: *weights },
        )
        .map(Some),
        _ if analysis.checks_reach => nondegenerate::decompose(analysis, grading, variety),
        _ => Ok(None),
    };
    let verdicts = once_with(whole).chain(once_with(|| charts().map(Some)));
    let mut found = first_decomposition(verdicts)?.unwrap_or_default();
    if let Grading::Product(factors) = grading {
        let is_smooth_surface =
            dimension == 2 && analysis.checks_reach && is_smooth_in_product(&analysis.tower, factors, variety)?;
        found.examined = is_smooth_surface.then_some(Cohomology::PureH3);
    } else if let Grading::Weighted(weights) = *grading {
        projective_hypersurface::examine(
            analysis,
            &WeightedHypersurface { variety: variety.clone(), weights },
            &mut found,
        )?;
    }
    Ok(found)
}

/// Whether a hypersurface in a product is smooth: on each standard open set, its equation and the derivatives have no
/// common zero.
fn is_smooth_in_product(field: &FieldTower, factors: &[u16], variety: &Variety) -> Result<bool> {
    let form = Polynomial::from_terms(field, &variety.equations[0])?;
    let is_choice = |ones: &u16| factors.iter().all(|factor| (factor & ones).count_ones() == 1);
    for ones in (1..=variety.space.all()).filter(is_choice) {
        let f = form.map(field, |u| Some(core::array::from_fn(|i| if ones >> i & 1 == 1 { 0 } else { u[i] })));
        let equations: Vec<_> =
            members(variety.space.all() & !ones).map(|i| f.derivative(field, i)).chain([f.clone()]).collect();
        if !Basis::new(field, &equations)?.0.iter().any(|g| g.degree() == 0) {
            return Ok(false);
        }
    }
    Ok(true)
}
