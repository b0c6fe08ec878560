//! The group law on a smooth plane curve of genus g, by chords.
//!
//! Fix an effective divisor B, with 3g + deg B = m·d. For general effective divisors X and Y of degree g, just one form
//! of degree m passes through X + Y + B, and it meets the curve in a further divisor X∗Y of degree g. With such a
//! divisor O as the origin, the sum is O∗(X∗Y), as on a cubic. Only the general case is computed, and every other is
//! noticed.

use super::group::Stop;
use super::group::{Group, fingerprint};
use super::polynomials::{Polynomials, Short};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::field::{QuickField, univariate};
use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};

/// The vertical lines that are tried for each point.
const LINES_FOR_A_POINT: usize = 30;

/// The divisor u(x) = y − v(x) = 0, with u monic.
#[derive(Clone, PartialEq)]
pub(crate) struct Divisor<P> {
    pub(super) u: P,
    pub(super) v: P,
}

impl<P> Divisor<P> {
    pub(super) fn empty<F: QuickField>(field: &F) -> Self
    where
        P: From<Short<F>>,
    {
        Self { u: field.polynomial(&[field.one()]).into(), v: field.zeros(0).into() }
    }
}

pub(crate) struct ChordLaw<'a, F: QuickField> {
    field: &'a F,
    genus: usize,
    /// The equation by powers of y, in which it is monic of degree d.
    curve: Vec<Short<F>>,
    /// The degree m. Modulo the curve, the forms of that degree have the basis x^i·y^j for j < d and i + j ≤ m.
    degree: usize,
    /// The u of B, and the conditions for passing through B. Row r gives coordinate r of a form in terms of the last 2g + 1.
    base: Short<F>,
    through_base: Vec<Vec<F::Elem>>,
    origin: Divisor<Short<F>>,
}

impl<'a, F: QuickField> ChordLaw<'a, F> {
    /// The class O∗O, in random coordinates and with a random origin. The sign is 1, since there is no twist.
    pub(crate) fn random_class(
        field: &'a F,
        d: usize,
        form: &[F::Elem],
        random: &mut fastrand::Rng,
    ) -> Option<(Self, Divisor<Short<F>>, i8)> {
        let genus = (d - 1) * (d - 2) / 2;
        let nothing = Divisor::<Short<F>>::empty(field);
        let mut form = form.to_vec();
        in_general_position(field, d, &mut form, random)?;
        let curve = form.chunks(d + 1).map(|row| field.polynomial(row)).collect();
        let degree = (3 * genus).div_ceil(d);
        let mut law = Self {
            field,
            genus,
            curve,
            degree,
            base: nothing.u.clone(),
            through_base: Vec::new(),
            origin: nothing.clone(),
        };
        let mut points = |count: usize| {
            (0..count).try_fold(nothing.clone(), |sum, _| with_random_point(field, &law.curve, &sum, random))
        };
        let [base, first] = [points(degree * d - 3 * genus)?, points(genus)?];
        let mut rows = vec![Vec::new(); base.u.len() - 1];
        law.for_each_monomial(&base, |value| rows.iter_mut().zip(value).for_each(|(row, &c)| row.push(c)));
        law.base = base.u;
        law.through_base = solved(field, rows)?;
        // A divisor that a chord gives is the only effective one in its class.
        law.origin = law.chord(&first, &first)?;
        let class = law.chord(&law.origin, &law.origin)?;
        Some((law, class, 1))
    }

