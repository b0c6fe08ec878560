//! One question about many schemes over finite fields.

use super::runner::{
    BatchSize, InBatch, LONGEST_IN_BATCH_SECONDS, Outcome, Portion, Recipient, Runner, Slot, Workload,
};
use crate::answer::{Answer, PointCounts, ZetaFunction};
use crate::plan::goal::{Assumption, Goal};
use crate::plan::small_cover::{self, SmallAnswer};
use crate::scheme::Scheme;
use crate::scheme::finite_field::FiniteField;
use alloc::vec::Vec;
use arithzeta_algebra::geometry::curves::line_tables::LineTables;
use arithzeta_algebra::geometry::curves::small_cover::SmallCover;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::repertoire::Method;
use arithzeta_base::tuning;

/// The share of the memory that the tables of a tiny field may take.
const TABLES_SHARE: f64 = 0.02;
/// Threads wait for each other at the end of a batch, so each takes up to this many members in one.
const MOST_FOR_A_THREAD: usize = 1024;
/// A thread tells the others of the time that it has spent once that is this long.
const REPORTED_SECONDS: f64 = 1e-2;

/// One question for a list of schemes, which are answered side by side. A long list may be run a part at a time.
///
/// ```
/// use arithzeta_core::{Answer, Batch, Delivery, Goal, Monitor, Options, Portion, Prime, Reading, Recipient, Scheme};
/// use std::ops::ControlFlow;
///
/// struct Counts(Vec<String>);
///
/// impl Monitor for Counts {}
///
/// impl Recipient<usize> for Counts {
///     fn receive(&mut self, _: usize, delivery: Delivery) -> ControlFlow<()> {
///         if let Delivery::Computed(Ok(Answer::Counts(found))) = delivery {
///             self.0.push(found.counts[0].to_string());
///         }
///         ControlFlow::Continue(())
///     }
/// }
///
/// let field = Prime::new(7)?.into();
/// let curve = |b| Scheme::parse(&[&format!("y^2 = x^3 + {b}")], &field, Reading::default());
/// let mut counts = Counts(Vec::new());
/// let curves = [curve(1)?, curve(2)?, curve(3)?];
/// let options = &Options::default();
/// Batch::new(Goal::Counts(1), None).over(&field, options)?.run(&curves[..], Portion::default(), options, &mut counts)?;
/// assert_eq!(counts.0, ["11", "8", "12"]);
/// # Ok::<(), arithzeta_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Batch {
    goal: Goal,
    assumption: Option<Assumption>,
    size: BatchSize,
    /// The tables that its schemes over one tiny field share.
    tables: Option<(FiniteField, LineTables)>,
}

/// A list whose members a [`Batch`] works on side by side. Besides asking for its answer, the work on a member may read it from
/// a text and write its result, so that the threads share all of that.
pub trait Members: Sync {
    /// What the work on one gives.
    type Outcome: Outcome;

    /// The number of members.
    fn count(&self) -> usize;

    /// Does the work on one, through [`Batch::answer`]. If that is stopped, or refused for time or memory, it may be asked for
    /// again with other options.
    fn work(&self, index: usize, batch: &Batch, options: &Options, monitor: &mut dyn Monitor) -> Result<Self::Outcome>;
}

impl Members for [Scheme] {
    type Outcome = Answer;

    fn count(&self) -> usize {
        self.len()
    }

    fn work(&self, index: usize, batch: &Batch, options: &Options, monitor: &mut dyn Monitor) -> Result<Answer> {
        batch.answer(&self[index], options, monitor)
    }
}

struct MembersAtWork<'a, List: ?Sized> {
    batch: &'a Batch,
    members: &'a List,
    /// The time that the threads may still spend side by side. Schemes can differ far more than primes do.
    seconds_left: spin::Mutex<f64>,
}

