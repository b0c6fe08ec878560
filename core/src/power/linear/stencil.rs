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

use super::kernel::{Arithmetic, Family};
use crate::error::{Error, Result, ensure};
use crate::poly::monomial::{self, Monomials};
use crate::poly::{Exponents, Face, SLOTS};
use crate::power::{Request, Row};
use crate::ring::{Ring, Unramified, Width};
use crate::workspace::{Workspace, room, room_for};
use bytemuck::{Pod, Zeroable};

/// The degree d of the form that the recurrence runs on. It is x_0·F if p divides the degree of F.
fn lifted_degree(p: u64, face: &Face<'_>) -> usize {
    face.degree() + usize::from((face.degree() as u64).is_multiple_of(p))
}

/// The degree h of the window that the recurrence carries in order to deliver columns of this degree.
pub(crate) fn depth(p: u64, face: &Face<'_>, columns: usize) -> usize {
    columns.saturating_sub(face.variables()).max((lifted_degree(p, face) - 1) * face.variables() + 1)
}

/// The dimensions of the recurrence for one request.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Geometry {
    pub(crate) p: u64,
    pub(crate) variables: usize,
    /// d, which is prime to p.
    pub(crate) degree: usize,
    /// The power of x_0 that F is multiplied by.
    lift: i16,
    /// h.
    pub(crate) depth: usize,
    /// a.
    pub(crate) coordinates: usize,
    /// The residues of a state: a·|B_h|.
    pub(crate) entries: f64,
    pub(super) monomials: f64,
}

impl Geometry {
    pub(crate) fn of(request: &Request<'_>) -> Self {
        let (p, face, coordinates) = (request.field.p, &request.face, request.field.degree());
        let depth = request.levels.iter().map(|level| depth(p, face, level.columns)).max().unwrap_or(0);
        let (variables, degree) = (face.variables(), lifted_degree(p, face));
        let entries = monomial::count(variables, depth as i64) * coordinates as f64;
        let monomials = face.monomials().count() as f64;
        Self { p, variables, degree, lift: (degree - face.degree()) as i16, depth, coordinates, entries, monomials }
    }

    /// The monomials of the lifted form.
    pub(crate) fn exponents<'a>(&self, face: &Face<'a>) -> impl Iterator<Item = Exponents> + use<'a> {
        let lift = self.lift;
        face.monomials().map(move |(mut y, _)| {
            y[0] += lift;
            y
        })
    }

    /// The coordinate c_i of a row's centre. It puts the column u at t = u − (1, …, 1) + (something)·e_0.
    pub(crate) fn centre(&self, request: &Request<'_>, row: &Row, axis: usize) -> i64 {
        let level = &request.levels[row.level as usize];
        let padding =
            (self.depth + self.variables) as i64 - level.columns as i64 + i64::from(self.lift) * level.power as i64;
        self.p as i64 * i64::from(row.point[axis]) - 1 + if axis == 0 { padding } else { 0 }
    }

    /// The number of sites that serve an axis: those with every earlier exponent below d.
    pub(super) fn sites(&self, axis: usize) -> f64 {
        let beyond = |k: usize| monomial::count(self.variables, self.depth as i64 - ((k + 1) * self.degree) as i64);
        (0..=axis)
            .map(|k| monomial::count(k + 1, (axis - k) as i64) * beyond(k) * if k % 2 == 0 { 1.0 } else { -1.0 })
            .sum()
    }

    /// The number of values c_i − t'_i.
    pub(super) fn factors(&self) -> usize {
        self.variables * (self.depth - self.degree + 1)
    }

    /// A bound on the number of [`Tap`]s.
    pub(super) fn taps(&self) -> f64 {
        self.monomials * (self.coordinates * self.coordinates * (self.variables - 1)) as f64
    }

    /// The number of axes that a site serves.
    fn axes(&self, site: &Exponents) -> usize {
        site[..self.variables].iter().position(|&e| e as usize >= self.degree).map_or(self.variables, |axis| axis + 1)
    }
}

/// One product in a sum.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Tap {
    /// Which of a site's inputs it reads.
    input: u32,
    /// Which entry of [`Face::blocks`] it multiplies by.
    pub(super) source: u32,
    /// 1 in S, and y_i in S_i.
    pub(super) weight: u16,
    /// How far y_0 drops after it.
    drop: u16,
}

/// Where a site's result on one axis goes, and which c_i − t'_i it takes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Output {
    target: u32,
    factor: u32,
}

