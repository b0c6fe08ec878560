//! The command `plot`: a Sato–Tate histogram, with moments.

use crate::host::failure::{Failure, Result};
use crate::host::terminal::{inert, print};
use crate::input::lines::Lines;
use crate::input::results::{Item, Results, Row};
use crate::output::text;
use crate::store::checkpoint::CRC;
use crate::store::record::Subject;
use arithzeta_core::{BigInteger, Options, Prime, Scheme, TraceDistribution};
use plotters::prelude::*;
use std::collections::BTreeMap;
use std::path::Path;

const SIZE: (u32, u32) = (900, 560);
const TITLE_LENGTH: usize = 90;
/// Past this share, the traces that are exactly zero are a spike that would flatten the rest, and are given as a number.
const SPIKE: f64 = 0.1;

/// Pictures of these kinds cannot be written, and a file with such a name would not open.
const OTHER_FORMATS: [&str; 12] =
    ["png", "jpg", "jpeg", "pdf", "gif", "eps", "ps", "bmp", "tif", "tiff", "webp", "svgz"];

/// The traces of one scheme, or of the members of a list. Only those of the highest degree count: the others are at bad primes, or
/// of members that degenerate.
struct Traces {
    title: String,
    degree: usize,
    distribution: TraceDistribution,
    /// Each place so far, and each member there, with a checksum of its trace.
    seen: BTreeMap<((u64, usize), Option<u64>), u64>,
    /// The number of the lines that were left out for their lower degree.
    lower: u64,
}

/// The first coefficient of one L-polynomial.
struct Trace {
    title: String,
    p: u64,
    /// The prime, or else the norm of a prime ideal with a number that tells it from the others of that norm.
    place: (u64, usize),
    /// The number of its scheme, if the traces of a list are drawn together.
    member: Option<u64>,
    degree: usize,
    /// The inverse roots have size p^(halves/2).
    halves: usize,
    a_1: BigInteger,
}

/// Whether a row is at a bad prime of an elliptic curve, where smalljac writes the a_p of the singular fibre.
fn is_singular_fibre(row: &Row, a_1: &BigInteger) -> bool {
    let Row { table, p, .. } = row;
    let is_smooth = |scheme: Scheme| Some(scheme.zeta(None, &Options::default(), &mut ()).ok()?.genus == Some(1));
    let is_singular = || {
        let system = table.curve.as_ref().ok()?;
        if table.field.is_none() {
            return Some(!is_smooth(system.scheme(&Prime::new(*p).ok()?.into()).ok()?)?);
        }
        // The row could be about any ideal of its norm.
        let whole = system.integer_scheme().ok()?;
        Some(row.ideals().ok()?.into_iter().any(|ideal| whole.at(ideal).ok().and_then(is_smooth) != Some(true)))
    };
    !table.is_own && table.genus() == Some(1) && matches!(a_1.to_i64(), Some(-1..=1)) && is_singular() == Some(true)
}

/// The h for which the inverse roots of a pure polynomial have size p^(h/2). Their product is its leading coefficient.
fn halves(leading: &BigInteger, degree: usize, p: u64) -> usize {
    let digits = leading.to_string().replace('-', "");
    let logarithm = format!("0.{digits}").parse().map_or(0.0, f64::log10) + digits.len() as f64;
    (2.0 * logarithm / (degree as f64 * (p as f64).log10())).round() as usize
}

/// What the members of a list have in common.
fn list_title(subject: &Subject, is_sweep: bool) -> String {
    let base = if is_sweep { text::base(subject) } else { text::field(subject) };
    match &subject.parameters.keys().map(String::as_str).collect::<Vec<_>>()[..] {
        [] => format!("A census over {base}"),
        names => format!("A family in {} over {base}", names.join(", ")),
    }
}

/// The trace that a line gives, if it gives a proved one.
fn trace_of(item: &Item) -> Option<Trace> {
    match item {
        Item::Row(row) => {
            let table = &row.table;
            let coefficients = row.coefficients.as_ref()?;
            let a_1 = coefficients.first().filter(|a_1| !is_singular_fibre(row, a_1))?.clone();
            let title = table.curve.as_ref().map_or(table.text.clone(), |curve| curve.equations.join(", "));
            Some(Trace {
                title,
                p: row.p,
                place: (row.p, row.earlier),
                member: None,
                degree: 2 * table.genus().unwrap_or(coefficients.len()),
                halves: 1,
                a_1,
            })
        }
        Item::Record(record) if record.provenance.proved != Some(false) => {
            let (subject, [_, a_1, rest @ ..]) = (&record.subject, record.claims.lpoly.as_deref()?) else {
                return None;
            };
            let halves = match record.claims.genus {
                Some(_) => subject.a,
                None => halves(&rest.last().unwrap_or(a_1).0, rest.len() + 1, subject.p),
            };
            let provenance = &record.provenance;
            let is_sweep = provenance.primes.is_some() || subject.ideal.is_some();
            let member = provenance.member.or(provenance.curve.filter(|_| !is_sweep));
            let title = match member {
                Some(_) => list_title(subject, is_sweep),
                None => subject.equations.iter().chain(&subject.field).cloned().collect::<Vec<_>>().join(", "),
            };
            Some(Trace {
                title,
                member,
                p: subject.p,
                place: subject.ideal.as_ref().map_or((subject.p, 0), |ideal| (subject.norm(), ideal.number)),
                degree: rest.len() + 1,
                halves,
                a_1: a_1.0.clone(),
            })
        }
        _ => None,
    }
}

