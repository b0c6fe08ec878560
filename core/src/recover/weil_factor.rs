//! Zeta functions that are known but for one factor: smooth hypersurfaces and complete intersections, curves whose singular
//! points have been resolved, and surfaces with isolated singularities.

use super::evidence::{Congruence, Evidence};
use super::interface::{Attempt, Solve, Unknown};
use super::search::{Clue, Search};
use arithzeta_base::arith::int::Int;
use arithzeta_base::arith::newton;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room};
use arithzeta_base::zeta::weil::WeilBounds;
use arithzeta_engines::formula::interface::{CountRanges, Demand, Values};
use bytemuck::Pod;
use bytemuck::Zeroable;

/// What is known about the scheme, beyond the bounds on its factor.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "alloc"), expect(dead_code, reason = "singular surfaces need a heap"))]
pub(crate) enum Knowledge {
    /// Nothing but the bounds is known.
    Bounds,
    /// It is a smooth projective hypersurface, or a quasi-smooth one in a weighted space.
    SmoothHypersurface,
    /// It is a surface in a projective space of dimension 3 with rational double points. The factor is pure, but may
    /// have any degree up to the bound.
    DoublePoints,
    /// It is a hypersurface in such a space with isolated singular points.
    IsolatedSingularities,
}

/// A factor of weight w, of a scheme whose counts are N_r = known(r) + (−1)^w·(s_r − t_r).
///
/// Here s_r is the r-th power sum of the inverse roots of the factor. So is t_r for its *companion*, a factor of weight w + 1
/// that is one of a few known polynomials. For a singular surface that is the factor of H³, and otherwise it is 1.
pub(crate) struct UnknownWeilFactor<'a> {
    pub(crate) p: u64,
    pub(crate) bounds: WeilBounds,
    pub(crate) known: &'a dyn Fn(usize) -> Int,
    /// A bound on N_r that may be better than the one from the factor.
    pub(crate) ceiling: &'a dyn Fn(usize) -> Int,
    pub(crate) knowledge: Knowledge,
    /// The polynomials other than 1 that the companion may be, each without its constant term.
    pub(crate) companions: &'a [&'a [Int]],
    /// Whether its last coefficient is negative, if that is known. It fixes the sign of the functional equation.
    pub(crate) ends_negative: Option<bool>,
    /// Says whether all the inverse roots of a pure candidate have exactly the right size. That takes integers on the heap.
    pub(crate) root_test: Option<fn(&[Int], &WeilBounds) -> bool>,
}

/// What is found beside the coefficients of the factor.
#[derive(Clone, Copy)]
pub(crate) struct FactorFindings {
    pub(crate) degree: usize,
    /// The index of the companion in its list, unless it is 1.
    #[cfg_attr(not(feature = "alloc"), expect(dead_code, reason = "singular surfaces need a heap"))]
    pub(crate) companion: Option<usize>,
}

/// What the evidence says about index r of the factor, under one assumption about the companion.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Derived {
    clue: Congruence,
    /// What later indices need of this one: the coefficient of the evidence, or the power sum t_r.
    carried: Int,
}

impl Derived {
    /// The clue about index r, from evidence of some kind.
    pub(crate) fn clue(all: &[Self], kind: Values, r: usize) -> Clue {
        let clue_of = if kind == Values::Coefficients { Clue::Coefficient } else { Clue::PowerSum };
        all.get(r - 1).map_or(Clue::None, |derived| clue_of(derived.clue))
    }
}

