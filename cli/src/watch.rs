//! Watches a run: draws its progress, saves it, deals out its pieces, and stops it on Ctrl-C.

use crate::checkpoint::{Checkpoint, Kind};
use crate::failure::{Failure, Result, Status};
use crate::progress::Progress;
use crate::record::Record;
use crate::shard::Dealer;
use arithzeta_core::{Journal, Monitor, Plan};
use signal_hook::consts::{SIGINT, SIGTERM};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

const SAVE_INTERVAL: Duration = Duration::from_secs(1);
/// Once a save is due, snapshots are taken for this many rounds, so that every batch in flight has its turn.
const SAVE_ROUNDS: u8 = 3;

pub(crate) struct Watch {
    pub(crate) progress: Progress,
    checkpoint: Option<Checkpoint>,
    pub(crate) dealer: Option<Dealer>,
    interrupted: Arc<AtomicBool>,
    saved_at: Instant,
    /// The rounds until the save that is due, or 0 if none is.
    rounds: u8,
    /// Why the run was stopped.
    failure: Option<Failure>,
}

impl Watch {
    /// With a checkpoint, the first Ctrl-C or termination signal saves and stops, and a second ends the process at once.
    pub(crate) fn new(checkpoint: Option<Checkpoint>) -> Self {
        let interrupted = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM].into_iter().filter(|_| checkpoint.is_some()) {
            // Without a handler the signal kills the process, which loses only the last second.
            signal_hook::flag::register_conditional_default(signal, interrupted.clone())
                .and_then(|_| signal_hook::flag::register(signal, interrupted.clone()))
                .ok();
        }
        Self {
            progress: Progress::new(),
            checkpoint,
            dealer: None,
            interrupted,
            saved_at: Instant::now(),
            rounds: 0,
            failure: None,
        }
    }

    fn keep_failure(&mut self, outcome: Result<()>) {
        self.failure = self.failure.take().or(outcome.err());
    }

    fn append(&mut self, kind: Kind, key: u128, contents: &[u8]) -> Result<()> {
        self.checkpoint.as_mut().map_or(Ok(()), |checkpoint| checkpoint.append(kind, key, contents))
    }

    /// The next result that an earlier run finished.
    pub(crate) fn replay(&mut self) -> Result<Option<Record>> {
        let line = self.checkpoint.as_mut().map_or(Ok(None), Checkpoint::replay)?;
        line.map(|line| Record::parse(&line).map_err(|why| Failure::input(why).within("the checkpoint"))).transpose()
    }

    /// Keeps a result for later runs.
    pub(crate) fn keep(&mut self, record: &Record) -> Result<()> {
        if self.checkpoint.is_some() { self.append(Kind::Result, 0, record.to_json().as_bytes()) } else { Ok(()) }
    }

    pub(crate) fn save(&mut self) -> Result<()> {
        self.saved_at = Instant::now();
        self.checkpoint.as_mut().map_or(Ok(()), Checkpoint::save)
    }

    /// Fails if this watch stopped the run.
    pub(crate) fn check(&mut self) -> Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }

    /// Saves, and so that a run of many short jobs stops too, looks for Ctrl-C.
    pub(crate) fn pause(&mut self) -> Result<()> {
        let is_interrupted = self.interrupted.load(Ordering::Relaxed);
        if is_interrupted || self.saved_at.elapsed() >= SAVE_INTERVAL {
            self.save()?;
        }
        if is_interrupted {
            Err(Failure::new(Status::Interrupted, "interrupted")
                .hint("progress is saved, and the same command resumes it"))
        } else {
            Ok(())
        }
    }
}

impl Monitor for Watch {
    fn plan(&mut self, plan: &Plan) {
        self.progress.begin(plan.algorithm.name(), plan.seconds);
    }

    fn progress(&mut self, seconds: f64) -> ControlFlow<()> {
        self.progress.advance(seconds);
        let is_due = || self.saved_at.elapsed() >= SAVE_INTERVAL || self.interrupted.load(Ordering::Relaxed);
        match self.rounds {
            0 if self.checkpoint.is_some() && is_due() => self.rounds = SAVE_ROUNDS,
            0 => {}
            // Slow rounds must not hold a save up.
            2.. if self.saved_at.elapsed() < 2 * SAVE_INTERVAL => self.rounds -= 1,
            _ => {
                let outcome = self.pause();
                self.keep_failure(outcome);
                self.rounds = 0;
            }
        }
        if self.failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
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
        let outcome = if self.rounds > 0 { self.append(Kind::Snapshot, key, state) } else { Ok(()) };
        self.keep_failure(outcome);
    }

    fn forget(&mut self, key: u128) {
        self.checkpoint.iter_mut().for_each(|checkpoint| checkpoint.forget(key));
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
        found
    }

    fn claims(&mut self, _: u128, work: f64) -> bool {
        self.dealer.as_mut().is_none_or(|dealer| dealer.claims(work))
    }
}
