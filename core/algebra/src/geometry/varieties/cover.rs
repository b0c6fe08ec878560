//! Cyclic covers y^m = f, recognised from their equations.

use crate::algebra::coefficients::MeteredField;
use crate::algebra::multivariate::Polynomial;
use crate::algebra::tower::{Element, FieldTower};
use crate::geometry::varieties::variety::Variety;
use crate::geometry::varieties::weighted::WeightedHypersurface;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::natural::gcd;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::poly::term::{Term, coefficients, members};
use arithzeta_base::poly::weights::Weights;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::cells::Cells;

/// The largest order m of a cover.
const MAX_COVER: usize = 256;

/// A hypersurface with as many points as y^m = F has over a space.
#[derive(Clone, Debug)]
pub struct Cover {
    pub m: usize,
    /// F, whose degree is a multiple of m.
    pub terms: Vec<Term>,
    pub space: Space,
    /// Whether y must be nonzero.
    pub is_unit: bool,
}

/// The F for which y^m = F is isomorphic to f = 0, where f is c·y^m + g, or c·y² + h·y + g, with a constant c.
pub fn branch_in(field: &FieldTower, f: &Polynomial, y: usize, m: i16) -> Result<Polynomial> {
    let parts = [0, 1, m].map(|power| f.coefficient(field, y, power));
    crate::algebra::identities::branch_polynomial(field, m as usize, parts)
}

impl Cover {
    /// Looks for a variable that occurs only as c·y^m, or as c·y² + h·y. The least m wins.
    pub fn find(field: &FieldTower, variety: &Variety) -> Result<Option<Self>> {
        let [terms] = &variety.equations[..] else { return Ok(None) };
        let space = variety.space;
        // The last coordinate homogenises, unless the space is projective.
        let level = members(space.nonzero).last();
        let degree = |y: usize| {
            let with = coefficients(terms).map(|group| group[0]).filter(|term| term.exponents[y] > 0);
            let m = with.clone().map(|term| term.exponents[y]).max()?;
            let is_pure = |term: Term| term.support() & !level.map_or(0, |z| 1 << z) == 1 << y;
            let fits = with
                .into_iter()
                .all(|term| if term.exponents[y] == m { is_pure(term) } else { m == 2 && space.nonzero >> y & 1 == 0 });
            (fits && (2..=MAX_COVER as i16).contains(&m) && !(m as u64).is_multiple_of(field.p())).then_some((m, y))
        };
        let Some((m, y)) =
            (0..space.variables).filter(|&y| Some(y) != level && space.variables > 2).filter_map(degree).min()
        else {
            return Ok(None);
        };

        let f = Polynomial::from_terms(field, terms)?.map(field, |mut u| {
            level.into_iter().for_each(|z| u[z] = 0);
            Some(u)
        });
        let right = branch_in(field, &f, y, m)?;
        let padded = right.degree().next_multiple_of(m as usize);
        if padded == 0 || padded > arithzeta_base::poly::term::MAX_DEGREE {
            return Ok(None);
        }
        let right = right.map(field, |mut u| {
            level.into_iter().for_each(|z| u[z] = (padded as i32 - crate::algebra::multivariate::degree(&u)) as i16);
            Some(u)
        });
        let Variety { space: below, mut equations } = Variety::from_polynomials(field, space, &[right]).section(y);
        Ok(Some(Self { m: m as usize, terms: equations.remove(0), space: below, is_unit: space.nonzero >> y & 1 == 1 }))
    }

    /// For an affine curve y^m = f(x), the coefficients of f.
    fn univariate(&self, field: &FieldTower) -> Result<Vec<Element>> {
        let sparse = Polynomial::from_terms(field, &self.terms)?;
        field.meter.hold(field.bytes(4 * sparse.degree()))?;
        let mut f = vec![field.zero(); sparse.degree_in(0) as usize + 1];
        sparse.0.iter().for_each(|(u, c)| f[u[0] as usize] = c.clone());
        Ok(f)
    }

    /// For an affine curve y^m = f(x): the branch points of a quasi-smooth model, on a weighted projective line. There
    /// is one if f is an m-th power times a squarefree polynomial that is not constant.
    pub fn smooth_branch_points(&self, field: &FieldTower) -> Result<Option<WeightedHypersurface>> {
        let m = self.m;
        let f = self.univariate(field)?;
        let mut squarefree = vec![f[f.len() - 1].clone()];
        for (part, e) in field.squarefree_parts(&f)? {
            match e % m {
                0 => {}
                1 => squarefree = field.product(&squarefree, &part),
                _ => return Ok(None),
            }
        }
        // The degree must be a multiple of m. A simple root at infinity may make it one, or else x takes a weight.
        let degree = squarefree.len() - 1;
        let mut weights = Weights::ONES;
        let (weight, whole) = if (degree + 1).is_multiple_of(m) {
            (1, degree + 1)
        } else {
            (m / gcd(m as u64, degree as u64) as usize, degree)
        };
        if degree == 0 || weight * whole > arithzeta_base::poly::term::MAX_DEGREE {
            return Ok(None);
        }
        weights.0[0] = weight as i16;
        let monomial = |i: usize| core::array::from_fn(|k| [i, weight * (whole - i), 0][k.min(2)] as i16);
        let form = Polynomial::new(field, squarefree.into_iter().enumerate().map(|(i, c)| (monomial(i), c)));
        Ok(Some(WeightedHypersurface {
            variety: Variety::from_polynomials(field, Space::projective(1), &[form]),
            weights,
        }))
    }

    /// For an affine curve y^m = f(x): the genus of its smooth model, and its zeta function without L.
    pub fn curve(&self, field: &FieldTower) -> Result<(usize, Cells)> {
        Self::resolve(field, self.m, &self.univariate(field)?)
    }

    /// The same from m and the coefficients of f.
    ///
    /// Over a place where f is a unit u times the e-th power of a parameter, the smooth model has the points of
    /// t^gcd(m, e) = u. Its components are those of t^n = c, where f = c·g^n with n | m as large as can be.
    pub fn resolve(field: &FieldTower, m: usize, f: &[Element]) -> Result<(usize, Cells)> {
        let degree = f.len() - 1;
        let lead = &f[f.len() - 1];
        let sheets = |e: usize| gcd(m as u64, e as u64) as usize;
        let radicals = |field: &FieldTower, n: usize, unit: &Element| {
            let binomial = [field.neg(unit)].into_iter().chain((1..=n).map(|i| field.integer((i == n).into())));
            field.factor_degrees(&binomial.collect::<Vec<_>>())
        };
        let mut known = Cells::default();
        let mut ramification = m - sheets(degree);
        let mut components = m;
        known.add(&Cells::points(radicals(field, sheets(degree), lead)?), &[-1]);
        for (part, e) in field.squarefree_parts(f)? {
            ramification += (part.len() - 1) * (m - sheets(e));
            components = gcd(components as u64, e as u64) as usize;
            for (factor, _) in if sheets(e) > 1 { field.factor(&part)? } else { Vec::new() } {
                let (residues, root) = field.adjoin(&factor);
                let parameter = [residues.neg(&root), residues.one()];
                let unit = (0..e).fold(residues.embed_all(f), |f, _| residues.quotient(&f, &parameter));
                let above = radicals(&residues, sheets(e), &residues.evaluate(&unit, &root))?;
                known.push((0, factor.len() - 1), 1);
                known.add(&Cells::points(above.iter().map(|k| k * (factor.len() - 1))), &[-1]);
            }
        }
        known.add(&Cells::points(radicals(field, components, lead)?), &[1, 1]);
        Ok((ramification / 2 + components - m, known))
    }
}
