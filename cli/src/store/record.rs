//! A result with everything needed to recompute it: one line of JSON.

use super::invariants::InvariantClaims;
use crate::system::{BaseField, Parameters, Position, System, Weighting, field_of, name_of};
use arithzeta_core::{
    Algorithm, Ambient, BigInteger, CurveOverRationals, FiniteField, Goal, NumberField, Place, Plan, Prime, Scheme,
};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The version of the fields below. Later versions may add fields, and never change these.
pub(crate) const FORMAT: u32 = 1;

/// The `algorithm` of an answer that algebra alone gave.
pub(crate) const NO_ENGINE: &str = "none";

/// What a reader must know about the L-polynomial at a prime where the genus drops.
pub(crate) const BAD_PRIME: &str = "the genus drops at this prime, so L(T) need not be the Euler factor";

/// More digits than any answer has.
const MAX_DIGITS: usize = arithzeta_core::limits::MAX_ANSWER_BITS as usize / 3;

/// An integer that is written as a decimal string, and read from a string or a number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Number(pub(crate) BigInteger);

impl Number {
    /// Lends `visit` its digits.
    pub(crate) fn with_decimal<T>(&self, visit: impl FnOnce(&str) -> T) -> T {
        match self.0.to_i64() {
            Some(word) => visit(itoa::Buffer::new().format(word)),
            None => visit(&self.0.to_string()),
        }
    }
}

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.with_decimal(|digits| serializer.serialize_str(digits))
    }
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = match serde_json::Value::deserialize(deserializer)? {
            serde_json::Value::String(text) => text,
            other => other.to_string(),
        };
        if text.len() > MAX_DIGITS {
            return Err(serde::de::Error::custom("a number has too many digits"));
        }
        text.parse().map(Self).map_err(serde::de::Error::custom)
    }
}

pub(crate) fn numbers(values: &[BigInteger]) -> Vec<Number> {
    values.iter().cloned().map(Number).collect()
}

/// p is a JSON number, unless it is so large that readers would round it.
mod characteristic {
    use super::*;

    pub(super) fn serialize<S: Serializer>(p: &u64, serializer: S) -> Result<S::Ok, S::Error> {
        if *p < Subject::QUOTED_PRIME { serializer.serialize_u64(*p) } else { serializer.collect_str(p) }
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u64, D::Error> {
        let p = Number::deserialize(deserializer)?.0.to_i64().and_then(|p| p.try_into().ok());
        p.ok_or_else(|| serde::de::Error::custom("p is out of range"))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Factor {
    pub(crate) coefficients: Vec<Number>,
    pub(crate) exponent: i64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Picard {
    pub(crate) cyclotomic: Vec<(usize, usize)>,
    pub(crate) over_field: usize,
    pub(crate) over_closure: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) discriminant: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) resolved_over_closure: Option<usize>,
}

/// A shard of a sweep, or of a list of schemes over one field.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Part {
    pub(crate) index: u32,
    pub(crate) count: u32,
    /// The range of the whole sweep, if it is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) primes: Option<(u64, u64)>,
    /// What is asked of each scheme at each prime, in words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) question: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) assumption: Option<String>,
    /// The place of the scheme in its file or its family.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) curve: Option<Position>,
}

/// A prime ideal of a number field.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct IdealName {
    /// Its number among those above p, from 1.
    pub(crate) number: usize,
    pub(crate) ramification: usize,
    /// See [`NumberField::polynomial_of`].
    pub(crate) polynomial: String,
}

impl IdealName {
    pub(crate) fn of(field: &NumberField, place: Place) -> arithzeta_core::Result<Option<Self>> {
        let Place::Ideal(ideal) = place else { return Ok(None) };
        Ok(Some(Self {
            number: ideal.number(),
            ramification: ideal.ramification(),
            polynomial: field.polynomial_of(place)?,
        }))
    }
}

/// What was asked.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Subject {
    pub(crate) format: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) label: Option<String>,
    #[serde(default, skip_serializing_if = "Parameters::is_empty")]
    pub(crate) parameters: Parameters,
    #[serde(with = "characteristic")]
    pub(crate) p: u64,
    pub(crate) a: usize,
    pub(crate) modulus: Option<String>,
    /// The polynomial of the number field that the equations are over, and the prime ideal where they are reduced.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) field: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) ideal: Option<IdealName>,
    pub(crate) ambient: String,
    pub(crate) variables: Vec<String>,
    /// The weights of a weighted projective space, and the number of coordinates in each factor of a product.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) weights: Option<Vec<u32>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) blocks: Option<Vec<usize>>,
    pub(crate) equations: Vec<String>,
}

