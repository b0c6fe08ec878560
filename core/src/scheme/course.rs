//! The planner: a recipe with its jobs priced, and its execution.

use super::analysis::{Analysis, Recipe};
use super::job::{Extent, Found, Job, Unknown};
use crate::cost::{Choice, Cost, Plan, log2};
use crate::error::{Error, Result};
use crate::field::BaseField;
use crate::monitor::{Monitor, Phase};
use crate::options::Options;
use crate::rational::Rational;
use alloc::vec::Vec;
use dashu_int::IBig;

/// The most bits in the numbers of one answer, taken together.
pub const MAX_ANSWER_BITS: u64 = 1 << 27;

/// What is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// The zeta function.
    Zeta,
    /// The counts N_1..N_R.
    Counts(usize),
}

/// A recipe that is ready to run over the field of definition, for an answer over its extension of degree e.
pub(super) struct Course {
    pub(super) recipe: Recipe,
    extents: Vec<Extent>,
    pub(super) digits: u32,
    pub(super) cost: Cost,
    /// The bytes held while the jobs run.
    held: f64,
}

/// What a course found: a zeta function over the extension, and further summands of the counts.
pub(super) struct Outcome {
    pub(super) zeta: Rational,
    pub(super) counts: Vec<IBig>,
    pub(super) plan: Plan,
}

/// The memory of putting an answer together, in integers that grow.
fn assembly(recipe: &Recipe, (field, e): (BaseField<'_>, usize), goal: Goal) -> Result<Cost> {
    let (mut degree, mut dimension) = recipe.cells.size();
    for (job, class) in &recipe.jobs {
        let (own, weight) = match &job.unknown {
            Unknown::Factor { factor, .. } => {
                (factor.degree + if factor.pure { 0 } else { 6 }, factor.weight.div_ceil(2))
            }
            Unknown::Curve { bounds, .. } => (2 * bounds.arithmetic_genus + bounds.degree + bounds.pieces, 1),
            Unknown::Points(most) => (*most, 0),
            Unknown::Counts(_) => (0, job.variety.space.variables),
        };
        degree += own * class.0.iter().map(|c| c.unsigned_abs() as usize).sum::<usize>();
        dimension = dimension.max(weight + class.0.len() - 1);
    }
    let numbers = if let Goal::Counts(count) = goal { count } else { degree + 2 } as f64;
    let bits = numbers * (1.0 + (dimension * field.degree() * e) as f64 * log2(field.p as f64));
    if numbers * bits > MAX_ANSWER_BITS as f64 {
        return Err(Error::Limit { what: "the size of the answer in bits", limit: MAX_ANSWER_BITS });
    }
    let largest = if e > 1 { bits.max(bits / numbers * degree as f64) } else { bits };
    Ok(Cost::of((numbers + degree as f64 + 4.0) * (260.0 + 0.6 * largest), 0.0))
}

impl Course {
    /// Prices a recipe. `base` is the bytes that the caller holds, which the analysis's options leave out.
    pub(super) fn new(analysis: &Analysis<'_>, recipe: Recipe, (goal, e): (Goal, usize), base: f64) -> Result<Self> {
        let assembly = assembly(&recipe, (analysis.field, e), goal)?;
        let held = recipe.bytes() + if recipe.jobs.len() > 1 { assembly.bytes } else { 0.0 };
        let options = Options { memory: analysis.options.memory - held, ..analysis.options.clone() };
        let (mut extents, mut digits, mut total) = (Vec::new(), 0, assembly);
        for (job, _) in &recipe.jobs {
            let mut choice = Choice::within(options.memory);
            let first = if let Goal::Counts(count) = goal { Some(Extent::First(count * e)) } else { None };
            for extent in first.into_iter().chain([Extent::Whole]) {
                match job.estimate(analysis.field, (extent, 0), &options) {
                    Ok((digits, cost)) => choice.offer((extent, digits), Ok(cost)),
                    Err(error) => choice.reject(error),
                }
            }
            let ((extent, own), cost) = choice.best()?;
            (digits, total) = (digits.max(own), total.then(cost));
            extents.push(extent);
        }
        let jobs = total.above(held).then(Cost::of(analysis.tower.meter.peak(), 0.0));
        Ok(Self { recipe, extents, digits, cost: jobs.above(base), held: held + base })
    }

    pub(super) fn run(
        mut self,
        field: BaseField<'_>,
        (goal, e): (Goal, usize),
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<Outcome> {
        let mut plan = self.cost.admit(self.digits, options)?;
        monitor.plan(&plan);
        let (options, q) = (&Options { memory: options.memory - self.held, ..options.clone() }, field.order_grown());
        let mut zeta = Rational { cells: core::mem::take(&mut self.recipe.cells), powers: Vec::new() };
        let (mut counts, mut skipped) =
            (alloc::vec![IBig::ZERO; if let Goal::Counts(count) = goal { count } else { 0 }], false);
        for ((job, class), &extent) in self.recipe.jobs.iter_mut().zip(&self.extents) {
            let mut watched = Watched { monitor, is_stopped: false };
            let (found, last) = match run_job(job, (field, extent), options, &mut watched) {
                // The journal left some of this job to another process, which is no reason to skip the next.
                Err(Error::Cancelled) if !watched.is_stopped => {
                    skipped = true;
                    continue;
                }
                other => other.map_err(|error| error.above(self.held))?,
            };
            (plan.bytes, plan.digits) = (plan.bytes.max(last.bytes + self.held as u64), plan.digits.max(last.digits));
            plan.algorithm = if self.extents.len() == 1 { last.algorithm } else { plan.algorithm };
            match found {
                Found::Zeta(part) => zeta.add(&part, class, &q),
                Found::Counts(part) => {
                    (1..).zip(&mut counts).for_each(|(r, count)| *count += class.at(&q.pow(r * e)) * &part[r * e - 1])
                }
            }
        }
        if skipped { Err(Error::Cancelled) } else { Ok(Outcome { zeta: zeta.base_change(e)?, counts, plan }) }
    }
}

fn run_job(
    job: &mut Job,
    (field, extent): (BaseField<'_>, Extent),
    options: &Options,
    monitor: &mut dyn Monitor,
) -> Result<(Found, Plan)> {
    if matches!(&job.unknown, Unknown::Factor { factor, .. } if !factor.pure) && !job.is_self_dual {
        // These small curves are not the main work, so any engine may do them, and every process does them all.
        let sections = Options { algorithm: None, memory: 0.5 * options.memory, ..options.clone() };
        job.rivals = Analysis::new(field, &sections, f64::INFINITY).rivals(&job.variety)?;
    }
    job.run(field, extent, options, monitor)
}

/// A monitor that remembers whether it asked to stop.
struct Watched<'a> {
    monitor: &'a mut dyn Monitor,
    is_stopped: bool,
}

impl Monitor for Watched<'_> {
    fn phase(&mut self, phase: Phase) {
        self.monitor.phase(phase);
    }

    fn plan(&mut self, plan: &Plan) {
        self.monitor.plan(plan);
    }

    fn progress(&mut self, seconds: f64) -> core::ops::ControlFlow<()> {
        let flow = self.monitor.progress(seconds);
        self.is_stopped |= flow.is_break();
        flow
    }

    fn journal(&mut self) -> Option<&mut dyn crate::Journal> {
        self.monitor.journal()
    }
}
