//! Schemes with an equation A·x + B = 0. Where A is not zero, x is solved for. Where it is, B is zero too.

use super::analysis::Analysis;
use super::decomposition::Decomposition;
use super::interface::{Candidate, Verdict};
use alloc::{vec, vec::Vec};
use arithzeta_algebra::algebra::multivariate::Polynomial;
use arithzeta_algebra::geometry::varieties::ideal::away_from;
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::poly::term::members;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::lefschetz::LefschetzPolynomial;

/// One equation, as a sum over the space without x.
pub(crate) fn of_hypersurface(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let Some(parts) = candidate.variety.fibred(&analysis.tower)? else { return Ok(None) };
    let mut whole = Decomposition::default();
    for (class, part) in parts {
        whole.add(analysis.decompose_part(part)?, &class.0);
    }
    Ok(Some(whole))
}

/// Several equations, where x is put into the others.
pub(crate) fn of_system(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    analysis.if_it_fits(candidate, || {
        let field = &analysis.tower;
        let space = candidate.variety.space;
        let closure = candidate.closure(analysis)?;
        let equations = candidate.variety.polynomials(field)?;
        let mut choices = Vec::new();
        for (k, x) in (0..equations.len()).flat_map(|k| members(space.all() & !space.nonzero).map(move |x| (k, x))) {
            let a = equations[k].coefficient(field, x, 1);
            if equations[k].degree_in(x) == 1 && a.degree() > 0 && !closure.basis.reduce(field, a.clone())?.0.is_empty()
            {
                // The degrees of the other equations grow with their degrees in x.
                let growth: i16 = equations.iter().map(|f| f.degree_in(x)).sum();
                choices.push(((growth, (a.support() & !space.nonzero).count_ones(), a.0.len()), k, x));
            }
        }
        let Some((_, k, x)) = choices.into_iter().min() else { return Ok(None) };
        let others = [&equations[..k], &equations[k + 1..]].concat();
        let [a, b] = [1, 0].map(|power| equations[k].coefficient(field, x, power));
        let mut image = others.iter().map(|f| f.at_fraction(field, x, [&a, &b], &Ok)).collect::<Result<Vec<_>>>()?;
        if image != others && a.support() & !space.nonzero != 0 {
            image = away_from(field, &image, space.variables, &a)?;
        }
        let zeros = |first: &[Polynomial], more: &[Polynomial]| {
            Variety::from_polynomials(field, space, &[first, more].concat())
        };
        let pieces = vec![
            (LefschetzPolynomial::point(), zeros(&image, &[]).section(x)),
            (LefschetzPolynomial(vec![-1]), zeros(&image, core::slice::from_ref(&a)).section(x)),
            (LefschetzPolynomial::point(), zeros(&others, &[a, b])),
        ];
        analysis.sum(pieces, candidate.force_engine).map(Some)
    })
}

/// A system with a linear equation whose coordinates must all be nonzero. One of them is allowed to vanish, so that it can be
/// solved for, and the points where it does are taken away again.
pub(crate) fn in_torus(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let variety = &candidate.variety;
    let linear = variety.equations.iter().filter(|terms| terms[0].degree() == 1);
    // The degrees of the other equations stay the same, but their terms multiply with their degrees in x.
    let growth = |&x: &usize| variety.equations.iter().flatten().map(|term| i64::from(term.exponents[x])).sum::<i64>();
    let units = linear.flatten().flat_map(|term| members(term.support() & variety.space.nonzero));
    let Some(x) = units.min_by_key(growth) else { return Ok(None) };
    analysis.if_it_fits(candidate, || {
        let wider = variety.within(variety.space.nonzero & !(1 << x));
        let section = wider.section(x);
        let pieces = vec![(LefschetzPolynomial::point(), wider), (LefschetzPolynomial(vec![-1]), section)];
        analysis.sum(pieces, candidate.force_engine).map(Some)
    })
}
