//! One map under way: its low levels, its windows, their descent, and the change to a basis of the lattice.

use super::base::LowLevels;
use super::base_size::MonomialBasis;
use super::descent::{Descent, DescentState, GeneratorSeconds};
use super::identities::{Identities, IdentityCosts};
use super::layout::Layout;
use super::levels::LevelPoints;
use super::map::CartierMap;
use super::row_groups::RowGroups;
use super::row_sums::RowSums;
use arithzeta_base::arith::pivoting::Pivoting;
use arithzeta_base::arith::residues::{Residue, Residues};
use arithzeta_base::geometry::cones::relations::Relations;
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::{Result, ensure};
use arithzeta_base::runtime::key::Key;
use arithzeta_base::runtime::resume::Stage;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::Workspace;

/// One map under way.
pub(super) struct MapRun<'a> {
    pub(super) map: &'a CartierMap<'a>,
    pub(super) relations: &'a Relations<'a>,
    pub(super) conjugates: &'a Residues,
    pub(super) groups: RowGroups<'a>,
}

impl MapRun<'_> {
    /// `source` has the basis of the source, unless that is the target.
    pub(super) fn write(
        &self,
        key: Option<Key>,
        source: &mut [u64],
        result: &mut [u64],
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let Self { map, relations, conjugates, groups } = *self;
        let costs = map.setting.costs();
        let b = map.dimension();
        let base = &map.target.base(&map.setting);
        let identity_costs = &IdentityCosts::of(map.setting.cone, &map.target.divisors, costs);
        let layout = map.layout(base, identity_costs, &groups);
        let seconds = GeneratorSeconds::of(b, base, identity_costs, costs);
        let points = &LevelPoints::new(&map.target.sizes, &mut workspace)?;
        let identities = &Identities::new(relations, &map.target.divisors, &mut workspace)?;
        let mut owned = Stage::new(layout.bytes() as usize, key, run, &mut workspace)?;
        let stage = &mut owned;
        let low_levels = LowLevels { size: base, relations, points, open: &|words| layout.base(words) };
        low_levels.write(stage, run, workspace.scope())?;
        if map.source.is_none() {
            source.copy_from_slice(layout.base(stage.entries()).basis);
        }
        let source = MonomialBasis::open(b, source);
        let vectors = relations.vectors;
        let open = &as_opener(|words| layout.descent(words));
        let descent =
            Descent { rows: RowSums { groups, points, vectors, conjugates }, base, identities, seconds, open };
        for (number, group) in groups.groups().enumerate() {
            stage.step(run, 0.0, |words, run| {
                let sums = layout.descent(words).vectors;
                if number == 0 {
                    sums.fill(0);
                }
                descent.rows.add_windows(&group, source.monomials, map.setting.engines, sums, run, workspace.scope())
            })?;
            // A shard that has left some rows to others needs only its own windows.
            if !run.is_whole() {
                continue;
            }
            if number == 0 && groups.sizes.len() > base.levels {
                identities.write(stage, &|words| layout.descent(words).identities, run, workspace.scope())?;
            }
            descent.lower(&group, stage, run, workspace.scope())?;
        }
        if run.is_whole() {
            self.solve(layout, &source, stage, run, workspace)?;
            self.read_matrix(layout.descent(stage.entries()), result);
            owned.finish(run);
        }
        Ok(())
    }

    /// Turns the images of the monomials of the source into those of its coordinate vectors.
    ///
    /// Over Z/p^k the row for g^k times a monomial has its coordinates, and then those of its image. An elimination
    /// makes the first half the identity. The first word of the images then holds the digits that are right.
    fn solve(
        &self,
        layout: Layout,
        source: &MonomialBasis<'_>,
        stage: &mut Stage<'_, [u64]>,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let size = self.map.size();
        let vectors = &self.relations.vectors.over_prime_field();
        stage.step(run, 0.0, |words, _| {
            let digits = self.write_rows(layout, source, words, workspace.scope())?;
            layout.descent(words).images[0] = digits.into();
            Ok(())
        })?;
        for step in 0..size {
            stage.step(run, self.map.solving_seconds(), |words, _| {
                let entries = Residues::in_words(layout.descent(words).vectors);
                let mut pivoting = Pivoting { vectors, entries, rows: size, width: 2 * size, searched: size };
                let pivot = pivoting.step(step, vectors.ring.digits, workspace.scope())?;
                // The valuations of the pivots rise, so the last is the most that any row has lost.
                let lost = pivot.ok_or(&Error::Internal("the basis of an eigenspace is not independent"))?.valuation;
                if step + 1 == size {
                    layout.descent(words).images[0] = layout.descent(words).images[0].saturating_sub(lost.into());
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Writes the rows for that elimination, and returns the digits to which they are right.
    fn write_rows(
        &self,
        layout: Layout,
        source: &MonomialBasis<'_>,
        words: &mut [u64],
        mut workspace: Workspace<'_>,
    ) -> Result<u32> {
        let vectors = self.relations.vectors;
        let ring = self.relations.vectors.ring;
        let b = self.map.dimension();
        let series = self.map.series;
        let (generator, row) = ring.split(vectors.take(1 + 2 * b, &mut workspace)?, vectors.a);
        let sums = vectors.take_sums(b, &mut workspace)?;
        let classes = layout.images / (b * vectors.sum_words());
        let (head, rest) = words.split_at_mut(layout.table + layout.basis + layout.identities);
        let target = MonomialBasis::open(b, &mut head[layout.table..][..layout.basis]);
        let (images, rows) = rest.split_at_mut(layout.images);
        let exact = (target.digits[0] as u32).saturating_sub(series.guard_digits());
        // Row (i, k) is (g^k·u_i | φ⁻¹(g^k)·ψ(u_i)) in coordinates, since ψ is semilinear.
        for i in 0..b {
            let (own, image) = ring.split(row, b * vectors.a);
            own.copy_from(vectors.part(source.matrix, i * b, b));
            for (j, &class) in target.coordinates.iter().enumerate() {
                vectors.finish(vectors.sums(images, i * classes + class as usize, 1), vectors.part_mut(image, j, 1));
            }
            ensure!(ring.divide_by_p(image, series.guard_digits()) || exact == 0, "an image under ψ is not integral")?;
            for k in 0..vectors.a {
                let (own, image) = ring.split(row, b * vectors.a);
                if k > 0 {
                    ring.set(generator, 1, ring.one());
                    vectors.scale(own, generator, sums);
                    vectors.scale(image, vectors.part(self.conjugates, 1, 1), sums);
                }
                vectors.part_mut(Residues::in_words(rows), (i * vectors.a + k) * 2 * b, 2 * b).copy_from(row);
            }
        }
        Ok(series.tail.min(exact).min(source.digits[0] as u32))
    }

    /// Copies the second half of each row to the place of the one in its first half.
    fn read_matrix(&self, state: DescentState<'_>, result: &mut [u64]) {
        let ring = self.relations.vectors.ring;
        let size = self.map.size();
        let rows = Residues::in_words(state.vectors);
        let (digits, matrix) = CartierMap::open_result(result);
        *digits = state.images[0];
        for row in (0..size).map(|i| ring.slice(rows, 2 * size * i..2 * size * (i + 1))) {
            let place = (0..size).find(|&j| ring.get(row, j) != Residue::ZERO).unwrap_or(0);
            ring.slice_mut(matrix, place * size..).copy_from(ring.slice(row, size..));
        }
    }
}

/// Tells the compiler that a closure's result borrows from its argument.
fn as_opener<F: Fn(&mut [u64]) -> DescentState<'_>>(open: F) -> F {
    open
}
