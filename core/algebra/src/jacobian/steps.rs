//! Baby steps and giant steps: all the numbers N of a progression for which N·D is zero.
//!
//! With s the stride and m baby steps, a table holds j·s·D for each j below m. A giant step lands on N·D for every m-th
//! N, and if the table has that class at j, then N − j·s kills D.

use super::candidates::{Places, Progression};
use super::group::{Group, Stop};
use arithzeta_base::runtime::key::Key;
use arithzeta_base::runtime::parallel::map_in_parallel;
use arithzeta_base::runtime::run::Run;
use bytemuck::{Pod, Zeroable};
use core::ops::{ControlFlow, Range};
use dashu_int::ops::{DivRem, DivRemEuclid};
use dashu_int::{IBig, UBig};

/// A thread takes this many giant steps at a time. The journal and the monitor hear of the work in between.
pub(crate) const GIANT_STEPS_IN_PIECE: u64 = 1 << 14;

/// What the searches for all classes share.
pub(crate) struct Scan<'a, 'r> {
    /// Room for the table. Its length is a power of two.
    pub(crate) table: &'a mut [u64],
    /// Identifies the class, if there is a journal.
    pub key: Option<Key>,
    pub step_seconds: f64,
    pub run: &'a mut Run<'r>,
}

/// The baby steps for one stride.
struct BabySteps<G: Group> {
    stride: IBig,
    /// s·D, and m times that.
    step: G::Class,
    giant: G::Class,
    count: u64,
    /// The words of the table that are in use. A word has the low half of a fingerprint, and then j + 1.
    words: usize,
    /// A number N that a giant step has landed on, with N·D.
    landing: Option<(IBig, G::Class)>,
}

/// The search for one class D.
pub(crate) struct Steps<'a, G: Group> {
    group: &'a G,
    class: G::Class,
    /// The numbers in all the progressions.
    total: u64,
    babies: Option<BabySteps<G>>,
}

/// How far the giant steps through one progression have come. It is part of the format of checkpoints.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Position {
    steps: u64,
    places: Places,
}

/// A candidate that is not positive is no order of a group, and is left to other tests.
fn natural(n: &IBig) -> Result<&UBig, Stop> {
    n.as_ubig().ok_or(Stop::SpecialCase)
}

