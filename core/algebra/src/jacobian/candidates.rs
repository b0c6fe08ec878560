//! The L-polynomials that are still possible, as arithmetic progressions of their middle coefficient.

use super::group::Stop;
use alloc::vec::Vec;
use bytemuck::{Pod, Zeroable};
use dashu_int::ops::{Abs, DivEuclid, SquareRoot};
use dashu_int::{IBig, UBig};

/// About the bytes of one progression, beside its earlier coefficients.
pub(crate) const BYTES: f64 = 300.0;

/// The numbers `first` + t·`stride` for each t below `count`. The stride is positive.
#[derive(Clone, Debug, PartialEq)]
pub struct Progression {
    pub first: IBig,
    pub stride: IBig,
    pub count: u64,
}

/// The places t of a progression that are kept: none, one, or the first two of a progression of them.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Places {
    found: u64,
    first_two: [u64; 2],
}

impl Places {
    /// Notes a place that is later than those so far.
    pub(crate) fn push(&mut self, place: u64) {
        if !self.are_complete() {
            self.first_two[self.found as usize] = place;
            self.found += 1;
        }
    }

    /// Whether the later ones follow.
    pub(crate) fn are_complete(&self) -> bool {
        self.found >= 2
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = u64> {
        self.first_two.iter().copied().take(self.found as usize)
    }
}

impl Progression {
    pub fn at(&self, place: u64) -> IBig {
        &self.first + &self.stride * place
    }

    pub(crate) fn keep_between(&mut self, least: &IBig, most: &IBig) {
        let up_to = |bound: IBig| {
            ((bound - &self.first).div_euclid(&self.stride) + IBig::ONE).clamp(IBig::ZERO, self.count.into())
        };
        let [first, end] = [least - 1, most.clone()].map(|bound| u64::try_from(up_to(bound)).unwrap_or(0));
        self.first = self.at(first);
        self.count = end.saturating_sub(first);
    }

    fn negated(&self) -> Self {
        Self { first: -self.at(self.count - 1), ..self.clone() }
    }

    fn at_places(&self, Places { found, first_two: [first, second] }: Places) -> Self {
        let (gap, count) =
            if found == 2 { (second - first, (self.count - 1 - first) / (second - first) + 1) } else { (1, found) };
        Self { first: self.at(first), stride: &self.stride * gap, count }
    }
}

/// In genus 2 and 3, bounds on a_g from a_1, …, a_(g−1).
///
/// For the inverse roots α, the numbers α + q/α are the roots of a monic polynomial h of degree g, whose constant term moves
/// with a_g. They must be real, which is a condition on its discriminant, and lie within ±2√q, which gives the signs of h there.
pub(super) fn middle_bounds(q: &IBig, earlier: &[IBig]) -> Option<[IBig; 2]> {
    let root = |n: &IBig| -> IBig { IBig::from(n.as_ubig().map_or(UBig::ZERO, UBig::sqrt)) + 1 };
    let end = &root(&(q * 4));
    match earlier {
        // h = x² + a_1·x + a_2 − 2q.
        [a] => Some([a.abs() * end - end * end + q * 2, a * a / 4 + q * 2]),
        // h = x³ + a_1·x² + b·x + a_3 − 2q·a_1, with b = a_2 − 3q.
        [a, second] => {
            let b = &(second - q * 3);
            let centre: IBig = a * b * 9 - a * a * a * 2;
            let spread: IBig = a * a - b * 3;
            let radius = if spread < IBig::ZERO { -q } else { root(&(&spread * &spread * &spread)) * 2 };
            let even = -(a * end * end);
            let odd = (end * end + b) * end;
            let least: IBig = (&centre - &radius) / 27 - 1;
            let most: IBig = (centre + radius) / 27 + 1;
            Some([least.max(&even - &odd) + a * q * 2, most.min(even + odd) + a * q * 2])
        }
        _ => None,
    }
}

/// The candidates for the L-polynomial of a curve of genus g.
pub struct Candidates {
    /// The size q of the field.
    pub order: IBig,
    /// Each choice of a_0, …, a_(g−1), with the values of a_g that go with it.
    pub families: Vec<(Vec<IBig>, Progression)>,
}

impl Candidates {
    pub fn count(&self) -> u64 {
        self.families.iter().fold(0, |count, (_, middle)| count.saturating_add(middle.count))
    }

    /// In genus 2 and 3, drops most of those whose inverse roots cannot all have the size √q.
    pub fn keep_real_roots(&mut self) {
        for (earlier, middle) in &mut self.families {
            if let Some([least, most]) = middle_bounds(&self.order, &earlier[1..]) {
                middle.keep_between(&least, &most);
            }
        }
        self.families.retain(|(_, middle)| middle.count > 0);
    }

    /// The coefficients a_0, …, a_g of each.
    pub fn iter(&self) -> impl Iterator<Item = Vec<IBig>> {
        self.families.iter().flat_map(|(earlier, middle)| {
            (0..middle.count).map(|place| earlier.iter().cloned().chain([middle.at(place)]).collect())
        })
    }

    /// Keeps those whose values L(sign) are at the places that `select` finds. It is shown the progressions from the
    /// least up.
    pub fn keep(&mut self, sign: i8, select: &mut dyn FnMut(&Progression) -> Result<Places, Stop>) -> Result<(), Stop> {
        let signed = |i: usize, x: IBig| if sign < 0 && i % 2 == 1 { -x } else { x };
        // By the functional equation, a_i stands for two terms of L(±1), and a_g for one.
        let rest = |earlier: &[IBig]| -> IBig {
            earlier.iter().enumerate().map(|(i, a)| signed(i, a * (self.order.pow(earlier.len() - i) + 1))).sum()
        };
        self.families.sort_by_cached_key(|(earlier, _)| rest(earlier));
        let outcome = self.families.iter_mut().try_for_each(|(earlier, middle)| {
            let oriented = |own: Progression| {
                if sign < 0 && earlier.len() % 2 == 1 && own.count > 0 { own.negated() } else { own }
            };
            let own = oriented(middle.clone());
            *middle =
                oriented(own.at_places(select(&Progression { first: &own.first + rest(earlier), ..own.clone() })?));
            Ok(())
        });
        self.families.retain(|(_, middle)| middle.count > 0);
        outcome
    }
}
