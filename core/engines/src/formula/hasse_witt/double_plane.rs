//! The points of a double plane w² = F(x, y, z) of degree 4 or 6, from one digit on each line through a point.
//!
//! On the line with some y/z, the sum of the quadratic character of F is congruent to a polynomial in y/z, whose coefficients
//! a [strip](super::strip) gives one after another. One Fourier transform evaluates it on every line, and there Weil's bound
//! makes the residue exact.

use super::cover::{CoverRows, Factored};
use super::strip::TernaryForm;
use super::{Powers, RowMethod, last_states, small_integers};
use crate::engine::first_rows::recurrence::RowRecurrence;
use crate::engine::first_rows::{Walk, lanes};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arch::Kernel;
use arithzeta_base::arith::chirp::Chirps;
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::arith::field::{Field, QuickField};
use arithzeta_base::runtime::fault::{Result, ensure};
use dashu_int::IBig;

pub const MOST_DEGREE: usize = 6;

/// The strips that start on one line.
#[derive(Debug)]
struct Side {
    /// The form, in coordinates in which that line is y = 0.
    form: TernaryForm,
    /// The double cover of the line, whose rows the strips start from.
    start: CoverRows,
    strip: RowRecurrence,
    strips: usize,
}

impl Side {
    fn new(form: TernaryForm, strips: usize) -> Option<Self> {
        let on_line: Vec<_> = (0..=form.degree()).map(|i| form.at(i, 0).clone()).collect();
        if on_line[0].is_zero() {
            return None;
        }
        let start = CoverRows::new(2, &Factored { constant: IBig::ONE, powers: vec![(on_line, 1)] })?;
        Some(Self { strip: form.strip(2)?, form, start, strips })
    }

    /// Walks its strips for p − 1 steps. `visit` hears the index of a prime, a strip n from 0, a power k of y, and the
    /// coefficient of x^((n+1)(p−1))·y^k in the power (p − 1)/2 of the form.
    fn walk(&self, kernel: Kernel, fields: &[Montgomery], mut visit: impl FnMut(usize, usize, u64, i32)) -> Result<()> {
        let rank = self.strip.rank;
        let length = self.strip.state_length();
        let halves = last_states(&self.start, kernel, fields, Powers::Trace, &[]);
        let mut states = vec![0; fields.len() * self.strips * length];
        let mut scratch = Vec::new();
        let mut walks = Vec::new();
        let each = fields.iter().zip(halves.chunks_exact(self.start.states_length(0)));
        for (index, ((&field, halves), states)) in each.zip(states.chunks_exact_mut(self.strips * length)).enumerate() {
            let rows = self.start.rows(&field, [0, 1], self.start.genus(), halves, &mut scratch)?;
            for (n, (state, row)) in states.chunks_exact_mut(length).zip(rows.chunks_exact(rank + 1)).enumerate() {
                state[length - rank..].iter_mut().zip(row).for_each(|(x, &c)| *x = field.lift(c));
                visit(index, n, 0, state[length - rank + n] as i32);
            }
            walks.push(Walk { field, from: 0, to: field.p() - 1, states });
        }
        let mut trail = |index, steps: core::ops::Range<u64>, value: &dyn Fn(usize, usize, usize) -> f64| {
            for (step, k) in steps.enumerate() {
                (0..self.strips).for_each(|n| visit(index, n, k, value(step, n, n) as i32));
            }
        };
        lanes::finish(kernel, &self.strip, &mut walks, Some(&mut trail));
        Ok(())
    }
}

/// A double plane whose branch curve is reduced.
#[derive(Debug)]
pub struct DoublePlaneRows {
    /// The side y = 0. For a sextic the first strip is 2(p − 1) long, and its other half starts on z = 0.
    sides: Vec<Side>,
}

impl DoublePlaneRows {
    pub fn new(form: &TernaryForm) -> Option<Self> {
        let d = Some(form.degree()).filter(|d| [4, MOST_DEGREE].contains(d))?;
        let shifts = small_integers().take(2 * d);
        // A translation of x takes the point of each line with x = 0 off the branch curve.
        let moved = |form: TernaryForm| {
            let translates = shifts.clone().map(|a| form.permuted([1, 0]).translated(a).permuted([1, 0]));
            translates.into_iter().find(|moved| !moved.at(0, 0).is_zero())
        };
        let transversal = |form: &TernaryForm| {
            moved(shifts.clone().map(|a| form.translated(a)).find(|moved| moved.strip(2).is_some())?)
        };
        // Each of these changes of coordinates keeps the other line as it is.
        let first = transversal(&form.with_power_of_x()?)?;
        let second = transversal(&first.permuted([0, 2]))?;
        let mut sides = vec![Side::new(second.permuted([0, 2]), d / 2 - 1)?];
        if d == MOST_DEGREE {
            sides.push(Side::new(second, 1)?);
        }
        Some(Self { sides })
    }

    /// Whether it holds at a prime. Each sum on a line is then less than p/2 in size.
    pub fn holds(&self, field: &Montgomery) -> bool {
        let holds = |side: &Side| {
            field.residue(side.form.at(side.form.degree(), 0)) != 0
                && side.start.holds(field)
                && side.strip.holds(field)
                && side.strip.suits_lanes(field.p())
        };
        field.p() > 4 * MOST_DEGREE.pow(2) as u64 && self.sides.iter().all(holds)
    }

