//! The zeta function of any projective curve, with no normalisation: try every form that it could have.
//!
//! ```text
//! Z = L(T)·U(T) / (H(T)·C(qT))
//! ```
//!
//! H and C are the cycle types of the connected and of the one-dimensional irreducible components over the algebraic
//! closure, U is a product of cyclotomic polynomials, and L is the L-polynomial of the smooth model.

use super::attempt::AMBIGUOUS;
use super::evidence::{Congruence, Evidence};
use super::interface::{Attempt, Solve, Unknown};
use super::odometer::Odometer;
use super::search::{Clue, Search};
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::int::Int;
use arithzeta_base::geometry::curves::bounds::CurveBounds;
use arithzeta_base::profile::{MAX_POINT_DEGREE, Real};
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::{Result, ensure};
use arithzeta_base::runtime::key::{Key, StateKind};
use arithzeta_base::runtime::resume::{STAGE_BYTES, Stage};
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room};
use arithzeta_base::tuning;
use arithzeta_base::zeta::closed_points::ClosedPointCounts;
use arithzeta_base::zeta::weil::WeilBounds;
use arithzeta_engines::formula::interface::{CountRanges, Demand};
use bytemuck::Pod;
use bytemuck::Zeroable;

/// The zeta function of one curve.
pub(crate) struct UnknownCurve<'a> {
    pub(crate) field: BaseField<'a>,
    pub(crate) bounds: CurveBounds,
    /// The points of the projective scheme that the evidence leaves out.
    pub(crate) boundary: ClosedPointCounts,
}

/// What is found beside L. Z(T) is L(T) times the zeta function of `points`, and that of `components` at qT.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct CurveFindings {
    /// The number of coefficients of L, which is 0 as long as nothing has been found.
    pub(crate) length: u64,
    pub(crate) points: ClosedPointCounts,
    pub(crate) components: ClosedPointCounts,
}

/// The count N_r of the projective scheme, with the size q^r of its field.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Count {
    congruence: Congruence,
    order: Int,
}

/// The zeta function that has been found so far, which is what a checkpoint saves.
struct Survivor<'a> {
    findings: &'a mut CurveFindings,
    lpoly: &'a mut [Int],
}

impl<'a> Survivor<'a> {
    fn in_bytes(bytes: &'a mut [u8]) -> Self {
        let (findings, lpoly) = bytes.split_at_mut(size_of::<CurveFindings>());
        Self { findings: bytemuck::from_bytes_mut(findings), lpoly: bytemuck::cast_slice_mut(lpoly) }
    }

    /// Keeps a zeta function that fits, and says whether it is still the only one. H and U can cancel, so one zeta
    /// function may turn up under several forms.
    fn keep(&mut self, findings: CurveFindings, lpoly: &[Int]) -> bool {
        let is_only = self.findings.length == 0 || *self.findings == findings && self.lpoly[..lpoly.len()] == *lpoly;
        *self.findings = findings;
        self.lpoly[..lpoly.len()].copy_from_slice(lpoly);
        is_only
    }
}

impl UnknownCurve<'_> {
    fn factor(&self, genus: usize) -> WeilBounds {
        WeilBounds::of_curve(self.field, genus)
    }

    /// A curve of degree D has at most D·(Q + 1) points.
    fn ceiling(&self, r: usize) -> Int {
        Int::from(self.bounds.degree as i64) * (self.field.order().pow(r) + Int::ONE)
            + Int::from(self.bounds.connected as i64 - 1)
    }

    /// Whether a curve of this genus can have these components: the others each take at least one from the degree.
    fn allows(&self, genus: usize, components: &ClosedPointCounts) -> bool {
        let orbits = (1..=MAX_POINT_DEGREE)
            .zip(self.bounds.orbits.iter().copied())
            .all(|(m, most)| components.pole(m) <= most.into());
        orbits && genus <= CurveBounds::plane_genus(self.bounds.degree + 1 - components.degree() as usize)
    }

    fn survivor_bytes(&self) -> usize {
        size_of::<CurveFindings>() + self.length() * size_of::<Int>()
    }

    /// Says whether at most one zeta function has these counts. The stage holds the [`Survivor`].
    fn try_every_form(
        &self,
        counts: &[Count],
        stage: &mut Stage<'_, [u8]>,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<bool> {
        for genus in 0..=self.bounds.genus {
            let mut workspace = workspace.scope();
            let mut search = Search::new(self.factor(genus), counts.len(), &mut workspace)?;
            let mut components = Odometer::cycle_types(self.bounds.degree);
            let mut connected = Odometer::cycle_types(self.bounds.connected);
            let mut loops = Odometer::cyclotomic_products(self.bounds.arithmetic_genus - genus);
            let seconds = loops.count() * tuning::recovery::SIEVE_FORM;
            while components.turn() {
                while self.allows(genus, &components.product) && connected.turn() {
                    let form = CurveFindings {
                        length: 2 * genus as u64 + 1,
                        points: connected.product,
                        components: components.product,
                    };
                    // A step that finds a second answer must not be saved as done, so it fails.
                    let step = stage.step(run, seconds, |survivor, _| {
                        let is_only =
                            try_every_loop(form, &mut loops, &mut search, counts, Survivor::in_bytes(survivor))?;
                        if is_only { Ok(()) } else { Err(&AMBIGUOUS) }
                    });
                    match step {
                        Err(&AMBIGUOUS) => return Ok(false),
                        other => other?,
                    }
                }
            }
        }
        Ok(true)
    }
}

