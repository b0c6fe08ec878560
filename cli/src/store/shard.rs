//! Parts of a job for many machines. A sweep is dealt out prime by prime, and one large prime row by row.

use crate::host::failure::{Failure, Result};
use crate::host::terminal::print;
use crate::store::checkpoint::CRC;
use crate::store::record::{FORMAT, Subject, from_json, to_json};
use arithzeta_core::{Algorithm, Assumption, Goal, Options, Portion, RecurrenceKind, Repertoire, TraceFormula};
use serde::{Deserialize, Serialize};
use std::collections::HashSet;

const MOST_SHARDS: u32 = 100000;

/// Part `index`, from 1, of `count`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Shard {
    pub(crate) index: u32,
    pub(crate) count: u32,
}

impl Shard {
    pub(crate) const WHOLE: Self = Self { index: 1, count: 1 };

    fn checked(self) -> std::result::Result<Self, String> {
        let is_valid = (1..=self.count).contains(&self.index) && self.count <= MOST_SHARDS;
        is_valid.then_some(self).ok_or(format!("a shard is I/N with 1 ≤ I ≤ N ≤ {MOST_SHARDS}"))
    }

    /// Whether it has the member of a list with some number, from 1. They are dealt in turn, as primes are.
    pub(crate) fn has(self, number: u64) -> bool {
        (number - 1) % u64::from(self.count) + 1 == u64::from(self.index)
    }

    /// Its share of the primes of a sweep.
    pub(crate) fn portion(self) -> Result<Portion<'static>> {
        Ok(Portion::shard(self.index, self.count)?)
    }
}

impl std::str::FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let (index, count) = text.trim().split_once('/').unwrap_or_default();
        Self { index: index.parse().unwrap_or(0), count: count.parse().unwrap_or(0) }.checked()
    }
}

/// The result of one piece of an engine's work.
#[derive(Serialize, Deserialize)]
pub(crate) struct Piece {
    format: u32,
    /// The key, the state and their checksum, all in hexadecimal.
    piece: String,
    state: String,
    checksum: String,
}

fn checksum(key: &str, state: &str) -> String {
    format!("{:016x}", CRC.checksum([key, state].concat().as_bytes()))
}

impl Piece {
    fn new(key: u128, state: &[u8]) -> Self {
        let digits =
            state.iter().flat_map(|byte| [byte / 16, byte % 16]).filter_map(|digit| char::from_digit(digit.into(), 16));
        let piece = format!("{key:032x}");
        let state = digits.collect::<String>();
        Self { format: FORMAT, checksum: checksum(&piece, &state), piece, state }
    }

    /// The key and the state, unless they are damaged.
    pub(crate) fn open(&self) -> Option<(u128, Vec<u8>)> {
        let byte = |pair: &[u8]| u8::from_str_radix(std::str::from_utf8(pair).ok()?, 16).ok();
        let opened = (
            u128::from_str_radix(&self.piece, 16).ok()?,
            self.state.as_bytes().chunks(2).map(byte).collect::<Option<_>>()?,
        );
        (self.format == FORMAT && self.checksum == checksum(&self.piece, &self.state)).then_some(opened)
    }
}

/// What all the shards of one prime have in common, beside their subject.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Task {
    /// R, or nothing for the zeta function.
    pub(crate) r: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) smooth_model: Option<bool>,
    pub(crate) assume_genus: Option<usize>,
    pub(crate) algorithm: Option<String>,
    /// The formula, any recurrence that was named, and the number of the methods that the planner had. The first
    /// release wrote none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) formula: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) recurrence: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) repertoire: Option<u32>,
}

impl Task {
    /// The options under which the shards did their work.
    pub(crate) fn options(&self) -> Result<Options> {
        let repertoire = Repertoire::ALL
            .iter()
            .copied()
            .find(|known| known.number() == self.repertoire.unwrap_or(Repertoire::First.number()));
        let repertoire = repertoire.ok_or_else(|| {
            Failure::input("these shards were made by a later version, with methods that this one lacks")
        })?;
        let engine = Algorithm::ALL.iter().copied().find(|engine| Some(engine.name()) == self.algorithm.as_deref());
        let formula = TraceFormula::ALL.iter().copied().find(|formula| Some(formula.name()) == self.formula.as_deref());
        let recurrence =
            RecurrenceKind::ALL.iter().copied().find(|kind| Some(kind.name()) == self.recurrence.as_deref());
        Ok(Options::default().algorithm(engine).formula(formula).recurrence(recurrence).repertoire(repertoire))
    }

    pub(crate) fn question(&self) -> (Goal, Option<Assumption>) {
        (
            self.r.map_or(Goal::Zeta, if self.smooth_model == Some(true) { Goal::ModelCounts } else { Goal::Counts }),
            self.assume_genus.map(Assumption::Genus),
        )
    }
}

/// The last line of one prime's shard, without which it is unfinished.
#[derive(Serialize)]
pub(crate) struct Closing {
    #[serde(flatten)]
    pub(crate) subject: Subject,
    #[serde(flatten)]
    pub(crate) tally: Tally,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Tally {
    pub(crate) task: Task,
    pub(crate) shard: Shard,
    /// The number of pieces before this line.
    pub(crate) pieces: usize,
}

impl Closing {
    pub(crate) fn parse(line: &str) -> std::result::Result<Self, String> {
        let subject = crate::store::record::Record::parse(&to_json(&from_json::<Subject>(line)?))?.subject;
        let tally = from_json::<Tally>(line)?;
        tally.shard.checked().map(|_| Self { subject, tally })
    }
}

/// Deals out the pieces of one prime, and prints those of this shard.
pub(crate) struct Dealer {
    shard: Shard,
    /// The work that each shard has been given.
    loads: Vec<f64>,
    printed: HashSet<u128>,
}

impl Dealer {
    pub(crate) fn new(shard: Shard) -> Self {
        Self { shard, loads: vec![0.0; shard.count as usize], printed: HashSet::new() }
    }

    /// Gives a piece to the shard with the least work so far, as every other shard does, and says whether that is this one.
    pub(crate) fn claims(&mut self, work: f64) -> bool {
        let lightest = (0..self.loads.len()).min_by(|&i, &j| self.loads[i].total_cmp(&self.loads[j])).unwrap_or(0);
        self.loads[lightest] += work;
        lightest + 1 == self.shard.index as usize
    }

    pub(crate) fn publish(&mut self, key: u128, state: &[u8]) -> Result<()> {
        if self.printed.insert(key) { print(&to_json(&Piece::new(key, state))) } else { Ok(()) }
    }

    pub(crate) fn close(&self, subject: Subject, task: Task) -> Result<()> {
        print(&to_json(&Closing { subject, tally: Tally { task, shard: self.shard, pieces: self.printed.len() } }))
    }
}