impl<List: Members + ?Sized> Workload<List::Outcome> for MembersAtWork<'_, List> {
    type Item = usize;

    fn most_in_batch(&self, threads: usize) -> usize {
        MOST_FOR_A_THREAD * threads
    }

    fn overhead_seconds(&self) -> f64 {
        tuning::recovery::SWEEP_PRIME
    }

    fn together(&self, indices: &[usize], options: &Options, slots: &mut [Slot<List::Outcome>]) {
        let spend = |seconds: f64| {
            let mut left = self.seconds_left.lock();
            *left -= seconds;
            *left > 0.0
        };
        let mut has_time = spend(0.0);
        let mut unreported = 0.0;
        for (slot, &index) in slots.iter_mut().zip(indices) {
            let monitor = &mut InBatch::default();
            *slot = has_time.then(|| self.alone(index, options, monitor));
            unreported += if let Some(Ok(outcome)) = slot { outcome.seconds() } else { monitor.seconds };
            if unreported > REPORTED_SECONDS {
                has_time = spend(core::mem::take(&mut unreported));
            }
        }
    }

    fn alone(&self, index: usize, options: &Options, monitor: &mut dyn Monitor) -> Result<List::Outcome> {
        self.members.work(index, self.batch, options, monitor)
    }
}

impl Batch {
    /// A batch for one question.
    pub fn new(goal: Goal, assumption: Option<Assumption>) -> Self {
        Self { goal, assumption, size: BatchSize::FIRST, tables: None }
    }

    /// The same, for schemes that are mostly over one field. If that is tiny, they share its tables.
    pub fn over(self, field: &FiniteField, options: &Options) -> Result<Self> {
        let tables = LineTables::new(field.coefficients().field, field.degree(), TABLES_SHARE * options.memory)?;
        Ok(Self { tables: tables.map(|tables| (field.clone(), tables)), ..self })
    }

    /// For a caller that reads members one by one: how many it should have before it runs them.
    pub fn wanted(&self) -> usize {
        self.size.0
    }

    fn tables_for(&self, scheme: &Scheme) -> Option<&LineTables> {
        self.tables.as_ref().filter(|(field, _)| *field == scheme.field).map(|(_, tables)| tables)
    }

    /// What [`Scheme::answer`] gives, with the help of what the members share.
    pub fn answer(&self, scheme: &Scheme, options: &Options, monitor: &mut dyn Monitor) -> Result<Answer> {
        let tables = self.tables_for(scheme).filter(|_| options.has(Method::TinyFields) && !options.names_method());
        match tables.map_or(Ok(None), |tables| small_cover::answer(tables, &scheme.variety, self.goal, options))? {
            Some(SmallAnswer::Counts(found)) => Ok(Answer::Counts(PointCounts::new(found))),
            Some(SmallAnswer::Zeta(found)) => Ok(Answer::Zeta(ZetaFunction::new(found))),
            None => scheme.answer(self.goal, self.assumption, options, monitor),
        }
    }

    /// What [`Scheme::is_smooth`] gives, with the same help.
    pub fn is_smooth(&self, scheme: &Scheme, options: &Options, monitor: &mut dyn Monitor) -> Result<bool> {
        match self.tables_for(scheme).and_then(|tables| SmallCover::of(tables, &scheme.variety)) {
            Some(cover) => Ok(cover.is_smooth()),
            None => scheme.is_smooth(options, monitor),
        }
    }

    /// Works on a portion of some members. The recipient gets the index of each, in order.
    ///
    /// The time limit applies to each member, and one that must be refused does not end the run.
    pub fn run<List: Members + ?Sized>(
        &mut self,
        members: &List,
        portion: Portion<'_>,
        options: &Options,
        recipient: &mut dyn Recipient<usize, List::Outcome>,
    ) -> Result<()> {
        let mut dealt = portion.deal(0..members.count());
        let mut missing = portion.missing(0..members.count());
        let mut runner = Runner::start(&mut dealt, recipient, self.size)?;
        loop {
            let indices: Vec<usize> = missing.by_ref().take(runner.batch_size.0).collect();
            let seconds = match indices.len() {
                0 => return Ok(()),
                1 => 0.0,
                _ => LONGEST_IN_BATCH_SECONDS * options.threads as f64,
            };
            let held = self.tables.as_ref().map_or(0.0, |(_, tables)| tables.held_bytes());
            let options = &Options { memory: options.memory - held, ..options.clone() };
            let workload = MembersAtWork { batch: self, members, seconds_left: spin::Mutex::new(seconds) };
            runner.run_batch(&workload, &indices, options, &mut |_, _, _, _| Ok(()))?;
            self.size = runner.batch_size;
        }
    }
}
