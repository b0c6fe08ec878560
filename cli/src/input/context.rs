//! What pasted text says about its field and its ambient space, and whether the command agrees.

use super::pattern::pattern;
use crate::failure::{Failure, Result};
use crate::system::{System, Weighting, weights_text};
use arithzeta_core::{Ambient, FiniteField};

/// A field that a text names.
#[derive(Debug, PartialEq)]
struct NamedField {
    field: FiniteField,
    /// Whether only its characteristic is meant, as in `mod 7`.
    is_characteristic: bool,
    generator: Option<String>,
}

/// All that a text says about its equations, beside the equations.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Context {
    fields: Vec<NamedField>,
    ambient: Option<Ambient>,
    /// Whether the space is said to be weighted, its weights if they are listed, and whether it is said to be a product.
    is_weighted: bool,
    weights: Option<Vec<u32>>,
    is_product: bool,
    dimension: Option<usize>,
    variables: Option<Vec<String>>,
}

fn field_name(field: &FiniteField) -> String {
    crate::output::text::field_name(field.p().get(), field.degree())
}

/// The field with `base`^`exponent` elements.
fn finite_field(base: &str, exponent: Option<&str>) -> Result<FiniteField> {
    let size = crate::quantity::field_size(&format!("{base}^{}", exponent.unwrap_or("1"))).map_err(Failure::input)?;
    super::field_of_size(&size, None).map_err(|failure| failure.within("the field that the text names"))
}

/// Whether a text is a name that could stand for anything, such as `K` or `P2`.
pub(super) fn is_identifier(text: &str) -> bool {
    pattern!(r"^[A-Za-z_]\w*$").is_match(text)
}

impl Context {
    /// Takes note of the first finite field that a text mentions, and says whether there is one.
    pub(super) fn find_field(&mut self, text: &str) -> Result<bool> {
        let described =
            pattern!(r"(?i)finite\s+field\s+(?:in\s+(?<name>\w+)\s+)?of\s+size\s+(?<base>\d+)(?:\^(?<exponent>\d+))?");
        let called = pattern!(
            r#"\b(?:GF|FiniteField|GaloisField|Integers|Zmod|IntegerModRing)\(\s*(?<base>\d+)(?:\s*(?:\^|\*\*|,)\s*(?<exponent>\d+))?(?:\s*,\s*(?:names?\s*=\s*)?['"](?<name>\w+))?"#
        );
        let residues = pattern!(
            r"(?:Ring\s+of\s+integers\s+modulo\s+|Residue\s+class\s+ring\s+of\s+integers\s+modulo\s+|\bZZ?\s*/\s*)(?<base>\d+)"
        );
        let typeset = pattern!(r"^(?:\\math(?:bb|bf)\s*\{?F\}?|F|𝔽)_?\{?(?<base>\d+)(?:\^\{?(?<exponent>\d+))?");
        let Some(found) = [described, called, residues, typeset].iter().find_map(|form| form.captures(text)) else {
            return Ok(false);
        };
        let part = |name: &str| found.name(name).map(|part| part.as_str());
        let field = finite_field(part("base").unwrap_or_default(), part("exponent"))?;
        if field.degree() > 1 && pattern!(r"^(Integers|Zmod|IntegerModRing|Ring|Residue|Z)").is_match(&found[0]) {
            return Err(Failure::input(format!(
                "the text is over the integers modulo {}, which are no field",
                field.order()
            )));
        }
        self.fields.push(NamedField { field, is_characteristic: false, generator: part("name").map(String::from) });
        Ok(true)
    }

    /// Whether a text is the rationals or the integers, whose equations are reduced modulo p.
    pub(super) fn is_rational(text: &str) -> bool {
        pattern!(r"^(Rational\s+Field|Integer\s+Ring|QQ|ZZ|Q|Z|ℚ|ℤ|(Rationals|RationalField|Integers|IntegerRing)\(\)|\\math(bb|bf)\s*\{?[QZ]\}?)($|[\s,.;)\[])")
            .is_match(text)
    }

