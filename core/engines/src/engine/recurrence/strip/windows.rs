//! Gathers the windows of a strip's rows from the lines that it passes, and widens those that do not fit in it.

use super::shape::{StripShape, periods};
use super::step::{StripLanes, StripSetting};
use crate::engine::feed::RowFeed;
use crate::engine::request::{Level, Row};
use arithzeta_base::arith::residues::{ResidueRing, Residues};
use arithzeta_base::poly::monomial;
use arithzeta_base::poly::term::{Exponents, SLOTS};
use arithzeta_base::profile::{RESIDUE_WORDS, Real};
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::workspace::room_for;
use arithzeta_base::tuning;
use bytemuck::{Pod, Zeroable};
use core::ops::Range;

/// The rows of one strip that have to be computed, as places in the list of them all.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Strip {
    first: u32,
    count: u32,
    /// The largest second exponent among them.
    pub(crate) periods: u32,
}

impl Strip {
    /// Sorts strips from the longest to the shortest.
    pub fn order(&self) -> impl Ord + use<> {
        (core::cmp::Reverse(self.periods), self.first)
    }
}

/// The strips of some rows, which come in the order of their request.
pub fn strips(rows: &[Row]) -> impl Iterator<Item = Strip> {
    let mut first = 0;
    rows.chunk_by(|one, other| (one.level, one.point[0]) == (other.level, other.point[0])).map(move |own| {
        first += own.len() as u32;
        Strip {
            first: first - own.len() as u32,
            count: own.len() as u32,
            periods: own.iter().map(|row| row.point[1] as u32).max().unwrap_or(0),
        }
    })
}

/// The windows of the strips of a request, while they are gathered.
pub struct Windows<'a> {
    pub setting: StripSetting<'a>,
    rows: &'a [Row],
    /// The ring that they are delivered in, and the residues that are kept for each.
    ring: ResidueRing,
    length: usize,
}

/// The columns of a request's selection, if it has one and they all lie within a strip. Otherwise whole windows are gathered.
#[cfg_attr(not(feature = "full"), expect(unused_variables, reason = "a small build has no selections"))]
fn selected<'a>(shape: &StripShape<'a>) -> Option<(&'a [Exponents], usize)> {
    #[cfg(feature = "full")]
    if let Some(selection) = shape.request.selection
        && shape.request.levels[0].columns <= 2 * shape.d + 2
    {
        return Some((selection.columns, selection.column_count));
    }
    None
}

/// The residues that are kept for a window.
fn length(shape: &StripShape<'_>) -> usize {
    selected(shape).map_or(shape.request.widest_window() as usize, |(_, count)| count * shape.a)
}

fn place(x: usize, y: usize, columns: usize) -> usize {
    let mut u = [0; SLOTS];
    u[..3].copy_from_slice(&[x as i16, y as i16, (columns - x - y) as i16]);
    monomial::position(3, &u, &[0; _], -1)
}

impl<'a> Windows<'a> {
    /// The bytes of the windows of one strip.
    pub fn bytes(shape: &StripShape<'_>) -> Real {
        room_for(shape.request.delivered_width().bytes(), (periods(&shape.request.levels[0]) * length(shape)) as Real)
    }

    /// The time of gathering them all.
    pub fn seconds(shape: &StripShape<'_>) -> Real {
        let of_level = |level: &Level| {
            let beyond = monomial::count(3, level.columns as i64 - 2 * shape.d as i64 - 3)
                * (shape.taps + shape.d * shape.a * shape.a) as Real;
            level.count
                * (shape.request.window_length(level).min(length(shape) as Real) + level.columns as Real + beyond)
        };
        shape.request.levels.iter().map(of_level).sum::<Real>() * tuning::strip::ENTRY
    }

    pub fn new(setting: StripSetting<'a>, rows: &'a [Row]) -> Self {
        let request = setting.shape.request;
        Self {
            setting,
            rows,
            ring: ResidueRing::new(request.delivered_width(), request.field.p, request.digits),
            length: length(setting.shape),
        }
    }

