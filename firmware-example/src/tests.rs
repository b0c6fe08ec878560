//! The server on a scripted board.

use super::*;
use core::convert::Infallible;
use serde_json::{Value, json};
use std::cell::Cell;
use std::collections::VecDeque;

/// Stands in a script for an error of the port.
const OVERRUN: u8 = 0;

struct Script<'a> {
    input: VecDeque<u8>,
    output: &'a mut Vec<u8>,
}

impl embedded_io::ErrorType for Script<'_> {
    type Error = embedded_io::ErrorKind;
}

impl ReadReady for Script<'_> {
    fn read_ready(&mut self) -> Result<bool, Self::Error> {
        Ok(true)
    }
}

impl Read for Script<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Self::Error> {
        match self.input.pop_front() {
            Some(OVERRUN) => Err(embedded_io::ErrorKind::InvalidData),
            byte => Ok(byte.map(|byte| buffer[0] = byte).into_iter().count()),
        }
    }
}

impl Write for Script<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Self::Error> {
        self.output.extend(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<(), Self::Error> {
        Ok(())
    }
}

/// Counts how often it is lit.
struct Led<'a>(&'a Cell<usize>);

impl embedded_hal::digital::ErrorType for Led<'_> {
    type Error = Infallible;
}

impl OutputPin for Led<'_> {
    fn set_low(&mut self) -> Result<(), Infallible> {
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.0.update(|lit| lit + 1);
        Ok(())
    }
}

struct Idle;

impl DelayNs for Idle {
    fn delay_ns(&mut self, _: u32) {}
}

impl Gauge for Idle {
    fn stack_bytes(&mut self) -> usize {
        1234
    }

    fn lap(&mut self) -> Option<u32> {
        None
    }
}

/// The answers to some input, and how often the LED was lit.
fn serve(input: &[u8]) -> (Vec<Value>, usize) {
    let (mut output, lit) = (Vec::new(), Cell::new(0));
    let script = Script { input: input.iter().copied().collect(), output: &mut output };
    Server::new(script, Led(&lit), Idle, Idle).serve(&mut [u64::MAX; 1100]);
    (String::from_utf8(output).unwrap().lines().map(|line| serde_json::from_str(line).unwrap()).collect(), lit.get())
}

#[test]
fn answers_are_right_and_the_led_blinks() {
    // The Klein quartic's Jacobian is the cube of y² + xy = x³ − x² − 2x − 1 when p ≡ 1 (mod 7), and a_29 = 2.
    let (answers, lit) = serve(b"zeta 29 x^3*y + y^3*z + z^3*x\r\n\r\ncount 5 2 x*y*z\nzeta 1009 y^2 = x^5 + 1");
    assert_eq!(answers[0]["lpoly"], json!(["1", "-6", "99", "-356", "2871", "-5046", "24389"]));
    assert_eq!((&answers[0]["algorithm"], &answers[0]["stack_bytes"]), (&json!("linear"), &json!(1234)));
    assert_eq!((&answers[1]["counts"], &answers[1]["algorithm"]), (&json!(["15", "75"]), &json!("enumerate")));
    // Since 1009 ≡ −1 (mod 5), this curve is supersingular.
    assert_eq!(answers[2]["lpoly"], json!(["1", "0", "2018", "0", "1018081"]));
    assert!(lit > 10, "the LED was lit {lit} times");
}

#[test]
fn each_bad_request_says_why_and_the_next_one_works() {
    let long = format!("zeta 7 {}x", "x+".repeat(300));
    let bad: [(&[u8], &str); 9] = [
        (long.as_bytes(), "too long"),
        (b"zeta 7 x^^2+y", "(column 10)"),
        (b"zeta 15 x^3+y^3+z^3", "15 is not a prime"),
        (b"zeta 31 x^6+y^6+z^6+x*y*z^4", "bytes needed"),
        (b"count 7 0 x", "at least 1"),
        (b"zeta 99999999999999999999999 x", "limit"),
        (b"hello", "a request is"),
        (b"zeta 7 x^3+\0y^3+z^3", "lost"),
        (b"zeta 7 x\xc3+y", "UTF-8"),
    ];
    for (request, why) in bad {
        let (answers, _) = serve(&[request, b"\ncount 7 1 x+y+z\n"].concat());
        assert!(answers[0]["error"].as_str().unwrap().contains(why), "{}", answers[0]);
        assert_eq!((answers.len(), &answers[1]["counts"]), (2, &json!(["8"])));
    }
}

#[test]
fn ctrl_c_cancels_a_job_or_a_line_and_keeps_what_was_typed_ahead() {
    let (answers, _) = serve(b"zeta 1009 x^3*y+y^3*z+z^3*x\ncount 7 1 x\x03+y+z\n");
    assert_eq!((&answers[0]["error"], &answers[1]["counts"]), (&json!("cancelled"), &json!(["8"])));
    let (answers, _) = serve(b"zeta 5 x^\x03count 3 1 x+y\t+w\x7fz\n");
    assert_eq!(
        (answers.len(), &answers[0]["equations"], &answers[0]["counts"]),
        (1, &json!(["x+y\t+z"]), &json!(["4"]))
    );
}
