//! The search among the integral models of a curve for one whose special fibre shows the Euler factor.
//!
//! It only chooses what to test. A model that it misses can cost a proof, but never makes an answer wrong.

use super::fibre::{Singularity, SpecialFibre};
use alloc::{vec, vec::Vec};
use arithzeta_base::runtime::error::Result;

/// This many models are tested after the best so far.
const MOST_DETOURS: usize = 16;

/// A model, with its weight. That is a multiple of the valuation of its discriminant, up to a constant.
pub(super) struct Weighed<M> {
    pub(super) weight: i64,
    pub(super) model: M,
}

/// The outcome of testing a model.
pub(super) struct Examined<M> {
    pub(super) fibre: SpecialFibre,
    /// The models next to it, weighed against it. They are needed only if its singular points are [`Singularity::Worse`].
    pub(super) neighbours: Vec<Weighed<M>>,
}

/// The first fibre that shows the factor, or else that of the lightest model.
///
/// The way to a lighter model may lead through some that are heavier by up to `slack`.
pub(super) fn descend<M>(first: M, slack: i64, examine: impl Fn(&M) -> Result<Examined<M>>) -> Result<SpecialFibre> {
    let Examined { fibre: mut best, neighbours } = examine(&first)?;
    let mut waiting = neighbours;
    let mut least = 0;
    let mut detours = 0;
    let shows_factor =
        |fibre: &SpecialFibre| !matches!(fibre, SpecialFibre::Plain { singularity: Singularity::Worse, .. });
    while !shows_factor(&best) && detours < MOST_DETOURS {
        waiting.retain(|next| next.weight <= least + slack);
        let Some(at) = (0..waiting.len()).min_by_key(|&k| waiting[k].weight) else { break };
        let Weighed { weight, model } = waiting.remove(at);
        let Examined { fibre, neighbours } = examine(&model)?;
        detours += 1;
        if weight < least || shows_factor(&fibre) {
            best = fibre;
            least = weight;
            detours = 0;
            waiting = vec![];
        }
        waiting.extend(neighbours.into_iter().map(|next| Weighed { weight: weight + next.weight, ..next }));
    }
    Ok(best)
}
