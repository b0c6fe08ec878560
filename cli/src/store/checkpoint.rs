//! The checkpoint file: a log of finished results and of the engines' saved states.
//!
//! Entries are appended, flushed to the disk, and only then made part of the file by rewriting its header, which gives
//! their total length and checksum. The header is one small write inside one sector. So whenever the process dies,
//! the file is a whole earlier save, perhaps followed by bytes that are ignored.
//!
//! A result is filed under its *number*: its place, from 0, in the output of the whole job. Refusals are not kept, so a
//! later run tries them again, and its results then follow later ones in the log.

use crate::host::failure::{Failure, Result};
use crate::host::lock::Lock;
use arithzeta_core::Repertoire;
use crc::{CRC_64_XZ, Crc, Digest, Table};
use std::collections::HashMap;
use std::fs::{File, OpenOptions};
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

pub(crate) static CRC: Crc<u64, Table<16>> = Crc::<u64, Table<16>>::new(&CRC_64_XZ);

const MAGIC: &[u8; 16] = b"arithzeta state\n";
const VERSION: u64 = 1;
/// The magic, and then as little-endian words: the version, the job, the length and checksum of the log, and the
/// checksum of the header up to there.
const HEADER: u64 = 56;
/// An entry is its kind in one byte, a key in sixteen, the length of its contents in eight, and the contents.
const ENTRY_HEAD: u64 = 25;
/// The bytes that are read at a time.
const BLOCK: usize = 1 << 14;
/// The log is rewritten when it has this many dead bytes, and more dead than live.
const MOST_DEAD_BYTES: u64 = 1 << 22;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A line of JSON, whose key is one more than its number. The key 0 stands for the number after that of the last entry
    /// with that key. If it is the latest result so far, the finished states before it are dead.
    Result = 1,
    Finished = 2,
    /// An empty one drops the state under its key.
    Snapshot = 3,
}

/// An entry, and where its contents start.
#[derive(Clone, Copy)]
struct Extent {
    kind: Kind,
    key: u128,
    offset: u64,
    length: u64,
}

impl Extent {
    fn end(&self) -> u64 {
        self.offset.saturating_add(self.length)
    }

    /// Its number, if it is a result. `unkeyed` counts those with the key 0.
    fn number(&self, unkeyed: &mut u64) -> Option<u64> {
        match (self.kind, self.key) {
            (Kind::Result, 0) => Some(std::mem::replace(unkeyed, *unkeyed + 1)),
            (Kind::Result, key) => Some((key - 1).min(1 << 62) as u64),
            _ => None,
        }
    }
}

/// A stretch of the log whose results have increasing numbers, as far as it has not been replayed.
struct Stretch {
    bytes: Range<u64>,
    /// The results with the key 0 before it.
    unkeyed: u64,
}

/// The numbers of the results that a checkpoint held when it was opened.
#[derive(Clone, Default)]
pub(crate) struct Finished(Vec<Range<u64>>);

impl Finished {
    pub(crate) fn contains(&self, number: u64) -> bool {
        self.0.get(self.0.partition_point(|range| range.end <= number)).is_some_and(|range| range.start <= number)
    }

    /// The number after the last.
    pub(crate) fn end(&self) -> u64 {
        self.0.last().map_or(0, |range| range.end)
    }

    fn add(&mut self, number: u64) {
        match self.0.last_mut() {
            Some(range) if range.end == number => range.end += 1,
            _ => self.0.push(number..number + 1),
        }
    }
}

pub(crate) struct Checkpoint {
    path: PathBuf,
    file: File,
    _lock: Lock,
    job: u64,
    /// The methods that its work was done with.
    pub(crate) repertoire: Repertoire,
    /// The end of the log and its checksum, with what has been appended since the last save.
    end: u64,
    digest: Digest<'static, u64, Table<16>>,
    saved: u64,
    stretches: Vec<Stretch>,
    /// The results with the key 0, the number of the last result, and the greatest number.
    unkeyed: u64,
    last_number: Option<u64>,
    latest_number: Option<u64>,
    pub(crate) finished: Finished,
    states: HashMap<u128, Extent>,
    result_bytes: u64,
}

