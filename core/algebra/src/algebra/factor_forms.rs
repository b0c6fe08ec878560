//! Factoring forms in several variables, by Hensel's lemma from their restriction to a line.
//!
//! Every factor is checked by division. So an unlucky line can only leave a factor unfound.

use super::line_test::{LineTest, Section};
use super::multivariate::{Polynomial, combine, unit};
use super::tower::FieldTower;
use super::univariate::Univariate;
use crate::algebra::coefficients::MeteredField;
use alloc::collections::BTreeMap;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::poly::term::{Exponents, SLOTS, members};
use arithzeta_base::runtime::error::Result;

/// The most sets of factors on the line that are tried.
const MOST_SETS: usize = 4096;

/// The part of a form of one degree in the variables that vanish on the line. Each of their monomials has a polynomial in y.
type Layer = BTreeMap<Exponents, Univariate>;

/// A form in coordinates where the line of a section is that of y and z.
struct Lifting<'a> {
    field: &'a FieldTower<'a>,
    section: &'a Section,
    layers: Vec<Layer>,
}

impl<'a> Lifting<'a> {
    fn new(field: &'a FieldTower<'a>, form: &Polynomial, section: &'a Section) -> Result<Self> {
        let [y, z] = section.axes;
        let mut layers = vec![Layer::new(); form.degree() + 1];
        let mut moved = Polynomial(form.0.iter().map(|(u, c)| (*u, field.embed(c))).collect());
        for (i, [a, b]) in &section.slopes {
            moved = moved.sheared(field, *i, y, a)?;
            moved = if *i == z { moved } else { moved.sheared(field, *i, z, b)? };
        }
        field.meter.hold(Polynomial::bytes(field, 6 * moved.0.len()))?;
        let scale = field.invert(&moved.coefficient(field, y, form.degree() as i16).0[0].1);
        for (mut u, c) in moved.0 {
            let [power, other] = [y, z].map(|i| core::mem::take(&mut u[i]) as usize);
            let own = layers[form.degree() - power - other].entry(u).or_default();
            own.resize(own.len().max(power + 1), field.zero());
            own[power] = field.mul(&c, &scale);
        }
        Ok(Self { field, section, layers })
    }

    /// The inverse of f modulo a polynomial that is prime to it.
    fn inverse(&self, f: &Univariate, modulus: &Univariate) -> Univariate {
        let field = self.field;
        let mut rests = (modulus.clone(), field.remainder(f, modulus));
        let mut factors = (Vec::new(), vec![field.one()]);
        while rests.1.len() > 1 {
            let (quotient, rest) = field.divide(&rests.0, &rests.1);
            let factor = field.difference(&factors.0, &field.product(&quotient, &factors.1));
            rests = (rests.1, rest);
            factors = (factors.1, factor);
        }
        field.scaled(&factors.1, &field.invert(&rests.1[0]))
    }

    /// The factor of the form that is some monic polynomial on the line, where it is prime to its cofactor, if there
    /// seems to be one.
    fn lift(&self, on_line: Univariate) -> Result<Option<Polynomial>> {
        let field = self.field;
        let [y, z] = self.section.axes;
        let degree = on_line.len() - 1;
        let cofactor = field.quotient(&self.layers[0][&[0; SLOTS]], &on_line);
        let inverse = self.inverse(&cofactor, &on_line);
        let mut parts = [&on_line, &cofactor].map(|f| vec![Layer::from([([0; SLOTS], f.clone())])]);
        // One layer past the degree of the factor shows whether it ends there.
        for j in 1..self.layers.len().min(degree + 2) {
            let mut defect = self.layers[j].clone();
            for (first, second) in (1..j).map(|i| (&parts[0][i], &parts[1][j - i])) {
                for ((u, f), (v, g)) in first.iter().flat_map(|term| core::iter::repeat(term).zip(second)) {
                    let own = defect.entry(combine(u, v, |e, f| e + f)).or_default();
                    *own = field.difference(own, &field.product(f, g));
                    field.meter.check()?;
                }
            }
            let mut next = [Layer::new(), Layer::new()];
            for (u, defect) in defect {
                let own = field.remainder(&field.product(&defect, &inverse), &on_line);
                let other = field.quotient(&field.difference(&defect, &field.product(&own, &cofactor)), &on_line);
                for ((layer, part), whole) in next.iter_mut().zip([own, other]).zip([&on_line, &cofactor]) {
                    if !part.is_empty() && part.len() + j > whole.len() {
                        return Ok(None);
                    }
                    layer.extend(Some((u, part)).filter(|(_, part)| !part.is_empty()));
                }
            }
            parts.iter_mut().zip(next).for_each(|(part, layer)| part.push(layer));
        }
        let mut terms = Vec::new();
        for (j, (&(mut u), f)) in parts[0].iter().enumerate().flat_map(|(j, layer)| core::iter::repeat(j).zip(layer)) {
            for (power, c) in f.iter().enumerate() {
                u[y] = power as i16;
                u[z] = (degree - j - power) as i16;
                terms.push((u, c.clone()));
            }
        }
        Ok(Some(Polynomial::new(field, terms)))
    }

