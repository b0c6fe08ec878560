//! The matrix of ψ from one eigenspace to the next, over Z/p^k.

use super::base::{BaseSize, BaseState, MonomialBasis, Presentation};
use super::descent::{Descent, DescentState, RowGroups, generator_seconds};
use super::identities::{Identities, IdentityCosts};
use super::levels::{LevelPoints, LevelSizes, OUT_OF_REACH};
use super::series::Series;
use crate::engine::Engines;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::pivoting::Pivoting;
use arithzeta_base::arith::residues::{Residue, Residues};
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::arith::vectors::VectorCosts;
use arithzeta_base::geometry::cones::cone::Cone;
use arithzeta_base::geometry::cones::eigenspace::Eigenspace;
use arithzeta_base::geometry::cones::leading_monomials::Divisors;
use arithzeta_base::geometry::cones::relations::Relations;
use arithzeta_base::profile::{MAX_LEVELS, Real};
use arithzeta_base::runtime::cost::{Choice, Cost};
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::{Fault, Result, ensure};
use arithzeta_base::runtime::key::{Key, StateKind};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::resume::{STAGE_BYTES, Stage, remember};
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room, room_for};
use arithzeta_base::tuning;

/// The levels in a request when they do not all fit the memory at once.
const LEANER_GROUPS: [usize; 2] = [4, 1];
/// Quicker work is not worth a place in the journal.
pub(crate) const SAVED_SECONDS: Real = 1e-2;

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

impl MapSetting<'_> {
    pub(crate) fn costs(&self) -> VectorCosts {
        VectorCosts { width: self.width, a: self.field.degree() }
    }
}

/// The degree of the monomials of the basis of an eigenspace.
fn basis_degree(cone: &Cone<'_>, eigenspace: &Eigenspace) -> usize {
    cone.lowest_degree(&eigenspace.coset) + eigenspace.top_level() * cone.degree()
}

/// The series of a map whose matrix is wanted to some digits.
pub(crate) fn series_of(cone: &Cone<'_>, p: u64, source: &Eigenspace, target: &Eigenspace, wanted: u32) -> Series {
    Series::new(cone, p, basis_degree(cone, source), &target.coset, wanted)
}

/// The generators of an eigenspace up to some degree, and at least those below its divisors.
struct Generators<'a> {
    eigenspace: &'a Eigenspace,
    divisors: Divisors<'a>,
    sizes: LevelSizes<'a>,
}

impl<'a> Generators<'a> {
    fn new(setting: &MapSetting<'a>, eigenspace: &'a Eigenspace, degree: usize) -> Result<Self> {
        let divisors = Divisors::of(setting.cone, setting.field.p, &eigenspace.coset).ok_or(OUT_OF_REACH)?;
        let sizes = LevelSizes::new(setting.cone, eigenspace.coset, degree.max(divisors.degrees.start - 1))?;
        Ok(Self { eigenspace, divisors, sizes })
    }

    fn base(&'a self, setting: &MapSetting<'a>) -> BaseSize<'a> {
        BaseSize::new(
            setting.cone,
            setting.field.p,
            self.eigenspace,
            &self.sizes,
            self.sizes.below(self.divisors.degrees.start),
        )
    }

    /// The bytes of their list, and the time to count and list them.
    fn listing(&self, setting: &MapSetting<'_>) -> Cost {
        let (levels, variables) = (self.sizes.len(), setting.cone.variables());
        let lines = self.sizes.region.bound(self.sizes.degree(levels - 1), variables - 2)
            * (1.0 + levels as Real / (variables - 1) as Real);
        Cost::of(
            room::<u64>(self.sizes.start(levels) as Real),
            tuning::cartier::COSET + tuning::cartier::LISTINGS * lines * tuning::cartier::LINE,
        )
    }
}

/// The words of each part of a saved state. The last part serves one phase after another.
#[derive(Clone, Copy)]
struct Layout {
    table: usize,
    basis: usize,
    identities: usize,
    images: usize,
    passing: usize,
}

impl Layout {
    /// For the presentation alone.
    fn of_base(base: &BaseSize<'_>, costs: VectorCosts) -> Self {
        let [table, basis, passing] =
            [base.table_bytes(costs), MonomialBasis::bytes(base.dimension, costs), base.passing_bytes(costs)]
                .map(words_in);
        Self { table, basis, identities: 0, images: 0, passing }
    }

    fn bytes(&self) -> Real {
        8.0 * [self.table, self.basis, self.identities, self.images, self.passing]
            .iter()
            .map(|&words| words as Real)
            .sum::<Real>()
    }

