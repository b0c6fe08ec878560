//! The commands `zeta` and `count`.

mod description;
mod one_field;
pub(crate) mod sweep;

use crate::args::{Format, Question};
use crate::host::caller::Caller;
use crate::host::failure::{Failure, Result};
use crate::host::terminal::say;
use crate::input;
use crate::input::entries::Entries;
use crate::output::{Layout, Printer};
use crate::run::machine::Machine;
use crate::run::remedies::{self, Refused};
use crate::run::watch::Watch;
use crate::store::checkpoint::Checkpoint;
use crate::store::record::{Record, Subject};
use crate::store::shard::{Dealer, Shard, Task};
use crate::system::System;
use arithzeta_core::{Assumption, Error, FiniteField, Goal, Options, Plan, Prime, Scheme, Sweep};
use description::description;
use one_field::Waiting;

/// Finding the genus over the rationals only for a remark may take this long, or this share of the time limit.
const REMARK_SECONDS: f64 = 0.5;
const REMARK_SHARE: f64 = 0.2;

const NO_LPDATA: &str = "lpdata cannot tell the ideals of a number field apart, so those are written as json";

/// The places of a sweep.
#[derive(Clone)]
pub(crate) enum Extent {
    /// Those whose norms are in a range.
    Norms(std::ops::Range<u64>),
    /// The ideals of a number field above one prime.
    Above(Prime),
}

impl Extent {
    /// That of a question about a system, unless it is about just the one finite field that the arguments name.
    pub(crate) fn of(question: &Question, system: &System, field: Option<&FiniteField>) -> Result<Option<Self>> {
        let job = question.job();
        let Some(field) = field.filter(|_| system.base.is_some()) else {
            return match job.output.chosen() {
                Some(Format::Lpdata) if system.base.is_some() => Err(Failure::input(NO_LPDATA)),
                _ => Ok(job.primes.clone().map(Self::Norms)),
            };
        };
        let why = match (&job.field, job.shard) {
            _ if job.output.chosen() == Some(Format::Lpdata) => NO_LPDATA,
            (crate::args::Field { q: None, modulus: None, .. }, None) => return Ok(Some(Self::Above(field.p()))),
            (_, None) => "over a number field, -p P names the prime ideals above P; -q and --modulus have no meaning",
            _ => "over a number field, --shard splits a range of norms, and not the work at one prime",
        };
        Err(Failure::input(why))
    }

    /// Its range of norms. For the ideals above a prime, that is empty and begins there.
    pub(crate) fn norms(&self) -> std::ops::Range<u64> {
        match self {
            Self::Norms(norms) => norms.clone(),
            Self::Above(p) => p.get()..p.get(),
        }
    }
}

/// One run of `zeta` or `count`.
struct Session<'a> {
    question: &'a Question,
    options: Options,
    format: Format,
    printer: &'a mut Printer,
    watch: Watch,
    /// The number of the current curve in a file of curves.
    curve: Option<u64>,
    /// The last scheme whose genus was asked for, and that genus.
    last_genus: Option<(System, Option<usize>)>,
    /// The results that were answered, and those that were refused. Together they are the number of the next.
    answered: u64,
    refused: u64,
}

