//! One row of a table of curves that has no header: which of its columns is the curve, and which is the label.

use super::curves::{FORMS, LEAST_COEFFICIENTS, entries_of, inside_of_list};
use super::pattern::pattern;
use super::split::{bracketed, excerpt, spaced_pieces};
use crate::host::failure::{Failure, Result};

/// The most invariant factors that the torsion of an abelian surface over the rationals has.
const MOST_TORSION_FACTORS: usize = 4;

/// The most candidates that a refusal names.
const MOST_NAMED: usize = 6;

/// The text of a curve, with the label that its row gives it.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Row {
    pub(super) label: Option<String>,
    /// A list in square brackets.
    pub(super) curve: String,
    /// The polynomial of its number field, which smalljac writes after a slash.
    pub(super) field: Option<String>,
}

/// The forms of a list, from the one that says least about its being a curve to the one that says most.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Eq, Ord)]
enum Form {
    NoCurve,
    TwoNumbers,
    ManyNumbers,
    TwoLists,
    Polynomials,
}

/// A list that is a column of a row.
struct Column<'a> {
    /// What stands between it and the list before it.
    before: &'a str,
    text: &'a str,
    form: Form,
    /// Whether it could be the invariant factors of a finite abelian group, as a torsion subgroup is printed.
    is_group: bool,
    entries: usize,
}

impl<'a> Column<'a> {
    fn new(before: &'a str, text: &'a str) -> Self {
        let entries = entries_of(text).map(spaced_pieces).unwrap_or_default();
        let is_flat = |text: &str| !text.contains(['[', ':']);
        let is_flat_list = |text: &str| inside_of_list(text).is_some_and(is_flat);
        let form = match entries.len() {
            1 | 2 if text.contains(['^', '=', '²', '³']) || text.contains("**") => Form::Polynomials,
            2 if entries.iter().all(|entry| is_flat_list(entry)) => Form::TwoLists,
            _ if !entries.iter().all(|entry| is_flat(entry)) => Form::NoCurve,
            2 => Form::TwoNumbers,
            5 | LEAST_COEFFICIENTS.. => Form::ManyNumbers,
            _ => Form::NoCurve,
        };
        let orders: Option<Vec<u32>> = entries.iter().map(|entry| entry.parse().ok().filter(|&n| n > 1)).collect();
        let is_chain = |orders: Vec<u32>| orders.windows(2).all(|pair| pair[1] % pair[0] == 0);
        let is_group = entries.len() <= MOST_TORSION_FACTORS && orders.is_some_and(is_chain);
        Self { before, text, form, is_group, entries: entries.len() }
    }

    /// Whether it has a label of its own, as the second of `a:[1,1], b:[0,1]` has.
    fn is_labelled(&self) -> bool {
        pattern!(r"^[,;\s]+[^,;\s]+\s*:\s*$").is_match(self.before)
    }

    /// Whether nothing but a separator stands between it and the list before it.
    fn is_adjacent(&self) -> bool {
        self.before.trim_matches(SEPARATORS).is_empty()
    }
}

const SEPARATORS: [char; 5] = [' ', '\t', ';', ',', '"'];

fn not_a_curve() -> Failure {
    Failure::input("this is not a curve").hint(FORMS)
}

/// The lists of a line, and what follows the last.
fn columns(line: &str) -> Result<(Vec<Column<'_>>, &str)> {
    let mut columns = Vec::new();
    let mut rest = line;
    while let Some(at) = rest.find('[') {
        let Some((inside, after)) = bracketed(&rest[at..]) else { break };
        columns.push(Column::new(&rest[..at], &rest[at..at + inside.len() + 2]));
        rest = after;
    }
    if columns.is_empty() { Err(not_a_curve()) } else { Ok((columns, rest)) }
}

/// The place of the one column that can be the curve.
///
/// It has a form that says more than any other column's. A column before it is passed over only if it is no curve or could
/// be a torsion subgroup.
fn choose(columns: &[Column<'_>]) -> Result<usize> {
    if columns.len() == 1 {
        return Ok(0);
    }
    let strength = |column: &Column<'_>| (column.form, !column.is_group);
    let best = columns.iter().map(strength).max();
    let place = columns.iter().position(|column| Some(strength(column)) == best).unwrap_or_default();
    let chosen = &columns[place];
    let is_rival = |at: usize, other: &Column<'_>| {
        // A list straight after the coefficients of f could be those of h.
        let could_be_h = at == place + 1
            && other.is_adjacent()
            && chosen.form != Form::TwoLists
            && (chosen.entries != 5 || other.form == Form::TwoNumbers && !other.is_group);
        let is_passed =
            if at < place { other.is_group && chosen.form > other.form } else { strength(other) < strength(chosen) };
        could_be_h
            || other.form != Form::NoCurve
                && (!is_passed || at > 0 && other.is_labelled() || place > 0 && chosen.is_labelled())
    };
    // A table may show one curve in two columns.
    let is_repeat = |other: &Column<'_>| {
        chosen.form > Form::TwoNumbers
            && other.before.ends_with('\t')
            && other.text.split(' ').flat_map(str::chars).eq(chosen.text.split(' ').flat_map(str::chars))
    };
    let candidates =
        columns.iter().enumerate().filter(|&(at, other)| at == place || is_rival(at, other) && !is_repeat(other));
    match &candidates.map(|(_, column)| excerpt(column.text)).take(MOST_NAMED).collect::<Vec<_>>()[..] {
        [_] => Ok(place),
        names => Err(Failure::input(format!("more than one list here could be the curve: {}", names.join(" and ")))
            .hint("give one curve on a line, or begin the table with a header that calls its column \"curve\"")),
    }
}

