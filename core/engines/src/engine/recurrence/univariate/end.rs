//! A binary form as a polynomial in one of its variables, and the steps along the coefficients of its powers.

use crate::engine::request::{Level, Request, Row};
use arithzeta_base::arith::natural::split_natural;
use arithzeta_base::arith::residues::{Residue, ResidueRing, Residues, with_ring};
use arithzeta_base::arith::ring::Ring;
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::poly::form::Face;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::fault::{Result, ensure};
use core::ops::Range;

/// The steps that share one inversion.
pub(crate) const BLOCK: usize = 192;
/// A step here is so short that this many count as one towards the caller's pace.
pub(crate) const STEPS_IN_PACE: u64 = 16;

/// The digits that are lost on the way to rows of some degree, whose indices are below p times that.
pub fn lost_digits(p: u64, rows: usize) -> u32 {
    1 + (rows as u64).ilog(p)
}

/// The digits that the steps of a request carry.
pub(crate) fn working_digits(request: &Request<'_>) -> u32 {
    request.digits + request.levels.iter().map(|level| lost_digits(request.field.p, level.rows)).max().unwrap_or(0)
}

/// A binary form seen from one end: x^`least` times a polynomial f in x, whose constant term is a unit.
#[derive(Clone, Copy, Debug)]
pub struct End {
    /// The variable that is x.
    pub axis: usize,
    pub least: u64,
    /// The degree of f.
    pub degree: usize,
}

/// Each exponent of one variable with its coefficient. Planning asks often, and this is far quicker than `monomials`.
fn binary_terms<'a>(face: &Face<'a>, axis: usize) -> impl Iterator<Item = (usize, i64)> + use<'a> {
    let slots = [face.mask.trailing_zeros() as usize, face.mask.ilog2() as usize];
    let degree = face.degree() as i16;
    let terms =
        face.form.terms.iter().filter(move |term| term.exponents[slots[0]] + term.exponents[slots[1]] == degree);
    terms.map(move |term| (term.exponents[slots[axis]] as usize, term.coefficient))
}

impl End {
    pub fn of(face: &Face<'_>, axis: usize) -> Self {
        let (least, most) =
            binary_terms(face, axis).fold((usize::MAX, 0), |(least, most), (e, _)| (least.min(e), most.max(e)));
        Self { axis, least: least as u64, degree: most - least }
    }

    /// The terms of f: each exponent with its coefficient.
    pub fn terms<'a>(&self, face: &Face<'a>) -> impl Iterator<Item = (usize, i64)> + use<'a> {
        let Self { axis, least, .. } = *self;
        binary_terms(face, axis).map(move |(e, coefficient)| (e - least as usize, coefficient))
    }

    /// The number of coefficients of f^K up to the end of a row's window.
    pub fn reach(&self, p: u64, level: &Level, row: &Row) -> u64 {
        (p * row.point[self.axis] as u64).saturating_sub(level.power * self.least)
    }

    pub fn step_seconds(&self, width: Width) -> Real {
        use arithzeta_base::tuning::univariate as measured;
        self.degree as Real * (measured::DEGREE + measured::TERMS_IN_DEGREE * width.term_seconds())
            + measured::PRODUCTS_IN_STEP * width.product_seconds()
    }

    /// The number of coefficients that are kept: enough for the next step, and for the widest window.
    pub(crate) fn history_length(&self, request: &Request<'_>) -> usize {
        self.degree.max(request.widest_window() as usize)
    }

    /// The residues of scratch that [`PowerCoefficients::advance`] needs.
    pub(crate) fn scratch_length(&self, request: &Request<'_>) -> usize {
        self.history_length(request) + 2 * BLOCK + 2 * self.degree
    }

    /// Writes a row's window in the ring `result`, from a history that ends at the row's reach.
    pub(crate) fn write_window(&self, result: &ResidueRing, history: &Residues, window: &mut Residues) {
        let length = result.len(window);
        let end = result.len(history);
        for i in 0..length {
            let index = if self.axis == 1 { end - 1 - i } else { end - length + i };
            result.set(window, i, result.get(history, index));
        }
        result.scale(window, result.one());
    }
}

/// The coefficients of f^`power`.
pub(crate) struct PowerCoefficients<'a> {
    pub ring: &'a ResidueRing,
    pub face: &'a Face<'a>,
    pub end: End,
    pub power: u64,
}

