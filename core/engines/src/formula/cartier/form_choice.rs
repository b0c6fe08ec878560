//! Chooses the monomials whose forms are a basis of an eigenspace, with the lowest poles that can be had.
//!
//! Each level gives as many as its Hodge number. Pivots of least valuation make them span as much of the lattice as they can.

use super::base::{BaseState, LowLevels, table_rows};
use super::base_size::MonomialBasis;
use super::layout::Layout;
use super::levels::LevelPoints;
use super::map::CartierMap;
use arithzeta_base::arith::pivoting::Pivoting;
use arithzeta_base::geometry::cones::relations::Relations;
use arithzeta_base::poly::term::Exponents;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::resume::{STAGE_BYTES, Stage};
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room};

/// The choice in the target of a map.
pub(super) struct FormChoice<'a>(pub(super) CartierMap<'a>);

impl FormChoice<'_> {
    /// The most rows of its eliminations: the monomials that have been chosen, and those of one level.
    fn rows(&self) -> usize {
        let target = &self.0.target;
        let candidates = (0..=target.eigenspace.top_level()).map(|level| target.sizes.count(level)).max();
        self.0.dimension() + candidates.unwrap_or(0)
    }

    fn step_seconds(&self) -> Real {
        let costs = self.0.setting.costs();
        Pivoting::step_seconds(self.rows() as Real, self.0.dimension() as Real, costs) + costs.inversion_seconds()
    }

    /// The cost of [`Self::write`].
    pub(super) fn cost(&self) -> Cost {
        let CartierMap { setting, target, .. } = &self.0;
        let costs = setting.costs();
        let base = &target.base(setting);
        let listing = target.listing(setting);
        let rows = self.rows() as Real;
        let b = self.0.dimension() as Real;
        let hodge = &target.eigenspace.hodge;
        let steps: u32 =
            (0..hodge.len()).filter(|&level| hodge[level] > 0).map(|level| hodge[..=level].iter().sum::<u32>()).sum();
        let pivoting = Cost::of(
            room::<u64>(rows) + costs.entries(rows * b) + Pivoting::scratch_bytes(b, costs),
            listing.seconds + Real::from(steps) * self.step_seconds(),
        );
        base.cost(costs).then(pivoting).above(listing.bytes + STAGE_BYTES + Layout::of_base(base, costs).bytes())
    }

    /// Writes the monomials, from the lowest level up, and says whether the digits were enough to find them all.
    pub(super) fn write(
        &self,
        relations: &Relations<'_>,
        chosen: &mut [Exponents],
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<bool> {
        let CartierMap { setting, target, .. } = &self.0;
        let vectors = relations.vectors;
        let b = self.0.dimension();
        let size = &target.base(setting);
        let points = &LevelPoints::new(&target.sizes, &mut workspace)?;
        let layout = Layout::of_base(size, setting.costs());
        let mut stage = Stage::new(layout.bytes() as usize, None, run, &mut workspace)?;
        let low_levels = LowLevels { size, relations, points, open: &|words| layout.base(words) };
        low_levels.write(&mut stage, run, workspace.scope())?;
        let BaseState { table, basis, .. } = layout.base(stage.entries());
        let table = table_rows(table);
        let basis = MonomialBasis::open(b, basis);
        let numbers = workspace.take::<u64>(self.rows())?;
        let entries = vectors.take(self.rows() * b, &mut workspace)?;
        let mut count = 0;
        for (level, &hodge_number) in target.eigenspace.hodge.iter().enumerate().filter(|(_, number)| **number > 0) {
            let mut rows = count;
            for u in target.sizes.region.interior().points(target.sizes.degree(level)) {
                let number = points.number(level, &u)?;
                numbers[rows] = number as u64;
                for (j, &class) in basis.coordinates.iter().enumerate() {
                    let entry = vectors.part(table, number * size.classes + class as usize, 1);
                    vectors.part_mut(entries, rows * b + j, 1).copy_from(entry);
                }
                rows += 1;
            }
            // The rows of the lower levels have pivots that are units by now, so they keep their places.
            for step in 0..count + hodge_number as usize {
                let mut pivoting = Pivoting { vectors, entries, rows, width: b, searched: b };
                let Some(pivot) = pivoting.step(step, basis.digits[0] as u32, workspace.scope())? else {
                    return Ok(false);
                };
                numbers.swap(step, pivot.row);
                if step >= count {
                    chosen[step] = points.list(level).point(numbers[step] as usize - target.sizes.start(level));
                }
                run.progress(self.step_seconds())?;
            }
            count += hodge_number as usize;
        }
        stage.finish(run);
        Ok(true)
    }
}
