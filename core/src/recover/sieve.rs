//! The zeta function of any projective curve, with no normalisation: try every form that it could have.
//!
//! ```text
//! Z = L(T)·U(T) / (H(T)·C(qT))
//! ```
//!
//! H and C are the cycle types of the connected and of the one-dimensional irreducible components over the algebraic
//! closure, U is a product of cyclotomic polynomials, and L is the L-polynomial of the smooth model.

use super::Shape;
use super::evidence::{Demand, Evidence, Range};
use super::search::{Clue, Search};
use crate::arith::field::base::BaseField;
use crate::arith::int::Int;
use crate::geometry::curve_bounds::CurveBounds;
use crate::runtime::cost::Cost;
use crate::runtime::error::Error;
use crate::runtime::fault::{Result, ensure};
use crate::runtime::key::{Key, StateKind};
use crate::runtime::real::Real;
use crate::runtime::resume::{STAGE_BYTES, Stage, remember};
use crate::runtime::run::Run;
use crate::runtime::workspace::{Workspace, room};
use crate::zeta::closed_points::{ClosedPointCounts, MAX_POINT_DEGREE};
use crate::zeta::weil::WeilBounds;

/// The measured time to try one form.
const FORM_SECONDS: Real = 6e-7;

/// Steps through the products of some [`ClosedPointCounts`] whose total degree is bounded, the empty product first.
struct Odometer {
    atom: fn(usize) -> ClosedPointCounts,
    sizes: [u8; MAX_POINT_DEGREE],
    uses: [u8; MAX_POINT_DEGREE],
    spare: usize,
    product: ClosedPointCounts,
}

impl Odometer {
    fn new(atom: fn(usize) -> ClosedPointCounts, most: usize) -> Self {
        let mut sizes = [0; MAX_POINT_DEGREE];
        (1..).zip(&mut sizes).for_each(|(k, size)| *size = atom(k).degree() as u8);
        Self { atom, sizes, uses: [0; MAX_POINT_DEGREE], spare: most, product: ClosedPointCounts::NONE }
    }

    fn cycle_types(most: usize) -> Self {
        Self::new(|m| ClosedPointCounts::of(m, 1), most)
    }

    /// Moves to the next product, or back to the first and returns false.
    fn turn(&mut self) -> bool {
        for (i, (uses, size)) in self.uses.iter_mut().zip(self.sizes.iter().map(|&size| usize::from(size))).enumerate()
        {
            if size <= self.spare {
                (*uses, self.spare) = (*uses + 1, self.spare - size);
                self.product.add(&(self.atom)(i + 1), 1);
                return true;
            } else if *uses > 0 {
                self.product.add(&(self.atom)(i + 1), -i16::from(*uses));
                self.spare += size * usize::from(core::mem::take(uses));
            }
        }
        false
    }

    /// The number of products, by the usual count of ways to make change.
    fn count(&self) -> Real {
        let mut ways = [1u32; MAX_POINT_DEGREE + 1];
        for size in self.sizes.iter().map(|&size| usize::from(size)) {
            (size..=self.spare).for_each(|total| ways[total] += ways[total - size]);
        }
        ways[self.spare] as Real
    }
}

/// The sieve for one scheme. Its answer is [`Sieve::answer_length`] numbers, which [`Sieve::read`] explains.
pub(crate) struct Sieve<'a> {
    pub(crate) field: BaseField<'a>,
    pub(crate) bounds: CurveBounds,
    /// The points of the projective scheme that the evidence leaves out.
    pub(crate) boundary: ClosedPointCounts,
}

/// Z = `lpoly`(T) times the zeta function of `points`, and that of `components` at qT.
pub(crate) struct CurveZeta<'a> {
    pub(crate) lpoly: &'a [Int],
    pub(crate) points: ClosedPointCounts,
    pub(crate) components: ClosedPointCounts,
}

