//! Watches a run: draws its progress, saves it, deals out its pieces, and stops it on Ctrl-C or long past its time.

use crate::args::Resources;
use crate::host::caller::Caller;
use crate::host::failure::{Failure, Result, Status};
use crate::host::quantity::show_seconds;
use crate::host::terminal::without_waits;
use crate::run::progress::Progress;
use crate::store::checkpoint::{Checkpoint, Finished, Kind};
use crate::store::record::Record;
use crate::store::shard::Dealer;
use arithzeta_core::{Algorithm, Error, Journal, Monitor, Options, Phase, Plan, Repertoire};
use signal_hook::consts::{SIGINT, SIGTERM};
use std::collections::HashSet;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Saves are this far apart, or this many times as far as the last one took.
const SAVE_INTERVAL: Duration = Duration::from_secs(1);
const SAVE_SPACING: u32 = 10;
/// Once a save is due, snapshots are taken for this many rounds, so that every batch in flight has its turn.
const SAVE_ROUNDS: u32 = 3;
/// A run that is to stop waits this long for its current step to offer a state.
const LONGEST_WAIT: Duration = Duration::from_secs(3);
/// Estimates are meant to be right within this factor. A job that outlasts its time limit by so much, and by so long, is
/// stopped.
const OVERTIME_FACTOR: f64 = 3.0;
const OVERTIME_SECONDS: f64 = 1.0;

const ITEM_STOPPED: Error =
    Error::Unsupported("this was stopped far past its time limit, since the estimate was far too low");

/// A time limit in seconds, with the moment that it counts from.
#[derive(Clone, Copy)]
struct Deadline {
    start: Instant,
    limit: f64,
}

impl Deadline {
    fn after(limit: f64) -> Self {
        Self { start: without_waits(Instant::now()), limit }
    }

    /// The seconds that have passed, if they are far past the limit.
    fn overrun(self, now: Instant) -> Option<f64> {
        let elapsed = (without_waits(now) - self.start).as_secs_f64();
        (elapsed > (OVERTIME_FACTOR * self.limit).max(self.limit + OVERTIME_SECONDS)).then_some(elapsed)
    }
}

/// A monitor that stops a computation after this many planned seconds.
pub(crate) struct Allowance(pub(crate) f64);