    /// Reads what follows the word "over".
    pub(super) fn read_base_ring(&mut self, text: &str) -> Result<()> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || "$.;:".contains(c));
        let is_built_on_another = pattern!(r"(?i)^[\w\s]*(polynomial|fraction|function|series|number field|adic)")
            .is_match(text.lines().next().unwrap_or_default());
        if !is_built_on_another && (Self::is_rational(text) || self.find_field(text)? || is_identifier(text)) {
            return Ok(());
        }
        let ring = crate::terminal::inert(&text.chars().take(60).collect::<String>());
        Err(Failure::input(format!("the text is over \"{ring}\", which is neither a finite field nor the rationals"))
            .hint("give only the equations; --modulus names an algebraic number by its minimal polynomial"))
    }

    pub(super) fn read_characteristic(&mut self, p: &str) -> Result<()> {
        let field = finite_field(p, None)?;
        if field.degree() > 1 {
            return Err(Failure::input(format!("the text is modulo {p}, which is not a prime")));
        }
        self.fields.push(NamedField { field, is_characteristic: true, generator: None });
        Ok(())
    }

    /// Takes note of the name that a text gives the generator of the last field that it named.
    pub(super) fn name_generator(&mut self, name: &str) {
        self.fields.last_mut().into_iter().for_each(|named| named.generator = Some(name.into()));
    }

    pub(super) fn read_variables(&mut self, list: &str) {
        self.variables = Some(list.split(',').map(|name| name.trim().to_string()).collect());
    }

    /// Takes note of the ambient space that a header or a declaration names, if it names one.
    pub(super) fn find_ambient(&mut self, text: &str) -> Result<()> {
        if let Some(found) = pattern!(r"(?i)toric|jacobian|quotient\s+of").find(text) {
            return Err(Failure::input(format!(
                "the text says \"{}\", and only projective spaces, affine space and the torus are known here",
                found.as_str()
            )));
        } else if pattern!(r"(?i)product\s*(of\s+)?projective").is_match(text) {
            self.is_product = true;
            return Ok(());
        }
        let list =
            pattern!(r"(?i)(?:ProjectiveSpace\([^\[]*\[|\bweights\s*[(\[]|\bgrading\s+is:?)\s*(\d+(?:\s*,\s*\d+)+)")
                .captures(text);
        self.weights = list.and_then(|found| crate::quantity::weights(&found[1]).ok()).or(self.weights.take());
        self.is_weighted |= self.weights.is_some() || pattern!(r"(?i)weighted|\bgrading").is_match(text);
        let space = pattern!(r"(Projective|Affine)\s*(?:Space(?:\s+of\s+dimension\s+(\d+))?|(Plane|Conic)|Curve)");
        if let Some(found) = space.captures(text) {
            self.ambient = Some(if &found[1] == "Affine" { Ambient::Affine } else { Ambient::Projective });
            self.dimension = found.get(2).and_then(|n| n.as_str().parse().ok()).or(found.get(3).map(|_| 2));
        } else if pattern!(r"(?i)elliptic\s+curve|cyclic\s+cover").is_match(text) {
            self.set_affine_plane();
        }
        Ok(())
    }

    /// The equation of an elliptic or hyperelliptic curve is in two coordinates, whatever ring was declared for it.
    pub(super) fn set_affine_plane(&mut self) {
        (self.ambient, self.dimension, self.variables) = (Some(Ambient::Affine), Some(2), None);
    }

    /// Refuses a command whose field is another. `field` is `None` for a sweep.
    fn check_field(&self, field: Option<&FiniteField>, equations: &[String]) -> Result<()> {
        for NamedField { field: named, is_characteristic, generator } in &self.fields {
            let is_same = |field: &FiniteField| {
                field.p() == named.p() && (*is_characteristic || field.degree() == named.degree())
            };
            let Some(field) = field.filter(|field| is_same(field)) else {
                let asked = field.map_or("a range of primes".into(), field_name);
                return Err(Failure::input(format!(
                    "the text is over {}, but the command is over {asked}",
                    field_name(named)
                ))
                .hint("change the field, or give only the equations"));
            };
            let is_used = |name: &&String| equations.iter().any(|text| super::pasted::has_word(text, name));
            if let Some(name) = generator.as_ref().filter(is_used).filter(|name| field.generator() != Some(name)) {
                return Err(Failure::input(format!("the text uses {name} for a generator of {}", field_name(named)))
                    .hint(format!("give its minimal polynomial in {name} as --modulus")));
            }
        }
        Ok(())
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
        self.check_field(field, &system.equations)?;
        if let Some((named, asked)) = self.ambient.zip(system.ambient).filter(|(named, asked)| named != asked) {
            return Err(Failure::input(format!(
                "the text says that the space is {}, but --ambient is {}",
                named.name(),
                asked.name()
            ))
            .hint("leave --ambient out, or give only the equations"));
        }
        system.ambient = system.ambient.or(self.ambient);
        let named = self.variables.as_ref().map(|names| names.join(","));
        let is_listed = system.variables.is_some();
        system.variables = system.variables.or(named);
        self.apply_grading(&mut system)?;
        if self.dimension.is_none() && (self.variables.is_none() || !is_listed) {
            return Ok(system);
        }
        let found = system.coordinates(field)?.len();
        let by_dimension =
            self.dimension.map(|n| n.saturating_add(usize::from(self.ambient == Some(Ambient::Projective))));
        match by_dimension.or(self.variables.as_ref().map(Vec::len)).filter(|&expected| expected != found) {
            Some(expected) => {
                let source = if is_listed { "--vars lists" } else { "the equations use" };
                Err(Failure::input(format!("the text names a space with {expected} coordinates, but {source} {found}"))
                    .hint("--vars lists all the coordinates, and --modulus names a generator of the field"))
            }
            None => Ok(system),
        }
    }
}
