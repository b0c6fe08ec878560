//! Tells words from products of letters.
//!
//! Unless the variables are listed, `xy` is x·y, and so `Curve(…)` or `floor(x)` would be a product too. This refuses
//! the runs of letters that were plainly not meant as one. Listing the variables turns all of it off.

use super::names::Name;
use super::span::Span;
use super::span::syntax;
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::error::Remedy;
use arithzeta_base::runtime::fault::Fault;

/// Words that are never products.
const WORDS: &str = "sqrt sin cos tan exp log mod alpha beta gamma delta lambda theta zeta omega and where over curve";
/// Words that are products only if each of their letters is a variable elsewhere.
const SHORT_WORDS: &str =
    "abs chi deg det eq eqn eta for gcd if in is let ln max min mu nu of on or phi pi pol psi rho tau the tr use";
/// A run of this many letters is looked at even if no bracket follows it.
const LONG: usize = 4;
/// The letters that name functions and polynomials.
const FUNCTION_LETTERS: &[u8] = b"fghFGHO";

const WORD: Fault = syntax!(
    "this looks like a word: put * between the letters of a product, or list it as a variable",
    Remedy::ListVariables
);
const FUNCTION: Fault =
    syntax!("this looks like a function, which an equation cannot hold: put * before the bracket of a product");
const POWER_OF_TEN: Fault =
    syntax!("this could be a power of ten or a multiple of e: write the number out, or put * before e");

/// A set of ASCII letters.
#[derive(Clone, Copy, Default)]
struct Letters(u64);

impl Letters {
    fn of(letters: &[u8]) -> Self {
        Self(letters.iter().fold(0, |set, letter| set | 1 << (letter - b'A')))
    }

    fn count_outside(self, other: Self) -> u32 {
        (self.0 & !other.0).count_ones()
    }
}

/// A longest run of ASCII letters, with the text on either side.
#[derive(Clone, Copy)]
struct LetterRun<'a> {
    before: &'a [u8],
    letters: &'a [u8],
    after: &'a [u8],
}

/// The runs of a text, without LaTeX's commands, PARI's `Mod` and the letters inside a number such as `0x1f`.
fn runs(text: &str) -> impl Iterator<Item = LetterRun<'_>> {
    let text = text.as_bytes();
    let mut at = 0;
    core::iter::from_fn(move || {
        loop {
            let (before, rest) = text.split_at_checked(at).filter(|(_, rest)| !rest.is_empty())?;
            let length = rest.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
            let literal = if before.last().is_some_and(u8::is_ascii_digit) {
                None
            } else {
                crate::parse::lexer::radix_literal(rest)
            };
            at += literal.unwrap_or(length).max(1);
            let (letters, after) = rest.split_at(length);
            if length > 0 && before.last() != Some(&b'\\') && !rest.starts_with(b"Mod(") {
                return Some(LetterRun { before, letters, after });
            }
        }
    })
}

impl LetterRun<'_> {
    /// Whether it is one of some words. No word has just one letter, and most runs do.
    fn is_among(&self, words: &str) -> bool {
        self.letters.len() > 1
            && words.as_bytes().split(|&byte| byte == b' ').any(|word| word.eq_ignore_ascii_case(self.letters))
    }

    /// What is inside the bracket that follows it, and all after that.
    fn bracket(&self) -> Option<&[u8]> {
        self.after.trim_ascii_start().split_first().filter(|(first, _)| b"([".contains(first)).map(|(_, inside)| inside)
    }

    /// Whether it is one letter before a bracket that holds no index, as in `f(x + 1)`.
    fn is_call(&self) -> bool {
        let is_index =
            |inside: &[u8]| inside.iter().take_while(|&&byte| byte != b')').all(|byte| b"0123456789, ".contains(byte));
        self.letters.len() == 1 && self.after.strip_prefix(b"(").is_some_and(|inside| !is_index(inside))
    }

    /// Whether it is the `e` of a number such as `1e6` or `2E+5`.
    fn is_power_of_ten(&self) -> bool {
        let exponent = self.after.strip_prefix(b"+").unwrap_or(self.after);
        self.letters.eq_ignore_ascii_case(b"e")
            && self.before.last().is_some_and(u8::is_ascii_digit)
            && exponent.first().is_some_and(u8::is_ascii_digit)
    }

    /// Whether it is written as people write products: in the usual letters for coordinates or for coefficients, or in
    /// alphabetical order with no bracket after it.
    fn is_plain_product(&self) -> bool {
        let all_in = |first: u8, last: u8| {
            self.letters.iter().all(|letter| (first..=last).contains(&letter.to_ascii_lowercase()))
        };
        all_in(b's', b'z') || all_in(b'a', b'h') || self.letters.is_sorted() && self.bracket().is_none()
    }

    /// If it may be a word: how many of its letters must be variables nowhere else to make it one, and what it is then.
    fn suspicion(&self) -> Option<(u32, Fault)> {
        match self.letters {
            _ if self.is_among(WORDS) => Some((0, WORD)),
            _ if self.is_among(SHORT_WORDS) => Some((1, WORD)),
            _ if self.is_power_of_ten() => Some((1, POWER_OF_TEN)),
            [letter] if self.is_call() && FUNCTION_LETTERS.contains(letter) => Some((1, FUNCTION)),
            [_] if matches!(self.after, [b'(', inside, b')', ..] if inside.is_ascii_alphabetic()) => {
                Some((0, FUNCTION))
            }
            _ if self.letters.len() == 1 || self.is_plain_product() => None,
            _ if self.bracket().is_some() => Some((2, FUNCTION)),
            _ if self.letters.len() >= LONG => Some((3, WORD)),
            _ => None,
        }
    }
}

/// Refuses the first word in some equations. An error comes with the index of its equation.
#[inline(never)]
pub(crate) fn check(texts: &[&str], generator: Option<Name>) -> Result<(), (usize, Error)> {
    let mut variables = generator.map_or(0, |name| runs(name.as_str()).map(|run| Letters::of(run.letters).0).sum());
    for text in texts {
        runs(text).filter(|run| run.suspicion().is_none()).for_each(|run| variables |= Letters::of(run.letters).0);
    }
    for (number, text) in texts.iter().enumerate() {
        for run in runs(text) {
            if let Some((least, fault)) = run.suspicion()
                && Letters::of(run.letters).count_outside(Letters(variables)) >= least
            {
                return Err((number, Span(run.before.len(), run.before.len() + run.letters.len()).locate(fault)));
            }
        }
    }
    Ok(())
}
