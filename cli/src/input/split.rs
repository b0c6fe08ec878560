//! Splits pasted text into statements, and a statement at its commas.

use crate::host::failure::{Failure, Result};
use std::borrow::Cow;

const SIGNS: [char; 4] = ['+', '-', '−', '–'];
const OPERATORS: [char; 9] = ['*', '/', '^', '=', '·', '×', '⋅', '&', '≡'];

/// Whether a character stands between two operands.
pub(super) fn is_operator(c: char) -> bool {
    SIGNS.contains(&c) || OPERATORS.contains(&c)
}

/// The change in depth that a character makes.
pub(super) fn nesting(c: char) -> i32 {
    i32::from(matches!(c, '(' | '[' | '{')) - i32::from(matches!(c, ')' | ']' | '}'))
}

/// The parts of a text between the separators that are outside all brackets, trimmed.
pub(super) fn pieces<'a>(text: &'a str, separators: &'a [char]) -> impl Iterator<Item = &'a str> {
    let mut depth = 0;
    let mut is_escaped = false;
    let is_end = move |c: char| {
        depth += nesting(c);
        !std::mem::replace(&mut is_escaped, c == '\\') && depth <= 0 && separators.contains(&c)
    };
    text.split(is_end).map(str::trim)
}

/// A trimmed text with one space for each run of white space.
fn evenly_spaced(text: &str) -> Cow<'_, str> {
    if text.bytes().all(|byte| byte.is_ascii_graphic()) {
        return text.into();
    }
    text.split_whitespace().collect::<Vec<_>>().join(" ").into()
}

/// Those parts, evenly spaced.
pub(super) fn parts(text: &str, separators: &[char]) -> Vec<String> {
    pieces(text, separators).map(|piece| evenly_spaced(piece).into_owned()).collect()
}

/// Some pieces, evenly spaced. The list of those of a curve seldom has to grow.
pub(super) fn spaced_pieces<'a>(pieces: impl Iterator<Item = &'a str>) -> Vec<Cow<'a, str>> {
    const USUAL_PIECES: usize = 16;
    let mut all = Vec::with_capacity(USUAL_PIECES);
    all.extend(pieces.map(evenly_spaced));
    all
}

/// The cells of a row, trimmed: its parts between the separators that are outside all brackets and double quotes.
pub(super) fn cells(row: &str, separator: char) -> Vec<&str> {
    let mut depth = 0;
    let mut is_quoted = false;
    let is_end = |c: char| {
        is_quoted ^= c == '"';
        depth += if is_quoted { 0 } else { nesting(c) };
        c == separator && depth <= 0 && !is_quoted
    };
    row.split(is_end).map(str::trim).filter(|cell| separator != ' ' || !cell.is_empty()).collect()
}

/// A text without the quotes around it, if it has them.
pub(super) fn unquoted(text: &str) -> &str {
    ['"', '\''].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(text)
}

/// The start of some of the user's text, for a message.
pub(crate) fn excerpt(text: &str) -> String {
    const MOST_CHARACTERS: usize = 60;
    let cut = text.char_indices().nth(MOST_CHARACTERS).map(|(at, _)| format!("{}…", &text[..at]));
    crate::host::terminal::inert(cut.as_deref().unwrap_or(text))
}

/// The inside of a bracket that opens a text, and what follows it.
pub(super) fn bracketed(text: &str) -> Option<(&str, &str)> {
    let open = text.chars().next().filter(|&c| nesting(c) > 0)?;
    let mut depth = 0;
    let (end, close) = text.char_indices().find(|&(_, c)| (depth += nesting(c), depth == 0).1)?;
    matches!((open, close), ('(', ')') | ('[', ']') | ('{', '}')).then(|| (&text[1..end], &text[end + 1..]))
}

