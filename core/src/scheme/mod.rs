//! Any scheme over any finite field.

pub(crate) mod coordinates;
pub(crate) mod finite_field;
pub(crate) mod outline;

use crate::parse::names::Variables;
use crate::parse::reading::Reading;
use crate::plan::planner::Planner;
use crate::scheme::finite_field::FiniteField;
use alloc::vec::Vec;
use arithzeta_algebra::geometry::varieties::grading::{Grading, fitting_weights};
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::geometry::spaces::ambient::Ambient;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::poly::term::Term;
use arithzeta_base::poly::term::uses_generator;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::error::{self, Error};
use arithzeta_base::runtime::key::Key;
use core::fmt;
use outline::Outline;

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
    /// Whether it was read from texts with rational numbers, and is known to have lost none of their terms modulo p.
    pub(crate) has_every_term: bool,
}

fn grading_of(variables: &Variables, weights: Option<&[u32]>) -> error::Result<Grading> {
    let is_product = variables.factor_starts != 0;
    match weights {
        Some(_) if is_product => Err(Error::Input("a product of projective spaces cannot have weights")),
        Some(weights) => Grading::weighted(weights, variables.len()),
        None if is_product => {
            let mut masks = Vec::new();
            let mut start = 0;
            for count in variables.factors() {
                masks.push(((1 << count) - 1) << start);
                start += count;
            }
            Ok(Grading::Product(masks))
        }
        None => Ok(Grading::Standard),
    }
}

impl Scheme {
    /// Reads one equation from each text. With no equation, `reading` must list the coordinates.
    pub fn parse(equations: &[&str], field: &FiniteField, reading: Reading<'_>) -> Result<Self, EquationError> {
        let coefficients = field.coefficients();
        let (outline, surveys) = Outline::of_texts(equations, &coefficients, reading)?;
        let mut expanded = Vec::with_capacity(equations.len());
        for (i, (text, survey)) in equations.iter().zip(&surveys).enumerate() {
            expanded.push(outline.expand(text, survey, &coefficients).map_err(|error| (i, error))?);
        }
        let has_every_term =
            surveys.iter().zip(&expanded).all(|(survey, terms)| survey.rational_terms() == Some(terms.len()));
        Ok(Self { has_every_term, ..Self::new(field.clone(), outline, expanded, reading)? })
    }

    /// The scheme of some expanded equations, which are not yet homogeneous. `reading` gives the weights, or has them found.
    pub(crate) fn new(
        field: FiniteField,
        Outline { ambient, variables }: Outline,
        mut equations: Vec<Vec<Term>>,
        reading: Reading<'_>,
    ) -> Result<Self, EquationError> {
        let weights = match reading.weights {
            Some(given) => Some(given.to_vec()),
            None if reading.finds_weights => {
                Some(fitting_weights(&equations, variables.len()).map_err(|error| (0, error))?)
            }
            None => None,
        };
        let grading = grading_of(&variables, weights.as_deref()).map_err(|error| (0, error))?;
        let space = Space::of_ambient(ambient, variables.len());
        for (i, terms) in equations.iter_mut().enumerate() {
            grading.homogenise(space, terms).map_err(|error| (i, error))?;
        }
        Ok(Self {
            field,
            ambient,
            variables,
            variety: Variety { space, equations },
            grading,
            weights,
            has_every_term: false,
        })
    }

    /// Its ambient and its coordinates.
    pub(crate) fn outline(&self) -> Outline {
        Outline { ambient: self.ambient, variables: self.variables.clone() }
    }

    /// The key of some saved work about it, from a key for the kind of work.
    pub(crate) fn key(&self, kind: Key) -> Key {
        self.variety.equations.iter().fold(kind, |key, terms| key.with_all(terms))
    }

    /// The weights of the coordinates, if the ambient is a weighted projective space.
    pub fn weights(&self) -> Option<&[u32]> {
        self.weights.as_deref()
    }

    /// For a scheme in affine space: the weights that make its equations homogeneous, if there is just one choice.
    pub fn fitting_weights(&self) -> Option<Vec<u32>> {
        if self.ambient != Ambient::Affine {
            return None;
        }
        fitting_weights(&self.variety.equations, self.variables.len()).ok()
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

    /// Its planner. A scheme that is not a fibre in a sweep has the default engines and inherits nothing.
    pub(crate) fn planner<'a>(&'a self, account: &'a Account<'a>) -> Planner<'a> {
        let (field, extension) = self.definition();
        Planner { grading: &self.grading, extension, ..Planner::new(&self.variety, field, account) }
    }
}
