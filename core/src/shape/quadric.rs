//! Quadrics, whose zeta function has a closed form.
//!
//! In P^n a quadric has as many points as a hyperplane if its rank is odd. If the rank is 2m, it has ε^r·q^(r(n−m))
//! more over F_(q^r), where ε is 1 if it is split and −1 if not.

use super::analysis::Analysis;
use super::decomposition::Decomposition;
use super::interface::{Candidate, Verdict};
use super::nondegenerate;
use super::theorem::{Cohomology, Theorem};
use arithzeta_algebra::geometry::varieties::quadric::QuadricKind;
use arithzeta_base::zeta::cells::Cells;

static SMOOTH_QUADRIC: Theorem = Theorem {
    clause: "it is smooth, and is a quadric or an open part of one, whose kind gives the counts",
    cohomology: Cohomology::Smooth,
};
static QUADRIC: Theorem =
    Theorem::about_counts("it is a quadric or an open part of one, whose rank and kind give the counts");

/// Whether it is a quadric, and no method is named that would be left idle.
fn has_closed_form(analysis: &Analysis<'_>, candidate: &Candidate) -> bool {
    candidate.variety.forms()[0].degree() == 2 && !analysis.context.options.names_method()
}

/// In a torus the pure factor is wanted too. It comes from the faces of the Newton polytope, as far as those are within
/// reach.
pub(crate) fn through_tori(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    if has_closed_form(analysis, candidate) { nondegenerate::before_closure(analysis, candidate) } else { Ok(None) }
}

pub(crate) fn decompose(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    if !has_closed_form(analysis, candidate) {
        return Ok(None);
    }
    let field = &analysis.tower;
    let variety = &candidate.variety;
    let variables = variety.space.variables;
    analysis.if_it_fits(candidate, || {
        let QuadricKind { rank, is_split } = QuadricKind::of(field, &variety.polynomials(field)?[0], variables)?;
        let mut cells = Cells::projective_space(variables - 2);
        let dimension = variables - 1 - rank / 2;
        if rank % 2 == 0 {
            cells.push((dimension, 1), if is_split { 1 } else { -1 });
            cells.push((dimension, 2), (!is_split).into());
        }
        let mut whole = Decomposition::known(cells, if rank == variables { &SMOOTH_QUADRIC } else { &QUADRIC });
        whole.add(analysis.boundary(variety)?, &[-1]);
        Ok(Some(whole))
    })
}
