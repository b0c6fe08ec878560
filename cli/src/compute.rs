//! The commands `zeta` and `count`.

use crate::args::{Format, Question};
use crate::checkpoint::Checkpoint;
use crate::failure::{Failure, Result, Status, say};
use crate::input::{self, System};
use crate::machine::Machine;
use crate::output::{Layout, Printer};
use crate::quantity::show_seconds;
use crate::record::{Part, Record, Subject, to_json};
use crate::shard::{Dealer, Shard, Task};
use crate::watch::Watch;
use arithzeta_core::{
    Algorithm, Answer, Assumption, Error, FiniteField, Goal, Journal, Monitor, Options, Prime, Scheme, Sink, Sweep,
};

use std::ops::{ControlFlow, Range};

/// A refusal, with what can be had instead.
pub(crate) fn refusal(error: Error, scheme: Option<&Scheme>, question: &Question, options: &Options) -> Failure {
    let mut failure = Failure::from(error);
    if failure.status != Status::Refused {
        return failure;
    }
    if question.job().resources.algorithm.is_some() {
        failure = failure.hint("--algorithm auto lets the planner choose another engine");
    }
    if question.goal() == Goal::Zeta {
        if let Some(Ok(plan)) =
            scheme.map(|scheme| scheme.plan(Goal::Counts(1), None, &options.clone().algorithm(None)))
        {
            failure = failure.hint(format!("`count` would find N_1 in about {}", show_seconds(plan.seconds)));
        }
        if matches!(error, Error::Unproved(_)) && question.assumption().is_none() {
            failure = failure.hint("--assume-degree, --assume-genus or --guess allows an unproved answer");
        }
    }
    failure
}

/// Calls `visit` with the sweep of a system.
pub(crate) fn with_sweep<T>(
    system: &System,
    question: &Question,
    visit: impl FnOnce(&Sweep<'_>) -> Result<T>,
) -> Result<T> {
    system.read(|texts, reading| Ok(visit(&Sweep::new(texts, reading, question.goal(), question.assumption())?)))?
}

/// The sink of a sweep of one prime.
struct Only<'a> {
    watch: &'a mut Watch,
    found: std::result::Result<Answer, Error>,
}

impl Monitor for Only<'_> {
    fn progress(&mut self, seconds: f64) -> ControlFlow<()> {
        self.watch.progress(seconds)
    }
}

impl Sink for Only<'_> {
    fn answer(&mut self, _: Prime, answer: std::result::Result<Answer, Error>) -> ControlFlow<()> {
        self.found = answer;
        ControlFlow::Continue(())
    }
}

/// The answer at one prime by the tree engine, which is a sweep of one. No other engine may stand in.
fn by_tree(
    system: &System,
    p: Prime,
    question: &Question,
    options: &Options,
    watch: &mut Watch,
) -> Result<std::result::Result<Answer, Error>> {
    let unserved = Error::Unsupported("the tree engine cannot serve this prime");
    with_sweep(system, question, |sweep| {
        let mut only = Only { watch, found: Err(unserved) };
        let ran = sweep.plan(p.get()..p.get() + 1, options).and_then(|plan| {
            only.watch.plan(&plan);
            if plan.algorithm == Algorithm::Tree {
                sweep.run([p].into_iter(), options, &mut only)
            } else {
                Err(unserved)
            }
        });
        Ok(ran
            .and(only.found)
            .and_then(|answer| if answer.plan().algorithm == Algorithm::Tree { Ok(answer) } else { Err(unserved) }))
    })
}

/// One run of `zeta` or `count`.
struct Session<'a> {
    question: &'a Question,
    options: Options,
    format: Format,
    printer: Printer,
    watch: Watch,
    /// The results that were answered, and those that were refused.
    answered: usize,
    refused: usize,
    /// Why the results of a sweep could not be passed on.
    failure: Option<Failure>,
}

/// The sweep of one scheme, as its monitor and its sink.
struct Sweeping<'a, 'q> {
    session: &'a mut Session<'q>,
    subject: Subject,
    part: Option<Part>,
}

impl Monitor for Sweeping<'_, '_> {
    fn progress(&mut self, seconds: f64) -> ControlFlow<()> {
        self.session.watch.progress(seconds)
    }