impl<G: Group> BabySteps<G> {
    fn new(group: &G, class: &G::Class, stride: &IBig, total: u64, scan: &mut Scan<'_, '_>) -> Result<Self, Stop> {
        let step = group.first_multiple(class, natural(stride)?)?;
        let zero = group.zero();
        let most = (total.isqrt() + 1).min(scan.table.len() as u64 / 2);
        let words = (2 * most as usize).next_power_of_two();
        let table = &mut scan.table[..words];
        let mut count = 0;
        let mut giant = zero.clone();
        table.fill(0);
        group.walk(zero.clone(), &step, most + 1, &mut |j, class| {
            // If the step has a small order, the table ends with that.
            if j == most || j > 0 && *class == zero {
                count = j;
                giant = class.clone();
                return Ok(ControlFlow::Break(()));
            }
            let fingerprint = group.fingerprint(class);
            let free = probes(fingerprint, words).find(|&place| table[place] == 0).unwrap_or(0);
            table[free] = fingerprint << 32 | (j + 1);
            if (j + 1).is_multiple_of(GIANT_STEPS_IN_PIECE) {
                scan.run.progress(GIANT_STEPS_IN_PIECE as f64 * scan.step_seconds)?;
            }
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(Self { stride: stride.clone(), step, giant, count, words, landing: None })
    }

    /// The j for which a class is j baby steps, if there is one below their count.
    #[inline]
    fn logarithm(&self, group: &G, table: &[u64], class: &G::Class) -> Result<Option<u64>, Stop> {
        let fingerprint = group.fingerprint(class);
        for word in probes(fingerprint, self.words).map(|place| table[place]).take_while(|&word| word != 0) {
            let j = u64::from(word as u32 - 1);
            if word >> 32 == u64::from(fingerprint as u32) && group.multiple(&self.step, &j.into())? == *class {
                return Ok(Some(j));
            }
        }
        Ok(None)
    }

    /// Lands on one of the first m numbers of a progression, and returns its place. A short way is from the last landing.
    fn land(&mut self, group: &G, class: &G::Class, first: &IBig) -> Result<(u64, G::Class), Stop> {
        let length = &self.stride * self.count;
        if let Some((earlier, from)) = &self.landing {
            let (back, excess) = (earlier - first).div_rem_euclid(&length);
            let (place, rest) = IBig::from(excess).div_rem(&self.stride);
            if let (Ok(place), Some(jumps), true) = (u64::try_from(&place), (-back).as_ubig(), rest.is_zero()) {
                let landed = group.add(from, &group.multiple(&self.giant, jumps)?).ok_or(Stop::SpecialCase)?;
                self.landing = Some((first + &self.stride * place, landed.clone()));
                return Ok((place, landed));
            }
        }
        let number = first + length - &self.stride;
        let landed = group.first_multiple(class, natural(&number)?)?;
        self.landing = Some((number, landed.clone()));
        Ok((self.count - 1, landed))
    }
}

/// The places of the table where a fingerprint may be, in order.
#[inline]
fn probes(fingerprint: u64, words: usize) -> impl Iterator<Item = usize> {
    let first = (fingerprint >> (64 - words.ilog2())) as usize;
    (first..first + words).map(move |place| place & (words - 1))
}

impl<'a, G: Group> Steps<'a, G> {
    pub(crate) fn new(group: &'a G, class: G::Class, total: u64) -> Self {
        Self { group, class, total, babies: None }
    }

    /// The places of a progression whose numbers kill the class.
    pub(crate) fn killing(&mut self, orders: &Progression, scan: &mut Scan<'_, '_>) -> Result<Places, Stop> {
        let group = self.group;
        let mut position = [Position::default()];
        let key = if self.total.isqrt() > GIANT_STEPS_IN_PIECE { scan.key } else { None };
        let key = key.map(|key| key.with(orders.count).with_all(orders.first.as_sign_words().1));
        if key.is_some_and(|key| scan.run.recall(key, bytemuck::cast_slice_mut(&mut position)))
            && position[0].steps == u64::MAX
        {
            return Ok(position[0].places);
        }
        let kept = self.babies.take().filter(|babies| babies.stride == orders.stride);
        let babies = self
            .babies
            .insert(kept.map_or_else(|| BabySteps::new(group, &self.class, &orders.stride, self.total, scan), Ok)?);
        let (first_place, start) = babies.land(group, &self.class, &orders.first)?;
        let babies = &*babies;
        let table = &*scan.table;
        let m = babies.count;
        // If a giant step is zero, the places repeat with the period m.
        let giants = (orders.count + m - 1 - first_place).div_ceil(m).min(if babies.giant == group.zero() {
            3
        } else {
            u64::MAX
        });
        let piece = |from: u64| {
            let start = group.add(&start, &group.multiple(&babies.giant, &from.into())?).ok_or(Stop::SpecialCase)?;
            let mut places = Places::default();
            group.walk(start, &babies.giant, (giants - from).min(GIANT_STEPS_IN_PIECE), &mut |i, class| {
                let place =
                    babies.logarithm(group, table, class)?.and_then(|j| (first_place + (from + i) * m).checked_sub(j));
                place.into_iter().filter(|&place| place < orders.count).for_each(|place| places.push(place));
                Ok(if places.are_complete() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            })?;
            Ok::<_, Stop>(places)
        };
        while let [Position { steps, places }] = &mut position
            && *steps < giants
            && !places.are_complete()
        {
            let options = scan.run.options;
            let done = *steps;
            let pieces = options.workers((giants - done).div_ceil(GIANT_STEPS_IN_PIECE) as f64);
            let each = |numbers: Range<usize>| numbers.map(|k| piece(done + k as u64 * GIANT_STEPS_IN_PIECE)).collect();
            for found in map_in_parallel(options, pieces, 0..pieces, &each) {
                found?.iter().for_each(|place| places.push(place));
            }
            *steps += pieces as u64 * GIANT_STEPS_IN_PIECE;
            key.into_iter().for_each(|key| scan.run.snapshot(key, bytemuck::cast_slice(&position)));
            scan.run.progress((giants - done).min(GIANT_STEPS_IN_PIECE) as f64 * scan.step_seconds)?;
        }
        position[0].steps = u64::MAX;
        key.into_iter().for_each(|key| scan.run.record(key, bytemuck::cast_slice(&position)));
        Ok(position[0].places)
    }
}
