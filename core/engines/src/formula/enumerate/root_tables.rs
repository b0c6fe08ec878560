//! Counts the roots of polynomials of degree at most 4 over a small field, by a table of the roots of cubics.
//!
//! A change of variable makes almost every cubic u³ + k·u + k, and the table has the roots of that for each k. A quartic is
//! decided by the roots of one cubic: its resolvent for odd p, and for p = 2 the kernel of an adjoint. docs/enumeration.md has
//! the proofs.

use super::chart::{Line, TermPlace};
use arithzeta_base::arith::field::zech::Zech;
use arithzeta_base::arith::field::{Enumerable, Field, univariate};
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::workspace::{Workspace, room};

/// The most degree of an equation along a fibre, and along a line of fibres.
pub(crate) const MOST_DEGREE: usize = 4;
pub(crate) const MOST_LINE_DEGREE: usize = 64;

type Log = u32;

/// The distinct roots of a polynomial, in the first `count` places.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Roots {
    all: [Log; 3],
    count: u32,
}

impl Roots {
    fn push(&mut self, root: Log) {
        self.all[self.count as usize] = root;
        self.count += 1;
    }

    #[inline(always)]
    fn map(self, to: impl Fn(Log) -> Log) -> Self {
        Self { all: self.all.map(to), ..self }
    }

    #[inline(always)]
    fn list(&self) -> &[Log] {
        &self.all[..self.count as usize]
    }
}

pub(crate) struct RootTables<'a> {
    field: &'a Zech<'a>,
    /// The roots of u³ + k·u + k, by the logarithm of k. It is empty if no fibre is more than quadratic.
    cubics: &'a [Roots],
    /// For p = 2, whether each unit has the trace 0.
    has_trace_zero: &'a [u8],
    /// The elements −1/3 and −1/4, unless they do not exist, and the element 4.
    minus_third: Log,
    minus_quarter: Log,
    four: Log,
}

impl<'a> RootTables<'a> {
    /// The workspace of [`Self::new`].
    pub(crate) fn bytes(order: Real, degree: usize) -> Real {
        room::<u8>(order) + if degree > 2 { room::<Roots>(order) } else { 0.0 }
    }

    /// The tables for polynomials up to some degree.
    pub(crate) fn new<'w: 'a>(field: &'a Zech<'a>, degree: usize, workspace: &mut Workspace<'w>) -> Result<Self> {
        let units = field.order() as usize - 1;
        let cubics = workspace.take::<Roots>(if degree > 2 { units } else { 0 })?;
        let has_trace_zero = workspace.take::<u8>(units)?;
        for u in 0..units as Log {
            let next = field.add(&u, &field.one());
            if field.is_zero(&next) {
                continue;
            }
            if degree > 2 {
                let cube = field.mul(&field.mul(&u, &u), &u);
                cubics[field.neg(&field.mul(&cube, &field.invert(&next))) as usize].push(u);
            }
            has_trace_zero[field.mul(&u, &next) as usize] = 1;
        }
        let minus_inverse =
            |n: i64| Some(field.integer(-n)).filter(|n| !field.is_zero(n)).map_or(0, |n| field.invert(&n));
        let four = field.integer(4);
        Ok(Self { field, cubics, has_trace_zero, minus_third: minus_inverse(3), minus_quarter: minus_inverse(4), four })
    }

    #[inline(always)]
    fn quotient(&self, x: Log, unit: Log) -> Log {
        self.field.mul(&x, &self.field.invert(&unit))
    }

    #[inline(always)]
    fn square(&self, x: Log) -> Log {
        self.field.mul(&x, &x)
    }

    /// For p = 2, the character (−1)^Tr.
    #[inline(always)]
    fn additive_character(&self, x: Log) -> i32 {
        self.has_trace_zero.get(x as usize).map_or(1, |&is_zero| 2 * i32::from(is_zero) - 1)
    }

    /// For odd p, the number of the square roots of an element.
    #[inline(always)]
    fn square_roots(&self, x: Log) -> usize {
        if self.field.is_zero(&x) { 1 } else { 2 * usize::from(self.field.is_square(&x)) }
    }

    /// The roots of x^n = `value`, for n = 2 or 3.
    fn radicals(&self, n: u32, value: Log) -> Roots {
        let mut roots = Roots::default();
        if self.field.is_zero(&value) {
            roots.push(value);
            return roots;
        }
        let units = self.field.order() as u32 - 1;
        (0..n).map(|j| value + j * units).filter(|log| log % n == 0).for_each(|log| roots.push(log / n));
        roots
    }