    fn journal(&mut self) -> Option<&mut dyn Journal> {
        self.session.watch.journal()
    }
}

impl Sink for Sweeping<'_, '_> {
    fn answer(&mut self, p: Prime, answer: std::result::Result<Answer, Error>) -> ControlFlow<()> {
        let subject = Subject { p: p.get(), ..self.subject.clone() };
        let mut record = match answer {
            Ok(answer) => Record::new(subject, &p.into(), answer),
            Err(error) => Record::refusal(subject, Failure::from(error).message),
        };
        record.provenance.shard.clone_from(&self.part);
        self.session.failure = self.session.watch.keep(&record).and_then(|()| self.session.show(&record)).err();
        if self.session.failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl Session<'_> {
    fn show(&mut self, record: &Record) -> Result<()> {
        *if record.provenance.error.is_some() { &mut self.refused } else { &mut self.answered } += 1;
        if let Some(why) = record.provenance.error.as_ref().filter(|_| self.format == Format::Lpdata) {
            self.watch.progress.clear();
            say(format_args!("p = {} was refused: {why}", record.subject.p));
        }
        self.watch.progress.make_way();
        self.printer.result(record)
    }

    /// The saved result for a subject, if the checkpoint has one left.
    fn replay(&mut self, subject: &Subject) -> Result<Option<Record>> {
        match self.watch.replay()? {
            Some(record) if record.subject != *subject => {
                Err(Failure::input("the checkpoint belongs to another job, and was left as it is"))
            }
            record => Ok(record),
        }
    }

    /// The genus at good primes, which `lpdata` needs.
    fn genus(&self, sweep: &Sweep<'_>) -> Result<Option<usize>> {
        match sweep.genus() {
            None if self.format == Format::Lpdata => {
                Err(Failure::input("lpdata is for curves whose genus is known beforehand").hint("use --json"))
            }
            genus => Ok(genus),
        }
    }

    fn one_field(&mut self, system: &System, field: &FiniteField) -> Result<()> {
        let (question, scheme, p) = (self.question, system.scheme(field)?, field.p());
        let subject = Subject::new(system, &scheme, question.job().field.modulus.as_deref());
        if let Some(shard) = question.job().shard {
            return self.rows(&scheme, subject, shard);
        }
        let genus =
            if self.format == Format::Lpdata { with_sweep(system, question, |sweep| self.genus(sweep))? } else { None };
        self.printer.begin(&subject, &(p.get()..p.get() + 1), genus);
        if let Some(record) = self.replay(&subject)? {
            return self.show(&record);
        }
        let answer = match question.job().resources.algorithm {
            Some(Algorithm::Tree) if field.degree() == 1 => {
                by_tree(system, p, question, &self.options, &mut self.watch)?
            }
            _ => scheme.answer(question.goal(), question.assumption(), &self.options, &mut self.watch),
        };
        self.watch.progress.clear();
        self.watch.check()?;
        let record = match answer.map_err(|error| refusal(error, Some(&scheme), question, &self.options)) {
            Err(failure) if failure.status == Status::Refused && question.job().source.curves.is_some() => {
                Record::refusal(subject, failure.message)
            }
            answer => Record::new(subject, field, answer?),
        };
        // The answer is shown even if it cannot be saved, and saved even if it cannot be shown.
        self.watch.keep(&record).and(self.show(&record)).and_then(|()| self.watch.pause())
    }

    /// This shard's rows of one prime.
    fn rows(&mut self, scheme: &Scheme, subject: Subject, shard: Shard) -> Result<()> {
        let (question, goal, assumption) = (self.question, self.question.goal(), self.question.assumption());
        let assume_genus = match assumption {
            None => None,
            Some(Assumption::Genus(genus)) => Some(genus),
            Some(_) => return Err(Failure::input("a reconstruction cannot be sharded").hint("shard `count` instead")),
        };
        // The time limit applies to this part. The engine is named, so that machines of all kinds do the same work.
        let options = self.options.clone().time_limit(question.job().resources.time_limit * f64::from(shard.count));
        let plan = scheme
            .plan(goal, assumption, &options)
            .map_err(|error| refusal(error, Some(scheme), question, &options))?;
        let algorithm = Some(plan.algorithm).filter(|_| plan.seconds > 0.0);
        self.watch.dealer = Some(Dealer::new(shard));
        let outcome = scheme.answer(goal, assumption, &options.algorithm(algorithm), &mut self.watch);
        self.watch.check()?;
        if let Some(error) = outcome.err().filter(|error| *error != Error::Cancelled) {
            return Err(error.into());
        }
        let r = if let Goal::Counts(r) = goal { Some(r) } else { None };
        let task = Task { r, assume_genus, algorithm: algorithm.map(|engine| engine.name().into()) };
        self.watch.dealer.as_ref().map_or(Ok(()), |dealer| dealer.close(subject, task))
    }

    fn sweep(&mut self, system: &System, sweep: &Sweep<'_>, range: &Range<u64>) -> Result<()> {
        let (job, subject, options) =
            (self.question.job(), Subject::new(system, sweep.generic(), None), self.options.clone());
        let shard = job.shard.unwrap_or(Shard::WHOLE);
        let parts = f64::from(shard.count);
        let plan = match sweep.plan(range.clone(), &options.clone().time_limit(job.resources.time_limit * parts)) {
            Err(error @ Error::Time { .. }) => return Err(refusal(error, None, self.question, &options)),
            plan => plan.ok(),
        };
        self.printer.begin(&subject, range, self.genus(sweep)?);
        let mut primes = shard.deal(Prime::range(range.clone())).peekable();
        while let Some(p) = primes.peek()
            && let Some(record) = self.replay(&Subject { p: p.get(), ..subject.clone() })?
        {
            self.show(&record)?;
            primes.next();
        }
        if let Some((plan, first)) = plan.zip(primes.peek()) {
            let left = sweep.plan(first.get()..range.end, &options.clone().time_limit(f64::INFINITY)).unwrap_or(plan);
            self.watch.plan(&left);
            self.watch.progress.scale(1.0 / parts);
        }
        let part = job.shard.map(|Shard { index, count }| Part { index, count, primes: (range.start, range.end) });
        let outcome = sweep.run(primes, &options, &mut Sweeping { session: self, subject, part });
        self.watch.progress.clear();
        self.failure.take().map_or(Ok(()), Err).and(self.watch.check())?;
        outcome.map_err(Failure::from).and_then(|()| self.printer.flush())
    }
}

/// What a checkpoint must have been made for. Its results are checked against the curves of a file one by one.
fn description(question: &Question, system: &System, field: Option<&FiniteField>) -> String {
    let job = question.job();
    let equations = job
        .source
        .curves
        .is_none()
        .then(|| (&system.equations, system.ambient.map(|ambient| ambient.name()), &system.variables));
    let field = field.map(|field| (field.p().get(), field.degree(), &job.field.modulus));
    let assumption = question.assumption().map(|assumption| match assumption {
        Assumption::Genus(genus) => ("genus", genus),
        Assumption::Degree(degree) => ("degree", degree),
        _ => ("guess", 0),
    });
    let r = if let Goal::Counts(r) = question.goal() { r } else { 0 };
    to_json(&(r, assumption, equations, field, &job.primes, job.shard, job.resources.algorithm.map(Algorithm::name)))
}

fn format_of(question: &Question) -> Result<Format> {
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
    let printer = Printer::new(
        format,
        Layout { by_curve: job.source.curves.is_some(), by_prime: field.is_none() },
        question.goal() == Goal::Zeta,
    );
    let options = Machine::new(&job.resources)?.options();
    let mut session =
        Session { question, options, format, printer, watch: Watch::new(None), answered: 0, refused: 0, failure: None };
    let mut checkpoint = job.checkpoint.as_ref();
    let outcome = input::for_each_system(&job.source, |system| {
        if let Some(path) = checkpoint.take() {
            // A mistyped equation should not leave a checkpoint behind that the corrected one is then refused.
            field
                .as_ref()
                .map_or_else(|| with_sweep(&system, question, |_| Ok(())), |field| system.scheme(field).map(drop))?;
            session.watch = Watch::new(Some(Checkpoint::open(path, &description(question, &system, field.as_ref()))?));
        }
        match (&field, &job.primes) {
            (Some(field), _) => session.one_field(&system, field),
            (_, primes) => with_sweep(&system, question, |sweep| {
                session.sweep(&system, sweep, &primes.clone().unwrap_or_default())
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
