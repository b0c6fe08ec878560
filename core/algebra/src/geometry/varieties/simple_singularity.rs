//! The multiplicity of an isolated singular point of a hypersurface, and its type if it is simple. docs/invariants.md describes
//! the method.

use crate::algebra::multivariate::{Polynomial, degree, unit};
use crate::algebra::tower::{Element, FieldTower};
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::poly::term::{Exponents, SLOTS, members};
use arithzeta_base::runtime::error::Result;

/// Power series are cut off after each of these degrees in turn, until one shows the type.
const PRECISIONS: [i32; 6] = [2, 6, 12, 24, 48, 96];

/// The Dynkin diagram of a simple singular point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Diagram {
    /// `A`, `D` or `E`.
    pub letter: char,
    /// On a surface, the number of the curves in its minimal resolution.
    pub rank: usize,
}

/// What is found about a singular point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Singularity {
    /// There is none unless the scheme is a hypersurface near the point.
    pub multiplicity: Option<usize>,
    /// There is none if it is not simple, or in characteristic 2.
    pub diagram: Option<Diagram>,
}

/// Power series that are known up to some degree.
struct Truncated<'a> {
    field: &'a FieldTower<'a>,
    precision: i32,
}

/// The least degree of a term.
fn order(f: &Polynomial) -> Option<usize> {
    f.0.first().map(|(u, _)| degree(u) as usize)
}

fn coefficient_of<'f>(f: &'f Polynomial, monomial: &Exponents) -> Option<&'f Element> {
    f.0.iter().find(|(u, _)| u == monomial).map(|(_, c)| c)
}

/// The exponents of y^i·z^j.
fn monomial([y, z]: [usize; 2], i: i16, j: i16) -> Exponents {
    core::array::from_fn(|k| i * i16::from(k == y) + j * i16::from(k == z))
}

