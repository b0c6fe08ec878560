//! A small simplex around a Newton polytope.
//!
//! In its barycentric coordinates a Laurent polynomial is an ordinary form, which the engines can take. The deformation
//! recurrence then carries about as many entries as the simplex has volume, in the lattice that its vertices span with
//! the monomials. Any simplex gives the same answer. The search is a descent from a few starting points, and stored
//! shards depend on where it ends.

use crate::algebra::meter::Meter;
use crate::geometry::polytopes::newton::NewtonPolytope;
use crate::geometry::polytopes::small_matrix::{SmallVector, determinant, dot, primitive, unit_vectors};
use alloc::vec::Vec;
use arithzeta_base::poly::lattice::Lattice;
use arithzeta_base::poly::term::SLOTS;

/// The largest degree of the form, which leaves room for the levels above it.
const MOST_DEGREE: i64 = 500;
/// The most sets of facets that are tried, and the most rounds of the descent.
const MOST_FACET_SETS: usize = 3000;
const MOST_ROUNDS: usize = 30;
/// A degree of this size makes a step of the recurrence about twice as long.
const COSTLY_DEGREE: f64 = 150.0;

/// Barycentric coordinates, times their common denominator.
#[derive(Clone)]
pub(crate) struct Simplex {
    /// Their forms on the points of the polytope, where they add up to the degree d.
    pub forms: Vec<SmallVector>,

    /// The primitive normals of its facets, and what it is thought to cost.
    normals: Vec<SmallVector>,
    cost: f64,
}

impl Simplex {
    /// The lattice of the barycentric coordinates of all monomials.
    pub(crate) fn lattice(forms: &[SmallVector]) -> Option<Lattice> {
        let size = forms.len();
        let image = |j: usize| {
            core::array::from_fn(|i| {
                if i == 0 {
                    forms.iter().map(|form| form[j]).sum()
                } else {
                    forms[..size - 1].get(i - 1).map_or(0, |form| form[j])
                }
            })
        };
        (0..size).try_fold(Lattice::zero(size), |lattice, j| lattice.with(image(j)))
    }

    /// A good one whose coordinates are coordinates modulo p too, and whose degree p does not divide.
    pub(crate) fn around(polytope: &NewtonPolytope, p: u64, meter: &Meter<'_>) -> Option<Self> {
        let n = polytope.dimension;
        let mut search = SimplexSearch { polytope, p, meter, best: None };
        let normals: Vec<SmallVector> =
            polytope.facets.iter().map(|facet| core::array::from_fn(|i| if i < n { facet[i] } else { 0 })).collect();
        let mut chosen: Vec<usize> = (0..=n).collect();
        for _ in 0..MOST_FACET_SETS {
            search.offer(chosen.iter().map(|&i| normals[i]).collect());
            let Some(place) = (0..=n).rfind(|&place| chosen[place] + n - place + 1 < normals.len()) else { break };
            let first = chosen[place] + 1;
            (place..=n).for_each(|later| chosen[later] = first + later - place);
        }
        if normals.len() == n + 1
            && search
                .best
                .as_ref()
                .is_some_and(|best| best.forms.iter().all(|form| polytope.points.iter().any(|x| dot(form, x) == 0)))
        {
            return search.best;
        }
        // The corners of the box around the polytope each give a standard simplex.
        for signs in 0..1 << n {
            let mut standard: Vec<SmallVector> = unit_vectors(n)
                .iter()
                .zip(0..)
                .map(|(e, i)| e.map(|x| if signs >> i & 1 == 1 { -x } else { x }))
                .collect();
            standard.push(core::array::from_fn(|i| -standard.iter().map(|normal| normal[i]).sum::<i64>()));
            search.offer(standard);
        }
        for _ in 0..MOST_ROUNDS {
            let start = search.best.clone()?;
            search.offer_neighbours(&start.normals, &normals);
            if search.best.as_ref().is_some_and(|best| best.cost == start.cost) {
                break;
            }
        }
        search.best
    }
}

