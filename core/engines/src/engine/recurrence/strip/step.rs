//! The steps of some strips, on the lanes of a vector. Its callers are not generic over the layout of a residue.
//!
//! Write F(x, y, 1) = Σ f_ij·x^i·y^j, and h(n, b) for the coefficients of its K-th power. For each of the upper d
//! values of n, let S, S_x and S_y be the sums of f_ij·h(n − i, b − j) over j ≥ 1, weighted by 1, by i and by j. Then
//!
//! ```text
//! Σ_i f_i0·h(n − i, b) = ((K + 1)/b)·S_y − S,      Σ_i i·f_i0·h(n − i, b) = (n/b)·S_y − S_x.
//! ```
//!
//! These 2d equations give line b. Their matrix is Sylvester's, and is the same at every step and for every strip.

use super::arithmetic::{InRing, StripArithmetic, StripLayout};
use super::equations::{Equations, StripTap};
use super::shape::{StripShape, block_length, write_reciprocals};
#[cfg(feature = "full")]
use arithzeta_base::arch::{lanes::FloatLanes, with_doubles};
use arithzeta_base::arith::field::base::extension_degree;
#[cfg(feature = "full")]
use arithzeta_base::arith::limbs::{Limbs, Radix};
use arithzeta_base::arith::natural::split_natural;
use arithzeta_base::arith::residues::{ResidueRing, Residues, with_ring};
use arithzeta_base::arith::ring::Ring;
use arithzeta_base::profile::{RESIDUE_WORDS, Real, STEPS_FOR_AN_INVERSION};
#[cfg(feature = "full")]
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::{Result, ensure};
use arithzeta_base::runtime::workspace::{Workspace, room_for};
use core::ops::Range;

/// Strips that are at the same line, in some layout. An entry of a state is counted from the start of its oldest line.
pub(crate) trait StripLanes {
    /// Gives a lane the power K of a strip, and the first of the upper values of n.
    fn aim(&mut self, lane: usize, power: u64, first: u64);
    /// Sets the state of a lane.
    fn load(&mut self, lane: usize, state: &Residues);
    /// Writes the entries of a state from `first` on, as far as `residues` goes, in a ring with no more digits.
    fn read(&self, lane: usize, first: usize, ring: &ResidueRing, residues: &mut Residues);
    /// Computes some lines.
    fn steps(&mut self, lines: Range<u64>) -> Result<()>;
}

/// A tap, with its coefficient negated and weighted by 1, by i and by j.
type Weights<A> = [<A as StripArithmetic>::Short; 3];

struct TypedLanes<'a, A: StripArithmetic> {
    arithmetic: A,
    shape: &'a StripShape<'a>,
    ring: &'a ResidueRing,
    taps: &'a [StripTap],
    weights: &'a [Weights<A>],
    inverse: &'a [A::Scalar],
    /// K + 1, and the first n.
    parameters: &'a mut [A::Value],
    /// Room for 2d lines. The state starts at `oldest`, and goes back to the start when it reaches the end.
    lines: &'a mut [A::Value],
    oldest: usize,
    /// The right sides of the equations.
    sides: &'a mut [A::Value],
    /// The numbers −1/b for the lines `inverted`, as residues and as scalars.
    inverted: Range<u64>,
    residues: &'a mut Residues,
    reciprocals: &'a mut [A::Scalar],
}

/// The scratch of [`StripSetting::with_lanes`].
pub(crate) fn scratch_bytes(shape: &StripShape<'_>, layout: StripLayout) -> Real {
    let (scalar, short) = layout.scalar_bytes(shape);
    let line = shape.line();
    let lanes = layout.lanes();
    room_for(short, (3 * shape.taps) as Real)
        + room_for(scalar, (line * line + STEPS_FOR_AN_INVERSION) as Real)
        + room_for(scalar * lanes, (2 + line + 2 * shape.state()) as Real)
        + (8 * (lanes - 1)) as Real
        + shape.room(STEPS_FOR_AN_INVERSION)
}

type LaneWork<'a> = &'a mut dyn FnMut(&mut dyn StripLanes) -> Result<()>;

/// What the lanes are set up from.
#[derive(Clone, Copy)]
pub struct StripSetting<'a> {
    pub shape: &'a StripShape<'a>,
    pub ring: &'a ResidueRing,
    pub equations: &'a Equations<'a>,
}

