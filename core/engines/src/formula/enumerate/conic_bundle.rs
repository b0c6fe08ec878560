//! The points of a cubic over F_2 that contains a line, from the conics in the planes through that line.
//!
//! With u and v along the line, the cubic is A·u² + B·uv + C·v² + D·u + E·v + G, whose coefficients are forms on a projective
//! space of two dimensions fewer. A smooth conic has Q + 1 points, so only the zeros of the discriminant, a quintic, are visited.
//! They are found by trying every value of one coordinate, many at once. docs/enumeration.md has the proof.

use super::chart::Tally;
use super::fibre_ranges::{FibreRanges, SLICE_SECONDS};
use super::system::System;
use arithzeta_base::arch::vectorize;
use arithzeta_base::arith::field::packed::Packed;
use arithzeta_base::arith::field::{Enumerable, Field};
use arithzeta_base::arith::int::Int;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::poly::term::members;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::key::{Key, StateKind};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::real::power;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room};
use arithzeta_base::tuning::enumerate as measured;
use core::ops::RangeInclusive;

/// Threefolds and fourfolds, by their numbers of coordinates.
const VARIABLES: RangeInclusive<usize> = 5..=6;
/// The most coordinates of the base.
const BASE: usize = *VARIABLES.end() - 2;
/// The degrees r for which this is tried. Below them any way is quick, and above them an element does not fit 16 bits.
const DEGREES: RangeInclusive<usize> = 4..=16;
/// The degree of the discriminant, and the most monomials of a form of that degree on the base.
const QUINTIC: usize = 5;
const MOST_MONOMIALS: usize = 56;
/// The values that are tried side by side.
const LANES: usize = u32::BITS as usize;

/// An element of F_Q, by its coordinates over F_2.
type Element = u16;

/// A form over F_2 on the base, by the exponents of its monomials.
#[derive(Clone, Default)]
struct BaseForm(heapless::Vec<[u8; BASE], MOST_MONOMIALS>);

impl BaseForm {
    /// Adds a monomial, which cancels if it is there already.
    fn toggle(&mut self, monomial: [u8; BASE]) {
        match self.0.iter().position(|own| *own == monomial) {
            Some(place) => drop(self.0.swap_remove(place)),
            None => self.0.extend([monomial]),
        }
    }

    fn add_product(&mut self, [f, g, h]: [&Self; 3]) {
        for (u, v) in f.0.iter().flat_map(|u| g.0.iter().map(move |v| (u, v))) {
            h.0.iter().for_each(|w| self.toggle(core::array::from_fn(|i| u[i] + v[i] + w[i])));
        }
    }
}

/// F_Q, with the tables that the search needs.
struct Tables<'w> {
    units: usize,
    /// The logarithm of each unit.
    logs: &'w [u16],
    /// The powers of the generator γ, twice over.
    powers: &'w [Element],
    /// For each k from 1 to 5, the γ^(k·i) for all i up to twice the number of units, and beyond to fill the lanes.
    progressions: [&'w [Element]; QUINTIC],
    /// The progression of a term that is zero.
    zeros: &'w [Element],
    /// The coordinates whose sum is the trace.
    trace_mask: Element,
}

fn progression_length(units: usize) -> usize {
    2 * units + LANES
}

/// The number of progressions with the step k that the units fall into, for k ≤ 5 and an odd number of units.
fn classes(k: usize, units: usize) -> usize {
    if units.is_multiple_of(k) { k } else { 1 }
}

impl<'w> Tables<'w> {
    fn bytes(units: usize) -> Real {
        let progressions =
            (1..=QUINTIC).map(|k| room::<Element>((classes(k, units) * progression_length(units)) as Real));
        room::<u16>((units + 1) as Real) + room::<Element>((units + LANES) as Real) + progressions.sum::<Real>()
    }

    fn new(degree: usize, workspace: &mut Workspace<'w>) -> Result<Self> {
        let field = Packed::new(2, degree)?;
        let units = field.order() as usize - 1;
        let length = progression_length(units);
        let logs = workspace.take::<u16>(units + 1)?;
        let powers = workspace.take::<Element>(length)?;
        let mut power = field.one();
        for (i, slot) in powers.iter_mut().enumerate() {
            *slot = power as Element;
            logs[power as usize] = (i % units) as u16;
            power = field.mul(&power, &field.primitive());
        }
        let mut progressions = [&*powers; QUINTIC];
        for k in 2..=QUINTIC {
            let own = workspace.take::<Element>(classes(k, units) * length)?;
            own.iter_mut().enumerate().for_each(|(i, slot)| *slot = powers[(i / length + k * (i % length)) % units]);
            progressions[k - 1] = own;
        }
        let trace = |x: u64| (1..degree).fold(x, |sum, _| field.add(&field.mul(&sum, &sum), &x));
        let trace_mask = (0..degree).map(|bit| (trace(1 << bit) as Element) << bit).sum();
        Ok(Self { units, logs, powers, progressions, zeros: workspace.take(units + LANES)?, trace_mask })
    }