/// The numbers that hold the genus and two [`ClosedPointCounts`] at the start of an answer.
const HEAD: usize = 1 + (4 * MAX_POINT_DEGREE).div_ceil(size_of::<Int>());

impl Sieve<'_> {
    pub(crate) fn answer_length(&self) -> usize {
        HEAD + 2 * self.bounds.genus + 1
    }

    pub(crate) fn read(answer: &[Int]) -> CurveZeta<'_> {
        let (genus, cycles): (_, &[i16]) =
            (answer[0].to_i64().unwrap_or(0) as usize, bytemuck::cast_slice(&answer[1..HEAD]));
        let part =
            |start: usize| ClosedPointCounts(cycles[start..].first_chunk().copied().unwrap_or([0; MAX_POINT_DEGREE]));
        CurveZeta { lpoly: &answer[HEAD..][..=2 * genus], points: part(0), components: part(MAX_POINT_DEGREE) }
    }

    fn write(zeta: &CurveZeta<'_>, answer: &mut [Int]) {
        answer[0] = Int::from(zeta.lpoly.len() as i64 / 2);
        let cycles: &mut [i16] = bytemuck::cast_slice_mut(&mut answer[1..HEAD]);
        cycles[..MAX_POINT_DEGREE].copy_from_slice(&zeta.points.0);
        cycles[MAX_POINT_DEGREE..2 * MAX_POINT_DEGREE].copy_from_slice(&zeta.components.0);
        answer[HEAD..][..zeta.lpoly.len()].copy_from_slice(zeta.lpoly);
    }

    fn factor(&self, genus: usize) -> WeilBounds {
        WeilBounds { order: self.field.order(), degree: 2 * genus, weight: 1, pure: true }
    }

    /// A curve of degree D has at most D·(Q + 1) points.
    fn ceiling(&self, r: usize) -> Int {
        Int::from(self.bounds.degree as i64) * (self.field.order().pow(r) + Int::ONE)
            + Int::from(self.bounds.pieces as i64 - 1)
    }

    /// Whether a curve of this genus can have these components: the others each take at least one from the degree.
    fn allows(&self, genus: usize, components: &ClosedPointCounts) -> bool {
        let orbits = (1..=MAX_POINT_DEGREE)
            .zip(self.bounds.orbits.iter().copied())
            .all(|(m, most)| components.pole(m) <= most.into());
        orbits && genus <= CurveBounds::plane_genus(self.bounds.degree + 1 - components.degree() as usize)
    }
}

impl Range for Sieve<'_> {
    /// A rational component shows only past Q.
    fn range(&self, r: usize) -> Int {
        let range = self.factor(self.bounds.genus).range(r, self.field.p).least(self.ceiling(r));
        if r == 1 { range.max(self.field.order()) } else { range }
    }
}