    /// Shows `visit` each monomial of the basis modulo a divisor, with as many coefficients as its degree.
    #[inline]
    fn for_each_monomial(&self, Divisor { u, v }: &Divisor<Short<F>>, mut visit: impl FnMut(&[F::Elem])) {
        let field = self.field;
        let length = u.len() - 1;
        let mut power = field.polynomial(&[field.one()]);
        if length > 0 {
            for j in 0..self.curve.len() - 1 {
                if j > 0 {
                    power = field.remainder(&field.product(&power, v), u);
                }
                let value = &mut field.padded(&power, length)[..];
                visit(value);
                for _ in j..self.degree {
                    let top = value[length - 1];
                    let mut below = field.zero();
                    value
                        .iter_mut()
                        .zip(u)
                        .for_each(|(c, u)| (*c, below) = (field.sub(&below, &field.mul(&top, u)), *c));
                    visit(value);
                }
            }
        }
    }

    /// Twice a divisor, by a step of Newton's iteration.
    fn doubled(&self, Divisor { u, v }: &Divisor<Short<F>>) -> Option<Divisor<Short<F>>> {
        let field = self.field;
        let square = self.field.product(u, u);
        let mut value = field.zeros(0);
        let mut slope = field.zeros(0);
        for c in self.curve.iter().rev() {
            slope = field.remainder(&field.sum(&field.product(&slope, v), &value), u);
            value = field.remainder(&field.sum(&field.product(&value, v), c), &square);
        }
        let step = field.ratio(&field.quotient(&value, u), &slope, u)?;
        Some(Divisor { v: field.difference(v, &field.product(&step, u)), u: square })
    }

    /// The one form through B and some divisors of total degree 2g, by powers of y.
    fn form_through(&self, divisors: &[&Divisor<Short<F>>]) -> Option<Vec<Short<F>>> {
        let field = self.field;
        let fixed = self.through_base.len();
        let free = 2 * self.genus + 1;
        let width = fixed + free;
        let mut first = 0;
        let mut conditions = vec![field.zero(); (free - 1) * width];
        for divisor in divisors {
            let mut column = 0;
            self.for_each_monomial(divisor, |value| {
                value.iter().enumerate().for_each(|(r, &c)| conditions[(first + r) * width + column] = c);
                column += 1;
            });
            first += divisor.u.len() - 1;
        }
        for row in conditions.chunks_exact_mut(width) {
            let (known, rest) = row.split_at_mut(fixed);
            for (k, c) in rest.iter_mut().enumerate() {
                *c = field.add(c, &field.dot(known.iter().zip(&self.through_base).map(|(&c, solved)| (c, solved[k]))));
            }
        }
        let mut form = kernel(field, &mut conditions, width, fixed)?;
        let (known, rest) = form.split_at_mut(fixed);
        for (c, solved) in known.iter_mut().zip(&self.through_base) {
            *c = field.dot(solved.iter().copied().zip(rest.iter().copied()));
        }
        let mut rest = &form[..];
        (0..self.curve.len() - 1).map(|j| Some(field.polynomial(rest.split_off(..=self.degree - j)?))).collect()
    }

    /// X∗Y.
    fn chord(&self, x: &Divisor<Short<F>>, y: &Divisor<Short<F>>) -> Option<Divisor<Short<F>>> {
        let field = self.field;
        let form = if x == y { self.form_through(&[&self.doubled(x)?]) } else { self.form_through(&[x, y]) }?;
        // The subresultants in y, as long as their degrees drop one at a time. The last two are a·y + b and the resultant.
        let mut sequence = (None::<Vec<Short<F>>>, form);
        while sequence.1.len() > 1 {
            let next = subresultant(field, sequence.0.as_ref().unwrap_or(&self.curve), &sequence.1)?;
            sequence = (Some(sequence.1), next);
        }
        let linear = sequence.0?;
        let resultant = &sequence.1[0];
        if resultant.len() != self.degree * (self.curve.len() - 1) + 1 {
            return None;
        }
        let u = field
            .monic([&x.u, &y.u, &self.base].iter().fold(resultant.clone(), |rest, known| field.quotient(&rest, known)));
        Some(Divisor { v: field.difference(&[], &field.ratio(&linear[0], &linear[1], &u)?), u })
    }
}

