//! Makes long work in a workspace resumable: a [`Stage`] is saved as it goes, and [`remember`] keeps what it found.

use super::fault::Result;
use super::key::{Key, StateKind};
use super::run::Run;
use super::workspace::Workspace;
use crate::profile::{HAS_JOURNAL, Real};
use bytemuck::{Pod, Zeroable};
use core::marker::PhantomData;

/// A stage offers its state and reports its progress after about this much planned work.
const REPORT_SECONDS: Real = 1e-3;

/// What a saved stage starts with.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Header {
    /// The steps that are done.
    steps: u64,
    /// Their planned time.
    seconds: f64,
}

/// A small build has no journal, and so no use for a header.
const HEADER_WORDS: usize = if HAS_JOURNAL { size_of::<Header>() / 8 } else { 0 };

/// The workspace that a [`Stage`] takes beside its entries.
pub const STAGE_BYTES: Real = (8 * HEADER_WORDS) as Real;

/// What a stage or a remembered result holds: plain data, which is saved as its bytes.
pub trait Contents {
    fn in_bytes(bytes: &mut [u8]) -> &mut Self;
    fn bytes_mut(&mut self) -> &mut [u8];
}

impl<T: Pod> Contents for [T] {
    fn in_bytes(bytes: &mut [u8]) -> &mut Self {
        bytemuck::cast_slice_mut(bytes)
    }

    fn bytes_mut(&mut self) -> &mut [u8] {
        bytemuck::cast_slice_mut(self)
    }
}

/// A fixed sequence of steps that keep everything they change in one buffer of entries.
///
/// A resumed run goes through the same calls to [`Self::step`], with the buffer as it was saved, and those that were
/// done already do nothing. So the sequence must depend only on what the key covers.
pub struct Stage<'w, T: ?Sized> {
    key: Option<Key>,
    /// The header, and then the entries.
    words: &'w mut [u64],
    bytes: usize,
    /// The calls to [`Self::step`] so far, and the steps that the buffer had been through when it was recalled.
    calls: u64,
    recalled_steps: u64,
    /// What the run had reported when the stage began.
    reported_before: f64,
    unreported: Real,
    entry: PhantomData<T>,
}

impl<'w, T: Contents + ?Sized> Stage<'w, T> {
    /// Takes `bytes` of entries, which are zero unless a state is saved under `key`.
    pub fn new(bytes: usize, key: Option<Key>, run: &mut Run<'_>, workspace: &mut Workspace<'w>) -> Result<Self> {
        let words = workspace.take::<u64>(HEADER_WORDS + bytes.div_ceil(8))?;
        let key = if HAS_JOURNAL { key.map(|key| key.then(StateKind::Stage).with(bytes as u64)) } else { None };
        let reported_before = run.reported;
        let mut stage = Self {
            key,
            words,
            bytes,
            calls: 0,
            recalled_steps: 0,
            reported_before,
            unreported: 0.0,
            entry: PhantomData,
        };
        if key.is_some_and(|key| run.recall(key, bytemuck::cast_slice_mut(stage.words))) {
            let Header { steps, seconds } = *stage.header();
            stage.recalled_steps = steps;
            run.progress(seconds as Real)?;
        }
        Ok(stage)
    }

    fn header(&mut self) -> &mut Header {
        &mut bytemuck::cast_slice_mut(&mut self.words[..HEADER_WORDS])[0]
    }

    pub fn entries(&mut self) -> &mut T {
        T::in_bytes(&mut bytemuck::cast_slice_mut(&mut self.words[HEADER_WORDS..])[..self.bytes])
    }

    /// Starts afresh if the recalled buffer has been through more than this many steps.
    #[cfg(feature = "alloc")]
    pub fn rewind_if_past(&mut self, steps: u64) {
        if self.recalled_steps > steps {
            self.words.fill(0);
            self.recalled_steps = 0;
        }
    }

    /// Whether the next `count` steps were all done in an earlier run.
    pub fn has_done(&self, count: usize) -> bool {
        HAS_JOURNAL && self.calls + count as u64 <= self.recalled_steps
    }

    /// Takes the next step, unless an earlier run did. `seconds` is its planned time, beyond what it reports itself.
    #[inline(always)]
    pub fn step(
        &mut self,
        run: &mut Run<'_>,
        seconds: Real,
        work: impl FnOnce(&mut T, &mut Run<'_>) -> Result<()>,
    ) -> Result<()> {
        let is_done = self.has_done(1);
        self.calls += 1;
        if is_done {
            return Ok(());
        }
        work(self.entries(), run)?;
        self.unreported += seconds;
        if self.unreported >= REPORT_SECONDS || run.options.is_paced() { self.report(run) } else { Ok(()) }
    }

    #[inline(never)]
    fn report(&mut self, run: &mut Run<'_>) -> Result<()> {
        let seconds = core::mem::take(&mut self.unreported);
        if let Some(key) = self.key
            && HAS_JOURNAL
            && run.is_whole()
        {
            *self.header() = Header {
                steps: self.calls,
                seconds: run.reported - self.reported_before + crate::runtime::real::widen(seconds),
            };
            run.snapshot(key, bytemuck::cast_slice(self.words));
        }
        run.progress(seconds)
    }

    /// Drops the saved state, once the result is safe.
    pub fn finish(self, run: &mut Run<'_>) {
        if let Some(key) = self.key {
            run.forget(key);
        }
    }
}

/// Recalls the result and the verdict of some work, or else does the work and records them.
#[inline(always)]
pub fn remember<T: Contents + ?Sized>(
    key: Option<Key>,
    result: &mut T,
    run: &mut Run<'_>,
    work: impl FnOnce(&mut T, &mut Run<'_>) -> Result<bool>,
) -> Result<bool> {
    let key = if HAS_JOURNAL { key } else { None };
    // The verdict as 0 or 1, and then the planned time.
    let mut verdict = [0f64; 2];
    if let Some(key) = key
        && run.recall(key.then(StateKind::Verdict), bytemuck::cast_slice_mut(&mut verdict))
        && run.recall(key, result.bytes_mut())
    {
        return run.progress(verdict[1] as Real).map(|()| verdict[0] == 1.0);
    }
    let reported_before = run.reported;
    let found = work(result, run)?;
    if let Some(key) = key
        && run.is_whole()
    {
        verdict = [u8::from(found).into(), run.reported - reported_before];
        run.record(key, result.bytes_mut());
        run.record(key.then(StateKind::Verdict), bytemuck::cast_slice(&verdict));
    }
    Ok(found)
}
