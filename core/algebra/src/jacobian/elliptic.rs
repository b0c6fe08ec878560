//! The group law of y² + a_1·xy + a_3·y = x³ + a_2·x² + a_4·x + a_6, in every characteristic.

use super::group::{Group, fingerprint};
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::QuickField;
use dashu_int::UBig;
use dashu_int::ops::BitTest;

/// The sums that share one inversion.
pub(crate) const BATCH: usize = 256;

/// The coefficients that the group law needs.
pub(crate) struct Weierstrass<'a, F: QuickField> {
    field: &'a F,
    /// a_1, a_2, a_3 and a_4. In odd characteristic a_1 and a_3 are zero.
    a: [F::Elem; 4],
}

/// A point, which is `None` at infinity.
type Point<F> = Option<[<F as Field>::Elem; 2]>;

impl<'a, F: QuickField> Weierstrass<'a, F> {
    /// A random point of the curve with these coefficients, for the sign 1, or of its quadratic twist, for −1.
    ///
    /// No root is extracted: the twist is chosen to pass through the point.
    pub(crate) fn random_class(
        field: &'a F,
        a: &[F::Elem],
        random: &mut fastrand::Rng,
    ) -> Option<(Self, Point<F>, i8)> {
        let &[a1, a2, a3, a4, a6] = a.first_chunk()?;
        let x = field.random(random);
        let times = |x: F::Elem, y: F::Elem| field.mul(&x, &y);
        let right = [a2, a4, a6].iter().fold(field.one(), |high, c| field.add(&times(high, x), c));
        let linear = field.add(&times(a1, x), &a3);
        if field.p() == 2 {
            // Adding c·(a_1·x + a_3)² to the right side twists the curve by the trace of c.
            let y = field.random(random);
            let scale = field.invert(Some(&linear).filter(|h| !field.is_zero(h))?);
            let c = times(field.add(&times(y, field.add(&y, &linear)), &right), times(scale, scale));
            let twisted = [a1, field.add(&a2, &times(c, times(a1, a1))), a3, a4];
            return Some((Self { field, a: twisted }, Some([x, y]), field.character(&c)));
        }
        // With the square completed the curve is y² = 4x³ + b_2·x² + 2b_4·x + b_6. Its twist by the value d at x is
        // y² = x³ + d·b_2·x² + 8d²·b_4·x + …, which has the point (4d·x, 4d²).
        let [two, four] = [2, 4].map(|n| field.integer(n));
        let d = Some(field.dot([(linear, linear), (four, right)].into_iter())).filter(|d| !field.is_zero(d))?;
        let b2 = field.dot([(a1, a1), (four, a2)].into_iter());
        let b4 = field.dot([(a1, a3), (two, a4)].into_iter());
        let scale = times(four, d);
        let zero = field.zero();
        let twisted = [zero, times(d, b2), zero, times(times(scale, d), times(two, b4))];
        Some((Self { field, a: twisted }, Some([times(scale, x), times(scale, d)]), field.character(&d)))
    }

    /// The slope of the chord or the tangent, as a numerator and a denominator. The line is vertical if that is zero.
    #[inline(always)]
    fn slope(&self, [x, y]: &[F::Elem; 2], other: &[F::Elem; 2]) -> [F::Elem; 2] {
        let field = self.field;
        let [a1, a2, a3, a4] = &self.a;
        if *x != other[0] || *y != other[1] {
            return [field.sub(&other[1], y), field.sub(&other[0], x)];
        }
        let shifted = field.add(x, a2);
        let derivative = field.add(&field.mul(x, &field.add(&field.add(&shifted, &shifted), x)), a4);
        [field.sub(&derivative, &field.mul(a1, y)), field.add(&field.add(y, y), &field.add(&field.mul(a1, x), a3))]
    }

    /// The sum of two points, from the slope of their line.
    #[inline(always)]
    fn sum(&self, [x, y]: &[F::Elem; 2], other: &[F::Elem; 2], slope: &F::Elem) -> Point<F> {
        let field = self.field;
        let [a1, a2, a3, _] = &self.a;
        let third = field.sub(&field.mul(slope, &field.add(slope, a1)), &field.add(a2, &field.add(x, &other[0])));
        let height = field.sub(&field.mul(slope, &field.sub(x, &third)), y);
        let linear = if field.is_zero(a1) { *a3 } else { field.add(&field.mul(a1, &third), a3) };
        Some([third, field.sub(&height, &linear)])
    }
}

