//! The zeta function of any projective curve, with no normalisation: try every form that it could have.
//!
//! ```text
//! Z = L(T)·U(T) / (H(T)·C(qT))
//! ```
//!
//! H and C are the cycle types of the connected and of the one-dimensional irreducible components over the algebraic
//! closure, U is a product of cyclotomic polynomials, and L is the L-polynomial of the smooth model.

use super::evidence::Range;
use super::weil::{Clue, Search};
use super::{Demand, Evidence, Factor, Shape};
use crate::cost::Cost;
use crate::cost::Real;
use crate::error::Error;
use crate::fault::{Result, ensure};
use crate::field::BaseField;
use crate::monitor::{Key, Layout, Run};
use crate::resume::{STAGE_BYTES, Stage, remember};
use crate::ring::Int;
use crate::workspace::{Workspace, room};

/// The longest cycle.
pub(crate) const LONGEST: usize = if crate::FULL { 30 } else { 18 };
/// The largest n such that every cyclotomic polynomial of degree up to n has order at most [`LONGEST`].
const MOST_LOOPS: usize = if crate::FULL { 11 } else { 7 };
const TOO_MANY_FORMS: Error = Error::Unproved(if crate::FULL {
    "this curve is singular or not a complete intersection, and its degree is too large to try every zeta function that it could have"
} else {
    "the degree of this singular curve is too large"
});
/// The measured time to try one form.
const FORM_SECONDS: Real = 6e-7;

/// The product of (1 − T^m)^−n_m, by the n_m for m = 1, 2, …: the zeta function of n_m points of each degree m.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cycles(pub(crate) [i16; LONGEST]);

pub(crate) fn moebius(n: usize) -> i16 {
    let primes = (2..=n).filter(|&p| n.is_multiple_of(p) && (2..p).all(|d| !p.is_multiple_of(d)));
    primes.map(|p| if n.is_multiple_of(p * p) { 0 } else { -1 }).product()
}

impl Cycles {
    pub(crate) const NONE: Self = Self([0; LONGEST]);

    /// `count` cycles of length m.
    pub(crate) fn of(m: usize, count: i16) -> Self {
        let mut cycles = Self::NONE;
        cycles.0[m - 1] = count;
        cycles
    }

    /// The points whose numbers over the extensions of degree 1, 2, … are `counts`, if no degree is past the last.
    pub(crate) fn from_counts(counts: impl Iterator<Item = i64>) -> Self {
        let mut cycles = Self::NONE;
        (1..=LONGEST)
            .zip(counts)
            .for_each(|(m, count)| cycles.0[m - 1] = ((count - cycles.count(m)) / m as i64) as i16);
        cycles
    }

    /// One over the cyclotomic polynomial of order k.
    pub(crate) fn cyclotomic(k: usize) -> Self {
        let mut cycles = Self::NONE;
        (1..=k).filter(|&m| k.is_multiple_of(m)).for_each(|m| cycles.0[m - 1] = moebius(k / m));
        cycles
    }

    #[inline(never)]
    pub(crate) fn add(&mut self, other: &Self, times: i16) {
        self.0.iter_mut().zip(&other.0).for_each(|(n, more)| *n += times * more);
    }

    /// The number of points over the extension of degree r.
    #[inline(never)]
    pub(crate) fn count(&self, r: usize) -> i64 {
        (1..)
            .zip(self.0.iter().copied())
            .filter(|&(m, n)| n != 0 && r.is_multiple_of(m))
            .map(|(m, n)| m as i64 * i64::from(n))
            .sum()
    }

    /// The number of points over the algebraic closure.
    pub(crate) fn degree(&self) -> i64 {
        self.count(0)
    }

    /// The order of the pole at the primitive k-th roots of unity.
    pub(crate) fn pole(&self, k: usize) -> i16 {
        self.0[k - 1..].iter().step_by(k).sum()
    }
}

/// What is known about a projective scheme of dimension at most one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CurveBounds {
    /// A bound on the degree of its one-dimensional part.
    pub(crate) degree: usize,
    /// Bounds on g, and on g + deg U.
    pub(crate) genus: usize,
    pub(crate) arithmetic_genus: usize,
    /// Whether the bound on g was taken on trust.
    pub(crate) is_genus_assumed: bool,
    /// A bound on the number of its connected components.
    pub(crate) pieces: usize,
    /// For each m, a bound on the number of orbits of components whose size is a multiple of m.
    pub(crate) orbits: [u8; LONGEST],
}

impl CurveBounds {
    /// The arithmetic genus of a plane curve, which no reduced curve of its degree exceeds.
    pub(crate) fn plane_genus(degree: usize) -> usize {
        degree.saturating_sub(1) * degree.saturating_sub(2) / 2
    }

