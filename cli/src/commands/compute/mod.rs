//! The commands `zeta` and `count`.

use crate::args::{Format, Question};
use crate::host::failure::{Failure, Result, Status};
use crate::host::terminal::say;
use crate::input::{self, Entry};
use crate::output::{Layout, Printer};
use crate::run::machine::Machine;
use crate::run::one_prime::OnePrime;
use crate::run::remedies::{self, Refused};
use crate::run::watch::Watch;
use crate::store::checkpoint::Checkpoint;
use crate::store::record::{Part, Record, Subject, question_name, to_json};
use crate::store::shard::{Dealer, Shard, Task};
use crate::system::System;
use arithzeta_core::CurveOverRationals;
use arithzeta_core::{
    Algorithm, Answer, Assumption, Error, FiniteField, Goal, Journal, Monitor, Options, Plan, Prime, RecurrenceKind,
    Scheme, Sink, Sweep, TraceFormula,
};
use std::ops::{ControlFlow, Range};

/// Finding the genus over the rationals only for a remark may take this long, or this share of the time limit.
const REMARK_SECONDS: f64 = 0.5;
const REMARK_SHARE: f64 = 0.2;

/// One run of `zeta` or `count`.
struct Session<'a> {
    question: &'a Question,
    options: Options,
    format: Format,
    printer: &'a mut Printer,
    watch: Watch,
    /// The number of the current curve in a file of curves.
    curve: Option<u64>,
    /// The results that were answered, and those that were refused. Together they are the number of the next.
    answered: u64,
    refused: u64,
}

/// The sweep of one scheme, as its monitor and its sink.
struct Sweeping<'a, 'q, Primes> {
    session: &'a mut Session<'q>,
    subject: Subject,
    /// The scheme over the rationals, if it is a plane curve.
    curve: Option<CurveOverRationals>,
    part: Option<Part>,
    /// The primes whose lines are still to be shown, whether they are saved or not.
    unshown: Primes,
    /// Why the results could not be passed on.
    failure: Option<Failure>,
}

impl<Primes: Iterator<Item = Prime>> Sweeping<'_, '_, Primes> {
    /// Shows the saved results up to the next prime that has none, and passes over that prime.
    fn show_saved(&mut self) -> Result<()> {
        for p in self.unshown.by_ref() {
            match self.session.replay(&Subject { p: p.get(), ..self.subject.clone() })? {
                Some(record) => self.session.show(record)?,
                None => break,
            }
        }
        Ok(())
    }
}

impl<Primes> Monitor for Sweeping<'_, '_, Primes> {
    fn progress(&mut self, seconds: f64) -> ControlFlow<()> {
        self.failure = self.failure.take().or_else(|| self.session.printer.flush_if_due().err());
        if self.failure.is_some() { ControlFlow::Break(()) } else { self.session.watch.progress(seconds) }
    }

    fn journal(&mut self) -> Option<&mut dyn Journal> {
        self.session.watch.journal()
    }
}

