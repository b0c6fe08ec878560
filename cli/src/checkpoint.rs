//! The checkpoint file: a log of finished results and of the engines' saved states.
//!
//! Entries are appended, flushed to the disk, and only then made part of the file by rewriting its header, which gives
//! their total length and checksum. The header is one small write inside one sector. So whenever the process dies,
//! the file is a whole earlier save, perhaps followed by bytes that are ignored.

use crate::failure::{Failure, Result};
use crc::{CRC_64_XZ, Crc, Digest};
use std::collections::HashMap;
use std::fs::{File, OpenOptions};
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

pub(crate) static CRC: Crc<u64> = Crc::<u64>::new(&CRC_64_XZ);

const MAGIC: &[u8; 16] = b"arithzeta state\n";
const VERSION: u64 = 1;
/// The magic, and then as little-endian words: the version, the job, the length and checksum of the log, and the
/// checksum of the header up to there.
const HEADER: u64 = 56;
/// An entry is its kind in one byte, a key in sixteen, the length of its contents in eight, and the contents.
const ENTRY_HEAD: u64 = 25;
/// The log is rewritten when it has this many dead bytes, and more dead than live.
const MOST_DEAD_BYTES: u64 = 1 << 22;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A line of JSON. The states before it are dead.
    Result = 1,
    Finished = 2,
    Snapshot = 3,
}

/// An entry, and where its contents start.
#[derive(Clone, Copy)]
struct Place {
    kind: Kind,
    key: u128,
    offset: u64,
    length: u64,
}

impl Place {
    fn end(&self) -> u64 {
        self.offset.saturating_add(self.length)
    }
}

pub(crate) struct Checkpoint {
    path: PathBuf,
    file: File,
    job: u64,
    /// The end of the log and its checksum, with what has been appended since the last save.
    end: u64,
    digest: Digest<'static, u64>,
    saved: u64,
    /// Where to look for the next result to replay, and where those end.
    replay: (u64, u64),
    states: HashMap<u128, Place>,
    result_bytes: u64,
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
fn read_place(source: &mut impl Read, start: u64) -> io::Result<Place> {
    let ([kind], key, length) = (read_array(source)?, read_array(source)?, read_array(source)?);
    let kind = [Kind::Result, Kind::Finished, Kind::Snapshot]
        .into_iter()
        .find(|&known| known as u8 == kind)
        .ok_or(io::ErrorKind::InvalidData)?;
    Ok(Place { kind, key: u128::from_le_bytes(key), offset: start + ENTRY_HEAD, length: u64::from_le_bytes(length) })
}

impl Checkpoint {
    fn empty(path: &Path, file: File, job: u64) -> Self {
        let (path, replay) = (path.into(), (HEADER, HEADER));
        Self {
            path,
            file,
            job,
            end: HEADER,
            digest: CRC.digest(),
            saved: 0,
            replay,
            states: HashMap::new(),
            result_bytes: 0,
        }
    }

    /// Opens the checkpoint of the job that `description` names, or starts one. Any other file is left as it is.
    pub(crate) fn open(path: &Path, description: &str) -> Result<Self> {
        let refusal = |why: &dyn std::fmt::Display| Failure::input(format!("the checkpoint {} {why}", path.display()));
        let file = OpenOptions::new().read(true).write(true).create(true).truncate(false).open(path);
        let file = file.map_err(|error| refusal(&format_args!("cannot be opened: {error}")))?;
        // Some network file systems have no locks, which is no reason to refuse them.
        if matches!(file.try_lock(), Err(std::fs::TryLockError::WouldBlock)) {
            return Err(refusal(&"is in use by another process"));
        }
        let (size, mut checkpoint) = (
            file.metadata().ok().filter(|about| about.is_file()),
            Self::empty(path, file, CRC.checksum(description.as_bytes())),
        );
        match size.ok_or_else(|| refusal(&"is not a regular file"))?.len() {
            0 => checkpoint.save()?,
            size => checkpoint.load(size).map_err(|why| {
                refusal(&why).hint("it was left as it is: name another file, or delete it to start again")
            })?,
        }
        Ok(checkpoint)
    }

    fn load(&mut self, size: u64) -> std::result::Result<(), &'static str> {
        const DAMAGED: &str = "is damaged";
        let mut reader = BufReader::with_capacity(4096, &self.file);
        let head: [u8; HEADER as usize] = read_array(&mut reader).map_err(|_| "is damaged, or is not a checkpoint")?;
        let words: Vec<u64> = head[MAGIC.len()..].as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect();
        match words[..] {
            _ if !head.starts_with(MAGIC) => return Err("is damaged, or is not a checkpoint"),
            [.., own] if own != CRC.checksum(&head[..head.len() - 8]) => return Err(DAMAGED),
            [version, ..] if version != VERSION => return Err("was written by a later version"),
            [_, job, ..] if job != self.job => return Err("belongs to another job"),
            [_, _, length, ..] if length > size - HEADER => return Err("is damaged: its end is missing"),
            _ => {}
        }
        let (end, mut block) = (HEADER + words[2], [0; 4096]);
        for start in (HEADER..end).step_by(block.len()) {
            let block = &mut block[..(end - start).min(4096) as usize];
            reader.read_exact(block).map_err(|_| DAMAGED)?;
            self.digest.update(block);
        }
        if self.digest.clone().finalize() != words[3] {
            return Err(DAMAGED);
        }
        while self.end < end {
            let place = self.place_at(self.end).ok().filter(|place| place.end() <= end).ok_or(DAMAGED)?;
            self.note(place);
        }
        (self.saved, self.replay.1) = (end, end);
        Ok(())
    }

