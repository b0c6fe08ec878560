//! The [law of chords](super::super::plane) on the lanes, for a smooth plane quartic.
//!
//! A rational point is moved to (0 : 1 : 0), and its tangent to infinity. Then the curve is F = y³ + f_2·y² + f_1·y + f_0, where
//! f_j has degree 4 − j in x and f_2 is monic. The terms of degree 4 are x·T, and B is the divisor of T on the line at
//! infinity. So a chord is cut out by T plus a conic. Its constants are the coefficients of the f_j, and then the origin.

use super::super::plane::{Divisor as Points, in_general_position, only_root, shear, with_random_point};
use super::super::polynomials::{Polynomials, Short};
use super::program::{Divisor, ONE, Recorder, Register};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::arith::field::{Field, QuickField};
use dashu_int::IBig;

const DEGREE: usize = 4;
pub(super) const GENUS: usize = 3;
/// The coefficients of the curve that are not 1.
const COEFFICIENTS: usize = 11;
pub(super) const CONSTANTS: usize = COEFFICIENTS + 2 * GENUS;
/// The vertical lines that are tried for the first point.
const LINES: usize = 30;

/// A polynomial in x, with as many coefficients as it has in the general case.
type InX = Vec<Register>;

struct Chords<'a> {
    field: &'a Recorder,
    /// The equation, by powers of y.
    curve: [InX; DEGREE],
}

