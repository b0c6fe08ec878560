//! The dimensions and the precision of the strips of a request.
//!
//! A *strip* serves the rows v of one level that have one first exponent. It holds the coefficients of x^i·y^b in F^K
//! for the 2d values of i below p·v_x, and passes through every b from 0 up to its last window. The coefficients with
//! one b are a *line*.

use crate::engine::request::{Level, Request};
use arithzeta_base::arith::field::base::extension_degree;
use arithzeta_base::arith::natural::{factorial_valuation, split_natural};
use arithzeta_base::arith::residues::ResidueRing;
use arithzeta_base::arith::ring::Ring;
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::profile::{Real, STEPS_FOR_AN_INVERSION};
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::workspace::room_for;

#[derive(Clone, Copy)]
pub struct StripShape<'a> {
    pub request: &'a Request<'a>,
    pub p: u64,
    /// The degree d of the form, and the degree a of the field.
    pub d: usize,
    pub a: usize,
    /// The products in one of the sums of a step, over all coordinates, at most.
    pub(crate) taps: usize,
    /// The digits and the width of the strips, and those of their first lines.
    pub digits: u32,
    pub width: Width,
    pub(crate) edge_digits: u32,
    pub(crate) edge_width: Width,
}

impl<'a> StripShape<'a> {
    #[inline(never)]
    pub(crate) fn of(request: &'a Request<'a>) -> Result<Self> {
        let p = request.field.p;
        let d = request.face.degree();
        let a = request.field.degree();
        let top = &request.levels[0];
        let last = p * periods(top).max(1) as u64 - 1;
        let always = 2 * (d as u64 * (top.power + 2)).ilog(p);
        // A short strip divides by fewer factors p than that. Its first line must then be right to all its digits.
        let by_divisions = factorial_valuation(last, p);
        let on_edge = last.ilog(p);
        let is_short = by_divisions < always && Width::of(p, request.digits + by_divisions + on_edge).is_ok();
        let [digits, edge_digits] = if is_short { [by_divisions, by_divisions + on_edge] } else { [always; 2] }
            .map(|lost| request.digits + lost);
        Ok(Self {
            request,
            p,
            d,
            a,
            taps: request.face.monomials().filter(|(y, _)| y[1] > 0).count() * a * a,
            digits,
            width: Width::of(p, digits)?,
            edge_digits,
            edge_width: Width::of(p, edge_digits)?,
        })
    }

    pub(crate) fn ring(&self) -> ResidueRing {
        ResidueRing::new(self.width, self.p, self.digits)
    }

    pub(crate) fn edge_ring(&self) -> ResidueRing {
        ResidueRing::new(self.edge_width, self.p, self.edge_digits)
    }

    /// The residues of a line.
    pub(crate) fn line(&self) -> usize {
        2 * self.d * extension_degree(self.a)
    }

    /// The residues of the state of a strip, which is its last d lines.
    pub(crate) fn state(&self) -> usize {
        self.d * self.line()
    }

    /// The strips of the first levels.
    pub(crate) fn strips_before(&self, level: usize) -> usize {
        self.request.levels[..level].iter().map(periods).sum()
    }

    pub(crate) fn strips(&self) -> usize {
        self.strips_before(self.request.levels.len())
    }

    /// The strips that are longer than some number of periods.
    pub(crate) fn strips_beyond(&self, length: usize) -> usize {
        self.request.levels.iter().map(|level| periods(level).saturating_sub(length)).sum()
    }

    /// The workspace of this many residues of a strip.
    pub(crate) fn room(&self, residues: usize) -> Real {
        room_for(self.width.bytes(), residues as Real)
    }
}

/// The periods of p steps in the longest strip of a level. That is also the number of its strips.
pub(crate) fn periods(level: &Level) -> usize {
    level.rows.saturating_sub(2)
}

/// Writes `scale`/b for some consecutive b, with one inversion. Only the first b may be a multiple of p, and its
/// factors p are left out.
#[inline]
pub(crate) fn write_reciprocals<R: Ring>(
    ring: R,
    scale: R::Elem,
    first: u64,
    reciprocals: &mut [R::Elem],
) -> Result<()> {
    let one = ring.one();
    let mut divisor = ring.natural(first);
    let mut product = ring.natural(split_natural(first, ring.p()).1);
    for x in &mut reciprocals[1..] {
        divisor = ring.add(divisor, one);
        *x = product;
        product = ring.mul(product, divisor);
    }
    product = ring.mul(scale, ring.invert(product)?);
    for x in reciprocals[1..].iter_mut().rev() {
        *x = ring.mul(*x, product);
        product = ring.mul(product, divisor);
        divisor = ring.sub(divisor, one);
    }
    reciprocals[0] = product;
    Ok(())
}

/// The steps from `first` on, up to `end`, that can share an inversion.
pub(crate) fn block_length(p: u64, first: u64, end: u64) -> usize {
    (end - first).min(p - first % p).min(STEPS_FOR_AN_INVERSION as u64) as usize
}