impl Monitor for Allowance {
    fn progress(&mut self, seconds: f64) -> ControlFlow<()> {
        self.0 -= seconds;
        if self.0 < 0.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// A save that is due, and gathers snapshots.
struct Saving {
    since: Instant,
    rounds: u32,
    /// The keys of its snapshots, and the time that writing them has taken.
    keys: HashSet<u128>,
    writing: Duration,
}

pub(crate) struct Watch {
    pub(crate) progress: Progress,
    checkpoint: Option<Checkpoint>,
    pub(crate) dealer: Option<Dealer>,
    interrupted: Arc<AtomicBool>,
    next_save: Instant,
    saving: Option<Saving>,
    /// Whether anything has been added to the checkpoint since its last save.
    has_news: bool,
    job: Deadline,
    /// The same for a member or a prime that runs by itself, and whether that has been stopped.
    item: Option<Deadline>,
    is_item_stopped: bool,
    /// Since when the run has been on its way to stopping.
    stopping: Option<Instant>,
    /// Why the run was stopped.
    failure: Option<Failure>,
}

impl Watch {
    /// With a checkpoint, the first Ctrl-C or termination signal saves and stops, and a second ends the process at once.
    /// A caller deals with signals itself.
    pub(crate) fn new(checkpoint: Option<Checkpoint>) -> Self {
        let stop = Caller::with(|caller| caller.stop.clone());
        let handles_signals = stop.is_none() && checkpoint.is_some();
        let interrupted = stop.unwrap_or_default();
        if handles_signals {
            for signal in [SIGINT, SIGTERM] {
                // Without a handler the signal kills the process, which loses only the last second.
                signal_hook::flag::register_conditional_default(signal, interrupted.clone())
                    .and_then(|_| signal_hook::flag::register(signal, interrupted.clone()))
                    .ok();
            }
        }
        Self { progress: Progress::new(), ..Self::silent(checkpoint, interrupted) }
    }

    /// A watch that draws nothing and leaves signals alone. It saves and stops once `interrupted` is set.
    pub(crate) fn silent(checkpoint: Option<Checkpoint>, interrupted: Arc<AtomicBool>) -> Self {
        Self {
            progress: Progress::hidden(),
            checkpoint,
            dealer: None,
            interrupted,
            next_save: Instant::now() + SAVE_INTERVAL,
            saving: None,
            has_news: false,
            job: Deadline::after(f64::INFINITY),
            item: None,
            is_item_stopped: false,
            stopping: None,
            failure: None,
        }
    }

    /// The methods that the checkpoint was begun with.
    pub(crate) fn repertoire(&self) -> Repertoire {
        self.checkpoint.as_ref().map_or(Repertoire::LATEST, |checkpoint| checkpoint.repertoire)
    }

    /// Starts the clock for a job with this time limit.
    pub(crate) fn begin_job(&mut self, time_limit: f64) {
        self.job = Deadline::after(time_limit);
        self.stopping = None;
    }

    /// Starts the clock for one member or one prime. If that is stopped for its time, the run goes on.
    pub(crate) fn begin_item(&mut self, time_limit: f64) {
        self.item = Some(Deadline::after(time_limit));
    }

    /// Stops that clock, and gives the refusal of the item if only it was stopped.
    pub(crate) fn end_item(&mut self) -> Option<Error> {
        self.item.take()?;
        (std::mem::take(&mut self.is_item_stopped) && self.failure.is_none()).then_some(ITEM_STOPPED)
    }

    pub(crate) fn has_checkpoint(&self) -> bool {
        self.checkpoint.is_some()
    }

    fn keep_failure(&mut self, outcome: Result<()>) {
        self.failure = self.failure.take().or(outcome.err());
    }

    fn append(&mut self, kind: Kind, key: u128, contents: &[u8]) -> Result<()> {
        self.has_news = true;
        self.checkpoint.as_mut().map_or(Ok(()), |checkpoint| checkpoint.append(kind, key, contents))
    }

    /// The numbers of the results that earlier runs finished.
    pub(crate) fn finished(&self) -> Finished {
        self.checkpoint.as_ref().map(|checkpoint| checkpoint.finished.clone()).unwrap_or_default()
    }

    /// Whether an earlier run finished the result with this number.
    pub(crate) fn is_finished(&self, number: u64) -> bool {
        self.checkpoint.as_ref().is_some_and(|checkpoint| checkpoint.finished.contains(number))
    }

    /// The result with this number, if an earlier run finished it.
    pub(crate) fn replay(&mut self, number: u64) -> Result<Option<Record>> {
        let line = self.checkpoint.as_mut().map_or(Ok(None), |checkpoint| checkpoint.replay(number))?;
        line.map(|line| Record::from_json(&line).map_err(|failure| failure.within("the checkpoint"))).transpose()
    }

    /// Keeps a result for later runs. A refusal is not kept, since they may have more memory or time.
    pub(crate) fn keep(&mut self, number: u64, record: &Record) -> Result<()> {
        let is_kept = self.has_checkpoint() && record.provenance.error.is_none();
        self.keep_line(number, is_kept.then(|| record.to_json()).as_deref())
    }

    /// The same for its line of JSON, if there is one to keep.
    pub(crate) fn keep_line(&mut self, number: u64, line: Option<&str>) -> Result<()> {
        self.has_news = true;
        self.checkpoint.as_mut().zip(line).map_or(Ok(()), |(checkpoint, line)| checkpoint.keep(number, line))
    }

    pub(crate) fn save(&mut self) -> Result<()> {
        let start = Instant::now();
        let outcome = self.checkpoint.as_mut().map_or(Ok(()), Checkpoint::save);
        let taken = start.elapsed() + self.saving.take().map_or(Duration::ZERO, |saving| saving.writing);
        self.next_save = Instant::now() + SAVE_INTERVAL.max(SAVE_SPACING * taken);
        self.has_news = false;
        outcome
    }

    /// Fails if this watch stopped the run.
    pub(crate) fn check(&mut self) -> Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }

    fn interruption(&self) -> Option<Failure> {
        self.interrupted.load(Ordering::Relaxed).then(|| {
            Failure::new(Status::Interrupted, "interrupted").hint("progress is saved, and the same command resumes it")
        })
    }

    fn overtime(&self, now: Instant) -> Option<Failure> {
        self.job.overrun(now).map(|elapsed| {
            let elapsed = show_seconds(elapsed);
            let limit = show_seconds(self.job.limit);
            Failure::refused(format!(
                "stopped after {elapsed}: the time limit is {limit}, and the estimate was far too low"
            ))
            .hint("a longer --time-limit lets it go on, from its checkpoint if it has one")
        })
    }

    /// Saves if that is due, and looks for Ctrl-C, so that a run of many short jobs is saved and stops too.
    pub(crate) fn pause(&mut self) -> Result<()> {
        let interruption = self.interruption();
        if interruption.is_some() || Instant::now() >= self.next_save {
            self.save()?;
        }
        interruption.map_or(Ok(()), Err)
    }

    /// Takes a due save through its rounds. It ends when it has something new, or when a run that is to stop has waited long.
    fn tend_checkpoint(&mut self, now: Instant, stop: Option<Failure>) -> Result<()> {
        let waited = stop.as_ref().map(|_| now - *self.stopping.get_or_insert(now));
        if self.checkpoint.is_some() && (stop.is_some() || now >= self.next_save) {
            let fresh = || Saving { since: now, rounds: 0, keys: HashSet::new(), writing: Duration::ZERO };
            let saving = self.saving.get_or_insert_with(fresh);
            saving.rounds += 1;
            // Slow rounds must not hold a save up.
            let has_had_turns = saving.rounds > SAVE_ROUNDS || now - saving.since > SAVE_INTERVAL;
            if !(self.has_news && has_had_turns) && waited.is_none_or(|waited| waited < LONGEST_WAIT) {
                return Ok(());
            }
            self.save()?;
        }
        stop.map_or(Ok(()), Err)
    }
}

impl Monitor for Watch {
    fn phase(&mut self, phase: Phase) {
        if phase == Phase::Shape {
            self.progress.begin(None, 0.0);
        }
    }

