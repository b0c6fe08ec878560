//! The choices that a caller makes about how equations are read.

use super::coefficients::Coefficients;
use super::names::Variables;
use arithzeta_base::geometry::spaces::ambient::Ambient;
use arithzeta_base::runtime::error::{Error, Result};

/// How to read equations. By default the ambient is projective if every equation is homogeneous as typed and affine
/// otherwise, and the coordinates are the variables that occur, in natural order.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Reading<'a> {
    pub(crate) ambient: Option<Ambient>,
    pub(crate) variables: Option<&'a Variables>,
    pub(crate) weights: Option<&'a [u32]>,
    pub(crate) finds_weights: bool,
    #[cfg(feature = "alloc")]
    pub(crate) seconds: Option<f64>,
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

    /// Makes the ambient a weighted projective space, with a weight for each coordinate in their order.
    #[must_use]
    pub fn weights(self, weights: Option<&'a [u32]>) -> Self {
        Self { weights, ..self }
    }

    /// Makes the ambient a weighted projective space. Unless its weights are given, the equations must allow only one choice.
    #[must_use]
    pub fn find_weights(self, finds_weights: bool) -> Self {
        Self { finds_weights, ..self }
    }

    /// Refuses equations whose expansion is estimated to take longer.
    #[cfg(feature = "alloc")]
    #[must_use]
    pub fn time_limit(self, seconds: Option<f64>) -> Self {
        Self { seconds, ..self }
    }

    /// Whether the ambient is a weighted projective space or a product.
    pub(crate) fn is_graded(&self) -> bool {
        self.weights.is_some()
            || self.finds_weights
            || self.variables.is_some_and(|variables| variables.factor_starts != 0)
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

    /// The ambient of some equations in these coordinates, given whether all are homogeneous as typed.
    pub(crate) fn space(&self, are_homogeneous: bool, variables: &Variables) -> Result<Ambient> {
        if variables.is_empty() {
            return Err(Error::Input("the equations have no variable: list the coordinates"));
        }
        match self.ambient {
            None if !self.is_graded() && !are_homogeneous => Ok(Ambient::Affine),
            Some(ambient) if !self.is_graded() => Ok(ambient),
            None | Some(Ambient::Projective) => Ok(Ambient::Projective),
            Some(_) => Err(Error::Input("only a projective space can have weights, or be a product of several")),
        }
    }
}