/// The lines of a text that hold something, without LaTeX's environments, each with its number.
fn content(text: &str) -> Vec<(usize, String)> {
    let mut lines: Vec<(usize, String)> = Vec::new();
    let mut is_wrapped = false;
    for (index, line) in
        text.lines().enumerate().flat_map(|(index, line)| line.split('\r').map(move |line| (index, line)))
    {
        // A prompt is no part of a command, even of one that goes on from the line before.
        let prompts = ["sage:", "....:", "julia>", "gp >", ">>> ", "> ", "? "];
        let mut line =
            prompts.iter().find_map(|prompt| line.trim_start().strip_prefix(prompt)).unwrap_or(line).to_string();
        for command in ["\\begin{", "\\end{"] {
            let mut pieces = line.split(command);
            line = pieces
                .next()
                .into_iter()
                .chain(pieces.map(|piece| piece.split_once('}').map_or(piece, |(_, rest)| rest)))
                .collect();
        }
        // Magma wraps a long line with a backslash, even inside a number.
        let was_wrapped = std::mem::replace(&mut is_wrapped, line.ends_with('\\'));
        let line = line.strip_suffix('\\').unwrap_or(&line);
        match lines.last_mut() {
            Some((_, last)) if was_wrapped => last.push_str(line),
            _ if line.trim_matches(|c: char| c.is_whitespace() || c == '$').is_empty()
                || ["\\[", "\\]"].contains(&line.trim()) => {}
            _ => lines.push((index + 1, line.trim_start().into())),
        }
    }
    lines
}

/// Refuses text that would split into equations which its writer did not mean.
fn check_doubts(lines: &[(usize, String)]) -> Result<()> {
    for (index, (number, line)) in lines.iter().enumerate() {
        let follows_operator = index > 0 && lines[index - 1].1.trim_end().ends_with(is_operator);
        if lines.len() > 1 && !follows_operator && line.chars().all(|c| c.is_ascii_digit() || c.is_whitespace()) {
            let failure = Failure::input(format!(
                "line {number} holds only digits: it could be a wrapped number, or exponents printed above the next line"
            ));
            return Err(failure.hint("in Macaulay2, toString prints a polynomial on one line"));
        }
        let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
        // The arguments of a function are separated by commas as a matter of course.
        let is_call = ["Mod(", "Curve(", "ellinit(", "GF(", "Cover(", "Pol(", "Polynomial(", "Space("]
            .iter()
            .any(|name| line.contains(name));
        let is_doubtful =
            |at: usize| line[..at].ends_with(|c: char| c.is_ascii_digit()) && digits(&line[at + 1..]) == 3;
        if !is_call && line.match_indices(',').any(|(at, _)| is_doubtful(at)) {
            let failure = Failure::input(format!(
                "line {number} has a comma that could group the digits of a number or separate two equations"
            ));
            return Err(failure.hint("remove the comma, or put a space after it"));
        }
    }
    Ok(())
}

/// Joins the lines that continue one another, and ends the others with a semicolon.
fn join(lines: &[(usize, String)], notes: &mut Vec<String>) -> String {
    let mut joined = String::new();
    let mut depth = 0;
    let mut doubtful = Vec::new();
    for (number, line) in lines {
        let is_open =
            depth > 0 || joined.ends_with(|c| is_operator(c) || ",;".contains(c)) && !joined.ends_with(" import *");
        let start = line.trim_start_matches(['&', ' ']);
        if !is_open && !joined.is_empty() && start.starts_with(SIGNS) {
            doubtful.push(number.to_string());
        }
        joined += if is_open || start.starts_with(is_operator) { " " } else { ";" };
        joined += line.trim_end();
        depth += line.chars().map(nesting).sum::<i32>();
    }
    if let [first, rest @ ..] = &doubtful[..] {
        let others = if rest.is_empty() { String::new() } else { format!(" (and so were {} more)", rest.len()) };
        notes.push(format!("line {first} begins with a sign, and was read as continuing the line before{others}; end a line with ; to start a new equation"));
    }
    joined
}

/// The statements of a text without comments. Where a line could be read in two ways, a note says which was taken.
pub(super) fn statements(text: &str, notes: &mut Vec<String>) -> Result<Vec<String>> {
    let lines = content(text);
    check_doubts(&lines)?;
    Ok(parts(&join(&lines, notes), &[';']))
}
