//! The singular points of a reduced plane curve, resolved by blowing up.

use crate::algebra::bivariate::Bivariate;
use crate::algebra::coefficients::MeteredField;
use crate::algebra::multivariate::Polynomial;
use crate::algebra::tower::{Element, FieldTower};
use crate::algebra::univariate::Univariate;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::key::StateKind;
use arithzeta_base::runtime::saved::{Saved, saved_fields};
use arithzeta_base::zeta::cells::Cells;
use core::ops::ControlFlow;

/// A form with two of its three variables as x and y, and the third set to one.
pub fn chart(field: &FieldTower, form: &Polynomial, x: usize, y: usize) -> Result<Bivariate> {
    Bivariate::new(field, form.0.iter().map(|(u, c)| ((u[x] as usize, u[y] as usize), c.clone())))
}

/// What resolving the singular points of a curve has found.
#[derive(Default)]
pub struct Singularities {
    /// The δ-invariants of the singular points, summed over the algebraic closure: how far the genus falls.
    pub delta: usize,
    /// The singular points, less the points above them on the smooth model.
    pub excess: Cells,
}
saved_fields!(Singularities { delta, excess });

impl Singularities {
    pub fn of(field: &FieldTower, form: &Polynomial) -> Result<Self> {
        let mut found = Self::default();
        let affine = chart(field, form, 0, 1)?;
        let candidates = field.factor(&abscissas(field, &affine)?)?;
        let describe = |words: &mut Vec<u64>| affine.write(words);
        (_, found) = field.resumable(StateKind::SingularPoints, describe, (0usize, found), |(done, found)| {
            let Some((abscissa, _)) = candidates.get(*done) else { return Ok(ControlFlow::Break(())) };
            *done += 1;
            found.resolve_over(field, &affine, abscissa, false).map(|_| ControlFlow::Continue(()))
        })?;
        // The line at infinity is x = 0 in the chart y = 1, and its last point is the origin of the chart x = 1.
        let origin = [field.zero(), field.one()];
        found.resolve_over(field, &chart(field, form, 2, 0)?, &origin, false)?;
        found.resolve_over(field, &chart(field, form, 2, 1)?, &origin, true)?;
        Ok(found)
    }

    /// The sum of the indices of the singular points, if they are all of type A, D or E and the curve is reduced. p is odd.
    ///
    /// The form may be weighted. Only the points are looked at where one of the coordinates `linear`, of weight 1, is
    /// not zero.
    pub fn simple_index(field: &FieldTower, form: &Polynomial, linear: &[usize]) -> Result<Option<usize>> {
        let mut found = Self::default();
        let origin = vec![field.zero(), field.one()];
        // Each chart adds the points where the coordinates of the earlier ones are zero. They come first among its own.
        for (earlier, &one) in linear.iter().enumerate() {
            let own: Vec<usize> = linear.iter().copied().chain(0..3).filter(|&i| i != one).collect();
            let affine = chart(field, form, own[0], 3 - one - own[0])?;
            if affine.radical(field)?.degree() < affine.degree() {
                return Ok(None);
            }
            let lines =
                if earlier == 0 { field.factor(&abscissas(field, &affine)?)? } else { vec![(origin.clone(), 1)] };
            for (abscissa, _) in lines {
                if !found.resolve_over(field, &affine, &abscissa, earlier == 2)? {
                    return Ok(None);
                }
            }
        }
        // A point with r branches has the index 2δ − r + 1, and the excess is the sum of the 1 − r.
        let excess: i64 = found.excess.0.iter().map(|&((_, degree), count)| degree as i64 * count).sum();
        Ok(Some((2 * found.delta as i64 + excess) as usize))
    }

    /// Resolves the singular points whose x is a root of an irreducible polynomial, or only the one where y is zero.
    /// Says whether they are all simple.
    fn resolve_over(
        &mut self,
        base: &FieldTower,
        f: &Bivariate,
        abscissa: &[Element],
        only_origin: bool,
    ) -> Result<bool> {
        let (field, x) = base.adjoin(abscissa);
        let common = ordinates(base, f, &field, &x);
        let common = if only_origin { field.gcd(&common, &[field.zero(), field.one()]) } else { common };
        let mut are_simple = true;
        for (ordinate, _) in field.factor(&common)? {
            let (residues, y) = field.adjoin(&ordinate);

            self.excess.push((0, residues.degree() / base.degree()), 1);
            are_simple &= self.resolve(base, residues.clone(), centred(&residues, f, &x, &y)?)?;
        }
        Ok(are_simple)
    }

