//! A scheme over the integers as it is over the rationals: its genus, its components, and the forms that its jobs reduce.

use super::curve::IntegerCurve;
use super::double_plane::DoublePlane;
use super::inheritance::Inheritance;
use super::integer_scheme::{Denominators, IntegerScheme};
use super::plane_curve::PlaneCurve;
use crate::job::counts::{SoughtCounts, VarietySize};
use crate::job::trial::JobContext;
use crate::scheme::Scheme;
use crate::shape::analysis::Analysis;
use crate::shape::theorem::BOUNDED_COUNTS;
use crate::shape::{SHAPES, graded_space};
use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use arithzeta_algebra::generic::fact::Fact;
use arithzeta_base::poly::term::Term;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::error::{Error, Result, analysis_too_long};
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;
use arithzeta_engines::engine::Engines;
use spin::Once;

/// The time and the memory of an analysis that nothing is refused for the lack of.
const BRIEF_SECONDS: f64 = 0.6;
const BRIEF_BYTES: u64 = 1 << 26;
/// The share of the time limit that the search for lifts may take.
const LIFTS_SHARE: f64 = 0.1;

/// What all the sweeps of one scheme share. What it is recognised as and its inheritance are proved, and the rest is read from
/// the fibres at the generic primes.
#[derive(Debug)]
pub(crate) struct GenericFibre {
    pub(crate) scheme: IntegerScheme,
    pub(crate) curve: Option<IntegerCurve>,
    plane_curve: Once<Option<PlaneCurve>>,
    double_plane: Once<Option<DoublePlane>>,
    inheritance: spin::Mutex<Inheritance>,
    genus: Once<Option<usize>>,
    lifts: Once<Arc<Vec<Vec<Term>>>>,
}

