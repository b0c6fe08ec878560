//! The Newton polytope of a polynomial, in the lattice of its own span, with its faces.

use crate::algebra::meter::Meter;
use crate::geometry::polytopes::hull;
use crate::geometry::polytopes::small_matrix::{SmallVector, dot};
use alloc::collections::BTreeSet;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::poly::term::{Exponents, GENERATOR};
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::sorting;
use arithzeta_base::zeta::lefschetz::LefschetzPolynomial;

/// The largest dimension of a polytope, and the most facets and faces.
pub(crate) const MOST_DIMENSION: usize = 6;
const MOST_FACETS: usize = FacetSet::BITS as usize;
const MOST_FACES: usize = 3000;
/// No coordinate of a point is larger.
const MOST_COORDINATE: i64 = 1 << 20;

/// A set of facets. A face is known by those that contain it.
pub(crate) type FacetSet = u128;

/// A face that is not empty.
#[derive(Clone, Copy)]
pub struct PolytopeFace {
    pub facets: FacetSet,
    pub dimension: usize,
}

impl PolytopeFace {
    /// Whether it has a point, or a face, that lies on just these facets.
    pub fn contains(&self, facets: FacetSet) -> bool {
        facets & self.facets == self.facets
    }
}

pub struct NewtonPolytope {
    /// The dimension n.
    pub dimension: usize,
    /// For each monomial, its n coordinates and then the level 1.
    pub points: Vec<SmallVector>,
    /// The form of each facet, which is zero on it and positive inside.
    pub facets: Vec<SmallVector>,
    /// By increasing dimension. The last is the polytope itself.
    pub faces: Vec<PolytopeFace>,
}

/// Coordinates on the lattice of the affine span of some monomials, as one list for each coordinate.
fn own_coordinates(monomials: &[Exponents], meter: &Meter<'_>) -> Option<Vec<Vec<i64>>> {
    let column = |i: usize| monomials.iter().map(|u| i64::from(u[i]) - i64::from(monomials[0][i])).collect();
    let mut columns: Vec<Vec<i64>> = (0..GENERATOR).map(column).collect();
    let mut rank = 0;
    let subtract = |columns: &mut [Vec<i64>], from: usize, times: i64, other: usize| {
        meter.count_products(monomials.len() / 4);
        (0..monomials.len()).try_for_each(|k| {
            columns[from][k] -= times * columns[other][k];
            (columns[from][k].abs() <= MOST_COORDINATE).then_some(())
        })
    };
    for k in 0..monomials.len() {
        for other in rank + 1..columns.len() {
            while columns[other][k] != 0 {
                let times = columns[rank][k] / columns[other][k];
                subtract(&mut columns, rank, times, other)?;
                columns.swap(rank, other);
            }
        }
        rank += usize::from(columns.get(rank).is_some_and(|column| column[k] != 0));
    }
    columns.truncate(rank);
    // Gauss's reduction, two coordinates at a time, makes the points spread as little as it can.
    let covariance = |x: &[i64], y: &[i64]| {
        let sums = [x, y].map(|column| i128::from(column.iter().sum::<i64>()));
        x.len() as i128 * i128::from(x.iter().zip(y).map(|(x, y)| x * y).sum::<i64>()) - sums[0] * sums[1]
    };
    loop {
        let mut pairs = (0..rank).flat_map(|i| (0..rank).map(move |j| (i, j))).filter(|(i, j)| i != j);
        let reducible = pairs.find_map(|(i, j)| {
            let shared = covariance(&columns[i], &columns[j]);
            let own = covariance(&columns[j], &columns[j]);
            (2 * shared.abs() > own).then(|| (i, (2 * shared + own).div_euclid(2 * own) as i64, j))
        });
        let Some((i, times, j)) = reducible else { return Some(columns) };
        subtract(&mut columns, i, times.clamp(-MOST_COORDINATE, MOST_COORDINATE), j)?;
    }
}

impl NewtonPolytope {
    /// The polytope of some distinct monomials, unless it is past the limits.
    pub(crate) fn of(monomials: &[Exponents], meter: &Meter<'_>) -> Result<Option<Self>> {
        meter.hold((3 * monomials.len() * size_of::<SmallVector>()) as f64)?;
        let Some(columns) = own_coordinates(monomials, meter).filter(|columns| columns.len() <= MOST_DIMENSION) else {
            return Ok(None);
        };
        let dimension = columns.len();
        let point =
            |k: usize| core::array::from_fn(|i| columns.get(i).map_or((i == dimension).into(), |column| column[k]));
        let points: Vec<SmallVector> = (0..monomials.len()).map(point).collect();
        let facets = if dimension == 0 { Some(Vec::new()) } else { hull::facets(&points, dimension + 1, meter)? };
        let Some(facets) = facets.filter(|facets| facets.len() <= MOST_FACETS) else { return Ok(None) };
        let mut polytope = Self { dimension, points, facets, faces: Vec::new() };
        let Some(faces) = polytope.find_faces(meter)? else { return Ok(None) };
        meter.count_products(faces.len() * faces.len() / 8);
        polytope.faces = faces;
        Ok(Some(polytope))
    }