impl Shape for Sieve<'_> {
    fn demand(&self) -> Demand<'_> {
        let CurveBounds { genus, arithmetic_genus, pieces, .. } = self.bounds;
        Demand { needed: genus.max(1), wanted: 2 * (arithmetic_genus + pieces) + 2, range: self, factor: None }
    }

    fn cost(&self, evidence: usize) -> Result<Cost> {
        let CurveBounds { degree, genus, arithmetic_genus, pieces, .. } = self.bounds;
        self.bounds.check()?;
        let loops = || -> Real {
            (0..=genus)
                .map(|genus| Odometer::new(ClosedPointCounts::cyclotomic, arithmetic_genus - genus).count())
                .sum()
        };
        let forms = || loops() * Odometer::cycle_types(degree).count() * (Odometer::cycle_types(pieces).count() - 1.0);
        self.ceiling(evidence).checked()?;
        let search = self.factor(genus).cost(evidence)?;
        Ok(Cost::of(
            search.bytes + STAGE_BYTES + room::<Int>((3 * evidence + self.answer_length()) as Real),
            search.seconds + if crate::FULL { forms() * FORM_SECONDS } else { 0.0 },
        ))
    }

    fn solve(
        &self,
        evidence: &Evidence<'_>,
        answer: &mut [Int],
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<bool> {
        let counts = workspace.take::<[Int; 3]>(evidence.len())?;
        for (r, count) in (1..).zip(counts.iter_mut()) {
            let (value, modulus) = evidence.get(r, self.ceiling(r));
            *count = [value + self.boundary.count(r).into(), modulus, self.field.order().pow(r)];
        }
        let CurveBounds { degree, genus, arithmetic_genus, pieces, orbits, .. } = &self.bounds;
        let key = run.may_jump().then(|| {
            Key::new(StateKind::Sieve)
                .with_all(&[*degree, *genus, *arithmetic_genus, *pieces])
                .with_all(orbits)
                .with_all(counts)
        });
        remember(key, answer, run, |answer, run| {
            let mut stage = Stage::new(self.answer_length(), key, run, &mut workspace)?;
            let is_unique = self.try_every_form(counts, &mut stage, run, workspace)?;
            answer.copy_from_slice(stage.entries());
            stage.finish(run);
            Ok(is_unique)
        })
    }
}

impl Sieve<'_> {
    /// Says whether just one zeta function has these counts, each given as a residue, its modulus and the size of its
    /// field. The stage holds the one that has been found so far.
    fn try_every_form(
        &self,
        counts: &[[Int; 3]],
        stage: &mut Stage<'_, Int>,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<bool> {
        // An L-polynomial starts with 1, so an answer that has not been written shows there.
        let is_written = |answer: &[Int]| answer[HEAD] != Int::ZERO;
        for genus in 0..=self.bounds.genus {
            let mut workspace = workspace.scope();
            let mut search = Search::new(self.factor(genus), counts.len(), &mut workspace)?;
            let (mut components, mut pieces) =
                (Odometer::cycle_types(self.bounds.degree), Odometer::cycle_types(self.bounds.pieces));
            let mut loops = Odometer::new(ClosedPointCounts::cyclotomic, self.bounds.arithmetic_genus - genus);
            let (seconds, mut is_unique) = (loops.count() * FORM_SECONDS, true);
            while components.turn() {
                while self.allows(genus, &components.product) && pieces.turn() {
                    stage
                        .step(run, seconds, |answer, _| {
                            loop {
                                let (mut points, components) = (pieces.product, components.product);
                                points.add(&loops.product, -1);
                                let clue = |r: usize| match counts.get(r - 1) {
                                    Some(&[value, modulus, order]) => {
                                        let known = order * components.count(r).into() + points.count(r).into();
                                        Clue::Sum(known - value, modulus)
                                    }
                                    None => Clue::None,
                                };
                                // H and U can cancel, so one zeta function may turn up under several forms.
                                is_unique = search.run(&clue, &mut |lpoly| {
                                    let earlier = Self::read(answer);
                                    let is_another = is_written(answer)
                                        && (earlier.lpoly, earlier.points, earlier.components)
                                            != (lpoly, points, components);
                                    Self::write(&CurveZeta { lpoly, points, components }, answer);
                                    !is_another
                                })?;
                                // A step that finds a second answer must not be saved as done.
                                if !is_unique {
                                    return Err(&crate::recover::AMBIGUOUS);
                                } else if !loops.turn() {
                                    return Ok(());
                                }
                            }
                        })
                        .or_else(|fault| if is_unique { Err(fault) } else { Ok(()) })?;
                    if !is_unique {
                        return Ok(false);
                    }
                }
            }
        }
        if crate::FULL && self.bounds.is_genus_assumed && !is_written(stage.entries()) {
            return Err(&Error::Unproved("no curve of the assumed genus has these residues"));
        }
        ensure!(is_written(stage.entries()), "no zeta function of a curve fits the residues").map(|()| true)
    }
}
