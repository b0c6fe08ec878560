//! What pasted text says about its field and its ambient space, and whether the command agrees.

use super::words::{mentions, renamed};
use crate::host::failure::{Failure, Result};
use crate::input::curves;
use crate::system::{System, Weighting, field_of, weights_text};
use arithzeta_core::{Ambient, FiniteField};

/// A finite field that a text names. Equations over it are read over it and over its extensions.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct NamedField {
    pub(super) field: FiniteField,
    pub(super) generator: Option<String>,
    /// The minimal polynomial of the generator, in any letter or as a list of coefficients.
    pub(super) modulus: Option<String>,
}

fn field_name(field: &FiniteField) -> String {
    crate::output::text::field_name(field.p().get(), field.degree())
}

impl NamedField {
    /// The field with `base`^`exponent` elements.
    pub(super) fn of_size(base: &str, exponent: Option<&str>) -> Result<Self> {
        let text = exponent.map_or(base.into(), |exponent| format!("{base}^{exponent}"));
        let field = crate::host::quantity::field_size(&text)
            .map_err(Failure::input)
            .and_then(|size| crate::input::field_of_size(&size, None));
        let field = field.map_err(|failure| failure.within("the field that the text names"))?;
        Ok(Self { field, generator: None, modulus: None })
    }

    /// The integers modulo a number, which must be a prime.
    pub(super) fn of_residues(modulus: &str) -> Result<Self> {
        let named = Self::of_size(modulus, None)?;
        if named.field.degree() > 1 {
            let order = named.field.order();
            return Err(Failure::input(format!(
                "the text is modulo {order}, which is not a prime, so its ring is no field"
            )));
        }
        Ok(named)
    }

    /// The minimal polynomial in the letter of the generator, if the text gives one.
    fn modulus_in(&self, name: &str) -> Result<Option<String>> {
        let Some(modulus) = &self.modulus else { return Ok(None) };
        let modulus = curves::polynomial(modulus, None)?;
        let field = field_of(self.field.p(), None, Some(&modulus))
            .map_err(|failure| failure.within("the modulus in the text"))?;
        Ok(Some(renamed(&modulus, field.generator().unwrap_or(name), name)))
    }

    /// Refuses a command whose field does not hold this one, or gives its generator another meaning. `field` is `None` for
    /// a sweep.
    fn check(&self, field: Option<&FiniteField>, system: &System) -> Result<()> {
        let named = &self.field;
        let field = field.filter(|_| system.base.is_none());
        let Some(field) = field.filter(|field| field.p() == named.p() && field.degree() % named.degree() == 0) else {
            let asked = field
                .map_or(if system.base.is_some() { "a number field" } else { "a range of primes" }.into(), field_name);
            return Err(Failure::input(format!(
                "the text is over {}, but the command is over {asked}",
                field_name(named)
            ))
            .hint("change the field, or give only the equations"));
        };
        let Some(name) = self.used_generator(system) else { return Ok(()) };
        let used = || Failure::input(format!("the text uses {name} for a generator of {}", field_name(named)));
        match self.modulus_in(name)? {
            Some(modulus) if field_of(named.p(), None, Some(&modulus))? != *field => {
                Err(Failure::input(format!("the text uses {name} for a root of {modulus}, and the command does not"))
                    .hint(format!("give --modulus \"{modulus}\"")))
            }
            None if named.degree() > 1 && field.degree() != named.degree() => {
                Err(used().hint("give that field; -r counts the points over its extensions"))
            }
            None if field.generator() != Some(name) => {
                Err(used().hint(format!("give its minimal polynomial in {name} as --modulus")))
            }
            _ => Ok(()),
        }
    }

    /// The name of the generator, if the equations use it and it has not become that of a coordinate.
    pub(super) fn used_generator(&self, system: &System) -> Option<&str> {
        let is_listed = |name: &str| system.variables.as_ref().is_some_and(|list| mentions(list, name));
        self.generator
            .as_deref()
            .filter(|name| !is_listed(name) && system.equations.iter().any(|text| mentions(text, name)))
    }
}

