//! Results as the rows of a table, with commas between its cells. A column is a field of the JSON.

use crate::host::failure::{Failure, Result};
use crate::host::terminal::{inert, say};
use crate::store::record::Record;
use serde_json::Value;

/// The fields that a column may name.
const FIELDS: &str = "member curve line label parameters p a modulus field ideal ideal.number ideal.ramification ideal.polynomial \
    ambient variables weights blocks equations counts smooth_model numerator denominator factors lpoly genus isogeny_label \
    model_points jacobian_order good_reduction euler_factor conductor_exponent picard picard.cyclotomic picard.over_field \
    picard.over_closure picard.discriminant picard.resolved_over_closure smooth singular_points irreducible_factors slopes p_rank \
    a_number simple geometrically_simple height algebraic_classes algebraic_classes.over_field algebraic_classes.over_closure \
    proved basis algorithm formula recurrence digits workspace_bytes error unreadable";

/// The columns that a zeta function has by default, and those that `--invariants` adds.
const ZETA_FIELDS: &str = "numerator denominator lpoly genus isogeny_label euler_factor";
const INVARIANT_FIELDS: &str =
    "smooth singular_points irreducible_factors slopes p_rank a_number simple geometrically_simple height";

/// A spreadsheet takes a cell that begins with one of these for a formula.
const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// What the results of a run hold, which decides the columns that it can have.
#[derive(Clone, Debug, Default)]
pub(crate) struct Contents {
    /// The field that numbers the schemes, if there are several.
    pub(crate) numbering: Option<&'static str>,
    pub(crate) parameters: Vec<String>,
    pub(crate) is_zeta: bool,
    pub(crate) has_invariants: bool,
    pub(crate) has_modulus: bool,
    pub(crate) has_ideals: bool,
    pub(crate) may_be_unproved: bool,
}

impl Contents {
    /// Takes note of one more result.
    pub(crate) fn absorb(&mut self, Record { subject, claims, provenance }: &Record) {
        self.numbering = self.numbering.or(provenance.member.map(|_| "member")).or(provenance.curve.map(|_| "curve"));
        let fresh: Vec<String> =
            subject.parameters.keys().filter(|name| !self.parameters.contains(name)).cloned().collect();
        self.parameters.extend(fresh);
        self.is_zeta |= claims.numerator.is_some();
        self.has_invariants |= claims.has_invariants();
        self.has_modulus |= subject.modulus.is_some();
        self.has_ideals |= subject.ideal.is_some();
        self.may_be_unproved |= provenance.proved == Some(false);
    }

    fn default_columns(&self) -> Vec<String> {
        let only_if = |is_wanted: bool, names: &'static str| if is_wanted { names } else { "" };
        let mut parameters = self.parameters.clone();
        parameters.sort();
        // A parameter that has the name of another column goes by its whole name.
        let own_name =
            |name: &String| if known_pointer(name).is_some() { format!("parameters.{name}") } else { name.clone() };
        let names = [
            self.numbering.unwrap_or_default(),
            "label",
            &parameters.iter().map(own_name).collect::<Vec<_>>().join(" "),
            "p a",
            only_if(self.has_modulus, "modulus"),
            only_if(self.has_ideals, "field ideal.number ideal.polynomial"),
            "equations",
            if self.is_zeta { ZETA_FIELDS } else { "counts" },
            only_if(self.has_invariants, INVARIANT_FIELDS),
            "proved error",
        ];
        names.iter().flat_map(|names| names.split_whitespace()).map(String::from).collect()
    }
}

/// Where a column is in the JSON of a result, unless it is a parameter or nothing. N1, N2, … are the counts, and a1, a2, … the
/// coefficients of the L-polynomial.
fn known_pointer(name: &str) -> Option<String> {
    let index = |letter: char| name.strip_prefix(letter)?.parse::<usize>().ok().filter(|&index| index > 0);
    match (index('N'), index('a')) {
        (Some(r), _) => Some(format!("/counts/{}", r - 1)),
        (_, Some(i)) => Some(format!("/lpoly/{i}")),
        _ => FIELDS.split_whitespace().any(|field| field == name).then(|| format!("/{}", name.replace('.', "/"))),
    }
}

