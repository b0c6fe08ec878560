//! An affine chart of a space, and the roots along its fibres.

use super::quadratic::{self, Squares};
use super::representation::FieldCosts;
use super::root_tables;
use super::system::System;
use arithzeta_base::arith::field::{Enumerable, univariate};
use arithzeta_base::arith::int::Int;
use arithzeta_base::poly::term::{GENERATOR, Term, members};
use arithzeta_base::profile::{HAS_FIELD_TABLES, Real};
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::real::{log2, power};
use arithzeta_base::runtime::workspace::{Workspace, room, room_for};
use bytemuck::{Pod, Zeroable};
use core::ops::Range;

/// The points whose last nonzero coordinate is a given one, scaled to one.
pub(crate) struct Chart<'a> {
    system: &'a System<'a>,
    /// The coordinates that are not set to zero.
    live: u16,
    /// The coordinate that is solved for, if any is left, and those that are listed.
    fibre: Option<usize>,
    listed: u16,
    /// The number of its terms, and their degrees in the innermost coordinate and in that of the fibre.
    term_count: usize,
    inner_degree: usize,
    fibre_degree: usize,
}

/// The count over a range of fibres.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Tally {
    pub next: u64,
    pub end: u64,
    /// Isolated points, and fibres on which every equation vanishes.
    pub roots: u64,
    pub whole: u64,
}

impl Tally {
    pub(crate) fn absorb(&mut self, other: &Self) {
        self.roots += other.roots;
        self.whole += other.whole;
    }
}

impl<'a> Chart<'a> {
    pub(crate) fn all(system: &'a System<'a>) -> impl Iterator<Item = Self> {
        let space = system.space;
        let fixed = members(space.nonzero).last();
        (0..space.variables).filter(move |&lead| fixed.is_none_or(|fixed| fixed == lead)).map(move |lead| {
            let live = if fixed.is_some() { space.all() } else { (2 << lead) - 1 };
            let mut chart = Self {
                system,
                live,
                fibre: None,
                listed: live & !(1 << lead),
                term_count: 0,
                inner_degree: 0,
                fibre_degree: 0,
            };
            chart.fibre = members(chart.listed).min_by_key(|&i| chart.degree(Some(i)));
            chart.listed &= !chart.fibre.map_or(0, |fibre| 1 << fibre);
            chart.term_count = chart.terms().count();
            chart.inner_degree = chart.degree(chart.inner());
            chart.fibre_degree = chart.degree(chart.fibre);
            chart
        })
    }

