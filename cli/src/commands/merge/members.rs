//! Joins the shards of a list of schemes over one field. Their lines are sorted on disk, checked, and only then printed.

use super::agreement::{Agreed, for_each_settled, settle_records};
use super::sorter::{Line, Sorter};
use super::wording::{NAMED, listed, temporary_file_failure};
use crate::args::TableOutput;
use crate::commands::tally::{Fate, Tally};
use crate::host::failure::{Failure, Result};
use crate::output::csv::Contents;
use crate::output::{Form, Layout, Printer, text};
use crate::store::record::{Part, Record, question_name};
use crate::system::Position;
use arithzeta_core::Goal;

#[derive(Default)]
pub(super) struct Members {
    /// The greatest number of a member, and the greatest that is known to be the last.
    greatest: u64,
    last: u64,
    /// The numbers of shards that the lines give, as far as two.
    shards: Vec<u32>,
    field: Agreed,
    question: Agreed,
    assumption: Agreed,
    contents: Contents,
    lines: Sorter,
}

impl Members {
    pub(super) fn is_empty(&self) -> bool {
        self.greatest == 0
    }

    /// Takes a result, with the shard that it says it is from.
    pub(super) fn add(&mut self, record: &Record, part: Part, place: &str) -> Result<()> {
        let Some(Position { number: number @ 1.., last }) = part.curve else {
            return Err(
                Failure::input("this line of a shard names neither its range of primes nor its member").within(place)
            );
        };
        self.field.check(Some(text::field(&record.subject)), place)?;
        self.contents.is_zeta |= part.question == Some(question_name(Goal::Zeta));
        self.contents.absorb(record);
        self.question.check(part.question, place)?;
        self.assumption.check(part.assumption, place)?;
        self.greatest = self.greatest.max(number);
        self.last = self.last.max(if last { number } else { 0 });
        if self.shards.len() < 2 && !self.shards.contains(&part.count) {
            self.shards.push(part.count);
        }
        self.lines.push((0, number, 0), place, record.to_json().trim_end().into()).map_err(temporary_file_failure)
    }

    /// Calls `visit` with one line for each member, in order.
    fn for_each_line(&mut self, visit: impl FnMut(Line) -> Result<()>) -> Result<()> {
        for_each_settled(&mut self.lines, settle_records, |line| format!("member {}", line.curve), visit)
    }

    /// Refuses lines with a gap or a conflict.
    fn check(&mut self) -> Result<()> {
        let mut missing = Vec::new();
        let mut previous = 0;
        self.for_each_line(|line| {
            missing.extend((previous + 1..line.curve).take((NAMED + 1).saturating_sub(missing.len())));
            previous = line.curve;
            Ok(())
        })?;
        let has_ended = self.last == self.greatest;
        let gap = match listed(missing.iter().map(u64::to_string)) {
            Some(numbers) => format!("no shard has member {numbers}"),
            None if has_ended => return Ok(()),
            None => format!("the list goes on after member {}, but no shard does", self.greatest),
        };
        let before_first = missing.first().map_or(self.greatest, |first| first - 1);
        let shard = match self.shards[..] {
            [count] if count > 0 => {
                format!("; the first that is missing belongs to shard {}/{count}", before_first % u64::from(count) + 1)
            }
            _ => String::new(),
        };
        Err(Failure::input(format!("gap: {gap}{shard}")))
    }

    pub(super) fn print(mut self, output: &TableOutput) -> Result<()> {
        self.check()?;
        let form =
            Form::of_merge(output, Layout { by_curve: true, by_prime: false, has_numbers: true }, &self.contents)?;
        let mut tally = Tally::default();
        Printer::with(form, |printer| {
            self.for_each_line(|line| {
                let record = Record::parse(&line.text).map_err(Failure::input)?;
                tally.add(Fate::of(&record));
                if record.provenance.passed_over.is_some() {
                    return Ok(());
                }
                let p = record.subject.p;
                // The genus in characteristic zero is known only at a good prime.
                let genus = record.claims.genus.filter(|_| record.claims.good_reduction == Some(true));
                printer.check_genus(&record.subject, genus)?;
                printer.begin(&record.subject, &(p..p.saturating_add(1)), genus, None);
                printer.result(&record)
            })
        })?;
        tally.finish(true)
    }
}