    fn base<'s>(&self, words: &'s mut [u64]) -> BaseState<'s> {
        let (table, rest) = words.split_at_mut(self.table);
        let (basis, rest) = rest.split_at_mut(self.basis);
        BaseState { table, basis, passing: &mut rest[self.identities + self.images..] }
    }

    fn descent<'s>(&self, words: &'s mut [u64]) -> DescentState<'s> {
        let (table, rest) = words.split_at_mut(self.table);
        let (identities, rest) = rest[self.basis..].split_at_mut(self.identities);
        let (images, vectors) = rest.split_at_mut(self.images);
        DescentState { table, identities, images, vectors }
    }
}

fn words_in(bytes: Real) -> usize {
    (bytes / 8.0) as usize
}

/// ψ from one eigenspace to the one whose coset is its own divided by p.
pub(crate) struct CartierMap<'a> {
    setting: MapSetting<'a>,
    /// The source, unless it is the target too.
    source: Option<Generators<'a>>,
    target: Generators<'a>,
    series: Series,
    column_degree: usize,
}

impl<'a> CartierMap<'a> {
    pub(crate) fn new(setting: MapSetting<'a>, source: &'a Eigenspace, target: &'a Eigenspace) -> Result<Self> {
        let cone = setting.cone;
        let series = series_of(cone, setting.field.p, source, target, setting.wanted);
        let top_degree = series.first * (cone.degree() / cone.cover()) + (series.terms - 1) * cone.degree();
        let other = (source != target).then(|| Generators::new(&setting, source, 0)).transpose()?;
        Ok(Self {
            setting,
            source: other,
            target: Generators::new(&setting, target, top_degree)?,
            series,
            column_degree: basis_degree(cone, source),
        })
    }

    /// The dimension b of either eigenspace.
    fn dimension(&self) -> usize {
        self.target.eigenspace.dimension()
    }

    /// The rows of the matrix over Z/p^k.
    fn size(&self) -> usize {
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

    fn groups(&self, group: usize) -> RowGroups<'_> {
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

    fn layout(&self, base: &BaseSize<'_>, identities: &IdentityCosts, groups: &RowGroups<'_>) -> Layout {
        let (costs, size) = (self.setting.costs(), self.size() as Real);
        let own = Layout::of_base(base, costs);
        let passing = groups.vector_bytes(costs).max(room_for(costs.width.bytes(), 2.0 * size * size));
        let images = words_in(costs.sums(self.dimension() as Real * base.classes as Real));
        Layout { identities: words_in(identities.state), images, passing: own.passing.max(words_in(passing)), ..own }
    }

    /// The time of one step of the last elimination.
    fn solving_seconds(&self) -> Real {
        let size = self.size() as Real;
        0.5 * Pivoting::step_seconds(size, 2.0 * size, VectorCosts { a: 1, ..self.setting.costs() })
    }

    /// The cost of finding the basis of the source, where that is a stage of its own.
    fn source_cost(&self) -> Cost {
        self.source.as_ref().map_or(Cost::FREE, |source| {
            let (base, costs, listing) =
                (source.base(&self.setting), self.setting.costs(), source.listing(&self.setting));
            base.cost(costs)
                .then(Cost::of(0.0, listing.seconds))
                .above(listing.bytes + STAGE_BYTES + Layout::of_base(&base, costs).bytes())
        })
    }

    /// The number of levels to request at a time, and the cost of [`Self::write`] with it.
    pub(crate) fn choose(&self, options: &Options, budget: Real) -> Result<(usize, Cost)> {
        let (costs, b, sizes) = (self.setting.costs(), self.dimension(), &self.target.sizes);
        let (base, identities) =
            (&self.target.base(&self.setting), &IdentityCosts::of(self.setting.cone, &self.target.divisors, costs));
        let [low, high] = generator_seconds(b, base, identities, costs);
        let (low_count, listing) = (sizes.start(base.levels) as Real, self.target.listing(&self.setting));
        let descent = low_count * low + (sizes.start(sizes.len()) as Real - low_count) * high;
        let solving = Cost::of(
            Pivoting::scratch_bytes(2.0 * self.size() as Real, costs) + costs.entries(2.0 * b as Real + 1.0),
            self.size() as Real * self.solving_seconds(),
        );
        let own =
            base.cost(costs).then(identities.writing).then(Cost::of(0.0, listing.seconds + descent)).then(solving);
        let (source, mut choice) = (self.source_cost(), Choice::<_, Fault>::within(budget));
        let all = sizes.len().min(MAX_LEVELS);
        for group in [all].into_iter().chain(LEANER_GROUPS.into_iter().filter(|&group| group < all)) {
            let groups = self.groups(group);
            let state = self.layout(base, identities, &groups).bytes();
            let (basis, held) = (
                MonomialBasis::bytes(b, costs),
                listing.bytes + identities.lists + STAGE_BYTES + state + Descent::scratch_bytes(b, costs),
            );
            let windows = groups.groups().try_fold(Cost::FREE, |total, group| {
                let cost = groups.with_request(&group, &[], |request| {
                    self.setting.engines.cost(request, options, budget - basis - held)
                });
                Ok(total.then(cost?.unwrap_or(Cost::FREE)))
            });
            let clearing = Cost::of(0.0, state * tuning::cartier::BYTE);
            choice.offer(
                group,
                windows.map(|windows| source.then(windows.then(own).then(clearing).above(held)).above(basis)),
            );
            if choice.has_one_within(Real::INFINITY) {
                break;
            }
        }
        choice.best()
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
            MapRun { map: self, relations, conjugates, groups: self.groups(group) }
                .write(key, source, result, run, workspace)
                .map(|()| true)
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
        let (size, points) = (&generators.base(&self.setting), &LevelPoints::new(&generators.sizes, &mut workspace)?);
        let layout = Layout::of_base(size, self.setting.costs());
        let mut stage = Stage::new(layout.bytes() as usize, key, run, &mut workspace)?;
        Presentation { size, relations, points, open: &|words| layout.base(words) }
            .write(&mut stage, run, workspace)?;
        basis.copy_from_slice(layout.base(stage.entries()).basis);
        stage.finish(run);
        Ok(())
    }
}

/// One map under way.
struct MapRun<'a> {
    map: &'a CartierMap<'a>,
    relations: &'a Relations<'a>,
    conjugates: &'a Residues,
    groups: RowGroups<'a>,
}