impl Session<'_> {
    fn number(&self) -> u64 {
        self.answered + self.refused
    }

    fn show(&mut self, record: &mut Record) -> Result<()> {
        record.provenance.curve = self.curve;
        record.provenance.primes = self.question.job().primes.as_ref().map(|range| (range.start, range.end));
        *if record.provenance.error.is_some() { &mut self.refused } else { &mut self.answered } += 1;
        if let Some(why) = record.provenance.error.as_ref()
            && self.format == Format::Lpdata
        {
            self.watch.progress.clear();
            say(format_args!("p = {} was refused: {why}", record.subject.p));
        }
        self.watch.progress.make_way();
        self.printer.result(record)
    }

    /// A result is shown even if it cannot be saved, and saved even if it cannot be shown.
    fn keep_and_show(&mut self, record: &mut Record) -> Result<()> {
        self.watch.keep(self.number(), record).and(self.show(record))
    }

    /// The next result, which the checkpoint has. It must be about this subject.
    fn stored(&mut self, subject: &Subject) -> Result<Record> {
        match self.watch.replay(self.number())? {
            Some(record) if record.subject == *subject => Ok(record),
            _ => Err(Failure::input("the checkpoint belongs to another job, and was left as it is")),
        }
    }

    /// Starts the clock of the time limit.
    fn begin_job(&mut self) {
        self.watch.begin_job(self.question.job().resources.time_limit);
    }

    /// Goes on to the next curve, if there is a file of them.
    fn next_curve(&mut self) {
        if self.question.job().source.curves.is_some() {
            self.curve = Some(self.curve.unwrap_or(0) + 1);
        }
    }

    /// Opens the checkpoint, if there is one. `system` is the first scheme.
    fn open_checkpoint(&mut self, system: &System, field: Option<&FiniteField>) -> Result<()> {
        let Some(path) = &self.question.job().checkpoint else { return Ok(()) };
        // A mistyped equation should not leave a checkpoint behind that the corrected one is then refused.
        system.coordinates(field)?;
        self.watch = Watch::new(Some(Checkpoint::open(path, &description(self.question, system, field))?));
        self.options = self.options.clone().repertoire(self.watch.repertoire());
        Ok(())
    }

    /// The genus at good primes. `lpdata` needs it, and the formats for people use it to point out the bad ones.
    fn generic_genus(&mut self, system: &System) -> Result<Option<usize>> {
        if let Some((last, genus)) = &self.last_genus
            && last == system
        {
            return Ok(*genus);
        }
        let genus = self.find_genus(system)?;
        self.last_genus = Some((system.clone(), genus));
        Ok(genus)
    }

    fn find_genus(&mut self, system: &System) -> Result<Option<usize>> {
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

    /// This shard's rows of one prime.
    fn rows(&mut self, scheme: &Scheme, subject: Subject, shard: Shard) -> Result<()> {
        let question = self.question;
        let goal = self.question.goal();
        let assumption = self.question.assumption();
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
}

/// The format of the results, if the question can be answered in it.
pub(crate) fn format_of(question: &Question) -> Result<Format> {
    let job = question.job();
    let format = job.output.chosen().unwrap_or(if job.shard.is_some() { Format::Json } else { Format::Text });
    let why = match (format, job.shard, &job.primes) {
        (Format::Lpdata | Format::Gp | Format::Sage | Format::Magma, ..) if question.wants_invariants() => {
            "--invariants are written as text or as json"
        }
        (_, Some(_), None) if question.wants_invariants() => "with --invariants, --shard splits only a sweep",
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

/// The limits of its work. The invariants of one result may be found while others are at work, so each gets half of the memory.
pub(crate) fn options_of(question: &Question) -> Result<Options> {
    let job = question.job();
    let machine = Machine::new(&job.resources)?;
    let has_several = job.primes.is_some() || job.source.curves.is_some() || job.source.base.is_some();
    Ok(if question.wants_invariants() && has_several {
        machine.options().memory(machine.bytes / 2)
    } else {
        machine.options()
    })
}

pub(crate) fn answer(question: &Question) -> Result<()> {
    let job = question.job();
    let format = format_of(question)?;
    let field = job.primes.is_none().then(|| input::field(&job.field)).transpose()?;
    let layout = Layout { by_curve: job.source.curves.is_some(), by_prime: field.is_none() };
    let options = options_of(question)?;
    Printer::with(format, layout, question.goal() == Goal::Zeta, |printer| {
        let watch = Watch::new(None);
        answer_all(
            Session {
                question,
                options,
                format,
                printer,
                watch,
                curve: None,
                last_genus: None,
                answered: 0,
                refused: 0,
            },
            field,
        )
    })
}

/// Takes each scheme that the arguments name. `field` is `None` for a sweep.
fn take_each(session: &mut Session<'_>, field: Option<&FiniteField>, waiting: &mut Waiting) -> Result<()> {
    let question = session.question;
    let job = question.job();
    let mut entries = Entries::open(&job.source, &job.resources, field, job.shard.is_some())?;
    let mut is_first = true;
    while let Some(entry) = entries.next()? {
        let extent = Extent::of(question, &entry.system, field).map_err(|failure| entry.blame(failure))?;
        let field = field.filter(|_| extent.is_none());
        if is_first {
            session.open_checkpoint(&entry.system, field).map_err(|failure| entry.blame(failure))?;
            is_first = false;
        }
        if extent.is_some() {
            waiting.answer(session)?;
            session.printer.expect_several(question.goal() == Goal::Zeta);
        }
        session.begin_job();
        let Some(extent) = extent else {
            field.map_or(Ok(()), |field| waiting.push(session, entry, field))?;
            continue;
        };
        session.next_curve();
        let sweep = |sweep: &Sweep<'_>| session.sweep(&entry, sweep, &extent);
        entry
            .system
            .with_sweep(question.goal(), question.assumption(), sweep)
            .map_err(|failure| entry.blame(failure))?;
    }
    Ok(())
}

fn answer_all(mut session: Session<'_>, field: Option<FiniteField>) -> Result<()> {
    let mut waiting = Waiting::new(&session);
    let taken = take_each(&mut session, field.as_ref(), &mut waiting);
    // The curves before a faulty line are answered first.
    let answered = waiting.answer(&mut session);
    let saved = session.watch.save();
    answered.and(taken).and(saved)?;
    let wants_summary = Caller::with(|caller| caller.wants_summary).unwrap_or(true);
    match (session.answered, session.refused) {
        (0, refused @ 1..) => {
            return Err(Failure::refused(format!("all {refused} results were refused, and their lines say why")));
        }
        (_, refused @ 1..) if wants_summary => {
            say(format_args!("note: {refused} of the results were refused, and their lines say why"))
        }
        _ => {}
    }
    Ok(())
}
