//! The graded formula on a cone: ψ on the functions g/F^N themselves, before they are reduced to cohomology.
//!
//! - **Computes** the first coefficients of the series whose power sums are (1 − Q)^n·tr ψ^r, where ψ acts on the functions
//!   whose monomials are interior. The matrix has a row for each interior point of level N, and splits over the cosets.
//! - **Needs** a Laurent polynomial in n variables, singular or not, and p > N.
//! - **Precision.** The matrix is right modulo p^N, and at most ℓ of its elementary divisors are units, where ℓ is the
//!   number of interior points of level 1. Each later coefficient gains a digit.
//! - **Source.** Reich's trace formula, with the [series](super::series) of the Cartier formula. docs/threefolds.md has the proof.

use super::descent::Descent;
use super::levels::{LevelPoints, LevelSizes};
use super::map::SAVED_SECONDS;
use super::row_groups::RowGroups;
use super::row_sums::RowSums;
use super::series::Series;
use crate::engine::Engines;
use crate::formula::charpoly::{self, StagedMatrix};
use crate::formula::enough_digits::are_digits_enough;
use crate::formula::interface::{CountingProblem, Demand, Formula, FoundValues, Precision, Values};
use crate::formula::operator::SemilinearWriter;
use arithzeta_base::arith::dot_products::DotProducts;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::residues::{ResidueRing, Residues};
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::arith::vectors::{VectorCosts, Vectors};
use arithzeta_base::geometry::cones::cone::Cone;
use arithzeta_base::geometry::cones::relations::{Relation, Relations};
use arithzeta_base::poly::lattice::Coset;
use arithzeta_base::poly::term::Exponents;
use arithzeta_base::profile::{MAX_LEVELS, Real};
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::{Fault, Result};
use arithzeta_base::runtime::key::StateKind;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::resume::{STAGE_BYTES, remember};
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::trace_formula::TraceFormula;
use arithzeta_base::runtime::workspace::{Workspace, room, room_for};
use arithzeta_base::tuning;

/// With fewer levels than this, the classes of weight 4 of a threefold vanish modulo p^N.
const LEAST_LEVELS: u32 = 2;
/// The coefficients past the free ones that check an answer.
const SPARE_COEFFICIENTS: usize = 3;

const SMALL_PRIME: Fault = &Error::Unsupported("p is too small for the graded trace formula");

/// The cone of a Laurent polynomial, with all the cosets of its exponents.
#[derive(Clone, Copy)]
pub struct SplitCone<'a> {
    pub cone: Cone<'a>,
    pub cosets: &'a [Coset],
}

pub struct GradedConeFormula;

impl SplitCone<'_> {
    /// The digits of coefficient i with N levels, over a field of degree a.
    fn digits(&self, a: usize, levels: u32) -> impl Fn(usize) -> u32 + use<> {
        let cone = &self.cone;
        let interior = |&coset: &Coset| cone.closed(coset).interior().count(cone.degree());
        let units = a * self.cosets.iter().map(interior).sum::<usize>();
        move |i| levels + (a * i).saturating_sub(1 + units) as u32
    }
}

impl Formula for GradedConeFormula {
    fn name(&self) -> Option<TraceFormula> {
        Some(TraceFormula::Graded)
    }

    fn values(&self) -> Values {
        Values::Coefficients
    }

    fn precision(
        &self,
        problem: &CountingProblem<'_>,
        demand: &Demand<'_>,
        effort: u32,
        _: &Options,
    ) -> Option<Result<Precision>> {
        let field = problem.field;
        let factor = demand.middle_factor?;
        let gained = problem.split_cone?.digits(field.degree(), 0);
        let is_enough = |&levels: &u32| are_digits_enough(field, &factor, demand.tests_roots, |i| levels + gained(i));
        let levels = (LEAST_LEVELS..MAX_LEVELS as u32).find(is_enough).map(|least| least + effort);
        let count = factor.degree.min(factor.free() + SPARE_COEFFICIENTS);
        let digits = levels.filter(|&levels| u64::from(levels) < field.p.min(MAX_LEVELS as u64)).ok_or(SMALL_PRIME);
        Some(digits.map(|digits| Precision { count, digits, levels: 0 }))
    }

    fn cost(
        &self,
        problem: &CountingProblem<'_>,
        precision: Precision,
        options: &Options,
        budget: Real,
    ) -> Result<Cost> {
        Operator::of(problem, precision)?.cost(options, budget)
    }

