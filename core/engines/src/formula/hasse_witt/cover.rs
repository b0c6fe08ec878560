//! The Cartier operator of y^m = f(x), from half a period of one recurrence for each character.
//!
//! Character j has the forms x^a·dx/u, where u is the product of the factors of f to the fractional parts of their exponents
//! in f^(j/m). Its block is read from the coefficients of u'^p/u just below the multiples of p, where u' belongs to the
//! character j/p. Modulo p those obey a recurrence that does not depend on p, and its second half is the transpose of the
//! first half of the one for −j. So the matrix of a whole period is known, and with it every row of the block.

use super::{Powers, RowMethod, small_integers};
use crate::engine::first_rows::recurrence::{RowRecurrence, Term};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::arith::field::{Field, QuickField};
use arithzeta_base::arith::taylor;
use arithzeta_base::runtime::fault::{Result, ensure};
use arithzeta_base::zeta::polynomial::{self, IntegerPolynomial};
use dashu_int::IBig;

/// A polynomial as a constant times powers of squarefree polynomials that are prime to each other.
#[derive(Clone, Debug)]
pub struct Factored {
    pub constant: IBig,
    pub powers: Vec<(IntegerPolynomial, usize)>,
}

impl Factored {
    /// The same for f(x + a), for the small integers a at which f is not zero, each with its a.
    pub(super) fn translates(&self) -> impl Iterator<Item = (i64, Self)> {
        let translate = |a: i64| {
            let mut moved = self.clone();
            for (f, _) in &mut moved.powers {
                taylor::shift(f.len(), |k| f[k - 1] = &f[k - 1] + &f[k] * a);
            }
            (a, moved)
        };
        small_integers().map(translate).filter(|(_, moved)| moved.powers.iter().all(|(f, _)| !f[0].is_zero()))
    }

    /// The number of holomorphic forms of character j on y^m = f.
    pub fn forms(&self, m: usize, j: usize) -> usize {
        self.powers.iter().map(|(f, e)| (f.len() - 1) * (j * e % m)).sum::<usize>().div_ceil(m).saturating_sub(1)
    }

    /// The recurrence of the coefficients c of 1/u for character j.
    ///
    /// With F the product of the factors of u, and G = −m·F·u'/u, it is m·F·c' = G·c.
    pub(super) fn recurrence(&self, m: usize, j: usize) -> Option<RowRecurrence> {
        let mut radical = vec![IBig::ONE];
        let mut logarithmic = vec![IBig::ZERO];
        for (f, e) in self.powers.iter().filter(|(_, e)| !(j * e).is_multiple_of(m)) {
            // This is x·G, so that its coefficients stand beside those of F.
            let derivative: Vec<_> = f.iter().enumerate().map(|(i, c)| c * i * (j * e % m)).collect();
            logarithmic = polynomial::product(&logarithmic, f);
            logarithmic.iter_mut().zip(polynomial::product(&radical, &derivative)).for_each(|(sum, c)| *sum -= c);
            radical = polynomial::product(&radical, f);
        }
        let term = |lag: usize| {
            let slope = -&radical[lag] * m;
            Term { row: 0, column: 0, lag, constant: &logarithmic[lag] - &slope * lag, slope }
        };
        RowRecurrence::new(vec![&radical[0] * m], (1..radical.len()).map(term).collect(), &[1])
    }
}

/// A character that has forms, or whose inverse has.
#[derive(Debug)]
struct Character {
    j: usize,
    /// The number of its forms, and of those of all earlier characters.
    forms: usize,
    first: usize,
}

/// The cover y^m = f, which is irreducible and has a positive genus. The variable has been moved so that f(0) is not zero.
#[derive(Debug)]
pub struct CoverRows {
    m: usize,
    f: Factored,
    characters: Vec<Character>,
    recurrences: Vec<RowRecurrence>,
}

impl CoverRows {
    pub fn new(m: usize, f: &Factored) -> Option<Self> {
        let (_, f) = f.translates().next()?;
        let mut characters = Vec::new();
        let mut first = 0;
        for j in (1..m).filter(|&j| f.forms(m, j) + f.forms(m, m - j) > 0) {
            characters.push(Character { j, forms: f.forms(m, j), first });
            first += f.forms(m, j);
        }
        let mut recurrences: Vec<_> = characters.iter().map(|own| f.recurrence(m, own.j)).collect::<Option<_>>()?;
        recurrences.iter_mut().for_each(|recurrence| recurrence.cover_order = Some(m as u32));
        (first > 0).then_some(Self { m, f, characters, recurrences })
    }

    /// The character that the operator takes one to, unless that block is empty or is not wanted.
    fn image(&self, number: usize, p: u64, powers: Powers) -> Option<&Character> {
        let own = &self.characters[number];
        let residue = (p % self.m as u64) as usize;
        let is_image = |other: &&Character| other.j * residue % self.m == own.j;
        let image =
            if powers == Powers::Trace { Some(own).filter(is_image) } else { self.characters.iter().find(is_image) };
        image.filter(|image| own.forms > 0 && image.forms > 0)
    }

