//! Schemes over one finite field. The members of a list wait for each other, so that the threads can read them, answer them
//! and write their lines side by side.

use super::{Session, member_limit, stamp};
use crate::args::{Format, Question};
use crate::commands::tally::Fate;
use crate::host::failure::{Failure, Result, Status};
use crate::input::members::{Member, Origin, Read, Reader};
use crate::output::LineWriter;
use crate::run::one_prime::OnePrime;
use crate::run::remedies::{self, Refused};
use crate::store::record::{Record, Subject};
use crate::system::System;
use arithzeta_core::{
    Answer, Batch, Delivery, Error, Journal, Members, Monitor, Options, Outcome, Phase, Plan, Portion, Recipient,
    Scheme,
};
use std::ops::ControlFlow;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

/// The most bytes of text that wait, beside the last member.
const MOST_WAITING_BYTES: usize = 1 << 18;
/// The most memory that the buffer of a line keeps for the next.
const MOST_KEPT_BYTES: usize = 2048;

/// The members that have been taken and not yet answered.
pub(super) struct Waiting {
    batch: Batch,
    members: Vec<Member>,
    bytes: usize,
    lines: Vec<LineBuffer>,
}

/// The place for the line of a member. It serves one after another, since memory that one thread takes and another frees is slow.
#[derive(Default)]
struct LineBuffer(Mutex<Vec<u8>>);

impl LineBuffer {
    fn lock(&self) -> MutexGuard<'_, Vec<u8>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What a thread has made of a member.
enum Product {
    /// Its line, which is in its buffer, and the line for a checkpoint if there is one.
    Written { fate: Fate, kept: Option<String> },
    /// Its result, for a format whose lines depend on the earlier ones.
    Result(Box<(System, Record)>),
    /// Nothing, since it cannot be read.
    Nothing,
}

struct Worked {
    product: Product,
    notes: Vec<String>,
    seconds: f64,
}

impl Outcome for Worked {
    fn seconds(&self) -> f64 {
        self.seconds
    }
}

/// Some members, with all that a thread needs to work on one.
struct Working<'a> {
    members: &'a [Member],
    lines: &'a [LineBuffer],
    reader: &'a Reader,
    question: &'a Question,
    writer: Option<LineWriter>,
    has_checkpoint: bool,
}

/// The result that an answer gives.
fn record_of(
    (subject, scheme): (Subject, &Scheme),
    answer: &Answer,
    question: &Question,
    options: &Options,
    monitor: &mut dyn Monitor,
) -> arithzeta_core::Result<Record> {
    let mut record = Record::of_scheme(subject, scheme, answer, options, monitor)?;
    if question.wants_invariants() {
        record.claims.add_invariants(scheme, answer, options, monitor)?;
    }
    Ok(record)
}

impl Members for Working<'_> {
    type Outcome = Worked;

    fn count(&self) -> usize {
        self.members.len()
    }

    fn work(
        &self,
        index: usize,
        batch: &Batch,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> arithzeta_core::Result<Worked> {
        let Self { reader, question, .. } = *self;
        let start = Instant::now();
        let member = &self.members[index];
        let Ok(Read { system, scheme: Some(scheme), notes }) = reader.read(member) else {
            return Ok(Worked { product: Product::Nothing, notes: Vec::new(), seconds: start.elapsed().as_secs_f64() });
        };
        let subject = Subject::new(&system, &scheme, reader.modulus.as_deref());
        let mut record = if question.job().census.only.is_some() && !batch.is_smooth(&scheme, options, monitor)? {
            Record::passed_over(subject)
        } else {
            let one_prime = OnePrime { system: &system, scheme: &scheme, question, options };
            let answer = match one_prime.is_by_tree() {
                true => one_prime.answer_by_tree(monitor),
                false => batch.answer(&scheme, options, monitor),
            };
            record_of((subject, &scheme), &answer?, question, options, monitor)?
        };
        stamp(&mut record, member, reader.origin, question);
        let product = match &self.writer {
            Some(writer) => {
                let kept = self.has_checkpoint.then(|| record.to_json());
                writer.write(&record, &mut self.lines[index].lock());
                Product::Written { fate: Fate::of(&record), kept }
            }
            None => Product::Result(Box::new((system, record))),
        };
        Ok(Worked { product, notes, seconds: start.elapsed().as_secs_f64() })
    }
}

/// Some members at work, as their monitor and their recipient.
struct Answering<'a, 'q> {
    session: &'a mut Session<'q>,
    members: &'a [Member],
    lines: &'a [LineBuffer],
    /// The index of the next to be delivered.
    next: usize,
    failure: Option<Failure>,
}

impl Monitor for Answering<'_, '_> {
    fn phase(&mut self, phase: Phase) {
        self.session.watch.phase(phase);
    }

    fn plan(&mut self, plan: &Plan) {
        self.session.watch.plan(plan);
    }

    fn progress(&mut self, seconds: f64) -> ControlFlow<()> {
        if self.failure.is_some() { ControlFlow::Break(()) } else { self.session.watch.progress(seconds) }
    }

    fn journal(&mut self) -> Option<&mut dyn Journal> {
        self.session.watch.journal()
    }
}

impl Recipient<usize, Worked> for Answering<'_, '_> {
    fn receive(&mut self, index: usize, delivery: Delivery<Worked>) -> ControlFlow<()> {
        self.session.watch.end_item();
        self.session.watch.progress.end_piece();
        let line = &mut *self.lines[index].lock();
        self.failure = self.failure.take().or(self.session.pass_on(&self.members[index], delivery, line).err());
        line.clear();
        line.shrink_to(MOST_KEPT_BYTES);
        if self.failure.is_some() {
            return ControlFlow::Break(());
        }
        self.next = index + 1;
        ControlFlow::Continue(())
    }