/// All that a text says about its equations, beside the equations. A field, a ring and a space are each one of these.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Context {
    /// The rationals, and a field that the text does not define, add nothing to this list.
    pub(super) fields: Vec<NamedField>,
    /// The number field that a printed description names.
    pub(super) number_field: Option<super::number_field::NamedNumberField>,
    pub(super) ambient: Option<Ambient>,
    /// Whether the space is said to be weighted, its weights if they are listed, and whether it is said to be a product.
    pub(super) is_weighted: bool,
    pub(super) weights: Option<Vec<u32>>,
    pub(super) is_product: bool,
    /// The weights of a graded ring, which become those of its Proj.
    pub(super) grading: Option<Vec<u32>>,
    /// Whether the coefficients are themselves polynomials or rational functions.
    pub(super) is_relative: bool,
    /// The number of coordinates.
    pub(super) rank: Option<usize>,
    pub(super) variables: Option<Vec<String>>,
}

impl Context {
    pub(super) fn set_space(&mut self, ambient: Ambient, dimension: Option<usize>) {
        self.ambient = Some(ambient);
        self.rank = dimension.map(|n| n.saturating_add(usize::from(ambient == Ambient::Projective)));
    }

    /// Adds what another context says and this one leaves open.
    pub(super) fn add(&mut self, other: &Self) {
        for named in &other.fields {
            if !self.fields.contains(named) {
                self.fields.push(named.clone());
            }
        }
        self.ambient = self.ambient.or(other.ambient);
        self.rank = self.rank.or(other.rank);
        self.weights = self.weights.take().or_else(|| other.weights.clone());
        self.grading = self.grading.take().or_else(|| other.grading.clone());
        self.variables = self.variables.take().or_else(|| other.variables.clone());
        self.is_weighted |= other.is_weighted;
        self.is_product |= other.is_product;
        self.is_relative |= other.is_relative;
    }

    /// Fills in the weights, and refuses a command whose space is graded in another way.
    fn apply_grading(&self, system: &mut System) -> Result<()> {
        let has_factors = system.variables.as_ref().is_some_and(|list| list.contains(';'));
        if self.is_product && !has_factors {
            return Err(Failure::input("the text says that the space is a product of projective spaces, and does not say which coordinates each has")
                .hint("list them with semicolons between the factors, as in --vars \"x0,x1;y0,y1,y2\""));
        }
        match (&self.weights, &system.weights) {
            (Some(named), Some(Weighting::Given(asked))) if named != asked => Err(Failure::input(format!(
                "the text gives the weights {}, but --weights is {}",
                weights_text(named),
                weights_text(asked)
            ))),
            (Some(named), _) => {
                system.weights = Some(Weighting::Given(named.clone()));
                Ok(())
            }
            (None, None) if self.is_weighted => {
                Err(Failure::input("the text says that the space is weighted, and does not give its weights")
                    .hint("give them as --weights"))
            }
            (None, _) => Ok(()),
        }
    }

    /// Fills in what the command leaves open, and refuses what it contradicts.
    pub(super) fn apply(&self, mut system: System, field: Option<&FiniteField>) -> Result<System> {
        if self.is_relative {
            return Err(Failure::input("the text is over a ring of polynomials or a function field")
                .hint("declare one ring in all the coordinates, over a finite field or the rationals"));
        }
        if let Some((named, asked)) = self.ambient.zip(system.ambient).filter(|(named, asked)| named != asked) {
            return Err(Failure::input(format!(
                "the text says that the space is {}, but --ambient is {}",
                named.name(),
                asked.name()
            ))
            .hint("leave --ambient out, or give only the equations"));
        }
        system.ambient = system.ambient.or(self.ambient);
        let is_listed = system.variables.is_some();
        system.variables = system.variables.or(self.variables.as_ref().map(|names| names.join(",")));
        self.fields.iter().try_for_each(|named| named.check(field, &system))?;
        self.apply_grading(&mut system)?;
        if let Some(grading) = self.grading.as_ref()
            && system.ambient.is_none()
            && system.weights.is_none()
            && system.with_scheme(field, |scheme| scheme.ambient() == Ambient::Projective)?
        {
            return Err(Failure::input(format!(
                "the ring has the weights {}, and the text names no space",
                weights_text(grading)
            ))
            .hint("give --weights, or --ambient"));
        }
        let Some(expected) = self.rank.or(self.variables.as_ref().map(Vec::len)) else { return Ok(system) };
        match system.coordinates(field)?.len() {
            found if found == expected => Ok(system),
            found => {
                let source = if is_listed { "--vars lists" } else { "the equations use" };
                Err(Failure::input(format!("the text names a space with {expected} coordinates, but {source} {found}"))
                    .hint("--vars lists all the coordinates, and --modulus names a generator of the field"))
            }
        }
    }
}
