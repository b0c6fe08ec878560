//! The functions with which Sage, Magma, Oscar and Macaulay2 make a field, a polynomial ring or a space.

use super::context::{Context, NamedField};
use super::value::{Call, Value};
use crate::host::failure::{Failure, Result};
use crate::input::pattern::pattern;
use crate::system::field_of;
use arithzeta_core::Ambient;
use std::rc::Rc;

/// Rings that a script may declare, and that no scheme here can be over.
const OTHER_RINGS: [&str; 14] = [
    "PowerSeriesRing",
    "LaurentSeriesRing",
    "PuiseuxSeriesRing",
    "NumberField",
    "QuadraticField",
    "CyclotomicField",
    "RealField",
    "ComplexField",
    "pAdicField",
    "pAdicRing",
    "Qp",
    "Zp",
    "MatrixRing",
    "AlgebraicClosure",
];

/// The most names that a range such as `x_0..x_3` is expanded to. It is far past the limit on coordinates.
const MAX_RANK: u64 = 1000;

pub(super) fn field_value(named: Option<NamedField>) -> Value {
    Value::Field(Rc::new(Context { fields: named.into_iter().collect(), ..Context::default() }))
}

/// The names from a stem with the indices `first` to `last`.
pub(super) fn indexed(stem: &str, first: u64, last: u64) -> Result<Vec<String>> {
    if last < first || last - first >= MAX_RANK {
        return Err(Failure::input(format!("{stem}_{first} to {stem}_{last} are not between 1 and {MAX_RANK} names")));
    }
    Ok((first..=last).map(|index| format!("{stem}{index}")).collect())
}

/// The names in a list such as `x, y`, `'x y'`, `x_0..x_3`, `a..d` or `x(1..4)`.
pub(super) fn names(list: &str) -> Result<Vec<String>> {
    let list = pattern!(r"\s*\.\.\s*").replace_all(list, "..");
    let mut names = Vec::new();
    for item in list.split([',', ' ', '\'', '"', ':']).filter(|item| !item.is_empty()) {
        let range = pattern!(r"^([A-Za-z]+)_?\(?(\d{1,9})\.\.(?:([A-Za-z]+)_?)?(\d{1,9})\)?$").captures(item);
        if let Some(found) = range.filter(|found| found.get(3).is_none_or(|stem| stem.as_str() == &found[1])) {
            names.extend(indexed(&found[1], found[2].parse().unwrap_or(0), found[4].parse().unwrap_or(0))?);
        } else if let &[first @ b'a'..=b'z', b'.', b'.', last @ b'a'..=b'z'] = item.as_bytes() {
            names.extend((first..=last).map(|letter| char::from(letter).to_string()));
        } else if item.contains(['=', '.', '{', '<']) && !item.starts_with('$') {
            return Err(Failure::input(format!(
                "`{}` is not the name of a coordinate",
                crate::input::split::excerpt(item)
            )));
        } else {
            names.push(item.into());
        }
        if names.len() as u64 > MAX_RANK {
            return Err(Failure::input(format!("the ring is past the limit of {MAX_RANK} names")));
        }
    }
    Ok(names)
}

/// The names in quotes that an argument is or lists.
fn quoted_names(value: &Value) -> Option<String> {
    match value {
        Value::Text(text) => Some(text.clone()),
        Value::List(entries, _) if !entries.is_empty() => {
            Some(entries.iter().map(quoted_names).collect::<Option<Vec<_>>>()?.join(","))
        }
        _ => None,
    }
}

fn weights(value: &Value) -> Option<Vec<u32>> {
    let Value::List(entries, _) = value else { return None };
    entries.iter().map(|entry| entry.natural()?.try_into().ok()).collect()
}

/// The minimal polynomial that an argument gives, as text.
fn modulus(value: &Value) -> Result<Option<String>> {
    Ok(match value {
        // A modulus that is asked for by name, such as "conway", is left to the command.
        Value::Text(_) => None,
        Value::List(..) => {
            Some(format!("[{}]", value.formulas()?.into_iter().map(|c| c.text).collect::<Vec<_>>().join(",")))
        }
        other => Some(other.formula()?.text),
    })
}