/// What `visit` finds in an analysis of a scheme.
pub(crate) fn analyse<T>(
    scheme: &Scheme,
    options: &Options,
    monitor: &mut dyn Monitor,
    visit: impl FnOnce(&mut Analysis<'_>) -> Result<T>,
) -> Result<T> {
    analyse_fibre(scheme, &[], options, monitor, visit)
}

/// The same for a fibre that inherits some facts.
pub(super) fn analyse_fibre<T>(
    scheme: &Scheme,
    facts: &[Fact],
    options: &Options,
    monitor: &mut dyn Monitor,
    visit: impl FnOnce(&mut Analysis<'_>) -> Result<T>,
) -> Result<T> {
    Account::open(options, monitor, |account| {
        let context = JobContext { field: scheme.definition().0, options, engines: Engines::default() };
        let mut analysis = Analysis::new(SHAPES, context, account, f64::INFINITY);
        analysis.facts.facts = facts;
        visit(&mut analysis)
    })
}

fn brief(seconds: f64) -> Options {
    Options::default().time_limit(seconds.min(BRIEF_SECONDS)).memory(BRIEF_BYTES)
}

/// Whether a scheme has dimension one.
fn is_curve(analysis: &Analysis<'_>, scheme: &Scheme) -> Result<bool> {
    let mut dimension = None;
    for chart in scheme.grading.charts(&scheme.variety)? {
        // One equation lowers the dimension by one at most.
        if chart.equations.len() + 2 < chart.space.variables && chart.space.nonzero == 0 {
            return Ok(false);
        }
        dimension = dimension.max(analysis.closure(&chart)?.hilbert.dimension);
    }
    Ok(dimension == Some(1))
}

impl GenericFibre {
    pub(crate) fn of(scheme: IntegerScheme) -> Self {
        Self {
            curve: IntegerCurve::of(&scheme),
            plane_curve: Once::new(),
            double_plane: Once::new(),
            scheme,
            inheritance: Default::default(),
            genus: Once::new(),
            lifts: Once::new(),
        }
    }

    pub(crate) fn plane_curve(&self) -> Option<&PlaneCurve> {
        self.plane_curve.call_once(|| PlaneCurve::of(&self.scheme)).as_ref()
    }

    pub(crate) fn double_plane(&self) -> Option<&DoublePlane> {
        self.double_plane.call_once(|| DoublePlane::of(&self.scheme)).as_ref()
    }

    /// Lends what has been proved so far to a plan or a run, which may add to it. One on another thread starts afresh.
    pub(crate) fn with_inheritance<T>(&self, options: &Options, visit: impl FnOnce(&mut Inheritance) -> T) -> T {
        let mut inheritance = core::mem::take(&mut *self.inheritance.lock());
        if !inheritance.suits(options) {
            inheritance = Inheritance::default();
        }
        let outcome = visit(&mut inheritance);
        *self.inheritance.lock() = inheritance;
        outcome
    }

    /// The larger of the genera at the two generic primes, for a curve whose genus needs no engine.
    pub(crate) fn genus(&self, options: &Options, monitor: &mut dyn Monitor) -> Result<Option<usize>> {
        let options = Options { seconds: 0.5 * options.seconds, ..options.by_any_method() };
        let mut genus = None;
        for place in self.scheme.generic_places() {
            let scheme = self.scheme.fibre(place, Denominators::Kept)?;
            let decomposition = analyse(&scheme, &options, monitor, |analysis| {
                graded_space::decompose(analysis, &scheme.grading, &scheme.variety)
            });
            match decomposition {
                Ok(decomposition) => genus = genus.max(decomposition.genus()),
                Err(Error::Unproved(_) | Error::Unsupported(_) | Error::TooLarge { .. }) => {}
                Err(Error::Analysis { limit, .. }) => return Err(analysis_too_long(2.0 * limit)),
                Err(error) => return Err(error),
            }
        }
        Ok(genus)
    }

    pub(crate) fn brief_genus(&self) -> Option<usize> {
        *self.genus.call_once(|| self.genus(&brief(BRIEF_SECONDS), &mut ()).ok().flatten())
    }

    /// The number of components over the algebraic closure, if the scheme is a curve.
    pub(crate) fn components(&self, options: &Options, monitor: &mut dyn Monitor) -> Result<Option<usize>> {
        let scheme = self.scheme.generic();
        analyse(scheme, &options.by_any_method(), monitor, |analysis| {
            if !is_curve(analysis, scheme)? {
                return Ok(None);
            }
            // An orbit of m components is an affine line over the extension of degree m.
            let cells = graded_space::decompose(analysis, &scheme.grading, &scheme.variety)?.cells;
            let lines = cells.0.iter().filter(|((dimension, _), _)| *dimension == 1);
            Ok(Some(lines.map(|&((_, m), count)| m as i64 * count).sum::<i64>() as usize))
        })
    }

    /// The forms over the integers that the jobs at each prime are likely to be reductions of. A form that is missing
    /// here only keeps the tree engine from its job.
    pub(crate) fn lifts(&self, options: &Options) -> Arc<Vec<Vec<Term>>> {
        self.lifts.call_once(|| Arc::new(self.find_lifts(options).unwrap_or_default())).clone()
    }

    fn find_lifts(&self, options: &Options) -> Result<Vec<Vec<Term>>> {
        let scheme = self.scheme.at(self.scheme.generic_places()[0])?;
        let options = brief(LIFTS_SHARE * options.seconds)
            .formula(options.formula)
            .recurrence(options.recurrence)
            .repertoire(options.repertoire);
        let for_counts = analyse(&scheme, &options, &mut (), |analysis| {
            let job =
                |variety| Ok(analysis.job(variety, Box::new(SoughtCounts(VarietySize::Unknown)), &BOUNDED_COUNTS));
            graded_space::by_charts(analysis, &scheme.grading, &scheme.variety, &|_, chart| analysis.peel(chart, &job))
        });
        let for_zeta = analyse(&scheme, &options, &mut (), |analysis| {
            graded_space::decompose(analysis, &scheme.grading, &scheme.variety)
        });
        let mut jobs: Vec<_> =
            [for_counts, for_zeta].into_iter().flatten().flat_map(|decomposition| decomposition.jobs).collect();
        Ok(jobs.iter_mut().flat_map(|(job, _)| job.description.forms_mut()).map(core::mem::take).collect())
    }
}
