//! Lines from a serial port, with what is typed ahead during a job kept for later.

use core::fmt;
use embedded_hal::delay::DelayNs;
use embedded_io::{Read, ReadReady, Write};
use heapless::{Deque, Vec};

/// The longest request, in bytes.
pub const MAX_LINE: usize = 512;
/// The bytes that are taken from the port while a job runs. A Ctrl-C behind more than these has to wait.
const TYPE_AHEAD: usize = 128;
/// The pause between two looks at an idle port: under half the time of a byte at 115200 baud.
const IDLE_MICROSECONDS: u32 = 40;

const CTRL_C: u8 = 3;
const CTRL_D: u8 = 4;
/// Stands in the stream where the port reported an error, since no text has this byte.
const DAMAGE: u8 = 0xff;

pub(crate) enum Input<'a> {
    Line(&'a str),
    Refused(&'static str),
    End,
}

pub(crate) struct Console<S> {
    serial: S,
    ahead: Deque<u8, TYPE_AHEAD>,
}

impl<S: Read + ReadReady> Console<S> {
    pub(crate) fn new(serial: S) -> Self {
        Self { serial, ahead: Deque::new() }
    }

    fn poll(&mut self) -> Option<u8> {
        let mut byte = [CTRL_D];
        match self.serial.read_ready() {
            Ok(false) => None,
            Ok(true) if self.serial.read(&mut byte).is_ok() => Some(byte[0]),
            _ => Some(DAMAGE),
        }
    }

    /// Takes in what has arrived, and says whether Ctrl-C was among it.
    pub(crate) fn is_interrupted(&mut self) -> bool {
        while !self.ahead.is_full()
            && self.ahead.back() != Some(&CTRL_D)
            && let Some(byte) = self.poll()
        {
            if byte == CTRL_C {
                return true;
            }
            self.ahead.push_back(byte).ok();
        }
        false
    }

    /// Waits for a line that is not blank. Ctrl-C drops what has been typed of it, and backspace works.
    pub(crate) fn read_line<'a>(&mut self, line: &'a mut Vec<u8, MAX_LINE>, delay: &mut impl DelayNs) -> Input<'a> {
        let mut fault = None;
        loop {
            let is_blank = || line.trim_ascii().is_empty() && fault.is_none();
            match self.ahead.pop_front().or_else(|| self.poll()) {
                None => delay.delay_us(IDLE_MICROSECONDS),
                Some(CTRL_D) if is_blank() => return Input::End,
                Some(b'\r' | b'\n') if is_blank() => line.clear(),
                Some(b'\r' | b'\n') => break,
                Some(CTRL_D) => {
                    self.ahead.push_front(CTRL_D).ok();
                    break;
                }
                Some(CTRL_C) => (fault, ()) = (None, line.clear()),
                Some(8 | 0x7f) => while line.pop().is_some_and(|byte| byte & 0xc0 == 0x80) {},
                Some(DAMAGE) => fault = Some("part of the line was lost on the serial port"),
                Some(byte) => {
                    fault = fault.or(line.push(byte).err().map(|_| "the line is too long: the limit is 512 bytes"))
                }
            }
        }
        fault.map_or_else(
            || core::str::from_utf8(line).map_or(Input::Refused("the line is not UTF-8"), Input::Line),
            Input::Refused,
        )
    }
}

impl<S: Write> fmt::Write for Console<S> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.serial.write_all(text.as_bytes()).map_err(|_| fmt::Error)
    }
}