    pub(crate) fn rows_of(&self, strip: &Strip) -> &'a [Row] {
        &self.rows[strip.first as usize..][..strip.count as usize]
    }

    /// Gives a lane the parameters of a strip.
    pub(crate) fn aim(&self, lanes: &mut dyn StripLanes, lane: usize, strip: &Strip) {
        let shape = self.setting.shape;
        let row = &self.rows_of(strip)[0];
        lanes.aim(lane, shape.request.level(row).power, shape.p * row.point[0] as u64 - shape.d as u64);
    }

    /// Writes the state of a strip whose only line is the first. `first_lines` has those of all strips.
    pub(crate) fn write_first_state(&self, strip: &Strip, first_lines: &Residues, state: &mut Residues) {
        let StripSetting { shape, ring, .. } = self.setting;
        let row = &self.rows_of(strip)[0];
        let edge = self.setting.shape.edge_ring();
        let first = (shape.strips_before(row.level as usize) + row.point[0] as usize - 1) * shape.line();
        state.clear();
        for k in 0..shape.line() {
            let words = edge.limbs(edge.get(first_lines, first + k));
            let place = shape.state() - shape.line() + k;
            ring.read_words(&words, edge.width.bytes().div_ceil(8), ring.slice_mut(state, place..=place));
        }
    }

    /// Computes some lines of the strips on some lanes, and copies what their windows have of each. Line 0 is only copied.
    pub(crate) fn walk(
        &self,
        lanes: &mut dyn StripLanes,
        strips: &[Strip],
        mut lines: Range<u64>,
        windows: &mut [u64],
    ) -> Result<()> {
        let shape = self.setting.shape;
        let each = Self::bytes(self.setting.shape) as usize / 8;
        let depth = shape.request.levels.iter().map(|level| level.columns as u64 - 2).max().unwrap_or(0);
        while !lines.is_empty() {
            // The windows lie in the last lines of each period.
            let next = (lines.start - lines.start % shape.p + shape.p).saturating_sub(depth).max(lines.start);
            lanes.steps(lines.start.max(1)..lines.end.min(next + 1))?;
            if next < lines.end {
                for (lane, strip) in strips.iter().enumerate() {
                    self.gather(lanes, lane, strip, next, Residues::in_words(&mut windows[lane * each..][..each]));
                }
            }
            lines.start = next + 1;
        }
        Ok(())
    }

    /// Copies from the newest line b of a lane.
    #[inline(never)]
    fn gather(&self, lanes: &dyn StripLanes, lane: usize, strip: &Strip, b: u64, windows: &mut Residues) {
        let shape = self.setting.shape;
        let ring = &self.ring;
        let a = self.setting.shape.a;
        for (k, row) in self.rows_of(strip).iter().enumerate() {
            let columns = shape.request.level(row).columns;
            let y = (shape.p * row.point[1] as u64).wrapping_sub(b);
            if y == 0 || y > columns as u64 - 2 {
                continue;
            }
            let mut copy = |x: usize, place: usize| {
                let entry = ring.slice_mut(windows, k * self.length + place * a..k * self.length + (place + 1) * a);
                lanes.read(lane, shape.state() - x * a, ring, entry);
            };
            match selected(shape) {
                Some((selected, _)) => selected
                    .iter()
                    .enumerate()
                    .filter(|(_, u)| u[1] as u64 == y)
                    .for_each(|(place, u)| copy(u[0] as usize, place)),
                None => (1..(columns - y as usize).min(2 * shape.d + 1))
                    .for_each(|x| copy(x, place(x, y as usize, columns))),
            }
        }
    }

    /// Delivers the rows of a strip that has passed its last line.
    #[inline(never)]
    pub(crate) fn deliver(&self, strip: &Strip, windows: &mut [u64], feed: &mut RowFeed<'_, '_>) -> Result<()> {
        for (k, row) in self.rows_of(strip).iter().enumerate() {
            let window = self.ring.slice_mut(Residues::in_words(windows), k * self.length..(k + 1) * self.length);
            if selected(self.setting.shape).is_some() {
                feed.deliver_as_is(row, window);
            } else {
                self.widen(row, window)?;
                feed.deliver_whole(row, &self.ring, window);
            }
        }
        Ok(())
    }

    /// Fills in the columns whose first exponent is past 2d. The first equation of a step gives each from those nearer
    /// the strip.
    fn widen(&self, row: &Row, window: &mut Residues) -> Result<()> {
        let ring = &self.ring;
        let StripSetting { shape, equations, ring: own } = self.setting;
        let &StripShape { request, p, d, a, .. } = shape;
        let &Level { power, columns, .. } = shape.request.level(row);
        let narrowed = |list: &Residues, k: usize| {
            let mut words = [0; RESIDUE_WORDS];
            ring.read_words(
                &own.limbs(own.get(list, k)),
                own.width.bytes().div_ceil(8),
                ring.slice_mut(Residues::in_words(&mut words), ..1),
            );
            ring.get(Residues::in_words(&mut words), 0)
        };
        for y in (1..columns.saturating_sub(2 * d + 1)).rev() {
            let scale =
                ring.mul(ring.natural(power + 1), ring.invert(ring.natural(p * row.point[1] as u64 - y as u64))?);
            let mut add_term = |(m, u): (usize, Exponents), exponents: Range<usize>| {
                let weight = ring.sub(ring.mul(scale, ring.natural(u[1] as u64)), ring.one());
                for (c, k) in (0..a).flat_map(|c| (0..a).map(move |k| (c, k))) {
                    let coefficient = ring.mul(weight, narrowed(equations.over_leading, (m * a + k) * a + c));
                    for x in exponents.clone() {
                        let known = ring.get(window, place(x - d + u[0] as usize, y + u[1] as usize, columns) * a + k);
                        ring.add_at(window, place(x, y, columns) * a + c, ring.mul(coefficient, known));
                    }
                }
            };
            // The terms with y in them read lines that are complete. The others read this line, and so must go in order.
            let terms = request.face.monomials().map(|(u, _)| u).enumerate();
            let unknown = 2 * d + 1..columns - y;
            terms.clone().filter(|(_, u)| u[1] > 0).for_each(|term| add_term(term, unknown.clone()));
            for x in unknown {
                terms
                    .clone()
                    .filter(|(_, u)| u[1] == 0 && u[0] as usize != d)
                    .for_each(|term| add_term(term, x..x + 1));
            }
        }
        Ok(())
    }
}
