//! Any scheme over any finite field.

pub(crate) mod coordinates;
pub(crate) mod finite_field;

use crate::answer::{Answer, PointCounts, ZetaFunction};
use crate::parse::names::{Scope, Variables};
use crate::parse::reading::Reading;
use crate::parse::survey::Survey;
use crate::plan::goal::{Assumption, Goal};
use crate::plan::planner::{Planner, Trials};
use crate::scheme::finite_field::FiniteField;
use alloc::vec::Vec;
use arithzeta_algebra::geometry::varieties::grading::{Grading, fitting_weights};
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::geometry::spaces::ambient::Ambient;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::poly::term::uses_generator;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::error::{self, Error, out_of_time, past_limit};
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::workspace::{Workspace, allocate};
use arithzeta_engines::engine::Engines;
use core::fmt;

/// The most equations of one scheme.
pub const MAX_EQUATIONS: usize = 1000;
/// Equations that are expanded in this time are read whatever the limit, so that the refusal can be about the job.
const UNTIMED_READING_SECONDS: f64 = 0.02;
/// The most terms in all of them, after expansion.
const MAX_TOTAL_TERMS: usize = 5 * crate::parse::survey::MAX_TERMS;

/// An error in a list of equations.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct EquationError {
    /// The index of the equation at fault. The place in an [`Error::Syntax`] refers to its text.
    pub equation: usize,
    /// What is wrong.
    pub error: Error,
}

impl From<(usize, Error)> for EquationError {
    fn from((equation, error): (usize, Error)) -> Self {
        Self { equation, error }
    }
}

impl From<EquationError> for Error {
    fn from(error: EquationError) -> Self {
        error.error
    }
}

impl fmt::Display for EquationError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "equation {}: {}", self.equation + 1, self.error)
    }
}

impl core::error::Error for EquationError {}

/// The common zeros of any number of equations, in affine space, a torus, a projective space, which may be weighted, or
/// a product of projective spaces.
///
/// ```
/// use arithzeta_core::{Options, Prime, Reading, Scheme};
///
/// // A nodal quartic: its smooth model has genus 2.
/// let field = Prime::new(101)?.into();
/// let curve = Scheme::parse(&["x^4 + y^4 + x^3*z + x*y*z^2 + y^3*z"], &field, Reading::default())?;
/// let zeta = curve.zeta(None, &Options::default(), &mut ())?;
/// assert_eq!((zeta.genus, zeta.proved), (Some(2), true));
/// assert_eq!(zeta.counts(2), curve.count(2, &Options::default(), &mut ())?.counts);
/// # Ok::<(), arithzeta_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scheme {
    pub(crate) field: FiniteField,
    pub(crate) ambient: Ambient,
    pub(crate) variables: Variables,
    pub(crate) variety: Variety,
    pub(crate) grading: Grading,
    /// As they were given or found.
    weights: Option<Vec<u32>>,
}

fn grading_of(variables: &Variables, weights: Option<&[u32]>) -> error::Result<Grading> {
    match (weights, variables.factor_starts) {
        (None, 0) => Ok(Grading::Standard),
        (Some(weights), 0) => Grading::weighted(weights, variables.len()),
        (Some(_), _) => Err(Error::Input("a product of projective spaces cannot have weights")),
        (None, _) => {
            let masks = variables
                .factors()
                .scan(0, |start, count| Some(((1 << count) - 1) << core::mem::replace(start, *start + count)));
            Ok(Grading::Product(masks.collect()))
        }
    }
}

