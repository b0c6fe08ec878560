//! The progress of a long run: a bar on standard error at a terminal, or an estimate for a [`Caller`].

use crate::host::calibration;
use crate::host::caller::{Caller, Estimate};
use crate::host::quantity::show_seconds;
use crate::host::terminal::is_screen;
use indicatif::{ProgressBar, ProgressStyle};

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// A run shorter than this shows nothing.
const QUIET: Duration = Duration::from_millis(700);
const REDRAW: Duration = Duration::from_millis(100);
const STEPS: f64 = 10000.0;
/// The plan's own pace counts for as much as this share of the work would, and for at least this many planned seconds.
const TRUST_SHARE: f64 = 0.05;
const TRUST_SECONDS: f64 = 2.0;
/// Work that is reported this many times faster than planned was recalled from a checkpoint.
const RECALLED_SPEED: f64 = 20.0;

/// A piece of work, in planned seconds.
#[derive(Clone, Copy, Debug, Default)]
struct Work {
    total: f64,
    done: f64,
    /// The part of `done` that this run carried out itself, and the real seconds that it took.
    fresh: f64,
    elapsed: f64,
    /// Whether what is reported may have been recalled.
    is_recalling: bool,
}

impl Work {
    fn advance(&mut self, planned: f64, elapsed: f64) {
        self.done += planned;
        self.is_recalling &= planned == 0.0 || elapsed * RECALLED_SPEED < planned;
        if !self.is_recalling {
            self.fresh += planned;
            self.elapsed += elapsed;
        }
    }

    /// The real seconds that are left, at a pace that moves from the planned one to the one that has been seen.
    fn left(&self, slowdown: f64) -> f64 {
        let trust = TRUST_SECONDS.max(TRUST_SHARE * self.total);
        (self.total - self.done).max(0.0) * (self.elapsed + slowdown * trust) / (self.fresh + trust)
    }
}

pub(crate) struct Progress {
    /// When the run began, if its progress is shown.
    started: Option<Instant>,
    /// Where a caller looks for it.
    estimate: Option<Arc<Mutex<Option<Estimate>>>>,
    quiet_since: Instant,
    advanced_at: Instant,
    drawn_at: Instant,
    bar: Option<ProgressBar>,
    /// What is being done, unless it is an analysis, whose length is not known.
    label: Option<String>,
    work: Work,
}

impl Progress {
    pub(crate) fn new() -> Self {
        let mut progress = Self::hidden();
        progress.estimate = Caller::with(|caller| caller.estimate.clone());
        progress.started = (progress.estimate.is_some() || is_screen(std::io::stderr())).then(Instant::now);
        progress
    }

    /// One that is never drawn.
    pub(crate) fn hidden() -> Self {
        let now = Instant::now();
        Self {
            started: None,
            estimate: None,
            quiet_since: now,
            advanced_at: now,
            drawn_at: now,
            bar: None,
            label: None,
            work: Work::default(),
        }
    }

    /// Begins a piece of work with its planned time, or an analysis if it has no label.
    pub(crate) fn begin(&mut self, label: Option<&str>, total: f64) {
        self.label = label.map(String::from);
        self.work = Work { total, ..Work::default() };
        self.advanced_at = Instant::now();
        self.clear();
    }

    /// Notes that saved work has been found, which says nothing about the pace of the rest.
    pub(crate) fn recalled(&mut self) {
        self.work.is_recalling = true;
    }

    /// Takes the bar away if results go to the same screen, and keeps it away while they keep coming.
    pub(crate) fn make_way(&mut self) {
        if self.started.is_some() && is_screen(std::io::stdout()) {
            self.quiet_since = Instant::now();
            self.clear();
        }
    }

    pub(crate) fn advance(&mut self, planned: f64) {
        let Some(started) = self.started else { return };
        let now = Instant::now();
        self.work.advance(planned, (now - std::mem::replace(&mut self.advanced_at, now)).as_secs_f64());
        if now - self.quiet_since < QUIET || now - self.drawn_at < REDRAW {
            return;
        }
        self.drawn_at = now;
        let done = (self.work.done / self.work.total).min(0.999);
        let seconds_left = self.work.left(calibration::slowdown());
        if let Some(estimate) = &self.estimate {
            *estimate.lock().unwrap_or_else(PoisonError::into_inner) =
                self.label.is_some().then_some(Estimate { done, seconds_left });
            return;
        }
        let bar = self.bar.get_or_insert_with(|| {
            let template = match self.label {
                Some(_) => "{prefix} [{wide_bar}] {percent:>2}%  {elapsed} gone, about {msg} left",
                None => "analysing the equations: {elapsed} gone, with no estimate; --time-limit bounds it",
            };
            let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::new(STEPS as u64).with_style(style.progress_chars("=> "));
            bar.with_elapsed(now - started).with_prefix(self.label.clone().unwrap_or_default())
        });
        // The message comes first, since the bar is drawn as soon as anything is set.
        bar.set_message(show_seconds(seconds_left.max(1.0)));
        bar.set_position((STEPS * done) as u64);
    }

    /// Takes the bar off the screen, until the next advance.
    pub(crate) fn clear(&mut self) {
        self.bar.take().inspect(|bar| bar.finish_and_clear());
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_is_not_misled_by_a_quick_start_or_by_recalled_work() {
        let mut work = Work { total: 1000.0, ..Work::default() };
        work.advance(5.0, 0.01);
        assert!((850.0..1000.0).contains(&work.left(1.0)));

        let mut work = Work { total: 1000.0, is_recalling: true, ..Work::default() };
        work.advance(600.0, 0.01);
        assert_eq!(work.left(1.0), 400.0);
        (0..300).for_each(|_| work.advance(1.0, 3.0));
        assert!((250.0..300.0).contains(&work.left(1.0)));
    }
}