/// The field of `GF(q)`, `GF(p, n)` or `GF(q, "a", modulus=m)`. It is left to the command if the script does not define q.
fn finite_field(call: &Call<'_>) -> Result<Value> {
    call.allow_keywords(&["name", "names", "modulus", "impl", "repr", "proof"])?;
    let refusal = || call.refusal("the size of a finite field");
    let [Value::Formula(size), rest @ ..] = &call.arguments[..] else { return Err(refusal()) };
    let text = size.text.replace("**", "^").replace(' ', "");
    if pattern!(r"^[A-Za-z](\^\w+)?$").is_match(&text) {
        return Ok(field_value(None));
    }
    let natural =
        |text: &str| crate::host::quantity::natural(text.trim_matches(['(', ')'])).ok().map(|n| n.to_string());
    let power = pattern!(r"^\(*(\d+|\([^()]+\))\)*\^\(*(\d+)\)*$").captures(&text);
    let mut named = match (power, rest.first().and_then(Value::natural)) {
        (Some(power), None) => NamedField::of_size(&natural(&power[1]).ok_or_else(refusal)?, Some(&power[2]))?,
        (_, Some(degree)) => NamedField::of_size(&natural(&text).ok_or_else(refusal)?, Some(&degree.to_string()))?,
        (None, None) => NamedField::of_size(text.trim_matches(['(', ')']), None)?,
    };
    for argument in rest.iter().skip_while(|argument| argument.natural().is_some()) {
        match quoted_names(argument) {
            Some(name) if named.generator.is_none() => named.generator = Some(name),
            _ => named.modulus = modulus(argument)?,
        }
    }
    named.generator = call.keyword(&["name", "names"]).and_then(quoted_names).or(named.generator);
    named.modulus = call.keyword(&["modulus"]).map_or(Ok(named.modulus), modulus)?;
    Ok(field_value(Some(named)))
}

/// The extension of a prime field by a degree or by a polynomial.
fn extension(call: &Call<'_>) -> Result<Value> {
    call.allow_keywords(&["name", "names"])?;
    let refusal = || call.refusal("a prime field and a degree or a polynomial");
    let [Value::Field(base), by, rest @ ..] = &call.arguments[..] else { return Err(refusal()) };
    let [NamedField { field: base, .. }] = &base.fields[..] else { return Ok(Value::OtherRing("number field".into())) };
    let degree = by.natural().and_then(|degree| usize::try_from(degree).ok());
    let modulus = if degree.is_some() { None } else { modulus(by)? };
    if base.degree() > 1 {
        return Err(refusal());
    }
    let field = arithzeta_core::FiniteField::new(base.p(), field_of(base.p(), degree, modulus.as_deref())?.degree())?;
    let generator = rest.first().or(call.keyword(&["name", "names"])).and_then(quoted_names);
    Ok(field_value(Some(NamedField { field, generator, modulus })))
}

/// The ring of polynomials over a field, or over another ring.
pub(super) fn over(base: &Value) -> Option<Context> {
    match base {
        Value::Field(field) => Some(Context::clone(field)),
        Value::Ring(ring) => Some(Context { fields: ring.fields.clone(), is_relative: true, ..Context::default() }),
        other => other.is_undefined().then(Context::default),
    }
}