    fn evaluate(
        &self,
        problem: &CountingProblem<'_>,
        precision: Precision,
        found: FoundValues<'_>,
        run: &mut Run<'_>,
        workspace: Workspace<'_>,
    ) -> Result<()> {
        let operator = Operator::of(problem, precision)?;
        let digits = operator.split.digits(problem.field.degree(), precision.digits);
        (1..).zip(found.digits).for_each(|(i, own)| *own = digits(i));
        operator.with_rings(run, workspace, &mut |rings, run, workspace| {
            let series = operator.determinant(rings, run, workspace)?;
            (1..).zip(&mut *found.values).for_each(|(i, value)| *value = rings.wide.lift(rings.wide.get(series, i)));
            Ok(())
        })
    }
}

/// The operator ψ modulo p^N.
struct Operator<'a> {
    split: &'a SplitCone<'a>,
    field: BaseField<'a>,
    engines: Engines<'a>,
    /// The number N of levels and of digits, and the width of the windows.
    levels: u32,
    width: Width,
    /// The last coefficient of the determinant over Z_p, and the digits and the width that it is found in.
    terms: usize,
    wide_digits: u32,
    wide: Width,
}

/// The arithmetic of the matrix and of its determinant.
struct Rings<'a> {
    relations: &'a Relations<'a>,
    /// φ⁻¹(g^k) for each k below a.
    conjugates: &'a Residues,
    wide: &'a ResidueRing,
}

impl<'a> Operator<'a> {
    fn of(problem: &CountingProblem<'a>, Precision { count, digits: levels, .. }: Precision) -> Result<Self> {
        let split = problem.split_cone.ok_or(&Error::Internal("the graded formula has no cone to work on"))?;
        let field = problem.field;
        let wide_digits = split.digits(field.degree(), levels)(count);
        Ok(Self {
            split,
            field,
            engines: problem.engines,
            levels,
            width: Width::of(field.p, levels)?,
            terms: count * field.degree(),
            wide_digits,
            wide: Width::of(field.p, wide_digits)?,
        })
    }

    fn top_degree(&self) -> usize {
        self.levels as usize * self.split.cone.degree()
    }

    /// The coset that ψ takes to this one.
    fn source(&self, target: &Coset) -> Coset {
        self.split.cone.lattices.exponents.multiple(target, self.field.p)
    }

    /// The cosets of the orbit of one, in which each is the source of the one before it.
    fn orbit(&self, first: Coset) -> impl Iterator<Item = Coset> {
        core::iter::successors(Some(first), move |coset| Some(self.source(coset)).filter(|&next| next != first))
    }

    /// The least coset of each orbit that reaches a coefficient. The determinant on an orbit of length L is a series in T^L.
    fn orbits(&self) -> impl Iterator<Item = Coset> {
        let is_first =
            |&first: &Coset| self.orbit(first).zip(1..).all(|(coset, length)| coset >= first && length <= self.terms);
        self.split.cosets.iter().copied().filter(is_first)
    }

    /// The interior points of level N in a coset.
    fn size(&self, coset: Coset) -> usize {
        self.split.cone.closed(coset).interior().count(self.top_degree())
    }

