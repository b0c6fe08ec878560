//! The coefficients of a Dirichlet series in each format. There may be many millions, so they are written as they are formatted.

use super::algebra::Dialect;
use super::text;
use crate::args::Format;
use crate::failure::Result;
use crate::record::{SeriesRecord, to_json};
use arithzeta_core::DirichletSeries;
use std::io::Write;

/// Writes the coefficients with something between them, and each inside `quote`.
fn coefficients(series: &DirichletSeries, between: &str, quote: &str, out: &mut dyn Write) -> std::io::Result<()> {
    (0..)
        .zip(&series.coefficients)
        .try_for_each(|(k, a)| write!(out, "{}{quote}{a}{quote}", if k == 0 { "" } else { between }))
}

pub(crate) fn write(
    SeriesRecord { subject, series }: &SeriesRecord,
    format: Format,
    out: &mut dyn Write,
) -> Result<()> {
    let name = series.genus.map_or("The zeta function of the scheme over Z".into(), |genus| {
        format!("The L-series of the curve, of genus {genus}")
    });
    let verdict = format!("{}: {}", if series.proved { "Proved" } else { "NOT PROVED" }, series.basis);
    let bad_primes = series.bad_primes.iter().map(u64::to_string).collect::<Vec<_>>().join(", ");
    if let Some(dialect) = Dialect::of(format) {
        let (equals, end) = (dialect.pick(["=", "=", ":="]), dialect.pick([";", "", ";"]));
        write!(out, "{}", dialect.comment(&format!("{name}. {verdict}")))?;
        if let Some(genus) = series.genus {
            if dialect == Dialect::Gp {
                write!(out, "{}", dialect.comment("With the conductor N, use lfuncreate([an, 0, Vga, 2, N, 0])"))?;
            }
            writeln!(out, "Vga {equals} [{}]{end}", [vec!["0"; genus], vec!["1"; genus]].concat().join(", "))?;
        }
        write!(out, "an {equals} [")?;
        coefficients(series, ", ", "", out)?;
        writeln!(out, "]{end}")?;
    } else if format == Format::Json {
        let mut fields = serde_json::json!(subject);
        fields
            .as_object_mut()
            .into_iter()
            .for_each(|fields| fields.retain(|name, _| !["p", "a", "modulus"].contains(&name.as_str())));
        (fields["series"], fields["terms"]) =
            (if series.genus.is_some() { "L" } else { "zeta" }.into(), series.coefficients.len().into());
        (fields["proved"], fields["basis"]) = (series.proved.into(), series.basis.as_str().into());
        if let Some(genus) = series.genus {
            (fields["genus"], fields["bad_primes"]) = (genus.into(), series.bad_primes.as_slice().into());
        }
        write!(out, "{},\"coefficients\":[", to_json(&fields).trim_end().strip_suffix('}').unwrap_or_default())?;
        coefficients(series, ",", "\"", out)?;
        writeln!(out, "]}}")?;
    } else {
        writeln!(out, "{}{name}:", text::heading(subject, Some("Q")))?;
        (1..).zip(&series.coefficients).try_for_each(|(n, a)| writeln!(out, "a_{n} = {a}"))?;
        if !bad_primes.is_empty() {
            writeln!(out, "\nThe equations lose genus at p = {bad_primes}.")?;
        }
        writeln!(out, "\n{verdict}.")?;
    }
    Ok(out.flush()?)
}
