//! The engine `expand` for a request with a selection. It multiplies F^K out on the points of its own lattice and
//! Newton polytope.
//!
//! - **Computes** the selected columns of all rows at once.
//! - **Needs** memory for two powers, whose degree must be below [`MOST_DEGREE`].
//! - **Precision.** It divides by nothing, and so loses no digit.
//! - **Source.** Harvey's Proposition 3.6.

use super::feed::RowFeed;
use super::interface::{Engine, Quote};
use super::request::{MOST_DEGREE, Request, Row};
use super::selection::Selection;
use arithzeta_base::arith::residues::{ResidueRing, Residues};
use arithzeta_base::arith::vectors::{VectorCosts, Vectors};
use arithzeta_base::poly::lattice::Coset;
use arithzeta_base::poly::point_list::Packing;
use arithzeta_base::poly::region::{Line, Region};
use arithzeta_base::poly::term::Exponents;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::{Fault, Result};
use arithzeta_base::runtime::key::StateKind;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::real::power;
use arithzeta_base::runtime::resume::STAGE_BYTES;
use arithzeta_base::runtime::workspace::{Workspace, room};
use arithzeta_base::tuning;
use bytemuck::{Pod, Zeroable};

/// The time is estimated from the points of this power, and from this many powers on the way.
const SAMPLED_POWER: usize = 3;
const SAMPLES: u64 = 16;

pub struct SparseExpand;

/// A line of the coefficients of a power: its first point, packed, and where its coefficients start and end.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct LinePlace {
    first: u64,
    start: u32,
    end: u32,
}

/// The dimensions of the powers for one request.
struct Powers<'a> {
    selection: &'a Selection<'a>,
    /// The points that a power can have.
    region: Region<'a>,
    packing: Packing,
    /// Bounds on the points and the lines of the highest power, and on the length of a line.
    points: Real,
    lines: Real,
    length: Real,
}

impl<'a> Powers<'a> {
    fn of(request: &Request<'a>) -> Result<Self> {
        const TOO_LARGE: Fault = &Error::Unsupported("the powers of the equation are too large for the expand engine");
        let selection = request.selection.ok_or(TOO_LARGE)?;
        let variables = request.face.variables();
        let degree = request.levels[0].power.saturating_mul(request.face.degree() as u64);
        if degree > MOST_DEGREE as u64 {
            return Err(TOO_LARGE);
        }
        let degree = degree as usize;
        let region = Region::closed(selection.rows.lattice, Coset::default(), selection.rows.facets);
        let [points, lines] = [1, 2].map(|fewer| libm::ceil(region.bound(degree, variables - fewer)));
        if points > Real::from(u32::MAX) {
            return Err(TOO_LARGE);
        }
        let length = (degree as i64 / region.stride() + 1) as Real;
        Ok(Self { selection, region, packing: Packing::new(variables, degree)?, points, lines, length })
    }
}

impl Engine for SparseExpand {
    fn is_candidate(&self, request: &Request<'_>, options: &Options) -> bool {
        options.allows(Algorithm::Expand) && request.selection.is_some()
    }

    fn quote(&self, request: &Request<'_>, options: &Options, _: Real) -> Result<Quote> {
        let Powers { selection, region, points, lines, length, .. } = Powers::of(request)?;
        let costs = VectorCosts { width: selection.width, a: request.field.degree() };
        let n = request.face.variables() - 1;
        let monomials = request.face.monomials().count() as Real;
        let columns = selection.column_count as Real;
        let bytes = STAGE_BYTES
            + room::<Row>(request.row_count())
            + room::<Exponents>(monomials)
            + room::<usize>(monomials)
            + 2.0 * room::<LinePlace>(lines)
            + [1.0, monomials, columns, 2.0 * points].iter().map(|&count| costs.entries(count)).sum::<Real>()
            + costs.sums(length);
        // The points and the lines of the k-th power grow like powers of k + 1.
        let sampled = (SAMPLED_POWER as u64).min(request.levels[0].power) as usize;
        let sample = region
            .lines(sampled * request.face.degree())
            .fold([0.0; 2], |[points, lines], line| [points + line.length as Real, lines + 1.0]);
        let coordinates = request.face.form.terms.len() as Real / monomials;
        let power_seconds = |k: u64| {
            let ratio = (k + 1) as Real / (sampled + 1) as Real;
            let lines = sample[1] * power(ratio, n - 1);
            let length = sample[0] / sample[1] * ratio;
            let line = monomials * costs.sparse_addition_seconds(length, coordinates) + costs.finishing_seconds(length);
            lines * (line + tuning::cartier::LINE)
        };
        let stride = request.levels[0].power / SAMPLES + 1;
        let products: Real = (stride / 2..request.levels[0].power)
            .step_by(stride as usize)
            .map(|k| stride as Real * power_seconds(k + 1))
            .sum();
        let seconds = products + request.row_count() * columns * tuning::expand::SEARCH + bytes * tuning::cartier::BYTE;
        Ok(Quote::plain(Cost::engine(Algorithm::Expand, bytes, seconds), options))
    }