impl PowerCoefficients<'_> {
    /// Computes those with indices in `steps`. `history` holds the last ones before them, and afterwards the last ones.
    pub(crate) fn advance(&self, mut steps: Range<u64>, history: &mut Residues, scratch: &mut Residues) -> Result<()> {
        let ring = self.ring;
        let degree = self.end.degree;
        let kept = self.ring.len(history);
        // Both lists run from f_degree down to f_1, to match the history.
        let (terms, rest) = ring.split(scratch, degree);
        let (multipliers, scratch) = ring.split(rest, degree);
        let mut constant = Residue::ZERO;
        terms.clear();
        for (i, f) in self.end.terms(self.face) {
            if i == 0 { constant = ring.integer(f) } else { ring.set(terms, degree - i, ring.integer(f)) }
        }
        if steps.start == 0 && steps.next().is_some() {
            ring.set(history, kept - 1, ring.pow(constant, self.power));
        }
        with_ring!(ring, ring => {
            let step = Step { ring, constant: constant.typed(), terms: terms.typed(), multipliers: multipliers.typed_mut() };
            step.repeat(self.power, steps, history.typed_mut(), scratch.typed_mut())
        })
    }
}

/// The coefficients of the equation for c_j.
struct Step<'a, R: Ring> {
    ring: R,
    /// f_0, and the other f_i.
    constant: R::Elem,
    terms: &'a [R::Elem],
    /// For each of those, ((K + 1)·i − j)·f_i.
    multipliers: &'a mut [R::Elem],
}

impl<R: Ring> Step<'_, R> {
    #[inline(never)]
    fn repeat(self, power: u64, mut steps: Range<u64>, history: &mut [R::Elem], scratch: &mut [R::Elem]) -> Result<()> {
        let ring = self.ring;
        let p = self.ring.p();
        let kept = history.len();
        let degree = self.terms.len();
        let (values, inverses) = scratch.split_at_mut(kept + BLOCK);
        let slope = ring.natural(power + 1);
        let mut factor = ring.neg(ring.natural(steps.start));
        for k in (0..degree).rev() {
            factor = ring.add(factor, slope);
            self.multipliers[k] = ring.mul(self.terms[k], factor);
        }
        while !steps.is_empty() {
            // A block has a multiple of p at its start or nowhere.
            let length = (steps.end - steps.start).min(p - steps.start % p).min(BLOCK as u64) as usize;
            let lost = self.invert_divisors(steps.start, &mut inverses[..length])?;
            values[..kept].copy_from_slice(history);
            for (k, &inverse) in inverses[..length].iter().enumerate() {
                let mut total = ring.dot(self.multipliers, &values[kept + k - degree..]);
                if k == 0 {
                    let found;
                    (found, total) = ring.remove_p(total, lost);
                    ensure!(found == lost, "a division by p in the recurrence in one variable was not exact")?;
                }
                values[kept + k] = ring.mul(total, inverse);
                for (multiplier, &f) in self.multipliers.iter_mut().zip(self.terms) {
                    *multiplier = ring.sub(*multiplier, f);
                }
            }
            history.copy_from_slice(&values[length..][..kept]);
            steps.start += length as u64;
        }
        Ok(())
    }

    /// Writes the inverses of j·f_0 from j = `first` on, with one inversion. The factors p of the first are left out,
    /// and their number is returned.
    #[inline]
    fn invert_divisors(&self, first: u64, inverses: &mut [R::Elem]) -> Result<u32> {
        let ring = self.ring;
        let (lost, unit) = split_natural(first, self.ring.p());
        let mut divisor = ring.mul(self.constant, ring.natural(first));
        let mut product = ring.mul(self.constant, ring.natural(unit));
        for inverse in &mut inverses[1..] {
            divisor = ring.add(divisor, self.constant);
            *inverse = product;
            product = ring.mul(product, divisor);
        }
        product = ring.invert(product)?;
        for inverse in inverses[1..].iter_mut().rev() {
            *inverse = ring.mul(*inverse, product);
            product = ring.mul(product, divisor);
            divisor = ring.sub(divisor, self.constant);
        }
        inverses[0] = product;
        Ok(lost)
    }
}