/// A polynomial ring, or else a space with this ambient. Sage and Magma give the same arguments in different orders.
fn ring_or_space(call: &Call<'_>, ambient: Option<Ambient>) -> Result<Context> {
    call.allow_keywords(&["name", "names", "order", "sparse", "implementation"])?;
    let refusal = || call.refusal("a field, with a dimension, weights or names");
    let is_space = matches!(ambient, Some(Ambient::Affine | Ambient::Projective));
    let mut ring = Context::default();
    let mut number = None;
    let mut listed = call.keyword(&["name", "names"]).and_then(quoted_names);
    for argument in &call.arguments {
        if let Some(n) = argument.natural()
            && number.is_none()
        {
            number = usize::try_from(n).ok();
        } else if let Some(list) = quoted_names(argument) {
            // Magma names the monomial order in quotes.
            listed =
                listed.or(Some(list).filter(|list| !pattern!("^(lex|glex|grevlex|degrevlex|deglex)$").is_match(list)));
        } else if let Some(list) = weights(argument) {
            ring.grading = Some(list);
        } else if let (Value::Ring(coordinates), true, 1) = (argument, is_space, call.arguments.len()) {
            ring = Context::clone(coordinates);
        } else {
            ring.add(&over(argument).ok_or_else(refusal)?);
        }
    }
    if call.name.starts_with("Product") {
        return Ok(Context {
            is_product: true,
            grading: None,
            variables: listed.as_deref().map(names).transpose()?,
            ..ring
        });
    }
    let rank = ring.grading.as_ref().map(Vec::len).or(ring.rank);
    match ambient {
        Some(ambient) if is_space => ring.set_space(ambient, number.or(call.name.ends_with("Plane").then_some(2))),
        _ => {
            ring.ambient = ambient;
            ring.rank = number;
        }
    }
    ring.rank = ring.rank.or(rank);
    if ambient == Some(Ambient::Projective) {
        ring.weights = ring.grading.take().or(ring.weights);
    }
    ring.is_weighted |= call.name.starts_with("Weighted");
    // In Sage one name with a rank stands for x0, x1, …, and a word of that length for its letters.
    ring.variables = match (listed.as_deref().map(names).transpose()?.as_deref(), ring.rank) {
        (Some([word]), Some(rank @ 2..)) if word.chars().count() == rank => {
            Some(word.chars().map(String::from).collect())
        }
        (Some([stem]), Some(rank @ 2..)) => Some(indexed(stem, 0, rank as u64 - 1)?),
        (Some(names), _) => Some(names.to_vec()),
        (None, _) => ring.variables,
    };
    Ok(ring)
}

/// The field, ring or space that a call makes, if it makes one.
pub(super) fn construct(call: &Call<'_>) -> Result<Option<Value>> {
    let ring = |ambient: Option<Ambient>| ring_or_space(call, ambient).map(|ring| Value::Ring(Rc::new(ring)));
    Ok(Some(match (call.name, &call.arguments[..]) {
        ("Rationals" | "RationalField" | "Integers" | "IntegerRing", []) => field_value(None),
        ("Integers" | "IntegerModRing" | "Zmod" | "ResidueClassRing", [size]) => {
            let size = size.natural().ok_or_else(|| call.refusal("a prime"))?;
            field_value(Some(NamedField::of_residues(&size.to_string())?))
        }
        ("GF" | "FiniteField" | "GaloisField" | "finite_field", _) => finite_field(call)?,
        ("ext" | "extension", [Value::Field(_), ..]) => extension(call)?,
        ("PolynomialRing" | "polynomial_ring", _)
        | ("FunctionField" | "RationalFunctionField", [Value::Field(_), ..]) => ring(None)?,
        ("LaurentPolynomialRing" | "laurent_polynomial_ring", _) => ring(Some(Ambient::Torus))?,
        ("AffineSpace" | "AffinePlane" | "Spec" | "affine_space", _) => ring(Some(Ambient::Affine))?,
        (
            "ProjectiveSpace"
            | "ProjectivePlane"
            | "Proj"
            | "projective_space"
            | "WeightedProjectiveSpace"
            | "ProductProjectiveSpace"
            | "ProductProjectiveSpaces",
            _,
        ) => ring(Some(Ambient::Projective))?,
        ("CoordinateRing" | "coordinate_ring", [space @ Value::Ring(_)]) => space.clone(),
        ("polygen" | "polygens", _) => Value::Generators(Box::new(ring(None)?)),
        ("gen" | "gens", [parent @ (Value::Ring(_) | Value::Field(_))]) => Value::Generators(Box::new(parent.clone())),
        (name, _) if OTHER_RINGS.contains(&name) => Value::OtherRing(name.into()),
        _ => return Ok(None),
    }))
}
