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
/// In a list, a member whose plan is longer than this has the bar to itself.
const LONG_MEMBER_SECONDS: f64 = 3.0;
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

/// How far a list of schemes has come.
#[derive(Clone, Copy)]
struct Listed {
    results: u64,
    /// The share of the list that is done, if its length is known.
    share: Option<f64>,
}

/// What a bar shows.
#[derive(Clone, Copy, PartialEq)]
enum View {
    Analysis,
    Estimate,
    /// The results of a list whose length is not known.
    Count,
}

pub(crate) struct Progress {
    /// When the run began, if its progress is shown.
    started: Option<Instant>,
    /// Where a caller looks for it.
    estimate: Option<Arc<Mutex<Option<Estimate>>>>,
    quiet_since: Instant,
    advanced_at: Instant,
    drawn_at: Instant,
    bar: Option<(View, ProgressBar)>,
    /// What is being done, unless it is an analysis, whose length is not known.
    label: Option<String>,
    work: Work,
    list: Option<Listed>,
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
            list: None,
        }
    }

    /// Begins a piece of work with its planned time, or an analysis if it has no label.
    pub(crate) fn begin(&mut self, label: Option<&str>, total: f64) {
        self.label = label.map(String::from);
        self.work = Work { total, ..Work::default() };
        self.advanced_at = Instant::now();
        if self.list.is_none() {
            self.clear();
        }
    }

    /// Notes how many results a list has had, and which share of it is done.
    pub(crate) fn set_list(&mut self, results: u64, share: Option<f64>) {
        self.list = Some(Listed { results, share });
    }

    /// Ends the work on one scheme.
    pub(crate) fn end_piece(&mut self) {
        if self.label.is_some() {
            self.begin(None, 0.0);
        }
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

    /// What is to be shown after some seconds, with its label.
    fn state(&self, elapsed: f64) -> (View, String, Estimate) {
        const ALMOST_ALL: f64 = 0.999;
        if let Some(Listed { results, share }) = self.list.filter(|_| self.work.total < LONG_MEMBER_SECONDS) {
            let done = share.unwrap_or(0.0).min(ALMOST_ALL);
            let view = if done > 0.0 { View::Estimate } else { View::Count };
            return (
                view,
                format!("{results} results"),
                Estimate { done, seconds_left: elapsed * (1.0 - done) / done },
            );
        }
        let done = (self.work.done / self.work.total).min(ALMOST_ALL);
        let view = if self.label.is_some() { View::Estimate } else { View::Analysis };
        (
            view,
            self.label.clone().unwrap_or_default(),
            Estimate { done, seconds_left: self.work.left(calibration::slowdown()) },
        )
    }

    pub(crate) fn advance(&mut self, planned: f64) {
        let Some(started) = self.started else { return };
        let now = Instant::now();
        self.work.advance(planned, (now - std::mem::replace(&mut self.advanced_at, now)).as_secs_f64());
        if now - self.quiet_since < QUIET || now - self.drawn_at < REDRAW {
            return;
        }
        self.drawn_at = now;
        let (view, label, Estimate { done, seconds_left }) = self.state((now - started).as_secs_f64());
        if let Some(estimate) = &self.estimate {
            *estimate.lock().unwrap_or_else(PoisonError::into_inner) =
                (view == View::Estimate).then_some(Estimate { done, seconds_left });
            return;
        }
        if self.bar.as_ref().is_some_and(|(own, _)| *own != view) {
            self.clear();
        }
        let (_, bar) = self.bar.get_or_insert_with(|| {
            let template = match view {
                View::Estimate => "{prefix} [{wide_bar}] {percent:>2}%  {elapsed} gone, about {msg} left",
                View::Analysis => "analysing the equations: {elapsed} gone, with no estimate; --time-limit bounds it",
                View::Count => "{prefix}: {elapsed} gone",
            };
            let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::new(STEPS as u64).with_style(style.progress_chars("=> "));
            (view, bar.with_elapsed(now - started).with_prefix(label.clone()))
        });
        // The message comes first, since the bar is drawn as soon as anything is set.
        bar.set_message(show_seconds(seconds_left.max(1.0)));
        bar.set_prefix(label);
        bar.set_position((STEPS * done) as u64);
    }

    /// Takes the bar off the screen, until the next advance.
    pub(crate) fn clear(&mut self) {
        self.bar.take().inspect(|(_, bar)| bar.finish_and_clear());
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
