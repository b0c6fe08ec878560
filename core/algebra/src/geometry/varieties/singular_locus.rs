//! The singular points of a scheme by the Jacobian criterion, in any ambient space that is smooth along it.

use super::grading::Grading;
use super::ideal::{Closure, jacobian_minors};
use super::simple_singularity::{self, Singularity};
use super::variety::Variety;
use crate::algebra::groebner::Basis;
use crate::algebra::linear::first_relation;
use crate::algebra::multivariate::{Polynomial, unit};
use crate::algebra::tower::FieldTower;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::poly::term::{GENERATOR, SLOTS, members};
use arithzeta_base::runtime::error::Result;

/// What is proved about the singular points of a scheme.
pub enum SingularLocus {
    Unknown,
    /// The closed points, each with its degree. There are none if the scheme is smooth.
    Finite(Vec<(usize, Singularity)>),
    Infinite,
}

/// An affine space in the ambient space, where some coordinates are 1. Only its points where some others are zero are taken,
/// since the rest lie in earlier charts.
#[derive(Clone, Copy)]
struct Chart {
    ones: u16,
    zeros: u16,
}

/// The charts where one coordinate of each of some sets is 1.
fn charts(sets: &[u16]) -> Vec<Chart> {
    sets.iter().fold(vec![Chart { ones: 0, zeros: 0 }], |charts, &set| {
        let with = |Chart { ones, zeros }: Chart| {
            members(set).map(move |i| Chart { ones: ones | 1 << i, zeros: zeros | set & !((2 << i) - 1) })
        };
        charts.into_iter().flat_map(with).collect()
    })
}

/// A polynomial where some variables are 1, and some others are zero.
fn restricted(field: &FieldTower, f: &Polynomial, Chart { ones, zeros }: Chart) -> Polynomial {
    f.map(field, |u| {
        members(zeros).all(|i| u[i] == 0).then(|| core::array::from_fn(|i| if ones >> i & 1 == 1 { 0 } else { u[i] }))
    })
}

/// Whether the zeros of a basis are finitely many, in the affine space of some variables.
pub(super) fn is_finite(basis: &Basis, variables: u16) -> bool {
    members(variables).all(|i| basis.0.iter().any(|f| f.lead()[i] as usize == f.degree()))
}

fn bytes(field: &FieldTower, polynomials: &[Polynomial]) -> f64 {
    Polynomial::bytes(field, polynomials.iter().map(|f| f.0.len() + 1).sum())
}

/// Calls `visit` for each closed point where a basis in the `open` variables vanishes, with the field of that point and with some
/// equations in which it has been moved to the origin. There are finitely many, which are found one coordinate at a time.
pub(super) fn each_zero(
    field: &FieldTower,
    equations: &[Polynomial],
    basis: &Basis,
    open: u16,
    visit: &mut dyn FnMut(&FieldTower, &[Polynomial]) -> Result<()>,
) -> Result<()> {
    if !basis.is_standard(&[0; SLOTS]) {
        return Ok(());
    }
    let Some(x) = members(open).last() else { return visit(field, equations) };
    let mut last = 1;
    let minimal = loop {
        match first_relation(field, &basis.powers(field, &Polynomial::monomial(field, unit(x)), last)?)? {
            Some(relation) => break relation,
            None => last *= 2,
        }
    };
    for (factor, _) in field.factor(&minimal)? {
        let (larger, root) = &field.adjoin(&factor);
        let with = |polynomials: &[Polynomial], value: Polynomial| {
            let embedded = |f: &Polynomial| Polynomial(f.0.iter().map(|(u, c)| (*u, larger.embed(c))).collect());
            polynomials.iter().map(|f| embedded(f).substitute(larger, x, &value)).collect::<Result<Vec<_>>>()
        };
        let moved = with(equations, Polynomial::new(larger, [([0; SLOTS], root.clone()), (unit(x), larger.one())]))?;
        let rest = Basis::new(larger, &with(&basis.0, Polynomial::new(larger, [([0; SLOTS], root.clone())]))?)?;
        let kept = bytes(larger, &moved) + bytes(larger, &rest.0);
        field.meter.keeping(kept, || each_zero(larger, &moved, &rest, open & !(1 << x), visit))?;
    }
    Ok(())
}