    /// Puts x + `shift` in the place of x, in a monic polynomial without its leading term.
    #[inline(always)]
    fn shifted<const N: usize>(&self, mut f: [Log; N], shift: Log) -> [Log; N] {
        let field = self.field;
        // Its coefficient of x^(N − 1) is not needed.
        for done in 0..N - 1 {
            f[N - 1] = field.add(&f[N - 1], &shift);
            for i in (done..N - 1).rev() {
                f[i] = field.add(&f[i], &field.mul(&shift, &f[i + 1]));
            }
        }
        f
    }

    /// The roots of x³ + b·x + c.
    #[inline(always)]
    fn of_depressed_cubic(&self, b: Log, c: Log) -> Roots {
        let field = self.field;
        if field.is_zero(&b) {
            return self.radicals(3, field.neg(&c));
        } else if field.is_zero(&c) {
            let mut roots = self.radicals(2, field.neg(&b));
            roots.push(c);
            return roots;
        }
        let scale = self.quotient(c, b);
        self.cubics[self.quotient(b, self.square(scale)) as usize].map(|u| field.mul(&u, &scale))
    }

    /// The roots of a monic cubic, and whether one is a triple root.
    #[inline(always)]
    fn of_cubic(&self, [c, b, a]: [Log; 3]) -> (Roots, bool) {
        let field = self.field;
        if field.p() != 3 {
            let shift = field.mul(&a, &self.minus_third);
            let [c, b, _] = self.shifted([c, b, a], shift);
            let is_triple = field.is_zero(&b) && field.is_zero(&c);
            return (self.of_depressed_cubic(b, c).map(|x| field.add(&x, &shift)), is_triple);
        } else if field.is_zero(&a) {
            return (self.of_depressed_cubic(b, c), field.is_zero(&b));
        }
        // A shift removes the linear term instead, and the inverses of the roots are then those of a depressed cubic.
        let shift = self.quotient(b, a);
        let [c, ..] = self.shifted([c, b, a], shift);
        if field.is_zero(&c) {
            return (Roots { all: [shift, field.sub(&shift, &a), 0], count: 2 }, false);
        }
        let inverses = self.of_depressed_cubic(self.quotient(a, c), field.invert(&c));
        (inverses.map(|v| field.add(&field.invert(&v), &shift)), false)
    }

    #[inline(always)]
    fn count_quadratic(&self, [c, b]: [Log; 2]) -> usize {
        let field = self.field;
        match field.p() {
            2 if field.is_zero(&b) => 1,
            2 => (1 + self.additive_character(self.quotient(c, self.square(b)))) as usize,
            _ => self.square_roots(field.sub(&self.square(b), &field.mul(&self.four, &c))),
        }
    }

    /// The roots of a monic quartic for p = 2, unless it has a repeated root that this does not allow for.
    #[inline(always)]
    fn count_binary_quartic(&self, [mut d, mut c, mut b, a]: [Log; 4]) -> Option<usize> {
        let field = self.field;
        if !field.is_zero(&a) {
            // A shift removes the linear term, and the inverses of the roots are then those of a quartic with no cubic term.
            let ratio = self.quotient(c, a);
            let units = field.order() as u32 - 1;
            let shift = if field.is_zero(&ratio) { ratio } else { (ratio + ratio % 2 * units) / 2 };
            let value = field.add(&field.mul(&ratio, &field.add(&ratio, &b)), &d);
            if field.is_zero(&value) {
                return None;
            }
            d = field.invert(&value);
            b = field.mul(&field.add(&b, &field.mul(&a, &shift)), &d);
            c = field.mul(&a, &d);
        } else if field.is_zero(&c) {
            return Some(self.count_quadratic([d, b]));
        }
        let inverse = field.invert(&self.square(self.square(c)));
        let kernel = self.of_depressed_cubic(field.mul(&self.square(b), &inverse), inverse);
        Some((1 + kernel.list().iter().map(|u| self.additive_character(field.mul(u, &d))).sum::<i32>()) as usize)
    }

