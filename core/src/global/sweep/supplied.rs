//! Does the work of a [`Supply`] for some primes, and has the planner answer with it.

use super::supply::{Source, Supply};
use super::{Shared, Sweep};
use crate::answer::Answer;
use crate::answer::template::Template;
use crate::global::curve::IntegerCurve;
use crate::global::runner::{InBatch, Slot};
use crate::job::first_rows::{Findings, FoundCount, priced_as};
use crate::shape::heritage::Heritage;
use crate::shape::shortcut::Shortcut;
use alloc::sync::Arc;
use alloc::vec::Vec;
use arithzeta_algebra::jacobian::lanes::{HalfPolynomial, elliptic};
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::options::Options;
use arithzeta_engines::engine::Engines;
use arithzeta_engines::engine::first_rows::Leaves;
use arithzeta_engines::formula::hasse_witt::{self, PowerSums};

/// What a supply has found at one prime. A plan has nothing.
#[derive(Clone, Copy, Default)]
pub(super) struct Found {
    power_sums: Option<PowerSums>,
    half: Option<HalfPolynomial>,
    count: Option<i64>,
}

impl Supply<'_> {
    /// Calls `visit` with what a prime shares, and with what has been found there.
    pub(super) fn with_found<T>(
        &self,
        p: Prime,
        found: Found,
        shared: Shared<'_>,
        visit: impl FnOnce(Shared<'_>) -> T,
    ) -> T {
        let p = p.get();
        let Found { power_sums, half, count } = found;
        let shortcut = match self.source {
            Source::Curve(curve) => {
                Shortcut::Curve(curve.at(p, Findings { power_sums, half, ..self.priced_findings(curve, p) }))
            }
            Source::DoublePlane(_) => Shortcut::Count(FoundCount { cost: self.row_cost(p), count }),
            Source::PlaneCurve(curve) => {
                let supplied = &curve.at(p, power_sums, self.row_cost(p));
                return visit(Shared { engines: Engines { supplied: Some(supplied), ..Engines::default() }, ..shared });
            }
        };
        visit(Shared { heritage: Heritage { shortcut: Some(&shortcut), ..shared.heritage }, ..shared })
    }

    /// Does its work for some increasing primes that it serves.
    fn find(&self, primes: &[Prime], leaves: &[Leaves<'_>]) -> Result<Vec<Found>> {
        let kernel = self.options.kernel;
        let mut found = alloc::vec![Found::default(); primes.len()];
        let fields = if self.is_elliptic() { &[] } else { primes };
        let fields: Vec<_> = fields.iter().map(|p| Montgomery::new(p.get())).collect();
        if let Some(method) = self.method {
            let sums = hasse_witt::power_sums(method, kernel, &fields, self.powers, leaves, self.at_once)?;
            found.iter_mut().zip(sums).for_each(|(found, sums)| found.power_sums = Some(sums));
        }
        match self.source {
            Source::DoublePlane(surface) => {
                found
                    .iter_mut()
                    .zip(surface.counts(kernel, &fields)?)
                    .for_each(|(found, count)| found.count = Some(count));
            }
            Source::Curve(curve) => {
                let mut first = 0;
                for alike in primes.chunk_by(|p, q| priced_as(p.get()) == priced_as(q.get())) {
                    let found = &mut found[first..first + alike.len()];
                    let halves = match (self.search_cost(curve, alike[0].get()), &curve.weierstrass) {
                        (None, _) => Vec::new(),
                        (_, Some(weierstrass)) => elliptic::search(kernel, weierstrass, alike),
                        _ => {
                            let known = fields[first..]
                                .iter()
                                .zip(&*found)
                                .map(|(&field, own)| (field, own.power_sums.unwrap_or_default()));
                            let known: Vec<_> = known.collect();
                            curve
                                .lane_law()
                                .map_or(Vec::new(), |(law, coefficients)| law.search(kernel, coefficients, &known))
                        }
                    };
                    found.iter_mut().zip(halves).for_each(|(found, half)| found.half = half);
                    first += alike.len();
                }
            }
            Source::PlaneCurve(_) => {}
        }
        Ok(found)
    }
}

/// The primes with the same key share a plan: they are [priced alike](priced_as), and have the same
/// [pattern](IntegerCurve::pattern).
type TemplateKey = [u64; 2];

/// The templates for the current size of primes.
#[derive(Default)]
pub(super) struct Templates(spin::Mutex<Vec<(TemplateKey, Arc<Template>)>>);

/// More would take more memory than they are worth.
const MOST_TEMPLATES: usize = 24;

/// A supply at work on a batch.
#[derive(Clone, Copy)]
pub(super) struct Supplier<'a> {
    pub(super) supply: &'a Supply<'a>,
    /// The leaves of the forest of each recurrence.
    pub(super) leaves: &'a [Leaves<'a>],
    pub(super) templates: &'a Templates,
}

impl Supplier<'_> {
    /// Writes the results at the primes that the supply serves. `others` gives those at the rest.
    pub(super) fn answer(
        &self,
        sweep: &Sweep<'_>,
        primes: &[Prime],
        (shared, options): (Shared<'_>, &Options),
        slots: &mut [Slot],
        others: &dyn Fn(Prime) -> Slot,
    ) {
        let supply = self.supply;
        let scratch = &mut Vec::new();
        let mut served = primes.to_vec();
        served.retain(|&p| supply.serves(p, scratch));
        let found = supply.find(&served, self.leaves);
        let mut templates = self.templates.0.lock().clone();
        let mut next = 0;
        for (&p, slot) in primes.iter().zip(slots) {
            if served.get(next) != Some(&p) {
                *slot = others(p);
                continue;
            }
            let by_planner = |found| {
                supply
                    .with_found(p, found, shared, |shared| sweep.answer_at(p, shared, options, &mut InBatch::default()))
            };
            *slot = Some(match (&found, supply.source) {
                (Err(error), _) => Err(*error),
                (Ok(found), Source::Curve(curve)) => {
                    let spare = slot.take().and_then(Result::ok);
                    self.by_template(curve, p.get(), found[next], spare, &mut templates, &by_planner)
                }
                (Ok(found), _) => by_planner(found[next]),
            });
            next += 1;
        }
    }

    /// The answer for a curve. The planner gives the first of those that share a plan, and that is the template of the others.
    fn by_template(
        &self,
        curve: &IntegerCurve,
        p: u64,
        found: Found,
        spare: Option<Answer>,
        templates: &mut Vec<(TemplateKey, Arc<Template>)>,
        by_planner: &dyn Fn(Found) -> Result<Answer>,
    ) -> Result<Answer> {
        let Some(key) = curve.pattern(p).map(|pattern| [priced_as(p), pattern]) else { return by_planner(found) };
        let findings = Findings { rows: None, power_sums: found.power_sums, lanes: None, half: found.half };
        match templates.iter().find(|(own, _)| *own == key) {
            Some((_, template)) if template.is_filled_by(p, &findings) => return Ok(template.fill(p, &findings, spare)),
            Some(_) => return by_planner(found),
            None => {}
        }
        let answer = by_planner(found)?;
        let template = Template::of(&answer, curve.genus, p, &findings);
        if let Some(template) = template.filter(|template| template.is_filled_by(p, &findings)) {
            let kept = &mut *self.templates.0.lock();
            kept.retain(|([size, _], _)| *size >= key[0]);
            if kept.len() < MOST_TEMPLATES {
                kept.push((key, Arc::new(template)));
            }
            templates.clone_from(kept);
        }
        Ok(answer)
    }
}
