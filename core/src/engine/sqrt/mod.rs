//! The `sqrt` engine (Theorem 1.3): products over periods by baby steps and giant steps.
//!
//! Modulo p^μ a period's product is a polynomial of degree below μ in the period and the parameters. So it is computed
//! at the lattice points of a simplex, each when first needed, and interpolated everywhere else.

pub(crate) mod product;

use super::Request;
use super::feed::Feed;
use super::leap::{self, Leaps, Matrix, Stretch, Use};
use super::pencil::{Extent, Linear, Pencil};
use crate::arith::natural::split_natural;
use crate::arith::ring::{Ring, Width};
use crate::poly::monomial::{self, Monomials};
use crate::poly::term::SLOTS;
use crate::runtime::algorithm::Algorithm;
use crate::runtime::cost::Cost;
use crate::runtime::fault::Result;
use crate::runtime::key::{Key, StateKind};
use crate::runtime::options::Options;
use crate::runtime::run::Run;
use crate::runtime::workspace::{Workspace, room, room_for};
use product::Steps;

/// How the products of one pencil over one length are found.
#[derive(Clone, Copy, Debug)]
struct Scheme {
    steps: Steps,
    /// The parameters that are interpolated, beside the period: all of them or none.
    interpolated: usize,
    /// The time of one product.
    seconds: f64,
}

/// The lattice points that fix a polynomial in the period and some parameters.
fn samples(interpolated: usize, digits: u32) -> f64 {
    monomial::count(interpolated + 2, i64::from(digits) - 1)
}

/// The bytes of the products at those points, and of what it takes to use them.
fn cache_bytes(extent: &Extent, samples: f64, width: Width) -> f64 {
    room::<u8>(samples)
        + room_for(width.bytes(), samples * extent.size * extent.size + 2.0 * extent.entries)
        + room_for(width.sum_bytes(), extent.size)
}

/// The fastest scheme within `budget`, or the leanest, and its cost. There is none for a stretch that is too short.
fn choose(
    extent: &Extent,
    (p, digits): (u64, u32),
    (length, periods, rows): (u64, u64, f64),
    width: Width,
    (options, budget): (&Options, f64),
) -> Option<(Scheme, Cost)> {
    let schemes = Steps::options(extent, (p, digits), length, options)
        .flat_map(|steps| [0, extent.parameters].map(|interpolated| (steps, interpolated)));
    let priced = schemes.filter(|&(_, interpolated)| interpolated + 2 <= SLOTS).map(|(steps, interpolated)| {
        let (seconds, samples) = (steps.seconds(extent, length, width, options), samples(interpolated, digits));
        let products = if interpolated == 0 { rows * samples.min(periods as f64) } else { samples };
        let uses = rows * periods as f64 * samples * extent.size * extent.size * 2.0 * width.term_seconds();
        let cost = Cost::of(cache_bytes(extent, samples, width) + steps.bytes(width), products * seconds + uses);
        (Scheme { steps, interpolated, seconds }, cost)
    });
    priced.reduce(|best, next| if next.1.beats(&best.1, budget) { next } else { best })
}

pub(crate) fn plan(request: &Request<'_>, width: Width, options: &Options, budget: f64) -> Cost {
    let (held, mut total) = (leap::bytes(request, width), Cost::of(0.0, leap::margin_seconds(request, width)));
    leap::for_each_use(request, &mut |&Use { pencil, digits, length, periods, rows }| {
        let chosen = choose(
            &pencil.extent(),
            (request.field.p, digits),
            (length, periods, rows),
            width,
            (options, budget - held),
        );
        let left = length - chosen.map_or(0, |(scheme, _)| scheme.steps.covered(length));
        let singly = Cost::of(0.0, left as f64 * periods as f64 * rows * leap::step_seconds(&pencil, width));
        total = total.then(singly).then(chosen.map_or(Cost::FREE, |(_, cost)| cost));
    });
    Cost::engine(Algorithm::Sqrt, held + total.bytes, total.seconds)
}

struct Interpolator<'a> {
    words: &'a mut [u64],
    extent: Extent,
    rows: f64,
    /// What the products in `words` belong to.
    cached: Option<Key>,
}

/// binom(top, k) for any integer `top`, which is p-integral.
fn binomial<R: Ring>(ring: &R, top: i64, k: i64) -> Result<R::Elem> {
    if (0..k).contains(&top) {
        return Ok(ring.zero());
    }
    let (mut above, mut below, mut valuation) = (ring.one(), ring.one(), 0);
    for i in 0..k {
        let (up, down) = (split_natural((top - i).unsigned_abs(), ring.p()), split_natural(i as u64 + 1, ring.p()));
        (above, below) =
            (ring.mul(above, ring.integer(up.1 as i64 * (top - i).signum())), ring.mul(below, ring.natural(down.1)));
        valuation += i64::from(up.0) - i64::from(down.0);
    }
    Ok(ring.mul(ring.mul(above, ring.invert(below)?), ring.pow(ring.natural(ring.p()), valuation as u64)))
}

