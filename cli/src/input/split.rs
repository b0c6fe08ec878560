//! Splits pasted text into equations, and drops what other programs print around them.

use crate::failure::{Failure, Result};
use arithzeta_core::limits::MAX_TEXT;

const SIGNS: [char; 4] = ['+', '-', '−', '–'];
const OPERATORS: [char; 8] = ['*', '/', '^', '=', '·', '×', '⋅', '&'];

#[derive(Debug, Default)]
pub(super) struct Split {
    pub(super) equations: Vec<String>,
    /// The readings that were taken where there were two.
    pub(super) notes: Vec<String>,
}

/// The change in depth that a character makes.
fn nesting(c: char) -> i32 {
    i32::from("([{".contains(c)) - i32::from(")]}".contains(c))
}

/// The parts of a text between the separators that are outside all brackets.
pub(super) fn parts(text: &str, separators: &[char]) -> Vec<String> {
    let (mut parts, mut depth, mut escaped) = (vec![String::new()], 0, false);
    for c in text.chars() {
        depth += nesting(c);
        match parts.last_mut() {
            Some(part) if depth > 0 || escaped || !separators.contains(&c) => part.push(c),
            _ => parts.push(String::new()),
        }
        escaped = c == '\\';
    }
    parts.iter().map(|part| part.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

/// The inside of a bracket that opens a text, and what follows it.
pub(super) fn bracketed(text: &str) -> Option<(&str, &str)> {
    let open = text.chars().next().filter(|&c| nesting(c) > 0)?;
    let mut depth = 0;
    let (end, close) = text.char_indices().find(|&(_, c)| (depth += nesting(c), depth == 0).1)?;
    ["()", "[]", "{}"].contains(&&*format!("{open}{close}")).then(|| (&text[1..end], &text[end + 1..]))
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || c == '_')
}

/// A statement without the name that it assigns to, in the forms that cannot be equations.
fn without_assignment(statement: &str) -> &str {
    let Some((left, right)) = statement.split_once('=') else { return statement };
    let numbered = |open: &str, close: &str| {
        left.trim()
            .strip_prefix(open)
            .and_then(|rest| rest.strip_suffix(close))
            .is_some_and(|n| n.parse::<u32>().is_ok())
    };
    let is_declared =
        ["poly ", "ideal "].iter().any(|kind| left.trim().strip_prefix(kind).is_some_and(|name| is_name(name.trim())));
    let is_list = right.trim_start().starts_with('[')
        || ["ideal", "Ideal"].iter().any(|word| right.trim_start().starts_with(word));
    let is_assignment =
        left.strip_suffix(':').is_some_and(|name| is_name(name.trim())) || is_list && is_name(left.trim());
    if is_assignment || is_declared || numbered("%", "") || numbered("_[", "]") {
        right.trim_start()
    } else {
        statement
    }
}

/// The lines of a text without comments, LaTeX environments or descriptions, each with its number.
fn content(text: &str) -> Vec<(usize, String)> {
    let description =
        text.lines().position(|line| line.split('#').next().is_some_and(|line| line.contains("defined by")));
    let mut lines: Vec<(usize, String)> = Vec::new();
    let mut is_wrapped = false;
    for (index, mut line) in text.trim_start_matches('\u{feff}').lines().enumerate().skip(description.unwrap_or(0)) {
        line = ["#", "//"].iter().fold(line, |line, mark| line.split(mark).next().unwrap_or_default());
        if description == Some(index) {
            line = line.split_once("defined by").map_or(line, |(_, rest)| rest.trim_start_matches(':'));
        }
        let mut line =
            line.split(" over ").next().filter(|_| description.is_some()).unwrap_or(line).replace("\\\\", " ");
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
        let follows_operator =
            index > 0 && lines[index - 1].1.trim_end().ends_with(|c| SIGNS.contains(&c) || OPERATORS.contains(&c));
        if lines.len() > 1 && !follows_operator && line.chars().all(|c| c.is_ascii_digit() || c.is_whitespace()) {
            let failure = Failure::input(format!(
                "line {number} holds only digits: it could be a wrapped number, or exponents printed above the next line"
            ));
            return Err(failure.hint("in Macaulay2, toString prints a polynomial on one line"));
        }
        let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
        if line.match_indices(',').any(|(at, _)| {
            line[..at].ends_with(|c: char| c.is_ascii_digit()) && digits(&line[at + 1..]) == 3 && !line.contains("Mod(")
        }) {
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
    let (mut joined, mut depth, mut doubtful) = (String::new(), 0, Vec::new());
    for (number, line) in lines {
        let is_open =
            depth > 0 || joined.ends_with(|c| SIGNS.contains(&c) || OPERATORS.contains(&c) || ",;".contains(c));
        let start = line.trim_start_matches(['&', ' ']);
        if !is_open && !joined.is_empty() && start.starts_with(SIGNS) {
            doubtful.push(number.to_string());
        }
        joined += if is_open || start.starts_with(SIGNS) || start.starts_with(OPERATORS) { " " } else { ";" };
        joined += line.trim_end();
        depth += line.chars().map(nesting).sum::<i32>();
    }
    if let [first, rest @ ..] = &doubtful[..] {
        let others = if rest.is_empty() { String::new() } else { format!(" (and so were {} more)", rest.len()) };
        notes.push(format!("line {first} begins with a sign, and was read as continuing the line before{others}; end a line with ; to start a new equation"));
    }
    joined
}

/// The inside of a list such as `[f, g]`, `ideal(f, g)` or Sage's `Ideal (f, g) of …`.
fn list(statement: &str) -> Option<&str> {
    let named = ["ideal", "Ideal"].iter().find_map(|word| statement.strip_prefix(word)).map(str::trim_start);
    let angled = statement.strip_prefix('<').and_then(|rest| rest.strip_suffix('>'));
    let round = bracketed(named.unwrap_or(statement)).filter(|(inside, rest)| {
        let is_list = named.is_some() || statement.starts_with('[') || parts(inside, &[',', ';']).len() > 1;
        is_list && (rest.trim().is_empty() || named.is_some() && rest.starts_with(" of "))
    });
    round.map(|(inside, _)| inside).or(angled)
}

pub(super) fn split(text: &str) -> Result<Split> {
    if text.len() > MAX_TEXT {
        return Err(Failure::input(format!("the text of the equations is past the limit of {MAX_TEXT} bytes")));
    }
    let (lines, mut split) = (content(text), Split::default());
    check_doubts(&lines)?;
    for statement in parts(&join(&lines, &mut split.notes), &[';']) {
        let statement = without_assignment(&statement);
        // A displayed formula often ends with its sentence's full stop.
        let statement = statement.strip_suffix('.').filter(|rest| !rest.ends_with('.')).unwrap_or(statement);
        let equations = parts(list(statement).unwrap_or(statement), &[',', ';']);
        split.equations.extend(equations.into_iter().filter(|equation| !equation.trim_matches(['$', ' ']).is_empty()));
    }
    if split.equations.is_empty() { Err(Failure::input("the equation is empty")) } else { Ok(split) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn other_programs_output_gives_its_equations() {
        for text in [
            "x^2 - y, z + 1",
            "[x^2 - y,z + 1];",
            "# two equations\nx^2 -\n  y  # wrapped\n\nz\n + 1\n",
            "Ideal (x^2 - y, z + 1) of Multivariate Polynomial Ring in x, y, z over Rational Field",
            "Closed subscheme of Affine Space of dimension 3 over Finite Field of size 7 defined by:\n  x^2 - y,\n  z + 1",
            "Scheme over GF(7) defined by\nx^2 -\\\n y,\nz + 1",
            "Curve defined by x^2 - y, z + 1 over Finite Field of size 7",
            "I := [\n  x^2 - y,\n  z + 1\n];",
            "_[1]=x^2 - y\n_[2]=z + 1",
            "ideal I = x^2 - y, z + 1;",
            "o3 = ideal(x^2 - y, z + 1)",
            "%12 = [x^2 - y, z + 1]",
            "\\begin{align*}\nx^2 - y, \\\\\nz + 1.\n\\end{align*}",
            "<x^2 - y, z + 1>",
        ] {
            assert_eq!(split(text).unwrap().equations, ["x^2 - y", "z + 1"], "{text}");
        }
        assert_eq!(split("(x + 1)*(y \\, z + Mod(1, 7))").unwrap().equations.len(), 1);
        assert_eq!(split("a \\, b").unwrap().equations.len(), 1);
    }

    #[test]
    fn doubtful_text_gets_a_message() {
        assert!(split("x + y\n- z").unwrap().notes[0].contains("line 2"));
        assert!(split("x + y;\n- z").unwrap().notes.is_empty());
        for text in ["x^2 + 1,000*y", "      2\nx  + y", "", "# nothing", "[]"] {
            assert!(split(text).is_err(), "{text}");
        }
    }
}
