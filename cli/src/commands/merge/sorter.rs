//! Sorts any number of lines in a few megabytes of memory, through a temporary file.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;

/// Lines are sorted in memory until they have this many bytes, and then written out as a run.
const RUN_BYTES: usize = 1 << 22;

/// A line, in the order in which it is sorted. Neither text holds a line break.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Line {
    /// The place of its curve in the file that was sharded, or 0.
    rank: u64,
    pub(super) curve: u64,
    pub(super) p: u64,
    /// Keeps lines that are otherwise equal in the order in which they came.
    arrival: u64,
    pub(super) place: String,
    pub(super) text: String,
}

impl Line {
    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{} {} {} {} {}\n{}", self.rank, self.curve, self.p, self.arrival, self.place, self.text)
    }

    fn read(source: &mut impl BufRead) -> io::Result<Option<Self>> {
        let mut lines = source.lines();
        let Some(head) = lines.next().transpose()? else { return Ok(None) };
        let mut words = head.splitn(5, ' ');
        let mut number = || words.next().and_then(|word| word.parse().ok()).ok_or(io::ErrorKind::InvalidData);
        let rank = number()?;
        let curve = number()?;
        let p = number()?;
        let arrival = number()?;
        let text = lines.next().ok_or(io::ErrorKind::UnexpectedEof)??;
        Ok(Some(Self { rank, curve, p, arrival, place: words.next().unwrap_or_default().into(), text }))
    }
}

/// A range of a file that other readers use too.
struct Stretch<'a> {
    file: &'a File,
    bytes: Range<u64>,
}

impl Read for Stretch<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.seek(SeekFrom::Start(self.bytes.start))?;
        let count = self.file.take(self.bytes.end - self.bytes.start).read(buffer)?;
        self.bytes.start += count as u64;
        Ok(count)
    }
}

pub(super) struct Sorter {
    held: Vec<Line>,
    held_bytes: usize,
    most_bytes: usize,
    count: u64,
    file: Option<File>,
    runs: Vec<Range<u64>>,
}

impl Default for Sorter {
    fn default() -> Self {
        Self { held: Vec::new(), held_bytes: 0, most_bytes: RUN_BYTES, count: 0, file: None, runs: Vec::new() }
    }
}

impl Sorter {
    pub(super) fn push(&mut self, (rank, curve, p): (u64, u64, u64), place: &str, text: String) -> io::Result<()> {
        self.held_bytes += size_of::<Line>() + place.len() + text.capacity();
        self.held.push(Line { rank, curve, p, arrival: self.count, place: crate::host::terminal::inert(place), text });
        self.count += 1;
        if self.held_bytes > self.most_bytes { self.write_run() } else { Ok(()) }
    }

    fn write_run(&mut self) -> io::Result<()> {
        let mut file = self.file.take().map_or_else(tempfile::tempfile, Ok)?;
        let start = file.seek(SeekFrom::End(0))?;
        self.held.sort_unstable();
        let mut out = BufWriter::new(&file);
        self.held.drain(..).try_for_each(|line| line.write(&mut out))?;
        out.into_inner().map_err(io::IntoInnerError::into_error)?;
        self.runs.push(start..file.stream_position()?);
        self.file = Some(file);
        self.held_bytes = 0;
        Ok(())
    }

    /// All the lines, in order. They can be gone through more than once.
    pub(super) fn sorted(&mut self) -> io::Result<impl Iterator<Item = io::Result<Line>>> {
        type Source<'a> = Box<dyn Iterator<Item = io::Result<Line>> + 'a>;
        self.held.sort_unstable();
        let mut sources: Vec<Source<'_>> = vec![Box::new(self.held.iter().cloned().map(Ok))];
        for (file, bytes) in self.file.iter().flat_map(|file| self.runs.iter().map(move |bytes| (file, bytes.clone())))
        {
            let mut reader = BufReader::new(Stretch { file, bytes });
            sources.push(Box::new(std::iter::from_fn(move || Line::read(&mut reader).transpose())));
        }
        // The heap holds the next line of each source.
        let mut heap = BinaryHeap::new();
        for (index, source) in sources.iter_mut().enumerate() {
            heap.extend(source.next().transpose()?.map(|line| Reverse((line, index))));
        }
        Ok(std::iter::from_fn(move || {
            let Reverse((line, index)) = heap.pop()?;
            let next = sources[index].next().transpose();
            Some(next.map(|next| heap.extend(next.map(|next| Reverse((next, index))))).map(|()| line))
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_come_back_in_order_through_many_runs() {
        let mut sorter = Sorter { most_bytes: 2000, ..Sorter::default() };
        let mut rng = fastrand::Rng::with_seed(3);
        let mut expected: Vec<_> = (0..1000)
            .map(|i| ((rng.u64(..2), rng.u64(..5), rng.u64(..50)), format!("a file, line {i}"), "é ".repeat(i % 4)))
            .collect();
        expected.iter().for_each(|(key, place, text)| sorter.push(*key, place, text.clone()).unwrap());
        expected.sort_by_key(|(key, ..)| *key);
        assert!(sorter.runs.len() > 20 && sorter.held.len() < 50);
        for _ in 0..2 {
            let found = sorter
                .sorted()
                .unwrap()
                .map(|line| line.map(|line| ((line.rank, line.curve, line.p), line.place, line.text)).unwrap());
            assert_eq!(found.collect::<Vec<_>>(), expected);
        }
    }
}