    #[inline(always)]
    fn log(&self, unit: Element) -> usize {
        self.logs[usize::from(unit)].into()
    }

    #[inline(always)]
    fn mul(&self, x: Element, y: Element) -> Element {
        if x == 0 || y == 0 { 0 } else { self.powers[self.log(x) + self.log(y)] }
    }

    #[inline(always)]
    fn horner(&self, coefficients: &[Element], x: Element) -> Element {
        let Some((&lead, lower)) = coefficients.split_last() else { return 0 };
        let mut value = lead;
        for c in lower.iter().rev() {
            value = self.mul(value, x) ^ c;
        }
        value
    }

    /// The values c·γ^(k·i) for i from 0 on, where c is a unit.
    #[inline(always)]
    fn progression(&self, k: usize, c: Element) -> &[Element] {
        let log = self.log(c);
        let class = log % classes(k, self.units);
        let multiple = (0..k).map(|j| log - class + j * self.units).find(|own| own % k == 0).unwrap_or(0);
        &self.progressions[k - 1][class * progression_length(self.units) + multiple / k..]
    }

    /// Calls `visit` with each root of a polynomial of degree at most 5, which may be zero.
    #[inline(always)]
    fn for_each_root(&self, f: [Element; QUINTIC + 1], mut visit: impl FnMut(Element)) {
        if f[0] == 0 {
            visit(0);
        }
        let length = self.units.next_multiple_of(LANES);
        let row =
            |k: usize| if f[k] == 0 { self.zeros } else { self.progression(k, f[k]) }[..length].as_chunks::<LANES>().0;
        let chunks = row(1).iter().zip(row(2)).zip(row(3)).zip(row(4)).zip(row(5));
        for (chunk, ((((a, b), c), d), e)) in chunks.enumerate() {
            let mut roots = 0u32;
            for i in 0..LANES {
                roots |= u32::from(a[i] ^ b[i] ^ c[i] ^ d[i] ^ e[i] == f[0]) << i;
            }
            while roots != 0 {
                let log = chunk * LANES + roots.trailing_zeros() as usize;
                roots &= roots - 1;
                if log < self.units {
                    visit(self.powers[log]);
                }
            }
        }
    }

    /// The points of a singular conic, less Q + 1, over Q. `coefficient` gives its A, B, C, D, E and G by their numbers.
    #[inline(always)]
    fn excess(&self, coefficient: impl Fn(usize) -> Element) -> i64 {
        // Each cross term, with the two squares beside it.
        for [cross, first, second] in [[1, 0, 2], [3, 0, 5], [4, 2, 5]] {
            let cross = coefficient(cross);
            if cross != 0 {
                let inverse = self.powers[self.units - self.log(cross)];
                let arf = self.mul(self.mul(coefficient(first), inverse), self.mul(coefficient(second), inverse));
                return 1 - 2 * i64::from((arf & self.trace_mask).count_ones() % 2);
            }
        }
        if [0, 2, 5].into_iter().all(|square| coefficient(square) == 0) { self.units as i64 + 1 } else { 0 }
    }

    /// The size of the orbit of an element under Frobenius if its logarithm is the least there, and otherwise 0.
    fn orbit_weight(&self, x: Element) -> u64 {
        if x == 0 {
            return 1;
        }
        let conjugates = core::iter::successors(Some(self.log(x)), |log| Some(2 * log % self.units));
        let next = (0..).zip(conjugates).skip(1).find(|&(_, log)| log <= self.log(x));
        next.filter(|&(_, log)| log == self.log(x)).map_or(0, |(size, _)| size)
    }
}

/// The conics of one cubic, over the extension of one degree.
pub(crate) struct ConicBundle {
    /// The number of the coordinates of the base, and that degree r.
    base: usize,
    degree: usize,
    /// A, B, C, D, E and G, and then the discriminant.
    forms: [BaseForm; 7],
}

/// The coefficient of the power j of the coordinate 0 and the power i of the coordinate 1, at `[j][i]`.
type Plane = [[Element; QUINTIC + 1]; QUINTIC + 1];

