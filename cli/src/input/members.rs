//! The schemes that the arguments name, one after another. Each is a *member* of a file of curves, a batch or a family, or
//! else the only one.
//!
//! [`Members`] takes their texts in order, and does little else. Any thread can then read one with the [`Reader`].

use super::family::Family;
use super::lines::{Lines, is_foreign_comment};
use super::rows::{RowText, Rows};
use super::{batch_line, pasted_system, read_curve, read_row, split, weights_note};
use crate::args::{Job, Resources, Source};
use crate::host::failure::{Failure, Result};
use crate::store::record::Subject;
use crate::system::{Position, System};
use arithzeta_core::{FiniteField, Scheme};
use std::ops::Range;

/// Where the schemes of a job come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    One,
    Curves,
    Batch,
    Family,
}

impl Origin {
    pub(crate) fn is_list(self) -> bool {
        self != Self::One
    }

    /// Whether a member that is at fault gets a line of its own, so that the rest go on.
    pub(crate) fn outlasts_faults(self) -> bool {
        matches!(self, Self::Batch | Self::Family)
    }
}

enum Text {
    Read(Box<System>),
    Curve(RowText),
    /// A line of a batch, unless it is no text.
    Line(Option<String>),
    Fibre,
}

/// A scheme that has not been read yet.
pub(crate) struct Member {
    text: Text,
    /// Its number in its list, from 1, and that of its line if it is from a file.
    pub(crate) number: u64,
    pub(crate) line: Option<usize>,
    /// Whether it is the last, if that was asked for.
    is_last: Option<bool>,
}

impl Member {
    pub(crate) fn position(&self) -> Option<Position> {
        self.is_last.map(|last| Position { number: self.number, last })
    }

    /// Whether it is a row of curves that names a number field, and so has a result for each ideal.
    pub(crate) fn has_number_field(&self) -> bool {
        matches!(&self.text, Text::Curve(row) if row.has_field())
    }

    /// About the memory of its text.
    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>()
            + match &self.text {
                Text::Curve(row) => row.bytes(),
                Text::Line(Some(line)) => line.len(),
                _ => 0,
            }
    }
}

/// A member that has been read, with a note for each reading that was taken where there were two.
pub(crate) struct Read {
    pub(crate) system: System,
    /// It over the one finite field of the job. There is none in a sweep, or over a number field.
    pub(crate) scheme: Option<Scheme>,
    pub(crate) notes: Vec<String>,
}

/// What all the members of a job have in common.
pub(crate) struct Reader {
    pub(crate) origin: Origin,
    /// What the options say about every scheme.
    given: System,
    /// The finite field, unless the job is a sweep, and the polynomial that names its generator.
    pub(crate) field: Option<FiniteField>,
    pub(crate) modulus: Option<String>,
    /// Whether the options or the only scheme name a number field.
    pub(crate) has_number_field: bool,
    file_name: String,
    pub(crate) family: Option<Family>,
}

impl Reader {
    fn system(&self, member: &Member) -> Result<(System, Vec<String>)> {
        let field = self.field.as_ref();
        let system = match (&member.text, &self.family) {
            (Text::Read(system), _) => (**system).clone(),
            (Text::Curve(text), _) => read_row(text.row()?, &self.given, field)?,
            (Text::Line(Some(line)), _) => return batch_line::read(line, &self.given, field, self.modulus.as_deref()),
            (Text::Fibre, Some(family)) => family.fibre(member.number - 1),
            _ => return Err(Failure::input(super::lines::NOT_TEXT)),
        };
        Ok((system, Vec::new()))
    }

    pub(crate) fn read(&self, member: &Member) -> Result<Read> {
        let (system, mut notes) = self.system(member)?;
        let field = self.field.as_ref().filter(|_| system.base.is_none());
        let scheme = field.map(|field| system.scheme(field)).transpose()?;
        if self.origin == Origin::Batch {
            notes.extend(match &scheme {
                Some(scheme) => weights_note(&system, scheme),
                None => system.with_scheme(None, |scheme| weights_note(&system, scheme))?,
            });
        }
        Ok(Read { system, scheme, notes })
    }