    /// The root of a form that is monic in y, if it is a power with this exponent. Otherwise the result is of no use.
    fn root(&self, mut power: Polynomial, mut exponent: usize) -> Result<Polynomial> {
        let field = self.field;
        let y = self.section.axes[0];
        while (exponent as u64).is_multiple_of(field.p()) {
            let root =
                |(u, c): &(Exponents, _)| (u.map(|e| e / field.p() as i16), field.frobenius(c, field.degree() - 1));
            power = Polynomial::new(field, power.0.iter().map(root));
            exponent /= field.p() as usize;
        }
        if exponent == 1 {
            return Ok(power);
        }
        let top = power.degree_in(y);
        let scale = field.invert(&field.integer(exponent as i64));
        let y_to_the = |k: i16| unit(y).map(|e| e * k);
        let mut root = Polynomial::monomial(field, y_to_the(top / exponent as i16));
        for k in 1..=top / exponent as i16 {
            let so_far = (1..exponent).try_fold(root.clone(), |product, _| product.product(field, &root))?;
            let mut defect = power.coefficient(field, y, top - k);
            defect.add(field, &field.integer(-1), &[0; SLOTS], &so_far.coefficient(field, y, top - k));
            root.add(field, &scale, &y_to_the(top / exponent as i16 - k), &defect);
        }
        Ok(root)
    }

    /// A polynomial in the first coordinates, times its conjugates over a smaller field.
    fn norm(&self, base: &FieldTower, mut f: Polynomial) -> Result<Polynomial> {
        let field = self.field;
        let [y, z] = self.section.axes;
        for (i, [a, b]) in self.section.slopes.iter().rev() {
            f = if *i == z { f } else { f.sheared(field, *i, z, &field.neg(b))? };
            f = f.sheared(field, *i, y, &field.neg(a))?;
        }
        let f = f.scaled(field, &field.invert(&f.0[f.0.len() - 1].1));
        let conjugate =
            |f: &Polynomial| Polynomial(f.0.iter().map(|(u, c)| (*u, field.frobenius(c, base.degree()))).collect());
        let mut others = core::iter::successors(Some(conjugate(&f)), |g| Some(conjugate(g))).take_while(|g| *g != f);
        let norm = others.try_fold(f.clone(), |norm, g| norm.product(field, &g))?;
        Ok(Polynomial::new(base, norm.0.into_iter().map(|(u, c)| (u, c[..base.degree()].into()))))
    }
}

impl FieldTower<'_> {
    /// Forms whose product divides a form and has the same zeros. They are its irreducible factors, except by a rare chance.
    pub fn distinct_factors(&self, form: &Polynomial) -> Result<Vec<Polynomial>> {
        let least = form.0.iter().fold(form.lead(), |least, (u, _)| combine(&least, u, i16::min));
        let mut factors: Vec<_> =
            members(form.support()).filter(|&i| least[i] > 0).map(|i| Polynomial::monomial(self, unit(i))).collect();
        let mut rest = form.map(self, |u| Some(combine(&u, &least, |e, f| e - f)));
        while rest.degree() > 1
            && let Some((factor, cofactor)) =
                self.meter.keeping(Polynomial::bytes(self, 2 * rest.0.len()), || self.split_off_factor(&rest))?
        {
            rest = cofactor;
            while let Some(smaller) = rest.quotient(self, &factor)? {
                rest = smaller;
            }
            factors.push(factor);
        }
        factors.extend(Some(rest).filter(|rest| rest.degree() > 0));
        Ok(factors)
    }

    /// A proper factor and its cofactor, if one is found. No variable divides the form.
    fn split_off_factor(&self, form: &Polynomial) -> Result<Option<(Polynomial, Polynomial)>> {
        let mut test = LineTest::of(self, form, LineTest::is_irreducible)?;
        if test.is_irreducible() {
            return Ok(None);
        }
        let field = &self.with_general_lines(form.degree())?;
        if field.degree() > self.degree() {
            test = LineTest::of(field, form, LineTest::is_irreducible)?;
        }
        if test.is_irreducible() {
            return Ok(None);
        }
        let Some(section) = &test.best else { return Ok(None) };
        let lifting = Lifting::new(field, form, section)?;
        let factors = field.factor(&section.on_line)?;
        // The sets of factors with one multiplicity, from the smallest up.
        let mut sets: Vec<Vec<usize>> = (0..factors.len()).map(|k| vec![k]).collect();
        let mut next = 0;
        while let Some(set) = sets.get(next).cloned() {
            let last = set[set.len() - 1];
            let times = factors[set[0]].1;
            let larger =
                (last + 1..factors.len()).filter(|&k| factors[k].1 == times).map(|k| [&set[..], &[k]].concat());
            sets.extend(larger.take(MOST_SETS.saturating_sub(sets.len())));
            self.meter.hold(field.bytes(2 * sets.len()))?;
            next += 1;
            let degree: usize = set.iter().map(|&k| factors[k].0.len() - 1).sum();
            if degree == form.degree() || !test.degrees[degree] {
                continue;
            }
            let powers = set.iter().flat_map(|&k| core::iter::repeat_n(&factors[k].0, times));
            let Some(power) = lifting.lift(powers.fold(vec![field.one()], |f, g| field.product(&f, g)))? else {
                continue;
            };
            let factor = lifting.norm(self, lifting.root(power, times)?)?;
            if (1..form.degree()).contains(&factor.degree())
                && let Some(cofactor) = form.quotient(self, &factor)?
            {
                return Ok(Some((factor, cofactor)));
            }
        }
        Ok(None)
    }
}