impl Chords<'_> {
    fn sum(&self, f: &[Register], g: &[Register]) -> InX {
        self.products(&[[f, &[ONE]], [g, &[ONE]]])
    }

    fn negative(&self, f: &[Register]) -> InX {
        f.iter().map(|c| self.field.neg(c)).collect()
    }

    /// A sum of products, in which each coefficient is reduced once.
    fn products(&self, pairs: &[[&[Register]; 2]]) -> InX {
        let length = pairs.iter().map(|[f, g]| (f.len() + g.len()).saturating_sub(1)).max().unwrap_or(0);
        let coefficient = |k: usize| {
            let mut factors = Vec::new();
            for [f, g] in pairs {
                factors.extend(f.iter().zip(0..=k).filter_map(|(&c, i)| Some((c, *g.get(k - i)?))));
            }
            self.field.dot(factors.into_iter())
        };
        (0..length).map(coefficient).collect()
    }

    /// The quotient and the remainder by a monic polynomial.
    fn divide(&self, f: &[Register], monic: &[Register]) -> [InX; 2] {
        let degree = monic.len() - 1;
        let negative = self.negative(&monic[..degree]);
        let mut quotient = vec![self.field.zero(); f.len().saturating_sub(degree)];
        let rest = |k: usize, quotient: &[Register]| {
            let known = quotient.iter().zip(0..=k).filter_map(|(&c, i)| Some((c, *negative.get(k - i)?)));
            self.field.dot(known.chain(f.get(k).map(|&c| (c, ONE))))
        };
        for k in (0..quotient.len()).rev() {
            quotient[k] = rest(k + degree, &quotient);
        }
        let remainder = (0..degree).map(|k| rest(k, &quotient)).collect();
        [quotient, remainder]
    }

    fn remainder(&self, f: &[Register], monic: &[Register]) -> InX {
        let [_, remainder] = self.divide(f, monic);
        remainder
    }

    fn derivative(&self, f: &[Register]) -> InX {
        (1..f.len()).map(|i| self.multiple(f[i], i)).collect()
    }

    fn multiple(&self, c: Register, times: usize) -> Register {
        (0..times).fold(self.field.zero(), |sum, _| self.field.add(&sum, &c))
    }

    /// A polynomial in x and y, modulo a divisor.
    fn value(&self, f: &[InX], [u, v]: &Divisor) -> InX {
        f.iter().rfold(Vec::new(), |high, c| self.remainder(&self.products(&[[&high, v], [c, &[ONE]]]), u))
    }

    /// The same for its derivatives in x and in y.
    fn gradient(&self, f: &[InX], divisor: &Divisor) -> [InX; 2] {
        let in_x: Vec<_> = f.iter().map(|c| self.derivative(c)).collect();
        let in_y: Vec<InX> = (1..f.len()).map(|j| f[j].iter().map(|&c| self.multiple(c, j)).collect()).collect();
        [in_x, in_y].map(|derived| self.value(&derived, divisor))
    }

    /// The weights of the first three columns that cancel the fourth, by Cramer's rule.
    fn solve(&self, columns: &[InX; GENUS + 1]) -> [Register; GENUS] {
        let field = self.field;
        let cofactor = |k: usize, row: usize| {
            let at = |later: usize, lower: usize| columns[(k + later) % GENUS][(row + lower) % GENUS];
            field.dot([(at(1, 1), at(2, 2)), (field.neg(&at(1, 2)), at(2, 1))].into_iter())
        };
        let cofactors = [0, 1, 2].map(|k| [0, 1, 2].map(|row| cofactor(k, row)));
        let minor = |k: usize, column: &InX| field.dot(cofactors[k].into_iter().zip(column.iter().copied()));
        let scale = field.neg(&field.invert(&minor(0, &columns[0])));
        [0, 1, 2].map(|k| field.mul(&minor(k, &columns[GENUS]), &scale))
    }

    /// The cubic through B and two divisors, by powers of y. If they are the same, it is tangent to the curve there.
    fn cubic_through(&self, first: &Divisor, second: &Divisor) -> [InX; 3] {
        let zero = self.field.zero();
        let top = (0..3).map(|j| [vec![zero; GENUS - j], vec![self.curve[j][DEGREE - j]]].concat()).collect();
        // They are y², x·y, y and T. Each is made to vanish on the first divisor, by taking off a polynomial in x.
        let mut forms: [Vec<InX>; 4] =
            [vec![vec![], vec![], vec![ONE]], vec![vec![], vec![zero, ONE]], vec![vec![], vec![ONE]], top];
        for form in &mut forms {
            form[0] = self.sum(&form[0], &self.negative(&self.value(form, first)));
        }
        let [normal_x, normal_y] = self.gradient(&self.curve, first);
        let condition = |form: &Vec<InX>| {
            if first != second {
                return self.value(form, second);
            }
            let [in_x, in_y] = self.gradient(form, first);
            self.remainder(&self.products(&[[&in_x, &normal_y], [&self.negative(&in_y), &normal_x]]), &first[0])
        };
        let [a, b, c] = self.solve(&forms.each_ref().map(condition)).map(|weight| [weight]);
        [0, 1, 2].map(|j| {
            let part = |k: usize| forms[k].get(j).map_or(&[][..], |own| own);
            self.products(&[[part(0), &a], [part(1), &b], [part(2), &c], [part(3), &[ONE]]])
        })
    }

    /// X∗Y.
    fn chord(&self, first: &Divisor, second: &Divisor) -> Divisor {
        let field = self.field;
        let c = self.cubic_through(first, second);
        let minus = c.each_ref().map(|own| self.negative(own));
        // F less x times the cubic is another cubic. Euclid's algorithm in y takes the two to a·y + b and their resultant.
        let g = [0, 1, 2].map(|j| self.sum(&self.curve[j], &[&[field.zero()], &minus[j][..]].concat()));
        let lower = |j: usize| if j > 0 { &minus[j - 1][..] } else { &[] };
        let r = [0, 1, 2].map(|j| self.products(&[[&c[2], &g[j][..DEGREE - j]], [lower(j), &[ONE]]]));
        let [b, a] = [0, 1].map(|j| self.products(&[[&c[2], &r[j]], [&minus[j], &r[2]]]));
        let halves = [self.products(&[[&c[2], &b], [&minus[1], &a]]), self.products(&[[&c[0], &a]])];
        let resultant = self.products(&[[&halves[0], &b], [&halves[1], &a]]);
        let known = [&c[2], &first[0], &second[0]].iter().fold(c[2].clone(), |all, own| self.products(&[[&all, own]]));
        let [rest, _] = self.divide(&resultant, &known);
        let mut u = self.products(&[[&rest[..GENUS], &[field.invert(&rest[GENUS])]]]);
        u.push(ONE);
        let times_x = |f: &InX| self.remainder(&[&[field.zero()], &f[..]].concat(), &u);
        let a = self.remainder(&a, &u);
        let next = times_x(&a);
        let last = times_x(&next);
        let v = self.solve(&[a, next, last, self.remainder(&b, &u)]);
        [u, v.to_vec()]
    }
}

