//! Frobenius on one orbit of eigenspaces: its matrix, its elementary divisors and its determinant.

use super::map::{CartierMap, MapSetting, SAVED_SECONDS};
use crate::formula::charpoly::{self, StagedMatrix};
use arithzeta_base::arith::dot_products::DotProducts;
use arithzeta_base::arith::pivoting::Pivoting;
use arithzeta_base::arith::residues::{ResidueRing, Residues};
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::arith::vectors::{VectorCosts, Vectors};
use arithzeta_base::geometry::cones::eigenspace::Eigenspace;
use arithzeta_base::geometry::cones::relations::Relations;
use arithzeta_base::poly::term::SLOTS;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::key::{Key, StateKind};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::resume::{STAGE_BYTES, Stage, remember};
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room_for};
use bytemuck::{Pod, Zeroable};

/// Elementary divisors are told apart up to this valuation. No Hodge level is higher.
const MOST_VALUATION: usize = SLOTS - 1;

/// What is found about an orbit beside its determinant. It is part of the format of checkpoints.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct MatrixPrecision {
    /// The digits N to which the matrix is right.
    pub digits: u64,
    /// The number of its elementary divisors over Z_p that have each valuation.
    pub divisors: [u64; MOST_VALUATION + 1],
}

impl MatrixPrecision {
    const WORDS: usize = size_of::<Self>() / 8;

    /// The digits to which coefficient i ≥ 1 of det(1 − T·M) is right: N, and the i − 1 least valuations, none counted
    /// above N.
    pub(crate) fn coefficient_digits(&self, i: usize) -> u32 {
        let (mut left, mut digits) = (i as u64 - 1, self.digits);
        for (valuation, &count) in (0..).zip(&self.divisors) {
            digits += count.min(left) * self.digits.min(valuation);
            left -= count.min(left);
        }
        digits.min(u32::MAX.into()) as u32
    }

    /// The same for the sum of two matrices.
    pub(crate) fn with(self, other: &Self) -> Self {
        Self {
            digits: self.digits.min(other.digits),
            divisors: core::array::from_fn(|v| self.divisors[v] + other.divisors[v]),
        }
    }
}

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
    /// The rows over Z_p of one eigenspace, and of them all.
    fn sizes(&self) -> (usize, usize) {
        let each = self.eigenspaces[0].dimension() * self.setting.field.degree();
        (each, each * self.eigenspaces.len())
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
        let each = self.sizes().0 as Real;
        0.5 * Pivoting::step_seconds(each, each, VectorCosts { a: 1, ..self.setting.costs() })
    }

    fn determinant_cost(&self, options: &Options) -> Cost {
        let products = DotProducts::new(options, self.wide, self.setting.field.p, self.wide_digits);
        let size = self.sizes().1 as Real;
        charpoly::cost(size, self.terms as Real, products).above(STAGE_BYTES + room_for(self.wide.bytes(), size * size))
    }

    /// The cost of [`Self::write`].
    pub(crate) fn cost(&self, options: &Options, budget: Real) -> Result<Cost> {
        let ((each, size), costs) = (self.sizes(), self.setting.costs());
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
                size as Real * self.divisor_seconds(),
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
        let (MapSetting { cone, field, wanted, digits, width, .. }, (each, size)) = (self.setting, self.sizes());
        let is_long =
            self.determinant_cost(run.options).seconds + size as Real * self.divisor_seconds() > SAVED_SECONDS;
        let key = (is_long && run.may_jump()).then(|| {
            let key =
                cone.key(StateKind::CartierOrbit, field).with_all(&[wanted, digits, wide.digits, self.terms as u32]);
            key.with_all(&[self.eigenspaces[0].coset])
        });
        let compute = |result: &mut [u64], run: &mut Run<'_>| {
            let words = CartierMap::result_bytes(each, width) as usize / 8;
            let maps = workspace.take::<u64>(self.eigenspaces.len() * words)?;
            for (i, map) in maps.chunks_exact_mut(words).enumerate() {
                self.map(i)?.write(relations, conjugates, map, run, workspace.scope())?;
            }
            if !run.is_whole() {
                return Ok(false);
            }
            let (precision, series) = Self::open_result(result);
            *precision = MatrixPrecision { digits: u64::MAX, ..Zeroable::zeroed() };
            for (i, map) in maps.chunks_exact_mut(words).enumerate() {
                let (key, mut own) = (key.map(|key| key.with(i as u64)), [MatrixPrecision::zeroed()]);
                remember(key, &mut own[..], run, |own, run| {
                    own[0] =
                        self.precision_of(map, &relations.vectors.over_prime_field(), key, run, workspace.scope())?;
                    Ok(true)
                })?;
                *precision = precision.with(&own[0]);
            }
            let (narrow, mut stage) = (relations.vectors.ring, wide.stage(size * size, key, run, &mut workspace)?);
            stage.step(run, 0.0, |matrix, _| {
                for (i, map) in maps.chunks_exact_mut(words).enumerate() {
                    let (block, corner) = (CartierMap::open_result(map).1, i * each * size + (i + 1) * each % size);
                    (0..each * each).for_each(|k| {
                        wide.set(
                            matrix,
                            corner + k / each * size + k % each,
                            wide.convert(narrow, narrow.get(block, k)),
                        )
                    });
                }
                Ok(())
            })?;
            let series = wide.slice_mut(series, ..=self.terms);
            StagedMatrix { ring: wide, stage: &mut stage, place: 0..size * size }
                .determinant(series, run, workspace)?;
            stage.finish(run);
            Ok(true)
        };
        remember(key, result, run, compute).map(drop)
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
        let (each, digits) = (self.sizes().0, map[0] as u32);
        // The state has the layout of a result, with the matrix in the place of the series.
        let mut stage = Stage::<[u64]>::new(8 * (MatrixPrecision::WORDS + map.len() - 1), key, run, &mut workspace)?;
        stage.step(run, 0.0, |words, _| {
            words[MatrixPrecision::WORDS..].copy_from_slice(&map[1..]);
            Ok(())
        })?;
        for step in 0..each {
            stage.step(run, self.divisor_seconds(), |words, _| {
                let (precision, entries) = Self::open_result(words);
                let pivot = Pivoting { vectors, entries, rows: each, width: each, searched: each }.step(
                    step,
                    digits,
                    workspace.scope(),
                )?;
                precision.divisors[MOST_VALUATION.min(pivot.map_or(digits, |pivot| pivot.valuation) as usize)] += 1;
                Ok(())
            })?;
        }
        let precision = MatrixPrecision { digits: digits.into(), ..*Self::open_result(stage.entries()).0 };
        stage.finish(run);
        Ok(precision)
    }
}
