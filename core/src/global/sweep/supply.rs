//! Decides what a sweep does for many primes of a block at once, on the lanes of a vector or in forests, and what that costs.

use super::Sweep;
use super::block::{FOREST_SHARE, PrimeBlock};
use crate::global::curve::IntegerCurve;
use crate::global::double_plane::DoublePlane;
use crate::global::plane_curve::PlaneCurve;
use crate::job::first_rows::{Findings, priced_as};
use crate::plan::goal::Goal;
use alloc::vec::Vec;
use arithzeta_algebra::jacobian::lanes::{self, elliptic};
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::arith::natural::gcd;
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::recurrence_kind::RecurrenceKind;
use arithzeta_base::runtime::repertoire::Method;
use arithzeta_base::runtime::trace_formula::TraceFormula;
use arithzeta_engines::engine::first_rows::forests::RowForest;
use arithzeta_engines::engine::first_rows::lanes::primes_side_by_side;
use arithzeta_engines::engine::tree::context::ForestPlans;
use arithzeta_engines::formula::hasse_witt::{self, Powers, RowMethod};

/// Below this prime the shapes have quicker ways.
const LEAST_PRIME: u64 = 200;
/// The memory that one thread needs for a supply to be of use.
const LEAST_BYTES: f64 = 5e5;
/// More than this, and this for each thread, is of no use to its primes.
const AMPLE_BYTES: f64 = 4e7;
const AMPLE_THREAD_BYTES: f64 = 1e7;
/// Above this prime, an elliptic curve takes so long that its analysis and its table are better left to the shapes.
const MOST_ELLIPTIC_PRIME: u64 = 1 << 44;
/// With fewer primes than this, the strips of a curve or a surface are not worth setting up.
const LEAST_STRIP_PRIMES: f64 = 4.0;
/// The first rows of this many primes are held at once, or of as many as the lanes take.
const PRIMES_AT_ONCE: usize = 128;

/// What a scheme has been recognised as.
#[derive(Clone, Copy)]
pub(super) enum Source<'a> {
    Curve(&'a IntegerCurve),
    PlaneCurve(&'a PlaneCurve),
    DoublePlane(&'a DoublePlane),
}

/// The recurrences of a supply that get forests.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Forests {
    WhereQuicker,
    /// A block that was saved with forests keeps them, whatever they would cost on this machine.
    All,
    /// The fibres of a scheme over a number field are those of no one recurrence over the integers.
    None,
}

/// The supply for one block.
pub(super) struct Supply<'a> {
    pub(super) source: Source<'a>,
    pub(super) options: &'a Options,
    /// The way to a Cartier operator if one is needed, and how much of that is.
    pub(super) method: Option<&'a dyn RowMethod>,
    pub(super) powers: Powers,
    /// For each of its recurrences, the forest if that is the way to go.
    pub(super) forests: Vec<Option<RowForest>>,
    /// The primes whose first rows are held at once.
    pub(super) at_once: usize,
    block: PrimeBlock,
}

impl Sweep<'_> {
    /// What the scheme is, if the question and the options allow a supply for that.
    fn source(&self, options: &Options, block: PrimeBlock) -> Option<Source<'_>> {
        let is_trace = self.goal.counts() == Some(1);
        if options.formula.is_some()
            || options.recurrence.is_some()
            || options.memory < LEAST_BYTES / (1.0 - FOREST_SHARE)
        {
            return None;
        }
        let has_many = block.count >= LEAST_STRIP_PRIMES;
        let may_walk = options.allows(Algorithm::Linear) || options.allows(Algorithm::Tree);
        if let Some(curve) = &self.fibre.curve {
            let suits_engine = if curve.weierstrass.is_some() { options.algorithm.is_none() } else { may_walk };
            let serves = curve.is_known(options) && suits_engine && (is_trace || curve.has_whole_polynomial());
            return (serves && (has_many || !curve.has_strips())).then_some(Source::Curve(curve));
        } else if !may_walk || !options.has(Method::FirstRowsOfAllKinds) || !has_many {
            return None;
        }
        let has_count = self.goal == Goal::Counts(1) && options.allows(Algorithm::Linear);
        let double_plane = || has_count.then(|| self.fibre.double_plane())?.map(Source::DoublePlane);
        self.fibre.plane_curve().map(Source::PlaneCurve).or_else(double_plane)
    }

    /// The supply that a block that begins at `first` could have. [`Pricer::route`](super::route::Pricer::route) says whether
    /// it does.
    pub(super) fn supply<'a>(
        &'a self,
        options: &'a Options,
        first: u64,
        block: PrimeBlock,
        forests: Forests,
    ) -> Option<Supply<'a>> {
        if block.last <= LEAST_PRIME {
            return None;
        }
        let source = self.source(options, block)?;
        let method = match source {
            Source::Curve(curve) if curve.weierstrass.is_none() => Some(curve.rows(options)?),
            Source::PlaneCurve(curve) => Some(&curve.rows as &dyn RowMethod),
            _ => None,
        };
        let is_trace = self.goal.counts() == Some(1) && matches!(source, Source::Curve(_));
        let powers = if is_trace { Powers::Trace } else { Powers::Three };
        let lanes = primes_side_by_side(options.kernel);
        let fits = |primes: &usize| {
            method.is_none_or(|own| hasse_witt::bytes(own, options.kernel, *primes) < 0.5 * LEAST_BYTES)
        };
        let at_once = [PRIMES_AT_ONCE, PRIMES_AT_ONCE / 4].into_iter().find(fits).unwrap_or(lanes);
        let mut supply = Supply { source, options, method, powers, forests: Vec::new(), at_once, block };
        if let Some(method) = method {
            supply.forests =
                (0..method.recurrences().len()).map(|number| supply.forest(method, number, first, forests)).collect();
        }
        let can_walk = options.allows(Algorithm::Linear) || supply.has_forests();
        (can_walk && supply.worker_bytes() <= (1.0 - FOREST_SHARE) * options.memory).then_some(supply)
    }
}

