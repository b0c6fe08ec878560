//! Polynomials and zeta functions as expressions in T.

use crate::store::record::{Factor, Number};

/// A polynomial, constant first. `times` stands between a coefficient and a power of T.
pub(super) fn polynomial(coefficients: &[Number], times: &str) -> String {
    let mut text = String::new();
    for (i, digits) in coefficients.iter().map(|c| c.0.to_string()).enumerate().filter(|(_, digits)| digits != "0") {
        let (sign, size) = digits.strip_prefix('-').map_or((" + ", digits.as_str()), |size| (" - ", size));
        let power = if i == 1 { "T".into() } else { format!("T^{i}") };
        text += &match (i, size) {
            (0, _) => digits.clone(),
            (_, "1") => format!("{sign}{power}"),
            _ => format!("{sign}{size}{times}{power}"),
        };
    }
    text
}

/// The factors above the bar or below it, with their number.
fn side(factors: &[Factor], above: bool, times: &str) -> (String, usize) {
    let power = |factor: &Factor| match factor.exponent.unsigned_abs() {
        1 => format!("({})", polynomial(&factor.coefficients, times)),
        exponent => format!("({})^{exponent}", polynomial(&factor.coefficients, times)),
    };
    let powers: Vec<String> = factors.iter().filter(|factor| (factor.exponent > 0) == above).map(power).collect();
    (if powers.is_empty() { "1".into() } else { powers.join(times) }, powers.len())
}

pub(super) fn zeta(factors: &[Factor], times: &str) -> String {
    match (side(factors, true, times).0, side(factors, false, times)) {
        (above, (_, 0)) => above,
        (above, (below, 1)) => format!("{above} / {below}"),
        (above, (below, _)) => format!("{above} / ({below})"),
    }
}

pub(super) fn list(numbers: &[Number]) -> String {
    numbers.iter().map(|n| n.0.to_string()).collect::<Vec<_>>().join(", ")
}

/// Whether an equation has two sides, and is not an expression that equals zero.
pub(super) fn is_equality(text: &str) -> bool {
    text.contains(['=', '≡']) || text.contains("\\equiv")
}
