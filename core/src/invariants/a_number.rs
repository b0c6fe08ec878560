//! The a-number of a Jacobian: the dimension of the kernel of the Cartier operator on holomorphic differentials.

use super::Patience;
use crate::job::trial::JobContext;
use crate::scheme::Scheme;
use crate::shape::analysis::Analysis;
use crate::shape::{SHAPES, graded_space};
use alloc::vec;
use arithzeta_algebra::algebra::linear::rank;
use arithzeta_algebra::algebra::tower::Element;
use arithzeta_base::geometry::cones::cone::Cone;
use arithzeta_base::poly::lattice::Coset;
use arithzeta_base::runtime::account::Role;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::trace_formula::TraceFormula;
use arithzeta_base::runtime::workspace::{Workspace, allocate};
use arithzeta_engines::engine::Engines;
use arithzeta_engines::formula::cartier::holomorphic::HolomorphicMap;

/// For a geometrically irreducible curve of some genus and p-rank. It needs a smooth model that the Cartier formula can
/// use, unless the p-rank leaves no choice.
pub(super) fn of(curve: &Scheme, genus: usize, p_rank: usize, patience: &Patience<'_>) -> Result<Option<usize>> {
    if genus <= p_rank + 1 {
        return Ok(Some(genus - p_rank));
    }
    patience.attempt(|account| {
        // The analysis makes a presentation only if that may be needed.
        let options = &account.options.clone().formula(Some(TraceFormula::Cartier));
        let context = JobContext { field: curve.definition().0, options, engines: Engines::default() };
        let analysis = &Analysis::new(SHAPES, context, account, f64::INFINITY);
        let whole = graded_space::decompose(analysis, &curve.grading, &curve.variety)?;
        let [(job, _)] = &whole.jobs[..] else { return Ok(None) };
        let mut presentations = job.description.presentations.iter().map(|progress| &progress.presentation);
        let Some(presentation) = presentations.find(|own| own.dimension() == 2 * genus && own.cone.cone().twist() == 0)
        else {
            return Ok(None);
        };
        let mut image = 0;
        for block in &presentation.blocks {
            for eigenspace in &block.eigenspaces {
                let own = || rank_of_map(analysis, &presentation.cone.cone(), eigenspace.coset);
                image += block.multiplicity * analysis.tower.meter.keeping(whole.bytes(), own)?;
            }
        }
        Ok(Some(genus - image))
    })
}

/// The dimension of the image of the operator in one eigenspace.
fn rank_of_map(analysis: &Analysis<'_>, cone: &Cone<'_>, target: Coset) -> Result<usize> {
    let field = analysis.context.field;
    let account = analysis.account();
    let meter = &analysis.tower.meter;
    let map = HolomorphicMap::new(cone, field, target)?;
    let [rows, columns] = map.size();
    if rows * columns == 0 {
        return Ok(0);
    }
    let length = columns * field.degree();
    meter.keeping((size_of::<u64>() * rows * length) as f64, || {
        let cost = map.cost(account.options, 0.5 * account.options.memory)?;
        meter.hold(cost.bytes)?;
        meter.afford_seconds(cost.seconds)?;
        account.charge(cost.seconds);
        let mut matrix = vec![0; rows * length];
        let mut words = allocate(cost.bytes as u64)?;
        account.lend(Role::Auxiliary, |monitor| {
            let workspace = Workspace::new(&mut words);
            map.write(&mut matrix, &mut Run::new(account.options, monitor, &workspace), workspace)
        })?;
        drop(words);
        rank(
            &analysis.tower,
            matrix.chunks(length).map(|row| row.chunks(field.degree()).map(Element::from_slice).collect()),
        )
    })
}
