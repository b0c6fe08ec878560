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

use super::kernel::arithmetic::{Arithmetic, each_site};
use super::points::StatePoints;
use super::window::WindowShape;
use crate::engine::request::Request;
use arithzeta_base::arith::field::base::extension_degree;
use arithzeta_base::poly::form::Face;

use arithzeta_base::poly::term::Exponents;
use arithzeta_base::profile::{Real, WindowOffset};
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::{Result, ensure};
use arithzeta_base::runtime::workspace::{Workspace, room};
use bytemuck::{Pod, Zeroable};

/// One product in a sum S or S_i.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Tap {
    /// Which entry of [`Face::coefficient_matrices`] it multiplies by.
    pub source: u32,
    /// 1 in S, and y_i in S_i.
    pub weight: u32,
}

/// Consecutive taps: those of S with one value of y_0, or all those of an S_i.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct TapGroup {
    length: u32,
    /// How far y_0 drops after it. It is 0 for the last group of S, which may be empty.
    drop: u32,
}

/// Where a site's result on one axis goes, and which c_i − t'_i it takes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Output {
    target: WindowOffset,
    factor: WindowOffset,
}

/// How a family of lanes wants the tables of a stencil.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Spacing {
    /// The sites that a step handles together.
    pub block: usize,
    /// A [`WindowOffset`] is the index of an entry times this, which an address calculation then scales for free.
    pub(crate) offset_unit: usize,
}

/// The tables that are the same for every site.
struct SumTables<'w> {
    /// For each coordinate of the result, the taps of S and then those of S_1, …, S_(n−1).
    taps: &'w [Tap],
    groups: &'w [TapGroup],
    /// For each coordinate, where its taps and its groups start.
    starts: &'w [[u32; 2]],
}

/// The tables for the sites. Those of a block are side by side, in the order in which a step reads them: by coordinate, then
/// by axis, and then by tap.
struct SiteTables<'w> {
    /// For each block, the number of axes that it serves.
    axes: &'w [u8],
    /// The entry that each tap reads.
    inputs: &'w [WindowOffset],
    outputs: &'w [Output],
}

/// The stencil of one form.
pub(crate) struct Stencil<'w> {
    variables: usize,
    degree: usize,
    /// The entries of a state, and the number of values c_i − t'_i.
    entries: usize,
    factors: usize,
    spacing: Spacing,
    sums: SumTables<'w>,
    sites: SiteTables<'w>,
}

/// The lengths of a stencil's tables, at most.
struct Sizes {
    taps: Real,
    groups: Real,
    blocks: Real,
    inputs: Real,
    outputs: Real,
}

impl Sizes {
    #[inline(never)]
    fn of(face: &Face<'_>, shape: &WindowShape, block: usize) -> Self {
        let a = extension_degree(shape.coordinates);
        let padded = |axis| shape.most_sites(axis) + (block - 1) as Real;
        let groups = (a * (shape.monomials as usize + shape.variables)) as Real;
        let mut sizes = Self { taps: 0.0, groups, blocks: padded(0) / block as Real, inputs: 0.0, outputs: 0.0 };
        for axis in 0..shape.variables {
            let taps = shape.taps(face, axis);
            let sites = padded(axis);
            sizes.taps += taps;
            sizes.inputs += taps * sites;
            sizes.outputs += sites * a as Real;
        }
        sizes
    }
}

/// The workspace of a stencil, with that of the points and the coefficients that it refers to.
pub(crate) fn bytes(request: &Request<'_>, shape: &WindowShape, block: usize) -> Real {
    let a = extension_degree(shape.coordinates) as Real;
    let sizes = Sizes::of(&request.face, shape, block);
    StatePoints::bytes(shape)
        + request.room(shape.monomials * a * a)
        + room::<Tap>(sizes.taps + sizes.groups + a)
        + room::<u8>(sizes.blocks)
        + room::<WindowOffset>(sizes.inputs)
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

/// Writes the tables of a stencil.
struct TableWriter<'a> {
    face: &'a Face<'a>,
    shape: &'a WindowShape,
    points: &'a StatePoints<'a>,
    spacing: Spacing,
    is_zero: &'a dyn Fn(usize) -> bool,
    sizes: Sizes,
}

