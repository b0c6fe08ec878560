//! The two requests.

use crate::reply::Refusal;
use arithzeta_core::Prime;

const USAGE: Refusal = Refusal::Request("a request is `zeta P EQUATION` or `count P R EQUATION`");

pub(crate) struct Request<'a> {
    pub(crate) p: Prime,
    /// R, or `None` for the zeta function.
    pub(crate) count: Option<usize>,
    pub(crate) equation: &'a str,
}

/// Takes the first word off a text.
fn word<'a>(text: &mut &'a str) -> &'a str {
    let trimmed = text.trim_ascii();
    let first;
    (first, *text) =
        trimmed.split_at(trimmed.bytes().position(|byte| byte.is_ascii_whitespace()).unwrap_or(trimmed.len()));
    first
}

/// Takes a number off a text. One that is too large saturates, and is then past every limit.
fn number(text: &mut &str) -> Result<u64, Refusal> {
    let digits = Some(word(text))
        .filter(|word| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit()))
        .ok_or(USAGE)?;
    Ok(digits.bytes().fold(0u64, |high, digit| high.saturating_mul(10).saturating_add((digit - b'0').into())))
}

impl<'a> Request<'a> {
    pub(crate) fn parse(mut line: &'a str) -> Result<Self, Refusal> {
        let (command, p) = (word(&mut line), number(&mut line)?);
        let count = match command {
            "zeta" => None,
            "count" => Some(number(&mut line)?.try_into().unwrap_or(usize::MAX)),
            _ => return Err(USAGE),
        };
        Ok(Self { p: Prime::new(p)?, count, equation: line.trim_ascii() })
    }
}
