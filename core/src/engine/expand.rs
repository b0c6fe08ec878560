//! The `expand` engine (Proposition 3.6): multiply out F^K in full and read the windows off.
//!
//! It divides by nothing and serves all rows at once, so it wins where p is small and the rows are many. There the
//! form is tiny beside its powers, and multiplying by it K times beats squaring.

use super::feed::Feed;
use super::{Request, Row};
use crate::arch::vectorize;
use crate::arith::ring::unramified::Unramified;
use crate::arith::ring::{Ring, Width};
use crate::poly::monomial::{self, Monomials};
use crate::poly::term::{Exponents, GENERATOR};
use crate::runtime::algorithm::Algorithm;
use crate::runtime::cost::Cost;
use crate::runtime::error::Error;
use crate::runtime::fault::Result;
use crate::runtime::key::StateKind;
use crate::runtime::options::Kernel;
use crate::runtime::resume::{STAGE_BYTES, Stage};
use crate::runtime::workspace::{Workspace, room, room_for};
use bytemuck::Zeroable;

/// The measured overhead of one term on one line, and of reading one entry of a window.
const LINE_SECONDS: f64 = 9e-9;
const READ_SECONDS: f64 = 8e-9;

/// The degree of the highest power.
fn top_degree(request: &Request<'_>) -> f64 {
    request.levels[0].power as f64 * request.face.degree() as f64
}

pub(crate) fn plan(request: &Request<'_>, width: Width) -> Result<Cost> {
    let (variables, a, degree) = (request.face.variables(), request.field.degree() as f64, top_degree(request));
    if degree > 16000.0 {
        return Err(&Error::Unsupported("the expand engine holds powers of degree up to 16000, and this needs more"));
    }
    let taps = request.face.monomials().count() as f64 * a * a;
    let bytes = STAGE_BYTES
        + room::<Row>(request.row_count())
        + room_for(width.bytes(), taps)
        + room::<Exponents>(taps / (a * a))
        + room_for(width.bytes(), 2.0 * a * monomial::count(variables, degree as i64))
        + room_for(width.sum_bytes(), degree + 1.0)
        + room_for(width.bytes(), request.widest_window());
    let sum = |variables| {
        let (power, stride) = (request.levels[0].power, request.levels[0].power / 16 + 1);
        let samples = (stride / 2..power).step_by(stride as usize);
        samples
            .map(|k| stride as f64 * monomial::count(variables, (k * request.face.degree() as u64) as i64))
            .sum::<f64>()
    };
    let entry = taps * 2.0 * width.term_seconds() + a * 0.5 * width.product_seconds();
    let reads: f64 = request.levels.iter().map(|level| level.count * request.window(level)).sum();
    Ok(Cost::engine(
        Algorithm::Expand,
        bytes,
        sum(variables) * entry + sum(variables - 1) * taps * LINE_SECONDS + reads * READ_SECONDS,
    ))
}

