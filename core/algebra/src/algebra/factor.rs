//! Factoring in one variable: by multiplicity, by degree, and then by Cantor and Zassenhaus.

use super::remainders::Remainders;
use super::tower::{Element, FieldTower};
use super::univariate::Univariate;
use crate::algebra::coefficients::MeteredField;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::key::StateKind;
use arithzeta_base::runtime::saved::{Saved, saved_fields};
use core::ops::ControlFlow;

/// Below this degree the factors are looked for one degree at a time.
const LEAST_GIANT_DEGREE: usize = 48;

/// The search for factors by their degree, by baby steps and giant steps (Kaltofen and Shoup).
///
/// An irreducible polynomial divides x^(q^i) − x^(q^j) exactly when its degree divides i − j. So one gcd with the
/// product of such differences, over all the baby steps j, finds the factors in a whole interval of degrees.
struct DegreeSearch {
    /// What is left to factor, and a multiple of it that the steps are residues of.
    rest: Univariate,
    modulus: Univariate,
    /// x^(q^j) for j = 0, 1, …, up to the length of a giant step.
    babies: Vec<Univariate>,
    /// No factor of `rest` has degree up to `reached`, and `giant` is x^(q^reached).
    reached: usize,
    giant: Univariate,
    /// The product of the factors of each degree that has been found.
    parts: Vec<(Univariate, usize)>,
}
saved_fields!(DegreeSearch { rest, modulus, babies, reached, giant, parts });

/// What a [`DegreeSearch`] can work out again from its state.
struct Tables<'a> {
    residues: Remainders<'a>,
    /// The powers of one baby step, with its index.
    powers: Option<(usize, Vec<Univariate>)>,
}

impl Tables<'_> {
    /// The power f^(q^j), found by putting x^(q^j) in the place of x.
    fn frobenius(&mut self, f: &[Element], babies: &[Univariate], j: usize) -> Result<Univariate> {
        let powers = match self.powers.take().filter(|(index, _)| *index == j) {
            Some((_, powers)) => powers,
            None => self.residues.powers(&babies[j], table_length(self.residues.degree()))?,
        };
        self.residues.substitute(f, &self.powers.insert((j, powers)).1)
    }
}

/// The powers that are kept for substituting modulo a polynomial of this degree.
fn table_length(degree: usize) -> usize {
    2 * degree.isqrt()
}

impl DegreeSearch {
    /// Takes one baby step or one giant step, of this length.
    fn step<'a>(&mut self, field: &'a FieldTower<'a>, stride: usize, tables: &mut Tables<'a>) -> Result<()> {
        if 4 * self.rest.len() <= 3 * self.modulus.len() {
            self.modulus.clone_from(&self.rest);
            self.babies.iter_mut().chain([&mut self.giant]).for_each(|f| *f = field.remainder(f, &self.rest));
        }
        if tables.residues.monic.len() != self.modulus.len() {
            *tables = Tables { residues: Remainders::new(field, self.modulus.clone()), powers: None };
        }
        if let Some(last) = self.babies.last()
            && self.babies.len() <= stride
        {
            // In a small field a power takes fewer products than a substitution.
            let bits = field.degree() * (field.p().ilog2() as usize + 1);
            let is_power = self.babies.len() == 1 || 2 * bits < tables.residues.degree().isqrt();
            let next =
                if is_power { tables.residues.frobenius(last)? } else { tables.frobenius(last, &self.babies, 1)? };
            self.babies.push(next);
            return Ok(());
        }
        self.giant = match (self.reached, stride) {
            (0, _) => self.babies[stride].clone(),
            (_, 1) => tables.residues.frobenius(&self.giant)?,
            _ => tables.frobenius(&self.giant, &self.babies, stride)?,
        };
        let differences: Vec<_> =
            self.babies[..stride].iter().map(|baby| field.difference(&self.giant, baby)).collect();
        let product = differences[1..].iter().try_fold(differences[0].clone(), |f, g| tables.residues.mul(&f, g))?;
        let mut found = field.gcd(&product, &self.rest);
        self.rest = field.quotient(&self.rest, &found);
        for (degree, difference) in (self.reached + 1..).zip(differences.iter().rev()) {
            if found.len() <= degree {
                break;
            }
            let part = if stride == 1 { found.clone() } else { field.gcd(difference, &found) };
            if part.len() > 1 {
                found = field.quotient(&found, &part);
                self.parts.push((part, degree));
            }
        }
        self.reached += stride;
        Ok(())
    }
}