impl ConicBundle {
    /// The bundle of a system that is one cubic over F_2, if that has a rational line.
    pub(crate) fn of(system: &System<'_>, degree: usize) -> Option<Self> {
        let System { field, space: Space { variables, nonzero: 0 }, equations: [form] } = *system else { return None };
        let is_served = VARIABLES.contains(&variables) && DEGREES.contains(&degree);
        if (field.p, field.degree(), form.degree()) != (2, 1, 3) || !is_served {
            return None;
        }
        // Each monomial is a product of three coordinates, and a point is the mask of those that are 1.
        let factors = form.terms.iter().map(|term| {
            let mut own = members(term.support()).flat_map(|i| core::iter::repeat_n(i, term.exponents[i] as usize));
            [(); 3].map(|()| own.next().unwrap_or(0))
        });
        // The coefficients of the restriction to a line are the bits of a polynomial.
        let contains = |u: u16, v: u16| {
            let times = |f: u8, i: usize| (f * (u >> i & 1) as u8) ^ (2 * f * (v >> i & 1) as u8);
            factors.clone().fold(0, |sum, own| sum ^ own.into_iter().fold(1, times)) == 0
        };
        let points = (1..1u16 << variables).filter(|&u| contains(u, 0));
        // In echelon form, the first coordinate of either point is zero in the other.
        let lowest = |u: u16| u & u.wrapping_neg();
        let mut pairs = points.clone().flat_map(|u| points.clone().map(move |v| (u, v)));
        let (u, v) = pairs.find(|&(u, v)| lowest(u) & v == 0 && lowest(v) & u == 0 && contains(u, v))?;
        let others = ((1 << variables) - 1) & !lowest(u) & !lowest(v);
        // Coordinate i is a sum of the new coordinates, of which the first two are along the line.
        let summands = |i: usize| {
            let own = (others >> i & 1) << (2 + (others & ((1 << i) - 1)).count_ones());
            members(u >> i & 1 | (v >> i & 1) << 1 | own)
        };
        let mut forms: [BaseForm; 7] = Default::default();
        for [i, j, k] in factors {
            for (x, y) in summands(i).flat_map(|x| summands(j).map(move |y| (x, y))) {
                for z in summands(k) {
                    let exponent = |own: usize| [x, y, z].into_iter().filter(|&other| other == own).count() as u8;
                    let place = [[2, 0], [1, 1], [0, 2], [1, 0], [0, 1], [0, 0]]
                        .iter()
                        .position(|own| *own == [0, 1].map(exponent));
                    place
                        .into_iter()
                        .for_each(|place| forms[place].toggle(core::array::from_fn(|own| exponent(own + 2))));
                }
            }
        }
        let [a, b, c, d, e, g, discriminant] = &mut forms;
        for product in [[&*a, e, e], [c, d, d], [g, b, b], [b, d, e]] {
            discriminant.add_product(product);
        }
        Some(Self { base: variables - 2, degree, forms })
    }

    fn units(&self) -> usize {
        (1 << self.degree) - 1
    }

    /// The average time of a line of the base. One in r is searched.
    fn line_seconds(&self) -> Real {
        (measured::CONIC_LINE + measured::CONIC_POINT * self.units() as Real) / self.degree as Real
    }

    fn seconds(&self) -> Real {
        power(self.units() as Real + 2.0, self.base - 2) * self.line_seconds()
    }

    fn workers(&self, options: &Options) -> usize {
        options.workers(self.seconds() / SLICE_SECONDS)
    }

    /// The cost of [`Self::count`].
    pub(crate) fn cost(&self, options: &Options) -> Cost {
        let workers = self.workers(options) as Real;
        let bytes = Tables::bytes(self.units());
        let setup = bytes * measured::ZECH_PRODUCT[0].1 + measured::PRODUCTS_IN_SETUP * measured::FIBRE;
        Cost::engine(Algorithm::Enumerate, bytes + room::<Tally>(workers), setup + self.seconds() / workers)
    }

    /// Its forms, where the coordinates from 2 on have some values.
    fn on_plane(&self, tables: &Tables<'_>, values: [Element; BASE]) -> [Plane; 7] {
        self.forms.each_ref().map(|form| {
            let mut plane = Plane::default();
            for u in &form.0 {
                let factors = (2..BASE).flat_map(|i| core::iter::repeat_n(values[i], u[i].into()));
                plane[usize::from(u[0])][usize::from(u[1])] ^= factors.fold(1, |product, x| tables.mul(product, x));
            }
            plane
        })
    }

