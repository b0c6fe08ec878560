//! What a sweep knows about its scheme over the rationals, learnt from two very large primes.

use crate::job::counts::SoughtCounts;
use crate::job::trial::JobContext;
use crate::parse::reading::Reading;
use crate::scheme::{EquationError, Scheme};
use crate::shape::analysis::Analysis;
use crate::shape::theorem::BOUNDED_COUNTS;
use crate::shape::{SHAPES, graded_space};
use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use arithzeta_algebra::geometry::varieties::ideal::Closure;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::arith::ring::Ring;
use arithzeta_base::arith::ring::single::Single;
use arithzeta_base::poly::term::Term;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::error::{Error, Result, analysis_too_long};
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;
use arithzeta_engines::engine::Engines;
use spin::Once;

/// Two primes so large that they show a scheme as it is over the rationals, short of a wild coincidence.
pub(crate) const GENERIC_PRIMES: [u64; 2] = [4611686018427387847, 4611686018427387817];
/// The time and the memory of an analysis that nothing is refused for the lack of.
const BRIEF_SECONDS: f64 = 0.6;
const BRIEF_BYTES: u64 = 1 << 26;

#[derive(Debug)]
pub(crate) struct OverRationals {
    /// The scheme at each generic prime.
    reductions: [Scheme; 2],
    /// For each equation, a multiple of its denominators.
    scales: Vec<u64>,
    genus: Once<Option<usize>>,
    lifts: Once<Arc<Vec<Vec<Term>>>>,
}

/// A multiple of the denominators of a polynomial that is known modulo both generic primes, or else 1.
fn denominator(first: &[Term], second: &[Term]) -> u64 {
    let rings = GENERIC_PRIMES.map(|p| Single::new(p, 1));
    let scaled = |k: usize, term: &Term, scale: u64| rings[k].mul(rings[k].integer(term.coefficient), scale);
    let clear = |scale: u64, (s, t): (&Term, &Term)| {
        let is_integral = |scale: u64| rings[0].centred(scaled(0, s, scale)) == rings[1].centred(scaled(1, t, scale));
        // The denominators of the continued fraction's convergents include every small one that clears this number.
        let (mut rests, mut factors) = ((GENERIC_PRIMES[0], scaled(0, s, scale)), (0u64, 1u64));
        while !is_integral(scale.checked_mul(factors.1).filter(|&scale| scale < 1 << 40)?) {
            factors = (factors.1, factors.0.checked_add(factors.1.checked_mul(rests.0.checked_div(rests.1)?)?)?);
            rests = (rests.1, rests.0 % rests.1);
        }
        Some(scale * factors.1)
    };
    first.iter().zip(second).try_fold(1, clear).unwrap_or(1)
}