impl StripSetting<'_> {
    /// Sets up lanes whose states are zero, and gives them to `work`.
    pub(crate) fn with_lanes(self, layout: StripLayout, scratch: Workspace<'_>, work: LaneWork<'_>) -> Result<()> {
        match layout {
            StripLayout::Halves(halves) => self.set_up(halves, scratch, work),
            StripLayout::InRing => with_ring!(self.ring, ring => self.set_up(InRing(ring), scratch, work)),
            #[cfg(feature = "full")]
            StripLayout::Doubles(kernel, radix) => {
                with_doubles!(kernel, lanes => self.set_up_doubles(lanes, radix, scratch, work))
            }
        }
    }

    #[cfg(feature = "full")]
    fn set_up_doubles<V: FloatLanes>(
        self,
        lanes: V,
        radix: Radix,
        scratch: Workspace<'_>,
        work: LaneWork<'_>,
    ) -> Result<()> {
        macro_rules! by_limbs {
            ($($limbs:literal)+) => {
                match radix.limbs {
                    $($limbs => self.set_up(Limbs::<V, $limbs>::new(lanes, radix), scratch, work),)+
                    _ => Err(&Error::Internal("a strip has more limbs than any layout")),
                }
            };
        }
        by_limbs!(1 2 3 4 5 6 7 8)
    }

    #[inline(never)]
    fn set_up<A: StripArithmetic>(self, arithmetic: A, mut scratch: Workspace<'_>, work: LaneWork<'_>) -> Result<()> {
        let Self { shape, ring, equations: &Equations { sources, taps, inverse, .. } } = self;
        let line = self.shape.line();
        let weights = scratch.take::<Weights<A>>(taps.len())?;
        for (weights, tap) in weights.iter_mut().zip(taps) {
            *weights = [1, tap.i, tap.j]
                .map(|times| arithmetic.short(ring, ring.get(sources, tap.source as usize), -i64::from(times)));
        }
        let (scalars, reciprocals) =
            scratch.take::<A::Scalar>(line * line + STEPS_FOR_AN_INVERSION)?.split_at_mut(line * line);
        arithmetic.write_scalars(ring, inverse, scalars);
        let (parameters, rest) = scratch.take::<A::Value>(2 + line + 2 * shape.state())?.split_at_mut(2);
        let (sides, lines) = rest.split_at_mut(line);
        let residues = ring.take(STEPS_FOR_AN_INVERSION, &mut scratch)?;
        work(&mut TypedLanes {
            arithmetic,
            shape,
            ring,
            taps,
            weights,
            inverse: scalars,
            parameters,
            lines,
            oldest: 0,
            sides,
            inverted: 0..0,
            residues,
            reciprocals,
        })
    }
}

/// Writes −1/b for the lines from one on, as far as they share an inversion, and returns those lines.
#[inline(never)]
fn invert_lines(ring: &ResidueRing, first: u64, residues: &mut Residues) -> Result<Range<u64>> {
    let count = block_length(ring.p(), first, u64::MAX);
    with_ring!(ring, ring => write_reciprocals(ring, ring.integer(-1), first, &mut residues.typed_mut()[..count]))?;
    Ok(first..first + count as u64)
}

