//! Schemes with an equation that factors. Its radical has the same zeros, and those of a product follow by inclusion
//! and exclusion.

use super::analysis::Analysis;
use super::decomposition::Decomposition;
use super::interface::{Candidate, Verdict};
use alloc::{vec, vec::Vec};
use arithzeta_algebra::algebra::multivariate::Polynomial;
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::sorting;
use arithzeta_base::zeta::lefschetz::LefschetzPolynomial;

/// An equation of a larger degree is not factored.
pub(crate) const MOST_DEGREE: usize = 100;

/// For several equations. A form of their Gröbner basis may factor where none of them does.
pub(crate) fn of_system(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    analysis.if_it_fits(candidate, || {
        let space = candidate.variety.space;
        let basis = &candidate.closure(analysis)?.basis.0;
        let found =
            by_any_equation(analysis, space, &candidate.variety.polynomials(&analysis.tower)?, candidate.force_engine)?;
        found.map_or_else(|| by_any_equation(analysis, space, basis, candidate.force_engine), |found| Ok(Some(found)))
    })
}

/// For one equation that is quick to factor. This is among the first shapes that are tried.
pub(crate) fn of_small_degree(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    if is_quickly_factored(candidate) { of_hypersurface(analysis, candidate) } else { Ok(None) }
}

/// For any other. This is among the last.
pub(crate) fn of_large_degree(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    if is_quickly_factored(candidate) { Ok(None) } else { of_hypersurface(analysis, candidate) }
}

fn is_quickly_factored(candidate: &Candidate) -> bool {
    const MOST_QUICK_DEGREE: usize = 12;
    candidate.variety.forms()[0].degree() <= MOST_QUICK_DEGREE
}

fn of_hypersurface(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let variety = &candidate.variety;
    let force_engine = candidate.force_engine;
    analysis.if_it_fits(candidate, || {
        by_any_equation(analysis, variety.space, &variety.polynomials(&analysis.tower)?, force_engine)
    })
}

fn by_any_equation(analysis: &Analysis<'_>, space: Space, equations: &[Polynomial], force_engine: bool) -> Verdict {
    for (k, form) in equations.iter().enumerate().filter(|(_, form)| form.degree() <= MOST_DEGREE) {
        if let Some(factors) = proper_factors(analysis, form)? {
            return by_factors(
                analysis,
                space,
                &[&equations[..k], &equations[k + 1..]].concat(),
                factors,
                force_engine,
            )
            .map(Some);
        }
    }
    Ok(None)
}

/// The distinct factors of a form from the largest degree down, unless it seems to be irreducible.
pub(crate) fn proper_factors(analysis: &Analysis<'_>, form: &Polynomial) -> Result<Option<Vec<Polynomial>>> {
    let mut factors = analysis.tower.distinct_factors(form)?;
    sorting::sort_by_key(&mut factors, |factor| core::cmp::Reverse(factor.degree()));
    Ok(Some(factors).filter(|factors| factors.first().is_some_and(|first| first.degree() < form.degree())))
}

/// The common zeros of some equations and a product. Each factor adds its own, less those of the earlier ones.
pub(crate) fn by_factors(
    analysis: &Analysis<'_>,
    space: Space,
    equations: &[Polynomial],
    factors: Vec<Polynomial>,
    force_engine: bool,
) -> Result<Decomposition> {
    let field = &analysis.tower;
    let mut pieces = Vec::new();
    let mut earlier = None::<Polynomial>;
    let with = |more: &[Polynomial]| Variety::from_polynomials(field, space, &[equations, more].concat());
    field.meter.hold(4.0 * factors.len() as f64 * with(&factors).bytes())?;
    for factor in factors {
        pieces.push((LefschetzPolynomial::point(), with(core::slice::from_ref(&factor))));
        pieces.extend(
            earlier.as_ref().map(|earlier| (LefschetzPolynomial(vec![-1]), with(&[factor.clone(), earlier.clone()]))),
        );
        earlier = Some(earlier.map_or(Ok(factor.clone()), |earlier| earlier.product(field, &factor))?);
    }
    analysis.sum(pieces, force_engine)
}