    /// The number of the inverse character.
    fn inverse(&self, number: usize) -> usize {
        self.characters.len() - 1 - number
    }

    /// The constant term of u'^p/u.
    fn constant_term(&self, field: &Montgomery, j: usize, image: usize) -> u64 {
        let m = self.m;
        let power = |base: &IBig, e: usize| {
            let exponent = (u128::from(field.p()) * (image * e % m) as u128 - (j * e % m) as u128) / m as u128;
            field.pow(&field.residue(base), exponent as u64)
        };
        self.f.powers.iter().fold(power(&self.f.constant, 1), |product, (f, e)| field.mul(&product, &power(&f[0], *e)))
    }

    /// The rows of one block, of which there are `count`. Row k has the coefficients of u'^p/u from x^(kp−1) down, as many
    /// as the depth of the recurrence. If the degree of u is an integer, the rows hold only modulo the one that a further
    /// row would be, which is zero on the holomorphic forms.
    pub(super) fn rows<'s>(
        &self,
        field: &Montgomery,
        [number, image]: [usize; 2],
        count: usize,
        states: &[u64],
        scratch: &'s mut Vec<u64>,
    ) -> Result<&'s [u64]> {
        let recurrence = &self.recurrences[number];
        let d = recurrence.depth;
        scratch.clear();
        scratch.resize(Period::room(d) + (count + 1) * (2 * d + 1), 0);
        let (room, rest) = scratch.split_at_mut(Period::room(d));
        let (rows, rest) = rest.split_at_mut((count + 1) * d);
        let (equations, weights) = rest.split_at_mut((count + 1) * d);
        let halves = [number, self.inverse(number)].map(|own| &states[self.states_start(own)..][..d * d]);
        let mut period = Period::new(field, recurrence, halves, room);

        // The solution with no terms x^(kp) is the polynomial times a series S(x^p). These are its rows.
        for k in 0..=count {
            let (earlier, row) = rows[..(k + 1) * d].split_at_mut(k * d);
            if k == 0 {
                row[0] = self.constant_term(field, self.characters[number].j, image);
            } else {
                row[1..].copy_from_slice(&earlier[(k - 1) * d..][..d - 1]);
            }
            period.apply(row)?;
        }
        // The polynomial has no row past its last. That gives the coefficients of 1/S, from more equations than those need.
        for (a, equation) in equations.chunks_exact_mut(count + 1).enumerate() {
            equation.iter_mut().enumerate().for_each(|(k, x)| *x = rows[k * d + a]);
        }
        write_relation(field, equations, weights)?;
        for k in (1..count).rev() {
            for a in 0..d {
                rows[k * d + a] = field.dot((0..=k).map(|l| (weights[count - l], rows[(k - l) * d + a])));
            }
        }
        Ok(&rows[..count * d])
    }
}

/// Writes the one solution of some linear equations whose last unknown is 1.
fn write_relation(field: &Montgomery, equations: &mut [u64], solution: &mut [u64]) -> Result<()> {
    let width = solution.len();
    let count = equations.len() / width;
    for k in 0..width - 1 {
        let found = (k..count).find(|&row| equations[row * width + k] != 0);
        ensure!(found.is_some(), "the rows of a Cartier operator are dependent")?;
        (k..width).for_each(|column| equations.swap(k * width + column, found.unwrap_or(k) * width + column));
        let (pivot, later) = equations[k * width..].split_at_mut(width);
        let inverse = field.invert(&pivot[k]);
        pivot[k..].iter_mut().for_each(|x| *x = field.mul(x, &inverse));
        for row in later.chunks_exact_mut(width) {
            let times = field.neg(&row[k]);
            row[k..].iter_mut().zip(&pivot[k..]).for_each(|(x, y)| field.mul_add(x, &times, y));
        }
    }
    let are_consistent = (width - 1..count).all(|row| equations[row * width + width - 1] == 0);
    ensure!(are_consistent, "the first rows are not those of a polynomial")?;
    solution[width - 1] = field.one();
    for k in (0..width - 1).rev() {
        solution[k] = field.neg(&field.dot((k + 1..width).map(|l| (equations[k * width + l], solution[l]))));
    }
    Ok(())
}

/// The steps 1 to p − 1 of a recurrence, from the first half of its own and of the inverse character's.
///
/// Pair a solution c after t steps with a solution w of the other after p − 1 − t, by Σ w_b·B_t(a, b)·c_a. Here a and b count
/// back from the newest entries, and B_t(a, b) is the term of step t + 1 + b with the lag a + b + 1. That sum does not
/// depend on t.
struct Period<'a> {
    field: &'a Montgomery,
    /// The last state of each solution that began as a unit vector.
    halves: [&'a [u64]; 2],
    /// B in the middle of the period and at its end, by rows b.
    middle: &'a [u64],
    end: &'a [u64],
    /// For each a, the inverse of the entry of `end` with a + b + 1 = d, or else zero.
    inverses: &'a [u64],
    work: &'a mut [u64],
}

