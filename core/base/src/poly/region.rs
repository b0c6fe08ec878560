//! The points of a coset that lie in a cone, degree by degree.

use super::lattice::{Coset, DegreeFirst, Lattice, degree_first};
use super::term::{Exponents, SLOTS};
use crate::poly::monomial;
use crate::profile::Real;

/// Listing more lines than this would make planning slow, and belongs to a job that is out of reach.
const MOST_LINES: Real = 3e5;

/// A linear form on exponent vectors that is not negative on a cone.
pub type Facet = [i32; SLOTS];

/// The value of a facet's form at a point.
pub fn height(facet: &Facet, u: &Exponents) -> i64 {
    facet.iter().zip(u).map(|(&f, &e)| i64::from(f) * i64::from(e)).sum()
}

/// The points of a coset whose exponents have lower bounds, and which lie within some facets.
#[derive(Clone, Copy)]
pub struct Region<'a> {
    /// It has full rank, and at least two variables.
    pub lattice: &'a Lattice,
    pub coset: Coset,
    pub facets: &'a [Facet],
    /// The exponents that must be positive, as a bit mask. The others may be zero. If all must be positive, so must the
    /// heights.
    pub positive: u16,
}

/// Points that differ only in their last two exponents. The first of those rises by [`Region::stride`] from one to the next.
#[derive(Clone, Copy)]
pub struct Line {
    pub first: Exponents,
    pub length: usize,
}

impl<'a> Region<'a> {
    /// All the points of a coset in a cone.
    pub fn closed(lattice: &'a Lattice, coset: Coset, facets: &'a [Facet]) -> Self {
        Self { lattice, coset, facets, positive: 0 }
    }

    /// Those in its interior.
    pub fn interior(self) -> Self {
        self.with_positive((1 << self.lattice.variables) - 1)
    }

    /// The points of the coset in the cone that have just these exponents bounded away from zero.
    pub(crate) fn with_positive(self, positive: u16) -> Self {
        Self { positive, ..self }
    }

    /// The same points, moved to the coset of a vector's negative plus their own.
    pub fn less(self, u: &Exponents) -> Self {
        let own = self.coset.vector();
        let other = degree_first(u, self.lattice.variables);
        Self { coset: self.lattice.coset_of_vector(core::array::from_fn(|i| own[i] - other[i])), ..self }
    }

    pub fn stride(&self) -> i64 {
        self.lattice.pivot(self.lattice.variables - 1)
    }

    /// The lines of one degree, in lexicographic order.
    pub fn lines(&self, degree: usize) -> Lines<'a> {
        let mut vector = self.coset.vector();
        self.lattice.lower(&mut vector, 0, degree as i64);
        Lines { region: *self, has_ended: vector[0] != degree as i64, vector, settled: 1 }
    }

    /// The points of one degree, in lexicographic order.
    pub fn points(&self, degree: usize) -> impl Iterator<Item = Exponents> + Clone + use<'a> {
        let last = self.lattice.variables - 1;
        let stride = self.stride();
        self.lines(degree).flat_map(move |Line { first, length }| {
            (0..length as i64).map(move |i| {
                let mut u = first;
                u[last - 1] += (i * stride) as i16;
                u[last] -= (i * stride) as i16;
                u
            })
        })
    }

    /// The number of [`Self::points`].
    pub fn count(&self, degree: usize) -> usize {
        let lattice = self.lattice;
        let variables = self.lattice.variables;
        if self.facets.is_empty() && (1..variables).all(|i| lattice.pivot(i) == 1) {
            let free = degree as i64 - i64::from(self.positive.count_ones());
            return if self.lines(degree).has_ended { 0 } else { (monomial::count(variables, free) + 0.5) as usize };
        }
        self.lines(degree).map(|line| line.length).sum()
    }

    /// The same, or a bound on it where counting would take long.
    pub fn count_or_bound(&self, degree: usize) -> Real {
        if self.is_listable(degree) {
            self.count(degree) as Real
        } else {
            libm::ceil(self.bound(degree, self.lattice.variables - 1))
        }
    }

    /// Whether the lines of a degree are few enough to be listed while a job is planned.
    pub fn is_listable(&self, degree: usize) -> bool {
        self.bound(degree, self.lattice.variables - 2) <= MOST_LINES
    }

    /// A bound on the ways to choose the first `exponents` exponents of a point of this degree, which takes no time to find.
    ///
    /// With all but one it bounds the points, and with all but two the lines, and the time that listing them takes.
    pub fn bound(&self, degree: usize, exponents: usize) -> Real {
        // Each choice is the corner of a box of its own, whose sides are the pivots, and those boxes lie in one simplex.
        let pivots = (1..=exponents).map(|i| self.lattice.pivot(i).min(degree as i64 + 1));
        let side = degree as i64 + pivots.clone().map(|pivot| pivot - 1).sum::<i64>();
        monomial::count(exponents + 1, side) / pivots.map(|pivot| pivot as Real).product::<Real>()
    }
}

