//! Systems that fall into two, in separate variables. In an affine space or a torus that is a product X × Y. In a
//! projective space it is a join, whose class is X + Y + (L − 1)·X·Y for the class L of the affine line.

use super::analysis::Analysis;
use super::decomposition::Decomposition;
use super::interface::{Candidate, Verdict};
use super::theorem::Theorem;
use crate::job::Job;
use crate::job::description::Description;
use crate::job::product::SoughtProduct;
use crate::job::sum::SumOfJobs;
use alloc::{boxed::Box, vec, vec::Vec};
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::poly::term::{Term, members};
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::sorting;
use arithzeta_base::zeta::lefschetz::LefschetzPolynomial;
use arithzeta_base::zeta::product::ZetaProduct;

static PRODUCT: Theorem =
    Theorem::about_counts("it is a product or a join, whose zeta function follows from those of its factors");

/// The two factors, if there are any. They share the last coordinate that may not be zero, if there is one.
fn factors(variety: &Variety) -> Option<[Variety; 2]> {
    let shared = members(variety.space.nonzero).last().map_or(0, |z| 1 << z);
    let support = |terms: &Vec<Term>| terms.iter().fold(0, |mask, term| mask | term.support()) & !shared;
    let grow = |first: u16, _| {
        variety.equations.iter().map(support).filter(|own| own & first != 0).fold(first, |first, own| first | own)
    };
    let first = (0..variety.space.variables).fold(support(&variety.equations[0]), grow);
    let factor = |own: u16| {
        let equations = variety.equations.iter().filter(|terms| support(terms) & own != 0).cloned().collect();
        let others: Vec<usize> = members(variety.space.all() & !own & !shared).collect();
        others.into_iter().rfold(Variety { space: variety.space, equations }, |factor, i| factor.section(i))
    };
    let second = variety.space.all() & !first & !shared;
    (second != 0).then(|| [first, second].map(factor))
}

pub(crate) fn decompose(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    if analysis.context.options.names_method() {
        return Ok(None);
    }
    let Some(factors) = factors(&candidate.variety) else { return Ok(None) };
    analysis.if_it_fits(candidate, || {
        let is_join = candidate.variety.space.nonzero == 0;
        let first = analysis.decompose_part(factors[0].clone())?;
        let second = analysis.tower.meter.keeping(first.bytes(), || analysis.decompose_part(factors[1].clone()))?;
        // A curve is left to the shapes that find its genus.
        let has_jobs = !first.jobs.is_empty() || !second.jobs.is_empty();
        if has_jobs && !is_join && first.cells.size().1 + second.cells.size().1 < 2 {
            return Ok(None);
        }
        let mut whole = Decomposition::known(Default::default(), &PRODUCT);
        whole.add(product(analysis, [first, second])?, if is_join { &[-1, 1] } else { &[1] });
        if is_join {
            whole.add(analysis.sum(factors.map(|factor| (LefschetzPolynomial::point(), factor)).into(), false)?, &[1]);
        }
        whole.theorems.are_pieces_inside = true;
        Ok(Some(whole))
    })
}

fn product(analysis: &Analysis<'_>, mut factors: [Decomposition; 2]) -> Result<Decomposition> {
    let mut whole = Decomposition::default();
    sorting::sort_by_key(&mut factors, |factor| {
        (!factor.jobs.is_empty(), factor.cells.0.iter().any(|((_, m), _)| *m > 1))
    });
    let [first, second] = factors.map(|Decomposition { cells, jobs, theorems, is_assumed, .. }| {
        whole.add(Decomposition { theorems, is_assumed, ..Default::default() }, &[]);
        SumOfJobs { cells, jobs }
    });
    if first.jobs.is_empty() && first.cells.0.iter().all(|((_, m), _)| *m == 1) {
        let mut class = vec![0; first.cells.size().1 + 1];
        first.cells.0.iter().for_each(|&((j, _), count)| class[j] = count);
        whole.add(Decomposition { cells: second.cells, jobs: second.jobs, ..Default::default() }, &class);
    } else if second.jobs.is_empty() {
        let [first, second] = [first, second].map(|factor| ZetaProduct { cells: factor.cells, powers: Vec::new() });
        whole.cells = first.tensor(second, &analysis.context.field.big_order())?.cells;
    } else {
        let job = Job { description: Description::default(), sought: Box::new(SoughtProduct([first, second])) };
        whole.jobs.push((job, LefschetzPolynomial::point()));
    }
    Ok(whole)
}