impl<R: Ring> Leaps<R> for Interpolator<'_> {
    fn begin(&mut self, pencil: &Pencil<'_>, (_, rows): (u32, f64)) {
        (self.extent, self.rows) = (pencil.extent(), rows);
    }

    fn leap(
        &mut self,
        matrix: &Matrix<'_, R>,
        Stretch { period, length }: Stretch,
        state: &mut [R::Elem],
        run: &mut Run<'_>,
    ) -> Result<u64> {
        let (ring, digits, size, budget) = (matrix.ring, matrix.digits, state.len(), 8.0 * self.words.len() as f64);
        let chosen = choose(
            &self.extent,
            (ring.p(), digits),
            (length, digits.into(), self.rows),
            R::WIDTH,
            (run.options, budget),
        );
        let Some((Scheme { steps, interpolated, seconds }, _)) = chosen.filter(|(_, cost)| cost.bytes <= budget) else {
            return Ok(0);
        };
        let fixed = if interpolated == 0 { &matrix.parameters[..] } else { &[] };
        let family = Key::new(StateKind::Product)
            .with_all(&[ring.p(), digits.into(), steps.covered(length)])
            .with_all(matrix.entries)
            .with_all(matrix.sources);
        let (key, count) = (family.with_all(fixed).0, samples(interpolated, digits) as usize);

        let mut workspace = Workspace::new(self.words);
        let is_known: &mut [u8] = bytemuck::cast_slice_mut(workspace.take_words(count)?);
        let products: &mut [R::Elem] = bytemuck::cast_slice_mut(
            workspace.take_words((count * size * size + 2 * matrix.entries.len()) * size_of::<R::Elem>())?,
        );
        let ((products, values), sums) = (products.split_at_mut(count * size * size), workspace.take::<R::Sum>(size)?);
        if self.cached.replace(Key(key)).is_none_or(|cached| cached.0 != key) {
            is_known.fill(0);
        }
        // The point, in barycentric coordinates, and each sample's Lagrange weight at it.
        let mut point = [0; SLOTS];
        point[1] = period as i64;
        (0..interpolated).for_each(|i| point[i + 2] = matrix.parameters[i] as i64);
        point[0] = i64::from(digits) - 1 - point.iter().sum::<i64>();
        for ((sample, is_known), product) in Monomials::all(interpolated + 2, digits as usize - 1)
            .zip(is_known)
            .zip(products.chunks_exact_mut(size * size))
        {
            let weight = (0..interpolated + 2).try_fold(ring.one(), |weight, i| {
                binomial(&ring, point[i], sample[i].into()).map(|x| ring.mul(weight, x))
            })?;
            if weight == ring.zero() {
                continue;
            }
            if core::mem::replace(is_known, 1) == 0 {
                let (mut parameters, first) = (matrix.parameters, sample[1] as u64 * ring.p());
                (0..interpolated).for_each(|i| parameters[i] = sample[i + 2] as u64);
                let key = family.with(first).with_all(&parameters);
                if !run.recall(key, bytemuck::cast_slice_mut(product)) {
                    let linear = Linear::new(ring, (matrix.entries, matrix.sources), (first, &parameters), values);
                    product::product(&linear, (steps, length, seconds), key, product, run, workspace.scope())?;
                    run.record(key, bytemuck::cast_slice(product));
                }
            }
            for (column, &x) in product.chunks_exact(size).zip(&*state) {
                let scale = ring.mul(weight, x);
                sums.iter_mut().zip(column).for_each(|(sum, &entry)| *sum = ring.mul_add(*sum, scale, entry));
            }
        }
        state.iter_mut().zip(&*sums).for_each(|(x, &sum)| *x = ring.finish(sum));
        Ok(steps.covered(length))
    }
}

pub(crate) fn windows<R: Ring>(
    request: &Request<'_>,
    bytes: f64,
    feed: &mut Feed<'_, '_, R>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let words = workspace.take_words((bytes - leap::bytes(request, R::WIDTH)) as usize)?;
    leap::windows(
        request,
        &mut Interpolator { words, extent: Pencil::Factorial.extent(), rows: 1.0, cached: None },
        feed,
        workspace,
    )
}
