//! A zeta-function server for any board with a serial port, an LED and a delay.
//!
//! Each line `zeta P EQUATION` or `count P R EQUATION` gets one line of JSON.

#![cfg_attr(not(test), no_std)]
#![forbid(unsafe_code)]

mod console;
mod reply;
mod request;
#[cfg(test)]
mod tests;

pub use console::MAX_LINE;

use arithzeta_core::{Algorithm, Error, Hypersurface, Monitor, Options, Phase, Plan, Reading, Workspace};
use console::{Console, Input};
use core::num::NonZero;
use core::ops::ControlFlow;
use embedded_hal::delay::DelayNs;
use embedded_hal::digital::OutputPin;
use embedded_io::{Read, ReadReady, Write};
use reply::{Answer, Refusal};
use request::Request;

/// From this prime on the recurrence does the work. Below it the matrices may not fit, and enumeration is quick.
const FIRST_RECURRENCE_PRIME: u64 = 17;
/// The steps of the recurrence between two looks at the serial port.
const PACE: NonZero<u32> = NonZero::new(256).unwrap();
/// The LED changes this many times in a job.
const BLINKS: f32 = 40.0;

/// What a board can measure about itself.
pub trait Gauge {
    /// The most stack that has ever been in use.
    fn stack_bytes(&mut self) -> usize;
    /// The instructions since the last call, where they can be counted.
    fn lap(&mut self) -> Option<u32>;
}

/// The parts of a board.
pub struct Server<S, L, D, G> {
    console: Console<S>,
    led: L,
    delay: D,
    gauge: G,
}

/// Blinks with the progress of one job, and looks out for Ctrl-C.
struct Watcher<'a, S, L> {
    console: &'a mut Console<S>,
    led: &'a mut L,
    /// The planned work between two changes of the LED, and the work left until the next.
    period: f32,
    left: f32,
    is_lit: bool,
}

impl<S: Read + ReadReady, L: OutputPin> Monitor for Watcher<'_, S, L> {
    fn phase(&mut self, phase: Phase) {
        defmt::info!("phase: {}", phase);
    }

    fn plan(&mut self, plan: &Plan) {
        defmt::info!("plan: {}, {=u32} digits, {=u64} bytes", plan.algorithm, plan.digits, plan.bytes);
        (self.period, self.left) = (plan.seconds as f32 * (1.0 / BLINKS), 0.0);
    }

    fn progress(&mut self, seconds: f64) -> ControlFlow<()> {
        self.left -= seconds as f32;
        if self.left < 0.0 {
            (self.left, self.is_lit) = (self.period, !self.is_lit);
            self.led.set_state(self.is_lit.into()).ok();
        }
        if self.console.is_interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl<S: Read + ReadReady + Write, L: OutputPin, D: DelayNs, G: Gauge> Server<S, L, D, G> {
    /// A server on these parts.
    pub fn new(serial: S, led: L, delay: D, gauge: G) -> Self {
        Self { console: Console::new(serial), led, delay, gauge }
    }

    /// Answers requests until Ctrl-D or the end of the input, with `words` as all its working memory.
    pub fn serve(&mut self, words: &mut [u64]) {
        defmt::info!("ready, with {=usize} bytes of workspace", 8 * words.len());
        self.led.set_high().ok();
        self.delay.delay_ms(50);
        loop {
            self.led.set_low().ok();
            let mut line = heapless::Vec::new();
            let outcome = match self.console.read_line(&mut line, &mut self.delay) {
                Input::End => return,
                Input::Line(text) => self.answer(text, Workspace::new(words)),
                Input::Refused(why) => Err(Refusal::Request(why)),
            };
            if let Err(refusal) = outcome {
                defmt::warn!("refused");
                reply::refusal(&mut self.console, &refusal);
            }
        }
    }

    #[inline(never)]
    fn answer(&mut self, line: &str, mut workspace: Workspace<'_>) -> Result<(), Refusal> {
        self.gauge.lap();
        let Request { p, count, equation } = Request::parse(line)?;
        let surface = Hypersurface::parse(equation, p.into(), Reading::default(), &mut workspace);
        let surface = surface.map_err(|error| Refusal::in_equation(error, line, equation))?;
        defmt::info!("job: {}", surface);
        let options =
            Options::default().algorithm((p.get() >= FIRST_RECURRENCE_PRIME).then_some(Algorithm::Linear)).pace(PACE);
        let mut watcher =
            Watcher { console: &mut self.console, led: &mut self.led, period: 0.0, left: 0.0, is_lit: false };
        let answer: Result<Answer<'_>, Error> = match count {
            Some(count) => surface.count(count, &options, &mut watcher, &mut workspace).map(Answer::Counts),
            None => surface.zeta(&options, &mut watcher, &mut workspace).map(Answer::Zeta),
        };
        let instructions = self.gauge.lap();
        reply::answer(&mut self.console, (&surface, equation), &answer?, (self.gauge.stack_bytes(), instructions));
        Ok(())
    }
}