    /// The sum of the [excesses](Tables::excess) on the line of a plane where the coordinate 1 is y.
    #[inline(always)]
    fn on_line(tables: &Tables<'_>, planes: &[Plane; 7], y: Element) -> i64 {
        const DEGREES_OF_FORMS: [usize; 6] = [1, 1, 1, 2, 2, 3];
        let along = |form: usize, degree: usize, j: usize| tables.horner(&planes[form][j][..=degree - j], y);
        let mut sum = 0;
        let part = |j: usize| along(6, QUINTIC, j);
        tables.for_each_root([part(0), part(1), part(2), part(3), part(4), part(5)], |x| {
            sum += tables.excess(|form| {
                let degree = DEGREES_OF_FORMS[form];
                (0..=degree).rfold(0, |high, j| tables.mul(high, x) ^ along(form, degree, j))
            });
        });
        sum
    }

    /// Adds the positive excesses on some lines to `roots`, and the negative ones to `whole`. They lie where the last coordinate
    /// that is not zero is `lead`, and the digits of their numbers are the coordinates between that and the coordinate 0.
    #[inline(always)]
    fn tally(&self, tables: &Tables<'_>, lead: usize, tally: &mut Tally) {
        let order = 1 << self.degree;
        while tally.next < tally.end {
            let from = tally.next % order;
            let to = order.min(from + (tally.end - tally.next));
            let digit = |i: usize| (tally.next >> (self.degree * (i - 1)) & (order - 1)) as Element;
            let values = core::array::from_fn(|i| if (2..lead).contains(&i) { digit(i) } else { (i == lead).into() });
            tally.next += to - from;
            let outer_weight = if lead > 2 { tables.orbit_weight(values[2]) } else { 1 };
            if outer_weight == 0 {
                continue;
            }
            let planes = &self.on_plane(tables, values);
            for y in (from..to).map(|y| if lead == 1 { 1 } else { y as Element }) {
                let weight = if lead == 2 { tables.orbit_weight(y) } else { outer_weight };
                if weight > 0 {
                    let excess = Self::on_line(tables, planes, y);
                    *if excess > 0 { &mut tally.roots } else { &mut tally.whole } += weight * excess.unsigned_abs();
                }
            }
        }
    }

    /// The points of the line where the cubic is singular. There A·u² + B·uv + C·v² vanishes on all of the base.
    fn singular_on_line(&self, tables: &Tables<'_>) -> i64 {
        let has = |form: usize, i: usize| Element::from(self.forms[form].0.iter().any(|monomial| monomial[i] == 1));
        let is_singular = |v: &Element| (0..BASE).all(|i| tables.horner(&[0, 1, 2].map(|form| has(form, i)), *v) == 0);
        (0..=self.units() as Element).filter(is_singular).count() as i64 + i64::from(self.forms[2].0.is_empty())
    }

    /// The number N_r of its points.
    pub(crate) fn count(&self, run: &mut Run<'_>, mut workspace: Workspace<'_>) -> Result<Int> {
        let tables = &Tables::new(self.degree, &mut workspace)?;
        let kernel = run.options.kernel;
        // The one point of the base that is on none of the lines has only the coordinate 0.
        let at_vertex = |form: usize| Element::from(self.forms[form].0.iter().any(|u| u[1..] == [0; BASE - 1]));
        let mut excess = Int::from(if at_vertex(6) == 0 { tables.excess(at_vertex) } else { 0 });
        for lead in 1..self.base {
            let key = run.has_journal().then(|| {
                let key = Key::new(StateKind::ConicTally).with_all(&[self.degree as u64, lead as u64]);
                self.forms.iter().fold(key, |key, form| key.with_all(&form.0))
            });
            let ranges = FibreRanges {
                fibres: 1 << (self.degree * (lead - 1)),
                fibre_seconds: self.line_seconds(),
                scratch_words: 0,
                workers: self.workers(run.options),
                key,
            };
            let count = |tally: &mut Tally, _: &mut [u64]| {
                vectorize(
                    kernel,
                    #[inline(always)]
                    || self.tally(tables, lead, tally),
                );
                Ok(())
            };
            let Tally { roots, whole, .. } = ranges.tally(&count, run, workspace.scope())?;
            excess = excess + Int::from(roots as i64 - whole as i64);
        }
        // The blow-up of the line has the points of the conics, and above each point of the line a hyperplane of the base.
        let order = Int::from(1 << self.degree);
        let cell = order.pow(self.base - 1);
        let singular = Int::from(self.singular_on_line(tables));
        ((order + Int::ONE) * (cell + Int::ONE) + order * excess - singular * cell).checked()
    }
}