impl Scheme {
    /// Reads one equation from each text. With no equation, `reading` must list the coordinates.
    pub fn parse(equations: &[&str], field: &FiniteField, reading: Reading<'_>) -> Result<Self, EquationError> {
        let (coefficients, at) =
            (field.coefficients(), |equation: usize| move |error| EquationError { equation, error });
        if equations.len() > MAX_EQUATIONS {
            return Err(at(0)(past_limit("the number of equations", MAX_EQUATIONS as u64)));
        }
        let variables = reading.coordinates(equations, &coefficients)?;
        let scope = Scope { variables: &variables, generator: coefficients.generator };
        let surveys = equations
            .iter()
            .enumerate()
            .map(|(i, text)| Survey::of(text, scope).map_err(at(i)))
            .collect::<Result<Vec<_>, _>>()?;
        Survey::check_together(&surveys, MAX_TOTAL_TERMS).map_err(at(0))?;
        let estimate: f64 = surveys.iter().map(Survey::seconds).sum();
        if let Some(limit) = reading.seconds.filter(|&limit| estimate > limit.max(UNTIMED_READING_SECONDS)) {
            return Err(at(0)(out_of_time(estimate, limit)));
        }
        let ambient = reading.space(&surveys, &variables).map_err(at(0))?;
        let mut variety = Variety {
            space: Space::of_ambient(ambient, variables.len()),
            equations: Vec::with_capacity(equations.len()),
        };
        for (i, (text, survey)) in equations.iter().zip(&surveys).enumerate() {
            survey.check(ambient).and_then(|()| survey.check_generator(coefficients.degree())).map_err(at(i))?;
            let mut words = allocate(survey.bytes(coefficients.degree()) as u64).map_err(at(i))?;
            let terms =
                survey.expand(text, scope, coefficients.field, &mut Workspace::new(&mut words)).map_err(at(i))?;
            variety.equations.push(terms.to_vec());
        }
        let found = || reading.finds_weights.then(|| fitting_weights(&variety.equations, variables.len())).transpose();
        let weights = reading.weights.map_or_else(found, |given| Ok(Some(given.to_vec()))).map_err(at(0))?;
        let grading = grading_of(&variables, weights.as_deref()).map_err(at(0))?;
        for (i, terms) in variety.equations.iter_mut().enumerate() {
            grading.homogenise(variety.space, terms).map_err(at(i))?;
        }
        Ok(Self { field: field.clone(), ambient, variables, variety, grading, weights })
    }

    /// The weights of the coordinates, if the ambient is a weighted projective space.
    pub fn weights(&self) -> Option<&[u32]> {
        self.weights.as_deref()
    }

    /// For a scheme in affine space: the weights that make its equations homogeneous, if there is just one choice.
    pub fn fitting_weights(&self) -> Option<Vec<u32>> {
        fitting_weights(&self.variety.equations, self.variables.len()).ok().filter(|_| self.ambient == Ambient::Affine)
    }

    /// The field.
    pub fn field(&self) -> &FiniteField {
        &self.field
    }

    /// The ambient space.
    pub fn ambient(&self) -> Ambient {
        self.ambient
    }

    /// The coordinates.
    pub fn variables(&self) -> &Variables {
        &self.variables
    }

    /// The number of its equations.
    pub fn equation_count(&self) -> usize {
        self.variety.equations.len()
    }

    /// The field that the equations are defined over, and the degree of the scheme's field over it.
    pub(crate) fn definition(&self) -> (BaseField<'_>, usize) {
        if self.variety.equations.iter().any(|terms| uses_generator(terms)) {
            (self.field.coefficients().field, 1)
        } else {
            (BaseField::prime(self.field.p()), self.field.degree())
        }
    }

    pub(crate) fn planner<'a>(&'a self, engines: Engines<'a>, account: &'a Account<'a>, trials: Trials) -> Planner<'a> {
        let (field, extension) = self.definition();
        Planner { variety: &self.variety, grading: &self.grading, field, extension, engines, account, trials }
    }

    pub(crate) fn answer_with(
        &self,
        engines: Engines<'_>,
        goal: Goal,
        assumption: Option<Assumption>,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> error::Result<Answer> {
        Account::open(options, monitor, |account| {
            let planner = self.planner(engines, account, Trials::Made);
            Ok(match goal {
                Goal::Zeta => Answer::Zeta(ZetaFunction::new(planner.zeta(assumption)?)),
                Goal::Counts(count) => Answer::Counts(PointCounts::new(planner.counts(count)?)),
                Goal::ModelCounts(count) => Answer::Counts(PointCounts::of_model(planner.smooth_model(count)?)),
            })
        })
    }
}