    /// The request for the windows of the map to a coset. All its levels are in memory together.
    fn groups<'s>(&'s self, sizes: &'s LevelSizes<'s>) -> RowGroups<'s> {
        let cone = &self.split.cone;
        let target = &sizes.region.coset;
        RowGroups {
            cone,
            field: self.field,
            sizes,
            series: Series::new(cone, self.field.p, self.top_degree(), target, self.levels),
            column_degree: self.top_degree(),
            columns: self.size(self.source(target)),
            digits: self.levels,
            width: self.width,
            group: sizes.len(),
        }
    }

    fn level_sizes(&self, coset: Coset) -> Result<LevelSizes<'a>> {
        LevelSizes::in_region(&self.split.cone, self.split.cone.closed(coset).interior(), self.top_degree())
    }

    /// The cost of [`Self::write_map`].
    fn map_cost(&self, target: Coset, options: &Options, budget: Real) -> Result<Cost> {
        let cone = &self.split.cone;
        let costs = VectorCosts { width: self.width, a: self.field.degree() };
        let sizes = &self.level_sizes(target)?;
        let groups = self.groups(sizes);
        let generators = sizes.start(sizes.len()) as Real;
        let columns = groups.columns as Real;
        let lists = room::<u64>(generators) + room::<Exponents>(columns);
        let held = lists + costs.sums(generators * columns) + Descent::scratch_bytes(groups.columns, costs);
        let monomials = cone.form.whole().monomials().count() as Real;
        let raising = sizes.start(sizes.len() - 1) as Real * monomials * costs.addition_seconds(columns);
        let lines = tuning::cartier::LISTINGS * sizes.region.bound(self.top_degree(), cone.variables() - 2);
        let listing = tuning::cartier::COSET + lines * tuning::cartier::LINE;
        let algebra =
            Cost::of(0.0, listing + raising + generators * costs.a as Real * costs.finishing_seconds(columns));
        Cost::holding(held, budget, |budget| {
            let windows = if groups.columns == 0 {
                None
            } else {
                groups.with_request(&(0..sizes.len()), &[], |request| self.engines.cost(request, options, budget))?
            };
            Ok(windows.unwrap_or(Cost::FREE).then(algebra))
        })
    }

    /// The rows over Z_p of an orbit.
    fn orbit_size(&self, first: Coset) -> usize {
        self.field.degree() * self.orbit(first).map(|coset| self.size(coset)).sum::<usize>()
    }

    fn determinant_cost(&self, size: Real, options: &Options) -> Cost {
        charpoly::cost(size, self.terms as Real, DotProducts::new(options, self.wide, self.field.p, self.wide_digits))
    }

    fn cost(&self, options: &Options, budget: Real) -> Result<Cost> {
        let costs = VectorCosts { width: self.width, a: self.field.degree() };
        let arithmetic = costs.entries(1.0)
            + Relations::bytes(&self.split.cone, costs)
            + SemilinearWriter::bytes(costs.a, self.width);
        let series = 3.0 * room_for(self.wide.bytes(), (self.terms + 1) as Real);
        // It refuses a cone whose points would take too long to count.
        self.level_sizes(Coset::default())?;
        Cost::holding(arithmetic + series, budget, |budget| {
            let mut total = Cost::of(0.0, SemilinearWriter::seconds(costs.a, self.levels, self.width));
            for first in self.orbits() {
                let size = self.orbit_size(first) as Real;
                let own = Cost::holding(STAGE_BYTES + room_for(self.wide.bytes(), size * size), budget, |budget| {
                    let then_map = |cost: Cost, target| Ok(cost.then(self.map_cost(target, options, budget)?));
                    self.orbit(first).try_fold(self.determinant_cost(size, options), then_map)
                })?;
                total = total.then(own);
            }
            Ok(total)
        })
    }

    fn with_rings(
        &self,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
        work: &mut dyn FnMut(&Rings<'_>, &mut Run<'_>, Workspace<'_>) -> Result<()>,
    ) -> Result<()> {
        let ring = &ResidueRing::new(self.width, self.field.p, self.levels);
        let wide = &ResidueRing::new(self.wide, self.field.p, self.wide_digits);
        let vectors = &Vectors::new(ring, self.field, run.options.kernel, &mut workspace)?;
        let relations = &Relations::new(&self.split.cone, vectors, &mut workspace)?;
        let writer = SemilinearWriter::new(ring, self.field, &mut workspace)?;
        work(&Rings { relations, conjugates: writer.conjugates(), wide }, run, workspace)
    }

    /// The series whose power sums are (1 − Q)^n·tr ψ^r.
    fn determinant<'w>(
        &self,
        rings: &Rings<'_>,
        run: &mut Run<'_>,
        mut workspace: Workspace<'w>,
    ) -> Result<&'w Residues> {
        let wide = rings.wide;
        let a = self.field.degree();
        let product = wide.take(self.terms + 1, &mut workspace)?;
        let own = wide.take(self.terms + 1, &mut workspace)?;
        let earlier = wide.take(self.terms + 1, &mut workspace)?;
        wide.set(product, 0, wide.one());
        for first in self.orbits() {
            self.write_orbit(first, rings, own, run, workspace.scope())?;
            earlier.copy_from(product);
            (1..=self.terms).for_each(|k| wide.add_multiple(wide.slice_mut(product, k..), wide.get(own, k), earlier));
        }
        // Over Z_p the determinant is D(T^a). Each of n times, D(T) is then replaced by D(T)/D(qT).
        let count = self.terms / a;
        (1..=count).for_each(|i| wide.set(product, i, wide.get(product, i * a)));
        for _ in 1..self.split.cone.variables() {
            (1..=count).for_each(|i| wide.set(own, i, wide.mul(wide.get(product, i), wide.p_power((i * a) as u64))));
            for (i, j) in (1..=count).flat_map(|i| (1..=i).map(move |j| (i, j))) {
                wide.add_at(product, i, wide.neg(wide.product_at(own, j, product, i - j)));
            }
        }
        Ok(product)
    }

    /// Writes det(1 − T·ψ) on the orbit of a coset.
    fn write_orbit(
        &self,
        first: Coset,
        rings: &Rings<'_>,
        series: &mut Residues,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let wide = rings.wide;
        let size = self.orbit_size(first);
        let is_saved = run.may_jump() && self.determinant_cost(size as Real, run.options).seconds > SAVED_SECONDS;
        let key = is_saved.then(|| {
            let key = self.split.cone.key(StateKind::GradedOrbit, self.field);
            key.with_all(&[self.levels, self.terms as u32]).with_all(&[first])
        });
        let compute = |series: &mut Residues, run: &mut Run<'_>| {
            let mut stage = wide.stage(size * size, key, run, &mut workspace)?;
            stage.step(run, 0.0, |matrix, run| {
                // The images of the points of a coset lie in the one before it, and take the rows after those.
                let mut column = 0;
                for target in self.orbit(first) {
                    let row = (column + self.size(target) * self.field.degree()) % size.max(1);
                    let block = wide.slice_mut(matrix, (row * size + column).min(size * size)..);
                    self.write_map(target, rings, (block, size), run, workspace.scope())?;
                    column += self.size(target) * self.field.degree();
                }
                Ok(())
            })?;
            if !run.is_whole() {
                return Ok(false);
            }
            StagedMatrix { ring: wide, stage: &mut stage, place: 0..size * size }
                .determinant(series, run, workspace)?;
            stage.finish(run);
            Ok(true)
        };
        remember(key, series, run, compute).map(drop)
    }

    /// Writes the matrix over Z_p of the map to a coset, in rows that are `stride` apart.
    fn write_map(
        &self,
        target: Coset,
        rings: &Rings<'_>,
        (block, stride): (&mut Residues, usize),
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let Rings { relations, conjugates, wide } = *rings;
        let vectors = relations.vectors;
        let ring = vectors.ring;
        let a = vectors.a;
        let sizes = &self.level_sizes(target)?;
        let groups = self.groups(sizes);
        if groups.columns == 0 {
            return Ok(());
        }
        let points = &LevelPoints::new(sizes, &mut workspace)?;
        let columns = workspace.take::<Exponents>(groups.columns)?;
        let source = self.split.cone.closed(self.source(&target)).interior();
        columns.iter_mut().zip(source.points(self.top_degree())).for_each(|(column, u)| *column = u);
        let sums = vectors.take_sums(sizes.start(sizes.len()) * groups.columns, &mut workspace)?;
        let rows = RowSums { groups, points, vectors, conjugates };
        let all = &(0..sizes.len());
        rows.add_windows(all, columns, self.engines, sums, run, workspace.scope())?;
        let vector = vectors.take(groups.columns, &mut workspace)?;
        // At the level k, the relation for the level says that e_v = −(1/k)·Σ_y F_y·e_(v+y).
        for level in 0..sizes.len() - 1 {
            let scale = ring.neg(ring.invert(ring.natural(level as u64 + 1))?);
            for index in 0..sizes.count(level) {
                vectors.finish(rows.vector_of(sizes.start(level) + index, all, sums), vector);
                ring.scale(vector, scale);
                let relation = Relation { point: points.list(level).point(index), axis: self.split.cone.variables() };
                relations.for_each_top(&relation, &points.list(level + 1), |above, _, coefficient| {
                    vectors.add_multiple(
                        rows.vector_of(sizes.start(level + 1) + above, all, sums),
                        coefficient,
                        vector,
                    );
                })?;
            }
        }
        // Row (u, k) has φ⁻¹(g^k) times the image of u, since ψ is semilinear.
        let top = sizes.len() - 1;
        for v in 0..sizes.count(top) {
            let own = rows.vector_of(sizes.start(top) + v, all, sums);
            vectors.finish(own, vector);
            for k in 0..a {
                if k > 0 {
                    vectors.scale(vector, vectors.part(conjugates, 1, 1), own);
                }
                for (u, j) in (0..groups.columns).flat_map(|u| (0..a).map(move |j| (u, j))) {
                    wide.set(block, (u * a + k) * stride + v * a + j, wide.convert(ring, ring.get(vector, u * a + j)));
                }
            }
        }
        Ok(())
    }
}
