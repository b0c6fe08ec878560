//! Each divisor as the top of a combination of relations, which lowers the level of all its multiples.

use arithzeta_base::arith::echelon::{Echelon, EchelonSize};
use arithzeta_base::arith::residues::Residues;
use arithzeta_base::arith::vectors::VectorCosts;
use arithzeta_base::geometry::cones::cone::Cone;
use arithzeta_base::geometry::cones::leading_monomials::LeadingMonomials;
use arithzeta_base::geometry::cones::relations::{Relation, Relations, elimination_cost};
use arithzeta_base::poly::point_list::{Packing, PointList};
use arithzeta_base::poly::term::{Exponents, SLOTS};
use arithzeta_base::profile::{RESIDUE_WORDS, Real};
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::{Result, ensure};
use arithzeta_base::runtime::resume::Stage;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room};
use arithzeta_base::tuning;
use bytemuck::{Pod, Zeroable};

/// A relation that an elimination has kept.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct KeptRelation {
    /// Its point u, packed, its axis, and μ(u) if that axis is a coordinate.
    point: u64,
    axis: u32,
    multiplier: u32,
}

/// The dimensions of the elimination in one degree. The tail of a row says which of the kept relations it is made of.
fn echelon_size(divisors: usize) -> EchelonSize {
    EchelonSize { columns: divisors, tail: divisors }
}

/// The saved state of one degree: its kept relations, and then its elimination.
fn state_bytes(divisors: usize, costs: VectorCosts) -> Real {
    room::<KeptRelation>(divisors as Real) + echelon_size(divisors).state_bytes(costs)
}

fn solving_seconds(divisors: usize, costs: VectorCosts) -> Real {
    tuning::cartier::SOLVED_IDENTITY_SHARE * divisors as Real * costs.addition_seconds(divisors as Real)
        + costs.finishing_seconds(divisors as Real)
}

/// The sizes and times of the identities of a coset.
pub(crate) struct IdentityCosts {
    /// The bytes of their saved state, and of [`Identities::new`].
    pub state: Real,
    pub lists: Real,
    /// The cost of [`Identities::write`].
    pub(crate) writing: Cost,
    /// The relations in one identity, on average, and the monomials that those are at.
    pub(crate) relations: Real,
    pub monomials: Real,
}

impl IdentityCosts {
    pub(crate) fn of(cone: &Cone<'_>, divisors: &LeadingMonomials<'_>, costs: VectorCosts) -> Self {
        let degrees = divisors.degrees.len() as Real;
        let mut total = Self {
            state: 0.0,
            lists: room::<u64>(2.0 * (degrees + 1.0)),
            writing: Cost::FREE,
            relations: 0.0,
            monomials: 0.0,
        };
        for degree in divisors.degrees.clone() {
            let count = divisors.region.count(degree);
            let (relations, seconds) = elimination_cost(cone, &divisors.region, degree, echelon_size(count), costs);
            total.state += state_bytes(count, costs);
            total.lists += room::<u64>(count as Real);
            let seconds = seconds + count as Real * solving_seconds(count, costs);
            total.writing = total.writing.then(Cost::of(echelon_size(count).scratch_bytes(costs), seconds));
            total.relations += count as Real / degrees;
            total.monomials += (count as Real).min(relations / (cone.variables() - 1) as Real) / degrees;
        }
        total
    }
}

/// The identities of one coset. Their state is passed to each method.
pub(crate) struct Identities<'a> {
    relations: &'a Relations<'a>,
    divisors: &'a LeadingMonomials<'a>,
    packing: Packing,
    /// The divisors of all degrees, packed. For each degree, where its divisors start, and where its state does.
    words: &'a [u64],
    starts: &'a [[u64; 2]],
}

impl<'a> Identities<'a> {
    pub(crate) fn new<'w: 'a>(
        relations: &'a Relations<'a>,
        divisors: &'a LeadingMonomials<'a>,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self> {
        let packing = Packing::new(relations.cone.variables(), divisors.degrees.end)?;
        let starts = workspace.take::<[u64; 2]>(divisors.degrees.len() + 1)?;
        for (i, degree) in divisors.degrees.clone().enumerate() {
            let count = divisors.region.count(degree);
            starts[i + 1] =
                [starts[i][0] + count as u64, starts[i][1] + state_bytes(count, relations.vectors.costs()) as u64 / 8];
        }
        let words = workspace.take(starts[divisors.degrees.len()][0] as usize)?;
        let points = divisors.degrees.clone().flat_map(|degree| divisors.region.points(degree));
        words.iter_mut().zip(points).for_each(|(word, u)| *word = packing.pack(&u));
        Ok(Self { relations, divisors, packing, words, starts })
    }

    fn list(&self, degree: usize) -> PointList<'a> {
        let i = degree - self.divisors.degrees.start;
        PointList {
            packing: self.packing,
            degree,
            words: &self.words[self.starts[i][0] as usize..self.starts[i + 1][0] as usize],
        }
    }