/// Tries one form of H and C with every U, and says whether at most one zeta function has fitted so far.
fn try_every_loop(
    form: CurveFindings,
    loops: &mut Odometer,
    search: &mut Search<'_>,
    counts: &[Count],
    mut survivor: Survivor<'_>,
) -> Result<bool> {
    loop {
        let mut findings = form;
        findings.points.add(&loops.product, -1);
        let clue = |r: usize| {
            counts.get(r - 1).map_or(Clue::None, |&Count { congruence, order }| {
                let known = order * findings.components.count(r).into() + findings.points.count(r).into();
                Clue::PowerSum(Congruence { value: known - congruence.value, ..congruence })
            })
        };
        if !search.run(&clue, &mut |lpoly| survivor.keep(findings, lpoly))? {
            return Ok(false);
        } else if !loops.turn() {
            return Ok(true);
        }
    }
}

impl CountRanges for UnknownCurve<'_> {
    /// Each rational component adds Q to N_1, so the modulus must exceed Q for it to show.
    fn range(&self, r: usize) -> Int {
        let range = self.factor(self.bounds.genus).range(r, self.field.p).least(self.ceiling(r));
        if r == 1 { range.max(self.field.order()) } else { range }
    }
}

impl Unknown for UnknownCurve<'_> {
    fn demand(&self) -> Demand<'_> {
        let CurveBounds { genus, arithmetic_genus, connected, .. } = self.bounds;
        Demand {
            needed: genus.max(1),
            wanted: 2 * (arithmetic_genus + connected) + 2,
            ranges: self,
            middle_factor: None,
            pure_factor: None,
            tests_roots: false,
            most_digits: u32::MAX,
        }
    }

    fn cost(&self, values: usize) -> Result<Cost> {
        let CurveBounds { degree, genus, arithmetic_genus, connected, .. } = self.bounds;
        self.bounds.check()?;
        self.ceiling(values).checked()?;
        let loops: Real =
            (0..=genus).map(|genus| Odometer::cyclotomic_products(arithmetic_genus - genus).count()).sum();
        let forms = loops * Odometer::cycle_types(degree).count() * (Odometer::cycle_types(connected).count() - 1.0);
        let held = STAGE_BYTES + room::<Count>(values as Real) + self.survivor_bytes() as Real;
        Ok(Search::cost(&self.factor(genus), values)?
            .then(Cost::of(0.0, forms * tuning::recovery::SIEVE_FORM))
            .above(held))
    }

    fn length(&self) -> usize {
        2 * self.bounds.genus + 1
    }
}

impl Solve for UnknownCurve<'_> {
    type Findings = CurveFindings;

    #[inline(never)]
    fn solve(
        &self,
        evidence: &Evidence<'_>,
        lpoly: &mut [Int],
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<Attempt<CurveFindings>> {
        let counts = workspace.take::<Count>(evidence.len())?;
        for (r, count) in (1..).zip(counts.iter_mut()) {
            let Congruence { value, modulus } = evidence.get(r, self.ceiling(r));
            let congruence = Congruence { value: value + self.boundary.count(r).into(), modulus };
            *count = Count { congruence, order: self.field.order().pow(r) };
        }
        let CurveBounds { degree, genus, arithmetic_genus, connected, orbits, .. } = &self.bounds;
        let sizes = [*degree, *genus, *arithmetic_genus, *connected];
        let key = run.may_jump().then(|| Key::new(StateKind::Sieve).with_all(&sizes).with_all(orbits).with_all(counts));
        // A finished search stays in the journal as its last state, so that a resumed run passes over all its steps.
        let mut stage = Stage::new(self.survivor_bytes(), key, run, &mut workspace)?;
        if !self.try_every_form(counts, &mut stage, run, workspace)? {
            return Ok(Attempt::Undecided { least_counts: 0 });
        }
        let survivor = Survivor::in_bytes(stage.entries());
        if survivor.findings.length == 0 && self.bounds.is_genus_assumed {
            return Err(&Error::Unproved("no curve of the assumed genus has these residues"));
        }
        ensure!(survivor.findings.length > 0, "no zeta function of a curve fits the residues")?;
        lpoly.copy_from_slice(survivor.lpoly);
        Ok(Attempt::Proved(*survivor.findings))
    }
}
