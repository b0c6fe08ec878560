//! What is known about a scheme before its equations are expanded, and the limits on their size.

use super::EquationError;
use crate::parse::coefficients::Coefficients;
use crate::parse::names::{Scope, Variables};
use crate::parse::reading::Reading;
use crate::parse::survey::{MAX_TERMS, Survey};
use alloc::vec::Vec;
use arithzeta_base::geometry::spaces::ambient::Ambient;
use arithzeta_base::poly::term::Term;
use arithzeta_base::runtime::error::{self, out_of_time, past_limit};
use arithzeta_base::runtime::workspace::{Workspace, allocate};

/// The most equations of one scheme.
pub const MAX_EQUATIONS: usize = 1000;
/// The most terms in all of them, after expansion.
pub(crate) const MAX_TOTAL_TERMS: usize = 5 * MAX_TERMS;
/// Equations that are expanded in this time are read whatever the limit, so that the refusal can be about the job.
const UNTIMED_READING_SECONDS: f64 = 0.02;

/// The space that some equations are in, and its coordinates.
pub(crate) struct Outline {
    pub(crate) ambient: Ambient,
    pub(crate) variables: Variables,
}

/// Refuses too many equations.
pub(crate) fn check_equation_count(count: usize) -> Result<(), EquationError> {
    if count > MAX_EQUATIONS {
        return Err((0, past_limit("the number of equations", MAX_EQUATIONS as u64)).into());
    }
    Ok(())
}

impl Outline {
    /// The outline of some texts, with the survey of each, unless they are too large to expand.
    pub(crate) fn of_texts(
        texts: &[&str],
        coefficients: &Coefficients<'_>,
        reading: Reading<'_>,
    ) -> Result<(Self, Vec<Survey>), EquationError> {
        check_equation_count(texts.len())?;
        let variables = reading.coordinates(texts, coefficients)?;
        let scope = Scope { variables: &variables, generator: coefficients.generator };
        let mut surveys = Vec::with_capacity(texts.len());
        for (i, text) in texts.iter().enumerate() {
            surveys.push(Survey::of(text, scope).map_err(|error| (i, error))?);
        }
        Survey::check_together(&surveys, MAX_TOTAL_TERMS).map_err(|error| (0, error))?;
        let estimate: f64 = surveys.iter().map(Survey::seconds).sum();
        if let Some(limit) = reading.seconds
            && estimate > limit.max(UNTIMED_READING_SECONDS)
        {
            return Err((0, out_of_time(estimate, limit)).into());
        }
        let are_homogeneous = surveys.iter().all(Survey::is_homogeneous);
        let ambient = reading.space(are_homogeneous, &variables).map_err(|error| (0, error))?;
        Ok((Self { ambient, variables }, surveys))
    }

    /// The terms of one of those texts over a finite field.
    pub(crate) fn expand(
        &self,
        text: &str,
        survey: &Survey,
        coefficients: &Coefficients<'_>,
    ) -> error::Result<Vec<Term>> {
        survey.check(self.ambient)?;
        survey.check_generator(coefficients.degree())?;
        let scope = Scope { variables: &self.variables, generator: coefficients.generator };
        let mut words = allocate(survey.bytes(coefficients.degree()) as u64)?;
        Ok(survey.expand(text, scope, coefficients.field, &mut Workspace::new(&mut words))?.to_vec())
    }
}