impl UnknownWeilFactor<'_> {
    fn ceiling(&self, r: usize) -> Int {
        let ceiling = (self.ceiling)(r);
        // The roots of a companion are larger than those of the factor, so with them its bound says nothing.
        if self.companions.is_empty() { ceiling.least((self.known)(r) + self.bounds.bound(r)) } else { ceiling }
    }

    /// Works out what the evidence says about the factor, given its companion.
    #[inline(never)]
    pub(crate) fn derive_clues(
        &self,
        evidence: &Evidence<'_>,
        companion: &[Int],
        derived: &mut [Derived],
    ) -> Result<()> {
        for r in 1..=derived.len() {
            let Congruence { value, modulus } = evidence.get(r, self.ceiling(r));
            let own = companion.get(r - 1).copied().unwrap_or(Int::ZERO);
            let cross = newton::cross_terms(r, companion.len(), Int::ZERO, |sum, j, k| {
                sum + companion[j - 1] * derived[k - 1].carried
            });
            let (value, carried) = match evidence.kind {
                // The series is the factor over its companion, so it is multiplied by that.
                Values::Coefficients => (value + own + cross, value),
                Values::Counts => {
                    let companion_sum = -(Int::from(r as i64) * own + cross);
                    let excess = value - (self.known)(r);
                    (companion_sum + if self.bounds.weight.is_multiple_of(2) { excess } else { -excess }, companion_sum)
                }
            };
            derived[r - 1] = Derived { clue: Congruence { value: value.checked()?, modulus }, carried };
        }
        Ok(())
    }

    /// The counts that show the sign of the functional equation, given a factor of degree b that fits with one of the signs.
    ///
    /// If a_j is the last of the first half that is not zero, then a_(b−j) is the first that the sign changes.
    fn counts_for_sign(&self, candidate: &[Int]) -> usize {
        let is_sign_open = self.bounds.pure
            && self.bounds.weight.is_multiple_of(2)
            && !matches!(self.knowledge, Knowledge::DoublePoints);
        let last = candidate[..=self.bounds.free()].iter().rposition(|&a| a != Int::ZERO);
        if is_sign_open { last.map_or(0, |j| self.bounds.degree - j) } else { 0 }
    }
}

impl CountRanges for UnknownWeilFactor<'_> {
    fn range(&self, r: usize) -> Int {
        self.bounds.range(r, self.p).least(self.ceiling(r))
    }
}

impl Unknown for UnknownWeilFactor<'_> {
    fn demand(&self) -> Demand<'_> {
        let WeilBounds { degree, weight, pure, .. } = self.bounds;
        // An odd degree has no middle coefficient that could show the sign.
        let needed = self.bounds.free() + usize::from(pure && degree % 2 == 1 && self.ends_negative.is_none());
        let wanted = if pure && weight % 2 == 0 { degree.max(needed + 2) } else { needed + 2 };
        let is_hypersurface = !matches!(self.knowledge, Knowledge::Bounds);
        Demand {
            needed,
            wanted,
            ranges: self,
            middle_factor: (is_hypersurface && weight > 1 && degree > 0).then_some(self.bounds),
            pure_factor: (pure && degree > 0 && !matches!(self.knowledge, Knowledge::DoublePoints))
                .then_some(self.bounds),
            tests_roots: self.root_test.is_some(),
            most_digits: u32::MAX,
        }
    }

    fn cost(&self, values: usize) -> Result<Cost> {
        (self.known)(values).checked()?;
        Ok(Search::cost(&self.bounds, values)?.above(room::<Derived>(values as Real)))
    }

    fn length(&self) -> usize {
        self.bounds.degree + 1
    }
}

impl Solve for UnknownWeilFactor<'_> {
    type Findings = FactorFindings;

    fn solve(
        &self,
        evidence: &Evidence<'_>,
        coefficients: &mut [Int],
        _: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<Attempt<FactorFindings>> {
        let derived = workspace.take::<Derived>(evidence.len())?;
        let mut found = None::<FactorFindings>;
        let least_degree = if matches!(self.knowledge, Knowledge::DoublePoints) { 0 } else { self.bounds.degree };

        for degree in (least_degree..self.bounds.degree + 1).rev() {
            for companion in (0..self.companions.len() + 1).map(|place| place.checked_sub(1)) {
                let mut search =
                    Search::new(WeilBounds { degree, ..self.bounds }, evidence.len(), &mut workspace.scope())?;
                self.derive_clues(evidence, companion.map_or(&[], |index| self.companions[index]), derived)?;
                let clue = |r: usize| Derived::clue(derived, evidence.kind, r);
                let has_ended = search.run(&clue, &mut |factor| {
                    if self.ends_negative.is_some_and(|is_negative| is_negative != (factor[degree] < Int::ZERO)) {
                        return true;
                    }
                    // The roots are tested only once there is a rival.
                    if let Some((test, rival)) = self.root_test.zip(found)
                        && self.bounds.pure
                    {
                        if !test(factor, &self.bounds) {
                            return true;
                        }
                        if !test(&coefficients[..=rival.degree], &self.bounds) {
                            found = None;
                        }
                    }
                    coefficients[..factor.len()].copy_from_slice(factor);
                    found.replace(FactorFindings { degree, companion }).is_none()
                })?;
                if !has_ended {
                    return Ok(Attempt::Undecided { least_counts: self.counts_for_sign(coefficients) });
                }
            }
        }
        found.map(Attempt::Proved).ok_or(&Error::Internal("no polynomial fits the Weil bounds and the spare residues"))
    }
}