    fn place_at(&self, start: u64) -> io::Result<Place> {
        (&self.file).seek(SeekFrom::Start(start))?;
        read_place(&mut &read_array::<{ ENTRY_HEAD as usize }>(&mut &self.file)?[..], start)
    }

    /// Takes account of the entry at the end of the log.
    fn note(&mut self, place: Place) {
        self.end = place.end();
        if place.kind == Kind::Result {
            self.result_bytes += ENTRY_HEAD + place.length;
            self.states = HashMap::new();
        } else {
            self.states.insert(place.key, place);
        }
    }

    fn read_into(&self, place: Place, contents: &mut [u8]) -> io::Result<()> {
        (&self.file).seek(SeekFrom::Start(place.offset)).and_then(|_| (&self.file).read_exact(contents))
    }

    fn contents(&self, place: Place) -> io::Result<Vec<u8>> {
        let mut contents = vec![0; place.length as usize];
        self.read_into(place, &mut contents).map(|()| contents)
    }

    fn failure(&self, error: &io::Error) -> Failure {
        Failure::refused(format!("cannot use the checkpoint {}: {error}", self.path.display()))
            .hint("its last save is intact, and the same command resumes from there")
    }

    /// The next of the results that were saved before this run.
    pub(crate) fn replay(&mut self) -> Result<Option<String>> {
        while self.replay.0 < self.replay.1 {
            let place = self.place_at(self.replay.0).map_err(|error| self.failure(&error))?;
            self.replay.0 = place.end();
            if place.kind == Kind::Result {
                return Ok(Some(
                    String::from_utf8_lossy(&self.contents(place).map_err(|error| self.failure(&error))?).into(),
                ));
            }
        }
        Ok(None)
    }

    /// Copies a saved state, and returns its kind.
    pub(crate) fn recall(&self, key: u128, state: &mut [u8]) -> Result<Option<Kind>> {
        let Some(&place) = self.states.get(&key).filter(|place| place.length == state.len() as u64) else {
            return Ok(None);
        };
        self.read_into(place, state).map(|()| Some(place.kind)).map_err(|error| self.failure(&error))
    }

    pub(crate) fn forget(&mut self, key: u128) {
        self.states.remove(&key);
    }

    fn write_entry(&mut self, kind: Kind, key: u128, contents: &[u8]) -> io::Result<()> {
        let head = [&[kind as u8][..], &key.to_le_bytes(), &(contents.len() as u64).to_le_bytes()].concat();
        self.file.seek(SeekFrom::Start(self.end))?;
        [&head[..], contents].iter().try_for_each(|bytes| self.file.write_all(bytes))?;
        [&head[..], contents].iter().for_each(|bytes| self.digest.update(bytes));
        self.note(Place { kind, key, offset: self.end + ENTRY_HEAD, length: contents.len() as u64 });
        Ok(())
    }

    /// Adds an entry, which counts from the next [`Self::save`].
    pub(crate) fn append(&mut self, kind: Kind, key: u128, contents: &[u8]) -> Result<()> {
        self.write_entry(kind, key, contents).map_err(|error| self.failure(&error))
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
        let mut fresh =
            Self::empty(&self.path, OpenOptions::new().read(true).write(true).create_new(true).open(spare)?, self.job);
        let mut start = HEADER;
        fresh.file.try_lock().ok();
        while start < self.end {
            let place = self.place_at(start)?;
            if place.kind == Kind::Result || self.states.get(&place.key).is_some_and(|live| live.offset == place.offset)
            {
                fresh.write_entry(place.kind, place.key, &self.contents(place)?)?;
            }
            start = place.end();
        }
        fresh.commit()?;
        std::fs::rename(spare, &self.path).map(|()| *self = fresh)
    }

    /// Makes everything that has been appended part of the file.
    pub(crate) fn save(&mut self) -> Result<()> {
        if self.saved == self.end {
            return Ok(());
        }
        self.commit().map_err(|error| self.failure(&error))?;
        let live = self.result_bytes + self.states.values().map(|place| ENTRY_HEAD + place.length).sum::<u64>();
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
        checkpoint.append(Kind::Result, 0, b"first").unwrap();
        (0..=50).for_each(|round| checkpoint.append(Kind::Snapshot, 7, &[round; 100000]).unwrap());
        checkpoint.save().unwrap();
        checkpoint.append(Kind::Result, 0, b"never saved").unwrap();
        drop(checkpoint);
        assert!(std::fs::metadata(&path).unwrap().len() < 101000);
        let (mut checkpoint, mut state) = (Checkpoint::open(&path, "job").unwrap(), [0; 100000]);
        assert_eq!([checkpoint.replay().unwrap(), checkpoint.replay().unwrap()], [Some("first".into()), None]);
        assert_eq!((checkpoint.recall(7, &mut state).unwrap(), state[9]), (Some(Kind::Snapshot), 50));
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
                assert!(std::iter::from_fn(|| checkpoint.replay().unwrap()).count() < 4);
            }
        }
        std::fs::remove_file(path).unwrap();
    }
}
