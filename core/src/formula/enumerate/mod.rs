//! The `enumerate` engine: list all coordinates but one over F_Q, and count the roots along each fibre.
//!
//! It shares no idea with the trace formulas, which makes it their check, and it is the fastest way in tiny fields.

pub(crate) mod chart;

use crate::arith::field::Enumerable;
use crate::arith::field::base::BaseField;
use crate::arith::field::packed::Packed;
use crate::arith::field::prime::PrimeField;
use crate::arith::field::zech::Zech;
use crate::arith::int::Int;
use crate::geometry::space::Space;
use crate::poly::form::Form;
use crate::runtime::algorithm::Algorithm;
use crate::runtime::cost::{Choice, Cost};
use crate::runtime::error::Error;
use crate::runtime::fault::Result;
use crate::runtime::key::{Key, StateKind};
use crate::runtime::options::Options;
use crate::runtime::parallel::in_parallel;
use crate::runtime::real::{Real, log2, power};
use crate::runtime::run::Run;
use crate::runtime::workspace::{Workspace, room};
use chart::{Chart, Fibres, Tally};

/// The most fibres in a chart, so that a tally fits its words.
const MAX_FIBRES: Real = 2.8e14;
/// A worker's turn lasts about this long.
const SLICE_SECONDS: Real = 2e-3;

/// The common zeros of some forms in a space.
#[derive(Clone, Copy, Debug)]
pub(crate) struct System<'a> {
    pub(crate) field: BaseField<'a>,
    pub(crate) space: Space,
    pub(crate) equations: &'a [Form<'a>],
}

/// How F_Q is held.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Representation {
    /// The prime field: either it is F_Q, or there is a single fibre and its polynomial lies over it.
    Prime,
    Packed,
    Zech,
}

/// The measured times of a field's operations.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Speed {
    /// A product added to a sum.
    product: Real,
    inverse: Real,
    power: Real,
}

#[derive(Clone, Copy, Debug)]
struct Setting {
    representation: Representation,
    speed: Speed,
    workers: usize,
}

