//! Schemes over one finite field. The curves of a file wait for each other, so that they can be answered side by side.

use super::Session;
use crate::args::Format;
use crate::host::failure::{Failure, Result, Status};
use crate::input::entries::Entry;
use crate::run::one_prime::OnePrime;
use crate::run::remedies::{self, Refused};
use crate::store::record::{Record, Subject};
use crate::system::System;
use arithzeta_core::{Answer, Batch, Delivery, FiniteField, Journal, Monitor, Phase, Plan, Portion, Recipient, Scheme};
use std::ops::ControlFlow;

/// The schemes that have been read and not yet answered.
pub(super) struct Waiting {
    batch: Batch,
    entries: Vec<Entry>,
    schemes: Vec<Scheme>,
    /// Whether the next can be read with no wait for the user or for another program.
    may_read_ahead: bool,
}

/// Some schemes at work, as their monitor and their recipient.
struct Answering<'a, 'q> {
    session: &'a mut Session<'q>,
    entries: &'a [Entry],
    schemes: &'a [Scheme],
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
        self.session.watch.progress(seconds)
    }

    fn journal(&mut self) -> Option<&mut dyn Journal> {
        self.session.watch.journal()
    }
}

impl Recipient<usize> for Answering<'_, '_> {
    fn receive(&mut self, index: usize, delivery: Delivery) -> ControlFlow<()> {
        self.failure = self.session.pass_on(&self.entries[index].system, &self.schemes[index], delivery).err();
        if self.failure.is_some() {
            return ControlFlow::Break(());
        }
        self.next = index + 1;
        ControlFlow::Continue(())
    }
}

impl Waiting {
    pub(super) fn new(session: &Session<'_>) -> Self {
        let question = session.question;
        let curves = question.job().source.curves.as_ref();
        Self {
            batch: Batch::new(question.goal(), question.assumption()),
            entries: Vec::new(),
            schemes: Vec::new(),
            may_read_ahead: curves.is_some_and(|path| path.as_os_str() != "-" && path.is_file()),
        }
    }

    /// Takes one more scheme, and answers all that wait unless more may join them.
    pub(super) fn push(&mut self, session: &mut Session<'_>, entry: Entry, field: &FiniteField) -> Result<()> {
        let scheme = entry.system.scheme(field).map_err(|failure| entry.blame(failure))?;
        let question = session.question;
        if let Some(shard) = question.job().shard {
            return session.rows(&scheme, session.subject(&entry.system, &scheme), shard);
        }
        let one_prime = OnePrime { system: &entry.system, scheme: &scheme, question, options: &session.options };
        if one_prime.is_by_tree() {
            let delivery = if session.watch.is_finished(session.number()) {
                Ok(Delivery::Stored)
            } else {
                one_prime.answer_by_tree(&mut session.watch).map(Delivery::Computed)
            };
            return delivery
                .and_then(|delivery| session.pass_on(&entry.system, &scheme, delivery))
                .map_err(|failure| entry.blame(failure));
        }
        self.entries.push(entry);
        self.schemes.push(scheme);
        if self.may_read_ahead && !self.batch.is_full(&self.schemes, &session.options) {
            Ok(())
        } else {
            self.answer(session)
        }
    }

    /// Answers all that wait.
    pub(super) fn answer(&mut self, session: &mut Session<'_>) -> Result<()> {
        let entries = std::mem::take(&mut self.entries);
        let schemes = std::mem::take(&mut self.schemes);
        let Some(first) = entries.first() else { return Ok(()) };
        if session.format == Format::Lpdata {
            // A curve that has no line in this format is refused before any work on it.
            session.generic_genus(&first.system).map_err(|failure| first.blame(failure))?;
        }
        let options = session.options.clone();
        let numbers = (session.number()..).take(schemes.len());
        let stored: Vec<bool> = numbers.map(|number| session.watch.is_finished(number)).collect();
        let is_stored = |index: u64| stored[index as usize];
        session.begin_job();
        let mut answering = Answering { session, entries: &entries, schemes: &schemes, next: 0, failure: None };
        let outcome = self.batch.run(&schemes, Portion::default().resuming(&is_stored), &options, &mut answering);
        let Answering { next, failure, .. } = answering;
        session.watch.progress.clear();
        let outcome = failure.map_or_else(|| session.watch.check(), Err).and(outcome.map_err(Failure::from));
        outcome.map_err(|failure| entries[next.min(entries.len() - 1)].blame(failure))
    }
}

impl Session<'_> {
    fn subject(&self, system: &System, scheme: &Scheme) -> Subject {
        Subject::new(system, scheme, self.question.job().field.modulus.as_deref())
    }

    /// The result for a scheme. In a file of curves, a refusal is a line like any other.
    fn record(&mut self, scheme: &Scheme, subject: Subject, answer: arithzeta_core::Result<Answer>) -> Result<Record> {
        let record = answer.and_then(|answer| {
            let mut record = Record::of_scheme(subject.clone(), scheme, &answer, &self.options, &mut self.watch)?;
            if self.question.wants_invariants() {
                record.claims.add_invariants(scheme, &answer, &self.options, &mut self.watch)?;
            }
            Ok(record)
        });
        self.watch.progress.clear();
        let is_in_file = self.question.job().source.curves.is_some();
        let explain = |error| {
            if is_in_file {
                Failure::from(error)
            } else {
                remedies::explain(error, Refused::Scheme(scheme), self.question, &self.options)
            }
        };
        match self.watch.check().and_then(|()| record.map_err(explain)) {
            Err(failure) if failure.status == Status::Refused && is_in_file => {
                Ok(Record::refusal(subject, failure.message))
            }
            record => record,
        }
    }

    /// Shows the result for the next scheme, and keeps it if it is new.
    fn pass_on(&mut self, system: &System, scheme: &Scheme, delivery: Delivery) -> Result<()> {
        self.next_curve();
        let subject = self.subject(system, scheme);
        let field = scheme.field();
        let p = field.p().get();
        let genus = if self.format == Format::Lpdata { self.generic_genus(system)? } else { None };
        self.printer.begin(&subject, &(p..p + 1), genus, None);
        let is_new = matches!(delivery, Delivery::Computed(_));
        let mut record = match delivery {
            Delivery::Computed(answer) => self.record(scheme, subject, answer)?,
            _ => self.stored(&subject)?,
        };
        let is_over_prime_field = field.degree() == 1 && self.question.job().field.modulus.is_none();
        if genus.is_none()
            && record.claims.genus.is_some()
            && record.claims.good_reduction.is_none()
            && is_over_prime_field
        {
            let genus = self.generic_genus(system)?;
            self.printer.set_genus(genus);
        }
        if is_new {
            self.keep_and_show(&mut record)?;
            self.watch.pause()?;
        } else {
            self.show(&mut record)?;
        }
        self.begin_job();
        Ok(())
    }
}