/// The checksum of a job. It covers the methods that the job may use, unless they are those of the first release.
fn job_checksum(description: &str, repertoire: Repertoire) -> u64 {
    let methods =
        if repertoire == Repertoire::First { String::new() } else { format!("repertoire {}", repertoire.number()) };
    CRC.checksum((description.to_string() + &methods).as_bytes())
}

fn header(job: u64, length: u64, checksum: u64) -> Vec<u8> {
    let mut bytes: Vec<u8> =
        MAGIC.iter().copied().chain([VERSION, job, length, checksum].into_iter().flat_map(u64::to_le_bytes)).collect();
    bytes.extend(CRC.checksum(&bytes).to_le_bytes());
    bytes
}

fn read_array<const N: usize>(source: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    source.read_exact(&mut bytes).map(|()| bytes)
}

/// Reads the head of the entry at `start`, where `source` stands.
fn read_extent(source: &mut impl Read, start: u64) -> io::Result<Extent> {
    let [kind] = read_array(source)?;
    let key = read_array(source)?;
    let length = read_array(source)?;
    let kind = [Kind::Result, Kind::Finished, Kind::Snapshot]
        .into_iter()
        .find(|&known| known as u8 == kind)
        .ok_or(io::ErrorKind::InvalidData)?;
    Ok(Extent { kind, key: u128::from_le_bytes(key), offset: start + ENTRY_HEAD, length: u64::from_le_bytes(length) })
}

impl Checkpoint {
    fn empty(path: &Path, file: File, lock: Lock, job: u64) -> Self {
        Self {
            path: path.into(),
            file,
            _lock: lock,
            job,
            repertoire: Repertoire::LATEST,
            end: HEADER,
            digest: CRC.digest(),
            saved: 0,
            stretches: Vec::new(),
            unkeyed: 0,
            last_number: None,
            latest_number: None,
            finished: Finished::default(),
            states: HashMap::new(),
            result_bytes: 0,
        }
    }

    /// Opens the checkpoint of the job that `description` names, or starts one. Any other file is left as it is.
    pub(crate) fn open(path: &Path, description: &str) -> Result<Self> {
        let refusal = |why: &dyn std::fmt::Display| Failure::input(format!("the checkpoint {} {why}", path.display()));
        let file = OpenOptions::new().read(true).write(true).create(true).truncate(false).open(path);
        let file = file.map_err(|error| refusal(&format_args!("cannot be opened: {error}")))?;
        let lock = Lock::of(&file).ok_or_else(|| refusal(&"is in use by another process"))?;
        let size = file.metadata().ok().filter(|about| about.is_file());
        let mut checkpoint = Self::empty(path, file, lock, job_checksum(description, Repertoire::LATEST));
        match size.ok_or_else(|| refusal(&"is not a regular file"))?.len() {
            0 => checkpoint.save()?,
            size => checkpoint.load(size, description).map_err(|why| {
                refusal(&why).hint("it was left as it is: name another file, or delete it to start again")
            })?,
        }
        Ok(checkpoint)
    }