struct SimplexSearch<'a> {
    polytope: &'a NewtonPolytope,
    p: u64,
    meter: &'a Meter<'a>,
    best: Option<Simplex>,
}

impl SimplexSearch<'_> {
    /// Replaces one normal by that of a facet, or adds another normal to it, which a third may then lose.
    fn offer_neighbours(&mut self, normals: &[SmallVector], facets: &[SmallVector]) {
        let size = normals.len();
        for i in 0..size {
            for facet in facets {
                self.offer((0..size).map(|k| if k == i { *facet } else { normals[k] }).collect());
            }
            for (j, losing, sign) in (0..size).flat_map(|j| (0..=size).flat_map(move |k| [(j, k, 1), (j, k, -1)])) {
                let times = |k: usize| sign * (i64::from(k == i) - i64::from(k == losing));
                let moved = (0..size)
                    .map(|k| primitive(core::array::from_fn(|c| (normals[k][c] + times(k) * normals[j][c]).into())));
                if let Some(moved) = moved.collect::<Option<_>>()
                    && j != i
                    && losing != i
                    && losing != j
                {
                    self.offer(moved);
                }
            }
        }
    }

    /// Tries the simplex with these normals that touches the polytope, and those with one facet moved out by one.
    fn offer(&mut self, normals: Vec<SmallVector>) -> Option<()> {
        let n = self.polytope.dimension;
        let points = &self.polytope.points;
        self.meter.count_products(20 * n * n + points.len() * n);
        // The one relation among the normals must have coefficients of one sign.
        let mut minors = [0; SLOTS];
        for (i, minor) in minors.iter_mut().enumerate().take(n + 1) {
            *minor = i128::from(determinant(n, |r, c| normals[r + usize::from(r >= i)][c])?)
                * if i % 2 == 0 { 1 } else { -1 };
        }
        let weights = primitive(minors.map(|minor| minor * minors[0].signum()))
            .filter(|weights| weights[..=n].iter().all(|w| (1..=MOST_DEGREE).contains(w)))?;
        let offsets: Vec<i64> =
            normals.iter().map(|normal| -points.iter().map(|x| dot(normal, x)).min().unwrap_or(0)).collect();
        for moved in (0..=n + 1).rev() {
            let offset = |i: usize| offsets[i].min(MOST_DEGREE + 1) + i64::from(i == moved);
            let degree: i64 = (0..=n).map(|i| weights[i] * offset(i)).sum();
            if degree <= MOST_DEGREE && !(degree as u64).is_multiple_of(self.p) {
                let forms = (0..=n)
                    .map(|i| core::array::from_fn(|c| weights[i] * if c == n { offset(i) } else { normals[i][c] }));
                self.price(forms.collect(), degree as usize, &normals);
            }
        }
        Some(())
    }

    fn price(&mut self, forms: Vec<SmallVector>, degree: usize, normals: &[SmallVector]) -> Option<()> {
        let size = forms.len();
        let to_beat = self.best.as_ref().map_or(f64::INFINITY, |best| best.cost);
        let index = determinant(size, |r, c| forms[r][c])?.unsigned_abs();
        // The cost is this over the index of a lattice, which the vertices can only make smaller.
        let whole = arithzeta_base::runtime::real::power(degree as f64, size) * (1.0 + degree as f64 / COSTLY_DEGREE);
        if index.is_multiple_of(self.p) || whole / index as f64 >= to_beat {
            return None;
        }
        self.meter.count_products(500 * size);
        let vertex = |i: usize| core::array::from_fn(|j| if i == j { degree as i16 } else { 0 });
        let lattice = Simplex::lattice(&forms)?.with_all((0..size).map(vertex))?;
        let cost = whole / (0..size).map(|i| lattice.pivot(i) as f64).product::<f64>();
        if cost < to_beat {
            self.best = Some(Simplex { forms, normals: normals.to_vec(), cost });
        }
        Some(())
    }
}
