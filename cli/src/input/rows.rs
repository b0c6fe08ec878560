//! A file of curves, a row at a time: a plain list, a table with a header, or a download from the LMFDB.

use super::lines::{Lines, is_foreign_comment};
use super::pattern::pattern;
use super::row::{Row, row};
use super::split::{cells, excerpt, nesting, unquoted};
use crate::host::failure::{Failure, Result};
use std::collections::VecDeque;

/// What headers call the column of the curve, in lower case and without spaces or punctuation.
const CURVE_COLUMNS: [&str; 11] = [
    "curve",
    "ainvs",
    "ainvariants",
    "weierstrasscoefficients",
    "coefficients",
    "coeffs",
    "eqn",
    "equation",
    "weierstrassequation",
    "minimalequation",
    "model",
];

/// The columns that make a curve between them, in the order of its list.
const SPREAD_COLUMNS: [&[&str]; 4] = [&["a1", "a2", "a3", "a4", "a6"], &["a4", "a6"], &["f", "h"], &["f"]];

/// What headers call the column of the label, with the most definite name first.
const LABEL_COLUMNS: [&str; 6] = ["label", "lmfdblabel", "cremonalabel", "name", "id", "curve"];

/// The most bytes that a list of labels before the data may take.
const MAX_LABELS: usize = 1 << 22;

/// Where a header puts the curve and the label.
struct Header {
    names: Vec<String>,
    /// The columns that could each be the curve.
    whole: Vec<usize>,
    /// The columns that are the entries of the curve's list.
    spread: Option<Vec<usize>>,
    label: Option<usize>,
}

/// The text of a cell, without its quotes or the link that the LMFDB puts around it for spreadsheets.
fn shown(cell: &str) -> &str {
    let text = unquoted(cell);
    let linked = text.strip_prefix("=HYPERLINK(").and_then(|link| link.rsplit_once("\",")?.1.strip_suffix(')'));
    linked.map_or(text, |name| name.trim_matches([' ', '"']))
}

/// The list whose entries are some cells. A spreadsheet's 1,000 and its (10) for −10 are refused.
fn list_of(entries: &[&str]) -> Result<String> {
    let is_doubtful = |entry: &&&str| cells(entry, ',').len() > 1 || pattern!(r"^\([\d\s]+\)$").is_match(entry);
    match entries.iter().find(is_doubtful) {
        Some(entry) => Err(Failure::input(format!("the cell {} is not a plain coefficient", excerpt(entry)))),
        None => Ok(format!("[{}]", entries.join(","))),
    }
}

impl Header {
    fn new(names: &[&str]) -> Self {
        let names: Vec<&str> = names.iter().map(|name| shown(name)).collect();
        let key = |name: &&str| name.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_lowercase();
        let keys: Vec<String> = names.iter().map(key).collect();
        let place = |name: &&str| keys.iter().position(|key| key == name);
        // Some of a1, a2 and a3 without the others would be dropped by the shorter form.
        let has_others = |form: &[&str]| form.len() == 2 && ["a1", "a2", "a3"].iter().any(|name| place(name).is_some());
        Self {
            names: names.iter().map(|name| name.to_string()).collect(),
            whole: CURVE_COLUMNS.iter().filter_map(place).collect(),
            spread: SPREAD_COLUMNS
                .iter()
                .filter(|form| !has_others(form))
                .find_map(|form| form.iter().map(place).collect()),
            label: LABEL_COLUMNS.iter().find_map(place),
        }
    }

    fn is_known(&self) -> bool {
        !self.whole.is_empty() || self.spread.is_some() || self.label.is_some()
    }