impl<F: QuickField> Group for Weierstrass<'_, F> {
    type Class = Point<F>;
    const BATCH: usize = BATCH;

    fn zero(&self) -> Point<F> {
        None
    }

    fn add(&self, x: &Point<F>, y: &Point<F>) -> Option<Point<F>> {
        let (Some(first), Some(second)) = (x, y) else { return Some(x.or(*y)) };
        let field = self.field;
        let [rise, run] = self.slope(first, second);
        Some(if field.is_zero(&run) { None } else { self.sum(first, second, &field.mul(&rise, &field.invert(&run))) })
    }

    /// With the square completed, the point (X/Z², Y/Z³) is doubled and added to with no inversion. Any special case
    /// makes Z zero for good.
    fn quick_multiple(&self, point: &Point<F>, times: &UBig) -> Option<Point<F>> {
        let field = self.field;
        let [_, a2, _, a4] = self.a;
        if field.p() == 2 {
            return None;
        }
        let [own_x, own_y] = (*point)?;
        let product = |x: F::Elem, y: F::Elem| field.mul(&x, &y);
        let twice = |x: F::Elem| field.add(&x, &x);
        // The sum of two points with abscissae x and `other`, from the numerator of their slope, all over powers of the
        // new Z.
        let sum = |[x, y, z]: [F::Elem; 3], other: F::Elem, rise: F::Elem| {
            let third =
                field.sub(&field.sub(&product(rise, rise), &product(a2, product(z, z))), &field.add(&x, &other));
            [third, field.sub(&product(rise, field.sub(&x, &third)), &y), z]
        };
        let rescaled = |[x, y, z]: [F::Elem; 3], run: F::Elem, square: F::Elem| {
            [product(x, square), product(product(y, run), square), product(z, run)]
        };
        let mut multiple = [own_x, own_y, field.one()];
        for bit in (0..times.bit_len() - 1).rev() {
            let [x, y, _] = multiple;
            let z2 = product(multiple[2], multiple[2]);
            let rise = field.add(
                &product(x, field.add(&twice(field.add(&x, &product(a2, z2))), &x)),
                &product(product(a4, z2), z2),
            );
            let scaled = rescaled(multiple, twice(y), product(twice(y), twice(y)));
            multiple = sum(scaled, scaled[0], rise);
            if times.bit(bit) {
                let [x, y, z] = multiple;
                let z2 = product(multiple[2], multiple[2]);
                let other = product(own_x, z2);
                let rise = field.sub(&product(product(own_y, z), z2), &y);
                let run = field.sub(&other, &x);
                multiple = sum(rescaled(multiple, run, product(run, run)), product(other, product(run, run)), rise);
            }
        }
        let [x, y, z] = multiple;
        let scale = field.invert(Some(&z).filter(|z| !field.is_zero(z))?);
        Some(Some([product(x, product(scale, scale)), product(product(y, scale), product(scale, scale))]))
    }

    #[inline]
    fn fingerprint(&self, x: &Point<F>) -> u64 {
        x.map_or(0, fingerprint)
    }

    fn add_to_each(&self, points: &mut [Point<F>], step: &Point<F>) -> Option<()> {
        let Some(other) = step else { return Some(()) };
        let field = self.field;
        // Each rise is multiplied by all the runs before its own, and then one inversion serves them all.
        let mut product = field.one();
        let mut scaled_slope = |point: &Point<F>| {
            let [rise, run] = Some(self.slope(point.as_ref()?, other)).filter(|[_, run]| !field.is_zero(run))?;
            let scaled = field.mul(&rise, &product);
            product = field.mul(&product, &run);
            Some([scaled, run])
        };
        let slopes: Vec<_> = points.iter().map(&mut scaled_slope).collect();
        let mut inverse = field.invert(&product);
        for (point, slope) in points.iter_mut().zip(slopes).rev() {
            *point = match (*point, slope) {
                (None, _) => *step,
                (_, None) => None,
                (Some(own), Some([scaled, run])) => {
                    let slope = field.mul(&scaled, &inverse);
                    inverse = field.mul(&inverse, &run);
                    self.sum(&own, other, &slope)
                }
            };
        }
        Some(())
    }
}

/// The a_1, a_2, a_3, a_4 and a_6 of the Jacobian of y² + h·y = f, for binary forms of degrees 2 and 4. Over a finite
/// field that curve has a point, and so is isomorphic to its Jacobian. The formulas are those of Cremona, Fisher and
/// Stoll, for every characteristic.
pub fn weierstrass_equation<F: Field>(
    field: &F,
    [h2, h1, h0]: &[F::Elem; 3],
    [e, d, c, b, a]: &[F::Elem; 5],
) -> [F::Elem; 5] {
    let sum = |terms: &[(i64, &[&F::Elem])]| {
        let product =
            |&(times, factors): &(i64, &[&F::Elem])| factors.iter().fold(field.integer(times), |x, y| field.mul(&x, y));
        terms.iter().map(product).fold(field.zero(), |sum, term| field.add(&sum, &term))
    };
    let without_h = sum(&[(-4, &[a, c, e]), (1, &[a, d, d]), (1, &[b, b, e])]);
    let squares = sum(&[(1, &[h0, h0, c, e]), (1, &[h1, h1, a, e]), (1, &[h2, h2, a, c]), (1, &[h0, h2, b, d])]);
    [
        h1.clone(),
        sum(&[(1, &[c]), (-1, &[h0, h2])]),
        sum(&[(1, &[h0, d]), (1, &[h2, b])]),
        sum(&[(-4, &[a, e]), (1, &[b, d]), (-1, &[h0, h0, e]), (-1, &[h0, h2, c]), (-1, &[h2, h2, a])]),
        sum(&[(1, &[&without_h]), (-1, &[&squares]), (1, &[h0, h1, b, e]), (1, &[h1, h2, a, d])]),
    ]
}
