//! A result with everything needed to recompute it: one line of JSON.

use crate::system::{Position, System, Weighting, field_of};
use arithzeta_core::{
    Algorithm, Ambient, Answer, BigInteger, FiniteField, Goal, Plan, PointCounts, Scheme, ZetaFunction,
};
use arithzeta_core::{CurveOverRationals, Monitor, Options, Reduction};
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

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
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
        if *p < 1 << 53 { serializer.serialize_u64(*p) } else { serializer.collect_str(p) }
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
}

/// A shard, and the range of primes of its whole sweep.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Part {
    pub(crate) index: u32,
    pub(crate) count: u32,
    pub(crate) primes: (u64, u64),
    /// What the sweep asks at each prime, in words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) question: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) assumption: Option<String>,
    /// The place of the curve in its file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) curve: Option<Position>,
}

/// What was asked.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Subject {
    pub(crate) format: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) label: Option<String>,
    #[serde(with = "characteristic")]
    pub(crate) p: u64,
    pub(crate) a: usize,
    pub(crate) modulus: Option<String>,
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
    pub(crate) picard: Option<Picard>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) factors: Option<Vec<Factor>>,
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
    /// The range of the sweep that this line belongs to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) primes: Option<(u64, u64)>,
    /// The number of its curve in a file of curves, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) curve: Option<u64>,
    /// The part of a sweep that this line belongs to.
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

/// What `dirichlet` prints as JSON.
#[derive(Debug, Deserialize)]
pub(crate) struct SeriesRecord {
    format: u32,
    ambient: String,
    variables: Vec<String>,
    weights: Option<Vec<u32>>,
    blocks: Option<Vec<usize>>,
    equations: Vec<String>,
    /// `L` or `zeta`.
    pub(crate) series: String,
    pub(crate) terms: Option<usize>,
    pub(crate) proved: Option<bool>,
    pub(crate) genus: Option<usize>,
    pub(crate) bad_primes: Option<Vec<u64>>,
    pub(crate) coefficients: Vec<Number>,
}

impl SeriesRecord {
    pub(crate) fn parse(line: &str) -> Result<Self, String> {
        from_json(line).and_then(|series: Self| check_format(series.format).map(|()| series))
    }

    /// The scheme over the rationals.
    pub(crate) fn subject(&self) -> Subject {
        Subject {
            ambient: self.ambient.clone(),
            variables: self.variables.clone(),
            weights: self.weights.clone(),
            blocks: self.blocks.clone(),
            equations: self.equations.clone(),
            ..Subject::default()
        }
    }
}

fn check_format(format: u32) -> Result<(), String> {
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

/// One line, with its ending. Our types have only strings as keys, so this cannot fail.
pub(crate) fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).unwrap_or_default() + "\n"
}

impl Subject {
    /// The equations again. The ambient is missing if its name is not known.
    pub(crate) fn system(&self) -> System {
        System {
            time_limit: None,
            label: self.label.clone(),
            equations: self.equations.clone(),
            ambient: Ambient::ALL.iter().copied().find(|ambient| ambient.name() == self.ambient),
            variables: Some(self.factors().iter().map(|names| names.join(",")).collect::<Vec<_>>().join(";")),
            weights: self.weights.clone().map(Weighting::Given),
        }
    }

    /// The curve over the rationals that a scheme with these equations is a reduction of, if it is a plane one.
    pub(crate) fn curve(&self, scheme: &Scheme) -> Option<CurveOverRationals> {
        CurveOverRationals::new(self.equations.first()?, scheme)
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
        let system = self.system();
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
        let p = arithzeta_core::Prime::new(self.p)?;
        Ok((system, field_of(p, Some(self.a), self.modulus.as_deref())?))
    }

    /// For equations over the rationals. Its prime has no meaning.
    pub(crate) fn over_rationals(system: &System) -> crate::host::failure::Result<Self> {
        system.with_scheme(None, |scheme| Self::new(system, scheme, None))
    }

