//! Quadrics, whose zeta function has a closed form.
//!
//! In P^n a quadric has as many points as a hyperplane if its rank is odd. If the rank is 2m, it has ε^r·q^(r(n−m))
//! more over F_(q^r), where ε is 1 if it is split and −1 if not.

use super::analysis::{Analysis, Candidate};
use super::decomposition::Decomposition;
use super::theorem::{Cohomology, Theorem};
use arithzeta_algebra::geometry::varieties::grading::Grading;
use arithzeta_algebra::geometry::varieties::quadric::QuadricKind;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::cells::Cells;

static SMOOTH_QUADRIC: Theorem = Theorem {
    clause: "it is smooth, and is a quadric or an open part of one, whose kind gives the counts",
    cohomology: Cohomology::Smooth,
};
static QUADRIC: Theorem =
    Theorem::about_counts("it is a quadric or an open part of one, whose rank and kind give the counts");

pub(crate) fn decompose(analysis: &Analysis<'_>, candidate: &Candidate) -> Result<Option<Decomposition>> {
    let (field, variety, variables) = (&analysis.tower, &candidate.variety, candidate.variety.space.variables);
    if variety.equations.len() != 1 || variety.forms()[0].degree() != 2 || analysis.context.options.names_method() {
        return Ok(None);
    }
    // In a torus the pure factor is wanted too. It comes from the faces of the Newton polytope, as far as those are
    // within reach.
    if variety.space.is_torus() && analysis.checks_reach {
        match super::nondegenerate::decompose(analysis, &Grading::Standard, variety) {
            Ok(None) => {}
            Err(error) if error.is_refusal() => {}
            found => return found,
        }
    }
    analysis.by_later_way(candidate, || {
        let QuadricKind { rank, is_split } = QuadricKind::of(field, &variety.polynomials(field)?[0], variables)?;
        let (mut cells, dimension) = (Cells::projective_space(variables - 2), variables - 1 - rank / 2);
        if rank % 2 == 0 {
            cells.push((dimension, 1), if is_split { 1 } else { -1 });
            cells.push((dimension, 2), (!is_split).into());
        }
        let mut whole = Decomposition::known(cells, if rank == variables { &SMOOTH_QUADRIC } else { &QUADRIC });
        whole.add(analysis.boundary(variety)?, &[-1]);
        Ok(Some(whole))
    })
}
