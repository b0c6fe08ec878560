//! The coefficients of a Dirichlet series in each format.

use super::algebra::Dialect;
use super::text;
use crate::args::Format;
use crate::host::failure::Result;
use crate::host::terminal::print;
use crate::store::record::{Subject, to_json};
use crate::store::series::global_fields;
use arithzeta_core::{BigInteger, DirichletSeries};
use serde_json::json;

/// There may be many millions of coefficients, so they are printed this many at a time.
const BATCH: usize = 4096;

/// Prints each coefficient as `show` writes it with its index.
fn print_each(series: &DirichletSeries, show: impl Fn(usize, &BigInteger) -> String) -> Result<()> {
    series.coefficients.chunks(BATCH).enumerate().try_for_each(|(k, batch)| {
        print(&batch.iter().zip(k * BATCH + 1..).map(|(a, n)| show(n, a)).collect::<String>())
    })
}

fn name(series: &DirichletSeries) -> String {
    match series.genus {
        Some(genus) => format!("The L-series of the curve, of genus {genus}"),
        None => "The zeta function of the scheme over Z".into(),
    }
}

fn verdict(series: &DirichletSeries) -> String {
    format!("{}: {}", if series.proved { "Proved" } else { "NOT PROVED" }, series.basis)
}

fn for_algebra(subject: &Subject, series: &DirichletSeries, degree: usize, dialect: Dialect) -> Result<()> {
    print(
        &(dialect.equations(subject)
            + &dialect.comment(&format!("{} over {}", text::space(subject), text::base(subject)))),
    )?;
    print(&dialect.comment(&format!("{}. {}", name(series), verdict(series))))?;
    if series.genus.is_some() && dialect == Dialect::Gp {
        print(&dialect.comment("With the conductor N, use lfuncreate([an, 0, Vga, 2, N, 0])"))?;
    }
    assign(series, series.genus.map(|genus| genus * degree), dialect)
}

/// Assigns the coefficients to `an`, and to `Vga` the shifts of some number of complex gamma factors.
pub(super) fn assign(series: &DirichletSeries, gammas: Option<usize>, dialect: Dialect) -> Result<()> {
    let equals = dialect.pick(["=", "=", ":="]);
    let end = dialect.pick([";", "", ";"]);
    if let Some(gammas) = gammas {
        print(&format!("Vga {equals} [{}]{end}\n", [vec!["0"; gammas], vec!["1"; gammas]].concat().join(", ")))?;
    }
    print(&format!("an {equals} ["))?;
    print_each(series, |n, a| format!("{}{a}", if n == 1 { "" } else { ", " }))?;
    print(&format!("]{end}\n"))
}

fn as_json(subject: &Subject, series: &DirichletSeries) -> Result<()> {
    let mut fields = global_fields(subject);
    fields["series"] = json!(if series.genus.is_some() { "L" } else { "zeta" });
    fields["terms"] = json!(series.coefficients.len());
    fields["proved"] = json!(series.proved);
    fields["basis"] = json!(series.basis);
    if let Some(genus) = series.genus {
        fields["genus"] = json!(genus);
        fields["bad_primes"] = json!(series.bad_primes);
    }
    print(&format!("{},\"coefficients\":[", to_json(&fields).trim_end().strip_suffix('}').unwrap_or_default()))?;
    print_each(series, |n, a| format!("{}\"{a}\"", if n == 1 { "" } else { "," }))?;
    print("]}\n")
}

fn as_text(subject: &Subject, series: &DirichletSeries) -> Result<()> {
    print(&format!("{}{}:\n", text::heading(subject, Some(&text::base(subject))), name(series)))?;
    print_each(series, |n, a| format!("a_{n} = {a}\n"))?;
    if !series.bad_primes.is_empty() {
        let primes: Vec<String> = series.bad_primes.iter().map(u64::to_string).collect();
        print(&format!("\nThe equations lose genus at p = {}.\n", primes.join(", ")))?;
    }
    print(&format!("\n{}.\n", verdict(series)))
}

/// `degree` is that of the field of the coefficients.
pub(crate) fn write(subject: &Subject, series: &DirichletSeries, degree: usize, format: Format) -> Result<()> {
    match Dialect::of(format) {
        Some(dialect) => for_algebra(subject, series, degree, dialect),
        None if format == Format::Json => as_json(subject, series),
        None => as_text(subject, series),
    }
}
