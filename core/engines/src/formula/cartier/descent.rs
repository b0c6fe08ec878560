//! The images under ψ of a basis, level by level from the top.
//!
//! Each generator has a vector of sums, with one entry for each monomial of the basis. A window is added to the vector
//! of its row as it arrives. Then the identities move each vector one level down, and on the low levels the table turns
//! it into free classes. So only the levels of one request, and the one below them, are in memory at a time.

use super::base::{BaseSize, table_rows};
use super::identities::{Identities, IdentityCosts};
use super::levels::{LevelPoints, LevelSizes};
use super::series::Series;
use crate::engine::request::{Level, Request};
use crate::engine::selection::Selection;
use crate::engine::{Engines, lost_digits};
use crate::formula::piece::{PerLevel, TOO_MANY_LEVELS};
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::residues::Residues;
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::arith::vectors::{VectorCosts, Vectors};
use arithzeta_base::geometry::cones::cone::{Cone, ConeKind};
use arithzeta_base::geometry::polytope::Polytope;
use arithzeta_base::poly::term::Exponents;
use arithzeta_base::profile::{MAX_LEVELS, Real};
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::resume::Stage;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room_for};
use arithzeta_base::tuning;
use core::ops::Range;

/// The generators that are lowered in one step of the stage.
const GENERATORS_IN_STEP: usize = 32;

/// The levels of the rows, in the groups that are requested together.
#[derive(Clone, Copy)]
pub(crate) struct RowGroups<'a> {
    pub cone: &'a Cone<'a>,
    pub field: BaseField<'a>,
    pub sizes: &'a LevelSizes<'a>,
    pub series: Series,
    /// The degree of the columns, their number, and the digits and the width of the windows.
    pub(crate) column_degree: usize,
    pub columns: usize,
    pub digits: u32,
    pub width: Width,
    /// The most levels in a group.
    pub group: usize,
}

impl RowGroups<'_> {
    /// The level κ.
    fn first_level(&self) -> usize {
        self.sizes.below(self.series.first * (self.cone.degree() / self.cone.cover()))
    }

    /// The groups, from the top. Together they are all the levels, whether or not these have rows.
    pub(crate) fn groups(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let (group, levels) = (self.group, self.sizes.len());
        (1..=levels).rev().step_by(group).map(move |end| end.saturating_sub(group)..end)
    }

    /// The number of the first generator whose vector is in memory during a group.
    fn first_in_memory(&self, group: &Range<usize>) -> usize {
        self.sizes.start(group.start.saturating_sub(1))
    }

    /// The bytes of those vectors. The levels grow, so the first group has the most.
    pub(crate) fn vector_bytes(&self, costs: VectorCosts) -> Real {
        let generators = self.groups().map(|group| self.sizes.start(group.end) - self.first_in_memory(&group)).max();
        costs.sums(generators.unwrap_or(0) as Real * self.columns as Real)
    }

    /// Calls `visit` with the request for a group, unless it has no rows. A level whose power of F is 1 needs no engine.
    pub(crate) fn with_request<T>(
        &self,
        group: &Range<usize>,
        columns: &[Exponents],
        visit: impl FnOnce(&Request<'_>) -> Result<T>,
    ) -> Result<Option<T>> {
        let (p, face, rows, mut levels) =
            (self.field.p, self.cone.form.whole(), self.sizes.region.interior(), PerLevel::new());
        let first = self.first_level();
        for level in (group.start.max(first)..group.end.min(first + self.series.terms)).rev() {
            let degree = self.sizes.degree(level);
            let count = if self.cone.kind == ConeKind::Toric { rows.count(degree) } else { self.sizes.count(level) };
            let power = Level::power(p, &face, degree, self.column_degree)?;
            if count > 0 && power > 0 {
                levels
                    .push(Level { power, rows: degree, columns: self.column_degree, count: count as Real })
                    .map_err(|_| TOO_MANY_LEVELS)?;
            }
        }
        let Some(top) = levels.first() else { return Ok(None) };
        let wide = Width::of(p, self.digits + lost_digits(self.field, &face, top.power, top.rows)).ok();
        let with_vertices = &self.cone.lattices.with_vertices;
        let selection = &Selection {
            rows,
            with_vertices,
            columns,
            column_count: self.columns,
            width: self.width,
            suits_recurrences: wide.is_some(),
        };
        let (polytope, width) = (&Polytope::whole(&face), wide.unwrap_or(self.width));
        visit(&Request {
            field: self.field,
            face,
            polytope,
            levels: &levels,
            digits: self.digits,
            width,
            selection: Some(selection),
        })
        .map(Some)
    }
}

