//! A command that runs inside the process of another program. The Python package is built on this.

use crate::args;
use crate::commands;
use crate::host::caller::{Caller, Estimate, Event, FedInput};
use crate::host::failure::{Failure, Result};
use crate::run::machine;
use std::io::{Cursor, Read};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

/// The stack of each thread, which is what the first thread of a process usually has.
const STACK_BYTES: usize = 8 << 20;

/// One of the commands `zeta`, `count`, `dirichlet`, `lfunction`, `picard`, `plan` and `verify`, at work on threads of its own.
///
/// It pauses while its output is not taken, and stops when it is dropped.
///
/// ```
/// use arithzeta::{Event, Running};
/// use std::time::Duration;
///
/// let running = Running::start(&["count", "x^2 + y^2 = 1", "-p", "7"], Vec::new())?;
/// let Some(Event::Output(text)) = running.next_event(Duration::MAX) else { panic!() };
/// assert!(text.contains("N_1 = 8"));
/// assert!(matches!(running.next_event(Duration::MAX), Some(Event::Finished(Ok(())))));
/// # Ok::<(), arithzeta::Failure>(())
/// ```
#[derive(Debug)]
pub struct Running {
    events: Mutex<Receiver<Event>>,
    parts: Sender<Vec<u8>>,
    stop: Arc<AtomicBool>,
    estimate: Arc<Mutex<Option<Estimate>>>,
}

impl Running {
    /// Starts the command that has these arguments, after the name of the program. `input` stands for its standard input.
    ///
    /// It differs from the command at a shell in one way: `verify` does not fail for the verdicts that it prints.
    pub fn start(arguments: &[impl AsRef<str>], input: Vec<u8>) -> Result<Self> {
        Self::launch(arguments, Some(input), true)
    }

    /// The same for a caller that reports each refused result itself. No last note says how many there were.
    pub fn start_without_summary(arguments: &[impl AsRef<str>], input: Vec<u8>) -> Result<Self> {
        Self::launch(arguments, Some(input), false)
    }

    /// The same, for standard input that is given a part at a time. The command asks for each with [`Event::Input`].
    pub fn start_fed(arguments: &[impl AsRef<str>]) -> Result<Self> {
        Self::launch(arguments, None, false)
    }

    /// Gives the next part of that input. An empty one ends it.
    pub fn feed(&self, part: Vec<u8>) {
        // A command that has ended needs no more.
        self.parts.send(part).ok();
    }

    fn launch(arguments: &[impl AsRef<str>], input: Option<Vec<u8>>, wants_summary: bool) -> Result<Self> {
        let command = args::parse_list(arguments.iter().map(AsRef::as_ref))?;
        let resources = command.resources().ok_or_else(|| Failure::input("this command runs only at a shell"))?;
        // No thread outlives its command, so a process that forks between two commands can go on with others.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(machine::threads(resources)).stack_size(STACK_BYTES);
        let pool = pool.build().map_err(|error| Failure::refused(format!("cannot start the threads: {error}")))?;
        let (sender, receiver) = sync_channel(1);
        let (parts, fed_parts) = channel();
        let input: Box<dyn Read + Send> = match input {
            Some(whole) => Box::new(Cursor::new(whole)),
            None => Box::new(FedInput::new(sender.clone(), fed_parts)),
        };
        let running = Self { events: Mutex::new(receiver), parts, stop: Arc::default(), estimate: Arc::default() };
        let stop = running.stop.clone();
        let estimate = running.estimate.clone();
        let caller = Caller { events: sender, input: Some(input), wants_summary, stop, estimate };
        pool.spawn(|| caller.serve(|| commands::run(command)));
        Ok(running)
    }

    /// The next event, if one comes within some time.
    pub fn next_event(&self, wait: Duration) -> Option<Event> {
        self.events.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(wait).ok()
    }

    /// How far it has come. There is no estimate while it analyses the equations.
    pub fn estimate(&self) -> Option<Estimate> {
        *self.estimate.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Asks it to stop, as Ctrl-C does. Any checkpoint has been saved once it has finished.
    pub fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
        self.feed(Vec::new());
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.stop();
    }
}
