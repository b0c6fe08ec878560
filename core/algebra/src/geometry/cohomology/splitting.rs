//! Groups the eigenspaces of a cohomology into blocks.
//!
//! The cosets of Λ are the characters of a group of diagonal automorphisms. Those that generate one cyclic subgroup are
//! conjugate over the rationals, so Frobenius has an integer polynomial on the sum of their eigenspaces.

use crate::algebra::meter::Meter;
use crate::geometry::cohomology::presentation::{OwnedCone, PresentedBlock};
use alloc::collections::BTreeSet;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::natural::gcd;
use arithzeta_base::geometry::cones::cone::Cone;
use arithzeta_base::geometry::cones::eigenspace::Eigenspace;
use arithzeta_base::poly::lattice::{Coset, Lattice};
use arithzeta_base::poly::term::{SLOTS, Term};
use arithzeta_base::runtime::error::Result;

/// Up to this many variables every permutation is tried as a symmetry. With more, only the transpositions are.
const MOST_PERMUTED: usize = 6;
/// The work of one sum of cosets, in products, and the memory of a coset in a map.
const COSET_WORK: usize = 40;
const COSET_BYTES: f64 = 200.0;

/// For each variable, the one whose exponent it takes.
pub(crate) type Permutation = [usize; SLOTS];

/// Some permutations of the variables that keep a form and its weights. They are looked for only if there are cosets to
/// permute.
pub(crate) fn symmetries(cone: &Cone<'_>) -> Vec<Permutation> {
    let variables = cone.variables();
    let identity: Permutation = core::array::from_fn(|i| i);
    let swapped = |mut permutation: Permutation, i: usize, j: usize| {
        permutation.swap(i, j);
        permutation
    };
    let mut candidates = vec![identity];
    if (1..variables).any(|i| cone.lattices.exponents.pivot(i) > 1) {
        for j in 1..variables {
            let earlier = if variables <= MOST_PERMUTED { candidates.clone() } else { vec![identity] };
            candidates.extend(earlier.iter().flat_map(|&permutation| (0..j).map(move |i| swapped(permutation, i, j))));
        }
    }
    let terms = cone.form.terms;
    let keeps_form = |permutation: &Permutation| {
        let is_term = |term: Term| terms.binary_search_by(|other| term.cmp(other)).is_ok();
        permutation.map(|i| cone.weights().0[i]) == cone.weights().0
            && terms.iter().all(|term| is_term(Term { exponents: permutation.map(|i| term.exponents[i]), ..*term }))
    };
    candidates.into_iter().skip(1).filter(keeps_form).collect()
}

/// Every coset of Λ among the monomials of the levels.
pub(super) fn cosets(cone: &OwnedCone) -> impl Iterator<Item = Coset> {
    let lattice = &cone.lattices.exponents;
    let levels = &cone.levels;
    (0..lattice.index_in(levels) as i64).map(move |mut number| {
        let mut vector = [0; SLOTS];
        for i in 0..levels.variables {
            let steps = lattice.pivot(i) / levels.pivot(i);
            levels.add_basis_vector(&mut vector, i, number % steps);
            number /= steps;
        }
        lattice.coset_of_vector(vector)
    })
}

/// The generators of the cyclic subgroup of a coset, orbit by orbit as
/// [`CohomologyBlock`](arithzeta_base::geometry::cones::eigenspace::CohomologyBlock) has them, and the length of an orbit.
fn conjugates(lattice: &Lattice, coset: Coset, p: u64) -> (Vec<Coset>, usize) {
    let next = |multiple: &Coset| Some(lattice.sum(multiple, &coset)).filter(|sum| *sum != Coset::default());
    let multiples: Vec<Coset> = core::iter::successors(Some(Coset::default()), next).collect();
    let order = multiples.len() as u64;
    let mut is_listed = vec![false; multiples.len()];
    let mut generators = Vec::new();
    let mut orbits = 0;
    for first in (0..order).filter(|&k| gcd(k, order) == 1) {
        let start = generators.len();
        let mut k = first;
        while !core::mem::replace(&mut is_listed[k as usize], true) {
            generators.push(multiples[k as usize]);
            k = k * (p % order) % order;
        }
        // That was the orbit in the order of multiplication by p, and ψ divides.
        generators[start..].reverse();
        orbits += usize::from(generators.len() > start);
    }
    let orbit = generators.len() / orbits;
    (generators, orbit)
}

fn permuted(lattice: &Lattice, coset: &Coset, permutation: &Permutation) -> Coset {
    let vector = coset.vector();
    let variables = lattice.variables;
    let exponent =
        |i: usize| if i + 1 < variables { vector[i + 1] } else { vector[0] - vector[1..variables].iter().sum::<i64>() };
    lattice.coset_of_vector(core::array::from_fn(|i| match i {
        0 => vector[0],
        _ if i < variables => exponent(permutation[i - 1]),
        _ => 0,
    }))
}

/// The blocks that are not zero, one from each set that the symmetries permute. There are none if `eigenspace` has no
/// answer for a coset, or if its answers cannot be those of a smooth hypersurface. For a singular one they mean nothing.
pub(crate) fn blocks(
    cone: &OwnedCone,
    p: u64,
    symmetries: &[Permutation],
    eigenspace: &dyn Fn(Coset) -> Result<Option<Eigenspace>>,
    meter: &Meter<'_>,
) -> Result<Option<Vec<PresentedBlock>>> {
    let lattice = &cone.lattices.exponents;
    let is_cover = cone.cone().cover() > 1;
    meter.hold(cone.bytes() + size_of_val(symmetries) as f64 + COSET_BYTES * 2.0 * lattice.index_in(&cone.levels))?;
    let mut seen = BTreeSet::new();
    let mut blocks = Vec::new();
    // The whole levels of a cover belong to the space below it.
    for coset in cosets(cone).filter(|coset| !is_cover || coset.degree() != 0) {
        let mut pending = vec![coset];
        let mut multiplicity = 0;
        while let Some(image) = pending.pop() {
            meter.count_products(COSET_WORK);
            if !seen.contains(&image) {
                let before = seen.len();
                seen.extend(conjugates(lattice, image, p).0);
                pending.extend(symmetries.iter().map(|permutation| permuted(lattice, &image, permutation)));
                multiplicity += 1;
                meter.count_products(2 * COSET_WORK * (seen.len() - before));
                meter.check()?;
            }
        }
        if multiplicity == 0 {
            continue;
        }
        let (generators, orbit) = conjugates(lattice, coset, p);
        let mut eigenspaces = Vec::<Eigenspace>::new();
        for generator in generators {
            match eigenspace(generator)? {
                Some(found) if eigenspaces.first().is_none_or(|first| first.dimension() == found.dimension()) => {
                    eigenspaces.push(found)
                }
                _ => return Ok(None),
            }
            if eigenspaces[0].dimension() == 0 {
                break;
            }
        }
        let tate_classes = cone.cone().tate_classes(&coset);
        if eigenspaces[0].dimension() > tate_classes {
            eigenspaces.shrink_to_fit();
            blocks.push(PresentedBlock { eigenspaces, orbit, multiplicity, tate_classes });
        }
    }
    Ok(Some(blocks))
}
