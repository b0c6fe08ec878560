//! The commands `zeta` and `count`.

mod description;
pub(crate) mod estimate;
mod one_field;
mod sweep;

use crate::args::{Format, Job, Question};
use crate::commands::tally::{Fate, Tally};
use crate::host::failure::{Failure, Result, Status};
use crate::input::members::{Member, Members, Origin, Read, Reader};
use crate::output::csv::Contents;
use crate::output::{Form, Layout, Printer};
use crate::run::machine::Machine;
use crate::run::remedies::{self, Refused};
use crate::run::watch::Watch;
use crate::store::checkpoint::Checkpoint;
use crate::store::record::{Record, Subject};
use crate::store::shard::{Dealer, Shard, Task};
use crate::system::System;
use arithzeta_core::{Assumption, Error, FiniteField, Goal, Options, Plan, Prime};
use description::description;
use one_field::Waiting;

/// Finding the genus over the rationals only for a remark may take this long, or this share of the time limit.
const REMARK_SECONDS: f64 = 0.5;
const REMARK_SHARE: f64 = 0.2;

/// In a checkpoint, the sweep of each member of a batch or a family has this many numbers for its results.
const NUMBERS_FOR_A_SWEEP: u64 = 1 << 30;
/// A family with fewer fibres than this is not priced before it runs.
const LEAST_PRICED_FIBRES: u64 = 32;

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
    /// That of a question about a system, which is over a number field if the arguments name one finite field.
    pub(crate) fn of(question: &Question, system: &System, field: Option<&FiniteField>) -> Result<Self> {
        let job = question.job();
        let Some(field) = field else {
            return match job.output.chosen() {
                Some(Format::Lpdata) if system.base.is_some() => Err(Failure::input(NO_LPDATA)),
                _ => Ok(Self::Norms(job.primes.clone().unwrap_or_default())),
            };
        };
        let why = match (&job.field, job.shard) {
            _ if job.output.chosen() == Some(Format::Lpdata) => NO_LPDATA,
            (crate::args::Field { q: None, modulus: None, .. }, None) => return Ok(Self::Above(field.p())),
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
    reader: &'a Reader,
    options: Options,
    format: Format,
    printer: &'a mut Printer,
    watch: Watch,
    /// The last scheme whose genus was asked for, and that genus.
    last_genus: Option<(System, Option<usize>)>,
    /// The number that the next result has in a checkpoint.
    number: u64,
    tally: Tally,
}

/// The time limit of one scheme over one field.
fn member_limit(job: &Job) -> f64 {
    job.resources.time_limit.min(job.census.time_limit_each.unwrap_or(f64::INFINITY))
}

/// Writes the place that a result has in its job.
pub(crate) fn stamp(record: &mut Record, member: &Member, origin: Origin, question: &Question) {
    let provenance = &mut record.provenance;
    provenance.curve = (origin == Origin::Curves).then_some(member.number);
    provenance.member = origin.outlasts_faults().then_some(member.number);
    provenance.line = member.line.filter(|_| origin == Origin::Batch);
    provenance.primes = question.job().primes.as_ref().map(|range| (range.start, range.end));
    if provenance.shard.as_ref().is_none_or(|part| part.curve != member.position()) {
        provenance.shard = description::part(question, member.position());
    }
}

/// The line of a member that has no scheme or no sweep, if the run goes on after a failure in that.
pub(crate) fn refusal_of_member(reader: &Reader, member: &Member, failure: Failure) -> Result<Record> {
    if !reader.origin.outlasts_faults() || !matches!(failure.status, Status::BadInput | Status::Refused) {
        return Err(failure);
    }
    let failure = member.line.map(|line| format!("line {line}")).into_iter().fold(failure, Failure::within);
    Ok(Record::refusal(reader.stand_in(member), failure.message))
}

/// The same for a failure in reading it. In a fibre that is no fault of the input, but a denominator that is zero there.
pub(crate) fn refusal_of_unread(reader: &Reader, member: &Member, failure: Failure, tally: &Tally) -> Result<Record> {
    let is_unreadable = reader.origin == Origin::Batch && failure.status == Status::BadInput;
    if is_unreadable {
        tally.show_unread(&reader.blame(member, failure.clone()));
    }
    let mut record = refusal_of_member(reader, member, failure)?;
    record.provenance.unreadable = is_unreadable.then_some(true);
    Ok(record)
}

impl Session<'_> {
    fn count(&mut self, fate: Fate) {
        self.tally.add(fate);
        self.number += 1;
        self.watch.progress.make_way();
    }

    fn show(&mut self, member: &Member, record: &mut Record) -> Result<()> {
        stamp(record, member, self.reader.origin, self.question);
        self.count(Fate::of(record));
        if record.provenance.error.is_some() {
            self.watch.progress.clear();
        }
        self.printer.result(record)
    }

    /// A result is shown even if it cannot be saved, and saved even if it cannot be shown.
    fn keep_and_show(&mut self, member: &Member, record: &mut Record) -> Result<()> {
        self.watch.keep(self.number, record).and(self.show(member, record))
    }

    /// The same for a result that has been written already, for the output and for any checkpoint.
    fn keep_and_show_line(&mut self, fate: Fate, line: &[u8], kept: Option<&str>) -> Result<()> {
        let saved = self.watch.keep_line(self.number, kept);
        self.count(fate);
        saved.and(self.printer.line(line))
    }

    /// Shows why a member has no result, unless that ends the run.
    fn show_refused(&mut self, member: &Member, failure: Failure) -> Result<()> {
        self.show(member, &mut refusal_of_member(self.reader, member, failure)?)
    }

    /// The same for one that cannot be read.
    fn show_unread(&mut self, member: &Member, failure: Failure) -> Result<()> {
        self.watch.progress.clear();
        let mut record = refusal_of_unread(self.reader, member, failure, &self.tally)?;
        self.show(member, &mut record)
    }

    fn note(&mut self, member: &Member, notes: Vec<String>) {
        for note in notes {
            self.watch.progress.clear();
            self.tally.note(&self.reader.place(member).unwrap_or_default(), note);
        }
    }

    /// The next result, which the checkpoint has. It must be about this subject.
    fn stored(&mut self, subject: &Subject) -> Result<Record> {
        match self.watch.replay(self.number)? {
            Some(record) if record.subject == *subject => Ok(record),
            _ => Err(Failure::input("the checkpoint belongs to another job, and was left as it is")),
        }
    }

    /// Opens the checkpoint, if there is one.
    fn open_checkpoint(&mut self, first: &Member) -> Result<()> {
        let Some(path) = &self.question.job().checkpoint else { return Ok(()) };
        let system = &self.reader.whole(first)?;
        let field = self.reader.field.as_ref().filter(|_| system.base.is_none());
        if field.is_none() {
            Extent::of(self.question, system, self.reader.field.as_ref())?;
        }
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
            _ if matches!(self.format, Format::Json | Format::Csv) || self.question.goal() != Goal::Zeta => Ok(None),
            _ => {
                let seconds = REMARK_SECONDS.min(REMARK_SHARE * self.question.job().resources.time_limit);
                Ok(system.generic_genus(&self.options.clone().time_limit(seconds)))
            }
        }
    }

    /// This shard's rows of one prime.
    fn rows(&mut self, read: &Read, shard: Shard) -> Result<()> {
        let Some(scheme) = &read.scheme else { return Ok(()) };
        let subject = Subject::new(&read.system, scheme, self.reader.modulus.as_deref());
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
    let is_list = job.is_list();
    let why = match (format, job.shard, &job.primes) {
        (Format::Lpdata | Format::Gp | Format::Sage | Format::Magma, ..) if question.wants_invariants() => {
            "--invariants are written as text or as json, or as csv"
        }
        (_, Some(_), None) if question.wants_invariants() && !is_list => {
            "with --invariants, --shard splits only a sweep or a list"
        }
        (_, Some(_), None) if job.census.only.is_some() && !is_list => {
            "with --only, --shard splits only a sweep or a list"
        }
        (Format::Lpdata, ..) if question.goal() != Goal::Zeta || job.field.q.is_some() => {
            "lpdata is for `zeta` over prime fields"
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
    let has_several = job.primes.is_some() || job.is_list() || job.source.base.is_some();
    Ok(if question.wants_invariants() && has_several {
        machine.options().memory(machine.bytes / 2)
    } else {
        machine.options()
    })
}

/// How the results of a question are written.
pub(crate) fn form_of(question: &Question, format: Format, reader: &Reader) -> Result<Form> {
    let job = question.job();
    let contents = Contents {
        numbering: reader.origin.is_list().then_some(if reader.origin == Origin::Curves { "curve" } else { "member" }),
        parameters: reader.family.iter().flat_map(|family| family.names()).map(String::from).collect(),
        is_zeta: question.goal() == Goal::Zeta,
        has_invariants: question.wants_invariants(),
        has_modulus: reader.modulus.is_some(),
        has_ideals: reader.has_number_field,
        may_be_unproved: question.assumption().is_some(),
    };
    Form::new(
        format,
        &job.output,
        Layout { by_curve: job.is_list(), by_prime: reader.field.is_none(), has_numbers: true },
        &contents,
    )
}

pub(crate) fn answer(question: &Question) -> Result<()> {
    let job = question.job();
    let format = format_of(question)?;
    let options = options_of(question)?;
    let (reader, members) = &mut Members::of_job(job)?;
    let form = form_of(question, format, reader)?;
    if let Some(family) = reader.family.as_ref().filter(|family| family.count >= LEAST_PRICED_FIBRES) {
        // If its samples have no plan, each fibre gets a refusal of its own.
        estimate::price_family(reader, family.count, question, &options)?.ok();
    }
    let tally = Printer::with(form, |printer| {
        let watch = Watch::new(None);
        let tally = Tally::default();
        let mut session =
            Session { question, reader, options, format, printer, watch, last_genus: None, number: 0, tally };
        let answered = session.take_each(members);
        session.watch.progress.clear();
        answered.and(session.watch.save()).map(|()| session.tally)
    })?;
    if job.shard.is_some() && (reader.origin.outlasts_faults() || job.is_list() && job.primes.is_none()) {
        tally.finish_shard()
    } else {
        tally.finish(job.is_census())
    }
}

impl Session<'_> {
    /// Takes each scheme that the arguments name.
    fn take_each(&mut self, members: &mut Members) -> Result<()> {
        let Self { question, reader, .. } = *self;
        let job = question.job();
        let Some(first) = members.next()? else { return Ok(()) };
        self.open_checkpoint(&first).map_err(|failure| reader.blame(&first, failure))?;
        // The time limit is for each scheme of a file, and for the whole of anything else.
        if matches!(reader.origin, Origin::One | Origin::Family) {
            self.watch.begin_job(job.resources.time_limit);
        }
        let is_sweep = reader.field.is_none() || reader.has_number_field;
        let mut waiting = Waiting::new(self)?;
        let mut next = Ok(Some(first));
        while let Ok(Some(member)) = next {
            let has_room = match job.shard {
                _ if is_sweep || member.has_number_field() => {
                    waiting.answer(self)?;
                    self.take_sweep(&member).map_err(|failure| reader.blame(&member, failure))?;
                    false
                }
                Some(shard) if reader.origin == Origin::One => return self.rows(&reader.read(&member)?, shard),
                Some(shard) if !shard.has(member.number) => true,
                _ => waiting.push(member),
            };
            if !has_room || !members.is_ready() {
                waiting.answer(self)?;
                if reader.origin.is_list() {
                    self.watch.progress.set_list(self.tally.total(), members.share_taken());
                }
            }
            next = members.next();
        }
        // The members before a fault in the file are answered first.
        waiting.answer(self).and(next.map(drop))
    }

    fn take_sweep(&mut self, member: &Member) -> Result<()> {
        if self.reader.origin.outlasts_faults() {
            self.number = (member.number - 1).saturating_mul(NUMBERS_FOR_A_SWEEP);
        }
        match self.reader.read(member) {
            Ok(read) => self.sweep(member, read),
            Err(failure) => self.show_unread(member, failure),
        }?;
        self.printer.flush_results()?;
        self.watch.pause()
    }
}
