//! One scheme at a range of primes.

use super::{Extent, Session};
use crate::args::Question;
use crate::host::failure::{Failure, Result};
use crate::input::members::{Member, Origin, Read};
use crate::run::remedies::{self, Refused};
use crate::run::watch::Watch;
use crate::store::record::{Record, Subject};
use crate::store::shard::Shard;
use crate::system::System;
use arithzeta_core::CurveOverRationals;
use arithzeta_core::{Answer, Delivery, Place, Recipient};
use arithzeta_core::{Error, IntegerScheme, Journal, Monitor, Options, Plan, Prime, Sweep};
use std::ops::ControlFlow;

/// Why a sweep has no plan.
pub(super) struct SweepRefusal {
    /// Whether the whole sweep is too long, or was stopped. Any other obstacle may stand at only some of its primes.
    is_final: bool,
    pub(super) failure: Failure,
}

/// The plan for the dearest ideal above a prime, with the time of all of them.
fn plan_above(sweep: &Sweep<'_>, p: Prime, options: &Options, watch: &mut Watch) -> arithzeta_core::Result<Plan> {
    let places = sweep.scheme().places_above(p)?.into_iter();
    let plans: Vec<Plan> =
        places.map(|place| sweep.plan_place(place, options, watch)).collect::<arithzeta_core::Result<_>>()?;
    let mut dearest = *plans
        .iter()
        .max_by(|x, y| x.seconds.total_cmp(&y.seconds))
        .ok_or(Error::Internal("no ideal lies above a prime"))?;
    dearest.seconds = plans.iter().map(|plan| plan.seconds).sum();
    Ok(dearest)
}

/// The sweep that a question asks of a system, unless that is a singular member of a list and `--only` passes it over.
pub(super) fn sweep_of(
    system: &System,
    origin: Origin,
    question: &Question,
    options: &Options,
    watch: &mut Watch,
) -> Result<Option<Sweep<'static>>> {
    let census = &question.job().census;
    let sweep = Sweep::of(system.integer_scheme()?, question.goal(), question.assumption())?;
    let sweep = census.time_limit_each.into_iter().fold(sweep, Sweep::time_limit_each);
    if census.only.is_none() {
        return Ok(Some(sweep));
    }
    let is_wanted = if origin.is_list() { sweep.generic().is_smooth(options, watch) } else { Ok(true) };
    let sweep = is_wanted.and_then(|is_wanted| is_wanted.then(|| sweep.only_good_places(options, watch)).transpose());
    watch.check().and(sweep.map_err(Failure::from))
}

/// The plan of a sweep, or of one of its shards.
pub(super) fn sweep_plan(
    sweep: &Sweep<'_>,
    extent: &Extent,
    question: &Question,
    options: &Options,
    watch: &mut Watch,
) -> std::result::Result<Plan, SweepRefusal> {
    let parts = f64::from(question.job().shard.unwrap_or(Shard::WHOLE).count);
    let options = options.clone().time_limit(question.job().resources.time_limit * parts);
    let range = &extent.norms();
    let plan = match extent {
        Extent::Norms(norms) => sweep.plan_with(norms.clone(), &options, watch),
        Extent::Above(p) => plan_above(sweep, *p, &options, watch),
    };
    let each = question.job().census.time_limit_each.filter(|&each| each < question.job().resources.time_limit);
    let is_final = |error| match (error, each) {
        (Error::Time { limit, .. }, Some(each)) => limit > each,
        (Error::Time { .. } | Error::Analysis { .. }, None) | (Error::Cancelled, _) => true,
        _ => false,
    };
    let mut plan = plan.map_err(|error| SweepRefusal {
        is_final: is_final(error),
        failure: watch.check().err().unwrap_or_else(|| match extent {
            Extent::Norms(_) if !question.job().is_census() || question.job().source.curves.is_some() => {
                remedies::explain(error, Refused::Sweep(sweep, range), question, &options)
            }
            _ => error.into(),
        }),
    })?;
    plan.seconds /= parts;
    Ok(plan)
}

/// The sweep of one scheme, as its monitor and its recipient.
struct Sweeping<'a, 'q> {
    session: &'a mut Session<'q>,
    member: &'a Member,
    /// The result at the last prime that was answered, and that answer.
    record: Record,
    spare: Option<Answer>,
    /// The scheme over the rationals or a number field, and the same as a curve if it may be one.
    scheme: &'a IntegerScheme,
    curve: Option<CurveOverRationals>,
    /// The plan of what is left, and whether the work on that has begun.
    plan: Option<Plan>,
    has_begun: bool,
    /// Why the results could not be passed on.
    failure: Option<Failure>,
}

impl Monitor for Sweeping<'_, '_> {
    fn progress(&mut self, seconds: f64) -> ControlFlow<()> {
        if self.failure.is_none() {
            self.failure = self.begin_work().and_then(|()| self.session.printer.flush_if_due()).err();
        }
        if self.failure.is_some() { ControlFlow::Break(()) } else { self.session.watch.progress(seconds) }
    }

    fn journal(&mut self) -> Option<&mut dyn Journal> {
        self.session.watch.journal()
    }
}

