//! One question about many schemes over finite fields.

use super::runner::{BatchSize, InBatch, LONGEST_IN_BATCH_SECONDS, Portion, Recipient, Runner, Slot, Workload};
use crate::answer::Answer;
use crate::plan::goal::{Assumption, Goal};
use crate::scheme::Scheme;
use alloc::vec::Vec;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::tuning;

/// The share of the memory that schemes may take while they wait.
const WAITING_SHARE: f64 = 0.05;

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
/// Batch::new(Goal::Counts(1), None).run(&curves, Portion::default(), &Options::default(), &mut counts)?;
/// assert_eq!(counts.0, ["11", "8", "12"]);
/// # Ok::<(), arithzeta_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Batch {
    goal: Goal,
    assumption: Option<Assumption>,
    size: BatchSize,
}

struct SchemesAtWork<'a> {
    batch: &'a Batch,
    schemes: &'a [Scheme],
    /// The time that the threads may still spend side by side. Schemes can differ far more than primes do.
    seconds_left: spin::Mutex<f64>,
}

impl Workload for SchemesAtWork<'_> {
    type Item = usize;

    fn overhead_seconds(&self) -> f64 {
        tuning::recovery::SWEEP_PRIME
    }

    fn together(&self, indices: &[usize], options: &Options, slots: &mut [Slot]) {
        let answer = |&index: &usize| {
            if *self.seconds_left.lock() <= 0.0 {
                return None;
            }
            let result = self.alone(index, options, &mut InBatch::default());
            *self.seconds_left.lock() -= result.as_ref().map_or(0.0, |answer| answer.plan().seconds);
            Some(result)
        };
        slots.iter_mut().zip(indices).for_each(|(slot, index)| *slot = answer(index));
    }

    fn alone(&self, index: usize, options: &Options, monitor: &mut dyn Monitor) -> Result<Answer> {
        let Batch { goal, assumption, .. } = *self.batch;
        Account::open(options, monitor, |account| Answer::find(&self.schemes[index].planner(account), goal, assumption))
    }
}

fn bytes_of(schemes: &[Scheme]) -> f64 {
    size_of_val(schemes) as f64 + schemes.iter().map(|scheme| scheme.variety.bytes()).sum::<f64>()
}

impl Batch {
    /// A batch for one question.
    pub fn new(goal: Goal, assumption: Option<Assumption>) -> Self {
        Self { goal, assumption, size: BatchSize::FIRST }
    }

    /// For a caller that reads schemes one by one: whether it should run these before it reads more.
    pub fn is_full(&self, waiting: &[Scheme], options: &Options) -> bool {
        // The next may be as large as all of them.
        waiting.len() >= self.size.0 || options.threads == 1 || 2.0 * bytes_of(waiting) > WAITING_SHARE * options.memory
    }

    /// Answers for a portion of some schemes. The recipient gets the index of each, in order.
    ///
    /// The time limit applies to each scheme, and one that must be refused does not end the run.
    pub fn run(
        &mut self,
        schemes: &[Scheme],
        portion: Portion<'_>,
        options: &Options,
        recipient: &mut dyn Recipient<usize>,
    ) -> Result<()> {
        // A planner allows for its own scheme.
        let waiting = if schemes.len() > 1 { bytes_of(schemes) } else { 0.0 };
        let options = &Options { memory: options.memory - waiting, ..options.clone() };
        let mut dealt = portion.deal(0..schemes.len());
        let mut missing = portion.missing(0..schemes.len());
        let mut runner = Runner::start(&mut dealt, recipient, self.size)?;
        loop {
            let indices: Vec<usize> = missing.by_ref().take(runner.batch_size.0).collect();
            let seconds = match indices.len() {
                0 => return Ok(()),
                1 => 0.0,
                _ => LONGEST_IN_BATCH_SECONDS * options.threads as f64,
            };
            let workload = SchemesAtWork { batch: self, schemes, seconds_left: spin::Mutex::new(seconds) };
            runner.run_batch(&workload, &indices, options, &mut |_, _, _, _| Ok(()))?;
            self.size = runner.batch_size;
        }
    }
}