/// The parts of a saved state that the descent works in.
pub(crate) struct DescentState<'s> {
    pub(crate) table: &'s mut [u64],
    pub(crate) identities: &'s mut [u64],
    /// For each column, its image as a sum over the free classes.
    pub(crate) images: &'s mut [u64],
    /// The vectors of the generators that are in memory.
    pub vectors: &'s mut [u64],
}

/// The time to move the vector of one generator: through the table, and through an identity.
pub(crate) fn generator_seconds(
    columns: usize,
    base: &BaseSize<'_>,
    identities: &IdentityCosts,
    costs: VectorCosts,
) -> [Real; 2] {
    let (columns, prime) = (columns as Real, VectorCosts { a: 1, ..costs });
    let weights = identities.relations
        * (costs.a as Real * tuning::cartier::WEIGHT + prime.addition_seconds(1.0) - tuning::vectors::CALL);
    let lowering = tuning::cartier::MONOMIAL
        + weights
        + identities.monomials * (costs.addition_seconds(columns) + prime.finishing_seconds(costs.a as Real));
    [columns * costs.addition_seconds(base.classes as Real), lowering].map(|own| own + costs.finishing_seconds(columns))
}

/// The descent in one coset.
pub(crate) struct Descent<'a> {
    pub groups: RowGroups<'a>,
    pub base: &'a BaseSize<'a>,
    pub points: &'a LevelPoints<'a>,
    pub(crate) identities: &'a Identities<'a>,
    pub vectors: &'a Vectors<'a>,
    /// φ⁻¹(g^k) for each k below a.
    pub(crate) conjugates: &'a Residues,
    pub seconds: [Real; 2],
    /// Finds its parts in the words of the stage.
    pub open: &'a dyn Fn(&mut [u64]) -> DescentState<'_>,
}

