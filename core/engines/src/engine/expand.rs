//! The engine `expand`, which multiplies F^K out in full and reads the windows off.
//!
//! - **Computes** any windows, all rows at once, so it wins where p is small and the rows are many. There the form is tiny
//!   beside its powers, and multiplying by it K times beats squaring.
//! - **Needs** memory for two powers, whose degree must be below [`MOST_DEGREE`].
//! - **Precision.** It divides by nothing, and so loses no digit.
//! - **Source.** Harvey's Proposition 3.6.

use super::feed::RowFeed;
use super::interface::{Engine, Quote};
use super::request::{MOST_DEGREE, Request, Row};
use arithzeta_base::arch::{Kernel, vectorize};
use arithzeta_base::arith::residues::{ResidueRing, Residues, with_ring};
use arithzeta_base::arith::ring::Ring;
use arithzeta_base::arith::unramified::Unramified;
use arithzeta_base::poly::monomial::{self, Monomials};
use arithzeta_base::poly::term::{Exponents, GENERATOR};
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::key::StateKind;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::resume::{Contents, STAGE_BYTES};
use arithzeta_base::runtime::workspace::{Workspace, room, room_for};
use bytemuck::Zeroable;
use core::ops::Range;

/// The number of powers whose sizes are sampled to price them all.
const SAMPLES: u64 = 16;

pub struct Expand;

/// The degree of the highest power.
fn top_degree(request: &Request<'_>) -> f64 {
    request.levels[0].power as f64 * request.face.degree() as f64
}

/// About the number of monomials in some variables, summed over the degrees of all the powers.
fn total_monomials(request: &Request<'_>, variables: usize) -> f64 {
    let power = request.levels[0].power;
    let degree = request.face.degree() as u64;
    let stride = power / SAMPLES + 1;
    (stride / 2..power)
        .step_by(stride as usize)
        .map(|k| stride as f64 * monomial::count(variables, (k * degree) as i64))
        .sum()
}

impl Engine for Expand {
    fn is_candidate(&self, request: &Request<'_>, options: &Options) -> bool {
        options.allows(Algorithm::Expand) && request.selection.is_none()
    }

    fn quote(&self, request: &Request<'_>, options: &Options, _: f64) -> Result<Quote> {
        use arithzeta_base::tuning::expand as measured;
        let variables = request.face.variables();
        let a = request.field.degree() as f64;
        let degree = top_degree(request);
        if degree > MOST_DEGREE as f64 {
            return Err(&Error::Unsupported(
                "the expand engine holds powers of degree up to 16000, and this needs more",
            ));
        }
        let monomials = request.face.monomials().count() as f64;
        let width = request.width;
        let products = monomials * a * a;
        let bytes = STAGE_BYTES
            + room::<Row>(request.row_count())
            + request.room(products)
            + room::<Exponents>(monomials)
            + request.room(2.0 * a * monomial::count(variables, degree as i64))
            + room_for(width.sum_bytes(), degree + 1.0)
            + request.room(request.widest_window());
        let entry = products * measured::TERMS_IN_PRODUCT * width.term_seconds()
            + a * measured::PRODUCTS_IN_REDUCTION * width.product_seconds();
        let reads: f64 = request.levels.iter().map(|level| level.count * request.window_length(level)).sum();
        let seconds = total_monomials(request, variables) * entry
            + total_monomials(request, variables - 1) * products * measured::LINE
            + reads * measured::READ;
        Ok(Quote::plain(Cost::engine(Algorithm::Expand, bytes, seconds), options))
    }

    fn run(
        &self,
        request: &Request<'_>,
        quote: &Quote,
        feed: &mut RowFeed<'_, '_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let rows = feed.collect(&mut workspace)?;
        let ring = &request.ring(request.digits);
        let form = LineMultiplier::new(request, ring, quote.kernel, &mut workspace)?;
        let power_length = form.a * form.plane;
        // The even powers of F are in the first half of the stage, and the odd ones in the second.
        let key = feed.request_key().map(|key| key.then(StateKind::ExpandedPower));
        let mut stage = ring.stage(2 * power_length, key, feed.run, &mut workspace)?;
        stage.rewind_if_past(rows.last().map_or(0, |row| request.level(row).power));
        let sums = ring.take_sums(top_degree(request) as usize + 1, &mut workspace)?;
        let window = ring.take(request.widest_window() as usize, &mut workspace)?;
        let entry_seconds =
            quote.cost.seconds * form.variables as f64 / (form.plane as f64 * request.levels[0].power as f64);
        if !stage.has_done(1) {
            ring.set(stage.entries(), 0, ring.one());
        }
        let mut power = 0;
        for row in rows.iter().rev() {
            while power < request.level(row).power as usize {
                power += 1;
                let degree = power * request.face.degree();
                stage.step(feed.run, entry_seconds * monomial::count(form.variables, degree as i64), |powers, _| {
                    let (even, odd) = ring.split(powers, power_length);
                    let (old, new) = if power % 2 == 1 { (&*even, odd) } else { (&*odd, even) };
                    with_ring!(ring, ring => form.multiply(ring, degree, old.typed(), new.typed_mut(), bytemuck::cast_slice_mut(sums)));
                    Ok(())
                })?;
            }
            form.read_window(request, row, ring.slice(stage.entries(), power % 2 * power_length..), window);
            feed.deliver(row, window);
        }
        stage.finish(feed.run);
        Ok(())
    }
}

