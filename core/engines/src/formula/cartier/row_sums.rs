//! The series for ψ, as a vector of sums for each generator that is in memory. A vector has an entry for each column.

use super::levels::LevelPoints;
use super::row_groups::RowGroups;
use crate::engine::Engines;
use crate::engine::request::Level;
use arithzeta_base::arith::residues::Residues;
use arithzeta_base::arith::vectors::Vectors;
use arithzeta_base::poly::term::Exponents;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::Workspace;
use core::ops::Range;

/// The places of those vectors in one coset.
pub(super) struct RowSums<'a> {
    pub(super) groups: RowGroups<'a>,
    pub(super) points: &'a LevelPoints<'a>,
    pub(super) vectors: &'a Vectors<'a>,
    /// φ⁻¹(g^k) for each k below a.
    pub(super) conjugates: &'a Residues,
}

impl RowSums<'_> {
    /// The vector of a generator, by its number.
    pub(super) fn vector_of<'s>(&self, generator: usize, group: &Range<usize>, sums: &'s mut [u64]) -> &'s mut [u64] {
        self.vectors.sums(
            sums,
            (generator - self.groups.first_in_memory(group)) * self.groups.columns,
            self.groups.columns,
        )
    }

    /// Adds the windows of the rows of a group to their vectors.
    pub(super) fn add_windows(
        &self,
        group: &Range<usize>,
        columns: &[Exponents],
        engines: Engines<'_>,
        sums: &mut [u64],
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let RowGroups { sizes, series, .. } = self.groups;
        let ring = self.vectors.ring;
        let first = self.groups.first_level();
        let weights = ring.take(group.len(), &mut workspace)?;
        let scaled = self.vectors.take(columns.len(), &mut workspace)?;
        for level in self.groups.with_rows(group) {
            ring.set(weights, level - group.start, series.weight(ring, level - first)?);
        }
        // The vector of a row v gains weight·φ⁻¹([x^(pv − u)] F^K) at each column u.
        let mut add = |level: usize, row: &Exponents, window: &mut Residues| {
            ring.scale(window, ring.get(weights, level - group.start));
            self.add_conjugate(self.vector_of(self.points.number(level, row)?, group, sums), window);
            Ok(())
        };
        let face = self.groups.cone.form.whole();
        if group.contains(&first) && Level::power(ring.p(), &face, sizes.degree(first), self.groups.column_degree)? == 0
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
        let vectors = self.vectors;
        let ring = self.vectors.ring;
        let a = self.vectors.a;
        if a == 1 {
            return vectors.add_multiple(sums, self.conjugates, window);
        }
        // φ⁻¹(Σ_k c_k·g^k) = Σ_k c_k·φ⁻¹(g^k).
        for index in 0..ring.len(window) {
            let sum = vectors.sums(sums, index / a, 1);
            let conjugate = vectors.part(self.conjugates, index % a, 1);
            vectors.add_multiple(sum, ring.slice(window, index..=index), conjugate);
        }
    }
}