impl System<'_> {
    fn order(&self, r: usize) -> Real {
        power(self.field.p as Real, self.field.degree() * r)
    }

    fn price(&self, r: usize, representation: Representation, options: &Options, budget: Real) -> (Setting, Cost) {
        let (order, k) = (self.order(r), (self.field.degree() * r) as Real);
        let packed = 1e-9 * if self.field.p == 2 { 3.0 + 1.1 * k } else { 12.0 + 7.0 * k + 1.6 * k * k };
        let by_powers =
            |product: Real| Speed { product, inverse: 1.5 * log2(order) * product, power: 1.5 * log2(order) * product };
        let (speed, (held, building), setup) = match representation {
            Representation::Prime => {
                (Speed { inverse: 4e-9 * log2(self.field.p as Real), ..by_powers(3.2e-9) }, (0.0, 0.0), 0.0)
            }
            Representation::Packed => (by_powers(packed), (0.0, 0.0), 400.0 * packed),
            Representation::Zech => {
                let product = 1e-9
                    * if order < 3e5 {
                        2.6
                    } else if order < 8e6 {
                        5.0
                    } else {
                        25.0
                    };
                (
                    Speed { product, inverse: 1e-9, power: 6e-9 },
                    Zech::bytes(order),
                    400.0 * packed + order * (8e-9 + 1.5e-9 * k + product),
                )
            }
        };
        let embedding = if self.field.degree() > 1 { self.order(1) * speed.product } else { 0.0 };
        let size = if representation == Representation::Zech { 4 } else { 8 };
        let [mut seconds, mut shared, mut each]: [Real; 3] = [0.0; 3];
        for chart in Chart::all(self) {
            seconds += chart.fibres(order) * chart.fibre_seconds(self.field.p, (order, r), &speed);
            (shared, each) =
                (shared.max(chart.shared_bytes(size)), each.max(chart.worker_bytes(size) + room::<Tally>(1.0)));
        }
        let workers = options.workers(((budget - held - shared) / each).min(seconds / SLICE_SECONDS));
        let bytes = building.max(held + shared + workers as Real * each);
        let cost = Cost::engine(Algorithm::Enumerate, bytes, setup + embedding + seconds / workers as Real);
        (Setting { representation, speed, workers }, cost)
    }

    fn choose(&self, r: usize, options: &Options, budget: Real) -> Result<(Setting, Cost)> {
        let (order, degree) = (self.order(r), self.field.degree());
        let (mut choice, fibres) =
            (Choice::within(budget), Chart::all(self).map(|chart| chart.fibres(order)).fold(0.0, Real::max));
        let is_prime_field = crate::FULL && degree == 1 && (r == 1 || fibres == 1.0);
        if fibres > MAX_FIBRES || !is_prime_field && !Packed::holds(self.field.p, degree * r) {
            return Err(&Error::Unsupported("the field is too large to enumerate the points of this space"));
        }
        let mut offer = |representation| {
            let (setting, cost) = self.price(r, representation, options, budget);
            choice.offer(setting, Ok(cost));
        };
        offer(if is_prime_field { Representation::Prime } else { Representation::Packed });
        if crate::FULL && order <= Zech::LARGEST {
            offer(Representation::Zech);
        }
        choice.best()
    }

    /// The cost of [`Self::count`].
    pub(crate) fn cost(&self, r: usize, options: &Options, budget: Real) -> Result<Cost> {
        Ok(self.choose(r, options, budget)?.1)
    }

    /// N_r.
    #[inline(never)]
    pub(crate) fn count(&self, r: usize, run: &mut Run<'_>, mut workspace: Workspace<'_>) -> Result<Int> {
        let (setting, _) = self.choose(r, run.options, run.budget(&workspace))?;
        if crate::FULL && setting.representation == Representation::Prime {
            return self.count_over(&PrimeField::new(self.field.p), r, setting, run, workspace);
        }
        let packed = Packed::new(self.field.p, self.field.degree() * r)?;
        if !crate::FULL || setting.representation == Representation::Packed {
            return self.count_over(&packed, r, setting, run, workspace);
        }
        self.count_over(&Zech::new(&packed, &mut workspace)?, r, setting, run, workspace)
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

    fn count_over<F: Enumerable>(
        &self,
        field: &F,
        r: usize,
        setting: Setting,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<Int> {
        let (generator, order, mut count) = (self.generator(field)?, self.order(r), Int::ZERO);
        for chart in Chart::all(self) {
            let mut workspace = workspace.scope();
            let fibres = Fibres::new(field, &chart, (self.field, r), generator, &mut workspace)?;
            let key = run.has_journal().then(|| {
                let sizes = [self.field.p, r as u64, chart.id(), setting.representation as u64];
                let key = Key::new(StateKind::Tally).with_all(&sizes).with_all(self.field.modulus);
                self.equations.iter().fold(key, |key, form| key.with_all(form.terms))
            });
            let job = Job {
                fibres: field.order().pow(chart.listed()),
                seconds: chart.fibre_seconds(self.field.p, (order, r), &setting.speed),
                words: chart.worker_bytes(size_of::<F::Elem>()) as usize / 8,
                workers: if crate::FULL { setting.workers } else { 1 },
                key,
            };
            let tally = job.run(&|tally, scratch| fibres.count(tally, scratch), run, workspace)?;
            count = count
                + Int::from(tally.roots as i64)
                + Int::from(tally.whole as i64) * chart.whole_fibre(self.field.order().pow(r));
        }
        count.checked()
    }
}

/// The fibres of one chart, to be shared among workers, and among machines in up to 64 parts.
struct Job {
    fibres: u64,
    /// The time of one.
    seconds: Real,
    /// The scratch of one worker.
    words: usize,
    workers: usize,
    key: Option<Key>,
}

impl Job {
    fn run(
        &self,
        count: &(dyn Fn(&mut Tally, &mut [u64]) -> Result<()> + Sync),
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<Tally> {
        let tallies = workspace.take::<Tally>(self.workers)?;
        let scratch = workspace.take_words(8 * self.words * self.workers)?;
        let slice = ((SLICE_SECONDS / self.seconds) as u64).clamp(1, run.options.pace);
        let (part, mut total) =
            (if crate::FULL { self.fibres.div_ceil(64).max(1 << 16) } else { self.fibres }, Tally::default());
        for start in (0..if crate::FULL { self.fibres.div_ceil(part) } else { 1 }).map(|index| index * part) {
            let mut state = Tally { next: start, end: self.fibres.min(start + part), ..Tally::default() };
            let key = self.key.filter(|_| crate::FULL).map(|key| key.with(start));
            if let Some(key) = key {
                let claimed = run.claims(key, (state.end - start) as Real);
                run.recall(key, bytemuck::bytes_of_mut(&mut state));
                if !claimed && state.next < state.end {
                    run.skip();
                    state.next = state.end;
                }
                run.progress((state.next - start) as Real * self.seconds / self.workers as Real)?;
            }
            while state.next < state.end {
                let (from, slice) = (state.next, slice.min((state.end - state.next).div_ceil(self.workers as u64)));
                for tally in tallies.iter_mut() {
                    *tally = Tally { next: state.next, end: state.end.min(state.next + slice), ..Tally::default() };
                    state.next = tally.end;
                }
                in_parallel(run.options, self.workers, (tallies, scratch), &|tally, scratch| {
                    count(&mut tally[0], scratch)
                })?;
                tallies.iter().for_each(|tally| state.absorb(tally));
                match key {
                    Some(key) if state.next < state.end => run.snapshot(key, bytemuck::bytes_of(&state)),
                    Some(key) => run.record(key, bytemuck::bytes_of(&state)),
                    None => {}
                }
                run.progress((state.next - from) as Real * self.seconds / self.workers as Real)?;
            }
            total.absorb(&state);
        }
        Ok(total)
    }
}