    fn run(
        &self,
        request: &Request<'_>,
        quote: &Quote,
        feed: &mut RowFeed<'_, '_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let powers = &Powers::of(request)?;
        let d = request.face.degree();
        let rows = feed.collect(&mut workspace)?;
        let ring = &ResidueRing::new(powers.selection.width, request.field.p, request.digits);
        let vectors = &Vectors::new(ring, request.field, quote.kernel, &mut workspace)?;
        let (monomials, coefficients) = request.face.terms(vectors, &mut workspace)?;
        let cursors = workspace.take(monomials.len())?;
        let sums = vectors.take_sums(powers.length as usize, &mut workspace)?;
        let mut form = Multiplier { powers, vectors, monomials, coefficients, cursors, sums };
        // The even powers of F are in the first half of the stage, and the odd ones in the second. So are their lines.
        let half = powers.points as usize * vectors.a;
        let key = feed.request_key().map(|key| key.then(StateKind::SparsePower));
        let mut stage = ring.stage(2 * half, key, feed.run, &mut workspace)?;
        stage.rewind_if_past(rows.last().map_or(0, |row| request.level(row).power));
        let mut lines = [LineTable::new(powers, &mut workspace)?, LineTable::new(powers, &mut workspace)?];
        let window = vectors.take(powers.selection.column_count, &mut workspace)?;
        if !stage.has_done(1) {
            ring.set(stage.entries(), 0, ring.one());
        }
        let n = request.face.variables() - 1;
        let top = request.levels[0].power as Real;
        let mut k = 0;
        for row in rows.iter().rev() {
            while k < request.level(row).power as usize {
                k += 1;
                let seconds = quote.cost.seconds * (n + 1) as Real / (top + 1.0) * power(k as Real / (top + 1.0), n);
                stage.step(feed.run, seconds, |entries, _| {
                    let (even, odd) = ring.split(entries, half);
                    let [even_lines, odd_lines] = &mut lines;
                    let ((old, old_lines), (new, new_lines)) = if k % 2 == 1 {
                        ((even, even_lines), (odd, odd_lines))
                    } else {
                        ((odd, odd_lines), (even, even_lines))
                    };
                    form.multiply(old_lines.of_degree((k - 1) * d), old, new_lines.of_degree(k * d), new);
                    Ok(())
                })?;
            }
            let entries = ring.slice(stage.entries(), k % 2 * half..);
            form.read_window(&row.point, lines[k % 2].of_degree(k * d), entries, window);
            feed.deliver_as_is(row, window);
        }
        stage.finish(feed.run);
        Ok(())
    }
}

/// The lines of one power.
struct LineTable<'a> {
    powers: &'a Powers<'a>,
    places: &'a mut [LinePlace],
    /// The degree that they were last listed for, and their number.
    listed: Option<(usize, usize)>,
}

impl<'a> LineTable<'a> {
    fn new<'w: 'a>(powers: &'a Powers<'a>, workspace: &mut Workspace<'w>) -> Result<Self> {
        Ok(Self { powers, places: workspace.take_dirty(powers.lines as usize)?, listed: None })
    }

    fn of_degree(&mut self, degree: usize) -> &[LinePlace] {
        let count = self.listed.filter(|listed| listed.0 == degree).map(|listed| listed.1).unwrap_or_else(|| {
            let mut count = 0;
            let mut start = 0;
            for Line { first, length } in self.powers.region.lines(degree) {
                let end = start + length as u32;
                self.places[count] = LinePlace { first: self.powers.packing.pack(&first), start, end };
                count += 1;
                start = end;
            }
            count
        });
        self.listed = Some((degree, count));
        &self.places[..count]
    }
}

/// Multiplication by F, a line at a time.
struct Multiplier<'a> {
    powers: &'a Powers<'a>,
    vectors: &'a Vectors<'a>,
    monomials: &'a [Exponents],
    coefficients: &'a Residues,
    /// For each monomial, the next line that it has to multiply.
    cursors: &'a mut [usize],
    sums: &'a mut [u64],
}

impl Multiplier<'_> {
    /// How many points of a line come before a packed point of it. That is negative for a point before its first.
    fn offset(&self, line: &LinePlace, word: u64) -> i64 {
        let difference = word.wrapping_sub(line.first) as i64;
        if self.powers.region.stride() == 1 { difference } else { difference / self.powers.region.stride() }
    }

    /// Writes F times `old`. Each monomial takes the lines of that, in order, into lines of the product.
    fn multiply(&mut self, old_lines: &[LinePlace], old: &Residues, new_lines: &[LinePlace], new: &mut Residues) {
        let vectors = self.vectors;
        let packing = self.powers.packing;
        self.cursors.fill(0);
        for line in new_lines {
            let length = (line.end - line.start) as usize;
            vectors.sums(self.sums, 0, length).fill(0);
            for (m, y) in self.monomials.iter().enumerate() {
                let Some(source) = old_lines.get(self.cursors[m]) else { continue };
                let word = source.first + packing.pack(y);
                if word >> packing.bits == line.first >> packing.bits {
                    let offset = self.offset(line, word) as usize;
                    let count = (source.end - source.start) as usize;
                    let sums = vectors.sums(self.sums, offset, count);
                    let entries = vectors.part(old, source.start as usize, count);
                    vectors.add_multiple(sums, vectors.part(self.coefficients, m, 1), entries);
                    self.cursors[m] += 1;
                }
            }
            vectors.finish(self.sums, vectors.part_mut(new, line.start as usize, length));
        }
    }

    fn read_window(&self, row: &Exponents, lines: &[LinePlace], power: &Residues, window: &mut Residues) {
        let vectors = self.vectors;
        let packing = self.powers.packing;
        let p = self.vectors.ring.p() as i16;
        window.clear();
        for (j, u) in self.powers.selection.columns.iter().enumerate() {
            let exponents: Exponents = core::array::from_fn(|i| p * row[i] - u[i]);
            if exponents.iter().any(|&e| e < 0) {
                continue;
            }
            let word = packing.pack(&exponents);
            if let Ok(index) = lines.binary_search_by_key(&(word >> packing.bits), |line| line.first >> packing.bits)
                && let Ok(offset) = u32::try_from(self.offset(&lines[index], word))
                && offset < lines[index].end - lines[index].start
            {
                vectors.part_mut(window, j, 1).copy_from(vectors.part(
                    power,
                    (lines[index].start + offset) as usize,
                    1,
                ));
            }
        }
    }
}