    /// Each term that does not vanish on the chart, with the index of its equation.
    fn terms(&self) -> impl Iterator<Item = (usize, &'a Term)> + use<'a> {
        let live = self.live;
        let all = self
            .system
            .equations
            .iter()
            .enumerate()
            .flat_map(|(index, form)| form.terms.iter().map(move |term| (index, term)));
        let is_whole = live == self.system.space.all();
        all.filter(move |(_, term)| is_whole || term.support() & !live == 0)
    }

    #[inline(never)]
    fn degree(&self, variable: Option<usize>) -> usize {
        variable.and_then(|i| self.terms().map(|(_, term)| term.exponents[i] as usize).max()).unwrap_or(0)
    }

    /// The listed coordinate that changes fastest.
    fn inner(&self) -> Option<usize> {
        members(self.listed).last()
    }

    fn is_nonzero(&self, variable: Option<usize>) -> bool {
        variable.is_some_and(|i| self.system.space.nonzero >> i & 1 == 1)
    }

    pub(crate) fn id(&self) -> u64 {
        u64::from(self.live) << 32 | u64::from(self.listed) << 16 | u64::from(self.system.space.nonzero)
    }

    pub(crate) fn listed(&self) -> u32 {
        self.listed.count_ones()
    }

    pub(crate) fn fibres(&self, order: Real) -> Real {
        power(order, self.listed() as usize)
    }

    /// The points on a fibre.
    pub(crate) fn whole_fibre(&self, order: Int) -> Int {
        self.fibre.map_or(Int::ONE, |_| order - Int::from(i64::from(self.is_nonzero(self.fibre))))
    }

    /// A bound on the degree of the discriminant, if the fibres are [quadratic](super::quadratic).
    pub(crate) fn discriminant_degree(&self) -> Option<usize> {
        let (inner, fibre) = self.inner().zip(self.fibre)?;
        let of_term = |(_, term): (usize, &Term)| match [term.exponents[fibre], term.exponents[inner]] {
            [0, e] => Some(e as usize),
            [1, e] => Some(2 * e as usize),
            [2, 0] => Some(0),
            _ => None,
        };
        let degree = self.terms().map(of_term).try_fold(0, |most: usize, degree| Some(most.max(degree?)))?;
        let is_quadratic = self.system.equations.len() == 1 && self.fibre_degree == 2 && !self.is_nonzero(self.fibre);
        (is_quadratic && degree <= quadratic::MOST_DEGREE).then_some(degree)
    }

    /// The degree along a fibre, if there are several fibres and the [tables of roots](root_tables) serve them.
    pub(crate) fn tabled_degree(&self) -> Option<usize> {
        let is_short = self.inner().is_some() && self.inner_degree <= root_tables::MOST_LINE_DEGREE;
        Some(self.fibre_degree)
            .filter(|&degree| self.system.equations.len() == 1 && is_short && degree <= root_tables::MOST_DEGREE)
    }

    /// The steps of Horner's rule that give the coefficients of one fibre.
    fn horner_steps(&self) -> usize {
        let mut degrees = [0; root_tables::MOST_DEGREE + 1];
        for (_, term) in self.terms() {
            let [inner, fibre] = [self.inner(), self.fibre].map(|own| own.map_or(0, |i| term.exponents[i] as usize));
            degrees[fibre] = degrees[fibre].max(inner);
        }
        degrees.iter().sum()
    }

    /// The average time of a fibre over the extension of degree r, which has `order` elements. One fibre in r is looked at.
    pub(crate) fn fibre_seconds(&self, order: Real, r: usize, costs: &FieldCosts) -> Real {
        use arithzeta_base::tuning::enumerate as measured;
        let p = self.system.field.p;
        let degree = self.fibre_degree;
        let n = degree as Real;
        let euclid = n * (1.5 * n * costs.product + costs.inverse);
        let roots = match degree {
            _ if self.system.equations.len() > 1 => euclid,
            0 | 1 => costs.product,
            2 if p > 2 => 3.0 * costs.product + costs.inverse + costs.power,
            2 if costs.square.is_some() => 2.0 * costs.product + costs.inverse,
            _ => {
                let products_in_coefficient = if p == 2 { n } else { 1.5 * n + 1.0 };
                euclid + log2(order) * n * (products_in_coefficient * costs.product + measured::COEFFICIENT)
            }
        };
        let values = (self.term_count + self.inner_degree) as Real * costs.product;
        let orbit = match costs.square {
            _ if r == 1 || self.listed() != 1 => 0.0,
            // An element is shown not to be the least of its orbit after about log r conjugates.
            Some(square) => square * self.system.field.degree() as Real * log2(r as Real),
            None => 2.0 * costs.power / r as Real,
        };
        // Each new value of the other coordinates is put into every term, and serves one line of fibres.
        let outer = (self.listed().saturating_sub(1) * self.term_count as u32) as Real;
        let substitution = outer * (measured::TERM + 2.0 * costs.product) / order;
        if HAS_FIELD_TABLES
            && costs.has_squares
            && let Some(degree) = self.discriminant_degree()
        {
            return substitution + Squares::fibre_seconds(p, degree, self.term_count);
        }
        if HAS_FIELD_TABLES && costs.has_roots && self.tabled_degree().is_some() {
            let products = self.horner_steps() as Real + measured::PRODUCTS_FOR_ROOTS[degree];
            let line = measured::FIBRE * root_tables::MOST_DEGREE as Real + self.term_count as Real * costs.product;
            return orbit + substitution + (line / order + products * costs.product) / r as Real;
        }
        orbit + substitution + (measured::FIBRE + values + roots) / if self.listed == 0 { 1.0 } else { r as Real }
    }

    /// The workspace of [`Fibres::new`], for elements of `size` bytes.
    pub(crate) fn shared_bytes(&self, size: usize) -> Real {
        let terms = self.term_count as Real;
        room::<TermPlace>(terms) + room_for(size, terms)
    }

    /// The scratch of [`Fibres::count`].
    pub(crate) fn worker_bytes(&self, size: usize) -> Real {
        room_for(size, (self.term_count + self.inner_degree + 1 + 6 * (self.fibre_degree + 1)) as Real)
    }
}

/// The exponents of a term on the innermost coordinate and on the fibre, and whether it ends its equation.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct TermPlace {
    pub inner: u16,
    pub fibre: u16,
    last: u16,
}