    fn read(&self, cells: &[&str]) -> Result<Row> {
        if cells.len() != self.names.len() {
            let found = cells.len();
            let expected = self.names.len();
            return Err(Failure::input(format!("this row has {found} columns, and the header has {expected}")));
        }
        let cell = |at: usize| shown(cells[at]);
        // A column that is called "curve" may hold a label, and a list is preferred to the same curve typeset.
        let holding = |marks: &[char]| self.whole.iter().copied().filter(|&at| cell(at).contains(marks)).collect();
        let lists: Vec<usize> = holding(&['[']);
        let mut whole: Vec<usize> = if lists.is_empty() { holding(&['^', '=', '*', '²']) } else { lists };
        whole.dedup_by_key(|at| cell(*at).replace(' ', ""));
        let curve = match (&whole[..], &self.spread) {
            (&[at], _) if cell(at).starts_with('[') => row(cell(at))?.curve,
            (&[at], _) => format!("[{}]", cell(at)),
            ([], Some(places)) => list_of(&places.iter().map(|&at| cell(at)).collect::<Vec<_>>())?,
            ([], None) if let Some(&at) = self.whole.iter().find(|&&at| Some(at) != self.label) => {
                return Err(Failure::input(format!("the column {} holds no curve here", excerpt(&self.names[at]))));
            }
            _ => {
                let candidates: Vec<usize> = if whole.is_empty() { (0..cells.len()).collect() } else { whole };
                let names: Vec<String> = candidates.iter().map(|&at| excerpt(&self.names[at])).collect();
                return Err(Failure::input(format!(
                    "the header does not say which of {} is the curve",
                    names.join(", ")
                ))
                .hint("call that column, and no other, \"curve\", \"ainvs\" or \"equation\""));
            }
        };
        let label = self.label.filter(|at| !whole.contains(at)).map(cell).filter(|label| !label.is_empty());
        Ok(Row { label: label.map(String::from), curve, field: None })
    }
}

/// A row, or a line of a plain list whose columns have not been told apart yet.
pub(super) enum RowText {
    Row(Row),
    Line(String),
}

impl RowText {
    pub(super) fn row(&self) -> Result<Row> {
        match self {
            Self::Row(row) => Ok(row.clone()),
            Self::Line(line) => row(line),
        }
    }

    /// Whether it brings a number field of its own.
    pub(super) fn has_field(&self) -> bool {
        match self {
            Self::Row(row) => row.field.is_some(),
            Self::Line(line) => line.contains('/') && row(line).is_ok_and(|row| row.field.is_some()),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::Row(row) => row.curve.len() + row.label.as_ref().map_or(0, String::len),
            Self::Line(line) => line.len(),
        }
    }
}

/// The part of the file that is being read.
enum Part {
    /// Before the first row.
    Start,
    Plain,
    /// The rows under a header, whose cells end at this character.
    Table(char),
    /// The inside of a download's `labels = [`.
    Labels,
    /// The inside of a download's `data = [`.
    Data,
    /// The functions that a download defines after its data.
    End,
}

pub(super) struct Rows {
    lines: Lines,
    part: Part,
    header: Option<Header>,
    /// The labels that a download lists before its data, each followed by a line feed.
    labels: VecDeque<u8>,
    /// The items that are left of the last line of a download.
    items: VecDeque<String>,
}

impl Rows {
    pub(super) fn new(lines: Lines) -> Self {
        Self { lines, part: Part::Start, header: None, labels: VecDeque::new(), items: VecDeque::new() }
    }

    pub(super) fn lines(&self) -> &Lines {
        &self.lines
    }

    /// Reads a line before the first row, unless it is that row.
    fn read_start(&mut self, line: &str) -> Result<bool> {
        if let Some(found) = pattern!(r"^(columns|labels|data)\s*:?=\s*\{?\[\*?").captures(line) {
            let rest = &line[found[0].len()..];
            if &found[1] == "columns" {
                self.header = Some(Header::new(&cells(rest.trim_end_matches([';', ']', '*', ' ']), ',')));
            } else {
                self.part = if &found[1] == "labels" { Part::Labels } else { Part::Data };
                self.read_items(rest)?;
            }
            return Ok(true);
        }
        if line.replace("=HYPERLINK", "").contains(['[', '^', '=']) {
            // A download may declare the ring of its polynomials.
            return Ok(pattern!(r"^\w+\.?<\w+>\s*:?=\s*(PolynomialRing\((Rationals\(\)|QQ|ZZ)\)|(QQ|ZZ)\[\]);?$")
                .is_match(line));
        }
        let separator = ['\t', ',', ';', ':'].into_iter().find(|&c| line.contains(c)).unwrap_or(' ');
        let header = Header::new(&cells(line, separator));
        let is_known = header.is_known();
        if is_known {
            self.part = Part::Table(separator);
            self.header = Some(header);
        }
        Ok(is_known)
    }

