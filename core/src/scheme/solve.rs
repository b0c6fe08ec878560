//! Chooses how to answer a question about a scheme, and answers it.

use super::analysis::{Analysis, Recipe};
use super::answer::public;
use super::course::{Course, Goal};
use super::job::Unknown;
use super::system::bezout;
use super::variety::Variety;
use super::{PointCounts, Scheme, ZetaFunction};
use crate::basis;
use crate::cost::{Choice, Plan};
use crate::error::{Error, ErrorKind, Result};
use crate::hypersurface::check_count;
use crate::monitor::{Monitor, Phase};
use crate::options::Options;
use crate::poly::Ambient;
use crate::rational::{Rational, reconstruct};
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use dashu_int::IBig;

/// An analysis gives up after this long, or after this share of the time limit, so that refusals come quickly.
const ANALYSIS_SECONDS: f64 = 0.6;
const ANALYSIS_SHARE: f64 = 5e-6;
/// Counts that take less than this are not worth an analysis.
const PLAIN_SECONDS: f64 = 1e-3;
/// The bytes of the small values that a computation keeps on the heap.
const OVERHEAD_BYTES: f64 = 600.0;

/// Something to take on trust where no proof is within reach. An answer that rests on one is marked as unproved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Assumption {
    /// The smooth model of the curve has at most this genus.
    Genus(usize),
    /// The numerator and the denominator of Z(T) each have at most this degree.
    Degree(usize),
    /// Z(T) is the simplest rational function that fits the first counts and predicts the next.
    Guess,
}

/// The way to a zeta function.
enum Way {
    Direct(Course),
    /// From counts, under [`Assumption::Degree`] or [`Assumption::Guess`].
    Counted(Assumption),
}

impl Scheme {
    fn base_bytes(&self) -> f64 {
        self.variety.bytes() + OVERHEAD_BYTES
    }