    /// The bytes of [`Self::character_sums`], when the lanes are full of primes up to p.
    pub fn bytes(&self, kernel: Kernel, p: u64) -> f64 {
        let side = &self.sides[0];
        let primes = lanes::primes_side_by_side(kernel);
        let walks = side.strip.lanes_bytes(kernel, side.strips) + super::bytes(&side.start, kernel, primes);
        2.0 * walks + (4 * primes) as f64 * p as f64 + Chirps::bytes(p)
    }

    /// The same for the time of one prime.
    pub fn seconds(&self, kernel: Kernel, p: u64) -> f64 {
        let step = |side: &Side| {
            let start = side.start.recurrences()[0].step_seconds(kernel, side.start.solutions(0), p);
            side.strip.step_seconds(kernel, side.strips, p) + 0.5 * start
        };
        p as f64 * self.sides.iter().map(step).sum::<f64>() + Chirps::seconds(p, kernel)
    }

    /// The sum of the quadratic character of F over the projective plane, at each of some increasing primes.
    pub fn character_sums(&self, kernel: Kernel, fields: &[Montgomery]) -> Result<Vec<i64>> {
        let Some(last) = fields.last() else { return Ok(Vec::new()) };
        let mut chirps = Chirps::new(last.p(), kernel)?;
        let mut sums = Vec::with_capacity(fields.len());
        let mut coefficients = Vec::new();
        for fields in fields.chunks(lanes::primes_side_by_side(kernel)) {
            // The polynomial is needed only modulo y^(p−1) − 1, and at 0 and ∞.
            let stride = last.p() as usize;
            coefficients.clear();
            coefficients.resize(fields.len() * stride, 0);
            let mut ends = vec![[0; 3]; fields.len()];
            let last_strip = self.sides[0].strips - 1;
            self.sides[0].walk(kernel, fields, |index, n, k, c| {
                let is_top = k == fields[index].p() - 1;
                coefficients[index * stride + if is_top { 0 } else { k as usize }] += c;
                ends[index][0] += if k == 0 { c } else { 0 };
                ends[index][if n == last_strip { 1 } else { 2 }] += if is_top { c } else { 0 };
            })?;
            if let Some(other) = self.sides.get(1) {
                other.walk(kernel, fields, |index, _, k, c| match fields[index].p() - 1 - k {
                    0 => ends[index][2] -= c,
                    _ if k == 0 => {
                        coefficients[index * stride] += c;
                        ends[index][1] += c;
                    }
                    place => coefficients[index * stride + place as usize] += c,
                })?;
            }
            for ((field, coefficients), ends) in fields.iter().zip(coefficients.chunks_exact_mut(stride)).zip(ends) {
                ensure!(ends[2] % field.p() as i32 == 0, "the two halves of a strip do not meet")?;
                let lines = Lines::new(field, &self.sides[0].form);
                let mut sum = lines.vertex + lines.sum(Some(0), ends[0].into())? + lines.sum(None, ends[1].into())?;
                chirps.evaluate(field, coefficients, &mut |y, value| {
                    lines.sum(Some(y), value as i64).map(|own| sum += own)
                })?;
                sums.push(sum);
            }
        }
        Ok(sums)
    }
}

/// The lines through (1 : 0 : 0) modulo one prime.
struct Lines<'a> {
    field: &'a Montgomery,
    form: &'a TernaryForm,
    /// The character of the form at that point, and Weil's bound for the rest of a line.
    vertex: i64,
    bound: i64,
}

impl<'a> Lines<'a> {
    fn new(field: &'a Montgomery, form: &'a TernaryForm) -> Self {
        let d = form.degree();
        let vertex = field.character(&field.residue(form.at(d, 0))).into();
        Self { field, form, vertex, bound: ((d as u64 - 1).pow(2) * field.p()).isqrt() as i64 }
    }

    /// The sum over the rest of the line with some y/z, which is infinite for `None`, from the value of the polynomial there.
    #[inline]
    fn sum(&self, y: Option<u64>, value: i64) -> Result<i64> {
        let p = self.field.p() as i64;
        let mut sum = -value - self.vertex;
        while sum.abs() > p / 2 {
            sum -= sum.signum() * p;
        }
        ensure!(sum.abs() <= self.bound, "a character sum is past Weil's bound")?;
        // If the form is a constant times a square there, the sum is ± p, less the number of its roots.
        let is_square = sum.abs() <= self.form.degree() as i64 / 2 && self.is_square(y);
        Ok(if is_square { sum + self.vertex * p } else { sum })
    }

    /// Whether the form is a constant times a square on a line. The upper half of it gives the only possible root.
    #[cold]
    fn is_square(&self, y: Option<u64>) -> bool {
        let field = self.field;
        let d = self.form.degree();
        let residue = |i: usize, j: usize| field.residue(self.form.at(i, j));
        let coefficient = |i: usize| match y {
            Some(y) => (0..=d - i).rfold(0, |high, j| field.add(&field.mul(&high, &y), &residue(i, j))),
            None => residue(i, d - i),
        };
        let scale = field.invert(&coefficient(d));
        let half = field.integer((field.p() / 2 + 1) as i64);
        let mut root = [0; MOST_DEGREE + 1];
        root[0] = field.one();
        (1..=d).all(|k| {
            let cross = field.dot((1..k).map(|i| (root[i], root[k - i])));
            root[k] = field.mul(&half, &field.sub(&field.mul(&coefficient(d - k), &scale), &cross));
            k <= d / 2 || root[k] == 0
        })
    }
}
