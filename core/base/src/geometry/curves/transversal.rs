//! Moves a plane curve so that the line y = 0 meets it in distinct points, and neither end of that line lies on it.

use crate::arith::field::base::BaseField;
use crate::arith::natural::next_scattered;
use crate::arith::residues::{Residue, ResidueRing, Residues};
use crate::arith::ring::Ring;
use crate::arith::ring::single::Single;
use crate::arith::ring::width::Width;
use crate::arith::unramified::Unramified;
use crate::poly::form::{Face, Form};
use crate::poly::term::{GENERATOR, SLOTS, Term, lift_coefficient};
use crate::profile::{HAS_EVERY_WIDTH, MAX_EDGE_COORDINATES};

/// The changes of coordinates that are tried. Their entries start from 0 and ±1, and grow by one after each group of
/// this many.
const CHANGES: i64 = 96;
const CHANGES_OF_ONE_SIZE: i64 = 16;

/// Whether a plane curve of some degree is small enough, and p large enough, for the line to be of use.
pub fn is_of_use(field: BaseField<'_>, degree: usize) -> bool {
    degree > 1 && field.p > degree as u64 && (degree + 1) * field.degree() <= MAX_EDGE_COORDINATES
}

/// Whether F(x, 0, 1) has the degree of F, a constant term, and no repeated root. The line must be [of use](is_of_use).
#[inline(never)]
pub fn is_transversal(field: BaseField<'_>, face: &Face<'_>) -> bool {
    let d = face.degree();
    let a = field.degree();
    let mut words = [[0; MAX_EDGE_COORDINATES]; 3];
    let ring = &ResidueRing::new(if HAS_EVERY_WIDTH { Width::Bits63 } else { Width::Bits31 }, field.p, 1);
    let [mut f, mut g, spare] = words.each_mut().map(|words| Residues::in_words(words));
    let extension = Unramified { ring, modulus: field.modulus };
    // The polynomial, and x times its derivative.
    for (y, group) in face.monomials().filter(|(y, _)| y[1] == 0) {
        let place = y[0] as usize * a..(y[0] as usize + 1) * a;
        lift_coefficient(ring, group, ring.slice_mut(f, place.clone()));
        ring.add_multiple(ring.slice_mut(g, place.clone()), ring.natural(y[0] as u64), ring.slice(f, place));
    }
    let length = |f: &Residues| (0..(d + 1) * a).rfind(|&k| ring.get(f, k) != Residue::ZERO).map_or(0, |k| k / a + 1);
    let has_degree = length(f) == d + 1;
    // Euclid's algorithm without division: the leading term of f is cancelled between multiples of f and of g.
    while let (long, short @ 1..) = (length(f), length(g)) {
        if long < short {
            core::mem::swap(&mut f, &mut g);
            continue;
        }
        let (top, rest) = ring.split(spare, a);
        let product = ring.slice_mut(rest, ..a);
        top.copy_from(ring.slice(f, (long - 1) * a..long * a));
        for i in 0..long {
            let own = ring.slice_mut(f, i * a..(i + 1) * a);
            extension.mul(product, own, ring.slice(g, (short - 1) * a..short * a));
            own.copy_from(product);
            if let Some(j) = i.checked_sub(long - short) {
                extension.mul(product, top, ring.slice(g, j * a..(j + 1) * a));
                ring.add_multiple(own, ring.integer(-1), product);
            }
        }
    }
    has_degree && length(f) == 1
}

/// The terms that [`write_moved`] needs room for.
pub fn most_terms(field: BaseField<'_>, degree: usize) -> usize {
    (degree + 1) * (degree + 2) / 2 * field.degree()
}

/// Whether a form is that of a plane curve which is worth moving.
pub fn needs_moving(field: BaseField<'_>, form: Form<'_>) -> bool {
    form.variables == 3 && is_of_use(field, form.degree()) && !is_transversal(field, &form.whole())
}

