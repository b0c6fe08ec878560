//! What an expression of a script stands for.

use super::context::Context;
use super::words::is_word;
use crate::host::failure::{Failure, Result};
use std::rc::Rc;

/// A polynomial, a number or an equation, with every name that a script defined written out.
#[derive(Clone, Debug)]
pub(super) struct Formula {
    pub(super) text: String,
    /// The ring whose coordinates it uses.
    pub(super) ring: Option<Rc<Context>>,
}

/// A scheme or an ideal that a script makes.
#[derive(Clone, Debug)]
pub(super) struct Made {
    pub(super) equations: Vec<String>,
    pub(super) context: Context,
    pub(super) is_ideal: bool,
    /// The dimension that its constructor promises, as `Curve` does.
    pub(super) dimension: Option<usize>,
    /// Whether its constructor names a space that the script does not declare.
    pub(super) has_undefined_space: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Value {
    Formula(Formula),
    /// A polynomial in one variable, by its coefficients from the constant term up.
    Coefficients(Vec<String>, Option<Rc<Context>>),
    /// The entries of a list, and the ring that Magma may write before a bar.
    List(Vec<Value>, Option<Rc<Context>>),
    /// A finite field, the rationals or the integers.
    Field(Rc<Context>),
    /// A polynomial ring or a space.
    Ring(Rc<Context>),
    /// The generators of a ring or a field, which an assignment names.
    Generators(Box<Value>),
    /// A ring that no scheme here can be over, such as one of power series, by the name of its constructor.
    OtherRing(String),
    Scheme(Rc<Made>),
    /// Something in quotes.
    Text(String),
    /// The answer to a question about a scheme, such as its genus, or the result of a command that changes nothing.
    Remark,
}

impl Value {
    /// What it is, for a message.
    pub(super) fn kind(&self) -> String {
        match self {
            Self::Formula(_) | Self::Coefficients(..) => "a polynomial".into(),
            Self::List(..) | Self::Generators(_) => "a list".into(),
            Self::Field(_) => "a field".into(),
            Self::Ring(_) => "a ring or a space".into(),
            Self::OtherRing(name) => {
                format!("a {name}, which is neither a finite field nor the rationals nor a polynomial ring")
            }
            Self::Scheme(_) => "a scheme".into(),
            Self::Text(_) => "in quotes".into(),
            Self::Remark => "a result that is not computed here".into(),
        }
    }

    /// About how many bytes a copy of it takes.
    pub(super) fn size(&self) -> usize {
        size_of::<Self>()
            + match self {
                Self::Formula(Formula { text, .. }) | Self::Text(text) => text.len(),
                Self::Coefficients(list, _) => list.iter().map(|text| size_of::<String>() + text.len()).sum(),
                Self::List(entries, _) => entries.iter().map(Self::size).sum(),
                Self::Scheme(made) => made.equations.iter().map(String::len).sum(),
                _ => 0,
            }
    }

    /// Whether it is a word that the script does not define, such as the `K` or `P2` of a declaration that was left out.
    pub(super) fn is_undefined(&self) -> bool {
        matches!(self, Self::Formula(Formula { text, ring: None }) if is_word(text))
    }

    /// The number that it is, without the parentheses that stand around a name's value.
    pub(super) fn natural(&self) -> Option<u64> {
        let Self::Formula(Formula { text, .. }) = self else { return None };
        crate::host::quantity::natural(&text.trim_matches(['(', ')']).replace(' ', "")).ok()
    }

    pub(super) fn formula(&self) -> Result<Formula> {
        match self {
            Self::Formula(formula) => Ok(formula.clone()),
            Self::Coefficients(list, ring) => {
                let variable =
                    ring.as_ref().and_then(|ring| ring.variables.as_ref()?.first()).map_or("x", String::as_str);
                Ok(Formula { text: crate::input::curves::in_powers(list, variable), ring: ring.clone() })
            }
            other => Err(Failure::input(format!("a polynomial is expected, and this is {}", other.kind()))),
        }
    }

    /// The polynomials that it is or lists, or the generators of an ideal.
    pub(super) fn formulas(&self) -> Result<Vec<Formula>> {
        let in_ring =
            |formula: Formula, ring: &Option<Rc<Context>>| Formula { ring: formula.ring.or(ring.clone()), ..formula };
        match self {
            Self::List(entries, ring) => entries.iter().map(|entry| Ok(in_ring(entry.formula()?, ring))).collect(),
            Self::Scheme(made) => {
                let ring = Some(Rc::new(made.context.clone()));
                Ok(made.equations.iter().map(|text| Formula { text: text.clone(), ring: ring.clone() }).collect())
            }
            other => Ok(vec![other.formula()?]),
        }
    }
}

/// The ring of a formula that uses two rings: the one that has the other's coordinates too, over both fields.
pub(super) fn common_ring(first: Option<Rc<Context>>, second: Option<&Rc<Context>>) -> Result<Option<Rc<Context>>> {
    let (Some(first), Some(second)) = (&first, second) else { return Ok(first.or(second.cloned())) };
    if Rc::ptr_eq(first, second) {
        return Ok(Some(first.clone()));
    }
    let names = |ring: &Context| ring.variables.clone().unwrap_or_default();
    let holds = |larger: &Context, smaller: &Context| {
        larger.is_relative || names(smaller).iter().all(|name| names(larger).contains(name))
    };
    let Some((larger, smaller)) = [(second, first), (first, second)].into_iter().find(|(x, y)| holds(x, y)) else {
        let [first, second] = [first, second].map(|ring| names(ring).join(","));
        return Err(Failure::input(format!("the coordinates {first} and {second} belong to different rings")));
    };
    let mut ring = Context::clone(larger);
    ring.add(&Context { fields: smaller.fields.clone(), is_relative: smaller.is_relative, ..Context::default() });
    Ok(Some(if ring == **larger { larger.clone() } else { Rc::new(ring) }))
}

/// The ring that some formulas share.
pub(super) fn ring_of(formulas: &[Formula]) -> Result<Option<Rc<Context>>> {
    formulas.iter().try_fold(None, |ring, formula| common_ring(ring, formula.ring.as_ref()))
}

/// A call of a function, with its arguments evaluated. The object of a method is the first of them.
pub(super) struct Call<'a> {
    pub(super) name: &'a str,
    pub(super) arguments: Vec<Value>,
    pub(super) keywords: Vec<(String, Value)>,
    /// Whether the first argument stood before a dot or a bar, as the ring does in `R.ideal(f)` and `ideal<R | f>`.
    pub(super) has_object: bool,
}

impl Call<'_> {
    /// The refusal of its arguments. `expected` says what the function takes.
    pub(super) fn refusal(&self, expected: &str) -> Failure {
        let other = self.arguments.iter().find(|value| matches!(value, Value::OtherRing(_)));
        Failure::input(match other {
            Some(other) => format!("an argument of {} is {}", self.name, other.kind()),
            None => format!("the arguments of {} are not {expected}", self.name),
        })
    }

    /// Refuses any keyword but some.
    pub(super) fn allow_keywords(&self, known: &[&str]) -> Result<()> {
        match self.keywords.iter().find(|(keyword, _)| !known.contains(&keyword.as_str())) {
            Some((keyword, _)) => {
                Err(Failure::input(format!("the argument {keyword} of {} is not known here", self.name)))
            }
            None => Ok(()),
        }
    }

    pub(super) fn keyword(&self, names: &[&str]) -> Option<&Value> {
        self.keywords.iter().find(|(keyword, _)| names.contains(&keyword.as_str())).map(|(_, value)| value)
    }
}