    /// Reads one line of the list of labels or of the data, which may end that list.
    fn read_items(&mut self, line: &str) -> Result<()> {
        let line = &line.trim_end_matches('\\').replace("[*", "[").replace("*]", "]")[..];
        let mut depth = 0;
        let end = line.find(|c| (depth += nesting(c), depth < 0).1);
        if depth > 0 {
            return Err(Failure::input("a row of the data does not end on its line"));
        }
        let (items, after) = end.map_or((line, ""), |end| (&line[..end], &line[end + 1..]));
        if !after.trim_matches([';', ' ', '}']).is_empty() {
            return Err(Failure::input(format!("{} follows the end of the list", excerpt(after))));
        }
        let items = cells(items, ',').into_iter().filter(|item| !item.is_empty());
        let is_labels = matches!(self.part, Part::Labels);
        if is_labels {
            items.for_each(|item| self.labels.extend(unquoted(item).bytes().chain([b'\n'])));
        } else {
            self.items.extend(items.map(String::from));
        }
        if self.labels.len() > MAX_LABELS {
            return Err(Failure::input(format!("the list of labels is past the limit of {MAX_LABELS} bytes")));
        } else if end.is_some() {
            self.part = if is_labels { Part::Start } else { Part::End };
        }
        Ok(())
    }

    /// The row that is one item of a download's data.
    fn read_item(&mut self, item: &str) -> Result<Row> {
        let entries = cells(item.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(item), ',');
        let mut found = match (&self.header, &entries[..]) {
            (Some(header), _) => header.read(&entries)?,
            (None, [only]) if only.starts_with('[') => row(only)?,
            (None, [first, ..]) if first.starts_with(['"', '\'']) => row(&entries.join(",").replace('\'', "\""))?,
            (None, _) => row(&format!("[{}]", entries.join(",")))?,
        };
        if let Some(end) = self.labels.iter().position(|&byte| byte == b'\n') {
            let label: Vec<u8> = self.labels.drain(..=end).take(end).collect();
            found.label = Some(String::from_utf8_lossy(&label).into());
        }
        Ok(found)
    }

    /// The row of a line, if it holds one and is no part of a download.
    fn read_line(&mut self, whole: String) -> Result<Option<RowText>> {
        // The first and the last cell of a table may be empty.
        let line = if matches!(self.part, Part::Table('\t')) { &whole } else { whole.trim() };
        if is_foreign_comment(line) {
            return Ok(None);
        }
        // The first curve of a plain list needs no pattern.
        if matches!(self.part, Part::Start) && !line.starts_with('[') && self.read_start(line)? {
            return Ok(None);
        }
        match (&self.part, &self.header) {
            (Part::Labels | Part::Data, _) => self.read_items(line).map(|()| None),
            (Part::End, _) if pattern!(r"^(data\s*:?=\s*)?\[").is_match(line) => {
                Err(Failure::input("there is another list after the end of the data"))
            }
            (Part::End, _) => Ok(None),
            (&Part::Table(separator), _) if line.trim_matches([separator, ' ']).is_empty() => Ok(None),
            (&Part::Table(separator), Some(header)) => header.read(&cells(line, separator)).map(RowText::Row).map(Some),
            _ => {
                self.part = Part::Plain;
                Ok(Some(RowText::Line(whole)))
            }
        }
    }

