//! One scheme at a range of primes.

use super::description::assumption_of;
use super::{Extent, Session};
use crate::args::Question;
use crate::host::failure::{Failure, Result};
use crate::input::entries::Entry;
use crate::run::remedies::{self, Refused};
use crate::run::watch::Watch;
use crate::store::record::{Part, Record, Subject, question_name};
use crate::store::shard::Shard;
use arithzeta_core::CurveOverRationals;
use arithzeta_core::{Answer, Delivery, Place, Recipient};
use arithzeta_core::{Error, IntegerScheme, Journal, Monitor, Options, Plan, Prime, Sweep};
use std::ops::ControlFlow;

/// Why a sweep has no plan.
pub(crate) struct SweepRefusal {
    /// Whether the whole sweep is too long, or was stopped. Any other obstacle may stand at only some of its primes.
    is_final: bool,
    pub(crate) failure: Failure,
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

/// The plan of a sweep, or of one of its shards.
pub(crate) fn sweep_plan(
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
    let mut plan = plan.map_err(|error| SweepRefusal {
        is_final: matches!(error, Error::Time { .. } | Error::Analysis { .. } | Error::Cancelled),
        failure: watch.check().err().unwrap_or_else(|| match extent {
            Extent::Norms(_) => remedies::explain(error, Refused::Sweep(sweep, range), question, &options),
            Extent::Above(_) => error.into(),
        }),
    })?;
    plan.seconds /= parts;
    Ok(plan)
}

/// The sweep of one scheme, as its monitor and its recipient.
struct Sweeping<'a, 'q> {
    session: &'a mut Session<'q>,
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
        self.failure = self.pass_on(place, delivery).err();
        if self.failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn spare_answer(&mut self) -> Option<Answer> {
        self.spare.take()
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
                self.session.keep_and_show(&mut self.record)
            }
            Delivery::Computed(Err(error)) => {
                let mut record = Record::refusal(subject(), Failure::from(error).message);
                record.provenance.shard.clone_from(&self.record.provenance.shard);
                self.session.keep_and_show(&mut record)
            }
            _ => {
                let mut record = self.session.stored(&subject())?;
                self.session.show(&mut record)
            }
        }
    }
}

impl Session<'_> {
    pub(super) fn sweep(&mut self, entry: &Entry, sweep: &Sweep<'_>, extent: &Extent) -> Result<()> {
        let range = &extent.norms();
        let question = self.question;
        let options = self.options.clone();
        let shard = question.job().shard;
        let subject = Subject::new(&entry.system, sweep.generic(), None);
        let mut plan = match sweep_plan(sweep, extent, question, &options, &mut self.watch) {
            Err(SweepRefusal { is_final: true, failure }) => return Err(failure),
            plan => plan.ok(),
        };
        let genus = self.generic_genus(&entry.system)?;
        self.printer.begin(&subject, range, genus, entry.position);

        let above = if let Extent::Above(p) = extent { sweep.scheme().places_above(*p)? } else { Vec::new() };
        let places = sweep.scheme().places(range.clone()).chain(above.iter().copied());
        let portion = shard.unwrap_or(Shard::WHOLE).portion()?;
        let finished = self.watch.finished();
        let first_number = self.number();
        let passed = finished.end().saturating_sub(first_number) as usize;
        if passed > 0
            && above.is_empty()
            && let Some(next) = portion.missing(places.clone()).nth(passed)
        {
            plan = sweep_plan(sweep, &Extent::Norms(next.norm()..range.end), question, &options, &mut Watch::new(None))
                .ok()
                .or(plan);
        }
        let mut record = Record::about(subject);
        record.provenance.shard = shard.map(|Shard { index, count }| Part {
            index,
            count,
            primes: (range.start, range.end),
            question: Some(question_name(question.goal())),
            assumption: assumption_of(question).map(|(kind, bound)| format!("{kind} {bound}")),
            curve: entry.position,
        });
        let curve = CurveOverRationals::of(sweep.scheme());
        let mut sweeping = Sweeping {
            session: self,
            scheme: sweep.scheme(),
            curve,
            record,
            spare: None,
            plan,
            has_begun: false,
            failure: None,
        };
        let is_stored = |number: u64| finished.contains(first_number + number);
        let outcome = sweep.run_places(places, portion.resuming(&is_stored), &options, &mut sweeping);
        let failure = sweeping.failure;
        self.watch.progress.clear();
        let written = self.printer.flush();
        failure.map_or(written, Err).and(self.watch.check())?;
        outcome.map_err(Failure::from)
    }
}