/// The fibres of one equation over some values of the innermost coordinate.
pub(crate) struct Line<'a, E> {
    /// The terms, with the other coordinates put into their coefficients.
    pub(crate) places: &'a [TermPlace],
    pub(crate) coefficients: &'a [E],
    /// Those values, by their numbers in the field.
    pub(crate) indices: Range<u64>,
    /// If one value stands for its whole orbit, how many each stands for.
    pub(crate) weight: Option<&'a dyn Fn(E) -> u64>,
    /// Whether the coordinate of the fibre must not be zero.
    pub(crate) excludes_zero: bool,
}

/// Counts the isolated points on a line and its whole fibres at once, if it can.
pub(crate) type CountLine<'a, E> = &'a (dyn Fn(&Line<'_, E>) -> Option<[u64; 2]> + Sync);

/// A chart over a field.
pub(crate) struct Fibres<'a, F: Enumerable> {
    field: &'a F,
    chart: &'a Chart<'a>,
    /// The size q of the field of definition, and the degree r of F_Q over it.
    frobenius: (u64, usize),
    /// The degree of F_Q over `field`.
    extension: usize,
    places: &'a [TermPlace],
    coefficients: &'a [F::Elem],
}

impl<'a, F: Enumerable> Fibres<'a, F> {
    pub(crate) fn new<'w: 'a>(
        field: &'a F,
        chart: &'a Chart<'a>,
        r: usize,
        generator: F::Elem,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self> {
        let base = chart.system.field;
        let count = chart.term_count;
        let places = workspace.take::<TermPlace>(count)?;
        let coefficients = workspace.take::<F::Elem>(count)?;
        let mut terms = chart.terms().peekable();
        for (place, coefficient) in places.iter_mut().zip(coefficients.iter_mut()) {
            let Some((equation, term)) = terms.next() else { break };
            let exponent = |variable: Option<usize>| variable.map_or(0, |i| term.exponents[i] as u16);
            let last = terms.peek().is_none_or(|next| next.0 != equation);
            *place = TermPlace { inner: exponent(chart.inner()), fibre: exponent(chart.fibre), last: last.into() };
            *coefficient =
                field.mul(&field.integer(term.coefficient), &field.pow(&generator, exponent(Some(GENERATOR)).into()));
        }
        let frobenius = (base.p.pow(base.degree() as u32), r);
        let extension = base.degree() * r / field.degree();
        Ok(Self { field, chart, frobenius, extension, places, coefficients })
    }

    /// How many values of a coordinate `x` stands for: its orbit under Frobenius if it is the least, and else none.
    #[inline]
    fn weight(&self, variable: Option<usize>, x: F::Elem, by_orbits: bool) -> u64 {
        if self.field.is_zero(&x) {
            return (!self.chart.is_nonzero(variable)).into();
        }
        if !by_orbits {
            return 1;
        }
        let (q, r) = self.frobenius;
        let mut conjugate = x;
        for size in 1..r as u64 {
            conjugate = self.field.pow(&conjugate, q);
            if conjugate <= x {
                return if conjugate == x { size } else { 0 };
            }
        }
        r as u64
    }

    /// Counts over the fibres `tally.next..tally.end`, a line at a time if there is a way to.
    pub(crate) fn count(
        &self,
        by_lines: Option<CountLine<'_, F::Elem>>,
        tally: &mut Tally,
        scratch: &mut [u64],
    ) -> Result<()> {
        let field = self.field;
        let chart = self.chart;
        let order = self.field.order();
        let (partial, rest) = bytemuck::cast_slice_mut::<_, F::Elem>(scratch).split_at_mut(self.places.len());
        let (powers, polynomials) = rest.split_at_mut(chart.inner_degree + 1);
        let inner = chart.inner();
        let outer = members(chart.listed).filter(|&i| Some(i) != chart.inner());
        while tally.next < tally.end {
            let mut digits = tally.next / order;
            let from = tally.next % order;
            let to = order.min(from + (tally.end - tally.next));
            tally.next += to - from;
            let mut weight = 1;
            partial.copy_from_slice(self.coefficients);
            for (place, variable) in outer.clone().enumerate() {
                let x = field.element(digits % order);
                digits /= order;
                weight *= self.weight(Some(variable), x, place == 0);
                if weight > 0 {
                    for (value, (_, term)) in partial.iter_mut().zip(chart.terms()) {
                        *value = field.mul(value, &field.pow(&x, term.exponents[variable] as u64));
                    }
                }
            }
            if weight == 0 {
                continue;
            }
            if HAS_FIELD_TABLES && let Some(count_line) = by_lines {
                let by_orbits: &dyn Fn(F::Elem) -> u64 = &|x| self.weight(inner, x, true);
                let line = Line {
                    places: self.places,
                    coefficients: partial,
                    indices: from.max(chart.is_nonzero(inner).into())..to,
                    weight: (chart.listed() == 1 && self.frobenius.1 > 1).then_some(by_orbits),
                    excludes_zero: chart.is_nonzero(chart.fibre),
                };
                if let Some([roots, whole]) = count_line(&line) {
                    tally.roots += weight * roots;
                    tally.whole += weight * whole;
                    continue;
                }
            }
            for x in (from..to).map(|index| field.element(index)) {
                let weight = weight * self.weight(inner, x, chart.listed() == 1);
                if weight > 0 {
                    powers[0] = field.one();
                    (1..powers.len()).for_each(|i| powers[i] = field.mul(&powers[i - 1], &x));
                    match self.roots(partial, powers, polynomials) {
                        Some(roots) => tally.roots += weight * roots as u64,
                        None => tally.whole += weight,
                    }
                }
            }
        }
        Ok(())
    }

    /// The number of common roots on one fibre, or `None` if every equation vanishes on it.
    #[inline]
    fn roots(&self, partial: &[F::Elem], powers: &[F::Elem], polynomials: &mut [F::Elem]) -> Option<usize> {
        let field = self.field;
        let width = self.chart.fibre_degree + 1;
        let (common, rest) = polynomials.split_at_mut(width);
        let (next, scratch) = rest.split_at_mut(width);
        let mut length = 0;
        next.fill(field.zero());
        for (place, value) in self.places.iter().zip(partial) {
            field.mul_add(&mut next[usize::from(place.fibre)], value, &powers[usize::from(place.inner)]);
            if place.last == 1 {
                let divisor = univariate::gcd(field, next, &mut common[..length]);
                length = divisor.len();
                if length == 1 {
                    return Some(0);
                }
                scratch[..length].copy_from_slice(divisor);
                common[..length].copy_from_slice(&scratch[..length]);
                next.fill(field.zero());
            }
        }
        let excluded = usize::from(field.is_zero(common[..length].first()?) && self.chart.is_nonzero(self.chart.fibre));
        let roots = match &mut common[..length] {
            [_, _] => 1,
            [c, b, _] if field.p() > 2 && self.extension == 1 => {
                let twice = field.add(c, c);
                let discriminant = field.sub(&field.mul(b, b), &field.add(&twice, &twice));
                if field.is_zero(&discriminant) { 1 } else { 2 * usize::from(field.is_square(&discriminant)) }
            }
            [c, b, _] if self.extension == 1 && field.has_odd_trace(c).is_some() && !field.is_zero(b) => {
                let quotient = field.mul(c, &field.invert(&field.mul(b, b)));
                2 * usize::from(field.has_odd_trace(&quotient) == Some(false))
            }
            monic => univariate::count_roots(field, monic, field.order(), self.extension, scratch),
        };
        Some(roots - excluded)
    }
}