    /// The next row. It waits for no line beyond that row's own.
    pub(super) fn next(&mut self) -> Result<Option<RowText>> {
        loop {
            if let Some(item) = self.items.pop_front() {
                return self
                    .read_item(&item)
                    .map(RowText::Row)
                    .map(Some)
                    .map_err(|failure| failure.within(self.lines.place()));
            }
            let Some(line) = self.lines.next_untrimmed()? else {
                let is_open = matches!(self.part, Part::Labels | Part::Data);
                let cut = || Failure::input(format!("{} ends before its list does", self.lines.name()));
                return if is_open { Err(cut()) } else { Ok(None) };
            };
            if let Some(found) = self.read_line(line).map_err(|failure| failure.within(self.lines.place()))? {
                return Ok(Some(found));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The rows of a file as `label:[…]`, without spaces.
    fn read(text: &str) -> Result<Vec<String>> {
        let mut rows = Rows::new(Lines::new("file".into(), Box::new(std::io::Cursor::new(text.to_string())))?);
        let written = |row: Row| format!("{}:{}", row.label.unwrap_or_default(), row.curve.replace(' ', ""));
        std::iter::from_fn(|| rows.next().transpose()).map(|text| text?.row().map(written)).collect()
    }

    #[test]
    fn each_layout_gives_the_same_rows() {
        for text in [
            "a:[1,1,1,-10,-10]\nb:[0,0,1,-1,0]",
            "label,torsion,ainvs\r\na,\"[2, 4]\",\"[1, 1, 1, -10, -10]\"\r\nb,[],\"[0, 0, 1, -1, 0]\"\r\n",
            "a-invariants\tprimes\tLabel\tremark\n[1,1,1,-10,-10]\t[3,5]\ta\t\n[0,0,1,-1,0]\t[37]\tb\tit's first\n",
            "name a1 a2 a3 a4 a6\na  1 1 1 -10 -10\nb  0 0 1  -1   0",
            "curve;coefficients\na;[1,1,1,-10,-10]\nb;[0,0,1,-1,0]",
            "# Search\ncolumns = [\"lmfdb_label\", \"bad\", \"ainvs\"]\ndata = [\n[\"a\", [3, 5], [1, 1, 1, -10, -10]],\n\
             [\"b\", [37], [0, 0, 1, -1, 0]]\n]\n\ndef make_data():\n    return [create_record(row) for row in data]\n",
            "// Search\ncolumns := [\"label\", \"ainvs\"];\ndata := [*\n[* \"a\", [1, 1, 1, -10, -10] *],\n\
             [* \"b\", [0, 0, 1, -1, 0] *]\n*];\n",
            "\\\\ Search\nlabels = [\\\n\"a\",\\\n\"b\"];\ndata = [\\\n[[1,1,1,-10,-10]],\\\n[[0,0,1,-1,0]]];\n",
            "columns = [\"label\", \"ainvs\", \"equation\"];\ndata = {[\n[\"a\", [1,1,1,-10,-10], [1, 1, 1, -10, -10]],\n\
             [\"b\", [0,0,1,-1,0], [0,0,1,-1,0]]\n]};\n",
            "\"=HYPERLINK(\"\"https://example.org/label\"\", \"\"label\"\")\",\"=HYPERLINK(\"\"k\"\", \"\"ainvs\"\")\"\n\
             a,\"[1,1,1,-10,-10]\"\n,\nb,\"[0,0,1,-1,0]\"",
            "\"a\"\t-1/15\t[1,1,1,-10,-10]\t[1,1,1,-10,-10]\n\"b\"\t110592/37\t[0,0,1,-1,0]",
            "data = [['a', [2, 4], [1,1,1,-10,-10]], ['b', [], [0,0,1,-1,0]]]",
        ] {
            assert_eq!(read(text).expect(text), ["a:[1,1,1,-10,-10]", "b:[0,0,1,-1,0]"], "{text}");
        }
        assert_eq!(read("data = [\\\n[[0,1],[1]],\\\n[1,2]]").unwrap(), [":[[0,1],[1]]", ":[1,2]"]);
        assert_eq!(read("id,equation\n7,y^2 = x^3 + 1").unwrap(), ["7:[y^2=x^3+1]"]);
    }

    #[test]
    fn a_table_in_doubt_is_refused() {
        for (text, cause) in [
            ("label,torsion,points\na,\"[2,4]\",\"[1,2]\"", "label, torsion, points"),
            ("ainvs,eqn\n[1,2],[3,4]", "ainvs, eqn"),
            ("label,a2,a4,a6\na,1,2,3", "which of"),
            ("a4,a6\n\"1,000\",2", "1,000"),
            ("a4,a6\n(10),2", "(10)"),
            ("label,ainvs\na,", "holds no curve"),
            ("label,ainvs\na,3,[1,2]", "3 columns"),
            ("data = [\n[1,2],", "ends before"),
            ("data = [\n[1,\n2]]", "does not end"),
            ("data = [[1,2]]\ndata = [[3,4]]", "another list"),
            ("11a1\n[1,2]", "not a curve"),
        ] {
            let message = read(text).expect_err(text).message;
            assert!(message.contains(cause), "{text}: {message}");
        }
    }
}