    /// The bytes that it holds, in lists that have grown.
    pub fn bytes(&self) -> f64 {
        (size_of_val(&self.points[..]) + 2 * (size_of_val(&self.facets[..]) + size_of_val(&self.faces[..]))) as f64
    }

    /// The facets that monomial k lies on.
    pub fn facets_at(&self, k: usize) -> FacetSet {
        self.facets.iter().rfold(0, |set, facet| set << 1 | FacetSet::from(dot(facet, &self.points[k]) == 0))
    }

    /// The least face that has some points lies on the facets that they all do.
    fn find_faces(&self, meter: &Meter<'_>) -> Result<Option<Vec<PolytopeFace>>> {
        let own: BTreeSet<FacetSet> = (0..self.points.len()).map(|k| self.facets_at(k)).collect();
        let mut sets = BTreeSet::new();
        for set in own {
            let joins: Vec<FacetSet> = sets.iter().map(|other| other & set).collect();
            sets.extend(joins.into_iter().chain([set]));
            // The next point may double the sets, and each of them becomes a face in a list that grows.
            meter.hold(self.bytes() + (6 * sets.len() * size_of::<PolytopeFace>()) as f64)?;
            if sets.len() > MOST_FACES {
                return Ok(None);
            }
        }
        let mut faces: Vec<PolytopeFace> = Vec::new();
        // A face lies on more facets than any face that it is part of, so its set is the larger number.
        for &facets in sets.iter().rev() {
            let parts = faces.iter().filter(|part| part.facets & facets == facets);
            faces.push(PolytopeFace { facets, dimension: parts.map(|part| part.dimension + 1).max().unwrap_or(0) });
        }
        sorting::sort_by_key(&mut faces, |face| face.dimension);
        Ok(Some(faces))
    }

    /// Stanley's g-polynomials of the intervals from one face, or from the empty one, to each face. That of a face
    /// which does not contain it is the empty list.
    pub fn g_polynomials(&self, bottom: Option<usize>) -> Vec<Vec<i64>> {
        let rank = |face: &PolytopeFace| {
            bottom.map_or(face.dimension + 1, |bottom| face.dimension - self.faces[bottom].dimension)
        };
        let mut all: Vec<Vec<i64>> = Vec::new();
        for top in &self.faces {
            if bottom.is_some_and(|bottom| !top.contains(self.faces[bottom].facets)) {
                all.push(Vec::new());
                continue;
            } else if rank(top) <= 2 {
                all.push(vec![1]);
                continue;
            }
            // The interval is that of the faces of a polytope. Its h-polynomial is Σ g·(t − 1)^codimension over the
            // proper ones.
            let below = self.faces.iter().zip(&all).filter(|(face, g)| !g.is_empty() && top.contains(face.facets));
            let mut h = LefschetzPolynomial(Vec::new());
            for (own_rank, g) in
                below.map(|(face, g)| (rank(face), &g[..])).chain(bottom.is_none().then_some((0, &[1][..])))
            {
                h.add(&LefschetzPolynomial::torus(rank(top) - 1 - own_rank).product(g).0);
            }
            let mut g = h.product(&[1, -1]).0;
            g.truncate((rank(top) - 1) / 2 + 1);
            all.push(g);
        }
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use arithzeta_base::runtime::account::Account;
    use arithzeta_base::runtime::options::Options;

    /// The numbers of faces of each dimension, and the g-polynomial of the whole.
    fn invariants(points: &[[i16; 4]]) -> (Vec<usize>, Vec<i64>) {
        let monomials: Vec<Exponents> =
            points.iter().map(|point| core::array::from_fn(|i| point.get(i).copied().unwrap_or(0))).collect();
        let find =
            |account: &Account<'_>| NewtonPolytope::of(&monomials, &Meter::new(account, f64::INFINITY, f64::INFINITY));
        let polytope = Account::open(&Options::default(), &mut (), find).unwrap().unwrap();
        let faces = (0..polytope.dimension).map(|k| polytope.faces.iter().filter(|face| face.dimension == k).count());
        (faces.collect(), polytope.g_polynomials(None).pop().unwrap())
    }

    #[test]
    fn known_polytopes_have_their_faces_and_g_polynomials() {
        let grid = |n: u32| {
            (0..3i16.pow(n))
                .map(move |k| core::array::from_fn(|i| if (i as u32) < n { k / 3i16.pow(i as u32) % 3 - 1 } else { 0 }))
        };
        let cross = |n| grid(n).filter(|u: &[i16; 4]| u.iter().map(|e| e.abs()).sum::<i16>() <= 1).collect::<Vec<_>>();
        assert_eq!(invariants(&cross(3)), (vec![6, 12, 8], vec![1, 2]));
        assert_eq!(invariants(&cross(4)), (vec![8, 24, 32, 16], vec![1, 3, 2]));
        assert_eq!(invariants(&grid(3).collect::<Vec<_>>()), (vec![8, 12, 6], vec![1, 4]));
        assert_eq!(invariants(&grid(4).collect::<Vec<_>>()), (vec![16, 32, 24, 8], vec![1, 11, 2]));
        // A hexagon, in a plane of a larger space.
        let hexagon: Vec<_> = grid(3).filter(|u: &[i16; 4]| u.iter().sum::<i16>() == 0).collect();
        assert_eq!(invariants(&hexagon), (vec![6, 6], vec![1, 3]));
    }
}