    fn plan(&mut self, plan: &Plan) {
        self.progress.begin(Some(plan.engine.map_or("finishing", Algorithm::name)), plan.seconds);
    }

    fn progress(&mut self, seconds: f64) -> ControlFlow<()> {
        self.progress.advance(seconds);
        let now = Instant::now();
        let outcome = self.tend_checkpoint(now, self.interruption().or_else(|| self.overtime(now)));
        self.keep_failure(outcome);
        self.is_item_stopped |= self.item.is_some_and(|item| item.overrun(now).is_some());
        if self.failure.is_some() || self.is_item_stopped { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn journal(&mut self) -> Option<&mut dyn Journal> {
        if self.checkpoint.is_some() || self.dealer.is_some() { Some(self) } else { None }
    }
}

impl Journal for Watch {
    fn record(&mut self, key: u128, state: &[u8]) {
        let outcome = self
            .append(Kind::Finished, key, state)
            .and_then(|()| self.dealer.as_mut().map_or(Ok(()), |dealer| dealer.publish(key, state)));
        self.keep_failure(outcome);
    }

    fn snapshot(&mut self, key: u128, state: &[u8]) {
        if self.saving.as_mut().is_some_and(|saving| saving.keys.insert(key)) {
            let start = Instant::now();
            let outcome = self.append(Kind::Snapshot, key, state);
            self.saving.iter_mut().for_each(|saving| saving.writing += start.elapsed());
            self.keep_failure(outcome);
        }
    }

    fn forget(&mut self, key: u128) {
        let outcome = self.checkpoint.as_mut().map_or(Ok(()), |checkpoint| checkpoint.forget(key));
        self.keep_failure(outcome);
    }

    fn recall(&mut self, key: u128, state: &mut [u8]) -> bool {
        let (found, outcome) = match (
            self.checkpoint.as_ref().map_or(Ok(None), |checkpoint| checkpoint.recall(key, state)),
            &mut self.dealer,
        ) {
            (Ok(Some(Kind::Finished)), Some(dealer)) => (true, dealer.publish(key, state)),
            (kind, _) => (matches!(kind, Ok(Some(_))), kind.map(drop)),
        };
        self.keep_failure(outcome);
        if found {
            self.progress.recalled();
        }
        found
    }

    fn claims(&mut self, _: u128, work: f64) -> bool {
        let is_claimed = self.dealer.as_mut().is_none_or(|dealer| dealer.claims(work));
        if !is_claimed {
            self.progress.recalled();
        }
        is_claimed
    }

    fn is_shared(&mut self) -> bool {
        self.dealer.is_some()
    }

    fn is_due(&mut self) -> bool {
        self.saving.as_ref().is_some_and(|saving| saving.keys.is_empty())
    }

    fn stored_length(&mut self, key: u128) -> Option<usize> {
        Some(self.checkpoint.as_ref()?.stored_length(key))
    }
}

/// Does some work under a watch, with the checkpoint of a job that has some description.
pub(crate) fn watched<T>(
    checkpoint: Option<&Path>,
    resources: &Resources,
    description: &str,
    options: &Options,
    work: impl FnOnce(&Options, &mut Watch) -> Result<T>,
) -> Result<T> {
    let mut watch = Watch::new(checkpoint.map(|path| Checkpoint::open(path, description)).transpose()?);
    watch.begin_job(resources.time_limit);
    let found = work(&options.clone().repertoire(watch.repertoire()), &mut watch);
    watch.progress.clear();
    watch.check().and(watch.save()).and(found)
}
