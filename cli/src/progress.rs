//! A progress bar on standard error, for long runs at a terminal.

use indicatif::{ProgressBar, ProgressStyle};
use std::io::IsTerminal;
use std::time::{Duration, Instant};

/// A run shorter than this shows nothing.
const QUIET: Duration = Duration::from_millis(700);
const STEPS: f64 = 10000.0;

pub(crate) struct Progress {
    /// When the run began, if there is a terminal to draw on.
    started: Option<Instant>,
    quiet_since: Instant,
    bar: Option<ProgressBar>,
    label: String,
    total: f64,
    done: f64,
}

impl Progress {
    pub(crate) fn new() -> Self {
        Self {
            started: std::io::stderr().is_terminal().then(Instant::now),
            quiet_since: Instant::now(),
            bar: None,
            label: String::new(),
            total: 1.0,
            done: 0.0,
        }
    }

    /// Begins a piece of work, in any unit.
    pub(crate) fn begin(&mut self, label: impl Into<String>, total: f64) {
        (self.label, self.total, self.done) = (label.into(), total, 0.0);
        self.clear();
    }

    /// Makes the piece of work a fraction of what it was.
    pub(crate) fn scale(&mut self, fraction: f64) {
        self.total *= fraction;
    }

    /// Takes the bar away if results go to the same screen, and keeps it away while they keep coming.
    pub(crate) fn make_way(&mut self) {
        if self.started.is_some() && std::io::stdout().is_terminal() {
            self.quiet_since = Instant::now();
            self.clear();
        }
    }

    pub(crate) fn advance(&mut self, work: f64) {
        self.done += work;
        let Some(elapsed) =
            self.started.map(|started| started.elapsed()).filter(|_| self.quiet_since.elapsed() > QUIET)
        else {
            return;
        };
        let position = (STEPS * (self.done / self.total).min(0.999)) as u64;
        let bar = self.bar.get_or_insert_with(|| {
            let style =
                ProgressStyle::with_template("{prefix} [{wide_bar}] {percent:>2}%  {elapsed} gone, about {eta} left");
            let bar = ProgressBar::new(STEPS as u64)
                .with_position(position)
                .with_elapsed(elapsed)
                .with_prefix(self.label.clone());
            bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> "));
            bar.reset_eta();
            bar
        });
        bar.set_position(position);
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
