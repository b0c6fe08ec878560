//! Brings a plane curve into a form whose Jacobian has a group law here.

use super::curve_presentations::CurveForm;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::coefficients::MeteredField;
use arithzeta_algebra::algebra::multivariate::Polynomial;
use arithzeta_algebra::algebra::tower::{Element, FieldTower};
use arithzeta_algebra::geometry::varieties::cover::Cover;
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_algebra::jacobian::{CurveKind, Jacobian};
use arithzeta_base::arith::field::Field;
use arithzeta_base::geometry::curves::bounds::CurveBounds;
use arithzeta_base::runtime::error::Result;

/// A plane cubic is searched for a rational point on this many lines.
const LINES: usize = 60;
/// Past this degree a sum of divisors on a plane curve costs more than a digit ever does.
const MOST_PLANE_DEGREE: usize = 12;

/// The Jacobian of the smooth model of a projective curve of some positive genus, if it is of a kind that has one.
pub(crate) fn jacobian(
    field: &FieldTower,
    curve: &Variety,
    form: &CurveForm<'_>,
    genus: usize,
) -> Result<Option<Jacobian>> {
    if let CurveForm::Cover(cover @ Cover { m: 2, .. }) = form
        && let Some(branch) = cover.smooth_branch_points(field)?
    {
        let coefficients = binary_form(field, &Polynomial::from_terms(field, branch.terms())?, branch.degree());
        return Ok(Some(of_double_cover(field, coefficients)));
    }
    // Only a smooth curve has the largest genus that its degree allows.
    let d = curve.forms()[0].degree();
    if genus != CurveBounds::plane_genus(d) || d > MOST_PLANE_DEGREE {
        return if field.p() == 2 { of_binary_double_cover(field, curve, genus) } else { Ok(None) };
    }
    let f = Polynomial::from_terms(field, &curve.equations[0])?;
    if d == 3 {
        return of_cubic(field, &f);
    }
    field.meter.hold(field.bytes((d + 1) * (d + 1)))?;
    let mut coefficients = vec![field.zero(); (d + 1) * (d + 1)];
    f.0.into_iter().for_each(|(u, c)| coefficients[u[1] as usize * (d + 1) + u[0] as usize] = c);
    Ok(Some(Jacobian { kind: CurveKind::Plane(d), coefficients }))
}

/// The coefficients of a form of some degree in the first two variables, by the power of the first.
fn binary_form(field: &FieldTower, f: &Polynomial, degree: usize) -> Vec<Element> {
    let mut coefficients = vec![field.zero(); degree + 1];
    f.0.iter().for_each(|(u, c)| coefficients[u[0] as usize] = c.clone());
    coefficients
}

/// For y² = F, where F is a squarefree binary form of even degree.
fn of_double_cover(field: &FieldTower, coefficients: Vec<Element>) -> Jacobian {
    match <&[Element; 5]>::try_from(&coefficients[..]) {
        Ok(quartic) => of_quartic(field, &core::array::from_fn(|_| field.zero()), quartic),
        Err(_) => Jacobian { kind: CurveKind::Hyperelliptic, coefficients },
    }
}

/// For a·y² + h·y + c = 0 in characteristic 2, in any chart. With a·y for y it is y² + h·y = a·c. That model is smooth if
/// its degrees allow no larger genus than the curve has.
fn of_binary_double_cover(field: &FieldTower, curve: &Variety, genus: usize) -> Result<Option<Jacobian>> {
    let form = Polynomial::from_terms(field, &curve.equations[0])?;
    for (x, y) in [(0, 1), (2, 1), (1, 0), (2, 0), (0, 2), (1, 2)].into_iter().filter(|&(_, y)| form.degree_in(y) == 2)
    {
        let [c, h, a] = [0, 1, 2].map(|power| {
            form.map(field, |u| (u[y] == power).then(|| core::array::from_fn(|i| if i == 0 { u[x] } else { 0 })))
        });
        let f = a.product(field, &c)?;
        if h.degree_in(0) as usize <= genus + 1 && f.degree_in(0) as usize <= 2 * genus + 2 {
            field.meter.hold(field.bytes(6 * genus + 10))?;
            let f = binary_form(field, &f, 2 * genus + 2);
            let h = binary_form(field, &h, genus + 1);
            return Ok(Some(match (h.first_chunk(), f.first_chunk()) {
                (Some(h), Some(f)) if genus == 1 => of_quartic(field, h, f),
                _ => Jacobian { kind: CurveKind::BinaryHyperelliptic, coefficients: [f, h].concat() },
            }));
        }
    }
    Ok(None)
}

/// For y² + h·y = f, with binary forms of degrees 2 and 4.
fn of_quartic(field: &FieldTower, h: &[Element; 3], f: &[Element; 5]) -> Jacobian {
    Jacobian {
        kind: CurveKind::Elliptic,
        coefficients: arithzeta_algebra::jacobian::elliptic::weierstrass_equation(field, h, f).into(),
    }
}

/// For a smooth plane cubic. With a rational point at (0 : 0 : 1) it is l·z² + h·z + c = 0, so y = l·z has y² + h·y = −l·c.
fn of_cubic(field: &FieldTower, f: &Polynomial) -> Result<Option<Jacobian>> {
    let shear = |f: &Polynomial, moved: usize, by: Element| {
        let multiple = |i: usize| if i == 2 { by.clone() } else { field.integer((i == moved).into()) };
        f.substitute(field, moved, &Polynomial::linear(field, (0..3).map(multiple)))
    };
    for _ in 0..LINES {
        let moved = shear(f, 1, field.random())?;
        let on_line = field.trim(binary_form(field, &moved.coefficient(field, 1, 0), 3));
        let factors = if on_line.len() > 1 { field.factor(&on_line)? } else { Vec::new() };
        if let Some((linear, _)) = factors.into_iter().find(|(factor, _)| factor.len() == 2) {
            let centred = shear(&moved, 0, field.neg(&linear[0]))?;
            let [c, h, l] = [0, 1, 2].map(|power| centred.coefficient(field, 2, power));
            let h = binary_form(field, &h, 2);
            let right = binary_form(field, &l.product(field, &c)?, 4);
            return Ok(Some(of_quartic(
                field,
                &core::array::from_fn(|i| h[i].clone()),
                &core::array::from_fn(|i| field.neg(&right[i])),
            )));
        }
    }
    Ok(None)
}
