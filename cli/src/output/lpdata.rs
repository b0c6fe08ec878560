//! The `lpdata` format of smalljac: a header `[curve] genus G A B`, and a line `p,a1,…,ag` for each prime with A ≤ p ≤ B.
//!
//! smalljac passes over the inside of the brackets, so all else that `verify` needs goes there.

use super::expression;
use crate::host::terminal::inert;
use crate::store::checkpoint::CRC;
use crate::store::record::Record;
use crate::system::{Position, System};
use crate::system::{Weighting, weights_text};
use std::collections::BTreeSet;
use std::ops::Range;

/// What the weights of a weighted space follow.
pub(crate) const WEIGHTS: &str = "weights=";
/// What the number of a table follows, if an earlier table has the same curve.
pub(crate) const COPY: &str = "copy";
/// This many curves are remembered. Any later one could be a copy.
const REMEMBERED_CURVES: usize = 1 << 14;

/// The inside of the brackets: `equations | ambient variables`, then any weights, and then `| label` if there is one.
pub(crate) fn curve(system: &System) -> String {
    // The first closing bracket ends the curve for smalljac. In an equation one can only belong to an index, or to LaTeX.
    let equation = |text: &String| {
        let text =
            inert(text).replace("\\[", " ").replace("\\]", " ").replace("][", ",").replace('[', "_{").replace(']', "}");
        if expression::is_equality(&text) { text } else { text + " = 0" }
    };
    let equations: Vec<String> = system.equations.iter().map(equation).collect();
    let ambient = system.ambient.map_or("", |ambient| ambient.name());
    let label = system.name().map(|name| format!(" | {}", inert(&name).replace(['[', ']', '|', '#'], " ")));
    let weights = if let Some(Weighting::Given(weights)) = &system.weights {
        format!(" {WEIGHTS}{}", weights_text(weights))
    } else {
        String::new()
    };
    format!(
        "{} | {ambient} {}{weights}{}",
        equations.join("; "),
        system.variables.as_deref().unwrap_or_default(),
        label.unwrap_or_default()
    )
}

/// The headers of the tables of one run. They tell equal curves apart, so that `merge` keeps each.
#[derive(Debug, Default)]
pub(crate) struct Headers {
    count: u64,
    /// The checksums of the curves so far.
    seen: BTreeSet<u64>,
}

impl Headers {
    /// The header of the next table. `place` is for a shard of a file of curves.
    pub(crate) fn next(
        &mut self,
        curve: &str,
        genus: Option<usize>,
        primes: &Range<u64>,
        position: Option<Position>,
    ) -> String {
        self.count += 1;
        let is_copy = self.seen.len() == REMEMBERED_CURVES || !self.seen.insert(CRC.checksum(curve.as_bytes()));
        let position = match position {
            Some(Position { number, last }) => format!(" curve {number}{}", if last { " last" } else { "" }),
            None if is_copy => format!(" {COPY} {}", self.count),
            None => String::new(),
        };
        let genus = genus.map_or(String::new(), |genus| format!(" genus {genus}"));
        format!("[{curve}]{genus} {} {}{position}\n", primes.start, primes.end.saturating_sub(1))
    }
}

/// Appends the line of a prime. It has `?` if the genus there is not `genus`, or if it has no proved answer.
pub(crate) fn write_line(Record { subject, claims, provenance }: &Record, genus: Option<usize>, text: &mut Vec<u8>) {
    let is_good = claims.genus == genus && provenance.proved == Some(true);
    text.extend_from_slice(itoa::Buffer::new().format(subject.p).as_bytes());
    match claims.lpoly.as_ref().zip(genus).and_then(|(lpoly, genus)| lpoly.get(1..=genus)) {
        Some(coefficients) if is_good => {
            for a in coefficients {
                text.push(b',');
                a.with_decimal(|digits| text.extend_from_slice(digits.as_bytes()));
            }
        }
        _ => text.extend_from_slice(b",?"),
    }
    text.push(b'\n');
}