    fn begin_alone(&mut self) {
        let Session { question, reader, printer, watch, .. } = &mut *self.session;
        if reader.origin.is_list() {
            self.failure = printer.flush_results().err();
            watch.begin_item(member_limit(question.job()));
        }
    }

    fn refusal_of_stopped(&mut self) -> Option<Error> {
        self.session.watch.end_item().filter(|_| self.failure.is_none())
    }
}

impl Waiting {
    pub(super) fn new(session: &Session<'_>) -> Result<Self> {
        let Session { question, reader, options, .. } = session;
        let batch = Batch::new(question.goal(), question.assumption());
        let batch = match &reader.field {
            Some(field) if reader.origin.is_list() => batch.over(field, options)?,
            _ => batch,
        };
        Ok(Self { batch, members: Vec::new(), bytes: 0, lines: Vec::new() })
    }

    /// Takes one more member, and says whether more may join those that wait.
    pub(super) fn push(&mut self, member: Member) -> bool {
        self.bytes += member.bytes();
        self.members.push(member);
        self.members.len() < self.batch.wanted() && self.bytes < MOST_WAITING_BYTES
    }

    /// Answers all that wait.
    pub(super) fn answer(&mut self, session: &mut Session<'_>) -> Result<()> {
        let members = &std::mem::replace(&mut self.members, Vec::with_capacity(self.batch.wanted()));
        self.bytes = 0;
        let Some(first) = members.first() else { return Ok(()) };
        let Session { question, reader, .. } = *session;
        if session.format == Format::Lpdata
            && let Ok(read) = reader.read(first)
        {
            // A curve that has no line in this format is refused before any work on it.
            session.generic_genus(&read.system).map_err(|failure| reader.blame(first, failure))?;
        }
        let options = session.options.clone().time_limit(member_limit(question.job()));
        let numbers = (session.number..).take(members.len());
        let stored: Vec<bool> = numbers.map(|number| session.watch.is_finished(number)).collect();
        let is_stored = |index: u64| stored[index as usize];
        let writer = session.printer.line_writer();
        self.lines.resize_with(self.lines.len().max(members.len()), LineBuffer::default);
        let lines = &self.lines[..];
        let working =
            Working { members, lines, reader, question, writer, has_checkpoint: session.watch.has_checkpoint() };
        let mut answering = Answering { session, members, lines, next: 0, failure: None };
        let outcome = self.batch.run(&working, Portion::default().resuming(&is_stored), &options, &mut answering);
        let Answering { next, failure, .. } = answering;
        let outcome = failure.map_or_else(|| session.watch.check(), Err).and(outcome.map_err(Failure::from));
        outcome.map_err(|failure| reader.blame(&members[next.min(members.len() - 1)], failure))?;
        session.printer.flush_results()?;
        session.watch.pause()
    }
}

impl Session<'_> {
    /// Shows the result for the next member, and keeps it if it is new. `line` is what was written for it.
    fn pass_on(&mut self, member: &Member, delivery: Delivery<Worked>, line: &[u8]) -> Result<()> {
        let refusal = match delivery {
            Delivery::Computed(Ok(Worked { product, notes, .. })) => {
                self.note(member, notes);
                match product {
                    Product::Written { fate, kept } => {
                        return self.keep_and_show_line(fate, line, kept.as_deref());
                    }
                    Product::Result(found) => {
                        let (system, mut record) = *found;
                        self.begin_result(&system, &record)?;
                        return self.keep_and_show(member, &mut record);
                    }
                    Product::Nothing => None,
                }
            }
            Delivery::Computed(Err(error)) => Some(error),
            _ => None,
        };
        // Few members come this way, so they are read again.
        let (system, scheme) = match self.reader.read(member) {
            Ok(Read { system, scheme: Some(scheme), .. }) => (system, scheme),
            Ok(_) => {
                return Err(
                    Error::Internal("a scheme over a number field was taken for one over a finite field").into()
                );
            }
            Err(failure) => return self.show_unread(member, failure),
        };
        let subject = Subject::new(&system, &scheme, self.reader.modulus.as_deref());
        let mut record = match refusal {
            Some(error) => Record::refusal(subject, self.refusal(&scheme, error)?),
            None => self.stored(&subject)?,
        };
        self.begin_result(&system, &record)?;
        self.show(member, &mut record)
    }

    /// Why a scheme was refused. In a list that is a line like any other, and otherwise the end of the run.
    fn refusal(&mut self, scheme: &Scheme, error: Error) -> Result<String> {
        let origin = self.reader.origin;
        if origin == Origin::One {
            self.watch.progress.clear();
            return Err(remedies::explain(error, Refused::Scheme(scheme), self.question, &self.options));
        }
        let failure = Failure::from(error);
        if failure.status == Status::Refused || origin.outlasts_faults() { Ok(failure.message) } else { Err(failure) }
    }

    /// Writes what comes before the result for a scheme.
    fn begin_result(&mut self, system: &System, record: &Record) -> Result<()> {
        let Record { subject, claims, .. } = record;
        if Fate::of(record) == Fate::PassedOver {
            return Ok(());
        }
        let may_be_bad_prime =
            claims.genus.is_some() && claims.good_reduction.is_none() && subject.a == 1 && subject.modulus.is_none();
        let genus = if self.format == Format::Lpdata || may_be_bad_prime { self.generic_genus(system)? } else { None };
        self.printer.begin(subject, &(subject.p..subject.p + 1), genus, None);
        Ok(())
    }
}