    /// Blows up the origin, and then every singular point above it. Says whether it is *simple*: a double point, or a
    /// triple point with none above it.
    fn resolve(&mut self, base: &FieldTower, field: FieldTower, f: Bivariate) -> Result<bool> {
        let mut pending = vec![(field, f)];
        let mut beyond_double = 0;
        while let Some((field, f)) = pending.pop() {
            let degree = field.degree() / base.degree();
            let multiplicity = f.terms().map(|((i, j), _)| i + j).min().unwrap_or(0);
            beyond_double += multiplicity.saturating_sub(2);
            self.delta += degree * multiplicity * multiplicity.saturating_sub(1) / 2;
            // The tangents are the lines x = t·y for the roots t of this polynomial, and y = 0 for its missing degree.
            let mut tangents = vec![field.zero(); multiplicity + 1];
            f.terms().filter(|((i, j), _)| i + j == multiplicity).for_each(|((i, _), c)| tangents[i] = c.clone());
            let tangents = field.trim(tangents);
            let directions = field.factor(&tangents)?.into_iter().map(|(factor, times)| (Some(factor), times));
            for (factor, times) in directions.chain([(None, multiplicity + 1 - tangents.len())]) {
                // A simple tangent belongs to one smooth branch.
                match (factor, times) {
                    (_, 0) => {}
                    (factor, 1) => self.excess.push((0, degree * factor.map_or(1, |factor| factor.len() - 1)), -1),
                    (None, _) => pending.push((field.clone(), f.map(&field, |i, j| (i + j - multiplicity, j))?)),
                    (Some(factor), _) => {
                        let (above, slope) = field.adjoin(&factor);
                        pending.push((
                            above.clone(),
                            f.map(&above, |i, j| (i, i + j - multiplicity))?.translated(&above, &slope)?,
                        ));
                    }
                }
            }
            let held = pending.iter().map(|(field, f)| field.bytes(f.0.iter().map(|row| row.len() + 1).sum()));
            base.meter.hold(8.0 * held.sum::<f64>())?;
        }
        Ok(beyond_double <= 1)
    }
}

/// The polynomial whose roots are the y of the singular points with some x, which lies in an extension `field`.
pub fn ordinates(base: &FieldTower, f: &Bivariate, field: &FieldTower, x: &Element) -> Univariate {
    f.gradient(base).iter().fold(f.at(field, x), |common, partial| field.gcd(&common, &partial.at(field, x)))
}

/// A curve over the field of one of its points, with that point as the origin. Its two coordinates are exchanged.
pub fn centred(residues: &FieldTower, f: &Bivariate, x: &Element, y: &Element) -> Result<Bivariate> {
    f.map(residues, |i, j| (i, j))?.translated(residues, &residues.embed(x))?.swapped(residues)?.translated(residues, y)
}

/// A nonzero polynomial in x that vanishes at every singular point of a squarefree f.
///
/// The factors of f that divide one partial derivative do not divide the other. So each part of f can be eliminated
/// against one of them, and doing it both ways round leaves little but the singular points.
pub fn abscissas(field: &FieldTower, f: &Bivariate) -> Result<Univariate> {
    let gradient = f.gradient(field);
    let mut common = Vec::new();
    for (first, second) in [(&gradient[1], &gradient[0]), (&gradient[0], &gradient[1])] {
        let (shared, mut seen) = f.gcd(field, first)?;
        if shared.degree() > 0 {
            seen = [f.quotient(field, &shared)?.gcd(field, first)?.1, shared.gcd(field, second)?.1].concat();
        }
        let length = seen.iter().map(Vec::len).sum::<usize>();
        field.meter.hold(field.bytes(6 * length))?;
        field.meter.afford(field.work(length * length))?;
        common =
            field.gcd(&seen.iter().fold(vec![field.one()], |product, factor| field.product(&product, factor)), &common);
    }
    Ok(common)
}
