//! The L-function of a curve in each format.

use super::algebra::Dialect;
use super::{expression, series, text};
use crate::args::Format;
use crate::host::failure::Result;
use crate::host::terminal::print;
use crate::store::record::Subject;
use crate::store::series::{LFunctionRecord, LocalRecord, global_line};
use arithzeta_core::DirichletSeries;

/// The conductor, with its factors unless it is a prime or 1.
fn conductor(found: &LFunctionRecord) -> String {
    let power =
        |(p, own): (&u64, &LocalRecord)| if own.exponent > 1 { format!("{p}^{}", own.exponent) } else { p.to_string() };
    let factors = found.local.iter().filter(|(_, own)| own.exponent > 0).map(power).collect::<Vec<_>>().join(" * ");
    let whole = found.conductor.0.to_string();
    if factors.is_empty() || factors == whole { whole } else { format!("{whole} = {factors}") }
}

/// The claims in words, under the headings of what they rest on.
fn claims(found: &LFunctionRecord) -> Vec<String> {
    let mut proved = vec![format!("The genus is {}.", found.genus)];
    let mut assumed = Vec::new();
    for (p, own) in &found.local {
        let factor = format!("the Euler factor is {}", expression::polynomial(&own.euler_factor, ""));
        let exponent = format!("the conductor exponent is {}", own.exponent);
        if own.euler_factor_proved && !own.proved {
            proved.push(format!("At p = {p} {factor}."));
            assumed.push(format!("At p = {p} {exponent}."));
        } else {
            if own.proved { &mut proved } else { &mut assumed }.push(format!("At p = {p} {factor}, and {exponent}."));
        }
    }
    if found.conductor_proved { &mut proved } else { &mut assumed }
        .push(format!("The conductor is {}.", conductor(found)));
    assumed.push(format!("The root number is {:+}.", found.root_number));
    let rank = found.analytic_rank;
    let value = ["L(1)", "L'(1)"].get(rank).map_or(format!("L^({rank})(1)/{rank}!"), |&name| name.into());
    let numerical = vec![format!("The analytic rank is {rank}."), format!("{value} = {}", found.leading_coefficient)];
    let fit =
        format!("Assuming the functional equation, which holds to {:e} with {} terms:", found.defect, found.terms);
    let section = |(heading, lines): (String, Vec<String>)| {
        [heading].into_iter().chain(lines.into_iter().map(|line| format!("  {line}")))
    };
    [("Proved:".into(), proved), (fit, assumed), ("Numerical:".into(), numerical)]
        .into_iter()
        .flat_map(section)
        .collect()
}

/// Prints it as text or as JSON.
pub(crate) fn write(subject: &Subject, found: &LFunctionRecord, format: Format) -> Result<()> {
    if format == Format::Json {
        return print(&global_line(subject, found));
    }
    print(&format!("{}{}\n", text::heading(subject, Some(&text::base(subject))), claims(found).join("\n")))
}

/// Whether a format makes the L-function in another system, and so needs its coefficients.
pub(crate) fn needs_series(format: Format) -> bool {
    Dialect::of(format).is_some()
}

/// Prints a script that assigns it to `L`, for computing to some decimal digits up to some height.
pub(crate) fn write_script(
    subject: &Subject,
    (found, coefficients): (&LFunctionRecord, &DirichletSeries),
    (digits, height): (u32, u16),
    format: Format,
) -> Result<()> {
    let Some(dialect) = Dialect::of(format) else { return Ok(()) };
    let place = format!("{} over {}", text::space(subject), text::base(subject));
    let reach = format!("The coefficients are enough for {digits} digits, up to the height {height}.");
    let remarks: String =
        [place].iter().chain(&claims(found)).chain([&reach]).map(|line| dialect.comment(line)).collect();
    print(&(dialect.equations(subject) + &remarks))?;
    series::assign(coefficients, Some(found.gamma_factors), dialect)?;
    let n = &found.conductor.0;
    let w = found.root_number;
    let bits = (f64::from(digits) * std::f64::consts::LOG2_10).ceil();
    print(&dialect.pick([
        format!("default(realbitprecision, {bits});\nL = lfuncreate([an, 0, Vga, 2, {n}, {w}]);\n"),
        format!("from sage.lfunctions.pari import LFunction\nfrom sage.libs.pari import pari\nL = LFunction(pari([an, 0, Vga, 2, {n}, {w}]).lfuncreate(), prec={bits})\n"),
        format!("L := LSeries(2, Vga, {n}, an : Sign := {w}, Precision := {digits});\n"),
    ]))
}

/// What a plan says beside its method and its time.
pub(crate) fn planned(plan: &arithzeta_core::LFunctionPlan) -> String {
    let [least, most] = &plan.conductors;
    let conductor =
        if least == most { format!("is {least}") } else { format!("is at least {least}, and at most {most}") };
    let primes: Vec<String> = plan.open_primes.iter().map(u64::to_string).collect();
    let open = if primes.is_empty() {
        String::new()
    } else {
        format!(" The functional equation must settle p = {}.", primes.join(", "))
    };
    format!(
        "The conductor {conductor}.{open} It needs about {} terms{}.\n",
        plan.terms,
        if least == most { "" } else { " or more" }
    )
}