impl<F: QuickField> Group for ChordLaw<'_, F> {
    type Class = Divisor<Short<F>>;

    fn zero(&self) -> Self::Class {
        self.origin.clone()
    }

    fn add(&self, x: &Self::Class, y: &Self::Class) -> Option<Self::Class> {
        match [x, y].map(|class| *class == self.origin) {
            [true, _] => Some(y.clone()),
            [_, true] => Some(x.clone()),
            _ => self.chord(&self.origin, &self.chord(x, y)?),
        }
    }

    /// For D = O∗O, the chord of a·D and b·D is (1 − a − b)·D. So an odd multiple takes one chord, from a multiple half
    /// as large.
    fn first_multiple(&self, _: &Self::Class, times: &UBig) -> Result<Self::Class, Stop> {
        let mut n = IBig::from(times.clone());
        let mut are_odd = Vec::new();
        while !n.is_zero() {
            are_odd.push(n.bit(0));
            n = (IBig::ONE - &n) >> usize::from(n.bit(0));
        }
        let step = |x: Self::Class, &is_odd: &bool| self.chord(&x, if is_odd { &x } else { &self.origin });
        are_odd.iter().rev().try_fold(self.origin.clone(), step).ok_or(Stop::SpecialCase)
    }

    fn fingerprint(&self, x: &Self::Class) -> u64 {
        fingerprint(x.u.iter().chain(&x.v).copied())
    }
}

/// The root of a monic polynomial, if it has just one in the field.
pub(super) fn only_root<F: QuickField>(field: &F, monic: &[F::Elem]) -> Option<F::Elem> {
    let identity = [field.zero(), field.one()];
    let degree = monic.len() - 1;
    let mut power = field.padded(&identity, degree);
    let mut scratch = field.zeros(2 * degree);
    for _ in 0..field.degree() {
        let base = power.clone();
        univariate::pow_mod(field, &mut power, &base, field.p(), monic, &mut scratch);
    }
    let [constant, _] = field.gcd_with_cofactor(&field.difference(&power, &identity), monic).0[..] else { return None };
    Some(field.neg(&constant))
}

/// A divisor with one more rational point, on a vertical line that has just one. The curve is monic in y.
pub(super) fn with_random_point<F: QuickField>(
    field: &F,
    curve: &[Short<F>],
    divisor: &Divisor<Short<F>>,
    random: &mut fastrand::Rng,
) -> Option<Divisor<Short<F>>> {
    (0..LINES_FOR_A_POINT).find_map(|_| {
        let x = field.random(random);
        let fibre: Short<F> = curve.iter().map(|c| field.value(c, &x)).collect();
        let line = [field.neg(&x), field.one()];
        let slope = field.ratio(&field.difference(&[only_root(field, &fibre)?], &divisor.v), &divisor.u, &line)?;
        Some(Divisor {
            u: field.product(&divisor.u, &line),
            v: field.sum(&divisor.v, &field.product(&slope, &divisor.u)),
        })
    })
}

/// Adds a multiple of one coordinate to another in a form of degree d, which is held by powers of y.
pub(super) fn shear<F: QuickField>(
    field: &F,
    d: usize,
    form: &mut [F::Elem],
    [moved, added]: [usize; 2],
    by: &F::Elem,
) {
    for degree in 1..=d {
        let place = |k: usize| {
            let mut exponents = [d - degree; 3];
            exponents[moved] = k;
            exponents[added] = degree - k;
            exponents[1] * (d + 1) + exponents[0]
        };
        let mut binary: Short<F> = (0..=degree).map(|k| form[place(k)]).collect();
        univariate::translate(field, &mut binary, by);
        binary.into_iter().enumerate().for_each(|(k, c)| form[place(k)] = c);
    }
}