impl TableWriter<'_> {
    fn coordinates(&self) -> usize {
        extension_degree(self.shape.coordinates)
    }

    /// Calls `visit` with each tap of S, for axis 0, or of S_i: its monomial y, the coordinate that it reads, and its source.
    /// The exponent y_0 never rises. Both kinds of table take their order from here, which is why they agree.
    fn for_each_tap(&self, coordinate: usize, axis: usize, visit: &mut dyn FnMut(&Exponents, usize, usize)) {
        let a = self.coordinates();
        for (m, y) in self.shape.exponents(self.face).enumerate().filter(|(_, y)| axis == 0 || y[axis] > 0) {
            for k in 0..a {
                let source = (m * a + k) * a + coordinate;
                if !(self.is_zero)(source) {
                    visit(&y, k, source);
                }
            }
        }
    }

    fn sum_tables<'w>(&self, workspace: &mut Workspace<'w>) -> Result<SumTables<'w>> {
        let mut taps = Table::new(self.sizes.taps, workspace)?;
        let mut groups = Table::new(self.sizes.groups, workspace)?;
        let starts = workspace.take::<[u32; 2]>(self.coordinates())?;
        for (coordinate, start) in starts.iter_mut().enumerate() {
            *start = [taps.length as u32, groups.length as u32];
            for axis in 0..self.shape.variables - 1 {
                // The length of the open group, and its value of y_0, which only matters in S.
                let mut length = 0;
                let mut height = 0;
                self.for_each_tap(coordinate, axis, &mut |y, _, source| {
                    let (own_height, weight) = if axis == 0 { (y[0] as u32, 1) } else { (0, y[axis] as u32) };
                    if own_height < height {
                        groups.push(TapGroup { length: core::mem::take(&mut length), drop: height - own_height });
                    }
                    taps.push(Tap { source: source as u32, weight });
                    length += 1;
                    height = own_height;
                });
                if height > 0 {
                    groups.push(TapGroup { length: core::mem::take(&mut length), drop: height });
                }
                groups.push(TapGroup { length, drop: 0 });
            }
        }
        Ok(SumTables { taps: taps.filled(), groups: groups.filled(), starts })
    }

    /// Each site with the number of axes that it serves, those with the most first.
    fn sites(&self) -> impl Iterator<Item = (Exponents, usize)> {
        let WindowShape { variables, depth, degree, .. } = *self.shape;
        (1..=variables).rev().flat_map(move |axes| {
            self.points
                .of_degree(depth - degree)
                .filter(move |site| self.shape.axes(site) == axes)
                .map(move |site| (site, axes))
        })
    }

    /// A block serves as many axes as its first site. An axis that another site serves needlessly gives the right value
    /// again, and so does the last site, which is repeated to fill the last block.
    fn site_tables<'w>(&self, workspace: &mut Workspace<'w>) -> Result<SiteTables<'w>> {
        let mut axes = Table::new(self.sizes.blocks, workspace)?;
        let mut inputs = Table::new(self.sizes.inputs, workspace)?;
        let mut outputs = Table::new(self.sizes.outputs, workspace)?;
        let mut sites = self.sites();
        while let Some((mut site, served)) = sites.next() {
            axes.push(served as u8);
            let mut written = (0, 0);
            for member in 0..self.spacing.block {
                if member > 0 {
                    site = sites.next().map_or(site, |(next, _)| next);
                }
                let inputs = &mut inputs.slots[inputs.length + member..];
                let outputs = &mut outputs.slots[outputs.length + member..];
                written = self.write_site(&site, served, inputs, outputs);
            }
            inputs.length += written.0;
            outputs.length += written.1;
        }
        Ok(SiteTables { axes: axes.filled(), inputs: inputs.filled(), outputs: outputs.filled() })
    }

    /// Writes the inputs and the outputs of one site, one in every `block` places, and returns the places that its
    /// block takes.
    fn write_site(
        &self,
        site: &Exponents,
        served: usize,
        inputs: &mut [WindowOffset],
        outputs: &mut [Output],
    ) -> (usize, usize) {
        let WindowShape { variables, depth, degree, .. } = *self.shape;
        let a = self.coordinates();
        let Spacing { block, offset_unit } = self.spacing;
        let offset = |entry: usize, coordinate: usize| ((entry * a + coordinate) * offset_unit) as WindowOffset;
        let mut input = 0;
        let mut output = 0;
        for coordinate in 0..a {
            for axis in 0..served {
                if axis + 1 < variables {
                    self.for_each_tap(coordinate, axis, &mut |y, k, _| {
                        inputs[input] = offset(self.points.place(site, y), k);
                        input += block;
                    });
                }
                let mut t = *site;
                t[axis] += degree as i16;
                let factor = (axis * (depth - degree + 1) + site[axis] as usize) as WindowOffset;
                outputs[output] = Output { target: offset(self.points.place(&t, &[0; _]), coordinate), factor };
                output += block;
            }
        }
        (input, output)
    }
}

