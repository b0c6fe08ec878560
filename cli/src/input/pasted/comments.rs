//! Removes the comments of Sage, Magma, PARI, Singular and Macaulay2.
//!
//! Three of their marks also have a meaning in a formula: `//` is Oscar's fraction, `\\` ends a line in LaTeX, and `--`
//! is two signs. Where the text around such a mark does not settle which is meant, it is refused.

use crate::host::failure::{Failure, Result};
use crate::input::pattern::pattern;
use crate::input::split::is_operator;
use crate::system::is_coordinate_letter;

/// Whether a text holds something that is a word, and no product of coordinates such as `xyz`.
fn has_prose(text: &str) -> bool {
    let is_prose = |word: &str| {
        !word.starts_with('\\')
            && word.len() > 1
            && word != "Mod"
            && word.chars().filter(|&c| !is_coordinate_letter(c)).count() > 1
    };
    pattern!(r"\\?[A-Za-z]+").find_iter(text).any(|word| is_prose(word.as_str()))
}

fn ends_operand(text: &str) -> bool {
    text.ends_with(|c: char| c.is_alphanumeric() || c == ')')
}

/// What a text as a whole says about two backslashes.
#[derive(Clone, Copy, PartialEq)]
enum Backslashes {
    EndLine,
    BeginComment,
    Unsettled,
}

impl Backslashes {
    fn of(text: &str) -> Self {
        let pari = || pattern!(r"\b(ellinit|hyperellcharpoly|lfungenus2|genus2red|Pol|Polrev)\(").is_match(text);
        let is_comment = |line: &str| line.split_once("\\\\").is_some_and(|(_, rest)| has_prose(rest));
        if !text.contains("\\\\") || !pari() && pattern!(r"(^|[^\\])\\[A-Za-z]|&|\^\{").is_match(text) {
            Self::EndLine
        } else if pari() || text.lines().any(is_comment) {
            Self::BeginComment
        } else {
            Self::Unsettled
        }
    }
}

/// What a mark does.
enum Effect {
    /// The rest of the line is a comment.
    Comment,
    /// Its two characters stand for this text.
    Becomes(&'static str),
    Nothing,
}

fn two_readings(mark: &str, other: &str, hint: &str) -> Failure {
    Failure::input(format!("{mark} could begin a comment, or {other}"))
        .hint(format!("{hint}, or begin a comment with #"))
}

/// The effect of whatever begins `rest`, which follows `before` on its line.
fn effect(before: &str, rest: &str, backslashes: Backslashes) -> Result<Effect> {
    let after = rest.get(2..).unwrap_or_default();
    let left = before.trim_end();
    let right = after.trim_start();
    Ok(if let Some(operand) = rest.strip_prefix('#') {
        // Magma's #E is the number of points.
        if left.ends_with(":=") && operand.starts_with(char::is_alphabetic) { Effect::Nothing } else { Effect::Comment }
    } else if rest.starts_with("//") {
        let is_denominator = |text: &str| pattern!(r"^(\d+\s*($|[-+*/^)\],;=])|\()").is_match(text);
        if ends_operand(before) && is_denominator(after) && !after.starts_with('(') {
            Effect::Becomes("/")
        } else if (ends_operand(left) && is_denominator(right)
            || ends_operand(before) && after.starts_with(char::is_alphanumeric))
            && !has_prose(after)
        {
            return Err(two_readings("//", "be a division", "write a division as /"));
        } else {
            Effect::Comment
        }
    } else if rest.starts_with("\\\\") {
        let is_inside_formula =
            left.ends_with(|c| is_operator(c) || c == ',') || !left.is_empty() && right.starts_with(is_operator);
        match backslashes {
            Backslashes::BeginComment => Effect::Comment,
            _ if right.is_empty() || is_inside_formula || left.ends_with(';') => Effect::Becomes(" "),
            Backslashes::EndLine => Effect::Becomes("\r"),
            Backslashes::Unsettled => return Err(two_readings("\\\\", "end a line", "end an equation with ;")),
        }
    } else if rest.starts_with("--") && !ends_operand(before) && has_prose(after) {
        Effect::Comment
    } else {
        Effect::Nothing
    })
}

/// A text without its comments. Its lines keep their numbers, and a carriage return stands where LaTeX ends a line.
pub(super) fn without_comments(text: &str) -> Result<String> {
    /// How much of the rest of its line is looked at to tell what a mark is.
    const SIGHT: usize = 200;
    let backslashes = Backslashes::of(text);
    let mut kept = String::new();
    let mut is_in_block = false;
    for (index, line) in text.trim_start_matches('\u{feff}').lines().enumerate() {
        let start = kept.len();
        let mut rest = line;
        let mut is_quoted = false;
        while let Some(c) = rest.chars().next() {
            let mut length = c.len_utf8();
            if !is_quoted && rest.starts_with(if is_in_block { "*/" } else { "/*" }) {
                is_in_block = !is_in_block;
                length = 2;
                kept.push(' ');
            } else if !is_in_block {
                is_quoted ^= c == '"';
                let found = match c {
                    '#' | '/' | '\\' | '-' if !is_quoted => {
                        effect(&kept[start..], &rest[..rest.floor_char_boundary(SIGHT)], backslashes)
                    }
                    _ => Ok(Effect::Nothing),
                };
                match found.map_err(|failure| failure.within(format!("line {}", index + 1)))? {
                    Effect::Comment => break,
                    Effect::Becomes(other) => (kept, length) = (kept + other, 2),
                    Effect::Nothing => kept.push(c),
                }
            }
            rest = &rest[length..];
        }
        kept.push('\n');
    }
    if is_in_block { Err(Failure::input("a comment that begins with /* has no end")) } else { Ok(kept) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mark_is_a_comment_only_where_it_can_be_nothing_else() {
        for (text, kept) in [
            ("x # one\ny // two\nz \\\\ CM\nw -- a remark", "x y z w"),
            ("x /* one\ntwo */ + y", "x + y"),
            ("x - 1//2*y + (z + 1)//3", "x - 1/2*y + (z + 1)/3"),
            ("x + 1 // 37a\ny + 1//see above\nz; // 2", "x + 1 y + 1 z;"),
            ("x--y -- z", "x--y -- z"),
            ("\\\\ y^2 = x^3 + 2\nellinit([0,1])", "ellinit([0,1])"),
            ("x + y, \\\\ z \\\\ + 1 \\\\", "x + y, z + 1"),
            ("n := #E; s := \"a#b\"", "n := #E; s := \"a#b\""),
        ] {
            assert_eq!(without_comments(text).expect(text).split_whitespace().collect::<Vec<_>>().join(" "), kept);
        }
        assert_eq!(without_comments("x &= 1 \\\\ y &= 2").unwrap(), "x &= 1 \r y &= 2\n");
        for text in ["x + 1 // 2*y", "x//y", "x + y \\\\ z", "\\\\ y - 1\nx", "x /* y"] {
            assert!(without_comments(text).is_err(), "{text}");
        }
    }
}