impl FieldTower<'_> {
    /// Announces the work and the memory of one gcd on a polynomial of this length.
    fn budget(&self, length: usize) -> Result<()> {
        self.meter.hold(self.bytes(12 * length))?;
        self.meter.afford(self.work(length * length))
    }

    /// Coprime squarefree monic polynomials whose powers multiply to a nonzero `f`, up to a constant.
    pub(crate) fn squarefree_parts(&self, f: &[Element]) -> Result<Vec<(Univariate, usize)>> {
        let mut parts = Vec::new();
        let mut rest = self.monic(f.to_vec());
        let mut scale = 1;
        while rest.len() > 1 {
            self.budget(rest.len())?;
            let mut repeated = self.gcd(&rest, &self.derivative(&rest));
            let mut active = self.quotient(&rest, &repeated);
            let mut multiplicity = scale;
            while active.len() > 1 {
                self.meter.check()?;
                let more = self.gcd(&active, &repeated);
                parts.extend(Some((self.quotient(&active, &more), multiplicity)).filter(|(part, _)| part.len() > 1));
                repeated = self.quotient(&repeated, &more);
                active = more;
                multiplicity += scale;
            }
            // What is left is a p-th power.
            let step = self.p().min(repeated.len() as u64) as usize;
            rest = repeated.iter().step_by(step).map(|c| self.frobenius(c, self.degree() - 1)).collect();
            scale *= step;
        }
        Ok(parts)
    }

    /// For a monic squarefree polynomial, the product of its irreducible factors of each degree.
    pub(crate) fn parts_by_degree(&self, squarefree: Univariate) -> Result<Vec<(Univariate, usize)>> {
        let degree = squarefree.len() - 1;
        if degree < 2 {
            return Ok(if degree == 1 { vec![(squarefree, degree)] } else { Vec::new() });
        }
        let giant_bytes = self.bytes((degree + 1) * (2 * table_length(degree) + 12));
        let has_giants = degree >= LEAST_GIANT_DEGREE && self.meter.has_room(giant_bytes);
        self.meter.hold(if has_giants { giant_bytes } else { self.bytes(12 * (degree + 1)) })?;
        let stride = if has_giants { (degree / 2).isqrt() } else { 1 };
        let x = vec![self.zero(), self.one()];
        let first = DegreeSearch {
            rest: squarefree.clone(),
            modulus: squarefree.clone(),
            babies: vec![x.clone()],
            reached: 0,
            giant: x,
            parts: Vec::new(),
        };
        let mut tables = Tables { residues: Remainders::new(self, squarefree.clone()), powers: None };
        let describe = |words: &mut Vec<u64>| (stride, squarefree).write(words);
        let mut search = self.resumable(StateKind::FactorsByDegree, describe, first, |search| {
            search.step(self, stride, &mut tables)?;
            // What has no factor up to half of its degree is irreducible.
            let is_done = search.rest.len() <= 2 * (search.reached + 1);
            Ok(if is_done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        let degree = search.rest.len() - 1;
        if degree > 0 {
            search.parts.push((search.rest, degree));
        }
        Ok(search.parts)
    }

    /// The degree and the multiplicity of each irreducible factor of a nonzero polynomial.
    pub(crate) fn factor_pattern(&self, f: &[Element]) -> Result<Vec<(usize, usize)>> {
        let mut pattern = Vec::new();
        for (squarefree, multiplicity) in self.squarefree_parts(f)? {
            for (part, degree) in self.parts_by_degree(squarefree)? {
                pattern.extend(core::iter::repeat_n((degree, multiplicity), (part.len() - 1) / degree));
            }
        }
        Ok(pattern)
    }

    /// The degrees of the distinct irreducible factors of a nonzero polynomial.
    pub fn factor_degrees(&self, f: &[Element]) -> Result<Vec<usize>> {
        if let [c, b, a] = f
            && self.p() > 2
            && self.degree() <= 2
            && !self.is_zero(a)
        {
            let discriminant = self.sub(&self.mul(b, b), &self.mul(&self.integer(4), &self.mul(a, c)));
            return Ok(match self.is_zero(&discriminant) {
                true => vec![1],
                false if self.is_square(&discriminant) => vec![1, 1],
                false => vec![2],
            });
        }
        Ok(self.factor_pattern(f)?.into_iter().map(|(degree, _)| degree).collect())
    }

    /// Splits a product of distinct irreducible polynomials of one degree.
    fn split(&self, product: Univariate, degree: usize) -> Result<Vec<Univariate>> {
        let mut pending = vec![product];
        let mut factors = Vec::new();
        while let Some(f) = pending.pop() {
            if f.len() == degree + 1 {
                factors.push(f);
                continue;
            }
            // The trace to F_p of a random element takes independent values on the factors.
            let residues = Remainders::new(self, f.clone());
            let mut conjugate = self.trim((1..f.len()).map(|_| self.random()).collect());
            let mut trace = conjugate.clone();
            for _ in 1..degree * self.degree() {
                conjugate = residues.pow(&conjugate, self.p())?;
                trace = self.sum(&trace, &conjugate);
            }
            let part = self.gcd(&self.difference(&residues.pow(&trace, self.p() / 2)?, &[self.one()]), &f);
            pending.extend([self.quotient(&f, &part), part].into_iter().filter(|part| part.len() > 1));
            self.meter.check()?;
        }
        Ok(factors)
    }

    /// The monic irreducible factors of a nonzero polynomial, with their multiplicities.
    pub fn factor(&self, f: &[Element]) -> Result<Vec<(Univariate, usize)>> {
        if f.len() == 2 && !self.is_zero(&f[1]) {
            return Ok(vec![(self.monic(f.to_vec()), 1)]);
        }
        let mut factors = Vec::new();
        for (squarefree, multiplicity) in self.squarefree_parts(f)? {
            for (part, degree) in self.parts_by_degree(squarefree)? {
                factors.extend(self.split(part, degree)?.into_iter().map(|factor| (factor, multiplicity)));
            }
        }
        Ok(factors)
    }

    /// Whether an element that is not zero is a square, for an odd p.
    ///
    /// By Euler's criterion that is whether x^((p^m − 1)/2) is 1, and this power is the norm of x^((p − 1)/2).
    pub(crate) fn is_square(&self, x: &Element) -> bool {
        let power = self.pow(x, self.p() / 2);
        let mut norm = power.clone();
        for _ in 1..self.degree() {
            norm = self.mul(&self.frobenius(&norm, 1), &power);
        }
        norm == self.one()
    }

    /// An extension of this degree.
    pub fn extension(&self, degree: usize) -> Result<Self> {
        loop {
            let monic: Univariate = (0..degree).map(|_| self.random()).chain([self.one()]).collect();
            if self.factor_degrees(&monic)? == [degree] {
                return Ok(self.adjoin(&monic).0);
            }
        }
    }
}