    fn load(&mut self, size: u64, description: &str) -> std::result::Result<(), &'static str> {
        const DAMAGED: &str = "is damaged";
        let mut reader = BufReader::with_capacity(4096, &self.file);
        let head: [u8; HEADER as usize] = read_array(&mut reader).map_err(|_| "is damaged, or is not a checkpoint")?;
        let words: Vec<u64> = head[MAGIC.len()..].as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect();
        match words[..] {
            _ if !head.starts_with(MAGIC) => return Err("is damaged, or is not a checkpoint"),
            [.., own] if own != CRC.checksum(&head[..head.len() - 8]) => return Err(DAMAGED),
            [version, ..] if version != VERSION => return Err("was written by a later version"),

            [_, _, length, ..] if length > size - HEADER => return Err("is damaged: its end is missing"),
            _ => {}
        }
        let repertoire = Repertoire::ALL.iter().find(|&&repertoire| job_checksum(description, repertoire) == words[1]);
        self.job = words[1];
        self.repertoire = *repertoire.ok_or("belongs to another job")?;
        let end = HEADER + words[2];
        let mut block = [0; BLOCK];
        for start in (HEADER..end).step_by(block.len()) {
            let block = &mut block[..(end - start).min(BLOCK as u64) as usize];
            reader.read_exact(block).map_err(|_| DAMAGED)?;
            self.digest.update(block);
        }
        if self.digest.clone().finalize() != words[3] {
            return Err(DAMAGED);
        }
        while self.end < end {
            let extent = self.extent_at(self.end).ok().filter(|extent| extent.end() <= end).ok_or(DAMAGED)?;
            if let Some(number) = self.note(extent)
                && !self.is_refusal(extent).map_err(|_| DAMAGED)?
            {
                self.finished.add(number);
            }
        }
        self.finished.0.sort_by_key(|range| range.start);
        self.saved = end;
        Ok(())
    }

    fn extent_at(&self, start: u64) -> io::Result<Extent> {
        (&self.file).seek(SeekFrom::Start(start))?;
        read_extent(&mut &read_array::<{ ENTRY_HEAD as usize }>(&mut &self.file)?[..], start)
    }

    /// Takes account of the entry at the end of the log, and returns its number if it is a result.
    fn note(&mut self, extent: Extent) -> Option<u64> {
        let start = std::mem::replace(&mut self.end, extent.end());
        let unkeyed = self.unkeyed;
        let Some(number) = extent.number(&mut self.unkeyed) else {
            match (extent.kind, extent.length) {
                (Kind::Snapshot, 0) => self.states.remove(&extent.key),
                _ => self.states.insert(extent.key, extent),
            };
            return None;
        };
        self.result_bytes += ENTRY_HEAD + extent.length;
        match self.stretches.last_mut() {
            Some(stretch) if self.last_number < Some(number) => stretch.bytes.end = self.end,
            _ => self.stretches.push(Stretch { bytes: start..self.end, unkeyed }),
        }
        if self.latest_number < Some(number) {
            self.states.retain(|_, state| state.kind == Kind::Snapshot);
        }
        self.last_number = Some(number);
        self.latest_number = self.latest_number.max(Some(number));
        Some(number)
    }

    /// Whether a result is a refusal. Only entries with the key 0 can be.
    fn is_refusal(&self, extent: Extent) -> io::Result<bool> {
        #[derive(serde::Deserialize)]
        struct Outcome {
            error: Option<serde::de::IgnoredAny>,
        }
        if extent.key != 0 {
            return Ok(false);
        }
        Ok(serde_json::from_slice::<Outcome>(&self.contents(extent)?).is_ok_and(|outcome| outcome.error.is_some()))
    }

    fn read_into(&self, extent: Extent, contents: &mut [u8]) -> io::Result<()> {
        (&self.file).seek(SeekFrom::Start(extent.offset)).and_then(|_| (&self.file).read_exact(contents))
    }

    fn contents(&self, extent: Extent) -> io::Result<Vec<u8>> {
        let mut contents = vec![0; extent.length as usize];
        self.read_into(extent, &mut contents).map(|()| contents)
    }

    fn failure(&self, error: &io::Error) -> Failure {
        Failure::refused(format!("cannot use the checkpoint {}: {error}", self.path.display()))
            .hint("its last save is intact, and the same command resumes from there")
    }

    /// The result with this number, if one was saved before this run. Numbers must be asked for in increasing order.
    pub(crate) fn replay(&mut self, number: u64) -> Result<Option<String>> {
        if !self.finished.contains(number) {
            return Ok(None);
        }
        self.find(number).map_err(|error| self.failure(&error))
    }

    fn find(&mut self, number: u64) -> io::Result<Option<String>> {
        for i in 0..self.stretches.len() {
            while !self.stretches[i].bytes.is_empty() {
                let extent = self.extent_at(self.stretches[i].bytes.start)?;
                let mut unkeyed = self.stretches[i].unkeyed;
                let found = extent.number(&mut unkeyed);
                if found > Some(number) {
                    break;
                }
                self.stretches[i].bytes.start = extent.end();
                self.stretches[i].unkeyed = unkeyed;
                if found == Some(number) && !self.is_refusal(extent)? {
                    return Ok(Some(String::from_utf8_lossy(&self.contents(extent)?).into()));
                }
            }
        }
        Ok(None)
    }

    /// Adds a result, which counts from the next [`Self::save`].
    pub(crate) fn keep(&mut self, number: u64, line: &str) -> Result<()> {
        self.append(Kind::Result, u128::from(number) + 1, line.as_bytes())
    }

    pub(crate) fn stored_length(&self, key: u128) -> usize {
        self.states.get(&key).map_or(0, |extent| extent.length as usize)
    }

    /// Copies a saved state, and returns its kind.
    pub(crate) fn recall(&self, key: u128, state: &mut [u8]) -> Result<Option<Kind>> {
        let Some(&extent) = self.states.get(&key).filter(|extent| extent.length == state.len() as u64) else {
            return Ok(None);
        };
        self.read_into(extent, state).map(|()| Some(extent.kind)).map_err(|error| self.failure(&error))
    }

    pub(crate) fn forget(&mut self, key: u128) -> Result<()> {
        if self.states.contains_key(&key) { self.append(Kind::Snapshot, key, &[]) } else { Ok(()) }
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all(bytes).map(|()| self.digest.update(bytes))
    }

    /// Writes an entry, whose contents `fill` passes to [`Self::write`].
    fn write_entry(
        &mut self,
        kind: Kind,
        key: u128,
        length: u64,
        fill: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        let head = [&[kind as u8][..], &key.to_le_bytes(), &length.to_le_bytes()].concat();
        let before = self.digest.clone();
        self.file.seek(SeekFrom::Start(self.end))?;
        self.write(&head).and_then(|()| fill(self)).inspect_err(|_| self.digest = before)?;
        self.note(Extent { kind, key, offset: self.end + ENTRY_HEAD, length });
        Ok(())
    }

    /// Adds an entry, which counts from the next [`Self::save`].
    pub(crate) fn append(&mut self, kind: Kind, key: u128, contents: &[u8]) -> Result<()> {
        self.write_entry(kind, key, contents.len() as u64, |log| log.write(contents))
            .map_err(|error| self.failure(&error))
    }

    fn commit(&mut self) -> io::Result<()> {
        self.file.sync_data()?;
        self.file.rewind()?;
        self.file.write_all(&header(self.job, self.end - HEADER, self.digest.clone().finalize()))?;
        self.saved = self.end;
        self.file.sync_data()
    }

    /// Writes the live entries to a new file, which then takes this one's name.
    fn compact(&mut self, spare: &Path) -> io::Result<()> {
        let file = OpenOptions::new().read(true).write(true).create_new(true).open(spare)?;
        let lock = Lock::of(&file).ok_or(io::ErrorKind::WouldBlock)?;
        let mut fresh = Self::empty(&self.path, file, lock, self.job);
        fresh.repertoire = self.repertoire;
        let mut start = HEADER;
        while start < self.end {
            let extent = self.extent_at(start)?;
            if extent.kind == Kind::Result
                || self.states.get(&extent.key).is_some_and(|live| live.offset == extent.offset)
            {
                // A state may be as large as the memory bound, so it is copied in blocks.
                let mut block = [0; BLOCK];
                fresh.write_entry(extent.kind, extent.key, extent.length, |fresh| {
                    (extent.offset..extent.end()).step_by(BLOCK).try_for_each(|offset| {
                        let block = &mut block[..(extent.end() - offset).min(BLOCK as u64) as usize];
                        self.read_into(Extent { offset, ..extent }, block).and_then(|()| fresh.write(block))
                    })
                })?;
            }
            start = extent.end();
        }
        fresh.commit()?;
        std::fs::rename(spare, &self.path)?;
        *self = Self { finished: std::mem::take(&mut self.finished), ..fresh };
        Ok(())
    }

    /// Makes everything that has been appended part of the file.
    pub(crate) fn save(&mut self) -> Result<()> {
        if self.saved == self.end {
            return Ok(());
        }
        self.commit().map_err(|error| self.failure(&error))?;
        let live = self.result_bytes + self.states.values().map(|extent| ENTRY_HEAD + extent.length).sum::<u64>();
        let spare = self.path.with_added_extension(format!("{}.tmp", std::process::id()));
        // A log that cannot be rewritten is only longer than it need be.
        if self.end - live > live.max(MOST_DEAD_BYTES) && self.compact(&spare).is_err() {
            std::fs::remove_file(spare).ok();
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scratch(name: &str) -> PathBuf {
        std::env::temp_dir().join(format!("arithzeta-{}-{name}", std::process::id()))
    }

    #[test]
    fn only_saved_entries_come_back_and_dead_ones_are_dropped() {
        let path = scratch("log");
        let mut checkpoint = Checkpoint::open(&path, "job").unwrap();
        assert!(Checkpoint::open(&path, "job").is_err_and(|failure| failure.message.contains("in use")));
        checkpoint.keep(0, "first").unwrap();
        (0..=50).for_each(|round| checkpoint.append(Kind::Snapshot, 7, &[round; 100000]).unwrap());
        checkpoint.save().unwrap();
        checkpoint.keep(1, "never saved").unwrap();
        drop(checkpoint);
        assert!(std::fs::metadata(&path).unwrap().len() < 101000);
        let mut checkpoint = Checkpoint::open(&path, "job").unwrap();
        let mut state = [0; 100000];
        assert_eq!([0, 1].map(|number| checkpoint.replay(number).unwrap()), [Some("first".into()), None]);
        assert_eq!((checkpoint.recall(7, &mut state).unwrap(), state[9]), (Some(Kind::Snapshot), 50));
        std::fs::remove_file(path).unwrap();
    }

    #[test]
    fn results_come_back_by_number_and_refusals_do_not() {
        let path = scratch("numbers");
        let mut checkpoint = Checkpoint::open(&path, "job").unwrap();
        for unkeyed in ["zero", "{\"p\":3,\"error\":\"no\"}", "two", "{\"p\":7,\"error\":\"no\"}"] {
            checkpoint.append(Kind::Result, 0, unkeyed.as_bytes()).unwrap();
        }
        checkpoint.keep(5, "five").unwrap();
        // An earlier result does not end the work on a later one, and a state that is dropped stays so.
        checkpoint.append(Kind::Finished, 8, b"row").and_then(|()| checkpoint.keep(1, "one")).unwrap();
        checkpoint.append(Kind::Snapshot, 9, b"old").and_then(|()| checkpoint.forget(9)).unwrap();
        checkpoint.save().unwrap();
        drop(checkpoint);
        let mut checkpoint = Checkpoint::open(&path, "job").unwrap();
        let found: Vec<_> = (0..7).map(|number| checkpoint.replay(number).unwrap().unwrap_or_default()).collect();
        assert_eq!(found, ["zero", "one", "two", "", "", "five", ""]);
        assert_eq!([8, 9].map(|key| checkpoint.stored_length(key)), [3, 0]);
        std::fs::remove_file(path).unwrap();
    }

    #[test]
    fn every_flipped_bit_and_every_cut_is_refused() {
        let path = scratch("damage");
        let mut checkpoint = Checkpoint::open(&path, "job").unwrap();
        checkpoint.append(Kind::Finished, 1, b"state").and_then(|()| checkpoint.save()).unwrap();
        drop(checkpoint);
        let whole = std::fs::read(&path).unwrap();
        let flips = (0..8 * whole.len())
            .map(|bit| whole.iter().enumerate().map(|(i, byte)| byte ^ u8::from(i == bit / 8) << (bit % 8)).collect());
        for damaged in flips.chain((1..whole.len()).map(|length| whole[..length].to_vec())) {
            std::fs::write(&path, &damaged).unwrap();
            assert!(Checkpoint::open(&path, "job").is_err_and(|failure| failure.message.contains("damaged")));
            assert_eq!(std::fs::read(&path).unwrap(), damaged);
        }
        // With checksums that are right, any log at all is read or refused calmly.
        let mut rng = fastrand::Rng::with_seed(10);
        for _ in 0..2000 {
            let log: Vec<u8> = (0..rng.usize(..80)).map(|_| [0, 0, 0, 0, 1, 2, 255][rng.usize(..7)]).collect();
            std::fs::write(&path, [header(CRC.checksum(b"job"), log.len() as u64, CRC.checksum(&log)), log].concat())
                .unwrap();
            if let Ok(mut checkpoint) = Checkpoint::open(&path, "job") {
                assert!((0..9).filter_map(|number| checkpoint.replay(number).unwrap()).count() < 4);
            }
        }
        std::fs::remove_file(path).unwrap();
    }
}