pub(crate) fn windows<R: Ring>(
    request: &Request<'_>,
    feed: &mut Feed<'_, '_, R>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let (face, a, variables) = (&request.face, request.field.degree(), request.face.variables());
    let rows = workspace.take::<Row>(request.row_count() as usize)?;
    let mut count = 0;
    while let Some(row) = feed.next()? {
        rows[count] = row;
        count += 1;
    }
    let ring = R::new(request.field.p, request.digits);
    let blocks = face.blocks(&Unramified { ring, modulus: request.field.modulus }, &mut workspace)?;
    // Each monomial as the way back to the line that it comes from, with its place on a line in the spare slot.
    let moves = workspace.take::<Exponents>(blocks.len() / (a * a))?;
    for (back, (mut y, _)) in moves.iter_mut().zip(face.monomials()) {
        let place = core::mem::take(&mut y[variables - 1]);
        y[variables - 2] += place;
        *back = y.map(|e| -e);
        back[GENERATOR] = place;
    }
    // Each coordinate over Z/p^λ has a plane of its own.
    let plane = monomial::count(variables, top_degree(request) as i64) as usize;
    // The even powers of F are in the first half of the stage, and the odd ones in the second.
    let key = feed.request_key().map(|key| key.then(StateKind::ExpandedPower));
    let mut stage = Stage::<R::Elem>::new(2 * a * plane, key, feed.run, &mut workspace)?;
    stage.rewind_if_past(rows[..count].last().map_or(0, |row| request.levels[row.level as usize].power));
    let sums = workspace.take::<R::Sum>(top_degree(request) as usize + 1)?;
    let window = workspace.take::<R::Elem>(request.widest_window() as usize)?;
    let seconds_per_entry =
        plan(request, R::WIDTH)?.seconds * variables as f64 / (plane as f64 * request.levels[0].power as f64);
    let mut power = 0;
    if !stage.has_done(1) {
        stage.entries()[0] = ring.one();
    }
    for row in rows[..count].iter().rev() {
        let level = &request.levels[row.level as usize];
        while power < level.power as usize {
            power += 1;
            let degree = power * face.degree();
            stage.step(feed.run, seconds_per_entry * monomial::count(variables, degree as i64), |powers, run| {
                let (even, odd) = powers.split_at_mut(a * plane);
                let old_and_new = if power % 2 == 1 { (&*even, odd) } else { (&*odd, even) };
                multiply(&ring, (moves, blocks), (variables, degree), old_and_new, sums, plane, run.options.kernel);
                Ok(())
            })?;
        }
        let old = &stage.entries()[power % 2 * a * plane..];
        for (u, entry) in Monomials::interior(variables, level.columns).zip(window.chunks_mut(a)) {
            let exponents: Exponents = core::array::from_fn(|i| request.field.p as i16 * row.point[i] - u[i]);
            let position = exponents.iter().all(|&e| e >= 0).then(|| monomial::rank(variables, &exponents));
            entry.iter_mut().enumerate().for_each(|(k, x)| *x = position.map_or(ring.zero(), |i| old[k * plane + i]));
        }
        feed.deliver(row, window);
    }
    stage.finish(feed.run);
    Ok(())
}

/// Writes F times `old`, of this degree, a line at a time. On a line all exponents but the last two are fixed.
fn multiply<R: Ring>(
    ring: &R,
    (moves, blocks): (&[Exponents], &[R::Elem]),
    (variables, degree): (usize, usize),
    (old, new): (&[R::Elem], &mut [R::Elem]),
    sums: &mut [R::Sum],
    plane: usize,
    kernel: Kernel,
) {
    let (ring, a) = (*ring, old.len() / plane);
    vectorize(
        kernel,
        #[inline(always)]
        || {
            let mut start = 0;
            for line in Monomials::all(variables - 1, degree) {
                let sums = &mut sums[..=line[variables - 2] as usize];
                for coordinate in 0..a {
                    sums.fill(Zeroable::zeroed());
                    for (back, block) in moves.iter().zip(blocks.chunks_exact(a * a)) {
                        if line[..GENERATOR].iter().zip(back).fold(0, |signs, (e, b)| signs | (e + b)) < 0 {
                            continue;
                        }
                        let from = monomial::position(variables, &line, back, 0);
                        let length = (line[variables - 2] + back[variables - 2]) as usize + 1;
                        for k in 0..a {
                            let scale = block[k * a + coordinate];
                            for (sum, &x) in
                                sums[back[GENERATOR] as usize..].iter_mut().zip(&old[k * plane + from..][..length])
                            {
                                *sum = ring.mul_add(*sum, scale, x);
                            }
                        }
                    }
                    new[coordinate * plane + start..]
                        .iter_mut()
                        .zip(&*sums)
                        .for_each(|(x, &sum)| *x = ring.finish(sum));
                }
                start += sums.len();
            }
        },
    );
}
