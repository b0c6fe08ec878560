//! Sorts a statement of a script into an assignment, a declaration or an expression.

use super::context::{Context, NamedField};
use super::rings;
use crate::host::failure::{Failure, Result};
use crate::input::pattern::pattern;

pub(super) struct Assignment<'a> {
    pub(super) name: &'a str,
    /// The `x,y` of `R<x,y> := …` and of `R, (x,y) = …`.
    pub(super) generators: Option<&'a str>,
    /// The `x,y` of `f(x,y) = …`.
    pub(super) parameters: Option<String>,
    /// Whether it is written in a way that no equation is, as with `:=`.
    pub(super) is_marked: bool,
    /// Whether Singular's word `ideal` stands before it.
    pub(super) is_ideal: bool,
    pub(super) value: &'a str,
}

pub(super) enum Statement<'a> {
    /// It loads a library or ends a program.
    Idle,
    Assignment(Assignment<'a>),
    /// `x, y = R.gens()`.
    Unpacking {
        names: &'a str,
        value: &'a str,
    },
    /// Singular's `ring r = 7,(x,y),dp`.
    Ring {
        name: &'a str,
        ring: Context,
    },
    /// Singular's `minpoly = a2+1`.
    MinimalPolynomial(&'a str),
    /// Magma's `print X`.
    Print(&'a str),
    Expression(&'a str),
}

/// The ring of a declaration in Singular, from what follows its `=`.
fn singular_ring(text: &str) -> Result<Context> {
    let form = pattern!(
        r"^\(?\s*(\d+|QQ|ZZ|integer)\s*(?:,\s*(\w+)\s*\))?\)?\s*,\s*(?:\(((?:[^()]|\([^()]*\))*)\)|(\w+(?:\([\d.]+\))?))\s*(,[\w\s(),-]*)?$"
    );
    let found = form
        .captures(text)
        .ok_or_else(|| Failure::input("this ring of Singular is not a characteristic, a list of names and an order"))?;
    let part = |at: usize| found.get(at).map(|part| part.as_str());
    let mut ring =
        Context { variables: Some(rings::names(part(3).or(part(4)).unwrap_or_default())?), ..Context::default() };
    if found[1].starts_with(|c: char| ('1'..='9').contains(&c)) {
        ring.fields.push(NamedField { generator: part(2).map(String::from), ..NamedField::of_residues(&found[1])? });
    }
    let graded = part(5).and_then(|order| pattern!(r"\b[wW][ps]\(([\d, ]+)\)").captures(order));
    ring.grading =
        graded.and_then(|found| crate::host::quantity::weights(&found[1]).ok()).filter(|weights| weights.len() > 1);
    Ok(ring)
}

impl<'a> Statement<'a> {
    pub(super) fn new(text: &'a str) -> Result<Self> {
        let part = |found: &regex_lite::Captures<'a>, at: usize| found.get(at).map(|part| part.as_str().trim());
        let whole = |found: &regex_lite::Captures<'a>, at: usize| part(found, at).unwrap_or_default();
        let assignment = pattern!(
            r"^(?:(poly|ideal|int|number|def)\s+)?(%\d+|_\[\d+\]|[^\W\d]\w*|[α-ω])(?:\.?<([^<>]+)>|\s*,\s*\(([^()]+)\)|\(\s*([A-Za-z][\w, ]*)\))?\s*(:?=)\s*([^=].*)$"
        );
        Ok(if let Some(found) = pattern!(r"^ring\s+(\w+)\s*=(.*)$").captures(text) {
            Self::Ring { name: whole(&found, 1), ring: singular_ring(whole(&found, 2))? }
        } else if let Some(found) = assignment.captures(text) {
            let name = whole(&found, 2);
            let generators = part(&found, 3).or(part(&found, 4));
            let value = whole(&found, 7);
            if name == "minpoly" && &found[6] == "=" {
                return Ok(Self::MinimalPolynomial(value));
            }
            Self::Assignment(Assignment {
                name,
                generators,
                parameters: part(&found, 5).map(|list| list.replace(' ', "")),
                is_marked: found.get(1).is_some()
                    || &found[6] == ":="
                    || name.starts_with(['%', '_'])
                    || generators.is_some(),
                is_ideal: part(&found, 1) == Some("ideal"),
                value,
            })
        } else if let Some(found) =
            pattern!(r"^\(?(\w+(?:\s*,\s*\w+)*),?\)?\s*(?::=|=)\s*(.*\b(?:gens|polygens|var|[A-Z][a-z]\w+)\(.*)$")
                .captures(text)
        {
            Self::Unpacking { names: whole(&found, 1), value: whole(&found, 2) }
        } else if pattern!(r#"^(from sage[\w.]* import [\w*, ]+|using Oscar|LIB ?"[\w.]+"|quit|exit|clear)$"#)
            .is_match(text)
        {
            Self::Idle
        } else if let Some(found) = pattern!(r"^(?:print|printf|time)\s+(.*)$").captures(text) {
            Self::Print(whole(&found, 1))
        } else {
            Self::Expression(text)
        })
    }
}
