//! The lines of JSON of a sweep. Most of each is the same as in the last, and is copied from there.

use crate::store::record::{Provenance, Record, Subject, write_json};

/// The text of the last line before and after its claims, with what that says.
#[derive(Debug, Default)]
pub(super) struct JsonLines {
    subject: Subject,
    /// Before the prime, and between that and the claims.
    opening: Vec<u8>,
    rest_of_subject: Vec<u8>,
    provenance: Provenance,
    closing: Vec<u8>,
}

/// Appends the fields of an object, and a comma if there are any.
fn write_fields(value: &impl serde::Serialize, text: &mut Vec<u8>) {
    // The opening brace is written over the byte before it, and that is then put back.
    let before = text.pop();
    let start = text.len();
    write_json(value, text);
    text.truncate(text.len() - "}\n".len());
    if text.len() > start + 1 {
        text.push(b',');
    }
    text[start] = before.unwrap_or(b'{');
}

impl JsonLines {
    /// Appends the line that [`Record::to_json`] gives.
    pub(super) fn write(&mut self, record: &Record, text: &mut Vec<u8>) {
        let Record { subject, claims, provenance } = record;
        if subject.p >= Subject::QUOTED_PRIME || *provenance == Provenance::default() {
            return write_json(record, text);
        }
        self.subject.p = subject.p;
        if self.subject != *subject || self.opening.is_empty() {
            self.learn(subject);
        }
        if self.provenance != *provenance {
            self.provenance.clone_from(provenance);
            self.closing.clear();
            write_json(provenance, &mut self.closing);
        }
        text.extend_from_slice(&self.opening);
        text.extend_from_slice(itoa::Buffer::new().format(subject.p).as_bytes());
        text.extend_from_slice(&self.rest_of_subject);
        write_fields(claims, text);
        text.extend_from_slice(&self.closing[1..]);
    }

    /// The prime stands where the texts for 0 and for 1 differ.
    fn learn(&mut self, subject: &Subject) {
        self.subject.clone_from(subject);
        let [zero, one] = [0, 1].map(|p| {
            let mut text = Vec::new();
            write_fields(&Subject { p, ..subject.clone() }, &mut text);
            text
        });
        let place = zero.iter().zip(&one).take_while(|(x, y)| x == y).count();
        self.opening = zero[..place].to_vec();
        self.rest_of_subject = zero[place + 1..].to_vec();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_line_is_that_of_its_result_by_itself() {
        let line = |p: &str, label: &str, rest: &str| {
            format!(
                r#"{{"format":1,{label}"p":{p},"a":1,"ambient":"affine","variables":["x"],"equations":["x"]{rest}}}"#
            )
        };
        let rests = [r#","counts":["1"],"proved":true"#, r#","error":"no \"way\"""#, "", r#","genus":2,"digits":1"#];
        let mut lines = JsonLines::default();
        let mut text = Vec::new();
        let mut expected = String::new();
        for label in ["", r#""label":"\"p\":0,","#] {
            for (p, rest) in
                ["2", "101", "\"4611686018427387847\""].into_iter().flat_map(|p| rests.map(|rest| (p, rest)))
            {
                let record = Record::parse(&line(p, label, rest)).unwrap();
                for _ in 0..2 {
                    lines.write(&record, &mut text);
                    expected += &record.to_json();
                }
            }
        }
        assert_eq!(String::from_utf8(text).unwrap(), expected);
    }
}