/// What is claimed about it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Claims {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) counts: Option<Vec<Number>>,
    /// Present, and true, if those are the counts of the smooth model of a curve.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) smooth_model: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) numerator: Option<Vec<Number>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) denominator: Option<Vec<Number>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) lpoly: Option<Vec<Number>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) genus: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) isogeny_label: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) model_points: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) jacobian_order: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) good_reduction: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) euler_factor: Option<Vec<Number>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) conductor_exponent: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) picard: Option<Picard>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) factors: Option<Vec<Factor>>,
    /// [`Record::parse`] reads these by themselves.
    #[serde(flatten, skip_deserializing)]
    pub(crate) invariants: Option<Box<InvariantClaims>>,
}

/// How it was found, or why it was not.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Provenance {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) proved: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) basis: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) algorithm: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) formula: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) recurrence: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) digits: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) workspace_bytes: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) error: Option<String>,
    /// Present, and true, if that is because its line of a batch could not be read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) unreadable: Option<bool>,
    /// Present, and true, if `--only` passed it over. Only shards and checkpoints have such lines.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) passed_over: Option<bool>,
    /// The range of the sweep that this line belongs to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) primes: Option<(u64, u64)>,
    /// The number of its curve in a file of curves, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) curve: Option<u64>,
    /// The number of its scheme in a batch or a family, from 1, and that of its line in a batch.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) member: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) line: Option<usize>,
    /// The part of a job that this line belongs to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) shard: Option<Part>,
}

/// A result with everything needed to recompute it. docs/formats.md lists the fields of its JSON.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Record {
    #[serde(flatten)]
    pub(crate) subject: Subject,
    #[serde(flatten)]
    pub(crate) claims: Claims,
    #[serde(flatten)]
    pub(crate) provenance: Provenance,
}

pub(super) fn check_format(format: u32) -> Result<(), String> {
    match format {
        FORMAT => Ok(()),
        _ => Err(format!("this result has format {format}, and this version reads format {FORMAT}")),
    }
}

pub(crate) fn from_json<T: serde::de::DeserializeOwned>(line: &str) -> Result<T, String> {
    serde_json::from_str(line).map_err(|error| {
        format!("this is not a result: {}", error.to_string().replace(" at line 1 column", " at column"))
    })
}

/// Appends one line, with its ending. Our types have only strings as keys, so this cannot fail.
pub(crate) fn write_json(value: &impl Serialize, text: &mut Vec<u8>) {
    serde_json::to_writer(&mut *text, value).unwrap_or_default();
    text.push(b'\n');
}

/// That line by itself.
pub(crate) fn to_json(value: &impl Serialize) -> String {
    let mut text = Vec::new();
    write_json(value, &mut text);
    String::from_utf8(text).unwrap_or_default()
}

impl Subject {
    /// From here on p is written as a string.
    pub(crate) const QUOTED_PRIME: u64 = 1 << 53;

    /// The equations again. The ambient is missing if its name is not known, and so is any number field.
    pub(crate) fn system(&self) -> System {
        System {
            time_limit: None,
            base: None,
            label: self.label.clone(),
            parameters: self.parameters.clone(),
            equations: self.equations.clone(),
            ambient: Ambient::ALL.iter().copied().find(|ambient| ambient.name() == self.ambient),
            variables: Some(self.factors().iter().map(|names| names.join(",")).collect::<Vec<_>>().join(";")),
            weights: self.weights.clone().map(Weighting::Given),
        }
    }

    /// The curve over the rationals that a scheme with these equations is a reduction of.
    pub(crate) fn curve(&self, scheme: &Scheme) -> Option<CurveOverRationals> {
        CurveOverRationals::from_equations(&self.equations.iter().map(String::as_str).collect::<Vec<_>>(), scheme)
    }

    /// The size of its finite field, or `u64::MAX` if that is larger.
    pub(crate) fn norm(&self) -> u64 {
        self.p.saturating_pow(self.a.try_into().unwrap_or(u32::MAX))
    }

    /// Makes it the subject at a place of a number field, or of the rationals.
    pub(crate) fn move_to(&mut self, place: Place, field: Option<&NumberField>) -> arithzeta_core::Result<()> {
        self.p = place.characteristic().get();
        if let Some(field) = field {
            self.a = place.degree();
            self.ideal = IdealName::of(field, place)?;
        }
        Ok(())
    }

    /// The place of a number field that it names.
    pub(crate) fn place(&self, field: &NumberField) -> crate::host::failure::Result<Place> {
        let is_named =
            |place: &Place| place.degree() == self.a && IdealName::of(field, *place).is_ok_and(|own| own == self.ideal);
        let place = field.above(Prime::new(self.p)?)?.into_iter().find(is_named);
        place.ok_or_else(|| crate::host::failure::Failure::input("the number field has no such prime ideal"))
    }

    /// The coordinates of each factor of the space. Unless it is a product, there is one.
    pub(crate) fn factors(&self) -> Vec<&[String]> {
        let mut rest = &self.variables[..];
        let mut factors: Vec<_> = self.blocks.iter().flatten().filter_map(|&count| rest.split_off(..count)).collect();
        factors.extend(Some(rest).filter(|rest| !rest.is_empty() || self.blocks.is_none()));
        factors
    }

