//! A convex set around the Newton polytope, for dropping rows that cannot reach a trace.

use crate::poly::form::{Face, Form};
use crate::poly::monomial::{Monomials, count_interior};
use crate::poly::term::Exponents;
use crate::profile::{MAX_HALF_SPACES, Real};
use crate::tuning;

/// The half-space `weights · (u_i, u_j) ≤ bound` for exponent vectors u of the form's degree.
#[derive(Clone, Copy, Debug)]
struct HalfSpace {
    axes: [u8; 2],
    weights: [i16; 2],
    bound: i32,
}

impl HalfSpace {
    fn height(&self, u: &Exponents) -> i32 {
        (0..2).map(|k| i32::from(self.weights[k]) * i32::from(u[usize::from(self.axes[k])])).sum()
    }
}

/// The intersection of the shadows of a Newton polytope on all coordinate planes.
///
/// In up to three variables that is the polytope itself. Any convex set that contains it gives the same traces, so
/// half-spaces past the capacity are simply left out.
#[derive(Clone, Debug)]
pub struct Polytope {
    half_spaces: heapless::Vec<HalfSpace, MAX_HALF_SPACES>,
    variables: usize,
    degree: i64,
    /// In a weighted space, only the points whose exponents are multiples of the weights are kept.
    #[cfg(feature = "full")]
    weights: Option<crate::poly::weights::Weights>,
}

impl Polytope {
    /// Above this many interior points nothing is dropped, so that planning a hopeless job stays quick.
    const LARGEST: Real = 30000.0;

    /// The whole simplex.
    pub fn whole(face: &Face<'_>) -> Self {
        Self {
            half_spaces: heapless::Vec::new(),
            variables: face.variables(),
            degree: face.degree() as i64,
            #[cfg(feature = "full")]
            weights: None,
        }
    }

    /// The monomials of the simplex in a space with some weights.
    #[cfg(feature = "full")]
    pub fn weighted(face: &Face<'_>, weights: &crate::poly::weights::Weights) -> Self {
        Self { weights: Some(*weights).filter(|weights| weights.largest() > 1), ..Self::whole(face) }
    }

    pub fn of(face: &Face<'_>) -> Self {
        let variables = face.variables();
        let mut polytope = Self::whole(face);
        if MAX_HALF_SPACES == 0 || Self::has_every_vertex(face) {
            return polytope;
        }
        for i in 0..variables as u8 {
            polytope.add_half_space(face, [i, i], [1, 0]);
            polytope.add_half_space(face, [i, i], [-1, 0]);
            for j in 0..if variables == 3 { i.min(1) } else { i } {
                polytope.wrap(face, [i, j]);
            }
        }
        polytope
    }

    /// Adds the supporting half-space in one direction, unless the whole simplex lies in it.
    fn add_half_space(&mut self, face: &Face<'_>, axes: [u8; 2], weights: [i16; 2]) {
        let mut half_space = HalfSpace { axes, weights, bound: 0 };
        half_space.bound = face.monomials().map(|(y, _)| half_space.height(&y)).max().unwrap_or(0);
        if i64::from(half_space.bound) < self.degree * i64::from(weights[0].max(weights[1]).max(0)) {
            self.half_spaces.push(half_space).ok();
        }
    }

    /// Adds the slanted edges of the shadow on two axes, by gift wrapping.
    fn wrap(&mut self, face: &Face<'_>, axes: [u8; 2]) {
        let points = face.monomials().map(|(y, _)| axes.map(|axis| i32::from(y[usize::from(axis)])));
        let Some(start) = points.clone().min() else { return };
        let mut corner = start;
        loop {
            let from_corner = points.clone().map(|point| [point[0] - corner[0], point[1] - corner[1]]);
            let edge = from_corner.fold([0, 0], |best, next| {
                let turn = best[0] * next[1] - best[1] * next[0];
                let longer = next[0].abs() + next[1].abs() > best[0].abs() + best[1].abs();
                if turn < 0 || turn == 0 && longer { next } else { best }
            });
            if !edge.contains(&0) {
                self.add_half_space(face, axes, [edge[1] as i16, -edge[0] as i16]);
            }
            corner = [corner[0] + edge[0], corner[1] + edge[1]];
            if corner == start {
                return;
            }
        }
    }

    fn filters(&self, degree: usize) -> bool {
        !self.half_spaces.is_empty() && count_interior(self.variables, degree) <= Self::LARGEST
    }

    /// Whether a vector of this degree lies in the cone over the polytope, or nothing of its degree is dropped.
    pub fn keeps(&self, u: &Exponents, degree: usize) -> bool {
        #[cfg(feature = "full")]
        if let Some(weights) = &self.weights {
            return u[..self.variables].iter().zip(weights.0).all(|(e, w)| e % w == 0);
        }
        let inside = |half_space: &HalfSpace| {
            i64::from(half_space.height(u)) * self.degree <= i64::from(half_space.bound) * degree as i64
        };
        self.half_spaces.iter().all(inside) || !self.filters(degree)
    }

    /// The interior points of the simplex of this degree that are kept, each with its position among them all.
    pub fn points(&self, degree: usize) -> impl Iterator<Item = (usize, Exponents)> + Clone {
        Monomials::interior(self.variables, degree).enumerate().filter(move |(_, u)| self.keeps(u, degree))
    }

    /// About the time to make the polytopes of all the faces of a form, and count their points at levels 1 to `levels`.
    pub fn pricing_seconds(form: Form<'_>, levels: usize) -> Real {
        let n = form.variables;
        let mut faces = 1.0;
        let mut seconds = 0.0;
        let has_half_spaces = !Self::has_every_vertex(&form.whole());
        for k in 1..=n {
            faces *= (n + 1 - k) as Real / k as Real;
            let counts = (1..=levels).map(|level| count_interior(k, level * form.degree()));
            let points: Real = counts.take_while(|&count| has_half_spaces && count <= Self::LARGEST).sum();
            seconds += faces
                * (points * tuning::matrices::POLYTOPE_POINT
                    + (form.terms.len() * (k + levels)) as Real * tuning::matrices::POLYTOPE_TERM);
        }
        seconds
    }

    fn has_every_vertex(face: &Face<'_>) -> bool {
        face.monomials().filter(|(y, _)| y.contains(&(face.degree() as i16))).count() == face.variables()
    }

    /// The number of [`Self::points`].
    pub fn count(&self, degree: usize) -> Real {
        #[cfg(feature = "full")]
        if let Some(lattice) =
            self.weights.and_then(|weights| crate::poly::lattice::Lattice::of_multiples(&weights.0[..self.variables]))
        {
            let region = crate::poly::region::Region::closed(&lattice, Default::default(), &[]).interior();
            return if self.variables > 1 {
                region.count_or_bound(degree)
            } else {
                self.points(degree).count() as Real
            };
        }
        if self.filters(degree) { self.points(degree).count() as Real } else { count_interior(self.variables, degree) }
    }
}
