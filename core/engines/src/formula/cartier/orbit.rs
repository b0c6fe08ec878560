//! Frobenius on one orbit of eigenspaces: its matrix, its elementary divisors and its determinant.

use super::map::{CartierMap, MapSetting, SAVED_SECONDS};
use super::precision::{MOST_VALUATION, MatrixPrecision};
use crate::formula::charpoly::{self, StagedMatrix};
use arithzeta_base::arith::dot_products::DotProducts;
use arithzeta_base::arith::pivoting::Pivoting;
use arithzeta_base::arith::residues::{ResidueRing, Residues};
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::arith::vectors::{VectorCosts, Vectors};
use arithzeta_base::geometry::cones::eigenspace::Eigenspace;
use arithzeta_base::geometry::cones::relations::Relations;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::key::{Key, StateKind};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::resume::{STAGE_BYTES, Stage, remember};
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room_for};
use arithzeta_base::tuning;
use bytemuck::Zeroable;

/// The eigenspaces that ψ permutes in one cycle.
pub(crate) struct Orbit<'a> {
    pub setting: MapSetting<'a>,
    pub eigenspaces: &'a [Eigenspace],
    /// The last coefficient of the determinant over Z_p that is wanted, and the digits and the width that it is found in.
    pub terms: usize,
    pub(crate) wide_digits: u32,
    pub wide: Width,
}

impl<'a> Orbit<'a> {
    /// The rows over Z_p of one eigenspace.
    fn eigenspace_rows(&self) -> usize {
        self.eigenspaces[0].dimension() * self.setting.field.degree()
    }

    /// The rows of them all.
    fn rows(&self) -> usize {
        self.eigenspace_rows() * self.eigenspaces.len()
    }

    /// The words of the result of one map.
    fn map_words(&self) -> usize {
        CartierMap::result_bytes(self.eigenspace_rows(), self.setting.width) as usize / 8
    }