/// Multiplication by F, a *line* at a time. On a line all exponents but the last two are fixed, and its coefficients are
/// consecutive.
struct LineMultiplier<'w> {
    variables: usize,
    /// The degree of the field. Each coordinate over Z/p^λ of a power has a plane of its own, with this many residues.
    a: usize,
    plane: usize,
    /// For each monomial of F, the way from a line of the product back to the line that it multiplies. The slot of the
    /// generator holds how far it shifts that line.
    ways_back: &'w [Exponents],
    matrices: &'w Residues,
    kernel: Kernel,
}

impl<'w> LineMultiplier<'w> {
    fn new(request: &Request<'_>, ring: &ResidueRing, kernel: Kernel, workspace: &mut Workspace<'w>) -> Result<Self> {
        let face = &request.face;
        let variables = request.face.variables();
        let matrices = face.coefficient_matrices(Unramified { ring, modulus: request.field.modulus }, workspace)?;
        let ways_back = workspace.take::<Exponents>(face.monomials().count())?;
        for (back, (mut y, _)) in ways_back.iter_mut().zip(face.monomials()) {
            let shift = core::mem::take(&mut y[variables - 1]);
            y[variables - 2] += shift;
            *back = y.map(|e| -e);
            back[GENERATOR] = shift;
        }
        let plane = monomial::count(variables, top_degree(request) as i64) as usize;
        Ok(Self { variables, a: request.field.degree(), plane, ways_back, matrices, kernel })
    }

    /// Writes F times `old`, which has this degree then.
    #[inline(never)]
    fn multiply<R: Ring>(&self, ring: R, degree: usize, old: &[R::Elem], new: &mut [R::Elem], sums: &mut [R::Sum]) {
        let &Self { variables, a, plane, .. } = self;
        let matrices = self.matrices.typed::<R::Elem>();
        vectorize(
            self.kernel,
            #[inline(always)]
            || {
                let mut start = 0;
                for line in Monomials::all(variables - 1, degree) {
                    let sums = &mut sums[..=line[variables - 2] as usize];
                    for coordinate in 0..a {
                        sums.fill(Zeroable::zeroed());
                        for (back, matrix) in self.ways_back.iter().zip(matrices.chunks_exact(a * a)) {
                            let Some(from) = self.source(&line, back) else { continue };
                            for k in 0..a {
                                let scale = matrix[k * a + coordinate];
                                let source = &old[k * plane..][from.clone()];
                                for (sum, &x) in sums[back[GENERATOR] as usize..].iter_mut().zip(source) {
                                    *sum = ring.mul_add(*sum, scale, x);
                                }
                            }
                        }
                        for (x, &sum) in new[coordinate * plane + start..].iter_mut().zip(&*sums) {
                            *x = ring.finish(sum);
                        }
                    }
                    start += sums.len();
                }
            },
        );
    }

    /// The places of the line that a monomial takes to `line`, if there is one.
    #[inline(never)]
    fn source(&self, line: &Exponents, back: &Exponents) -> Option<Range<usize>> {
        if line[..GENERATOR].iter().zip(back).fold(0, |signs, (e, b)| signs | (e + b)) < 0 {
            return None;
        }
        let from = monomial::position(self.variables, line, back, 0);
        Some(from..from + (line[self.variables - 2] + back[self.variables - 2]) as usize + 1)
    }

    fn read_window(&self, request: &Request<'_>, row: &Row, power: &Residues, window: &mut Residues) {
        let size = request.width.bytes();
        let columns = Monomials::interior(self.variables, request.level(row).columns);
        window.clear();
        for (u, entry) in columns.zip(window.bytes_mut().chunks_mut(self.a * size)) {
            let exponents: Exponents = core::array::from_fn(|i| request.field.p as i16 * row.point[i] - u[i]);
            if exponents.iter().all(|&e| e >= 0) {
                let position = monomial::rank(self.variables, &exponents);
                for (k, residue) in entry.chunks_exact_mut(size).enumerate() {
                    residue.copy_from_slice(&power.bytes()[(k * self.plane + position) * size..][..size]);
                }
            }
        }
    }
}