    /// Prices the recipe that `make` finds, in an analysis of at most `seconds`.
    fn course(
        &self,
        goal: Goal,
        options: &Options,
        seconds: f64,
        make: impl FnOnce(&mut Analysis<'_>, Variety) -> Result<Recipe>,
    ) -> Result<Course> {
        let ((field, e), base) = (self.definition(), self.base_bytes());
        let options = Options { memory: options.memory - base, ..options.clone() };
        let mut analysis =
            Analysis::new(field, &options, seconds.min(ANALYSIS_SECONDS.max(ANALYSIS_SHARE * options.seconds)));
        let mut recipe = make(&mut analysis, self.variety.clone()).map_err(|error| error.above(base))?;
        if let Some(company) = crate::power::tree::Company::of(&options) {
            company.adopt_lifts(field.p, recipe.jobs.iter_mut().flat_map(|(job, _)| job.forms_mut()));
        }
        Course::new(&analysis, recipe, (goal, e), base)
    }

    pub(super) fn zeta_course(&self, assumed_genus: Option<usize>, options: &Options) -> Result<Course> {
        self.course(Goal::Zeta, options, f64::INFINITY, |analysis, variety| {
            (analysis.insists, analysis.patience, analysis.assumed_genus) =
                (options.algorithm.is_some(), f64::INFINITY, assumed_genus);
            analysis.recipe(variety)
        })
    }

    /// The recipes for counts and for the zeta function, as far as they can be found, whatever they would cost.
    pub(super) fn generic_recipes(&self, options: &Options) -> impl Iterator<Item = Recipe> {
        let analysis = Analysis::new(self.definition().0, options, ANALYSIS_SECONDS);
        let counted =
            analysis.reduced(self.variety.clone(), &|variety| Ok(analysis.job(Unknown::Counts(None), variety, "")));
        [counted, analysis.recipe(self.variety.clone())].into_iter().flatten()
    }

    /// The cheapest of: residues within the plain bounds, within Bézout's, and within what the shape says.
    pub(super) fn count_course(&self, count: usize, options: &Options) -> Result<Course> {
        check_count(count)?;
        let direct = |seconds: f64, by_dimension: bool| {
            self.course(Goal::Counts(count), options, seconds, |analysis, variety| {
                analysis.reduced(variety, &|variety| {
                    let dimension =
                        if by_dimension { analysis.closure_of(&variety)?.1.dimension.or(Some(0)) } else { None };
                    let size = dimension.map(|dimension| (dimension, bezout(&variety)));
                    Ok(analysis.job(Unknown::Counts(size), variety, ""))
                })
            })
        };
        let plain = direct(f64::INFINITY, false);
        let seconds = plain
            .as_ref()
            .ok()
            .filter(|course| course.cost.bytes <= options.memory)
            .map_or(f64::INFINITY, |course| course.cost.seconds);
        if seconds < PLAIN_SECONDS {
            return plain;
        }
        // Only prices are kept while the next way is tried, and the winner is worked out again.
        let way = |way: usize| match way {
            0 => direct(f64::INFINITY, false),
            1 => direct((0.2 * seconds).min(0.3 * ANALYSIS_SECONDS), true),
            _ => self.course(Goal::Counts(count), options, 0.2 * seconds, |analysis, variety| {
                let recipe = analysis.recipe(variety)?;
                let is_idle = recipe.jobs.is_empty() && options.algorithm.is_some();
                let is_open =
                    recipe.jobs.iter().any(|(job, _)| matches!(job.unknown, Unknown::Curve { .. })) && seconds < 10.0;
                if is_idle || is_open {
                    Err(Error::Unsupported("the counts must be found directly"))
                } else {
                    Ok(recipe)
                }
            }),
        };
        let mut choice = Choice::within(options.memory);
        choice.offer(0, plain.map(|course| course.cost));
        for other in if self.variety.equations.len() > 1 { 1 } else { 2 }..3 {
            match way(other) {
                Err(error) if error.kind() == ErrorKind::Internal => return Err(error),
                course => choice.offer(other, course.map(|course| course.cost)),
            }
        }
        way(choice.best()?.0)
    }

    /// A proof if one is within the limits, and otherwise the assumption.
    fn way(&self, assumption: Option<Assumption>, options: &Options) -> Result<Way> {
        let admitted = |genus| {
            self.zeta_course(genus, options)
                .and_then(|course| course.cost.admit(course.digits, options).map(|_| Way::Direct(course)))
        };
        match (admitted(None), assumption) {
            (Err(error), Some(Assumption::Genus(genus))) if error.kind() == ErrorKind::Refused => admitted(Some(genus)),
            (Err(error), Some(assumption)) if error.kind() == ErrorKind::Refused => Ok(Way::Counted(assumption)),
            (way, _) => way,
        }
    }

    /// What [`Self::zeta`] or [`Self::count`] would do first. It analyses the scheme, and runs no engine.
    pub fn plan(&self, goal: Goal, assumption: Option<Assumption>, options: &Options) -> Result<Plan> {
        let course = match goal {
            Goal::Counts(count) => self.count_course(count, options)?,
            Goal::Zeta => match self.way(assumption, options)? {
                Way::Direct(course) => course,
                Way::Counted(assumption) => self.count_course(first_count(assumption), options)?,
            },
        };
        course.cost.admit(course.digits, options)
    }

    /// The exact numbers of points over the extensions of degree 1 to `count`.
    pub fn count(&self, count: usize, options: &Options, monitor: &mut dyn Monitor) -> Result<PointCounts> {
        monitor.phase(Phase::Shape);
        let ((field, e), course) = (self.definition(), self.count_course(count, options)?);
        let is_direct = course.recipe.reasons.contains(&"");
        let mut outcome = course.run(field, (Goal::Counts(count), e), options, monitor)?;
        outcome
            .counts
            .iter_mut()
            .zip(outcome.zeta.counts(&self.field.order().0, count))
            .for_each(|(count, more)| *count += more);
        let basis = if is_direct { basis::counts(&outcome.plan) } else { basis::FROM_ZETA };
        Ok(PointCounts { counts: public(outcome.counts), basis: basis.into(), plan: outcome.plan })
    }

    /// The zeta function: proved if that is within the limits, and otherwise unproved under `assumption`, or refused.
    pub fn zeta(
        &self,
        assumption: Option<Assumption>,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<ZetaFunction> {
        monitor.phase(Phase::Shape);
        let (zeta, middle, claim, plan) = match self.way(assumption, options)? {
            Way::Direct(course) => {
                let ((field, e), recipe) = (self.definition(), &course.recipe);
                let mut basis = if recipe.reasons.is_empty() { basis::CELLS.into() } else { recipe.reasons.join("; ") };
                if let Some(Assumption::Genus(genus)) = assumption.filter(|_| recipe.is_assumed) {
                    basis = format!("assuming that the genus is at most {genus}: {basis}");
                }
                let (proved, is_smooth) = (!recipe.is_assumed, self.is_smooth_in(recipe));
                let outcome = course.run(field, (Goal::Zeta, e), options, monitor).map_err(|error| match error {
                    Error::Internal(crate::zeta::NO_CURVE) if !proved => {
                        Error::Unproved("no curve of the assumed genus has these residues")
                    }
                    other => other,
                })?;
                let middle = is_smooth.then(|| {
                    outcome.zeta.powers.first().map_or(alloc::vec![IBig::ONE], |power| power.polynomial.clone())
                });
                (outcome.zeta, middle, (proved, basis), outcome.plan)
            }
            Way::Counted(assumption) => {
                let (zeta, basis, plan) = self.reconstructed(assumption, options, monitor)?;
                (zeta, None, (false, basis), plan)
            }
        };
        let factors = zeta.factors(&self.field.order().0, self.variables.len());
        Ok(ZetaFunction::new(factors, middle, self.ambient == Ambient::Projective, claim, plan))
    }

    /// Whether a recipe says that the scheme is a smooth projective complete intersection, or a linear space.
    fn is_smooth_in(&self, recipe: &Recipe) -> bool {
        let (_, dimension) = recipe.cells.size();
        let is_whole = recipe.jobs.iter().all(|(_, class)| class.0 == [1])
            && recipe.cells == super::surface::projective_space(dimension);
        let is_linear = self.variety.forms().iter().all(|form| form.degree() <= 1);
        self.ambient == Ambient::Projective && is_whole && (recipe.reasons == [basis::SMOOTH] || is_linear)
    }

    fn reconstructed(
        &self,
        assumption: Assumption,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<(Rational, String, Plan)> {
        for count in first_count(assumption).. {
            let PointCounts { counts, plan, .. } = self.count(count, options, monitor)?;
            let counts: Vec<IBig> = counts.into_iter().map(|count| count.0).collect();
            if let Assumption::Degree(degree) = assumption {
                let zeta = reconstruct::with_degree(&counts, degree)
                    .ok_or(Error::Unproved("no zeta function of the assumed degree has these counts"))?;
                return Ok((
                    zeta,
                    format!(
                        "assuming that the numerator and the denominator have degree at most {degree}, {count} exact counts determine it"
                    ),
                    plan,
                ));
            } else if let Some(zeta) = reconstruct::guess(&counts) {
                return Ok((
                    zeta,
                    format!(
                        "a guess: the function with the fewest roots that fits {} exact counts and predicts the next",
                        count - 1
                    ),
                    plan,
                ));
            }
        }
        Err(crate::zeta::AMBIGUOUS)
    }
}

/// The counts that a reconstruction starts with.
fn first_count(assumption: Assumption) -> usize {
    if let Assumption::Degree(degree) = assumption { degree.saturating_mul(2).max(1) } else { 3 }
}