fn is_integer(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// A list or an object as JSON, in which an integer of any size is a number.
fn nested(value: &Value) -> String {
    match value {
        Value::String(text) if is_integer(text) && (text == "0" || !text.trim_start_matches('-').starts_with('0')) => {
            text.clone()
        }
        Value::Array(items) => format!("[{}]", items.iter().map(nested).collect::<Vec<_>>().join(",")),
        Value::Object(fields) => {
            let field = |(key, value): (&String, &Value)| format!("{}:{}", Value::from(key.as_str()), nested(value));
            format!("{{{}}}", fields.iter().map(field).collect::<Vec<_>>().join(","))
        }
        other => other.to_string(),
    }
}

/// Appends some text as one cell.
fn write_cell(text: &str, row: &mut Vec<u8>) {
    let mut text = inert(text);
    if text.trim_start().starts_with(FORMULA_STARTS) && !is_integer(&text) {
        text.insert(0, '\'');
    }
    // Some spreadsheets end a cell at a semicolon.
    if text.contains([',', '"', ';']) {
        text = format!("\"{}\"", text.replace('"', "\"\""));
    }
    row.extend_from_slice(text.as_bytes());
}

#[derive(Debug)]
struct Column {
    name: String,
    pointer: String,
}

#[derive(Debug)]
pub(crate) struct Table(Vec<Column>);

impl Table {
    /// With the columns of `--columns`, or else with those that suit the contents.
    pub(crate) fn new(chosen: Option<&str>, contents: &Contents) -> Result<Self> {
        let listed = |list: &str| list.split(',').map(|name| name.trim().to_string()).collect();
        let mut names: Vec<String> = chosen.map_or_else(|| contents.default_columns(), listed);
        if contents.may_be_unproved && !names.iter().any(|name| name == "proved") {
            say("note: the column `proved` is added, since some results may rest on an assumption");
            names.push("proved".into());
        }
        let column = |name: String| {
            let bare = name.strip_prefix("parameters.").unwrap_or(&name);
            let as_parameter =
                || contents.parameters.iter().any(|own| own == bare).then(|| format!("/parameters/{bare}"));
            match known_pointer(&name).or_else(as_parameter) {
                Some(pointer) => Ok(Column { name, pointer }),
                None => Err(Failure::input(format!("there is no column \"{}\"", inert(&name))).hint(format!(
                    "a column is a parameter, N1, N2, … for the counts, a1, a2, … for the L-polynomial, or one of: {}",
                    FIELDS.split_whitespace().collect::<Vec<_>>().join(", ")
                ))),
            }
        };
        names.into_iter().map(column).collect::<Result<_>>().map(Self)
    }

    /// Whether its rows say why they have no answer.
    pub(crate) fn shows_errors(&self) -> bool {
        self.0.iter().any(|column| column.name == "error")
    }

    fn write_cells(&self, cell: impl Fn(&Column) -> String, text: &mut Vec<u8>) {
        let start = text.len();
        for (index, column) in self.0.iter().enumerate() {
            text.extend((index > 0).then_some(b','));
            write_cell(&cell(column), text);
        }
        // An empty line would be no row.
        text.extend_from_slice(if text.len() == start { b"\"\"\n" } else { b"\n" });
    }

    pub(super) fn write_header(&self, text: &mut Vec<u8>) {
        self.write_cells(|column| column.name.clone(), text);
    }

    pub(super) fn write_row(&self, record: &Record, text: &mut Vec<u8>) {
        let fields = serde_json::json!(record);
        let cell = |column: &Column| match fields.pointer(&column.pointer) {
            None | Some(Value::Null) => String::new(),
            Some(_) if column.name == "equations" => record.subject.equations.join(", "),
            Some(Value::String(text)) => text.clone(),
            Some(other) => nested(other),
        };
        self.write_cells(cell, text);
    }
}