    /// Refuses a curve that has too many forms to try.
    pub(crate) fn check(&self) -> Result<()> {
        if self.arithmetic_genus > MOST_LOOPS || self.degree.max(self.pieces) > LONGEST {
            return Err(&TOO_MANY_FORMS);
        }
        Ok(())
    }

    /// Tightens `orbits` from the closed points of a hyperplane section, if they are as many as the degree.
    pub(crate) fn learn_from_section(&mut self, points: &Cycles) {
        for (m, most) in (1..).zip(&mut self.orbits).filter(|_| points.degree() == self.degree as i64) {
            *most = (*most).min(points.pole(m) as u8);
        }
    }

    /// The most components that one orbit can have.
    #[cfg(feature = "alloc")]
    pub(crate) fn largest_orbit(&self) -> usize {
        (1..=self.degree.min(LONGEST)).rfind(|&m| self.orbits[m - 1] > 0).unwrap_or(1)
    }

    /// A plane curve that is singular or not reduced.
    pub(crate) fn singular_plane(degree: usize) -> Self {
        let arithmetic_genus = Self::plane_genus(degree);
        Self {
            degree,
            genus: arithmetic_genus.saturating_sub(1),
            arithmetic_genus,
            is_genus_assumed: false,
            pieces: 1,
            orbits: [u8::MAX; LONGEST],
        }
    }
}

/// Steps through the products of some [`Cycles`] whose total degree is bounded, the empty product first.
struct Odometer {
    atom: fn(usize) -> Cycles,
    sizes: [u8; LONGEST],
    uses: [u8; LONGEST],
    spare: usize,
    product: Cycles,
}

impl Odometer {
    fn new(atom: fn(usize) -> Cycles, most: usize) -> Self {
        let mut sizes = [0; LONGEST];
        (1..).zip(&mut sizes).for_each(|(k, size)| *size = atom(k).degree() as u8);
        Self { atom, sizes, uses: [0; LONGEST], spare: most, product: Cycles::NONE }
    }

    fn cycle_types(most: usize) -> Self {
        Self::new(|m| Cycles::of(m, 1), most)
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
        let mut ways = [1u32; LONGEST + 1];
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
    pub(crate) boundary: Cycles,
}

/// Z = `lpoly`(T) times the zeta function of `points`, and that of `components` at qT.
pub(crate) struct CurveZeta<'a> {
    pub(crate) lpoly: &'a [Int],
    pub(crate) points: Cycles,
    pub(crate) components: Cycles,
}

/// The numbers that hold the genus and two [`Cycles`] at the start of an answer.
const HEAD: usize = 1 + (4 * LONGEST).div_ceil(size_of::<Int>());

impl Sieve<'_> {
    pub(crate) fn answer_length(&self) -> usize {
        HEAD + 2 * self.bounds.genus + 1
    }

    pub(crate) fn read(answer: &[Int]) -> CurveZeta<'_> {
        let (genus, cycles): (_, &[i16]) =
            (answer[0].to_i64().unwrap_or(0) as usize, bytemuck::cast_slice(&answer[1..HEAD]));
        let part = |start: usize| Cycles(cycles[start..].first_chunk().copied().unwrap_or([0; LONGEST]));
        CurveZeta { lpoly: &answer[HEAD..][..=2 * genus], points: part(0), components: part(LONGEST) }
    }

    fn write(zeta: &CurveZeta<'_>, answer: &mut [Int]) {
        answer[0] = Int::from(zeta.lpoly.len() as i64 / 2);
        let cycles: &mut [i16] = bytemuck::cast_slice_mut(&mut answer[1..HEAD]);
        cycles[..LONGEST].copy_from_slice(&zeta.points.0);
        cycles[LONGEST..2 * LONGEST].copy_from_slice(&zeta.components.0);
        answer[HEAD..][..zeta.lpoly.len()].copy_from_slice(zeta.lpoly);
    }

    fn factor(&self, genus: usize) -> Factor {
        Factor { order: self.field.order(), degree: 2 * genus, weight: 1, pure: true }
    }

    /// A curve of degree D has at most D·(Q + 1) points.
    fn ceiling(&self, r: usize) -> Int {
        Int::from(self.bounds.degree as i64) * (self.field.order().pow(r) + Int::ONE)
            + Int::from(self.bounds.pieces as i64 - 1)
    }

    /// Whether a curve of this genus can have these components: the others each take at least one from the degree.
    fn allows(&self, genus: usize, components: &Cycles) -> bool {
        let orbits =
            (1..=LONGEST).zip(self.bounds.orbits.iter().copied()).all(|(m, most)| components.pole(m) <= most.into());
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
            (0..=genus).map(|genus| Odometer::new(Cycles::cyclotomic, arithmetic_genus - genus).count()).sum()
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
            Key::new(Layout::Sieve)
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
            let mut loops = Odometer::new(Cycles::cyclotomic, self.bounds.arithmetic_genus - genus);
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
                                    return Err(&super::AMBIGUOUS);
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
