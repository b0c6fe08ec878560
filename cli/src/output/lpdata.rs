//! The `lpdata` format: a header `label:[equations] A B ambient variables`, and a line `p,a1,…,ag` for each prime.

use super::inert;
use crate::record::{Record, Subject};

pub(crate) fn header(subject: &Subject, primes: &std::ops::Range<u64>) -> String {
    // A label cannot be allowed to look like the start of the curve, or of a comment.
    let label = subject.label.as_ref().map_or(String::new(), |label| inert(label).replace(['[', '#', '{'], " ") + ":");
    let equation = |text: &String| if text.contains('=') { inert(text) } else { inert(text) + " = 0" };
    let equations: Vec<String> = subject.equations.iter().map(equation).collect();
    format!(
        "{label}[{}] {} {} {} {}\n",
        equations.join("; "),
        primes.start,
        primes.end,
        subject.ambient,
        subject.variables.join(",")
    )
}

/// A prime gets `?` if the genus there is not `genus`, or if it has no proved answer.
pub(crate) fn line(Record { subject, claims, provenance }: &Record, genus: Option<usize>) -> String {
    let is_good = claims.genus == genus && provenance.proved == Some(true);
    match claims.lpoly.as_ref().zip(genus).and_then(|(lpoly, genus)| lpoly.get(1..=genus)).filter(|_| is_good) {
        Some(coefficients) => {
            coefficients.iter().fold(subject.p.to_string(), |line, a| format!("{line},{}", a.0)) + "\n"
        }
        None => format!("{},?\n", subject.p),
    }
}
