//! A matrix of Frobenius in words, and as a script for PARI/GP or Sage.

use super::algebra::Dialect;
use super::text;
use crate::args::Format;
use crate::host::terminal::inert;
use crate::store::matrix::{Entry, MatrixClaims, MatrixRecord};

/// The sum of some coefficients times the powers of a generator.
fn polynomial(coefficients: impl IntoIterator<Item = String>, generator: &str) -> String {
    let term = |(k, c): (usize, String)| match k {
        0 => c,
        1 => format!("{c}*{generator}"),
        _ => format!("{c}*{generator}^{k}"),
    };
    let terms: Vec<String> = coefficients.into_iter().enumerate().filter(|(_, c)| c != "0").map(term).collect();
    if terms.is_empty() { "0".into() } else { terms.join(" + ") }
}

/// A matrix with its columns aligned.
fn table(rows: &[Vec<Entry>], generator: &str) -> String {
    let cell = |entry: &Entry| polynomial(entry.coordinates().iter().cloned(), generator);
    let widths: Vec<usize> =
        (0..rows.len()).map(|j| rows.iter().map(|row| cell(&row[j]).len()).max().unwrap_or(0)).collect();
    let line = |row: &Vec<Entry>| {
        let cells: Vec<String> =
            row.iter().zip(&widths).map(|(entry, &width)| format!("{:>width$}", cell(entry))).collect();
        format!("  [{}]\n", cells.join(", "))
    };
    rows.iter().map(line).collect()
}

/// The basis, line by line.
fn basis(claims: &MatrixClaims) -> Vec<String> {
    let cohomology = claims.cohomology.as_deref().unwrap_or_default();
    let heading = match claims.tate_classes {
        _ if claims.forms.is_empty() => format!("There are no forms, since {cohomology} is zero."),
        None => format!("A basis of {cohomology}:"),
        Some(count) => format!("Forms that span {cohomology}, and Tate classes of the ambient space, of rank {count}:"),
    };
    let forms = (1..).zip(&claims.forms).map(|(j, form)| format!("  ω_{j} = {form}"));
    let notation = claims.notation.iter().filter(|_| !claims.forms.is_empty());
    let notation = notation.map(|(symbol, meaning)| format!("  where {symbol} = {meaning}"));
    [heading].into_iter().chain(forms).chain(notation).collect()
}

fn frobenius_caption(MatrixRecord { subject, claims, provenance }: &MatrixRecord) -> String {
    let order = match subject.a {
        1 => String::new(),
        a if claims.generator_polynomial.is_none() => format!(" The q-power Frobenius is M^{a}."),
        a => format!(" It is σ-semilinear, and the q-power Frobenius is the product M·σ(M)·…, with {a} factors."),
    };
    let p = subject.p;
    format!(
        "M is the {p}-power Frobenius modulo {p}^{}. Column j is the image of ω_j.{order}",
        provenance.digits.unwrap_or(0)
    )
}

fn hasse_witt_caption(claims: &MatrixClaims) -> String {
    match claims.hasse_witt.len() {
        0 => "No form is holomorphic, so the Hasse–Witt matrix H is empty.".into(),
        _ => "H is the Hasse–Witt matrix. The Cartier operator takes a holomorphic ω_j to Σ H_ij^(1/p)·ω_i.".into(),
    }
}

pub(crate) fn report(record: &MatrixRecord, generator: &str) -> String {
    let MatrixRecord { subject, claims, provenance } = record;
    format!(
        "{}{}\n{}\n{}\n{}\n{}\nProved: {}.\nMethod: {}.\n",
        text::heading(subject, None),
        basis(claims).iter().map(|line| inert(line) + "\n").collect::<String>(),
        frobenius_caption(record),
        table(&claims.frobenius, generator),
        hasse_witt_caption(claims),
        table(&claims.hasse_witt, generator),
        provenance.basis.as_deref().unwrap_or_default(),
        text::method(provenance),
    )
}

/// A script that assigns `M` and `H`. In it the generator is always called `g`.
pub(crate) fn script(record: &MatrixRecord, format: Format) -> String {
    let MatrixRecord { subject, claims, provenance } = record;
    let dialect = Dialect::of(format).unwrap_or(Dialect::Gp);
    let p = subject.p;
    let digits = provenance.digits.unwrap_or(0);
    let remarks = basis(claims).into_iter().chain([frobenius_caption(record), hasse_witt_caption(claims)]);
    let comments = dialect.equations(subject) + &remarks.map(|line| dialect.comment(&line)).collect::<String>();
    let rows = |matrix: &[Vec<Entry>], entry: &dyn Fn(&[String]) -> String| -> Vec<String> {
        matrix.iter().map(|row| row.iter().map(|own| entry(own.coordinates())).collect::<Vec<_>>().join(", ")).collect()
    };
    let modulus = claims.generator_polynomial.as_ref();
    if dialect == Dialect::Gp {
        let matrix = |matrix: &[Vec<Entry>], number: &dyn Fn(&String) -> String| {
            format!("Mat([{}])", rows(matrix, &|own| polynomial(own.iter().map(number), "g")).join("; "))
        };
        return format!(
            "{comments}{}M = {};\nH = {};\n",
            modulus.map_or(String::new(), |own| format!("g = Mod('g, Polrev([{}], 'g));\n", own.join(", "))),
            matrix(&claims.frobenius, &|c| format!("({c} + O({p}^{digits}))")),
            matrix(&claims.hasse_witt, &|c| format!("Mod({c}, {p})")),
        );
    }
    let matrix = |matrix: &[Vec<Entry>]| {
        format!("{0}, {0}, [{1}]", matrix.len(), rows(matrix, &|own| polynomial(own.iter().cloned(), "g")).join(", "))
    };
    // A denominator has fewer digits than its text has characters, four times over.
    let entries = claims.frobenius.iter().flatten().flat_map(Entry::coordinates);
    let longest = entries.filter_map(|c| c.split_once('/')).map(|(_, denominator)| denominator.len()).max();
    let numbers = format!("Qp({p}, {})", digits as usize + 4 * longest.unwrap_or(0));
    let over = |field: String| match modulus {
        Some(own) => format!("K = {field}.extension(ZZ['g']([{}]), names='g')\ng = K.gen()\n", own.join(", ")),
        None => format!("K = {field}\n"),
    };
    format!(
        "{comments}{}H = matrix(K, {})\n{}M = matrix(K, {}).apply_map(lambda x: x.add_bigoh({digits}))\n",
        over(format!("GF({p})")),
        matrix(&claims.hasse_witt),
        over(numbers),
        matrix(&claims.frobenius),
    )
}
