//! Lines of JSON, written quickly. In a sweep most of each is the same as in the last, and is copied from there.

use crate::store::record::{Claims, Factor, Number, Provenance, Record, Subject, write_json};
use std::ops::Range;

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

fn write_number(number: &Number, text: &mut Vec<u8>) {
    text.push(b'"');
    number.with_decimal(|digits| text.extend_from_slice(digits.as_bytes()));
    text.push(b'"');
}

fn write_list<T>(items: &[T], text: &mut Vec<u8>, mut write: impl FnMut(&T, &mut Vec<u8>)) {
    text.push(b'[');
    for (index, item) in items.iter().enumerate() {
        if index > 0 {
            text.push(b',');
        }
        write(item, text);
    }
    text.push(b']');
}

/// Appends a field and a comma, unless it has no value.
#[inline(always)]
fn write_field<T>(name: &str, value: &Option<T>, text: &mut Vec<u8>, write: impl FnOnce(&T, &mut Vec<u8>)) {
    let Some(value) = value else { return };
    text.push(b'"');
    text.extend_from_slice(name.as_bytes());
    text.extend_from_slice(b"\":");
    write(value, text);
    text.push(b',');
}

fn write_value(value: &impl serde::Serialize, text: &mut Vec<u8>) {
    write_json(value, text);
    text.pop();
}

/// Appends what [`write_fields`] would. Names and digits need no escapes, and the L-polynomial, which stands in a line up to
/// four times, is written out once.
fn write_claims(claims: &Claims, text: &mut Vec<u8>) {
    let Claims {
        counts,
        smooth_model,
        numerator,
        denominator,
        lpoly,
        genus,
        isogeny_label,
        model_points,
        jacobian_order,
        good_reduction,
        euler_factor,
        conductor_exponent,
        picard,
        factors,
        invariants,
    } = claims;
    let mut written: Option<Range<usize>> = None;
    let mut write_numbers = |numbers: &Vec<Number>, text: &mut Vec<u8>| {
        let is_lpoly = lpoly.as_ref() == Some(numbers);
        if is_lpoly && let Some(place) = &written {
            return text.extend_from_within(place.clone());
        }
        let start = text.len();
        write_list(numbers, text, write_number);
        if is_lpoly {
            written = Some(start..text.len());
        }
    };
    write_field("counts", counts, text, &mut write_numbers);
    write_field("smooth_model", smooth_model, text, write_value);
    write_field("numerator", numerator, text, &mut write_numbers);
    write_field("denominator", denominator, text, &mut write_numbers);
    write_field("lpoly", lpoly, text, &mut write_numbers);
    write_field("genus", genus, text, write_value);
    write_field("isogeny_label", isogeny_label, text, write_value);
    write_field("model_points", model_points, text, write_number);
    write_field("jacobian_order", jacobian_order, text, write_number);
    write_field("good_reduction", good_reduction, text, write_value);
    write_field("euler_factor", euler_factor, text, &mut write_numbers);
    write_field("conductor_exponent", conductor_exponent, text, |exponent, text| {
        text.extend_from_slice(itoa::Buffer::new().format(*exponent).as_bytes());
    });
    write_field("picard", picard, text, write_value);
    write_field("factors", factors, text, |factors, text| {
        write_list(factors, text, |Factor { coefficients, exponent }, text| {
            text.extend_from_slice(b"{\"coefficients\":");
            write_numbers(coefficients, text);
            text.extend_from_slice(b",\"exponent\":");
            text.extend_from_slice(itoa::Buffer::new().format(*exponent).as_bytes());
            text.push(b'}');
        });
    });
    if let Some(invariants) = invariants {
        write_fields(invariants, text);
    }
}

/// Appends the line that [`Record::to_json`] gives.
pub(super) fn write_line(Record { subject, claims, provenance }: &Record, text: &mut Vec<u8>) {
    text.push(b'{');
    write_fields(subject, text);
    write_claims(claims, text);
    write_fields(provenance, text);
    text.pop();
    text.extend_from_slice(b"}\n");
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
        write_claims(claims, text);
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
        let every_claim = r#","counts":[],"smooth_model":true,"numerator":["1","-2","5"],"denominator":["1","-5"],
            "lpoly":["1","-2","5"],"genus":1,"isogeny_label":"1.5.\"","model_points":"4","good_reduction":false,
            "jacobian_order":"-99999999999999999999","euler_factor":["1","-2"],"conductor_exponent":3,"proved":false,
            "picard":{"cyclotomic":[],"over_field":1,"over_closure":2,"discriminant":"-3"},"slopes":["1/2"],"height":2,
            "factors":[{"coefficients":["1","-2","5"],"exponent":1},{"coefficients":["1","-5"],"exponent":-1}]"#;
        let rests = [
            r#","counts":["1"],"proved":true"#,
            r#","error":"no \"way\"""#,
            "",
            r#","genus":2,"digits":1"#,
            every_claim,
        ];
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
                    write_line(&record, &mut text);
                    expected += &record.to_json().repeat(2);
                }
            }
        }
        assert_eq!(String::from_utf8(text).unwrap(), expected);
    }
}