    pub(crate) fn new(system: &System, scheme: &Scheme, modulus: Option<&str>) -> Self {
        Self {
            format: FORMAT,
            label: system.label.clone(),
            p: scheme.field().p().get(),
            a: scheme.field().degree(),
            modulus: modulus.map(|text| text.trim().into()),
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

impl Claims {
    /// The goal that its counts answer, if it has any.
    pub(crate) fn counting_goal(&self) -> Option<Goal> {
        self.counts
            .as_ref()
            .map(|counts| if self.smooth_model == Some(true) { Goal::ModelCounts } else { Goal::Counts }(counts.len()))
    }
}

impl Provenance {
    pub(crate) fn planned(plan: &Plan) -> Self {
        Self {
            algorithm: Some(engine_name(plan).into()),
            formula: plan.formula.map(|formula| formula.name().into()),
            recurrence: plan.recurrence.map(|recurrence| recurrence.name().into()),
            digits: Some(plan.digits),
            workspace_bytes: Some(plan.bytes),
            ..Self::default()
        }
    }
}

/// The LMFDB's label for the isogeny class of a Jacobian: g, q, and a_1..a_g in base 26, where a leading `a` is a minus.
fn isogeny_label(field: &FiniteField, lpoly: &[BigInteger]) -> Option<String> {
    let letters = |coefficient: &BigInteger| {
        let value = coefficient.to_i64()?;
        let digits = std::iter::successors(Some(value.unsigned_abs()), |rest| Some(rest / 26).filter(|&rest| rest > 0));
        let backwards: Vec<char> =
            digits.map(|rest| char::from(b'a' + (rest % 26) as u8)).chain((value < 0).then_some('a')).collect();
        Some(backwards.iter().rev().collect::<String>())
    };
    let genus = Some(lpoly.len() / 2).filter(|&genus| genus > 0)?;
    Some(format!(
        "{genus}.{}.{}",
        field.order(),
        lpoly[1..=genus].iter().map(letters).collect::<Option<Vec<_>>>()?.join("_")
    ))
}

impl Record {
    /// The result for an answer, with what it shows about a curve over the rationals.
    pub(crate) fn with_reduction(
        subject: Subject,
        field: &FiniteField,
        answer: Answer,
        curve: Option<&CurveOverRationals>,
        (options, monitor): (&Options, &mut dyn Monitor),
    ) -> arithzeta_core::Result<Self> {
        let reduction = match (&answer, curve) {
            (Answer::Zeta(zeta), Some(curve)) => curve.reduction(field.p(), zeta, options, monitor)?,
            _ => Reduction::default(),
        };
        let mut record = Self::new(subject, field, answer);
        record.claims.good_reduction = reduction.is_good;
        record.claims.euler_factor = reduction.euler_factor.map(|factor| factor.into_iter().map(Number).collect());
        Ok(record)
    }

    /// The same, for one scheme over one field.
    pub(crate) fn of_scheme(
        subject: Subject,
        scheme: &Scheme,
        answer: Answer,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> arithzeta_core::Result<Self> {
        let curve = matches!(answer, Answer::Zeta(_)).then(|| subject.curve(scheme)).flatten();
        Self::with_reduction(subject, scheme.field(), answer, curve.as_ref(), (options, monitor))
    }

    fn new(subject: Subject, field: &FiniteField, answer: Answer) -> Self {
        match answer {
            Answer::Counts(found) => Self::of_counts(subject, found),
            Answer::Zeta(found) => Self::of_zeta(subject, field, found),
            _ => Self::refusal(subject, "this kind of answer cannot be written".into()),
        }
    }

    pub(crate) fn refusal(subject: Subject, why: String) -> Self {
        Self { subject, provenance: Provenance { error: Some(why), ..Provenance::default() }, ..Self::default() }
    }

    /// Reads a line. Fields that it does not know are ignored, and a later format is refused.
    pub(crate) fn parse(line: &str) -> Result<Self, String> {
        let subject: Subject = from_json(line)?;
        check_format(subject.format)?;
        Ok(Self { subject, claims: from_json(line)?, provenance: from_json(line)? })
    }

    /// Reads one line of JSON, as this release or an earlier one wrote it.
    pub fn from_json(line: &str) -> crate::host::failure::Result<Self> {
        Self::parse(line).map_err(crate::host::failure::Failure::input)
    }

    /// One line of JSON, with its ending.
    pub fn to_json(&self) -> String {
        to_json(self)
    }

    fn of_counts(subject: Subject, found: PointCounts) -> Self {
        let smooth_model = found.is_of_smooth_model().then_some(true);
        let provenance =
            Provenance { proved: Some(true), basis: Some(found.basis), ..Provenance::planned(&found.plan) };
        Self {
            subject,
            claims: Claims { counts: Some(numbers(&found.counts)), smooth_model, ..Claims::default() },
            provenance,
        }
    }

    fn of_zeta(subject: Subject, field: &FiniteField, found: ZetaFunction) -> Self {
        let claims = Claims {
            model_points: found.model_points.map(Number),
            jacobian_order: found.jacobian_order.map(Number),
            numerator: Some(numbers(&found.numerator)),
            denominator: Some(numbers(&found.denominator)),
            lpoly: found.lpoly.as_deref().map(numbers),
            genus: found.genus,
            isogeny_label: found.genus.and(found.lpoly.as_deref()).and_then(|lpoly| isogeny_label(field, lpoly)),
            picard: found.picard.map(|picard| Picard {
                cyclotomic: picard.cyclotomic,
                over_field: picard.over_field,
                over_closure: picard.over_closure,
            }),
            factors: Some(
                found
                    .factors
                    .iter()
                    .map(|factor| Factor { coefficients: numbers(&factor.coefficients), exponent: factor.exponent })
                    .collect(),
            ),
            ..Claims::default()
        };
        Self {
            subject,
            claims,
            provenance: Provenance {
                proved: Some(found.proved),
                basis: Some(found.basis),
                ..Provenance::planned(&found.plan)
            },
        }
    }
}
