//! Enumeration, which lists all coordinates but one over F_Q, and counts the roots along each fibre.
//!
//! - **Computes** N_r exactly, for any system, in time about Q^(n−1)/r. It is the fastest way in tiny fields, and the
//!   engine that results call `enumerate`.
//! - **Needs** an element of F_Q to fit a word, unless r = 1.
//! - **Precision.** Exact.
//! - **Source.** Elementary. It shares no idea with the trace formulas, which makes it their check.

pub mod chart;
#[cfg(feature = "alloc")]
pub(crate) mod conic_bundle;
pub(crate) mod fibre_ranges;
pub mod quadratic;
pub(crate) mod representation;
pub(crate) mod root_tables;
pub mod system;

use super::interface::{CountingProblem, Demand, Formula, Precision};
use crate::formula::interface::{EXACT, FoundValues};
use arithzeta_base::arith::field::Enumerable;
#[cfg(feature = "alloc")]
use arithzeta_base::arith::field::binary::Binary;
use arithzeta_base::arith::field::packed::Packed;
use arithzeta_base::arith::field::prime::PrimeField;
use arithzeta_base::arith::field::zech::Zech;
use arithzeta_base::arith::int::Int;
use arithzeta_base::poly::term::SLOTS;
use arithzeta_base::profile::{HAS_FIELD_TABLES, Real};
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::cost::{Choice, Cost};
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::key::{Key, StateKind};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::real::power;
use arithzeta_base::runtime::repertoire::Method;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::trace_formula::TraceFormula;
use arithzeta_base::runtime::workspace::{Workspace, room};
use chart::{Chart, CountLine, Fibres, Tally};
use fibre_ranges::{FibreRanges, SLICE_SECONDS};
use quadratic::Squares;
use representation::{FieldCosts, Representation};
use root_tables::RootTables;
use system::System;

/// The most fibres in a chart, so that a tally fits its words.
const MAX_FIBRES: Real = 2.8e14;

/// How one count is enumerated.
#[derive(Clone, Copy, Debug)]
struct Setting {
    representation: Representation,
    costs: FieldCosts,
    workers: usize,
}

/// One more count is enumerated as a check if it takes no longer than this.
const SPARE_SECONDS: Real = 4e-5;

/// Pricing the other formulas takes about this long.
#[cfg(feature = "alloc")]
const DECISIVE_SECONDS: Real = 6e-5;

pub(crate) struct Enumeration;

