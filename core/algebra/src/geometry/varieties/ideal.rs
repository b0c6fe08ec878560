//! Invariants of the ideal of a variety, from Gröbner bases.

use crate::algebra::coefficients::{Coefficient, MeteredField};
use crate::algebra::groebner::{Basis, Hilbert};
use crate::algebra::identities::determinant;
use crate::algebra::meter::Meter;
use crate::algebra::multivariate::Polynomial;
use crate::algebra::multivariate::unit;
use crate::algebra::tower::Element;
use crate::algebra::tower::FieldTower;
use crate::geometry::varieties::variety::Variety;
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::int::Int;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::poly::term::members;
use arithzeta_base::poly::term::{GENERATOR, SLOTS};
use arithzeta_base::runtime::error::Result;

/// Bézout's bound on the sum of the degrees of all components, of whatever dimension.
pub fn bezout(variety: &Variety) -> Int {
    let degrees = variety
        .equations
        .iter()
        .rev()
        .take(variety.space.variables - 1)
        .map(|terms| Int::from(i64::from(terms[0].degree())));
    degrees.fold(Int::ONE, |product, degree| product * degree)
}

/// The forms that vanish on the part where some coordinates are nonzero.
///
/// In reverse lexicographic order, dividing a basis by the last variable removes what lies in its hyperplane.
fn saturate<E: Coefficient>(
    field: &impl MeteredField<Elem = E>,
    mut forms: Vec<Polynomial<E>>,
    Space { variables, nonzero }: Space,
) -> Result<Basis<E>> {
    for i in members(nonzero) {
        let swap = |f: &Polynomial<E>, divided: i16| {
            f.map(field, |mut u| {
                u[variables - 1] -= divided;
                u.swap(i, variables - 1);
                Some(u)
            })
        };
        let basis = Basis::new(field, &forms.iter().map(|f| swap(f, 0)).collect::<Vec<_>>())?;
        forms = basis.0.iter().map(|f| swap(f, f.lead()[variables - 1])).collect();
    }
    Basis::new(field, &forms)
}

/// The forms that vanish on the part where a form h of degree k is not zero. There must be room for one more variable.
///
/// That variable w has w^k = h. The ideal is graded by the exponent of w modulo k, so after the division only powers of
/// w^k are left.
pub fn away_from(
    field: &FieldTower,
    forms: &[Polynomial],
    variables: usize,
    h: &Polynomial,
) -> Result<Vec<Polynomial>> {
    if variables >= GENERATOR {
        return Err(Meter::TOO_LARGE);
    }
    let w = variables;
    let k = h.degree() as i16;
    let mut root = Polynomial::monomial(field, unit(w).map(|e| e * k));
    root.add(field, &field.integer(-1), &[0; SLOTS], h);
    let without_root = |f: &Polynomial| {
        let least = f.lead()[w];
        f.map(field, |u| Some(core::array::from_fn(|i| if i == w { (u[w] - least) / k } else { u[i] })))
            .substitute(field, w, h)
    };
    let divided: Result<Vec<_>> = Basis::new(field, &[forms, &[root]].concat())?.0.iter().map(without_root).collect();
    Ok(Basis::new(field, &divided?)?.0)
}

/// The projective closure of a variety.
#[derive(Debug)]
pub struct Closure<E = Element> {
    pub basis: Basis<E>,
    pub hilbert: Hilbert,
}

impl Closure {
    pub fn of(field: &FieldTower, variety: &Variety) -> Result<Self> {
        Self::of_forms(field, variety.polynomials(field)?, variety.space)
    }
}

impl<E: Coefficient> Closure<E> {
    /// For the zeros of some forms in a space.
    pub(crate) fn of_forms(
        field: &impl MeteredField<Elem = E>,
        forms: Vec<Polynomial<E>>,
        space: Space,
    ) -> Result<Self> {
        let basis = saturate(field, forms, space)?;
        Ok(Self { hilbert: basis.hilbert(field, space.variables)?, basis })
    }
}

/// The invariants of the common zeros of two lists of forms.
pub fn hilbert_of<E: Coefficient>(
    field: &impl MeteredField<Elem = E>,
    forms: &[Polynomial<E>],
    more: &[Polynomial<E>],
    variables: usize,
) -> Result<Hilbert> {
    Basis::new(field, &[forms, more].concat())?.hilbert(field, variables)
}

/// Whether the Jacobian matrix of some forms has full rank at all their zeros but the origin. Those are then smooth, or
/// quasi-smooth if the forms are weighted, and have the expected dimension.
pub fn has_full_rank<E: Coefficient>(
    field: &impl MeteredField<Elem = E>,
    forms: &[Polynomial<E>],
    variables: usize,
) -> Result<bool> {
    let minors = jacobian_minors(field, forms, (1 << variables) - 1)?;
    Basis::has_only_origin(field, &[forms, &minors].concat(), variables)
}

/// The dimension of the zeros of some forms at which their Jacobian matrix does not have full rank, unless there are none.
pub fn singular_dimension(field: &FieldTower, forms: &[Polynomial], variables: usize) -> Result<Option<usize>> {
    Ok(hilbert_of(field, forms, &jacobian_minors(field, forms, (1 << variables) - 1)?, variables)?.dimension)
}

/// The largest minors of the matrix of the derivatives of some polynomials, with respect to the variables of a mask.
pub(crate) fn jacobian_minors<E: Coefficient>(
    field: &impl MeteredField<Elem = E>,
    forms: &[Polynomial<E>],
    variables: u16,
) -> Result<Vec<Polynomial<E>>> {
    let mut minors = Vec::new();
    let is_choice = |chosen: &u16| chosen & !variables == 0 && chosen.count_ones() as usize == forms.len();
    for chosen in (0..=variables).filter(is_choice) {
        let columns: Vec<usize> = members(chosen).collect();
        minors.push(determinant(field, forms.len(), &|row, column| forms[row].derivative(field, columns[column]))?);
        field
            .meter()
            .hold(Polynomial::bytes(field, 3 * minors.iter().map(|minor| minor.0.len() + 1).sum::<usize>()))?;
    }
    Ok(minors)
}
