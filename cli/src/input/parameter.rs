//! The values of one parameter of a family, as `--parameter` gives them.

use super::curves::{in_powers, variables};
use super::split::{excerpt, parts};
use crate::host::failure::{Failure, Result};
use crate::host::quantity::natural;
use arithzeta_core::{FiniteField, Variables};
use std::ops::Range;

/// Some consecutive values.
enum Stretch {
    Integers(Range<i128>),
    Constant(String),
    /// The elements of a field, whose coordinates are the digits of their numbers in base p.
    Elements {
        p: u64,
        order: u64,
    },
}

impl Stretch {
    fn count(&self) -> u64 {
        match self {
            Self::Integers(range) => u64::try_from(range.end - range.start).unwrap_or(u64::MAX),
            Self::Constant(_) => 1,
            Self::Elements { order, .. } => *order,
        }
    }

    /// `field` is one whose generator has the name that values may use.
    fn parse(text: &str, field: Option<&FiniteField>) -> Result<Self> {
        if let Some((start, end)) = text.split_once("..") {
            let bound = |text: &str| {
                let (sign, size) = text.trim().strip_prefix('-').map_or((1, text), |size| (-1, size));
                // In -2^5+1 the sign belongs to the first term alone.
                let size = natural(size).ok().filter(|_| sign > 0 || !size.contains(['+', '-']));
                size.map(|size| sign * i128::from(size)).ok_or_else(|| {
                    Failure::input(format!("{} is no range of integers, such as 0..10, -5..6 or 1..1e6", excerpt(text)))
                })
            };
            let range = if start.trim().is_empty() { 0 } else { bound(start)? }..bound(end)?;
            return if range.is_empty() {
                Err(Failure::input(format!("the range {} is empty", excerpt(text)))
                    .hint("A..B has the t with A ≤ t < B"))
            } else {
                Ok(Self::Integers(range))
            };
        }
        let is_formula = !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "+-−*/^()_ ".contains(c));
        if !is_formula || variables(&[&format!("1*({text})"), text], field).is_none_or(|names| !names.is_empty()) {
            return Err(Failure::input(format!("the value \"{}\" is not a number of the field", excerpt(text))).hint(
                "a value is a fraction, a range A..B, or a polynomial in the generator of --modulus or --field",
            ));
        }
        Ok(Self::Constant(text.into()))
    }
}

pub(super) struct Parameter {
    pub(super) name: String,
    stretches: Vec<Stretch>,
}

impl Parameter {
    /// Reads `t` or `t=values`. The first takes every element of `field`. Values may use the generator of `constants`.
    pub(super) fn parse(text: &str, field: Option<&FiniteField>, constants: Option<&FiniteField>) -> Result<Self> {
        let (name, values) = text.split_once('=').map_or((text, None), |(name, values)| (name, Some(values)));
        let names =
            Variables::new(name.trim().trim_start_matches('\\')).map_err(|error| Failure::reading(error, name))?;
        let [name] = names.iter().collect::<Vec<_>>()[..] else {
            return Err(Failure::input("this names one parameter").hint("repeat the option for each"));
        };
        let stretches = match (values, field) {
            (Some(values), _) => {
                parts(values, &[',']).iter().map(|text| Stretch::parse(text, constants)).collect::<Result<_>>()?
            }
            (None, Some(field)) => {
                let order = field.order().to_i64().map_or(u64::MAX, i64::unsigned_abs);
                vec![Stretch::Elements { p: field.p().get(), order }]
            }
            (None, None) => {
                return Err(Failure::input(format!(
                    "{name} needs its values, unless it runs through one finite field"
                ))
                .hint(format!("give them as in --parameter {name}=0..10 or --parameter {name}=1,1/7")));
            }
        };
        Ok(Self { name: name.into(), stretches })
    }

    /// The number of its values, unless that is past a word.
    pub(super) fn count(&self) -> u64 {
        self.stretches.iter().map(Stretch::count).fold(0, u64::saturating_add)
    }

    /// Whether it runs through a field whose elements need a generator to be written.
    pub(super) fn needs_generator(&self) -> bool {
        matches!(self.stretches[..], [Stretch::Elements { p, order }] if order > p)
    }

    /// The value that has some number, from 0.
    pub(super) fn value(&self, mut number: u64, generator: &str) -> String {
        let holds_it = |stretch: &&Stretch| number.checked_sub(stretch.count()).map(|later| number = later).is_none();
        match self.stretches.iter().find(holds_it) {
            Some(Stretch::Integers(range)) => (range.start + i128::from(number)).to_string(),
            Some(Stretch::Constant(text)) => text.clone(),
            Some(&Stretch::Elements { p, .. }) => polynomial_with_digits(number, p, generator),
            None => String::new(),
        }
    }
}

/// The polynomial whose coefficients are the digits of a number in base p.
pub(super) fn polynomial_with_digits(number: u64, p: u64, letter: &str) -> String {
    let quotients = std::iter::successors(Some(number), |high| Some(high / p)).take_while(|&high| high > 0);
    in_powers(&quotients.map(|high| (high % p).to_string()).collect::<Vec<_>>(), letter)
}
