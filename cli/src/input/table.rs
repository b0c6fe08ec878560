//! The header of an `lpdata` table.
//!
//! | form | written by | primes |
//! |---|---|---|
//! | `[equations \| ambient variables \| label] genus G A B` | this program | A ≤ p ≤ B |
//! | `[curve] A B`, `[anything] genus G A B` | smalljac | A ≤ p ≤ B |
//! | `[curve] / (polynomial) A B` | smalljac, over a number field | A ≤ norm ≤ B |
//! | `label:[equations] A B ambient variables` | the first release of this program | A ≤ p < B |

use super::split::{bracketed, parts};
use crate::host::failure::{Failure, Result};
use crate::output::lpdata;
use crate::output::lpdata::WEIGHTS;
use crate::system::Weighting;
use crate::system::{BaseField, Position, System};
use arithzeta_core::{Ambient, Options};
use std::ops::Range;
use std::sync::OnceLock;

/// The longest that finding the genus of a table's curve may take.
const GENUS_SECONDS: f64 = 60.0;

#[derive(Debug)]
pub(crate) struct Table {
    /// The curve, or why the inside of the brackets is not one that can be read.
    pub(crate) curve: Result<System>,
    /// Its number field. Each row is then that of some prime ideal, and begins with its norm.
    pub(crate) field: Option<BaseField>,
    /// The inside of the brackets, as a header of this table is to be written.
    pub(crate) text: String,
    /// Whether this program wrote it, and so left a `?` at every bad prime.
    pub(crate) is_own: bool,
    pub(crate) stated_genus: Option<usize>,
    found_genus: OnceLock<Option<usize>>,
    pub(crate) primes: Option<Range<u64>>,
    pub(crate) position: Option<Position>,
    /// Its number among the tables of its run, if an earlier one has the same curve.
    pub(crate) copy: Option<u64>,
}

/// Our own equations, with the words `ambient variables`, and then `weights=…` in a weighted space.
fn own_system(equations: &str, words: &[&str], label: &str) -> Option<System> {
    let ambient = Ambient::ALL.iter().copied().find(|ambient| Some(&ambient.name()) == words.first())?;
    let weights = words
        .last()
        .and_then(|word| word.strip_prefix(WEIGHTS))
        .map(crate::host::quantity::weights)
        .transpose()
        .ok()?;
    let words = &words[..words.len() - usize::from(weights.is_some())];
    Some(System {
        weights: weights.map(Weighting::Given),
        label: Some(label.trim().to_string()).filter(|label| !label.is_empty()),
        equations: parts(equations, &[';']),
        ambient: Some(ambient),
        variables: (words.len() > 1).then(|| words[1..].concat()),
        ..System::default()
    })
}

impl Table {
    pub(crate) fn parse(line: &str) -> Result<Self> {
        let start =
            line.find('[').ok_or_else(|| Failure::input("this is neither JSON, nor a header or a line of lpdata"))?;
        let first_bracket = line[start + 1..].split_once(']');
        let (inside, rest) = first_bracket
            .filter(|(inside, _)| inside.contains('|'))
            .or(bracketed(&line[start..]))
            .or(first_bracket)
            .ok_or_else(|| Failure::input("the bracket around the curve is never closed"))?;
        let (field, rest) = match rest.trim_start().strip_prefix('/').and_then(|after| bracketed(after.trim_start())) {
            Some((field, rest)) => (Some(BaseField::parse(field)?), rest),
            None => (None, rest),
        };
        let words: Vec<&str> = rest.split_whitespace().collect();
        let (stated_genus, words) = match &words[..] {
            ["genus", genus, words @ ..] => {
                (Some(genus.parse().map_err(|_| Failure::input("the genus in this header is not a number"))?), words)
            }
            words => (None, words),
        };
        let bounds =
            words.first_chunk().and_then(|[first, last]| first.parse::<u64>().ok().zip(last.parse::<u64>().ok()));
        let after = words.get(2..).unwrap_or_default();
        let half_open = own_system(inside, after, line[..start].trim_end().trim_end_matches(':'));
        let primes = bounds.map(|(first, last)| first..last.saturating_add(half_open.is_none().into()));
        let own = half_open.or_else(|| {
            let (equations, rest) = inside.split_once('|')?;
            let (space, label) = rest.split_once('|').unwrap_or((rest, ""));
            own_system(equations, &space.split_whitespace().collect::<Vec<_>>(), label)
        });
        let position = match after {
            ["curve", number, last @ ..] => {
                number.parse().ok().map(|number| Position { number, last: last == ["last"] })
            }
            _ => None,
        };
        let copy = if let [lpdata::COPY, number] = after { number.parse().ok() } else { None };
        let is_own = own.is_some();
        let text = own.as_ref().map_or_else(|| inside.into(), lpdata::curve);
        let curve = match own {
            Some(system) => Ok(system),
            None => super::row::row(&line[..line.len() - rest.len()])
                .and_then(|row| super::read_row(row, &System::default(), None)),
        };
        // With its genus a table can be plotted and merged, whatever is in its brackets.
        if let (Err(failure), None) = (&curve, stated_genus) {
            return Err(failure.clone());
        }
        Ok(Self { curve, field, text, is_own, stated_genus, found_genus: OnceLock::new(), primes, position, copy })
    }

    /// The genus of the curve over the rationals, as this program finds it.
    pub(crate) fn found_genus(&self) -> Option<usize> {
        let options = || Options::default().time_limit(GENUS_SECONDS).memory(crate::host::memory::default_bytes());
        *self.found_genus.get_or_init(|| self.curve.as_ref().ok()?.generic_genus(&options()))
    }

    /// The genus that the header states, or else the curve's.
    pub(crate) fn genus(&self) -> Option<usize> {
        self.stated_genus.or_else(|| self.found_genus())
    }
}