/// What `visit` finds in an analysis of a scheme.
fn analyse<T>(
    scheme: &Scheme,
    options: &Options,
    monitor: &mut dyn Monitor,
    visit: impl FnOnce(&Analysis<'_>) -> Result<T>,
) -> Result<T> {
    Account::open(options, monitor, |account| {
        let context = JobContext { field: scheme.definition().0, options, engines: Engines::default() };
        visit(&Analysis::new(SHAPES, context, account, f64::INFINITY))
    })
}

fn brief(seconds: f64) -> Options {
    Options::default().time_limit(seconds.min(BRIEF_SECONDS)).memory(BRIEF_BYTES)
}

impl OverRationals {
    pub(crate) fn new(equations: &[&str], reading: Reading<'_>) -> core::result::Result<Self, EquationError> {
        let [first, second] = GENERIC_PRIMES
            .map(|p| Scheme::parse(equations, &Prime::new(p).map_err(|error| (0, error))?.into(), reading));
        let reductions = [first?, second?];
        let pairs = reductions[0].variety.equations.iter().zip(&reductions[1].variety.equations);
        let scales = pairs.map(|(first, second)| denominator(first, second)).collect();
        Ok(Self { reductions, scales, genus: Once::new(), lifts: Once::new() })
    }

    pub(crate) fn generic(&self) -> &Scheme {
        &self.reductions[0]
    }

    /// Clears the denominators, so that every prime sees the same integers.
    pub(crate) fn without_denominators(&self, mut scheme: Scheme) -> Scheme {
        let ring = Single::new(scheme.field.p().get(), 1);
        for (terms, &scale) in scheme.variety.equations.iter_mut().zip(&self.scales) {
            let scale = ring.natural(scale);
            for term in terms.iter_mut().filter(|_| scale > 1) {
                term.coefficient = ring.centred(ring.mul(ring.integer(term.coefficient), scale)).unwrap_or(0);
            }
        }
        scheme
    }

    /// The larger of the genera at the two primes, for a curve whose genus needs no engine.
    pub(crate) fn genus(&self, options: &Options, monitor: &mut dyn Monitor) -> Result<Option<usize>> {
        let options = Options { seconds: 0.5 * options.seconds, ..options.by_any_method() };
        let mut genus = None;
        for scheme in &self.reductions {
            match analyse(scheme, &options, monitor, |analysis| {
                graded_space::decompose(analysis, &scheme.grading, &scheme.variety)
            }) {
                Ok(decomposition) => genus = genus.max(decomposition.genus()),
                Err(Error::Unproved(_) | Error::Unsupported(_) | Error::TooLarge { .. }) => {}
                Err(Error::Analysis { limit, .. }) => return Err(analysis_too_long(2.0 * limit)),
                Err(error) => return Err(error),
            }
        }
        Ok(genus)
    }

    /// The number of components over the algebraic closure, if the scheme is a curve.
    pub(crate) fn components(&self, options: &Options, monitor: &mut dyn Monitor) -> Result<Option<usize>> {
        let scheme = self.generic();
        analyse(scheme, &options.by_any_method(), monitor, |analysis| {
            let mut dimension = None;
            for chart in scheme.grading.charts(&scheme.variety)? {
                // One equation lowers the dimension by one at most.
                let is_large = chart.equations.len() + 2 < chart.space.variables && chart.space.nonzero == 0;
                dimension = dimension.max(if is_large {
                    Some(2)
                } else {
                    Closure::of(&analysis.tower, &chart)?.hilbert.dimension
                });
            }
            let cells = (dimension == Some(1))
                .then(|| graded_space::decompose(analysis, &scheme.grading, &scheme.variety))
                .transpose()?;
            Ok(cells.map(|whole| {
                whole.cells.0.iter().filter(|((j, _), _)| *j == 1).map(|&((_, m), count)| m as i64 * count).sum::<i64>()
                    as usize
            }))
        })
    }

    pub(crate) fn brief_genus(&self) -> Option<usize> {
        *self.genus.call_once(|| self.genus(&brief(BRIEF_SECONDS), &mut ()).ok().flatten())
    }

    /// The forms over the integers that the jobs at each prime are likely to be reductions of. A form that is missing
    /// here only keeps the tree engine from its job.
    pub(crate) fn lifts(&self, options: &Options) -> Arc<Vec<Vec<Term>>> {
        let find = || {
            let (scheme, options) = (
                self.without_denominators(self.generic().clone()),
                brief(0.1 * options.seconds)
                    .formula(options.formula)
                    .recurrence(options.recurrence)
                    .repertoire(options.repertoire),
            );
            let for_counts = analyse(&scheme, &options, &mut (), |analysis| {
                let job = |variety| Ok(analysis.job(variety, Box::new(SoughtCounts(None)), &BOUNDED_COUNTS));
                graded_space::by_charts(analysis, &scheme.grading, &scheme.variety, &|_, chart| {
                    analysis.peel(chart, &job)
                })
            });
            let for_zeta = analyse(&scheme, &options, &mut (), |analysis| {
                graded_space::decompose(analysis, &scheme.grading, &scheme.variety)
            });
            let mut jobs: Vec<_> =
                [for_counts, for_zeta].into_iter().flatten().flat_map(|decomposition| decomposition.jobs).collect();
            Arc::new(jobs.iter_mut().flat_map(|(job, _)| job.description.forms_mut()).map(core::mem::take).collect())
        };
        self.lifts.call_once(find).clone()
    }
}