    /// What stands for a member that has no scheme. It has no coordinates, and in a sweep no prime.
    pub(crate) fn stand_in(&self, member: &Member) -> Subject {
        let system = match &member.text {
            Text::Line(line) => {
                let line = line.as_deref().unwrap_or_default();
                let (label, text) = batch_line::labelled(line);
                System { label, equations: vec![split::excerpt(text)], ..System::default() }
            }
            _ => self.system(member).map(|(system, _)| system).unwrap_or_default(),
        };
        Subject::stand_in(system, self.field.as_ref(), self.modulus.as_deref())
    }

    /// The file and the line of a member, or the values of its parameters.
    pub(crate) fn place(&self, member: &Member) -> Option<String> {
        let in_file = member.line.map(|line| format!("{}, line {line}", self.file_name));
        in_file.or_else(|| self.family.as_ref()?.fibre(member.number - 1).name())
    }

    /// A failure in the work on a member, with its place.
    pub(crate) fn blame(&self, member: &Member, failure: Failure) -> Failure {
        self.place(member).into_iter().fold(failure, Failure::within)
    }

    /// What a checkpoint must be for, beside the options, given the first member.
    pub(crate) fn whole(&self, first: &Member) -> Result<System> {
        match (&self.family, self.origin) {
            (Some(family), _) => Ok(family.whole.clone()),
            (_, Origin::Batch) => Ok(self.given.clone()),
            _ => {
                // A mistyped equation should not leave a checkpoint behind that the corrected one is then refused.
                let Read { system, scheme, .. } = self.read(first)?;
                scheme.map_or_else(|| system.coordinates(None).map(drop), |_| Ok(()))?;
                Ok(system)
            }
        }
    }

    /// The fibre of a family that has some number, from 1.
    pub(crate) fn fibre(number: u64) -> Member {
        Member { text: Text::Fibre, number, line: None, is_last: None }
    }
}

enum Supply {
    One(Option<Box<System>>),
    Curves(Box<Rows>),
    Batch(Lines),
    /// The numbers of the fibres that are left.
    Fibres(Range<u64>),
}

pub(crate) struct Members {
    supply: Supply,
    /// The next member, if it has been taken already.
    ahead: Option<Result<Option<Member>>>,
    /// The number of the last that was taken.
    number: u64,
    has_positions: bool,
}

impl Members {
    /// Those of a command that takes one scheme or a file of curves. `field` is `None` for equations over the rationals.
    fn open(source: &Source, resources: &Resources, field: Option<FiniteField>) -> Result<(Reader, Self)> {
        let given = source.given(resources);
        let supply = match (&source.curve, &source.curves) {
            (Some(spec), _) => Supply::One(Some(read_curve(spec, &given, field.as_ref())?.into())),
            (_, Some(path)) => Supply::Curves(Rows::new(Lines::open(path)?).into()),
            _ => Supply::One(Some(pasted_system(source, given.clone(), field.as_ref())?.into())),
        };
        Self::from_supply(supply, given, field)
    }

    fn from_supply(supply: Supply, given: System, field: Option<FiniteField>) -> Result<(Reader, Self)> {
        let (origin, kind) = match supply {
            Supply::One(_) => (Origin::One, "scheme"),
            Supply::Curves(_) => (Origin::Curves, "curve"),
            Supply::Batch(_) => (Origin::Batch, "scheme"),
            Supply::Fibres(_) => (Origin::Family, "fibre"),
        };
        let has_number_field =
            given.base.is_some() || matches!(&supply, Supply::One(Some(only)) if only.base.is_some());
        let mut members = Self { supply, ahead: None, number: 0, has_positions: false };
        let file_name = members.lines().map_or("", Lines::name).to_string();
        let first = members.take()?.ok_or_else(|| Failure::input(format!("{file_name} holds no {kind}")))?;
        members.ahead = Some(Ok(Some(first)));
        Ok((Reader { origin, given, field, modulus: None, has_number_field, file_name, family: None }, members))
    }

