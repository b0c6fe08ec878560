//! The images under ψ of a basis, level by level from the top.
//!
//! Each generator has a vector of sums, with one entry for each monomial of the basis. A window is added to the vector
//! of its row as it arrives. Then the identities move each vector one level down, and on the low levels the table turns
//! it into free classes. So only the levels of one request, and the one below them, are in memory at a time.

use super::base::table_rows;
use super::base_size::BaseSize;
use super::identities::{Identities, IdentityCosts};
use super::row_groups::RowGroups;
use super::row_sums::RowSums;
use arithzeta_base::arith::residues::Residues;
use arithzeta_base::arith::vectors::VectorCosts;
use arithzeta_base::profile::{MAX_LEVELS, Real};
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::resume::Stage;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room_for};
use arithzeta_base::tuning;
use core::ops::Range;

/// The generators that are lowered in one step of the stage.
const GENERATORS_IN_STEP: usize = 32;

/// The parts of a saved state that the descent works in.
pub(crate) struct DescentState<'s> {
    pub(crate) table: &'s mut [u64],
    pub(crate) identities: &'s mut [u64],
    /// For each column, its image as a sum over the free classes.
    pub(crate) images: &'s mut [u64],
    /// The vectors of the generators that are in memory.
    pub vectors: &'s mut [u64],
}

/// The time to move the vector of one generator.
#[derive(Clone, Copy)]
pub(crate) struct GeneratorSeconds {
    pub(super) by_table: Real,
    pub(super) by_identity: Real,
}

impl GeneratorSeconds {
    pub(crate) fn of(columns: usize, base: &BaseSize<'_>, identities: &IdentityCosts, costs: VectorCosts) -> Self {
        let columns = columns as Real;
        let prime = VectorCosts { a: 1, ..costs };
        let weights = identities.relations
            * (costs.a as Real * tuning::cartier::WEIGHT + prime.addition_seconds(1.0) - tuning::vectors::CALL);
        let lowering = tuning::cartier::MONOMIAL
            + weights
            + identities.monomials * (costs.addition_seconds(columns) + prime.finishing_seconds(costs.a as Real));
        let finishing = costs.finishing_seconds(columns);
        Self {
            by_table: columns * costs.addition_seconds(base.classes as Real) + finishing,
            by_identity: lowering + finishing,
        }
    }
}

/// The descent in one coset.
pub(crate) struct Descent<'a> {
    pub(super) rows: RowSums<'a>,
    pub base: &'a BaseSize<'a>,
    pub(crate) identities: &'a Identities<'a>,
    pub seconds: GeneratorSeconds,
    /// Finds its parts in the words of the stage.
    pub open: &'a dyn Fn(&mut [u64]) -> DescentState<'_>,
}

impl Descent<'_> {
    /// The workspace of its methods, beside that of an engine.
    pub(crate) fn scratch_bytes(columns: usize, costs: VectorCosts) -> Real {
        costs.entries(columns as Real + 1.0) + costs.sums(1.0) + room_for(costs.width.bytes(), MAX_LEVELS as Real)
    }

    /// Moves the vectors of a group down, and makes room for the next group.
    pub(crate) fn lower(
        &self,
        group: &Range<usize>,
        stage: &mut Stage<'_, [u64]>,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let vectors = self.rows.vectors;
        let RowGroups { sizes, columns, .. } = self.rows.groups;
        let (weight, vector) = vectors.ring.split(vectors.take(1 + columns, &mut workspace)?, vectors.a);
        let sum = vectors.take_sums(1, &mut workspace)?;
        for level in group.clone().rev() {
            let is_low = level < self.base.levels;
            let each = if is_low { self.seconds.by_table } else { self.seconds.by_identity };
            for first in (0..sizes.count(level)).step_by(GENERATORS_IN_STEP) {
                let indices = first..sizes.count(level).min(first + GENERATORS_IN_STEP);
                stage.step(run, indices.len() as Real * each, |words, _| {
                    let mut state = (self.open)(words);
                    for index in indices {
                        let generator = sizes.start(level) + index;
                        vectors.finish(self.rows.vector_of(generator, group, state.vectors), vector);
                        if vector.is_zero() {
                            continue;
                        }
                        if is_low {
                            self.add_to_images(generator, vector, &mut state);
                            continue;
                        }
                        // With e_u = Σ_v w_v·e_v one level lower, the vector of each v gains w_v times that of u.
                        let u = self.rows.points.list(level).point(index);
                        let lower = &self.rows.points.list(level - 1);
                        self.identities.lower(&u, lower, state.identities, weight, sum, |v, w| {
                            let sums = self.rows.vector_of(sizes.start(level - 1) + v, group, state.vectors);
                            vectors.add_multiple(sums, w, vector);
                        })?;
                    }
                    Ok(())
                })?;
            }
        }
        stage.step(run, 0.0, |words, _| {
            self.make_room_below(group, (self.open)(words).vectors);
            Ok(())
        })
    }

    /// Moves the vectors of the level below a group to their place in the next group, and clears those beneath them.
    fn make_room_below(&self, group: &Range<usize>, sums: &mut [u64]) {
        let Some(next) = self.rows.groups.groups().find(|next| next.end == group.start) else { return };
        let words = self.rows.groups.columns * self.rows.vectors.sum_words();
        let start = (self.rows.groups.first_in_memory(group) - self.rows.groups.first_in_memory(&next)) * words;
        sums.copy_within(..self.rows.groups.sizes.count(group.start - 1) * words, start);
        sums[..start].fill(0);
    }

    /// Image j gains entry j of the vector of a generator, times its row of the table.
    fn add_to_images(&self, generator: usize, vector: &Residues, state: &mut DescentState<'_>) {
        let vectors = self.rows.vectors;
        let classes = self.base.classes;
        let row = vectors.part(table_rows(state.table), generator * classes, classes);
        for j in (0..self.rows.groups.columns).filter(|&j| !vectors.part(vector, j, 1).is_zero()) {
            vectors.add_multiple(vectors.sums(state.images, j * classes, classes), vectors.part(vector, j, 1), row);
        }
    }
}