/// See [`Region::lines`].
#[derive(Clone)]
pub struct Lines<'a> {
    region: Region<'a>,
    /// A vector of the coset that has the right degree. Its first `settled` coordinates are those of the next line.
    vector: DegreeFirst,
    settled: usize,
    has_ended: bool,
}

impl Lines<'_> {
    fn least(&self, exponent: usize) -> i64 {
        (self.region.positive >> exponent & 1).into()
    }

    /// How far the last exponent is above its bound, if those that are not among the first `count` are at theirs.
    fn spare(&self, count: usize) -> i64 {
        self.vector[0]
            - self.vector[1..=count].iter().sum::<i64>()
            - i64::from((self.region.positive >> count).count_ones())
    }

    /// The part of the line through the vector that lies within the facets.
    fn clipped(&self) -> Option<Line> {
        let last = self.region.lattice.variables - 1;
        let stride = self.region.stride();
        let spare = self.spare(last);
        let mut first = [0; SLOTS];
        (0..last).for_each(|i| first[i] = self.vector[i + 1] as i16);
        first[last] = (spare + self.least(last)) as i16;
        let margin = i64::from(self.region.positive.count_ones() as usize > last);
        let mut from = 0;
        let mut to = spare.div_euclid(stride);
        for facet in self.region.facets.iter().take_while(|_| spare >= 0) {
            let excess = height(facet, &first) - margin;
            let slope = stride * i64::from(facet[last - 1] - facet[last]);
            match slope {
                1.. => from = from.max(-excess.div_euclid(slope)),
                0 => to = if excess < 0 { -1 } else { to },
                _ => to = to.min(excess.div_euclid(-slope)),
            }
        }
        (from <= to).then(|| {
            first[last - 1] += (from * stride) as i16;
            first[last] -= (from * stride) as i16;
            Line { first, length: (to - from + 1) as usize }
        })
    }
}

impl Iterator for Lines<'_> {
    type Item = Line;

    fn next(&mut self) -> Option<Line> {
        let lattice = self.region.lattice;
        let last = self.region.lattice.variables - 1;
        while !self.has_ended {
            // Coordinate i of the vector is exponent i − 1. Those that are not settled go to their least values.
            let mut depth = self.settled - 1;
            while depth < last && self.spare(depth) >= 0 {
                let least = self.least(depth);
                depth += 1;
                lattice.lower(&mut self.vector, depth, least);
            }
            let line = if depth == last { self.clipped() } else { None };
            // The coordinate before the one that has run out takes its next value.
            self.has_ended = depth <= 1;
            if !self.has_ended {
                lattice.add_basis_vector(&mut self.vector, depth - 1, 1);
                self.settled = depth;
            }
            if line.is_some() {
                return line;
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::monomial::Monomials;
    use std::vec::Vec;

    #[test]
    fn a_region_lists_exactly_the_points_that_belong_to_it() {
        let mut rng = fastrand::Rng::with_seed(12);
        let mut listed = 0;
        for _ in 0..300 {
            let variables = rng.usize(2..=5);
            let mut random =
                |size: i16| core::array::from_fn(|i| if i < variables { rng.i16(-size..=size) } else { 0 });
            let generators: Vec<Exponents> = (0..variables + 1).map(|_| random(3)).collect();
            let origin = random(5);
            let facet = random(2).map(|x| i32::from(x) + 1);
            let lattice = Lattice::zero(variables).with_all(generators.iter().copied()).unwrap();
            if !lattice.has_full_rank() {
                continue;
            }
            assert!(generators.iter().all(|u| lattice.coset_of(u) == Coset::default()));
            let facets = &[facet][..rng.usize(..2)];
            let degree = rng.usize(..14);
            let closed = Region::closed(&lattice, lattice.coset_of(&origin), facets);
            for (region, least) in [(closed, 0), (closed.interior(), 1)] {
                let belongs = |u: &Exponents| {
                    lattice.coset_of(u) == region.coset
                        && u[..variables].iter().all(|&e| e >= least)
                        && facets.iter().all(|facet| height(facet, u) >= least.into())
                };
                let mut expected: Vec<Exponents> = Monomials::all(variables, degree).filter(belongs).collect();
                expected.sort_unstable();
                assert_eq!(region.points(degree).collect::<Vec<_>>(), expected);
                assert_eq!(region.count(degree), expected.len());
                assert!(region.bound(degree, variables - 1) + 1e-9 >= expected.len() as Real);
                assert!(region.bound(degree, variables - 2) + 1e-9 >= region.lines(degree).count() as Real);
                listed += expected.len();
            }
        }
        assert!(listed > 5000, "{listed} points");
    }
}