    /// The same for odd p.
    #[inline(always)]
    fn count_odd_quartic(&self, f: [Log; 4]) -> Option<usize> {
        let field = self.field;
        let [d, c, b, _] = self.shifted(f, field.mul(&f[3], &self.minus_quarter));
        let discriminant = field.sub(&self.square(b), &field.mul(&self.four, &d));
        if field.is_zero(&c) {
            // Twice the square of a root is −b plus a square root of the discriminant.
            let twice = |x: Log| field.add(&x, &x);
            return Some(
                self.radicals(2, discriminant).list().iter().map(|s| self.square_roots(twice(field.sub(s, &b)))).sum(),
            );
        }
        let (resolvent, is_triple) = self.of_cubic([field.neg(&self.square(c)), discriminant, field.add(&b, &b)]);
        match resolvent.list() {
            [] => Some(1),
            [y] if !is_triple => Some(self.square_roots(*y)),
            [y, z, _] => Some(self.square_roots(*y) * self.square_roots(*z)),
            _ => None,
        }
    }

    /// The number of distinct roots of a polynomial, unless it is zero.
    #[inline(always)]
    fn count(&self, f: [Log; MOST_DEGREE + 1]) -> Option<usize> {
        let field = self.field;
        let degree = f.iter().rposition(|c| !field.is_zero(c))?;
        let inverse = field.invert(&f[degree]);
        let mut monic = f.map(|c| field.mul(&c, &inverse));
        let [c0, c1, c2, c3, _] = monic;
        let count = match degree {
            0 | 1 => Some(degree),
            2 => Some(self.count_quadratic([c0, c1])),
            3 => Some(self.of_cubic([c0, c1, c2]).0.count as usize),
            _ if field.p() == 2 => self.count_binary_quartic([c0, c1, c2, c3]),
            _ => self.count_odd_quartic([c0, c1, c2, c3]),
        };
        count.or_else(|| Some(univariate::count_roots(field, &mut monic, field.order(), 1, &mut [0; 4 * MOST_DEGREE])))
    }

    /// The isolated points on a line of fibres, and the fibres on which the equation vanishes.
    pub(crate) fn on_line(&self, line: &Line<'_, Log>) -> [u64; 2] {
        let field = self.field;
        // The coefficient of each power along a fibre, as a polynomial along the line.
        let mut parts = [[field.zero(); MOST_LINE_DEGREE + 1]; MOST_DEGREE + 1];
        let mut lengths = [0; MOST_DEGREE + 1];
        for (&TermPlace { inner, fibre, .. }, c) in line.places.iter().zip(line.coefficients) {
            let [i, j] = [inner, fibre].map(usize::from);
            parts[j][i] = field.add(&parts[j][i], c);
            lengths[j] = lengths[j].max(i + 1);
        }
        let mut tally = [0; 2];
        for x in line.indices.clone().map(|index| field.element(index)) {
            let weight = line.weight.map_or(1, |weight| weight(x));
            if weight == 0 {
                continue;
            }
            let value = |j: usize| {
                let coefficients = parts[j][..lengths[j]].iter().copied().rev();
                coefficients.reduce(|high, c| field.add(&field.mul(&high, &x), &c)).unwrap_or(field.zero())
            };
            let f = [value(0), value(1), value(2), value(3), value(4)];
            match self.count(f) {
                Some(roots) => {
                    tally[0] += weight * (roots - usize::from(line.excludes_zero && field.is_zero(&f[0]))) as u64
                }
                None => tally[1] += weight,
            }
        }
        tally
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use arithzeta_base::arith::field::packed::Packed;

    #[test]
    fn the_tables_count_the_roots_that_trying_every_element_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        let words = &mut [0; 1000];
        for (p, degree) in
            [(2, 1), (2, 2), (2, 3), (2, 4), (2, 5), (3, 1), (3, 2), (3, 3), (5, 1), (5, 2), (7, 1), (13, 1)]
        {
            let workspace = &mut Workspace::new(words);
            let field = &Zech::new(&Packed::new(p, degree).unwrap(), workspace).unwrap();
            let tables = RootTables::new(field, MOST_DEGREE, workspace).unwrap();
            for _ in 0..4000 {
                let f = [(); 5].map(|()| field.element(random.u64(..field.order()) * random.u64(..4).min(1)));
                let value = |x: Log| f.iter().rfold(field.zero(), |high, c| field.add(&field.mul(&high, &x), c));
                let roots = (0..field.order()).filter(|&index| field.is_zero(&value(field.element(index)))).count();
                assert_eq!(tables.count(f), (f != [field.zero(); 5]).then_some(roots), "{f:?} over {p}^{degree}");
            }
        }
    }
}
