//! Tate's algorithm, at any place.

use super::fibre::{SpecialFibre, Stratum};
use super::kodaira::Kodaira;
use crate::algebra::coefficients::{Coefficient, MeteredField};
use crate::algebra::multivariate::Polynomial;
use crate::algebra::tower::Element;
use crate::arithmetic::fields::valued::Valued;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::zeta::cells::Cells;

pub(crate) const WEIGHTS: [i64; 5] = [1, 2, 3, 4, 6];
const NO_ROOT: Error = Error::Internal("a polynomial in Tate's algorithm lacks its multiple root");

/// The elliptic curve y² + a_1·xy + a_3·y = x³ + a_2·x² + a_4·x + a_6, by a_1, a_2, a_3, a_4 and a_6.
#[derive(Clone, Debug)]
pub(crate) struct EllipticCurve<N>(pub(crate) [N; 5]);

/// A sum of products, each with an integer coefficient.
pub(crate) fn sum_of_products<F: Field>(field: &F, terms: &[(i64, &[&F::Elem])]) -> F::Elem {
    let product =
        |(times, factors): &(i64, &[&F::Elem])| factors.iter().fold(field.integer(*times), |x, y| field.mul(&x, y));
    terms.iter().fold(field.zero(), |sum, term| field.add(&sum, &product(term)))
}

impl<N: Coefficient> EllipticCurve<N> {
    /// The b_2, b_4, b_6 and b_8.
    pub(crate) fn b_invariants(&self, field: &impl Field<Elem = N>) -> [N; 4] {
        let [a1, a2, a3, a4, a6] = &self.0;
        let b8: [(i64, &[&N]); 5] =
            [(1, &[a1, a1, a6]), (4, &[a2, a6]), (-1, &[a1, a3, a4]), (1, &[a2, a3, a3]), (-1, &[a4, a4])];
        [
            sum_of_products(field, &[(1, &[a1, a1]), (4, &[a2])]),
            sum_of_products(field, &[(1, &[a1, a3]), (2, &[a4])]),
            sum_of_products(field, &[(1, &[a3, a3]), (4, &[a6])]),
            sum_of_products(field, &b8),
        ]
    }

    pub(crate) fn discriminant(&self, field: &impl Field<Elem = N>) -> N {
        let [b2, b4, b6, b8] = &self.b_invariants(field);
        sum_of_products(field, &[(-1, &[b2, b2, b8]), (-8, &[b4, b4, b4]), (-27, &[b6, b6]), (9, &[b2, b4, b6])])
    }

    /// Its reduction at a place.
    pub(crate) fn reduction<'a>(&self, place: &impl Valued<'a, Number = N>) -> Result<Reduction<N>> {
        let mut tate = Tate { place, curve: self.clone() };
        let mut excess = i64::MAX;
        for (a, weight) in self.0.iter().zip(WEIGHTS) {
            excess = excess.min(place.valuation(a)?.map_or(i64::MAX, |own| own.div_euclid(weight)));
        }
        let mut minimal = None;
        loop {
            tate.curve.0.iter_mut().zip(WEIGHTS).for_each(|(a, weight)| *a = place.shifted(a, -weight * excess));
            if excess != 0 {
                minimal = Some(tate.curve.clone());
            }
            let discriminant = place.valuation(&tate.curve.discriminant(place.global()))?;
            let discriminant = discriminant.ok_or(Error::Internal("an elliptic curve is singular"))? as usize;
            if let Some(symbol) = tate.symbol_if_minimal(discriminant)? {
                // This is Ogg's formula.
                let exponent = (discriminant + 1).checked_sub(symbol.components()).ok_or(NO_ROOT)?;
                return Ok(Reduction { symbol, exponent, minimal });
            }
            excess = 1;
        }
    }

    /// Its reduction at a place where this equation is integral, in the affine plane.
    pub(crate) fn affine_fibre<'a>(&self, place: &impl Valued<'a, Number = N>) -> Result<Stratum> {
        let residues = place.residues();
        let [a1, a2, a3, a4, a6] = self.0.each_ref().map(|a| place.residue(a));
        let left = [([0, 2], residues.one()), ([1, 1], a1?), ([0, 1], a3?)];
        let right = [([3, 0], residues.one()), ([2, 0], a2?), ([1, 0], a4?), ([0, 0], a6?)];
        let terms = left.into_iter().chain(right.map(|(u, c)| (u, residues.neg(&c))));
        let terms = terms.map(|([i, j], c)| (core::array::from_fn(|k| [i, j, 0][k.min(2)]), c));
        Stratum::affine(residues, &Polynomial::new(residues, terms))
    }

    /// The special fibre of its regular model at a place.
    pub(crate) fn special_fibre<'a>(&self, place: &impl Valued<'a, Number = N>) -> Result<SpecialFibre> {
        let Reduction { symbol, exponent, minimal } = self.reduction(place)?;
        let mut graph = Cells::default();
        graph.push((0, 1), -1);
        let mut components = Vec::new();
        match symbol {
            Kodaira::Good => components.push((minimal.as_ref().unwrap_or(self).affine_fibre(place)?, 1)),
            Kodaira::Multiplicative { is_split, .. } => {
                // Frobenius acts on the one loop as it does on the two tangents, less the trivial character.
                graph.add(&Cells::points(if is_split { vec![1, 1] } else { vec![2] }), &[1]);
                graph.push((0, 1), -1);
            }
            _ => {}
        }
        // The tame part of the exponent is at most 2.
        Ok(SpecialFibre::Resolved { components, graph, swan: exponent.saturating_sub(2) })
    }
}