/// The equations of a scheme that are not zero, and the charts that cover it.
struct Criterion<'a> {
    field: &'a FieldTower<'a>,
    space: Space,
    forms: Vec<Polynomial>,
    charts: Vec<Chart>,
}

/// The points of a chart where the matrix of derivatives has too small a rank.
struct CriticalPoints<'a> {
    /// The equations of the scheme, and the variables of the chart.
    equations: &'a [Polynomial],
    variables: u16,
    /// The basis of their ideal, and its variables.
    basis: &'a Basis,
    open: u16,
}

/// The minors of some size of the matrix of the derivatives of some polynomials.
fn minors(field: &FieldTower, equations: &[Polynomial], size: usize, variables: u16) -> Result<Vec<Polynomial>> {
    let mut all = Vec::new();
    let mut rows: Vec<usize> = (0..size).collect();
    loop {
        let chosen: Vec<_> = rows.iter().map(|&row| equations[row].clone()).collect();
        let more = field.meter.keeping(bytes(field, &all), || jacobian_minors(field, &chosen, variables))?;
        all.extend(more);
        let Some(moved) = (0..size).rfind(|&i| rows[i] + size - i < equations.len()) else { return Ok(all) };
        let first = rows[moved] + 1;
        rows[moved..].iter_mut().zip(first..).for_each(|(row, next)| *row = next);
    }
}

impl<'a> Criterion<'a> {
    /// There is none if the scheme may meet a singular point of a weighted space.
    fn new(field: &'a FieldTower<'a>, grading: &Grading, variety: &Variety) -> Result<Option<Self>> {
        let space = variety.space;
        let mut forms = variety.polynomials(field)?;
        forms.retain(|f| !f.0.is_empty());
        let sets = match grading {
            Grading::Product(factors) => factors.clone(),
            Grading::Weighted(weights) => {
                vec![members(space.all()).filter(|&i| weights.0[i] == 1).map(|i| 1 << i).sum()]
            }
            Grading::Standard => vec![members(space.nonzero).last().map_or(space.all(), |last| 1 << last)],
        };
        if space.variables >= GENERATOR {
            return Ok(None);
        }
        if let Grading::Weighted(_) = grading {
            // The scheme must not meet the part of the space that has no such chart.
            let beyond: Vec<_> =
                forms.iter().map(|f| restricted(field, f, Chart { ones: 0, zeros: sets[0] })).collect();
            if !is_finite(&Basis::new(field, &beyond)?, space.all() & !sets[0]) {
                return Ok(None);
            }
        }
        Ok(Some(Self { field, space, forms, charts: charts(&sets) }))
    }

