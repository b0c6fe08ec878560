//! The command `merge`: join the parts of a job, or name what is missing from them.

mod agreement;
mod members;
mod pieces;
mod sorter;
mod sweeps;
mod wording;

use crate::args::{Format, Merge};
use crate::host::failure::{Failure, Result};
use crate::input::lines::Lines;
use crate::input::results::{Item, Results};
use members::Members;
use pieces::Pieces;
use sweeps::Sweeps;

#[derive(Default)]
struct Merger {
    records: Sweeps,
    tables: Sweeps,
    pieces: Pieces,
    members: Members,
}

impl Merger {
    fn take(&mut self, item: Item, place: &str) -> Result<()> {
        match item {
            Item::Record(mut record) => match record.provenance.shard.take_if(|part| part.primes.is_none()) {
                Some(part) => self.members.add(&record, part, place),
                None => self.records.add_record(*record, place),
            },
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
    let Merger { records, tables, pieces, members } = merger;
    match [records.is_empty(), members.is_empty(), tables.is_empty(), pieces.is_empty()] {
        [true, true, true, true] => Err(Failure::input("there is no result to merge")),
        [_, true, true, true] => records.print_records(&arguments.output),
        [true, _, true, true] => members.print(&arguments.output),
        [true, true, _, true] if matches!(format, None | Some(Format::Lpdata)) => tables.print_tables(),
        [true, true, _, true] => Err(Failure::input("lpdata holds too little to be written in another format")),
        [true, true, true, _] => pieces.finish(arguments),
        _ => Err(Failure::input(
            "conflict: these files mix JSON results, lpdata, the shards of a list, or the shards of one prime",
        )),
    }
}