impl MapRun<'_> {
    /// `source` has the basis of the source, unless that is the target.
    fn write(
        &self,
        key: Option<Key>,
        source: &mut [u64],
        result: &mut [u64],
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let (&Self { map, relations, conjugates, groups }, costs, b) =
            (self, self.map.setting.costs(), self.map.dimension());
        let (base, identity_costs) =
            (&map.target.base(&map.setting), &IdentityCosts::of(map.setting.cone, &map.target.divisors, costs));
        let (layout, seconds) =
            (map.layout(base, identity_costs, &groups), generator_seconds(b, base, identity_costs, costs));
        let points = &LevelPoints::new(&map.target.sizes, &mut workspace)?;
        let identities = &Identities::new(relations, &map.target.divisors, &mut workspace)?;
        let mut owned = Stage::new(layout.bytes() as usize, key, run, &mut workspace)?;
        let stage = &mut owned;
        Presentation { size: base, relations, points, open: &|words| layout.base(words) }.write(
            stage,
            run,
            workspace.scope(),
        )?;
        if map.source.is_none() {
            source.copy_from_slice(layout.base(stage.entries()).basis);
        }
        let source = MonomialBasis::open(b, source);
        let (vectors, open) = (relations.vectors, &as_opener(|words| layout.descent(words)));
        let descent = Descent { groups, base, points, identities, vectors, conjugates, seconds, open };
        for (number, group) in groups.groups().enumerate() {
            stage.step(run, 0.0, |words, run| {
                let sums = layout.descent(words).vectors;
                if number == 0 {
                    sums.fill(0);
                }
                descent.add_windows(&group, source.monomials, map.setting.engines, sums, run, workspace.scope())
            })?;
            // A shard that has left some rows to others needs only its own windows.
            if run.is_whole() && number == 0 && groups.sizes.len() > base.levels {
                identities.write(stage, &|words| layout.descent(words).identities, run, workspace.scope())?;
            }
            if run.is_whole() {
                descent.lower(&group, stage, run, workspace.scope())?;
            }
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
        let (size, vectors) = (self.map.size(), &self.relations.vectors.over_prime_field());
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
        let (vectors, ring, b, series) =
            (self.relations.vectors, self.relations.vectors.ring, self.map.dimension(), self.map.series);
        let (generator, row) = ring.split(vectors.take(1 + 2 * b, &mut workspace)?, vectors.a);
        let (sums, classes) = (vectors.take_sums(b, &mut workspace)?, layout.images / (b * vectors.sum_words()));
        let (head, rest) = words.split_at_mut(layout.table + layout.basis + layout.identities);
        let (target, (images, rows)) =
            (MonomialBasis::open(b, &mut head[layout.table..][..layout.basis]), rest.split_at_mut(layout.images));
        let exact = (target.digits[0] as u32).saturating_sub(series.guard_digits());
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
        let (ring, size, rows) = (self.relations.vectors.ring, self.map.size(), Residues::in_words(state.vectors));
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
