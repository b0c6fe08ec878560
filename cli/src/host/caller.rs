//! The program that has started a command inside its own process, and takes the place of the terminal.
//!
//! A command reads and writes on one thread, so that thread holds its caller.

use crate::host::failure::{Failure, Result, Status};
use std::cell::RefCell;
use std::io::{Cursor, Read};
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{Receiver, SyncSender};
use std::sync::{Arc, Mutex};

/// What a [`Running`](crate::Running) command has to tell.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event {
    /// The next part of what it would write to standard output. It may end inside a line.
    Output(String),
    /// A line that it would write to standard error.
    Note(String),
    /// It waits for the next part of its standard input, which [`Running::feed`](crate::Running::feed) gives.
    Input,
    /// Its end, after which it tells nothing more.
    Finished(Result<()>),
}

/// How far the present stage of a command has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The share of its work that is done, from 0 to 1.
    pub done: f64,
    /// About how many seconds the rest will take.
    pub seconds_left: f64,
}

pub(crate) struct Caller {
    pub(crate) events: SyncSender<Event>,
    /// What stands for standard input.
    pub(crate) input: Option<Box<dyn Read + Send>>,
    /// Whether it is to be told at the end how many results were refused.
    pub(crate) wants_summary: bool,
    /// The caller sets this where a user would press Ctrl-C.
    pub(crate) stop: Arc<AtomicBool>,
    pub(crate) estimate: Arc<Mutex<Option<Estimate>>>,
}

/// Standard input that the caller gives a part at a time, as it is asked for. An empty part ends it.
pub(crate) struct FedInput {
    events: SyncSender<Event>,
    /// There are none after the end.
    parts: Option<Receiver<Vec<u8>>>,
    part: Cursor<Vec<u8>>,
}

impl FedInput {
    pub(crate) fn new(events: SyncSender<Event>, parts: Receiver<Vec<u8>>) -> Self {
        Self { events, parts: Some(parts), part: Cursor::default() }
    }
}

impl Read for FedInput {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        if self.part.position() == self.part.get_ref().len() as u64
            && let Some(parts) = self.parts.take()
        {
            let part = self.events.send(Event::Input).ok().and_then(|()| parts.recv().ok()).unwrap_or_default();
            self.parts = (!part.is_empty()).then_some(parts);
            self.part = Cursor::new(part);
        }
        self.part.read(buffer)
    }
}

thread_local! {
    static CALLER: RefCell<Option<Caller>> = const { RefCell::new(None) };
}

impl Caller {
    /// Runs a command for this caller, on this thread.
    pub(crate) fn serve(self, command: impl FnOnce() -> Result<()>) {
        CALLER.set(Some(self));
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(command));
        let outcome =
            outcome.unwrap_or_else(|_| Err(Failure::new(Status::Internal, "the command panicked: this is a bug")));
        if let Some(mut caller) = CALLER.take() {
            caller.tell(Event::Finished(outcome)).ok();
        }
    }

    /// What `visit` does with the caller of the command on this thread, if it has one.
    pub(crate) fn with<T>(visit: impl FnOnce(&mut Self) -> T) -> Option<T> {
        CALLER.with_borrow_mut(|caller| caller.as_mut().map(visit))
    }

    /// Waits until the caller has room for an event. It fails if the caller has gone.
    pub(crate) fn tell(&mut self, event: Event) -> Result<()> {
        self.events.send(event).map_err(|_| Failure::new(Status::Closed, "the output is no longer wanted"))
    }
}