impl<Primes: Iterator<Item = Prime>> Sink for Sweeping<'_, '_, Primes> {
    fn answer(&mut self, p: Prime, answer: std::result::Result<Answer, Error>) -> ControlFlow<()> {
        let subject = Subject { p: p.get(), ..self.subject.clone() };
        let Session { options, watch, .. } = &mut *self.session;
        let record = match answer {
            Ok(answer) => Record::with_reduction(subject, &p.into(), answer, self.curve.as_ref(), (options, watch)),
            Err(error) => Ok(Record::refusal(subject, Failure::from(error).message)),
        };
        let Ok(mut record) =
            record.inspect_err(|&error| self.failure = Some(watch.check().err().unwrap_or(error.into())))
        else {
            return ControlFlow::Break(());
        };
        record.provenance.shard.clone_from(&self.part);
        self.failure = self.session.keep_and_show(record).and_then(|()| self.show_saved()).err();
        if self.failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// Why a sweep has no plan.
pub(crate) struct SweepRefusal {
    /// Whether the whole sweep is too long, or was stopped. Any other obstacle may stand at only some of its primes.
    is_final: bool,
    pub(crate) failure: Failure,
}

/// The plan of a sweep, or of one of its shards.
pub(crate) fn sweep_plan(
    sweep: &Sweep<'_>,
    range: &Range<u64>,
    question: &Question,
    options: &Options,
    watch: &mut Watch,
) -> std::result::Result<Plan, SweepRefusal> {
    let parts = f64::from(question.job().shard.unwrap_or(Shard::WHOLE).count);
    let options = options.clone().time_limit(question.job().resources.time_limit * parts);
    let mut plan = sweep.plan_with(range.clone(), &options, watch).map_err(|error| SweepRefusal {
        is_final: matches!(error, Error::Time { .. } | Error::Analysis { .. } | Error::Cancelled),
        failure: watch
            .check()
            .err()
            .unwrap_or_else(|| remedies::explain(error, Refused::Sweep(sweep, range), question, &options)),
    })?;
    plan.seconds /= parts;
    Ok(plan)
}

impl Session<'_> {
    fn number(&self) -> u64 {
        self.answered + self.refused
    }

    fn show(&mut self, mut record: Record) -> Result<()> {
        record.provenance.curve = self.curve;
        record.provenance.primes = self.question.job().primes.as_ref().map(|range| (range.start, range.end));
        *if record.provenance.error.is_some() { &mut self.refused } else { &mut self.answered } += 1;
        if let Some(why) = record.provenance.error.as_ref().filter(|_| self.format == Format::Lpdata) {
            self.watch.progress.clear();
            say(format_args!("p = {} was refused: {why}", record.subject.p));
        }
        self.watch.progress.make_way();
        self.printer.result(&record)
    }

    /// A result is shown even if it cannot be saved, and saved even if it cannot be shown.
    fn keep_and_show(&mut self, record: Record) -> Result<()> {
        self.watch.keep(self.number(), &record).and(self.show(record))
    }

    /// The next result, which is about this subject, if the checkpoint has it.
    fn replay(&mut self, subject: &Subject) -> Result<Option<Record>> {
        match self.watch.replay(self.number())? {
            Some(record) if record.subject != *subject => {
                Err(Failure::input("the checkpoint belongs to another job, and was left as it is"))
            }
            record => Ok(record),
        }
    }

    /// The genus at good primes. `lpdata` needs it, and the formats for people use it to point out the bad ones.
    fn generic_genus(&mut self, system: &System) -> Result<Option<usize>> {
        match self.format {
            Format::Lpdata => {
                let genus = system.with_sweep(self.question.goal(), self.question.assumption(), |sweep| {
                    Ok(sweep.genus_with(&self.options, &mut self.watch))
                })?;
                self.watch.check()?;
                let unknown =
                    || Failure::input("lpdata is for curves whose genus is known beforehand").hint("use --json");
                genus?.ok_or_else(unknown).map(Some)
            }
            _ if self.format == Format::Json || self.question.goal() != Goal::Zeta => Ok(None),
            _ => {
                let seconds = REMARK_SECONDS.min(REMARK_SHARE * self.question.job().resources.time_limit);
                Ok(system.generic_genus(&self.options.clone().time_limit(seconds)))
            }
        }
    }

    /// The answer for a scheme. In a file of curves, a refusal is a line like any other.
    fn compute(&mut self, system: &System, scheme: &Scheme, subject: Subject) -> Result<Record> {
        let (question, options) = (self.question, &self.options);
        let answer = OnePrime { system, scheme, question, options }.answer(&mut self.watch)?;
        let answer =
            answer.and_then(|answer| Record::of_scheme(subject.clone(), scheme, answer, options, &mut self.watch));
        self.watch.progress.clear();
        let is_in_file = question.job().source.curves.is_some();
        let explain = |error| {
            if is_in_file {
                Failure::from(error)
            } else {
                remedies::explain(error, Refused::Scheme(scheme), question, options)
            }
        };
        match self.watch.check().and_then(|()| answer.map_err(explain)) {
            Err(failure) if failure.status == Status::Refused && is_in_file => {
                Ok(Record::refusal(subject, failure.message))
            }
            record => record,
        }
    }

    fn one_field(&mut self, system: &System, field: &FiniteField) -> Result<()> {
        let (question, scheme, p) = (self.question, system.scheme(field)?, field.p().get());
        let subject = Subject::new(system, &scheme, question.job().field.modulus.as_deref());
        if let Some(shard) = question.job().shard {
            return self.rows(&scheme, subject, shard);
        }
        let genus = if self.format == Format::Lpdata { self.generic_genus(system)? } else { None };
        self.printer.begin(&subject, &(p..p + 1), genus, None);
        let (is_saved, record) = match self.replay(&subject)? {
            Some(record) => (true, record),
            None => (false, self.compute(system, &scheme, subject)?),
        };
        if genus.is_none()
            && record.claims.genus.is_some()
            && record.claims.good_reduction.is_none()
            && field.degree() == 1
            && field.generator().is_none()
        {
            let genus = self.generic_genus(system)?;
            self.printer.set_genus(genus);
        }
        if is_saved { self.show(record) } else { self.keep_and_show(record).and_then(|()| self.watch.pause()) }
    }

    /// This shard's rows of one prime.
    fn rows(&mut self, scheme: &Scheme, subject: Subject, shard: Shard) -> Result<()> {
        let (question, goal, assumption) = (self.question, self.question.goal(), self.question.assumption());
        let assume_genus = match assumption {
            None => None,
            Some(Assumption::Genus(genus)) => Some(genus),
            Some(_) => return Err(Failure::input("a reconstruction cannot be sharded").hint("shard `count` instead")),
        };
        // The time limit applies to this part. The engine and the formula are named, so that machines of all kinds do
        // the same work.
        let time_limit = question.job().resources.time_limit * f64::from(shard.count);
        let options = self.options.clone().time_limit(time_limit);
        self.watch.begin_job(time_limit);
        let plan = scheme.plan_with(goal, assumption, &options, &mut self.watch);
        self.watch.check()?;
        let Plan { engine: algorithm, formula, .. } =
            plan.map_err(|error| remedies::explain(error, Refused::Scheme(scheme), question, &options))?;
        self.watch.dealer = Some(Dealer::new(shard));
        let outcome = scheme.answer(goal, assumption, &options.algorithm(algorithm).formula(formula), &mut self.watch);
        self.watch.check()?;
        if let Some(error) = outcome.err().filter(|error| *error != Error::Cancelled) {
            return Err(error.into());
        }
        let task = Task {
            r: goal.counts(),
            smooth_model: matches!(goal, Goal::ModelCounts(_)).then_some(true),
            assume_genus,
            algorithm: algorithm.map(|engine| engine.name().into()),
            formula: formula.map(|formula| formula.name().into()),
            recurrence: question.job().resources.recurrence.map(|recurrence| recurrence.name().into()),
            repertoire: Some(self.watch.repertoire().number()),
        };
        self.watch.dealer.as_ref().map_or(Ok(()), |dealer| dealer.close(subject, task))
    }

    fn sweep(&mut self, Entry { system, place, .. }: &Entry, sweep: &Sweep<'_>, range: &Range<u64>) -> Result<()> {
        let (question, options) = (self.question, self.options.clone());
        let (shard, subject) = (question.job().shard, Subject::new(system, sweep.generic(), None));
        let mut plan = match sweep_plan(sweep, range, question, &options, &mut self.watch) {
            Err(SweepRefusal { is_final: true, failure }) => return Err(failure),
            plan => plan.ok(),
        };
        let genus = self.generic_genus(system)?;
        self.printer.begin(&subject, range, genus, *place);

        let (primes, finished) =
            (shard.unwrap_or(Shard::WHOLE).deal(Prime::range(range.clone())), self.watch.finished());
        let saved = finished.end().saturating_sub(self.number()) as usize;
        if let Some(first) = primes.clone().nth(saved).filter(|_| saved > 0) {
            plan =
                sweep_plan(sweep, &(first.get()..range.end), question, &options, &mut Watch::new(None)).ok().or(plan);
        }
        let missing =
            (self.number()..).zip(primes.clone()).filter(|&(number, _)| !finished.contains(number)).map(|(_, p)| p);
        let part = shard.map(|Shard { index, count }| Part {
            index,
            count,
            primes: (range.start, range.end),
            question: Some(question_name(question.goal())),
            assumption: assumption_of(question).map(|(kind, bound)| format!("{kind} {bound}")),
            curve: *place,
        });
        let mut sweeping = Sweeping {
            session: self,
            curve: subject.curve(sweep.generic()),
            subject,
            part,
            unshown: primes,
            failure: None,
        };
        sweeping.show_saved().and(sweeping.session.printer.flush())?;
        plan.iter().for_each(|plan| sweeping.session.watch.plan(plan));
        let outcome = sweep.run(missing, &options, &mut sweeping);
        let failure = sweeping.failure;
        self.watch.progress.clear();
        let written = self.printer.flush();
        failure.map_or(written, Err).and(self.watch.check())?;
        outcome.map_err(Failure::from)
    }
}

/// The kind of an assumption, and its bound.
fn assumption_of(question: &Question) -> Option<(&'static str, usize)> {
    question.assumption().map(|assumption| match assumption {
        Assumption::Genus(genus) => ("genus", genus),
        Assumption::Degree(degree) => ("degree", degree),
        _ => ("guess", 0),
    })
}

/// What a checkpoint must have been made for. Its results are checked against the curves of a file one by one.
fn description(question: &Question, system: &System, field: Option<&FiniteField>) -> String {
    let job = question.job();
    // What a pasted header says is left out: this text is part of the format of checkpoints.
    let ambient = if job.source.curve.is_some() { system.ambient } else { job.source.given(&job.resources).ambient };
    let equations = job
        .source
        .curves
        .is_none()
        .then(|| (&system.equations, ambient.map(|ambient| ambient.name()), &job.source.vars));
    let field = field.map(|field| (field.p().get(), field.degree(), &job.field.modulus));
    let assumption = assumption_of(question);
    let r = question.goal().counts().unwrap_or(0);
    let first = to_json(&(
        r,
        assumption,
        equations,
        field,
        &job.primes,
        job.shard,
        job.resources.algorithm.map(Algorithm::name),
    ));
    // Options that came later are added only where they are used.
    let later = (
        job.source.given(&job.resources).weights,
        job.resources.formula.map(TraceFormula::name),
        job.resources.recurrence.map(RecurrenceKind::name),
    );
    let model = if matches!(question.goal(), Goal::ModelCounts(_)) { "smooth model" } else { "" };
    (if later == (None, None, None) { first } else { first + &to_json(&later) }) + model
}

/// The format of the results, if the question can be answered in it.
pub(crate) fn format_of(question: &Question) -> Result<Format> {
    let job = question.job();
    let format = job.output.chosen().unwrap_or(if job.shard.is_some() { Format::Json } else { Format::Text });
    let why = match (format, job.shard, &job.primes) {
        (Format::Lpdata, ..) if question.goal() != Goal::Zeta || job.field.q.is_some() => {
            "lpdata is for `zeta` over prime fields"
        }
        (_, Some(_), None) if job.source.curves.is_some() => {
            "--shard splits a sweep or one scheme, and not a file of curves at one prime"
        }
        (Format::Json, ..) | (_, None, _) | (Format::Lpdata, _, Some(_)) => return Ok(format),
        _ => "a shard is written as json, or for a sweep as lpdata; `merge` can then write any format",
    };
    Err(Failure::input(why))
}

pub(crate) fn answer(question: &Question) -> Result<()> {
    let (job, format) = (question.job(), format_of(question)?);
    let field = job.primes.is_none().then(|| input::field(&job.field)).transpose()?;
    let layout = Layout { by_curve: job.source.curves.is_some(), by_prime: field.is_none() };
    let options = Machine::new(&job.resources)?.options();
    Printer::with(format, layout, question.goal() == Goal::Zeta, |printer| {
        let watch = Watch::new(None);
        answer_all(Session { question, options, format, printer, watch, curve: None, answered: 0, refused: 0 }, field)
    })
}

/// Answers for each scheme that the arguments name. `field` is `None` for a sweep.
fn answer_all(mut session: Session<'_>, field: Option<FiniteField>) -> Result<()> {
    let (question, job) = (session.question, session.question.job());
    let mut checkpoint = job.checkpoint.as_ref();
    let outcome = input::for_each_system(&job.source, &job.resources, field.as_ref(), job.shard.is_some(), |entry| {
        let system = &entry.system;
        session.curve = job.source.curves.as_ref().map(|_| session.curve.unwrap_or(0) + 1);
        if let Some(path) = checkpoint.take() {
            // A mistyped equation should not leave a checkpoint behind that the corrected one is then refused.
            system.coordinates(field.as_ref())?;
            session.watch = Watch::new(Some(Checkpoint::open(path, &description(question, system, field.as_ref()))?));
            session.options = session.options.clone().repertoire(session.watch.repertoire());
        }
        session.watch.begin_job(job.resources.time_limit);
        match (&field, &job.primes) {
            (Some(field), _) => session.one_field(system, field),
            (_, primes) => system.with_sweep(question.goal(), question.assumption(), |sweep| {
                session.sweep(&entry, sweep, &primes.clone().unwrap_or_default())
            }),
        }
    });
    let saved = session.watch.save();
    outcome.and(saved)?;
    match (session.answered, session.refused) {
        (0, refused @ 1..) => {
            return Err(Failure::refused(format!("all {refused} results were refused, and their lines say why")));
        }
        (_, refused @ 1..) => say(format_args!("note: {refused} of the results were refused, and their lines say why")),
        _ => {}
    }
    Ok(())
}
