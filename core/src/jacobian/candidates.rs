//! The L-polynomials that are still possible, as arithmetic progressions of their middle coefficient.

use super::group::Stop;
use alloc::vec::Vec;
use bytemuck::{Pod, Zeroable};
use dashu_int::IBig;

/// About the bytes of one progression, beside its earlier coefficients.
pub(crate) const BYTES: f64 = 300.0;

/// The numbers `first` + t·`stride` for each t below `count`. The stride is positive.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Progression {
    pub(crate) first: IBig,
    pub(crate) stride: IBig,
    pub(crate) count: u64,
}

/// The places t of a progression that are kept: none, one, or the first two of a progression of them.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Places {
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
    pub(crate) fn at(&self, place: u64) -> IBig {
        &self.first + &self.stride * place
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

/// The candidates for the L-polynomial of a curve of genus g.
pub(crate) struct Candidates {
    /// The size q of the field.
    pub(crate) order: IBig,
    /// Each choice of a_0, …, a_(g−1), with the values of a_g that go with it.
    pub(crate) families: Vec<(Vec<IBig>, Progression)>,
}

impl Candidates {
    pub(crate) fn count(&self) -> u64 {
        self.families.iter().fold(0, |count, (_, middle)| count.saturating_add(middle.count))
    }

    /// The coefficients a_0, …, a_g of each.
    pub(crate) fn iter(&self) -> impl Iterator<Item = Vec<IBig>> {
        self.families.iter().flat_map(|(earlier, middle)| {
            (0..middle.count).map(|place| earlier.iter().cloned().chain([middle.at(place)]).collect())
        })
    }

    /// Keeps those whose values L(sign) are at the places that `select` finds. It is shown the progressions from the least up.
    pub(crate) fn keep(
        &mut self,
        sign: i8,
        select: &mut dyn FnMut(&Progression) -> Result<Places, Stop>,
    ) -> Result<(), Stop> {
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
