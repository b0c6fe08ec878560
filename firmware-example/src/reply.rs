//! One line of JSON for each request, written straight to the port.

use arithzeta_core::{Counts, Error, Hypersurface, Integer, Zeta};
use core::fmt::{self, Display, Write};

pub(crate) enum Answer<'w> {
    Counts(Counts<'w>),
    Zeta(Zeta<'w>),
}

pub(crate) enum Refusal {
    Request(&'static str),
    /// An error of the core, with the column of the line where it lies if it has one.
    Core(Error, Option<u64>),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Core(error, None)
    }
}

impl Refusal {
    /// An error in the equation that ends a line.
    pub(crate) fn in_equation(error: Error, line: &str, equation: &str) -> Self {
        let Error::Syntax { start, .. } = error else { return error.into() };
        let before = line.trim_ascii_end().len() - equation.len() + start;
        Self::Core(error, Some(line.bytes().take(before).filter(|byte| byte & 0xc0 != 0x80).count() as u64 + 1))
    }
}

impl Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Request(why) => f.write_str(why),
            Self::Core(error, None) => error.fmt(f),
            Self::Core(error, Some(column)) => write!(f, "{error} (column {column})"),
        }
    }
}

/// Writes JSON. It remembers no errors: if the port fails, there is no one left to tell.
struct Json<'a>(&'a mut dyn Write);

/// Text written this way lands inside a string.
impl Write for Json<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for piece in text.split_inclusive(|_| true) {
            match *piece.as_bytes() {
                [byte @ (0..0x20 | b'"' | b'\\')] => {
                    let digit =
                        |value: u8| "0123456789abcdef".get(usize::from(value)..=usize::from(value)).unwrap_or_default();
                    self.raw("\\u00").raw(digit(byte / 16)).raw(digit(byte % 16))
                }
                _ => self.raw(piece),
            };
        }
        Ok(())
    }
}

impl Json<'_> {
    #[inline(never)]
    fn raw(&mut self, text: &str) -> &mut Self {
        self.0.write_str(text).ok();
        self
    }

    fn key(&mut self, name: &str) -> &mut Self {
        self.raw(",\"").raw(name).raw("\":")
    }

    fn string(&mut self, text: &str) -> &mut Self {
        self.raw("\"").write_str(text).ok();
        self.raw("\"")
    }

    fn number(&mut self, name: &str, value: u64) -> &mut Self {
        write!(self.key(name), "{value}").ok();
        self
    }

    fn integers(&mut self, name: &str, values: &[Integer]) -> &mut Self {
        self.key(name).raw("[\"");
        for (i, value) in values.iter().enumerate() {
            write!(self.raw(if i == 0 { "" } else { "\",\"" }), "{value}").ok();
        }
        self.raw("\"]")
    }
}

pub(crate) fn refusal(out: &mut dyn Write, refusal: &Refusal) {
    let mut json = Json(out);
    write!(json.raw("{\"error\":\""), "{refusal}").ok();
    json.raw("\"}\n");
}

/// `stack` is the stack's high-water mark, and `instructions` those of the job if they were counted.
#[inline(never)]
pub(crate) fn answer(
    out: &mut dyn Write,
    (surface, equation): (&Hypersurface<'_>, &str),
    answer: &Answer<'_>,
    (stack, instructions): (usize, Option<u32>),
) {
    let mut json = Json(out);
    json.raw("{\"format\":1").number("p", surface.field().p()).raw(",\"a\":1,\"modulus\":null");
    json.key("ambient").string(surface.ambient().name()).key("variables");
    for (i, name) in surface.variables().iter().enumerate() {
        json.raw(if i == 0 { "[" } else { "," }).string(name);
    }
    json.raw("],\"equations\":[").string(equation).raw("]");
    let (basis, plan) = match answer {
        Answer::Counts(found) => {
            json.integers("counts", found.counts);
            (found.basis, &found.plan)
        }
        Answer::Zeta(found) => {
            json.integers("numerator", found.numerator)
                .integers("denominator", found.denominator)
                .integers("lpoly", found.lpoly);
            if let Some(genus) = found.genus {
                json.number("genus", genus as u64);
            }
            (found.basis, &found.plan)
        }
    };
    json.raw(",\"proved\":true,\"basis\":").string(basis).key("algorithm").string(plan.algorithm.name());
    json.number("digits", plan.digits.into()).number("workspace_bytes", plan.bytes).number("stack_bytes", stack as u64);
    if let Some(instructions) = instructions {
        json.number("instructions", instructions.into());
    }
    json.raw("}\n");
}