impl<'a> Period<'a> {
    fn room(d: usize) -> usize {
        2 * d * d + 3 * d
    }

    fn new(field: &'a Montgomery, recurrence: &RowRecurrence, halves: [&'a [u64]; 2], room: &'a mut [u64]) -> Self {
        let d = recurrence.depth;
        let (middle, rest) = room.split_at_mut(d * d);
        let (end, rest) = rest.split_at_mut(d * d);
        let (inverses, work) = rest.split_at_mut(d);
        let half = field.integer((field.p() / 2 + 1) as i64);
        for term in &recurrence.terms {
            let slope = field.residue(&term.slope);
            let mut at_end = field.residue(&term.constant);
            let mut in_middle = field.add(&at_end, &field.mul(&slope, &half));
            for b in 0..term.lag {
                let place = b * d + term.lag - 1 - b;
                // Each half has the factorial of (p − 1)/2 as a factor, and Wilson's theorem gives the square of that.
                middle[place] = if field.p() % 4 == 1 { field.neg(&in_middle) } else { in_middle };
                end[place] = at_end;
                [at_end, in_middle] = [at_end, in_middle].map(|x| field.add(&x, &slope));
            }
        }
        let corner = |a: usize| Some(end[(d - 1 - a) * d + a]).filter(|&x| x != 0);
        let mut product = field.one();
        for (a, before) in inverses.iter_mut().enumerate() {
            let Some(x) = corner(a) else { continue };
            *before = product;
            product = field.mul(&product, &x);
        }
        let mut rest = field.invert(&product);
        for (a, inverse) in inverses.iter_mut().enumerate().rev() {
            *inverse = field.mul(inverse, &rest);
            rest = corner(a).map_or(rest, |x| field.mul(&rest, &x));
        }
        Self { field, halves, middle, end, inverses, work }
    }

    /// Takes a state through the period. It has its newest entry first.
    fn apply(&mut self, state: &mut [u64]) -> Result<()> {
        let field = self.field;
        let d = state.len();
        let (halfway, paired) = self.work.split_at_mut(d);
        let entry = |half: usize, start: usize, a: usize| self.halves[half][start * d + d - 1 - a];
        for (a, x) in halfway.iter_mut().enumerate() {
            *x = field.dot((0..d).map(|start| (entry(0, start, a), state[start])));
        }
        for (b, x) in paired.iter_mut().enumerate() {
            *x = field.dot(self.middle[b * d..][..d - b].iter().copied().zip(halfway.iter().copied()));
        }
        for a in 0..d {
            let b = d - 1 - a;
            let total = field.dot((0..d).map(|other| (entry(1, b, other), paired[other])));
            let rest = field.sub(&total, &field.dot(self.end[b * d..][..a].iter().copied().zip(state.iter().copied())));
            ensure!(self.inverses[a] != 0 || rest == 0, "the two halves of a period do not fit together")?;
            state[a] = field.mul(&rest, &self.inverses[a]);
        }
        Ok(())
    }
}

impl RowMethod for CoverRows {
    fn recurrences(&self) -> &[RowRecurrence] {
        &self.recurrences
    }

    fn genus(&self) -> usize {
        self.characters.iter().map(|character| character.forms).sum()
    }

    fn solutions(&self, recurrence: usize) -> usize {
        self.recurrences[recurrence].depth
    }

    fn columns(&self) -> usize {
        usize::MAX
    }

    fn steps(&self, recurrence: usize, p: u64, powers: Powers) -> Option<u64> {
        [recurrence, self.inverse(recurrence)].iter().any(|&own| self.image(own, p, powers).is_some()).then_some(p / 2)
    }

    /// The prime must also outweigh every degree, so that the small integers in the proof are units.
    fn holds(&self, field: &Montgomery) -> bool {
        let degree: usize = self.f.powers.iter().map(|(f, _)| f.len() - 1).sum();
        field.p() > (2 * self.m * degree) as u64 && self.f.powers.iter().all(|(f, _)| field.residue(&f[0]) != 0)
    }

    fn write_starts(&self, recurrence: usize, field: &Montgomery, states: &mut [u64]) {
        let d = self.recurrences[recurrence].depth;
        (0..d).for_each(|start| states[start * d + d - 1 - start] = field.one());
    }

    fn write_matrix(
        &self,
        field: &Montgomery,
        powers: Powers,
        states: &[u64],
        matrix: &mut [u64],
        scratch: &mut Vec<u64>,
    ) -> Result<()> {
        let genus = self.genus();
        for (number, own) in self.characters.iter().enumerate() {
            let Some(image) = self.image(number, field.p(), powers) else { continue };
            let rows = self.rows(field, [number, image.j], image.forms, states, scratch)?;
            for (k, row) in rows.chunks_exact(self.recurrences[number].depth).enumerate() {
                matrix[(image.first + k) * genus + own.first..][..own.forms].copy_from_slice(&row[..own.forms]);
            }
        }
        Ok(())
    }
}
