//! The matrix of ψ from one eigenspace to the next, over Z/p^k.

use super::base::LowLevels;
use super::base_size::{BaseSize, MonomialBasis};
use super::layout::{Layout, words_in};
use super::levels::{LevelPoints, LevelSizes, OUT_OF_REACH};
use super::map_run::MapRun;
use super::row_groups::RowGroups;
use super::series::Series;
use crate::engine::Engines;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::residues::Residues;
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::arith::vectors::VectorCosts;
use arithzeta_base::geometry::cones::cone::{Cone, ConeKind};
use arithzeta_base::geometry::cones::eigenspace::{CohomologyBlock, Eigenspace};
use arithzeta_base::geometry::cones::leading_monomials::LeadingMonomials;
use arithzeta_base::geometry::cones::relations::Relations;
use arithzeta_base::poly::lattice::Coset;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::key::{Key, StateKind};
use arithzeta_base::runtime::resume::{Stage, remember};
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room, room_for};
use arithzeta_base::tuning;

/// Quicker work is not worth a place in the journal.
pub(crate) const SAVED_SECONDS: Real = 1e-2;

/// Each division by p that drops torsion costs a digit. This many more are carried for each that is expected.
const TORSION_DIGITS: u32 = 1;

/// What all the maps of a block share.
#[derive(Clone, Copy)]
pub(crate) struct MapSetting<'a> {
    pub cone: &'a Cone<'a>,
    pub field: BaseField<'a>,
    pub engines: Engines<'a>,
    /// The digits N that the matrix is wanted to.
    pub wanted: u32,
    /// The digits and the width of all the arithmetic.
    pub digits: u32,
    pub width: Width,
}

impl<'a> MapSetting<'a> {
    /// For the maps of a block, whose matrices are wanted to some digits.
    pub(super) fn of(
        block: &'a CohomologyBlock<'a>,
        field: BaseField<'a>,
        engines: Engines<'a>,
        wanted: u32,
    ) -> Result<Self> {
        let cone = &block.cone;
        let mut needed = wanted;
        for orbit in block.eigenspaces.chunks(block.orbit) {
            for (i, source) in orbit.iter().enumerate() {
                let series = series_of(cone, field.p, source, &orbit[(i + 1) % orbit.len()], wanted);
                needed = needed.max(series.tail + series.guard_digits());
            }
        }
        let has_torsion = cone.cover() == 1 && block.eigenspaces[0].coset == Coset::default();
        let spare = if has_torsion { TORSION_DIGITS * cone.torsion_exponent(field.p) } else { 0 };
        let digits = needed + spare;
        Ok(Self { cone, field, engines, wanted, digits, width: Width::of(field.p, digits)? })
    }

    pub(crate) fn costs(&self) -> VectorCosts {
        VectorCosts { width: self.width, a: self.field.degree() }
    }
}

/// The degree of the monomials of the basis of an eigenspace.
fn basis_degree(cone: &Cone<'_>, eigenspace: &Eigenspace) -> usize {
    cone.lowest_degree(&eigenspace.coset) + eigenspace.top_level() * cone.degree()
}

/// The series of a map whose matrix is wanted to some digits.
fn series_of(cone: &Cone<'_>, p: u64, source: &Eigenspace, target: &Eigenspace, wanted: u32) -> Series {
    Series::new(cone, p, basis_degree(cone, source), &target.coset, wanted)
}

/// The generators of an eigenspace up to some degree, and at least those below its divisors.
pub(super) struct Generators<'a> {
    pub(super) eigenspace: &'a Eigenspace,
    pub(super) divisors: LeadingMonomials<'a>,
    pub(super) sizes: LevelSizes<'a>,
}

impl<'a> Generators<'a> {
    fn new(setting: &MapSetting<'a>, eigenspace: &'a Eigenspace, degree: usize) -> Result<Self> {
        let mut divisors =
            LeadingMonomials::of(setting.cone, setting.field.p, &eigenspace.coset).ok_or(OUT_OF_REACH)?;
        // The identities of a Cayley cone are most of its memory, and a short series does not reach them.
        if matches!(setting.cone.kind, ConeKind::Cayley(_)) && degree < divisors.degrees.start {
            divisors.degrees.end = divisors.degrees.start;
        }
        let sizes = LevelSizes::new(setting.cone, eigenspace.coset, degree.max(divisors.degrees.start - 1))?;
        Ok(Self { eigenspace, divisors, sizes })
    }

    pub(super) fn base(&'a self, setting: &MapSetting<'a>) -> BaseSize<'a> {
        BaseSize::new(
            setting.cone,
            setting.field.p,
            self.eigenspace,
            &self.sizes,
            self.sizes.below(self.divisors.degrees.start),
        )
    }

    /// The bytes of their list, and the time to count and list them.
    pub(super) fn listing(&self, setting: &MapSetting<'_>) -> Cost {
        let levels = self.sizes.len();
        let variables = setting.cone.variables();
        let lines = self.sizes.region.bound(self.sizes.degree(levels - 1), variables - 2)
            * (1.0 + levels as Real / (variables - 1) as Real);
        Cost::of(
            room::<u64>(self.sizes.start(levels) as Real),
            tuning::cartier::COSET + tuning::cartier::LISTINGS * lines * tuning::cartier::LINE,
        )
    }
}