impl Descent<'_> {
    /// The workspace of its methods, beside that of an engine.
    pub(crate) fn scratch_bytes(columns: usize, costs: VectorCosts) -> Real {
        costs.entries(columns as Real + 1.0) + costs.sums(1.0) + room_for(costs.width.bytes(), MAX_LEVELS as Real)
    }

    /// The vector of a generator, by its number.
    fn vector_of<'s>(&self, generator: usize, group: &Range<usize>, sums: &'s mut [u64]) -> &'s mut [u64] {
        self.vectors.sums(
            sums,
            (generator - self.groups.first_in_memory(group)) * self.groups.columns,
            self.groups.columns,
        )
    }

    /// Adds the windows of the rows of a group to their vectors.
    pub(crate) fn add_windows(
        &self,
        group: &Range<usize>,
        columns: &[Exponents],
        engines: Engines<'_>,
        sums: &mut [u64],
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let (RowGroups { sizes, series, .. }, ring, first) =
            (self.groups, self.vectors.ring, self.groups.first_level());
        let (weights, scaled) =
            (ring.take(group.len(), &mut workspace)?, self.vectors.take(columns.len(), &mut workspace)?);
        for level in group.start.max(first)..group.end.min(first + series.terms) {
            ring.set(weights, level - group.start, series.weight(ring, level - first)?);
        }
        let mut add = |level: usize, row: &Exponents, window: &mut Residues| {
            ring.scale(window, ring.get(weights, level - group.start));
            self.add_conjugate(self.vector_of(self.points.number(level, row)?, group, sums), window);
            Ok(())
        };
        if group.contains(&first)
            && Level::power(ring.p(), &self.groups.cone.form.whole(), sizes.degree(first), self.groups.column_degree)?
                == 0
        {
            // The window of v in F^0 is 1 at the column pv.
            for row in sizes.region.interior().points(sizes.degree(first)) {
                scaled.clear();
                if let Some(j) = columns.iter().position(|u| *u == row.map(|e| e * ring.p() as i16)) {
                    ring.set(scaled, j * self.vectors.a, ring.one());
                    add(first, &row, scaled)?;
                }
            }
        }
        let mut outcome: Result<()> = Ok(());
        self.groups.with_request(group, columns, |request| {
            engines.windows(request, run, workspace, &mut |row, window| {
                if !window.is_zero() {
                    scaled.copy_from(window);
                    outcome = outcome.and(add(sizes.below(request.level(row).rows), &row.point, scaled));
                }
            })
        })?;
        outcome
    }

    /// Adds φ⁻¹ of a window to a vector of sums.
    fn add_conjugate(&self, sums: &mut [u64], window: &Residues) {
        let (vectors, ring, a) = (self.vectors, self.vectors.ring, self.vectors.a);
        if a == 1 {
            return vectors.add_multiple(sums, self.conjugates, window);
        }
        for index in 0..ring.len(window) {
            let (sum, conjugate) = (vectors.sums(sums, index / a, 1), vectors.part(self.conjugates, index % a, 1));
            vectors.add_multiple(sum, ring.slice(window, index..=index), conjugate);
        }
    }

    /// Moves the vectors of a group down, and makes room for the next group.
    pub(crate) fn lower(
        &self,
        group: &Range<usize>,
        stage: &mut Stage<'_, [u64]>,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let (vectors, RowGroups { sizes, columns, .. }) = (self.vectors, self.groups);
        let (weight, vector) = vectors.ring.split(vectors.take(1 + columns, &mut workspace)?, vectors.a);
        let sum = vectors.take_sums(1, &mut workspace)?;
        for level in group.clone().rev() {
            for first in (0..sizes.count(level)).step_by(GENERATORS_IN_STEP) {
                let indices = first..sizes.count(level).min(first + GENERATORS_IN_STEP);
                stage.step(
                    run,
                    indices.len() as Real * self.seconds[usize::from(level >= self.base.levels)],
                    |words, _| {
                        let mut state = (self.open)(words);
                        for index in indices {
                            vectors.finish(self.vector_of(sizes.start(level) + index, group, state.vectors), vector);
                            if vector.is_zero() {
                                continue;
                            } else if level < self.base.levels {
                                self.add_to_images(sizes.start(level) + index, vector, &mut state);
                                continue;
                            }
                            let (u, lower) = (self.points.list(level).point(index), &self.points.list(level - 1));
                            self.identities.lower(&u, lower, state.identities, (weight, sum), |index, weight| {
                                vectors.add_multiple(
                                    self.vector_of(sizes.start(level - 1) + index, group, state.vectors),
                                    weight,
                                    vector,
                                );
                            })?;
                        }
                        Ok(())
                    },
                )?;
            }
        }
        stage.step(run, 0.0, |words, _| {
            if let Some(next) = self.groups.groups().find(|next| next.end == group.start) {
                let (sums, words) = ((self.open)(words).vectors, columns * vectors.sum_words());
                let start = (self.groups.first_in_memory(group) - self.groups.first_in_memory(&next)) * words;
                sums.copy_within(..sizes.count(group.start - 1) * words, start);
                sums[..start].fill(0);
            }
            Ok(())
        })
    }

    fn add_to_images(&self, generator: usize, vector: &Residues, state: &mut DescentState<'_>) {
        let (vectors, classes) = (self.vectors, self.base.classes);
        let row = vectors.part(table_rows(state.table), generator * classes, classes);
        for j in (0..self.groups.columns).filter(|&j| !vectors.part(vector, j, 1).is_zero()) {
            vectors.add_multiple(vectors.sums(state.images, j * classes, classes), vectors.part(vector, j, 1), row);
        }
    }
}