/// Makes such a form monic in y by a random change of coordinates, unless that fails by chance.
pub(super) fn in_general_position<F: QuickField>(
    field: &F,
    d: usize,
    form: &mut [F::Elem],
    random: &mut fastrand::Rng,
) -> Option<()> {
    for coordinates in [[2, 0], [0, 1], [2, 1]] {
        shear(field, d, form, coordinates, &field.random(random));
    }
    let unit = field.invert(Some(&form[d * (d + 1)]).filter(|lead| !field.is_zero(lead))?);
    form.iter_mut().for_each(|c| *c = field.mul(c, &unit));
    Some(())
}

/// Solves some linear conditions for their first unknowns, in terms of the others.
fn solved<F: QuickField>(field: &F, mut rows: Vec<Vec<F::Elem>>) -> Option<Vec<Vec<F::Elem>>> {
    let count = rows.len();
    for k in 0..count {
        let pivot = (k..count).find(|&r| !field.is_zero(&rows[r][k]))?;
        rows.swap(k, pivot);
        let scaled = field.scaled(&rows[k], &field.neg(&field.invert(&rows[k][k])));
        for (r, row) in rows.iter_mut().enumerate() {
            let times = row[k];
            row.iter_mut()
                .zip(&scaled)
                .for_each(|(c, other)| *c = if r == k { *other } else { field.add(c, &field.mul(&times, other)) });
        }
    }
    Some(rows.into_iter().map(|mut row| row.split_off(count)).collect())
}

/// The one solution, up to scale, of conditions on the unknowns from `first` on, which are one more than they. The
/// others are zero.
fn kernel<F: QuickField>(field: &F, rows: &mut [F::Elem], width: usize, first: usize) -> Option<Vec<F::Elem>> {
    let count = rows.len() / width;
    for (k, column) in (first..width - 1).enumerate() {
        let found = (k..count).find(|&r| !field.is_zero(&rows[r * width + column]))?;
        if found > k {
            for c in column..width {
                rows.swap(k * width + c, found * width + c);
            }
        }
        let (pivot, later) = rows[k * width..].split_at_mut(width);
        for row in later.chunks_exact_mut(width) {
            let lead = pivot[column];
            let times = field.neg(&row[column]);
            row.iter_mut()
                .zip(&*pivot)
                .skip(column + 1)
                .for_each(|(c, &other)| *c = field.dot([(*c, lead), (other, times)].into_iter()));
        }
    }
    let mut solution = vec![field.zero(); width];
    solution[width - 1] = field.one();
    for (row, column) in rows.chunks_exact(width).zip(first..width - 1).rev() {
        solution[column] = field.neg(&field.dot(row.iter().copied().zip(solution.iter().copied()).skip(column + 1)));
        solution[column + 1..].iter_mut().for_each(|c| *c = field.mul(c, &row[column]));
    }
    Some(solution)
}

/// The next subresultant after two whose degrees in y differ by one, up to a unit. There is none if the second has a
/// lower degree.
fn subresultant<F: QuickField>(field: &F, f: &[Short<F>], g: &[Short<F>]) -> Option<Vec<Short<F>>> {
    let n = g.len() - 1;
    let nothing = field.zeros(0);
    let own = &f[n + 1];
    let lead = Some(&g[n]).filter(|lead| !lead.is_empty())?;
    // The pseudo-remainder is lead²·f − (high·y + low)·g, and the square of the leading coefficient of f divides it.
    let high = field.product(lead, own);
    let low = field.difference(&field.product(lead, &f[n]), &field.product(own, &g[n - 1]));
    let square = field.product(lead, lead);
    let divisor = (own.len() > 1).then(|| field.monic(field.product(own, own)));
    let coefficient = |k: usize| {
        let multiple =
            field.sum(&field.product(&low, &g[k]), &field.product(&high, k.checked_sub(1).map_or(&nothing, |k| &g[k])));
        let rest = field.difference(&field.product(&square, &f[k]), &multiple);
        divisor.as_ref().map(|divisor| field.quotient(&rest, divisor)).unwrap_or(rest)
    };
    Some((0..n).map(coefficient).collect())
}
