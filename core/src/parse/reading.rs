//! The choices that a caller makes about how equations are read.

use super::coefficients::Coefficients;
use super::names::Variables;
use super::survey::{Survey, default_ambient};
use crate::geometry::ambient::Ambient;
use crate::runtime::error::{Error, Result};

/// How to read equations. By default the ambient is projective if every equation is homogeneous as typed and affine
/// otherwise, and the coordinates are the variables that occur, in natural order.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Reading<'a> {
    pub(crate) ambient: Option<Ambient>,
    pub(crate) variables: Option<&'a Variables>,
}

impl<'a> Reading<'a> {
    /// Names the ambient space.
    #[must_use]
    pub fn ambient(self, ambient: Option<Ambient>) -> Self {
        Self { ambient, ..self }
    }

    /// Lists the coordinates.
    #[must_use]
    pub fn variables(self, variables: Option<&'a Variables>) -> Self {
        Self { variables, ..self }
    }

    /// The coordinates of some equations. An error comes with the index of its equation, if it has one.
    pub(crate) fn coordinates(
        &self,
        texts: &[&str],
        field: &Coefficients<'_>,
    ) -> core::result::Result<Variables, (usize, Error)> {
        match self.variables {
            Some(listed) if listed.names().iter().any(|&name| Some(name) == field.generator) => {
                Err((0, Error::Input("the generator of the field cannot be a coordinate too")))
            }
            Some(listed) => Ok(listed.clone()),
            None => Variables::discover(texts, field.generator),
        }
    }

    /// The ambient of some equations in these coordinates.
    pub(crate) fn space(&self, surveys: &[Survey], variables: &Variables) -> Result<Ambient> {
        if variables.is_empty() {
            return Err(Error::Input("the equations have no variable: list the coordinates"));
        }
        Ok(self.ambient.unwrap_or_else(|| default_ambient(surveys)))
    }
}
