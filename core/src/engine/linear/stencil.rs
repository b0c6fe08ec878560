//! The matrix Q of Theorem 4.1 as a stencil, and one step of it.
//!
//! For t in B_h take the first axis i with t_i ≥ d, and the site t' = t − d·e_i. Step ℓ is
//!
//! ```text
//! d·(K − ℓ)·Y'[t] = (c_i − t'_i)·S − (ℓ + 1)·S_i,   S = Σ_y F_y·Y[t' + y],   S_i = Σ_y y_i·F_y·Y[t' + y].
//! ```
//!
//! A site shares S among its axes. With the terms sorted by y_0, S_0 is the sum of the partial sums of S, and the last
//! S_i follows from Σ_i S_i = d·S, so two of the sums cost no products.

use super::geometry::Geometry;
use super::kernel::{Arithmetic, Family};
use crate::arith::field::base::extension_degree;
use crate::arith::ring::unramified::Unramified;
use crate::arith::ring::{Ring, Width};
use crate::poly::form::Face;
use crate::poly::monomial::{self, Monomials};
use crate::poly::term::SLOTS;
use crate::runtime::error::Error;
use crate::runtime::fault::{Result, ensure};
use crate::runtime::real::Real;
use crate::runtime::workspace::{Workspace, room, room_for};
use bytemuck::{Pod, Zeroable};

/// Names an entry of a state: its index times the stencil's `unit`, which an address calculation then scales for free.
#[cfg(feature = "full")]
type Offset = u32;
#[cfg(not(feature = "full"))]
type Offset = u16;

/// One product in a sum.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Tap {
    /// Which entry of [`Face::blocks`] it multiplies by.
    pub(crate) source: u32,
    /// 1 in S, and y_i in S_i.
    pub(crate) weight: u32,
}

/// Consecutive taps: those of S with one value of y_0, or all those of an S_i.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Run {
    length: u32,
    /// How far y_0 drops after it. It is 0 for the last run of S, which may be empty.
    drop: u32,
}

/// Where a site's result on one axis goes, and which c_i − t'_i it takes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Output {
    target: Offset,
    factor: Offset,
}

/// The stencil. Sites are handled a block at a time, and the tables hold the members of a block side by side, in the
/// order in which a step reads them.
pub(crate) struct Stencil<'w> {
    variables: usize,
    degree: usize,
    /// The entries of a state, and the number of values c_i − t'_i.
    entries: usize,
    factors: usize,
    block: usize,
    unit: usize,
    /// For each coordinate of the result, the taps of S and then those of S_1, …, S_(n−1).
    taps: &'w [Tap],
    runs: &'w [Run],
    /// For each coordinate, where its taps and its runs start.
    starts: &'w [[u32; 2]],
    /// For each block, the number of axes that it serves.
    axes: &'w [u8],
    inputs: &'w [Offset],
    outputs: &'w [Output],
}

/// The lengths of a stencil's tables, at most.
struct Sizes {
    taps: Real,
    runs: Real,
    blocks: Real,
    inputs: Real,
    outputs: Real,
}

impl Sizes {
    #[inline(never)]
    fn of(face: &Face<'_>, geometry: &Geometry, block: usize) -> Self {
        let (a, padded) = (extension_degree(geometry.coordinates), |axis| geometry.sites(axis) + (block - 1) as Real);
        let runs = (a * (geometry.monomials as usize + geometry.variables)) as Real;
        let mut sizes = Self { taps: 0.0, runs, blocks: padded(0) / block as Real, inputs: 0.0, outputs: 0.0 };
        for axis in 0..geometry.variables {
            let (taps, sites) = (geometry.taps(face, axis), padded(axis));
            (sizes.taps, sizes.inputs, sizes.outputs) =
                (sizes.taps + taps, sizes.inputs + taps * sites, sizes.outputs + sites * a as Real);
        }
        sizes
    }
}

/// The workspace of [`Stencil::new`].
pub(crate) fn bytes(face: &Face<'_>, geometry: &Geometry, block: usize, width: Width) -> Real {
    let (a, sizes) = (extension_degree(geometry.coordinates) as Real, Sizes::of(face, geometry, block));
    room_for(width.bytes(), geometry.monomials * a * a)
        + room::<Tap>(sizes.taps + sizes.runs + a)
        + room::<u8>(sizes.blocks)
        + room::<Offset>(sizes.inputs)
        + room::<Output>(sizes.outputs)
}

/// Fills a table from its start.
struct Table<'w, T> {
    slots: &'w mut [T],
    length: usize,
}

impl<'w, T: Pod> Table<'w, T> {
    fn new(capacity: Real, workspace: &mut Workspace<'w>) -> Result<Self> {
        Ok(Self { slots: workspace.take(capacity as usize)?, length: 0 })
    }

    fn push(&mut self, value: T) {
        self.slots[self.length] = value;
        self.length += 1;
    }

    fn filled(self) -> &'w [T] {
        &self.slots[..self.length]
    }
}