    fn open<'s>(&'s self, degree: usize, state: &'s mut [u64]) -> (&'s mut [KeptRelation], Echelon<'s>) {
        let count = self.list(degree).len();
        let start = self.starts[degree - self.divisors.degrees.start][1];
        let (kept, echelon) = state[start as usize..].split_at_mut(count * size_of::<KeptRelation>() / 8);
        (bytemuck::cast_slice_mut(kept), Echelon::open(self.relations.vectors, echelon_size(count), echelon))
    }

    /// Finds them all. `state` finds their part in the words of the stage.
    pub(crate) fn write(
        &self,
        stage: &mut Stage<'_, [u64]>,
        state: &dyn Fn(&mut [u64]) -> &mut [u64],
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let cone = self.relations.cone;
        let vectors = self.relations.vectors;
        for degree in self.divisors.degrees.clone() {
            let tops = &self.list(degree);
            let mut workspace = workspace.scope();
            let count = tops.len();
            let row = vectors.take_sums(2 * tops.len(), &mut workspace)?;
            let (tried, seconds) =
                elimination_cost(cone, &self.divisors.region, degree, echelon_size(count), vectors.costs());
            stage.step(run, 0.0, |words, _| {
                self.open(degree, state(words)).1.clear();
                Ok(())
            })?;
            // The row of a relation is its top, and then a 1 in the place that it takes if it is kept.
            for relation in self.relations.with_tops_in(&self.divisors.region, degree) {
                let is_needed = stage.has_done(1) || self.open(degree, state(stage.entries())).1.rank() < count;
                stage.step(run, if is_needed { seconds / tried } else { 0.0 }, |words, _| {
                    let (kept, mut echelon) = self.open(degree, state(words));
                    if is_needed {
                        let Relation { point, axis } = relation;
                        let rank = echelon.rank();
                        self.relations.write_top(&relation, tops, &echelon, row)?;
                        self.mark(vectors.sums(row, count + rank, 1));
                        let multiplier =
                            if axis < cone.coordinate_axes() { cone.multiplier(&point, axis) as u32 } else { 0 };
                        kept[rank] = KeptRelation { point: self.packing.pack(&point), axis: axis as u32, multiplier };
                        echelon.offer(row, workspace.scope())?;
                    }
                    Ok(())
                })?;
            }
            for r in (0..count).rev() {
                stage.step(run, solving_seconds(count, vectors.costs()), |words, _| {
                    let (_, mut echelon) = self.open(degree, state(words));
                    ensure!(echelon.rank() == count, "the Cartier formula met a hypersurface that is not smooth")?;
                    echelon.solve_row(r, row);
                    Ok(())
                })?;
            }
        }
        Ok(())
    }

    /// Adds one to a sum.
    fn mark(&self, sum: &mut [u64]) {
        let ring = self.relations.vectors.ring;
        let mut words = [0; RESIDUE_WORDS];
        let one = ring.slice_mut(Residues::in_words(&mut words), ..1);
        ring.set(one, 0, ring.one());
        self.relations.vectors.over_prime_field().add_multiple(sum, one, one);
    }

    /// Writes a generator as a combination of those one level lower: `visit` is called with the index of each, and its
    /// coefficient. `weight` is scratch for one entry, and `sum` for one sum.
    pub(crate) fn lower(
        &self,
        u: &Exponents,
        lower: &PointList<'_>,
        state: &mut [u64],
        weight: &mut Residues,
        sum: &mut [u64],
        mut visit: impl FnMut(usize, &Residues),
    ) -> Result<()> {
        let cone = self.relations.cone;
        let vectors = self.relations.vectors;
        let coordinates = cone.coordinate_axes();
        let (divisor, degree) = self.divisors.dividing(*u, lower.degree + cone.degree(), self.relations);
        let shift: Exponents = core::array::from_fn(|i| u[i] - divisor[i]);
        let divisors = self.list(degree);
        // What the multiplication by the shift adds to μ.
        let mut gains: [i64; SLOTS] =
            core::array::from_fn(|axis| if axis < coordinates { cone.multiplier(&shift, axis) } else { 0 });
        gains[coordinates] = cone.level_numerator(lower.degree) as i64;
        let (kept, echelon) = self.open(degree, state);
        let mut identity = echelon.row_from(echelon.place_of(divisors.index_of(&divisor)?), divisors.len());
        let mut next = 0;
        let shift = self.packing.pack(&shift);
        // If the divisor is the top of Σ_r c_r·(relation r at the point y_r), then e_u = −Σ_r c_r·μ_r(y_r +
        // shift)·e_(y_r + shift). The elimination has left the −c_r in `identity`.
        for at_one_point in kept.chunk_by(|first, second| first.point == second.point) {
            let mut multipliers =
                at_one_point.iter().map(|relation| i64::from(relation.multiplier) + gains[relation.axis as usize]);
            if vectors.integer_combination(weight, &mut multipliers, identity, sum) {
                next = lower.index_from(next, at_one_point[0].point + shift)? + 1;
                visit(next - 1, weight);
            }
            identity = vectors.ring.slice(identity, at_one_point.len() * vectors.a..);
        }
        Ok(())
    }
}