impl<A: StripArithmetic> TypedLanes<'_, A> {
    /// Writes the right sides for a line b, which has `lost` factors p. Says whether the divisions by those were exact.
    #[inline(always)]
    fn write_sides(&mut self, arithmetic: &A, reciprocal: &A::Scalar, lost: u32) -> bool {
        let d = self.shape.d;
        let a = extension_degree(self.shape.a);
        let reciprocal = arithmetic.on_all_lanes(reciprocal);
        let mut is_exact = true;
        let of_power = arithmetic.finish(arithmetic.add_product(arithmetic.zero(), &self.parameters[0], &reciprocal));
        let mut of_exponent =
            arithmetic.finish(arithmetic.add_product(arithmetic.zero(), &self.parameters[1], &reciprocal));
        let each = if a == 1 { self.taps.len() } else { self.taps.len() / a };
        for pair in 0..d {
            let state = &self.lines[self.oldest + pair * a..];
            for coordinate in 0..a {
                let [mut plain, mut by_i, mut by_j] = [arithmetic.zero(); 3];
                let own = coordinate * each..(coordinate + 1) * each;
                for (tap, weights) in self.taps[own.clone()].iter().zip(&self.weights[own]) {
                    let x = &state[tap.entry as usize];
                    plain = arithmetic.add_multiple(plain, weights[0], x);
                    by_i = arithmetic.add_multiple(by_i, weights[1], x);
                    by_j = arithmetic.add_multiple(by_j, weights[2], x);
                }
                let mut by_j = arithmetic.finish(by_j);
                if lost > 0 {
                    // This passes through memory, so that the usual case can stay in registers.
                    let spilled = &mut self.sides[pair * a + coordinate];
                    *spilled = by_j;
                    is_exact &= (0..lost).all(|_| arithmetic.divide_by_p(spilled));
                    by_j = *spilled;
                }
                self.sides[pair * a + coordinate] = arithmetic.finish(arithmetic.add_product(plain, &of_power, &by_j));
                self.sides[(d + pair) * a + coordinate] =
                    arithmetic.finish(arithmetic.add_product(by_i, &of_exponent, &by_j));
            }
            of_exponent = arithmetic.add(of_exponent, &reciprocal);
        }
        is_exact
    }

    /// Solves for the new line, two entries at a time, and drops the oldest.
    #[inline(always)]
    fn solve(&mut self, arithmetic: &A) {
        let line = self.sides.len();
        let state = self.lines.len() / 2;
        for (k, pair) in self.lines[self.oldest + state..][..line].as_chunks_mut::<2>().0.iter_mut().enumerate() {
            let (first, second) = self.inverse[2 * k * line..][..2 * line].split_at(line);
            let mut sums = [arithmetic.zero(); 2];
            for (side, (first, second)) in self.sides.iter().zip(first.iter().zip(second)) {
                sums[0] = arithmetic.add_product(sums[0], &arithmetic.on_all_lanes(first), side);
                sums[1] = arithmetic.add_product(sums[1], &arithmetic.on_all_lanes(second), side);
            }
            *pair = [arithmetic.finish(sums[0]), arithmetic.finish(sums[1])];
        }
        self.oldest += line;
        if self.oldest == state {
            self.lines.copy_within(state.., 0);
            self.oldest = 0;
        }
    }
}

impl<A: StripArithmetic> StripLanes for TypedLanes<'_, A> {
    fn aim(&mut self, lane: usize, power: u64, first: u64) {
        self.arithmetic.put(&mut self.parameters[0], lane, &[power + 1]);
        self.arithmetic.put(&mut self.parameters[1], lane, &[first]);
    }

    fn load(&mut self, lane: usize, state: &Residues) {
        for (k, value) in self.lines[self.oldest..][..self.shape.state()].iter_mut().enumerate() {
            self.arithmetic.put(value, lane, &self.ring.limbs(self.ring.get(state, k))[..A::WORDS]);
        }
    }

    fn read(&self, lane: usize, first: usize, ring: &ResidueRing, residues: &mut Residues) {
        let mut words = [0; RESIDUE_WORDS];
        for (k, value) in self.lines[self.oldest + first..][..ring.len(residues)].iter().enumerate() {
            self.arithmetic.get(value, lane, &mut words[..A::WORDS]);
            ring.read_words(
                &words,
                words[..A::WORDS].iter().rposition(|&word| word != 0).unwrap_or(0) + 1,
                ring.slice_mut(residues, k..=k),
            );
        }
    }

    fn steps(&mut self, mut lines: Range<u64>) -> Result<()> {
        let arithmetic = self.arithmetic;
        while !lines.is_empty() {
            if !self.inverted.contains(&lines.start) {
                self.inverted = invert_lines(self.ring, lines.start, self.residues)?;
                let count = (self.inverted.end - lines.start) as usize;
                arithmetic.write_scalars(self.ring, self.ring.slice(self.residues, ..count), self.reciprocals);
            }
            let end = lines.end.min(self.inverted.end);
            let mut lost = split_natural(lines.start, self.shape.p).0;
            let is_exact = arithmetic.enable(
                #[inline(always)]
                || {
                    let local = arithmetic;
                    let mut is_exact = true;
                    for k in (lines.start - self.inverted.start) as usize..(end - self.inverted.start) as usize {
                        let reciprocal = self.reciprocals[k];
                        is_exact &= self.write_sides(&local, &reciprocal, core::mem::take(&mut lost));
                        self.solve(&local);
                    }
                    is_exact
                },
            );
            ensure!(is_exact, "a division by p in a strip was not exact")?;
            lines.start = end;
        }
        Ok(())
    }
}
