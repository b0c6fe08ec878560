//! The one place that reads text files: UTF-8 or UTF-16, with any line ending, a line at a time.

use crate::host::failure::{Failure, Result};
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

/// The longest line, in bytes.
pub(crate) const MAX_LINE: usize = 1 << 26;

/// The bytes that are read at a time, which is what a pipe holds.
const BUFFER_BYTES: usize = 1 << 16;

pub(super) const NOT_TEXT: &str = "this is not UTF-8 or UTF-16 text; save the file as UTF-8";

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Utf8,
    Utf16 { big_endian: bool },
}

pub(crate) struct Lines {
    name: String,
    reader: BufReader<Box<dyn Read>>,
    /// The size of a regular file, and the bytes that have been taken from it.
    size: Option<u64>,
    taken: u64,
    encoding: Encoding,
    number: usize,
    /// Whether the last line ended with a carriage return, so that a line feed after it is not another line.
    after_return: bool,
    /// Whether the last line had an ending.
    is_ended: bool,
}

/// Whether a line is a comment of Magma or of PARI.
pub(super) fn is_foreign_comment(line: &str) -> bool {
    line.starts_with("//") || line.starts_with("\\\\")
}

impl Lines {
    /// Opens a file, or standard input for `-`.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Self::new("standard input".into(), crate::host::terminal::standard_input());
        }
        let name = path.display().to_string();
        let file = std::fs::File::open(path).map_err(|error| Failure::input(format!("cannot read {name}: {error}")))?;
        let size = file.metadata().ok().filter(|about| about.is_file()).map(|about| about.len());
        Ok(Self { size, ..Self::new(name, Box::new(file))? })
    }

    pub(crate) fn new(name: String, mut source: Box<dyn Read>) -> Result<Self> {
        let mut head = Vec::new();
        source
            .by_ref()
            .take(4)
            .read_to_end(&mut head)
            .map_err(|error| Failure::input(format!("cannot read {name}: {error}")))?;
        // Without a byte-order mark, UTF-16 shows in the zero half of its first ASCII character.
        let encoding = match head[..] {
            [0xff, 0xfe, 0, 0] | [0, 0, ..] | [_, 0, 0, 0] => {
                return Err(Failure::input(format!("{name} is not in UTF-8 or UTF-16: save it as UTF-8")));
            }
            [0xff, 0xfe, ..] | [_, 0, ..] => Encoding::Utf16 { big_endian: false },
            [0xfe, 0xff, ..] | [0, ..] => Encoding::Utf16 { big_endian: true },
            _ => Encoding::Utf8,
        };
        let reader =
            BufReader::with_capacity(BUFFER_BYTES, Box::new(std::io::Cursor::new(head).chain(source)) as Box<dyn Read>);
        Ok(Self { name, reader, size: None, taken: 0, encoding, number: 0, after_return: false, is_ended: true })
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The name and the number of the last line read.
    pub(crate) fn place(&self) -> String {
        format!("{}, line {}", self.name, self.number)
    }

    pub(crate) fn number(&self) -> usize {
        self.number
    }

    /// Whether a line that is no comment can be read with no wait for the user or for another program.
    pub(crate) fn is_ready(&self) -> bool {
        let is_content = |line: &[u8]| {
            line.ends_with(b"\n") && line.trim_ascii_start().first().is_some_and(|first| !b"#/\\".contains(first))
        };
        self.size.is_some() || self.reader.buffer().split_inclusive(|&byte| byte == b'\n').any(is_content)
    }

    /// The share of a regular file that has been read.
    pub(crate) fn share_read(&self) -> Option<f64> {
        self.size.map(|size| self.taken as f64 / size.max(1) as f64)
    }

    /// Whether the last line read had a line ending. One that does not may have been cut off.
    pub(crate) fn is_ended(&self) -> bool {
        self.is_ended
    }

    fn byte(&mut self) -> Result<Option<u8>> {
        let read = self.reader.fill_buf().map(|buffer| buffer.first().copied());
        let byte = read.map_err(|error| Failure::input(format!("cannot read {}: {error}", self.name)))?;
        self.consume(byte.is_some().into());
        Ok(byte)
    }

    fn consume(&mut self, count: usize) {
        self.reader.consume(count);
        self.taken += count as u64;
    }

    /// Moves the buffer's bytes before the next line ending to a line of UTF-8, as far as that has room.
    fn take_buffered(&mut self, line: &mut Vec<u8>, most: usize) {
        let buffer = self.reader.buffer();
        let length =
            buffer.iter().position(|byte| b"\n\r".contains(byte)).unwrap_or(buffer.len()).min(most - line.len());
        line.extend_from_slice(&buffer[..length]);
        self.after_return &= length == 0;
        self.consume(length);
    }

    fn unit(&mut self) -> Result<Option<u16>> {
        let Some(first) = self.byte()? else { return Ok(None) };
        let Encoding::Utf16 { big_endian } = self.encoding else { return Ok(Some(first.into())) };
        let pair = [first, self.byte()?.unwrap_or(0xd8)];
        Ok(Some(if big_endian { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) }))
    }

    /// The next line of at most `most` bytes, without its ending or any byte-order mark. The inner value is missing if it is no text.
    fn next_within(&mut self, most: usize) -> Result<Option<Option<String>>> {
        let mut bytes = Vec::new();
        let mut units = Vec::new();
        self.number += 1;
        self.is_ended = loop {
            if self.encoding == Encoding::Utf8 {
                self.take_buffered(&mut bytes, most);
            }
            let Some(unit) = self.unit()? else { break false };
            let after_return = std::mem::replace(&mut self.after_return, unit == 13);
            match unit {
                10 if after_return => {}
                10 | 13 => break true,
                _ if bytes.len() + units.len() >= most => {
                    return Err(Failure::input(format!(
                        "{}: the text is past the limit of {most} bytes",
                        self.place()
                    )));
                }
                _ if self.encoding == Encoding::Utf8 => bytes.push(unit as u8),
                _ => units.push(unit),
            }
        };
        // Other encodings agree with UTF-8 on ASCII, and a comment is ignored whatever it holds.
        if !bytes.is_ascii()
            && let Some(comment) = bytes.iter().position(|&byte| byte == b'#')
            && std::str::from_utf8(&bytes).is_err()
        {
            bytes.truncate(comment + 1);
        }
        let line = if units.is_empty() { String::from_utf8(bytes).ok() } else { String::from_utf16(&units).ok() };
        let Some(line) = line else { return Ok(Some(None)) };
        // DOS programs end a file with Ctrl-Z.
        let bare = line.trim_matches(['\u{feff}', '\u{1a}']);
        Ok((self.is_ended || !line.is_empty()).then_some(Some(if bare.len() < line.len() {
            bare.into()
        } else {
            line
        })))
    }

    fn as_text(&self, line: Option<String>) -> Result<String> {
        line.ok_or_else(|| Failure::input(NOT_TEXT).within(self.place()))
    }

    /// The next line that is neither blank nor a comment, trimmed.
    pub(crate) fn next_content(&mut self) -> Result<Option<String>> {
        Ok(self.next_untrimmed()?.map(|line| line.trim().into()))
    }

    /// The next line that is neither blank nor a comment.
    pub(crate) fn next_untrimmed(&mut self) -> Result<Option<String>> {
        self.next_in_any_encoding()?.map(|line| self.as_text(line)).transpose()
    }

    /// The same, where the inner value is missing if the line is no text. Reading may go on after that.
    pub(crate) fn next_in_any_encoding(&mut self) -> Result<Option<Option<String>>> {
        while let Some(line) = self.next_within(MAX_LINE)? {
            if line.as_ref().is_none_or(|line| line.trim_start().starts_with(|first| first != '#')) {
                return Ok(Some(line));
            }
        }
        Ok(None)
    }

    /// Everything that is left, if it is at most `most` bytes.
    pub(crate) fn rest(mut self, most: usize) -> Result<String> {
        let mut text = String::new();
        while let Some(line) = self.next_within(most)? {
            text.extend([&self.as_text(line)?, "\n"]);
            if text.len() > most {
                return Err(Failure::input(format!("{} is past the limit of {most} bytes", self.name)));
            }
        }
        Ok(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: Vec<u8>) -> Result<String> {
        Lines::new("file".into(), Box::new(std::io::Cursor::new(bytes)))?.rest(100)
    }

    #[test]
    fn encodings_and_line_endings_give_the_same_text() {
        for text in ["y² − x\n\n𝑥\n", "\u{feff}y² − x\r\n\r\n𝑥", "y² − x\r\r𝑥\r"] {
            let wide = |to_bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(to_bytes).collect();
            for bytes in [text.as_bytes().to_vec(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)] {
                assert_eq!(read(bytes).unwrap(), "y² − x\n\n𝑥\n");
            }
        }
        assert_eq!(read(b"x # caf\xe9\n".to_vec()).unwrap(), "x #\n");
        assert!(read(b"x\ny\xb2\n".to_vec()).unwrap_err().message.contains("line 2"));
        assert!(read(vec![b'x'; 101]).unwrap_err().message.contains("limit"));
    }
}