impl Truncated<'_> {
    fn cut(&self, mut f: Polynomial) -> Polynomial {
        f.0.retain(|(u, _)| degree(u) <= self.precision);
        f
    }

    fn substitute(&self, f: &Polynomial, x: usize, value: &Polynomial) -> Result<Polynomial> {
        (0..=f.degree_in(x)).rev().try_fold(Polynomial::default(), |high, exponent| {
            let mut sum = high.product(self.field, value)?;
            sum.add(self.field, &self.field.one(), &[0; SLOTS], &f.coefficient(self.field, x, exponent));
            Ok(self.cut(sum))
        })
    }

    /// The series for x at which an equation vanishes, if that has the term c·x. Each step gains a degree.
    fn solve(&self, equation: &Polynomial, x: usize) -> Result<Option<Polynomial>> {
        let Some(slope) = coefficient_of(equation, &unit(x)) else { return Ok(None) };
        let step = self.field.neg(&self.field.invert(slope));
        let mut value = Polynomial::default();
        for _ in 0..self.precision {
            value.add(self.field, &step, &[0; SLOTS], &self.substitute(equation, x, &value)?);
        }
        Ok(Some(value))
    }

    /// The g for which a series is a unit times x², plus g, in other coordinates. That is its value where its derivative
    /// vanishes. There is none unless it has the term x².
    fn without_square(&self, f: &Polynomial, x: usize) -> Result<Option<Polynomial>> {
        self.solve(&f.derivative(self.field, x), x)?.map(|value| self.substitute(f, x, &value)).transpose()
    }

    /// The singularity of some equations at the origin, unless this precision does not show it.
    fn singularity(&self, equations: &[Polynomial], mut variables: u16) -> Result<Option<Singularity>> {
        let mut equations: Vec<_> = equations.iter().map(|f| self.cut(f.clone())).collect();
        while equations.len() > 1 {
            let Some(k) = equations.iter().position(|f| order(f) == Some(1)) else {
                return Ok(Some(Singularity::default()));
            };
            let smooth = equations.swap_remove(k);
            let x = smooth.0[0].0.iter().position(|&e| e == 1).unwrap_or(0);
            let value = self.solve(&smooth, x)?.unwrap_or_default();
            equations = equations.iter().map(|f| self.substitute(f, x, &value)).collect::<Result<_>>()?;
            variables &= !(1 << x);
        }
        let Some(mut f) = equations.pop().filter(|f| !f.0.is_empty()) else { return Ok(None) };
        let multiplicity = order(&f);
        let with = |diagram| Ok(Some(Singularity { multiplicity, diagram }));
        if self.field.p() == 2 {
            return with(None);
        }
        while order(&f) == Some(2) {
            let lowest: Vec<usize> = members(variables).filter(|&i| f.0[0].0[i] > 0).collect();
            let mut squares = members(variables).filter(|&i| coefficient_of(&f, &unit(i).map(|e| 2 * e)).is_some());
            // With no square, a term x·y gives one when y + x takes the place of y.
            let Some(x) = squares.next() else {
                f = f.sheared(self.field, lowest[1], lowest[0], &self.field.one())?;
                continue;
            };
            variables &= !(1 << x);
            f = self.without_square(&f, x)?.unwrap_or_default();
        }
        match (&members(variables).collect::<Vec<_>>()[..], order(&f)) {
            ([], _) => with(Some(Diagram { letter: 'A', rank: 1 })),
            ([_], Some(order)) => with(Some(Diagram { letter: 'A', rank: order - 1 })),
            (&[y, z], Some(3)) => self.of_triple_point(&f, [y, z])?.map_or(Ok(None), with),
            ([_], None) => Ok(None),
            ([_, _], None) if self.precision < 3 => Ok(None),
            _ => with(None),
        }
    }

    /// The diagram of a triple point of a plane curve, if it has one, unless this precision does not show that.
    fn of_triple_point(&self, f: &Polynomial, [y, z]: [usize; 2]) -> Result<Option<Option<Diagram>>> {
        let field = self.field;
        let cubic =
            (0..=3).map(|i| coefficient_of(f, &monomial([y, z], i, 3 - i)).map_or(field.zero(), Element::clone));
        let cubic = field.trim(cubic.collect());
        // A repeated tangent is made the line y = 0.
        if cubic.len() <= 2 {
            return self.of_triple_point(f, [z, y]);
        }
        let with = |letter, rank| Ok(Some(Some(Diagram { letter, rank })));
        let Some((tangent, times)) = field.factor(&cubic)?.into_iter().find(|(_, times)| *times > 1) else {
            return with('D', 4);
        };
        let f = f.sheared(field, y, z, &field.neg(&tangent[0]))?;
        if times == 3 {
            let has = |&(i, j, _): &(i16, i16, usize)| coefficient_of(&f, &monomial([y, z], i, j)).is_some();
            return [(0, 4, 6), (1, 3, 7), (0, 5, 8)]
                .into_iter()
                .find(has)
                .map_or(Ok(Some(None)), |(.., rank)| with('E', rank));
        }
        // After one blow-up, D_n has the equation y² = z^(n−4).
        let blown_up = f.map(field, |u| Some(monomial([y, z], u[y], u[y] + u[z] - 3)));
        let rest = self.without_square(&blown_up, y)?.unwrap_or_default();
        order(&rest).filter(|&order| order as i32 + 3 <= self.precision).map_or(Ok(None), |order| with('D', order + 4))
    }
}

/// The singularity of a complete intersection at the origin, which is an isolated singular point. A mask has its variables.
pub(super) fn at_origin(field: &FieldTower, equations: &[Polynomial], variables: u16) -> Result<Singularity> {
    for precision in PRECISIONS {
        if let Some(found) = (Truncated { field, precision }).singularity(equations, variables)? {
            return Ok(found);
        }
    }
    let multiplicity = if let [f] = equations { order(f) } else { None };
    Ok(Singularity { multiplicity, diagram: None })
}