    /// The equations again, unless the fields that name their space are at fault.
    pub(crate) fn checked_system(&self) -> crate::host::failure::Result<System> {
        let system = System { base: self.field.as_deref().map(BaseField::parse).transpose()?, ..self.system() };
        if system.ambient.is_none() {
            return Err(crate::host::failure::Failure::input("the ambient must be projective, affine or torus"));
        }
        if self
            .blocks
            .as_ref()
            .is_some_and(|blocks| !blocks.iter().copied().eq(self.factors().iter().map(|names| names.len())))
        {
            return Err(crate::host::failure::Failure::input("the blocks do not add up to the number of variables"));
        }
        Ok(system)
    }

    /// The equations again, and their field.
    pub(crate) fn restore(&self) -> crate::host::failure::Result<(System, FiniteField)> {
        let system = self.checked_system()?;
        let p = Prime::new(self.p)?;
        Ok((system, field_of(p, Some(self.a), self.modulus.as_deref())?))
    }

    /// For equations over the rationals or a number field. Its prime has no meaning.
    pub(crate) fn over_rationals(system: &System) -> crate::host::failure::Result<Self> {
        system.with_scheme(None, |scheme| Self::new(system, scheme, None))
    }

    /// For a member of a list that has no scheme, or no sweep. It has no coordinates, and with no field its p is 0.
    pub(crate) fn stand_in(system: System, field: Option<&FiniteField>, modulus: Option<&str>) -> Self {
        Self {
            format: FORMAT,
            label: system.label,
            parameters: system.parameters,
            p: field.map_or(0, |field| field.p().get()),
            a: field.map_or(1, FiniteField::degree),
            modulus: modulus.map(|text| text.trim().into()),
            equations: system.equations,
            ..Self::default()
        }
    }

    pub(crate) fn name(&self) -> Option<String> {
        name_of(self.label.as_deref(), &self.parameters)
    }

    pub(crate) fn is_stand_in(&self) -> bool {
        self.variables.is_empty() && self.ambient.is_empty()
    }

    pub(crate) fn new(system: &System, scheme: &Scheme, modulus: Option<&str>) -> Self {
        Self {
            format: FORMAT,
            label: system.label.clone(),
            parameters: system.parameters.clone(),
            p: scheme.field().p().get(),
            a: scheme.field().degree(),
            modulus: modulus.map(|text| text.trim().into()),
            field: system.base.as_ref().map(|base| base.text.clone()),
            ideal: None,
            ambient: scheme.ambient().name().into(),
            variables: scheme.variables().iter().map(String::from).collect(),
            weights: scheme.weights().map(Vec::from),
            blocks: Some(scheme.variables().factors().collect::<Vec<_>>()).filter(|blocks| blocks.len() > 1),
            equations: system.equations.clone(),
        }
    }
}

/// The engine that did the main work, if there was any.
pub(crate) fn engine_name(plan: &Plan) -> &'static str {
    plan.engine.map_or(NO_ENGINE, Algorithm::name)
}

/// A goal in words.
pub(crate) fn question_name(goal: Goal) -> String {
    match goal {
        Goal::Counts(count) => format!("count -r {count}"),
        Goal::ModelCounts(count) => format!("count -r {count} --smooth-model"),
        _ => "zeta".into(),
    }
}

impl Provenance {
    /// The number of its scheme in a list.
    pub(crate) fn number(&self) -> Option<u64> {
        self.member.or(self.curve)
    }
}

impl Claims {
    /// The goal that its counts answer, if it has any.
    pub(crate) fn counting_goal(&self) -> Option<Goal> {
        self.counts
            .as_ref()
            .map(|counts| if self.smooth_model == Some(true) { Goal::ModelCounts } else { Goal::Counts }(counts.len()))
    }
}

impl Record {
    pub(crate) fn refusal(subject: Subject, why: String) -> Self {
        Self { subject, provenance: Provenance { error: Some(why), ..Provenance::default() }, ..Self::default() }
    }

    pub(crate) fn passed_over(subject: Subject) -> Self {
        Self { subject, provenance: Provenance { passed_over: Some(true), ..Provenance::default() }, ..Self::default() }
    }

    /// Reads a line. Fields that it does not know are ignored, and a later format is refused.
    pub(crate) fn parse(line: &str) -> Result<Self, String> {
        let subject: Subject = from_json(line)?;
        check_format(subject.format)?;
        let claims = Claims { invariants: from_json::<InvariantClaims>(line)?.boxed(), ..from_json(line)? };
        Ok(Self { subject, claims, provenance: from_json(line)? })
    }

    /// Reads one line of JSON, as this release or an earlier one wrote it.
    pub fn from_json(line: &str) -> crate::host::failure::Result<Self> {
        Self::parse(line).map_err(crate::host::failure::Failure::input)
    }

    /// One line of JSON, with its ending.
    pub fn to_json(&self) -> String {
        to_json(self)
    }
}
