//! Projective models of a curve over the p-adic integers, and the test that their special fibre shows the Euler factor.

use alloc::{vec, vec::Vec};
use arithzeta_algebra::algebra::tower::{Element, FieldTower};
use arithzeta_algebra::geometry::curves::plane_polynomial::PlanePolynomial;
use arithzeta_algebra::geometry::curves::singularities::{abscissas, centred, ordinates};
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::arith::field::Field;
use arithzeta_base::runtime::error::Result;
use dashu_int::IBig;

/// A flat projective model, by its affine charts. The line x = 0 of the second, and the origin of any third, are all
/// that the first lacks.
pub(super) struct IntegralModel {
    charts: Vec<PlanePolynomial>,
}

impl IntegralModel {
    /// The closure of a primitive polynomial in the projective plane.
    pub(super) fn plane(f: &PlanePolynomial) -> Self {
        Self { charts: f.charts().into() }
    }

    /// The closure of y² + h(x)·y − f(x) in the weighted plane where y has the weight g + 1.
    pub(super) fn weighted(equation: PlanePolynomial, genus: usize) -> Self {
        let at_infinity = equation.map(|[i, j]| Some([(2 - j) * (genus + 1) - i, j]));
        Self { charts: vec![equation, at_infinity] }
    }

    /// Such a model of y² = F(x), with as few factors p in it as can be.
    pub(super) fn of_double_cover(branch: &PlanePolynomial, genus: usize, p: u64) -> Self {
        let mut branch = branch.clone();
        let square = IBig::from(p).pow(2);
        while (branch.content() % &square).is_zero() {
            branch = branch.map_coefficients(|c| c / &square);
        }
        // If F is h² modulo 4, then 2y + h takes the place of y.
        let h = branch.map_coefficients(|c| c & IBig::ONE).map(|[i, _]| (i % 2 == 0).then_some([i / 2, 0]));
        let rest = h.product(&h).sum_with(-1, &branch);
        let y_squared = PlanePolynomial::new([([0, 2], IBig::ONE)]);
        let equation = if p == 2 && rest.0.values().all(|c| c % 4 == 0) {
            y_squared.sum_with(1, &h.map(|[i, _]| Some([i, 1]))).sum_with(1, &rest.map_coefficients(|c| c / 4))
        } else {
            y_squared.sum_with(-1, &branch)
        };
        Self::weighted(equation, genus)
    }

    /// The special fibre: its affine part, and then the finite pieces that are left.
    pub(super) fn fibre(&self, field: &FieldTower) -> Vec<Variety> {
        self.charts
            .iter()
            .enumerate()
            .map(|(k, chart)| (0..k).fold(chart.zeros(field), |piece, _| piece.section(0)))
            .collect()
    }

    /// Whether each singular point of the special fibre is a node, or else a regular point of the model.
    pub(super) fn is_nodal_or_regular(&self, field: &FieldTower) -> Result<bool> {
        for (k, chart) in self.charts.iter().enumerate() {
            let f = chart.reduced(field)?;
            if f.degree() == 0 {
                continue;
            } else if f.radical(field)?.degree() < f.degree() {
                return Ok(false);
            }
            let lines = if k == 0 { abscissas(field, &f)? } else { vec![field.zero(), field.one()] };
            for (abscissa, _) in field.factor(&lines)? {
                let (line, x) = field.adjoin(&abscissa);
                for (ordinate, _) in line.factor(&ordinates(field, &f, &line, &x))? {
                    let (residues, y) = line.adjoin(&ordinate);
                    let local = centred(&residues, &f, &x, &y)?;
                    let [a, b, c] = [0, 1, 2].map(|i| {
                        local.terms().find(|(u, _)| *u == (i, 2 - i)).map_or(residues.zero(), |(_, c)| c.clone())
                    });
                    let is_node = residues.mul(&b, &b) != residues.mul(&residues.integer(4), &residues.mul(&a, &c));
                    if !is_node && !is_regular(chart, &abscissa, &ordinate, field.p()) {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }
}

/// Whether f is outside the square of the maximal ideal (p, u(x), v(x, y)), at a singular point of its reduction.
///
/// Division by v and by u leaves a multiple of p, and the quotients are in that ideal. So the remainder decides, modulo p².
fn is_regular(f: &PlanePolynomial, u: &[Element], v: &[Element], p: u64) -> bool {
    let lifted_u = PlanePolynomial::new(u.iter().enumerate().map(|(i, c)| ([i, 0], c[0].into())));
    let lifted_v = PlanePolynomial::new(
        v.iter().enumerate().flat_map(|(j, c)| c.iter().enumerate().map(move |(i, &c)| ([i, j], c.into()))),
    );
    let square = &IBig::from(p).pow(2);
    !f.clone()
        .remainder(&lifted_v, [0, v.len() - 1], square)
        .remainder(&lifted_u, [u.len() - 1, 0], square)
        .0
        .is_empty()
}
