//! The micro:bit's pins, memory and start-up.

use arithzeta_firmware::{Gauge, Server};
use embedded_io::{ErrorKind, ErrorType, Read, ReadReady, Write};
use nrf51_hal::gpio::{Floating, Input, Level, Output, Pin, PushPull, p0};
use nrf51_hal::{Clocks, Timer, pac};

#[cfg(all(feature = "board", not(feature = "qemu")))]
use defmt_rtt as _;
#[cfg(feature = "qemu")]
use defmt_semihosting as _;
#[cfg(not(any(feature = "board", feature = "qemu")))]
compile_error!("choose the feature `qemu` or `board`");

/// The workspace: what is left of the RAM beside the stack in memory.x.
const WORDS: usize = 936;

/// The UART's registers, used directly because the HAL's driver hides overruns.
struct Serial(pac::UART0);

impl Serial {
    /// 115200 baud, 8 data bits, no parity and no flow control.
    fn new(uart: pac::UART0, transmit: Pin<Output<PushPull>>, receive: Pin<Input<Floating>>) -> Self {
        // SAFETY: these are numbers of pins that we own, and writing 1 is how a task register is triggered.
        uart.pseltxd.write(|register| unsafe { register.bits(transmit.pin().into()) });
        uart.pselrxd.write(|register| unsafe { register.bits(receive.pin().into()) });
        uart.baudrate.write(|register| register.baudrate().baud115200());
        uart.enable.write(|register| register.enable().enabled());
        uart.tasks_starttx.write(|register| unsafe { register.bits(1) });
        uart.tasks_startrx.write(|register| unsafe { register.bits(1) });
        Self(uart)
    }

    fn take_byte(&mut self) -> u8 {
        self.0.events_rxdrdy.reset();
        self.0.rxd.read().rxd().bits()
    }
}

impl ErrorType for Serial {
    type Error = ErrorKind;
}

impl ReadReady for Serial {
    fn read_ready(&mut self) -> Result<bool, ErrorKind> {
        Ok(self.0.events_rxdrdy.read().bits() != 0)
    }
}

impl Read for Serial {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, ErrorKind> {
        let Some(byte) = buffer.first_mut() else { return Ok(0) };
        while !self.read_ready()? {}
        if self.0.events_error.read().bits() != 0 {
            // The bytes that wait came before the loss. They go too, so that the error marks its place.
            while self.read_ready()? {
                self.take_byte();
            }
            self.0.events_error.reset();
            return Err(ErrorKind::InvalidData);
        }
        *byte = self.take_byte();
        Ok(1)
    }
}

impl Write for Serial {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, ErrorKind> {
        for &byte in bytes {
            self.0.events_txdrdy.reset();
            // SAFETY: every byte is a valid value of the transmit register.
            self.0.txd.write(|register| unsafe { register.txd().bits(byte) });
            while self.0.events_txdrdy.read().bits() == 0 {}
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<(), ErrorKind> {
        Ok(())
    }
}

/// The painted stack, and the only timer with 32 bits.
struct Instruments(pac::TIMER0);

impl Gauge for Instruments {
    fn stack_bytes(&mut self) -> usize {
        unsafe extern "C" {
            static _stack_end: u32;
            static _stack_start: u32;
        }
        let (bottom, words) =
            (&raw const _stack_end, ((&raw const _stack_start).addr() - (&raw const _stack_end).addr()) / 4);
        // SAFETY: the linker script makes these words the stack. The start-up code painted them, and they are only read.
        let untouched = (0..words)
            .take_while(|&i| unsafe { bottom.wrapping_add(i).read_volatile() } == cortex_m_rt::STACK_PAINT_VALUE);
        4 * (words - untouched.count())
    }

    /// run.sh has QEMU take 1024 ns for each instruction, and the timer counts microseconds.
    fn lap(&mut self) -> Option<u32> {
        // SAFETY: writing 1 is how a task register is triggered.
        self.0.tasks_capture[0].write(|register| unsafe { register.bits(1) });
        self.0.tasks_clear.write(|register| unsafe { register.bits(1) });
        let microseconds = self.0.cc[0].read().bits();
        cfg!(feature = "qemu").then_some(microseconds - microseconds / 128 * 3)
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut WORKSPACE: [u64; WORDS] = [0; WORDS];
    let Some(chip) = pac::Peripherals::take() else { halt(1) };
    // The UART's baud rate is only as good as its clock, and the chip starts on an RC oscillator.
    let _clocks = Clocks::new(chip.CLOCK).enable_ext_hfosc();
    let pins = p0::Parts::new(chip.GPIO);
    // The LED in the top left corner is lit by its row pin while its column pin is low.
    let (led, _column) = (pins.p0_13.into_push_pull_output(Level::Low), pins.p0_04.into_push_pull_output(Level::Low));
    let (txd, rxd) =
        (pins.p0_24.into_push_pull_output(Level::High).degrade(), pins.p0_25.into_floating_input().degrade());

    chip.TIMER0.bitmode.write(|register| register.bitmode()._32bit());
    // SAFETY: a prescaler of 4 divides the 16 MHz clock to 1 MHz, and writing 1 triggers a task.
    chip.TIMER0.prescaler.write(|register| unsafe { register.prescaler().bits(4) });
    chip.TIMER0.tasks_start.write(|register| unsafe { register.bits(1) });
    let mut server =
        Server::new(Serial::new(chip.UART0, txd, rxd), led, Timer::new(chip.TIMER1), Instruments(chip.TIMER0));
    loop {
        server.serve(WORKSPACE);
        if cfg!(feature = "qemu") {
            halt(0);
        }
    }
}

/// Ends QEMU with a status, or restarts a board.
fn halt(_status: i32) -> ! {
    #[cfg(feature = "qemu")]
    semihosting::process::exit(_status);
    #[cfg(not(feature = "qemu"))]
    cortex_m::peripheral::SCB::sys_reset()
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    defmt::error!("panic");
    halt(4)
}
