//! The trace of Frobenius on one Weierstrass cubic, over a field that has a table of logarithms.

use crate::arithmetic::reduction::tate::{EllipticCurve, sum_of_products};
use arithzeta_base::arith::field::zech::Zech;
use arithzeta_base::arith::field::{Enumerable, Field, double_and_add};
use smallvec::SmallVec;

/// Over a field with at most this many elements, the points are counted one by one.
const MOST_COUNTED: u64 = 256;
/// Room for the baby steps over the largest field with a table, which are √2 times the fourth root of its size.
const MOST_STEPS: usize = 130;

pub(super) type Log = u32;
/// The point at infinity has no coordinates.
type Point = Option<[Log; 2]>;
type Traces = SmallVec<[i64; 8]>;

#[derive(Clone, Copy)]
pub(super) struct Cubic<'f> {
    pub(super) field: &'f Zech<'f>,
    /// The a_1, a_2, a_3, a_4 and a_6.
    pub(super) coefficients: [Log; 5],
}

impl Cubic<'_> {
    /// For odd p, the same curve with no a_1 and no a_3.
    fn with_square_completed(self) -> Self {
        let field = self.field;
        if field.p() == 2 || [0, 2].iter().all(|&i| field.is_zero(&self.coefficients[i])) {
            return self;
        }
        let [b2, b4, b6, _] = &EllipticCurve(self.coefficients).b_invariants(field);
        let times = |n: i64, b: &Log| field.mul(&field.integer(n), b);
        Self { field, coefficients: [field.zero(), *b2, field.zero(), times(8, b4), times(16, b6)] }
    }

    /// The h(x) and f(x) of y² + h·y = f.
    fn sides(&self, x: Log) -> [Log; 2] {
        let field = self.field;
        let [a1, a2, a3, a4, a6] = self.coefficients;
        let horner = |lead: Log, rest: &[Log]| rest.iter().fold(lead, |high, c| field.add(&field.mul(&high, &x), c));
        [horner(a1, &[a3]), horner(field.one(), &[a2, a4, a6])]
    }

    /// The number of points above x, less 1, with the element whose character that is: f for odd p, and f/h² for p = 2.
    fn character(&self, x: Log) -> (i64, Log) {
        let field = self.field;
        let [h, f] = self.sides(x);
        if field.is_zero(if field.p() == 2 { &h } else { &f }) {
            return (0, field.zero());
        } else if field.p() > 2 {
            return (if field.is_square(&f) { 1 } else { -1 }, f);
        }
        let c = field.mul(&f, &field.invert(&field.mul(&h, &h)));
        let trace = (1..field.degree()).fold(c, |sum, _| field.add(&field.mul(&sum, &sum), &c));
        (if field.is_zero(&trace) { 1 } else { -1 }, c)
    }

    /// The quadratic twist by that element, and its point above x.
    fn twist(&self, x: Log, c: Log) -> (Self, Point) {
        let field = self.field;
        let [a1, a2, a3, a4, a6] = self.coefficients;
        let times = |a: Log, power: u64| field.mul(&a, &field.pow(&c, power));
        let plus = |a: Log, h: Log| sum_of_products(field, &[(1, &[&a]), (1, &[&c, &h, &h])]);
        let (coefficients, point) = match field.p() {
            2 => ([a1, plus(a2, a1), a3, a4, plus(a6, a3)], [x, field.zero()]),
            _ => ([a1, times(a2, 1), a3, times(a4, 2), times(a6, 3)], [times(x, 1), times(c, 1)]),
        };
        (Self { field, coefficients }, Some(point))
    }

    fn negative(&self, point: Point) -> Point {
        let field = self.field;
        let [a1, _, a3, ..] = &self.coefficients;
        point.map(|[x, y]| [x, field.neg(&field.add(&y, &field.add(&field.mul(a1, &x), a3)))])
    }

    fn sum(&self, first: &Point, second: &Point) -> Point {
        let (Some([x1, y1]), Some([x2, y2])) = (first, second) else { return first.or(*second) };
        let field = self.field;
        let [a1, a2, _, a4, _] = &self.coefficients;
        let [rise, run] = if x1 != x2 {
            [field.sub(y2, y1), field.sub(x2, x1)]
        } else {
            let [_, opposite] = self.negative(*second).filter(|[_, y]| y != y1)?;
            let twice = field.add(x1, a2);
            let derivative = field.add(&field.mul(x1, &field.add(x1, &field.add(&twice, &twice))), a4);
            [field.sub(&derivative, &field.mul(a1, y1)), field.sub(y1, &opposite)]
        };
        let slope = field.mul(&rise, &field.invert(&run));
        let x = field.sub(&field.mul(&slope, &field.add(&slope, a1)), &field.add(a2, &field.add(x1, x2)));
        self.negative(Some([x, field.add(y1, &field.mul(&slope, &field.sub(&x, x1)))]))
    }

    fn multiple(&self, point: &Point, times: i64) -> Point {
        double_and_add(None, point, times as u64, |first, second| self.sum(first, second))
    }

    /// All the a in Hasse's interval for which q + 1 − a kills a point, by baby steps and giant steps. There is no list if the
    /// order of the point is too small for that.
    fn possible_traces(&self, point: &Point) -> Option<Traces> {
        let q = self.field.order() as i64;
        let bound = (4 * q).isqrt();
        let count = (bound.isqrt() as usize).min(MOST_STEPS);
        let [mut abscissae, mut ordinates] = [[0; MOST_STEPS]; 2];
        let mut last = None;
        for j in 0..count {
            last = self.sum(&last, point);
            [abscissae[j], ordinates[j]] = last?;
        }
        let stride = 2 * count as i64 + 1;
        let step = self.negative(self.sum(&self.sum(&last, &last), point));
        let reach = (bound + count as i64) / stride;
        let mut giant = self.multiple(point, q + 1 + reach * stride);
        let mut traces = Traces::new();
        for centre in (-reach..=reach).map(|i| i * stride) {
            // The giant step is q + 1 − centre times the point.
            match giant {
                None => traces.push(centre),
                Some([x, _]) if abscissae[..count].contains(&x) => {
                    for j in (0..count).filter(|&j| abscissae[j] == x) {
                        let baby = Some([x, ordinates[j]]);
                        traces.extend((giant == baby).then_some(centre + j as i64 + 1));
                        traces.extend((giant == self.negative(baby)).then_some(centre - j as i64 - 1));
                    }
                }
                Some(_) => {}
            }
            giant = self.sum(&giant, &step);
        }
        traces.retain(|trace| trace.abs() <= bound);
        Some(traces)
    }

    /// By Mestre's method: points of the curve and of its twist rule out all traces but one.
    fn searched_trace(&self) -> Option<i64> {
        let q = self.field.order();
        let mut left: Option<Traces> = None;
        for x in (1..q).rev().map(|index| self.field.element(index)) {
            let (sign @ (1 | -1), c) = self.character(x) else { continue };
            let (twist, point) = self.twist(x, c);
            match &mut left {
                Some(traces) => traces.retain(|trace| twist.multiple(&point, q as i64 + 1 - sign * *trace).is_none()),
                None => {
                    left = twist.possible_traces(&point).map(|traces| traces.iter().map(|trace| sign * trace).collect())
                }
            }
            if let Some(&[trace]) = left.as_deref() {
                return Some(trace);
            }
        }
        None
    }

    fn counted_trace(&self) -> i64 {
        -(0..self.field.order()).map(|index| self.character(self.field.element(index)).0).sum::<i64>()
    }

    /// The size of the field, less the number of affine points. The cubic may be singular.
    pub(super) fn trace(self) -> i64 {
        let field = self.field;
        let curve = self.with_square_completed();
        let is_searched =
            field.order() > MOST_COUNTED && !field.is_zero(&EllipticCurve(curve.coefficients).discriminant(field));
        is_searched.then(|| curve.searched_trace()).flatten().unwrap_or_else(|| curve.counted_trace())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use arithzeta_base::arith::field::packed::Packed;
    use arithzeta_base::runtime::workspace::{Workspace, allocate};

    #[test]
    fn the_search_finds_the_trace_that_counting_does() {
        let mut random = fastrand::Rng::with_seed(1);
        for (p, degree) in [(2, 9), (2, 10), (3, 6), (5, 4), (7, 3), (19, 2), (257, 1), (1009, 1)] {
            let packed = Packed::new(p, degree).unwrap();
            let mut words = allocate(Zech::bytes(packed.order() as f64).1 as u64).unwrap();
            let field = &Zech::new(&packed, &mut Workspace::new(&mut words)).unwrap();
            for _ in 0..100 {
                // Half of the coefficients vanish, which gives supersingular curves and groups of a small exponent.
                let coefficients = [(); 5].map(|()| field.element(random.u64(..field.order()) * random.u64(..2)));
                if !field.is_zero(&EllipticCurve(coefficients).discriminant(field)) {
                    let curve = Cubic { field, coefficients }.with_square_completed();
                    assert_eq!(curve.searched_trace(), Some(curve.counted_trace()), "{p}^{degree} {coefficients:?}");
                }
            }
        }
    }
}