/// The sum of two classes, in the general case.
pub(super) fn sum(field: &Recorder, constants: &[Register], [first, second]: [&Divisor; 2]) -> Option<Divisor> {
    let mut rest = constants;
    let mut next = |length: usize, leading: &[Register]| Some([rest.split_off(..length)?, leading].concat());
    let chords = Chords { field, curve: [next(5, &[])?, next(4, &[])?, next(2, &[ONE])?, vec![ONE]] };
    let origin = [next(GENUS, &[ONE])?, next(GENUS, &[])?];
    Some(chords.chord(&origin, &chords.chord(first, second)))
}

/// The curve by powers of y, in the coordinates of a random point. `form` has the coefficient of x^i·y^j at 5j + i.
fn at_random_point(
    field: &Montgomery,
    form: &mut [u64],
    random: &mut fastrand::Rng,
) -> Option<[Short<Montgomery>; DEGREE]> {
    const ROW: usize = DEGREE + 1;
    in_general_position(field, DEGREE, form, random)?;
    let [x, y] = (0..LINES).find_map(|_| {
        let x = field.random(random);
        let fibre: Short<Montgomery> = form.chunks(ROW).map(|row| field.value(row, &x)).collect();
        Some([x, only_root(field, &fibre)?])
    })?;
    shear(field, DEGREE, form, [0, 2], &x);
    shear(field, DEGREE, form, [1, 2], &y);
    let inverse = |c: u64| (c != 0).then(|| field.invert(&c));
    let unit = inverse(form[ROW])?;
    let slope = field.neg(&field.mul(&form[1], &unit));
    shear(field, DEGREE, form, [1, 0], &slope);
    // The point is now the origin, with the tangent y = 0. So y and z change places, and the new y is scaled.
    let scale = field.mul(&form[ROW], &inverse(form[2])?);
    let coefficient = |i: usize, j: usize| form[(DEGREE - i - j) * ROW + i];
    Some(core::array::from_fn(|j| {
        let unit = field.mul(&unit, &field.pow(&scale, (GENUS - j) as u64));
        (0..=DEGREE - j).map(|i| field.mul(&coefficient(i, j), &unit)).collect()
    }))
}

/// Writes the constants and a random class. There is no twist, so the sign is 1.
pub(super) fn write_start(
    _: usize,
    field: &Montgomery,
    f: &[IBig],
    attempt: u64,
    write: &mut dyn FnMut(usize, u64),
) -> Option<i64> {
    let random = &mut fastrand::Rng::with_seed(super::abscissa(field.p(), attempt));
    let mut form: [u64; (DEGREE + 1).pow(2)] = core::array::from_fn(|i| field.residue(&f[i]));
    let curve = at_random_point(field, &mut form, random)?;
    let mut points =
        || (0..GENUS).try_fold(Points::empty(field), |sum, _| with_random_point(field, &curve, &sum, random));
    let divisors = [points()?, points()?];
    let parts = divisors.iter().flat_map(|Points { u, v }| [u, v]);
    let coordinates = parts.flat_map(|part| (0..GENUS).map(|i| part.get(i).copied().unwrap_or(0)));
    let all = curve.iter().flatten().copied().take(COEFFICIENTS).chain(coordinates);
    all.enumerate().for_each(|(place, x)| write(place, field.lift(x)));
    Some(1)
}