/// The cost of N_r for a disjoint union.
fn union_cost(systems: &[System<'_>], r: usize, options: &Options, budget: Real) -> Result<Cost> {
    systems.iter().try_fold(Cost::FREE, |cost, system| Ok(cost.then(system.cost(r, options, budget)?)))
}

impl Formula for Enumeration {
    fn name(&self) -> Option<TraceFormula> {
        None
    }

    #[cfg(feature = "alloc")]
    fn is_decisive(&self, seconds: Real) -> bool {
        seconds < DECISIVE_SECONDS
    }

    fn precision(
        &self,
        problem: &CountingProblem<'_>,
        demand: &Demand<'_>,
        effort: u32,
        options: &Options,
    ) -> Option<Result<Precision>> {
        let systems = problem.systems?;
        let count = demand.needed + effort as usize;
        let is_cheap =
            || union_cost(systems, count + 1, options, options.memory).is_ok_and(|cost| cost.seconds < SPARE_SECONDS);
        Some(Ok(Precision { count: count + usize::from(count < demand.wanted && is_cheap()), digits: 0, levels: 0 }))
    }

    fn cost(
        &self,
        problem: &CountingProblem<'_>,
        precision: Precision,
        options: &Options,
        budget: Real,
    ) -> Result<Cost> {
        let systems = problem.systems.unwrap_or_default();
        (1..=precision.count).try_fold(Cost::FREE, |cost, r| Ok(cost.then(union_cost(systems, r, options, budget)?)))
    }

    fn evaluate(
        &self,
        problem: &CountingProblem<'_>,
        _: Precision,
        found: FoundValues<'_>,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        found.digits.fill(EXACT);
        for (r, value) in (1..).zip(found.values) {
            for system in problem.systems.unwrap_or_default() {
                *value = *value + system.count(r, run, workspace.scope())?;
            }
        }
        Ok(())
    }
}

impl System<'_> {
    fn order(&self, r: usize) -> Real {
        power(self.field.p as Real, self.field.degree() * r)
    }

    /// The highest degree along a fibre that the tables of roots would serve.
    fn tabled_degree(&self) -> Option<usize> {
        Chart::all(self).filter_map(|chart| chart.tabled_degree()).max()
    }

    fn price(
        &self,
        charts: &[Chart<'_>],
        r: usize,
        representation: Representation,
        options: &Options,
        budget: Real,
    ) -> (Setting, Cost) {
        let order = self.order(r);
        let costs = representation.costs(self.field.p, self.field.degree() * r);
        let embedding = if self.field.degree() > 1 { self.order(1) * costs.product } else { 0.0 };
        let [mut seconds, mut shared, mut each, mut roots]: [Real; 4] = [0.0; 4];
        for chart in charts {
            seconds += chart.fibres(order) * chart.fibre_seconds(order, r, &costs);
            shared = shared.max(chart.shared_bytes(costs.element_bytes));
            each = each.max(chart.worker_bytes(costs.element_bytes) + room::<Tally>(1.0));
            if HAS_FIELD_TABLES
                && costs.has_roots
                && let Some(degree) = chart.tabled_degree()
            {
                roots = roots.max(RootTables::bytes(order, degree));
            }
        }
        let held = costs.table_bytes + roots + shared;
        let workers = options.workers(((budget - held) / each).min(seconds / SLICE_SECONDS));
        let bytes = costs.setup_bytes.max(held + workers as Real * each);
        let cost = Cost::engine(Algorithm::Enumerate, bytes, costs.setup + embedding + seconds / workers as Real);
        (Setting { representation, costs, workers }, cost)
    }

    fn choose(&self, r: usize, options: &Options, budget: Real) -> Result<(Setting, Cost)> {
        let order = self.order(r);
        let degree = self.field.degree();
        let mut choice = Choice::within(budget);
        let charts: heapless::Vec<Chart<'_>, SLOTS> = Chart::all(self).collect();
        let fibres = charts.iter().map(|chart| chart.fibres(order)).fold(0.0, Real::max);
        let is_prime_field = HAS_FIELD_TABLES && degree == 1 && (r == 1 || fibres == 1.0);
        if fibres > MAX_FIBRES || !is_prime_field && !Packed::holds(self.field.p, degree * r) {
            return Err(&Error::Unsupported("the field is too large to enumerate the points of this space"));
        }
        let mut offer = |representation| {
            let (setting, cost) = self.price(&charts, r, representation, options, budget);
            choice.offer(setting, Ok(cost));
        };
        offer(if is_prime_field { Representation::Prime } else { Representation::Packed });
        if HAS_FIELD_TABLES && order <= Zech::LARGEST {
            offer(Representation::Zech);
            if options.has(Method::TinyFields) && charts.iter().any(|chart| chart.tabled_degree().is_some()) {
                offer(Representation::Roots);
            }
        }
        #[cfg(feature = "alloc")]
        if self.field.p == 2 && degree * r <= Binary::MOST_DEGREE && options.has(Method::TinyFields) {
            offer(Representation::Binary);
        }
        if is_prime_field
            && r == 1
            && (3..Squares::PRIME_BOUND).contains(&self.field.p)
            && options.has(Method::TableOfSquares)
            && charts.iter().any(|chart| chart.discriminant_degree().is_some())
        {
            offer(Representation::Squares);
        }
        choice.best()
    }

    /// The conics of a cubic and their cost, if those are a quicker way to N_r than its fibres.
    #[cfg(feature = "alloc")]
    fn by_conics(&self, r: usize, options: &Options, budget: Real) -> Option<(conic_bundle::ConicBundle, Cost)> {
        let bundle = options.has(Method::TinyFields).then(|| conic_bundle::ConicBundle::of(self, r))??;
        let cost = bundle.cost(options);
        let is_beaten = self.choose(r, options, budget).is_ok_and(|(_, direct)| direct.seconds < cost.seconds);
        (cost.bytes <= budget && !is_beaten).then_some((bundle, cost))
    }

    /// The cost of [`Self::count`].
    pub fn cost(&self, r: usize, options: &Options, budget: Real) -> Result<Cost> {
        #[cfg(feature = "alloc")]
        if let Some((_, cost)) = self.by_conics(r, options, budget) {
            return Ok(cost);
        }
        Ok(self.choose(r, options, budget)?.1)
    }

    /// The number N_r of points over the extension of degree r.
    #[inline(never)]
    pub fn count(&self, r: usize, run: &mut Run<'_>, mut workspace: Workspace<'_>) -> Result<Int> {
        #[cfg(feature = "alloc")]
        if let Some((bundle, _)) = self.by_conics(r, run.options, run.budget(&workspace)) {
            return bundle.count(run, workspace);
        }
        let (setting, _) = self.choose(r, run.options, run.budget(&workspace))?;
        if HAS_FIELD_TABLES && setting.representation == Representation::Prime {
            return self.count_over(&PrimeField::new(self.field.p), None, r, setting, run, workspace);
        } else if HAS_FIELD_TABLES && setting.representation == Representation::Squares {
            let squares = Squares::new(self.field.p, &mut workspace)?;
            let by_lines: CountLine<'_, u64> =
                &|line| Some([squares.roots(line.places, line.coefficients, line.indices.clone())?, 0]);
            return self.count_over(&PrimeField::new(self.field.p), Some(by_lines), r, setting, run, workspace);
        }
        let packed = Packed::new(self.field.p, self.field.degree() * r)?;
        #[cfg(feature = "alloc")]
        if setting.representation == Representation::Binary {
            return self.count_over(&Binary::new(&packed, &mut workspace)?, None, r, setting, run, workspace);
        }
        if !HAS_FIELD_TABLES || setting.representation == Representation::Packed {
            return self.count_over(&packed, None, r, setting, run, workspace);
        }
        let field = &Zech::new(&packed, &mut workspace)?;
        if setting.representation == Representation::Zech {
            return self.count_over(field, None, r, setting, run, workspace);
        }
        let tables = RootTables::new(field, self.tabled_degree().unwrap_or(0), &mut workspace)?;
        self.count_over(field, Some(&|line| Some(tables.on_line(line))), r, setting, run, workspace)
    }

    /// A root of the modulus of F_q, found among the powers of a generator of that subfield.
    fn generator<F: Enumerable>(&self, field: &F) -> Result<F::Elem> {
        let modulus = self.field.modulus;
        if self.field.degree() == 1 {
            return Ok(field.integer(-modulus[0]));
        }
        let units = self.order(1) as u64 - 1;
        let step = field.pow(&field.primitive(), (field.order() - 1) / units);
        let is_root = |x: &F::Elem| {
            field.is_zero(
                &modulus.iter().rfold(field.one(), |high, &f| field.add(&field.mul(&high, x), &field.integer(f))),
            )
        };
        let mut powers = core::iter::successors(Some(step), |x| Some(field.mul(x, &step))).zip(0..units);
        powers
            .find(|(x, _)| is_root(x))
            .map(|(x, _)| x)
            .ok_or(&Error::Internal("the modulus has no root in an extension of its field"))
    }

    /// The count in one representation of the field. `by_lines` is for the charts that its tables serve.
    fn count_over<F: Enumerable>(
        &self,
        field: &F,
        by_lines: Option<CountLine<'_, F::Elem>>,
        r: usize,
        setting: Setting,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<Int> {
        let generator = self.generator(field)?;
        let order = self.order(r);
        let mut count = Int::ZERO;
        for chart in Chart::all(self) {
            let mut workspace = workspace.scope();
            let fibres = Fibres::new(field, &chart, r, generator, &mut workspace)?;
            let key = run.has_journal().then(|| {
                let sizes = [self.field.p, r as u64, chart.id(), setting.representation as u64];
                let key = Key::new(StateKind::Tally).with_all(&sizes).with_all(self.field.modulus);
                self.equations.iter().fold(key, |key, form| key.with_all(form.terms))
            });
            let ranges = FibreRanges {
                fibres: field.order().pow(chart.listed()),
                fibre_seconds: chart.fibre_seconds(order, r, &setting.costs),
                scratch_words: chart.worker_bytes(size_of::<F::Elem>()) as usize / 8,
                workers: setting.workers,
                key,
            };
            let served = || if setting.costs.has_roots { chart.tabled_degree() } else { chart.discriminant_degree() };
            let by_lines = by_lines.filter(|_| served().is_some());
            let tally = ranges.tally(&|tally, scratch| fibres.count(by_lines, tally, scratch), run, workspace)?;
            count = count
                + Int::from(tally.roots as i64)
                + Int::from(tally.whole as i64) * chart.whole_fibre(self.field.order().pow(r));
        }
        count.checked()
    }
}
