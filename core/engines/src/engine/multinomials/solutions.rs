//! The ways to write an exponent vector as a sum of the exponents of a form that has at most one term more than variables.

use arithzeta_base::poly::form::Face;
use arithzeta_base::poly::term::SLOTS;

/// The most terms of such a form.
pub const MOST_TERMS: usize = SLOTS;

/// How often each term of the form is taken.
pub(crate) type Multiplicities = [i64; MOST_TERMS];

/// No entry of a basis is larger, so that solving for an exponent vector below 2^62 cannot overflow unnoticed.
const MOST_ENTRY: i64 = 1 << 30;

/// A sum of the exponents of the form, and the multiplicities that make it.
#[derive(Clone, Copy, Default)]
struct Combination {
    exponents: [i64; SLOTS],
    multiplicities: Multiplicities,
}

impl Combination {
    fn subtract(&mut self, times: i64, other: &Self) -> Option<()> {
        let own = self.exponents.iter_mut().chain(&mut self.multiplicities);
        own.zip(other.exponents.iter().chain(&other.multiplicities)).try_for_each(|(x, y)| {
            *x -= times * y;
            (x.abs() < MOST_ENTRY).then_some(())
        })
    }
}

/// A triangular basis of the lattice of the exponents, and the one relation among them.
pub(crate) struct Solver {
    pub terms: usize,
    variables: usize,
    basis: [Combination; MOST_TERMS],
    /// Zero if the exponents are independent.
    pub(crate) relation: Multiplicities,
}

impl Solver {
    /// The solver, if the exponents span a lattice of full rank and have at most one relation.
    pub(crate) fn of(face: &Face<'_>) -> Option<Self> {
        let variables = face.variables();
        let terms = face.monomials().take(MOST_TERMS + 1).count();
        if !(variables..=variables + 1).contains(&terms) {
            return None;
        }
        let mut basis = [Combination::default(); MOST_TERMS];
        for (m, (y, _)) in face.monomials().enumerate() {
            basis[m].exponents = y.map(i64::from);
            basis[m].multiplicities[m] = 1;
        }
        for i in 0..variables {
            let (pivot, later) = basis[i..terms].split_first_mut()?;
            for other in later {
                while other.exponents[i] != 0 {
                    pivot.subtract(pivot.exponents[i] / other.exponents[i], other)?;
                    core::mem::swap(pivot, other);
                }
            }
            if pivot.exponents[i] == 0 {
                return None;
            }
        }
        Some(Self { terms, variables, basis, relation: basis[variables].multiplicities })
    }

    /// The solutions with no negative multiplicity, as the first of them and their number. Each is the one before it plus the
    /// relation. It is `None` if a number overflows.
    pub(crate) fn solve(&self, mut exponents: [i128; SLOTS]) -> Option<(Multiplicities, u64)> {
        const NO_SOLUTION: Option<(Multiplicities, u64)> = Some(([0; MOST_TERMS], 0));
        let mut found = [0i128; MOST_TERMS];
        let add = |sums: &mut [i128], times: i128, other: &[i64]| {
            sums.iter_mut()
                .zip(other)
                .try_for_each(|(x, &y)| x.checked_add(times.checked_mul(y.into())?).map(|z| *x = z))
        };
        for (i, row) in self.basis[..self.variables].iter().enumerate() {
            let times = exponents[i] / i128::from(row.exponents[i]);
            add(&mut exponents[i..self.variables], -times, &row.exponents[i..])?;
            add(&mut found[..self.terms], times, &row.multiplicities)?;
            if exponents[i] != 0 {
                return NO_SOLUTION;
            }
        }
        // The form is homogeneous, so a relation has entries of both signs.
        let slopes = || found.iter().zip(self.relation.map(i128::from));
        let from = slopes().filter(|(_, slope)| *slope > 0).map(|(n, slope)| -n.div_euclid(slope)).max().unwrap_or(0);
        let to = slopes().filter(|(_, slope)| *slope < 0).map(|(n, slope)| n.div_euclid(-slope)).min().unwrap_or(0);
        add(&mut found, from, &self.relation)?;
        if from > to || found.iter().any(|&n| n < 0) {
            return NO_SOLUTION;
        }
        Some((found.map(|n| n as i64), (to - from + 1) as u64))
    }
}