/// The label in the text before the first list. It ends with a colon, a tab, a comma or a space.
fn label(before: &str) -> Result<String> {
    let before = before.trim_end_matches('"');
    Ok(match before.trim_end().strip_suffix(':') {
        Some(label) => label.trim().into(),
        None if before.trim().is_empty() => String::new(),
        // Cremona's tables begin with the conductor, the class and the number.
        None if let Some(row) = pattern!(r"^(\d+)\s+([a-zA-Z]+)\s+(\d+)\s+$").captures(before) => {
            [&row[1], &row[2], &row[3]].concat()
        }
        None if let Some(found) = pattern!(r#"^([\w.:\-\s,;"]*\w)"?\s*[\s,;]$"#).captures(before) => {
            found[1].replace('"', "")
        }
        None if let Some((first, _)) = before.split_once('\t') => first.trim_matches('"').into(),
        None => return Err(not_a_curve()),
    })
}

/// Reads `label:[…]`, or a longer row.
pub(super) fn row(line: &str) -> Result<Row> {
    let line = line.split('#').next().unwrap_or_default().trim().trim_start_matches('"');
    let (columns, end) = columns(line)?;
    let place = choose(&columns)?;
    let chosen = &columns[place];
    let after = columns.get(place + 1).map_or(end, |next| next.before).trim_start_matches('"');
    let (field, after) = match after.trim_start().strip_prefix('/').map(|rest| bracketed(rest.trim_start())) {
        Some(Some((field, rest))) => (Some(field.into()), rest),
        Some(None) => {
            return Err(Failure::input("after the slash comes the polynomial of a number field, in parentheses"));
        }
        None => (None, after),
    };
    let next = after.trim_start_matches(SEPARATORS);
    let is_apart = next.len() < after.len() && next.starts_with(char::is_alphanumeric);
    if !(after.starts_with(':') || next.is_empty() || is_apart) {
        return Err(not_a_curve());
    }
    let mut outside = columns.iter().map(|column| column.before).chain([end]);
    if chosen.is_group
        && let Some(equation) = outside.find(|text| text.contains('^'))
    {
        return Err(Failure::input(format!(
            "the curve could be {} or {}",
            excerpt(chosen.text),
            excerpt(equation.trim_matches(SEPARATORS))
        ))
        .hint("begin the table with a header that calls the curve's column \"curve\""));
    }
    let mut label = label(columns[0].before)?;
    if place > 0 {
        label.truncate(label.find(['\t', ',', ';']).unwrap_or(label.len()));
    }
    Ok(Row { label: Some(label).filter(|label| !label.is_empty()), curve: chosen.text.into(), field })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_one_column_that_can_be_a_curve_is_read() {
        for (line, label, curve) in [
            ("169:a: [0,1]:rest", "169:a", "[0,1]"),
            ("11 a 1 [0,1] 0 5", "11a1", "[0,1]"),
            ("37 a 1 [0,1] 1 [] [0:0:1]", "37a1", "[0,1]"),
            ("15 a 1 [1,1,1,-10,-10] 0 [2,4] [8:18:1]", "15a1", "[1,1,1,-10,-10]"),
            ("11.a1\t[0,1]\t5", "11.a1", "[0,1]"),
            ("11a1,[0,1]", "11a1", "[0,1]"),
            ("\"11a1\",\"[0,1]\",0", "11a1", "[0,1]"),
            ("\"15.a\"\t15\t0\t[2, 4]\t0\t[1, 1, 1, -10, -10]", "15.a", "[1, 1, 1, -10, -10]"),
            ("\"11.a\"\t11\t[5]\t[0, -1, 1, 0, 0]", "11.a", "[0, -1, 1, 0, 0]"),
            ("\"37.a\"\t37\t[]\t[0, 0, 1, -1, 0]\t[37]", "37.a", "[0, 0, 1, -1, 0]"),
            ("a,\"[6,6]\",\"[[0,1,0,0,0,1],[1]]\"", "a", "[[0,1,0,0,0,1],[1]]"),
            ("169:169:[x^5+x^4,x^3+x+1]:1:[1,-33,-43,-283,-169]:[19]", "169:169", "[x^5+x^4,x^3+x+1]"),
        ] {
            assert_eq!(row(line).expect(line), Row { label: Some(label.into()), curve: curve.into(), field: None });
        }
    }

    #[test]
    fn a_row_with_two_candidates_names_them() {
        for (line, first, second) in [
            ("a:[1,1], b:[0,0,1,-1,0]", "[1,1]", "[0,0,1,-1,0]"),
            ("a:[2,4], b:[0,0,1,-1,0]", "[2,4]", "[0,0,1,-1,0]"),
            ("a:[0,0,1,-1,0], b:[2,4]", "[0,0,1,-1,0]", "[2,4]"),
            ("a [3,5] 0 [0,0,1,-1,0]", "[3,5]", "[0,0,1,-1,0]"),
            ("a [2,3,5,7,11] 0 [0,0,1,-1,0]", "[2,3,5,7,11]", "[0,0,1,-1,0]"),
            ("[1,0,0,0,0,1] [0,1]", "[1,0,0,0,0,1]", "[0,1]"),
            ("[1,0,0,0,0,1] [1]", "[1,0,0,0,0,1]", "[1]"),
            ("a\t[2,4]\t0\ty^2=x^3+1", "[2,4]", "y^2=x^3+1"),
        ] {
            let message = row(line).expect_err(line).message;
            assert!(message.contains(first) && message.contains(second), "{line}: {message}");
        }
    }
}
