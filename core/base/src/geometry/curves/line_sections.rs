//! What a few lines reveal about the components of a plane curve over F_p.
//!
//! If a line meets the curve in distinct points, each lies on one component. So every orbit of m components has a
//! closed point of its own on the line, and m divides that point's degree.

use crate::arith::field::prime::prime_field;
use crate::arith::field::{Field, univariate};
use crate::arith::natural::next_scattered;
use crate::geometry::curves::bounds::CurveBounds;
use crate::poly::form::Form;
use crate::profile::{MAX_POINT_DEGREE, Real};
use crate::runtime::fault::Result;
use crate::runtime::workspace::{Workspace, room};
use crate::zeta::closed_points::ClosedPointCounts;

const LINES: u64 = 24;

/// The workspace of [`bound_orbits`].
pub fn bytes(degree: usize) -> Real {
    room::<u64>(7.0 * (degree + 1) as Real)
}

/// Tightens `bounds.orbits` by the sections of the curve with some lines.
#[inline(never)]
pub fn bound_orbits(p: u64, form: Form<'_>, bounds: &mut CurveBounds, mut workspace: Workspace<'_>) -> Result<()> {
    let field = prime_field(p)?;
    let degree = form.degree();
    let (section, rest) = workspace.take::<u64>(7 * (degree + 1))?.split_at_mut(degree + 1);
    let (term, scratch) = rest.split_at_mut(degree + 1);
    let mut state = 1u64;
    if !(2..=MAX_POINT_DEGREE).contains(&degree) {
        return Ok(());
    }
    for _ in 0..LINES {
        // The line t ↦ base + t·direction.
        let mut line = [[0; 2]; 3];
        for coordinate in line.as_flattened_mut() {
            state = next_scattered(state);
            *coordinate = (state >> 24) % p;
        }
        section.fill(0);
        for monomial in form.terms {
            term.fill(0);
            term[0] = field.integer(monomial.coefficient);
            for [base, direction] in (0..3).flat_map(|i| core::iter::repeat_n(line[i], monomial.exponents[i] as usize))
            {
                let mut lower = 0;
                for c in term.iter_mut() {
                    (*c, lower) = (field.add(&field.mul(c, &base), &field.mul(&lower, &direction)), *c);
                }
            }
            section.iter_mut().zip(&*term).for_each(|(sum, c)| *sum = field.add(sum, c));
        }
        if section[degree] == 0 {
            continue;
        }
        univariate::make_monic(&field, section);
        let points = ClosedPointCounts::from_counts((1..=degree).map(|r| {
            term.copy_from_slice(section);
            univariate::count_roots(&field, term, p, r, scratch) as i64
        }));
        bounds.learn_from_section(&points);
    }
    Ok(())
}