impl<'w> Stencil<'w> {
    /// The stencil and the coefficients that its taps refer to.
    pub(crate) fn new<R: Ring>(
        face: &Face<'_>,
        extension: &Unramified<'_, R>,
        (geometry, family): (&Geometry, Family),
        workspace: &mut Workspace<'w>,
    ) -> Result<(Self, &'w [R::Elem])> {
        let sources = &*face.blocks(extension, workspace)?;
        let is_zero = |source: usize| crate::FULL && sources[source] == extension.ring.zero();
        Ok((Self::lay_out(face, (geometry, family), &is_zero, workspace)?, sources))
    }

    fn lay_out(
        face: &Face<'_>,
        (geometry, family): (&Geometry, Family),
        is_zero: &dyn Fn(usize) -> bool,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self> {
        let &Geometry { variables, degree, depth, .. } = geometry;
        let (a, block, unit) = (extension_degree(geometry.coordinates), family.block(), family.offset_unit());
        let (sizes, entries, factors) =
            (Sizes::of(face, geometry, block), geometry.entries as usize, geometry.factors());
        if entries.saturating_mul(unit).max(factors) > Offset::MAX as usize {
            return Err(&Error::Unsupported("the window of the recurrence is too large"));
        }
        // Each tap of one sum: its monomial, the coordinate that it reads, and its source. y_0 never rises.
        let for_each_tap = |coordinate: usize, axis: usize, visit: &mut dyn FnMut(&[i16; SLOTS], usize, usize)| {
            for (m, y) in geometry.exponents(face).enumerate().filter(|(_, y)| axis == 0 || y[axis] > 0) {
                (0..a)
                    .map(|k| (k, (m * a + k) * a + coordinate))
                    .filter(|&(_, source)| !is_zero(source))
                    .for_each(|(k, source)| visit(&y, k, source));
            }
        };
        let (mut taps, mut runs) = (Table::new(sizes.taps, workspace)?, Table::new(sizes.runs, workspace)?);
        let starts = workspace.take::<[u32; 2]>(a)?;
        for (coordinate, start) in starts.iter_mut().enumerate() {
            *start = [taps.length as u32, runs.length as u32];
            for axis in 0..variables - 1 {
                let (mut length, mut height) = (0, 0);
                for_each_tap(coordinate, axis, &mut |y, _, source| {
                    let own = if axis == 0 { y[0] as u32 } else { 0 };
                    if own < height {
                        runs.push(Run { length: core::mem::take(&mut length), drop: height - own });
                    }
                    taps.push(Tap { source: source as u32, weight: if axis == 0 { 1 } else { y[axis] as u32 } });
                    (length, height) = (length + 1, own);
                });
                if height > 0 {
                    runs.push(Run { length: core::mem::take(&mut length), drop: height });
                }
                runs.push(Run { length, drop: 0 });
            }
        }

        let (mut axes, mut inputs) =
            (Table::new(sizes.blocks, workspace)?, Table::<Offset>::new(sizes.inputs, workspace)?);
        let mut outputs = Table::<Output>::new(sizes.outputs, workspace)?;
        // Sites that serve the most axes come first, and the last block is filled by repeating one. An axis that a
        // site serves needlessly gives the right value again.
        let (mut sites, mut class, mut site) = (Monomials::all(variables, depth - degree), variables, [0; SLOTS]);
        let (mut served, mut ends) = (0, (0, 0));
        for member in (0..sizes.blocks as usize * block).map(|index| index % block) {
            while class > 0 {
                if let Some(next) = sites.find(|site| geometry.axes(site) == class) {
                    site = next;
                    break;
                }
                (sites, class) = (Monomials::all(variables, depth - degree), class - 1);
            }
            if member == 0 {
                (served, inputs.length, outputs.length) = (class, ends.0, ends.1);
                axes.push(class as u8);
            }
            ends = (inputs.length, outputs.length);
            for (coordinate, axis) in (0..a * served).map(|index| (index / served, index % served)) {
                if axis + 1 < variables {
                    for_each_tap(coordinate, axis, &mut |y, k, _| {
                        inputs.slots[ends.0 + member] =
                            ((monomial::position(variables, &site, y, 0) * a + k) * unit) as Offset;
                        ends.0 += block;
                    });
                }
                let (mut t, factor) = (site, (axis * (depth - degree + 1) + site[axis] as usize) as Offset);
                t[axis] += degree as i16;
                outputs.slots[ends.1 + member] =
                    Output { target: ((monomial::rank(variables, &t) * a + coordinate) * unit) as Offset, factor };
                ends.1 += block;
            }
        }
        (inputs.length, outputs.length) = ends;
        let (inputs, outputs) = (inputs.filled(), outputs.filled());
        let is_entry = |offset: Offset| (offset as usize) < entries * unit;
        let is_output = |output: &Output| is_entry(output.target) && (output.factor as usize) < factors;
        ensure!(
            inputs.iter().copied().all(is_entry) && outputs.iter().all(is_output),
            "the stencil reaches outside its window"
        )?;
        Ok(Self {
            variables,
            degree,
            entries,
            factors,
            block,
            unit,
            taps: taps.filled(),
            runs: runs.filled(),
            starts,
            axes: axes.filled(),
            inputs,
            outputs,
        })
    }

    pub(crate) fn taps(&self) -> &[Tap] {
        self.taps
    }

    /// One step without its division, in blocks of `B` sites. `factors` holds the values c_i − t'_i.
    ///
    /// The tables are read without bounds checks. With them a product takes twice the instructions, and a dense
    /// quartic on AVX-512 measured 15% slower.
    #[allow(unsafe_code)]
    #[inline(always)]
    pub(crate) fn step<A: Arithmetic, const B: usize>(
        &self,
        unit: &A,
        (coefficients, factors): (&[A::Coefficient], &[A::Factor]),
        step: u64,
        (old, new): (&[A::Value], &mut [A::Value]),
    ) {
        assert!(self.unit == A::OFFSET_UNIT && self.block == B && coefficients.len() == self.taps.len());
        assert!(old.len().min(new.len()) >= self.entries && factors.len() >= self.factors);
        let (last, step) = (self.variables - 1, unit.step_factor(step + 1));
        let (mut input, mut output) =
            (self.inputs.as_ptr().cast::<[Offset; B]>(), self.outputs.as_ptr().cast::<[Output; B]>());
        for &axes in self.axes {
            for &[tap, run] in &self.starts[..extension_degree(self.starts.len())] {
                // SAFETY: these loops visit blocks, coordinates, axes and taps in the order in which `lay_out` wrote
                // them, with the same block size, so every pointer stays in its table. `lay_out` checked that each
                // offset names an entry and each factor exists, and the assertions above that the slices have them.
                unsafe {
                    let (mut coefficient, mut run) =
                        (coefficients.as_ptr().add(tap as usize), self.runs.as_ptr().add(run as usize));
                    let (mut plain, mut weighted) = ([unit.zero(); B], [unit.zero(); B]);
                    loop {
                        let (length, drop) = ((*run).length as usize, (*run).drop as usize);
                        plain = accumulate(unit, &plain, input, coefficient, length, old.as_ptr());
                        (input, coefficient, run) = (input.add(length), coefficient.add(length), run.add(1));
                        match drop {
                            0 => break,
                            1 => each_site!(b in B, { weighted[b] = unit.add(weighted[b], plain[b]) }),
                            _ => {
                                each_site!(b in B, { weighted[b] = unit.add(weighted[b], unit.times(plain[b], drop)) })
                            }
                        }
                    }
                    let (mut folded, mut rest) = ([unit.fold(plain[0]); B], plain);
                    each_site!(b in B, { (folded[b], rest[b]) = (unit.fold(plain[b]), unit.times(plain[b], self.degree)) });
                    for axis in 0..usize::from(axes) {
                        if axis == last {
                            weighted = rest;
                        } else if axis > 0 {
                            let length = (*run).length as usize;
                            weighted = accumulate(unit, &[unit.zero(); B], input, coefficient, length, old.as_ptr());
                            (input, coefficient, run) = (input.add(length), coefficient.add(length), run.add(1));
                        }
                        each_site!(b in B, {
                            let Output { target, factor } = (*output)[b];
                            rest[b] = unit.sub(rest[b], weighted[b]);
                            let value = unit.combine(factors.get_unchecked(factor as usize), &folded[b], &step, weighted[b]);
                            *new.as_mut_ptr().byte_add(bytes_to::<A>(target)) = value;
                        });
                        output = output.add(1);
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn bytes_to<A: Arithmetic>(offset: Offset) -> usize {
    offset as usize * (size_of::<A::Value>() / A::OFFSET_UNIT)
}

/// Adds `length` taps to the sum at each site of a block. A Cortex-M0 has the registers for this loop only on its own.
///
/// # Safety
///
/// `input` and `coefficient` must each point to `length` values, and each offset must name an entry of `old`.
#[allow(unsafe_code)]
#[cfg_attr(feature = "full", inline(always))]
#[cfg_attr(not(feature = "full"), inline(never))]
unsafe fn accumulate<A: Arithmetic, const B: usize>(
    unit: &A,
    start: &[A::Sum; B],
    mut input: *const [Offset; B],
    mut coefficient: *const A::Coefficient,
    length: usize,
    old: *const A::Value,
) -> [A::Sum; B] {
    let mut sums = *start;
    // SAFETY: this is what the caller promises.
    unsafe {
        let end = input.add(length);
        while input != end {
            let mut values = [&*old; B];
            each_site!(b in B, { values[b] = &*old.byte_add(bytes_to::<A>((*input)[b])) });
            unit.mul_add(&mut sums, *coefficient, values);
            (input, coefficient) = (input.add(1), coefficient.add(1));
        }
    }
    sums
}