impl Supply<'_> {
    /// The share of the primes that need one recurrence, and the steps of the last of them. Those depend on p modulo the
    /// order of a cover.
    fn demand(&self, method: &dyn RowMethod, number: usize) -> (f64, u64) {
        let order = if let Source::Curve(curve) = self.source { curve.order() as u64 } else { 1 };
        let classes = (self.block.last..self.block.last + order).filter(|&n| gcd(n, order) == 1);
        let steps = classes.clone().filter_map(|n| method.steps(number, n, self.powers));
        (steps.clone().count() as f64 / classes.count() as f64, steps.max().unwrap_or(0))
    }

    /// The share of the lanes that have a prime, if a share of the block needs them.
    fn filled(&self, share: f64, lanes: usize) -> f64 {
        ((share * self.block.count).max(1.0) / lanes as f64).min(1.0)
    }

    /// The time of one step of one recurrence at one prime.
    fn step_seconds(&self, method: &dyn RowMethod, number: usize, p: u64) -> f64 {
        let filled = self.filled(self.demand(method, number).0, primes_side_by_side(self.options.kernel));
        method.recurrences()[number].step_seconds(self.options.kernel, method.solutions(number), p) / filled
    }

    /// The forest of one recurrence, if it fits and is named, or is quicker than the lanes.
    fn forest(&self, method: &dyn RowMethod, number: usize, first: u64, forests: Forests) -> Option<RowForest> {
        if forests == Forests::None {
            return None;
        }
        let (share, steps) = self.demand(method, number);
        let options = self.options;
        let middle = first.midpoint(self.block.last);
        let step_seconds = self.step_seconds(method, number, middle);
        let alone = step_seconds * steps as f64 * middle as f64 / self.block.last as f64;
        let primes = (share * self.block.count).max(1.0);
        let forest = RowForest::of(
            &method.recurrences()[number],
            method.columns(),
            steps,
            primes,
            step_seconds,
            options.kernel,
        )?;
        let is_wanted = options
            .algorithm
            .map_or(forests == Forests::All || forest.seconds < alone, |named| named == Algorithm::Tree);
        (is_wanted && forest.least_bytes() < 0.5 * FOREST_SHARE * options.memory).then_some(forest)
    }

    pub(super) fn has_forests(&self) -> bool {
        self.forests.iter().any(Option::is_some)
    }

    /// The most columns of the leaves of those.
    pub(super) fn columns(&self) -> usize {
        self.method.map_or(usize::MAX, RowMethod::columns)
    }

    /// Whether its primes need no analysis.
    pub(super) fn has_shortcut(&self) -> bool {
        !matches!(self.source, Source::PlaneCurve(_))
    }

    /// The primes that one thread takes for the price of one.
    pub(super) fn lanes(&self) -> usize {
        match self.source {
            Source::Curve(_) => lanes::primes_side_by_side(self.options.kernel),
            _ => primes_side_by_side(self.options.kernel),
        }
    }

    /// The memory that its primes have beside any forests.
    pub(super) fn bytes_beside_forests(&self) -> f64 {
        let ample = AMPLE_BYTES + self.options.threads as f64 * (AMPLE_THREAD_BYTES + self.worker_bytes());
        ample.min((1.0 - FOREST_SHARE) * self.options.memory)
    }

    /// The memory that each thread needs.
    pub(super) fn worker_bytes(&self) -> f64 {
        (2.0 * self.row_bytes(self.block.last)).max(LEAST_BYTES)
    }

    fn row_bytes(&self, p: u64) -> f64 {
        match (self.source, self.method) {
            (Source::DoublePlane(surface), _) => surface.rows.bytes(self.options.kernel, priced_as(p)),
            (_, Some(method)) => hasse_witt::bytes(method, self.options.kernel, self.at_once),
            _ => 0.0,
        }
    }

    /// Whether it is an elliptic curve, which needs no first rows.
    pub(super) fn is_elliptic(&self) -> bool {
        matches!(self.source, Source::Curve(IntegerCurve { weierstrass: Some(_), .. }))
    }

    /// Whether it has the fibre at a prime. `scratch` saves the test from allocating.
    pub(super) fn serves(&self, p: Prime, scratch: &mut Vec<u64>) -> bool {
        let p = p.get();
        let holds = || self.method.is_none_or(|method| method.holds(&Montgomery::new(p)));
        match self.source {
            _ if p <= LEAST_PRIME || self.is_elliptic() && p >= MOST_ELLIPTIC_PRIME => false,
            Source::Curve(curve) => p > 16 * (curve.genus as u64).pow(2) && !curve.is_exception(p, scratch) && holds(),
            Source::PlaneCurve(_) => holds(),
            Source::DoublePlane(surface) => surface.holds(&Montgomery::new(p)),
        }
    }

    /// Whether a prime takes every recurrence, as those do that are 1 modulo the order of a cover.
    pub(super) fn is_dearest(&self, p: Prime) -> bool {
        self.method.is_none_or(|method| {
            (0..self.forests.len()).all(|number| method.steps(number, p.get(), self.powers).is_some())
        })
    }

    /// What some primes ask of its forests.
    pub(super) fn forest_plans(&self, primes: &[Prime]) -> ForestPlans {
        let mut plans = ForestPlans::default();
        let Some(method) = self.method else { return plans };
        let scratch = &mut Vec::new();
        let served: Vec<_> = primes.iter().filter(|&&p| self.serves(p, scratch)).map(|p| p.get()).collect();
        for (number, forest) in self.forests.iter().enumerate() {
            let walks = served.iter().filter_map(|&p| Some((p, method.steps(number, p, self.powers)?)));
            forest.iter().for_each(|forest| plans.add(forest.plan(walks.clone())));
        }
        plans
    }

    /// A prime's share of the cost of the first rows.
    pub(super) fn row_cost(&self, p: u64) -> Cost {
        let kernel = self.options.kernel;
        let rounded = priced_as(p);
        let mut cost = Cost::FREE;
        if let Source::DoublePlane(surface) = self.source {
            let seconds = surface.rows.seconds(kernel, rounded) / self.filled(1.0, primes_side_by_side(kernel));
            cost = Cost::engine(Algorithm::Linear, 0.0, seconds);
        }
        for (number, forest) in self.forests.iter().enumerate() {
            let Some(method) = self.method else { break };
            let Some(steps) = method.steps(number, p, self.powers) else { continue };
            let alone = self.step_seconds(method, number, rounded) * rounded as f64 / (p / steps) as f64;
            let own = forest.as_ref().map_or((Algorithm::Linear, alone), |forest| (Algorithm::Tree, forest.seconds));
            cost = cost.then(Cost::engine(own.0, 0.0, own.1));
        }
        let (recurrence, formula) = match self.source {
            Source::Curve(curve) if !curve.has_strips() => (RecurrenceKind::Univariate, TraceFormula::Cartier),
            _ => (RecurrenceKind::Strip, TraceFormula::Harvey),
        };
        cost.above(self.row_bytes(p)).by_recurrence(Some(recurrence)).by_formula(Some(formula))
    }

    /// Its share of the cost of the search in the Jacobian on the lanes, if that is needed and they take it.
    pub(super) fn search_cost(&self, curve: &IntegerCurve, p: u64) -> Option<Cost> {
        let kernel = self.options.kernel;
        let p = priced_as(p);
        let (bytes, seconds) = if curve.weierstrass.is_some() {
            elliptic::serves(kernel, p).then(|| (elliptic::bytes(kernel, p), elliptic::seconds(kernel, p)))?
        } else {
            let (law, _) =
                (self.powers == Powers::Three).then(|| curve.lane_law())?.filter(|(law, _)| law.serves(p))?;
            (law.bytes(kernel, p), law.seconds(kernel, p))
        };
        let has_room = bytes <= 0.5 * LEAST_BYTES.max(self.bytes_beside_forests() / self.options.threads as f64);
        (has_room && self.filled(1.0, self.lanes()) >= 0.25).then_some(Cost::of(bytes, seconds))
    }

    /// The costs of a curve at a prime, with nothing found yet.
    pub(super) fn priced_findings(&self, curve: &IntegerCurve, p: u64) -> Findings {
        let rows = self.method.map(|_| self.row_cost(p));
        Findings { rows, power_sums: None, lanes: self.search_cost(curve, p), half: None }
    }
}
