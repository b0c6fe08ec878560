//! The facets of the cone over some points, by the double description method.

use crate::algebra::meter::Meter;
use crate::geometry::polytopes::small_matrix::{SmallVector, dot, unit_vectors, vanishing_at};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::runtime::error::Result;

/// A form that is not negative on the points so far, with those that it vanishes at as a set of bits.
struct Support {
    form: SmallVector,
    zeros: Vec<u64>,
}

impl Support {
    fn mark(&mut self, point: usize) {
        self.zeros[point / 64] |= 1 << (point % 64);
    }
}

/// The primitive forms of the facets, for points that span a space with `size` coordinates. It is `None` if those grow
/// too large.
pub fn facets(points: &[SmallVector], size: usize, meter: &Meter<'_>) -> Result<Option<Vec<SmallVector>>> {
    // The forms that vanish at all the points so far, and the facets within their span.
    let mut vanishing = unit_vectors(size);
    let mut supports = Vec::<Support>::new();
    for (k, point) in points.iter().enumerate() {
        meter.count_products(2 * supports.len());
        meter.check()?;
        let grown = match vanishing.iter().position(|form| dot(form, point) != 0) {
            Some(index) => widen_span(vanishing.swap_remove(index), &mut vanishing, &mut supports, points, k),
            None => add_within_span(&mut supports, point, size - vanishing.len(), meter),
        };
        if grown.is_none() {
            return Ok(None);
        }
        supports.iter_mut().filter(|support| dot(&support.form, point) == 0).for_each(|support| support.mark(k));
        meter.hold(3.0 * (supports.len() * (size_of::<Support>() + points.len() / 8)) as f64)?;
    }
    Ok(Some(supports.into_iter().map(|support| support.form).collect()))
}

/// Adds point k, which lies outside the span of the earlier ones. Their cone becomes the base of a pyramid.
fn widen_span(
    base: SmallVector,
    vanishing: &mut [SmallVector],
    supports: &mut Vec<Support>,
    points: &[SmallVector],
    k: usize,
) -> Option<()> {
    let base = base.map(|x| x * dot(&base, &points[k]).signum());
    for form in vanishing.iter_mut().chain(supports.iter_mut().map(|support| &mut support.form)) {
        *form = vanishing_at(&points[k], form, &base)?;
    }
    let mut support = Support { form: base, zeros: vec![0; points.len().div_ceil(64)] };
    (0..k).for_each(|earlier| support.mark(earlier));
    supports.push(support);
    Some(())
}

/// Replaces the facets that a point lies beyond by those through it and their ridges with the others.
fn add_within_span(supports: &mut Vec<Support>, point: &SmallVector, rank: usize, meter: &Meter<'_>) -> Option<()> {
    let mut new = Vec::new();
    for beyond in supports.iter().filter(|support| dot(&support.form, point) < 0) {
        for within in supports.iter().filter(|support| dot(&support.form, point) > 0) {
            let zeros: Vec<u64> = beyond.zeros.iter().zip(&within.zeros).map(|(x, y)| x & y).collect();
            meter.count_products(4);
            if zeros.iter().map(|word| word.count_ones() as usize).sum::<usize>() + 2 < rank {
                continue;
            }
            // Two facets meet in a ridge if no third has all the points that they share.
            meter.count_products(supports.len());
            let sharing = supports
                .iter()
                .filter(|other| other.zeros.iter().zip(&zeros).all(|(own, shared)| own & shared == *shared));
            if sharing.count() == 2 {
                new.push(Support { form: vanishing_at(point, &beyond.form, &within.form)?, zeros });
            }
        }
    }
    supports.retain(|support| dot(&support.form, point) >= 0);
    supports.append(&mut new);
    Some(())
}
