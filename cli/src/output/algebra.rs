//! Results that paste into PARI/GP, Sage and Magma.
//!
//! They assign `Z` and `L`, or `N`. With several results these are maps, from the prime, from the number of the curve,
//! or from the pair of both. A prime ideal is a prime and its number among the ideals above that.

use super::layout::Layout;
use super::{expression, text};
use crate::args::Format;
use crate::host::terminal::inert;
use crate::store::record::{BAD_PRIME, Record, Subject};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    Gp,
    Sage,
    Magma,
}

impl Dialect {
    pub(super) fn of(format: Format) -> Option<Self> {
        [(Format::Gp, Self::Gp), (Format::Sage, Self::Sage), (Format::Magma, Self::Magma)]
            .iter()
            .find(|pair| pair.0 == format)
            .map(|pair| pair.1)
    }

    pub(super) fn pick<T>(self, [gp, sage, magma]: [T; 3]) -> T {
        match self {
            Self::Gp => gp,
            Self::Sage => sage,
            Self::Magma => magma,
        }
    }

    pub(super) fn preamble(self, layout: Layout, is_zeta: bool) -> String {
        let ring = self.pick(["T = 'T;\n", "T = polygen(QQ, 'T')\n", "_<T> := PolynomialRing(Rationals());\n"]);
        let names: &[&str] = match (layout.by_curve || layout.by_prime, is_zeta) {
            (false, _) => &[],
            (true, true) => &["Z", "L"],
            (true, false) => &["N"],
        };
        let maps =
            names.iter().map(|name| format!("{name} {}\n", self.pick(["= Map();", "= {}", ":= AssociativeArray();"])));
        is_zeta.then_some(ring.to_string()).into_iter().chain(maps).collect()
    }

    /// A comment. Whatever could continue it on the next line, open a longer one or declare the
    /// encoding of a Python file, is replaced.
    pub(super) fn comment(self, remark: &str) -> String {
        format!(
            "{} {}\n",
            self.pick(["\\\\", "#", "//"]),
            inert(remark)
                .replace(['\\', '{', '}', '"'], " ")
                .replace("/*", "/ *")
                .replace("coding:", "coding :")
                .replace("coding=", "coding =")
        )
    }

    /// The equations as they were read, each in a comment.
    pub(super) fn equations(self, subject: &Subject) -> String {
        subject.equations.iter().map(|equation| self.comment(&text::equation(equation))).collect()
    }

    /// The assignments for one result. `curve` is the number of its curve.
    pub(super) fn result(self, record: &Record, layout: Layout, curve: u64, is_bad_prime: bool) -> String {
        let Record { subject, claims, provenance } = record;
        let curve = layout.by_curve.then_some(curve);
        let ideal = subject.ideal.as_ref().map(|ideal| ideal.number as u64);
        let parts = [curve, (layout.by_prime || ideal.is_some()).then_some(subject.p), ideal];
        let key = match &parts.into_iter().flatten().map(|part| part.to_string()).collect::<Vec<_>>()[..] {
            [] => None,
            [only] => Some(only.clone()),
            parts => Some(self.pick(["[_]", "(_)", "<_>"]).replace('_', &parts.join(", "))),
        };
        let assign = |name: &str, value: String| match &key {
            Some(key) => self.pick([
                format!("mapput(~{name}, {key}, {value});\n"),
                format!("{name}[{key}] = {value}\n"),
                format!("{name}[{key}] := {value};\n"),
            ]),
            None => self.pick([
                format!("{name} = {value};\n"),
                format!("{name} = {value}\n"),
                format!("{name} := {value};\n"),
            ]),
        };
        let label = subject.name().map_or(String::new(), |name| format!("{name}: "));
        let verdict = match (&provenance.error, provenance.proved) {
            (Some(error), _) => format!("refused: {error}"),
            (_, Some(true)) if is_bad_prime && let Some(factor) = &claims.euler_factor => {
                format!(
                    "proved; the genus drops at this prime, and the Euler factor is {}",
                    expression::polynomial(factor, "*")
                )
            }
            (_, Some(true)) if is_bad_prime => format!("proved; {BAD_PRIME}"),
            (_, Some(true)) if claims.smooth_model.is_some() => "proved, for the smooth model".into(),
            (_, Some(true)) => "proved".into(),
            _ => format!("NOT PROVED: {}", provenance.basis.as_deref().unwrap_or_default()),
        };
        // A constant is multiplied by T^0, so that every value has the same type.
        let in_t = |value: String| if value.contains('T') { value } else { format!("{value}*T^0") };
        let values = [
            claims.counts.as_ref().map(|counts| assign("N", format!("[{}]", expression::list(counts)))),
            claims.factors.as_ref().map(|factors| assign("Z", in_t(expression::zeta(factors, "*")))),
            claims.lpoly.as_ref().map(|lpoly| assign("L", in_t(expression::polynomial(lpoly, "*")))),
        ];
        self.comment(&format!("{label}{} over {}; {verdict}", text::space(subject), text::field(subject)))
            + &values.into_iter().flatten().collect::<String>()
    }
}
