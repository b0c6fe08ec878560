//! The surfaces over the integers that are double planes w² = F(x, y, z), or the part z = 1 of one.

use super::integer_scheme::IntegerScheme;
use super::plane_curve::MOST_BITS;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::identities::discriminant;
use arithzeta_algebra::algebra::over_integers::{Integers, residue};
use arithzeta_algebra::geometry::curves::plane_polynomial::PlanePolynomial;
use arithzeta_algebra::geometry::varieties::grading::Grading;
use arithzeta_base::arch::Kernel;
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::geometry::spaces::ambient::Ambient;
use arithzeta_base::runtime::fault::Result;
use arithzeta_engines::formula::hasse_witt::double_plane::{DoublePlaneRows, MOST_DEGREE};
use arithzeta_engines::formula::hasse_witt::strip::TernaryForm;
use dashu_int::IBig;

#[derive(Debug)]
pub(crate) struct DoublePlane {
    pub(crate) rows: DoublePlaneRows,
    /// The scheme is that surface at the primes that do not divide this.
    exceptions: IBig,
    /// For an affine surface, the coefficients of F(x, 1, 0).
    at_infinity: Option<Vec<IBig>>,
}

impl DoublePlane {
    /// For c·w² + h·w + g = 0, where c is a constant and h² − 4cg has degree at most 6.
    pub(crate) fn of(scheme: &IntegerScheme) -> Option<Self> {
        let [equation] = scheme.small_equations()?[..] else { return None };
        let terms = Some(&equation.numerator).filter(|terms| terms.bits() <= MOST_BITS)?;
        let weights = match (scheme.ambient(), &scheme.generic().grading, scheme.variables().len()) {
            (Ambient::Affine, _, 3) => None,
            (Ambient::Projective, Grading::Weighted(weights), 4) => Some(&weights.0[..4]),
            _ => return None,
        };
        (0..scheme.variables().len()).find_map(|w| {
            let others: Vec<_> = (0..scheme.variables().len()).filter(|&i| i != w).collect();
            let is_square = |u: &[i16; _]| u[w] == 2 && others.iter().all(|&i| u[i] == 0);
            let is_small =
                |u: &[i16; _]| u[w] < 2 && others.iter().map(|&i| u[i] as usize).sum::<usize>() <= MOST_DEGREE;
            if !terms.0.keys().any(is_square) || !terms.0.keys().all(|u| is_square(u) || is_small(u)) {
                return None;
            }
            let part = |power| terms.map(|u| (u[w] == power).then(|| [u[others[0]] as usize, u[others[1]] as usize]));
            let parts: [PlanePolynomial; 3] = [0, 1, 2].map(part);
            let branch = discriminant(&Integers::default(), &parts).ok()?;
            let degree = match weights {
                None => branch.degree().next_multiple_of(2),
                Some(weights) => {
                    let has_degree = |u: &[i16; _]| (0..4).map(|i| weights[i] * u[i]).sum::<i16>() == 2 * weights[w];
                    let is_plane = others.iter().all(|&i| weights[i] == 1) && weights[w] as usize <= MOST_DEGREE;
                    (is_plane && terms.0.keys().all(has_degree)).then_some(2 * weights[w] as usize)?
                }
            };
            let at_infinity =
                weights.is_none().then(|| (0..=degree).map(|i| branch.coefficient([i, degree - i])).collect());
            let exceptions = parts[2].coefficient([0, 0]) * &equation.denominator;
            Some(Self { rows: DoublePlaneRows::new(&TernaryForm::new(degree, branch.0))?, exceptions, at_infinity })
        })
    }

    pub(crate) fn holds(&self, field: &Montgomery) -> bool {
        field.residue(&self.exceptions) != 0 && self.rows.holds(field)
    }

    /// The number of points at each of some increasing primes where it holds.
    pub(crate) fn counts(&self, kernel: Kernel, fields: &[Montgomery]) -> Result<Vec<i64>> {
        let mut counts = self.rows.character_sums(kernel, fields)?;
        let mut characters = Vec::new();
        for (count, field) in counts.iter_mut().zip(fields) {
            let p = field.p() as i64;
            *count +=
                p * p + self.at_infinity.as_ref().map_or(p + 1, |form| -sum_on_line(field, form, &mut characters));
        }
        Ok(counts)
    }
}

/// The sum of the quadratic character of a binary form over the projective line, from a table of that character.
fn sum_on_line(field: &Montgomery, form: &[IBig], characters: &mut Vec<i8>) -> i64 {
    let p = field.p();
    characters.clear();
    characters.resize(p as usize, -1);
    // Montgomery's factor 2^64 is a square.
    (0..=p / 2).for_each(|x| characters[field.mul(&x, &x) as usize] = i8::from(x > 0));
    let mut coefficients = [0; MOST_DEGREE + 1];
    coefficients.iter_mut().zip(form).for_each(|(x, c)| *x = residue(c, p));
    let value = |x: u64| coefficients.iter().rfold(0, |high, c| field.add(&field.mul(&high, &x), c));
    (0..p).map(value).chain([coefficients[form.len() - 1]]).map(|y| i64::from(characters[y as usize])).sum()
}
