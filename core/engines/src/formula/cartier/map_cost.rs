//! The time and the memory of one map.

use super::base_size::{BaseSize, MonomialBasis};
use super::descent::{Descent, GeneratorSeconds};
use super::identities::IdentityCosts;
use super::layout::{Layout, words_in};
use super::map::CartierMap;
use super::row_groups::RowGroups;
use arithzeta_base::arith::pivoting::Pivoting;
use arithzeta_base::arith::vectors::VectorCosts;
use arithzeta_base::profile::{MAX_LEVELS, Real};
use arithzeta_base::runtime::cost::{Choice, Cost};
use arithzeta_base::runtime::fault::{Fault, Result};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::resume::STAGE_BYTES;
use arithzeta_base::runtime::workspace::room_for;
use arithzeta_base::tuning;

/// The levels in a request when they do not all fit the memory at once.
const LEANER_GROUPS: [usize; 2] = [4, 1];

impl CartierMap<'_> {
    pub(super) fn layout(&self, base: &BaseSize<'_>, identities: &IdentityCosts, groups: &RowGroups<'_>) -> Layout {
        let costs = self.setting.costs();
        let size = self.size() as Real;
        let own = Layout::of_base(base, costs);
        let passing = groups.vector_bytes(costs).max(room_for(costs.width.bytes(), 2.0 * size * size));
        let images = words_in(costs.sums(self.dimension() as Real * base.classes as Real));
        Layout { identities: words_in(identities.state), images, passing: own.passing.max(words_in(passing)), ..own }
    }

    /// The time of one step of the last elimination.
    pub(super) fn solving_seconds(&self) -> Real {
        let size = self.size() as Real;
        tuning::cartier::AVERAGE_PIVOT_STEP
            * Pivoting::step_seconds(size, 2.0 * size, VectorCosts { a: 1, ..self.setting.costs() })
    }

    /// The cost of finding the basis of the source, where that is a stage of its own.
    fn source_cost(&self) -> Cost {
        let Some(source) = &self.source else { return Cost::FREE };
        let costs = self.setting.costs();
        let base = source.base(&self.setting);
        let listing = source.listing(&self.setting);
        let held = listing.bytes + STAGE_BYTES + Layout::of_base(&base, costs).bytes();
        base.cost(costs).then(Cost::of(0.0, listing.seconds)).above(held)
    }

    /// The cost of all but the windows and the basis of the source, beside the saved state.
    pub(super) fn algebra_cost(&self, base: &BaseSize<'_>, identities: &IdentityCosts) -> Cost {
        let costs = self.setting.costs();
        let b = self.dimension();
        let sizes = &self.target.sizes;
        let each = GeneratorSeconds::of(b, base, identities, costs);
        let low = sizes.start(base.levels) as Real;
        let high = sizes.start(sizes.len()) as Real - low;
        let descent = low * each.by_table + high * each.by_identity;
        let listing = self.target.listing(&self.setting).seconds;
        let solving = Cost::of(
            Pivoting::scratch_bytes(2.0 * self.size() as Real, costs) + costs.entries(2.0 * b as Real + 1.0),
            self.size() as Real * self.solving_seconds(),
        );
        base.cost(costs).then(identities.writing).then(Cost::of(0.0, listing + descent)).then(solving)
    }

    /// The cost of the windows of all the groups.
    fn windows_cost(&self, groups: &RowGroups<'_>, options: &Options, budget: Real) -> Result<Cost> {
        let mut total = Cost::FREE;
        for group in groups.groups() {
            let cost =
                groups.with_request(&group, &[], |request| self.setting.engines.cost(request, options, budget))?;
            total = total.then(cost.unwrap_or(Cost::FREE));
        }
        Ok(total)
    }

    /// The number of levels to request at a time, and the cost of [`Self::write`] with it. That is the most that fit.
    pub(crate) fn choose(&self, options: &Options, budget: Real) -> Result<(usize, Cost)> {
        let costs = self.setting.costs();
        let b = self.dimension();
        let base = &self.target.base(&self.setting);
        let identities = &IdentityCosts::of(self.setting.cone, &self.target.divisors, costs);
        let algebra = self.algebra_cost(base, identities);
        let source = self.source_cost();
        let basis = MonomialBasis::bytes(b, costs);
        let listing = self.target.listing(&self.setting).bytes;
        let all = self.target.sizes.len().min(MAX_LEVELS);
        let mut choice = Choice::<_, Fault>::within(budget);
        for group in [all].into_iter().chain(LEANER_GROUPS.into_iter().filter(|&group| group < all)) {
            let groups = self.groups(group);
            let state = self.layout(base, identities, &groups).bytes();
            let held = listing + identities.lists + STAGE_BYTES + state + Descent::scratch_bytes(b, costs);
            let clearing = Cost::of(0.0, state * tuning::cartier::BYTE);
            let windows = self.windows_cost(&groups, options, budget - basis - held);
            choice.offer(
                group,
                windows.map(|windows| source.then(windows.then(algebra).then(clearing).above(held)).above(basis)),
            );
            if choice.has_one_within(Real::INFINITY) {
                break;
            }
        }
        choice.best()
    }
}