/// Writes the terms of such a form after a change of coordinates with small integer entries, and returns their number.
/// There are none if no change that is tried makes the line transversal.
#[inline(never)]
pub fn write_moved(field: BaseField<'_>, form: Form<'_>, terms: &mut [Term]) -> usize {
    let mut dense = DenseForm { ring: Single::new(field.p, 1), d: form.degree(), a: field.degree(), terms };
    let mut state = 1;
    for change in 0..CHANGES {
        // The first two changes only permute the coordinates, which keeps a sparse form sparse.
        dense.write(form, (change + 1) as usize % 3);
        if change > 1 {
            for (moved, added) in [(1, 0), (1, 2), (2, 0), (0, 2)] {
                let size = 1 + change / CHANGES_OF_ONE_SIZE;
                state = next_scattered(state);
                dense.shear(moved, added, i64::from((state >> 48) as u16 % (2 * size as u16 + 1)) - size);
            }
        }
        let count = dense.compact();
        if is_transversal(field, &Form { terms: &dense.terms[..count], variables: 3 }.whole()) {
            return count;
        }
    }
    0
}

/// A form with a term for every monomial and coordinate, in order. Its coefficients are residues below p.
struct DenseForm<'a> {
    ring: Single,
    d: usize,
    a: usize,
    terms: &'a mut [Term],
}

impl DenseForm<'_> {
    fn place(&self, [_, j, k]: [usize; 3], coordinate: usize) -> usize {
        ((j + k) * (j + k + 1) / 2 + k + 1) * self.a - 1 - coordinate
    }

    /// Writes a form with its coordinates turned round by some places.
    fn write(&mut self, form: Form<'_>, turns: usize) {
        let a = self.a;
        for (rest, coordinate) in (0..=self.d).flat_map(|rest| (0..a).map(move |coordinate| (rest, coordinate))) {
            for k in 0..=rest {
                let own = [self.d - rest, rest - k, k];
                let mut exponents = [0; SLOTS];
                exponents[..3].copy_from_slice(&own.map(|e| e as i16));
                exponents[GENERATOR] = coordinate as i16;
                self.terms[self.place(own, coordinate)] = Term { exponents, coefficient: 0 };
            }
        }
        for term in form.terms {
            let place = self
                .place([0, 1, 2].map(|i| term.exponents[(i + turns) % 3] as usize), term.exponents[GENERATOR] as usize);
            self.terms[place].coefficient = self.ring.integer(term.coefficient) as i64;
        }
    }

    /// Adds a multiple of one coordinate to another, by Taylor shifts of binary forms.
    fn shear(&mut self, moved: usize, added: usize, by: i64) {
        let ring = self.ring;
        let d = self.d;
        let a = self.a;
        let by = self.ring.integer(by);
        for (degree, coordinate) in (1..=d).flat_map(|degree| (0..a).map(move |coordinate| (degree, coordinate))) {
            crate::arith::taylor::shift(degree + 1, |k| {
                let [low, high] = [k - 1, k].map(|k| {
                    let mut exponents = [d - degree; 3];
                    exponents[moved] = k;
                    exponents[added] = degree - k;
                    self.place(exponents, coordinate)
                });
                self.terms[low].coefficient = ring
                    .add(self.terms[low].coefficient as u64, ring.mul(by, self.terms[high].coefficient as u64))
                    as i64;
            });
        }
    }

    /// Drops the terms that are zero, gives the others their least lifts, and returns their number.
    fn compact(&mut self) -> usize {
        let mut count = 0;
        for k in 0..self.terms.len() {
            self.terms[count] =
                Term { coefficient: self.ring.centred(self.terms[k].coefficient as u64).unwrap_or(0), ..self.terms[k] };
            count += usize::from(self.terms[count].coefficient != 0);
        }
        count
    }
}

/// The terms of a form after such a change, if it needs one and one is found.
#[cfg(feature = "alloc")]
pub fn moved(field: BaseField<'_>, form: Form<'_>) -> Option<alloc::vec::Vec<Term>> {
    let mut terms = needs_moving(field, form)
        .then(|| alloc::vec![bytemuck::Zeroable::zeroed(); most_terms(field, form.degree())])?;
    let count = write_moved(field, form, &mut terms);
    terms.truncate(count);
    (count > 0).then_some(terms)
}
