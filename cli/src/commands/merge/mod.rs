//! The command `merge`: join the parts of a job, or name what is missing from them.

mod pieces;
mod sorter;
mod sweeps;
mod wording;

use crate::args::{Format, Merge};
use crate::host::failure::{Failure, Result};
use crate::input::lines::Lines;
use crate::input::results::{Item, Results};
use pieces::Pieces;
use sweeps::Sweeps;

#[derive(Default)]
struct Merger {
    records: Sweeps,
    tables: Sweeps,
    pieces: Pieces,
}

impl Merger {
    fn take(&mut self, item: Item, place: &str) -> Result<()> {
        match item {
            Item::Record(record) => self.records.add_record(*record, place),
            Item::Header(table) if table.field.is_some() => {
                Err(Failure::input("a table over a number field does not name its ideals, so it cannot be merged")
                    .within(place))
            }
            Item::Header(table) => self.tables.add_header(&table, place),
            Item::Row(row) => self.tables.add_row(&row, place),
            Item::Piece(piece) => self.pieces.add(&piece, place),
            Item::Closing(closing) => self.pieces.close(*closing, place),
            Item::Series(_) | Item::LFunction(_) | Item::FunctionField(_) => {
                Err(Failure::input("a Dirichlet series has no parts to merge").within(place))
            }
            Item::Matrix(_) => Err(Failure::input("a matrix has no parts to merge").within(place)),
            Item::Picard(_) => Err(Failure::input("a bound on a Picard number has no parts to merge").within(place)),
            Item::Refusal => Err(Failure::input("this refusal does not say what it refuses").within(place)),
        }
    }

    fn read(&mut self, mut results: Results) -> Result<()> {
        while let Some(item) = results.next()? {
            let place = results.lines.place();
            self.take(item.map_err(|failure| failure.within(&place))?, &place)?;
        }
        if self.pieces.is_in_shard() {
            return Err(Failure::input(format!("gap: the shard in {} is unfinished", results.lines.name())));
        }
        Ok(())
    }
}

pub(crate) fn merge(arguments: &Merge) -> Result<()> {
    let mut merger = Merger::default();
    let format = arguments.output.chosen();
    arguments.files.iter().try_for_each(|path| merger.read(Results::new(Lines::open(path)?)))?;
    match (merger.records.is_empty(), merger.tables.is_empty(), merger.pieces.is_empty(), format) {
        (true, true, true, _) => Err(Failure::input("there is no result to merge")),
        (_, true, true, _) => merger.records.print_records(format.unwrap_or(Format::Json)),
        (true, _, true, None | Some(Format::Lpdata)) => merger.tables.print_tables(),
        (true, _, true, _) => Err(Failure::input("lpdata holds too little to be written in another format")),
        (true, true, ..) => merger.pieces.finish(arguments),
        _ => Err(Failure::input("conflict: these files mix JSON results, lpdata, or the shards of one prime")),
    }
}