fn read(path: &Path) -> Result<Traces> {
    let mut results = Results::of_whole_tables(Lines::open(path)?);
    let mut traces = None::<Traces>;
    while let Some(item) = results.next()? {
        let fail = |why: &str| Failure::input(why).within(results.lines.place());
        let item = item.map_err(|failure| failure.within(results.lines.place()))?;
        let Some(Trace { title, p, place, member, degree, halves, a_1 }) = trace_of(&item) else { continue };
        if traces.as_ref().is_some_and(|traces| traces.title != title) {
            return Err(fail("this is another scheme than the lines before: plot one at a time"));
        }
        let dropped = traces.take_if(|traces| traces.degree < degree);
        let lower = dropped.map_or(0, |dropped| dropped.lower + dropped.distribution.count().0);
        let distribution = || TraceDistribution::new(degree);
        let traces = traces.get_or_insert_with(|| Traces {
            title,
            degree,
            distribution: distribution(),
            seen: BTreeMap::new(),
            lower,
        });
        if degree < traces.degree {
            traces.lower += 1;
            continue;
        }
        let checksum = CRC.checksum(a_1.to_string().as_bytes());
        match traces.seen.insert((place, member), checksum) {
            Some(earlier) if earlier != checksum => {
                return Err(fail("an earlier line has another trace at this prime"));
            }
            None if !traces.distribution.add(&a_1, (p, halves)) => {
                return Err(fail("this trace is outside the Weil bounds"));
            }
            _ => {}
        }
    }
    traces.ok_or_else(|| {
        Failure::input(format!("{} has no proved L-polynomial of positive degree", results.lines.name()))
            .hint("plot reads the output of `zeta --primes` as JSON or lpdata, or that of a batch or a family as JSON")
    })
}

fn draw(traces: &Traces, lines: &[String]) -> std::result::Result<String, Box<dyn std::error::Error>> {
    let (count, zeros) = traces.distribution.count();
    let reach = traces.degree as f64;
    let all = TraceDistribution::BINS;
    // About the square root of the number of traces, as long as that divides the bins that were kept.
    let shown =
        (1..=all).rfind(|&shown| all.is_multiple_of(shown) && shown * shown <= count.max(9) as usize).unwrap_or(1);
    let mut bins: Vec<u64> = traces.distribution.bins().chunks(all / shown).map(|part| part.iter().sum()).collect();
    let is_spike = zeros as f64 > SPIKE * count as f64 && zeros < count;
    bins[shown / 2] -= if is_spike { zeros } else { 0 };
    let width = 2.0 * reach / shown as f64;
    let density = |bin: u64| bin as f64 / (count as f64 * width);

    let mut svg = String::new();
    let page = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
    page.fill(&WHITE)?;
    let title = inert(&traces.title);
    let title = title.char_indices().nth(TITLE_LENGTH).map_or(title.clone(), |(at, _)| format!("{}…", &title[..at]));
    page.draw_text(&title, &("sans-serif", 22).into(), (70, 14))?;
    let spike = is_spike.then(|| "The traces that are 0 are not drawn.".to_string());
    for (row, line) in (0..).zip(lines.iter().chain(&spike)) {
        page.draw_text(line, &("sans-serif", 16).into(), (70, 44 + 19 * row))?;
    }
    let top = 1.08 * density(bins.iter().copied().max().unwrap_or(1));
    let mut chart = ChartBuilder::on(&page)
        .margin(18)
        .margin_top(108)
        .x_label_area_size(44)
        .y_label_area_size(56)
        .build_cartesian_2d(-reach..reach, 0.0..top)?;
    chart
        .configure_mesh()
        .disable_mesh()
        .label_style(("sans-serif", 15))
        .x_desc("normalised trace")
        .y_desc("density")
        .draw()?;
    let bar = |(i, &bin): (usize, &u64)| {
        Rectangle::new(
            [(i as f64 * width - reach, 0.0), ((i + 1) as f64 * width - reach, density(bin))],
            RGBColor(52, 101, 164).filled(),
        )
    };
    chart.draw_series(bins.iter().enumerate().filter(|(_, bin)| **bin > 0).map(bar))?;
    page.present()?;
    drop((chart, page));
    Ok(svg)
}

pub(crate) fn plot(input: &Path, output: &Path) -> Result<()> {
    if input.canonicalize().is_ok_and(|input| output.canonicalize().is_ok_and(|output| input == output)) {
        return Err(Failure::input("the picture would overwrite the results that it is drawn from"));
    }
    if let Some(kind) =
        OTHER_FORMATS.iter().find(|&kind| output.extension().is_some_and(|given| given.eq_ignore_ascii_case(kind)))
    {
        return Err(Failure::input(format!("the picture is SVG, and cannot be written as .{kind}"))
            .hint("name a .svg file; a browser shows it, and rsvg-convert or Inkscape converts it"));
    }
    let traces = read(input)?;
    let (count, zeros) = traces.distribution.count();
    let moments = traces.distribution.moments().map(|moment| format!("{moment:.3}"));
    let drawn = match traces.seen.last_key_value() {
        Some(((_, Some(_)), _)) if traces.lower > 0 => {
            format!("{count} L-polynomials of degree {} ({} of lower degree are left out)", traces.degree, traces.lower)
        }
        Some(((_, Some(_)), _)) => format!("{count} L-polynomials of degree {}", traces.degree),
        last => format!("{count} good primes up to {}", last.map_or(0, |(&((norm, _), _), _)| norm)),
    };
    let lines = [
        format!("{drawn}, with trace 0 at {:.1}% of them.", 100.0 * zeros as f64 / count as f64),
        format!("Moments 1 to {}: {}.", moments.len(), moments.join(", ")),
    ];
    let svg = draw(&traces, &lines).map_err(|error| Failure::refused(format!("cannot draw the picture: {error}")))?;
    std::fs::write(output, svg)
        .map_err(|error| Failure::refused(format!("cannot write {}: {error}", output.display())))?;
    print(&(lines.join("\n") + "\n"))
}