/// The stencil. Sites are handled a block at a time, and the tables hold the members of a block side by side.
pub(super) struct Stencil<'w> {
    variables: usize,
    degree: usize,
    coordinates: usize,
    /// The entries of a state, the inputs of a site, and the number of values c_i − t'_i.
    entries: usize,
    reads: usize,
    factors: usize,
    /// Entries are named by this multiple of their index, which an address calculation then scales for free.
    lanes: usize,
    /// For each coordinate of the result, the taps of S and then those of S_1, …, S_(n−1).
    taps: &'w [Tap],
    /// Where each of these sums ends.
    ends: &'w [u32],
    /// For each block, the number of axes that it serves.
    axes: &'w [u8],
    inputs: &'w [u32],
    outputs: &'w [Output],
}

fn blocks(geometry: &Geometry, block: usize) -> f64 {
    ((geometry.sites(0) + (block - 1) as f64) / block as f64) as u64 as f64
}

/// The workspace of [`Stencil::new`].
pub(super) fn bytes(geometry: &Geometry, block: usize, width: Width) -> f64 {
    let (a, blocks) = (geometry.coordinates as f64, blocks(geometry, block));
    let sites = blocks * block as f64;
    room_for(width.bytes(), geometry.monomials * a * a)
        + room::<Tap>(geometry.taps())
        + room::<u32>(a * geometry.variables as f64)
        + room::<u8>(blocks)
        + room::<u32>(sites * geometry.monomials * a)
        + room::<Output>(sites * geometry.variables as f64)
}

impl<'w> Stencil<'w> {
    /// The stencil and the coefficients that its taps refer to.
    pub(super) fn new<R: Ring>(
        face: &Face<'_>,
        extension: &Unramified<'_, R>,
        (geometry, family): (&Geometry, Family),
        workspace: &mut Workspace<'w>,
    ) -> Result<(Self, &'w [R::Elem])> {
        let sources = &*face.blocks(extension, workspace)?;
        let is_zero = |source: usize| sources[source] == extension.ring.zero();
        Ok((Self::lay_out(face, (geometry, family), &is_zero, workspace)?, sources))
    }