    /// The map from eigenspace i.
    fn map(&self, i: usize) -> Result<CartierMap<'a>> {
        CartierMap::new(self.setting, &self.eigenspaces[i], &self.eigenspaces[(i + 1) % self.eigenspaces.len()])
    }

    /// The bytes of the result of [`Self::write`].
    pub(crate) fn result_bytes(terms: usize, wide: Width) -> Real {
        size_of::<MatrixPrecision>() as Real + room_for(wide.bytes(), (terms + 1) as Real)
    }

    /// The precision and the series det(1 − T·M) in such a result.
    pub(crate) fn open_result(result: &mut [u64]) -> (&mut MatrixPrecision, &mut Residues) {
        let (precision, series) = result.split_at_mut(MatrixPrecision::WORDS);
        (&mut bytemuck::cast_slice_mut(precision)[0], Residues::in_words(series))
    }

    fn divisor_seconds(&self) -> Real {
        let each = self.eigenspace_rows() as Real;
        tuning::cartier::AVERAGE_PIVOT_STEP
            * Pivoting::step_seconds(each, each, VectorCosts { a: 1, ..self.setting.costs() })
    }

    fn determinant_cost(&self, options: &Options) -> Cost {
        let products = DotProducts::new(options, self.wide, self.setting.field.p, self.wide_digits);
        let size = self.rows() as Real;
        charpoly::cost(size, self.terms as Real, products).above(STAGE_BYTES + room_for(self.wide.bytes(), size * size))
    }

    /// The cost of [`Self::write`].
    pub(crate) fn cost(&self, options: &Options, budget: Real) -> Result<Cost> {
        let each = self.eigenspace_rows();
        let costs = self.setting.costs();
        let result = CartierMap::result_bytes(each, costs.width);
        Cost::holding(self.eigenspaces.len() as Real * result, budget, |budget| {
            let mut cost = Cost::FREE;
            for i in 0..self.eigenspaces.len() {
                cost = cost.then(self.map(i)?.choose(options, budget)?.1);
            }
            let divisors = Cost::of(
                STAGE_BYTES
                    + result
                    + size_of::<MatrixPrecision>() as Real
                    + Pivoting::scratch_bytes(each as Real, costs),
                self.rows() as Real * self.divisor_seconds(),
            );
            Ok(cost.then(divisors).then(self.determinant_cost(options)))
        })
    }

    /// Writes the [result](Self::open_result), whose series lies in the ring `wide`.
    pub(crate) fn write(
        &self,
        relations: &Relations<'_>,
        conjugates: &Residues,
        wide: &ResidueRing,
        result: &mut [u64],
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let key = self.key(wide, run);
        let compute = |result: &mut [u64], run: &mut Run<'_>| {
            let maps = workspace.take::<u64>(self.eigenspaces.len() * self.map_words())?;
            for (i, map) in maps.chunks_exact_mut(self.map_words()).enumerate() {
                self.map(i)?.write(relations, conjugates, map, run, workspace.scope())?;
            }
            if !run.is_whole() {
                return Ok(false);
            }
            let (precision, series) = Self::open_result(result);
            *precision = self.precision(maps, &relations.vectors.over_prime_field(), key, run, workspace.scope())?;
            let entries = self.rows() * self.rows();
            let mut stage = wide.stage(entries, key, run, &mut workspace)?;
            stage.step(run, 0.0, |matrix, _| {
                self.write_matrix(maps, relations.vectors.ring, wide, matrix);
                Ok(())
            })?;
            let series = wide.slice_mut(series, ..=self.terms);
            StagedMatrix { ring: wide, stage: &mut stage, place: 0..entries }.determinant(series, run, workspace)?;
            stage.finish(run);
            Ok(true)
        };
        remember(key, result, run, compute).map(drop)
    }

    /// The key of its saved work, unless that is too brief to save.
    fn key(&self, wide: &ResidueRing, run: &mut Run<'_>) -> Option<Key> {
        let MapSetting { cone, field, wanted, digits, .. } = self.setting;
        let seconds = self.determinant_cost(run.options).seconds + self.rows() as Real * self.divisor_seconds();
        if seconds <= SAVED_SECONDS || !run.may_jump() {
            return None;
        }
        let key = cone.key(StateKind::CartierOrbit, field).with_all(&[wanted, digits, wide.digits, self.terms as u32]);
        Some(key.with_all(&[self.eigenspaces[0].coset]))
    }

    /// Writes the matrix of the whole orbit. The map from eigenspace i is its block (i, i + 1), and all others are zero.
    fn write_matrix(&self, maps: &mut [u64], narrow: &ResidueRing, wide: &ResidueRing, matrix: &mut Residues) {
        let each = self.eigenspace_rows();
        let size = self.rows();
        for (i, map) in maps.chunks_exact_mut(self.map_words()).enumerate() {
            let (_, block) = CartierMap::open_result(map);
            let corner = i * each * size + (i + 1) * each % size;
            for row in 0..each {
                for column in 0..each {
                    let entry = wide.convert(narrow, narrow.get(block, row * each + column));
                    wide.set(matrix, corner + row * size + column, entry);
                }
            }
        }
    }

    /// The digits and the elementary divisors of the results of all the maps.
    fn precision(
        &self,
        maps: &[u64],
        vectors: &Vectors<'_>,
        key: Option<Key>,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<MatrixPrecision> {
        let mut precision = MatrixPrecision::OF_NOTHING;
        for (i, map) in maps.chunks_exact(self.map_words()).enumerate() {
            let key = key.map(|key| key.with(i as u64));
            let mut own = [MatrixPrecision::zeroed()];
            remember(key, &mut own[..], run, |own, run| {
                own[0] = self.precision_of(map, vectors, key, run, workspace.scope())?;
                Ok(true)
            })?;
            precision = precision.with(&own[0]);
        }
        Ok(precision)
    }

    /// The digits and the elementary divisors of the result of one map.
    fn precision_of(
        &self,
        map: &[u64],
        vectors: &Vectors<'_>,
        key: Option<Key>,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<MatrixPrecision> {
        let each = self.eigenspace_rows();
        let digits = map[0] as u32;
        // The state has the layout of a result, with the matrix in the place of the series.
        let mut stage = Stage::<[u64]>::new(8 * (MatrixPrecision::WORDS + map.len() - 1), key, run, &mut workspace)?;
        stage.step(run, 0.0, |words, _| {
            words[MatrixPrecision::WORDS..].copy_from_slice(&map[1..]);
            Ok(())
        })?;
        // Each pivot has the least valuation of all that is left, which is that of the next elementary divisor.
        for step in 0..each {
            stage.step(run, self.divisor_seconds(), |words, _| {
                let (precision, entries) = Self::open_result(words);
                let mut pivoting = Pivoting { vectors, entries, rows: each, width: each, searched: each };
                let pivot = pivoting.step(step, digits, workspace.scope())?;
                let valuation = pivot.map_or(digits, |pivot| pivot.valuation) as usize;
                precision.divisors[valuation.min(MOST_VALUATION)] += 1;
                Ok(())
            })?;
        }
        let precision = MatrixPrecision { digits: digits.into(), ..*Self::open_result(stage.entries()).0 };
        stage.finish(run);
        Ok(precision)
    }
}