    /// Those of `zeta` or `count`. For a shard it must look a line ahead, and so may wait for that line.
    pub(crate) fn of_job(job: &Job) -> Result<(Reader, Self)> {
        let Job { source, resources, census, .. } = job;
        let mut field = job.primes.is_none().then(|| super::field(&job.field)).transpose()?;
        let mut modulus = job.field.modulus.clone();
        let given = source.given(resources);
        let (reader, members) = if let Some(path) = &census.batch {
            Self::from_supply(Supply::Batch(Lines::open(path)?), given, field)?
        } else if census.parameter.is_empty() {
            Self::open(source, resources, field)?
        } else {
            let mut family = Family::read(source, &census.parameter, given.clone(), field.as_ref())?;
            if let Some((named, text)) = field.as_ref().map(|field| family.name_generator(field)).transpose()?.flatten()
            {
                field = Some(named);
                modulus = Some(text);
            }
            let (reader, members) = Self::from_supply(Supply::Fibres(0..family.count), given, field)?;
            (Reader { family: Some(family), ..reader }, members)
        };
        let has_positions = job.shard.is_some() && reader.origin.is_list();
        Ok((Reader { modulus, ..reader }, Self { has_positions, ..members }))
    }

    fn lines(&self) -> Option<&Lines> {
        match &self.supply {
            Supply::Curves(rows) => Some(rows.lines()),
            Supply::Batch(lines) => Some(lines),
            _ => None,
        }
    }

    fn take(&mut self) -> Result<Option<Member>> {
        let text = match &mut self.supply {
            Supply::One(only) => only.take().map(Text::Read),
            Supply::Curves(rows) => rows.next()?.map(Text::Curve),
            Supply::Batch(lines) => loop {
                let line = lines.next_in_any_encoding()?;
                if !line.iter().flatten().any(|line| is_foreign_comment(line.trim_start())) {
                    break line.map(Text::Line);
                }
            },
            Supply::Fibres(numbers) => numbers.next().map(|_| Text::Fibre),
        };
        self.number += u64::from(text.is_some());
        Ok(text.map(|text| Member { text, number: self.number, line: self.lines().map(Lines::number), is_last: None }))
    }

    pub(crate) fn next(&mut self) -> Result<Option<Member>> {
        let Some(mut member) = self.ahead.take().unwrap_or_else(|| self.take())? else { return Ok(None) };
        if self.has_positions {
            let following = self.take();
            member.is_last = Some(matches!(following, Ok(None)));
            self.ahead = Some(following);
        }
        Ok(Some(member))
    }

    /// Whether the next can be taken with no wait for the user or for another program.
    pub(crate) fn is_ready(&self) -> bool {
        self.lines().is_none_or(Lines::is_ready)
    }

    /// The share of them that has been taken, if their number or the size of their file is known.
    pub(crate) fn share_taken(&self) -> Option<f64> {
        match &self.supply {
            Supply::Fibres(numbers) => Some(numbers.start as f64 / numbers.end as f64),
            _ => self.lines()?.share_read(),
        }
    }
}

/// Calls `visit` with each scheme, before the next line is waited for.
pub(crate) fn for_each_system(
    source: &Source,
    resources: &Resources,
    field: Option<&FiniteField>,
    mut visit: impl FnMut(&System) -> Result<()>,
) -> Result<()> {
    let (reader, mut members) = Members::open(source, resources, field.cloned())?;
    while let Some(member) = members.next()? {
        reader
            .system(&member)
            .and_then(|(system, _)| visit(&system))
            .map_err(|failure| reader.blame(&member, failure))?;
    }
    Ok(())
}
