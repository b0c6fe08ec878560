//! Whether the hypersurface of a cone is quasi-smooth or nondegenerate, as the ranks of some matrices over F_q.
//!
//! It is so exactly when every generator of the [spanning degrees](Cone::spanning_degree) is the top of some relations.
//! The cosets of Λ never meet in a relation, so each has a matrix of its own.

use crate::algebra::meter::Meter;
use alloc::collections::BTreeSet;
use arithzeta_base::arith::echelon::{Echelon, EchelonSize};
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::residues::ResidueRing;
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::arith::vectors::{VectorCosts, Vectors};
use arithzeta_base::geometry::cones::cone::{Cone, ConeKind};
use arithzeta_base::geometry::cones::leading_monomials::LeadingMonomials;
use arithzeta_base::geometry::cones::relations::{Relations, elimination_cost};
use arithzeta_base::poly::lattice::Coset;
use arithzeta_base::poly::point_list::{Packing, PointList};
use arithzeta_base::poly::region::Region;
use arithzeta_base::runtime::account::Role;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::fault;
use arithzeta_base::runtime::key::{Key, StateKind};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::resume::{STAGE_BYTES, Stage, remember};
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, allocate, room};

/// The work of finding the coset of a point, in products.
const POINT_WORK: f64 = 30.0;
/// A quicker test is not worth a place in the journal.
const SAVED_SECONDS: f64 = 1e-2;

/// Whether the hypersurface is quasi-smooth or nondegenerate.
pub fn is_smooth(cone: &Cone<'_>, field: BaseField<'_>, options: &Options, meter: &Meter<'_>) -> Result<bool> {
    let lattice = &cone.lattices.exponents;
    let costs = VectorCosts { width: Width::of(field.p, 1)?, a: field.degree() };
    let divisors = match cone.kind {
        ConeKind::Toric => LeadingMonomials::of(cone, field.p, &Coset::default()).ok_or(Meter::TOO_LARGE)?,
        ConeKind::Orthant { .. } | ConeKind::Cayley(_) => LeadingMonomials::of_all_cosets(cone, field.p),
    };
    Packing::new(cone.variables(), divisors.degrees.end).map_err(|_| Meter::TOO_LARGE)?;
    for degree in divisors.degrees.clone() {
        let work = POINT_WORK * divisors.region.count_or_bound(degree);
        meter.afford(work)?;
        meter.count_products(work as usize);
        // Collecting them would first list the coset of every point.
        let mut cosets = BTreeSet::<Coset>::new();
        for u in divisors.region.points(degree) {
            if cosets.insert(lattice.coset_of(&u)) {
                meter.hold((3 * cosets.len() * size_of::<Coset>()) as f64)?;
            }
        }
        for &coset in &cosets {
            let test = RankTest::new(cone, field, coset, degree, costs);
            meter.hold(test.cost.bytes + (3 * cosets.len() * size_of::<Coset>()) as f64)?;
            meter.afford_seconds(test.cost.seconds)?;
            meter.account.charge(test.cost.seconds);
            let mut words = allocate(test.cost.bytes as u64)?;
            let spans = meter.account.lend(Role::Auxiliary, |monitor| {
                let workspace = Workspace::new(&mut words);
                test.run(&mut Run::new(options, monitor, &workspace), workspace)
            })?;
            if !spans {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// The test in one degree of one coset.
struct RankTest<'a> {
    cone: &'a Cone<'a>,
    field: BaseField<'a>,
    region: Region<'a>,
    degree: usize,
    size: EchelonSize,
    /// About the number of relations that it tries.
    relations: f64,
    cost: Cost,
}

impl<'a> RankTest<'a> {
    fn new(cone: &'a Cone<'a>, field: BaseField<'a>, coset: Coset, degree: usize, costs: VectorCosts) -> Self {
        let region = cone.generators(coset);
        let size = EchelonSize { columns: region.count(degree), tail: 0 };
        let (relations, seconds) = elimination_cost(cone, &region, degree, size, costs);
        let fixed = costs.entries(1.0) + Relations::bytes(cone, costs) + room::<u64>(size.columns as f64);
        let cost = Cost::of(fixed + STAGE_BYTES + size.state_bytes(costs) + size.scratch_bytes(costs), seconds);
        Self { cone, field, region, degree, size, relations, cost }
    }

    fn run(&self, run: &mut Run<'_>, workspace: Workspace<'_>) -> fault::Result<bool> {
        let key = (self.cost.seconds > SAVED_SECONDS && run.has_journal()).then(|| {
            self.cone.key(StateKind::ConeRankTest, self.field).with(self.degree as u64).with_all(&[self.region.coset])
        });
        let finished_key = if run.may_jump() { key } else { None };
        remember::<[u8]>(finished_key, &mut [], run, |_, run| self.spans(key, run, workspace))
    }

    fn spans(&self, key: Option<Key>, run: &mut Run<'_>, mut workspace: Workspace<'_>) -> fault::Result<bool> {
        let ring = &ResidueRing::new(Width::of(self.field.p, 1)?, self.field.p, 1);
        let size = self.size;
        let vectors = &Vectors::new(ring, self.field, run.options.kernel, &mut workspace)?;
        let relations = Relations::new(self.cone, vectors, &mut workspace)?;
        let tops = PointList::new(&self.region, self.degree, &mut workspace)?;
        let mut stage = Stage::<[u64]>::new(size.state_bytes(vectors.costs()) as usize, key, run, &mut workspace)?;
        let row = vectors.take_sums(size.columns, &mut workspace)?;
        stage.step(run, 0.0, |words, _| {
            Echelon::open(vectors, size, words).clear();
            Ok(())
        })?;
        let is_full = |words: &mut [u64]| Echelon::open(vectors, size, words).rank() == size.columns;
        for relation in relations.with_tops_in(&self.region, self.degree) {
            if is_full(stage.entries()) {
                break;
            }
            stage.step(run, self.cost.seconds / self.relations, |words, _| {
                let mut echelon = Echelon::open(vectors, size, words);
                relations.write_top(&relation, &tops, &echelon, row)?;
                echelon.offer(row, workspace.scope()).map(drop)
            })?;
        }
        let spans = is_full(stage.entries());
        stage.finish(run);
        Ok(spans)
    }
}