/// ψ from one eigenspace to the one whose coset is its own divided by p.
pub(crate) struct CartierMap<'a> {
    pub(super) setting: MapSetting<'a>,
    /// The source, unless it is the target too.
    pub(super) source: Option<Generators<'a>>,
    pub(super) target: Generators<'a>,
    pub(super) series: Series,
    column_degree: usize,
}

impl<'a> CartierMap<'a> {
    pub(crate) fn new(setting: MapSetting<'a>, source: &'a Eigenspace, target: &'a Eigenspace) -> Result<Self> {
        let cone = setting.cone;
        let series = series_of(cone, setting.field.p, source, target, setting.wanted);
        let top_degree = series.first * (cone.degree() / cone.cover()) + (series.terms - 1) * cone.degree();
        let other = if source == target { None } else { Some(Generators::new(&setting, source, 0)?) };
        Ok(Self {
            setting,
            source: other,
            target: Generators::new(&setting, target, top_degree)?,
            series,
            column_degree: basis_degree(cone, source),
        })
    }

    /// The levels of one eigenspace that the classes of its forms need. Those on another lift of F are series, and the rest
    /// have one term.
    #[cfg(feature = "alloc")]
    pub(super) fn within(setting: MapSetting<'a>, eigenspace: &'a Eigenspace, is_other_lift: bool) -> Result<Self> {
        let cone = setting.cone;
        let column_degree = basis_degree(cone, eigenspace);
        let mut series = Series::from_level(cone, setting.field.p, column_degree, column_degree, setting.wanted);
        if !is_other_lift {
            series.terms = 1;
        }
        let top_degree = column_degree + (series.terms - 1) * cone.degree();
        let mut target = Generators::new(&setting, eigenspace, top_degree)?;
        if top_degree < target.divisors.degrees.start {
            target.divisors.degrees.end = target.divisors.degrees.start;
        }
        Ok(Self { setting, source: None, target, series, column_degree })
    }

    /// The dimension b of either eigenspace.
    pub(super) fn dimension(&self) -> usize {
        self.target.eigenspace.dimension()
    }

    /// The rows of the matrix over Z/p^k.
    pub(super) fn size(&self) -> usize {
        self.dimension() * self.setting.field.degree()
    }

    /// The bytes of the result of [`Self::write`], for eigenspaces with this many rows over Z/p^k.
    pub(crate) fn result_bytes(size: usize, width: Width) -> Real {
        8.0 + room_for(width.bytes(), size as Real * size as Real)
    }

    /// The digits to which a matrix is right, and its rows, in such a result.
    pub(crate) fn open_result(result: &mut [u64]) -> (&mut u64, &mut Residues) {
        let (digits, matrix) = result.split_at_mut(1);
        (&mut digits[0], Residues::in_words(matrix))
    }

    pub(super) fn groups(&self, group: usize) -> RowGroups<'_> {
        let MapSetting { cone, field, digits, width, .. } = self.setting;
        let Self { series, column_degree, .. } = *self;
        RowGroups {
            cone,
            field,
            sizes: &self.target.sizes,
            series,
            column_degree,
            columns: self.dimension(),
            digits,
            width,
            group,
        }
    }

    fn key(&self, eigenspace: &Eigenspace) -> Key {
        let MapSetting { cone, field, wanted, digits, .. } = self.setting;
        cone.key(StateKind::CartierBlock, field).with_all(&[wanted, digits]).with_all(&[eigenspace.coset])
    }

    /// Writes the [result](Self::open_result). `conjugates` are the φ⁻¹(g^k).
    pub(crate) fn write(
        &self,
        relations: &Relations<'_>,
        conjugates: &Residues,
        result: &mut [u64],
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let (group, cost) = self.choose(run.options, run.budget(&workspace))?;
        let key = (cost.seconds > SAVED_SECONDS && run.may_jump()).then(|| self.key(self.target.eigenspace));
        let compute = |result: &mut [u64], run: &mut Run<'_>| {
            let source = workspace.take(words_in(MonomialBasis::bytes(self.dimension(), self.setting.costs())))?;
            if let Some(generators) = &self.source {
                let key = key.map(|_| self.key(generators.eigenspace).with(0));
                remember(key, source, run, |basis, run| {
                    self.write_basis(generators, relations, key, basis, run, workspace.scope()).map(|()| true)
                })?;
            }
            let key = key.map(|key| key.with(group as u64));
            let map_run = MapRun { map: self, relations, conjugates, groups: self.groups(group) };
            map_run.write(key, source, result, run, workspace)?;
            Ok(true)
        };
        remember(key, result, run, compute).map(drop)
    }

    /// Writes the basis of an eigenspace.
    fn write_basis(
        &self,
        generators: &Generators<'_>,
        relations: &Relations<'_>,
        key: Option<Key>,
        basis: &mut [u64],
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let size = &generators.base(&self.setting);
        let points = &LevelPoints::new(&generators.sizes, &mut workspace)?;
        let layout = Layout::of_base(size, self.setting.costs());
        let mut stage = Stage::new(layout.bytes() as usize, key, run, &mut workspace)?;
        LowLevels { size, relations, points, open: &|words| layout.base(words) }.write(&mut stage, run, workspace)?;
        basis.copy_from_slice(layout.base(stage.entries()).basis);
        stage.finish(run);
        Ok(())
    }
}