impl Recipient<Place> for Sweeping<'_, '_> {
    fn receive(&mut self, place: Place, delivery: Delivery) -> ControlFlow<()> {
        self.session.watch.end_item();
        self.failure = self.pass_on(place, delivery).err();
        if self.failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn spare_answer(&mut self) -> Option<Answer> {
        self.spare.take()
    }

    fn begin_alone(&mut self) {
        if let Some(seconds) = self.session.question.job().census.time_limit_each {
            self.session.watch.begin_item(seconds);
        }
    }

    fn refusal_of_stopped(&mut self) -> Option<Error> {
        self.session.watch.end_item().filter(|_| self.failure.is_none())
    }
}

impl Sweeping<'_, '_> {
    /// At the first sign of work, writes the stored results out and starts to show the progress.
    fn begin_work(&mut self) -> Result<()> {
        if !self.has_begun {
            self.has_begun = true;
            self.session.printer.flush()?;
            if let Some(plan) = &self.plan {
                self.session.watch.plan(plan);
            }
        }
        Ok(())
    }

    fn pass_on(&mut self, place: Place, delivery: Delivery) -> Result<()> {
        self.record.subject.move_to(place, self.scheme.field())?;
        let subject = || self.record.subject.clone();
        let Session { question, options, watch, .. } = &mut *self.session;
        match delivery {
            Delivery::Computed(Ok(answer)) => {
                let order =
                    &if place.degree() == 1 { (place.norm() as i64).into() } else { place.residue_field().order() };
                let mut written =
                    self.record.set_answer((place, order), &answer, self.curve.as_ref(), (options, watch));
                if question.wants_invariants() {
                    let scheme = written.and_then(|()| Ok(self.scheme.at(place)?));
                    written =
                        scheme.and_then(|scheme| self.record.claims.add_invariants(&scheme, &answer, options, watch));
                }
                written.map_err(|error| watch.check().err().unwrap_or(error.into()))?;
                self.spare = Some(answer);
                self.session.keep_and_show(self.member, &mut self.record)
            }
            Delivery::Computed(Err(error)) => {
                self.session.keep_and_show(self.member, &mut Record::refusal(subject(), Failure::from(error).message))
            }
            Delivery::PassedOver => self.session.keep_and_show(self.member, &mut Record::passed_over(subject())),
            _ => {
                let mut record = self.session.stored(&subject())?;
                self.session.show(self.member, &mut record)
            }
        }
    }
}

impl Session<'_> {
    /// Answers for a member at every place.
    pub(super) fn sweep(&mut self, member: &Member, Read { system, notes, .. }: Read) -> Result<()> {
        let Self { question, reader, .. } = *self;
        let extent = &Extent::of(question, &system, reader.field.as_ref())?;
        self.note(member, notes);
        self.printer.expect_several();
        let is_in_file = matches!(reader.origin, Origin::Curves | Origin::Batch);
        if is_in_file {
            self.watch.begin_job(question.job().resources.time_limit);
        }
        match sweep_of(&system, reader.origin, question, &self.options, &mut self.watch) {
            Ok(Some(sweep)) => match sweep_plan(&sweep, extent, question, &self.options, &mut self.watch) {
                Err(SweepRefusal { is_final: true, failure }) => self.show_refused(member, failure),
                plan => self.run_sweep(member, &system, (&sweep, extent), plan.ok()),
            },
            Ok(None) => self.show(member, &mut Record::passed_over(reader.stand_in(member))),
            Err(failure) => self.show_refused(member, failure),
        }?;
        if is_in_file {
            self.watch.begin_job(f64::INFINITY);
        }
        Ok(())
    }

    fn run_sweep(
        &mut self,
        member: &Member,
        system: &System,
        (sweep, extent): (&Sweep<'_>, &Extent),
        mut plan: Option<Plan>,
    ) -> Result<()> {
        let range = &extent.norms();
        let question = self.question;
        let options = self.options.clone();
        let shard = question.job().shard;
        let subject = Subject::new(system, sweep.generic(), None);
        let genus = self.generic_genus(system)?;
        self.printer.begin(&subject, range, genus, member.position());

        let above = if let Extent::Above(p) = extent { sweep.scheme().places_above(*p)? } else { Vec::new() };
        let places = sweep.scheme().places(range.clone()).chain(above.iter().copied());
        let portion = shard.unwrap_or(Shard::WHOLE).portion()?;
        let finished = self.watch.finished();
        let first_number = self.number;
        let passed = finished.end().saturating_sub(first_number) as usize;
        if passed > 0
            && above.is_empty()
            && let Some(next) = portion.missing(places.clone()).nth(passed)
        {
            plan = sweep_plan(sweep, &Extent::Norms(next.norm()..range.end), question, &options, &mut Watch::new(None))
                .ok()
                .or(plan);
        }
        let curve = CurveOverRationals::of(sweep.scheme());
        let mut sweeping = Sweeping {
            session: self,
            scheme: sweep.scheme(),
            curve,
            member,
            record: Record::about(subject),
            spare: None,
            plan,
            has_begun: false,
            failure: None,
        };
        let is_stored = |number: u64| finished.contains(first_number + number);
        let outcome = sweep.run_places(places, portion.resuming(&is_stored), &options, &mut sweeping);
        let failure = sweeping.failure;
        self.watch.progress.end_piece();
        let written = self.printer.flush();
        failure.map_or(written, Err).and(self.watch.check())?;
        outcome.map_err(Failure::from)
    }
}
