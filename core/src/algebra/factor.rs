//! Factoring in one variable: by multiplicity, by degree, and then by Cantor and Zassenhaus.

use super::{Element, Tower, Univariate};
use crate::error::Result;
use crate::field::Field;
use alloc::vec;
use alloc::vec::Vec;

impl Tower {
    /// Announces the work and the memory of one gcd or one modular product on a polynomial of this length.
    fn budget(&self, length: usize) -> Result<()> {
        self.meter.hold(self.bytes(12 * length))?;
        self.meter.afford(2.0 * (length * length) as f64)
    }

    /// Coprime squarefree monic polynomials whose powers multiply to a nonzero `f`, up to a constant.
    pub(crate) fn squarefree_parts(&self, f: &[Element]) -> Result<Vec<(Univariate, usize)>> {
        let (mut parts, mut rest, mut scale) = (Vec::new(), self.monic(f.to_vec()), 1);
        while rest.len() > 1 {
            self.budget(rest.len())?;
            let mut repeated = self.gcd(&rest, &self.derivative(&rest));
            let (mut active, mut multiplicity) = (self.quotient(&rest, &repeated), scale);
            while active.len() > 1 {
                self.meter.afford(0.0)?;
                let more = self.gcd(&active, &repeated);
                parts.extend(Some((self.quotient(&active, &more), multiplicity)).filter(|(part, _)| part.len() > 1));
                (repeated, active, multiplicity) = (self.quotient(&repeated, &more), more, multiplicity + scale);
            }
            // What is left is a p-th power.
            let step = self.p().min(repeated.len() as u64) as usize;
            (rest, scale) =
                (repeated.iter().step_by(step).map(|c| self.frobenius(c, self.degree() - 1)).collect(), scale * step);
        }
        Ok(parts)
    }

    /// f^p modulo a monic polynomial.
    fn frobenius_modulo(&self, f: &[Element], monic: &[Element]) -> Result<Univariate> {
        self.meter.afford((monic.len() * monic.len()) as f64 * f64::from(2 * self.p().ilog2()))?;
        Ok(self.power_modulo(f, self.p(), monic))
    }

    /// For a monic squarefree polynomial, the product of its irreducible factors of each degree.
    fn parts_by_degree(&self, mut rest: Univariate) -> Result<Vec<(Univariate, usize)>> {
        let (x, mut parts) = (vec![self.zero(), self.one()], Vec::new());
        let (mut power, mut degree) = (x.clone(), 1);
        while rest.len() > 2 * degree {
            power = (0..self.degree()).try_fold(power, |power, _| self.frobenius_modulo(&power, &rest))?;
            let part = self.gcd(&self.difference(&power, &x), &rest);
            if part.len() > 1 {
                rest = self.quotient(&rest, &part);
                parts.push((part, degree));
            }
            degree += 1;
        }
        let degree = rest.len() - 1;
        parts.extend(Some((rest, degree)).filter(|_| degree > 0));
        Ok(parts)
    }

    /// The degrees of the distinct irreducible factors of a nonzero polynomial.
    pub(crate) fn factor_degrees(&self, f: &[Element]) -> Result<Vec<usize>> {
        let mut degrees = Vec::new();
        for (squarefree, _) in self.squarefree_parts(f)? {
            for (part, degree) in self.parts_by_degree(squarefree)? {
                degrees.extend(core::iter::repeat_n(degree, (part.len() - 1) / degree));
            }
        }
        Ok(degrees)
    }

    /// Splits a product of distinct irreducible polynomials of one degree.
    fn split(&self, product: Univariate, degree: usize) -> Result<Vec<Univariate>> {
        let (mut pending, mut factors) = (vec![product], Vec::new());
        while let Some(f) = pending.pop() {
            if f.len() == degree + 1 {
                factors.push(f);
                continue;
            }
            // The trace to F_p of a random element takes independent values on the factors.
            let mut conjugate = self.trim((1..f.len()).map(|_| self.random()).collect());
            let mut trace = conjugate.clone();
            for _ in 1..degree * self.degree() {
                conjugate = self.frobenius_modulo(&conjugate, &f)?;
                trace = self.sum(&trace, &conjugate);
            }
            let part = self.gcd(&self.difference(&self.power_modulo(&trace, self.p() / 2, &f), &[self.one()]), &f);
            pending.extend([self.quotient(&f, &part), part].into_iter().filter(|part| part.len() > 1));
            self.meter.afford(0.0)?;
        }
        Ok(factors)
    }

    /// The monic irreducible factors of a nonzero polynomial, with their multiplicities.
    pub(crate) fn factor(&self, f: &[Element]) -> Result<Vec<(Univariate, usize)>> {
        let mut factors = Vec::new();
        for (squarefree, multiplicity) in self.squarefree_parts(f)? {
            for (part, degree) in self.parts_by_degree(squarefree)? {
                factors.extend(self.split(part, degree)?.into_iter().map(|factor| (factor, multiplicity)));
            }
        }
        Ok(factors)
    }

    /// An extension of this degree.
    pub(crate) fn extension(&self, degree: usize) -> Result<Self> {
        loop {
            let monic: Univariate = (0..degree).map(|_| self.random()).chain([self.one()]).collect();
            if self.factor_degrees(&monic)? == [degree] {
                return Ok(self.adjoin(&monic).0);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Meter;
    use crate::field::BaseField;
    use alloc::rc::Rc;

    #[test]
    fn factors_multiply_back_and_generate_fields() {
        for (p, modulus) in [(2, &[0][..]), (2, &[1, 1]), (3, &[1, 0]), (5, &[0]), (1000003, &[0])] {
            let field = Tower::new(BaseField { p, modulus }, Rc::new(Meter::new(1e3, 1e9)));
            for round in 0..30 {
                let random =
                    |degree: usize| (0..degree).map(|_| field.random()).chain([field.one()]).collect::<Vec<_>>();
                let (repeated, plain) = (random(round % 4), random(round % 9));
                let f = (0..round % 7).fold(plain, |f, _| field.product(&f, &repeated));
                let mut back = vec![field.one()];
                for (factor, multiplicity) in field.factor(&f).unwrap() {
                    back = (0..multiplicity).fold(back, |back, _| field.product(&back, &factor));
                    let (above, root) = field.adjoin(&factor);
                    assert!(above.is_zero(&above.evaluate(&f, &root)));
                    assert!((1..factor.len() - 1).all(|k| above.frobenius(&root, k * field.degree()) != root));
                    let x = above.random();
                    assert!(above.is_zero(&x) || above.mul(&x, &above.invert(&x)) == above.one());
                }
                assert_eq!(back, f);
            }
        }
    }
}