/// What Tate's algorithm finds.
pub(crate) struct Reduction<N> {
    pub(crate) symbol: Kodaira,
    /// That of the conductor.
    pub(crate) exponent: usize,
    /// A minimal equation, unless the given one is. Its change of coordinates has only powers of π as denominators.
    pub(crate) minimal: Option<EllipticCurve<N>>,
}

/// An integral equation, whose coordinates the algorithm moves.
struct Tate<'p, V, N> {
    place: &'p V,
    curve: EllipticCurve<N>,
}

impl<'a, V: Valued<'a, Number = N>, N: Coefficient> Tate<'_, V, N> {
    /// The residue of a_i/π^k.
    fn digit(&self, i: i64, k: i64) -> Result<Element> {
        let at = WEIGHTS.iter().take_while(|&&weight| weight < i).count();
        self.place.residue(&self.place.shifted(&self.curve.0[at], -k))
    }

    /// The multiple root of a quadratic or a cubic, with its multiplicity.
    fn multiple_root(&self, f: &[Element]) -> Result<Option<(Element, usize)>> {
        let residues = self.place.residues();
        let repeated = residues.squarefree_parts(f)?.into_iter().find(|(_, times)| *times > 1);
        Ok(repeated.map(|(linear, times)| (residues.neg(&linear[0]), times)))
    }

    /// The polynomial Y² + (a_3/π^k)·Y − a_6/π^2k.
    fn quadratic_in_y(&self, k: i64) -> Result<[Element; 3]> {
        let residues = self.place.residues();
        Ok([residues.neg(&self.digit(6, 2 * k)?), self.digit(3, k)?, residues.one()])
    }

    /// Puts x + r, and y + s·x + t, in the places of x and y.
    fn translate(&mut self, [r, s, t]: [&N; 3]) {
        let field = self.place.global();
        let [a1, a2, a3, a4, a6] = &self.curve.0;
        let sum = |terms: &[(i64, &[&N])]| sum_of_products(field, terms);
        let of_x = sum(&[(1, &[a4]), (2, &[r, a2]), (3, &[r, r]), (-1, &[t, a1])]);
        let constant = sum(&[(1, &[a6]), (1, &[r, a4]), (1, &[r, r, a2]), (1, &[r, r, r])]);
        self.curve.0 = [
            sum(&[(1, &[a1]), (2, &[s])]),
            sum(&[(1, &[a2]), (-1, &[s, a1]), (3, &[r]), (-1, &[s, s])]),
            sum(&[(1, &[a3]), (1, &[r, a1]), (2, &[t])]),
            sum(&[(1, &[&of_x]), (-1, &[s, a3]), (-1, &[r, s, a1]), (-2, &[s, t])]),
            sum(&[(1, &[&constant]), (-1, &[t, a3]), (-1, &[t, t]), (-1, &[r, t, a1])]),
        ];
    }

    /// The same where just one of r, s and t is not zero, and is π^k times the lift of a residue.
    fn translate_one(&mut self, which: usize, residue: &Element, k: i64) -> Result<()> {
        let zero = self.place.global().zero();
        let moved = self.place.shifted(&self.place.lift(residue)?, k);
        self.translate(core::array::from_fn(|i| if i == which { &moved } else { &zero }));
        Ok(())
    }

    /// Moves the double root of the quadratic in y/π^k to zero, and says whether there is one.
    fn centre_y(&mut self, k: i64) -> Result<bool> {
        let Some((root, _)) = self.multiple_root(&self.quadratic_in_y(k)?)? else { return Ok(false) };
        self.translate_one(2, &root, k).map(|()| true)
    }

    /// Moves the singular point of the reduction to the origin.
    fn centre_singular_point(&mut self) -> Result<()> {
        let residues = self.place.residues();
        let x = if residues.p() > 2 {
            let [b2, b4, b6, _] = self.curve.b_invariants(self.place.global());
            let twice = self.place.global().add(&b4, &b4);
            let cubic = self.place.reduce_list(&[b6, twice, b2, self.place.global().integer(4)])?;
            self.multiple_root(&cubic)?.ok_or(NO_ROOT)?.0
        } else if residues.is_zero(&self.digit(1, 0)?) {
            residues.frobenius(&self.digit(4, 0)?, residues.degree() - 1)
        } else {
            residues.mul(&self.digit(3, 0)?, &residues.invert(&self.digit(1, 0)?))
        };
        self.translate_one(0, &x, 0)?;
        if self.centre_y(0)? { Ok(()) } else { Err(NO_ROOT) }
    }

    /// The n of a fibre of type I_n*, once the double root of the cubic is at zero.
    fn star_index(&mut self) -> Result<i64> {
        for k in 2.. {
            self.place.global().meter().check()?;
            if !self.centre_y(k)? {
                return Ok(2 * k - 3);
            }
            match self.multiple_root(&[self.digit(6, 2 * k + 1)?, self.digit(4, k + 1)?, self.digit(2, 1)?])? {
                Some((root, _)) => self.translate_one(0, &root, k)?,
                None => return Ok(2 * k - 2),
            }
        }
        Err(NO_ROOT)
    }

    /// The symbol of an additive fibre whose cusp is at the origin, unless the equation is not minimal.
    fn additive_symbol(&mut self) -> Result<Option<Kodaira>> {
        let place = self.place;
        let [.., b8] = self.curve.b_invariants(place.global());
        if !place.divides(2, &self.curve.0[4])? {
            return Ok(Some(Kodaira::Two));
        } else if !place.divides(3, &b8)? {
            return Ok(Some(Kodaira::Three));
        } else if !self.centre_y(1)? {
            return Ok(Some(Kodaira::Four));
        }
        let cubic = [self.digit(6, 3)?, self.digit(4, 2)?, self.digit(2, 1)?, place.residues().one()];
        let Some((root, multiplicity)) = self.multiple_root(&cubic)? else { return Ok(Some(Kodaira::Star(0))) };
        self.translate_one(0, &root, 1)?;
        Ok(if multiplicity == 2 {
            Some(Kodaira::Star(self.star_index()? as usize))
        } else if !self.centre_y(2)? {
            Some(Kodaira::FourStar)
        } else if !place.divides(4, &self.curve.0[3])? {
            Some(Kodaira::ThreeStar)
        } else {
            (!place.divides(6, &self.curve.0[4])?).then_some(Kodaira::TwoStar)
        })
    }

    /// Its discriminant has some valuation. If the equation is not minimal, it is left so that π^i divides each a_i.
    fn symbol_if_minimal(&mut self, discriminant: usize) -> Result<Option<Kodaira>> {
        if discriminant == 0 {
            return Ok(Some(Kodaira::Good));
        }
        let residues = self.place.residues();
        self.centre_singular_point()?;
        let tangents = [residues.neg(&self.digit(2, 0)?), self.digit(1, 0)?, residues.one()];
        let Some((slope, _)) = self.multiple_root(&tangents)? else {
            let is_split = residues.factor_degrees(&tangents)?.len() == 2;
            return Ok(Some(Kodaira::Multiplicative { index: discriminant, is_split }));
        };
        self.translate_one(1, &slope, 0)?;
        self.additive_symbol()
    }
}