    /// What `visit` finds about the points of the scheme in a chart where the rank is less than some number.
    fn below_rank<T>(
        &self,
        rank: usize,
        chart: Chart,
        visit: impl FnOnce(CriticalPoints<'_>) -> Result<T>,
    ) -> Result<T> {
        let Self { field, space, ref forms, .. } = *self;
        let variables = space.all() & !chart.ones;
        let equations: Vec<_> = forms.iter().map(|f| restricted(field, f, Chart { zeros: 0, ..chart })).collect();
        let minors = field.meter.keeping(3.0 * bytes(field, forms), || minors(field, &equations, rank, variables))?;
        let mut ideal: Vec<_> = equations.iter().chain(&minors).map(|f| restricted(field, f, chart)).collect();
        drop(minors);
        let mut open = variables & !chart.zeros;
        if space.nonzero & variables != 0 {
            // One more variable is the inverse of the product of the coordinates of a torus.
            open |= 1 << space.variables;
            let product = core::array::from_fn(|i| (open >> i & 1) as i16);
            ideal.push(Polynomial::new(field, [(product, field.one()), ([0; SLOTS], field.integer(-1))]));
        }
        field.meter.keeping(2.0 * bytes(field, forms) + bytes(field, &ideal), || {
            let basis = &Basis::new(field, &ideal)?;
            let points = CriticalPoints { equations: &equations, variables, basis, open };
            field.meter.keeping(bytes(field, &basis.0), || visit(points))
        })
    }

    /// Whether the rank is at least some number at every point of the scheme.
    fn has_rank(&self, rank: usize) -> Result<bool> {
        for &chart in &self.charts {
            if self.below_rank(rank, chart, |points| Ok(points.basis.is_standard(&[0; SLOTS])))? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Hears of a closed point: its field, the equations with the point at the origin, and the variables of their chart.
type PointVisitor<'a> = &'a mut dyn FnMut(&FieldTower, &[Polynomial], u16) -> Result<()>;

/// Visits the points where the equations of a scheme fail the criterion for a complete intersection, as long as those are finitely
/// many. It says whether they were, unless the criterion does not apply.
pub(super) fn each_singular_point(
    field: &FieldTower,
    grading: &Grading,
    variety: &Variety,
    visit: PointVisitor<'_>,
) -> Result<Option<bool>> {
    let dimension = grading.dimension(variety.space);
    let criterion = Criterion::new(field, grading, variety)?.filter(|criterion| criterion.forms.len() <= dimension);
    let Some(criterion) = criterion else { return Ok(None) };
    for &chart in &criterion.charts {
        let are_isolated = criterion.below_rank(
            criterion.forms.len(),
            chart,
            |CriticalPoints { equations, variables, basis, open }| {
                let are_isolated = is_finite(basis, open);
                if are_isolated {
                    each_zero(field, equations, basis, open, &mut |field, moved| visit(field, moved, variables))?;
                }
                Ok(are_isolated)
            },
        )?;
        if !are_isolated {
            return Ok(Some(false));
        }
    }
    Ok(Some(true))
}

/// The singular locus of a complete intersection. The criterion applies if the scheme has the dimension that its equations
/// lead one to expect, which is so if the criterion leaves finitely many points.
pub fn singular_locus(field: &FieldTower, grading: &Grading, variety: &Variety) -> Result<SingularLocus> {
    let mut found = Vec::new();
    let note = &mut |own: &FieldTower, moved: &[Polynomial], variables: u16| {
        found.push((own.degree() / field.degree(), simple_singularity::at_origin(own, moved, variables)?));
        own.meter.hold(2.0 * size_of_val(&found[..]) as f64)
    };
    let count = variety.equations.iter().filter(|terms| !terms.is_empty()).count();
    let is_expected = || {
        let expected = Some(grading.dimension(variety.space) - count);
        Result::Ok(
            count == 1 || *grading == Grading::Standard && Closure::of(field, variety)?.hilbert.dimension == expected,
        )
    };
    Ok(match each_singular_point(field, grading, variety, note)? {
        Some(true) => SingularLocus::Finite(found),
        Some(false) if is_expected()? => SingularLocus::Infinite,
        _ => SingularLocus::Unknown,
    })
}

/// Whether a scheme is smooth, if the criterion settles that.
///
/// A point where the rank is less than the codimension is singular. If there is none, the components of the greatest dimension
/// are smooth. A scheme that is no complete intersection may have others, and those are not looked for.
pub fn is_smooth(field: &FieldTower, grading: &Grading, variety: &Variety) -> Result<Option<bool>> {
    let Some(criterion) = Criterion::new(field, grading, variety)? else { return Ok(None) };
    let ambient = grading.dimension(variety.space);
    let count = criterion.forms.len();
    if count <= ambient && criterion.has_rank(count)? {
        return Ok(Some(true));
    } else if count == 1 && ambient > 0 {
        return Ok(Some(false));
    } else if *grading != Grading::Standard {
        drop(criterion);
        return Ok(matches!(singular_locus(field, grading, variety)?, SingularLocus::Finite(_)).then_some(false));
    }
    let closure = || Ok(Closure::of(field, variety)?.hilbert.dimension);
    let Some(dimension) = field.meter.keeping(bytes(field, &criterion.forms), closure)? else { return Ok(Some(true)) };
    let codimension = ambient - dimension;
    if codimension == count || !criterion.has_rank(codimension)? {
        return Ok(Some(false));
    }
    Ok((dimension == 0).then_some(true))
}