    fn lay_out(
        face: &Face<'_>,
        (geometry, family): (&Geometry, Family),
        is_zero: &dyn Fn(usize) -> bool,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self> {
        let &Geometry { variables, degree, depth, coordinates: a, .. } = geometry;
        let (block, lanes, entries) = (family.block(), family.lanes(), geometry.entries as usize);
        if geometry.entries * lanes as f64 > f64::from(u32::MAX) {
            return Err(Error::Unsupported("the window of the recurrence is too large"));
        }
        let (taps, ends) = (workspace.take::<Tap>(geometry.taps() as usize)?, workspace.take(a * variables)?);
        let mut count = 0;
        for (sum, end) in ends.iter_mut().enumerate().take(a * (variables - 1)) {
            let (coordinate, axis, first) = (sum / (variables - 1), sum % (variables - 1), count);
            // A face's monomials come by decreasing y_0.
            for (m, y) in geometry.exponents(face).enumerate().filter(|(_, y)| axis == 0 || y[axis] > 0) {
                for input in (m * a..(m + 1) * a).filter(|input| !is_zero(input * a + coordinate)) {
                    let (weight, drop) = if axis == 0 { (1, y[0] as u16) } else { (y[axis] as u16, 0) };
                    taps[count] = Tap { input: input as u32, source: (input * a + coordinate) as u32, weight, drop };
                    if count > first {
                        taps[count - 1].drop -= drop;
                    }
                    count += 1;
                }
            }
            *end = count as u32;
        }

        let (blocks, reads) = (blocks(geometry, block) as usize, geometry.monomials as usize * a);
        let axes = workspace.take::<u8>(blocks)?;
        let inputs = workspace.take::<u32>(blocks * block * reads)?;
        let outputs = workspace.take::<Output>(blocks * block * variables)?;
        // Sites that serve the most axes come first, and the last block is filled by repeating one. An axis that a
        // site serves needlessly gives the right value again.
        let (mut sites, mut site) = (Monomials::all(variables, depth - degree), [0; SLOTS]);
        let mut class = variables;
        for index in 0..blocks * block {
            while class > 0 {
                if let Some(next) = sites.find(|site| geometry.axes(site) == class) {
                    site = next;
                    break;
                }
                (sites, class) = (Monomials::all(variables, depth - degree), class - 1);
            }
            let (number, member) = (index / block, index % block);
            axes[number] = axes[number].max(class as u8);
            for (m, y) in geometry.exponents(face).enumerate() {
                let entry = monomial::position(variables, &site, &y, 0);
                for k in 0..a {
                    inputs[(number * reads + m * a + k) * block + member] = ((entry * a + k) * lanes) as u32;
                }
            }
            for axis in 0..variables {
                let mut t = site;
                t[axis] += degree as i16;
                let factor = (axis * (depth - degree + 1) + site[axis] as usize) as u32;
                outputs[(number * variables + axis) * block + member] =
                    Output { target: (monomial::rank(variables, &t) * a * lanes) as u32, factor };
            }
        }
        let (taps, factors) = (&taps[..count], geometry.factors());
        let stencil = Self {
            variables,
            degree,
            coordinates: a,
            entries,
            reads,
            factors,
            lanes,
            taps,
            ends,
            axes,
            inputs,
            outputs,
        };
        ensure(stencil.is_in_bounds(), "the stencil reaches outside its window").map(|()| stencil)
    }

    pub(super) fn taps(&self) -> &[Tap] {
        self.taps
    }

    /// Whether every table entry is within the array that it refers to, which [`Self::step`] relies on.
    fn is_in_bounds(&self) -> bool {
        let is_entry = |offset: u32, span: usize| {
            (offset as usize).is_multiple_of(self.lanes) && offset as usize / self.lanes + span <= self.entries
        };
        self.taps.iter().all(|tap| (tap.input as usize) < self.reads)
            && self.inputs.iter().all(|&input| is_entry(input, 1))
            && self
                .outputs
                .iter()
                .all(|output| is_entry(output.target, self.coordinates) && (output.factor as usize) < self.factors)
    }

    /// One step without its division, in blocks of `B` sites. `factors` holds the values c_i − t'_i.
    ///
    /// The tables are read without bounds checks. With them a product takes eight instructions and not four, and a
    /// dense quartic on AVX-512 measured 15% slower.
    #[allow(unsafe_code)]
    #[inline(always)]
    pub(super) fn step<A: Arithmetic, const B: usize>(
        &self,
        unit: &A,
        (coefficients, factors): (&[A::Coefficient], &[A::Factor]),
        step: u64,
        (old, new): (&[A::Value], &mut [A::Value]),
    ) {
        assert!(self.lanes == A::LANES && old.len().min(new.len()) >= self.entries && factors.len() >= self.factors);
        let (last, step, scale) = (self.variables - 1, unit.step_factor(step + 1), size_of::<A::Value>() / A::LANES);
        let (inputs, outputs) = (self.inputs.as_chunks::<B>().0, self.outputs.as_chunks::<B>().0);
        for (block, &axes) in self.axes.iter().enumerate() {
            let (inputs, outputs) =
                (&inputs[block * self.reads..][..self.reads], &outputs[block * self.variables..][..axes.into()]);
            let gather = |tap: &Tap| {
                // SAFETY: `lay_out` checked `is_in_bounds`. So `input` is below `reads`, and each offset is `lanes`
                // times an index below `entries`, which `old` has by the assertion above.
                unsafe {
                    inputs
                        .get_unchecked(tap.input as usize)
                        .map(|offset| &*old.as_ptr().byte_add(offset as usize * scale))
                }
            };
            let (mut ends, mut start) = (self.ends.iter(), 0);
            let mut next_sum = || {
                let range = start..ends.next().map_or(start, |&end| end as usize);
                start = range.end;
                self.taps[range.clone()].iter().zip(&coefficients[range])
            };
            for coordinate in 0..self.coordinates {
                let (mut plain, mut weighted) = ([unit.zero(); B], [unit.zero(); B]);
                for (tap, &coefficient) in next_sum() {
                    unit.mul_add(&mut plain, coefficient, gather(tap));
                    if tap.drop == 1 {
                        for b in 0..B {
                            weighted[b] = unit.add(weighted[b], plain[b]);
                        }
                    } else if tap.drop > 1 {
                        for b in 0..B {
                            weighted[b] = unit.add(weighted[b], unit.times(plain[b], tap.drop.into()));
                        }
                    }
                }
                let (mut folded, mut rest) = ([unit.fold(plain[0]); B], plain);
                for b in 0..B {
                    folded[b] = unit.fold(plain[b]);
                    rest[b] = unit.times(plain[b], self.degree);
                }
                for (axis, outputs) in outputs.iter().enumerate() {
                    if axis == last {
                        weighted = rest;
                    } else if axis > 0 {
                        weighted = [unit.zero(); B];
                        for (tap, &coefficient) in next_sum() {
                            unit.mul_add(&mut weighted, coefficient, gather(tap));
                        }
                    }
                    for b in 0..B {
                        let Output { target, factor } = outputs[b];
                        rest[b] = unit.sub(rest[b], weighted[b]);
                        // SAFETY: as above, for `factors` and for `new`, where a target has all its coordinates.
                        unsafe {
                            let value =
                                unit.combine(factors.get_unchecked(factor as usize), &folded[b], &step, weighted[b]);
                            *new.as_mut_ptr().add(coordinate).byte_add(target as usize * scale) = value;
                        }
                    }
                }
                for _ in outputs.len()..if self.coordinates > 1 { last } else { 0 } {
                    drop(next_sum());
                }
            }
        }
    }
}