impl<'w> Stencil<'w> {
    /// The stencil of a form. `is_zero` says which sources are zero, and so need no tap.
    ///
    /// This is the only constructor, and it checks the bounds that [`Self::step`] relies on.
    pub(crate) fn new(
        face: &Face<'_>,
        shape: &WindowShape,
        points: &StatePoints<'_>,
        spacing: Spacing,
        is_zero: &dyn Fn(usize) -> bool,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self> {
        let entries = shape.entries as usize;
        let factors = shape.factors();
        if entries.saturating_mul(spacing.offset_unit).max(factors) > WindowOffset::MAX as usize {
            return Err(&Error::Unsupported("the window of the recurrence is too large"));
        }
        let writer =
            TableWriter { face, shape, points, spacing, is_zero, sizes: Sizes::of(face, shape, spacing.block) };
        let sums = writer.sum_tables(workspace)?;
        let sites = writer.site_tables(workspace)?;
        let is_entry = |offset: WindowOffset| (offset as usize) < entries * spacing.offset_unit;
        let is_output = |output: &Output| is_entry(output.target) && (output.factor as usize) < factors;
        let is_inside = sites.inputs.iter().copied().all(is_entry) && sites.outputs.iter().all(is_output);
        ensure!(is_inside, "the stencil reaches outside its window")?;
        Ok(Self { variables: shape.variables, degree: shape.degree, entries, factors, spacing, sums, sites })
    }

    pub(crate) fn taps(&self) -> &[Tap] {
        self.sums.taps
    }

    /// One step without its division, in blocks of `B` sites. `factors` holds the values c_i − t'_i.
    ///
    /// The tables are read without bounds checks. With them a product takes twice the instructions, and a dense
    /// quartic on AVX-512 measured 15% slower.
    #[allow(unsafe_code)]
    #[inline(always)]
    pub(crate) fn step<A: Arithmetic, const B: usize>(
        &self,
        arithmetic: &A,
        coefficients: &[A::Coefficient],
        factors: &[A::Factor],
        step: u64,
        old: &[A::Value],
        new: &mut [A::Value],
    ) {
        assert!(
            self.spacing == Spacing { block: B, offset_unit: A::OFFSET_UNIT }
                && coefficients.len() == self.sums.taps.len()
        );
        assert!(old.len().min(new.len()) >= self.entries && factors.len() >= self.factors);
        let last = self.variables - 1;
        let step = arithmetic.step_factor(step + 1);
        let mut input = self.sites.inputs.as_ptr().cast::<[WindowOffset; B]>();
        let mut output = self.sites.outputs.as_ptr().cast::<[Output; B]>();
        for &axes in self.sites.axes {
            for &[tap, group] in &self.sums.starts[..extension_degree(self.sums.starts.len())] {
                // SAFETY: these loops visit blocks, coordinates, axes and taps in the order in which `TableWriter` wrote
                // them, with the same block size, so every pointer stays in its table. `new` checked that each
                // offset names an entry and each factor exists, and the assertions above that the slices have them.
                unsafe {
                    let mut coefficient = coefficients.as_ptr().add(tap as usize);
                    let mut group = self.sums.groups.as_ptr().add(group as usize);
                    let mut plain = [arithmetic.zero(); B];
                    let mut weighted = [arithmetic.zero(); B];
                    loop {
                        let length = (*group).length as usize;
                        let drop = (*group).drop as usize;
                        plain = accumulate(arithmetic, &plain, input, coefficient, length, old.as_ptr());
                        input = input.add(length);
                        coefficient = coefficient.add(length);
                        group = group.add(1);
                        match drop {
                            0 => break,
                            1 => each_site!(b in B, { weighted[b] = arithmetic.add(weighted[b], plain[b]) }),
                            _ => {
                                each_site!(b in B, { weighted[b] = arithmetic.add(weighted[b], arithmetic.multiple(plain[b], drop)) })
                            }
                        }
                    }
                    let mut folded = [arithmetic.fold(plain[0]); B];
                    let mut rest = [arithmetic.zero(); B];
                    each_site!(b in B, { (folded[b], rest[b]) = (arithmetic.fold(plain[b]), arithmetic.multiple(plain[b], self.degree)) });
                    for axis in 0..usize::from(axes) {
                        if axis == last {
                            // Copying the whole array would call `memcpy`, and take the sums out of their registers.
                            each_site!(b in B, { weighted[b] = rest[b] });
                        } else if axis > 0 {
                            let length = (*group).length as usize;
                            weighted = accumulate(
                                arithmetic,
                                &[arithmetic.zero(); B],
                                input,
                                coefficient,
                                length,
                                old.as_ptr(),
                            );
                            input = input.add(length);
                            coefficient = coefficient.add(length);
                            group = group.add(1);
                        }
                        each_site!(b in B, {
                            let Output { target, factor } = (*output)[b];
                            rest[b] = arithmetic.sub(rest[b], weighted[b]);
                            let value = arithmetic.combine(factors.get_unchecked(factor as usize), &folded[b], &step, weighted[b]);
                            *new.as_mut_ptr().byte_add(bytes_to::<A>(target)) = value;
                        });
                        output = output.add(1);
                    }
                }
            }
        }
        // If these loops and those of `TableWriter` ever disagree, the pointers end elsewhere.
        #[cfg(feature = "full")]
        assert!(
            input.cast() == self.sites.inputs.as_ptr_range().end
                && output.cast() == self.sites.outputs.as_ptr_range().end,
            "a step of the recurrence did not use all of its stencil"
        );
    }
}

#[inline(always)]
fn bytes_to<A: Arithmetic>(offset: WindowOffset) -> usize {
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
    arithmetic: &A,
    start: &[A::Sum; B],
    mut input: *const [WindowOffset; B],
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
            arithmetic.mul_add(&mut sums, *coefficient, values);
            input = input.add(1);
            coefficient = coefficient.add(1);
        }
    }
    sums
}
